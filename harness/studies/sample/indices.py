"""Total Sobol indices of a cheap function, by Jansen's estimator (Saltelli and others, 2010).

`scipy.stats.sobol_indices` takes no design that fails, and holds all of its values at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array

#: The sequence is summed in these many blocks at first, each of these many pairs of points.
_BLOCKS, _PAIRS = 8, 256
#: The blocks are doubled until every standard error is below this, or there are these many.
_PRECISE, _MOST_BLOCKS = 0.004, 128
#: A response whose standard deviation is below this share of its size varies only by rounding.
_ROUNDING = 1e-13


class TotalIndices(NamedTuple):
    #: A row for each response. It is zero for one that does not vary, and NaN with no values.
    indices: Array
    #: The greatest standard error in each row.
    errors: Array


def total_indices(
    function: Callable[[Array], Array],
    size: int,
    seed: int,
    affordable: float = np.inf,
    on_block: Callable[[int, int], None] = lambda *_: None,
) -> TotalIndices:
    """`function` takes rows of `size` shares from 0 to 1, and gives rows that may hold NaN.

    Past the first blocks, it is given only so many rows as are `affordable`.
    """
    from scipy.stats import qmc

    sequence, blocks, wanted = qmc.Sobol(2 * size, rng=seed), list[Array](), _BLOCKS
    centre = None
    while True:
        while len(blocks) < wanted:
            on_block(len(blocks), wanted)
            base, other = np.hsplit(sequence.random(_PAIRS), 2)
            moved = np.where(np.eye(size, dtype=bool)[:, None], other, base)
            values = function(np.vstack([base, other, *moved])).reshape(size + 2, _PAIRS, -1)
            centre = _mean(values[0]) if centre is None else centre
            blocks.append(_sums(values - np.nan_to_num(centre)))
        total = np.sum(blocks, axis=0)
        assert centre is not None
        # The jackknife, over parts of the sequence that each fill the space.
        parts = np.reshape(blocks, (_BLOCKS, -1, *total.shape)).sum(axis=1)
        without = np.array([_indices(total - part, centre) for part in parts])
        errors = np.sqrt(_BLOCKS - 1) * without.std(axis=0).max(axis=1)
        is_dear = 2 * wanted * _PAIRS * (size + 2) > affordable
        if not (errors > _PRECISE).any() or wanted >= _MOST_BLOCKS or is_dear:
            return TotalIndices(_indices(total, centre), errors)
        wanted *= 2


def _mean(rows: Array) -> Array:
    return np.asarray(np.nansum(rows, axis=0) / np.maximum(np.isfinite(rows).sum(axis=0), 1))


def _sums(values: Array) -> Array:
    """The count, the sum and the sum of squares: of all values, then of each variable's changes."""
    groups = [values.reshape(-1, values.shape[-1]), *(values[2:] - values[0])]
    with np.errstate(all="ignore"):
        return np.array(
            [[np.isfinite(g).sum(axis=0), np.nansum(g, 0), np.nansum(g**2, 0)] for g in groups]
        )


def _indices(sums: Array, centre: Array) -> Array:
    with np.errstate(all="ignore"):
        means, squares = sums[:, 1] / sums[:, 0], sums[:, 2] / sums[:, 0]
        variance = squares[0] - means[0] ** 2
        shares = np.minimum(squares[1:] / (2 * variance), 1.0)
        return np.where(variance <= (_ROUNDING * centre) ** 2, 0.0, shares).T
