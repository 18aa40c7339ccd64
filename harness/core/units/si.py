"""The SI unit and the dimension of any unit."""

import functools
import math
import re
from typing import NamedTuple

from harness.core.errors import quoted
from harness.core.units import spelling
from harness.core.units.conversion import Conversion, between, tidy
from harness.core.units.measures import measure, two_readings
from harness.core.units.powers import Powers, powers, product, written
from harness.core.units.sizes import BASES, of_word
from harness.core.units.spelling import AmbiguousUnitError, spell
from harness.core.units.temperatures import scale_of

#: These have no dimension, but 2π of the first make one of the second.
TURNING = ("rad", "cycles")
_NAMES = (
    *("N", "Pa", "W", "N*m", "N/m", "Pa*s", "Pa/m", "1/Pa", "Pa^0.5", "Pa*m^0.5", "m/N"),
    *("N*m^2", "N*m/rad", "Hz", "W/K", "K/W", "W/(m*K)", "W/(m^2*K)", "m^2*K/W", "W/m", "W/m^2"),
    *("W/m^3", "W/(m^2*K^4)", "J/K", "J/kg", "J/(kg*K)", "J/mol", "J/(mol*K)", "V", "ohm", "ohm*m"),
)
_ENERGY = re.compile(r"J|joule|Btu|cal|W\*[hs]|eV")
#: Catalogues write these for a torque, a pressure or a spring rate, with the kilogram as a force.
_WEIGHED = re.compile(r"(k?g\*cm|cm\*k?g|(kg|t)\*m|m\*kg)(/(A|rad|deg)|\*s\^2)?|kg/[cm]m(\^2)?")
_REVOLUTIONS = re.compile(r"(k|M|kilo|mega)?(turn|revolution)s?")


class SiUnit(NamedTuple):
    name: str
    #: From the unit that was asked about.
    conversion: Conversion
    #: In base units, and those of TURNING. None if it has a word that is no unit, such as USD.
    dimension: Powers | None


@functools.lru_cache(maxsize=1024)
def si_unit(unit: str) -> SiUnit:
    """For a unit that an analysis declares. A word that is no unit stays in its name."""
    if scale := scale_of(unit):
        return SiUnit("K", between(scale, "K"), {"K": 1})
    spelled = spell(unit)
    if _REVOLUTIONS.fullmatch(spelled):  # a life, or the coils of a spring
        return SiUnit("cycles", between(spelled, "turn"), {"cycles": 1})
    size, dimension, strange = _measure(_below_slash(spelled))
    if strange:
        name = unit if size == 1 else written(product(strange, dimension, 1))
        return SiUnit(name, Conversion(size), None)
    name = name_of(dimension)
    if name == "K" and (own := of_word(spelled)):
        return SiUnit(name, Conversion(size, own.zero), dimension)
    return SiUnit(
        "J" if name == "N*m" and _ENERGY.search(spelled) else name, Conversion(size), dimension
    )


def si_unit_of_typed(unit: str) -> SiUnit:
    """For a unit that is all there is to go by, so it must have one reading."""
    spelled = spell(unit)
    measure(spelled, unit)
    if spelling.readings(unit)[1:]:
        raise two_readings(unit, spelling.readings(unit))
    grouped = spelling.grouped(spelled)
    if grouped != spelled == _below_slash(spelled):
        _refuse(unit, f"may mean {written(powers(spelled))} or {grouped}", "one of those")
    if _REVOLUTIONS.fullmatch(spelled):
        _refuse(unit, "may be a count, or an angle of 2π rad for each", "cycles, or deg or rad")
    check_force_or_mass(unit)
    return si_unit(unit)


def check_force_or_mass(unit: str) -> None:
    """For a unit that no wanted kind settles."""
    spelled = _below_slash(spell(unit))
    if _WEIGHED.fullmatch(spelled) and not re.fullmatch(r"(kg|t) ?[*·⋅] ?m|m ?[*·⋅] ?kg", unit):
        choice = f"{spelling.as_force(spelled)}, or give it in {si_unit(unit).name}"
        _refuse(unit, "could mean force or mass here", choice)
    # A pound is a mass in a density, a flow or a value per pound. Elsewhere it may be a force.
    if spelled != "oz" and (pound := re.search(r"\b(k?lb|oz)\b", spelled)):
        rest = _measure(spelled)[1]
        is_flow = rest.get("s") == -1 and rest.get("m", 0) <= 0
        if not (rest.get("m") == -3 or is_flow or rest.get("kg") != 1):
            mass = "ozm" if pound[0] == "oz" else "lbm"
            _refuse(unit, "could mean force or mass here", f"{pound[0]}f or {mass}")


def _refuse(unit: str, cause: str, choice: str) -> None:
    raise AmbiguousUnitError(f"{quoted(unit)} {cause}. Write {choice}.")


def _below_slash(spelled: str) -> str:
    """W/m*K and kg/m*s are meant as W/(m*K) and kg/(m*s)."""
    return spelling.grouped(spelled) if re.search(r"\*(K|deg[CFRK]|s|h)$", spelled) else spelled


def _measure(spelled: str) -> tuple[float, Powers, Powers]:
    """The size in SI, the dimension, and the words that are no units."""
    size, dimension, strange = 1.0, Powers(), Powers()
    for word, power in powers(spelled).items():
        if (found := _of_word(word)) is None:
            strange[word] = power
        else:
            size, dimension = size * found[0] ** power, product(dimension, found[1], power)
    return tidy(size), dimension, strange


def _of_word(word: str) -> tuple[float, Powers] | None:
    found = of_word(word) if word.isidentifier() or word == "%" else None
    if found is None:
        return None
    if re.search("(?i)cycle", word):  # elsewhere, an angle
        return found.size / math.tau, {"cycles": 1}
    is_hertz = re.search("(?i)hz|hertz", word)
    return found.size, found.dimension | ({"cycles": 1} if is_hertz else {})


def physical(dimension: Powers) -> Powers:
    return {base: power for base, power in dimension.items() if base not in TURNING}


def name_of(dimension: Powers) -> str:
    named = (name for name in _NAMES if _dimension_of(name) == dimension)
    order = [*BASES.values(), *dimension]
    return next(named, written({base: dimension[base] for base in order if base in dimension}))


@functools.cache
def _dimension_of(name: str) -> Powers:
    return _measure(name)[1]
