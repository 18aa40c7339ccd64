"""The unit of each name of a deck, and the reading of the values typed for it."""

import math
import re
from dataclasses import dataclass, field

from harness.core import units
from harness.core.errors import DeckError, Place
from harness.core.formatting import with_unit
from harness.core.units import temperatures
from harness.core.units.conversion import tidy
from harness.core.units.powers import Powers
from harness.core.units.si import si_unit
from harness.core.units.spelling import as_mass, has_radians, is_level, spell
from harness.core.units.systems import convert_within, system_unit
from harness.core.units.temperatures import ABSOLUTE, COLD, SHIFTED, Kind, scale_of, step_of
from harness.deck.document import Text
from harness.models.registry.catalog import Registry
from harness.models.registry.declarations import Input
from harness.models.registry.temperatures import declared_kind

REWRITE = "rewrite the deck for `units: si`, with a unit on every value and no conversion factors"
_ANGULAR = re.compile(r"(?i)omega|ω|angular|circular|radian|rad/s")
_CYCLIC = re.compile(r"(?i)freq|speed|hz|cycle|turn|revolution")
#: 1/min with nothing counted, alone or as in min-1/V.
_PER_MINUTE = re.compile(r"(^|/|thousand\*)\(?(1/min|min\^-1)\)?($|/)")
_TURNING = {"rad": "an angle", "rad/s": "a speed of rotation"}


