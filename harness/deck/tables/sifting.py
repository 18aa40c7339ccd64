"""Which of a table's rows are kept, and what the user is told of the others."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from harness.core.errors import DeckError, Fault, Place, quoted, suggest
from harness.deck.document import Text
from harness.deck.schema import LeftOut
from harness.deck.tables.grid import SheetRow

BY_WHERE = "it does not meet `where`"
#: A warning names these many rows.
_NAMED = 3


class RowSieve:
    """Rows go by their positions."""

    def __init__(self, rows: Sequence[SheetRow], places: Sequence[Place], keep: list[Text]) -> None:
        self._rows, self._places = rows, places
        self._reasons: dict[int, str] = {}
        self._doubts: dict[int, str] = {}
        #: The rows whose leaving out was a judgement, which `keep` overrules.
        self._judged: set[int] = set()
        self._kept = self._named(keep)

    def _named(self, keep: list[Text]) -> set[int]:
        by_name = defaultdict(list)
        for at, row in enumerate(self._rows if keep else ()):
            by_name[row.first].append(at)
            by_name[f"line {row.line}"].append(at)
        for name in keep:
            if name.text not in by_name:
                remedy = suggest(name.text, by_name, "Give its first cell, or write `line 12`.")
                raise DeckError(Fault(name.place, f"there is no row {quoted(name.text)}. {remedy}"))
        return {at for name in keep for at in by_name[name.text]}

    @property
    def remaining(self) -> list[int]:
        return [at for at in range(len(self._rows)) if at not in self._reasons]

    def drop(self, at: int, reason: str) -> None:
        self._reasons.setdefault(at, reason)

    def judge(self, at: int, reason: str, *, is_sure: bool = True) -> None:
        """That the row is no data, or may be none."""
        if at not in self._kept and at not in self._reasons:
            (self._reasons if is_sure else self._doubts)[at] = reason
            self._judged.add(at)

    def left_out(self) -> list[LeftOut]:
        return [
            LeftOut(self._places[at], self._rows[at].first, reason)
            for at, reason in sorted(self._reasons.items())
        ]

    def notes(self, unasked: Collection[str]) -> list[str]:
        """One for each reason. For those in `unasked`, nobody would want the row back."""
        notes = []
        doubts = {at: why for at, why in self._doubts.items() if at not in self._reasons}
        for found, fate in [(self._reasons, "left out, as"), (doubts, "kept as data, though")]:
            by_reason = defaultdict(list)
            for at, reason in sorted(found.items()):
                by_reason[reason].append(at)
            by_reason.pop(BY_WHERE, None)
            for reason, rows in by_reason.items():
                remedy = ""
                if found is doubts:
                    remedy = " Drop it with the table's `where`, or confirm it under `keep`."
                elif rows[0] in self._judged and reason not in unasked:
                    remedy = " If it is data, name it under the table's `keep`."
                notes.append(f"{self._listed(rows)} {fate} {reason}.{remedy}")
        return notes

    def _listed(self, rows: list[int]) -> str:
        place = self._places[rows[0]]
        if len(rows) == 1:
            return f"{place}: {quoted(self._rows[rows[0]].first, 40)} was"
        named = [
            f"{quoted(self._rows[at].first, 30)} (line {self._places[at].line})"
            for at in rows[:_NAMED]
        ]
        more = f" and {len(rows) - _NAMED:,} more" * (len(rows) > _NAMED)
        return f"{place.source}: each of {', '.join(named)}{more} was"
