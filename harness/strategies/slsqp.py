"""Kraft's sequential least squares programming, from SciPy."""

import warnings
from typing import Any

from harness.core.graph.operations import Array
from harness.strategies.interface import NumericProblem, Strategy

_OWN_FTOL = 1e-6


class Slsqp(Strategy):
    name = "slsqp"
    own_words = ("maxiter", "ftol")
    # Unlike an interior point method, it aims at feasibility in every step.
    patience = 8
    own_iterations = 100

    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        from scipy import optimize

        def constraints(kind: str, chosen: Any) -> dict[str, Any]:
            # SLSQP wants its inequalities at or above zero.
            return {
                "type": kind,
                "fun": lambda point: -problem.values(point)[1][chosen],
                "jac": lambda point: -problem.derivatives(point)[1][chosen],
            }

        def gradient(point: Array) -> Array:
            # SciPy's callback comes with the first trial of a line search, and this with its end.
            problem.iterated(point)
            return problem.derivatives(point)[0]

        kinds = {"eq": problem.equal, "ineq": ~problem.equal}
        limits = [constraints(kind, chosen) for kind, chosen in kinds.items() if chosen.any()]
        tolerance = self.tolerance or (_OWN_FTOL if self.bare else max(1e-11, problem.noise))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = optimize.minimize(
                lambda point: problem.values(point)[0],
                problem.start,
                method="SLSQP",
                jac=gradient,
                bounds=optimize.Bounds(problem.lower, problem.upper),
                constraints=limits,
                options={"maxiter": iterations, "ftol": tolerance},
            )
        problem.claim(found.success, found.message)
        point: Array = found.x
        return point