@dataclass
class NameUnits:
    """A class declares its names' units. Any other name takes one from its first value."""

    registry: Registry
    system: str | None
    #: Whether the values go to a function or a program, whose formulas cannot be seen.
    opaque: bool
    #: Warnings about how values were read.
    notes: list[str] = field(default_factory=list)
    #: For each name whose unit came from a value, the unit as it was typed.
    adopted: dict[str, str] = field(default_factory=dict)
    #: The numbers of those values.
    first_values: dict[str, float] = field(default_factory=dict)
    #: Where each temperature is first typed.
    places: dict[str, Place] = field(default_factory=dict)
    #: For each name with a value in K or °R that the system shifts, the lowest such value.
    kelvins: dict[str, tuple[Text, float]] = field(default_factory=dict)
    #: The scales on which the deck's temperatures are typed.
    scales: set[str] = field(default_factory=set)
    #: The deck's names beside a class's, of which the class says nothing.
    undeclared: set[str] = field(default_factory=set)
    _kinds: dict[str, Kind | None] = field(default_factory=dict)

    def has_unit(self, main: str) -> bool:
        """Whether its unit is known, if only to be that of a plain number."""
        return self.is_declared(main) or main in self.adopted

    def is_declared(self, main: str) -> bool:
        is_listed = main in self.registry.quantities and main not in self.undeclared
        return bool(self.registry.parts) and is_listed

    def copy(self, source: str, target: str) -> None:
        """Give a name all that is known of another's unit."""
        if source in self.adopted:
            self.adopted[target] = self.adopted[source]
            self.first_values[target] = self.first_values[source]
        self._kinds[target] = self.kind(source)

    def is_given(self, main: str) -> bool:
        """Whether it is an input, and not what a function or a program returns."""
        return main in self.registry.quantities and self.registry.quantities[main].settable

    def unit(self, main: str) -> tuple[str, units.Conversion]:
        """The deck's unit for a registry name, and the conversion from the analysis's."""
        quantity = self.registry.quantities[main]
        converts = not quantity.whole if self.system == "si" else not quantity.fixed_unit
        if not (converts and self.is_declared(main)):
            return quantity.unit, units.Conversion()
        if self.system and scale_of(quantity.unit) and self.kind(main) == "difference":
            return units.in_system(quantity.unit, self.system, difference=True)
        return units.in_system(quantity.unit, self.system)

    def dimension(self, main: str) -> Powers | None:
        if not self.has_unit(main):
            return None
        quantity = self.registry.quantities[main]
        return {} if quantity.whole else si_unit(quantity.unit).dimension

    def is_temperature(self, main: str) -> bool:
        return self.has_unit(main) and bool(scale_of(self.registry.quantities[main].unit))

    def kind(self, main: str) -> Kind | None:
        """Of a temperature; None if the deck does not show it."""
        if main not in self._kinds:
            self._kinds[main] = (
                declared_kind(self.registry, main) if self.is_declared(main) else None
            )
        return self._kinds[main]

    def adopt(self, main: str, value: float, written: str) -> None:
        """Give a name without a unit the system's unit of this kind."""
        unit = system_unit(as_mass(written, main), self.system)
        if scale_of(unit):
            self._kinds[main] = self._typed_kind(main, value, written)
            unit = step_of(unit) if self._kinds[main] == "difference" else unit
        if self.system == "si" and _PER_MINUTE.search(spell(written)):
            taken = f"{convert_within(value, written, unit, 'si'):g} {unit}"
            self.notes.append(
                f"{main}: {value:g} {written} was taken as {taken}. For a speed of"
                " rotation, which expressions need in rad/s, write rpm."
            )
        if self.opaque and has_radians(written) and unit in ("deg", "rpm"):
            self._doubt_radians(
                main, f"{value:g} {written}", units.convert(value, written, unit), unit
            )
        default = self.registry.quantities[main].default
        self.registry.quantities[main] = Input(unit, fixed_unit=True)
        self.registry.quantities[main].default = default
        self.adopted[main], self.first_values[main] = written, value

    def _doubt_radians(self, main: str, given: str, number: float, unit: str) -> None:
        words = (
            f"{self.system} decks give the analysis {number:g} {unit} for {given}. If it works in"
            f" {unit}, give the value in {unit}. If not, write a bare number, or {REWRITE}."
        )
        if self._is_angular(main):
            raise DeckError(words)
        self.notes.append(f"{main}: {words}")

    def _typed_kind(self, main: str, value: float, written: str) -> Kind | None:
        scale = scale_of(written)
        if is_level(written):
            return "level"
        if scale.startswith("delta_") or temperatures.names_difference(main):
            return "difference"
        if temperatures.hints_difference(main):
            return None
        is_warm = scale in SHIFTED or units.convert(value, written, "K") >= COLD
        return "level" if is_warm or temperatures.names_level(main) else None

    def read(self, main: str, value: float, written: str, text: Text) -> float:
        """A value for an input, in the deck's units."""
        if written and not self.has_unit(main):
            self.adopt(main, value, written)
        number = self.convert(main, value, written)
        if self.system == "si" and not written and main in self.adopted:
            self._note_bare(main, value)
        if written and self.is_temperature(main):
            self.scales.add(scale_of(written))
            self.places.setdefault(main, text.place)
            if scale_of(written) in ABSOLUTE and self.unit(main)[0] in SHIFTED:
                self._note_shift(main, text, units.convert(value, written, "K"), number)
        return number

    def _note_bare(self, main: str, value: float) -> None:
        """A bare 500 beside 50 mm is 500 m, though it looks more like 500 mm."""
        first, written = abs(self.first_values[main]), self.adopted[main]
        size = si_unit(written).conversion.factor
        if first and value and math.isfinite(value):
            as_typed = math.log(abs(value)) - math.log(first)
            if abs(as_typed) < abs(as_typed - math.log(size)):
                taken = with_unit(value, self.unit(main)[0])
                self.notes.append(
                    f"{main}: the bare {value:g} was taken as {taken}, since bare numbers are in"
                    f" SI. For {value:g} {written}, write the unit."
                )

    def _note_shift(self, main: str, text: Text, kelvin: float, shifted: float) -> None:
        if self.opaque:
            unit = self.unit(main)[0]
            raise DeckError(
                f"{self.system} decks give the analysis {with_unit(shifted, unit)} for {text.text},"
                f" but it may need the number as typed. If it works in {units.pretty(unit)}, write"
                f" {with_unit(shifted, unit)}. If not, write a bare number, or {REWRITE}."
            )
        if main not in self.kelvins or kelvin < self.kelvins[main][1]:
            self.kelvins[main] = text, kelvin

    def convert(self, main: str, value: float, written: str) -> float:
        """A value or a limit of a name that has a unit, in the deck's units."""
        declared, (unit, conversion) = self.registry.quantities[main].unit, self.unit(main)
        if self.is_temperature(main):
            return self._temperature(main, value, written)
        if not written:
            self._check_bare(main, value)
            return value
        if main in self.adopted:
            return convert_within(value, written, unit, self.system)
        self._check_rate(main, value, written)
        if self.system != "si":
            return units.convert(value, written, unit)
        # In SI a radian is 1. But a speed or a frequency that is declared in 1/s may count turns.
        is_plain = has_radians(written) and not _CYCLIC.search(self._words(main))
        in_radians = is_plain or self._is_angular(main) or unit != "1/s"
        return tidy(conversion.forward(units.convert(value, written, declared, radians=in_radians)))

    def _words(self, main: str) -> str:
        return f"{main} {self.registry.quantities[main].meaning}"

    def _is_angular(self, main: str) -> bool:
        return bool(_ANGULAR.search(self._words(main)))

    def _check_rate(self, main: str, value: float, written: str) -> None:
        """1 Hz is 1/s, unless that is an angular frequency."""
        declared = self.registry.quantities[main].unit
        is_cyclic = value and re.search("(?i)hz|hertz", written) and self._is_angular(main)
        if is_cyclic and si_unit(declared).dimension == {"s": -1}:
            turns = units.convert(value, written, declared)
            raise DeckError(
                f"{value:g} {written} is {turns * math.tau:g} {declared} if that counts"
                f" radians, but {turns:g} {declared} if it counts turns. Write the one that you"
                f" mean, in {declared}."
            )

    def _check_bare(self, main: str, value: float) -> None:
        if self.system != "si" or not self.has_unit(main):
            return
        declared, unit = self.registry.quantities[main].unit, self.unit(main)[0]
        check_not_turning(value, unit)
        is_scaled = declared == "Mrev" or (declared == "%" and abs(value) > 1)
        if is_scaled and value and math.isfinite(value):
            plain = with_unit(self.unit(main)[1].backward(value), declared)
            raise DeckError(
                f"a bare {value:g} is {plain} in an si deck, but may mean {value:g} {declared}."
                " Write the one that you mean."
            )

    def _temperature(self, main: str, value: float, written: str) -> float:
        unit, kind = self.unit(main)[0], self.kind(main)
        if not written:
            if kind is None and self.is_declared(main) and self.unit(main)[1].offset:
                raise DeckError(
                    f"{value:g} may be a temperature or a difference of temperatures, and the"
                    f" analysis does not show which. Write it in {self._own_unit(main)}."
                )
            return value
        temperatures.check_stated_level(written, kind)
        if kind == "level" and self.system == "si":
            self._check_like_first(main, value, written)
        number = units.convert(value, written, unit, difference=kind == "difference")
        own, typed = scale_of(self._own_unit(main)), scale_of(written)
        # The analysis gets the same number either way if the two scales share their zero.
        is_stated = is_level(written) or typed.startswith("delta_")
        if kind or typed == own or is_stated or {typed, own} <= {*ABSOLUTE}:
            return number
        level, step = (units.convert(value, written, own, difference=d) for d in (False, True))
        remedy = "Write the one that you mean."
        if typed in SHIFTED and own in ABSOLUTE:
            remedy = temperatures.either_unit(written)
        if self.is_declared(main):
            remedy += " A class declares a level as degC, and a difference as delta_degC."
        elif own not in ABSOLUTE:
            remedy = f"Write {level:g} {own} or {step:g} {step_of(own)}."
        given = f"{value:g} {written}"
        raise temperatures.two_readings(given, with_unit(level, own), with_unit(step, own), remedy)

    def _check_like_first(self, main: str, value: float, written: str) -> None:
        """Beside 15 K or 15 delta_degC, a first value of 10 °C may be a difference."""
        first, scale = self.adopted.get(main, ""), scale_of(written)
        if scale_of(first) not in SHIFTED or is_level(first) or scale in SHIFTED:
            return
        given = self.first_values[main]
        level, step = (units.convert(given, first, "K", difference=d) for d in (False, True))
        is_cold = units.convert(value, written, "K") < COLD <= level
        if scale.startswith("delta_") or (is_cold and not temperatures.names_only_level(main)):
            raise temperatures.two_readings(
                f"beside {value:g} {written}, {main} = {given:g} {first}",
                *(with_unit(level, "K"), with_unit(step, "K"), temperatures.either_unit(first)),
            )

    def _own_unit(self, main: str) -> str:
        """Where a kelvin value is shifted, its uses are checked later, so it is its own unit."""
        typed = self.adopted.get(main, "")
        is_kelvin = scale_of(typed) in ABSOLUTE and not temperatures.hints_difference(main)
        return typed if is_kelvin else self.registry.quantities[main].unit


def check_not_turning(value: float, unit: str) -> None:
    """Nobody means 1450 rad/s by a bare 1450."""
    if unit in _TURNING and value and math.isfinite(value):
        usual = "deg" if unit == "rad" else "rpm"
        raise DeckError(
            f"{value:g} is {_TURNING[unit]}, which needs its unit in an si deck. Write"
            f" {value:g} {usual} or {value:g} {unit}."
        )
