"""The local search of a large deck of formulas."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Point, SmoothNLP, Subproblem
from harness.optimize.local.candidate import Candidate
from harness.optimize.local.dense import DenseSearch
from harness.optimize.local.solver import Known
from harness.optimize.verdict.judging import MOST_DENSE, judge, sparse_form
from harness.strategies import Strategy

if TYPE_CHECKING:
    from harness.optimize.evaluation.sparse_nlp import SparseNLP

#: Runs of the strategy, each with fresh scales; and the iterations of one.
_RUNS, _ITERATIONS = 3, 1000


class SparseSearch(DenseSearch):
    """It needs a strategy that takes sparse derivatives, and is the dense search without one."""

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        free = int(problem.free.sum())
        strategy = next((each for each in self.strategies if each.takes_sparse), None)
        best = None
        if strategy and (program := sparse_form(SmoothNLP(self.derivatives, problem))):
            best = self._sparsely(strategy, program, np.clip(start, problem.lower, problem.upper))
        if best and (best.optimal or self.is_capped or free > MOST_DENSE):
            return best
        start = best.x if best and best.feasible else start
        return super().optimize(problem, start, thorough=thorough, known=known)

    def _sparsely(self, strategy: Strategy, program: "SparseNLP", x: Array) -> Candidate | None:
        from harness.optimize.local.sparse_polish import polished
        from harness.optimize.local.sparse_scaled import ScaledSparseProblem
        from harness.optimize.verdict.sparse_system import SparseLinearization

        nlp, problem, point, best = program.nlp, program.nlp.problem, self.evaluator.at(x), None
        for _ in range(0 if point.failure else _RUNS):
            if not (here := SparseLinearization(program, nlp.lift(point))).sound:
                # A slope may be infinite on a bound, where an interior point method does not stay.
                break
            scaled = ScaledSparseProblem(here, lambda z: self.iterated(problem, nlp.point(z)))
            z = scaled.solved_by(strategy, strategy.max_iterations or _ITERATIONS)
            end = None if self.is_capped else polished(program, z)
            end = end or SparseLinearization(program, z)
            point, found = end.point, self.candidate(problem, end.point.x)
            found = replace(found, strategy=strategy.name)
            if end.sound and found.feasible:
                found = found.judged(judge(nlp, point, end))
            if found.optimal or self.is_capped:
                return found
            # It shows only optima, so whatever else it says is no verdict.
            found, before = replace(found, certificate=None), best
            best = found if found.beats(best) else best
            if before and not (found.improves_on(before) or found.violation < before.violation / 2):
                break
        return best

    def violation_sizes(self, problem: Subproblem, constraints: Constraints, point: Point) -> Array:
        if len(point.x) <= MOST_DENSE or self.evaluator.effort.differenced:
            return super().violation_sizes(problem, constraints, point)
        return constraints.sizes(point.outputs)
