"""One design, as users see it: its values by name, and the state of each limit."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.formatting import element_names, listed
from harness.core.graph.operations import Array
from harness.deck.schema import Budget
from harness.optimize.discrete.domains import is_whole
from harness.optimize.evaluation import Derivatives, Evaluator, Meter, Point
from harness.optimize.evaluation.subproblem import MAX, MIN
from harness.optimize.local import Sampler
from harness.optimize.verdict.feasibility import UNPRINTED, tolerances
from harness.optimize.verdict.multipliers import ActiveLimits, LimitKey, Multipliers, Sensitivity
from harness.problem.formulation import Formulation
from harness.problem.known import KnownFrame
from harness.problem.values import Values
from harness.problem.variables import Variable
from harness.results.run import LimitState, Value, plain

#: Slopes that differ by less than this are one.
_SAME_SLOPE = 1e-4
_UNKNOWN, _FLAT = Sensitivity(math.nan, math.nan), Sensitivity(0.0, 0.0)
_WORDS = {MIN: "min", MAX: "max"}


class Design:
    """`tolerance` is what each constraint may miss by; `multipliers` are an optimum's."""

    def __init__(
        self,
        derivatives: Derivatives,
        x: Array,
        tolerance: Array | None = None,
        multipliers: ActiveLimits | None = None,
    ) -> None:
        self._derivatives, self._evaluator = derivatives, derivatives.evaluator
        self._formulation, self.x = derivatives.evaluator.formulation, x
        self._multipliers, self._tolerance = multipliers, tolerance

    @cached_property
    def values(self) -> Values:
        return Values(self._formulation.graph, self.x.tolist())

    @cached_property
    def slots(self) -> list[Any]:
        return self._formulation.tape.run_sparingly(self.x.tolist())

    @property
    def objective(self) -> float | None:
        value: float | None = plain(self.slots[self._formulation.goal.slot])
        return value if self._formulation.objectives else None

    def _spans(self) -> list[tuple[Variable, range]]:
        ends = np.cumsum([0, *(len(variable.start) for variable in self._formulation.variables)])
        return list(zip(self._formulation.variables, map(range, ends, ends[1:]), strict=False))

    def variables(self, *, whole: bool = True) -> dict[str, Value]:
        """By the deck's spelling. With `whole`, an integer variable's value is an int.

        Without, it is a relaxed design, in which a row of a table has no value.
        """
        found, x = {}, self._evaluator.grid.printed(self.x)
        for variable, span in self._spans():
            values = x[span].tolist()
            counts = variable.integer or self._counts_things(variable.main)
            if whole and variable.discrete and counts and all(v.is_integer() for v in values):
                values = [int(value) for value in values]
            is_relaxed = not whole and variable.main in self._row_variables
            found[variable.name] = None if is_relaxed else variable.plain(values)
        return found

    @cached_property
    def _row_variables(self) -> set[str]:
        chosen = self._formulation.scope.chosen
        return {variable for name, (variable, _) in chosen.items() if name != variable}

    def cells(self) -> dict[str, Value]:
        chosen = self._formulation.scope.chosen
        names = [name for name in chosen if name != chosen[name].variable]
        return {name: plain(self.values.get(name)) for name in names}

    def name_of(self, element: int) -> str:
        variable, span = next(pair for pair in self._spans() if element in pair[1])
        return element_names(variable.name, variable.shape)[element - span.start]

    def _counts_things(self, name: str) -> bool:
        quantity = self._formulation.scope.registry.quantities.get(name)
        return bool(quantity and quantity.whole)

    @cached_property
    def responses(self) -> dict[str, Value]:
        found: dict[str, Value] = plain(self.values)
        for name in self._formulation.counts.keys() & found.keys():
            if is_whole(found[name]):  # 1.1 * 30 is not quite 33
                found[name] = float(round(found[name]))
        return found

    def units(self) -> dict[str, str]:
        formulation = self._formulation
        names = [*self.responses, *(variable.name for variable in formulation.variables)]
        found = {name: formulation.unit_of_name(name) for name in names}
        found |= {goal.name: goal.unit for goal in formulation.objectives}
        return {name: unit for name, unit in found.items() if unit}

    def defaults(self) -> dict[str, Value]:
        quantities = self._formulation.scope.registry.quantities
        names = self._formulation.defaults()
        # A computed default is a response that may be overridden, and no assumption.
        given = [name for name in names if quantities[name].default is not None]
        stated = [name for each in self._assumed.values() for name in each]
        claims, frame = self._formulation.binding.claims, self._formulation.graph.frame
        given += [name for name in stated if quantities[name].settable and name not in claims]
        return {
            name: frame.value(name)
            if quantities[name].choices
            else self.responses.get(name, quantities[name].default)
            for name in given
        }

    @cached_property
    def _assumed(self) -> dict[str, list[str]]:
        return KnownFrame(self._formulation, self.values).assumptions()

    def assumptions(self) -> list[str]:
        waived = sorted(self._formulation.waived)
        read = self._formulation.scope.units.assumptions()
        return [*read, *self._assumed, *[f"The deck waives {listed(waived)}."] * bool(waived)]

    def impossibilities(self) -> list[str]:
        """Why quantities cannot be computed, other than for lack of an input or a method."""
        failures = self.values.failures.values()
        return list(dict.fromkeys(str(failure) for failure in failures if not failure.excusable))

    def fractions(self) -> list[str]:
        """The quantities that count things and are not whole."""
        counts = filter(self._counts_things, self.responses)
        values = {name: self.responses[name] for name in counts}
        imposed = self._formulation.counts.keys() & self._formulation.scope.registry.limits.keys()
        values |= {name: self.slots[self._formulation.counts[name]] for name in sorted(imposed)}
        return [name for name, value in values.items() if not is_whole(np.array(value)).all()]

    @cached_property
    def _sensitivities(self) -> dict[LimitKey, Sensitivity]:
        """For each side of each constraint, and of each variable by its first element."""
        if self._multipliers is None:
            return {}
        first = {element: span.start for _, span in self._spans() for element in span}
        groups: dict[LimitKey, set[LimitKey]] = {}
        for limit in self._multipliers.limits:
            whole_variable = limit._replace(position=first.get(limit.position, -1))
            groups.setdefault(whole_variable if limit.is_bound else limit, set()).add(limit)
        found = self._multipliers.sensitivities(list(groups.values()))
        steep = set()
        # A bound has no figure where the slope is infinite.
        if isinstance(self._multipliers, Multipliers) and not self._evaluator.effort.differenced:
            finite = np.isfinite(self._derivatives.exact_gradients(self.x)).all(axis=0)
            steep = {first[element] for element in np.flatnonzero(~finite).tolist()}

        def is_unknown(key: LimitKey, slopes: Sensitivity) -> bool:
            return (key.is_bound and key.position in steep) or any(map(math.isnan, slopes[:2]))

        pairs = zip(groups, found, strict=True)
        return {key: _UNKNOWN if is_unknown(key, slopes) else slopes for key, slopes in pairs}

    @cached_property
    def _outputs(self) -> Array:
        return np.append(self.read(self._evaluator.layout.slots), 0.0)

    def met_within_noise(self) -> list[str]:
        """The equalities whose values would print other than their targets."""
        constraints = self._evaluator.problem.constraints
        limits = abs(constraints.limits(self._outputs))
        point = self._evaluator.known(self.x)
        noisy = constraints.spread(self._derivatives.scatter(point)) > 0 if point else False
        off = abs(constraints.values(self._outputs)) > UNPRINTED * limits
        owners = sorted(set(constraints.owner[constraints.equal & noisy & off]))
        return [self._formulation.constraints[owner].name for owner in owners]

    def constraints(self, conflict: Collection[int] = ()) -> list[LimitState]:
        """The deck's own, then the imposed limits that are active, broken or in the conflict."""
        constraints, outputs = self._evaluator.problem.constraints, self._outputs
        with np.errstate(all="ignore"):
            values, sizes = constraints.values(outputs), constraints.spread(abs(outputs))
            tolerance = self._tolerance
            if tolerance is None:
                point = Point(self.x, outputs, responses=self.read(self._evaluator.responses))
                tolerance = tolerances(self._derivatives, constraints, point)
            tolerance = tolerance[: len(constraints)]
            broken = ~(constraints.misses(values) <= tolerance) | ~np.isfinite(values)
            touching = abs(values) <= np.maximum(tolerance, UNPRINTED * sizes)
            nearness = np.where(broken, 2, touching) + np.nan_to_num(values / sizes) / 4
        found = []
        for owner, constraint in enumerate(self._formulation.constraints):
            own = np.flatnonzero(constraints.owner == owner)
            worst = own[nearness[own].argmax()] if len(own) else None
            side = MAX if worst is None or constraints.factor[worst] > 0 else MIN
            keys = [LimitKey(False, owner, each) for each in (side, -side)]
            touched = set(np.sign(constraints.factor[own][touching[own]]).tolist())
            held = [key for key in keys if key in self._sensitivities or key.side in touched]
            state = "violated" if broken[own].any() else "active" if held else "inactive"
            if constraint.imposed and state == "inactive" and owner not in conflict:
                continue
            limits = {kind: self.read(slots) for kind, slots in constraint.limits.items()}
            entry = constraint.name, constraint.unit, constraint.shape, self.read(constraint.values)
            sides = held if state == "active" else keys[:1]
            limit = _joined([self._state(*entry, limits, state, key) for key in sides])
            reason = constraint.imposed.reason if constraint.imposed else None
            found.append(replace(limit, imposed=reason))
        return found

    def read(self, slots: list[int]) -> Array:
        return np.array([self.slots[slot] for slot in slots], dtype=float)

    def bounds(self) -> list[LimitState]:
        found = []
        for variable, span in self._spans():
            x, unit = self.x[span], self._formulation.unit_of_name(variable.main)
            if variable.labels:
                name, value, nothing = variable.name, variable.plain(x), (None, None, None)
                found.append(LimitState(name, value, *nothing, unit, "inactive", *nothing, None))
                continue
            # An end of the analysis's own range shows only where it holds the design.
            lower = np.where(x <= variable.lower, variable.lower, variable.minimum)
            upper = np.where(x >= variable.upper, variable.upper, variable.maximum)
            room = {MIN: (x - lower).min(), MAX: (upper - x).min()}
            keys = [LimitKey(True, span.start, side) for side in sorted(room, key=room.__getitem__)]
            held = [key for key in keys if room[key.side] <= 0 or key in self._sensitivities]
            limits = {"min": lower, "max": upper}
            entry = variable.name, unit, variable.shape, x, limits, "active" if held else "inactive"
            found.append(_joined([self._state(*entry, key) for key in held or keys[:1]]))
        return found

    def _state(
        self,
        name: str,
        unit: str,
        shape: tuple[int, ...],
        value: Array,
        limits: dict[str, Array],
        state: Any,
        key: LimitKey,
    ) -> LimitState:
        side = "equals" if "equals" in limits else _WORDS[key.side]
        with np.errstate(all="ignore"):
            inside = key.side * (limits.get(side, np.full(1, key.side * np.inf)) - value)
        inside = -abs(inside) if side == "equals" else inside
        margin, worst = plain(float(inside.min())), int(inside.argmin())
        slopes = _FLAT if state == "inactive" else self._sensitivities.get(key, _UNKNOWN)
        holds_nothing = self._multipliers and not key.is_bound and key not in self._sensitivities
        slopes = _FLAT if state == "active" and holds_nothing else slopes
        alike = math.isclose(slopes.up, slopes.down, rel_tol=_SAME_SLOPE, abs_tol=slopes.error or 0)
        sign = self._formulation.goal.sign if self._multipliers else 1
        # With noise or on a grid, the limit that holds a design back may be some way off.
        is_on_it = state == "active" and slopes.error is None
        shown = {kind: _limit(values.reshape(shape)) for kind, values in limits.items()}
        return LimitState(
            name=name,
            value=plain(value.reshape(shape)),
            min=shown.get("min"),
            max=shown.get("max"),
            equals=shown.get("equals"),
            unit=unit,
            state=state,
            side=None if margin is None and state == "inactive" else side,
            margin=0.0 if is_on_it else margin,
            sensitivity=plain(sign * slopes.up + 0.0),
            sensitivity_down=plain(sign * slopes.down + 0.0),
            one_sided=slopes is not _UNKNOWN and not alike,
            sensitivity_error=slopes.error,
            element=element_names(name, shape)[worst] if shape and margin is not None else None,
        )


def _joined(sides: list[LimitState]) -> LimitState:
    """A limit that is held on both sides, as the side that costs more, with the other beside it."""

    def cost(side: LimitState) -> float:
        slopes = (side.sensitivity, side.sensitivity_down)
        return min((abs(slope) for slope in slopes if slope is not None), default=0.0)

    first, *others = sorted(sides, key=cost, reverse=True)
    # A single number is on both only where they are one and the same.
    apart = others and isinstance(first.value, list) and first.min != first.max
    return replace(first, other_side=others[0]) if apart else first


def _limit(values: Array) -> Value:
    """One number if every element has the same limit."""
    return plain(values.flat[0] if (values == values.flat[0]).all() else values)


def seeded_designs(formulation: Formulation, count: int) -> list[dict[str, Value]]:
    """The further starts that `starts` would use, as values of the deck's variables."""
    derivatives = Derivatives(Evaluator(formulation, Meter(Budget())))
    with np.errstate(all="ignore"):
        starts = Sampler(derivatives).sobol(count, formulation.deck.seed)
    return [Design(derivatives, x).variables() for x in starts]
