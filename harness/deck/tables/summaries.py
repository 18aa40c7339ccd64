"""The rows that sum up others, found by their values, their place and their labels together.

Values alone prove little, since 30 may follow 10 and 20. Nor do labels: a pump may be a Max.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.deck.tables.cells import is_dash
from harness.deck.tables.grid import SheetRow
from harness.deck.tables.layout import is_value
from harness.deck.tables.statistics import MIXED, Match, Tally

_TOTAL = (
    r"(?:grand |sub-? ?)?totals?|(?:zwischen|gesamt|end)?summe|sum|(?:ins)?gesamt(?:ergebnis)?|[Σ∑]"
)
_AVERAGE = r"averages?|avg|mean|mittelwert|durchschnitt"
#: By the words that announce them. Only a sum or a mean is likely without one.
_WORDS = {
    ("sum", MIXED, "mean"): _TOTAL,
    ("mean",): rf"{_AVERAGE}|mittel|[Ø⌀]",
    ("maximum",): r"max(?:imum|imal)?|highest|largest",
    ("minimum",): r"min(?:imum|imal)?|lowest|smallest",
    ("median",): r"median",
    ("count",): r"count|anzahl",
    ("standard deviation",): r"sd|std|stdev|standard deviation|stabw|standardabweichung",
}
_ANY_WORD = re.compile(rf"(?i)(?<!\w)(?:{'|'.join(f'({w})' for w in _WORDS.values())})(?![\w-])")
_ADDITIVE = ("sum", "mean", MIXED)
#: How many rows at an end of the table may sum it up under any label.
_END = 8


class Label(Enum):
    """How a row's label compares with those of the others."""

    LIKE = auto()
    UNLIKE = auto()
    EMPTY = auto()
    #: The labels have no pattern, or there are none.
    OPEN = auto()
    NONE = auto()


_ODD = (Label.EMPTY, Label.UNLIKE)


class Summary(NamedTuple):
    reason: str
    is_sure: bool = True
    #: Whether it holds only if no row of data follows.
    needs_end: bool = False


#: Gives, for a row's position, half of the last digit that each of its numbers shows.
Rounding = Callable[[int], Array]


def summaries_among(
    rows: Sequence[SheetRow], numeric: Sequence[int], values: Array, rounding: Rounding
) -> dict[int, Summary]:
    """By position. `values` has a column for each of `numeric`."""
    search = _Search(rows, numeric, values, rounding)
    with np.errstate(all="ignore"):
        found = search.scan(range(len(rows)), "above")
        rest = [at for at in reversed(range(len(rows))) if not (at in found and found[at].is_sure)]
        on_top = search.scan(rest, "below", first=-_END)
    return found | {at: finding for at, finding in on_top.items() if finding.is_sure}


