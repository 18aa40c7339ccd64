"""What may stand where a unit does: units, money, scales, and what only looks like a unit."""

import contextlib
import functools
import math
import re

from harness.core import units
from harness.core.errors import DeckError

MONEY = r"[$€£¥₹]|(?:US\$|USD|EUR|Euro|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|CZK)\b"
#: Scales that convert to nothing, each with the word by which an analysis would describe it.
_SCALES = {
    r"HBW?|HBS|BHN": "Brinell",
    r"HR[ABC]": "Rockwell",
    r"HV ?[\d.]*": "Vickers",
    r"°?Sh(ore)? ?[AD]": "Shore",
    r"dB ?\(?[AC]?\)?": "decibel",
    r"(?i:pcs?|pieces?|ea|each|qty|count|teeth|st(ü?c?k)?)\.?": "",
}
#: Symbols that nobody takes for a word or for the symbol of a quantity.
_COMMON = (
    "[mckµμu]m|ft|kg|lbf?|lbs|oz|kips?|kN|daN|[kMG]?Pa|mbar|[pk]si|[kM]W|hp|rpm|k?Hz|kJ|deg"
    "|ms|sec|hrs?|m[AVLl]|kV|gal|[gl]pm|cfm"
)
#: A row of symbols and exponents, whether or not it spells a unit: kgm2, m3h, mps.
_SYMBOLS = re.compile(rf"(?:(?:{_COMMON}|in|min|[mgshNWJKL])[234]?+p?){{2,6}}|(?:.m|in)[2346]")
#: A power of ten, by which the numbers may have been divided.
_MULTIPLE = re.compile(r"10\s*(\^|\*\*|[⁻²³⁴-⁹])|(?<![\d.])1[,. ']?000\b|'000|\b1[eE][-+]?\d")


def is_money(unit: str) -> bool:
    return bool(re.search(MONEY, unit))


def scale_named(unit: str) -> str | None:
    """For a scale such as HRC, its name; empty for a count. None for anything else."""
    return next((name for form, name in _SCALES.items() if re.fullmatch(form, unit)), None)


def has_no_size(unit: str) -> bool:
    """Whether it is understood, and yet there is nothing to convert."""
    return is_money(unit) or scale_named(unit) is not None


@functools.lru_cache(maxsize=4096)
def is_understood(unit: str) -> bool:
    is_word = bool(re.search(r"[^\d\s.]", unit)) and not is_cut(unit)
    return is_word and (has_no_size(unit) or units.is_unit(unit))


def is_cut(unit: str) -> bool:
    """Whether a prefix stands apart, as in K N, which would read as kelvins times newtons."""
    return bool(re.fullmatch("[kKM] (N|Nm|N m|W|Pa|[gG]|J|V|Hz)", unit))


def is_common(unit: str) -> bool:
    """Whether it could hardly be anything but a unit."""
    is_built = (
        len(unit) > 2
        and unit != "min"
        and (_SYMBOLS.fullmatch(unit) or re.search("[/*·^²³⁴]", unit))
    )
    is_marked = re.fullmatch(rf"{_COMMON}|Nm|[%°].?", unit)
    return bool(is_built or is_marked or has_no_size(unit)) and is_understood(unit)


def looks_like_unit(text: str) -> bool:
    """Whether something that is not understood may be meant as a unit."""
    is_ratio = re.fullmatch(rf"\S+ ?[/*·] ?({_COMMON}|bar|min|[mshlL])\S{{0,2}}", text)
    return bool(is_ratio or _SYMBOLS.fullmatch(text) or _MULTIPLE.search(text))


def is_multiple(text: str) -> bool:
    return bool(_MULTIPLE.search(text))


@functools.lru_cache(maxsize=4096)
def size_in(unit: str, other: str) -> float | None:
    """Of one unit in another; None if they are of different kinds."""
    with contextlib.suppress(DeckError):
        return units.convert(1.0, unit, other)
    return None


def are_same(unit: str, other: str) -> bool:
    return unit == other or math.isclose(size_in(unit, other) or 0, 1)
