"""A graph compiled to a list of steps over numbered slots."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.chain import Chain
from harness.core.graph.node import Constant, Missing, Node, ancestors, without_collection
from harness.core.graph.operations import Array, Operation, Step, Switch
from harness.core.graph.unrolled import unroll

if TYPE_CHECKING:
    from harness.core.graph.sparse import SparseChain

#: Unrolling takes about as long as these many runs.
_RUNS_BEFORE_UNROLLING = 50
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


@dataclass(frozen=True)
class Failure:
    """Why a value is not finite, and in which quantity that began."""

    quantity: str
    reason: str
    excusable: bool = False

    def __str__(self) -> str:
        named = not self.quantity or self.reason.startswith(f"{self.quantity} ")
        return self.reason if named else f"{self.quantity}: {self.reason}"


class Tape:
    """Computes `outputs` from `leaves`, which take the first slots.

    Whatever does not depend on a leaf is computed once, here. Equal steps are merged, and steps
    that no output needs are dropped.
    """

    _runs = 0

    @without_collection()
    def __init__(self, outputs: Iterable[Node], leaves: Sequence[Node]) -> None:
        self.width = len(leaves)
        self.initial: list[Any] = [math.nan] * self.width
        self.labels: dict[int, str] = {}
        self._varies = [True] * self.width
        self._known: dict[Hashable, int] = {}
        self._origin: dict[int, Step] = {}
        self._absent: dict[int, Missing] = {}

        wanted = list(outputs)
        slot_of = {leaf.serial: slot for slot, leaf in enumerate(leaves)}
        for node in ancestors(wanted, lambda node: node.serial in slot_of):
            if node.serial not in slot_of:
                slot_of[node.serial] = self._place(node, slot_of)
            if node.label:
                self.labels.setdefault(slot_of[node.serial], node.label)
        self.outputs = [slot_of[node.serial] for node in wanted]
        self.steps, needed = self._needed_by(self.outputs)
        #: The inputs without a value that the outputs need.
        self.missing = [node for slot, node in self._absent.items() if slot in needed]

    def _new_slot(self, value: float, *, varies: bool) -> int:
        self.initial.append(value)
        self._varies.append(varies)
        return len(self.initial) - 1

    def _constant(self, value: float) -> int:
        if (slot := self._known.get(value)) is None:
            slot = self._known[value] = self._new_slot(value, varies=False)
        return slot

    def _place(self, node: Node, slot_of: Mapping[int, int]) -> int:
        if operation := node.operation:
            arguments = tuple([slot_of[argument.serial] for argument in node.arguments])
            if (slot := self._known.get(key := (operation.key, arguments))) is None:
                slot = self._known[key] = self._simplify(operation, arguments)
            return slot
        if isinstance(node, Constant):
            return self._constant(node.value)
        slot = self._new_slot(math.nan, varies=True)
        if isinstance(node, Missing):
            self._absent[slot] = node
        return slot

    def _simplify(self, operation: Operation, arguments: tuple[int, ...]) -> int:
        varies, initial = self._varies, self.initial
        if operation.foldable and not any(map(varies.__getitem__, arguments)):
            value = operation.apply(*[initial[slot] for slot in arguments])
            if operation in _PERIODIC and abs(value) < _EPSILON * abs(initial[arguments[0]]) < 1e-9:
                value = 0.0  # the cosine of a right angle, and not 6e-17
            if math.isfinite(value):
                return self._constant(value)
            slot = self._new_slot(value, varies=False)
        else:
            shortcut = self._shortcut(operation, arguments)
            if shortcut is not None:
                return shortcut
            slot = self._new_slot(math.nan, varies=True)
        self._origin[slot] = Step(operation, arguments, slot)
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
            if not self._varies[slot] and (operation, position, self.initial[slot]) in _NEUTRAL:
                return arguments[1 - position]
        return None

    def _needed_by(self, slots: Iterable[int]) -> tuple[list[Step], set[int]]:
        needed, steps = set(slots), []
        for slot, step in reversed(self._origin.items()):
            if slot in needed and self._varies[slot]:
                needed.update(step.arguments)
                steps.append(step)
        return steps[::-1], needed

    def leaves_of(self, slots: Iterable[int]) -> list[int]:
        """The leaves on which these slots depend."""
        return sorted(slot for slot in self._needed_by(slots)[1] if slot < self.width)

    def without_inputs(self) -> dict[int, frozenset[Missing]]:
        """The slots that depend on inputs without a value, each with those inputs."""
        lacking = {slot: frozenset([node]) for slot, node in self._absent.items()}
        for step in self.steps:
            if inherited := [lacking[slot] for slot in step.arguments if slot in lacking]:
                lacking[step.slot] = frozenset().union(*inherited)
        return lacking

    def branches(self, slot: int, switch: Switch) -> list[int]:
        """The operands of a nest of `switch`: for max(a, max(b, c)), the slots of a, b and c."""
        found, waiting = {}, [slot]
        while waiting:
            step = self._origin.get(slot := waiting.pop())
            if step and step.operation is switch:
                waiting += step.arguments[1:]
            else:
                found[slot] = True
        return list(found)

    def only(self, slots: Sequence[int]) -> "Tape":
        """This tape cut down to what the given slots need, with those as its outputs."""
        part = object.__new__(Tape)
        part.__dict__.update(self.__dict__)
        for derived in ("_last_uses", "_chain", "sparse_chain", "_unrolled", "_runs"):
            part.__dict__.pop(derived, None)
        part.outputs = list(slots)
        part.steps = self._needed_by(slots)[0]
        return part

    def replacing(self, steps: Iterable[Step]) -> "Tape":
        """This tape with other steps for some slots. Each may use only the slots before its own."""
        other = self.only(self.outputs)
        other._origin = self._origin | {step.slot: step for step in steps}
        return other.only(self.outputs)

    @property
    def work(self) -> int:
        """About how many elementary operations one run takes."""
        return sum(step.operation.work for step in self.steps)

    @property
    def has_jumps(self) -> bool:
        """Whether a result steps somewhere, as a lookup or a rounding does."""
        return any(step.operation.jumps for step in self.steps)

    @property
    def signature(self) -> Hashable:
        """Equal for tapes that compute the same thing."""
        steps = tuple((step.operation.key, step.arguments) for step in self.steps)
        return steps, repr(self.initial), tuple(self.outputs)

    @cached_property
    def _unrolled(self) -> Callable[[list[Any]], list[Any]] | None:
        plain = all(step.operation.foldable for step in self.steps)
        return unroll(self.steps, len(self.initial)) if plain else None

    def run(self, point: Iterable[float]) -> list[Any]:
        """Every slot's value at one point."""
        slots = self.initial.copy()
        slots[: self.width] = point
        self._runs += 1
        if self._runs > _RUNS_BEFORE_UNROLLING and self._unrolled:
            try:
                return self._unrolled(slots)
            except (ArithmeticError, ValueError):
                pass  # the loop below turns these into NaN
        for operation, arguments, slot in self.steps:
            try:
                if len(arguments) == 2:
                    slots[slot] = operation.scalar(slots[arguments[0]], slots[arguments[1]])
                else:
                    slots[slot] = operation.scalar(*[slots[i] for i in arguments])
            except (ArithmeticError, ValueError):
                slots[slot] = operation.apply(*[slots[i] for i in arguments])
        return slots

    @cached_property
    def _last_uses(self) -> list[list[int]]:
        seen, last = set(self.outputs), []
        for step in reversed(self.steps):
            last.append([slot for slot in step.arguments if slot not in seen])
            seen.update(step.arguments)
        return last[::-1]

    def run_arrays(self, arrays: Sequence[Any]) -> list[Any]:
        """The outputs over arrays that broadcast. Each keeps only the axes it depends on."""
        slots = self.initial.copy()
        slots[: self.width] = [np.asarray(array, dtype=float) for array in arrays]
        with np.errstate(all="ignore"):
            for step, spent in zip(self.steps, self._last_uses, strict=True):
                slots[step.slot] = step.operation.array(*[slots[i] for i in step.arguments])
                for slot in spent:
                    slots[slot] = None
        return [slots[slot] for slot in self.outputs]

    @cached_property
    def _chain(self) -> Chain:
        return Chain(self.steps, self.width, self.outputs)

    @cached_property
    def sparse_chain(self) -> "SparseChain":
        """It raises TooDenseError for a tape that it does not suit."""
        from harness.core.graph.sparse import SparseChain

        return SparseChain(self._chain)

    def gradients(self, slots: Sequence[Any], seeds: Mapping[int, Array] | None = None) -> Array:
        """Each output's gradient by the leaves, given the slots that `run` returned.

        `seeds` supplies, by slot, gradients that the chain rule cannot, such as a black box's.
        """
        return self._chain.gradients(slots, seeds or {})

    def rounding(
        self,
        slots: Sequence[Any],
        seeds: Mapping[int, float] | None = None,
        of: Sequence[int] | None = None,
    ) -> Array:
        """A bound on the rounding error of each output, or of the slots `of`.

        It is infinite where a value is only rounding error, such as 0/0. `seeds` supplies, by
        slot, errors that arise outside the tape.
        """
        return self._chain.rounding(slots, seeds or {}, self.outputs if of is None else of)

    def failure(self, slots: Sequence[Any], slot: int) -> Failure:
        """Follow a value that is not finite back to the step where that began."""
        quantity = ""
        while True:
            quantity = self.labels.get(slot, quantity)
            if slot in self._absent:
                return Failure("", self._absent[slot].remedy, excusable=True)
            if slot not in self._origin:
                return Failure(quantity, "the value is not a finite number")
            operation, arguments, _ = self._origin[slot]
            values = [slots[i] for i in arguments]
            for position in operation.culprits(values):
                if not math.isfinite(values[position]):
                    slot = arguments[position]
                    break
            else:
                return Failure(quantity, operation.reason(values), operation.excusable)
