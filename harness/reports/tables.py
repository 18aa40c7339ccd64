"""The tables of a run, as text. The terminal and the page both show these."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from harness.core.formatting import (
    ELEMENTS_SHOWN,
    brief,
    counted,
    flattened,
    listed,
    named_elements,
    number,
    with_unit,
)
from harness.core.units import pretty
from harness.results.run import LimitState, Result, Value
from harness.results.shown import needed_limit

#: A slope is printed to about four figures, however well it is known.
_LEAST_ERROR = 2e-4


@dataclass
class ReportTable:
    """A header that starts with `>` aligns its column right."""

    headers: list[str]
    rows: list[list[str]] = field(default_factory=list)
    note: str = ""
    #: Whether the note is shown even without rows.
    stands_alone: bool = False


def variables(result: Result) -> ReportTable:
    relaxed = result.relaxed
    table = ReportTable(
        ["Variable", ">Start", ">Relaxed", ">Final", "Unit", ">Min", ">Max", "State"]
    )
    for bound in result.bounds:
        table.rows.append(
            [
                bound.name,
                number(result.start[bound.name]),
                number(relaxed.variables[bound.name]) if relaxed else "",
                number(bound.value),
                pretty(bound.unit),
                _limit(bound.min),
                _limit(bound.max),
                _at_bound(bound),
            ]
        )
    if result.objective_name:
        table.rows.append(
            [
                f"{result.sense} {brief(result.objective_name)}",
                number(result.start_objective),
                number(relaxed.objective) if relaxed else "",
                number(result.objective),
                pretty(result.units.get(result.objective_name, "")),
                *["", "", ""],
            ]
        )
    table.note = _search_note(result)
    return table


def elements(result: Result, most: int = 200) -> ReportTable:
    """Of the variables that are too long for one cell, as many as come to `most` rows."""
    table = ReportTable(["Element", ">Start", ">Final", "Unit", ">Min", ">Max", "State"])
    too_long = []
    for bound in result.bounds:
        final = named_elements(bound.name, bound.value)
        if len(final) > most - len(table.rows) and len(final) > ELEMENTS_SHOWN:
            too_long.append(f"{bound.name} ({counted(len(final), 'element')})")
        elif len(final) > ELEMENTS_SHOWN:
            others = (
                _each(v, len(final)) for v in (result.start[bound.name], bound.min, bound.max)
            )
            for (name, value), start, low, high in zip(final.items(), *others, strict=True):
                state = "at min" if value == low else "at max" if value == high else ""
                values = [number(start), number(value), pretty(bound.unit)]
                table.rows.append([name, *values, _limit(low), _limit(high), state])
    if too_long:
        table.note = f"Too long to print: {listed(too_long)}. `copes run` gives every element"
        table.note += " with --json, --csv FILE or --save FILE.yaml."
        table.stands_alone = True
    return table


def _each(value: Value, count: int) -> list[Value]:
    return flattened(value) if isinstance(value, list) else [value] * count


def cells(result: Result) -> ReportTable:
    """The rows of tables that were chosen, unless they only repeat the variables."""
    shown = {
        name: value
        for name, value in result.cells.items()
        if value != result.variables.get(name.rpartition(".")[0])
    }
    return quantities("Chosen row", shown, result.units)


def violations(limits: list[LimitState], most: int = 20) -> ReportTable:
    """The elements of arrays that are past their limits, the worst of each array first."""
    table = ReportTable(["Violated at", ">Value", "Unit", "Limit", ">Margin"])
    for limit in limits:
        if limit.state != "violated" or not isinstance(limit.value, list):
            continue
        values, misses = named_elements(limit.name, limit.value), []
        for side, sign in (("min", -1), ("max", 1), ("equals", 0)):
            for (name, value), end in zip(
                values.items(), _each(limit[side], len(values)), strict=True
            ):
                if None not in (value, end) and (
                    number(value) != number(end) or name == limit.element
                ):
                    margin = sign * (end - value) if sign else -abs(end - value)
                    cells = [number(value), pretty(limit.unit), f"{side} {number(end)}"]
                    misses.append((margin, [brief(name), *cells, _gap(margin, end, limit.unit)]))
        table.rows += [row for margin, row in sorted(misses) if margin < 0]
    if len(table.rows) > most:
        table.note = f"These are {most} of {len(table.rows):,} elements. --json has them all."
        del table.rows[most:]
    return table


def _at_bound(bound: LimitState) -> str:
    if bound.state != "active":
        return ""
    return "at min and max" if bound.other_side else f"at {bound.side}"


def _search_note(result: Result) -> str:
    search, relaxed = result.search, result.relaxed
    if search is None or not result.objective_name:
        return ""
    among = f" among {counted(search.combinations, 'combination')}" if search.combinations else ""
    note = "Relaxed allows fractions. " * bool(relaxed) + f"The search by {search.method}{among}"
    note += " was complete." if search.complete else " was not complete."
    if search.cost is None or relaxed is None or relaxed.objective is None:
        return note
    if search.cost <= 1e-9 * abs(relaxed.objective):
        return f"{note} Whole numbers and choices cost nothing."
    cost = with_unit(search.cost, result.units.get(result.objective_name, ""), 4)
    if search.cost < 10 * abs(relaxed.objective):
        cost += f" ({number(100 * search.cost / abs(relaxed.objective), 3)} %)"
    return f"{note} Whole numbers and choices cost {cost}."


def constraints(limits: list[LimitState]) -> ReportTable:
    table = ReportTable(
        ["Constraint", ">Value", "Unit", ">Min", ">Max", ">Equals", ">Margin", "State"]
    )
    for limit in limits:
        table.rows.append(
            [
                brief(limit.name),
                number(limit.value),
                pretty(limit.unit),
                *map(_limit, (limit.min, limit.max, limit.equals)),
                _margin(limit),
                limit.state,
            ]
        )
    return table


def imposed(limits: list[LimitState]) -> ReportTable:
    rows = [[limit.name, limit.imposed] for limit in limits if limit.imposed]
    note = "The analysis imposes these of itself. To drop one, name it under `waive`."
    return ReportTable(["Imposed limit", "Why"], rows, note)


def margin_share(limit: LimitState) -> float | None:
    """The margin over the size of its limit, where that is one number and not zero."""
    return _share(limit.margin, limit[limit.side] if limit.side else None, limit.unit)


def _share(gap: float | None, whole: Value, unit: str) -> float | None:
    # A share of a temperature would depend on where its scale has its zero.
    if gap is None or not isinstance(whole, float) or not whole or unit[:4] in ("degF", "degC"):
        return None
    return gap / abs(whole)


def _gap(gap: float | None, whole: Value, unit: str) -> str:
    """In percent of the whole, where that means something."""
    if (share := _share(gap, whole, unit)) is not None and abs(share) < 100:
        return f"{number(100 * share, 3)} %"
    return with_unit(gap, unit, 3) if gap is not None else ""


def _margin(limit: LimitState) -> str:
    return _gap(limit.margin, limit[limit.side] if limit.side else None, limit.unit)


def sensitivities(result: Result) -> ReportTable:
    table = ReportTable(["Held back by", "Limit", ">Per unit rise", ">Per unit fall", ""])
    goal_unit = pretty(result.units.get(result.objective_name, ""))
    limits = [*result.constraints, *result.bounds]
    for limit in (side for each in limits for side in (each, each.other_side) if side):
        known, error = limit.one_sided or limit.sensitivity is not None, limit.sensitivity_error
        # Whole numbers stay as they are, so a limit that only they meet has no figure to know.
        is_wanted = known or (result.status == "optimal" and not result.search)
        if limit.state == "active" and is_wanted and limit.side:
            down = None if limit.sensitivity_down is None else -limit.sensitivity_down
            per = f"{goal_unit} per {pretty(limit.unit)}" if pretty(limit.unit) else goal_unit
            table.rows.append(
                [
                    brief(limit.name),
                    f"{limit.side} {number(limit[limit.side])}",
                    _change(limit.sensitivity, error) if known else "unknown",
                    _change(down, error) if limit.one_sided else "",
                    per.strip(),
                ]
            )
    table.note = f"The change of {brief(result.objective_name)} as each limit moves."
    if any(row[3] for row in table.rows):
        cause = "More limits meet here than are needed, so some" if result.degenerate else "Some"
        table.note += (
            f" {cause} are one-sided: easing one alone gains less than tightening it loses."
        )
    if any("±" in row[2] + row[3] for row in table.rows):
        table.note += " The ± allows for the noise and the rounding of the analysis."
    return table


def _change(slope: float | None, error: float | None = None) -> str:
    """With an error, to the place of that error's first figure; or of its second, after a 1."""
    if slope is None:
        return "infeasible"
    if not error:
        return ("+" if slope > 0 else "") + number(slope, 4)
    error = max(error, _LEAST_ERROR * abs(slope))
    place = 10.0 ** math.floor(math.log10(error / 2))
    shown = round(slope / place) * place + 0.0
    error = math.ceil((error + abs(shown - slope)) / place - 1e-9) * place
    return f"{'+' * (shown > 0)}{number(shown)} ± {number(error)}"


