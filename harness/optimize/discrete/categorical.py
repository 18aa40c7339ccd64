"""Discrete variables with nothing between their values: words, rows, indices and steps.

Such a variable cannot be relaxed to a fraction. But where the formulas only look values up by it,
as a row's cells are, those cells can be relaxed in its place. Otherwise each of its values is a
category: a problem of its own.
"""

from collections.abc import Mapping
from typing import NamedTuple

from harness.core.graph.lookups import Category
from harness.core.graph.tape import Tape

#: The most values of one variable for which its cells are tabulated.
_MOST_TABULATED = 200_000


class Categorical(NamedTuple):
    """By their positions in the design."""

    categories: list[int]
    #: The slots of the cells of each of the others.
    cells: dict[int, list[int]]


def find_categorical(tape: Tape, sizes: Mapping[int, float]) -> Categorical:
    """`sizes` has the number of values of each discrete variable."""
    categories: set[int] = set()
    cells: dict[int, list[int]] = {}
    if not sizes or not tape.has_jumps:
        return Categorical([], cells)
    # Which leaves each slot depends on, as bits. A further bit stands for a black box.
    masks = {slot: 1 << slot for slot in range(tape.width)}
    for operation, arguments, slot in tape.steps:
        masks[slot] = 0 if operation.foldable else 1 << tape.width
        for argument in arguments:
            masks[slot] |= masks.get(argument, 0)
        if operation.jumps:
            deciding = [column for column in sizes if masks.get(arguments[0], 0) >> column & 1]
            is_cell = len(deciding) == masks[slot].bit_count() == 1
            is_cell &= not (isinstance(operation, Category) or operation.on_arrays)
            if is_cell and sizes[deciding[0]] <= _MOST_TABULATED:
                cells.setdefault(deciding[0], []).append(slot)
            else:
                categories.update(deciding)
    return Categorical(sorted(categories), {c: cells[c] for c in cells if c not in categories})
