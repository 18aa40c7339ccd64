"""What the tables of all studies share."""

import itertools
import re
from collections.abc import Iterable, Sequence

from harness.core.formatting import brief, counted
from harness.core.units import pretty
from harness.reports.tables import named
from harness.results.run import Result

#: Beyond these characters, a table is no longer read, and the CSV serves better.
WIDTH = 120
#: In characters: what a number takes, and a point's violated limits with its state.
_NUMBER_WIDTH, _STATES_WIDTH = 11, 24


def heading(name: str, unit: str) -> str:
    return f">{brief(name)} ({pretty(unit)})" if unit else f">{brief(name)}"


def room_for(width: int, taken: int) -> int:
    """How many more columns of numbers fit. Their headings may fold, but numbers must not."""
    return max(1, (width - _STATES_WIDTH) // _NUMBER_WIDTH - taken)


def fitting(width: int, headings: list[str]) -> int:
    """How many columns of numbers fit, if their headings do not fold either."""
    ends = itertools.accumulate(max(len(each), _NUMBER_WIDTH) + 1 for each in headings)
    return sum(_STATES_WIDTH + end <= width for end in ends)


class Numbering:
    """Limits go by number, as in CR-4201's tables, so that a row stays short."""

    def __init__(self, names: Iterable[str]) -> None:
        self._numbers = {name: at for at, name in enumerate(dict.fromkeys(names), start=1)}
        self._used: set[str] = set()

    def of(self, names: Sequence[str]) -> str:
        self._used.update(names)
        return " ".join(map(str, sorted(self._numbers[name] for name in names)))

    def states(self, result: Result | None) -> list[str]:
        """The cells of the active limits and of the violated ones."""
        limits = result.constraints if result else []
        return [self.of(named(limits, state)) for state in ("active", "violated")]

    def note(self, **left_out: int) -> str:
        """The numbers that were used; then how many of each noun the table had no room for."""
        used = [f"{at} {brief(name)}" for name, at in self._numbers.items() if name in self._used]
        sentences = [f"Limits: {', '.join(used)}."] if used else []
        for noun, count in left_out.items():
            if count > 0:
                sentences.append(f"--csv has {counted(count, f'more {noun}')}.")
        return " ".join(sentences)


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
