"""The size and the dimension of a unit, from a short table or else from pint."""

import functools
import math
import re
from typing import Any, NamedTuple

from harness.core.errors import DeckError, quoted
from harness.core.units.powers import UNKNOWN, Powers, powers, product
from harness.core.units.spelling import LONGEST, AmbiguousUnitError, spell

#: pint's name for each dimension, and its SI unit.
BASES = {"[mass]": "kg", "[length]": "m", "[time]": "s", "[temperature]": "K"}
BASES |= {"[current]": "A", "[substance]": "mol", "[luminosity]": "cd"}

INCH, POUND, GRAVITY = 0.0254, 0.45359237, 9.80665
LBF = POUND * GRAVITY
_PSI = LBF / INCH**2

#: Sizes in base units. Loading pint takes longer than most solves, and these need not wait for it.
COMMON: dict[str, dict[str, float]] = {
    "m": {"m": 1, "mm": 1e-3, "cm": 1e-2, "um": 1e-6, "km": 1e3, "ft": 0.3048}
    | {"in": INCH, "thou": INCH / 1e3, "uin": INCH / 1e6},
    "m^3": {"L": 1e-3},
    "kg": {"kg": 1, "g": 1e-3, "lb": POUND, "slug": LBF / 0.3048},
    "s": {"s": 1, "min": 60, "h": 3600},
    "kg*m/s^2": {"N": 1, "kN": 1e3, "lbf": LBF, "kip": 1e3 * LBF},
    "kg/m/s^2": {"Pa": 1, "mPa": 1e-3, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5}
    | {"psi": _PSI, "ksi": 1e3 * _PSI, "Mpsi": 1e6 * _PSI}
    | {"mmH2O": GRAVITY, "inH2O": GRAVITY * 1e3 * INCH},
    "kg*m^2/s^2": {"J": 1, "kJ": 1e3, "Btu": 1055.056},
    "kg*m^2/s^3": {"W": 1, "kW": 1e3, "hp": 550 * 0.3048 * LBF},
    "kg/m/s": {"cP": 1e-3, "reyn": _PSI},
    "K": {"K": 1, "degC": 1, "delta_degC": 1, "degR": 5 / 9, "degF": 5 / 9, "delta_degF": 5 / 9},
    "rad": {"rad": 1, "deg": math.pi / 180, "turn": math.tau, "megaturn": 1e6 * math.tau}
    | {"cycles": math.tau},
    "rad/s": {"rpm": math.tau / 60},
    "1/s": {"Hz": 1},
    "1": {"%": 0.01},
    "mol": {"mol": 1},
    "kg*m^2/s^3/A": {"V": 1},
    "kg*m^2/s^3/A^2": {"ohm": 1},
}
#: Where each shifted scale has its zero, in kelvin.
_ZEROS = {"degC": 273.15, "degF": 459.67 * 5 / 9}

_FACTOR = r"\({0,2}(?:1|[^\W\d]\w*|%)(?:\){0,2}\^-?\d(?:\.\d+)?)?\){0,2}"
_WELL_FORMED = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,7}}")

#: pint puts any prefix on any unit. On these, only the ones in `_USUAL_PREFIXES` are meant.
_CUSTOMARY = re.compile(
    r"pound|inch|foot|yard|mile|horsepower|kip|slug|ounce|british|gallon|revolutions"
    r"|(^|_)ton$|^(minute|hour|day|turn|thou|fermi|reyn)$"
)
_USUAL_PREFIXES = re.compile(
    r"(kilo|mega|giga)(pound_force_per_square_inch|turn|metric_ton)|micro(inch|reyn)|millireyn"
    r"|kilo(pound|force_pound|foot|british\w+|hour|revolutions\w+)|milliinch"
)


class Measure(NamedTuple):
    """In base units, a value is size * value + zero."""

    size: float
    #: In base units, with rad for an angle.
    dimension: Powers
    zero: float = 0.0

    @property
    def angle(self) -> float:
        return self.dimension.get("rad", 0)

    def is_like(self, other: "Measure") -> bool:
        """Whether their dimensions differ by an angle at most."""
        return product(self.dimension, other.dimension, -1).keys() <= {"rad"}


