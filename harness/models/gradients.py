"""Checking the names and shapes of the gradients that a black box returns."""

from collections.abc import Iterator

import numpy as np

from harness.core.errors import quoted, suggest
from harness.models.blackbox import Call
from harness.models.reply import GRADIENTS, Reply, gradient_name


def gradient_doubts(reply: Reply, call: Call) -> Iterator[str]:
    """A warning for each that cannot be used."""
    given = [name for name in [*reply.values, *reply.reasons] if name.startswith(f"{GRADIENTS}.")]
    shapes = {
        gradient_name(response, name): np.shape(value) + argument.shape
        for response, value in reply.values.items()
        if response not in given
        for name, argument in call.inputs.items()
    }
    for name in given:
        if name not in shapes:
            cause = f"names no response and input of the deck. {suggest(name, list(shapes))}"
        elif name in reply.reasons:
            cause = f"cannot be read: {reply.reasons[name]}."
        elif (shape := np.shape(reply.values[name])) != shapes[name]:
            cause = f"has shape {shape}. Give it the response's, then the input's: {shapes[name]}."
        else:
            continue
        yield f"{quoted(name)} is ignored, since it {cause}"
