"""A sweep that evaluates the deck at each point of a grid."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from harness.core.errors import DeckError, EvaluationError, quoted
from harness.core.formatting import counted, listed
from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.deck.expressions import parse
from harness.deck.limits import LONG_LIST
from harness.deck.schema import Budget, StrategyChoice
from harness.models.workers.pool import attempt
from harness.problem.formulation import Formulation, limit_of
from harness.problem.imposed import Ends
from harness.problem.scatter import AT_MEANS
from harness.problem.tracing import Graph, size_of
from harness.results.sweep import Axis, Boundary, Column, Spot, Sweep
from harness.studies.jobs import Job, Solved, Workshop, sense_of, solve_job, with_values, written
from harness.studies.quantities import Quantity, by_element, quantities
from harness.studies.sweep.axes import OVER, Grid, Target, read_axes
from harness.studies.sweep.table import GridTable

#: Points times the quantities that are kept for each: 800 MB.
MOST_NUMBERS = 100_000_000
_POLISH = Budget(evaluations=100_000, nodes=200)


def sweep(
    formulation: Formulation,
    over: Grid,
    show: Sequence[str],
    workshop: Workshop,
    strategy: Any = None,
) -> Sweep:
    """`show` has names or expressions."""
    if strategy is not None:
        raise DeckError.at("strategy", "this sweep solves nothing. Add `optimize=True`.")
    effort = formulation.effort
    most = effort.grid_points, "a black box" if effort.spares_calls else "a sweep"
    axes, targets = read_axes(formulation, over, *most)
    _check_responses_known(formulation)
    graph, leaves = _free_graph(formulation, axes, targets)
    goals = quantities(formulation, graph, [goal.name for goal in formulation.objectives])
    limited = quantities(formulation, graph, [each.name for each in formulation.own_constraints])
    own = ((formula.expression.text, ends) for formula, ends in formulation.limits)
    limits = list(_limits(formulation, graph, own))
    # A deck that only tabulates has no feasible region for the analysis's limits to narrow.
    asked = formulation.imposed_on(graph) if goals or limits else []
    imposed = list(_limits(formulation, graph, ((i.value.expression.text, i.ends) for i in asked)))
    shown = quantities(formulation, graph, show) or [*goals, *limited]
    needed = [node for *_, node in [*goals, *limited, *shown]]
    needed += [node for (*_, value), _, end in limits + imposed for node in (value, end)]
    optional = [] if shown else _all_that_change(formulation, graph, leaves, targets)

    table = GridTable(formulation, graph, leaves, needed + [node for *_, node in optional])
    if table.numbers > MOST_NUMBERS:
        cause = f"this sweep would hold {table.numbers:,} numbers; the limit is {MOST_NUMBERS:,}"
        raise DeckError.at(OVER, f"{cause}. Lower the counts, or name fewer with `show`.")
    table.fill(workshop)

    shown += [each for each in optional if _applies(table, each[2], needed)]
    failed, first_failure = _failures(table, needed)
    reached = [boundary for boundary in _boundaries(table, imposed) if boundary.broken.any()]
    boundaries = [*_boundaries(table, limits), *reached, *_bounds(axes, targets, table.shape)]
    feasible = table.finished & ~failed
    for boundary in boundaries:
        feasible &= ~boundary.broken
    columns = {name: Column(name, unit, table[node]) for name, unit, node in shown}
    found = Sweep(
        title=formulation.deck.title,
        axes=axes,
        responses=list(columns.values()),
        objective=Column(*goals[0][:2], table[goals[0][2]]) if len(goals) == 1 else None,
        sense=sense_of(formulation.objectives[0]) if len(goals) == 1 else None,
        boundaries=boundaries,
        feasible=feasible,
        failed=failed,
        finished=table.finished,
        held={
            variable.name: variable.plain(variable.start.tolist())
            for variable in formulation.variables
            if variable.size or not any(target.variable is variable for target in targets)
        },
        held_units={v.name: formulation.unit_of_name(v.main) for v in formulation.variables},
        first_failure=first_failure,
        chosen=bool(show),
        warnings=[*formulation.notes_on(graph, show), *_warnings(table, axes, targets, boundaries)],
    )
    if formulation.deck.uncertain and boundaries:
        found.warnings.append(f"{AT_MEANS} A sweep that optimizes finds their reliability.")
    best, optimum = _best(found), None
    if best and not workshop.stopped_by:
        with workshop.interruptible():
            optimum = _optimum(formulation, axes, targets, best, workshop)
    return dataclasses.replace(found, best=best, optimum=optimum, stopped_by=workshop.stopped_by)


def _check_responses_known(formulation: Formulation) -> None:
    """A black box names its responses when it is first called, unless the deck has."""
    error = formulation.wiring.sample.error
    if error and not (formulation.objectives or formulation.constraints):
        cause = (
            f"The analysis fails at the deck's own values, so its responses are unknown: {error}"
        )
        raise EvaluationError(f"{cause}. Mend it, or give values that work with `set`.")


def _free_graph(
    formulation: Formulation, axes: list[Axis], targets: list[Target]
) -> tuple[Graph, list[Any]]:
    """A graph in which the swept inputs are free too, and the values of its leaves."""
    free = dict(formulation.wiring.free)
    values: dict[str, list[Any]] = {v.main: v.start.tolist() for v in formulation.variables}
    grids = np.meshgrid(*(axis.values for axis in axes), indexing="ij", sparse=True)
    for axis, target, grid in zip(axes, targets, grids, strict=True):
        if target.side or target.is_probability:
            cause = f"{quoted(axis.name)} is a limit, which moves only the optimum"
            raise DeckError.at(OVER, f"{cause}. Add `optimize=True`.")
        setting = formulation.scope.settings.get(target.name, np.nan)
        free.setdefault(target.name, size_of(setting))
        values.setdefault(target.name, np.ravel(setting).tolist())[target.element or 0] = grid
    return formulation.wiring.new_graph(free), [leaf for name in free for leaf in values[name]]


def _limits(
    formulation: Formulation, graph: Graph, constraints: Iterable[tuple[str, Ends]]
) -> Iterator[tuple[Quantity, Any, Node]]:
    """Each element of each constraint, with a side and that side's limit."""
    for name, sides in constraints:
        values = quantities(formulation, graph, [name])
        own = np.shape(graph.expression(parse(name)))
        positions = np.arange(len(values)).reshape(own)
        for side, formulas in sides.items():
            for at, end in np.broadcast(positions, limit_of(graph, formulas)):
                yield values[at], side, end


