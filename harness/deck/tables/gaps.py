"""The columns of a table of runs, where a cell may lack a number and a heading name an element."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harness.core.errors import Place
from harness.deck.columns import GappedColumn, TableColumn
from harness.deck.tables.stacks import Head, head_of
from harness.deck.tables.values import Cells, read_column

_INDEX = re.compile(r"(?<=\w) ?\[(\d{1,6}(?:, ?\d{1,6})*)\]")


def read_gapped(
    cells: Cells, rows: Sequence[int], places: Sequence[Place], head: Head, header: Place
) -> GappedColumn:
    """Of these rows, whose places are given."""
    heading, index = head.text or head.names[0], None
    if match := _INDEX.search(head.text):
        index, bare = tuple(map(int, match[1].split(","))), head_of(_INDEX.sub("", head.text, 1))
        head = head._replace(names=bare.names) if head.is_given else bare
    filled = [at for at, row in enumerate(rows) if cells.numbers[row]]
    own = [rows[at] for at in filled], [places[at] for at in filled]

    def called(name: str) -> TableColumn:
        column, numbers = read_column(cells, *own, head.called(name), header), None
        if column.numbers is not None:
            numbers = np.full(len(rows), np.nan)
            numbers[filled] = column.numbers
        return replace(column, texts=[str(cells.texts[row]) for row in rows], numbers=numbers)

    return GappedColumn(heading, index, {name: called(name) for name in head.names})
