"""Fits to made-up readings, beside SciPy's `least_squares`: what each solves, in how many calls."""

import statistics
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

import harness
from benchmarks.timing import Table

_FITS = 60
#: A fit is solved within this share of the least sum of squares, or within its stated accuracy.
_SOLVED = 1e-4
#: Each model, with typical values of its parameters and the range of x.
_MODELS = [
    ("a * exp(-b * x) + c", (80, 0.3, 20), (0, 15)),
    ("a * exp(-b * x) + c * exp(-d * x)", (5, 3, 2, 0.4), (0, 8)),
    ("a * x / (b + x)", (200, 0.05), (0.01, 1)),
    ("a / (1 + exp((b - x) / c))", (30, 12, 2), (0, 25)),
    ("a * exp(-((x - b) / c)**2) + d", (9, 5, 1.5, 2), (0, 10)),
    ("a * (b + x)**(-c)", (900, 20, 1.2), (5, 25)),
    ("a * exp(b / (x + c))", (0.02, 900, 120), (20, 120)),
    ("(a + b * x) / (1 + c * x + d * x**2)", (1, 4, 0.5, 0.3), (0, 8)),
    ("a + b * x**c", (250, 600, 0.3), (0.002, 0.2)),
    ("a * exp(-b * x) * cos(c * x + d)", (3, 0.4, 1, 0.6), (0, 6)),
]


class PlantedFit:
    """Parameters within 30 % of the typical ones, in units up to a million times off, and noise of
    0.01 % to 1 %. The start is up to three times too large or too small."""

    def __init__(self, seed: int) -> None:
        random = np.random.default_rng(seed)
        text, typical, ends = _MODELS[seed % len(_MODELS)]
        self.names = list("abcd"[: len(typical)])
        self.units = 10.0 ** random.integers(-6, 7, len(typical))
        self.true = typical * random.uniform(0.7, 1.3, len(typical)) * self.units
        self.start = self.true * 3 ** random.uniform(-1, 1, len(typical))
        self.x = np.linspace(ends[0], ends[1], random.integers(15, 41))
        self.text, self._code = text, compile(text, "model", "eval")
        exact = self.model(self.true)
        scatter = 10 ** random.uniform(-4, -2) * np.ptp(exact)
        self.readings = exact + scatter * random.standard_normal(len(exact))

    def model(self, values: Any, figures: int = 0) -> Any:
        """With `figures`, as a program prints it."""
        names = dict(zip(self.names, np.divide(values, self.units), strict=True))
        with np.errstate(all="ignore"):
            found = eval(self._code, {"exp": np.exp, "cos": np.cos, "x": self.x}, names)
        return np.array([float(f"{each:.{figures}g}") for each in found]) if figures else found

    def sum_of_squares(self, values: Any) -> float:
        return float(np.sum((self.model(values) - self.readings) ** 2))

    @cached_property
    def least(self) -> float:
        return self.least_from(self.true)

    @np.errstate(all="ignore")
    def least_from(self, values: Any) -> float:
        """By SciPy at its tightest, with central differences, in the typical units."""
        found = least_squares(
            lambda own: self.model(own * self.units) - self.readings,
            *(np.divide(values, self.units), "3-point"),
            **dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15),
            x_scale="jac",
            max_nfev=500,
        )
        return float(2 * found.cost)

    def deck(self, *, as_function: bool, figures: int = 0) -> dict[str, Any]:
        if as_function:
            return {
                "analysis": lambda p: {"model": self.model(p, figures)},
                "variables": {"p": {"start": self.start}},
                "fit": {"model": {"to": self.readings}},
            }
        return {
            "inputs": {"x": self.x},
            "variables": {"p": {"start": self.start}},
            "define": {n: f"p[{at}] / {self.units[at]}" for at, n in enumerate(self.names)},
            "fit": {self.text: {"to": self.readings}},
        }


class Outcome(NamedTuple):
    solved: bool
    #: Success was claimed where a descent from the answer gains more than was allowed.
    false: bool
    calls: int


def _judged(fit: PlantedFit, end: Any, claimed: bool, accuracy: float, calls: int) -> Outcome:
    reached = fit.sum_of_squares(end) * (1 - max(_SOLVED, accuracy))
    solved = claimed and reached <= fit.least
    return Outcome(solved, claimed and not solved and reached > fit.least_from(end), calls)


def ours(fit: PlantedFit, *, as_function: bool, figures: int = 0) -> Outcome:
    result = harness.load(fit.deck(as_function=as_function, figures=figures)).solve()
    is_optimal, accuracy = result.status == "optimal", result.accuracy or 0.0
    return _judged(fit, result.variables["p"], is_optimal, accuracy, result.evaluations)


def scipy(fit: PlantedFit, figures: int = 0, **options: Any) -> Outcome:
    calls = 0

    def misses(values: Any) -> Any:
        nonlocal calls
        calls += 1
        return fit.model(values, figures) - fit.readings

    try:
        with np.errstate(all="ignore"):
            found = least_squares(misses, fit.start, **options)
    except (ValueError, np.linalg.LinAlgError):  # a value that is not finite
        return Outcome(False, False, calls)
    return _judged(fit, found.x, found.success, 0.0, calls)


def measure() -> Table:
    solvers: dict[str, Callable[[PlantedFit], Outcome]] = {
        "`auto`, formulas": lambda fit: ours(fit, as_function=False),
        "`auto`, a function": lambda fit: ours(fit, as_function=True),
        "`least_squares`, its defaults": scipy,
        "`least_squares`, scaled": lambda fit: scipy(fit, x_scale="jac", diff_step=1e-7),
        "`auto`, 6 figures": lambda fit: ours(fit, as_function=True, figures=6),
        "`least_squares`, scaled, 6 figures": lambda f: scipy(f, 6, x_scale="jac", diff_step=1e-3),
    }
    table = [["Solver", "Fits", "Solved", "False claims", "Median calls", "All calls"]]
    fits = list(map(PlantedFit, range(_FITS)))
    for name, solver in solvers.items():
        solved, false, calls = zip(*map(solver, fits), strict=True)
        work = [f"{statistics.median(calls):,.0f}", f"{sum(calls):,}"]
        counts = [str(_FITS), str(sum(solved)), str(sum(false))]
        table.append([name, *counts, *(["", ""] if "formulas" in name else work)])
    return table