def remedies(result: Result) -> ReportTable:
    table = ReportTable(["In conflict", "Limit", ">Now", ">Needed", "Unit", ">Move", "That alone"])
    for remedy in result.remedies:
        table.rows.append(
            [
                brief(remedy.name),
                remedy.side,
                number(remedy.limit, 12),
                needed_limit(remedy),
                pretty(remedy.unit),
                _change(remedy.needed - remedy.limit),
                "makes the deck feasible" if remedy.suffices else "ends only this conflict",
            ]
        )
    return table


def optima(result: Result) -> ReportTable:
    names = [f">{name}" for name in result.variables]
    first = "Relaxed optimum" if result.relaxed else "Optimum"
    table = ReportTable([first, f">{brief(result.objective_name)}", ">Starts", *names, ""])
    for rank, optimum in enumerate(result.optima, start=1):
        values = map(number, optimum.variables.values())
        counts = [str(rank), number(optimum.objective), str(optimum.starts)]
        table.rows.append([*counts, *values, "from your start" if optimum.from_start else ""])
    return table


def candidates(result: Result) -> ReportTable:
    names = [f">{name}" for name in result.variables]
    goal = f">{brief(result.objective_name)}"
    table = ReportTable(["Rank", goal, ">Behind", *names, "Active", ""])
    for rank, design in enumerate(result.candidates, start=1):
        scores = ["", ""]
        if design.objective is not None and result.objective is not None:
            gap = abs(design.objective - result.objective)
            behind = _gap(gap, result.objective, result.units.get(result.objective_name, ""))
            scores = [number(design.objective), behind if rank > 1 else ""]
        values = map(_in_full, design.variables.values())
        active = ", ".join(brief(name, 32) for name in design.active)
        status = "" if design.status == result.status else design.status
        table.rows.append([str(rank), *scores, *values, active, status])
    table.note = "The best designs that differ in their whole numbers and choices. The list is"
    table.note += " complete." if result.candidates_complete else " not complete."
    return table


def _in_full(value: Value) -> str:
    """Designs that differ in one element must not look alike."""
    every = flattened(value)
    return ", ".join(map(number, every)) if ELEMENTS_SHOWN < len(every) <= 30 else number(value)


def quantities(heading: str, values: dict[str, Value], units: dict[str, str]) -> ReportTable:
    rows = [[name, _in_full(value), pretty(units.get(name, ""))] for name, value in values.items()]
    return ReportTable([heading, ">Value", "Unit"], rows)


def effort(result: Result) -> str:
    work = [counted(result.evaluations, "evaluation"), counted(result.iterations, "iteration")]
    work += [counted(result.finishing_steps, "finishing step")] if result.finishing_steps else []
    return f"{result.strategy}: {', '.join(work)}, {result.seconds:.2f} s"


def _limit(value: Value) -> str:
    return "" if value is None else number(value)


def named(limits: Sequence[LimitState], *states: str) -> list[str]:
    return [limit.name for limit in limits if limit.state in states]
