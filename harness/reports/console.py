"""Printing to a terminal or a pipe. No text is ever read as markup."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

#: Wide enough that a table in a pipe or a file is never folded.
_PIPE_WIDTH = 240
#: Between columns; and the length past which a word is no number, and may be folded.
_GAP, _LONGEST_WORD = 2, 24
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

#: The style of each state of a limit, and of each status of a run.
STYLES = {
    **{"active": "yellow", "violated": "bold red", "optimal": "bold green"},
    **{"feasible": "bold yellow", "infeasible": "bold red", "unbounded": "bold red"},
    "failed": "bold red",
}


def printable(words: str) -> str:
    """Control characters could command a terminal, and XML has none, so they go."""
    return _CONTROL.sub("?", words)


def text(words: str, style: str = "") -> Text:
    """Words to print as they are."""
    return Text(printable(words), style)


def console(stream: TextIO | None = None) -> Console:
    stream = stream or sys.stdout
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def say(words: str = "", style: str = "", stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    console(stream).print(text(words, style), soft_wrap=not stream.isatty())


class UsedColumn(NamedTuple):
    at: int
    label: str
    side: Literal["left", "right"]


def used_columns(headers: Sequence[str], rows: Sequence[Sequence[str | Text]]) -> list[UsedColumn]:
    """Those that have an entry. A header that starts with `>` aligns its column right."""
    return [
        UsedColumn(at, header.removeprefix(">"), "right" if header.startswith(">") else "left")
        for at, header in enumerate(headers)
        if any(row[at] for row in rows)
    ]


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> None:
    cells = [[text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    if not cells:
        return
    screen, used = console(), {column.at: column for column in used_columns(headers, cells)}
    widths = {at: _least_width([used[at].label, *(row[at].plain for row in cells)]) for at in used}
    for part in _fitting(widths, screen.width):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for at, width in _shared({at: widths[at] for at in part}, screen.width).items():
            _, label, side = used[at]
            table.add_column(text(label), justify=side, overflow="fold", width=width)
        for row in cells:
            table.add_row(*(row[at] for at in part))
        # Through the console and not as escape codes, which an old one of Windows would show.
        options = screen.options.update(width=max(screen.width, _PIPE_WIDTH))
        for segments in screen.render_lines(table, options, pad=False):
            line = Text.assemble(*((each.text, each.style or "") for each in segments))
            line.rstrip()
            screen.print(line, soft_wrap=True)
        screen.print()


class _Width(NamedTuple):
    #: With which no number is folded, and with which nothing is.
    least: int
    most: int


def _least_width(texts: list[str]) -> _Width:
    words = (word for each in texts for word in each.split())
    least = max((min(cell_len(word), _LONGEST_WORD) for word in words), default=1)
    return _Width(least, max(cell_len(line) for each in texts for line in each.split("\n")))


def _fitting(widths: dict[int, _Width], room: int) -> list[list[int]]:
    """A table that is too wide becomes several, each of which repeats the first column."""
    first, *others = widths
    parts = [[first]]
    for at in others:
        needed = sum(widths[each].least + _GAP for each in parts[-1]) + widths[at].least
        if needed > room and len(parts[-1]) > 1:
            parts.append([first])
        parts[-1].append(at)
    return parts


def _shared(widths: dict[int, _Width], room: int) -> dict[int, int]:
    """The widest columns give way first, and none past its least width."""
    found = {at: min(width.most, room) for at, width in widths.items()}
    for _ in range(sum(found.values()) + _GAP * (len(found) - 1) - room):
        if yielding := [at for at in found if found[at] > widths[at].least]:
            found[max(yielding, key=found.__getitem__)] -= 1
    return found
