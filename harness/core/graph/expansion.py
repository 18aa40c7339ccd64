"""Steps on whole arrays, written out as a step for each element.

Pyomo takes only those, and so do sparse derivatives.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harness.core.graph.arrays import ArrayOperation
from harness.core.graph.node import Constant, Node, ancestors, extent_of, without_collection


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
        operation, new = node.operation, node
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


def array_operations(outputs: Sequence[Node]) -> list[ArrayOperation]:
    """All that the outputs are computed by."""
    every = (node.operation for node in ancestors(list(outputs), lambda _: False))
    return [operation for operation in every if isinstance(operation, ArrayOperation)]


def steps_in(operations: Sequence[ArrayOperation]) -> int:
    """About how many steps they are written out in."""
    return sum(operation.formulas for operation in operations)
