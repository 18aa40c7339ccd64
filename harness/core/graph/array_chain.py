"""The chain rule where some steps hold whole arrays.

The steps on numbers keep their table. Those on arrays run between its depths, each on a tangent:
an array with one more axis, first, for the directions in which the leaves change.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from harness.core.graph.arrays import ArrayOperation, Element, own_error
from harness.core.graph.chain import CONSTANT, MEMORY, Chain, carry
from harness.core.graph.operations import Array, Indices, Shape, Step

#: The numbers in one tangent. More leaves than fit are taken in turns.
_MOST_NUMBERS = 400_000


class _Elements(NamedTuple):
    """All that are taken from one array."""

    rows: Indices
    positions: Indices


class ArrayChain(Chain):
    def __init__(
        self, steps: Sequence[Step], width: int, outputs: Sequence[int], shapes: Mapping[int, Shape]
    ) -> None:
        super().__init__(steps, width, outputs)
        self._shapes, self._slots = shapes, list(outputs)
        self._is_sparse = not (super().has_wide_steps or any(s.operation.on_arrays for s in steps))
        self._opaque += shapes
        starts = [rows.start for rows in self._depths]
        #: By depth; and for each, the arrays whose tangents no later depth needs.
        self._steps: list[list[Step]] = [[] for _ in starts]
        self._spent: list[list[int]] = [[] for _ in starts]
        taken, last = dict[int, list[tuple[int, int]]](), dict[int, int]()
        for step in (step for step in steps if step.operation.on_arrays):
            row = self._rows[step.slot]
            depth = bisect.bisect_right(starts, row) - 1
            if isinstance(step.operation, Element):
                if step.arguments[0] in taken:
                    taken[step.arguments[0]].append((row, step.operation.position))
                    continue
                taken[step.arguments[0]] = [(row, step.operation.position)]
            self._steps[depth].append(step)
            last |= {i: max(depth, last.get(i, 0)) for i in step.arguments if i in shapes}
        self._elements = {slot: _Elements(*np.array(each).T) for slot, each in taken.items()}
        for slot, depth in last.items():
            self._spent[depth].append(slot)
        varying = (math.prod(shape) for slot, shape in shapes.items() if slot in self._rows)
        self._stride = max(
            1, min(MEMORY // len(self.pairs), _MOST_NUMBERS // max(varying, default=1))
        )

    @property
    def has_wide_steps(self) -> bool:
        return not self._is_sparse

    def gradients(self, slots: Sequence[Any], seeds: Mapping[int, Array]) -> Array:
        sizes = [math.prod(self._shapes.get(slot, ())) for slot in self._slots]
        ends, found = np.cumsum([0, *sizes]), np.zeros((sum(sizes), self.width))
        for first in range(0, self.width, self._stride):
            count = min(self._stride, self.width - first)
            table = np.zeros((len(self.pairs), count))
            table[1 + first : 1 + first + count] = np.eye(count)
            own = {slot: seed[first : first + count] for slot, seed in seeds.items()}
            arrays, part = self._sweep(slots, table, {}, own), found[:, first : first + count]
            part[ends[:-1]] = table[self.outputs]
            for at, slot in enumerate(self._slots) if arrays else ():
                if slot in arrays:
                    part[ends[at] : ends[at + 1]] = arrays[slot].reshape(count, -1).T
        return found

    def tangents(self, slots: Sequence[Any], of_leaves: Sequence[Any]) -> list[Array]:
        """The outputs' tangents, from the leaves'. A leaf that does not change has None."""
        count = next(len(tangent) for tangent in of_leaves if tangent is not None)
        table, arrays = np.zeros((len(self.pairs), count)), {}
        for slot, tangent in enumerate(of_leaves):
            if slot in self._shapes:
                arrays[slot] = tangent
            elif tangent is not None:
                table[slot + 1] = tangent
        arrays = self._sweep(slots, table, arrays, {})
        return [
            np.broadcast_to(0.0 if (own := arrays.get(slot)) is None else own, (count, *shape))
            if (shape := self._shapes.get(slot))
            else table[row]
            for slot, row in zip(self._slots, self.outputs, strict=True)
        ]

    @np.errstate(all="ignore")
    def _sweep(
        self, slots: Sequence[Any], table: Array, arrays: dict[int, Any], seeds: Mapping[int, Array]
    ) -> dict[int, Any]:
        """Fills the table, and returns the tangents of the outputs that are arrays."""
        pairs, weights = self._live_pairs(slots)
        kept = self._shapes.keys() & self._slots
        for depth, rows in enumerate(self._depths):
            np.matmul(weights[rows], table.take(pairs[rows], axis=0), out=table[rows, None])
            if seeds and not depth:
                table[[self._rows[slot] for slot in seeds]] = list(seeds.values())
            self._advance(depth, slots, table, arrays, kept, _tangent)
        return {slot: arrays[slot] for slot in kept if arrays.get(slot) is not None}

    def _advance(
        self,
        depth: int,
        slots: Sequence[Any],
        table: Any,
        arrays: dict[int, Any],
        kept: set[int],
        rule: Callable[[ArrayOperation], Callable[..., Any]],
    ) -> None:
        """One depth's steps on arrays. `table` and `arrays` hold tangents, or else errors."""
        for operation, arguments, slot in self._steps[depth]:
            given = [
                arrays.get(i)
                if i in self._shapes
                else table[self._rows[i]]
                if i in self._rows
                else None
                for i in arguments
            ]
            if all(each is None for each in given):
                continue
            if isinstance(operation, Element):
                rows, positions = self._elements[arguments[0]]
                if isinstance(table, list):
                    for row, error in zip(rows, np.take(given[0], positions).tolist(), strict=True):
                        table[row] = error
                else:
                    table[rows] = np.reshape(given[0], (table.shape[1], -1))[:, positions].T
                continue
            values = [slots[i] for i in arguments]
            found = rule(cast(ArrayOperation, operation))(slots[slot], values, given)
            if operation.extent:
                arrays[slot] = found
            else:
                table[self._rows[slot]] = float(found) if isinstance(table, list) else found
        for slot in self._spent[depth]:
            if slot not in kept:
                arrays.pop(slot, None)

    def rounding(
        self, slots: Sequence[Any], seeds: Mapping[int, float], wanted: Sequence[int]
    ) -> Array:
        errors = self.errors(slots, seeds, wanted)
        is_plain = self._shapes.keys().isdisjoint(wanted)
        return np.array(errors) if is_plain else np.concatenate(list(map(np.ravel, errors)))

    @np.errstate(all="ignore")
    def errors(
        self, slots: Sequence[Any], seeds: Mapping[int, Any], wanted: Sequence[int]
    ) -> list[Any]:
        """As `rounding`, but each in its own shape. A seed may be an array, or None for 0."""
        of_numbers = {slot: seed or 0.0 for slot, seed in seeds.items() if slot not in self._shapes}
        errors, bearable, links = self._own_errors(slots, of_numbers)
        leaves = (slot for slot in range(self.width) if slot in self._shapes)
        arrays = {slot: seeds[slot] if slot in seeds else own_error(slots[slot]) for slot in leaves}
        kept, done = self._shapes.keys() & wanted, 0
        for depth, rows in enumerate(self._depths):
            carry(errors, bearable, itertools.islice(links, rows.stop - done))
            self._advance(depth, slots, errors, arrays, kept, _error)
            done = rows.stop
        return [
            np.broadcast_to(0.0 if (own := arrays.get(slot)) is None else own, self._shapes[slot])
            if slot in kept
            else errors[self._rows.get(slot, CONSTANT)]
            for slot in wanted
        ]


def _tangent(operation: ArrayOperation) -> Callable[..., Any]:
    return operation.tangent


def _error(operation: ArrayOperation) -> Callable[..., Any]:
    return operation.error
