"""The units of an si deck: limits are converted, and typed units kept for display."""

import contextlib
from collections import Counter, defaultdict
from functools import cached_property

from harness.core import units
from harness.core.errors import DeckError
from harness.core.units import spelling
from harness.core.units.conversion import Conversion, tidy
from harness.core.units.display import Unit
from harness.core.units.si import SiUnit, si_unit, si_unit_of_typed
from harness.core.units.temperatures import (
    SHIFTED,
    scale_of,
    step_of,
)
from harness.deck.expressions import Expression
from harness.deck.schema import Deck
from harness.problem.name_units import check_not_turning
from harness.problem.scope import Scope
from harness.problem.units.deck_units import DeckUnits
from harness.problem.units.shifts import lone_name
from harness.problem.units.si_dimensions import Dimension, SiDimensions
from harness.problem.units.turns import Turns

MEND = "Correct the formula, or the unit of one of its values."
#: Nobody wants to read these in radians or seconds.
_CUSTOMARY = ("deg", "rpm", "%", "h", "Mrev")


class SiUnits(DeckUnits):
    def __init__(self, scope: Scope, deck: Deck) -> None:
        super().__init__(scope)
        #: By constraint as the deck spells it, the first unit typed among its limits.
        self.limit_units: dict[str, str] = {}
        for name, texts in deck.typed_limits.items():
            with contextlib.suppress(DeckError):  # reported when the limit is read
                found = [q[1] for text in texts if (q := scope.quantity(text.text)) and q[1]]
                if found and units.is_unit(found[0]):
                    self.limit_units[name] = found[0]
        self._sure = SiDimensions(scope, self.limit_units, plain="none")
        self.turns = Turns(scope, self.factors, self.notes)
        #: By main name, the unit in which its values or else its limits are typed.
        self._typed = {
            scope.registry.main_name(name) or name: written
            for name, written in self.limit_units.items()
        } | scope.typed_units

    def of(self, expression: Expression) -> str:
        text = self.scope.registry.main_name(expression.text) or expression.text
        return self._carrying(expression, self._typed.get(text))

    def has_unit(self, expression: Expression) -> bool:
        return bool(self._unlimited.of(expression).powers)

    @cached_property
    def _unlimited(self) -> SiDimensions:
        return SiDimensions(self.scope, {}, plain="none")

    def of_constraint(self, expression: Expression) -> str:
        written = self.limit_units.get(expression.text)
        return self._carrying(expression, written) if written else self.of(expression)

    def of_axis(self, expression: Expression, unit: str, written: str) -> str:
        return self._carrying(expression, written)

    def for_drawing(self, declared: str) -> tuple[str, Conversion]:
        name, own, _ = si_unit(declared)
        typed = self._usual.get(name, declared if declared in _CUSTOMARY else name)
        if scale_of(declared) or typed == name:
            return name, own
        return typed, Conversion(own.factor / si_unit(typed).conversion.factor)

    def _carrying(self, expression: Expression, written: str | None) -> str:
        """Its SI unit, which knows the typed one. With None, one typed for the like of it."""
        if (
            expression.terms[-1].kind == "index"
            and len(expression.terms) == 2
            and expression.names
            and written is None
        ):
            return self.of_name(expression.names[0])
        main = self.scope.registry.main_name(expression.text) or ""
        dimension = self._sure.of(expression)
        if self.scope.units.has_unit(main):
            name = self.scope.unit(main)[0]
        elif dimension.powers is not None:
            name = dimension.unit
        else:
            name = si_unit(written).name if written else ""
        if written is None:
            declared = self.scope.registry.quantities[main].unit if main else ""
            usual = self._usual.get(name) if name else None
            written = usual or (declared if declared in _CUSTOMARY else "")
        with contextlib.suppress(DeckError):  # reported when the value is read
            if written and written != name:
                return self._unit(expression, name, written)
        return name

    def _unit(self, expression: Expression, name: str, written: str) -> str:
        if name == "K":
            main = self.scope.registry.main_name(expression.text) or ""
            names, scale = self.scope.units, scale_of(written)
            kind = names.kind(main) if names.has_unit(main) else self.shifts.kind(expression)
            # A limit in °C that was accepted on no other ground was taken as a level.
            if scale in SHIFTED and kind is None and expression.text not in self.limit_units:
                return name
            written = step_of(scale) if kind == "difference" else scale
            return Unit(name, written, si_unit(written).conversion) if written else name
        notes = len(self.notes)
        size = self.limit(expression, 1.0, written)
        del self.notes[notes:]
        if name == "N*m" and si_unit(written).name == "J":
            name = "J"
        return Unit(name, " ".join(written.split()), Conversion(size))

    @cached_property
    def _usual(self) -> dict[str, str]:
        """By SI unit, the unit in which the deck most often types that kind of quantity."""
        typed: dict[str, Counter[str]] = defaultdict(Counter)
        for written in filter(None, self._typed.values()):
            scale = scale_of(written)
            if scale != "K" and not scale.startswith("delta_"):  # K may be for the differences
                typed[si_unit(written).name][scale or written] += 1
        return {name: counts.most_common(1)[0][0] for name, counts in typed.items()}

    def _limit(self, expression: Expression, value: float, written: str) -> float:
        dimension = self._sure.of(expression)
        if not written:
            check_not_turning(value, dimension.unit if dimension.powers is not None else "")
            return value
        scale = scale_of(written) if dimension.powers == {"K": 1} else ""
        as_mass = spelling.as_mass(written, lone_name(expression))
        typed = si_unit(scale) if scale else self._typed_limit(dimension, as_mass)
        limit = Dimension.of(typed.dimension)
        if not dimension.fits(limit):
            cause = f"this is {dimension.words}, but its limit {value:g} {written} is {limit.words}"
            if dimension.unit == "deg":
                raise DeckError(f"{cause}. Drop degrees(), since the limit is converted.")
            raise DeckError(f"{cause}. {MEND}")
        if typed.name == "K":
            kind = self.shifts.kind(expression)
            return self._temperature_limit(expression, value, written, "K", kind)
        turns = self.turns.limit_factor(expression, value, written)
        return tidy(typed.conversion.forward(value) * turns)

    def _typed_limit(self, dimension: Dimension, written: str) -> SiUnit:
        """Where the unit has two readings, the expression's dimension may settle it."""
        try:
            return si_unit_of_typed(written)
        except spelling.AmbiguousUnitError:
            if dimension.powers is None:
                raise
        factor = units.convert(1.0, written, dimension.unit)
        return si_unit(dimension.unit)._replace(conversion=Conversion(factor))
