"""Results and journals as rows: for pandas, and as CSV.

In a CSV, numbers keep every digit, and text cannot become a formula.
"""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness.core.errors import DeckError
from harness.core.formatting import named_elements
from harness.reports.console import printable
from harness.reports.files import replacing
from harness.results.run import plain

#: A spreadsheet computes a cell that starts with one of these, or with its full-width form.
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")
_BETWEEN_NAMES = " | "

#: The deck's names with their values, and then the study's own columns.
Record = tuple[Mapping[str, Any], Mapping[str, Any]]


def frame(columns: Mapping[str, Any]) -> Any:
    try:
        import pandas
    except ImportError:
        remedy = "Run pip install 'pycopes[pandas]', or use to_dict() or to_csv()."
        raise DeckError(f"pandas is not installed. {remedy}") from None
    return pandas.DataFrame(
        {
            heading: [np.nan if cell is None else joined(cell) for cell in cells]
            if isinstance(cells, list)
            else cells
            for heading, cells in columns.items()
        }
    )


def tabulated(
    rows: Sequence[Record], if_none: Sequence[str] = (), *, own_first: bool = False
) -> dict[str, list[Any]]:
    """The columns by their headings. `if_none` has those for a table without rows."""
    designs = [_by_element(design) for design, _ in rows]
    names = dict.fromkeys(name for design in designs for name in design)
    values = {name: [design.get(name) for design in designs] for name in names}
    own = {
        apart(name, names): [record[name] for _, record in rows]
        for name in (rows[0][1] if rows else if_none)
    }
    return own | values if own_first else values | own


def write_csv(path: Path, columns: Mapping[str, Any]) -> None:
    lines = list(map(csv_line, [columns, *zip(*columns.values(), strict=True)]))
    write_lines(path, lines, all(map(str.isascii, lines)))


def _by_element(design: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in plain(design).items():
        found |= named_elements(name, value)
    return found


def apart(own: str, names: Iterable[str]) -> str:
    """The heading of one of the study's own columns. The deck's names come first."""
    return apart(f"{own}_", names) if own in names else own


def joined(value: Any) -> Any:
    return _BETWEEN_NAMES.join(value) if isinstance(value, list) else value


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str | list):
        return value
    words = printable(" ".join(joined(value).split()))
    return f"'{words}" if words.startswith(_FORMULA_SIGNS) else words


def csv_line(values: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_cell, values))
    return line.getvalue()


def write_lines(path: Path, lines: Iterable[str], is_ascii: bool) -> None:
    # Excel reads UTF-8 only after a byte-order mark. Scripts trip over one, so ASCII gets none.
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        file.writelines(lines)
