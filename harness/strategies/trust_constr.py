"""Byrd, Hribar and Nocedal's trust-region interior point method, from SciPy."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.strategies.interface import (
    FAILED,
    NumericProblem,
    SparseProblem,
    StalledError,
    Strategy,
)

#: A start on a bound has no slack, and the barrier would hold it there.
_PUSH = 1e-2


class TrustConstr(Strategy):
    name = "trust-constr"
    own_words = ("maxiter", "gtol")
    takes_sparse = True
    other_options = (
        *("xtol", "barrier_tol", "initial_tr_radius", "initial_constr_penalty"),
        *("initial_barrier_parameter", "initial_barrier_tolerance"),
    )

    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        from scipy import optimize

        lower, upper = problem.lower, problem.upper
        tolerance = self.tolerance or max(1e-8, problem.noise)

        def values(point: Array) -> tuple[float, Array]:
            # Its iterates may leave the bounds. The analysis may not, so a tangent stands in there.
            inside = np.clip(point, lower, upper)
            objective, constraints = problem.values(inside)
            if objective == FAILED or (inside == point).all():
                return objective, constraints
            gradient, jacobian = problem.derivatives(inside)
            beyond = point - inside
            return objective + float(gradient @ beyond), constraints + jacobian @ beyond

        def converged(point: Array, state: Any) -> bool:
            problem.iterated(point)
            # Its own test on `gtol` can pass while the barrier still holds it off the limits.
            barrier = getattr(state, "barrier_parameter", 0.0)
            worst = max(state.optimality, state.constr_violation, barrier)
            return not self.bare and worst < tolerance

        settings = {
            **{"gtol": 0.0, "xtol": tolerance / 100, "barrier_tol": tolerance},
            **{"initial_barrier_parameter": 0.01, "initial_barrier_tolerance": 0.01},
        }
        if self.bare:
            settings = {"gtol": self.tolerance} if self.tolerance else {}
        update = optimize.BFGS if self.bare else optimize.SR1
        of_objective, of_limits = update(), update()
        if is_sparse := isinstance(problem, SparseProblem):
            hessian, none = problem.hessian, np.zeros(len(problem.equal))
            of_objective = partial(hessian, factor=1.0, multipliers=none)
            of_limits = lambda point, multipliers: hessian(point, 0.0, multipliers)  # noqa: E731
        constraints = optimize.NonlinearConstraint(
            lambda point: values(point)[1],
            np.where(problem.equal, 0.0, -np.inf),
            0.0,
            jac=lambda point: problem.derivatives(point)[1],
            hess=of_limits,
        )
        push = (0.0 if self.bare else _PUSH) * np.minimum(upper - lower, 1.0)
        start = np.clip(problem.start, lower + push, upper - push)
        bounded = np.isfinite([lower, upper]).any()
        options = {"maxiter": iterations + 1, "sparse_jacobian": is_sparse, **settings}
        with warnings.catch_warnings(), _stalling_on_overflow():
            warnings.simplefilter("ignore")  # of linear functions and dependent constraints
            found = optimize.minimize(
                lambda point: values(point)[0],
                problem.start if problem.values(start)[0] == FAILED else start,
                method="trust-constr",
                jac=lambda point: problem.derivatives(point)[0],
                hess=of_objective,
                bounds=optimize.Bounds(lower, upper) if bounded else None,
                constraints=[constraints] if len(problem.equal) else [],
                callback=converged,
                options={**options, **self.options},
            )
        problem.claim(found.success, found.message)
        point: Array = found.x
        return point


@contextmanager
def _stalling_on_overflow() -> Iterator[None]:
    """Its arguments were checked, so a ValueError is its algebra's refusal of an overflow."""
    try:
        yield
    except ValueError as error:
        raise StalledError from error
