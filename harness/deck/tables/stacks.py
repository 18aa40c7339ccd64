"""The heading of each column, from the cells that stand above it in the header's rows."""

import re
from typing import NamedTuple

from harness.deck.columns import Doubt
from harness.deck.tables import labels
from harness.deck.tables.grid import SheetRow
from harness.deck.tables.headings import NO_UNIT, Heading, judged, may_be_unit, read_heading, slug
from harness.deck.tables.layout import Header, has_clear_unit, unit_in
from harness.deck.tables.quantities import agrees, is_price, is_symbol

#: As in "All dimensions in mm" or "Loads [kN]".
_STATED_UNIT = re.compile(r"\bin ([^\s,;()]+?)\.?(?![^\s,;)])|[\[(]([^\])]+)[\])]")


class Head(NamedTuple):
    #: All that stands above the column.
    text: str
    #: The usual one first. Empty if nothing names the column.
    names: list[str]
    unit: str = ""
    doubt: Doubt | None = None
    #: Another unit that the header gives it.
    rival: str = ""
    #: The name that leaves out a unit which other names hold.
    short: str = ""
    #: Whether the unit is the deck's, under `units`; and the number that stands before it there.
    is_given: bool = False
    factor: float = 1.0

    def called(self, name: str) -> "Head":
        """A deck that writes `bore` for `bore_mm` leaves the unit to us. One that writes `bore_mm`
        for `bore (mm)` may not.
        """
        doubt, folded = self.doubt, name.casefold()
        is_inside = f"({self.unit})" in self.text or f"[{self.unit}] " in self.text
        if folded == self.short.casefold() != self.names[0].casefold():
            doubt = None if doubt is Doubt.IN_NAME else doubt
        elif is_inside and not doubt and not self.is_given and not labels.has_no_size(self.unit):
            is_whole = folded == slug(self.text).casefold() != self.short.casefold()
            doubt = Doubt.IN_NAME if is_whole and self.short else None
        return self._replace(names=[name], doubt=doubt)


def head_of(text: str) -> Head:
    found = read_heading(text)
    return Head(text, found.names, found.unit, found.doubt, short=slug(found.stem))


def heads_of(header: Header, remarks: list[SheetRow]) -> list[Head]:
    """`remarks` are the rows that are no data, in which a unit may be stated for all."""
    width = max(len(row.cells) for row in header.rows)
    naming = [row for row in header.rows if row.line not in header.of_units]
    groups = _groups(naming, width)
    heads = [_stacked(header, at, groups[at]) for at in range(width)]
    stated = {
        unit
        for row in remarks[:100]
        for match in _STATED_UNIT.finditer(" ".join(row.cells))
        if labels.is_understood(unit := match[1] or match[2]) and not labels.has_no_size(unit)
        if len(unit) > 1 or unit == "m"
    }
    for at, head in enumerate(heads):
        if head.names and head.doubt is Doubt.UNLIKELY and not labels.is_understood(head.unit):
            heads[at] = _from_nearby(head, header, at, groups, sorted(stated))
    return heads


def _groups(rows: list[SheetRow], width: int) -> list[dict[int, int]]:
    """For each column, by line, the column to its left whose heading spans it too."""
    groups: list[dict[int, int]] = [{} for _ in range(width)]
    for depth, row in enumerate(rows):
        start = None
        for at in range(width):
            if not any(lower.cell(at) for lower in rows[depth + 1 :]):
                start = None
            elif row.cell(at):
                start = at
            elif any(higher.cell(at) for higher in rows[:depth]):
                start = None
            elif start is not None:
                groups[at][row.line] = start
    return groups


