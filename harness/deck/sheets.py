"""A table's file as rows of text, however it was saved: CSV in any dialect, or a workbook."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from harness.core.errors import DeckError, Fault, Place, listed, quoted, suggest
from harness.deck import limits
from harness.deck.text import decode, plain_text, read_bytes

_DELIMITERS = "\t;|,"
#: The delimiter is told from these many lines.
_SAMPLE = 200
#: Between spaces, a heading keeps the unit that follows it.
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+[\[(][^\])]*[\])])?)')
#: Colour codes and control characters, which nobody could type to name a row.
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f]")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class SheetRow(NamedTuple):
    #: As a spreadsheet or an editor numbers it.
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    source: str
    #: Without the empty ones.
    rows: list[SheetRow]
    #: Empty where numbers are known to have a decimal point, as a workbook's are.
    delimiter: str = ""


def read_sheet(path: Path, sheet: str = "", encoding: str = "") -> Sheet:
    data = read_bytes(path, limits.TABLE_BYTES, "Leave out the rows and columns of no use.")
    if data.startswith(_OLD_WORKBOOK):
        cause = "this is a workbook of Excel's old kind, or one with a password"
        raise DeckError(Fault(Place(str(path)), f"{cause}. Save it as plain .xlsx, or as CSV."))
    if data.startswith(b"PK\x03\x04"):
        return Sheet(str(path), _workbook_rows(data, str(path), sheet))
    if sheet:
        raise DeckError(f"{path.name} is not a workbook, so it has no sheets. Remove `sheet`.")
    text = plain_text(_decoded(data, str(path), encoding))
    named = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's own way to tell
    text = "\n" + text[named.end() :] if named else text
    delimiter = named[1] if named else _delimiter(text, str(path))
    return Sheet(
        str(path), _within_limits(_split(text, delimiter, str(path)), str(path)), delimiter
    )


def _decoded(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(codecs.lookup(encoding).name) if encoding else decode(data)
    except LookupError:
        raise DeckError(f"unknown encoding {quoted(encoding)}. Name one such as cp1251.") from None
    except UnicodeError as error:
        place = Place(source, data.count(b"\n", 0, getattr(error, "start", 0)) + 1)
        cause = f"this is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}"
        remedy = "Save it as UTF-8, or name its encoding: {file: ..., encoding: cp1251}."
        raise DeckError(Fault(place, f"{cause}. {remedy}")) from None


def _split(text: str, delimiter: str, source: str) -> Iterable[SheetRow]:
    if delimiter == " ":
        for line, words in enumerate(text.split("\n"), start=1):
            cells = _SPACED_CELL.findall(re.sub(r"^\s*# ", "", words))
            yield SheetRow(line, list(map("".join, cells)))
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if len(cells[-1].split("\n") if cells else []) > 1 and delimiter in cells[-1]:
                raise csv.Error  # the rows that it has swallowed would be lost unseen
            yield SheetRow(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        cause = "a quotation mark opens a cell here, and that cell runs on over further rows"
        raise DeckError(Fault(Place(source, line), f"{cause}. Close it on its line.")) from None


def _delimiter(text: str, source: str) -> str:
    """The one that cuts the most lines into as many cells. A comma may be a decimal one."""
    lines = [line for line in text.split("\n", 10 * _SAMPLE)[: 10 * _SAMPLE] if line.strip()]
    sample = "\n".join(lines[:_SAMPLE])

    def score(delimiter: str) -> float:
        try:
            widths = Counter(len(row.cells) for row in _split(sample, delimiter, source))
        except DeckError:  # which the reading proper reports
            widths = Counter(line.count(delimiter) + 1 for line in lines[:_SAMPLE])
        alike = max((count for width, count in widths.items() if width > 1), default=0)
        return alike * (1 if delimiter == "," else 2) if alike > 1 else 0

    best, last = max(_DELIMITERS, key=score), lines[-1].split() if lines else []
    is_spaced = len(last) > 1 and re.fullmatch(r"[-+.,\deE]+", last[-1])
    if score(best) and not (best == "," and is_spaced and score(" ") > 2 * score(",")):
        return best
    return " " if is_spaced and score(" ") else ","


def _within_limits(rows: Iterable[SheetRow], source: str) -> list[SheetRow]:
    kept, cells = [], 0
    for line, row in rows:
        stripped = [" ".join(_UNSEEN.sub("", cell).split()) for cell in row]
        while stripped and not stripped[-1]:
            stripped.pop()
        if stripped:
            kept.append(SheetRow(line, stripped))
        cells += len(row)
        if len(kept) > limits.TABLE_ROWS + _SAMPLE or cells > limits.TABLE_CELLS:
            most = f"{limits.TABLE_ROWS:,} rows and {limits.TABLE_CELLS:,} cells"
            cause = f"the table passes the limit of {most}. Leave out those of no use."
            raise DeckError(Fault(Place(source, line), cause))
    return kept


def _workbook_rows(data: bytes, source: str, wanted: str) -> list[SheetRow]:
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > 10 * limits.TABLE_BYTES:
            raise DeckError(
                Fault(Place(source), "this workbook is too large. Save a sheet as CSV.")
            )
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _sheet_of(book.worksheets, source, wanted)
            sheet.reset_dimensions()  # some programs write wrong ones
            rows = enumerate(sheet.iter_rows(values_only=True), start=1)
            return _within_limits((SheetRow(n, list(map(_text, row))) for n, row in rows), source)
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
    filled = [s for s in shown if any(map(any, s.iter_rows(max_row=_SAMPLE, values_only=True)))]
    if len(filled) > 1:
        cause = f"this workbook has the sheets {listed([quoted(s.title) for s in filled])}"
        raise DeckError(Fault(Place(source), f"{cause}. Name one: {{file: ..., sheet: ...}}."))
    return (filled or sheets)[0]


def _text(value: Any) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
