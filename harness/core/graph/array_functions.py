"""NumPy's reductions, products and rearrangements of long arrays, each in a few steps."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from harness.core.graph import node as nodes
from harness.core.graph import operations as ops
from harness.core.graph.long_arrays import (
    WHOLE_FUNCTIONS,
    ArraySymbol,
    each,
    end_to_end,
    symbol_of,
    whole_node,
)
from harness.core.graph.node import LONG_ARITHMETIC, Node
from harness.core.graph.reductions import Extreme, MatrixProduct, RunningSum, Sum


def _along(array: ArraySymbol, axis: Any) -> Any:
    """With that axis last; or with those axes, or all of them, made one."""
    axes = np.arange(array.ndim) if axis is None else np.atleast_1d(axis)
    moved = np.moveaxis(array.positions, axes.tolist(), range(-len(axes), 0))
    return array.at(moved.reshape(*moved.shape[: -len(axes)], -1))


def _sum(a: ArraySymbol, axis: Any = None) -> Any:
    rows = _along(a, axis)
    return symbol_of(Node(Sum(rows.shape), (whole_node(rows),)))


def _mean(a: ArraySymbol, axis: Any = None) -> Any:
    total = _sum(a, axis)
    return total / (a.size // math.prod(np.shape(total)))


def _cumsum(a: ArraySymbol, axis: int | None = None) -> Any:
    rows = _along(a, axis)
    found = symbol_of(Node(RunningSum(rows.shape), (whole_node(rows),)))
    return found if axis is None else np.moveaxis(found, -1, axis)


def _prod(a: ArraySymbol, axis: Any = None) -> Any:
    """By halves, which needs no operation of its own and no division by an element."""
    rows, odd = _along(a, axis), []
    while half := rows.shape[-1] // 2:
        odd += [_column(rows, -1)] * (rows.shape[-1] % 2)
        rows = rows[..., :half] * rows[..., half : 2 * half]
    return math.prod(odd, start=_column(rows, 0))


def _column(rows: Any, at: int) -> Any:
    return rows[..., at] if rows.ndim > 1 else rows[at]


def extreme(switch: ops.Switch, a: ArraySymbol, axis: Any = None) -> Any:
    """The largest or the least, of all the elements or along an axis."""
    rows = _along(a, axis)
    if rows.shape[-1] >= nodes.LONG or math.prod(rows.shape[:-1]) < nodes.LONG:
        return symbol_of(Node(Extreme(switch, rows.shape), (whole_node(rows),)))

    def of_two(one: Any, other: Any) -> Any:
        return each(switch, one - other if switch is ops.MAXIMUM else other - one, one, other)

    # A solver can then limit each of the few by itself.
    return functools.reduce(of_two, (rows[..., at] for at in range(rows.shape[-1])))


def _product(a: Any, b: Any) -> Any:
    left, right = np.shape(a), np.shape(b)
    if not (left and right) or left[-1] != right[max(len(right) - 2, 0)]:
        raise ValueError(f"matmul: the shapes {left} and {right} do not meet")
    if len(left) > 2 or len(right) > 2:
        return np.asarray(a, dtype=object) @ np.asarray(b, dtype=object)
    if len(left) == len(right) == 1:
        return np.sum(each(ops.MULTIPLY, a, b))
    return symbol_of(Node(MatrixProduct(left, right), (whole_node(a), whole_node(b))))


def _dot(a: Any, b: Any) -> Any:
    return _product(a, b) if {np.ndim(a), np.ndim(b)} <= {1, 2} else NotImplemented


def _outer(a: Any, b: Any) -> Any:
    return each(ops.MULTIPLY, np.reshape(a, (-1, 1)), np.ravel(b))


def _diff(a: Any, *, axis: int = -1) -> Any:
    along = np.moveaxis(a, axis, 0)
    return np.moveaxis(along[1:] - along[:-1], 0, axis)


def _rearranging(function: Callable[..., Any]) -> Callable[..., Any]:
    """What the function does to the elements' positions, it does to them."""

    def rearranged(a: Any, *given: Any, **options: Any) -> Any:
        if not isinstance(a, ArraySymbol) or "out" in options:
            return NotImplemented
        return a.rearranged(function(a.positions, *given, **options))

    return rearranged


def _joining(function: Callable[..., Any]) -> Callable[..., Any]:
    def joined(arrays: Any, axis: int | None = 0) -> Any:
        together, positions = end_to_end(arrays)
        return together.at(function(positions, axis) if axis != 0 else function(positions))

    return joined


def _append(arr: Any, values: Any) -> Any:
    return end_to_end([arr, values])[0]


def _measure(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a, *given, **options: function(np.broadcast_to(0, a.shape), *given, **options)


_MOVING = "ravel reshape transpose moveaxis swapaxes flip roll broadcast_to squeeze expand_dims"
for _name in [*_MOVING.split(), "take", "repeat", "tile", "diagonal", "copy", "delete"]:
    WHOLE_FUNCTIONS[getattr(np, _name)] = _rearranging(getattr(np, _name))
for _name in ("concatenate", "stack", "vstack", "hstack", "column_stack"):
    WHOLE_FUNCTIONS[getattr(np, _name)] = _joining(getattr(np, _name))
for _name in ("shape", "ndim", "size"):
    WHOLE_FUNCTIONS[getattr(np, _name)] = _measure(getattr(np, _name))
for _name, _switch in (("max", ops.MAXIMUM), ("min", ops.MINIMUM)):
    _own = functools.partial(extreme, _switch)
    WHOLE_FUNCTIONS[getattr(np, _name)] = WHOLE_FUNCTIONS[getattr(np, f"a{_name}")] = _own
WHOLE_FUNCTIONS.update({np.sum: _sum, np.mean: _mean, np.cumsum: _cumsum, np.prod: _prod})
WHOLE_FUNCTIONS.update({np.dot: _dot, np.outer: _outer, np.diff: _diff, np.append: _append})
LONG_ARITHMETIC[np.matmul] = _product