class _Search:
    def __init__(
        self, rows: Sequence[SheetRow], numeric: Sequence[int], values: Array, rounding: Rounding
    ) -> None:
        self._rows, self._numeric, self._values, self._rounding = rows, numeric, values, rounding
        width = int(np.median([len(row.cells) for row in rows] or [0]))
        columns = [[row.cell(at) for row in rows] for at in range(width) if at not in numeric]
        self._labels = max(columns, key=lambda column: len(set(column) - {""}), default=[])
        named = [label for label in self._labels if label]
        self._are_named = len(named) >= 0.6 * len(rows)
        self._are_led = sum(bool(row.cell(0)) for row in rows) >= 0.6 * len(rows)
        plain = [label for label in named if not _ANY_WORD.search(label)]
        self._have_digits = sum(map(_has_digit, plain)) >= max(2, 0.6 * len(plain))
        self._lengths = Counter(map(len, plain))
        self._usual = np.isfinite(values).mean(axis=0) >= 0.5 if len(rows) else np.array([], bool)

    def _label(self, at: int) -> Label:
        lead, label = self._rows[at].cell(0), self._labels[at] if self._are_named else ""
        if 0 in self._numeric and not is_value(lead) and not (label and not lead):
            if not lead or is_dash(lead):
                return Label.EMPTY if self._are_led else Label.NONE
            return Label.LIKE if _has_digit(lead) else Label.UNLIKE
        if not label or is_dash(label):
            return Label.EMPTY if self._are_named and 0 not in self._numeric else Label.NONE
        if self._have_digits:
            return Label.LIKE if _has_digit(label) else Label.UNLIKE
        return Label.LIKE if list(self._lengths) == [len(label)] else Label.OPEN

    def _announced(self, row: SheetRow) -> tuple[str, ...]:
        """The statistics that its words speak of."""
        match = _ANY_WORD.search("|".join(row.cells))
        return list(_WORDS)[(match.lastindex or 1) - 1] if match else ()

    def scan(self, order: Sequence[int], side: str, first: int = 0) -> dict[int, Summary]:
        """Each row from `first` on is held against all before it, and against its section."""
        whole, section = (Tally(len(self._numeric)) for _ in range(2))
        found: dict[int, Summary] = {}
        #: The rows of data that are not in the tallies yet.
        waiting: list[int] = []
        has_ended = False
        looks = {at: (self._label(at), self._announced(self._rows[at])) for at in order[first:]}
        odd = {at for at, (label, announced) in looks.items() if announced or label in _ODD}
        is_usual = len(odd) > max(len(order) / 3 + 1, 100)  # what so many rows have is not odd

        def flush() -> None:
            for tally in (whole, section) if waiting else ():
                tally.add(self._values[waiting])
            waiting.clear()

        for step, at in enumerate(order):
            row, is_near_end = self._rows[at], step >= len(order) - _END
            finding = None
            if at in looks:
                is_last = is_near_end or self._rows[order[step + 1]].after_gap
                if (
                    is_near_end
                    or (at in odd and not is_usual)
                    or (is_last and looks[at][0] is Label.OPEN)
                ):
                    flush()
                    tallies = [whole, section] if section.rows < whole.rows else [whole]
                    numbers = self._values[at], self._rounding(at)
                    matches = [
                        m for t in tallies for m in t.matches(*numbers, with_median=is_near_end)
                    ]
                    finding = _by_values(matches, *looks[at], side)
                if (is_near_end or at in odd) and not (finding and finding.is_sure):
                    is_apart = is_near_end and (has_ended or row.after_gap) and side == "above"
                    finding = self._by_form(at, looks[at][0], is_apart=is_apart) or finding
            found |= {at: finding} if finding else {}
            if finding and finding.is_sure:
                has_ended = True
                continue
            if has_ended or row.after_gap:
                flush()
                section, has_ended = Tally(len(self._numeric)), False
            waiting.append(at)
        return self._in_place(found, order)

    def _in_place(self, found: dict[int, Summary], order: Sequence[int]) -> dict[int, Summary]:
        """Without those that need to end the table, or a part of it, and do not."""
        placed, is_end = {}, True
        for at in reversed(order):
            if (finding := found.get(at)) and (is_end or not finding.needs_end):
                placed[at] = finding
            is_end = at in placed or self._rows[at].after_gap
        return placed

    def _by_form(self, at: int, label: Label, *, is_apart: bool) -> Summary | None:
        """Where the values prove nothing, as those of a weighted mean or a stale sum do not."""
        row = self._rows[at]
        words = row.first.strip(" .:*=-")
        if re.fullmatch(f"(?i){_TOTAL}", words):
            return Summary("it is called a total")
        if re.fullmatch(f"(?i){_AVERAGE}", words):
            return Summary("it is called an average", is_sure=label is Label.UNLIKE)
        if label in (Label.LIKE, Label.NONE) and not row.first.endswith(":"):
            return None
        is_short = not np.isfinite(self._values[at][self._usual]).all()
        is_note = row.first.endswith(":") and label is not Label.LIKE
        if is_note or (is_apart and is_short):
            return Summary("it is a note below the table", needs_end=True)
        if label is Label.EMPTY and not row.cell(0) and self._are_led:
            return Summary("it has no name, as a row of totals may not", is_sure=False)
        is_called = re.search(rf"(?i)\b({_TOTAL}|{_AVERAGE})\b", "|".join(row.cells))
        if is_called or (label is Label.UNLIKE and (is_apart or is_short or words.count(" ") > 1)):
            return Summary("it is unlike the rows above", is_sure=False, needs_end=True)
        return None


def _has_digit(text: str) -> bool:
    return bool(re.search("[0-9]", text))


def _by_values(
    matches: list[Match], label: Label, announced: tuple[str, ...], side: str
) -> Summary | None:
    findings = [
        Summary(
            f"it {'is' if is_sure else 'may be'} the {match.statistic} of the rows {side}",
            is_sure,
            needs_end=not (is_sure and match.statistic in _ADDITIVE)
            or not (announced or label in _ODD),
        )
        for match in sorted(matches, key=lambda match: -match.columns)
        if (is_sure := _weighed(match, label, announced)) is not None
    ]
    return max(findings, key=lambda finding: finding.is_sure, default=None)


def _weighed(match: Match, label: Label, announced: tuple[str, ...]) -> bool | None:
    """True if the match proves a summary, False if it casts doubt, and None if it is chance."""
    is_additive, is_most = match.statistic in _ADDITIVE, 2 * match.columns >= match.telling
    if match.statistic in announced or label is Label.EMPTY:
        if match.is_full or (is_additive and is_most):
            return True
        return False if is_most and match.columns > 1 else None
    if not (match.is_full or (is_additive and is_most and match.independent > 1)):
        return None
    # Two rows and one column prove nothing. Each further one makes chance less likely.
    evidence = min(match.rows - 2, 2) + match.independent - 1 - (not match.is_exact)
    evidence += (match.columns > match.independent) * (match.rows > 2)
    evidence -= not is_additive
    if label is Label.UNLIKE and not announced:
        return evidence > 0 if is_additive or (evidence > 0 and match.columns > 1) else None
    evidence -= match.statistic != "sum" and match.columns == 1
    if not is_additive:
        return False if label is Label.OPEN and evidence > 1 else None
    if label is Label.OPEN and not announced:
        return evidence > 1 if evidence >= 0 else None
    # A designed experiment has a run at its centre, which is the mean of the others.
    if label is Label.NONE and match.statistic == "sum" and match.columns > 1 and evidence > 1:
        return True
    return (
        False if evidence > (label is Label.NONE and match.columns == 1) and match.is_full else None
    )
