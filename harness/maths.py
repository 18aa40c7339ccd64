"""The functions that formulas are written with. Angles are in radians.

Each takes floats, NumPy arrays or the harness's symbols. A formula that uses only these and
arithmetic gets exact derivatives, runs over whole grids and exports to Pyomo.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.lookups import Interpolation, Lookup, among, select
from harness.core.graph.node import Node, as_node
from harness.core.graph.roots import find_root, root_node
from harness.core.scatter.symbols import known_values

__all__ = [
    "Number",
    "acos",
    "asin",
    "atan",
    "atan2",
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
    arrays = [argument for argument in arguments if isinstance(argument, np.ndarray)]
    symbolic = any(isinstance(argument, Node) for argument in arguments)
    if not arrays:
        if symbolic:
            return Node(operation, tuple(map(as_node, arguments)))
        return operation.apply(*arguments)
    if symbolic or any(array.dtype == object for array in arrays):
        each = np.frompyfunc(functools.partial(_apply, operation), len(arguments), 1)
        return each(*arguments)
    with np.errstate(all="ignore"):
        return operation.array(*arguments)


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
    return sqrt(np.sum(np.asarray(values) ** 2, axis))


def take(values: Number, index: Number) -> Number:
    """`values[index]`, where the index may be a variable. It fails unless that is 0, 1, 2 ..."""
    values = np.asarray(values)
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
    xs, ys = np.asarray(xs), np.asarray(ys)
    if xs.ndim != 1 or xs.shape != ys.shape or not len(xs):
        raise ValueError("interp needs two vectors of one length")
    if (fixed := known_values(xs)) is not None:
        order = np.argsort(fixed, kind="stable")
        xs, ys = fixed[order], ys[order]
        if (heights := known_values(ys)) is not None and len(xs) > 1 and np.diff(xs).all():
            return _apply(Interpolation(xs, heights), x)
    steps = np.diff(xs)

    def at(point: Number) -> Number:
        lines = ys[:-1] + (point - xs[:-1]) * _apply(ops.DIVIDE, np.diff(ys), steps)
        found = among([as_node(point) - end for end in xs], [ys[0], *lines, ys[-1]], ops.WHERE)
        if fixed is None and len(steps):
            return require(found, minimum(*steps), "the points of interp must rise")
        return found

    if all(np.asarray(each).dtype != object for each in (x, xs, ys)):
        return np.interp(x, xs, ys)
    return np.frompyfunc(at, 1, 1)(x)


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
    known = (low, high, residual(low))
    if not any(np.asarray(value).dtype == object for value in known):
        return find_root(residual, low, high)
    lows, highs, _ = np.broadcast_arrays(*known)
    if not lows.ndim:
        return root_node(residual, low, high, reason)

    def element(at: int) -> Node:
        def equation(x: Node) -> Node:
            return as_node(np.broadcast_to(residual(x), lows.shape).flat[at])

        return root_node(equation, lows.flat[at], highs.flat[at], reason)

    return np.array([element(at) for at in range(lows.size)], dtype=object).reshape(lows.shape)
