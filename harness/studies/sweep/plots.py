"""Choosing the figures of a sweep, whatever its number of axes."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from harness.core.errors import DeckError
from harness.core.formatting import counted, listed, number, with_unit
from harness.reports.plots import curves, grids, maps
from harness.results.sweep import Axis, Boundary, Column, OptimizedSweep, Spot, Sweep

_MAPS_IN_A_FIGURE, _MOST_HELD = 6, 4


class Chart(NamedTuple):
    heading: str
    draw: Callable[[], Figure]
    caption: str
    #: What must be said even where the figure stands alone.
    caveat: str


class _Slice:
    """The first two axes that vary. The others are held at the best point, or at their middle."""

    def __init__(self, axes: list[Axis], best: Spot | None) -> None:
        varying = [at for at, axis in enumerate(axes) if np.ptp(axis.values) > 0][:2] or [0]
        self.axes = [axes[at] for at in varying]
        cuts: list[Any] = [slice(None)] * len(axes)
        held = []
        for at, axis in enumerate(axes):
            if at not in varying:
                target = best.at[axis.name] if best else np.median(axis.values)
                cuts[at] = int(np.argmin(abs(axis.values - target)))
                held.append(f"{axis.name} = {with_unit(axis.values[cuts[at]], axis.unit)}")
        self._cuts = tuple(cuts)
        self.note = f"This is the slice at {listed(held)}." if held else ""

    def of(self, values: Any) -> Any:
        return values[self._cuts] if np.ndim(values) else values

    def column(self, column: Column) -> Column:
        return Column(column.name, column.unit, self.of(column.values))

    def sweep(self, whole: Sweep) -> Sweep:
        return dataclasses.replace(
            whole,
            axes=self.axes,
            responses=list(map(self.column, whole.responses)),
            objective=whole.objective and self.column(whole.objective),
            boundaries=[
                Boundary(b.name, b.unit, b.side, self.of(b.values), self.of(b.limit))
                for b in whole.boundaries
            ],
            feasible=self.of(whole.feasible),
            failed=self.of(whole.failed),
            finished=self.of(whole.finished),
            optimum=None if self.note else whole.optimum,  # it need not lie in this slice
        )


def span(axis: Axis) -> str:
    last = with_unit(axis.values[-1], axis.unit)
    if len(axis.values) == 1:
        return last
    return f"{number(axis.values[0])} to {last}, {counted(len(axis.values), 'value')}"


def _first(columns: list[Column]) -> str:
    most = curves.MOST_PANELS
    return f"These are the first {most} of {len(columns)}." if len(columns) > most else ""


def _held(sweep: Sweep) -> str:
    held = sweep.held_in_words()
    if len(held) > _MOST_HELD:
        return "The other variables are at their starts."
    return f"With {listed(held)}." if held else ""


def _maps(heading: str, cut: _Slice, columns: list[Column], caveat: str, most: int) -> list[Chart]:
    shown, caption = columns[: curves.MOST_PANELS], "Darker is higher, and grey has no value."
    if most < len(shown) <= most + 2:  # no figure of one stray map
        most -= 2
    groups = [shown[first : first + most] for first in range(0, len(shown), most)]
    caveat = f"{caveat} {_first(columns)}"
    return [
        Chart(heading, partial(maps.response_maps, cut.axes, g), caption, caveat) for g in groups
    ]


def charts(study: Sweep | OptimizedSweep, most_maps: int = _MAPS_IN_A_FIGURE) -> list[Chart]:
    """A design map comes first, if there is one."""
    if isinstance(study, OptimizedSweep):
        return _optimized_charts(study, most_maps)
    cut = _Slice(study.axes, study.best)
    sweep, caveat = cut.sweep(study), f"{cut.note} {_held(study)}"
    mark = grids.mark_of(sweep)
    if not sweep.responses:
        return []
    if len(cut.axes) == 1:
        draw = partial(curves.sweep_curves, sweep, mark)
        return [Chart("Curves", draw, "", f"{caveat} {_first(sweep.responses)}")]
    found = _maps("Responses", cut, sweep.responses, caveat, most_maps)
    if sweep.objective or sweep.boundaries:
        draw = partial(maps.design_map, sweep, mark)
        found.insert(0, Chart("Design map", draw, maps.HOW_TO_READ, caveat))
    return found


def _optimized_charts(study: OptimizedSweep, most_maps: int) -> list[Chart]:
    cut = _Slice(study.axes, None)
    every = {c.name: c for c in (study.objective, *study.variables, *study.responses)}
    columns = [
        Column(column.name, column.unit, cut.of(np.where(study.feasible, column.values, np.nan)))
        for column in every.values()
    ]
    caveat = f"The best feasible design found at each point. {cut.note}"
    if len(cut.axes) == 2:
        return _maps("Optima", cut, columns, caveat, most_maps)
    feasible = None if study.feasible.all() else cut.of(study.feasible)
    draw = partial(curves.curves, cut.axes[0], columns[: curves.MOST_PANELS], feasible)
    return [Chart("Optima", draw, "", f"{caveat} {_first(columns)}")]


def main_figure(study: Sweep | OptimizedSweep) -> Figure:
    """With responses that were chosen, the maps of those. Else the design map."""
    if isinstance(study, OptimizedSweep) and not study.chosen:
        study = dataclasses.replace(study, responses=[])
    found = charts(study, curves.MOST_PANELS)
    if not found:
        cause = "no quantity changes over this sweep, so there is nothing to draw"
        raise DeckError.at("plot", f"{cause}. Name one with `show`.")
    chart = found[-1 if study.chosen else 0]
    figure = chart.draw()
    figure.suptitle(chart.caveat)
    return figure
