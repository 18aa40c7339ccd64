"""Implicit equations on large arrays, where finding their roots is most of the work."""

from typing import Any

import numpy as np

from harness.core.graph.roots import Root, find_root
from harness.core.graph.tape import Tape

#: Up to these many roots are found faster one at a time.
_FEW = 6
#: The steps on an array end once only this share is unfinished, and those begin again on their own.
_STRAGGLING = 0.15
#: The step for the residual's slope, as a share of the bracket.
_DIFFERENCE = 1e-8


class _ManyRoots(Root):
    def _solve_each(self, low: Any, high: Any, *parameters: Any) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, (low, high, *parameters)))
        given = [np.broadcast_to(each, shape) for each in (low, high, *parameters)]
        found, left = np.full(shape, np.nan), np.full(shape, True)

        def is_mostly_done(done: Any) -> bool:
            left[...] = ~done
            return bool(left.sum() <= max(_FEW, _STRAGGLING * left.size))

        if left.size > _FEW:
            found = find_root(self._residual(parameters), given[0], given[1], is_mostly_done)
        rest = [each[left] for each in given]
        if len(rest[0]) <= _FEW:
            found[left] = [self.apply(*values) for values in np.transpose(rest).tolist()]
        elif not left.all():
            found[left] = _ManyRoots._solve_each(self, *rest)
        return found

    def _residual(self, parameters: Any) -> Any:
        return lambda x: self.equation.run_arrays((x, *parameters))[0]


class _NudgedRoots(_ManyRoots):
    def _solve_each(self, low: Any, high: Any, *parameters: Any) -> Any:
        low, high, *first = (a[0] if np.ndim(a) == 2 else a for a in (low, high, *parameters))
        root = super()._solve_each(low, high, *first)
        if all(np.ndim(each) < 2 for each in parameters):
            return root
        root = np.broadcast_to(root, np.broadcast_shapes(*map(np.shape, (root, *parameters)))[1:])
        step = _DIFFERENCE * (high - low) * np.where(abs(root - low) < abs(root - high), 1, -1)
        residuals = self._residual(parameters)(root)
        slope = (self._residual(first)(root + step) - residuals[0]) / step
        change = residuals - residuals[0]
        return root - np.where(change == 0, 0.0, change / slope)


def for_many(tape: Tape, *, nudged: bool = False) -> Tape:
    """The same tape, faster on arrays.

    If `nudged`, an array has designs in its first row, and the same a tiny step away in each other
    row. One Newton step then gives the roots of those others.
    """
    if tape.shapes:  # its designs are taken in windows, which part those rows
        return tape
    kind = _NudgedRoots if nudged else _ManyRoots
    return tape.replacing(
        step._replace(operation=kind(root.equation, root.fault))
        for step in tape.steps
        if type(root := step.operation) is Root and not root.equation.shapes
    )
