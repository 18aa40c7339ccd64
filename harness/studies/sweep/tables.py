"""The tables of sweeps, for the terminal and the page."""

from typing import Any

import numpy as np

from harness.core.formatting import brief, counted, listed, number, with_unit
from harness.core.units import pretty
from harness.reports.study_tables import WIDTH, Numbering, fitting, heading, numbered, room_for
from harness.reports.tables import ReportTable
from harness.results.sweep import Axis, OptimizedSweep, Sweep
from harness.studies.sweep.points import statuses, violated

#: Beyond these, a table is no longer read, and the CSV serves better.
MOST_ROWS = 125


def sweep_points(sweep: Sweep, all_responses: bool = False, width: int = WIDTH) -> ReportTable:
    """A row for each point, unless there are too many to read, with the responses that fit."""
    if sweep.finished.size > MOST_ROWS:
        return ReportTable([])
    names = [axis.name for axis in sweep.axes]
    responses = [column for column in sweep.responses if column.name not in names]
    headings = [heading(each.name, each.unit) for each in [*sweep.axes, *responses]]
    room = max(1, fitting(width, headings) - len(names))
    shown, everywhere = responses if all_responses else responses[:room], slice(None)
    broken, states = violated(sweep, everywhere), statuses(sweep, everywhere)
    limits = Numbering(boundary.name for boundary in sweep.boundaries)
    table = ReportTable([*headings[: len(names) + len(shown)], "Violated", "State"])
    for at, index in enumerate(np.ndindex(sweep.finished.shape)):
        values = [axis.values[i] for axis, i in zip(sweep.axes, index, strict=True)]
        values += [column.values[index] for column in shown]
        table.rows.append([*map(number, values), limits.of(broken[at]), states[at]])
    table.note = limits.note(response=len(responses) - len(shown))
    return table


def sweep_ranges(sweep: Sweep) -> ReportTable:
    """Each axis and response: its range, and the share of the grid that its limits rule out."""
    table = ReportTable(["Quantity", ">Least", ">Greatest", "Unit", "Limits", ">Violated at"])
    listing = {each.name: (each.unit, each.values) for each in [*sweep.axes, *sweep.responses]}
    listing |= {b.name: (b.unit, b.values) for b in sweep.boundaries if b.name not in listing}
    for name, (unit, values) in listing.items():
        own = [boundary for boundary in sweep.boundaries if boundary.name == name]
        limits = [f"{b.side} {'varies' if np.ndim(b.limit) else number(b.limit)}" for b in own]
        broken = int(np.logical_or.reduce([boundary.broken for boundary in own]).sum())
        ends = [number(float(end.reduce(values, axis=None))) for end in (np.fmin, np.fmax)]
        share = f"{number(100 * broken / sweep.finished.sum(), 3)} %" if broken else ""
        table.rows.append([brief(name), *ends, pretty(unit), ", ".join(limits), share])
    if held := sweep.held_in_words():
        table.note = f"Held at the start: {listed(held)}."
    return table


def sweep_summary(sweep: Sweep) -> list[str]:
    """In sentences: how much is feasible or failed, and where the best design is."""
    counts = [f"{int(sweep.feasible.sum()):,} feasible"] if sweep.boundaries else []
    counts += [f"{int(sweep.failed.sum()):,} failed"] if sweep.failed.any() else []
    lines = [_tally(sweep.finished.size, int(sweep.finished.sum()), counts, sweep.stopped_by)]
    if sweep.first_failure:
        lines.append(f"The first failure: {sweep.first_failure}")
    for words, spot in (("Best on the grid", sweep.best), ("Optimum within it", sweep.optimum)):
        if spot and sweep.objective:
            goal, at = sweep.objective, _in_words(spot.at, sweep.axes)
            value = with_unit(spot.objective, goal.unit)
            lines.append(f"{words}: {brief(goal.name)} is {value} at {at}.")
    return lines


def _tally(total: int, finished: int, counts: list[str], stopped_by: str | None) -> str:
    words = counted(total, "point")
    if stopped_by:
        words = f"Stopped by {stopped_by} after {finished:,} of {words}"
    return f"{words}: {listed(counts)}." if counts else f"{words}."


def _in_words(at: dict[str, float], axes: list[Axis]) -> str:
    return listed([f"{axis.name} = {with_unit(at[axis.name], axis.unit)}" for axis in axes])


def optimized_cases(
    sweep: OptimizedSweep, with_responses: bool = False, width: int = WIDTH
) -> ReportTable:
    names = [axis.name for axis in sweep.axes]
    variables = [column for column in sweep.variables if column.name not in names]
    responses = sweep.responses * with_responses
    room = room_for(width, len(names) + 1 + len(responses))
    shown = [sweep.objective, *variables[:room], *responses]
    cases = [(at, case) for at, case in enumerate(sweep.cases) if case.status != "not run"]
    limits = numbered(case.result for _, case in cases)
    headings = [heading(each.name, each.unit) for each in [*sweep.axes, *shown]]
    table = ReportTable([*headings, *sweep.picks, "Active", "Violated", "Verdict"])
    for at, case in cases[:MOST_ROWS]:
        values: list[Any] = [*case.at.values(), *(c.values.flat[at] for c in shown)]
        values += [case.result and case.result.variables[name] for name in sweep.picks]
        table.rows.append([*map(number, values), *limits.states(case.result), case.status])
    table.note = limits.note(variable=len(variables) - room, point=len(cases) - MOST_ROWS)
    return table


def optimized_summary(sweep: OptimizedSweep) -> list[str]:
    """In sentences: how many points had each verdict, and why the first of a kind has no design."""
    ended = [case for case in sweep.cases if case.status != "not run"]
    kinds = {case.status: case for case in reversed(ended)}
    counts = [f"{sum(c.status == kind for c in ended):,} {kind}" for kind in sorted(kinds)]
    lines = [_tally(len(sweep.cases), len(ended), counts, sweep.stopped_by)]
    for status, case in kinds.items():
        if status != "optimal":
            lines.append(f"At {_in_words(case.at, sweep.axes)}: {case.message}")
    return lines
