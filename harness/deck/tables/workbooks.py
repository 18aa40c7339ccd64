"""The rows of an .xlsx workbook, with what its formats, formulas and merged cells say."""

import bisect
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from harness.core.errors import DeckError, Fault, Place, listed, quoted, suggest
from harness.deck import limits
from harness.deck.tables.cells import Stored, Uncomputed
from harness.deck.tables.grid import HIDDEN, SUMMING, SheetRow, check_size, within_limits

#: A formula that is nothing but a statistic of a range in one column, or of a table's column.
_STATISTIC = re.compile(
    r"(?i)\+?(?:ROUND\()?(?:_xlfn\.)?(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MIN|MAX|COUNT|STDEV)"
    r"[A.PS]*\((?:\d+,)*(?:\$?([A-Z]+)\$?\d+:\$?\1\$?\d+|\w*\[[^\[\]@]+\])\)(?:,-?\d\))?"
)
#: The parts of a number format: quoted, escaped, in brackets, padding, or one character.
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|((?i:general|E[-+])|.)')
_RAISED = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")


def workbook_rows(data: bytes, source: str, wanted: str) -> list[SheetRow]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > 10 * limits.TABLE_BYTES:
            cause = "this workbook is too large. Save a sheet as CSV."
            raise DeckError(Fault(Place(source), cause))
        # A program that cannot compute formulas gives them 0, and asks Excel to compute them.
        is_stale = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, rich_text=True)
            reader = _SheetReader(_sheet_of(book.worksheets, source, wanted), is_stale=is_stale)
            return _merged(within_limits(reader.rows(), source), reader.merged, source)
    except DeckError:
        raise
    except Exception as error:  # a damaged archive can raise anything
        cause = f"this cannot be read as an .xlsx workbook ({type(error).__name__})"
        raise DeckError(Fault(Place(source), f"{cause}. Save it as .xlsx or CSV.")) from None


def _sheet_of(sheets: list[Any], source: str, wanted: str) -> Any:
    by_name = {sheet.title: sheet for sheet in sheets}
    if wanted:
        if wanted not in by_name:
            cause = f"there is no sheet {quoted(wanted)}. {suggest(wanted, by_name)}"
            raise DeckError(Fault(Place(source), cause))
        return by_name[wanted]
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    filled = [sheet for sheet in shown if any(row.cells for row in _SheetReader(sheet).rows())]
    if len(filled) > 1:
        cause = f"this workbook has the sheets {listed([quoted(s.title) for s in filled])}"
        raise DeckError(Fault(Place(source), f"{cause}. Name one: {{file: ..., sheet: ...}}."))
    return (filled or shown or sheets)[0]


