"""Many small continuous problems at once, on arrays, to show which are worth a search of their own.

The method is sequential linear programming with move limits, as in ADS (Vanderplaats, Numerical
Optimization Techniques for Engineering Design, chapter 6). Each array has a problem in each row.
"""

from typing import NamedTuple

import numpy as np

from harness.core.graph.batches import BATCH, LIMIT_TOLERANCE
from harness.core.graph.many_roots import for_many
from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.discrete.linear_models import NEARLY_MET, LinearModels
from harness.optimize.evaluation import Evaluator, Subproblem
from harness.optimize.local import Sampler

#: A problem's starts are the design given, and the best of _SAMPLED random ones.
#: Where all of those fail, _RESAMPLED more are tried.
STARTS, _SAMPLED, _RESAMPLED = 3, 24, 72
#: Steps; and the first move limit and the step of differences, in scales.
_STEPS, _FIRST_LIMIT, _DIFFERENCE = 30, 0.3, 1e-6
#: A move limit is cut where its variable turns back, and grows where a step takes this share of it.
_CUT, _GROWTH, _REACHED = 0.4, 1.5, 0.9
#: A problem has settled once its step is this short. Two of its starts this near go on as one.
_SETTLED, _MERGED = 2e-3, 0.01

#: The designs that are evaluated for each problem and continuous variable, at about most.
DESIGNS_EACH = STARTS * _STEPS + _SAMPLED
#: Problems are solved together from this many on, with so many continuous variables at most, and up
#: to this many designs times constraints. Each design's algebra costs as much as _ALGEBRA more.
_FEWEST, _MOST_FREE, _MOST_WORK, _ALGEBRA = 3, 8, 1.5e8, 100
#: A batch saves nothing on long arrays, so its operations on their elements are limited too.
_MOST_ELEMENTS = 3e9


class Boxes(NamedTuple):
    """For each problem: a whole design to start from, and the bounds of every variable."""

    designs: Array
    lower: Array
    upper: Array

    def of(self, rows: Indices | Mask | slice) -> "Boxes":
        return Boxes(*(each[rows] for each in self))


class Estimates(NamedTuple):
    """By problem, and then by start."""

    #: The last designs that could be evaluated.
    ends: Array
    #: What each goal is not expected to fall below: infinite if nothing is feasible, minus that if
    #: it needs a search of its own, and NaN if the start fails or has joined another.
    floors: Array

    @property
    def designs(self) -> Array:
        best = np.argsort(self.floors, axis=1, kind="stable")[:, 0]
        return self.ends[np.arange(len(best)), best]

    @property
    def failed(self) -> Mask:
        """Whether no start could be evaluated."""
        return np.asarray(np.isnan(self.floors).all(axis=1))

    @property
    def least(self) -> Array:
        return np.asarray(np.fmin.reduce(self.floors, axis=1, initial=np.inf))


def suits_arrays(evaluator: Evaluator, problem: Subproblem, count: int, free: int) -> bool:
    """Whether the optima of so many problems, of so many variables, can be estimated at once."""
    designs = count * (free + 1) * DESIGNS_EACH
    small = designs * (len(problem.constraints) + _ALGEBRA) <= _MOST_WORK
    fits = count >= _FEWEST and 0 < free <= _MOST_FREE and small
    smooth = not (evaluator.tape.has_jumps or evaluator.effort.spares_calls)
    fits &= designs * evaluator.tape.work_on_arrays <= _MOST_ELEMENTS
    return problem.is_plain and smooth and fits and designs < evaluator.meter.evaluations_left


