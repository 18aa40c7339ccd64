"""The rows of a table's file, before anything is known of what they hold."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from harness.core.errors import DeckError, Fault, Place
from harness.deck import limits

#: Why a file itself sets a row aside.
HIDDEN, COMMENTED = "it is hidden or filtered out", "it is commented out"
SUMMING = "its formulas sum up other rows"
#: Beyond the rows of data, a file may have these many for its titles and remarks.
_SPARE_ROWS = 200
#: Colour codes and control characters, which nobody could type to name a row.
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f]")


class SheetRow(NamedTuple):
    #: As a spreadsheet or an editor numbers it.
    line: int
    #: Without the empty ones at its end.
    cells: list[str]
    #: How many cells it had with those.
    width: int = 0
    #: Why the file itself sets it aside.
    aside: str = ""
    #: Whether an empty row stands above it.
    after_gap: bool = False

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def first(self) -> str:
        return str(next(filter(None, self.cells), ""))


@dataclass(frozen=True)
class Sheet:
    source: str
    #: Without the empty ones.
    rows: list[SheetRow]
    #: Empty for a workbook.
    delimiter: str = ""


def within_limits(rows: Iterable[SheetRow], source: str) -> list[SheetRow]:
    """Those that are not empty, with their text tidied."""
    kept, count, after_gap = [], 0, False
    for row in rows:
        cells = [_tidied(cell) if cell and type(cell) is str else cell for cell in row.cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(SheetRow(row.line, cells, len(row.cells), row.aside, after_gap))
        count, after_gap = count + len(row.cells), not cells
        check_size(len(kept), count, Place(source, row.line))
    return kept


def check_size(rows: int, cells: int, place: Place) -> None:
    if rows > limits.TABLE_ROWS + _SPARE_ROWS or cells > limits.TABLE_CELLS:
        most = f"{limits.TABLE_ROWS:,} rows and {limits.TABLE_CELLS:,} cells"
        cause = f"the table passes the limit of {most}. Leave out those of no use."
        raise DeckError(Fault(place, cause))


def _tidied(text: str) -> str:
    return " ".join((text if text.isprintable() else _UNSEEN.sub("", text)).split())
