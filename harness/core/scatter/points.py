"""Seeded quasi-random points. Each has a column, and each coordinate a row."""

from functools import lru_cache

import numpy as np

from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape

_BITS = 30
#: Past this work on arrays, each doubling of it halves a sample, but at most so many times.
_CHEAP, _MOST_HALVINGS = 60_000, 4


def affordable(count: int, tape: Tape) -> int:
    """Fewer points for formulas that take a millisecond each, as those with a block do."""
    halvings = max((tape.work_on_arrays // _CHEAP).bit_length() - 1, 0)
    return count >> min(halvings, _MOST_HALVINGS)


@lru_cache(maxsize=16)
def _net(width: int, count: int, seed: int) -> Array:
    from scipy.stats import qmc

    return np.ascontiguousarray(qmc.Sobol(width, bits=_BITS, rng=seed).random(count).T)


def uniform_points(width: int, count: int, seed: int, shift: int = 0) -> Array:
    """Scrambled Sobol points, strictly inside the unit cube. `count` is a power of two.

    Each `shift` gives a set that is independent of the others, and as even.
    """
    digits = (_net(width, count, seed) * 2**_BITS).astype(np.int64)
    digits ^= np.random.default_rng([seed, shift]).integers(2**_BITS, size=(width, 1))
    return np.asarray((digits + 0.5) / 2**_BITS)


def normal_points(width: int, count: int, seed: int, shift: int = 0) -> Array:
    from scipy.special import ndtri

    return np.asarray(ndtri(uniform_points(width, count, seed, shift)))