def _all_that_change(
    formulation: Formulation, graph: Graph, leaves: list[Any], targets: list[Target]
) -> list[Quantity]:
    swept = {target.name for target in targets}
    found = [
        quantity
        for name, symbol in graph.quantities.items()
        if name not in swept and np.size(symbol) < LONG_LIST
        for quantity in by_element(name, formulation.unit_of_name(name), symbol)
    ]
    tape = Tape([node for *_, node in found], graph.leaves)
    moving = {slot for slot, leaf in enumerate(leaves) if np.ndim(leaf)}
    for step in tape.steps:
        if moving.intersection(step.arguments):
            moving.add(step.slot)
    moving -= tape.without_inputs().keys()
    return [each for each, slot in zip(found, tape.outputs, strict=True) if slot in moving]


def _applies(table: GridTable, node: Node, needed: list[Node]) -> bool:
    """Whether a quantity that nobody asked for is shown. If its gaps are faults, it is `needed`."""
    gaps = np.isnan(table[node]) & table.finished
    if gaps.any() and not table.failure(node, int(gaps.argmax())).excusable:
        needed.append(node)
        return True
    return bool((gaps != table.finished).any())


def _failures(table: GridTable, needed: list[Node]) -> tuple[Any, str | None]:
    failed = np.zeros(table.shape, dtype=bool)
    for node in needed:
        failed |= np.isnan(table[node]) & table.finished
    if not failed.any():
        return failed, None
    first = int(failed.argmax())
    culprit = next(node for node in needed if np.isnan(table[node].flat[first]))
    return failed, str(table.failure(culprit, first))


