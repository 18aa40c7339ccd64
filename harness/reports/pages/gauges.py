"""The small drawings beside a variable and beside a constraint."""

from harness.reports.pages.page import Mark
from harness.reports.tables import margin_share
from harness.results.run import LimitState, Value

#: Where a margin of zero stands, in percent of the width.
_ZERO = 25


def within_bounds(bound: LimitState, start: Value) -> list[Mark]:
    """A side with no bound runs on a little past the values."""
    ends = [end for end in (bound.min, bound.max) if end is not None]
    shown = [*ends, start, bound.value]
    if not ends or not all(isinstance(value, int | float) for value in shown):
        return []
    low, high = min(shown), max(shown)
    spare = 0.3 * (high - low) or 1.0
    low, high = low - spare * (bound.min is None), high + spare * (bound.max is None)
    if low == high:
        return []
    *ticks, begun, final = (100 * ((value - low) / (high - low)) for value in shown)
    return [
        Mark("range", 0, 100),
        *(Mark("end", tick) for tick in ticks),
        Mark("start", begun),
        Mark("held" if bound.state == "active" else "final", final),
    ]


def margin(limit: LimitState) -> list[Mark]:
    """Room to the right of the limit and a miss to its left, on one scale."""
    marks, share = [Mark("end", _ZERO)], margin_share(limit)
    if limit.state == "active":
        return [*marks, Mark("held", _ZERO)]
    if share is None:
        return []
    reach = min(max(_ZERO + (100 - _ZERO) * share, 0), 100)
    return [Mark("miss", reach, _ZERO) if share < 0 else Mark("room", _ZERO, reach), *marks]
