"""A graph compiled to a list of steps over numbered slots."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from harness.core.graph.array_chain import ArrayChain
from harness.core.graph.arrays import ArrayOperation, digest, first_unsound
from harness.core.graph.chain import Chain
from harness.core.graph.compiling import Compiled
from harness.core.graph.node import Missing, Node, without_collection
from harness.core.graph.operations import Array, Shape, Step, Switch
from harness.core.graph.unrolled import unroll
from harness.core.graph.windows import Windows, last_uses, run_steps

if TYPE_CHECKING:
    from harness.core.graph.sparse import SparseChain

#: Unrolling takes about as long as these many runs.
_RUNS_BEFORE_UNROLLING = 50
_DERIVED = ("_last_uses", "_chain", "sparse_chain", "_unrolled", "_runs", "_windows")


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
    that no output needs are dropped. A slot holds a float, or a whole array if it is in `shapes`.
    """

    _runs = 0

    @without_collection()
    def __init__(
        self, outputs: Iterable[Node], leaves: Sequence[Node], *, in_pieces: bool = False
    ) -> None:
        """With `in_pieces`, `branches` can see into the maxima and minima of arrays."""
        made = Compiled(list(outputs), leaves, in_pieces=in_pieces)
        self.width, self.outputs = len(leaves), made.outputs
        #: Each slot's value if it is fixed, and else NaN.
        self.initial, self.labels = made.initial, made.labels
        #: Of the slots that hold whole arrays.
        self.shapes = made.shapes
        self._varies, self._origin, self._absent = made.varies, made.origin, made.absent
        self.steps, needed = self._needed_by(self.outputs)
        #: The inputs without a value that the outputs need.
        self.missing = [node for slot, node in self._absent.items() if slot in needed]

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
        for derived in _DERIVED:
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
    def work_on_arrays(self) -> int:
        """What the steps on whole arrays cost for each design of a batch."""
        operations = (step.operation for step in self.steps)
        return sum(each.work_in_batch for each in operations if isinstance(each, ArrayOperation))

    @property
    def has_jumps(self) -> bool:
        """Whether a result steps somewhere, as a lookup or a rounding does."""
        return any(step.operation.jumps for step in self.steps)

    @property
    def signature(self) -> Hashable:
        """Equal for tapes that compute the same thing."""
        steps = tuple((step.operation.key, step.arguments) for step in self.steps)
        known = [digest(v) if isinstance(v, np.ndarray) else v for v in self.initial]
        return steps, repr(known), tuple(self.outputs)

    @cached_property
    def _unrolled(self) -> Callable[[list[Any]], list[Any]] | None:
        plain = all(step.operation.foldable for step in self.steps)
        return unroll(self.steps, len(self.initial)) if plain else None

    def run(self, point: Iterable[Any]) -> list[Any]:
        """Every slot's value at one point."""
        if self.shapes:
            with np.errstate(all="ignore"):
                return self._run(point)
        return self._run(point)

    def _run(self, point: Iterable[Any]) -> list[Any]:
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

    def run_sparingly(self, point: Iterable[float]) -> list[Any]:
        """As `run`, but it keeps only those arrays that are outputs, or that `failure` needs."""
        if not self.shapes:
            return self._run(point)
        slots, kept = self.initial.copy(), set[int]()
        slots[: self.width] = point
        for (operation, arguments, slot), spent in zip(self.steps, self._last_uses, strict=True):
            slots[slot] = operation.apply(*[slots[i] for i in arguments])
            if operation.on_arrays:
                if not np.isfinite(slots[slot]).all():
                    kept.update((slot, *arguments))
                for each in spent:
                    if each in self.shapes and each not in kept:
                        slots[each] = math.nan
        return slots

    def read(self, slots: Sequence[Any], wanted: Sequence[int]) -> Array:
        """The values of some slots in a row, with all the elements of those that hold arrays."""
        values = [slots[slot] for slot in wanted]
        if self.shapes.keys().isdisjoint(wanted):
            return np.array(values, dtype=float)
        shapes = (self.shapes.get(slot, ()) for slot in wanted)
        return np.concatenate(list(map(np.ravel, map(np.broadcast_to, values, shapes))))

    def owners(self, wanted: Sequence[int]) -> list[int]:
        """The slot of each number that `read` gives."""
        sizes = [math.prod(self.shapes.get(slot, ())) for slot in wanted]
        return list(np.repeat(wanted, sizes).tolist())

    @cached_property
    def _last_uses(self) -> list[list[int]]:
        return last_uses(self.steps, self.outputs)

    @cached_property
    def _windows(self) -> Windows:
        return Windows(self.steps, self.outputs, self.shapes)

    def run_arrays(self, arrays: Sequence[Any]) -> list[Any]:
        """The outputs over arrays that broadcast. Each keeps only the axes it depends on.

        A slot that holds an array has its own axes after those of the designs.
        """
        slots = self.initial.copy()
        slots[: self.width] = [np.asarray(array, dtype=float) for array in arrays]
        with np.errstate(all="ignore"):
            if self.shapes:
                self._windows.run(slots)
            else:
                run_steps(self.steps, self._last_uses, slots)
        return [slots[slot] for slot in self.outputs]

    @cached_property
    def _chain(self) -> Chain:
        if self.shapes:
            return ArrayChain(self.steps, self.width, self.outputs, self.shapes)
        return Chain(self.steps, self.width, self.outputs)

    @property
    def array_chain(self) -> ArrayChain:
        """For a tape whose leaves may be arrays: it carries their changes and errors along."""
        if not isinstance(self._chain, ArrayChain):
            self._chain = ArrayChain(self.steps, self.width, self.outputs, self.shapes)
        return self._chain

    @cached_property
    def sparse_chain(self) -> "SparseChain":
        """It raises TooDenseError for a tape that it does not suit."""
        from harness.core.graph.sparse import SparseChain

        return SparseChain(self._chain)

    def gradients(self, slots: Sequence[Any], seeds: Mapping[int, Array] | None = None) -> Array:
        """Each output's gradient by the leaves, given the slots that `run` returned.

        An array has a row for each element.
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
        """Follow a value that is not finite back to the step, and the element, where that began."""
        quantity, at = "", first_unsound(slots[slot]) if slot in self.shapes else ()
        while True:
            quantity = self.labels.get(slot, quantity)
            if slot in self._absent:
                return Failure("", self._absent[slot].remedy, excusable=True)
            if slot not in self._origin:
                return Failure(quantity, _in_element("the value is not a finite number", at))
            operation, arguments, _ = self._origin[slot]
            values = [slots[i] for i in arguments]
            if isinstance(operation, ArrayOperation):
                if not (source := operation.source(values, at)):
                    reason = _in_element(operation.reason_at(values, at), at)
                    return Failure(quantity, reason, operation.excusable)
                slot, at = arguments[source[0]], source[1]
                continue
            for position in operation.culprits(values):
                if not math.isfinite(values[position]):
                    slot = arguments[position]
                    break
            else:
                return Failure(quantity, operation.reason(values), operation.excusable)


def _in_element(reason: str, at: Shape) -> str:
    return f"{reason}, at element [{', '.join(map(str, at))}]" if at else reason
