"""The tables of a deck with `uncertain`. Each takes a result or a snapshot as it is shown."""

from harness.core.formatting import brief, number, probability
from harness.core.units import pretty
from harness.core.units.temperatures import step_of
from harness.reports.tables import ReportTable
from harness.results.run import LimitState, Result
from harness.results.snapshot import Snapshot

#: For each limit, the inputs that are named; and the least share that is.
_MOST_SHARES, _LEAST_SHARE = 5, 0.005
_MOST_INPUTS = 40


def scatter_tables(found: Result | Snapshot) -> list[ReportTable]:
    return [_inputs(found), _reliabilities(found), _shares(found)] if found.uncertainty else []


def _inputs(found: Result | Snapshot) -> ReportTable:
    assert found.uncertainty
    headers = ["Uncertain", "Distribution", ">Mean", ">Sd", ">Tolerance", "Unit", ">Worth"]
    table, inputs = ReportTable(headers), found.uncertainty.inputs
    if len(inputs) > _MOST_INPUTS:
        table.note = f"These are {_MOST_INPUTS} of {len(inputs):,}. --json has them all. "
        inputs = sorted(inputs, key=lambda each: -(each.worth or 0.0))[:_MOST_INPUTS]
    has_worth = any(each.worth for each in inputs)
    for each in inputs:
        sizes = [number(each.mean), number(each.sd, 4), f"± {number(each.tolerance, 4)}"]
        worth = number(each.worth, 3) if has_worth else ""
        table.rows.append([each.name, each.distribution, *sizes, pretty(each.unit), worth])
    if has_worth and isinstance(found, Result):
        goal = brief(found.objective_name)
        table.note += f"Worth is the gain in {goal} if that scatter were a tenth less, at no cost."
    return table


def _figures(chance: float | None, error: float | None) -> list[str]:
    value, _, within = probability(chance, error).partition(" ± ")
    lacking = 1 - (chance or 0.0)
    rarity = f"1 in {1 / lacking:,.0f}" if 1e-9 < lacking < 0.05 else f"{100 * lacking:.3g} %"
    return [value, within, rarity if lacking > 1e-9 else ""]


def _target(target: float | str | None) -> str:
    return "" if target is None else number(target, 12).replace("_", " ")


def _scatters(limit: LimitState) -> bool:
    return limit.contributions is not None


def _reliabilities(found: Result | Snapshot) -> ReportTable:
    assert found.uncertainty
    table = ReportTable(
        ["Limit", ">Reliability", ">±", ">Fails", ">Target", ">Sd", ">Worst margin", "Unit", ""]
    )
    for limit in filter(_scatters, found.constraints):
        is_boxed = isinstance(limit.reliability_target, str)
        table.rows.append(
            [
                brief(limit.name),
                *_figures(limit.reliability, limit.reliability_error),
                _target(limit.reliability_target),
                number(limit.sd, 3),
                number(_rounded(limit), 3) if is_boxed else "",
                pretty(step_of(limit.unit)),
                limit.state if limit.reliability_target and limit.state == "violated" else "",
            ]
        )
    if table.rows:
        target = found.uncertainty.yield_target
        state = "violated" if target and (found.yield_ or 0.0) < target else ""
        figures = _figures(found.yield_, found.yield_error)
        table.rows.append(["yield, of all", *figures, _target(target), "", "", "", state])
    table.note = "Each ± is half of a 95 % interval. The values and margins above are at the means."
    return table


def _rounded(limit: LimitState) -> float | None:
    """A worst margin, without what the search leaves of zero."""
    margin = limit.worst_margin
    return 0.0 if margin is not None and abs(margin) < 1e-5 * (limit.sd or 0.0) else margin


def _shares(found: Result | Snapshot) -> ReportTable:
    table = ReportTable(["Scatter of", "Comes from"])
    for limit in found.constraints:
        shares = sorted((limit.contributions or {}).items(), key=lambda each: -each[1])
        named = [each for each in shares[:_MOST_SHARES] if each[1] >= _LEAST_SHARE]
        if (rest := sum(share for _, share in shares[len(named) :])) >= _LEAST_SHARE:
            named.append(("others", rest))
        if named:
            parts = ", ".join(f"{name} {100 * share:.0f} %" for name, share in named)
            table.rows.append([brief(limit.name), parts])
    table.note = "These are shares of the variance."
    return table
