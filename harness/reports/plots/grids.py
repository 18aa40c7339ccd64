"""What curves and maps both need of a grid's values."""

from typing import Any, NamedTuple

import numpy as np

from harness.core.formatting import with_unit
from harness.core.graph.operations import Array
from harness.reports.plots.style import INK, shortened
from harness.results.sweep import Boundary, Column, Spot, Sweep

_SIGNS = {"min": "≥", "max": "≤", "equals": "="}
#: On a finer grid than this, limits that the same points break look like one line.
_FINE = 100
STAR = {
    **{"marker": "*", "markersize": 15, "linestyle": "none", "color": INK},
    **{"markeredgecolor": "white", "markeredgewidth": 0.8, "zorder": 8, "clip_on": False},
}


class Edge(NamedTuple):
    """A line on which one limit or several are just met."""

    #: Each limit's quantity and its condition, such as "≥ 1.4".
    limits: list[tuple[str, str]]
    margin: Array
    equality: bool

    @property
    def name(self) -> str:
        (first, condition), *rest = self.limits
        if not rest:
            return f"{first} {condition}"
        more = f" and {len(rest) - 1} more" if len(rest) > 1 else ""
        own = "" if condition == rest[0][1] else f" {condition}"
        return f"{first}{own}, {' '.join(rest[0])}{more}"


def _condition(boundary: Boundary) -> str:
    limit = "its limit" if np.ndim(boundary.limit) else with_unit(boundary.limit, boundary.unit, 5)
    return f"{_SIGNS[boundary.side]} {limit}"


def edges(boundaries: list[Boundary], kept: Any) -> list[Edge]:
    """Those that are not met everywhere, at the points `kept`. Limits that coincide are merged."""
    found: dict[tuple[bytes, bool], Edge] = {}
    for boundary in boundaries:
        if not boundary.broken[kept].any():
            continue
        margin, equality = boundary.margin[kept], boundary.side == "equals"
        shape = np.round(margin / np.nanmax(abs(margin)), 9) + 0.0
        if min(margin.shape) > _FINE and not equality:
            shape = boundary.broken[kept]
        edge = found.setdefault((shape.tobytes(), equality), Edge([], margin, equality))
        edge.limits.append((shortened(boundary.name, 44), _condition(boundary)))
    return list(found.values())


def limiting(sweep: Sweep) -> list[Column]:
    """The objective, and the constraints that some point breaks."""
    swept = {axis.name for axis in sweep.axes}
    broken = [b for b in sweep.boundaries if b.broken.any() and b.name not in swept]
    columns = [
        *filter(None, [sweep.objective]),
        *(Column(b.name, b.unit, b.values) for b in broken),
    ]
    return list({column.name: column for column in columns}.values())


def thinned(values: Array, most: int) -> Any:
    """The positions of at most so many of the values, in rising order and with both ends."""
    order = np.unique(values, return_index=True)[1]
    return order[np.unique(np.linspace(0, len(order) - 1, most).round().astype(int))]


class PlotMark(NamedTuple):
    name: str
    spot: Spot


def mark_of(sweep: Sweep, optimum: str = "Optimum") -> PlotMark | None:
    """The design to star, with its name in the legend."""
    spot = sweep.optimum or sweep.best
    if spot is None or sweep.objective is None:
        return None
    value = with_unit(spot.objective, sweep.objective.unit, 5)
    return PlotMark(f"{optimum if sweep.optimum else 'Best of the grid'}: {value}", spot)
