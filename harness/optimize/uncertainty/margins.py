"""Some formulas of one design, over many values of the uncertain inputs.

A point has a coordinate for each input: a standard normal value, or else a share of its tolerance.
Points are the columns of an array.
"""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from harness.core.graph.batches import BATCH, evaluate
from harness.core.graph.node import Constant, Node
from harness.core.graph.operations import Array, Indices, Mask
from harness.core.graph.tape import Tape
from harness.core.scatter.adjoints import ArrayRun
from harness.core.scatter.laws import Law
from harness.core.scatter.points import affordable
from harness.core.scatter.symbols import rewritten, variates_of

#: Stands for a value that cannot be computed, which is a failure.
LOST = 1e150
#: A limit that is met exactly may be missed by these many bounds of its rounding error.
_ROUNDINGS = 1e4


class Margins:
    """Call `at` for a design before anything is computed."""

    x: Array
    #: For each formula, what is taken off it for rounding.
    slack: Array

    def __init__(
        self, nodes: list[Node], leaves: list[Node], variates: list[Node], laws: list[Law]
    ) -> None:
        """Without `laws`, a point's coordinates are the variates themselves."""
        self.nodes, self.variates, self._laws = nodes, variates, laws
        self._tape, self._first = Tape(nodes, [*leaves, *variates]), len(leaves)
        #: The inputs that points have coordinates for.
        self.inputs: Indices = np.arange(len(variates))

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def width(self) -> int:
        return len(self.inputs)

    @property
    def work(self) -> int:
        return max(self._tape.work, self._tape.work_on_arrays) + len(self) + 10 * self.width

    def affords(self, count: int) -> int:
        """The points that it takes where cheap formulas take `count`."""
        return affordable(count, self._tape)

    @cached_property
    def follows(self) -> Mask:
        """For each coordinate and each formula, whether that depends on it."""
        tape = self._tape
        bits = {self._first + int(each): 1 << at for at, each in enumerate(self.inputs)}
        for _, arguments, slot in tape.steps:
            bits[slot] = 0
            for argument in arguments:
                bits[slot] |= bits.get(argument, 0)
        rows = [[bits.get(slot, 0) >> at & 1 for slot in tape.outputs] for at in range(self.width)]
        return np.array(rows, dtype=bool).reshape(self.width, len(self))

    def at(self, x: Array) -> "Margins":
        _ = self.follows
        here = copy.copy(self)
        slots = self._tape.run([*x.tolist(), *[0.0] * (self._tape.width - len(x))])
        rounding = self._tape.rounding(slots)
        here.x, here.slack = x, _ROUNDINGS * np.where(np.isfinite(rounding), rounding, 0.0)
        return here

    def only(self, chosen: Sequence[int] | Indices) -> "Margins":
        """These formulas, over the inputs that they follow."""
        part, chosen = copy.copy(self), list(chosen)
        used = self.follows[:, chosen].any(axis=1)
        part.nodes, part.slack = [self.nodes[at] for at in chosen], self.slack[chosen]
        part.inputs, part.follows = self.inputs[used], self.follows[used][:, chosen]
        part._tape = self._tape.only([self._tape.outputs[at] for at in chosen])
        return part

    def variates_at(self, points: Array) -> Array:
        return variates_of([self._laws[at] for at in self.inputs], points) if self._laws else points

    def _leaves(self, variates: Array) -> list[Array | float]:
        leaves: list[Array | float] = [*self.x.tolist(), *[0.0] * len(self.variates)]
        for at, row in zip(self.inputs, variates, strict=True):
            leaves[self._first + at] = row
        return leaves

    def _settled(self, values: Array) -> Array:
        values = np.nan_to_num(values, copy=False, nan=LOST, posinf=LOST, neginf=LOST)
        return np.asarray(values - self.slack[:, None])

    def values(self, points: Array) -> Array:
        """A row for each formula."""
        table = evaluate(
            self._tape, self._leaves(self.variates_at(points)), BATCH * bool(self.width)
        )
        return self._settled(table if self.width else np.outer(table, np.ones(points.shape[1])))

    def rises(self, points: Array, own: Indices) -> tuple[Array, Array]:
        """At each point, the value of its `own` formula, and the gradient of that."""
        variates, columns = self.variates_at(points), np.arange(len(own))
        run = ArrayRun(self._tape, self._leaves(variates), len(own))
        weights = np.zeros(run.values.shape)
        weights[own, columns] = 1.0
        slopes = run.slopes(weights, (self._first + self.inputs).tolist())
        laws = [self._laws[at] for at in self.inputs] if self._laws else []
        for law in {law for law in laws if law.variate}:
            rows = [each is law for each in laws]
            slopes[rows] *= law.rates(points[rows], variates[rows])
        return self._settled(run.values)[own, columns], slopes

    def formulas(self, chosen: Indices) -> list[Node]:
        """Of these inputs alone. The others may still stand in a branch that is never taken."""
        unused = np.setdiff1d(np.arange(len(self.variates)), self.inputs)
        return self._fixed(chosen.tolist(), dict.fromkeys(unused.tolist(), 0.0))

    def pinned(self, formula: int, point: Array) -> Node:
        """One formula at one point, as a formula of the design alone."""
        values = self._leaves(self.variates_at(point[:, None])[:, 0])[self._first :]
        return self._fixed([formula], dict(enumerate(map(float, values))))[0]

    def _fixed(self, chosen: list[int], values: dict[int, float]) -> list[Node]:
        fixed = {self.variates[at].serial: Constant(value) for at, value in values.items()}
        return rewritten([self.nodes[at] for at in chosen], lambda node, _: fixed.get(node.serial))
