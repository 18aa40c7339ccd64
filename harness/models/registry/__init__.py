"""Named quantities: how an analysis declares them, and how they are looked up and computed."""

from harness.models.registry import numpy_symbols as numpy_symbols
