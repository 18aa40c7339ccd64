"""What a formulation asks about units, whatever the deck's system."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from harness.core import units
from harness.core.errors import quoted
from harness.core.formatting import with_unit
from harness.core.units import temperatures
from harness.core.units.spelling import is_level
from harness.core.units.temperatures import SHIFTED, Kind, scale_of
from harness.deck.expressions import Expression
from harness.problem.scope import Formula, Scope
from harness.problem.units.factors import Factors
from harness.problem.units.shifts import Shifts, lone_name


class Limited(NamedTuple):
    """A constraint as the deck has it."""

    formula: Formula
    #: Those of its limits that are expressions of names.
    formulas: list[Formula]
    #: Those that are numbers, each with its unit, which may be empty.
    numbers: list[tuple[float, str]]
    #: The least of its values at the start; NaN where that cannot be computed.
    at_start: Callable[[], float]
    #: How a message ties it to one of its formulas.
    verb: str = "is limited by"

    @property
    def is_converted(self) -> bool:
        """Whether each of its limits carries a unit."""
        return not self.formulas and all(written for _, written in self.numbers)


class DeckUnits(ABC):
    def __init__(self, scope: Scope) -> None:
        self.scope, self.notes = scope, scope.units.notes

    @cached_property
    def shifts(self) -> Shifts:
        return Shifts(self.scope)

    @cached_property
    def factors(self) -> Factors:
        return Factors(self.scope)

    @abstractmethod
    def of(self, expression: Expression) -> str:
        """The unit of its numbers. Empty for a plain number, and where it cannot be told."""

    def has_unit(self, expression: Expression) -> bool:
        """Whether its names alone give it a unit."""
        return bool(self.of(expression))

    def of_name(self, name: str) -> str:
        return self.of(Expression.of_name(name))

    def of_constraint(self, expression: Expression) -> str:
        return self.of(expression)

    def of_axis(self, expression: Expression, unit: str, written: str) -> str:
        """Its `unit`, for a sweep whose ends are typed in `written`."""
        return unit

    def for_drawing(self, declared: str) -> tuple[str, units.Conversion]:
        """The unit in which to show what an analysis draws, and the conversion to it."""
        return units.in_system(declared, self.scope.system)

    def limit(self, expression: Expression, value: float, written: str) -> float:
        """A limit of the expression, in the unit of its numbers. `written` may be empty."""
        known = self.scope.units.opaque or all(map(self.scope.knows, expression.names))
        if not known or not expression.text or not math.isfinite(value):
            return value
        main = self.scope.registry.main_name(lone_name(expression)) or ""
        if self.scope.units.has_unit(main):
            return self.scope.units.convert(main, value, written)
        return self._limit(expression, value, written)

    @abstractmethod
    def _limit(self, expression: Expression, value: float, written: str) -> float: ...

    def _temperature_limit(
        self, expression: Expression, value: float, written: str, unit: str, kind: Kind | None
    ) -> float:
        """`unit` is the scale of the expression's numbers, and `kind` is what they are."""
        temperatures.check_stated_level(written, kind)
        step = units.convert(value, written, unit, difference=True)
        if kind == "difference" or scale_of(written).startswith("delta_"):
            return step
        level, name = units.convert(value, written, unit), lone_name(expression)
        if kind == "level" or level == step or is_level(written):
            return level
        given = f"{value:g} {written}"
        # In an si deck, the response's value at the start shows later whether this was right.
        is_response = self.scope.units.opaque and name and name not in self.scope.formulas
        is_likely = self.scope.system == "si" or temperatures.names_level(name, places=True)
        is_likely = is_likely and not temperatures.hints_difference(name)
        is_likely = is_likely and not temperatures.names_other(name)
        if is_response and is_likely and scale_of(written) in SHIFTED:
            self.notes.append(
                f"The limit {given} on {quoted(name)} was taken as the temperature"
                f" {with_unit(level, unit)}. {temperatures.either_unit(written)}"
            )
            return level
        remedy = "Write the one that you mean."
        if scale_of(written) in SHIFTED:
            remedy = temperatures.either_unit(written)
        elif unit in SHIFTED:
            remedy = "Write the limit bare, in the unit that the expression has."
        readings = with_unit(level, unit), with_unit(step, unit)
        raise temperatures.two_readings(given, *readings, remedy)
