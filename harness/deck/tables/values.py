"""The numbers of a table's columns, which share one decimal mark."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from harness.core.errors import Fault, Place, quoted
from harness.core.graph.operations import Array
from harness.deck.columns import Doubt, TableColumn, UnitGuess
from harness.deck.tables.cells import Spelled, Stored, Uncomputed, is_dash, spelled
from harness.deck.tables.labels import are_same, has_no_size, is_money, is_understood
from harness.deck.tables.stacks import Head


class Cells:
    """The cells of one column."""

    def __init__(self, texts: list[str], *, any_unit: bool = False) -> None:
        known = {t: spelled(t, any_unit=any_unit) for t in {t for t in texts if type(t) is str}}
        self.texts = texts
        self.numbers = [known[t] if type(t) is str else spelled(t) for t in texts]
        #: Empty if it cannot be told, so that 1.234 has two readings.
        self.mark = ""

    def is_numeric(self, rows: Sequence[int]) -> bool:
        unread = [self.texts[at] for at in rows if self.numbers[at] is None]
        words = sum(not is_dash(text) and not isinstance(text, Uncomputed) for text in unread)
        count = len(rows) - len(unread) + sum(isinstance(text, Uncomputed) for text in unread)
        return count >= max(words, 1)

    def marks_shown(self) -> Counter[str]:
        return Counter(cell.marks for cell in self.numbers if cell and len(cell.marks) == 1)

    @cached_property
    def values(self) -> Array:
        """NaN where there is no number. In doubt, the mark is taken for a point."""
        return np.array([_value(cell, self.mark) for cell in self.numbers])

    def rounding(self, at: int) -> float:
        """Half of the last digit that the cell shows."""
        if (cell := self.numbers[at]) is None or cell.exponent or "e" in cell.digits:
            return 0.0
        return 0.5 * 0.1 ** len(cell.digits.partition(_mark_of(cell, self.mark))[2])


def _mark_of(cell: Spelled, mark: str) -> str:
    return mark if mark and mark in cell.marks else cell.marks[:1] or "."


def _value(cell: Spelled | None, mark: str) -> float:
    return cell.value(_mark_of(cell, mark)) if cell else math.nan


def settle_marks(columns: Sequence[Cells], delimiter: str, decimal: str) -> None:
    """A workbook's own numbers have no mark, so they say nothing of its texts'."""
    shown = {c: c.marks_shown() for c in columns if c.is_numeric(range(len(c.texts)))}
    in_file = {mark for marks in shown.values() for mark in marks}
    for column in columns:
        if decimal or shown.get(column):
            column.mark = decimal or shown[column].most_common(1)[0][0]
        elif in_file == {"."} or (in_file == {","} and delimiter in (";", "\t", " ")):
            (column.mark,) = in_file
        else:
            cells = [cell for cell in set(column.numbers) if cell]
            used = {mark for cell in cells if cell.marks for mark in ".," if mark in cell.digits}
            if in_file == used == {","}:
                column.mark = ","
            elif used <= {"."} and not in_file and delimiter != ";" and not _has_thousands(cells):
                column.mark = "."


def _has_thousands(cells: Sequence[Spelled]) -> bool:
    """Whether 1.450 stands beside 960, as if its point parted the thousands."""
    others = [cell.digits for cell in cells if not cell.is_ambiguous]
    return any(len(digits) > 2 for digits in others) and all(map(str.isdigit, others))


def read_column(
    cells: Cells, rows: Sequence[int], places: Sequence[Place], head: Head, header: Place
) -> TableColumn:
    """Of these rows only, whose places are given. `header` is the place of its heading."""
    texts = [cells.texts[at] for at in rows]
    unit = "" if head.doubt else head.unit
    column = TableColumn(head.names[0], unit, list(map(str, texts)), heading=head.text)
    numbers = [cells.numbers[at] for at in rows]

    def refuse(place: Place, cause: str) -> TableColumn:
        column.numbers, column.fault = None, Fault(place, f"column {quoted(column.name)}: {cause}")
        return column

    for text, place in zip(texts, places, strict=True):
        if isinstance(text, Uncomputed):
            remedy = "Open the workbook in a spreadsheet program, recalculate it, and save it."
            return refuse(place, f"the formula {quoted(text)} was never computed. {remedy}")
    if not cells.is_numeric(rows):
        return column
    settle = f"{{file: ..., units: {{{column.name}: ...}}}}"
    if head.rival:
        return refuse(
            header, f"the header has both {head.rival} and {head.unit}. Say which: {settle}."
        )
    written = Counter(cell.unit for cell in numbers if cell and not is_money(cell.unit))
    usual = written.most_common(1)[0][0] if written else ""
    column.is_percentage = any(isinstance(t, Stored) and t.is_percentage for t in texts)
    if head.doubt in (Doubt.APART, Doubt.IN_NAME) and (usual or column.is_percentage):
        unit = head.unit
    # The deck's word holds for the numbers as they stand, whatever unit they all show.
    expected = usual if head.is_given and usual else unit or usual
    if column.is_percentage and not expected:
        expected = "%"
    is_headed = bool(unit) or head.is_given or column.is_percentage
    for text, cell, place in zip(texts, numbers, places, strict=True):
        cause = _objection(text, cell, cells.mark, column.name)
        if cause := cause or _unit_objection(text, cell, expected, is_headed=is_headed):
            return refuse(place, cause)
    column.numbers = cells.values[list(rows)] * head.factor
    column.unit = unit if head.is_given or column.is_percentage else expected
    if column.is_percentage and (at := _as_fractions(column, texts, numbers)) is not None:
        return refuse(
            places[at], f"{quoted(texts[at])} stands among percentages. Format all alike."
        )
    if not (finite := np.isfinite(column.numbers)).all():
        return refuse(
            places[int(finite.argmin())], "this is too large for a float. Rescale the column."
        )
    if not (head.is_given or column.is_percentage):
        is_formatted = bool(usual) and all(isinstance(text, Stored) for text in texts)
        if guess := _guess(head, usual, header, places[0], is_formatted=is_formatted):
            column.unit, column.guess = "", guess
    column.is_plain = all(
        cell.is_plain and not (cell.unit and cell.marks and not unit) for cell in numbers if cell
    )
    return column


def _guess(
    head: Head, in_cells: str, header: Place, first: Place, *, is_formatted: bool
) -> UnitGuess | None:
    """None if the column's unit is sure. `is_formatted` if that of its cells is in their format."""
    if not in_cells:
        return UnitGuess(head.unit, head.doubt, header) if head.doubt and head.unit else None
    if not is_understood(in_cells):
        return UnitGuess(in_cells, Doubt.OPEN, first)
    if not is_formatted or has_no_size(in_cells) or (head.unit and not head.doubt):
        return None
    return UnitGuess(in_cells, Doubt.IN_NAME if head.doubt is Doubt.IN_NAME else Doubt.APART, first)


