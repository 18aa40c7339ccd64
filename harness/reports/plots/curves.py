"""Curves over one input."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from harness.core.graph.operations import Array
from harness.reports.plots import grids, style
from harness.results.sweep import Axis, Boundary, Column, Sweep

MOST_PANELS = 12
_FINEST = 2000
#: With this many points or fewer, each is marked.
_FEW = 40


def _envelope(x: Array, y: Array) -> tuple[Array, Array]:
    """In rising x. Of a very long curve, each stretch's least and greatest, so no peak is lost."""
    order = np.argsort(x, kind="stable")
    if len(order) > 2 * _FINEST:
        picks = [
            part[sorted({int(np.argmin(y[part])), int(np.argmax(y[part]))})]
            for part in np.array_split(order, _FINEST)
        ]
        order = np.concatenate(picks)
    return x[order], y[order]


def curves(
    axis: Axis,
    columns: list[Column],
    feasible: Any = None,
    limits: list[Boundary] | None = None,
    mark: grids.PlotMark | None = None,
) -> Figure:
    """A panel for each column, with its limits. `mark` goes on the first."""
    figure, panels = style.panels(len(columns), 3.2, 2.1)
    width = 70 if len(columns) == 1 else 36
    legend: dict[str, Any] = {}
    kept = grids.thinned(axis.values, _FINEST)
    for axes, column in zip(panels, columns, strict=True):
        axes.set_xmargin(0.02)
        own = [limit for limit in limits or [] if limit.name == column.name]
        if style.spans_decades(column.values) and all(np.all(b.limit > 0) for b in own):
            axes.set_yscale("log")
        dot = "o" if len(axis.values) <= _FEW else ""
        axes.plot(*_envelope(axis.values, column.values), marker=dot, markersize=3)
        axes.update_datalim([(x, 1) for x in axis.values[kept][[0, -1]]], updatey=False)
        for limit in own:
            level = np.broadcast_to(limit.limit, axis.values.shape)[kept]
            if style.in_sight(level, column.values):
                legend["Limit"] = axes.plot(axis.values[kept], level, "--", c=style.RED, lw=1)[0]
        if feasible is not None:
            name = "Feasible" if feasible.any() else "Feasible: no point"
            legend[name] = Patch(fc=style.FEASIBLE)
            _tint(axes, axis.values[kept], feasible[kept])
        style.name_axis(axes.xaxis, axis.name, axis.unit, width)
        style.name_values(axes, column.name, column.unit, width)
    if mark:
        at = mark.spot.at[axis.name]
        legend[mark.name] = panels[0].plot(at, mark.spot.objective, **grids.STAR)[0]
        for axes in panels[1:]:
            axes.add_artist(
                Line2D([at, at], [0, 1], transform=axes.get_xaxis_transform(), c=style.INK, lw=0.5)
            )
    style.add_legend(figure, [(handle, name) for name, handle in legend.items()])
    return figure


def sweep_curves(sweep: Sweep, mark: grids.PlotMark | None) -> Figure:
    """Of a sweep over one input."""
    columns = sweep.responses[:MOST_PANELS]
    feasible = sweep.feasible if sweep.boundaries else None
    starred = sweep.objective and columns[0].name == sweep.objective.name
    return curves(sweep.axes[0], columns, feasible, sweep.boundaries, mark if starred else None)


def _tint(axes: Any, x: Array, feasible: Any) -> None:
    """Each feasible point tints halfway to its neighbours."""
    ends = np.r_[x[0], (x[1:] + x[:-1]) / 2, x[-1]]
    changes = np.flatnonzero(np.diff(np.r_[False, feasible, False]))
    spans = [(low, high - low) for low, high in ends[changes].reshape(-1, 2)]
    axes.broken_barh(
        spans, (0, 1), transform=axes.get_xaxis_transform(), fc=style.FEASIBLE, zorder=0
    )
