"""`expected` and `sd`: the mean and the standard deviation of a formula over its scatter."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.node import Constant, Node, as_node, inputs_of
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.scatter.points import affordable, normal_points
from harness.core.scatter.statistic import SampleStatistic
from harness.core.scatter.symbols import (
    Draw,
    at_means,
    behind,
    drawn,
    draws_in,
    variates_of,
    written_out,
)

POINTS = 4096
#: Outcomes that cannot be evaluated are left out while they are rarer than this.
_RARE = 1e-4
#: In standard deviations. Farther out, a divisor that is normal may pass through zero.
_FARTHEST = 5.5
_UNCALLED = ops.Guard(
    "expected() and sd() of a function or a program take a sample, which only a run and"
    " `copes analyze` make",
    excusable=True,
)


class MomentSymbol(Node):
    """It remembers what it is a moment of, so that it can be made again in another way."""

    __slots__ = ("kind", "source")

    def __init__(self, value: Node, kind: str, source: Node) -> None:
        super().__init__(ops.ADD, (value, Constant(0.0)))
        self.kind, self.source = kind, source


@lru_cache(maxsize=8)
def _weighted_points(width: int, count: int, seed: int) -> tuple[Array, Array]:
    """In opposite pairs. With few inputs they are spread wider, which resolves the tails."""
    stretch = math.sqrt(1 + 1.5 / width**1.5)
    half = stretch * normal_points(width, count // 2, seed)
    half = half[:, abs(half).max(axis=0) < _FARTHEST]
    points = np.hstack([half, -half])
    weights = np.exp((points**2).sum(axis=0) * (stretch**-2 - 1) / 2)
    return points, weights / weights.sum()


class _Moment(SampleStatistic):
    weights: Array

    def reduce(self, values: Array, *extras: float) -> tuple[float, Array, list[float]]:
        sound = np.isfinite(values[0])
        weights, row = self.weights * sound, np.where(sound, values[0], 0.0)
        if (total := weights.sum()) < 1 - _RARE:
            return math.nan, weights[None], []
        weights /= total
        # About one of the values, so that what does not scatter has an sd of exactly zero.
        origin = row[weights.argmax()]
        mean = weights @ (row - origin)
        if self.name == "expected":
            return origin + mean, weights[None], []
        sd = math.sqrt(weights @ (row - origin - mean) ** 2)
        return sd, (weights * (row - origin - mean) / (sd or math.inf))[None], []


def moment(
    kind: str,
    source: Node,
    sd_of: Callable[[Draw], Node] = lambda draw: at_means([draw.sd()])[0],
    count: int = POINTS,
    seed: int = 0,
) -> Node:
    """`kind` is expected or sd."""
    if not (draws := draws_in([source])):
        return source if kind == "expected" else 0.0 * source
    variates = {draw.name: Node() for draw in draws}
    nodes = drawn(
        written_out([source]), lambda d, mean: d.law.value(mean, sd_of(d), variates[d.name])
    )
    if not all(node.operation.foldable for node in behind(nodes) if node.operation):
        return MomentSymbol(Node(_UNCALLED, (Constant(0.0), Constant(-1.0))), kind, source)
    count = affordable(
        count, Tape(nodes, [*variates.values(), *inputs_of(nodes, [*variates.values()])])
    )
    normal, weights = _weighted_points(len(draws), count, seed)
    points = variates_of([draw.law for draw in draws], normal)
    operation = _Moment(kind, nodes, list(variates.values()), points)
    operation.weights = weights
    return MomentSymbol(operation.node(), kind, source)


def by_element(kind: str, value: Any) -> Any:
    found = [moment(kind, as_node(each)) for each in np.asarray(value, dtype=object).flat]
    return np.array(found, dtype=object).reshape(np.shape(value))[()]
