"""A sweep that solves the deck at each point of a grid, starting from the solution before."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.errors import DeckError, quoted
from harness.core.formatting import element_names, number
from harness.deck.document import Text
from harness.deck.schema import ConstraintEntry, Deck, VariableEntry, as_array, texts_of
from harness.models.workers.pool import Crash
from harness.optimize.driver.solve import checked_plan
from harness.problem.formulation import Formulation, require_goal
from harness.problem.scatter import AT_MEANS
from harness.problem.variables import design_of
from harness.results.sweep import Axis, Case, Column, OptimizedSweep
from harness.studies.jobs import (
    Job,
    JobOutcome,
    Solved,
    Workshop,
    sense_of,
    started_at,
    with_strategy,
    with_values,
    written,
)
from harness.studies.quantities import quantities
from harness.studies.sweep.axes import OVER, Grid, Target, read_axes

MOST_SOLVES = 10_000
_RANKS = ("optimal", "unbounded", "feasible", "infeasible", "failed")


def optimizing_sweep(
    formulation: Formulation,
    over: Grid,
    show: Sequence[str],
    workshop: Workshop,
    strategy: Any = None,
) -> OptimizedSweep:
    """Each line along the last axis is solved in order. The lines advance side by side."""
    formulation = with_strategy(formulation, strategy)
    require_goal(formulation)
    checked_plan(formulation.deck.strategy, formulation)  # refuse now what every job would
    axes, targets = read_axes(formulation, over, MOST_SOLVES, "`optimize=True`")
    _check_whole(axes, targets)
    shown = quantities(formulation, formulation.graph, show or _constrained(formulation, targets))
    points = list(itertools.product(*(axis.values.tolist() for axis in axes)))
    lines = _Lines(formulation, targets, points, [name for name, *_ in shown], workshop)
    with workshop.interruptible():
        lines.solve(len(axes[-1].values))

    shape = tuple(len(axis.values) for axis in axes)
    solved = [each if isinstance(each, Solved) else None for each in lines.outcomes]

    def column(name: str, unit: str, values: list[Any]) -> Column:
        return Column(name, unit, np.array(values, dtype=float).reshape(shape))

    numeric = [variable for variable in formulation.variables if not variable.labels]
    designs = [design_of(numeric, s.result.variables) if s else None for s in solved]
    elements = [
        (name, formulation.unit_of_name(v.main))
        for v in numeric
        for name in element_names(v.name, v.shape)
    ]
    goal, names = formulation.objectives[0], [axis.name for axis in axes]
    is_asked = formulation.targets.is_asked or any(each.is_probability for each in targets)
    at_means = [AT_MEANS] * (bool(formulation.deck.uncertain) and not is_asked)
    return OptimizedSweep(
        title=formulation.deck.title,
        axes=axes,
        objective_name=goal.name,
        sense=sense_of(goal),
        objective=column(goal.name, goal.unit, [each and each.result.objective for each in solved]),
        variables=[
            column(name, unit, [None if x is None else x[at] for x in designs])
            for at, (name, unit) in enumerate(elements)
        ],
        responses=[
            column(name, unit, [each and each.values[at] for each in solved])
            for at, (name, unit, _) in enumerate(shown)
        ],
        feasible=np.reshape([bool(each and each.feasible) for each in solved], shape),
        cases=[
            _case(dict(zip(names, point, strict=True)), outcome, lines.crossing(point))
            for point, outcome in zip(points, lines.outcomes, strict=True)
        ],
        picks=[variable.name for variable in formulation.variables if variable.labels],
        stopped_by=workshop.stopped_by,
        warnings=[*formulation.wiring.warnings, *workshop.new_doubts([formulation]), *at_means],
        chosen=bool(show),
    )


class _Lines:
    def __init__(
        self,
        formulation: Formulation,
        targets: list[Target],
        points: list[tuple[float, ...]],
        wanted: list[str],
        workshop: Workshop,
    ) -> None:
        self._formulation, self._targets, self._points = formulation, targets, points
        self._wanted, self._workshop = wanted, workshop
        self.outcomes: list[JobOutcome] = [None] * len(points)
        self._done = 0

    def solve(self, length: int) -> None:
        self._workshop.progress("optimizing", 0, len(self._points))
        latest: dict[int, dict[str, Any]] = {}
        for step in range(length):
            cases = range(step, len(self._points), length)
            starts = {case: latest.get(case // length) for case in cases}
            self._round(starts)
            # A start that led nowhere says nothing of this point, so the deck's own gets its turn.
            self._round({c: None for c in cases if starts[c] and _rank(self.outcomes[c])})
            for case in cases:
                if isinstance(outcome := self.outcomes[case], Solved) and outcome.feasible:
                    latest[case // length] = outcome.result.variables

    def _round(self, starts: dict[int, dict[str, Any] | None]) -> None:
        cases, formulation = list(starts), self._formulation
        jobs = [Job.of(formulation, self._deck(c, starts[c]), self._wanted) for c in cases]
        for position, outcome in self._workshop.solve(jobs):
            earlier = self.outcomes[cases[position]]
            if earlier is None or _rank(outcome) < _rank(earlier):
                self.outcomes[cases[position]] = outcome
            self._done += earlier is None
            self._workshop.progress("optimizing", self._done, len(self._points))

    def crossing(self, point: tuple[float, ...]) -> str:
        """In words, a `min` that is above its `max` at this point. A deck cannot say that."""
        formulation, constants = self._formulation, self._formulation.tape.initial
        ends: dict[str, dict[str, float]] = {}
        for constraint in formulation.constraints:
            ends[constraint.name] = {
                side: pick(constants[slot] for slot in constraint.limits[side])
                for side, pick in (("min", max), ("max", min))
                if side in constraint.limits
            }
        for target, value in zip(self._targets, point, strict=True):
            if (variable := target.variable) and target.side:
                bounds = {"min": variable.minimum.max(), "max": variable.maximum.min()}
                ends.setdefault(target.name, bounds)
            if target.side:
                ends.setdefault(target.name, {})[target.side] = value
        for name, sides in ends.items():
            if (low := sides.get("min", -np.inf)) > (high := sides.get("max", np.inf)):
                return f"the min of {name}, {number(low)}, is above its max, {number(high)}"
        return ""

    def _deck(self, case: int, start: dict[str, Any] | None) -> Deck:
        formulation = self._formulation
        deck = started_at(formulation, formulation.deck, start) if start else formulation.deck
        # Each point follows the optimum of the one before, so that a line stays on one branch.
        deck = dataclasses.replace(deck, starts=deck.starts or 1)
        given: dict[str, Any] = {}
        for target, value in zip(self._targets, self._points[case], strict=True):
            if target.variable:
                deck = _with_bounds(formulation, deck, target, value)
            elif target.side:
                deck = _with_limit(deck, target, value)
            elif target.is_probability:
                asked = {target.name: Text(repr(value), OVER)}
                deck = dataclasses.replace(deck, targets=deck.targets | asked)
            elif target.element is None:
                given[target.name] = value
            else:
                vector = formulation.scope.settings[target.name].copy()
                given.setdefault(target.name, vector).flat[target.element] = value
        return with_values(formulation, deck, given)


def _with_limit(deck: Deck, target: Target, value: float) -> Deck:
    assert target.side
    entries = {entry.name.text: entry for entry in deck.constraints}
    entry = entries.get(target.name, ConstraintEntry(Text(target.name, OVER), {}))
    limits = entry.limits | {target.side: written(value)}
    entries[target.name] = dataclasses.replace(entry, limits=limits)
    return dataclasses.replace(deck, constraints=list(entries.values()))


def _with_bounds(formulation: Formulation, deck: Deck, target: Target, value: float) -> Deck:
    """With one bound of a variable at this value, or with both, which holds it there."""
    at = next(at for at, v in enumerate(formulation.variables) if v is target.variable)
    entry: VariableEntry = deck.variables[at]
    variable, unit = formulation.variables[at], formulation.scope.unit(target.name)[0]
    changes: dict[str, Any] = {}
    for side, key, ends in (("min", "lower", variable.minimum), ("max", "upper", variable.maximum)):
        if target.element is not None:
            now = getattr(entry, key)
            is_whole = isinstance(now, list) and len(now) == len(ends)
            texts = list(now) if is_whole else texts_of(written(ends, unit))
            [texts[target.element]] = texts_of(written(value, unit))
            changes[key] = as_array(texts, variable.shape)
        elif target.side in (side, None):
            changes[key] = written(value, unit)
    if entry.choices and not target.side and target.element is None:
        changes["choices"] = [written(value, unit)]
    if entry.start is None:  # without one, it would follow the bounds
        changes["start"] = written(variable.plain(variable.start), unit)
    entries = list(deck.variables)
    entries[at] = dataclasses.replace(entry, **changes)
    return dataclasses.replace(deck, variables=entries)


def _check_whole(axes: list[Axis], targets: list[Target]) -> None:
    for axis, target in zip(axes, targets, strict=True):
        fractions = axis.values[axis.values % 1 != 0]
        if target.variable and target.variable.integer and not target.side and len(fractions):
            cause = f"{quoted(axis.name)} is whole, and the grid has {number(fractions[0])}"
            raise DeckError.at(OVER, f"{cause}. Choose a COUNT that gives whole steps.")


def _constrained(formulation: Formulation, targets: list[Target]) -> list[str]:
    swept = [target.name for target in targets if target.side and not target.variable]
    return [*swept, *(constraint.name for constraint in formulation.own_constraints)]


def _rank(outcome: JobOutcome) -> int:
    """Zero for the best."""
    return _RANKS.index(outcome.result.status) if isinstance(outcome, Solved) else len(_RANKS)


def _case(at: dict[str, float], outcome: JobOutcome, crossing: str) -> Case:
    if outcome is None:
        return Case(at, "not run", "The sweep was stopped first.")
    if isinstance(outcome, Crash) and crossing:
        return Case(at, "infeasible", f"Infeasible: {crossing}.")
    if isinstance(outcome, Crash):
        return Case(at, "failed" if outcome.refused else "crashed", outcome.message)
    result = dataclasses.replace(outcome.result, warnings=outcome.warnings)
    return Case(at, result.status, result.message, result)
