"""Recognizing a sum of squares on a tape."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.operations import Array, Step
from harness.core.graph.tape import Tape


@dataclass(frozen=True)
class Squares:
    """A value that rises and falls with the sum of (factor * slot)², and is no less than zero."""

    slots: list[int]
    factors: Array


def squares_in(tape: Tape, slot: int, sign: float = 1.0) -> Squares | None:
    """Of sign times the slot, if that is a sum of squares with positive weights, or its root."""
    return _Finder(tape).squares(slot, sign)


class _Finder:
    def __init__(self, tape: Tape) -> None:
        self._tape, self._steps = tape, {step.slot: step for step in tape.steps}

    def squares(self, top: int, sign: float) -> Squares | None:
        top, factor = self._core(top)
        if (inside := self._under_root(top)) is not None and sign * factor > 0:
            top, factor = inside, sign
        # A slot comes after its arguments, so its weight is whole by the time that it is reached.
        weights, found = defaultdict(float, {top: sign * factor}), defaultdict[int, float](float)
        for step in reversed(self._tape.steps):
            if (weight := weights.pop(step.slot, None)) is None:
                continue
            core, factor = self._core(step.slot)
            if core != step.slot:
                weights[core] += weight * factor
            elif step.operation is ops.ADD:
                for argument in step.arguments:
                    weights[argument] += weight
            elif (square := self._square(step)) is None:
                return None
            elif (inside := self._under_root(square[0])) is not None:
                weights[inside] += weight * square[1]
            else:
                found[self._unsigned(square[0])] += weight * square[1]
        # What is left are constants, and variables, whose NaN fails the test.
        terms = [weight * self._tape.initial[slot] for slot, weight in weights.items()]
        if not all(0 <= each < math.inf for each in [*terms, *found.values()]):
            return None
        slots = sorted(slot for slot in found if found[slot])
        return Squares(slots, np.sqrt([found[slot] for slot in slots])) if slots else None

    def _core(self, slot: int) -> tuple[int, float]:
        """The slot as a constant factor times another."""
        factor = 1.0
        while step := self._steps.get(slot):
            known = [self._tape.initial[argument] for argument in step.arguments]
            if step.operation is ops.NEGATE:
                slot, factor = step.arguments[0], -factor
            elif step.operation is ops.DIVIDE and math.isfinite(known[1]) and known[1]:
                slot, factor = step.arguments[0], factor / known[1]
            elif step.operation is ops.MULTIPLY and any(map(math.isfinite, known)):
                at = int(math.isfinite(known[1]))
                slot, factor = step.arguments[1 - at], factor * known[at]
            else:
                break
        return slot, factor

    def _is_power(self, step: Step, exponent: float) -> bool:
        return step.operation is ops.POWER and self._tape.initial[step.arguments[1]] == exponent

    def _square(self, step: Step) -> tuple[int, float] | None:
        """What is squared, and its weight."""
        if self._is_power(step, 2):
            return step.arguments[0], 1.0
        if step.operation is ops.MULTIPLY:
            (first, one), (second, other) = map(self._core, step.arguments)
            return (first, one * other) if first == second else None
        return None

    def _under_root(self, slot: int) -> int | None:
        step = self._steps.get(slot)
        is_root = step and (step.operation is ops.SQRT or self._is_power(step, 0.5))
        return step.arguments[0] if step and is_root else None

    def _unsigned(self, slot: int) -> int:
        """abs(x) has a kink that its square has not."""
        if (step := self._steps.get(slot)) and step.operation is ops.MAXIMUM:
            (first, one), (second, other) = map(self._core, step.arguments[1:])
            return step.arguments[1] if (first, one) == (second, -other) else slot
        return slot
