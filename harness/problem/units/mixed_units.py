"""The units of an inch or a metric deck, or of one in its analysis's own units.

These are not coherent, and expressions work on the numbers as the deck shows them. So a value can
have two readings. Where they differ and the deck does not show which is meant, it is refused.
"""

import contextlib
import math
from functools import cached_property

from harness.core import units
from harness.core.errors import DeckError, quoted
from harness.core.units.powers import UNKNOWN, powers
from harness.core.units.si import si_unit
from harness.core.units.spelling import AmbiguousUnitError, has_radians
from harness.core.units.systems import system_unit
from harness.core.units.temperatures import ABSOLUTE, SHIFTED, scale_of
from harness.deck.expressions import Expression
from harness.problem.name_units import REWRITE
from harness.problem.scope import Scope
from harness.problem.units.deck_units import DeckUnits
from harness.problem.units.dimensions import Dimensions
from harness.problem.units.shifts import lone_name


class MixedUnits(DeckUnits):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self.sure = Dimensions(scope, sure=True)

    @cached_property
    def likely(self) -> Dimensions:
        return Dimensions(self.scope, sure=False)

    @cached_property
    def _plain(self) -> Dimensions:
        return Dimensions(self.scope, sure=False, bare_is_plain=True)

    def of(self, expression: Expression) -> str:
        return self.sure.of(expression).replace(UNKNOWN, "")

    def _limit(self, expression: Expression, value: float, written: str) -> float:
        if not written:
            return value
        unit = self.likely.of(expression) if expression.names else UNKNOWN
        is_known = unit != UNKNOWN
        if scale_of(written) and (scale_of(unit) or not is_known):
            self.scope.units.scales.add(scale_of(written))
            return self._on_scale(expression, value, written, unit)
        if not is_known:
            return self._in_system_unit(expression, value, written)
        try:
            converted = units.convert(value, written, unit, difference=bool(scale_of(written)))
        except DeckError as error:
            if (lone_name(expression) and self.of(expression)) or not units.is_unit(written):
                raise
            raise _not_converted(f"{value:g} {written}", unit, error) from None
        if scale_of(written) in SHIFTED and self.shifts.kind(expression) == "level":
            raise DeckError(f"this is in {units.pretty(unit)}, which is no scale. Or {REWRITE}.")
        others = self._other_readings(value, written)
        self._check_factors(expression, f"{value:g} {written}", (converted, unit), others)
        if converted != value and unit and self.sure.of(expression) == UNKNOWN:
            self.notes.append(
                f"The limit {value:g} {written} was taken as {converted:g} {units.pretty(unit)},"
                f" as if the numbers in {quoted(expression.text)} converted no units."
                " A limit without a unit is taken as it stands."
            )
        return converted

    def _other_readings(self, value: float, written: str) -> list[tuple[float, str]]:
        """The limit in the units that a factor by hand may have converted the expression to."""
        found = [(value, written)]
        for system in (self.scope.system or "inch", "si"):
            with contextlib.suppress(DeckError):
                if not scale_of(written):
                    found.append(units.convert_to_system(value, written, system))
        return found

    def _check_factors(
        self,
        expression: Expression,
        given: str,
        plain: tuple[float, str],
        others: list[tuple[float, str]],
    ) -> None:
        scaling = self.factors.of(expression)
        for value, unit in others:
            ratio = value / plain[0] if value and plain[0] else 1.0
            # Few people convert to SI by hand, and span / 1000 is no such conversion.
            is_remote = unit != others[0][1] and unit == si_unit(unit).name and 1e-5 < ratio < 1e5
            if is_remote and unit not in ("N", "kg", "N*m", "m/s", "s", "rad/s"):
                continue
            if scaling.may_hold(ratio) or (math.isclose(ratio, 1 / 60) and scaling.turns):
                raise _two_readings(given, plain, *others)

    def _in_system_unit(self, expression: Expression, value: float, written: str) -> float:
        """For an expression with a name that has no unit, or with terms in different ones."""
        given, scaling = f"{value:g} {written}", self.factors.of(expression)
        converted, unit = units.convert_to_system(value, written, self.scope.system)
        if not converted or not expression.names:
            return converted
        if scaling._replace(inputs=frozenset()).holds(value / converted):
            raise _two_readings(given, (converted, unit), (value, written))
        if has_radians(written) and unit in ("deg", "rpm") and not self._is_in(expression, unit):
            raise DeckError(
                f"{given} is {converted:g} if this is in {unit}, as {self.scope.system} decks have"
                f" it, but {value:g} if it is in {written}. Write the limit bare, in the unit"
                f" that the expression has; or {REWRITE}."
            )
        plain = self._plain.of(expression)
        try:
            other = units.convert(value, written, plain)
        except DeckError:  # so a name without a unit has a dimension
            return converted
        is_off = not math.isclose(other, converted, rel_tol=0.01)
        if plain and is_off and not scaling.may_hold(converted / other):
            raise _two_readings(given, (other, plain), (converted, unit))
        return converted

    def _is_in(self, expression: Expression, unit: str) -> bool:
        return unit in powers(self._plain.of(expression)) or self.factors.of(expression).turns

    def _on_scale(self, expression: Expression, value: float, written: str, unit: str) -> float:
        shift, kind = self.shifts.of(expression), self.shifts.kind(expression)
        if unit == UNKNOWN:
            unit = system_unit(written, self.scope.system).removeprefix("delta_")
        elif unit.startswith("delta_") or (unit in ABSOLUTE and not shift.thermal and not kind):
            kind = "difference" if unit.startswith("delta_") and not shift.weight else kind
            unit = unit.removeprefix("delta_")
        # Without a level of known scale in it, an expression may work in kelvin.
        if unit in SHIFTED and scale_of(written) in ABSOLUTE and kind == "level":
            kind = kind if shift.linear and not shift.exposed else None
        converted = self._temperature_limit(expression, value, written, unit, kind)
        step = units.convert(1.0, written, unit, difference=True)
        if self.factors.of(expression).holds(1 / step):
            raise _two_readings(f"{value:g} {written}", (converted, unit), (value, written))
        return converted


def _not_converted(given: str, unit: str, error: DeckError) -> DeckError:
    """For an expression whose unit is a mixture that nobody would type."""
    if not unit or len(powers(unit)) < 2:
        return error
    cause = f"by its names this is in {units.pretty(unit)}, so {given} is of the wrong kind"
    if isinstance(error, AmbiguousUnitError):
        cause = str(error).partition(". Write")[0].replace(f" {unit}", "")
    return DeckError(
        f"{cause}. Write the limit bare, in the unit that the expression has; or {REWRITE}."
    )


def _two_readings(given: str, plain: tuple[float, str], *others: tuple[float, str]) -> DeckError:
    converted = {f"{value:g}": units.pretty(unit) for value, unit in others}
    converted.pop(f"{plain[0]:g}", None)
    choices = ", ".join(f"{value} if that makes it {unit}" for value, unit in converted.items())
    return DeckError(
        f"the limit {given} has more than one reading, since the expression may convert its units"
        f" by hand. Write the limit as a bare number: {choices}, or {plain[0]:g} if it is still in"
        f" {units.pretty(plain[1])}. Or {REWRITE}."
    )
