"""Wächter and Biegler's interior point method with a filter line search, through cyipopt."""

from collections.abc import Callable
from typing import Any

import numpy as np

from harness.core.errors import DeckError, quoted
from harness.core.graph.operations import Array
from harness.strategies.interface import (
    FAILED,
    NumericProblem,
    SparseProblem,
    StalledError,
    Strategy,
)

_SETTINGS = {
    **{"print_level": 0, "sb": "yes", "option_file_name": ""},
    **{"hessian_approximation": "limited-memory", "limited_memory_max_history": 25},
    # The problem comes scaled, and its bounds must not be crossed by even a hair.
    **{"nlp_scaling_method": "none", "bound_relax_factor": 0.0},
    **{"mu_strategy": "adaptive", "acceptable_iter": 5},
}
#: With second derivatives, Newton's steps reach a tight tolerance, which shows the active limits.
_SPARSE_SETTINGS = {"hessian_approximation": "exact", "mu_strategy": "monotone"}
#: These would print among the results, or ask for second derivatives that there may not be.
_FIXED = ("print_level", "sb", "hessian_approximation")
_EVEN_WHEN_BARE = (*_FIXED, "option_file_name")
#: Its statuses for a solution, to the tolerance or to an acceptable level.
_SOLVED = (0, 1)
_INVALID_OPTION = -12


class Ipopt(Strategy):
    name = "ipopt"
    own_words = ("max_iter", "tol")
    other_options = None
    own_iterations = 3000
    library = "cyipopt"
    takes_sparse = True

    def check(self) -> None:
        cyipopt = _import()
        for key in _FIXED:
            if self.options.get(key, _SETTINGS[key]) != _SETTINGS[key]:
                raise DeckError(f"the harness sets IPOPT's option {quoted(key)}. Remove it.")
        if self.options:
            nothing = _Callbacks(None, cyipopt)
            self._set_options(cyipopt.Problem(n=1, m=0, problem_obj=nothing), {})

    def _set_options(self, solver: Any, settings: dict[str, Any]) -> None:
        ours = {key: _SETTINGS[key] for key in _EVEN_WHEN_BARE} if self.bare else _SETTINGS
        for key, value in {**ours, **settings, **self.options}.items():
            # IPOPT is strict about types, and a deck cannot tell 1 from 1.0, or yes from true.
            forms = [value, float(value)] if isinstance(value, int) else [value]
            for form in [("no", "yes")[value]] if isinstance(value, bool) else forms:
                try:
                    solver.add_option(key, form)
                    break
                except (TypeError, OverflowError):
                    continue
            else:
                cause = f"IPOPT refuses option {quoted(key)} with the value {quoted(str(value))}"
                raise DeckError(f"{cause}. Check both against IPOPT's list of options.")

    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        cyipopt = _import()
        is_sparse = isinstance(problem, SparseProblem)
        callbacks = (_SparseCallbacks if is_sparse else _Callbacks)(problem, cyipopt)
        solver = cyipopt.Problem(
            n=len(problem.start),
            m=len(problem.equal),
            problem_obj=callbacks,
            lb=problem.lower,
            ub=problem.upper,
            cl=np.where(problem.equal, 0.0, -np.inf),
            cu=np.zeros(len(problem.equal)),
        )
        tolerance = float(self.tolerance or max(1e-8, problem.noise**0.5 / 10))
        settings = {"max_iter": iterations, "tol": tolerance, "acceptable_tol": 100 * tolerance}
        if self.bare:
            settings = {"max_iter": iterations} | ({"tol": tolerance} if self.tolerance else {})
        self._set_options(solver, settings | (_SPARSE_SETTINGS if is_sparse else {}))
        point, outcome = solver.solve(problem.start)
        if callbacks.ending:
            raise callbacks.ending
        if outcome["status"] == _INVALID_OPTION:
            cause = f"this build of IPOPT cannot run with {', '.join(map(quoted, self.options))}"
            raise DeckError(f"{cause} as given. Check the values, or leave them out.")
        problem.claim(outcome["status"] in _SOLVED, outcome["status_msg"].decode())
        return np.asarray(point)


class _Callbacks:
    """The methods that cyipopt calls. An exception waits in `ending` until IPOPT has returned."""

    def __init__(self, problem: Any, cyipopt: Any) -> None:
        self._problem, self._refusal = problem, cyipopt.CyIpoptEvaluationError
        self._entries = (problem.pattern() if problem else np.zeros((0, 1))).nonzero()
        self._latest: Array | None = None
        self.ending: BaseException | None = None

    def _guarded(self, work: Callable[[Array], Any], point: Array) -> Any:
        if self.ending is None:
            try:
                if self._problem.values(point)[0] != FAILED:
                    return work(point)
            except StalledError:
                pass
            except BaseException as error:
                self.ending = error
        raise self._refusal

    def objective(self, point: Array) -> Any:
        return self._guarded(self._problem.values, point)[0]

    def constraints(self, point: Array) -> Any:
        return self._guarded(self._problem.values, point)[1]

    def gradient(self, point: Array) -> Any:
        self._latest = point.copy()
        return self._guarded(self._problem.derivatives, point)[0]

    def jacobian(self, point: Array) -> Any:
        self._latest = point.copy()
        return self._guarded(self._problem.derivatives, point)[1][self._entries]

    def jacobianstructure(self) -> Any:
        return self._entries

    def intermediate(self, *_: Any) -> bool:
        if self.ending is None and self._latest is not None:
            try:
                self._problem.iterated(self._latest)
            except BaseException as error:
                self.ending = error
        return self.ending is None


class _SparseCallbacks(_Callbacks):
    def __init__(self, problem: Any, cyipopt: Any) -> None:
        super().__init__(problem, cyipopt)
        rows, columns = problem.hessian_pattern().nonzero()
        self._lower_half = rows[rows >= columns], columns[rows >= columns]

    def jacobian(self, point: Array) -> Any:
        return super().jacobian(point) if len(self._entries[0]) else np.zeros(0)

    def hessian(self, point: Array, multipliers: Array, factor: float) -> Any:
        found = self._guarded(lambda at: self._problem.hessian(at, factor, multipliers), point)
        return found[self._lower_half] if len(self._lower_half[0]) else np.zeros(0)

    def hessianstructure(self) -> Any:
        return self._lower_half


def _import() -> Any:
    try:
        import cyipopt
    except ImportError:
        raise DeckError(
            "IPOPT is not installed. Run pip install 'pycopes[ipopt-binary]' for a self-contained"
            " build, or pip install 'pycopes[ipopt]' to build against the system's IPOPT."
        ) from None
    return cyipopt