def _boundaries(table: GridTable, limits: list[tuple[Quantity, Any, Node]]) -> Iterator[Boundary]:
    for (name, unit, node), side, end in limits:
        fixed = table.fixed(end)
        if fixed is None or np.isfinite(fixed):
            yield Boundary(name, unit, side, table[node], table[end] if fixed is None else fixed)


def _bounds(axes: list[Axis], targets: list[Target], shape: Any) -> Iterator[Boundary]:
    """A swept variable's bounds, where its axis goes beyond them."""
    grids = np.meshgrid(*(axis.values for axis in axes), indexing="ij", sparse=True)
    for axis, target, grid in zip(axes, targets, grids, strict=True):
        if variable := target.variable:
            sides: dict[Any, Array] = {"min": variable.minimum, "max": variable.maximum}
            for side, ends in sides.items():
                values, end = np.broadcast_to(grid, shape), float(ends[target.element or 0])
                if (bound := Boundary(axis.name, axis.unit, side, values, end)).broken.any():
                    yield bound


def _warnings(
    table: GridTable, axes: list[Axis], targets: list[Target], boundaries: list[Boundary]
) -> Iterator[str]:
    for warning, count in table.warnings.items():
        yield f"At {count:,} of {counted(table.finished.size, 'point')}: {warning}"
    for axis, target in zip(axes, targets, strict=True):
        if (variable := target.variable) and variable.discrete:
            allowed = axis.values.round() if variable.choices is None else variable.choices
            if not np.isin(axis.values, allowed).all():
                yield f"The grid has values of {axis.name} between those that the deck allows."
    if equalities := [boundary.name for boundary in boundaries if boundary.side == "equals"]:
        yield f"A grid meets an equality only by chance: {listed(equalities)}. Optimize instead."


def _best(found: Sweep) -> Spot | None:
    if found.objective is None or not found.feasible.any():
        return None
    values = found.objective.values
    goal = np.where(found.feasible, values if found.sense == "minimize" else -values, np.inf)
    index = np.unravel_index(goal.argmin(), goal.shape)
    at = {axis.name: float(axis.values[i]) for axis, i in zip(found.axes, index, strict=True)}
    return Spot(at, float(values[index]))


def _optimum(
    formulation: Formulation,
    axes: list[Axis],
    targets: list[Target],
    best: Spot,
    workshop: Workshop,
) -> Spot | None:
    """The deck's optimum with the swept variables free within their axes, and all else held."""
    are_variables = all(target.variable and target.element is None for target in targets)
    if formulation.effort.spares_calls or formulation.targets.is_asked or not are_variables:
        return None
    swept = {target.name: axis for target, axis in zip(targets, axes, strict=True)}
    entries, start = [], {}
    for entry, variable in zip(formulation.deck.variables, formulation.variables, strict=True):
        lower = upper = start[variable.name] = variable.plain(variable.start)
        if variable.labels:
            entries.append(dataclasses.replace(entry, held=True))
            continue
        if axis := swept.get(variable.main):
            start[variable.name] = best.at[axis.name]
            lower = max(axis.values.min(), variable.minimum[0])
            upper = min(axis.values.max(), variable.maximum[0])
        else:
            entry = dataclasses.replace(entry, integer=False, choices=[])
        entries.append(dataclasses.replace(entry, lower=written(lower), upper=written(upper)))
    deck = dataclasses.replace(
        formulation.deck, variables=entries, strategy=StrategyChoice(), starts=1, budget=_POLISH
    )
    job = Job.of(formulation, with_values(formulation, deck, start))
    solved = attempt(partial(solve_job, allowance=workshop.allowance), job)
    if not isinstance(solved, Solved) or solved.result.status != "optimal":
        return None
    result = solved.result
    names = {variable.main: variable.name for variable in formulation.variables}
    at = {axis.name: float(result.variables[names[main]]) for main, axis in swept.items()}
    return None if result.objective is None else Spot(at, result.objective)
