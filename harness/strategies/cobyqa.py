"""Ragonneau and Zhang's trust-region method on quadratic interpolants, from SciPy."""

import contextlib
import sys
import warnings
from collections.abc import Iterator

import numpy as np

from harness.core.graph.operations import Array
from harness.strategies.interface import FAILED, NumericProblem, Strategy

#: SciPy allows these many calls for each variable, and an iteration takes at most so many.
_OWN_CALLS, _CALLS_AN_ITERATION = 500, 3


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

        @_unlocked()
        def objective(point: Array) -> float:
            value, latest[point.round(12).tobytes()] = problem.values(point)
            return np.nan if value == FAILED else value

        @_unlocked()
        def constraints(point: Array) -> Array:
            # SciPy asks again at copies of earlier points that differ in the last digit.
            point = np.clip(point, problem.lower, problem.upper)
            known = latest.get(point.round(12).tobytes())
            return problem.values(point)[1] if known is None else known

        floors = np.where(problem.equal, 0.0, -np.inf)
        limits = optimize.NonlinearConstraint(constraints, floors, 0.0) if len(floors) else ()
        first = float(self.options.get("initial_tr_radius", 1.0 if self.bare else 0.5))
        most_calls = _OWN_CALLS * len(problem.start)
        most_calls += _CALLS_AN_ITERATION * iterations if self.max_iterations else 0
        with warnings.catch_warnings(action="ignore"):
            found = optimize.minimize(
                objective,
                problem.start,
                method="COBYQA",
                bounds=optimize.Bounds(problem.lower, problem.upper),
                constraints=limits,
                callback=_unlocked()(problem.iterated),
                options={
                    "maxiter": iterations * (1 if self.max_iterations else 5),
                    "maxfev": most_calls,
                    "initial_tr_radius": first,
                    "final_tr_radius": min(first, self.tolerance or (1e-6 if self.bare else 1e-5)),
                },
            )
        problem.claim(found.success, found.message)
        point: Array = found.x
        return point


@contextlib.contextmanager
def _unlocked() -> Iterator[None]:
    """SciPy holds a lock while COBYQA runs, for which an analysis that uses it would wait."""
    lock = getattr(sys.modules.get("scipy.optimize._cobyqa_py"), "COBYQA_LOCK", None)
    with contextlib.ExitStack() as stack:
        if lock:
            lock.release()
            stack.callback(lock.acquire)
        yield
