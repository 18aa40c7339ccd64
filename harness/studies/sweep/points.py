"""What is said of each point of a sweep. A `window` is a slice of the points in their order."""

from collections.abc import Iterator

import numpy as np

from harness.core.graph.operations import Array
from harness.results.sweep import Sweep

_CELLS_AT_ONCE = 500_000


def statuses(sweep: Sweep, window: slice) -> list[str]:
    words = np.array(
        ["not run", "infeasible", "feasible" if sweep.boundaries else "done", "failed"]
    )
    finished, feasible, failed = (
        each.flat[window] for each in (sweep.finished, sweep.feasible, sweep.failed)
    )
    return list(words[1 * finished + feasible + 2 * failed].tolist())


def violated(sweep: Sweep, window: slice) -> list[tuple[str, ...]]:
    """The names of the limits that each point misses."""
    if not sweep.boundaries:
        return [()] * len(sweep.finished.flat[window])
    broken = np.column_stack([boundary.broken.flat[window] for boundary in sweep.boundaries])
    # A grid has few kinds of point, so the names are gathered once for each kind.
    packed = np.packbits(broken, axis=1)
    _, firsts, kinds = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    names = [
        tuple(dict.fromkeys(sweep.boundaries[at].name for at in np.flatnonzero(broken[first])))
        for first in firsts
    ]
    return [names[kind] for kind in kinds.tolist()]


def coordinates(sweep: Sweep) -> dict[str, Array]:
    """Each axis's value at every point."""
    grids = np.meshgrid(*(axis.values for axis in sweep.axes), indexing="ij", copy=False)
    return {axis.name: grid for axis, grid in zip(sweep.axes, grids, strict=True)}


def windows(sweep: Sweep) -> Iterator[slice]:
    """Small enough that a large grid is never in memory as text."""
    length = max(1, _CELLS_AT_ONCE // (len(sweep.axes) + len(sweep.responses)))
    return (slice(first, first + length) for first in range(0, sweep.finished.size, length))
