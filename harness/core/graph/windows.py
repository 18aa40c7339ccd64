"""Running steps over arrays of designs, a window at a time where the steps hold arrays too."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from harness.core.graph.arrays import designs_of
from harness.core.graph.operations import Shape, Step

Window: TypeAlias = tuple[slice, ...]
#: The numbers in one step's result, over all the designs of a window: few enough to stay in the
#: processor's cache, unless the steps are so many that starting each takes longer.
_NUMBERS, _NUMBERS_A_STEP = (131_072, 2_000_000), 40


def last_uses(steps: Sequence[Step], kept: Collection[int]) -> list[list[int]]:
    """For each step, the slots that nothing needs after it."""
    seen, last = set(kept), []
    for step in reversed(steps):
        last.append([slot for slot in step.arguments if slot not in seen])
        seen.update(step.arguments)
    return last[::-1]


def run_steps(steps: Sequence[Step], spent: Sequence[list[int]], slots: list[Any]) -> None:
    for step, done in zip(steps, spent, strict=True):
        slots[step.slot] = step.operation.array(*[slots[i] for i in step.arguments])
        for slot in done:
            slots[slot] = None


class Windows:
    """Thousands of designs, each with thousands of elements, would not fit in memory at once.

    A black box must get all the designs together, so the steps before and after it run apart.
    """

    def __init__(
        self, steps: Sequence[Step], outputs: Sequence[int], shapes: Mapping[int, Shape]
    ) -> None:
        levels, phases = dict[int, int](), dict[int, list[Step]]()
        for step in steps:
            level = max((levels.get(slot, 0) for slot in step.arguments), default=0)
            level += level % 2 == step.operation.foldable  # calls have the odd levels
            levels[step.slot] = level
            phases.setdefault(level, []).append(step)
        self._phases: list[_Phase] = []
        needed = set(outputs)
        for level in sorted(phases, reverse=True):
            self._phases.insert(0, _Phase(phases[level], needed, shapes))
            needed = needed.union(self._phases[0].taken)

    def run(self, slots: list[Any]) -> None:
        for phase in self._phases:
            phase.run(slots)


class _Phase:
    def __init__(self, steps: list[Step], needed: set[int], shapes: Mapping[int, Shape]) -> None:
        self._steps, self._spent, self._shapes = steps, last_uses(steps, needed), shapes
        made, used = {s.slot for s in steps}, {slot for s in steps for slot in s.arguments}
        self.taken, self._given = sorted(used - made), sorted(made & needed)
        on_arrays = (step.operation for step in steps if step.operation.on_arrays)
        self._longest = max((getattr(each, "longest", 1) for each in on_arrays), default=0)

    def run(self, slots: list[Any]) -> None:
        if not self._longest:
            return run_steps(self._steps, self._spent, slots)
        axes = {slot: designs_of(slots[slot], self._own(slot)) for slot in self.taken}
        numbers = min(max(_NUMBERS[0], _NUMBERS_A_STEP * len(self._steps)), _NUMBERS[1])
        shape, most = np.broadcast_shapes(*set(axes.values())), numbers // self._longest
        if math.prod(shape) <= max(most, 1):
            return run_steps(self._steps, self._spent, slots)
        cut = [slot for slot in self.taken if axes[slot]]
        for step in self._steps:
            axes[step.slot] = np.broadcast_shapes(*{axes[slot] for slot in step.arguments})

        def padded(slot: int) -> Shape:
            return (1,) * (len(shape) - len(axes[slot])) + axes[slot] + self._own(slot)

        arrays = [np.reshape(slots[slot], padded(slot)) for slot in cut]
        found = {slot: np.empty(padded(slot)) for slot in self._given}
        for window in _windows(shape, max(most, 1)):
            part = slots.copy()
            for slot, array in zip(cut, arrays, strict=True):
                part[slot] = array[_within(window, array.shape)]
            run_steps(self._steps, self._spent, part)
            for slot, array in found.items():
                array[_within(window, array.shape)] = part[slot]
        for slot, array in found.items():
            slots[slot] = array.reshape(axes[slot] + self._own(slot))
        return None

    def _own(self, slot: int) -> Shape:
        return self._shapes.get(slot, ())


def batches(
    arrays: Sequence[Any], shape: tuple[int, ...], most: int
) -> Iterator[tuple[Window, list[Any]]]:
    """Cut arrays that broadcast to `shape` into windows of about `most` designs.

    Axes of length 1 stay so. On a grid, a formula then runs only over the axes that it uses.
    """
    padded = [np.reshape(a, (1,) * (len(shape) - np.ndim(a)) + np.shape(a)) for a in arrays]
    for window in _windows(shape, most):
        yield window, [array[_within(window, array.shape)] for array in padded]


def _windows(shape: Shape, most: int) -> Iterator[Window]:
    axis = next(at for at in range(len(shape)) if math.prod(shape[at + 1 :]) <= most)
    stride = max(1, most // max(1, math.prod(shape[axis + 1 :])))
    for outer in np.ndindex(*shape[:axis]):
        for first in range(0, shape[axis], stride):
            yield (*(slice(at, at + 1) for at in outer), slice(first, first + stride))


def _within(window: Window, shape: tuple[int, ...]) -> Window:
    return tuple(cut if n > 1 else slice(None) for cut, n in zip(window, shape, strict=False))
