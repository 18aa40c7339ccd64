"""Units that a file states outside its header: in a remark, or in a column of their own."""

import re
from collections.abc import Sequence

from harness.deck.tables import labels
from harness.deck.tables.grid import SheetRow
from harness.deck.tables.layout import is_value, unit_in
from harness.deck.tables.quantities import is_price

#: As in "All dimensions in mm", "Unit: mm" or "Loads [kN]".
_STATED_UNIT = re.compile(
    r"(?:\bin |[:=] ?|\b(?i:units?|einheit(?:en)?) )([^\s,;:=()]+?)\.?(?![^\s,;)])"
    r"|[\[(]([^\])]+)[\])]"
)
#: A remark beside one row that speaks of them all.
_OF_ALL = re.compile(r"(?i)(note:? )?(alle?|dimensions|units?|maße)\b")
_OF_UNITS = re.compile(r"(?i)(?:(.*?)[ _])?(?:units?(?: of measure)?|uom|einheit)")
#: So many rows are searched.
_ROWS = 100


def stated_units(remarks: Sequence[SheetRow], rows: Sequence[SheetRow]) -> list[str]:
    """`remarks` are the rows that are no data."""
    texts = [" ".join(row.cells) for row in remarks[:_ROWS]]
    texts += [cell for row in rows[:_ROWS] for cell in row.cells if _OF_ALL.match(cell)]
    found = {match[1] or match[2] for text in texts for match in _STATED_UNIT.finditer(text)}
    return sorted(
        unit for unit in found if labels.has_size(unit) and (len(unit) > 1 or unit == "m")
    )


def units_beside(headings: Sequence[str], rows: Sequence[SheetRow]) -> dict[int, str]:
    """By column, what a column of units says of it: "kW", or "kW or hp" if the rows differ.

    That speaks of the column which it names, or of the numbers before it, or of all after it.
    """
    folded, found = [heading.casefold() for heading in headings], dict[int, str]()
    for at, heading in enumerate(folded):
        if not (match := _OF_UNITS.fullmatch(heading)):
            continue
        cells = dict.fromkeys(row.cell(at) for row in rows)
        units = list(filter(labels.has_size, map(unit_in, list(cells)[:_ROWS])))
        if match[1] in folded:
            meant = [folded.index(match[1])]
        elif at and any(is_value(row.cell(at - 1)) for row in rows[:_ROWS]):
            meant = [at - 1]
        else:
            meant = list(range(at + 1, len(headings)))
        if units:
            found |= {n: " or ".join(units[:3]) for n in meant if not is_price(headings[n])}
    return found
