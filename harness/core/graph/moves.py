"""Operations that only move the elements of arrays."""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.graph.arrays import (
    ArrayOperation,
    Source,
    designs_of,
    digest,
    flattened,
    index_of,
)
from harness.core.graph.operations import Indices, Shape


class Gather(ArrayOperation):
    """(array) -> its elements at fixed positions: a slice, a transpose or any other shape."""

    def __init__(self, shape: Shape, positions: Indices) -> None:
        super().__init__("gather", [shape], positions.shape, digest(positions))
        self.positions, self.work = positions, 1

    @classmethod
    def spreading(cls, shape: Shape, over: Shape) -> "Gather":
        return cls(shape, np.broadcast_to(np.arange(math.prod(shape)).reshape(shape), over))

    def compute(self, *values: Any) -> Any:
        return flattened(np.asarray(values[0]), self.shapes[0]).take(self.positions, axis=-1)

    def moving(self, values: Sequence[Any], moving: Sequence[Any]) -> Any:
        return self.compute(np.broadcast_to(moving[0], self.shapes[0]))

    def place_of(self, position: int) -> tuple[int, int]:
        """The argument that an element comes from, and its position there."""
        return 0, int(self.positions.flat[position])

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        return 0, index_of(self.positions[at], self.shapes[0])


class Element(ArrayOperation):
    """(array) -> the number at one position. There can be thousands, so it is cheap to make."""

    name, partials, fault, work, longest = "element", (), "", 1, 1

    def __init__(self, shape: Shape, position: int) -> None:
        self.shapes, self.position, self.key = (shape,), position, ("element", position)

    def scalar(self, array: Any) -> Any:
        return array.item(self.position)

    def apply(self, *values: Any) -> Any:
        return values[0].item(self.position)

    def compute(self, *values: Any) -> Any:
        if len(self.shapes[0]) == 1:
            return values[0].take(self.position, axis=-1)
        return values[0][(..., *index_of(self.position, self.shapes[0]))].copy()

    array = compute

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        return 0, index_of(self.position, self.shapes[0])

    def expanded(self, *symbols: Any) -> Any:
        return symbols[0].item(self.position)


class Concatenation(ArrayOperation):
    """(*parts) -> all their elements, one after another, in a given shape."""

    def __init__(self, shapes: Sequence[Shape], shape: Shape) -> None:
        super().__init__("join", shapes, shape)
        self._ends = list(itertools.accumulate(map(math.prod, shapes), initial=0))
        self._of_numbers, self.work = not any(shapes), 1

    def _one(self, *values: Any) -> Any:
        return np.array(values).reshape(self.extent) if self._of_numbers else self.compute(*values)

    def compute(self, *values: Any) -> Any:
        """None stands for zeros."""
        given = [(at, np.asarray(value)) for at, value in enumerate(values) if value is not None]
        designs = np.broadcast_shapes(*{designs_of(v, self.shapes[at]) for at, v in given})
        is_symbolic = given[0][1].dtype == object
        found = np.zeros((*designs, self._ends[-1]), object if is_symbolic else float)
        for at, value in given:
            part = flattened(value, self.shapes[at]) if self.shapes[at] else value[..., None]
            found[..., self._ends[at] : self._ends[at + 1]] = part
        return found.reshape(designs + self.extent)

    def moving(self, values: Sequence[Any], moving: Sequence[Any]) -> Any:
        return self.compute(*map(np.broadcast_to, moving, self.shapes)) != 0

    def parts(self, joined: Any) -> list[Any]:
        """The arguments again, from a result."""
        row, cuts = flattened(joined, self.extent), itertools.pairwise(self._ends)
        if self._of_numbers:
            return list(np.moveaxis(row, -1, 0))
        shapes = (row.shape[:-1] + shape for shape in self.shapes)
        return [row[..., a:b].reshape(shape) for (a, b), shape in zip(cuts, shapes, strict=True)]

    def place_of(self, position: int) -> tuple[int, int]:
        """The argument that an element comes from, and its position there."""
        argument = bisect.bisect_right(self._ends, position) - 1
        return argument, position - self._ends[argument]

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        argument, position = self.place_of(int(np.ravel_multi_index(at, self.extent)))
        return argument, index_of(position, self.shapes[argument])