class _SheetReader:
    """Drives openpyxl's parser itself. Its streaming sheets tell nothing of hidden rows or merged
    cells, and give either a formula or its value; its other sheets hold every cell at once.
    """

    def __init__(self, sheet: Any, *, is_stale: bool = False) -> None:
        self._sheet, self._is_stale = sheet, is_stale
        #: Once the rows are read: the first column and row, and the last, of each range, from 1.
        self.merged: list[tuple[int, int, int, int]] = []
        self._format_of = functools.cache(self._format)

    def rows(self) -> Iterator[SheetRow]:
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        book, last = self._sheet.parent, 0
        with self._sheet._get_source() as stream:
            parser = WorkSheetParser(
                *(stream, self._sheet._shared_strings, True, book.epoch),
                *(book._date_formats, book._timedelta_formats, True),
            )
            parse_cell = parser.parse_cell
            parser.parse_cell = lambda cell: (
                parse_cell(cell)
                | {
                    "formula": cell.findtext(FORMULA_TAG),
                    "is_text": cell.get("t") == "str",
                }
            )
            for line, cells in parser.parse():
                if line > last + 1:
                    yield SheetRow(line - 1, [])
                yield self._row(line, cells, parser.row_dimensions.pop(str(line), {}))
                last = line
        ranges = parser.merged_cells.mergeCell if parser.merged_cells else []
        self.merged = [each.bounds for each in ranges]

    def _row(self, line: int, cells: list[dict[str, Any]], look: dict[str, str]) -> SheetRow:
        texts = {cell["column"]: text for cell in cells if (text := self._text(cell))}
        is_hidden = look.get("hidden") in ("1", "true") or float(look.get("ht", 1)) == 0
        aside = SUMMING if any(map(_sums_its_column, cells)) else HIDDEN if is_hidden else ""
        row = [texts.get(at + 1, "") for at in range(max(texts, default=0))]
        return SheetRow(line, row, aside=aside)

    def _text(self, cell: dict[str, Any]) -> str:
        value = cell["value"]
        if cell["formula"] is not None:
            is_void = value is None and not cell["is_text"]
            if is_void or (self._is_stale and type(value) is int and value == 0):
                return Uncomputed(f"={cell['formula']}")
        if value is None or isinstance(value, bool):
            return "" if value is None else str(value).lower()
        if not isinstance(value, int | float):
            return _words(value)
        number = Stored(value)
        number.value = value
        number.unit, number.is_percentage = self._format_of(cell["style_id"] or 0)
        return number

    def _format(self, style: int) -> tuple[str, bool]:
        from openpyxl.cell.read_only import ReadOnlyCell

        return _shown_by(ReadOnlyCell(self._sheet, 1, 1, None, style_id=style).number_format or "")


def _sums_its_column(cell: dict[str, Any]) -> bool:
    from openpyxl.utils import get_column_letter

    if not (cell["formula"] and (match := _STATISTIC.fullmatch(cell["formula"]))):
        return False
    if match[1]:
        return bool(match[1].upper() == get_column_letter(cell["column"]))
    return "SUBTOTAL" in match[0].upper()  # as in the row of totals of an Excel table


def _words(value: Any) -> str:
    """A raised digit after a number stays raised, or 20 with a footnote would be 201."""
    text = ""
    for run in value if isinstance(value, list) else [value]:
        is_raised = getattr(getattr(run, "font", None), "vertAlign", None) == "superscript"
        text += str(run).translate(_RAISED) if is_raised and text[-1:].isdigit() else str(run)
    return re.sub("_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text)


def _shown_by(number_format: str) -> tuple[str, bool]:
    """The text that a format shows after a number, and whether it shows a percentage."""
    after, code = "", ""
    for in_quotes, escaped, sign in _FORMAT_PART.findall(number_format):
        if sign == ";":  # the forms of negative numbers and of zero follow
            break
        code += sign
        if sign in ("0", "#", "?", "@") or sign.lower() == "general":
            after = ""
        elif sign not in (",", ".", "%"):
            after += in_quotes + escaped + sign
    unit = after.strip(" -*")
    if re.search(r"[0#],+(?![0#?,])", code):  # it shows thousands, so it hides the true unit
        return f"1000 {unit}".strip(), False
    return unit if re.search(r'[^\W\d]|[°%"]', unit) else "", "%" in code


def _merged(
    rows: list[SheetRow], ranges: list[tuple[int, int, int, int]], source: str
) -> list[SheetRow]:
    """Each cell of a merged range gets its value. A title across the table stays one cell."""
    lines, count = [row.line for row in rows], 0
    margin = min((row.cells.index(row.first) for row in rows), default=0) if ranges else 0
    for left, top, right, bottom in ranges:
        spanned = rows[bisect.bisect_left(lines, top) : bisect.bisect_right(lines, bottom)]
        count += len(spanned) * (right - left + 1)
        if not spanned or spanned[0].line != top or not (value := spanned[0].cell(left - 1)):
            continue
        if left - 1 <= margin and right > left and spanned[0].filled == 1:
            continue
        check_size(0, count, Place(source, top))
        for row in spanned:
            row.cells.extend([""] * (right - len(row.cells)))
            row.cells[left - 1 : right] = [value] * (right - left + 1)
    return rows