def measure(spelled: str, written: str) -> Measure:
    """Of a unit in pint's spelling. `written` is for messages."""
    is_sound = len(written) < LONGEST and (not spelled or _WELL_FORMED.fullmatch(spelled))
    if re.fullmatch(r"(?i)(psi|bar|[kM]Pa)\*?\(?g\)?", spelled) and "*" not in written:
        raise DeckError(
            f"{quoted(written)} is a gauge pressure, which is measured from the ambient one. Drop"
            " the g for a difference of pressures, or give the absolute pressure."
        )
    words = powers(spelled) if is_sound else {UNKNOWN: 1}
    size, dimension = 1.0, Powers()
    # Words that cancel must be units too.
    for word in dict.fromkeys([*words, *re.findall(r"[^\W\d]\w*", spelled)]):
        if word == UNKNOWN or (found := of_word(word)) is None:
            raise DeckError(
                f"{quoted(written)} is not a known unit. Write one such as mm, kN, psi, rpm or N*m;"
                " in an expression, write * for a product and leave units out."
            )
        if word == spelled:
            return found
        size *= _power(found.size, words.get(word, 0))
        dimension = product(dimension, found.dimension, words.get(word, 0))
    if not 1e-150 < size < 1e150:
        raise DeckError(f"{quoted(written)} is too large or small a unit. Write another.")
    return Measure(size, dimension)


def _power(size: float, exponent: float) -> float:
    return math.inf if abs(exponent * math.log10(size)) > 300 else float(size**exponent)


def is_unit(written: str) -> bool:
    try:
        measure(spell(written), written)
    except DeckError as error:
        return isinstance(error, AmbiguousUnitError)
    return True


@functools.lru_cache(maxsize=1024)
def of_word(word: str) -> Measure | None:
    """None if it is no unit, or none that SI has."""
    for bases, sizes in COMMON.items():
        if word in sizes:
            return Measure(float(sizes[word]), powers(bases), _ZEROS.get(word, 0.0))
    try:
        name = _registry().get_name(word)
        zero, one = (_registry().Quantity(v, name).to_base_units() for v in (0.0, 1.0))
    except Exception:  # pint raises errors of many unrelated kinds
        return None
    _check_prefix(word, name)
    dimension = {BASES.get(base, UNKNOWN): float(p) for base, p in one.dimensionality.items()}
    # Apart from temperatures, a scale whose zero is not zero (dB) is no unit here.
    is_scale = zero.magnitude and dimension != {"K": 1}
    # Half a power of mass marks the Gaussian units, which have no SI equivalent of their dimension.
    if is_scale or UNKNOWN in dimension or dimension.get("kg", 0) % 1 or one.magnitude <= 0:
        return None
    angle = {"rad": float(dict(one.unit_items()).get("radian", 0))}
    size = float(one.magnitude - zero.magnitude)
    return Measure(size, product(dimension, angle, 1), float(zero.magnitude))


def _check_prefix(word: str, name: str) -> None:
    prefix, base, _ = (_registry().parse_unit_name(word) or [("", "", "")])[0]
    is_prefixed = prefix and name == prefix + base
    if is_prefixed and _CUSTOMARY.search(base) and not _USUAL_PREFIXES.fullmatch(name):
        symbol = _registry().get_symbol(base)
        size = _registry().Quantity(1.0, name).to(base).magnitude
        meant = {"m": f"1e6 {symbol}", "M": f"1000 {symbol}"}.get(word[0], "something else")
        remedy = "Write Mpsi, or the value in psi." if symbol == "psi" else f"Give it in {symbol}."
        raise AmbiguousUnitError(
            f"by its prefix, {quoted(word)} is {size:g} {symbol}, but it may mean {meant}. {remedy}"
        )


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
