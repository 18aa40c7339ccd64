"""The `tables` of a deck: finding the header and the data among a sheet's rows."""

import re
from collections.abc import Collection
from pathlib import Path

from harness.core import units
from harness.core.errors import DeckError, Fault, Faults, Place, quoted
from harness.deck import limits
from harness.deck.columns import ColumnReader, TableColumn, is_money, spelled, split_heading
from harness.deck.document import Item, Series, Table, Text
from harness.deck.schema import DataTable
from harness.deck.shapes import Shapes
from harness.deck.sheets import Sheet, SheetRow, read_sheet

_KEYS = ("file", "sheet", "header", "decimal", "encoding")
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
#: The header is looked for among these many rows.
_TOP = 50
_TOTAL = re.compile(r"(?i)(grand |sub)?totals?:?|sum:?|summe:?")


class TableReader(Shapes):
    def __init__(self, faults: Faults, folder: Path, names: Collection[str]) -> None:
        """`names` are those in the deck's expressions, which help to tell the header."""
        super().__init__(faults)
        self._folder = folder
        self._wanted = {name.rpartition(".")[2] for name in names if "." in name}

    def table(self, name: Text, item: Item) -> DataTable:
        what = f"table {quoted(name.text)}"
        if isinstance(item, Table) and any(isinstance(value, Series) for _, value in item.pairs):
            return self._written_out(name, item)
        keys = self.fields(item, what, _KEYS, "") if isinstance(item, Table) else {"file": item}
        given = {k: t.text for k in keys if (t := self.text(keys[k], f"`{k}` of {what}"))}
        if "file" not in given:
            raise DeckError(f"{what} has no file. Write `{name.text}: {name.text}.csv`.")
        if (decimal := given.get("decimal", "").lower()) and decimal not in _MARKS:
            raise DeckError(f"{quoted(decimal)} is no decimal mark. Write point or comma.")
        path = self._folder / given["file"]
        path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        sheet = read_sheet(path, given.get("sheet", ""), given.get("encoding", ""))
        line = self.count(keys.get("header"), f"`header` of {what}", 1)
        headings, rows, notes = _Layout(sheet, self._wanted).parts(line)
        places = [Place(sheet.source, row.line) for row in rows]
        texts = [[_cell(row, at) for row in rows] for at in range(len(headings))]
        reader = ColumnReader(places, texts, sheet.delimiter, _MARKS.get(decimal, ""))
        columns = [
            reader.column(at, heading or f"column_{at + 1}", unit)
            for at, (heading, unit) in enumerate(headings)
            if heading or any(texts[at])
        ]
        return DataTable(name, path.absolute(), places, self._named(columns, places[0]), notes)

    def _written_out(self, name: Text, item: Table) -> DataTable:
        cells = [self.texts(value, f"column {quoted(key.text)}") for key, value in item.pairs]
        if len(set(map(len, cells))) > 1 or not cells[0]:
            cause = f"the columns of {quoted(name.text)} differ in length, or are empty"
            raise DeckError(f"{cause}. Give each a value for every row.")
        places = [cell.place for cell in cells[0]]
        reader = ColumnReader(places, [[cell.text for cell in column] for column in cells], "", ".")
        headings = (split_heading(key.text) for key, _ in item.pairs)
        columns = [reader.column(at, *heading) for at, heading in enumerate(headings)]
        return DataTable(name, None, places, self._named(columns, item.place))

    def _named(self, columns: list[TableColumn], place: Place) -> list[TableColumn]:
        """A heading may differ in case from the deck's name, if no other heading could be meant."""
        names = [column.name for column in columns]
        folded, spellings = [name.casefold() for name in names], sorted(self._wanted)
        for column in columns:
            if names.count(column.name) > 1:
                cause = f"two columns are called {quoted(column.name)}. Rename one."
                column.numbers, column.fault = None, Fault(Place(place.source), cause)
            elif column.name not in spellings and folded.count(own := column.name.casefold()) == 1:
                column.name = next((s for s in spellings if s.casefold() == own), column.name)
        return columns


def _cell(row: SheetRow, position: int) -> str:
    return row.cells[position] if position < len(row.cells) else ""


def _filled(row: SheetRow) -> int:
    return sum(map(bool, row.cells))


