"""A search that makes no call, for explaining a conflict among discrete designs."""

import numpy as np

from harness.core.graph.batches import LIMIT_TOLERANCE
from harness.core.graph.operations import Array
from harness.optimize.evaluation import Derivatives, Point
from harness.optimize.evaluation.subproblem import Constraints, Subproblem, first_positive
from harness.optimize.local import Known, LocalSolver
from harness.optimize.local.candidate import Candidate, violations


class AmongCalls(LocalSolver):
    def __init__(self, derivatives: Derivatives, points: list[Point]) -> None:
        super().__init__(derivatives, [])
        self._points, self._outputs = points, np.array([point.outputs for point in points])

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        constraints, outputs = problem.constraints, self._outputs
        allowed = LIMIT_TOLERANCE * abs(constraints.limits(outputs))
        missed = violations(constraints, outputs, allowed)
        best = np.lexsort((problem.goal_values(outputs), missed))[0]
        return self.candidate(problem, self._points[best].x)

    def violation_sizes(self, problem: Subproblem, constraints: Constraints, point: Point) -> Array:
        swings = abs(self._outputs[:, constraints.value]).max(axis=0)
        return first_positive(abs(constraints.limits(point.outputs)), swings)
