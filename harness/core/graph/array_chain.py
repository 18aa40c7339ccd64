"""The chain rule where some steps hold whole arrays.

The steps on numbers keep their table. Those on arrays run between its depths, each on a tangent:
an array with one more axis, first, for the directions in which the leaves change.
"""

import bisect
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from harness.core.graph.arrays import ArrayOperation, is_finite, own_error
from harness.core.graph.chain import CONSTANT, MEMORY, Chain, carry
from harness.core.graph.moves import Element
from harness.core.graph.operations import Array, Indices, Shape, Step

#: The numbers in one tangent. More leaves than fit are taken in turns.
_MOST_NUMBERS = 200_000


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
        firsts: dict[int, int] = {}
        for step in (step for step in steps if step.operation.on_arrays):
            row = self._rows[step.slot]
            depth = bisect.bisect_right(starts, row) - 1
            if isinstance(step.operation, Element):
                if step.arguments[0] in taken:
                    taken[step.arguments[0]].append((row, step.operation.position))
                    continue
                taken[step.arguments[0]] = [(row, step.operation.position)]
                firsts[step.arguments[0]] = step.slot
            self._steps[depth].append(step)
            last |= {i: max(depth, last.get(i, 0)) for i in step.arguments if i in shapes}
        #: By the slot of the first that is taken from each array, which stands for all of them.
        self._elements = {firsts[i]: _Elements(*np.array(each).T) for i, each in taken.items()}
        #: Whether a slope has not been finite, so that it is worth asking which elements move.
        self._needs_masks = False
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
        kept, given = self._shapes.keys() & self._slots, dict(arrays)
        moving = self._moving(slots) if self._needs_masks else {}
        for depth, rows in enumerate(self._depths):
            np.matmul(weights[rows], table.take(pairs[rows], axis=0), out=table[rows, None])
            if seeds and not depth:
                table[[self._rows[slot] for slot in seeds]] = list(seeds.values())
            for operation, slot, values, tangents in self._due(depth, slots, table, arrays, kept):
                if isinstance(operation, Element):
                    own, positions = self._elements[slot]
                    table[own] = np.reshape(tangents[0], (table.shape[1], -1))[:, positions].T
                elif operation.extent:
                    found = operation.tangent(slots[slot], values, tangents)
                    arrays[slot] = np.where(moving[slot], found, 0.0) if slot in moving else found
                else:
                    table[self._rows[slot]] = operation.tangent(slots[slot], values, tangents)
        found = {slot: arrays[slot] for slot in kept if arrays.get(slot) is not None}
        if self._needs_masks or all(map(is_finite, [table[self.outputs], *found.values()])):
            return found
        self._needs_masks = True
        return self._sweep(slots, table, given, seeds)

    def _moving(self, slots: Sequence[Any]) -> dict[int, Any]:
        """For the arrays that have fixed elements, which are not.

        A fixed element has no slope, even as the zero under a square root, where a moving one's
        is infinite.
        """
        masks: dict[int, Any] = {}
        for operation, arguments, slot in itertools.chain(*self._steps):
            moving = [masks.get(i, np.bool_(i in self._rows)) for i in arguments]
            found = cast(ArrayOperation, operation).moving([slots[i] for i in arguments], moving)
            if not np.all(found):
                masks[slot] = found
        return masks

    def _due(
        self, depth: int, slots: Sequence[Any], table: Any, arrays: dict[int, Any], kept: set[int]
    ) -> Iterator[tuple[ArrayOperation, int, list[Any], list[Any]]]:
        """One depth's steps on arrays, each with its arguments' values and what the tables hold.

        That is their tangents, or else their errors; None for those that are fixed.
        """

        def held(slot: int) -> Any:
            if slot in self._shapes:
                return arrays.get(slot)
            return table[self._rows[slot]] if slot in self._rows else None

        for operation, arguments, slot in self._steps[depth]:
            given = list(map(held, arguments))
            if any(each is not None for each in given):
                yield cast(ArrayOperation, operation), slot, [slots[i] for i in arguments], given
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
            for operation, slot, values, given in self._due(depth, slots, errors, arrays, kept):
                if isinstance(operation, Element):
                    own, positions = self._elements[slot]
                    for row, error in zip(own, np.take(given[0], positions).tolist(), strict=True):
                        errors[row] = error
                elif operation.extent:
                    arrays[slot] = operation.error(slots[slot], values, given)
                else:
                    errors[self._rows[slot]] = float(operation.error(slots[slot], values, given))
            done = rows.stop
        return [
            np.broadcast_to(
                0.0 if (found := arrays.get(slot)) is None else found, self._shapes[slot]
            )
            if slot in kept
            else errors[self._rows.get(slot, CONSTANT)]
            for slot in wanted
        ]
