"""Elements and slices of arrays: v[2], v[1:], m[i, j], and an index that is a variable."""

from collections.abc import Iterator, Sequence
from types import EllipsisType
from typing import Any, TypeAlias

import numpy as np

from harness import maths
from harness.core.errors import DeckError
from harness.core.formatting import counted, in_words
from harness.core.graph.long_arrays import ArraySymbol, whole_node
from harness.core.graph.lookups import ChosenWord
from harness.core.graph.node import is_long
from harness.core.scatter.symbols import known_values
from harness.maths import Number

#: A whole number as it is written, or `...` for an expression, whose value is the next operand.
Position: TypeAlias = int | EllipsisType
#: For one axis: a position, or a slice's start, stop and step.
Subscript: TypeAlias = Position | tuple[Position | None, ...]


def indexed(array: Number, subscripts: Sequence[Subscript], operands: Sequence[Number]) -> Number:
    """Raises a DeckError whose text follows the expression's."""
    if isinstance(array, ChosenWord):
        return ChosenWord(indexed(array.index, subscripts, operands), array.words)
    if not np.ndim(array):
        raise DeckError("indexes a single number. Drop the [ ].")
    if len(subscripts) > array.ndim:
        given = f"gives {len(subscripts)} indices to {in_words(array.shape)}"
        raise DeckError(f"{given}. Give at most {array.ndim}.")
    values = iter(operands)
    chosen: list[Any] = [
        _slice(subscript, values) if isinstance(subscript, tuple) else _index(subscript, values, n)
        for subscript, n in zip(subscripts, array.shape, strict=False)
    ]
    axes = [axis for axis, each in enumerate(chosen) if not isinstance(each, slice)]
    array = array[tuple(each if isinstance(each, slice) else slice(None) for each in chosen)]
    if not array.size:
        raise DeckError("takes a slice with no element in it. Widen the slice.")
    if not axes:
        return array
    try:
        indices = np.broadcast_arrays(*(chosen[axis] for axis in axes))
    except ValueError:
        raise DeckError("has vectors of indices that differ in length. Make them agree.") from None
    found = _picked(np.moveaxis(array, axes, range(len(axes))), indices)
    if len(axes) == 1 and (added := indices[0].ndim):  # they take the place of their axis
        return np.moveaxis(found, range(added), range(axes[0], axes[0] + added))
    return found


def _picked(array: Any, indices: Sequence[Any]) -> Number:
    """By indices of one shape, along the first axes."""
    if all(index.dtype != object for index in indices):
        if is_long(indices[0]) and indices[0].size > array.size:  # as in offset[group]
            array = ArraySymbol(whole_node(array))
        return array[tuple(index[()] for index in indices)]
    if len(indices) == 1:
        return maths.take(array, indices[0][()])
    found = np.empty(indices[0].shape + array.shape[len(indices) :], dtype=object)
    for at in np.ndindex(indices[0].shape):
        part = array
        for index in indices:
            part = maths.take(part, index[at])
        found[at] = part
    return found[()]


def _index(position: Position, operands: Iterator[Number], length: int) -> Any:
    """Whole numbers if they are known, and else symbols."""
    index = next(operands) if position is ... else position
    if (known := known_values(index)) is None:
        return np.asarray(index, dtype=object)
    if len(absent := known[(known % 1 != 0) | (known < -length) | (known >= length)]):
        span = f"Use 0 to {length - 1}, as there {'is' if length == 1 else 'are'}"
        raise DeckError(f"has no element {absent[0]:g}. {span} {counted(length, 'element')}.")
    return known.astype(int) % length


def _slice(parts: tuple[Position | None, ...], operands: Iterator[Number]) -> slice:
    ends: list[int | None] = []
    for part in parts:
        if part is ...:
            known = known_values(next(operands))
            if known is None or known.ndim or known % 1:
                raise DeckError("has a slice that is not fixed. Give it whole numbers for ends.")
            part = int(known)
        ends.append(part)
    if ends[2:] == [0]:
        raise DeckError("has a slice with a step of 0. Give another step.")
    return slice(*ends)
