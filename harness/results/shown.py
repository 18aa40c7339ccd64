"""A result with each value in the unit that its user typed, for all that people read."""

import decimal
from dataclasses import replace
from typing import Any, TypeVar

from harness.core.formatting import number
from harness.core.units.display import shown_step, shown_unit, shown_value
from harness.results.run import (
    Fit,
    LimitState,
    Optimum,
    RankedDesign,
    Relaxed,
    Remedy,
    Result,
    Value,
)
from harness.results.snapshot import Snapshot
from harness.results.uncertainty import Histogram, UncertainInput, Uncertainty

_Scored = TypeVar("_Scored", Result, Relaxed, Optimum, RankedDesign)


def shown_result(result: Result) -> Result:
    """Showing it again changes nothing, and neither does showing that of an inch or metric deck."""
    units, relaxed, search, proof = result.units, result.relaxed, result.search, result.proof
    goal = units.get(result.objective_name, "")

    def scored(entry: _Scored) -> _Scored:
        objective, variables = shown_value(entry.objective, goal), entry.variables
        return replace(entry, objective=objective, variables=shown_values(variables, units))

    return replace(
        scored(result),
        start=shown_values(result.start, units),
        start_objective=shown_value(result.start_objective, goal),
        constraints=[_limit(limit, goal) for limit in result.constraints],
        bounds=[_limit(bound, goal) for bound in result.bounds],
        relaxed=relaxed and scored(relaxed),
        search=search and replace(search, cost=shown_step(search.cost, goal)),
        proof=proof and replace(proof, bound=shown_value(proof.bound, goal)),
        optima=list(map(scored, result.optima)),
        candidates=list(map(scored, result.candidates)),
        remedies=list(map(_remedy, result.remedies)),
        responses=shown_values(result.responses, units),
        cells=shown_values(result.cells, units),
        defaults=shown_values(result.defaults, units),
        fit=result.fit and _fit(result.fit, units),
        uncertainty=result.uncertainty and _uncertainty(result.uncertainty, goal),
        units=shown_units(units),
        history=[replace(s, objective=shown_value(s.objective, goal)) for s in result.history],
    )


def shown_snapshot(snapshot: Snapshot) -> Snapshot:
    units = snapshot.units
    return replace(
        snapshot,
        variables=shown_values(snapshot.variables, units),
        objectives=shown_values(snapshot.objectives, units),
        responses=shown_values(snapshot.responses, units),
        constraints=[_limit(limit, "") for limit in snapshot.constraints],
        defaults=shown_values(snapshot.defaults, units),
        uncertainty=snapshot.uncertainty and _uncertainty(snapshot.uncertainty, ""),
        units=shown_units(units),
    )


def shown_values(values: dict[str, Value], units: dict[str, str]) -> dict[str, Value]:
    return {name: shown_value(value, units.get(name, "")) for name, value in values.items()}


def shown_units(units: dict[str, str]) -> dict[str, str]:
    return {name: shown_unit(unit) for name, unit in units.items()}


def _limit(limit: LimitState, goal: str) -> LimitState:
    unit = limit.unit
    return replace(
        limit,
        **{key: shown_value(limit[key], unit) for key in ("value", "min", "max", "equals")},
        unit=shown_unit(unit),
        **{key: shown_step(limit[key], unit) for key in ("margin", "worst_margin", "sd")},
        sensitivity=shown_step(limit.sensitivity, goal, per=unit),
        sensitivity_down=shown_step(limit.sensitivity_down, goal, per=unit),
        sensitivity_error=shown_step(limit.sensitivity_error, goal, per=unit),
        other_side=limit.other_side and _limit(limit.other_side, goal),
    )


def _fit(fit: Fit, units: dict[str, str]) -> Fit:
    def steps(error: Value, unit: str) -> Value:
        return (
            [steps(e, unit) for e in error] if isinstance(error, list) else shown_step(error, unit)
        )

    return replace(
        fit,
        standard_errors={n: steps(e, units.get(n, "")) for n, e in fit.standard_errors.items()},
        intervals=shown_values(fit.intervals, units),
        residual_sd=shown_step(fit.residual_sd, fit.sets[0].unit),
        sets=[
            replace(s, residual_sd=shown_step(s.residual_sd, s.unit), unit=shown_unit(s.unit))
            for s in fit.sets
        ],
    )


def _uncertainty(found: Uncertainty, goal: str) -> Uncertainty:
    def scatter(each: UncertainInput) -> UncertainInput:
        sd, tolerance = (shown_step(step, each.unit) for step in (each.sd, each.tolerance))
        mean, worth = shown_value(each.mean, each.unit), shown_step(each.worth, goal)
        unit = shown_unit(each.unit)
        return replace(each, mean=mean, sd=sd, tolerance=tolerance, unit=unit, worth=worth)

    def histogram(each: Histogram) -> Histogram:
        shown: Any = shown_step if each.of_margin else shown_value
        low, high, *edges = (shown(value, each.unit) for value in (each.min, each.max, *each.edges))
        return replace(each, unit=shown_unit(each.unit), edges=edges, min=low, max=high)

    return replace(
        found,
        inputs=list(map(scatter, found.inputs)),
        histograms=list(map(histogram, found.histograms)),
        nominal_objective=shown_value(found.nominal_objective, goal),
        cost=shown_step(found.cost, goal),
    )


def _remedy(remedy: Remedy) -> Remedy:
    limit, needed = (shown_value(value, remedy.unit) for value in (remedy.limit, remedy.needed))
    return replace(remedy, limit=limit, needed=needed, unit=shown_unit(remedy.unit))


def needed_limit(remedy: Remedy) -> str:
    """Rounded so that it is enough when it is typed into the deck."""
    exact = number(remedy.needed, 12)
    if remedy.side != "equals":
        rounding = decimal.ROUND_CEILING if remedy.side == "max" else decimal.ROUND_FLOOR
        for digits in range(6, 12):
            rounded = float(decimal.Context(digits, rounding).create_decimal(exact))
            if abs(rounded - remedy.needed) <= abs(remedy.limit - remedy.needed) / 10:
                return number(rounded, digits)
    return exact
