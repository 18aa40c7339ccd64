"""Calls that were made before this run, such as a journal's, as designs of this deck."""

from collections.abc import Iterable

import numpy as np

from harness.core.graph.batches import evaluate
from harness.core.graph.operations import Array, Mask
from harness.models.blackbox import Inputs, Reply
from harness.optimize.evaluation import Evaluator

#: At most the latest so many are taken in. Surrogates use only those nearest the best design.
_MOST = 5000
#: Newton's steps from the start to the design that gave a call's inputs, to the last digit.
_STEPS = 8

Row = tuple[float, ...]


class EarlierCallsTakenIn(Exception):
    """The search knows more than when it chose its designs, and should choose again."""


class EarlierCalls:
    """A run retraces its own earlier path for as long as it can, since that costs no new call.

    Before its first new call, it takes in all the others.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        categorical: Mask,
        calls: Iterable[tuple[Inputs, Reply]] | None = None,
    ) -> None:
        """By default, the `calls` are the latest of those at hand."""
        self._categorical = categorical
        assert evaluator.box
        self._evaluator, self._box, step = evaluator, evaluator.box, evaluator.call_step
        self._arguments = evaluator.tape.only(step.arguments)
        calls = self._box.known()[-_MOST:] if calls is None else calls
        rows = [evaluator.call.row_of(inputs) for inputs, _ in calls]
        self._rows = {tuple(row): None for row in rows if row is not None}

    def _row(self, x: Array) -> Row:
        slots = self._arguments.run(x.tolist())
        return tuple(self._evaluator.call.given([slots[slot] for slot in self._arguments.outputs]))

    def take_in_before(self, designs: Array) -> None:
        """Raise EarlierCallsTakenIn if any were, because one of these designs needs a new call."""
        snapped = map(self._evaluator.grid.snapped, designs)
        if not all(self._row(x) in self._rows for x in snapped) and self.take_in():
            raise EarlierCallsTakenIn

    def take_in(self) -> int:
        """Returns how many were new to the evaluator, and worked."""
        evaluator, rows, self._rows = self._evaluator, self._rows, {}
        own = {self._row(point.x) for point in evaluator.points()} if rows else set()
        designs = (self._design_of(row) for row in rows if row not in own)
        found = [x for x in designs if x is not None]
        # They cost nothing, so no budget is charged for them.
        unbilled = self._box.calling(before=lambda: None, is_free=True)
        with unbilled, evaluator.meter.expecting_failures():
            return sum(not evaluator.at(x).failure for x in found)

    def _design_of(self, row: Row) -> Array | None:
        """The design within the bounds that gives exactly these inputs, if there is one."""
        x, (lower, upper) = self._with_categories(row), self._evaluator.bounds
        for _ in range(_STEPS):
            if (reached := self._row(x)) == row:
                inside = np.clip(x, lower, upper)  # it may have missed a bound in the last digit
                return inside if (inside == x).all() or self._row(inside) == row else None
            slopes = self._arguments.gradients(self._arguments.run(x.tolist()))
            misses, slopes = np.subtract(row, reached), np.where(self._categorical, 0.0, slopes)
            if not (np.isfinite(misses).all() and np.isfinite(slopes).all()):
                break
            x = x + np.linalg.lstsq(slopes, misses, rcond=None)[0] * ~self._categorical
        return None

    def _with_categories(self, row: Row) -> Array:
        """The start, with each word or table's row that gives the most of these inputs."""
        x, (lower, upper) = self._evaluator.start.copy(), self._evaluator.bounds
        for column in np.flatnonzero(self._categorical).tolist():
            values = np.arange(np.ceil(lower[column]), np.floor(upper[column]) + 1)
            design = [values if at == column else each for at, each in enumerate(x.tolist())]
            misses = abs(evaluate(self._arguments, design).T - row)
            exact = (misses == 0).sum(axis=1)
            x[column] = values[np.lexsort((np.nan_to_num(misses).sum(axis=1), -exact))[0]]
        return x
