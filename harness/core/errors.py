"""The errors that users meet, and the gathering of faults so that all are reported at once."""

import difflib
import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from typing import Self

#: Reading stops after this many mistakes; a file with more is seldom a deck at all.
MOST_FAULTS = 100
_MOST_COMPARED, _MOST_LISTED = 1000, 30


@dataclass(frozen=True)
class Place:
    """Where something was written: a file and line, a key of a mapping, or a flag."""

    source: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if self.line else self.source


@dataclass(frozen=True)
class Fault:
    """One mistake. `text` gives the cause, then the remedy."""

    place: Place | None
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


class DeckError(Exception):
    """Bad input. The message has one line for each mistake: place, cause and remedy."""

    def __init__(self, *faults: Fault | str) -> None:
        distinct = dict.fromkeys(Fault(None, f) if isinstance(f, str) else f for f in faults)
        self.faults = tuple(sorted(distinct, key=lambda f: f.place.line if f.place else 0))
        super().__init__(*self.faults)

    @classmethod
    def at(cls, place: Place | PathLike[str] | str, text: str) -> Self:
        """One mistake: in a line of a deck, a file, an argument or a flag."""
        return cls(Fault(place if isinstance(place, Place) else Place(str(place)), text))

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class EvaluationError(Exception):
    """A quantity cannot be computed for the given inputs. The message says why."""


class Faults:
    """Collects mistakes, so that reading can go on after the first."""

    def __init__(self) -> None:
        self.found: list[Fault] = []

    def add(self, place: Place | None, text: str) -> None:
        fault = Fault(place, text)
        if fault in self.found:
            return
        if len(self.found) >= MOST_FAULTS:
            last = max((f.place for f in self.found if f.place), key=lambda p: p.line, default=None)
            stop = f"reading stopped after {MOST_FAULTS} mistakes. Mend these, and try again."
            raise DeckError(*self.found, Fault(last, stop))
        self.found.append(fault)

    @contextmanager
    def at(self, place: Place | None, subject: str = "") -> Iterator[None]:
        """Record a DeckError from the block, at `place` unless it names its own."""
        try:
            yield
        except DeckError as error:
            for fault in error.faults:
                named = subject and not fault.place
                self.add(fault.place or place, f"{subject}: {fault.text}" if named else fault.text)

    def raise_any(self) -> None:
        if self.found:
            raise DeckError(*self.found)


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy for an unknown word: its nearest match, else `otherwise` or the known words."""
    names = list(itertools.islice(known, _MOST_COMPARED))
    by_folded = {name.casefold(): name for name in reversed(names)}
    folded = word.casefold()
    tails = [name for name in reversed(by_folded) if name.endswith("." + folded)]
    nearest = tails[:2] or difflib.get_close_matches(folded[:100], by_folded, n=1)
    if folded in by_folded:
        nearest = [folded]
    if nearest:
        return "Did you mean " + " or ".join(f"'{by_folded[name]}'" for name in nearest) + "?"
    return otherwise or f"Use one of: {listed(names)}."


def listed(names: list[str], between: str = ", ") -> str:
    """Names in a row, without the middle of a long one."""
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], "...", names[-1]]
    return between.join(names)


def quoted(text: str, limit: int = 80) -> str:
    """A user's text in quotes, on one line and of a length fit for a message."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")
