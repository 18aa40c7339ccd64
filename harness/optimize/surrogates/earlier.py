"""Calls that were made before this run, such as a journal's, as designs of this deck."""

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation import Evaluator

#: At most the latest so many are taken in. Surrogates use only those nearest the best design.
_MOST = 5000
#: Newton's steps from the start to the design that gave a call's inputs, to the last digit.
_STEPS = 8


class EarlierCallsTakenIn(Exception):
    """The search knows more than when it chose its designs, and should choose again."""


class EarlierCalls:
    """A run retraces its own earlier path for as long as it can, since that costs no new call.

    Before its first new call, it takes in all the others.
    """

    def __init__(self, evaluator: Evaluator, categorical: Mask) -> None:
        self._categorical = categorical
        assert evaluator.box
        self._evaluator, self._box, step = evaluator, evaluator.box, evaluator.call_step
        self._arguments = evaluator.tape.only(step.arguments)
        rows = [evaluator.call.row_of(inputs) for inputs, _ in self._box.known()[-_MOST:]]
        self._rows = {tuple(row): None for row in rows if row is not None}

    def _row(self, slots: list[float]) -> tuple[float, ...]:
        return tuple(self._evaluator.call.given([slots[slot] for slot in self._arguments.outputs]))

    def take_in_before(self, designs: Array) -> None:
        """Raise EarlierCallsTakenIn if any were, because one of these designs needs a new call."""
        snapped = map(self._evaluator.grid.snapped, designs)
        if all(self._row(self._arguments.run(x.tolist())) in self._rows for x in snapped):
            return
        evaluator, rows, self._rows = self._evaluator, self._rows, {}
        found = [x for x in map(self._design_of, rows) if x is not None and not evaluator.known(x)]
        # They cost nothing, so no budget is charged for them.
        unbilled = self._box.calling(before=lambda: None, is_free=True)
        with unbilled, evaluator.meter.expecting_failures():
            if sum(not evaluator.at(x).failure for x in found):
                raise EarlierCallsTakenIn

    def _design_of(self, row: tuple[float, ...]) -> Array | None:
        """The design within the bounds that gives exactly these inputs, if there is one."""
        x, (lower, upper) = self._evaluator.start, self._evaluator.bounds
        for _ in range(_STEPS):
            slots = self._arguments.run(x.tolist())
            if self._row(slots) == row:
                return x if ((lower <= x) & (x <= upper)).all() else None
            misses, slopes = np.subtract(row, self._row(slots)), self._arguments.gradients(slots)
            if not (np.isfinite(misses).all() and np.isfinite(slopes).all()):
                break
            x = x + np.linalg.lstsq(slopes, misses, rcond=None)[0]
            x = np.where(self._categorical, np.clip(np.rint(x), lower, upper), x)
        return None
