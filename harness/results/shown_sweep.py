"""A sweep with each value in the unit that its user typed, for all that people read."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from harness.core.units.display import Unit, shown_unit, shown_value
from harness.results.shown import shown_units, shown_values
from harness.results.sweep import Axis, Boundary, Column, OptimizedSweep, Spot, Sweep

_Series = TypeVar("_Series", Axis, Column, Boundary)
_Grid = TypeVar("_Grid", Sweep, OptimizedSweep)


def _series(series: _Series) -> _Series:
    return replace(
        series, unit=shown_unit(series.unit), values=shown_value(series.values, series.unit)
    )


def shown_sweep(sweep: Sweep) -> Sweep:
    # A name has one unit throughout, so that its curve, its limit and its axis can share a plot.
    units = {each.name: each.unit for each in sweep.boundaries}
    units |= {each.name: each.unit for each in sweep.responses}
    units |= {axis.name: axis.unit for axis in sweep.axes}
    objective = sweep.objective
    goal = units.get(objective.name, objective.unit) if objective else ""

    def series(each: _Series) -> _Series:
        return _series(replace(each, unit=units.get(each.name, each.unit)))

    def boundary(each: Boundary) -> Boundary:
        if not isinstance(units[each.name], Unit):
            return each
        shown = replace(series(each), limit=shown_value(each.limit, units[each.name]))
        vars(shown)["broken"] = each.broken  # judged on the deck's numbers, as feasibility was
        return shown

    def spot(each: Spot | None) -> Spot | None:
        return each and Spot(shown_values(each.at, units), shown_value(each.objective, goal))

    return replace(
        sweep,
        axes=list(map(series, sweep.axes)),
        responses=list(map(series, sweep.responses)),
        objective=objective and series(objective),
        boundaries=list(map(boundary, sweep.boundaries)),
        held=shown_values(sweep.held, sweep.held_units),
        held_units=shown_units(sweep.held_units),
        best=spot(sweep.best),
        optimum=spot(sweep.optimum),
    )


def shown_optimized(sweep: OptimizedSweep) -> OptimizedSweep:
    units = {axis.name: axis.unit for axis in sweep.axes}
    return replace(
        sweep,
        axes=list(map(_series, sweep.axes)),
        objective=_series(sweep.objective),
        variables=list(map(_series, sweep.variables)),
        responses=list(map(_series, sweep.responses)),
        cases=[replace(case, at=shown_values(case.at, units)) for case in sweep.cases],
    )


def in_order(sweep: _Grid) -> _Grid:
    """With the values of each axis in order, as curves and maps need them."""
    steps = [np.diff(axis.values) for axis in sweep.axes]
    if all((each >= 0).all() or (each <= 0).all() for each in steps):
        return sweep
    orders = [np.argsort(axis.values, kind="stable") for axis in sweep.axes]
    positions = np.arange(sweep.feasible.size).reshape(sweep.feasible.shape)[np.ix_(*orders)]

    def moved(each: Any) -> Any:
        if isinstance(each, Axis):
            return replace(each, values=np.sort(each.values))
        if isinstance(each, Column | Boundary | Sweep | OptimizedSweep):
            return replace(each, **{f.name: moved(getattr(each, f.name)) for f in fields(each)})
        if isinstance(each, list):
            return list(map(moved, each))
        return each.ravel()[positions] if isinstance(each, np.ndarray) and each.ndim else each

    ordered: _Grid = moved(sweep)
    if isinstance(ordered, OptimizedSweep):
        return replace(ordered, cases=[ordered.cases[at] for at in positions.flat])
    return ordered
