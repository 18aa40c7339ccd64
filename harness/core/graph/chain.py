"""The chain rule over a list of steps: exact first derivatives, and bounds on rounding error."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Operation, Step, Switch

#: The gradients of all steps are held at once, for as many leaves as fit in these many numbers.
MEMORY = 16_000_000
#: The row of the table that stays zero.
CONSTANT = 0
#: A fragile operation's result is lost once rounding can reach the six figures that are printed.
LOST = 1e-6
#: A row, its two operands, its slopes by them, and whether their errors simply add.
_Link: TypeAlias = tuple[Any, ...]


class Chain:
    """Each row of a table of gradients is a weighted sum of two earlier rows.

    The weights of one operation take one NumPy call. Row 0 is constant, and the leaves follow it.
    """

    def __init__(self, steps: Sequence[Step], width: int, outputs: Sequence[int]) -> None:
        self.width = width
        row = {slot: slot + 1 for slot in range(width)}
        depth, pairs = [0] * (width + 1), [(CONSTANT, CONSTANT)] * (width + 1)

        def new_row(first: int = CONSTANT, second: int = CONSTANT) -> int:
            pairs.append((first, second))
            depth.append(1 + max(depth[first], depth[second]))
            return len(pairs) - 1

        grouped: dict[Any, list[tuple[int, Step]]] = {}
        wide: list[tuple[Step, list[int], list[int]]] = []
        self._opaque = [step.slot for step in steps if not step.operation.foldable]
        for step in steps:
            operation, arguments, slot = step
            rows = [row.get(argument, CONSTANT) for argument in arguments]
            if not operation.foldable:
                row[slot] = new_row()
            elif operation.on_arrays:  # `ArrayChain` fills its row, once those before it are known
                row[slot] = new_row()
                depth[-1] += max(map(depth.__getitem__, rows), default=0)
            elif operation.partials or isinstance(operation, Switch):
                # A switch's gap only chooses between its last two arguments.
                row[slot] = new_row(*rows[-2:])
                grouped.setdefault(operation.name, []).append((row[slot], step))
            else:
                wanted, total = [at for at, each in enumerate(rows) if each], [CONSTANT]
                for at in wanted:
                    total.append(new_row(total[-1], rows[at]))
                row[slot] = total[-1]
                wide.append((step, wanted, total[1:]))

        order = np.argsort(depth, kind="stable")
        place = np.argsort(order)
        self.pairs = place[np.array(pairs)[order]]
        ends = np.cumsum(np.bincount(depth)).tolist()
        self._depths = list(map(slice, ends, ends[1:]))
        self.outputs = place[[row.get(slot, CONSTANT) for slot in outputs]]
        self._rows = dict(zip(row, place[list(row.values())].tolist(), strict=True))
        self._slots_and_rows = np.array(list(self._rows.items()), dtype=int).reshape(-1, 2).T
        self._latest: tuple[Sequence[Any], Array, Array] | None = None
        self._wide = [(step, wanted, place[rows]) for step, wanted, rows in wide]
        self.groups = [
            (
                group[0][1].operation,
                place[[at for at, _ in group]],
                np.array([(step.slot, *step.arguments) for _, step in group]).T,
            )
            for group in grouped.values()
        ]
        self.pair_list: list[list[int]] = self.pairs.tolist()

    @property
    def has_wide_steps(self) -> bool:
        """Whether a step gives its derivatives in another way than by `partials`."""
        return bool(self._wide or self._opaque)

    def weights(self, slots: Sequence[Any]) -> tuple[Array, Array]:
        """Each slot's value, and each row's two weights."""
        if (latest := self._latest) and latest[0] is slots:
            return latest[1:]
        numbers = list(slots)
        for slot in self._opaque:
            numbers[slot] = numbers[slot] if isinstance(numbers[slot], float) else np.nan
        values, weights = np.array(numbers), np.zeros((len(self.pairs), 2))
        for operation, rows, where in self.groups:
            for position, weight in enumerate(_slopes(operation, values[where])):
                weights[rows, position] = weight
        for (operation, arguments, slot), wanted, rows in self._wide:
            weights[rows, 0] = 1.0
            try:
                weights[rows, 1] = operation.slopes(
                    slots[slot], [slots[i] for i in arguments], wanted
                )
            except (ArithmeticError, ValueError):
                weights[rows, 1] = np.nan
        self._latest = slots, values, weights
        return values, weights

    def rounding(
        self, slots: Sequence[Any], seeds: Mapping[int, float], wanted: Sequence[int]
    ) -> Array:
        """A running error bound (Higham, Accuracy and Stability of Numerical Algorithms, 3.3).

        Each row's error is its own rounding, plus its operands' errors times its slopes by them.
        """
        errors, bearable, links = self._own_errors(slots, seeds)
        carry(errors, bearable, links)
        return np.array([errors[self._rows.get(slot, CONSTANT)] for slot in wanted])

    def _own_errors(
        self, slots: Sequence[Any], seeds: Mapping[int, float]
    ) -> tuple[list[float], Array, Iterator[_Link]]:
        """With the errors that each row can bear in its operands, and the rows' links to them."""
        own, bearable = np.zeros(len(self.pairs)), np.full(self.pairs.shape, np.inf)
        with np.errstate(all="ignore"):
            values, weights = self.weights(slots)
            own[self._slots_and_rows[1]] = UNIT_ROUNDOFF * abs(values[self._slots_and_rows[0]])
            for operation, rows, where in self.groups:
                if operation.fragile:
                    position, distance = operation.fragile
                    bearable[rows, position] = LOST * distance(*values[where[1:]])
        for slot, error in seeds.items():
            own[self._rows[slot]] = error
        slopes = np.where(self.pairs == CONSTANT, 0.0, abs(weights))
        plain = (
            (slopes < np.inf).all(axis=1) & (bearable == np.inf).all(axis=1) & slopes.any(axis=1)
        )
        links = zip(itertools.count(), self.pair_list, *slopes.T.tolist(), plain.tolist())
        return np.where(np.isnan(own), 0.0, own).tolist(), bearable, links

    def gradients(self, slots: Sequence[Any], seeds: Mapping[int, Array]) -> Array:
        """As a dense table, by going forward through the rows of each depth at once."""
        with np.errstate(all="ignore"):
            return self._forward(*self._live_pairs(slots), seeds)

    def _live_pairs(self, slots: Sequence[Any]) -> tuple[Any, Array]:
        # Zero times NaN must be zero: neither a constant nor an unused branch can spoil a sum.
        weights = np.where(self.pairs == CONSTANT, 0.0, self.weights(slots)[1])
        return np.where(weights == 0, CONSTANT, self.pairs), weights[:, None, :]

    def _forward(self, pairs: Any, weights: Array, seeds: Mapping[int, Array]) -> Array:
        found = np.empty((len(self.outputs), self.width))
        seeded = [self._rows[slot] for slot in seeds]
        stride = max(1, MEMORY // len(pairs))
        for first in range(0, self.width, stride):
            leaves = np.arange(first, min(first + stride, self.width))
            table = np.zeros((len(pairs), len(leaves)))
            table[leaves + 1, leaves - first] = 1.0
            for number, rows in enumerate(self._depths):
                terms = table.take(pairs[rows], axis=0)
                np.matmul(weights[rows], terms, out=table[rows, None])
                if seeds and not number:
                    table[seeded] = np.array(list(seeds.values()))[:, leaves]
            found[:, leaves] = table[self.outputs]
        return found


def carry(errors: list[float], bearable: Array, links: Iterable[_Link]) -> None:
    for row, pair, first, second, is_plain in links:
        if is_plain and (total := first * errors[pair[0]] + second * errors[pair[1]]) >= 0:
            errors[row] += total
            continue
        for side, slope in enumerate((first, second)):
            if slope and (error := errors[pair[side]]):
                if error > bearable[row, side]:
                    errors[row] = math.inf
                else:  # an infinite slope is that of a square root at zero
                    errors[row] += slope * error if slope < math.inf else math.sqrt(error)


def _slopes(operation: Operation, values: Array) -> list[Any]:
    """`values` holds the results, then each argument."""
    if isinstance(operation, Switch):
        return [values[1] >= 0, values[1] < 0]
    return [partial(*values) for partial in operation.partials]
