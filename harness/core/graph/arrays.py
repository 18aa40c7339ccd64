"""Operations on whole arrays: what they all share, and those that go element by element.

An array's own axes come last. Any before them are those of a batch of designs or, in a tangent,
that of the variables. So a linear operation maps values, tangents and errors by the same code.
"""

import functools
import hashlib
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.chain import LOST
from harness.core.graph.node import Node
from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Operation, Shape

#: An argument's position, and the index of one of its elements.
Source: TypeAlias = tuple[int, Shape]


def digest(array: Any) -> Hashable:
    """Equal for equal arrays, in any process."""
    return array.shape, hashlib.blake2b(np.ascontiguousarray(array).data, digest_size=16).digest()


def designs_of(value: Any, shape: Shape) -> Shape:
    """The axes before an array's own."""
    whole: Shape = getattr(value, "shape", ())
    return whole[: max(len(whole) - len(shape), 0)]


def one_by_one(values: Sequence[Any], shapes: Sequence[Shape]) -> tuple[Shape, Iterator[list[Any]]]:
    """The shape of a batch of designs, and each design's values in turn."""
    designs = np.broadcast_shapes(*map(designs_of, values, shapes))
    spread = [np.broadcast_to(v, designs + shape) for v, shape in zip(values, shapes, strict=True)]
    own = ([value[at] for value in spread] for at in np.ndindex(designs))
    return designs, ([v if v.ndim else float(v) for v in each] for each in own)


def flattened(value: Any, shape: Shape) -> Any:
    """With its own axes made one."""
    return np.reshape(value, (*designs_of(value, shape), math.prod(shape)))


def padded(value: Any, shape: Shape, dimensions: int) -> Any:
    """So that it broadcasts with arrays of more dimensions, whatever axes come before theirs."""
    if len(shape) == dimensions or not (designs := designs_of(value, shape)):
        return value
    return np.reshape(value, designs + (1,) * (dimensions - len(shape)) + shape)


def index_of(position: Any, shape: Shape) -> Shape:
    return tuple(map(int, np.unravel_index(position, shape))) if shape else ()


def is_finite(value: Any) -> bool:
    """Of a float, or of all of an array."""
    return math.isfinite(value) if isinstance(value, float) else bool(np.isfinite(value).all())


def first_unsound(value: Any) -> Shape:
    return index_of(np.argmin(np.isfinite(value)), np.shape(value))


def weighted(weight: Any, change: Array) -> Array:
    """Zero times NaN must be zero: a branch that is not taken cannot spoil a sum."""
    if not getattr(weight, "ndim", 0):
        return change if weight == 1 else weight * change if weight else np.zeros_like(change)
    found: Array = weight * change
    return found if weight.all() else np.where(weight == 0, 0.0, found)


