"""Implicit equations that hold whole arrays: one root of a sum, or a root for each element."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harness.core.graph.arrays import (
    ArrayOperation,
    Each,
    Source,
    designs_of,
    first_unsound,
    one_by_one,
    own_error,
    padded,
)
from harness.core.graph.expansion import expanded, steps_when_expanded
from harness.core.graph.long_arrays import ArraySymbol, symbol_of, whole_node
from harness.core.graph.node import FreeArray, Node, ancestors, extent_of, inputs_of
from harness.core.graph.operations import Shape
from harness.core.graph.roots import Root, find_root, root_between, root_of, work_of_root
from harness.core.graph.tape import Tape

#: From arrays of this length on, each design is solved by itself, so none waits for the slowest.
_ONE_BY_ONE = 1000
#: So are these few designs. Of more, the last share to converge begin again on their own.
_FEW, _STRAGGLING = 3, 0.1


class ArrayRoot(ArrayOperation):
    """(low, high, *parameters), as `Root`. Each element of the equation has its own unknown."""

    def __init__(self, equation: Node, leaves: list[Node], ends: list[Shape], fault: str) -> None:
        self._equation, self._leaves = equation, leaves
        self._tape = tape = Tape([equation], leaves)
        shapes = [*ends, *map(extent_of, leaves[1:])]
        super().__init__("roots", shapes, extent_of(leaves[0]), tape.signature, fault)
        self.fault, self.work = fault, work_of_root(tape.work, int(np.prod(self.extent)))
        self.longest = max([self.longest, *(int(np.prod(each)) for each in tape.shapes.values())])

    @property
    def formulas(self) -> int:
        return steps_when_expanded(self._tape)

    def _one(self, *values: Any) -> Any:
        if self.extent:
            return self._together(values)
        run, output = self._tape.run, self._tape.outputs[0]
        return root_between(lambda x: run((x, *values[2:]))[output], *values[:2])

    def compute(self, *values: Any) -> Any:
        if self.extent:
            return self._together(values)
        designs, each = one_by_one(values, self.shapes)
        if self.longest >= _ONE_BY_ONE or math.prod(designs) <= _FEW:
            return np.reshape([self._one(*own) for own in each], designs)
        left = np.full(designs, True)

        def is_mostly_done(done: Any) -> bool:
            left[...] = np.logical_not(done)
            return bool(left.mean() <= _STRAGGLING)

        found = np.broadcast_to(self._together(values, is_mostly_done), designs).copy()
        if left.any() and not left.all():
            pairs = zip(values, self.shapes, strict=True)
            rest = (
                np.broadcast_to(v, designs + s)[left] if designs_of(v, s) else v for v, s in pairs
            )
            found[left] = self.compute(*rest)
        return found

    def _together(self, values: Sequence[Any], is_done: Any = np.all) -> Any:
        low, high = (
            padded(end, shape, len(self.extent)) + np.zeros(self.extent)
            for end, shape in zip(values[:2], self.shapes, strict=False)
        )
        return find_root(lambda x: self._tape.run_arrays((x, *values[2:]))[0], low, high, is_done)

    def _linearized(self, result: Any, values: Sequence[Any]) -> tuple[list[Any], Any]:
        """The equation's slots at the root, and its slope by the unknown."""
        slots = self._tape.run([result, *values[2:]])
        own = [np.ones((1, *self.extent)), *[None] * (len(values) - 2)]
        return slots, self._tape.array_chain.tangents(slots, own)[0][0]

    def tangent(self, result: Any, values: Sequence[Any], tangents: Sequence[Any]) -> Any:
        """By the implicit function theorem. The bracket has no part in it."""
        if all(each is None for each in tangents[2:]):
            return np.zeros((next(len(t) for t in tangents if t is not None), *self.extent))
        slots, slope = self._linearized(result, values)
        return self._tape.array_chain.tangents(slots, [None, *tangents[2:]])[0] / -slope

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        slots, slope = self._linearized(result, values)
        seeds = dict(enumerate([None, *errors[2:]]))
        [miss] = self._tape.array_chain.errors(slots, seeds, self._tape.outputs)
        # Where the slope is zero, the root moves as a square root does.
        return own_error(result) + np.fmax(np.where(slope, miss / abs(slope), np.sqrt(miss)), 0.0)

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        for position, (value, shape) in enumerate(zip(values, self.shapes, strict=True)):
            own = at if shape == self.extent else first_unsound(value)
            if not np.isfinite(np.asarray(value)[own]):
                return position, own
        return None

    def expanded(self, *symbols: Any) -> Any:
        unknowns = np.frompyfunc(lambda _: Node(), 1, 1)(np.zeros(self.extent))
        given = zip((leaf.serial for leaf in self._leaves), (unknowns, *symbols[2:]), strict=True)
        [equations] = expanded([self._equation], dict(given))
        each = np.frompyfunc(functools.partial(root_of, fault=self.fault), 4, 1)
        return each(*(np.asarray(a, object) for a in (unknowns, equations, *symbols[:2])))


def whole_root(
    residual: Callable[[Any], Any], low: Any, high: Any, shape: Shape, fault: str
) -> Any | None:
    """The roots as one step. None if an element's equation may hold another's unknown."""
    unknown = FreeArray(shape) if shape else Node()
    traced = residual(ArraySymbol(unknown) if shape else unknown)
    return traced_root(unknown, traced, low, high, fault)


def traced_root(unknown: Node, residual: Any, low: Any, high: Any, fault: str) -> Any | None:
    """The same, of a residual that has been traced on this unknown."""
    equation, shape = whole_node(residual), extent_of(unknown)
    if shape and not (extent_of(equation) == shape and _stays_apart(equation, unknown)):
        return None
    leaves = [unknown, *inputs_of([equation], [unknown])]
    ends = whole_node(low), whole_node(high)
    if not (shape or any(map(extent_of, leaves)) or (tape := Tape([equation], leaves)).shapes):
        return Node(Root(tape, fault), (*ends, *leaves[1:]))
    operation = ArrayRoot(equation, leaves, list(map(extent_of, ends)), fault)
    return symbol_of(Node(operation, (*ends, *leaves[1:])))


def _stays_apart(equation: Node, unknown: Node) -> bool:
    reached = {unknown.serial}
    for node in ancestors([equation], lambda node: node.serial < unknown.serial):
        if any(argument.serial in reached for argument in node.arguments):
            is_own = isinstance(node.operation, Each | ArrayRoot)
            if not (is_own and extent_of(node) == extent_of(unknown)):
                return False
            reached.add(node.serial)
    return True
