"""Maps over two inputs."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import contourpy
import numpy as np
from matplotlib import patheffects, ticker
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from harness.core.formatting import counted, number
from harness.core.graph.operations import Array
from harness.reports.plots import grids, style
from harness.reports.plots.labels import Placer
from harness.results.sweep import Axis, Boundary, Column, Sweep

HOW_TO_READ = (
    "Grey lines are contours of the objective. Any numbered line is a limit, with ticks on the side"
    " that breaks it."
)
#: Points along each side: about one for every two pixels.
_FINEST = 320
_MOST_EDGES = 16
#: A line in more pieces than this is noise.
_MOST_PIECES = 150
_NO_VALUE = "#c9ced4"
_LINE_COLORS = (*style.COLORS[1:5], style.BLUE, style.COLORS[6])


class Plane:
    """Axes that span two swept inputs. A grid that is finer than the picture is thinned."""

    def __init__(self, axes: Any, swept: list[Axis], *, alone: bool = True) -> None:
        width = 70 if alone else 36
        self.axes, (across, up) = axes, swept
        columns, rows = (grids.thinned(axis.values, _FINEST) for axis in (across, up))
        self.kept = np.ix_(columns, rows)
        self.x, self.y = across.values[columns], up.values[rows]
        axes.set(xlim=self.x[[0, -1]], ylim=self.y[[0, -1]], facecolor=_NO_VALUE)
        axes.grid(visible=False)
        axes.spines[:].set_visible(True)
        style.name_axis(axes.xaxis, across.name, across.unit, width)
        style.name_axis(axes.yaxis, up.name, up.unit, int(0.7 * width))
        self.placer = Placer(axes, (6.4, 3.8) if alone else (2.9, 2.1))

    def lines(self, values: Array, level: float) -> list[Array]:
        """Each piece runs with the higher values on its left."""
        generator = contourpy.contour_generator(self.x, self.y, values.T, line_type="Separate")
        return [np.asarray(piece) for piece in generator.lines(level)]

    def fill(self, values: Array, low: float, high: float, color: str) -> None:
        self.axes.contourf(self.x, self.y, values.T, [low, high], colors=[color], zorder=0)

    def contours(self, values: Array, levels: Array, color: str) -> bool:
        """Draw these last, since their labels take the room that is left. False if too rough."""
        traced = [self.lines(values, level) for level in levels]
        if max(map(len, traced)) > _MOST_PIECES:
            return False
        drawn = self.axes.contour(
            *(self.x, self.y, values.T, levels), colors=color, linewidths=0.6, linestyles="-"
        )
        lines = list(map(self.placer.add_line, traced))
        names = dict(zip(levels, style.PlainNumbers().format_ticks(list(levels)), strict=True))
        places = map(partial(self.placer.place, least=0.7), lines, names.values())
        if spots := list(filter(None, places)):
            self.axes.clabel(drawn, manual=spots, fmt=names, fontsize=8)
        return True


def contour_levels(values: Array) -> Array:
    """Round values that spread the lines over the map, however skewed the values are."""
    known = values[np.isfinite(values)]
    if not known.size or np.ptp(known) <= 1e-10 * abs(known).max():
        return np.empty(0)
    low, middle, high = np.quantile(known, [0, 0.5, 1])
    levels = np.asarray(ticker.MaxNLocator(10, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    marks = np.unique(np.quantile(known, [0.01, 0.05, *np.linspace(0.12, 0.97, 7)]))
    if not 0.17 < (middle - low) / (high - low) < 0.83 and len(marks) > 2:
        gaps = np.r_[np.inf, np.diff(marks), np.inf]
        steps = 10 ** np.floor(np.log10(np.minimum(gaps[:-1], gaps[1:])))
        levels = np.unique([float(f"{level:.12g}") for level in np.round(marks / steps) * steps])
    return np.extract((levels > low) & (levels < high), levels)


def design_map(
    sweep: Sweep, mark: grids.PlotMark | None, allowed: Sequence[Array | None] = (None, None)
) -> Figure:
    """`allowed` has the values of each axis that takes only some."""
    figure = style.new_figure(4.5)
    plane = Plane(figure.add_subplot(), sweep.axes)
    edges = grids.edges(sweep.boundaries, plane.kept)
    legend = _regions(plane, sweep, edges)
    legend += _allowed(plane, *allowed)
    if mark:
        at = [mark.spot.at[axis.name] for axis in sweep.axes]
        legend.insert(0, (plane.axes.plot(*at, **grids.STAR)[0], mark.name))
        plane.placer.reserve(at)
    limits = _boundaries(plane, edges)
    if goal := sweep.objective:
        values = goal.values[plane.kept]
        if len(levels := contour_levels(values)):
            name = style.labelled(style.shortened(goal.name, 44), goal.unit)
            drawn = plane.contours(values, levels, style.MUTED)
            line = Line2D([], [], color=style.MUTED, linewidth=0.6, visible=drawn)
            legend.append((line, name if drawn else f"Too rough for contours: {name}"))
    style.add_legend(figure, legend + limits, handler_map={Badged: _BadgeHandler()}, handlelength=3)
    return figure


def _allowed(plane: Plane, across: Array | None, up: Array | None) -> list[tuple[Any, str]]:
    look: dict[str, Any] = {"color": style.MUTED, "linestyle": ":", "linewidth": 0.6}
    if across is not None and up is not None:
        look |= {"linestyle": "none", "marker": ".", "markersize": 2.5}
        plane.axes.plot(*map(np.ravel, np.meshgrid(across, up)), **look)
    elif across is not None:
        plane.axes.vlines(across, *plane.y[[0, -1]], **look)
    elif up is not None:
        plane.axes.hlines(up, *plane.x[[0, -1]], **look)
    else:
        return []
    return [(Line2D([], [], **look), "Allowed values")]


def _regions(plane: Plane, sweep: Sweep, edges: list[grids.Edge]) -> list[tuple[Any, str]]:
    """Tint what can be computed, then paint out what each limit forbids."""
    columns: list[Column | Boundary] = [*filter(None, [sweep.objective]), *sweep.boundaries]
    known = np.all(
        [sweep.finished[plane.kept], *(np.isfinite(c.values[plane.kept]) for c in columns)], 0
    )
    plane.fill(np.where(known, 0, np.nan), -1, 1, style.FEASIBLE if sweep.boundaries else "white")
    met = known
    for edge in edges:
        if not edge.equality:
            plane.fill(np.where(known, edge.margin, np.nan), -np.inf, -1e-300, "white")
            met = met & (edge.margin >= 0)
    name = "Meets the inequalities" if any(edge.equality for edge in edges) else "Feasible"
    name += "" if met.any() else ": no point of the grid"
    swatches = [(style.FEASIBLE, name)] if sweep.boundaries else []
    if not known.all():
        swatches.append((_NO_VALUE, "Not computed" if sweep.stopped_by else "Cannot be computed"))
    return [(Patch(facecolor=color, edgecolor=style.FAINT), name) for color, name in swatches]


def _boundaries(plane: Plane, edges: list[grids.Edge]) -> list[tuple[Any, str]]:
    """A line gets a number and the legend its name, so any name fits and print needs no colour."""
    traced = [(edge, plane.lines(edge.margin, 0)) for edge in edges]
    nowhere = [edge for edge, pieces in traced if not pieces]
    rough = [edge for edge, pieces in traced if len(pieces) > _MOST_PIECES]
    drawn = [(edge, pieces) for edge, pieces in traced if 0 < len(pieces) <= _MOST_PIECES]
    if len(drawn) > _MOST_EDGES:  # keep those that come nearest to the feasible region
        scaled = np.array([edge.margin / np.nanstd(edge.margin) for edge, _ in drawn])
        worst = np.nan_to_num(scaled, nan=np.inf).argmin(axis=0)
        order = np.argsort(-np.bincount(worst.ravel(), minlength=len(drawn)), kind="stable")
        kept = [drawn[at] for at in sorted(order[:_MOST_EDGES])]
    else:
        kept = drawn
    lines = [plane.placer.add_line(pieces) for _, pieces in kept]
    legend: list[tuple[Any, str]] = []
    for index, ((edge, pieces), line) in enumerate(zip(kept, lines, strict=True)):
        color, name = _LINE_COLORS[index % len(_LINE_COLORS)], f"\u2009{index + 1}\u2009"
        path = np.concatenate([np.r_[piece, [[np.nan] * 2]] for piece in pieces]).T
        plane.axes.plot(*path, "--" if edge.equality else "-", color=color, linewidth=1.3, zorder=4)
        comb = patheffects.TickedStroke(spacing=7, angle=-55, length=0.7)
        for piece in [] if edge.equality or len(pieces) > 20 else pieces:
            plane.axes.plot(*piece.T, color=color, linewidth=0.6, path_effects=[comb], zorder=4)
        if spot := plane.placer.place(line, name, 0):
            plane.axes.text(*spot, name, **_badge(color))
        legend.append((Badged(name, color), edge.name))
    notes = [f"Met nowhere here: {edge.name}" for edge in nowhere]
    notes = [*notes, *(f"Too rough for a line: {edge.name}" for edge in rough)][:4]
    if left := len(traced) - len(kept) - len(notes):
        notes.append(f"Not drawn: {counted(left, 'more limit')}")
    return legend + [(Patch(visible=False), note) for note in notes]


def _badge(color: str) -> dict[str, Any]:
    ring = {
        "boxstyle": "round,pad=0.22,rounding_size=0.65",
        "facecolor": "white",
        "edgecolor": color,
    }
    return {"fontsize": 7.5, "ha": "center", "va": "center_baseline", "bbox": ring, "zorder": 6}


class Badged:
    """A numbered line, as a legend's handle."""

    def __init__(self, name: str, color: str) -> None:
        self.name, self.color = name, color


