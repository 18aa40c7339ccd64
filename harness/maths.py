"""The functions that formulas are written with. Angles are in radians.

Each takes floats, NumPy arrays or the harness's symbols. A formula that uses only these and
arithmetic gets exact derivatives, runs over whole grids and exports to Pyomo.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from harness.core.graph import array_functions  # noqa: F401  (it teaches NumPy long arrays)
from harness.core.graph import operations as ops
from harness.core.graph.array_roots import traced_root, whole_root
from harness.core.graph.blocks import Block
from harness.core.graph.long_arrays import ArraySymbol, each, symbol_of, whole_node
from harness.core.graph.lookups import Interpolation, Lookup, among
from harness.core.graph.node import Node, Whole, as_node, extent_of, is_long, symbols
from harness.core.graph.roots import find_root
from harness.core.scatter.symbols import known_values, select

__all__ = [
    "Number",
    "acos",
    "asin",
    "atan",
    "atan2",
    "block",
    "ceil",
    "cos",
    "cosh",
    "cumsum",
    "degrees",
    "erf",
    "exp",
    "floor",
    "gcd",
    "hypot",
    "interp",
    "lgamma",
    "ln",
    "log",
    "log10",
    "maximum",
    "mean",
    "minimum",
    "mod",
    "norm",
    "pi",
    "prod",
    "provided",
    "radians",
    "require",
    "root",
    "round",
    "sin",
    "sinh",
    "sqrt",
    "take",
    "tan",
    "tanh",
    "where",
]

#: A float, an array or a symbol.
Number: TypeAlias = Any

pi = math.pi


def _apply(operation: ops.Operation, *arguments: Number) -> Number:
    if all(isinstance(argument, Node) for argument in arguments):  # by far the most usual
        return Node(operation, arguments)
    arguments = tuple(np.asarray(a) if isinstance(a, list | tuple) else a for a in arguments)
    arrays: list[Any] = [
        argument for argument in arguments if isinstance(argument, np.ndarray | Whole)
    ]
    symbolic = any(isinstance(argument, Node) for argument in arguments)
    if not arrays:
        if symbolic:
            return Node(operation, tuple(map(as_node, arguments)))
        return operation.apply(*arguments)
    if symbolic or any(array.dtype == object for array in arrays):
        if any(isinstance(array, Whole) or is_long(array) for array in arrays):
            return each(operation, *arguments)
        return np.frompyfunc(functools.partial(_apply, operation), len(arguments), 1)(*arguments)
    with np.errstate(all="ignore"):
        return operation.array(*arguments)


def _array(values: Number) -> Number:
    return values if isinstance(values, Whole) else np.asarray(values)


def _is_symbolic(*values: Number) -> bool:
    return any(_array(value).dtype == object for value in values)


def _function(operation: ops.Operation) -> Callable[[Number], Number]:
    return functools.partial(_apply, operation)


sqrt, exp, log = _function(ops.SQRT), _function(ops.EXP), _function(ops.LOG)
sin, cos, tan = _function(ops.SIN), _function(ops.COS), _function(ops.TAN)
asin, acos, atan = _function(ops.ASIN), _function(ops.ACOS), _function(ops.ATAN)
sinh, cosh, tanh = _function(ops.SINH), _function(ops.COSH), _function(ops.TANH)
erf, lgamma = _function(ops.ERF), _function(ops.LGAMMA)
floor = _function(ops.FLOOR)
ln = log


def atan2(y: Number, x: Number) -> Number:
    """The angle of the point (x, y), from -pi to pi."""
    return _apply(ops.ATAN2, y, x)


def hypot(first: Number, second: Number) -> Number:
    return _apply(ops.HYPOT, first, second)


def ceil(value: Number) -> Number:
    return 0.0 - _apply(ops.ROUND_DOWN, -value)


def round(value: Number, digits: Number = 0) -> Number:
    """To the nearest whole number, or to `digits` decimals. A half goes away from zero."""
    scale = 10.0**digits
    size = _apply(ops.ROUND_DOWN, abs(value) * scale + 0.5) / scale
    return where(value, size, 0.0 - size)


def mod(value: Number, divisor: Number) -> Number:
    """The remainder, which has the sign of the divisor."""
    return value - divisor * _apply(ops.ROUND_DOWN, value / divisor)


def cumsum(values: Number, axis: int | None = None) -> Number:
    """The running sum: along one axis, or else of all the elements in a row."""
    return np.cumsum(values, axis)


def prod(values: Number, axis: int | None = None) -> Number:
    return np.prod(values, axis)


def mean(values: Number, axis: int | None = None) -> Number:
    return np.sum(values, axis) / np.size(values, axis)


def norm(values: Number, axis: int | None = None) -> Number:
    """The square root of the sum of the squares."""
    return sqrt(np.sum(_array(values) ** 2, axis))


def take(values: Number, index: Number) -> Number:
    """`values[index]`, where the index may be a variable. It fails unless that is 0, 1, 2 ..."""
    values = _array(values)
    if values.ndim > 1:
        columns = [take(values[:, at], index) for at in range(values.shape[1])]
        return np.stack(columns, axis=np.ndim(index))
    if (known := known_values(values)) is not None:
        return _apply(Lookup(known), index)
    return np.frompyfunc(lambda at: select(as_node(at), list(values)), 1, 1)(index)


def interp(x: Number, xs: Number, ys: Number) -> Number:
    """On straight lines between the points (xs, ys); beyond the ends, the value at the end.

    Fixed `xs` may come in any order. Those that vary must rise.
    """
    xs, ys = _array(xs), _array(ys)
    if xs.ndim != 1 or xs.shape != ys.shape or not len(xs):
        raise ValueError("interp needs two vectors of one length")
    if (fixed := known_values(xs)) is not None:
        order = np.argsort(fixed, kind="stable")
        xs, ys = fixed[order], ys[order]
        if len(xs) > 1 and np.diff(xs).all():
            if (heights := known_values(ys)) is not None:
                return _apply(Interpolation(xs, heights), x)
            if isinstance(x, Whole) and (points := known_values(x)) is not None:
                return _at_known_points(points, xs, ArraySymbol(whole_node(ys)))
    xs, ys = np.asarray(xs), np.asarray(ys)
    steps = np.diff(xs)

    def at(point: Number) -> Number:
        point = point if isinstance(point, Whole) else as_node(point)
        lines = [y + (point - start) * slope for y, start, slope in pieces]
        found = among([point - end for end in xs], [ys[0], *lines, ys[-1]], ops.WHERE)
        if fixed is None and len(steps):
            return require(found, minimum(*steps), "the points of interp must rise")
        return found

    if not _is_symbolic(x, xs, ys):
        return np.interp(x, xs, ys)
    slopes = (_apply(ops.DIVIDE, *pair) for pair in zip(np.diff(ys), steps, strict=True))
    pieces = list(zip(ys, xs, slopes, strict=False))
    return at(x) if isinstance(x, Whole) else np.frompyfunc(at, 1, 1)(x)


def _at_known_points(x: Number, xs: Number, ys: Number) -> Number:
    """Each takes only its own two heights, however long the table is."""
    piece = np.searchsorted(xs[1:-1], x, side="right")
    share = ((x - xs[piece]) / np.diff(xs)[piece]).clip(0, 1)
    return ys[piece] * (1 - share) + ys[piece + 1] * share


def log10(value: Number) -> Number:
    return log(value) / math.log(10)


def radians(angle: Number) -> Number:
    return angle * (pi / 180)


def degrees(angle: Number) -> Number:
    return angle * (180 / pi)


def gcd(first: Number, second: Number) -> Number:
    """The greatest common factor. It does not apply to numbers that are not whole."""
    return _apply(ops.GCD, first, second)


def maximum(*values: Number) -> Number:
    """The largest argument, element by element."""
    return functools.reduce(lambda a, b: _apply(ops.MAXIMUM, a - b, a, b), values)


def minimum(*values: Number) -> Number:
    """The smallest argument, element by element."""
    return functools.reduce(lambda a, b: _apply(ops.MINIMUM, b - a, a, b), values)


def where(margin: Number, then: Number, otherwise: Number) -> Number:
    """`then` where `margin` is zero or more, else `otherwise`. The other one may be undefined."""
    return _apply(ops.WHERE, margin, then, otherwise)


def require(value: Number, margin: Number, reason: str) -> Number:
    """`value` where `margin` is positive. Elsewhere the design is impossible, for `reason`."""
    return _apply(ops.Guard(reason), value, margin)


def provided(value: Number, margin: Number, reason: str) -> Number:
    """`value` where `margin` is positive. Elsewhere the formula does not apply, for `reason`.

    Unlike `require`, this fails only the decks that use the value.
    """
    return _apply(ops.Guard(reason, excusable=True), value, margin)


def root(
    residual: Callable[[Number], Number],
    low: Number,
    high: Number,
    reason: str = "an equation has no root in its bracket",
) -> Number:
    """The x between `low` and `high` at which `residual(x)` is zero, to full precision.

    The residual must change sign between them; where it does not, the result fails for `reason`.
    """
    # With a symbol for an end, the trial that shows the residual's shape can be its trace too.
    is_traced = _is_symbolic(low, high) and not (np.ndim(low) or np.ndim(high))
    trial = Node() if is_traced else low
    known = (low, high, residual(trial))
    if is_traced and not np.ndim(known[2]):
        return traced_root(trial, known[2], low, high, reason)
    if not _is_symbolic(*known):
        return find_root(residual, low, high)
    shape = np.broadcast_shapes(*map(np.shape, known))
    is_whole = not shape or any(isinstance(value, Whole) or is_long(value) for value in known)
    if is_whole and (found := whole_root(residual, low, high, shape, reason)) is not None:
        return found
    lows, highs = (np.broadcast_to(np.asarray(end), shape) for end in (low, high))

    def element(at: tuple[int, ...]) -> Number:
        def equation(x: Node) -> Node:
            return as_node(np.broadcast_to(residual(x), shape)[at])

        return whole_root(equation, lows[at], highs[at], (), reason)

    return symbols(np.array(list(map(element, np.ndindex(shape))), dtype=object).reshape(shape))


def block(
    solve: Callable[..., Any],
    slopes: Callable[..., Any],
    *inputs: Number,
    shape: int | tuple[int, ...] = (),
    reason: str = "a block of code has no result",
) -> Number:
    """`solve(*inputs)`, as one step with exact derivatives. It gets floats and NumPy arrays.

    Its result has the given `shape`. `slopes(result, *inputs)` returns the result's derivatives by
    each input in turn, with the result's axes and then the input's. Where `solve` raises an
    exception or gives NaN, the design fails for `reason`.
    """
    if not _is_symbolic(*inputs):
        return np.asarray(solve(*(np.asarray(given, float)[()] for given in inputs)), float)[()]
    arguments = tuple(map(whole_node, inputs))
    own = tuple(map(int, np.atleast_1d(shape)))
    operation = Block(solve, slopes, list(map(extent_of, arguments)), own, reason)
    return symbols(symbol_of(Node(operation, arguments)))
