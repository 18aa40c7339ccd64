"""Reading one of a deck's `tables`: its header first, and then what stands below that."""

import re
from pathlib import Path

from harness.core.errors import DeckError, Fault, Faults, Place, quoted
from harness.core.formatting import counted
from harness.deck.columns import Doubt
from harness.deck.document import Item, Series, Table, Text
from harness.deck.expressions import NAME
from harness.deck.schema import DataTable, Deck, LeftOut, telling_texts
from harness.deck.shapes import Shapes
from harness.deck.tables.body import Body
from harness.deck.tables.grid import SUMMING, Sheet, SheetRow
from harness.deck.tables.keys import TableKeys, is_written_out, read_keys
from harness.deck.tables.layout import Header, SheetLayout, is_value
from harness.deck.tables.remarks import REMARK, REPEATED, remarks_among
from harness.deck.tables.sheets import read_sheet
from harness.deck.tables.sifting import RowSieve
from harness.deck.tables.stacks import Head, head_of, heads_of


class TableReader(Shapes):
    def __init__(self, faults: Faults, deck: Deck) -> None:
        super().__init__(faults)
        self._deck = deck

    def table(self, name: Text, item: Item) -> DataTable:
        wanted = self._wanted(name.text)
        if isinstance(item, Table) and is_written_out(item):
            table, body = self._written_out(name, item, wanted)
        else:
            table, body = self._from_file(name, item, wanted)
        if self._may_have_gaps(name):
            table.gapped = body.gapped()
        return table

    def _from_file(self, name: Text, item: Item, wanted: set[str]) -> tuple[DataTable, Body]:
        keys = read_keys(self, name.text, item, self._deck.units)
        path = self._deck.folder / keys.file
        path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        table, body = _from_sheet(name, read_sheet(path, keys.sheet, keys.encoding), keys, wanted)
        table.path = path.absolute()
        return table, body

    def _wanted(self, table: str) -> set[str]:
        """The columns that the deck names, as it spells them."""
        deck = self._deck
        owners = {table} | {
            e.name.text for e in deck.variables if e.table and e.table.text == table
        }
        texts = [text.text for _, values in deck.inputs for text in telling_texts(values)]
        names = re.findall(NAME, "\n".join([*deck.expressions, *texts]))
        return {
            column for n in names for owner, _, column in [n.rpartition(".")] if owner in owners
        }

    def _may_have_gaps(self, table: Text) -> bool:
        return self._deck.earlier is not None and self._deck.earlier.text == table.text

    def _cells(self, table: Text, column: Text, item: Item) -> list[Text]:
        items = item.items if isinstance(item, Series) else [item]
        texts = [each for each in items if isinstance(each, Text)]
        is_plain = self._may_have_gaps(table) and len(texts) == len(items)
        return texts if is_plain else self.texts(item, f"column {quoted(column.text)}")

    def _written_out(self, name: Text, item: Table, wanted: set[str]) -> tuple[DataTable, Body]:
        cells = [self._cells(name, key, value) for key, value in item.pairs]
        if len(set(map(len, cells))) > 1 or not cells[0]:
            cause = f"the columns of {quoted(name.text)} differ in length, or are empty"
            raise DeckError(f"{cause}. Give each a value for every row.")
        rows = [SheetRow(0, [cell.text for cell in row]) for row in zip(*cells, strict=True)]
        places = [cell.place for cell in cells[0]]
        heads = [head_of(key.text) for key, _ in item.pairs]
        body = Body(rows, places, RowSieve(rows, places, []), heads, item.place)
        body.read(TableKeys(decimal="."), wanted, "")
        return body.table(name, ()), body


def _from_sheet(
    name: Text, sheet: Sheet, keys: TableKeys, wanted: set[str]
) -> tuple[DataTable, Body]:
    if len(sheet.rows) < (1 if keys.columns else 2):
        cause = "this table has no data. Give it a header, and a row below that."
        raise DeckError(Fault(Place(sheet.source), cause))
    layout = SheetLayout(sheet, wanted | {column.text for column, *_ in keys.units})
    header = layout.header(keys.header, is_named=bool(keys.columns))
    rows, place = header.below, Place(sheet.source, (header.main or sheet.rows[0]).line)
    width = max((len(row.cells) for row in header.rows), default=len(keys.columns))
    numeric = [at for at in layout.numeric if at < width]
    places = [Place(sheet.source, row.line) for row in rows]
    sieve = RowSieve(rows, places, keys.keep)
    remarks, doubts = remarks_among(rows, header.rows, numeric, width)
    for at, row in enumerate(rows):
        if row.line in remarks or row.aside == SUMMING:
            sieve.judge(at, remarks.get(row.line, SUMMING))
        elif row.line in doubts:
            sieve.judge(at, doubts[row.line], is_sure=False)
    said = [*header.above, *(row for row in rows if remarks.get(row.line) == REMARK)]
    heads = _heads(header, keys.columns, said, place)
    body = Body(rows, places, sieve, heads, place)
    body.read(keys, wanted, sheet.delimiter, numeric=numeric)
    if sheet.delimiter:
        _check_widths([rows[at] for at in sieve.remaining], header, width, sheet.source)
    table = body.table(name, (REMARK, REPEATED))
    table.header = [row.line for row in header.rows]
    lost = [row for row in header.above if layout.is_data(row) and len(row.cells) >= width > 2]
    if lost and not keys.header:
        first = Place(sheet.source, lost[0].line)
        reason = "it stands above the header"
        table.left_out[:0] = [LeftOut(Place(sheet.source, r.line), r.first, reason) for r in lost]
        cause = f"{counted(len(lost), 'row')} of numbers above the header on line {place.line}"
        table.notes.append(f"{first}: {cause} did not count. If that is wrong, set `header`.")
    return table, body


def _heads(header: Header, names: list[Text], remarks: list[SheetRow], place: Place) -> list[Head]:
    """The deck's `columns` replace the names that a header has, and leave it its units."""
    found = heads_of(header, remarks) if header.rows else []
    named = [head_of(name.text) for name in names]
    if not (found and named):
        return found or named
    if len(found) != len(named):
        cause = f"this header has {len(found)} cells, but `columns` has {len(named)} names"
        raise DeckError(Fault(place, f"{cause}. Give one for each."))
    return [
        new
        if (new.unit and not new.doubt) or not old.unit
        else old._replace(names=new.names, doubt=None if old.doubt is Doubt.IN_NAME else old.doubt)
        for old, new in zip(found, named, strict=True)
    ]


def _check_widths(rows: list[SheetRow], header: Header, width: int, source: str) -> None:
    """Further cells are a remark beside the table, unless they may be the rest of a cut cell."""
    wide = [row for row in rows if row.cell(width)]
    ends = [row.cell(width - 1) for row in rows if wide and not row.cell(width)]
    ends_in_numbers = 2 * sum(map(is_value, ends)) > len(ends)
    for row in wide:
        is_padded = any(row.width <= each.width for each in header.rows)
        is_text = not (row.cell(width)[0].isdigit() or is_value(row.cell(width)))
        if is_padded or (ends_in_numbers and is_text and is_value(row.cell(width - 1))):
            continue
        cause = f"this row has {len(row.cells)} cells, but the header has {width}"
        remedy = "Quote a cell that has a comma in it, or head the further column."
        if not header.rows:
            cause = f"this row has {len(row.cells)} cells, but `columns` has {width} names"
            remedy = "Name each column, or quote a cell that has a comma in it."
        raise DeckError(Fault(Place(source, row.line), f"{cause}. {remedy}"))
