"""A long array of symbols as one node, which behaves as a NumPy array of symbols does.

What has no operation on whole arrays is done on a node for each element. That is slower, and right.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from harness.core.graph import node as nodes
from harness.core.graph import operations as ops
from harness.core.graph.arrays import Each
from harness.core.graph.moves import Concatenation, Element, Gather
from harness.core.graph.node import (
    LONG_ARITHMETIC,
    NUMPY_FUNCTIONS,
    Constant,
    Node,
    Whole,
    as_node,
    extent_of,
    symbols,
)
from harness.core.graph.operations import Indices, Operation, Shape

#: What takes the place of a NumPy function that is given a long array. It may return
#: NotImplemented. `array_functions` fills it.
WHOLE_FUNCTIONS: dict[Any, Callable[..., Any]] = {}


def _method(function: Any) -> Callable[..., Any]:
    return lambda self, *given, **options: function(self, *given, **options)


class ArraySymbol(Whole, NDArrayOperatorsMixin):
    """Make one with `symbol_of`."""

    dtype = np.dtype(object)

    def __init__(self, node: Node) -> None:
        super().__init__(node)
        self.shape = extent_of(node)
        self.ndim, self.size = len(self.shape), math.prod(self.shape)
        self._elements: dict[int, Node] = {}
        #: Whether NumPy would have made it a view of another, which would miss a change to it.
        self.is_view = False

    @functools.cached_property
    def positions(self) -> Indices:
        return np.arange(self.size).reshape(self.shape)

    def element(self, position: int) -> Node:
        if position not in self._elements:
            node = self.node
            if isinstance(node, Constant):
                self._elements[position] = Constant(node.value.item(position))
            else:
                self._elements[position] = Node(Element(self.shape, position), (node,))
        return self._elements[position]

    def at(self, positions: Any) -> Any:
        """The elements at these positions, in their shape."""
        positions = np.asarray(positions)
        if positions.size < nodes.LONG or not positions.ndim:
            return self._apart(positions)[()]
        if np.array_equal(positions, self.positions):
            return ArraySymbol(self.node)
        if isinstance(self.node, Constant) and isinstance(self.node.value, np.ndarray):
            return ArraySymbol(Constant(self.node.value.take(positions)))
        return ArraySymbol(Node(Gather(self.shape, positions), (self.node,)))

    def rearranged(self, positions: Any) -> Any:
        """As `at`, where NumPy has made the positions from its own."""
        found = self.at(positions)
        return _read_only(found) if np.may_share_memory(positions, self.positions) else found

    def _apart(self, positions: Indices) -> Any:
        found = np.empty(positions.size, dtype=object)
        for at, position in enumerate(positions.ravel().tolist()):
            found[at] = self.element(position)
        return found.reshape(positions.shape)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self._apart(self.positions).astype(dtype or object, copy=False)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"an array of symbols has no attribute {name!r}")
        return getattr(_by_element(self), name)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        found = self.positions[key]
        return symbols(self.rearranged(found)) if found.ndim else self.element(int(found))

    def __setitem__(self, key: Any, value: Any) -> None:
        if self.is_view:
            raise TypeError("a slice of a long array cannot be changed; index the array itself")
        both, [positions, new] = end_to_end([self, value])
        positions[key] = new
        self.__dict__ = ArraySymbol(whole_node(both.at(positions))).__dict__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *given: Any, **options: Any) -> Any:
        own = LONG_ARITHMETIC.get(ufunc) or NUMPY_FUNCTIONS.get(ufunc)
        out = options.pop("out", ())
        if own and method == "__call__" and not options:
            found = own(*given)
        else:
            found = getattr(ufunc, method)(*_by_element(given), **options)
        for target in out:  # as in `total += term`
            if isinstance(target, ArraySymbol) and np.shape(found) == target.shape:
                target.__dict__ = ArraySymbol(whole_node(found)).__dict__
            elif isinstance(target, np.ndarray) and not target.flags.writeable:
                return symbols(found)
            else:
                target[...] = found
        return out[0] if out else symbols(found)

    def __array_function__(self, function: Any, types: Any, given: Any, options: Any) -> Any:
        if function in WHOLE_FUNCTIONS:
            try:
                bound = _signature(WHOLE_FUNCTIONS[function]).bind(*given, **options)
            except TypeError:
                pass  # an option that it does not have
            else:
                found = WHOLE_FUNCTIONS[function](*bound.args, **bound.kwargs)
                if found is not NotImplemented:
                    return symbols(found)
        if function in NUMPY_FUNCTIONS:
            return symbols(NUMPY_FUNCTIONS[function](*given, **options))
        named = {name: _by_element(value) for name, value in options.items()}
        return function(*_by_element(given), **named)

    sum, prod, cumsum, mean = map(_method, (np.sum, np.prod, np.cumsum, np.mean))
    max, min, dot, clip, ravel = map(_method, (np.max, np.min, np.dot, np.clip, np.ravel))

    def flatten(self) -> Any:
        return self.at(self.positions.ravel())

    def copy(self) -> "ArraySymbol":
        return ArraySymbol(self.node)

    def reshape(self, *shape: Any) -> Any:
        return self.rearranged(self.positions.reshape(*shape))

    def transpose(self, *axes: Any) -> Any:
        return self.rearranged(self.positions.transpose(*axes))

    T = property(transpose)

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("a symbol has no value to compare or branch on; use maths.where")

    __bool__ = __eq__ = __ne__ = _refuse
    __hash__ = None  # type: ignore[assignment]


@functools.cache
def _signature(function: Callable[..., Any]) -> Any:
    import inspect

    return inspect.signature(function)


def _read_only(copy: Any) -> Any:
    """Code that counts on changing an array through it then fails, and is called on numbers."""
    if isinstance(copy, ArraySymbol):
        copy.is_view = True
    elif isinstance(copy, np.ndarray):
        copy.flags.writeable = False
    return copy


def _by_element(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return (
            [*map(_by_element, value)] if isinstance(value, list) else (*map(_by_element, value),)
        )
    return _read_only(symbols(np.asarray(value))) if isinstance(value, ArraySymbol) else value


def symbol_of(node: Node) -> Any:
    """As formulas hold a node's value: itself, an array of its elements if few, or else whole."""
    if not extent_of(node):
        return node
    whole = ArraySymbol(node)
    return whole if whole.size >= nodes.LONG else np.asarray(whole)


