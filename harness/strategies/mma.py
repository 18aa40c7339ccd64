"""Svanberg's method of moving asymptotes, in its globally convergent form, from NLopt."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from harness.core.errors import DeckError
from harness.core.graph.operations import Array
from harness.strategies.interface import FAILED, NumericProblem, Strategy

#: NLopt has no default test for stopping. Its tutorial uses this relative step.
_TUTORIAL_STEP = 1e-4
#: NLopt's codes for success.
_ENDINGS = {3: "The objective no longer changes", 4: "The step is below the tolerance"}


class Mma(Strategy):
    name = "mma"
    own_words = ("max_iterations", "xtol")
    takes_equalities = False
    library = "nlopt"

    def check(self) -> None:
        _import()

    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        nlopt = _import()
        solver = nlopt.opt(nlopt.LD_MMA, len(problem.start))
        callbacks = _MmaCallbacks(problem, solver.force_stop)
        solver.set_lower_bounds(problem.lower)
        solver.set_upper_bounds(problem.upper)
        solver.set_min_objective(callbacks.objective)
        if count := len(problem.equal) + int(problem.equal.sum()):
            solver.add_inequality_mconstraint(callbacks.constraints, np.zeros(count))
        solver.set_maxeval(1 + iterations)
        if self.bare:
            solver.set_xtol_rel(self.tolerance or _TUTORIAL_STEP)
        else:
            solver.set_xtol_abs(self.tolerance or max(1e-7, problem.noise**0.5))
        point = None
        with contextlib.suppress(nlopt.ForcedStop, nlopt.RoundoffLimited, nlopt.runtime_error):
            point = solver.optimize(problem.start)
        if callbacks.ending:
            raise callbacks.ending
        code = solver.last_optimize_result()
        spent = code == nlopt.MAXEVAL_REACHED
        otherwise = "Iteration limit reached" if spent else f"NLopt ended with code {code}"
        problem.claim(code in _ENDINGS, _ENDINGS.get(code, otherwise))
        return callbacks.latest if point is None else np.asarray(point)


class _MmaCallbacks:
    """The functions that NLopt calls. An exception waits in `ending` until NLopt has returned."""

    def __init__(self, problem: NumericProblem, stop: Callable[[], None]) -> None:
        self._problem, self._stop = problem, stop
        self.latest = problem.start
        self.ending: BaseException | None = None
        # The search's own subproblems may hold a count at a whole number, as two inequalities.
        self._rows = np.append(np.arange(len(problem.equal)), np.flatnonzero(problem.equal))
        self._signs = np.where(np.arange(len(self._rows)) < len(problem.equal), 1.0, -1.0)

    def objective(self, point: Array, gradient: Array) -> float:
        value, _ = self._guarded(self._problem.values, point) or (FAILED, None)
        slopes = None if value == FAILED else self._guarded(self._problem.derivatives, point)
        gradient[:] = slopes[0] if slopes else 0.0
        if slopes:  # NLopt does not tell its inner iterations from its outer ones, so all count
            self.latest = point.copy()
            self._guarded(self._problem.iterated, point)
        return float(value)

    def constraints(self, values: Array, point: Array, jacobian: Array) -> None:
        values[:], jacobian[:] = FAILED, 0.0
        found = self._guarded(self._problem.values, point)
        if found and found[0] != FAILED:
            values[:] = self._signs * found[1][self._rows]
            if slopes := self._guarded(self._problem.derivatives, point):
                jacobian[:] = self._signs[:, None] * slopes[1][self._rows]

    def _guarded(self, work: Callable[[Array], Any], point: Array) -> Any:
        if self.ending is None:
            try:
                return work(point.copy())
            except BaseException as error:
                self.ending = error
                self._stop()
        return None


def _import() -> Any:
    try:
        import nlopt
    except ImportError:
        raise DeckError("NLopt is not installed. Run pip install 'pycopes[nlopt]'.") from None
    return nlopt
