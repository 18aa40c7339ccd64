"""Symbols that record the arithmetic done on them."""

import contextlib
import gc
import itertools
from collections.abc import Callable, Iterator
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.operations import Operation, Shape

_serials = itertools.count()
#: What takes the place of a NumPy function that is given symbols. `registry` fills it.
NUMPY_FUNCTIONS: dict[Any, Callable[..., Any]] = {}
#: The same for arithmetic of symbols with a long array of numbers. `long_arrays` fills it.
LONG_ARITHMETIC: dict[np.ufunc, Callable[..., Any]] = {}
#: From these many elements on, an array of numbers is one node, and so is what is made from it.
LONG = 33


def is_long(value: Any) -> bool:
    """Whether it is an array of so many numbers."""
    return isinstance(value, np.ndarray) and value.size >= LONG and value.dtype != object


@contextlib.contextmanager
def without_collection() -> Iterator[None]:
    """Tracing makes many objects and frees none, so looking for cycles only takes time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _binary(operation: Operation, *, reflected: bool = False) -> Callable[["Node", Any], "Node"]:
    def method(self: "Node", other: Any) -> "Node":
        if not isinstance(other, Node):
            if not isinstance(other, float | int | Real):
                return NotImplemented  # type: ignore[no-any-return]
            other = Constant(float(other))
        return Node(operation, (other, self) if reflected else (self, other))

    return method


def _unary(operation: Operation) -> Callable[["Node"], "Node"]:
    return lambda self: Node(operation, (self,))


def _compare(ufunc: np.ufunc) -> Callable[["Node", Any], Any]:
    return lambda self, other: ufunc(self, other)


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, Symbols) else value


def symbols(value: Any) -> Any:
    """An array that holds symbols as one that NumPy's functions can take. Others as they are."""
    return value.view(Symbols) if type(value) is np.ndarray and value.dtype == object else value


class Whole:
    """An array that one node stands for. `ArraySymbol` gives it NumPy's manners."""

    def __init__(self, node: "Node") -> None:
        self.node = node


class _TakenByNumPy:
    """Sends NumPy's functions to NUMPY_FUNCTIONS. The others work through the operators."""

    __slots__ = ()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *given: Any, **options: Any) -> Any:
        if any(isinstance(each, Whole) for each in (*given, *options.get("out", ()))):
            return NotImplemented
        is_plain = method == "__call__" and not options
        if is_plain and ufunc in LONG_ARITHMETIC and any(map(is_long, given)):
            return LONG_ARITHMETIC[ufunc](*map(_plain, given))
        own = any(isinstance(each, Symbols) for each in given) or ufunc in NUMPY_FUNCTIONS
        if ufunc in NUMPY_FUNCTIONS and is_plain:
            return symbols(NUMPY_FUNCTIONS[ufunc](*map(_plain, given)))
        if "out" in options:
            # `v[:3] += 1` stores the result itself, so a long array's slice need not take it.
            places = (each if np.asarray(each).flags.writeable else None for each in options["out"])
            options["out"] = tuple(map(_plain, places))
        arrays = [np.array(each, object) if isinstance(each, Node) else each for each in given]
        found = getattr(ufunc, method)(*map(_plain, arrays), **options)
        return symbols(found) if own else found

    def __array_function__(self, function: Any, types: Any, given: Any, options: Any) -> Any:
        if any(issubclass(each, Whole) for each in types):
            return NotImplemented
        if function in NUMPY_FUNCTIONS:
            return symbols(NUMPY_FUNCTIONS[function](*map(_plain, given), **options))
        found = np.ndarray.__array_function__(np.zeros(0), function, (), given, options)
        return symbols(found) if isinstance(self, Symbols) else found


class Symbols(_TakenByNumPy, np.ndarray):
    """An array of symbols, as a user's class gets it."""

    def max(self, axis: Any = None) -> Any:  # type: ignore[override]
        return np.max(self, axis)

    def min(self, axis: Any = None) -> Any:  # type: ignore[override]
        return np.min(self, axis)


