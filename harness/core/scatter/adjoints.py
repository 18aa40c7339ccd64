"""A tape's values and derivatives at many points at once, by reverse differentiation."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from harness.core.graph.operations import Array, Operation, Switch
from harness.core.graph.tape import Tape

#: For an operation that has no partials on arrays, as a share of its argument.
_STEP = 1e-5


class ArrayRun:
    """Each leaf is a number, or an array with one for each of `count` points.

    `values` has a row for each output.
    """

    def __init__(self, tape: Tape, leaves: Sequence[Any], count: int) -> None:
        self._tape, self._count, self._leaves = tape, count, list(leaves)
        if tape.shapes:
            self.values: Array = self._table(tape.run_arrays(leaves))
            return
        self._slots = slots = tape.initial.copy()
        slots[: tape.width] = [np.asarray(leaf, dtype=float) for leaf in leaves]
        with np.errstate(all="ignore"):
            for operation, arguments, slot in tape.steps:
                slots[slot] = operation.array(*[slots[at] for at in arguments])
        self.values = self._table(slots[slot] for slot in tape.outputs)

    def _table(self, rows: Iterable[Any]) -> Array:
        rows = list(rows)
        table = np.empty((len(rows), self._count))
        for at, row in enumerate(rows):
            table[at] = row
        return table

    def slopes(self, weights: Array, leaves: Sequence[int]) -> Array:
        """Of a weighted sum of the outputs at each point, with a row for each of these leaves.

        A slope that is not finite, as a square root's at zero, counts as none.
        """
        tape, reached = self._tape, set(leaves)
        if tape.shapes:
            return self._table(self._difference(weights, leaf) for leaf in leaves)
        for step in tape.steps:
            if not reached.isdisjoint(step.arguments):
                reached.add(step.slot)
        adjoints: dict[int, Any] = {}
        for slot, weight in zip(tape.outputs, weights, strict=True):
            adjoints[slot] = adjoints.get(slot, 0.0) + weight
        with np.errstate(all="ignore"):
            for operation, arguments, slot in reversed(tape.steps):
                if (adjoint := adjoints.pop(slot, None)) is None:
                    continue
                values = [self._slots[at] for at in arguments]
                for position, at in enumerate(arguments):
                    if at in reached:
                        term = adjoint * _partial(operation, position, self._slots[slot], values)
                        if not np.isfinite(term.sum()):
                            term = np.where(np.isfinite(term), term, 0.0)
                        adjoints[at] = adjoints.get(at, 0.0) + term
        return self._table(adjoints.get(leaf, 0.0) for leaf in leaves)

    def _difference(self, weights: Array, leaf: int) -> Array:
        def weighted(*leaves: Any) -> Any:
            return np.where(weights, weights * self._table(self._tape.run_arrays(leaves)), 0).sum(0)

        with np.errstate(all="ignore"):
            return np.nan_to_num(_difference(weighted, leaf, self._leaves), posinf=0.0, neginf=0.0)


def _partial(operation: Operation, position: int, result: Any, values: list[Any]) -> Any:
    if isinstance(operation, Switch):
        return [0.0, values[0] >= 0, values[0] < 0][position]
    if operation.partials:
        return operation.partials[position](result, *map(np.asarray, values))
    return _difference(operation.array, position, values)


def _difference(function: Callable[..., Any], position: int, values: list[Any]) -> Any:
    step = _STEP * (np.nanmax(abs(values[position]), initial=0.0) or 1.0)
    above, below = (
        function(*values[:position], values[position] + each, *values[position + 1 :])
        for each in (step, -step)
    )
    return (above - below) / (2 * step)
