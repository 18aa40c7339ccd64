"""An operation that reduces some formulas over fixed points of their uncertain inputs."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.graph.node import Constant, Node, ancestors, extent_of, inputs_of
from harness.core.graph.operations import Array, Operation
from harness.core.graph.tape import Tape
from harness.core.scatter.adjoints import ArrayRun

#: One operation over these many points takes about as long as one on a number; and the rest.
_POINTS_AS_ONE, _WORK_OF_REDUCING = 100, 1000


class SampleStatistic(Operation):
    """(*extras, *parameters) -> what `reduce` makes of the formulas' values at the points.

    The parameters are what the formulas take from the design.
    """

    #: It asks less of the verdict than exact formulas do.
    is_approximate = True

    def __init__(
        self, name: str, formulas: list[Node], variates: list[Node], points: Array, *identity: Any
    ) -> None:
        """`points` has a row for each of the `variates`. `identity` is all else that counts."""
        super().__init__(name, self._one, self._each, fault=f"{name}() met a value that fails")
        self.parameters = _numbers_behind(inputs_of(formulas, variates))
        self._tape, self._points = Tape(formulas, [*variates, *self.parameters]), points
        self._latest: tuple[Any, ...] = (None,)
        parts = (self._tape.signature, points.tobytes(), *identity)
        self.key = (name, hashlib.sha256(repr(parts).encode()).hexdigest())
        each = self._tape.work + 10 * len(formulas)
        self.work = _WORK_OF_REDUCING + each * points.shape[1] // _POINTS_AS_ONE

    def reduce(self, values: Array, *extras: float) -> tuple[float, Array, list[float]]:
        """From a row of values for each formula: the result, and its slopes by each argument."""
        raise NotImplementedError

    def node(self, *extras: Node) -> Node:
        return Node(self, (*extras, *self.parameters))

    def _reduced(self, arguments: Sequence[float]) -> tuple[Any, ...]:
        if (latest := self._latest)[0] != (key := tuple(arguments)):
            split = len(arguments) - len(self.parameters)
            run = ArrayRun(self._tape, [*self._points, *key[split:]], self._points.shape[1])
            with np.errstate(all="ignore"):
                latest = self._latest = key, run, *self.reduce(run.values, *key[:split])
        return latest[1:]

    def _one(self, *arguments: float) -> float:
        return float(self._reduced(arguments)[1])

    def _each(self, *arguments: Any) -> Array:
        table = np.stack(np.broadcast_arrays(0.0, *arguments), axis=-1)
        distinct, at = np.unique(table.reshape(-1, table.shape[-1]), axis=0, return_inverse=True)
        found = np.array([self._one(*row) for row in distinct[:, 1:].tolist()])
        return found[at.ravel()].reshape(table.shape[:-1])

    def slopes(self, result: float, values: Sequence[float], wanted: Sequence[int]) -> list[float]:
        if not np.isfinite(result):
            return [np.nan] * len(wanted)
        run, _, weights, by_extras = self._reduced(values)
        first = len(self._points) - len(by_extras)
        leaves = [first + at for at in wanted if at >= len(by_extras)]
        own = [by_extras[at] for at in wanted if at < len(by_extras)]
        return [*own, *run.slopes(weights, leaves).sum(axis=1).tolist()]


def _numbers_behind(nodes: list[Node]) -> list[Node]:
    """Each whole array gives way to the single numbers that it is made from."""
    found = ancestors(nodes, lambda node: not extent_of(node))
    return [node for node in found if not (extent_of(node) or isinstance(node, Constant))]
