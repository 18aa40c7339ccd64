"""A table's file as rows of text, however it was saved: CSV in any dialect, or a workbook."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from harness.core.errors import DeckError, Fault, Place, quoted
from harness.deck import limits
from harness.deck.tables.cells import spelled
from harness.deck.tables.grid import COMMENTED, Sheet, SheetRow, within_limits
from harness.deck.tables.workbooks import workbook_rows
from harness.deck.text import decode, plain_text, read_bytes

_DELIMITERS = "\t;|,"
#: The delimiter is told from these many lines.
_SAMPLE = 200
#: Between spaces, a heading keeps the unit that follows it.
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+[\[(][^\])]*[\])])?)')
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def read_sheet(path: Path, sheet: str = "", encoding: str = "") -> Sheet:
    data = read_bytes(path, limits.TABLE_BYTES, "Leave out the rows and columns of no use.")
    if data.startswith(_OLD_WORKBOOK):
        cause = "this is a workbook of Excel's old kind, or one with a password"
        raise DeckError(Fault(Place(str(path)), f"{cause}. Save it as plain .xlsx, or as CSV."))
    if data.startswith(b"PK\x03\x04"):
        return Sheet(str(path), workbook_rows(data, str(path), sheet))
    if sheet:
        raise DeckError(f"{path.name} is not a workbook, so it has no sheets. Remove `sheet`.")
    text = plain_text(_decoded(data, str(path), encoding))
    named = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's own way to tell
    text = "\n" + text[named.end() :] if named else text
    delimiter = named[1] if named else _delimiter(text, str(path))
    return Sheet(str(path), within_limits(_split(text, delimiter, str(path)), str(path)), delimiter)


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
            bare = re.sub(r"^\s*# ", "", words)
            cells = list(map("".join, _SPACED_CELL.findall(bare)))
            yield SheetRow(line, cells, aside=COMMENTED if bare != words else "")
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line, lines = 1, text.split("\n")
    try:
        for cells in reader:
            if reader.line_num > line:
                _check_quotes(lines[line - 1 : reader.line_num], cells, delimiter)
            yield SheetRow(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        cause = "a quotation mark opens a cell here, and that cell runs on over further rows"
        raise DeckError(Fault(Place(source, line), f"{cause}. Close it on its line.")) from None


def _check_quotes(lines: list[str], cells: list[str], delimiter: str) -> None:
    """A cell may have several lines. But the rows that a stray quote swallows would be lost."""
    closed = re.sub('" +', '"', "\n".join(lines))
    list(csv.reader(io.StringIO(closed), delimiter=delimiter, skipinitialspace=True, strict=True))
    for line in (line for cell in cells for line in cell.split("\n")[1:]):
        parts = line.split(delimiter)
        if len(parts) >= max(len(cells), 2) and any(spelled(part.strip()) for part in parts):
            raise csv.Error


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
