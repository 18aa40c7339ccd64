"""Whether a temperature that a class declares is a level or a difference."""

import contextlib
import math
from collections.abc import Callable
from functools import partial

from harness.core.graph.node import Node
from harness.core.graph.tape import Tape
from harness.core.units import temperatures
from harness.core.units.temperatures import COLD, SHIFTED, Kind, scale_of
from harness.maths import Number
from harness.models.registry.catalog import Registry
from harness.models.registry.frame import Frame


def declared_kind(registry: Registry, name: str) -> Kind | None:
    """None if it is no temperature, or the class does not show which it is."""
    quantity = registry.quantities[name]
    scale, last = scale_of(quantity.unit), name.rpartition(".")[2]
    if not scale:
        return None
    if scale.startswith("delta_") or temperatures.names_difference(name):
        return "difference"
    words = f"{last}: {quantity.meaning}"
    is_named = temperatures.names_level(last, places=True)
    is_plain = scale in SHIFTED and not temperatures.hints_difference(words)
    if scale in SHIFTED and is_named:
        return "level"
    if quantity.formula:
        before, after = _samples(registry, name)
        if math.isclose(after - before, 1, rel_tol=1e-6):
            return "level"
        if is_plain:  # unless it stands still while the levels rise, as a difference does
            stands = after == before and any(_levels(registry).values())
            return None if stands and not temperatures.names_level(words) else "level"
        # "The temperature that the oil gains" is no level, so its meaning alone is not enough.
        is_meant = temperatures.names_level(words) and not before < COLD
        return "level" if is_meant or temperatures.names_level(last) else None
    if is_plain:
        return "level"
    is_warm = isinstance(quantity.default, int | float) and quantity.default >= COLD
    is_named = temperatures.names_level(words, places=True) or temperatures.names_level(last)
    return "level" if is_named or (is_warm and not temperatures.hints_difference(words)) else None


def _levels(registry: Registry) -> dict[str, bool]:
    """For each numeric input, whether it is a level."""
    inputs = [n for n, q in registry.quantities.items() if not (q.formula or q.choices)]
    return {name: declared_kind(registry, name) == "level" for name in inputs}


def _samples(registry: Registry, name: str) -> tuple[float, float]:
    """Its value at some design, and again when all the levels among the inputs rise by a degree."""
    levels = _levels(registry)
    leaves, raised = {n: Node() for n in levels}, levels.values()
    supplied: dict[str, Callable[[], Number]] = {n: partial(leaves.get, n) for n in leaves}
    point = [
        float(registry.quantities[n].default or (300 if up else 1)) for n, up in levels.items()
    ]
    with contextlib.suppress(Exception):  # a formula that cannot take symbols shows nothing
        tape = Tape([Frame(registry, supplied).value(name)], list(leaves.values()))
        before, after = (
            tape.run([x + step * up for x, up in zip(point, raised, strict=True)])[tape.outputs[0]]
            for step in (0.0, 1.0)
        )
        return float(before), float(after)
    return math.nan, math.nan
