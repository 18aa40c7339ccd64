"""What the tables of all studies share."""

import re
from collections.abc import Iterable, Sequence

from harness.core.formatting import brief, counted
from harness.core.units import pretty
from harness.results.run import Result

#: Beyond these rows and characters, a table is no longer read, and the CSV serves better.
MOST_ROWS, WIDTH = 125, 120
#: In characters: what a number takes, and a point's violated limits with its state.
NUMBER_WIDTH, STATES_WIDTH = 11, 24


def heading(name: str, unit: str) -> str:
    return f">{brief(name)} ({pretty(unit)})" if unit else f">{brief(name)}"


def left_out(count: int, noun: str) -> str:
    return f"--csv has {count:,} more {noun}{'s' * (count > 1)}." if count > 0 else ""


def room_for(width: int, taken: int) -> int:
    """How many more columns of numbers fit. Their headings may fold, but numbers must not."""
    return max(1, (width - STATES_WIDTH) // NUMBER_WIDTH - taken)


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


class Numbering:
    """Limits go by number, as in CR-4201's tables, so that a row stays short."""

    def __init__(self, names: Iterable[str]) -> None:
        self._numbers = {name: at for at, name in enumerate(dict.fromkeys(names), start=1)}
        self._used: set[str] = set()

    def of(self, names: Sequence[str]) -> str:
        self._used.update(names)
        return " ".join(map(str, sorted(self._numbers[name] for name in names)))

    @property
    def legend(self) -> str:
        used = {at: name for name, at in self._numbers.items() if name in self._used}
        entries = ", ".join(f"{at} {brief(name)}" for at, name in used.items())
        return f"Limits: {entries}." if entries else ""


def numbered(results: Iterable[Result | None]) -> Numbering:
    return Numbering(limit.name for result in results if result for limit in result.constraints)


def design_warnings(designs: Sequence[Sequence[str]]) -> list[str]:
    """The warnings of many designs. Those that differ only in their numbers are told once."""
    kinds: dict[str, list[str]] = {}
    for warning in (warning for design in designs for warning in design):
        kinds.setdefault(re.sub(r"\d[\d.,]*", "", warning), []).append(warning)
    return [
        f"At {len(alike):,} of {counted(len(designs), 'point')}"
        f"{', such as' * (len(set(alike)) > 1)}: {alike[0]}"
        for alike in kinds.values()
    ]
