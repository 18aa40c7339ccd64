"""Ragonneau and Zhang's trust-region method on quadratic interpolants, from SciPy."""

import warnings

import numpy as np

from harness.core.graph.operations import Array
from harness.strategies.interface import FAILED, NumericProblem, Strategy


class Cobyqa(Strategy):
    name = "cobyqa"
    own_words = ("maxiter", "final_tr_radius")
    other_options = ("initial_tr_radius",)
    needs_derivatives = False
    crosses_plateaus = True
    # Its iterations are single calls, and many only improve its models.
    patience = 200

    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        from scipy import optimize

        latest: dict[bytes, Array] = {}

        def objective(point: Array) -> float:
            value, latest[point.round(12).tobytes()] = problem.values(point)
            return np.nan if value == FAILED else value

        def constraints(point: Array) -> Array:
            # SciPy asks again at copies of earlier points that differ in the last digit.
            point = np.clip(point, problem.lower, problem.upper)
            known = latest.get(point.round(12).tobytes())
            return problem.values(point)[1] if known is None else known

        floors = np.where(problem.equal, 0.0, -np.inf)
        limits = optimize.NonlinearConstraint(constraints, floors, 0.0) if len(floors) else ()
        first = float(self.options.get("initial_tr_radius", 1.0 if self.bare else 0.5))
        with warnings.catch_warnings(action="ignore"):
            found = optimize.minimize(
                objective,
                problem.start,
                method="COBYQA",
                bounds=optimize.Bounds(problem.lower, problem.upper),
                constraints=limits,
                callback=problem.iterated,
                options={
                    "maxiter": iterations * (1 if self.max_iterations else 5),
                    "initial_tr_radius": first,
                    "final_tr_radius": min(first, self.tolerance or (1e-6 if self.bare else 1e-5)),
                },
            )
        problem.claim(found.success, found.message)
        point: Array = found.x
        return point