class Node(_TakenByNumPy):
    """The result of an operation. With no operation it is a free symbol."""

    __slots__ = ("arguments", "label", "operation", "serial")

    def __init__(self, operation: Operation | None = None, arguments: tuple["Node", ...] = ()):
        self.operation = operation
        self.arguments = arguments
        #: The name of the quantity whose value this is, for messages.
        self.label = ""
        #: Rises with time, so a node is always newer than its arguments.
        self.serial = next(_serials)

    __add__, __radd__ = _binary(ops.ADD), _binary(ops.ADD, reflected=True)
    __sub__, __rsub__ = _binary(ops.SUBTRACT), _binary(ops.SUBTRACT, reflected=True)
    __mul__, __rmul__ = _binary(ops.MULTIPLY), _binary(ops.MULTIPLY, reflected=True)
    __truediv__, __rtruediv__ = _binary(ops.DIVIDE), _binary(ops.DIVIDE, reflected=True)
    __pow__, __rpow__ = _binary(ops.POWER), _binary(ops.POWER, reflected=True)
    __neg__ = _unary(ops.NEGATE)

    # NumPy looks for methods of these names when its functions meet an object.
    sqrt, exp, log = _unary(ops.SQRT), _unary(ops.EXP), _unary(ops.LOG)
    sin, cos, tan = _unary(ops.SIN), _unary(ops.COS), _unary(ops.TAN)
    arcsin, arccos, arctan = _unary(ops.ASIN), _unary(ops.ACOS), _unary(ops.ATAN)

    def __pos__(self) -> "Node":
        return self

    def __abs__(self) -> "Node":
        return Node(ops.MAXIMUM, (self, self, -self))

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("a symbol has no value to compare or branch on; use maths.where")

    # Left to Python's defaults, `if x:` and `x == 0` would take one branch for every design.
    __bool__ = __eq__ = __ne__ = _refuse
    # A comparison is a symbol too, which is 1 or 0.
    __lt__, __le__ = _compare(np.less), _compare(np.less_equal)
    __gt__, __ge__ = _compare(np.greater), _compare(np.greater_equal)
    __and__, __or__ = _compare(np.minimum), _compare(np.maximum)
    __hash__ = object.__hash__


class Constant(Node):
    """A known number, or an array of them."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        super().__init__()
        self.value = value


class FreeArray(Node):
    """A free symbol for a whole array."""

    __slots__ = ("extent",)

    def __init__(self, extent: Shape) -> None:
        super().__init__()
        self.extent = extent


class Missing(Node):
    """An input without a value. It matters only if a wanted quantity depends on it."""

    __slots__ = ("remedy",)

    def __init__(self, name: str, remedy: str) -> None:
        super().__init__()
        self.label = name
        self.remedy = remedy


def as_node(value: Any) -> Node:
    return value if isinstance(value, Node) else Constant(float(value))


def extent_of(node: Node) -> Shape:
    """The shape of its value."""
    if node.operation:
        return node.operation.extent
    if isinstance(node, Constant):
        return getattr(node.value, "shape", ())
    return node.extent if isinstance(node, FreeArray) else ()


def ancestors(outputs: list[Node], stop: Callable[[Node], bool]) -> list[Node]:
    """The outputs and all that they are computed from, oldest first, not looking past `stop`."""
    found = {node.serial: node for node in outputs}
    waiting = list(found.values())
    while waiting:
        node = waiting.pop()
        if node.arguments and not stop(node):
            for argument in node.arguments:
                if argument.serial not in found:
                    found[argument.serial] = argument
                    waiting.append(argument)
    return [found[serial] for serial in sorted(found)]


def inputs_of(equations: list[Node], unknowns: list[Node]) -> list[Node]:
    """What the equations take from outside: the symbols that meet the unknowns, but need none."""
    inside = {unknown.serial for unknown in unknowns}
    oldest, taken = min(inside), list(equations)
    for node in ancestors(equations, lambda node: node.serial < oldest):
        if any(argument.serial in inside for argument in node.arguments):
            inside.add(node.serial)
            taken += node.arguments
    outside = (n for n in taken if n.serial not in inside and not isinstance(n, Constant))
    return list({node.serial: node for node in outside}.values())
