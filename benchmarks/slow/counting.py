"""Each solver's calls on one slow problem, and how good its best design was after each."""

import dataclasses
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import harness
from benchmarks.slow.problems import SlowProblem
from benchmarks.slow.structures import Responses
from harness.core.graph.operations import Array

#: A design counts if it misses no limit by more than this share. It is near within _NEAR.
_MET, _NEAR = 1e-4, 1e-3
#: The peers' first and last trust radius, in scaled variables. The last suits an accuracy of 1e-5.
_FIRST_RADIUS, _LAST_RADIUS = 0.3, 1e-4
_MOST_CALLS = 3000


class ScaledByHand:
    """Variables and the objective over their first values, and limits over themselves."""

    def __init__(self, problem: SlowProblem, *, as_given: bool = False) -> None:
        self.problem, (start, lower, upper) = problem, problem.columns
        ranges = upper - lower
        self.sizes = np.where(start != 0, np.minimum(abs(start), ranges), np.minimum(ranges, 1e9))
        self.sizes[(self.sizes == 1e9) | as_given] = 1.0
        self.start = start / self.sizes
        self.bounds = optimize.Bounds(lower / self.sizes, upper / self.sizes)
        #: The objective, the inequalities and the equalities of each distinct design, in order.
        self.calls: dict[bytes, tuple[float, Array, Array]] = {}
        first = abs(problem.function(**problem.inputs(start))[problem.objective])
        self._unit = 1.0 if as_given else first or 1.0

    def measured(self, responses: Responses) -> tuple[float, Array, Array]:
        margins, balances = [np.zeros(0)], [np.zeros(0)]
        for name, (low, high) in self.problem.limits.items():
            for sign, end in {low: (1, low), high: (-1, high)}.values():
                if np.isfinite(end):
                    margin = sign * (np.ravel(responses[name]) - end) / (abs(end) or 1)
                    (balances if low == high else margins).append(margin)
        objective = float(responses[self.problem.objective]) / self._unit
        return objective, np.concatenate(margins), np.concatenate(balances)

    def analysis(self, **inputs: Any) -> Responses:
        responses = self.problem.call(**inputs)
        design = np.hstack([inputs[name] for name in self.problem.variables])
        self.calls[design.astype(float).tobytes()] = self.measured(responses)
        return responses

    def part(self, position: int, scaled: Array) -> Any:
        """Only the objective's calls count: COBYQA asks for the limits again at rounded copies."""
        design = np.clip(scaled, self.bounds.lb, self.bounds.ub) * self.sizes
        call = self.problem.call if position else self.analysis
        return self.measured(call(**self.problem.inputs(design)))[position]

    def minimize(self, method: str, **options: Any) -> None:
        kinds = [("ineq", 1), ("eq", 2)]
        used = [(kind, at) for kind, at in kinds if len(self.part(at, self.start))]
        with warnings.catch_warnings(action="ignore"):
            optimize.minimize(
                partial(self.part, 0),
                self.start,
                method=method,
                bounds=self.bounds,
                constraints=[{"type": kind, "fun": partial(self.part, at)} for kind, at in used],
                options=options,
            )

    def best_so_far(self, met: float = _MET) -> Array:
        """After each call; infinite until a design has met the limits."""
        goals = [
            goal if (margins >= -met).all() and (abs(balances) <= met).all() else np.inf
            for goal, margins, balances in self.calls.values()
        ]
        return np.asarray(np.fmin.accumulate(goals))


def _ours(scaled: ScaledByHand) -> str:
    return harness.load(scaled.problem.deck(scaled.analysis)).solve().status


def _slsqp(scaled: ScaledByHand) -> None:
    """With forward differences, at the step that suits the problem's noise."""
    noise = max(scaled.problem.noise, 10.0**-scaled.problem.digits, 1e-12)
    scaled.minimize("SLSQP", eps=2 * noise**0.5, ftol=1e-6, maxiter=200)


SOLVERS: dict[str, Callable[[ScaledByHand], str | None]] = {
    "pycopes": _ours,
    "COBYQA": lambda scaled: scaled.minimize(
        "COBYQA", initial_tr_radius=_FIRST_RADIUS, final_tr_radius=_LAST_RADIUS, maxfev=_MOST_CALLS
    ),
    "COBYLA": lambda scaled: scaled.minimize(
        "COBYLA", rhobeg=_FIRST_RADIUS, tol=_LAST_RADIUS, maxiter=_MOST_CALLS
    ),
    "SLSQP": _slsqp,
}


class CallRecord(NamedTuple):
    #: After each call, the relative distance of the best objective from the optimum.
    gaps: Array
    status: str | None

    @property
    def calls_to_near(self) -> int | None:
        return int(np.argmax(self.gaps <= _NEAR)) + 1 if self.gaps[-1] <= _NEAR else None


def optimum_of(problem: SlowProblem) -> float:
    """By a tight run of SLSQP on the same function without its noise and rounding."""
    scaled = ScaledByHand(dataclasses.replace(problem, digits=17, noise=0.0))
    scaled.minimize("SLSQP", eps=1e-7, ftol=1e-13, maxiter=500)
    return float(scaled.best_so_far(met=1e-8)[-1])


def record(solver: str, problem: SlowProblem, optimum: float) -> CallRecord:
    status = SOLVERS[solver](scaled := ScaledByHand(problem))
    return CallRecord((scaled.best_so_far() - optimum) / abs(optimum), status)
