"""A column of a table: its name, its unit, and its numbers in whichever way they are spelled."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harness.core import units
from harness.core.errors import Fault, Place, quoted
from harness.core.graph.operations import Array
from harness.deck.numbers import plain_signs

_MONEY = r"[$€£¥₹]|(?:US\$|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|CZK)\b"
#: Sign, digits with their marks, exponent, a fraction's parts, and a unit.
_CELL = re.compile(
    rf"([+-]?) ?(?:(?:{_MONEY}) ?)?([+-]?)"
    r"(?:(?:([0-9]{1,6})[ -])?([0-9]{1,3})/([1-9][0-9]{0,2})(?![0-9/])"
    r"|([.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}))*)([eE][+-]?[0-9]+)?)"
    rf" ?((?:[^\W\d]|[°%\"]|{_MONEY}).*)?"
)
#: By decimal mark, how digits may be written with it.
_DIGITS = {
    mark: re.compile(rf"(?:[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+|[0-9]*)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_HEADING = re.compile(r"(.*?)\s*(?:\[([^\]]*)\]|\((.*)\))")


class Spelled(NamedTuple):
    """A cell that holds a number, before it is known which mark is the decimal one."""

    sign: str
    digits: str
    exponent: str
    unit: str
    #: The decimal marks with which the digits make sense.
    marks: str
    is_fraction: bool = False

    def value(self, mark: str) -> float:
        digits = re.sub(f"[^0-9{mark}]", "", self.digits) if self.marks else self.digits
        return float(self.sign + digits.replace(",", ".") + self.exponent)

    @property
    def is_ambiguous(self) -> bool:
        return len(self.marks) == 2 and any(mark in self.digits for mark in ".,")


def spelled(text: str) -> Spelled | None:
    if not (match := _CELL.fullmatch(text if text.isascii() else plain_signs(text))):
        return None
    first, second, whole, above, below, digits, exponent, unit = match.groups("")
    if (first and second) or (unit and not is_money(unit) and not units.is_unit(unit)):
        return None
    if below:
        value = int(whole or 0) + int(above) / int(below)
        return Spelled(first + second, repr(value), "", unit, "", is_fraction=True)
    marks = "".join(mark for mark, form in _DIGITS.items() if form.fullmatch(digits))
    return Spelled(first + second, digits, exponent, unit, marks) if marks else None


def is_money(unit: str) -> bool:
    return bool(re.search(_MONEY, unit))


def split_heading(heading: str) -> tuple[str, str]:
    """A name that an expression can use, and the unit in `bore [mm]` or `bore (mm)`."""
    name, unit = heading, ""
    if (match := _HEADING.fullmatch(heading)) and match[1]:
        found = (match[2] or match[3] or "").strip()
        if match[2] is not None or found == "-" or is_money(found) or units.is_unit(found):
            name, unit = match[1], "" if found in ("-", "1") else found
    name = re.sub(r"[\W_¹²³⁰-⁹]+", "_", name).strip("_")
    return f"_{name}" if name[:1].isdigit() else name, unit


@dataclass
class TableColumn:
    name: str
    unit: str
    texts: list[str]
    #: None for a column of words.
    numbers: Array | None = None
    #: What keeps it from being used, if it is more than a column of words.
    fault: Fault | None = None
    #: Whether its numbers say all that its texts do, as 0603 and 3/8 do not.
    is_plain: bool = False


class ColumnReader:
    """Reads the columns of one table, which share their decimal mark."""

    def __init__(
        self, places: Sequence[Place], texts: list[list[str]], delimiter: str, decimal: str
    ) -> None:
        self._places, self._delimiter, self._decimal = places, delimiter, decimal
        self._texts = texts
        known = {text: spelled(text) for column in texts for text in set(column)}
        self._cells = [[known[text] for text in column] for column in texts]
        self._marks = set().union(*map(_marks_shown, filter(_is_numeric, self._cells)))

    def column(self, position: int, name: str, unit: str) -> TableColumn:
        column, cells = TableColumn(name, unit, self._texts[position]), self._cells[position]
        if not _is_numeric(cells):
            return column
        numbers = [cell for cell in cells if cell]
        written = Counter(cell.unit for cell in numbers if not is_money(cell.unit))
        column.unit = unit or (written.most_common(1)[0][0] if written else "")
        mark = self._mark(numbers)
        for at, (text, cell) in enumerate(zip(column.texts, cells, strict=True)):
            if cause := _objection(text, cell, mark, column.unit, heads=bool(unit)):
                column.fault = Fault(self._places[at], f"column {quoted(name)}: {cause}")
                return column
        column.numbers = np.array([cell.value(mark or ".") for cell in numbers])
        if not (finite := np.isfinite(column.numbers)).all():
            cause = f"column {quoted(name)}: this is too large for a float. Rescale the column."
            column.numbers, column.fault = None, Fault(self._places[int(finite.argmin())], cause)
        column.is_plain = not any(
            cell.is_fraction or (cell.unit and not unit) or re.match("0[0-9]", cell.digits)
            for cell in numbers
        )
        return column

    def _mark(self, cells: list[Spelled]) -> str:
        """The column's decimal mark; empty if it cannot be told, and 1.234 has two readings."""
        if self._decimal:
            return self._decimal
        if shown := Counter(cell.marks for cell in cells if len(cell.marks) == 1):
            return shown.most_common(1)[0][0]
        used = {mark for cell in cells for mark in ".," if mark in cell.digits}
        if (
            used <= {"."}
            and self._delimiter != ";"
            and (self._delimiter != "\t" or "," not in self._marks)
        ):
            return "."
        return next(iter(self._marks)) if len(self._marks) == 1 else ""


def _is_numeric(cells: Sequence[Spelled | None]) -> bool:
    return 2 * sum(cell is not None for cell in cells) >= len(cells)


def _marks_shown(cells: Sequence[Spelled | None]) -> set[str]:
    return {cell.marks for cell in cells if cell and len(cell.marks) == 1}


def _objection(text: str, cell: Spelled | None, mark: str, unit: str, *, heads: bool) -> str:
    if cell is None:
        cause = f"{quoted(text)} is not a number" if text else "this cell is empty"
        return f"{cause}. Give a number, or remove the row."
    if cell.is_ambiguous and not mark:
        readings = " or ".join(f"{cell.value(each):g}" for each in ".,")
        remedy = "Name the decimal mark: {file: ..., decimal: point}, or decimal: comma."
        return f"{quoted(text)} may be {readings}. {remedy}"
    if mark and cell.marks and mark not in cell.marks:
        usual = "point" if mark == "." else "comma"
        return f"{quoted(text)} lacks the decimal {usual} of the other numbers. Write them alike."
    if cell.unit != unit and not is_money(cell.unit) and (cell.unit or not heads):
        return f"{quoted(text)} is not in {unit or 'plain numbers'}. Give the column one unit."
    return ""
