"""What a run of letters may mean: a symbol, one in the wrong case, or several joined."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterator

from harness.core.units.vocabulary import (
    ABBREVIATIONS,
    CASELESS,
    CUSTOMS,
    FOLLOWERS,
    HOMONYMS,
    PREFIXES,
    SYMBOLS,
    UNSIZED,
    Symbol,
)

#: A product of symbols, of which a power after the word raises only the last.
Run = tuple[str, ...]
_MOST_JOINED = 3
#: The prefixed symbols of two letters that are typed with one capital, and with two.
_IN_CAPITALS = {
    False: ("kg", "kW", "kN", "kJ", "cP"),
    True: ("kg", "kW", "kN", "kJ", "cP", "km", "cm"),
}


def meanings(word: str, *, divides: bool) -> list[Run]:
    """Empty for a word outside the vocabulary, which may still be a unit's name in full.

    Some are joined only in a word that `divides`, as in kcal/mh or Wm-2. Else a slash was lost.
    """
    if word in HOMONYMS:
        return [tuple(meaning.split("*")) for meaning in HOMONYMS[word]]
    if word in SYMBOLS:
        return [(SYMBOLS[word].text,)]
    if short := CUSTOMS.get(word) or ABBREVIATIONS.get(word.lower()):
        return [(short,) if "/" in short else tuple(short.split("*"))]
    if any(re.fullmatch(pattern, word) for pattern in UNSIZED):
        return []

    def runs(*, exact: bool) -> list[Run]:
        return [run for run in _runs(word, exact=exact) if divides or not _is_divisor(run)]

    found = runs(exact=True)
    # A lone letter is more often a quantity's symbol than a slip, and mG shows a deliberate case.
    if not found and word[1:] and not re.fullmatch("[a-z][A-Z]", word):
        found = [(symbol.text,) for symbol in _recased(word, word)]
        found = found or runs(exact=False)
    return list(dict.fromkeys(found))


def _is_divisor(run: Run) -> bool:
    lead = SYMBOLS[run[0]].stem
    if lead in ("W", "J"):
        return run[1] in ("m", "kg")
    return run[1] == "K" or (lead in ("m", "in", "ft") and run[1] in ("s", "h"))


def _runs(word: str, *, exact: bool) -> Iterator[Run]:
    for cut in range(1, len(word)):
        head = word[:cut]
        leads = _recased(head, word) if not exact else [SYMBOLS[head]] if head in SYMBOLS else []
        for lead in leads:
            # In the wrong case, two letters are too few to show a unit, but for AH and WH.
            if exact or word[2:] or word[-1] in "hH":
                yield from _continued((lead.text,), lead.stem, word[cut:], exact)


def _continued(run: Run, last: str, rest: str, exact: bool) -> Iterator[Run]:
    if not rest:
        yield run
    for follower in FOLLOWERS.get(last, ()) if rest and len(run) < _MOST_JOINED else ():
        typed, symbol = rest[: len(follower)], SYMBOLS[follower]
        if typed == follower or (not exact and typed.lower() == follower.lower()):
            yield from _continued((*run, symbol.text), symbol.stem, rest[len(typed) :], exact)


def _recased(part: str, word: str) -> list[Symbol]:
    """The symbols that differ from `part`, the start of `word`, in case alone."""
    found = _by_lower_case().get(part.lower(), [])
    if plain := [symbol for symbol in found if not symbol.prefix]:
        return plain if part != "M" else []
    if len(word) == 2 and not word.islower():  # Ka, Km and Mn are more often symbols
        found = [symbol for symbol in found if symbol.text in _IN_CAPITALS[word.isupper()]]
    # A prefix keeps its case, but for those that have no other meaning in the other one.
    as_typed = [
        symbol
        for symbol in found
        if symbol.prefix in ("k", "c", "G")
        or (part.startswith(symbol.prefix) and (symbol.prefix in "umM" or part[3:]))
        or part.lower().startswith(PREFIXES[symbol.prefix][1])
    ]
    # In a word that is all in one case, either milli or mega may be meant.
    either = [symbol for symbol in found if symbol.prefix in "mM"]
    return as_typed + either if as_typed and (word.islower() or word.isupper()) else as_typed


@functools.cache
def _by_lower_case() -> dict[str, list[Symbol]]:
    found: dict[str, list[Symbol]] = defaultdict(list)
    for word, symbol in CASELESS.items():
        found[word.lower()].append(symbol)
    return dict(found)
