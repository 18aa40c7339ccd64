"""The designs around a run's answer, over the one or two variables that say most about it."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from harness.core.formatting import element_names
from harness.core.graph.batches import evaluate
from harness.core.graph.lookups import Lookup
from harness.core.graph.operations import Array
from harness.problem.formulation import Formulation
from harness.problem.variables import Variable, design_of
from harness.results.run import Result
from harness.results.sweep import Axis, Boundary, Column, Spot, Sweep

#: The elements of a longer vector say little one by one.
_SHORT_VECTOR = 12
_MOST_CANDIDATES, _FINALISTS = 60, 5
_COARSEST, _COARSE, _FINE = 15, 31, 181
#: Steps of the tape times points: what one grid may cost, which is about a second.
_WORK = 1e8
#: So many operations on elements of long arrays count as one such step.
_ELEMENTS_A_STEP = 10
#: How far a window reaches past a bound that the design is near, as a share of its width.
_PAST = 0.07
#: A window is drawn in until this share of it is feasible.
_VISIBLE = 0.01
_ZOOMS = (1, 0.4, 0.15, 0.05)
_MOST_DOTS = 45


class Knob(NamedTuple):
    """A variable, or one element of one."""

    variable: Variable
    element: int
    leaf: int

    @property
    def name(self) -> str:
        return element_names(self.variable.name, self.variable.shape)[self.element]

    @property
    def bounds(self) -> tuple[float, float]:
        return self.variable.lower[self.element], self.variable.upper[self.element]

    def allowed(self, axis: Axis) -> Array | None:
        """Its values on this axis, if they are few enough to mark."""
        low, high = max(axis.values[0], self.bounds[0]), min(axis.values[-1], self.bounds[1])
        values = self.variable.choices
        if values is None and self.variable.integer and high - low < _MOST_DOTS:
            values = np.arange(np.ceil(low), high + 0.5)
        return None if values is None else values[(values >= low) & (values <= high)][:_MOST_DOTS]


class Surroundings:
    """For a deck of formulas, which cost no calls."""

    def __init__(self, formulation: Formulation, result: Result) -> None:
        self._formulation, self._result = formulation, result
        variables = formulation.variables
        self._x = design_of(variables, result.variables)
        elements = [(variable, at) for variable in variables for at in range(len(variable.start))]
        knobs = [Knob(variable, at, leaf) for leaf, (variable, at) in enumerate(elements)]
        # Between two words, rows or indices there is nothing to draw.
        tape = formulation.tape
        indices = [
            step.arguments[0]
            for step in tape.steps
            if isinstance(step.operation.elementary, Lookup)
        ]
        gapped = {leaf for leaf in tape.leaves_of(indices) if knobs[leaf].variable.discrete}
        self.knobs = [
            knob
            for knob in knobs
            if len(knob.variable.start) <= _SHORT_VECTOR
            and knob.bounds[0] < knob.bounds[1]
            and not (knob.variable.labels or knob.leaf in gapped)
        ][:_MOST_CANDIDATES]
        elements_each = tape.work_on_arrays / _ELEMENTS_A_STEP
        self._most_points = _WORK / (
            len(tape.steps) + elements_each + 10 * len(formulation.outputs)
        )
        #: Long arrays can make even the coarse grids too dear, and then a map too.
        self._is_dear = elements_each > _WORK / _COARSE**2
        self.has_map = len(self.knobs) > 1 and elements_each < _WORK / _COARSEST**2

    def window(self, knob: Knob, zoom: float = 1) -> tuple[float, float]:
        """It takes in the start, and the whole range unless that is far wider."""
        (lower, upper), at = knob.bounds, self._x[knob.leaf]
        reach = max(0.6 * abs(at), 1.15 * abs(at - knob.variable.start[knob.element]))
        if reach < 1e-9 * min(upper - lower, 1):
            reach = min(upper - lower, 1)
        if upper - lower < 4 * reach:
            reach = upper - lower
        low, high = max(lower, at - zoom * reach), min(upper, at + zoom * reach)
        past = _PAST * (high - low)
        return low - past * (at - lower < past), high + past * (upper - at < past)

    def view(self) -> tuple[list[Knob], Sweep]:
        knobs, zoom = self.knobs, 1.0
        if self._is_dear:
            leading = np.argsort(-self._swings(), kind="stable") if len(knobs) > 1 else [0]
            knobs = [knobs[at] for at in sorted(leading[: 1 + self.has_map])]
            side = int(np.clip(self._most_points ** (1 / len(knobs)), _COARSEST, _COARSE))
            return knobs, self._sweep(knobs, zoom, side)
        if len(knobs) > 1:
            knobs, zoom = self._most_telling()
        side = int(np.clip(self._most_points**0.5, _COARSE, _FINE))
        return knobs, self._sweep(knobs, zoom, side if len(knobs) > 1 else 4 * side)

    def _most_telling(self) -> tuple[list[Knob], float]:
        """Best is a pair that moves the objective, meets many of the limits that hold the design,
        and has a feasible region to show."""
        swings = dict(zip(range(len(self.knobs)), self._swings(), strict=True))
        finalists = _FINALISTS if self._most_points > 30 * _COARSE**2 else 2
        leading = sorted(sorted(swings, key=lambda at: -swings[at])[:finalists])
        holding = {limit.name for limit in self._result.constraints if limit.state != "inactive"}
        scored = []
        for pair in itertools.combinations(leading, 2):
            knobs = [self.knobs[at] for at in pair]
            roomy = (z for z in _ZOOMS if _has_area(self._sweep(knobs, z, _COARSE).feasible))
            zoom = next(roomy, 1 if self._result.status == "infeasible" else _ZOOMS[2])
            sweep = self._sweep(knobs, zoom, _COARSE)
            crossed = {
                b.name for b in sweep.boundaries if (b.margin < 0).any() & (b.margin > 0).any()
            }
            score = sum(swings[at] for at in pair) + len(crossed & holding) / max(len(holding), 1)
            scored.append((score + 3 * _has_area(sweep.feasible), knobs, zoom))
        return max(scored, key=lambda entry: entry[0])[1:]

    def _swings(self) -> Array:
        """How far each knob moves the objective within a small window, against the farthest."""
        leaves: list[Any] = list(self._x)
        for row, knob in enumerate(self.knobs):
            leaves[knob.leaf] = np.full((len(self.knobs), 5), self._x[knob.leaf])
            leaves[knob.leaf][row] = np.clip(np.linspace(*self.window(knob, 0.2), 5), *knob.bounds)
        tape = self._formulation.tape.only([self._formulation.objectives[0].slot])
        [change] = evaluate(tape, leaves)
        swings = np.nan_to_num(abs(change - self._result.objective), posinf=0).max(axis=1)
        return np.asarray(swings / (swings.max() or 1))

    def _sweep(self, knobs: list[Knob], zoom: float, count: int) -> Sweep:
        result, tape = self._result, self._formulation.tape
        spans = [np.linspace(*self.window(knob, zoom), count) for knob in knobs]
        axes = [
            Axis(knob.name, result.units.get(knob.variable.name, ""), span)
            for knob, span in zip(knobs, spans, strict=True)
        ]
        leaves: list[Any] = list(self._x)
        for knob, values in zip(knobs, np.ix_(*spans), strict=True):
            leaves[knob.leaf] = values
        slots = dict(zip(tape.outputs, tape.run_arrays(leaves), strict=True))
        shape, goal = (count,) * len(knobs), self._formulation.objectives[0]
        objective = Column(goal.name, goal.unit, _spread(slots[goal.slot], shape))
        sides = list(self._limits(slots))
        for knob, axis in zip(knobs, axes, strict=True):
            ends = zip(("min", "max"), knob.bounds, strict=True)
            sides += [(axis.name, axis.unit, side, leaves[knob.leaf], end) for side, end in ends]
        boundaries = [_boundary(*side, shape) for side in sides if not np.isinf(side[-1]).all()]
        failed = np.any([np.isnan(objective.values), *(np.isnan(b.margin) for b in boundaries)], 0)
        assert result.objective is not None
        return Sweep(
            *("", axes, [objective], objective, result.sense, self._telling(boundaries, failed)),
            feasible=~np.any([failed, *(b.broken for b in boundaries if b.side != "equals")], 0),
            failed=failed,
            finished=np.full(shape, True),
            held={n: v for n, v in result.variables.items() if all(n != k.name for k in knobs)},
            held_units=result.units,
            optimum=Spot({k.name: self._x[k.leaf] for k in knobs}, result.objective),
        )

    def _telling(self, boundaries: list[Boundary], failed: Any) -> list[Boundary]:
        """Of the limits that an analysis imposes, only those that shape the feasible region."""
        quiet = {limit.name for limit in self._formulation.constraints if limit.imposed}
        quiet -= {limit.name for limit in self._result.constraints}
        alone = ~failed & (np.sum([boundary.broken for boundary in boundaries], axis=0) == 1)
        return [b for b in boundaries if b.name not in quiet or (b.broken & alone).any()]

    def _limits(self, slots: dict[int, Any]) -> Iterator[tuple[str, str, Any, Any, Any]]:
        """Name, unit, side, values and limit; but for those that stay met, as the run found."""
        broken = {limit.name for limit in self._result.constraints if limit.state == "violated"}
        for limit in self._formulation.constraints:
            names = element_names(limit.name, limit.shape)
            for side, ends in limit.limits.items():
                for at, (value, end) in enumerate(zip(limit.values, ends, strict=True)):
                    if np.ndim(slots[value]) or np.ndim(slots[end]) or limit.name in broken:
                        yield names[at], limit.unit, side, slots[value], slots[end]


def _spread(values: Any, shape: tuple[int, ...]) -> Array:
    return np.broadcast_to(np.where(np.isfinite(values), values, np.nan), shape)


def _boundary(name: str, unit: str, side: Any, values: Any, end: Any, shape: Any) -> Boundary:
    limit = _spread(end, shape) if np.ndim(end) else float(end)
    return Boundary(name, unit, side, _spread(values, shape), limit)


def _has_area(feasible: Any) -> bool:
    """Points that lie on one line are no region."""
    cells = feasible[1:, 1:] & feasible[:-1, 1:] & feasible[1:, :-1] & feasible[:-1, :-1]
    return bool(cells.mean() > _VISIBLE)
