"""Variables such as `area[2:5]`, which vary some elements of an array under `inputs`."""

import re
from dataclasses import replace

import numpy as np

from harness.core.errors import DeckError, quoted
from harness.core.graph.lookups import known_values
from harness.core.graph.node import as_node
from harness.deck.document import Text
from harness.deck.expressions import NAME, parse
from harness.deck.schema import STUDY, VariableEntry, as_array
from harness.problem.scope import ArrayPart, Scope


def array_named(name: str) -> str:
    """The array, if the name is that of a part of one."""
    match = re.fullmatch(rf"({NAME})\s*\[.*\]", name, re.DOTALL)
    return match[1] if match else ""


def add_part(entry: VariableEntry, scope: Scope) -> VariableEntry:
    """Makes the name. Returns the entry with its shape, and the input's values for a start."""
    name, spelled = entry.name.text, array_named(entry.name.text)
    array = scope.registry.main_name(spelled) or spelled
    whole, expression = scope.settings.get(array), parse(name)
    if not isinstance(whole, np.ndarray):
        remedy = f"Give all of {quoted(spelled)} as a list under `inputs`."
        raise DeckError(f"only part of an input's array can vary. {remedy}")
    if expression.names != [spelled] or expression.terms[-1].kind != "index":
        raise DeckError("this is no part of an array. Write, say, area[2], area[1:4] or m[0, :].")
    numbered = np.frompyfunc(as_node, 1, 1)(np.arange(whole.size).reshape(whole.shape))
    picked = known_values(expression.evaluate(lambda _: numbered))
    assert picked is not None
    positions = picked.astype(int).ravel()
    taken = [part.positions for part in scope.parts.values() if part.array == array]
    if len(set(every := np.concatenate([positions, *taken]).tolist())) < len(every):
        raise DeckError("an element of it is varied twice. Keep one.")
    if entry.shape not in (None, picked.shape):
        raise DeckError("its `size` differs from that of the part. Leave `size` out.")
    scope.introduce(name, like=array)
    scope.parts[name] = ArrayPart(array, positions)
    start = [Text(repr(value), STUDY) for value in whole.ravel()[positions].tolist()]
    return replace(entry, shape=picked.shape, start=entry.start or as_array(start, picked.shape))