class Together:
    """Optimizes the variables `free` of problems that differ in the others, and in their bounds.

    The goal is the greatest of its pieces. The problem may have more variables than the sampler.
    """

    def __init__(
        self, evaluator: Evaluator, problem: Subproblem, free: Indices, sampler: Sampler
    ) -> None:
        self._problem, self._free = problem, free
        self._sampling = evaluator.with_tape(for_many(evaluator.tape))
        self._differencing = evaluator.with_tape(for_many(evaluator.tape, nudged=True))
        self._constraints = problem.constraints.as_violations(np.ones(len(problem.constraints)))
        width, own = len(problem.lower), len(sampler.scales)
        self._scales = np.pad(sampler.scales, (0, width - own))[free]
        self._shares = np.random.default_rng(0).random((_SAMPLED + _RESAMPLED, width))
        sampled = problem.within(problem.lower[:own], problem.upper[:own])
        self._sample = self._shares.copy()
        self._sample[:, :own] = sampler.spread(self._shares[:, :own], sampled)

    def estimates(self, boxes: Boxes, starts: Array | None = None) -> Estimates:
        """`starts`, by problem, take the place of the usual ones. NaN among them is no start."""
        stride = BATCH // (len(self._free) + 1) // (STARTS if starts is None else 1)
        windows = [slice(at, at + stride) for at in range(0, len(boxes.designs) or 1, stride)]
        parts = [
            self._estimates(boxes.of(w), None if starts is None else starts[w]) for w in windows
        ]
        return Estimates(*map(np.concatenate, zip(*parts, strict=True)))

    def _estimates(self, boxes: Boxes, given: Array | None) -> Estimates:
        if given is None:
            sampled, is_sound = self._best_sampled(boxes, slice(_SAMPLED))
            if not is_sound.all():
                again = self._best_sampled(boxes.of(~is_sound), slice(_SAMPLED, None))
                sampled[:, ~is_sound] = again[0]
            starts = np.vstack([boxes.designs[None, :, self._free], sampled])
        else:
            starts = given[..., self._free].transpose(1, 0, 2)
        starts = starts.clip(boxes.lower[:, self._free], boxes.upper[:, self._free])
        found, floors = self._optimized(boxes, starts)
        ends = np.repeat(boxes.designs[:, None], len(starts), axis=1)
        ends[..., self._free] = found.transpose(1, 0, 2)
        return Estimates(ends, floors.T)

    def _best_sampled(self, boxes: Boxes, drawn: slice) -> tuple[Array, Mask]:
        """Starts for each problem, and whether any of them can be evaluated."""
        free, problem, pieces = self._free, self._problem, len(self._problem.goal)
        lower, upper = boxes.lower[:, free], boxes.upper[:, free]
        is_whole_range = (lower == problem.lower[free]) & (upper == problem.upper[free])
        is_sampled = (is_whole_range & (self._scales > 0)) | np.isinf(upper - lower)
        even = lower + self._shares[drawn, None, free] * (upper - lower)
        sample = np.where(is_sampled, self._sample[drawn, None, free], even).clip(lower, upper)
        parts = np.array_split(sample, min(len(sample), 1 + sample[..., 0].size // BATCH))
        values = np.vstack([self._measured(self._sampling, boxes.designs, part) for part in parts])
        goals, constraints = values[..., :pieces].max(axis=-1), values[..., pieces:]
        shares = constraints.clip(0) / np.fmax.reduce(constraints, axis=0)
        misses = np.where(np.isnan(goals), np.inf, np.nan_to_num(shares).sum(axis=-1))
        best = np.lexsort((goals, misses), axis=0)[: STARTS - 1]
        return sample[best, np.arange(len(lower))], np.isfinite(goals).any(axis=0)

    def _measured(self, evaluator: Evaluator, fixed: Array, values: Array) -> Array:
        """The goal's pieces, then the constraints. `values` has several rows for each problem."""
        columns = [*fixed.T.copy()]
        for at, column in enumerate(self._free):
            columns[column] = np.ascontiguousarray(values[..., at])
        evaluator.meter.spend(values[..., 0].size)
        outputs = evaluator.on_arrays(columns)
        outputs = np.broadcast_to(outputs, (*values.shape[:-1], outputs.shape[-1]))
        slack = LIMIT_TOLERANCE * abs(outputs[..., self._constraints.value])
        constraints = self._constraints.values(outputs) - slack
        return np.concatenate([self._problem.goal.values(outputs), constraints], axis=-1)

    def _linearized(self, boxes: Boxes, x: Array, scales: Array) -> LinearModels:
        lower, upper = boxes.lower[:, self._free], boxes.upper[:, self._free]
        nudges = _DIFFERENCE * np.where(x + _DIFFERENCE * scales > upper, -1, 1)
        offsets = np.eye(len(self._free) + 1)[:, None, 1:] * nudges * scales
        values = self._measured(self._differencing, boxes.designs, x + offsets)
        slopes = (values[1:] - values[0]).transpose(1, 2, 0) / nudges[:, None]
        # A variable that its box holds fast has no slopes, so any room will do for it.
        down = np.where(scales > 0, (lower - x) / scales, -1.0)
        up = np.where(scales > 0, (upper - x) / scales, 1.0)
        return LinearModels.of(values[0], slopes, len(self._problem.goal), down, up)

    def _optimized(self, boxes: Boxes, starts: Array) -> tuple[Array, Array]:
        """By start and problem: the last design that could be evaluated, and its floor.

        One that does not settle needs a search of its own, and so has no floor. Nor has one that
        ends against designs that fail, unless no way round them could meet its limits.
        """
        count, x = len(boxes.designs), np.concatenate(starts)
        boxes = boxes.of(np.tile(np.arange(count), len(starts)))
        lower, upper = boxes.lower[:, self._free], boxes.upper[:, self._free]
        scales = np.minimum(
            np.where(self._scales, np.fmax(abs(x), self._scales), np.inf), upper - lower
        )
        ends, floors, at_wall = x.copy(), np.full(len(x), np.nan), np.full(len(x), np.nan)
        limits, last, live = (
            np.full(x.shape, _FIRST_LIMIT),
            0 * x,
            np.flatnonzero(~np.isnan(x[:, 0])),
        )
        for _ in range(_STEPS):
            if not len(live):
                break
            models = self._linearized(boxes.of(live), x[live], scales[live])
            sound, move = models.sound, models.move(limits[live])
            steps = np.where(np.c_[sound], move.steps * (scales[live] > 0), -last[live] / 2)
            settled = (abs(steps).max(axis=1) < _SETTLED) | move.is_stuck

            is_line = (scales[live] > 0).sum(axis=1) == 1
            no_way = models.out_of_reach | ((models.missed > NEARLY_MET) & is_line)
            at_wall[live[sound]] = np.where(no_way, np.inf, -np.inf)[sound]
            ends[live[sound]], floors[live[sound]] = x[live[sound]], -np.inf
            floors[live[settled]] = np.where(sound, move.floors, at_wall[live])[settled]

            growth = np.where(abs(steps) > _REACHED * limits[live], _GROWTH, 1.0)
            limits[live] *= np.where(steps * last[live] < 0, _CUT, growth)
            x[live] = np.clip(x[live] + steps * scales[live], lower[live], upper[live])
            last[live] = np.where(np.c_[sound], steps, last[live] / 2)
            live = live[~settled]
            for earlier in range(count, len(x), count):
                own = live[live >= earlier]
                is_near = abs(ends[own] - ends[own - earlier]) <= _MERGED * scales[own]
                joined = own[is_near.all(axis=1) & (floors[own - earlier] < np.inf)]
                floors[joined], live = np.nan, np.setdiff1d(live, joined, assume_unique=True)
        return ends.reshape(starts.shape), floors.reshape(starts.shape[:2])
