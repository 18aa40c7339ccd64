"""Finite differences of a function that can only be called, and never outside the bounds."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.problem.grid import Grid

#: Designs as rows -> their outputs as rows, NaN where a design fails.
Batch: TypeAlias = Callable[[Array], Array]


class Stencil(NamedTuple):
    #: For each variable. One whose step is zero is not differenced.
    steps: Array
    #: Whether to spend a second call on each variable, for an error of second order.
    central: bool = False


def finite_differences(
    batch: Batch,
    x: Array,
    outputs: Array,
    stencil: Stencil,
    bounds: tuple[Array, Array],
    grid: Grid = Grid(),  # noqa: B008
) -> Array:
    """The outputs' derivatives, with a column for each variable.

    Beside a bound, both points of a central difference lie on the inner side. Where one point
    fails, the other serves alone; where both do, the derivative is NaN.
    """
    below, above = x - bounds[0], bounds[1] - x
    step = np.minimum(stencil.steps, np.maximum(below, above) / 2)
    step = np.maximum(step, grid.steps(x) * (step > 0))
    first = np.where(above >= np.minimum(step, below), step, -step)
    second = np.where(np.minimum(below, above) >= step, -first, 2 * first)

    def secants(moves: Array, chosen: Mask) -> tuple[Array, Array]:
        moved, at = grid.snapped(np.clip(x + moves, *bounds)), np.flatnonzero(chosen)
        found = np.full((len(outputs), len(x)), np.nan)
        if len(at):
            designs = np.tile(x, (len(at), 1))
            designs[np.arange(len(at)), at] = moved[at]
            found[:, at] = (batch(designs) - outputs).T / (moved - x)[at]
        return found, moved - x

    with np.errstate(all="ignore"):
        toward_a, a = secants(first, step > 0)
        failed = ~np.isfinite(toward_a).all(axis=0)
        toward_b, b = secants(second, (step > 0) & (failed | stencil.central))
        both = (b * toward_a - a * toward_b) / (b - a)
    either = np.where(np.isfinite(toward_a), toward_a, toward_b)
    return np.where(step > 0, np.where(np.isfinite(both), both, either), 0.0)