class ArrayOperation(Operation):
    """`shapes` are those of its arguments. In `tangents` and `errors`, a fixed one has None."""

    on_arrays = True
    #: Whether it has a form in elementary operations, which `expanded` gives.
    has_formulas = True

    def __init__(self, name: str, shapes: Sequence[Shape], shape: Shape, *key: Hashable) -> None:
        super().__init__(name, self._one, self.compute)
        self.shapes, self.extent = tuple(shapes), shape
        self.key = (name, self.shapes, shape, *key)
        #: The most numbers that it holds in one array, for one design.
        self.longest = self.work = max(map(math.prod, (shape, *shapes)))

    @property
    def work_in_batch(self) -> int:
        """For each design of a batch, in operations on one element."""
        return self.work

    @property
    def formulas(self) -> int:
        """About how many steps `expanded` gives."""
        return self.work

    def _one(self, *values: Any) -> Any:
        found = self.compute(*values)
        return found if self.extent else float(found)

    def apply(self, *values: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.scalar(*values)

    def compute(self, *values: Any) -> Any:
        raise NotImplementedError

    def tangent(self, result: Any, values: Sequence[Any], tangents: Sequence[Any]) -> Any:
        """The result's derivatives, along a first axis, from those of the arguments."""
        return self.compute(*tangents)

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        """A bound on each element's rounding error, from those of the arguments."""
        return self.compute(*errors)

    def moving(self, values: Sequence[Any], moving: Sequence[Any]) -> Any:
        """Which elements any design can change, given the same of the arguments'."""
        return True

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        """What made the element `at` fail; None if the failure began here."""
        unsound = (n for n, value in enumerate(values) if not np.isfinite(value).all())
        return next(((n, first_unsound(values[n])) for n in unsound), None)

    def reason_at(self, values: Sequence[Any], at: Shape) -> str:
        return self.fault

    def expanded(self, *symbols: Any) -> Any:
        """The result with a node for each element, from arguments that have the same."""
        return self.compute(*symbols)


class Each(ArrayOperation):
    """An elementary operation, on each element of arguments that broadcast."""

    def __init__(self, operation: Operation, shapes: Sequence[Shape]) -> None:
        super().__init__("each", shapes, np.broadcast_shapes(*shapes), operation.key)
        self._operation, self.fault, self.excusable = (
            operation,
            operation.fault,
            operation.excusable,
        )
        self.has_plateaus, self.jumps = operation.has_plateaus, operation.jumps

    @property
    def elementary(self) -> Operation:
        return self._operation

    def _aligned(self, values: Sequence[Any]) -> list[Any]:
        return list(map(padded, values, self.shapes, itertools.repeat(len(self.extent))))

    def _filled(self, found: Any) -> Any:
        """A guard or a switch may pass on an argument that is smaller than the result."""
        if (shape := getattr(found, "shape", ()))[-len(self.extent) :] == self.extent:
            return found
        return np.broadcast_to(found, np.broadcast_shapes(shape, self.extent))

    def _one(self, *values: Any) -> Any:
        return self._filled(self._operation.array(*values))

    def compute(self, *values: Any) -> Any:
        return self._filled(self._operation.array(*self._aligned(values)))

    def _slope(self, position: int, result: Any, values: Sequence[Any]) -> Any:
        if isinstance(self._operation, ops.Switch):
            return (0.0, values[0] >= 0, values[0] < 0)[position]
        return self._operation.partials[position](result, *map(np.asarray, values))

    def tangent(self, result: Any, values: Sequence[Any], tangents: Sequence[Any]) -> Any:
        changes = self._aligned(tangents)
        count = next(len(change) for change in changes if change is not None)
        found: Any = None
        if isinstance(self._operation, ops.Switch):
            found = np.where(values[0] >= 0, *(0.0 if c is None else c for c in changes[1:]))
            changes = []
        for position, change in enumerate(changes):
            if change is not None:
                term = weighted(self._slope(position, result, values), change)
                found = term if found is None else found + term
        shape = (count, *self.extent)
        return found if found.shape == shape else np.broadcast_to(found, shape)

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        """As `Chain.rounding` has it for each element."""
        found, fragile = own_error(result), self._operation.fragile
        for position, error in enumerate(errors):
            if error is None or not np.any(slope := np.abs(self._slope(position, result, values))):
                continue
            carried = slope * error
            if not np.isfinite(carried).all():
                carried = np.where(slope < np.inf, carried, np.sqrt(error))
                carried = np.where((slope == 0) | (error == 0), 0.0, carried)
            if fragile and fragile[0] == position:
                is_lost = (error > LOST * fragile[1](*values)) & (slope != 0)
                carried = np.where(is_lost, np.inf, carried)
            found = found + carried
        return found

    def moving(self, values: Sequence[Any], moving: Sequence[Any]) -> Any:
        found, operation = functools.reduce(np.logical_or, moving), self._operation
        if isinstance(operation, ops.Switch):
            return moving[0] | np.where(values[0] >= 0, *moving[1:])
        if isinstance(operation, ops.Guard):
            return moving[0]
        # Nothing moves a product with a fixed zero, as that of a step without load.
        for position in {ops.MULTIPLY: (0, 1), ops.DIVIDE: (0,)}.get(operation, ()):
            found = found & (moving[position] | (values[position] != 0))
        return found

    def _indices(self, at: Shape) -> list[Shape]:
        return [
            tuple(i if n > 1 else 0 for i, n in zip(at[len(at) - len(own) :], own, strict=True))
            for own in self.shapes
        ]

    def positions_in_arguments(self, position: int) -> list[int]:
        if set(self.shapes) <= {(), self.extent}:
            return [position] * len(self.shapes)
        indices = zip(self._indices(index_of(position, self.extent)), self.shapes, strict=True)
        return [int(np.ravel_multi_index(at, own)) if own else 0 for at, own in indices]

    def _elements(self, values: Sequence[Any], at: Shape) -> list[float]:
        return [float(np.broadcast_to(value, self.extent)[at]) for value in values]

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        own = self._elements(values, at)
        unsound = (n for n in self._operation.culprits(own) if not math.isfinite(own[n]))
        return next(((n, self._indices(at)[n]) for n in unsound), None)

    def reason_at(self, values: Sequence[Any], at: Shape) -> str:
        return self._operation.reason(self._elements(values, at))

    def expanded(self, *symbols: Any) -> Any:
        each = np.frompyfunc(lambda *nodes: Node(self._operation, nodes), len(symbols), 1)
        return each(*(np.asarray(symbol, dtype=object) for symbol in symbols))


def own_error(result: Any) -> Any:
    return UNIT_ROUNDOFF * np.fmax(abs(result), 0.0)  # and none for NaN
