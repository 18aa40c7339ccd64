"""Many small continuous problems at once, on arrays, to show which are worth a search of their own.

The method is sequential linear programming with move limits, as in ADS (Vanderplaats, Numerical
Optimization Techniques for Engineering Design, chapter 6). Each array has a problem in each row.
"""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.discrete.linear_programs import elastic_steps, times
from harness.optimize.evaluation import Evaluator, Subproblem
from harness.optimize.local import Sampler

#: Each problem starts from the design given, and from the best _STARTS of these many random ones.
_SAMPLED, _STARTS = 24, 2
#: Steps; and the first move limit and the step of differences, in scales.
_STEPS, _FIRST_LIMIT, _DIFFERENCE = 30, 0.3, 1e-6
#: A move limit is cut where its variable turns back, and grows where a step takes this share of it.
_CUT, _GROWTH, _REACHED = 0.4, 1.5, 0.9
#: A problem has settled once its step is this short, or cuts its violation by less than _STUCK of
#: that violation and of its move limit.
_SETTLED, _STUCK = 2e-3, 0.03
#: A constraint that the free variables cannot move is broken, or met, by this many scales.
_FAR = 1e3
#: An estimate may be this share of its goal too high, and a violation of this many scales be none.
_MARGIN, _NEARLY_MET = 0.01, 0.01

#: The designs that `estimates` evaluates for each problem and continuous variable, at about most.
_DESIGNS_EACH = (1 + _STARTS) * _STEPS + _SAMPLED
#: Problems are solved together from this many on, with so many continuous variables at most, and up
#: to this many designs times constraints. Each design's algebra costs as much as _ALGEBRA more.
_FEWEST, _MOST_FREE, _MOST_WORK, _ALGEBRA = 3, 8, 1.5e8, 100
#: A batch saves nothing on long arrays, so its operations on their elements are limited too.
_MOST_ELEMENTS = 3e9


class Estimates(NamedTuple):
    designs: Array
    #: What each goal is not expected to fall below. It is infinite if nothing is feasible.
    floors: Array


def suits_arrays(evaluator: Evaluator, problem: Subproblem, count: int, free: int) -> bool:
    """Whether the optima of so many problems, of so many variables, can be estimated at once."""
    designs = count * (free + 1) * _DESIGNS_EACH
    small = designs * (len(problem.constraints) + _ALGEBRA) <= _MOST_WORK
    fits = count >= _FEWEST and 0 < free <= _MOST_FREE and small
    smooth = not (evaluator.tape.has_jumps or evaluator.effort.spares_calls)
    fits &= designs * evaluator.tape.work_on_arrays <= _MOST_ELEMENTS
    return problem.is_plain and smooth and fits and designs < evaluator.meter.evaluations_left


