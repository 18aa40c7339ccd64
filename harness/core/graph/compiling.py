"""From a graph to numbered slots: folding what is fixed, and merging what is equal."""

import functools
import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.arrays import Each, digest
from harness.core.graph.moves import Concatenation, Element, Gather
from harness.core.graph.node import Constant, Missing, Node, ancestors, extent_of
from harness.core.graph.operations import Operation, Shape, Step, Switch
from harness.core.graph.reductions import Extreme

#: The most pieces that the extreme of an array is laid open in.
MOST_PIECES = 1024
_LARGE_BLOCK = 30_000_000
_PERIODIC = (ops.SIN, ops.COS, ops.TAN)
_EPSILON = 2 * ops.UNIT_ROUNDOFF
#: (operation, argument position, constant there) that leave the other argument as it is.
_NEUTRAL = {
    (ops.ADD, 0, 0.0),
    (ops.ADD, 1, 0.0),
    (ops.SUBTRACT, 1, 0.0),
    (ops.MULTIPLY, 0, 1.0),
    (ops.MULTIPLY, 1, 1.0),
    (ops.DIVIDE, 1, 1.0),
    (ops.POWER, 1, 1.0),
}


class Compiled:
    """The slots of a tape, which `Tape` describes."""

    def __init__(self, wanted: list[Node], leaves: Sequence[Node], *, in_pieces: bool) -> None:
        self.initial: list[Any] = [math.nan] * len(leaves)
        self.varies = [True] * len(leaves)
        self.labels: dict[int, str] = {}
        self.shapes = {
            slot: shape for slot, leaf in enumerate(leaves) if (shape := extent_of(leaf))
        }
        #: The step of each slot that varies, or that is fixed and not finite.
        self.origin: dict[int, Step] = {}
        self.absent: dict[int, Missing] = {}
        self._known: dict[Hashable, int] = {}
        self._in_pieces = in_pieces

        slot_of = {leaf.serial: slot for slot, leaf in enumerate(leaves)}
        for node in ancestors(wanted, lambda node: node.serial in slot_of):
            if node.serial in slot_of:
                slot = slot_of[node.serial]
            elif node.operation:
                arguments = tuple([slot_of[argument.serial] for argument in node.arguments])
                slot = slot_of[node.serial] = self._step(node.operation, arguments)
            else:
                slot = slot_of[node.serial] = self._source(node)
            if node.label:
                self.labels.setdefault(slot, node.label)
        self.outputs = [slot_of[node.serial] for node in wanted]
        if self.shapes:
            self._forget_folded_arrays()
            _keep_freed_memory()

    def _forget_folded_arrays(self) -> None:
        used = {slot for step in self.origin.values() for slot in step.arguments}
        for slot in self.shapes.keys() - used - self.origin.keys() - set(self.outputs):
            if not self.varies[slot]:
                self.initial[slot] = math.nan
                del self.shapes[slot]

    def _new_slot(self, value: Any, shape: Shape = (), *, varies: bool) -> int:
        if shape:
            self.shapes[len(self.initial)] = shape
        self.initial.append(value)
        self.varies.append(varies)
        return len(self.initial) - 1

    def _constant(self, value: Any, shape: Shape = ()) -> int:
        if (slot := self._known.get(key := digest(value) if shape else value)) is None:
            slot = self._known[key] = self._new_slot(value, shape, varies=False)
        return slot

    def _source(self, node: Node) -> int:
        if isinstance(node, Constant):
            return self._constant(node.value, extent_of(node))
        slot = self._new_slot(math.nan, extent_of(node), varies=True)
        if isinstance(node, Missing):
            self.absent[slot] = node
        return slot

    def _step(self, operation: Operation, arguments: tuple[int, ...]) -> int:
        if (slot := self._known.get(key := (operation.key, arguments))) is None:
            slot = self._known[key] = self._simplify(operation, arguments)
        return slot

    def _simplify(self, operation: Operation, arguments: tuple[int, ...]) -> int:
        varies, initial, shape = self.varies, self.initial, operation.extent
        if operation.foldable and not any(map(varies.__getitem__, arguments)):
            if shape and (same := self._array_shortcut(operation, arguments)) is not None:
                return same
            value = operation.apply(*[initial[slot] for slot in arguments])
            if operation.elementary in _PERIODIC:
                value = _at_right_angles(value, initial[arguments[0]])
            if not shape and math.isfinite(value):
                return self._constant(value)
            slot = self._new_slot(value, shape, varies=False)
            if shape and np.isfinite(value).all():
                return slot
        else:
            shortcut = self._array_shortcut if operation.on_arrays else self._shortcut
            if (same := shortcut(operation, arguments)) is not None:
                return same
            slot = self._new_slot(math.nan, shape, varies=True)
        self.origin[slot] = Step(operation, arguments, slot)
        return slot

    def _shortcut(self, operation: Operation, arguments: tuple[int, ...]) -> int | None:
        """The slot that already holds this step's result, if there is one."""
        if isinstance(operation, Switch):
            gap, above, below = arguments
            if above == below or self.initial[gap] >= 0:
                return above
            return below if self.initial[gap] < 0 else None
        if isinstance(operation, ops.Guard):
            return arguments[0] if self.initial[arguments[1]] > 0 else None
        for position, slot in enumerate(arguments[:2]):
            if not self.varies[slot] and (operation, position, self.initial[slot]) in _NEUTRAL:
                return arguments[1 - position]
        return None

    def _array_shortcut(self, operation: Operation, arguments: tuple[int, ...]) -> int | None:
        if isinstance(operation, Each):
            same = self._same_in_each(operation.elementary, arguments)
            if same is None or (shape := self.shapes.get(same, ())) == operation.extent:
                return same
            return self._step(Gather.spreading(shape, operation.extent), (same,))
        if isinstance(operation, Element):
            return self._element_shortcut(arguments[0], operation.position)
        if isinstance(operation, Extreme) and self._in_pieces and not operation.extent:
            return self._opened(operation, arguments[0])
        return None

    def _same_in_each(self, operation: Operation, arguments: tuple[int, ...]) -> int | None:
        """The argument that every element of the result is taken from, if there is one."""
        if isinstance(operation, Switch):
            gap, above, below = arguments
            if above == below or np.all(self.initial[gap] >= 0):
                return above
            return below if np.all(self.initial[gap] < 0) else None
        if isinstance(operation, ops.Guard):
            return arguments[0] if np.all(self.initial[arguments[1]] > 0) else None
        for position, slot in enumerate(arguments[:2]):
            if slot not in self.shapes and (operation, position, self.initial[slot]) in _NEUTRAL:
                return arguments[1 - position]
        return None

    def _element(self, slot: int, position: int) -> int:
        shape = self.shapes.get(slot)
        return self._step(Element(shape, position), (slot,)) if shape else slot

    def _element_shortcut(self, slot: int, position: int) -> int | None:
        """An element that was only moved is taken from where it was, with its own dependence."""
        operation, arguments, _ = self.origin.get(slot) or (None, (), None)
        if isinstance(operation, Gather | Concatenation):
            argument, position = operation.place_of(position)
            return self._element(arguments[argument], position)
        if not (self._in_pieces and isinstance(operation, Each)):
            return None
        if operation.elementary not in (ops.MAXIMUM, ops.MINIMUM):
            return None
        parts = map(self._element, arguments, operation.positions_in_arguments(position))
        found = self._step(operation.elementary, tuple(parts))
        if slot in self.labels:
            self.labels.setdefault(found, self.labels[slot])
        return found

    def _opened(self, extreme: Extreme, slot: int) -> int:
        """As a nest of switches, whose operands a solver can limit one by one.

        Very many elements are dealt into groups, like cards. The few that tie at an optimum then
        seldom share one; where they do, the verdict meets an ordinary kink.
        """
        [length], switch = self.shapes[slot], extreme.switch
        if length > MOST_PIECES:
            turns = np.arange(0, length, MOST_PIECES)
            dealt = np.add.outer(np.arange(MOST_PIECES), turns)
            dealt = np.where(dealt < length, dealt, dealt[:, :1])
            slot = self._step(Gather((length,), dealt), (slot,))
            slot, length = self._step(Extreme(switch, dealt.shape), (slot,)), MOST_PIECES

        def of_two(first: int, second: int) -> int:
            sides = (first, second) if switch is ops.MAXIMUM else (second, first)
            return self._step(switch, (self._step(ops.SUBTRACT, sides), first, second))

        pieces = [self._element(slot, position) for position in range(length)]
        while len(pieces) > 1:
            odd = pieces[len(pieces) // 2 * 2 :]
            pieces = [*map(of_two, pieces[::2], pieces[1::2]), *odd]
        return pieces[0]


@functools.cache
def _keep_freed_memory() -> None:
    """glibc gives freed memory back to the system past twice the largest block yet freed.

    Each run would then fault all its arrays in anew, which takes longer than their arithmetic.
    This block is never touched, so it costs nothing.
    """
    np.empty(_LARGE_BLOCK, np.uint8)


def _at_right_angles(value: Any, angle: Any) -> Any:
    """The cosine of a right angle is zero, and not 6e-17."""
    error = _EPSILON * abs(angle)
    is_zero = (abs(value) < error) & (error < 1e-9)
    return np.where(is_zero, 0.0, value) if np.ndim(value) else 0.0 if is_zero else value
