"""The unit that each system of decks has for each kind of quantity."""

import functools
import math
import re

from harness.core.errors import DeckError, quoted
from harness.core.units.conversion import Conversion, between, convert, tidy
from harness.core.units.measures import measure, two_readings
from harness.core.units.si import check_force_or_mass, si_unit, si_unit_of_typed
from harness.core.units.sizes import INCH, LBF, POUND, Measure
from harness.core.units.spelling import AmbiguousUnitError, as_mass, grouped, readings, spell
from harness.core.units.temperatures import step_of

SYSTEMS = ("si", "inch", "metric")

_MM, _KG, _NEWTON = 1000 * INCH, POUND, LBF
_MPA = _NEWTON / _MM**2

#: Inch unit: its metric partner. A name that declares no unit takes the first pair of its kind.
PARTNERS = {
    "in": ("mm", Conversion(_MM)),
    "uin": ("um", Conversion(_MM / 1000)),
    "1/in": ("1/mm", Conversion(1 / _MM)),
    "in^2": ("mm^2", Conversion(_MM**2)),
    "in^3": ("mm^3", Conversion(_MM**3)),
    "in^4": ("mm^4", Conversion(_MM**4)),
    "lbf": ("N", Conversion(_NEWTON)),
    "lb": ("kg", Conversion(_KG)),
    "slug": ("kg", Conversion(_NEWTON / 0.3048)),
    "psi": ("MPa", Conversion(_MPA)),
    "psi^0.5": ("MPa^0.5", Conversion(math.sqrt(_MPA))),
    "lbf*in": ("N*m", Conversion(_NEWTON * _MM / 1000)),
    "lbf*in/rad": ("N*m/rad", Conversion(_NEWTON * _MM / 1000)),
    "lbf/in": ("N/mm", Conversion(_NEWTON / _MM)),
    "lbf/slug": ("N/kg", Conversion(0.3048)),
    "hp": ("kW", Conversion(0.55 * 0.3048 * _NEWTON)),
    "ft/min": ("m/s", Conversion(0.3048 / 60)),
    "in/s": ("m/s", Conversion(_MM / 1000)),
    "lb/in^3": ("kg/m^3", Conversion(_KG / (_MM / 1000) ** 3)),
    "in^2/lbf": ("1/MPa", Conversion(1 / _MPA)),
    "reyn": ("mPa*s", Conversion(_MPA * 1e9)),
    "degF": ("degC", Conversion(5 / 9, -160 / 9)),
    "delta_degF": ("delta_degC", Conversion(5 / 9)),
}
#: The same in both systems.
_NEUTRAL = ("s", "deg", "rpm", "", "Mrev", "h", "%", "cP", "cycles", "Hz")
_INCH_WORD = re.compile(r"\b(u?in|inch|ft|yd|lbf?|[pk]si|hp|kip|slug|reyn|(delta_)?degF)\b")
#: What an analysis declares in one of these stays in it.
_KEPT = re.compile(r"(?i)\b(lbs?|pounds?|psf|psia|oz(?=\W))\b|H2O")
#: Inch unit: metric unit, for a deck's own names. What an analysis declares in these stays so.
THERMAL = {
    "Btu/(h*ft*delta_degF)": "W/(m*K)",
    "Btu/(h*ft^2*delta_degF)": "W/(m^2*K)",
    "Btu/(h*delta_degF)": "W/K",
    "h*delta_degF/Btu": "K/W",
    "h*ft^2*delta_degF/Btu": "m^2*K/W",
    "Btu/(h*ft)": "W/m",
    "Btu/(h*ft^2)": "W/m^2",
    "Btu/(h*ft^3)": "W/m^3",
    "Btu/(h*ft^2*degR^4)": "W/(m^2*K^4)",
    "Btu/(lb*delta_degF)": "J/(kg*K)",
    "Btu/delta_degF": "J/K",
    "Btu/lb": "J/kg",
    "1/delta_degF": "1/K",
    "delta_degF/in": "K/mm",
    "delta_degF/s": "K/s",
    "lb/s": "kg/s",
    "lb/(in^2*s)": "kg/(m^2*s)",
    "in^3/s": "m^3/s",
    "in^2/s": "mm^2/s",
    "psi/in": "MPa/mm",
}