def _stacked(header: Header, at: int, group: dict[int, int]) -> Head:
    """Where nothing is said of a unit, the doubt is UNLIKELY and the unit empty."""
    parts: dict[str, Heading] = {}
    spanning: list[Heading] = []
    apart: list[tuple[str, SheetRow]] = []
    own = header.main.cell(at) if header.main else ""
    for row in header.rows:
        cell = row.cell(group.get(row.line, at))
        is_unit = row.line in header.of_units or labels.is_common(unit_in(cell))
        if cell and cell != own and is_unit and row.line not in group:
            apart.append((cell, row))
        elif cell:
            parts[cell] = read_heading(cell)
            spanning += [parts[cell]] * (row.line in group)
    # Of several, the surest is the unit. The others are symbols or words.
    apart.sort(key=lambda each: (labels.is_common(u := unit_in(each[0])), labels.is_understood(u)))
    parts |= {cell: Heading(cell, cell) for cell, _ in apart[:-1] if cell not in NO_UNIT}
    text = " ".join([*parts, *(cell for cell, _ in apart[-1:])])
    stem = " ".join(part.stem for part in parts.values())
    names = _names(parts, own, spanning) or [slug(cell) for cell, _ in apart if slug(cell)]
    marked = [part for part in reversed(parts.values()) if part.unit]
    marked.sort(key=lambda part: (part in spanning, part.doubt is not None))
    unit, doubt = (marked[0].unit, marked[0].doubt) if marked else ("", Doubt.UNLIKELY)
    own_name = next(reversed(parts), "")
    if marked and marked[0].text != own_name and doubt is not Doubt.UNLIKELY:  # it is a group's
        if agrees(own_name, unit) is False or is_price(own_name):
            doubt = Doubt.UNLIKELY if marked[0].text != own else doubt
        elif marked[0] in spanning:
            doubt = Doubt.SYMBOL
        elif marked[0].text != own:
            doubt = doubt or Doubt.APART
    short = slug(marked[0].stem) if marked else ""
    if not apart:
        others = (cell for cell in parts if cell != own and not unit and may_be_unit(cell))
        unit = next(others, unit)
        return Head(text, names, unit, doubt, short=short)
    cell, row = apart[-1]
    if (given := unit_in(cell)) in NO_UNIT:
        return Head(text, names, unit, doubt, short=short) if doubt is None else Head(text, names)
    is_marked = cell.startswith("[") or has_clear_unit(row, range(len(row.cells)))
    given, own_doubt = judged(stem, given, is_marked=is_marked)
    if not labels.is_understood(given):
        is_letter = is_symbol(given) and not is_marked
        given, own_doubt = "" if is_letter else given, Doubt.UNLIKELY if is_letter else Doubt.OPEN
    is_above = header.main is not None and row.line < header.main.line
    is_sure = bool(unit) and doubt in (None, Doubt.APART, Doubt.IN_NAME)
    if is_sure and (own_doubt or labels.are_same(unit, given)):
        return Head(text, names, unit, doubt if own_doubt or is_above else None, short=short)
    own_doubt = own_doubt or (Doubt.APART if is_above else None)
    return Head(text, names, given, own_doubt, rival=unit if is_sure else "")


def _names(parts: dict[str, Heading], own: str, spanning: list[Heading]) -> list[str]:
    """That of the main row, then those joined from all rows, then each row's."""
    joined = [
        slug(" ".join(part.name if is_usual else part.stem for part in chosen))
        for chosen in ([*parts.values()], [p for p in parts.values() if p not in spanning])
        for is_usual in (True, False)
    ]
    first = parts[own].names if own in parts else []
    is_group = own != next(reversed(parts), own)
    names = [*joined, *first] if is_group else [*first[:1], *joined, *first]
    names += [name for part in parts.values() if part not in spanning for name in part.names]
    return list(filter(None, dict.fromkeys(names)))


def _from_nearby(
    head: Head, header: Header, at: int, groups: list[dict[int, int]], stated: list[str]
) -> Head:
    """A unit may be written once for several columns: in a remark, or over the first of them."""
    name = (header.main.cell(at) if header.main else "") or head.text
    nearby = list(stated)
    for row in (row for row in header.rows if row.line in header.of_units):
        start = next((left for left in range(at, -1, -1) if row.cell(left)), at)
        if labels.is_understood(unit := unit_in(row.cell(start))) and not labels.has_no_size(unit):
            if start in groups[at].values() and agrees(name, unit) is not False:
                return head._replace(unit=unit, doubt=Doubt.SYMBOL)
            nearby.append(unit)
    if fitting := [unit for unit in nearby if agrees(name, unit)]:
        return head._replace(unit=fitting[0], doubt=Doubt.OPEN)
    if nearby and is_symbol(name):
        return head._replace(unit=nearby[0])
    return head
