"""Operations along the last axis of an array: sums, extremes, and the matrix product."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.arrays import ArrayOperation, Source, first_unsound, own_error
from harness.core.graph.node import Node
from harness.core.graph.operations import Shape, Switch


def _error_of_sum(sizes: Any, terms: int) -> Any:
    """From the sum of the terms' sizes. Roundings add as a random walk does (Higham, 2.8)."""
    return math.sqrt(terms) * own_error(sizes)


def _in_row(row: Any, at: Shape) -> Source | None:
    return None if np.isfinite(row).all() else (0, (*at, *first_unsound(row)))


class Sum(ArrayOperation):
    def __init__(self, shape: Shape) -> None:
        super().__init__("sum", [shape], shape[:-1])

    def compute(self, *values: Any) -> Any:
        return np.add.reduce(values[0], axis=-1)

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        own = _error_of_sum(self.compute(abs(values[0])), self.shapes[0][-1])
        return own + self.compute(*errors)

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        return _in_row(values[0][at], at)


class RunningSum(ArrayOperation):
    def __init__(self, shape: Shape) -> None:
        super().__init__("cumsum", [shape], shape)

    def compute(self, *values: Any) -> Any:
        return np.cumsum(values[0], axis=-1)

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        return self.compute(errors[0] + own_error(result))

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        return _in_row(values[0][at[:-1]][: at[-1] + 1], at[:-1])


class Extreme(ArrayOperation):
    """The largest or the least. Like its `switch`, it has a kink wherever two elements tie."""

    def __init__(self, switch: Switch, shape: Shape) -> None:
        super().__init__("extreme", [shape], shape[:-1], switch.key)
        self.switch, self._is_largest = switch, switch is ops.MAXIMUM

    def compute(self, *values: Any) -> Any:
        return (np.maximum if self._is_largest else np.minimum).reduce(values[0], axis=-1)

    def _chosen(self, values: Any) -> Any:
        return (np.argmax if self._is_largest else np.argmin)(values, axis=-1, keepdims=True)

    def tangent(self, result: Any, values: Sequence[Any], tangents: Sequence[Any]) -> Any:
        return np.take_along_axis(tangents[0], self._chosen(values[0])[None], -1)[..., 0]

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        return self.tangent(result, values, [errors[0][None]])[0] + own_error(result)

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        return 0, (*at, int(self._chosen(values[0][at])[0]))

    def expanded(self, *symbols: Any) -> Any:
        def of_two(a: Node, b: Node) -> Node:
            return Node(self.switch, (a - b if self._is_largest else b - a, a, b))

        return functools.reduce(np.frompyfunc(of_two, 2, 1), np.moveaxis(symbols[0], -1, 0))


class MatrixProduct(ArrayOperation):
    """(left, right): two matrices, or a matrix and a vector in either order."""

    def __init__(self, left: Shape, right: Shape) -> None:
        super().__init__("matmul", [left, right], left[:-1] + right[1:])
        self.work = 2 * math.prod(self.extent) * right[0]
        # Most often the matrix is fixed, and a batch of designs does not repeat it.
        self.longest = max(math.prod(self.extent), right[0])

    def compute(self, *values: Any) -> Any:
        left, right = values
        if len(self.shapes[1]) == 1:
            return right @ left.T if left.ndim == 2 else (left @ right[..., None])[..., 0]
        if len(self.shapes[0]) == 1 and right.ndim > 2:
            return (left[..., None, :] @ right)[..., 0, :]
        return left @ right

    def tangent(self, result: Any, values: Sequence[Any], tangents: Sequence[Any]) -> Any:
        pairs = (tangents[0], values[1]), (values[0], tangents[1])
        terms = [self.compute(a, b) for a, b in pairs if a is not None and b is not None]
        return functools.reduce(np.add, terms)

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        sizes = list(map(abs, values))
        carried = self.tangent(result, sizes, errors)
        own = _error_of_sum(self.compute(*sizes), self.shapes[1][0])
        return own + np.where(np.isnan(carried), np.inf, carried)

    def source(self, values: Sequence[Any], at: Shape) -> Source | None:
        row, column = at[: len(self.shapes[0]) - 1], at[len(self.shapes[0]) - 1 :]
        if found := _in_row(values[0][row], row):
            return found
        down = values[1][(slice(None), *column)]
        return None if np.isfinite(down).all() else (1, (*first_unsound(down), *column))

    def expanded(self, *symbols: Any) -> Any:
        return symbols[0] @ symbols[1]
