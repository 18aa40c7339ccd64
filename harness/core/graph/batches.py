"""The one way to evaluate many designs.

Formulas run on arrays. A black box's step of the tape hands its share to the workers, if any.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from harness.core.graph.arrays import flattened
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.graph.windows import Window, batches

__all__ = ["BATCH", "LIMIT_TOLERANCE", "Window", "batch_for", "batches", "evaluate", "in_batches"]

#: Designs in one batch: few enough that a formula's arrays stay in the processor's cache.
BATCH = 16384
#: For arrays of designs, which carry no error bounds: the share by which a limit may be passed.
LIMIT_TOLERANCE = 1e-12
_MOST_NUMBERS = 4_000_000


def evaluate(
    tape: Tape, leaves: Sequence[Any], most: int = 0, *, infinite: float | None = None
) -> Array:
    """The outputs along the first axis, over arrays that broadcast.

    With `most`, so many designs are taken at a time. Infinities become `infinite`, if given.
    An output that is an array takes a place for each of its elements.
    """
    shape = np.broadcast_shapes(*{np.shape(leaf) for leaf in leaves})
    sizes = [math.prod(tape.shapes.get(slot, ())) for slot in tape.outputs] if tape.shapes else []
    table = np.empty((sum(sizes) or len(tape.outputs), *shape))
    parts = in_batches(tape, leaves, most) if most else [((), tape.run_arrays(leaves))]
    for window, outputs in parts:
        part = table[(slice(None), *window)]
        at = 0
        for slot, output in zip(tape.outputs, outputs, strict=True):
            if own := tape.shapes.get(slot):
                rows = np.moveaxis(part[at : at + math.prod(own)], 0, -1)
                rows[...], at = flattened(output, own), at + math.prod(own)
            else:
                part[at], at = output, at + 1
        if infinite is not None:
            part[np.isinf(part)] = infinite
    return table


def batch_for(tape: Tape) -> int:
    """Fewer designs than BATCH where the outputs are arrays, so that a batch's fit in memory."""
    elements = sum(math.prod(tape.shapes[slot]) for slot in tape.outputs if slot in tape.shapes)
    return max(1, min(BATCH, _MOST_NUMBERS // max(elements, 1)))


def in_batches(tape: Tape, leaves: Sequence[Any], most: int) -> Iterator[tuple[Window, list[Any]]]:
    """For work that may be stopped: each window with its outputs, which broadcast to it."""
    shape = np.broadcast_shapes(*{np.shape(leaf) for leaf in leaves})
    return ((window, tape.run_arrays(arrays)) for window, arrays in batches(leaves, shape, most))
