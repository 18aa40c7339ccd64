"""The size and the dimension of one word of a unit, from a short table or else from pint."""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from harness.core.units.powers import UNKNOWN, Powers, powers, product
from harness.core.units.vocabulary import HOMONYMS, NUMBERS, PREFIXES, SYMBOLS, Symbol

#: pint's name for each dimension, and its SI unit.
BASES = {"[mass]": "kg", "[length]": "m", "[time]": "s", "[temperature]": "K"}
BASES |= {"[current]": "A", "[substance]": "mol", "[luminosity]": "cd"}

INCH, POUND, GRAVITY = 0.0254, 0.45359237, 9.80665
LBF = POUND * GRAVITY
_PSI = LBF / INCH**2

#: Sizes in base units. Loading pint takes longer than most solves, and these need not wait for it.
COMMON: dict[str, dict[str, float]] = {
    "m": {"m": 1, "ft": 0.3048, "in": INCH, "thou": INCH / 1e3},
    "m^3": {"L": 1e-3},
    "kg": {"g": 1e-3, "lb": POUND, "lbm": POUND, "slug": LBF / 0.3048},
    "s": {"s": 1, "min": 60, "h": 3600},
    "kg*m/s^2": {"N": 1, "lbf": LBF, "kip": 1e3 * LBF, "kgf": GRAVITY, "gf": GRAVITY / 1e3},
    "kg/m/s^2": {"Pa": 1, "bar": 1e5, "psi": _PSI, "ksi": 1e3 * _PSI}
    | {"mH2O": GRAVITY * 1e3, "inH2O": GRAVITY * 1e3 * INCH},
    "kg*m^2/s^2": {"J": 1, "Btu": 1055.056},
    "kg*m^2/s^3": {"W": 1, "hp": 550 * 0.3048 * LBF},
    "kg/m/s": {"P": 0.1, "reyn": _PSI},
    "K": {"K": 1, "degC": 1, "delta_degC": 1, "degR": 5 / 9, "degF": 5 / 9, "delta_degF": 5 / 9},
    "rad": {"rad": 1, "deg": math.pi / 180, "turn": math.tau, "cycles": math.tau},
    "rad/s": {"rpm": math.tau / 60},
    "1/s": {"Hz": 1},
    "1": {"%": 0.01},
    "mol": {"mol": 1},
    "A": {"A": 1},
    "kg*m^2/s^3/A": {"V": 1},
    "kg*m^2/s^3/A^2": {"ohm": 1},
}
#: Where each shifted scale has its zero, in kelvin.
_ZEROS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
#: Any of these may stand before a name in full.
_NAMED_PREFIXES = {"": 1.0, "deka": 10.0, "semi": 0.5, "demi": 0.5, "sesqui": 1.5}
_NAMED_PREFIXES |= {name: float(f"1e{power}") for power, name in PREFIXES.values()}
_NAMED_PREFIXES |= {f"{name}bi": 1024.0**n for n, name in enumerate(("ki", "me", "gi", "te"), 1)}
#: pint has these as units or constants, but they are symbols that are spelled out.
_GREEK = ("alpha", "gamma", "zeta", "lambda", "sigma")
#: pint's aliases that are shorter than this are symbols.
_SHORTEST_ALIAS = 5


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


@functools.lru_cache(maxsize=1024)
def of_word(word: str) -> Measure | None:
    """None if it is no unit, or none that SI has."""
    if word in NUMBERS:
        return Measure(NUMBERS[word], {})
    if word in SYMBOLS:
        return _of_symbol(SYMBOLS[word])
    for factor, name in _as_name(word):
        if name in HOMONYMS:
            return None
        if name in SYMBOLS and name[2:]:
            found = None if SYMBOLS[name].prefix else _of_symbol(SYMBOLS[name])
        else:
            found = _of_pint(name) if name in full_names() else None
        if found and (factor == 1 or not found.zero):
            return found._replace(size=factor * found.size)
    return None


def _as_name(word: str) -> Iterator[tuple[float, str]]:
    """The ways to take it as a prefix in full, a name, and perhaps the s of a plural."""
    for prefix, factor in _NAMED_PREFIXES.items():
        if word.startswith(prefix):
            name = word.removeprefix(prefix)
            yield factor, name
            if name.endswith("s") and name[3:] and name[:-1] not in SYMBOLS:
                yield factor, name[:-1]


def _of_symbol(symbol: Symbol) -> Measure | None:
    common = (
        Measure(float(sizes[symbol.stem]), powers(bases), _ZEROS.get(symbol.stem, 0.0))
        for bases, sizes in COMMON.items()
        if symbol.stem in sizes
    )
    found = next(common, None) or _of_pint(symbol.entry.names.split()[0])
    if not (found and symbol.prefix):
        return found
    power = PREFIXES[symbol.prefix][0]
    return found._replace(size=found.size * 10**power if power > 0 else found.size / 10**-power)


def _of_pint(name: str) -> Measure | None:
    """`name` is one that pint defines."""
    try:
        zero, one = (_registry().Quantity(v, name).to_base_units() for v in (0.0, 1.0))
    except Exception:  # pint raises errors of many unrelated kinds
        return None
    dimension = {BASES.get(base, UNKNOWN): float(p) for base, p in one.dimensionality.items()}
    # Apart from temperatures, a scale whose zero is not zero (dB) is no unit here.
    is_scale = zero.magnitude and dimension != {"K": 1}
    # Half a power of mass marks the Gaussian units, which have no SI equivalent of their dimension.
    if is_scale or UNKNOWN in dimension or dimension.get("kg", 0) % 1 or one.magnitude <= 0:
        return None
    angle = {"rad": float(dict(one.unit_items()).get("radian", 0))}
    size = float(one.magnitude - zero.magnitude)
    return Measure(size, product(dimension, angle, 1), float(zero.magnitude))


@functools.cache
def full_names() -> frozenset[str]:
    """Of the units that pint defines."""
    registry = _registry()
    return frozenset(
        name
        for name in registry
        if name not in _GREEK
        if "_" in name
        or (name.islower() and (len(name) >= _SHORTEST_ALIAS or registry.get_name(name) == name))
    )


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
