"""The figures of a sample: the effects, and a response against each variable."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harness.core.formatting import named_elements, number
from harness.reports.plots import style
from harness.results.sample import Sample

_MOST_RESPONSES, _MOST_BARS, _MOST_SCATTERS, _MOST_DOTS = 8, 12, 9, 2000
_ACROSS = 3
_DOUBTED: dict[str, Any] = {"color": "white", "edgecolor": style.MUTED, "hatch": "////"}
#: The edge and the face of each state's dots, and its name in the legend.
_DOTS = {
    "done": (style.BLUE, style.BLUE, ""),
    "infeasible": (style.MUTED, "white", "Not feasible"),
    "feasible": (style.BLUE, style.BLUE, "Feasible"),
}


def _strongest(indices: dict[str, float], most: int) -> list[str]:
    return sorted(indices, key=lambda name: -indices[name])[:most]


def effects_figure(sample: Sample) -> Figure:
    """A panel of bars for each of the first responses."""
    effects = dict(list(sample.effects.items())[:_MOST_RESPONSES])
    if not effects:
        figure = style.new_figure(1.5)
        figure.text(0.5, 0.5, "No effects were found", ha="center")
        return figure
    height = 0.9 + 0.22 * min(len(next(iter(effects.values()))), _MOST_BARS)
    figure, panels = style.panels(len(effects), height + 0.3, height)
    for axes, (response, indices) in zip(panels, effects.items(), strict=True):
        names, is_doubted = _strongest(indices, _MOST_BARS), response in sample.untrusted
        look = _DOUBTED if is_doubted else {}
        bars = axes.barh(range(len(names)), [indices[name] for name in names], 0.7, **look)
        axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=8.5)
        axes.set_yticks(range(len(names)), [style.shortened(name, 22) for name in names])
        axes.set(xlim=(0, 1.12), ylim=(len(names) - 0.4, -0.6), xticks=np.linspace(0, 1, 5))
        axes.grid(axis="y", visible=False)
        doubt = ": cannot be trusted" * is_doubted
        title = style.shortened(response, 40 - len(doubt)) + doubt
        axes.set_title(title, color=style.RED if is_doubted else style.INK)
    for axes in panels[-2:]:
        axes.set_xlabel("Total Sobol index")
    return figure


def scatter_figure(sample: Sample, response: str) -> Figure:
    points, indices = sample.points[:_MOST_DOTS], sample.effects[response]
    names = _strongest(indices, _MOST_SCATTERS)
    rows = -(-len(names) // _ACROSS)
    figure = style.new_figure(0.4 + 2 * rows)
    grid = figure.subplots(rows, min(len(names), _ACROSS), sharey=True, squeeze=False)
    values = np.array([point.responses[response] for point in points], float)
    states = np.where(np.isnan(values), "failed", [point.status for point in points])
    legend: dict[str, Any] = {}
    for axes, (name, unit, column) in zip(grid.flat, _columns(sample, names), strict=False):
        axes.set_yscale("log" if style.spans_decades(values) else "linear")
        across = _positions(axes, name, unit, column)
        for state, (edge, face, label) in _DOTS.items():
            if (chosen := states == state).any():
                [legend[label]] = axes.plot(across[chosen], values[chosen], "o", color=edge)
                legend[label].set(mfc=face, mew=0.7, ms=3.5 if len(points) < 300 else 2)
        if (failed := states == "failed").any():
            foot = {"transform": axes.get_xaxis_transform(), "clip_on": False, "color": style.RED}
            [legend["Failed"]] = axes.plot(across[failed], np.zeros(failed.sum()), "x", **foot)
        axes.set_title(f"Effect {indices[name]:.2f}", color=style.MUTED, fontsize=8.5)
    for axes in grid[:, 0]:
        style.ignore_rounding(axes)
        style.name_axis(axes.yaxis, response, sample.units.get(response, ""), 26)
    for axes in grid.flat[len(names) :]:
        axes.remove()
    style.add_legend(figure, [(dots, label) for label, dots in legend.items() if label])
    return figure


def _columns(sample: Sample, names: list[str]) -> list[tuple[str, str, list[Any]]]:
    """Of these elements of the variables: each one's name, unit and values."""
    found = {}
    for variable in sample.points[0].variables:
        rows = [named_elements(variable, p.variables[variable]) for p in sample.points[:_MOST_DOTS]]
        for name in rows[0].keys() & names:
            found[name] = name, sample.units.get(variable, ""), [row[name] for row in rows]
    return [found[name] for name in names]


def _positions(axes: Any, name: str, unit: str, column: list[Any]) -> Any:
    """Words stand side by side."""
    style.name_axis(axes.xaxis, name, unit, 26)
    if not isinstance(column[0], str | bool):
        return np.array(column, float)
    words, positions = np.unique([number(each) for each in column], return_inverse=True)
    ticks = range(0, len(words), -(-len(words) // 8))
    labels = [style.shortened(words[at], 14) for at in ticks]
    axes.set_xticks(ticks, labels, **({"rotation": 40, "ha": "right"} if len(words) > 3 else {}))
    axes.set_xlim(-0.5, len(words) - 0.5)
    return positions