def estimates(
    evaluator: Evaluator,
    problem: Subproblem,
    designs: Array,
    free: Indices,
    sampler: Sampler,
    *,
    warm: bool,
) -> Estimates:
    """The designs differ in their discrete values, and the variables `free` are optimized.

    If the designs are `warm`, they are the only starts.
    """
    batch = _Batch(evaluator, problem, free)
    starts, each = designs[:, free], np.arange(len(designs))
    if not warm:
        sample = np.repeat(sampler.random(_SAMPLED, problem)[:, None, free], len(designs), axis=1)
        goals, constraints = batch.measured(designs, sample)
        shares = constraints.clip(0) / np.fmax.reduce(constraints, axis=0)
        misses = np.nan_to_num(shares).sum(axis=-1)
        best = np.lexsort((goals, np.where(np.isnan(goals), np.inf, misses)), axis=0)[:_STARTS]
        starts = np.vstack([starts, *sample[best, each]])
    scales = np.minimum(np.maximum(abs(starts), sampler.scales[free]), batch.upper - batch.lower)
    fixed = np.tile(designs, (len(starts) // len(designs), 1))
    ends, floors = batch.optimized(fixed, np.clip(starts, batch.lower, batch.upper), scales)
    chosen = floors.reshape(-1, len(designs)).argmin(axis=0) * len(designs) + each
    found = designs.copy()
    found[:, free] = ends[chosen]
    return Estimates(found, floors[chosen])


class _LinearModels(NamedTuple):
    """Of each problem at its design, with steps in scales."""

    goals: Array
    #: False where the design fails. The rest then means nothing.
    sound: Mask
    gradients: Array
    #: How far each constraint is past its limit, and its unit normal.
    distances: Array
    normals: Array
    #: The steps to the lower and to the upper bounds.
    down: Array
    up: Array

    @property
    def missed(self) -> Array:
        return np.asarray(self.distances.max(axis=1, initial=0.0))

    @property
    def floors(self) -> Array:
        """If these designs are the optima."""
        doubt = _MARGIN * (abs(self.goals) + abs(self.gradients).sum(axis=1))
        return np.where(self.missed > _NEARLY_MET, np.inf, self.goals - doubt)

    @property
    def out_of_reach(self) -> Mask:
        """Whether some constraint stays broken all the way to the bounds."""
        ways = self.normals * np.stack([self.down, self.up])[:, :, None]
        least = self.distances + np.nan_to_num(ways).min(axis=0).sum(axis=2)
        return np.asarray((least > _NEARLY_MET).any(axis=1))

    def steps(self, limits: Array) -> Array:
        cost = np.nan_to_num(self.gradients / abs(self.gradients).sum(axis=1, keepdims=True))
        down, up = np.maximum(self.down, -limits), np.minimum(self.up, limits)
        return elastic_steps(cost, self.normals, self.distances, down, up)

    def are_stuck(self, steps: Array, limits: Array) -> Mask:
        missed = self.missed
        left = (self.distances + times(self.normals, steps)).max(axis=1, initial=0.0)
        slow = missed - left < _STUCK * np.minimum(missed, limits.min(axis=1))
        return np.asarray(self.sound & (missed > _NEARLY_MET) & slow)


class _Batch:
    """Its methods take each problem's whole design, `fixed`, and its free variables apart."""

    def __init__(self, evaluator: Evaluator, problem: Subproblem, free: Indices) -> None:
        self._evaluator, self._goal, self._free = evaluator, problem.goal, free
        self._constraints = problem.constraints.as_violations(np.ones(len(problem.constraints)))
        self.lower, self.upper = problem.lower[free], problem.upper[free]

    def measured(self, fixed: Array, values: Array) -> tuple[Array, Array]:
        """Goals and constraints, for several values of the free variables along the first axis."""
        columns = [*fixed.T]
        for at, column in enumerate(self._free):
            columns[column] = values[..., at]
        self._evaluator.meter.spend(values[..., 0].size)
        outputs = self._evaluator.on_arrays(columns)
        return self._goal.values(outputs)[..., 0], self._constraints.values(outputs)

    def _linearized(self, fixed: Array, x: Array, scales: Array) -> _LinearModels:
        nudges = _DIFFERENCE * np.where(x + _DIFFERENCE * scales > self.upper, -1, 1)
        offsets = np.eye(len(self._free) + 1)[:, None, 1:] * nudges * scales
        goals, constraints = self.measured(fixed, x + offsets)
        gradients = (goals[1:] - goals[0]).T / nudges
        jacobians = (constraints[1:] - constraints[0]).transpose(1, 2, 0) / nudges[:, None]
        norms = np.nan_to_num(np.linalg.norm(jacobians, axis=2))
        return _LinearModels(
            goals[0],
            np.isfinite(gradients).all(axis=1),
            gradients,
            np.nan_to_num(constraints[0] / norms).clip(-_FAR, _FAR),
            np.nan_to_num(jacobians / norms[..., None]),
            (self.lower - x) / scales,
            (self.upper - x) / scales,
        )

    def optimized(self, fixed: Array, x: Array, scales: Array) -> tuple[Array, Array]:
        """Each problem's last design that could be evaluated, and its floor.

        One that does not settle needs a search of its own, and so has no floor. Nor has one that
        ends against designs that fail, unless no way round them could meet its limits.
        """
        ends, floors, at_wall = x.copy(), np.full(len(x), np.inf), np.full(len(x), np.inf)
        limits, last, live = np.full(x.shape, _FIRST_LIMIT), 0 * x, np.arange(len(x))
        for _ in range(_STEPS):
            models = self._linearized(fixed[live], x[live], scales[live])
            sound = models.sound
            steps = np.where(np.c_[sound], models.steps(limits[live]), -last[live] / 2)
            settled = (abs(steps).max(axis=1) < _SETTLED) | models.are_stuck(steps, limits[live])

            no_way = models.out_of_reach | ((models.missed > _NEARLY_MET) & (len(self._free) == 1))
            at_wall[live[sound]] = np.where(no_way, np.inf, -np.inf)[sound]
            ends[live[sound]], floors[live[sound]] = x[live[sound]], -np.inf
            floors[live[settled]] = np.where(sound, models.floors, at_wall[live])[settled]

            growth = np.where(abs(steps) > _REACHED * limits[live], _GROWTH, 1.0)
            limits[live] *= np.where(steps * last[live] < 0, _CUT, growth)
            x[live] = np.clip(x[live] + steps * scales[live], self.lower, self.upper)
            last[live] = np.where(np.c_[sound], steps, last[live] / 2)
            if not len(live := live[~settled]):
                break
        return ends, floors