class _BadgeHandler:
    def legend_artist(self, legend: Any, handle: Badged, size: float, box: Any) -> Any:
        line = Line2D([0, box.width], [box.height / 2] * 2, color=handle.color, linewidth=1.3)
        box.add_artist(line)
        box.add_artist(Text(box.width / 2, box.height / 2, handle.name, **_badge(handle.color)))
        return line


def response_maps(swept: list[Axis], columns: list[Column]) -> Figure:
    """Shaded contours of each column, two to a row."""
    figure, panels = style.panels(len(columns), 4.2, 2.9)
    for axes, column in zip(panels, columns, strict=True):
        width = 70 if len(columns) == 1 else 36
        plane = Plane(axes, swept, alone=len(columns) == 1)
        values, title = column.values[plane.kept], style.labelled(column.name, column.unit, width)
        known = values[np.isfinite(values)]
        if len(levels := contour_levels(values)):
            bands = np.r_[known.min(), levels, known.max()]
            shades = style.shades(len(bands) - 1, 0.03, 0.55)
            axes.contourf(plane.x, plane.y, values.T, bands, colors=shades, zorder=0)
            if not plane.contours(values, levels, style.INK):
                title += f"\n{number(bands[0], 4)} to {number(bands[-1], 4)}"
        else:
            plane.fill(values * 0, -1, 1, "white")
            words = f"{number(known[0])} everywhere" if known.size else "No value anywhere"
            axes.text(0.5, 0.5, words, ha="center", transform=axes.transAxes)
        axes.set_title(title)
    return figure
