"""The figures of a trade-off front."""

import itertools
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.core.graph.operations import Array
from harness.reports.plots import curves, style
from harness.results.front import Front, Goal
from harness.results.sweep import Axis, Column

_BETTER = {"minimize": "less is better", "maximize": "more is better"}


def _values(front: Front, goal: Goal) -> Array:
    return np.array([point.objectives[goal.name] for point in front.points], dtype=float)


def _name(axis: Any, goal: Goal, width: int) -> None:
    style.name_axis(axis, goal.name, goal.unit, width)
    joint = ", " if len(axis.get_label_text()) + 16 < width else "\n"
    axis.set_label_text(axis.get_label_text() + joint + _BETTER[goal.sense])


def front_figure(front: Front) -> Figure:
    """The points are not joined, since a front may have gaps."""
    pairs = list(itertools.combinations(front.objectives[:3], 2))
    spatial = len(pairs) > 1 and bool(front.points)
    figure, panels = style.panels(4 if spatial else 1, 4, 3)
    proven = np.array([point.status == "optimal" for point in front.points], dtype=bool)
    for axes, (across, up) in zip(panels, pairs, strict=False):
        x, y = _values(front, across), _values(front, up)
        _name(axes.xaxis, across, 36 if spatial else 80)
        _name(axes.yaxis, up, 28 if spatial else 50)
        _dots(axes, front, (x, y), proven)
    if spatial:
        _in_space(figure, panels[3], front, proven)
    elif front.points:
        _number(panels[0], x, y)
    else:
        panels[0].set(xticks=[], yticks=[])
        panels[0].text(0.5, 0.5, "No feasible design", ha="center", transform=panels[0].transAxes)
    if not proven.all():
        square = Line2D([], [], linestyle="none", marker="s", color=style.MUTED)
        style.add_legend(figure, [(square, "Feasible, but not shown to be optimal")])
    return figure


def _dots(axes: Any, front: Front, coordinates: tuple[Array, ...], proven: Any) -> Any:
    """A third objective gives the colour. Returns something that a colour bar can describe."""
    for chosen, shape in ((~proven, "s"), (proven, "o")):
        look: dict[str, Any] = {"color": style.BLUE}
        if len(front.objectives) > 2 and front.points:
            third = _values(front, front.objectives[2])
            look = {"c": third[chosen], "vmin": third.min(), "vmax": third.max(), "cmap": "viridis"}
        points = (values[chosen] for values in coordinates)
        dots = axes.scatter(*points, s=30, marker=shape, edgecolors="white", linewidths=0.4, **look)
    return dots


def _number(axes: Any, x: Array, y: Array) -> None:
    """Each point's row in the table, where there is room."""
    axes.margins(0.07)
    axes.autoscale_view()
    spots = axes.transLimits.transform(np.column_stack([x, y]))
    rising = (x[-1] - x[0]) * (y[-1] - y[0]) > 0
    taken = [spots[0], spots[-1]]
    for index, spot in enumerate(spots):
        if index in (0, len(spots) - 1) or np.hypot(*(taken - spot).T).min() > 0.06:
            taken.append(spot)
            side = {"xytext": (-4 if rising else 4, 4), "ha": "right" if rising else "left"}
            look = {"textcoords": "offset points", "fontsize": 8, "color": style.MUTED}
            axes.annotate(str(index + 1), (x[index], y[index]), **side, **look)


def _in_space(figure: Figure, place: Any, front: Front, proven: Any) -> None:
    axes: Any = figure.add_subplot(place.get_subplotspec(), projection="3d")
    place.remove()
    goals = front.objectives[:3]
    dots = _dots(axes, front, tuple(_values(front, goal) for goal in goals), proven)
    dots.set_depthshade(False)
    axes.set_box_aspect(None, zoom=0.88)
    axes.view_init(24, 40)
    axes.zaxis.set_rotate_label(False)
    axes.zaxis.label.set_rotation(90)
    # The flat views beside it have the scales.
    for axis, goal in zip((axes.xaxis, axes.yaxis, axes.zaxis), goals, strict=True):
        axis.set(
            ticklabels=[], label_text=style.labelled(style.shortened(goal.name, 18), goal.unit)
        )
        axis.label.set_fontsize(8.5)
        axis.labelpad = -11
        axis.set_pane_color("white")
    bar = figure.colorbar(dots, ax=figure.axes, shrink=0.5, aspect=25, pad=0.02)
    style.name_axis(bar.ax.yaxis, goals[2].name, goals[2].unit, 50)


def variables_along(front: Front) -> list[Column]:
    """The variables that are single numbers."""
    names = [
        n for n, value in front.points[0].variables.items() if not isinstance(value, list | str)
    ]
    return [
        Column(
            name,
            front.units.get(name, ""),
            np.array([p.variables[name] for p in front.points], float),
        )
        for name in names[: curves.MOST_PANELS]
    ]


def variables_figure(front: Front) -> Figure:
    first = front.objectives[0]
    return curves.curves(
        Axis(first.name, first.unit, _values(front, first)), variables_along(front)
    )
