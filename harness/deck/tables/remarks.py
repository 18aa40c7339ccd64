"""The rows below a header that are no data by their form: remarks, comments, further headers."""

import re
from collections.abc import Sequence

from harness.deck.tables.cells import is_dash
from harness.deck.tables.grid import COMMENTED, SheetRow
from harness.deck.tables.layout import is_value

REMARK, REPEATED = "it is no row of data", "it repeats the header"
_FOOTNOTE = re.compile(r"[*†‡¹²³⁴-⁹]|\(?[1-9a-z]\)")
_PROSE = re.compile(r"\S+ \S+ \S|[:.]$")
#: Not a spreadsheet's error, such as #DIV/0!.
_COMMENT = re.compile(r"//|#(?![A-Z/0]+[!?]$|N/?[AV]$)")
#: Such as the #10-24 of a screw, or the #4 of a reinforcing bar.
_NUMBERED_SIZE = re.compile(r"#[0-9]{1,3}(?![0-9])")


def remarks_among(
    rows: Sequence[SheetRow], header: Sequence[SheetRow], numeric: Sequence[int], width: int
) -> tuple[dict[int, str], dict[int, str]]:
    """By line, why a row is no data; and why another may be none."""
    repeated = [row.cells for row in header]
    has_values = [
        any(is_value(row.cell(at)) or (at and is_dash(row.cell(at))) for at in numeric)
        for row in rows
    ]
    last = max((row.line for row, has in zip(rows, has_values, strict=True) if has), default=0)
    measures = [at for at in numeric if at]
    found = {}
    for row, has in zip(rows, has_values, strict=True):
        if row.cells in repeated:
            found[row.line] = REPEATED
        elif not any(row.cells[:width]) or (
            numeric and not has and _is_remark(row, measures, width, is_last=row.line > last)
        ):
            found[row.line] = REMARK
    comments, doubts = _comments([row for row in rows if row.line not in found])
    return found | comments, doubts


def _is_remark(row: SheetRow, measures: Sequence[int], width: int, *, is_last: bool) -> bool:
    """Of a row without numbers. One that fills their columns with words may head another table."""
    cells = row.cells[:width]
    if sum(map(bool, cells)) == 1 and not is_value(row.first):
        return width > 1 or (is_last and bool(_PROSE.search(row.first)))
    if _FOOTNOTE.match(row.first):
        return True
    is_short, is_prose = not all(map(row.cell, measures)), any(map(_PROSE.search, cells))
    return (is_short and is_prose) or (is_last and bool(measures) and (is_short or is_prose))


def _comments(rows: Sequence[SheetRow]) -> tuple[dict[int, str], dict[int, str]]:
    """A # also begins the names of some sizes."""
    marked = [row for row in rows if _COMMENT.match(row.first)]
    plain = [row for row in rows if not _COMMENT.match(row.first)]
    found, doubts = {}, {}
    # Such sizes go on in fractions. Among other names, one is out of place.
    are_others = bool(marked and plain) and all(
        r.first.isdigit() or r.first[0].isalpha() for r in plain
    )
    for row in marked:
        is_size = _NUMBERED_SIZE.match(row.first)
        if is_size and are_others and len(marked) < len(plain):
            doubts[row.line] = "it may be commented out"
        elif not is_size and (plain or not any(map(is_value, row.cells))):
            found[row.line] = COMMENTED
    return found, doubts
