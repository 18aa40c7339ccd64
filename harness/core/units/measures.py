"""The size and the dimension of a whole unit, and why a word is refused."""

import difflib
import functools
import math
import re
from collections.abc import Sequence

from harness.core.errors import DeckError, quoted
from harness.core.units.powers import UNKNOWN, Powers, powers, product
from harness.core.units.sizes import Measure, of_word
from harness.core.units.spelling import LONGEST, AmbiguousUnitError, spell
from harness.core.units.vocabulary import ABBREVIATIONS, CUSTOMARY, PREFIXES, SYMBOLS, UNSIZED

_FACTOR = r"\({0,3}(?:1|[^\W\d]\w*|%)(?:\){0,2}\^-?\d(?:\.\d+)?){0,2}\){0,3}"
_WELL_FORMED = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,9}}")


def measure(spelled: str, written: str) -> Measure:
    """Of a spelled unit. `written` is for messages."""
    if word := _strange_word(spelled, written):
        raise _ambiguity(word, written) or DeckError(
            f"{quoted(written)} is not a known unit. {_suggestion(word)}Write one such as mm, kN,"
            " psi, rpm or N*m, or its name in full; in an expression, write * for a product and"
            " leave units out."
        )
    size, dimension = 1.0, Powers()
    for word, power in powers(spelled).items():
        found = of_word(word)
        assert found is not None
        if word == spelled:
            return found
        size *= _power(found.size, power)
        dimension = product(dimension, found.dimension, power)
    if not 1e-150 < size < 1e150:
        raise DeckError(f"{quoted(written)} is too large or small a unit. Write another.")
    return Measure(size, dimension)


def _strange_word(spelled: str, written: str) -> str:
    """The first word that is no unit, UNKNOWN if it is badly formed, or else nothing."""
    if len(written) >= LONGEST or (spelled and not _WELL_FORMED.fullmatch(spelled)):
        return UNKNOWN
    # Words that cancel must be units too.
    words = [*powers(spelled), *re.findall(r"[^\W\d]\w*", spelled)]
    return next((word for word in words if word == UNKNOWN or of_word(word) is None), "")


def _power(size: float, exponent: float) -> float:
    return math.inf if abs(exponent * math.log10(size)) > 300 else float(size**exponent)


def is_unit(written: str) -> bool:
    """Whether it is one, even if it has several readings and cannot be converted."""
    word = _strange_word(spell(written), written)
    return not word or _ambiguity(word, written) is not None


def _ambiguity(word: str, written: str) -> AmbiguousUnitError | None:
    for pattern, words in UNSIZED.items():
        if re.fullmatch(pattern, word):
            return AmbiguousUnitError(f"{quoted(written)} {words}")
    symbol = SYMBOLS.get(word[1:]) or SYMBOLS.get(word[1:].lower())
    if word[0] in "mM" and symbol and symbol.text == symbol.stem and symbol.entry in CUSTOMARY:
        unit = symbol.stem
        size, meant = ("0.001", "1e6") if word[0] == "m" else ("1e6", "1000")
        remedy = "Write Mpsi, or the value in psi." if unit == "psi" else f"Give it in {unit}."
        return AmbiguousUnitError(
            f"by its prefix, {quoted(word)} is {size} {unit}, but it may mean {meant} {unit}."
            f" {remedy}"
        )
    return None


@functools.lru_cache(256)
def _suggestion(word: str) -> str:
    near = [known for known in SYMBOLS if known.lower() == word.lower()]
    if not near and word[0] in PREFIXES and (unit := SYMBOLS.get(word[1:])) and not unit.prefix:
        near = [prefix + word[1:] for prefix in ["", *unit.entry.prefixes.split()]]
    if not near and word[2:]:
        plain = [known for known, symbol in SYMBOLS.items() if known == symbol.text or known[4:]]
        alike = [known for known in [*plain, *ABBREVIATIONS] if known[0].lower() == word[0].lower()]
        near = difflib.get_close_matches(word, alike, n=2, cutoff=0.7)
    return f"Did you mean {' or '.join(near[-6:])}? " if near else ""


def two_readings(written: str, meanings: Sequence[str]) -> AmbiguousUnitError:
    choice = re.sub(r"\bdeg(?=[CFR]\b)", "°", " or ".join(meanings))
    return AmbiguousUnitError(f"{quoted(written)} has more than one reading. Write {choice}.")