@functools.lru_cache(maxsize=256)
def in_system(
    declared: str, system: str | None, *, difference: bool = False
) -> tuple[str, Conversion]:
    """The unit in which a deck of this system has a quantity, and the conversion to it."""
    if difference:
        unit, conversion = in_system(declared, system)
        return step_of(unit) if conversion.offset else unit, Conversion(conversion.factor)
    if system == "si" and declared:
        return si_unit(declared)[:2]
    if system is None or declared in _NEUTRAL:
        return declared, Conversion()
    if declared in PARTNERS:
        return PARTNERS[declared] if system == "metric" else (declared, Conversion())
    if bool(_INCH_WORD.search(declared)) == (system == "inch") or _KEPT.search(declared):
        return declared, Conversion()
    first = spell(declared) if readings(declared)[1:] else declared
    try:
        unit = _unit_of_kind(first, system)
    except DeckError:
        return declared, Conversion()
    if unit in _NEUTRAL or is_thermal(unit):
        return declared, Conversion()
    return unit, between(first, unit)


def is_thermal(unit: str) -> bool:
    return unit in THERMAL or unit in THERMAL.values()


def system_unit(written: str, system: str | None) -> str:
    """The system's unit for a value whose quantity declares none."""
    unit = measure(spell(written), written)
    if system is None:
        raise DeckError(
            f"nothing says what to convert {quoted(written)} to. Write a bare number, or add"
            " `units: si`, `units: inch` or `units: metric` to the deck."
        )
    if system == "si":
        return si_unit_of_typed(written).name
    if system == "metric" and spell(written) == "oz":  # in an inch deck, both give one number
        raise two_readings(written, ["ozf", "ozm"])
    if unit == Measure(1, {"s": -1}) and not re.search("(?i)hz|hertz", written):
        raise AmbiguousUnitError(
            f"{system} decks have speeds in rpm, and 1 {written} is 60 rpm if it counts turns, but"
            " 9.5493 rpm if it counts radians. Write rpm; or Hz, which keeps the number."
        )
    return _unit_of_kind(written, system)


def convert_to_system(value: float, written: str, system: str | None) -> tuple[float, str]:
    """A value whose quantity declares no unit, in the system's unit of that kind."""
    unit = system_unit(written, system)
    return convert_within(value, written, unit, system), unit


def in_usual_unit(mixture: str, system: str | None) -> tuple[float, str]:
    """1 of a product of a deck's units, in the system's unit of that kind."""
    unit = step_of(system_unit(as_mass(mixture), system))
    return convert(1.0, mixture, unit, difference=True), unit


def convert_within(value: float, written: str, unit: str, system: str | None) -> float:
    """`convert`, by the rules of a system. In SI a radian is 1, and so is a cycle."""
    is_clear = system == "si" and not readings(written)[1:]
    if is_clear and si_unit(written).dimension == si_unit(unit).dimension is not None:
        return tidy(si_unit(unit).conversion.backward(si_unit(written).conversion.forward(value)))
    return convert(value, written, unit, radians=system == "si")


@functools.lru_cache(maxsize=256)
def _unit_of_kind(written: str, system: str) -> str:
    check_force_or_mass(written)
    found = {_unit_like(spelled, written, system): spelled for spelled in readings(written)}
    units = [unit for unit in found if unit is not None]
    if units[1:]:
        raise two_readings(written, [found[unit] for unit in units])
    if not units:
        raise DeckError(
            f"{system} decks have no unit like {quoted(written)}. Write a bare number, or rewrite"
            " the deck for `units: si`, which takes any unit."
        )
    return units[0]


def _unit_like(spelled: str, written: str, system: str) -> str | None:
    units = [inch if system == "inch" else pair[0] for inch, pair in PARTNERS.items()]
    # A frequency is no speed, and a count of cycles is no angle.
    if re.search("Hz|hertz", spelled):
        units.append("Hz")
    if re.search("cycle|turn", spelled):
        units.append("cycles")
    thermal = THERMAL if system == "inch" else THERMAL.values()
    # `convert` alone would take a mass for its weight.
    texts = ["ozf"] if spelled == "oz" else [spelled, grouped(spelled)]
    given = [measure(text, written) for text in texts]
    for unit in [written] if written in units else [*units, *_NEUTRAL, *thermal]:
        try:
            if any(map(measure(spell(unit), unit).is_like, given)):
                convert(1.0, spelled, unit)
                return unit
        except AmbiguousUnitError:
            raise
        except DeckError:
            continue
    return None
