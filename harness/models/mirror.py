"""Checking that a class computed on symbols what it computes on numbers."""

from collections.abc import Sequence

import numpy as np

from harness.core.graph.lookups import ChosenWord
from harness.core.graph.node import Node, as_node
from harness.core.graph.tape import Tape
from harness.models.python import ClassRunner, Code, as_users_code
from harness.models.registry.frame import Frame


class MisledError(Exception):
    """The class went another way on symbols, such as into an `except` or past an `isinstance`."""


def check_trace(code: Code, frame: Frame, leaves: Sequence[Node], start: Sequence[float]) -> None:
    """Raise MisledError if any quantity differs at the start."""
    with as_users_code():
        symbols = {name: frame.symbol(name) for name in frame.registry.quantities}
    for name, word in symbols.items():
        if isinstance(word, ChosenWord):
            tape = Tape([word.index], leaves)
            symbols[name] = word.words[round(tape.run(start)[tape.outputs[0]])]
    words = {name: value for name, value in symbols.items() if isinstance(value, str | bool)}
    arrays = {n: np.asarray(v, dtype=object) for n, v in symbols.items() if n not in words}
    tape = Tape([as_node(node) for array in arrays.values() for node in array.flat], leaves)
    slots, outputs = tape.run(start), iter(tape.outputs)
    traced = {
        name: np.reshape([slots[next(outputs)] for _ in array.flat], array.shape).tolist()
        for name, array in arrays.items()
    }
    given = {name: value for name, value in (traced | words).items() if name in frame.supplied}
    for name, value in ClassRunner(code)(given).values.items():
        if name in traced and np.isfinite(value).all() and np.isfinite(traced[name]).all():
            same_size = np.shape(value) == np.shape(traced[name])
            if not same_size or not np.allclose(value, traced[name], rtol=1e-6, atol=1e-9):
                raise MisledError(name)
