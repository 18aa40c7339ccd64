"""A column of a table, as it was read."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from harness.core.errors import Fault, Place
from harness.core.graph.operations import Array


class Doubt(Enum):
    """Why what stands in a heading is not simply the column's unit."""

    #: It stands above the header or in a number format, so the deck may have overlooked it.
    APART = auto()
    #: The name holds it, as in `bore_mm`, so the deck may convert the numbers by itself.
    IN_NAME = auto()
    #: It may be the column's symbol, as in `Depth (h)`. The deck's use of the column can tell.
    SYMBOL = auto()
    #: It is more likely a subscript or a remark, as in `F_t`.
    UNLIKELY = auto()
    #: Only the user can tell.
    OPEN = auto()


class UnitGuess(NamedTuple):
    unit: str
    doubt: Doubt
    #: Of the header.
    place: Place = Place("")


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
    #: As the file has it.
    heading: str = ""
    #: A unit that counts only once the deck is bound, which then sets `unit` or `fault`.
    guess: UnitGuess | None = None
    #: A warning for a deck that uses it.
    caution: str = ""
    is_settled: bool = False
    #: Whether its numbers are fractions of one, which a workbook shows as percentages.
    is_percentage: bool = False


class GappedColumn(NamedTuple):
    """A column whose numbers are NaN where a cell has none."""

    heading: str
    #: The index of the one that the heading names, as t[0] does.
    element: tuple[int, ...] | None
    #: By each name that can mean it, the usual one first. `bore` and `bore_mm` differ in unit.
    readings: dict[str, TableColumn]
