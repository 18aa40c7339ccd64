"""Checking that a class computed on symbols what it computes on numbers."""

from collections.abc import Sequence

import numpy as np

from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.lookups import ChosenWord
from harness.core.graph.node import Node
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
    nodes = {name: whole_nodes(value) for name, value in symbols.items() if name not in words}
    tape = Tape([node for own in nodes.values() for node in own], leaves)
    slots, outputs = tape.run_sparingly(start), iter(tape.outputs)
    traced = {
        name: tape.read(slots, [next(outputs) for _ in own])
        .reshape(np.shape(symbols[name]))
        .tolist()
        for name, own in nodes.items()
    }
    given = {name: value for name, value in (traced | words).items() if name in frame.supplied}
    for name, value in ClassRunner(code)(given).values.items():
        if name in traced and np.isfinite(value).all() and np.isfinite(traced[name]).all():
            same_size = np.shape(value) == np.shape(traced[name])
            if not same_size or not np.allclose(value, traced[name], rtol=1e-6, atol=1e-9):
                raise MisledError(name)