def constants(value: Any) -> Any:
    """A number or an array, as symbols."""
    if not np.ndim(value):
        return Constant(float(value))
    return symbol_of(Constant(np.array(value, dtype=float, order="C")))


def whole_node(value: Any) -> Node:
    """One node for a number, a symbol, or an array of either."""
    if isinstance(value, Whole | Node):
        return value.node if isinstance(value, Whole) else value
    array = np.asarray(value)
    if not array.ndim:
        return as_node(array.item())
    if array.dtype != object:
        return Constant(array.astype(float, order="C"))
    parts = tuple(map(as_node, array.flat))
    known = [part.value for part in parts if isinstance(part, Constant)]
    if len(known) == len(parts):
        return Constant(np.reshape(known, array.shape).astype(float))
    return Node(Concatenation([()] * len(parts), array.shape), parts)


def as_whole_if_long(value: Any) -> Any:
    """So that what is made from an array of many symbols takes one step, and not one for each."""
    return ArraySymbol(whole_node(value)) if np.size(value) >= nodes.LONG else value


def whole_nodes(value: Any) -> list[Node]:
    """Nodes whose values, in a row, are its elements: one if it is a long array, else one each."""
    if isinstance(value, np.ndarray):
        return list(map(as_node, value.flat))
    return [value.node if isinstance(value, Whole) else as_node(value)]


def end_to_end(arrays: Any) -> tuple[ArraySymbol, list[Indices]]:
    """The elements of all in one vector, and each one's positions in that."""
    parts = tuple(map(whole_node, arrays))
    shapes: list[Shape] = list(map(extent_of, parts))
    ends = np.cumsum([0, *map(math.prod, shapes)]).tolist()
    positions = list(map(np.reshape, map(np.arange, ends, ends[1:]), shapes))
    return ArraySymbol(Node(Concatenation(shapes, (ends[-1],)), parts)), positions


def each(operation: Operation, *values: Any) -> Any:
    """An elementary operation on arrays that broadcast, as one node."""
    arguments = tuple(map(whole_node, values))
    return symbol_of(Node(Each(operation, list(map(extent_of, arguments))), arguments))


def _absolute(value: Any) -> Any:
    return each(ops.MAXIMUM, value, value, -value)


_ARITHMETIC = {np.add: ops.ADD, np.subtract: ops.SUBTRACT, np.multiply: ops.MULTIPLY}
_ARITHMETIC |= {np.divide: ops.DIVIDE, np.power: ops.POWER, np.negative: ops.NEGATE}  # type: ignore[dict-item]
LONG_ARITHMETIC.update({ufunc: functools.partial(each, op) for ufunc, op in _ARITHMETIC.items()})
LONG_ARITHMETIC[np.absolute] = _absolute
LONG_ARITHMETIC[np.positive] = operator.methodcaller("copy")
LONG_ARITHMETIC[np.square] = lambda value: value * value
# A comparison is 1 or 0, so & and | are the lesser and the greater.
LONG_ARITHMETIC[np.bitwise_and] = lambda a, b: each(ops.MINIMUM, b - a, a, b)
LONG_ARITHMETIC[np.bitwise_or] = lambda a, b: each(ops.MAXIMUM, a - b, a, b)
