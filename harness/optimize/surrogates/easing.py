"""The searches that explain a conflict among a black box's limits.

There are many of them, so they share all calls: each begins at the call that suits it best, and
ends without a verdict. Whatever design one gives has been called.
"""

from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Point, Subproblem
from harness.optimize.local import Candidate, Known, Wrapper
from harness.optimize.local.solver import MET
from harness.optimize.surrogates.search import SurrogateSearch

#: In choosing a start, the miss of a limit that is to be kept counts these many times.
_KEPT = 3.0


class EasingSearch(Wrapper):
    """For subproblems whose goal is a sum of relative violations."""

    inner: SurrogateSearch

    def __init__(self, inner: SurrogateSearch) -> None:
        super().__init__(inner)
        self._found: dict[tuple[object, ...], Candidate] = {}

    def least_violation(
        self, problem: Subproblem, start: Array, *, thorough: bool = True
    ) -> Candidate:
        """From this very start. It ends once the violation is sure to stay."""
        point = self.evaluator.at(np.clip(start, problem.lower, problem.upper))
        if thorough or point.failure or not len(problem.constraints):
            return self.inner.least_violation(problem, start, thorough=thorough)
        sizes = self.violation_sizes(problem, problem.constraints, point)
        return self._least(problem.least_violation(problem.constraints, sizes), point.x, 0.0)

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        if thorough or problem.floor != 0:
            return self.inner.optimize(problem, start, thorough=thorough, known=known)
        key = problem.goal.each, problem.constraints.each, *problem.lower, *problem.upper
        if key not in self._found or not self._found[key].feasible:
            first = None if key in self._found else self._best_call(problem)
            self._found[key] = self._least(problem, first.x if first else start, np.inf)
        return self._found[key]

    def _best_call(self, problem: Subproblem) -> Point | None:
        points = self.inner.archive.sound_points()
        points = [p for p in points if ((problem.lower <= p.x) & (p.x <= problem.upper)).all()]
        if not points:
            return None
        outputs, kept = np.array([point.outputs for point in points]), problem.constraints
        misses = kept.misses_at(outputs) / self.violation_sizes(problem, kept, points[0])
        return points[int((problem.goal_values(outputs) + _KEPT * misses.sum(axis=1)).argmin())]

    def _least(self, problem: Subproblem, start: Array, to_beat: float) -> Candidate:
        """Where surrogates leave it in doubt, slopes are measured."""
        found = self.candidate(problem, np.clip(start, problem.lower, problem.upper))
        if found.feasible and found.goal <= MET:
            return found
        if region := self.inner.rough_region(problem, found.x):
            converged = region.run(to_beat)
            found = self.candidate(problem, region.center.x)
            is_sure = converged and self.inner.misses.is_plain(found.goal) and not region.is_level()
            if found.feasible and (found.goal <= MET or is_sure):
                return replace(found, stationary=True)
        return self.inner.optimize(problem, found.x, thorough=False)