class _Layout:
    """Tells the header and the data from titles, units, remarks and totals."""

    def __init__(self, sheet: Sheet, wanted: Collection[str]) -> None:
        self._source, self._rows = sheet.source, sheet.rows
        self._wanted = {name.casefold() for name in wanted}
        if len(sheet.rows) < 2:
            cause = "this table has no data. Give it a header, and a row below that."
            raise DeckError(Fault(Place(sheet.source), cause))
        # The lower half of the rows is data, whatever stands above.
        lower = sheet.rows[len(sheet.rows) // 2 :][:_TOP]
        self._is_wide = any(_filled(row) > 1 for row in lower)
        lower = [row for row in lower if _filled(row) > self._is_wide]
        self._numeric = [
            at
            for at in range(max(len(row.cells) for row in lower))
            if 2 * sum(bool(spelled(_cell(row, at))) for row in lower) >= len(lower)
        ]

    def parts(self, line: int | None) -> tuple[list[tuple[str, str]], list[SheetRow], list[str]]:
        """Each column's name and unit, the rows of data, and notes on those that are left out."""
        position = self._header(line)
        header, rows = self._rows[position], self._rows[position + 1 :]
        headings = list(map(split_heading, header.cells))
        if rows and (given := self._units_in(rows[0])):
            headings = [(name, given.get(at, unit)) for at, (name, unit) in enumerate(headings)]
            rows = rows[1:]
        rows = [row for row in rows if row.cells != header.cells]  # as on each printed page
        remarks = {row.line: row for row in rows if self._is_remark(row, len(headings))}
        rows = [row for row in rows if row.line not in remarks]
        if not 0 < len(rows) <= limits.TABLE_ROWS:
            cause = f"there are {len(rows):,} rows below this header"
            remedy = f"Give it from 1 to {limits.TABLE_ROWS:,}."
            raise DeckError(Fault(Place(self._source, header.line), f"{cause}. {remedy}"))
        for row in rows:
            if len(row.cells) > len(headings):
                cause = f"this row has {len(row.cells)} cells, but the header has {len(headings)}"
                remedy = "Quote a cell that has a comma in it, or head the further column."
                raise DeckError(Fault(Place(self._source, row.line), f"{cause}. {remedy}"))
        notes = [
            f"{Place(self._source, row.line)}: {quoted(' '.join(row.cells).strip(), 40)} was passed"
            " over, as it is no row of data."
            for row in list(remarks.values())[:3]
        ]
        more = [f"So were {len(remarks) - 3:,} more rows of {self._source}."] * (len(remarks) > 3)
        return headings, rows, notes + more

    def _header(self, line: int | None) -> int:
        if line is not None:
            if line not in (lines := [row.line for row in self._rows]):
                cause = "`header` names this row, but it is empty. Count the rows from 1."
                raise DeckError(Fault(Place(self._source, line), cause))
            return lines.index(line)

        def fitness(position: int) -> tuple[int, int, int, int]:
            row = self._rows[position]
            names = {split_heading(cell)[0].casefold() for cell in row.cells}
            words = sum(
                bool(_cell(row, at)) and not spelled(_cell(row, at)) for at in self._numeric
            )
            return len(names & self._wanted), words, _filled(row) > self._is_wide, -position

        top = range(min(len(self._rows) - 1, _TOP))
        best = max(
            (at for at in top if _filled(self._rows[at]) > self._is_wide), key=fitness, default=0
        )
        if self._numeric and not any(fitness(best)[:2]):
            cause = "this table has no header. Add a first row that names the columns"
            place = Place(self._source, self._rows[best].line)
            raise DeckError(Fault(place, f"{cause}, or say which it is: {{file: ..., header: 1}}."))
        return best

    def _units_in(self, row: SheetRow) -> dict[int, str]:
        """By column, if this row under the header holds nothing but units."""
        found = {at: _cell(row, at).strip("[]() ") for at in self._numeric}
        found = {at: unit for at, unit in found.items() if unit not in ("", "-")}
        are_units = all(
            not spelled(unit) and (is_money(unit) or units.is_unit(unit)) for unit in found.values()
        )
        words = [cell for at, cell in enumerate(row.cells) if at not in self._numeric]
        is_bare = all(re.fullmatch(r"(?i)[-\[\]() ]*|units?", cell) for cell in words)
        return found if are_units and is_bare else {}

    def _is_remark(self, row: SheetRow, width: int) -> bool:
        first = next(filter(None, row.cells))
        is_lone = width > 1 and _filled(row) == 1 and bool(self._numeric) and not spelled(first)
        is_comment = first.startswith("# ") and not any(map(spelled, row.cells))
        return is_lone or is_comment or bool(_TOTAL.fullmatch(first))
