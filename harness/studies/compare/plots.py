"""The figures of a comparison of strategies."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harness.core.graph.operations import Array
from harness.reports.plots import runs, style
from harness.results.comparison import Comparison, Contest, Trial

#: Each cost of a trial: its name, and the least that is told from zero.
_COSTS = {"evaluations": ("Evaluations", 1), "seconds": ("Time", 1e-3)}


def convergence(contest: Contest) -> Figure:
    """Each strategy's objective from the deck's own start, and how far that is from the best."""
    figure = style.new_figure(4.4)
    top, bottom = figure.subplots(2, sharex=True)
    drawn = {
        index: entry.result.history
        for index, entry in enumerate(contest.entries)
        if entry.result and entry.result.history
    }
    legend = []
    for index, history in drawn.items():
        look = style.series(index) | {"marker": style.marker(index)}
        goals = np.array([step.objective for step in history], dtype=float)
        legend.append(
            (runs.draw_history(top, history, goals, **look), contest.entries[index].strategy)
        )
        if contest.best is not None:
            # Where the best is zero, the start gives the scale.
            size = abs(contest.best) if abs(contest.best) > 1e-8 * abs(goals[0]) else abs(goals[0])
            gap = np.maximum(abs(goals - contest.best) / (size or 1), 1e-10)
            runs.draw_history(bottom, history, gap, **look)
    steps = [step for history in drawn.values() for step in history]
    if not steps:
        top.text(0.5, 0.5, "No strategy took a step", ha="center", transform=top.transAxes)
    top.set_yscale("log" if style.spans_decades([step.objective for step in steps]) else "linear")
    if style.spans_decades([step.evaluations for step in steps], 15):
        top.set_xscale("log")
    top.set_title(style.labelled(contest.objective_name, contest.unit))
    if contest.best is None:
        bottom.remove()
        top.set_subplotspec(figure.add_gridspec()[0])
        top.tick_params(labelbottom=True)
    else:
        bottom.set(yscale="log", title="Relative distance from the best feasible value")
    for axes in figure.axes:
        style.name_axis(axes.yaxis, "")
    runs.count_axis(figure.axes[-1].xaxis, "Evaluations")
    style.add_legend(figure, legend + runs.hollow_entry(top, list(drawn.values())), handlelength=3)
    return figure


def _costs(comparison: Comparison, cost: Callable[[Trial], float]) -> tuple[list[int], Array]:
    """The strategies' positions, and a row of their costs for each deck and start. A failure's is
    infinite."""
    by_strategy = {
        index: [trial for deck in comparison.decks for trial in deck.entries[index].trials]
        for index in range(len(comparison.strategies))
    }
    # A strategy that is not installed has not lost, nor has one that Ctrl-C kept from running.
    present = {
        index: trials for index, trials in by_strategy.items() if any(trial.ran for trial in trials)
    }
    problems = [
        [cost(trial) if trial.success else np.inf for trial in rivals]
        for rivals in zip(*present.values(), strict=True)
        if all(trial.status != "not run" for trial in rivals)
    ]
    return list(present) if problems else [], np.array(problems or [[]], dtype=float)


def performance_ratios(comparison: Comparison, cost: str) -> dict[int, Array]:
    """Dolan and Moré's r, by the strategy's position: each cost over the least of a success."""
    present, costs = _costs(comparison, lambda trial: max(getattr(trial, cost), _COSTS[cost][1]))
    least = costs.min(axis=1, keepdims=True, initial=np.inf)
    return dict(zip(present, (costs / np.where(np.isfinite(least), least, 1)).T, strict=True))


def calls_to_solve(comparison: Comparison, *, in_gradients: bool) -> dict[int, Array]:
    """Moré and Wild's t; or that over n + 1, the cost of one gradient by differences."""

    def cost(trial: Trial) -> float:
        size = sum(np.size(value) for value in trial.variables.values())
        return (trial.solved_after or trial.evaluations) / (size + 1 if in_gradients else 1)

    present, costs = _costs(comparison, cost)
    return dict(zip(present, costs.T, strict=True))


def performance_profiles(comparison: Comparison) -> Figure:
    ratios = {name: performance_ratios(comparison, cost) for cost, (name, _) in _COSTS.items()}
    return _profiles(
        comparison, [(n, "Factor over the cheapest strategy", r) for n, r in ratios.items()]
    )


def data_profiles(comparison: Comparison) -> Figure:
    calls, gradients = (calls_to_solve(comparison, in_gradients=each) for each in (False, True))
    by_size = "For the problem's size", "Evaluations / (variables + 1)", gradients
    return _profiles(comparison, [("As counted", "Evaluations", calls), by_size])


def _profiles(comparison: Comparison, views: list[tuple[str, str, dict[int, Array]]]) -> Figure:
    """Each view has a title, a name for its costs, and each strategy's cost on each problem."""
    figure, panels = style.panels(len(views), 0, 3.3)
    legend: dict[int, tuple[Any, str]] = {}
    for axes, (title, name, by_strategy) in zip(panels, views, strict=True):
        solved = {index: np.sort(r[np.isfinite(r)]) for index, r in by_strategy.items()}
        every = np.concatenate([[1.0], *solved.values()])
        first, end = every.min(), 1.3 * max(1.6, every.max())
        for index, costs in solved.items():
            steps = np.unique(np.r_[first, costs, end])
            shares = 100 * np.searchsorted(costs, steps, "right") / len(by_strategy[index])
            line = axes.step(steps, shares, where="post", clip_on=False, **style.series(index))[0]
            legend[index] = line, comparison.strategies[index]
        axes.set(xscale="log", xlim=(first, end), ylim=(0, 102), title=title)
        style.name_axis(axes.xaxis, name)
    panels[0].set_ylabel("Problems solved (%)")
    style.add_legend(figure, list(legend.values()), handlelength=3)
    return figure


def main_figure(comparison: Comparison) -> Figure:
    several = len(comparison.decks) > 1
    return performance_profiles(comparison) if several else convergence(comparison.decks[0])
