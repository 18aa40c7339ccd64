"""Steps on whole arrays, written out as a step for each element.

Pyomo takes only those, and so do sparse derivatives.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harness.core.graph.arrays import ArrayOperation
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.node import Constant, Node, ancestors, extent_of, without_collection
from harness.core.graph.tape import Tape

#: From these many variables on, arrays are written out, if none takes more steps for each variable
#: than the second number, nor all together more than the third.
_MANY_VARIABLES, _STEPS_A_VARIABLE, _MOST_STEPS = 16, 32, 1_000_000


@without_collection()
def expanded(outputs: Sequence[Node], given: Mapping[int, Any] | None = None) -> list[Any]:
    """For each output, a node or an array of nodes, none of which depends on a whole array.

    `given` has, by serial number, what takes the place of some nodes.
    """
    given = given or {}
    found = dict(given)
    for node in ancestors(list(outputs), lambda node: node.serial in given):
        if node.serial in given:
            continue
        operation = node.operation
        new: Any = node
        arguments = [found[argument.serial] for argument in node.arguments]
        if isinstance(operation, ArrayOperation):
            new = operation.expanded(*arguments)
            new = new[()] if isinstance(new, np.ndarray) else new
        elif isinstance(node, Constant) and extent_of(node):
            with np.errstate(invalid="ignore"):
                new = np.frompyfunc(Constant, 1, 1)(node.value)
        elif any(a is not b for a, b in zip(arguments, node.arguments, strict=True)):
            new = Node(operation, tuple(arguments))
        if node.label and new is not node:
            for each in new.flat if isinstance(new, np.ndarray) else [new]:
                each.label = each.label or ("" if isinstance(each, Constant) else node.label)
        found[node.serial] = new
    return [found[node.serial] for node in outputs]


def steps_when_expanded(tape: Tape) -> int:
    """About how many."""
    return sum(getattr(step.operation, "formulas", 1) for step in tape.steps)


def tape_to_solve(
    outputs: list[Node], leaves: Sequence[Node]
) -> tuple[Tape, list[Node], list[list[int]]]:
    """With its own outputs, and the slots of each of the given ones.

    Where the arrays are about as long as the design, as in `weights * x`, each element tends to
    depend on a few variables. The sparse and the discrete searches live by that, and a step on a
    whole array would hide it, so these are written out.
    """
    tape, parts = Tape(outputs, leaves, in_pieces=True), [[node] for node in outputs]
    arrays = [step.operation for step in tape.steps if isinstance(step.operation, ArrayOperation)]
    most = _STEPS_A_VARIABLE * len(leaves) if len(leaves) >= _MANY_VARIABLES else 0
    are_short = all(each.has_formulas and each.formulas <= most for each in arrays)
    if arrays and are_short and steps_when_expanded(tape) <= _MOST_STEPS:
        parts = list(map(whole_nodes, expanded(outputs)))
        tape = Tape(outputs := [node for part in parts for node in part], leaves)
    slots = iter(tape.outputs)
    return tape, outputs, [[next(slots) for _ in part] for part in parts]
