"""What the deck's table of earlier runs says of its space. Nothing here stands for a call."""

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Derivatives, Point
from harness.optimize.evaluation.subproblem import first_positive
from harness.optimize.local.dense import DenseSearch
from harness.optimize.surrogates.archive import SPACING, CallArchive, keep_sign
from harness.optimize.surrogates.whole_range import GlobalSurrogate
from harness.strategies.slsqp import Slsqp

#: A call agrees with the table within this share of how far the response varies, or of its size.
_AGREEMENT, _ROUNDING = 0.15, 1e-3
#: Their slopes are of use where they foretell each response to this share of it.
_CLOSELY = 0.01
#: A design that misses a limit by this share of it is as good a start as one that meets it.
_NEAR_MISS = 0.03
#: A descent takes steps of at most so many scales, so that it stays in its own valley.
_STRIDE, _MOST_STRIDES = 0.5, 15
#: Designs within so many scales of each other lead to one optimum.
_ONE_VALLEY = 0.25
#: The best rows are fitted, up to these many.
_MOST_ROWS = 300


class StatedSpace:
    def __init__(self, derivatives: Derivatives, domains: Domains, start: Point) -> None:
        evaluator, self._domains, self._start = derivatives.evaluator, domains, start
        self._archive = CallArchive(derivatives, with_earlier=False)
        self._problem, self._keep_sign = domains.tightened(evaluator.problem), keep_sign(evaluator)
        designs, stated = evaluator.stated_runs
        with np.errstate(all="ignore"):
            outputs = self._archive.stand_in.outputs_for(designs, stated)
        values, limits = (abs(each) for each in self._limited(np.vstack([start.outputs, outputs])))
        #: By constraint, what a miss is relative to.
        self._sizes = first_positive(limits[0], np.nanmedian(values, axis=0))
        #: The positions of the rows that are fitted. Those with gaps come last.
        self._rows = np.lexsort(self.merits(outputs).T[::-1])[:_MOST_ROWS]
        self._designs, self._stated = designs[self._rows], stated[self._rows]
        self._swings = np.nanmedian(abs(stated - start.responses), axis=0)
        self._surrogate = self._fitted(self._designs, self._stated)
        #: Whether the rows foretell the call at the start, and so have something to say of it.
        self.covers_start = not self.misses(start, self.foretold(start.x)).any()
        if not self.covers_start:
            responses = np.vstack([start.responses, self._stated])
            self._surrogate = self._fitted(np.vstack([start.x, self._designs]), responses)

    def _limited(self, outputs: Array) -> tuple[Array, Array]:
        constraints = self._problem.constraints
        return outputs[..., constraints.value], constraints.limits(outputs)

    def _fitted(self, designs: Array, responses: Array) -> GlobalSurrogate:
        known, positive = np.isfinite(responses).any(axis=0), self._archive.positive_inputs
        inputs = self._archive.inputs.of(designs)
        responses = np.where(known, responses, self._start.responses)
        return GlobalSurrogate(inputs, responses, keep_sign=self._keep_sign, positive=positive)

    def foretold(self, designs: Array) -> Array:
        """The responses at a design, or at each row of designs."""
        found = self._surrogate.predict(self._archive.inputs.of(np.atleast_2d(designs)))
        return np.asarray(found if designs.ndim > 1 else found[0])

    def merits(self, outputs: Array) -> Array:
        """Along the last axis, the violation beyond near misses and then the goal."""
        misses = self._problem.constraints.misses_at(outputs) / self._sizes
        beyond = np.maximum(misses - _NEAR_MISS, 0).sum(axis=-1)
        merits: Array = np.stack([beyond, self._problem.goal_values(outputs)], axis=-1)
        return np.where(np.isnan(merits), np.inf, merits)

    def promise(self, x: Array) -> tuple[float, ...]:
        """The merits that the rows foretell for a design."""
        outputs = self._archive.stand_in.outputs_for(x[None], self.foretold(x)[None])
        return tuple(self.merits(outputs[0]))

    def misses(self, called: Point, stated: Array) -> Mask:
        """Which of the stated responses the call refutes."""
        if called.failure:
            return np.isfinite(stated)
        swings = np.fmax(self._swings, abs(called.responses - self._start.responses))
        allowed = _AGREEMENT * swings + _ROUNDING * abs(called.responses)
        return np.asarray(abs(called.responses - stated) > allowed)

    def _sizes_at(self, called: Point) -> Array:
        return np.where(self._keep_sign, abs(called.responses), self._swings)

    def best_row(self) -> tuple[int, Array, Array]:
        """Its position among the stated runs, its design and its responses."""
        foretold = self.foretold(self._designs)
        filled = np.where(np.isnan(self._stated), foretold, self._stated)
        merits = self.merits(self._archive.stand_in.outputs_for(self._designs, filled))
        at = int(np.lexsort(merits.T[::-1])[0])
        return int(self._rows[at]), self._designs[at], self._stated[at]

    def descent(self, x: Array, held: Array) -> Array:
        """The designs that a local search from `x` would pass, with `held`'s discrete values."""
        archive, problem = self._archive, self._domains.fixed(self._problem, held)
        search = DenseSearch(archive.stand_in.use(self._surrogate), [Slsqp()])
        path = [x := np.clip(x, problem.lower, problem.upper)]
        for _ in range(_MOST_STRIDES if problem.free.any() else 0):
            box = archive.around(x, _STRIDE, problem)
            end = search.attempt(box, x)
            if not end.feasible and len(box.constraints):
                end = search.attempt(box.least_violation(box.constraints, self._sizes), end.x)
            path.append(x := end.x)
            if abs(archive.steps(path[-2], x)).max() < _STRIDE / 10:
                break
        return np.array(path)

    def along(self, path: Array, share: float) -> Array:
        """The design at this share of a path's length."""
        lengths = np.cumsum([0, *abs(self._archive.steps(path[:-1], path[1:])).max(axis=1)])
        return np.array([np.interp(share * lengths[-1], lengths, column) for column in path.T])

    def beside(self, called: Point) -> list[Point]:
        """A step each way along each variable, with the changes that the rows foretell.

        There are none unless they foretold this call closely, since poor slopes cost calls.
        """
        problem, x = self._problem, called.x
        if (abs(self.foretold(x) - called.responses) > _CLOSELY * self._sizes_at(called)).any():
            return []
        ends = np.clip(
            [self._archive.moved(x, s * SPACING) for s in (1, -1)], problem.lower, problem.upper
        )
        designs = np.vstack([np.where(np.eye(len(x)), end, x) for end in ends])
        designs = designs[(designs != x).any(axis=1)]
        responses = called.responses + self.foretold(designs) - self.foretold(x)
        return [Point(x, np.zeros(0), responses=r) for x, r in zip(designs, responses, strict=True)]

    def surrounds(self, x: Array) -> bool:
        """Whether the design lies among the rows."""
        return bool(((self._designs.min(axis=0) <= x) & (x <= self._designs.max(axis=0))).all())

    def in_one_valley(self, one: Array, other: Array) -> bool:
        return bool(abs(self._archive.steps(one, other)).max() <= _ONE_VALLEY)
