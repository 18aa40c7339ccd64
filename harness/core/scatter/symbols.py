"""The symbols of uncertain inputs, and copies of formulas in which those take other values."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.core.graph import lookups
from harness.core.graph import operations as ops
from harness.core.graph.arrays import ArrayOperation
from harness.core.graph.expansion import expanded
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.node import Constant, Node, Whole, ancestors, as_node
from harness.core.graph.operations import Array
from harness.core.scatter.laws import Law

#: Steps. Longer arrays stay whole, and their slopes are found by differences.
_MOST_WRITTEN = 5000


@dataclass(frozen=True)
class Draw:
    """One number that scatters, independently of all others."""

    #: Such as load, or bore[2].
    name: str
    law: Law
    #: It may be a formula of the input itself, so it is traced only when it is needed.
    sd: Callable[[], Node]
    #: Draws are listed in this order, which is the deck's.
    rank: tuple[int, int]


class Scattered(Node):
    """An uncertain number. It is its mean plus zero, so an ordinary tape has no step for it."""

    __slots__ = ("draw",)

    def __init__(self, mean: Node, draw: Draw) -> None:
        super().__init__(ops.ADD, (mean, Constant(0.0)))
        self.draw = draw


def behind(nodes: Sequence[Node]) -> list[Node]:
    return ancestors(list(nodes), lambda _: False)


def scattered_in(nodes: Sequence[Node]) -> list[Scattered]:
    return [node for node in behind(nodes) if isinstance(node, Scattered)]


def known_values(symbols: Any) -> Array | None:
    """The numbers of an array of symbols, or None if any of them can vary or scatter."""
    known = lookups.known_values(symbols)
    if known is None or not (isinstance(symbols, Whole) or np.asarray(symbols).dtype == object):
        return known
    return None if scattered_in(whole_nodes(symbols)) else known


def select(index: Node, options: Sequence[Any]) -> Node:
    """As that of `lookups`, which takes uncertain options for fixed ones."""
    nodes = list(map(as_node, options))
    found = lookups.select(index, nodes)
    if not (isinstance(found.operation, lookups.Lookup) and scattered_in(nodes)):
        return found
    blanks = [Node() for _ in nodes]
    meant = {blank.serial: node for blank, node in zip(blanks, nodes, strict=True)}
    return rewritten([lookups.select(index, blanks)], lambda node, _: meant.get(node.serial))[0]


def joined(index: Node, cases: Sequence[Any]) -> Any:
    """Likewise."""
    found = lookups.joined(index, cases)
    if not isinstance(found, Node | np.ndarray) or any(isinstance(c, str | Whole) for c in cases):
        return found
    each: Any = np.array(found, dtype=object)
    for at in np.ndindex(each.shape):
        if isinstance(each[at].operation, lookups.Lookup):
            arrays = (np.broadcast_to(np.asarray(case, object), each.shape) for case in cases)
            each[at] = select(index, [array[at] for array in arrays])
    return each[()]


def written_out(nodes: list[Node]) -> list[Node]:
    """With a step for each element of a long array, if they are few enough. Marks are kept."""
    every = behind(nodes)
    arrays = [node.operation for node in every if isinstance(node.operation, ArrayOperation)]
    size = sum(each.formulas if each.has_formulas else math.inf for each in arrays)
    if not 0 < size <= _MOST_WRITTEN:
        return nodes
    marks: dict[int, Any] = {}
    for node in every:
        if isinstance(node, Scattered):
            marks[node.serial] = Scattered(expanded(node.arguments[:1], marks)[0], node.draw)
        elif node.operation and type(node) is not Node:
            marks[node.serial] = node
    return expanded(nodes, marks)


def rewritten(
    nodes: Sequence[Node], change: Callable[[Node, tuple[Node, ...]], Node | None]
) -> list[Node]:
    """`change` gets each symbol with its new arguments, and may give another for it."""
    new: dict[int, Node] = {}
    for node in behind(nodes):
        arguments = tuple(new.get(each.serial, each) for each in node.arguments)
        found = change(node, arguments)
        if found is None and any(each.serial in new for each in node.arguments):
            is_marked = isinstance(node, Scattered)
            found = Scattered(arguments[0], node.draw) if is_marked else None  # type: ignore[attr-defined]
            found = Node(node.operation, arguments) if found is None else found
            found.label = node.label
        if found is not None:
            new[node.serial] = found
    return [new.get(node.serial, node) for node in nodes]


def at_means(nodes: Sequence[Node]) -> list[Node]:
    return rewritten(nodes, lambda node, new: new[0] if isinstance(node, Scattered) else None)


def drawn(nodes: Sequence[Node], value: Callable[[Draw, Node], Node]) -> list[Node]:
    """With `value`, of a draw and its mean, in the place of each uncertain number."""
    return rewritten(
        nodes, lambda node, new: value(node.draw, new[0]) if isinstance(node, Scattered) else None
    )


def draws_in(nodes: Sequence[Node]) -> list[Draw]:
    found = {node.draw.name: node.draw for node in scattered_in(nodes)}
    return sorted(found.values(), key=lambda draw: draw.rank)


def variates_of(laws: Sequence[Law], normal: Array) -> Array:
    """`normal` has a row for each law."""
    found = normal.copy()
    for law in {law for law in laws if law.variate}:
        rows = [each is law for each in laws]
        found[rows] = law.variates(normal[rows])
    return found
