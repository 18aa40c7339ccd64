"""The figures of one run: its convergence, and its vectors."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from harness.reports.plots import style
from harness.results.run import Iterate, LimitState, Result

#: A miss below this share of a limit is a rounding error.
MET = 1e-6


def draw_history(axes: Any, history: list[Iterate], values: Any, **look: Any) -> Any:
    """A value for each step, marked hollow where a limit is broken. Returns the line."""
    spent, _, miss = _columns(history)
    line = axes.plot(spent, values, **{"linewidth": 1.3, "marker": "o", **look})[0]
    line.set_markevery(1 + len(spent) // 60)
    broken = (miss > MET) & (np.arange(len(spent)) % (1 + len(spent) // 60) == 0)
    hollow = {"color": line.get_color(), "marker": line.get_marker(), "markerfacecolor": "white"}
    axes.plot(spent[broken], values[broken], linestyle="none", **hollow)
    return line


def hollow_entry(axes: Any, histories: list[list[Iterate]]) -> list[tuple[Any, str]]:
    if not any(step.violation > MET for history in histories for step in history):
        return []
    return [(axes.plot([], [], "o", color=style.MUTED, mfc="white")[0], "Breaks a limit")]


def _columns(history: list[Iterate]) -> Any:
    return np.array([(s.evaluations, s.objective, s.violation) for s in history], dtype=float).T


def count_axis(axis: Any, name: str) -> None:
    style.name_axis(axis, name)
    if axis.get_scale() == "linear":
        axis.get_major_locator().set_params(integer=True)


def convergence(result: Result) -> Figure:
    spent, goal, miss = _columns(result.history)
    broken = bool((miss > MET).any())
    figure = style.new_figure(3.7 if broken else 2.6)
    grid = figure.subplots(
        1 + broken, sharex=True, squeeze=False, height_ratios=[2, 1][: 1 + broken]
    )
    top, bottom = grid[0, 0], grid[-1, 0]
    top.set_yscale("log" if style.spans_decades(goal) else "linear")
    top.set_xscale("log" if style.spans_decades(spent, 15) else "linear")
    draw_history(top, result.history, goal)
    style.name_values(top, result.objective_name, result.units.get(result.objective_name, ""))
    if broken:
        bottom.plot(spent, 100 * miss, color=style.RED, linewidth=1.3)
        bottom.set_yscale("symlog", linthresh=0.01, linscale=0.7)
        bottom.set_ylim(bottom=-0.002)
        style.name_axis(bottom.yaxis, "")
        bottom.yaxis.get_major_locator().set_params(numticks=4)
        bottom.yaxis.set_minor_locator(ticker.NullLocator())
        bottom.set_title("Worst miss of a limit (%)")
    count_axis(bottom.xaxis, "Evaluations")
    style.add_legend(figure, hollow_entry(top, [result.history]))
    return figure


def profiles(result: Result, vectors: list[LimitState]) -> Figure:
    """Vector variables and constraints, element by element, between their limits."""
    figure, panels = style.panels(len(vectors), 2.8, 2.2)
    legend: dict[str, Any] = {}
    for axes, vector in zip(panels, vectors, strict=True):
        values = np.array(vector.value, dtype=float).ravel()
        at, dot = np.arange(len(values)), "o" if len(values) <= 40 else ""
        legend["Final"] = axes.plot(at, values, marker=dot, zorder=3)[0]
        if any(vector is bound for bound in result.bounds):
            start = np.ravel(result.start[vector.name])
            legend["Start"] = axes.plot(at, start, ":", color=style.MUTED, linewidth=1.1)[0]
        for limit in (vector.min, vector.max, vector.equals):
            level = np.broadcast_to(np.array(limit, dtype=float).ravel(), values.shape)
            if style.in_sight(level, values):
                legend["Limit"] = axes.plot(at, level, "--", color=style.RED, linewidth=1)[0]
        style.ignore_rounding(axes)
        count_axis(axes.xaxis, "Element")
        style.name_axis(axes.yaxis, "", "", 36)
        axes.set_title(style.labelled(vector.name, vector.unit, 70 if len(vectors) == 1 else 36))
    style.add_legend(figure, [(handle, name) for name, handle in legend.items()])
    return figure
