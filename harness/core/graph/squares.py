"""Recognizing a sum of squares on a tape."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.arrays import is_finite
from harness.core.graph.moves import Concatenation, Element, Gather
from harness.core.graph.operations import Array, Step
from harness.core.graph.reductions import Sum
from harness.core.graph.tape import Tape


@dataclass(frozen=True)
class Squares:
    """A value that rises and falls with the sum of (factor * slot)², and is no less than zero."""

    slots: list[int]
    #: A slot that holds an array has one for each element.
    factors: Array
    #: Where each slot's begin.
    starts: list[int]

    def by_slot(self, amounts: Array) -> dict[int, float]:
        """Given one for each factor, their sums."""
        return dict(zip(self.slots, np.add.reduceat(amounts, self.starts).tolist(), strict=True))


def squares_in(tape: Tape, slot: int, sign: float = 1.0) -> Squares | None:
    """Of sign times the slot, if that is a sum of squares with positive weights, or its root."""
    return _Finder(tape).squares(slot, sign)


class _Finder:
    """A weight or a factor is a float, or an array with one for each element."""

    def __init__(self, tape: Tape) -> None:
        self._tape, self._steps = tape, {step.slot: step for step in tape.steps}

    def squares(self, top: int, sign: float) -> Squares | None:
        top, factor = self._core(top)
        if (inside := self._under_root(top)) is not None and sign * factor > 0:
            top, factor = inside, sign
        # A slot comes after its arguments, so its weight is whole by the time that it is reached.
        weights, found = defaultdict[int, Any](float), defaultdict[int, Any](float)
        weights[top] = sign * factor
        for step in reversed(self._tape.steps):
            if (weight := weights.pop(step.slot, None)) is None:
                continue
            core, factor = self._core(step.slot)
            if core != step.slot:
                weights[core] += self._onto(core, weight * factor)
            elif (shares := self._terms(step, weight)) is not None:
                for argument, share in zip(step.arguments, shares, strict=True):
                    weights[argument] += share
            elif (square := self._square(step)) is None:
                return None
            elif (inside := self._under_root(square[0])) is not None:
                weights[inside] += self._onto(inside, weight * square[1])
            else:
                found[self._unsigned(square[0])] += self._onto(square[0], weight * square[1])
        # What is left are constants, and variables, whose NaN fails the test.
        terms = [weight * self._tape.initial[slot] for slot, weight in weights.items()]
        every = np.hstack([0.0, *map(np.ravel, [*terms, *found.values()])])
        if not ((every >= 0) & (every < np.inf)).all():
            return None
        if not (slots := sorted(slot for slot in found if np.any(found[slot]))):
            return None
        parts = [np.ravel(found[slot]) for slot in slots]
        starts = np.cumsum([0, *map(len, parts[:-1])]).tolist()
        return Squares(slots, np.sqrt(np.concatenate(parts)), starts)

    def _onto(self, slot: int, weight: Any) -> Any:
        """Summed over the axes along which the slot was broadcast."""
        if not np.ndim(weight):
            return weight
        shape = self._tape.shapes.get(slot, ())
        weight = weight.sum(tuple(range(weight.ndim - len(shape))))
        return weight.sum(tuple(at for at, n in enumerate(shape) if n == 1), keepdims=True)[()]

    def _terms(self, step: Step, weight: Any) -> list[Any] | None:
        """If the step only adds up or moves its arguments, the weight of each."""
        operation, shape = step.operation, self._tape.shapes.get(step.arguments[0], ())
        if operation.elementary is ops.ADD:
            return [self._onto(argument, weight) for argument in step.arguments]
        if isinstance(operation, Sum):
            return [np.broadcast_to(np.expand_dims(weight, -1), shape)]
        if isinstance(operation, Concatenation):
            return [part[()] for part in map(np.asarray, operation.parts(weight))]
        if isinstance(operation, Gather | Element):
            at = operation.positions if isinstance(operation, Gather) else operation.position
            return [np.bincount(np.ravel(at), np.ravel(weight), np.prod(shape)).reshape(shape)]
        return None

    def _core(self, slot: int) -> tuple[int, Any]:
        """The slot as a constant factor times another."""
        factor: Any = 1.0
        while step := self._steps.get(slot):
            operation = step.operation.elementary
            if operation is ops.NEGATE:
                slot, factor = step.arguments[0], -factor
                continue
            if operation is not ops.DIVIDE and operation is not ops.MULTIPLY:
                break
            known = [self._tape.initial[argument] for argument in step.arguments]
            first, second = map(is_finite, known)
            if operation is ops.DIVIDE and second and np.all(known[1]):
                slot, factor = step.arguments[0], factor / known[1]
            elif operation is ops.MULTIPLY and (first or second):
                slot, factor = step.arguments[1 - second], factor * known[second]
            else:
                break
        return slot, factor

    def _is_power(self, step: Step, exponent: float) -> bool:
        if step.operation.elementary is not ops.POWER:
            return False
        return bool(np.all(self._tape.initial[step.arguments[1]] == exponent))

    def _square(self, step: Step) -> tuple[int, Any] | None:
        """What is squared, and its weight."""
        if self._is_power(step, 2):
            return step.arguments[0], 1.0
        if step.operation.elementary is ops.MULTIPLY:
            (first, one), (second, other) = map(self._core, step.arguments)
            return (first, one * other) if first == second else None
        return None

    def _under_root(self, slot: int) -> int | None:
        step = self._steps.get(slot)
        is_root = step and (step.operation.elementary is ops.SQRT or self._is_power(step, 0.5))
        return step.arguments[0] if step and is_root else None

    def _unsigned(self, slot: int) -> int:
        """abs(x) has a kink that its square has not."""
        if (step := self._steps.get(slot)) and step.operation.elementary is ops.MAXIMUM:
            (first, one), (second, other) = map(self._core, step.arguments[1:])
            return step.arguments[1] if first == second and np.all(one == -other) else slot
        return slot
