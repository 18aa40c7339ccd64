"""What the deck's table of earlier runs says of its space. Nothing here stands for a call."""

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Derivatives, Point
from harness.optimize.evaluation.subproblem import first_positive
from harness.optimize.local.dense import DenseSearch
from harness.optimize.surrogates.archive import CallArchive, keep_sign
from harness.optimize.surrogates.whole_range import GlobalSurrogate
from harness.strategies.slsqp import Slsqp

#: A call agrees with the table within this share of how far the response varies, or of its size.
_AGREEMENT, _ROUNDING = 0.15, 1e-3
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
        alone = self._fitted(self._designs, self._stated)
        #: Whether the rows foretell the call at the start, and so have something to say of it.
        self.covers_start = not self.misses(start, self._predicted(start.x, alone)).any()
        designs = np.vstack([start.x, self._designs])
        self._surrogate = self._fitted(designs, np.vstack([start.responses, self._stated]), alone)

    def _limited(self, outputs: Array) -> tuple[Array, Array]:
        constraints = self._problem.constraints
        return outputs[..., constraints.value], constraints.limits(outputs)

    def _fitted(
        self, designs: Array, responses: Array, like: GlobalSurrogate | None = None
    ) -> GlobalSurrogate:
        known, positive = np.isfinite(responses).any(axis=0), self._archive.positive_inputs
        return GlobalSurrogate(
            self._archive.inputs.of(designs),
            np.where(known, responses, self._start.responses),
            keep_sign=self._keep_sign,
            positive=positive,
            like=like,
        )

    def _predicted(self, designs: Array, surrogate: GlobalSurrogate) -> Array:
        found = surrogate.predict(self._archive.inputs.of(np.atleast_2d(designs)))
        return found if designs.ndim > 1 else found[0]

    def foretold(self, x: Array) -> Array:
        """The responses at a design."""
        return self._predicted(x, self._surrogate)

    def merits(self, outputs: Array) -> Array:
        """Along the last axis, the violation beyond near misses and then the goal."""
        misses = self._problem.constraints.misses_at(outputs) / self._sizes
        beyond = np.maximum(misses - _NEAR_MISS, 0).sum(axis=-1)
        return np.nan_to_num(np.stack([beyond, self._problem.goal_values(outputs)], -1), nan=np.inf)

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

    def best_row(self) -> tuple[int, Array, Array]:
        """Its position among the stated runs, its design and its responses."""
        foretold = self._predicted(self._designs, self._surrogate)
        filled = np.where(np.isnan(self._stated), foretold, self._stated)
        merits = self.merits(self._archive.stand_in.outputs_for(self._designs, filled))
        at = int(np.lexsort(merits.T[::-1])[0])
        return int(self._rows[at]), self._designs[at], self._stated[at]

    def descent(self, x: Array, held: Array) -> Array:
        """Where a local search from `x` would end, with the discrete variables of `held`."""
        archive, problem = self._archive, self._domains.fixed(self._problem, held)
        search = DenseSearch(archive.stand_in.use(self._surrogate), [Slsqp()])
        x = np.clip(x, problem.lower, problem.upper)
        for _ in range(_MOST_STRIDES if problem.free.any() else 0):
            box = archive.around(x, _STRIDE, problem)
            end = search.attempt(box, x)
            if not end.feasible and len(box.constraints):
                end = search.attempt(box.least_violation(box.constraints, self._sizes), end.x)
            x, before = end.x, x
            if abs(archive.steps(before, x)).max() < _STRIDE / 10:
                break
        return x

    def in_one_valley(self, one: Array, other: Array) -> bool:
        return bool(abs(self._archive.steps(one, other)).max() <= _ONE_VALLEY)
