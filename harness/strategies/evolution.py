"""Storn and Price's differential evolution, from SciPy, with Lampinen's rule for constraints."""

import warnings
from typing import Any

import numpy as np

from harness.core.errors import DeckError
from harness.core.graph.operations import Array
from harness.strategies.interface import NumericProblem, Strategy

#: The population has converged once its objectives differ by this share. The polish does the rest.
_SPREAD = 1e-4
#: Random designs never meet an equality, so it is widened by this share of their usual miss.
_BAND = 0.01
#: SciPy refuses a start that its own scaling rounds to just beyond a bound. So a start is kept
#: inside by this share of the range, and by at least these many of the floats' own steps.
_INSIDE, _FLOAT_STEPS = 1e-9, 4
#: Its default, best1bin, mutates only the best member, and often settles in the first basin.
_SETTINGS = {"strategy": "randtobest1bin", "recombination": 0.9}


class Evolution(Strategy):
    name = "evolution"
    other_options = ("popsize", "mutation", "recombination")
    needs_derivatives = False
    needs_bounds = True
    takes_whole_numbers = True
    is_global = True

    def check(self) -> None:
        options: Any = self.options
        if options.get("popsize", 1) % 1 or options.get("popsize", 1) > 10_000:
            raise DeckError("option 'popsize' counts members. Give a whole number up to 10,000.")
        if options.get("mutation", 1) >= 2:
            raise DeckError("option 'mutation' is too large. Give a number below 2.")
        if options.get("recombination", 1) > 1:
            raise DeckError("option 'recombination' is a probability. Give at most 1.")

    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        from scipy import optimize

        generation = _Generation(problem, 0.0 if self.bare else _BAND)
        settings: dict[str, Any] = {} if self.bare else {**_SETTINGS}
        if self.tolerance or not self.bare:
            settings["tol"] = self.tolerance or max(_SPREAD, problem.noise**0.5)
        settings |= {k: int(v) if k == "popsize" else v for k, v in self.options.items()}
        constraints = optimize.NonlinearConstraint(generation.constraints, -np.inf, 0.0)
        with warnings.catch_warnings(action="ignore"):
            found = optimize.differential_evolution(
                generation.objectives,
                optimize.Bounds(problem.lower, problem.upper),
                constraints=[constraints] if len(problem.equal) else [],
                x0=_start_inside(problem),
                integrality=problem.whole,
                maxiter=iterations,
                rng=problem.seed,
                callback=lambda intermediate_result: problem.iterated(intermediate_result.x),
                polish=False,
                vectorized=True,
                updating="deferred",
                **settings,
            )
        problem.claim(found.success, found.message)
        point: Array = found.x
        return point


def _start_inside(problem: NumericProblem) -> Array:
    lower, upper = problem.lower, problem.upper
    steps = _FLOAT_STEPS * np.spacing(np.maximum(abs(lower), abs(upper)))
    inside = np.maximum(_INSIDE * (upper - lower), steps) * ~problem.whole
    start = np.clip(problem.start, lower + inside, upper - inside)
    return np.where(2 * inside < upper - lower, start, (lower + upper) / 2)


class _Generation:
    """SciPy asks for a generation's constraints, then some of its objectives. It is run once."""

    def __init__(self, problem: NumericProblem, band: float) -> None:
        self._problem, self._band = problem, band
        self._widths: Array | None = None
        self._known: dict[bytes, float] = {}

    def constraints(self, members: Array) -> Array:
        """The members are columns, or there is only one."""
        points, equal = np.atleast_2d(members.T), self._problem.equal
        objectives, constraints = self._problem.batch(points)
        self._known = dict(zip(map(np.ndarray.tobytes, points), objectives.tolist(), strict=True))
        if self._widths is None and len(points) > 1 and np.isfinite(objectives).any():
            self._widths = self._band * np.median(abs(constraints[np.isfinite(objectives)]), axis=0)
        widths = 0.0 if self._widths is None else self._widths
        constraints = np.where(equal, abs(constraints) - widths, constraints)
        return constraints.T if members.ndim > 1 else constraints[0]

    def objectives(self, members: Array) -> Array:
        points = np.atleast_2d(members.T)
        if all(point.tobytes() in self._known for point in points):
            return np.array([self._known[point.tobytes()] for point in points])
        return self._problem.batch(points)[0]