def _as_fractions(
    column: TableColumn, texts: Sequence[str], cells: Sequence[Spelled | None]
) -> int | None:
    """Makes each percentage count once. Returns the position of a cell that may be one or not."""
    assert column.numbers is not None
    if column.unit not in ("", "%"):
        return next(at for at, t in enumerate(texts) if isinstance(t, Stored) and t.is_percentage)
    is_headed = column.unit == "%"
    for at, (text, cell) in enumerate(zip(texts, cells, strict=True)):
        if not (isinstance(text, Stored) and text.is_percentage) and column.numbers[at]:
            is_marked = bool(cell and cell.unit)
            if not is_marked and is_headed == (abs(column.numbers[at]) <= 1):
                return at
            column.numbers[at] /= 100 if is_marked or is_headed else 1
    column.unit = ""
    return None


def _objection(text: str, cell: Spelled | None, mark: str, name: str) -> str:
    if cell is None:
        cause = f"{quoted(text)} is not a number" if text else "this cell is empty"
        remedy = f'{{file: ..., where: "{name} == {name}"}}'
        return f"{cause}. Give a number, or leave out the rows that have none: {remedy}."
    if not mark and cell.is_ambiguous:
        readings = " or ".join(f"{cell.value(each):g}" for each in ".,")
        remedy = "Name the decimal mark: {file: ..., decimal: point}, or decimal: comma."
        return f"{quoted(text)} may be {readings}. {remedy}"
    if mark and cell.marks and mark not in cell.marks:
        usual = "point" if mark == "." else "comma"
        return f"{quoted(text)} lacks the decimal {usual} of the other numbers. Write them alike."
    return ""


def _unit_objection(text: str, cell: Spelled | None, unit: str, *, is_headed: bool) -> str:
    if cell is None or cell.unit == unit or is_money(cell.unit) or (is_headed and not cell.unit):
        return ""
    if cell.unit and unit and are_same(cell.unit, unit):
        return ""
    shown = f"{text} {cell.unit}".strip() if isinstance(text, Stored) else text
    remedy = "Give the column one unit, or leave the row out with `where`."
    if isinstance(text, Stored):
        remedy = "Format the column in one unit, or name that under the table's `units`."
    return f"{quoted(shown)} is not in {unit or 'plain numbers'}. {remedy}"
