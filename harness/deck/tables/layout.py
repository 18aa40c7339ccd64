"""Finding a table's header among its file's rows. It may have several rows, or be absent."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from harness.core.errors import DeckError, Fault, Place
from harness.deck.tables import labels
from harness.deck.tables.cells import Uncomputed, is_dash, spelled
from harness.deck.tables.grid import Sheet, SheetRow
from harness.deck.tables.headings import LETTERS, NO_UNIT, read_heading

#: The header is looked for among these many rows, and has at most these many.
_TOP, _TALLEST = 50, 6
#: What stands before a row of units.
_UNITS = re.compile(r"(?i:units?|einheit(en)?):?")
_CAPTION = re.compile(rf"[-–#\[\]() ]*|\[.*\]|\(.*\)|{_UNITS.pattern}")
#: What stands in a row of data in place of a number. N/A may be newtons per ampere.
_MISSING = re.compile(r"n/a|(?i:n\.a\.?|na|nan|-?inf|null|none|tbd|\?+|#[A-Z/0]+[!?]?)")


class Header(NamedTuple):
    #: Empty if the file has none.
    rows: list[SheetRow]
    #: The one that has the names, if they are not spread over several.
    main: SheetRow | None
    #: The lines of those that hold units.
    of_units: list[int]
    above: list[SheetRow]
    below: list[SheetRow]


def unit_in(cell: str) -> str:
    """Without the brackets around it."""
    found = re.fullmatch(r"\[(.*)\]|\(([^()]*)\)|in (\S+)", cell)
    return "".join(found.groups("")).strip() if found else str(cell)


def is_value(cell: str) -> bool:
    return isinstance(cell, Uncomputed) or bool(spelled(cell))


def has_clear_unit(row: SheetRow, columns: Iterable[int]) -> bool:
    return any(labels.is_common(unit_in(row.cell(at))) for at in columns)


def _is_like_unit(cell: str) -> bool:
    if len(cell) == 1 and cell.isalpha():
        return cell in LETTERS or cell in "CF"
    return labels.is_understood(cell) or labels.looks_like_unit(cell)


class SheetLayout:
    def __init__(self, sheet: Sheet, wanted: Collection[str]) -> None:
        """`wanted` are the columns that the deck names."""
        self._source, self._rows = sheet.source, sheet.rows
        self._wanted = {name.casefold() for name in wanted}
        # The lower half of the rows is data, whatever stands above, and but for remarks below.
        rows = sheet.rows[: 20 * _TOP]
        self._is_wide = any(row.filled > 1 for row in rows[len(rows) // 2 :])
        self._is_wide |= sum(row.filled > 1 and any(map(is_value, row.cells)) for row in rows) > 1
        rows = [row for row in rows if row.filled > self._is_wide]
        numbered = [row for row in rows if any(map(is_value, row.cells))]
        rows = numbered if 3 * len(numbered) >= len(rows) else rows
        lower = rows[len(rows) // 2 :][:_TOP] if len(rows) > 4 or rows != numbered else rows[-2:]
        #: The positions of the columns of numbers.
        self.numeric = [
            at
            for at in range(max((len(row.cells) for row in lower), default=0))
            if any(is_value(row.cell(at)) for row in lower)
            and 2 * sum(is_value(row.cell(at)) or is_dash(row.cell(at)) for row in lower)
            >= len(lower)
        ]

    def header(self, lines: Sequence[int], *, is_named: bool) -> Header:
        """`lines` are the user's. If the deck has named the columns, there need be no header."""
        rows = self._rows
        if lines:
            positions = sorted(map(self._position, lines))
            main, first, last = positions[0], positions[0], positions[-1]
        elif (best := self._best(is_named=is_named)) is None:
            start = next((at for at, row in enumerate(rows) if not self._words(row)), 0)
            start = min(start, next((at for at, r in enumerate(rows) if self._has_value(r)), 0))
            return Header([], None, [], rows[:start], rows[start:])
        else:
            main = first = last = best
        if len(lines) > 1:
            block = [row for row in rows[first : last + 1] if row.line in lines]
            main = next((at for at in positions if not self._has_units(rows[at])), main)
        else:
            while first and main - first < _TALLEST and self._is_above(first - 1, main):
                first -= 1
            while last + 1 < len(rows) and last - main < _TALLEST and self._is_below(last + 1):
                last += 1
            block = rows[first : last + 1]
        lettered = [row for row in block if row is not rows[main] and self._has_units(row)]
        # Beside a row with mm, one with h and t has symbols.
        clear = [row for row in lettered if has_clear_unit(row, self.numeric)]
        of_units = [row.line for row in clear or lettered]
        between = [row for row in rows[first:last] if row not in block]
        return Header(block, rows[main], of_units, rows[:first] + between, rows[last + 1 :])

    def _position(self, line: int) -> int:
        found = next((at for at, row in enumerate(self._rows) if row.line == line), None)
        if found is None:
            cause = "`header` names this row, but it is empty. Count the rows from 1."
            raise DeckError(Fault(Place(self._source, line), cause))
        return found

    def _words(self, row: SheetRow) -> list[str]:
        """What it has over the columns of numbers, other than numbers."""
        cells = map(row.cell, self.numeric)
        return [cell for cell in cells if cell and not is_value(cell) and not is_dash(cell)]

    def _best(self, *, is_named: bool) -> int | None:
        def fitness(position: int) -> tuple[int, float, int]:
            row = self._rows[position]
            names = {name.casefold() for cell in row.cells for name in read_heading(cell).names}
            words = len(set(self._words(row)))
            if self._has_units(row) and has_clear_unit(row, self.numeric):
                return len(names & self._wanted), min(words, 0.5), -position
            return len(names & self._wanted), words, -position

        top = range(min(len(self._rows) - 1, _TOP))
        wide = [at for at in top if self._rows[at].filled > self._is_wide]
        best = max(wide, key=fitness, default=0)
        row = self._rows[best]
        if is_named:
            if row is self._rows[-1]:
                return None
            is_first = not any(map(self.is_data, self._rows[:best]))
            is_full = len(self._words(row)) == len(self.numeric) > 0
            fits = len(row.cells) <= max(len(each.cells) for each in self._rows[best + 1 :][:_TOP])
            return best if is_first and is_full and fits else None
        if self.numeric and not any(fitness(best)[:2]):
            cause = (
                "this table has no header. Name its columns: {file: ..., columns: [time, level]}"
            )
            remedy = "Or say which row is the header: {file: ..., header: 1}."
            raise DeckError(Fault(Place(self._source, row.line), f"{cause}. {remedy}"))
        return best

    def _has_value(self, row: SheetRow) -> bool:
        return any(is_value(row.cell(at)) for at in self.numeric)

    def is_data(self, row: SheetRow) -> bool:
        return bool(self.numeric) and all(is_value(row.cell(at)) for at in self.numeric)

    def _is_bare(self, row: SheetRow) -> bool:
        """Whether it has nothing in the columns of words that could name a part."""
        words = (cell for at, cell in enumerate(row.cells) if at not in self.numeric)
        return all(map(_CAPTION.fullmatch, words))

    def _has_units(self, row: SheetRow) -> bool:
        cells = [
            unit_in(cell) for cell in map(row.cell, self.numeric) if not _UNITS.fullmatch(cell)
        ]
        cells = [cell for cell in cells if cell not in NO_UNIT]
        if any(is_value(cell) and not labels.is_multiple(cell) for cell in cells):
            return False
        if has_clear_unit(row, self.numeric) and not any(map(str.isdigit, cells)):
            return self._is_bare(row) or all(map(_is_like_unit, cells))
        if not cells or not self._is_bare(row) or any(map(is_value, cells)):
            return False
        return 2 * sum(map(_is_like_unit, cells)) >= len(cells)

    def _is_above(self, position: int, main: int) -> bool:
        """Whether it holds units, or the headings of groups of columns."""
        row, under = self._rows[position], self._rows[main]
        if self._has_units(row):
            return True
        if self._rows[position + 1].after_gap or not self._words(row):
            return False
        start = under.cells.index(under.first)
        fills_gap = any(
            cell and cell != under.cell(at) and not under.cell(at)
            for at, cell in enumerate(row.cells)
        )
        is_merged = any(cell and cell == under.cell(at) for at, cell in enumerate(row.cells))
        is_inset = row.cells.index(row.first) > start
        return is_inset or (row.filled > 1 and (fills_gap or is_merged))

    def _is_below(self, position: int) -> bool:
        """Whether it goes on with the header."""
        row, over = self._rows[position], self._rows[position - 1]
        if any(map(_MISSING.fullmatch, row.cells)):
            return False
        if self._has_units(row):
            return True
        own = row._replace(
            cells=["" if c == over.cell(at) else c for at, c in enumerate(row.cells)]
        )
        if not self._is_bare(own) or row.after_gap:
            return False
        if not self._has_value(row):
            return bool(self._words(row)) and (row.filled > 1 or not row.cell(0))
        # Numbers may head the columns of a group, as 50 Hz and 60 Hz do.
        is_grouped = any(
            row.cell(at) and over.cell(at) in ("", over.cell(at - 1)) and at - 1 in self.numeric
            for at in self.numeric
        )
        following = self._rows[position + 1 : position + 3]
        return is_grouped and not own.cell(0) and any(each.cell(0) for each in following)
