"""The one way to evaluate many designs.

Formulas run on arrays. A black box's step of the tape hands its share to the workers, if any.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape

Window: TypeAlias = tuple[slice, ...]
#: Designs in one batch: few enough that a formula's arrays stay in the processor's cache.
BATCH = 16384
#: For arrays of designs, which carry no error bounds: the share by which a limit may be passed.
LIMIT_TOLERANCE = 1e-12


def evaluate(
    tape: Tape, leaves: Sequence[Any], most: int = 0, *, infinite: float | None = None
) -> Array:
    """The outputs along the first axis, over arrays that broadcast.

    With `most`, so many designs are taken at a time. Infinities become `infinite`, if given.
    """
    shape = np.broadcast_shapes(*{np.shape(leaf) for leaf in leaves})
    table = np.empty((len(tape.outputs), *shape))
    parts = in_batches(tape, leaves, most) if most else [((), tape.run_arrays(leaves))]
    for window, outputs in parts:
        part = table[(slice(None), *window)]
        for at, output in enumerate(outputs):
            part[at] = output
        if infinite is not None:
            part[np.isinf(part)] = infinite
    return table


def in_batches(tape: Tape, leaves: Sequence[Any], most: int) -> Iterator[tuple[Window, list[Any]]]:
    """For work that may be stopped: each window with its outputs, which broadcast to it."""
    shape = np.broadcast_shapes(*{np.shape(leaf) for leaf in leaves})
    return ((window, tape.run_arrays(arrays)) for window, arrays in batches(leaves, shape, most))


def batches(
    arrays: Sequence[Any], shape: tuple[int, ...], most: int
) -> Iterator[tuple[Window, list[Any]]]:
    """Cut arrays that broadcast to `shape` into windows of about `most` designs.

    Axes of length 1 stay so. On a grid, a formula then runs only over the axes that it uses.
    """
    padded = [np.reshape(a, (1,) * (len(shape) - np.ndim(a)) + np.shape(a)) for a in arrays]
    axis = next(at for at in range(len(shape)) if math.prod(shape[at + 1 :]) <= most)
    stride = max(1, most // max(1, math.prod(shape[axis + 1 :])))
    for outer in np.ndindex(*shape[:axis]):
        for first in range(0, shape[axis], stride):
            window = (*(slice(at, at + 1) for at in outer), slice(first, first + stride))
            yield window, [array[_within(window, array.shape)] for array in padded]


def _within(window: Window, shape: tuple[int, ...]) -> Window:
    return tuple(cut if n > 1 else slice(None) for cut, n in zip(window, shape, strict=False))
