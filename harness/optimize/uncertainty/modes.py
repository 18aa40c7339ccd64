"""The ways in which a constraint can fail, each as a formula that is above zero where it does."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from harness import maths
from harness.core.graph import operations as ops
from harness.core.graph.node import Constant, Node, ancestors
from harness.core.scatter.symbols import Scattered, behind, known_values, rewritten

OUTWARD = {"min": -1, "max": 1}
#: The side of a mode that stands for the edge of a formula's domain.
UNDEFINED = "undefined"
_TINY = 1e-100


class FailureMode(NamedTuple):
    #: The position of its constraint.
    owner: int
    side: str
    element: int
    excess: Node


def branches(node: Node, switch: ops.Switch) -> list[Node]:
    """For max(a, max(b, c)): a, b and c."""
    found, waiting = {}, [node]
    while waiting:
        if (node := waiting.pop()).operation is switch:
            waiting += node.arguments[1:]
        else:
            found[node.serial] = node
    return list(found.values())


def excesses(value: Node, limit: Node, side: str, shift: Node) -> list[Node]:
    """Each is smooth where max(), min() or abs() had a kink. `shift` is added to the limit."""
    outward, inward = (ops.MAXIMUM, ops.MINIMUM)[:: OUTWARD[side]]
    return [
        part - (end + shift) if side == "max" else (end + shift) - part
        for part in branches(value, outward)
        for end in branches(limit, inward)
    ]


def scattering(nodes: list[Node]) -> set[int]:
    """The serials of the symbols behind these that follow an uncertain input."""
    found: set[int] = set()
    for node in behind(nodes):
        if isinstance(node, Scattered) or any(each.serial in found for each in node.arguments):
            found.add(node.serial)
    return found


def _domain(
    node: Node, arguments: tuple[Node, ...]
) -> tuple[list[Node], Callable[[], Node]] | None:
    """What must not be above zero for it to have a value, and its value when held within that."""
    operation = node.operation
    if isinstance(operation, ops.Guard):
        return [-each for each in branches(arguments[1], ops.MINIMUM)], lambda: arguments[0]
    if operation in (ops.ASIN, ops.ACOS):
        x = arguments[0]
        return [x - 1, -1 - x], lambda: Node(operation, (maths.minimum(maths.maximum(x, -1), 1),))
    power = arguments[-1]
    is_root = operation is ops.POWER and _is_fraction(power)
    if is_root or operation in (ops.SQRT, ops.LOG):
        x = arguments[0]
        return [-x], lambda: Node(operation, (maths.maximum(x, _TINY), *arguments[1:]))
    return None


def _is_fraction(power: Node) -> bool:
    known = known_values(power)
    return known is None or bool(known % 1)


def _is_square(node: Node) -> bool:
    """Whether its form keeps it from being negative, as under the root of a norm."""
    waiting = [node]
    while waiting:
        operation, arguments = (node := waiting.pop()).operation, node.arguments
        if operation is ops.POWER and isinstance(power := arguments[1], Constant):
            is_known = power.value % 2 == 0
        else:
            is_known = operation is ops.MULTIPLY and arguments[0] is arguments[1]
            is_known = is_known or (isinstance(node, Constant) and node.value >= 0)
        if not is_known and operation not in (ops.ADD, ops.MULTIPLY):
            return False
        if isinstance(node, Scattered):
            return False
        waiting += [] if is_known else arguments
    return True


def within_domains(nodes: list[Node]) -> tuple[list[Node], list[Node]]:
    """The same formulas continued past the edges of their domains, and a mode for each edge.

    A value that is lost gives a search no slope to follow, and the distance to the edge does.
    Within one side of an `if`, an edge may never matter, so there the value is left to be lost.
    """
    follows, edges = scattering(nodes), list[Node]()
    needed = {node.serial for node in _always_needed(nodes)}

    def continued(node: Node, arguments: tuple[Node, ...]) -> Node | None:
        if node.serial not in needed or not (arguments and node.serial in follows):
            return None
        at = 1 if isinstance(node.operation, ops.Guard) else 0
        if node.arguments[at].serial not in follows or not (domain := _domain(node, arguments)):
            return None
        if not at and node.operation not in (ops.ASIN, ops.ACOS) and _is_square(arguments[0]):
            return None
        edges.extend(domain[0])
        return domain[1]()

    return rewritten(nodes, continued), edges


def _always_needed(nodes: list[Node]) -> Iterator[Node]:
    seen: set[int] = set()
    while nodes:
        found = ancestors(nodes, lambda n: isinstance(n.operation, ops.Branch) or n.serial in seen)
        fresh = [node for node in found if node.serial not in seen]
        seen.update(node.serial for node in fresh)
        nodes = [node.arguments[0] for node in fresh if isinstance(node.operation, ops.Branch)]
        yield from fresh
