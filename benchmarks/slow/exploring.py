"""`strategy: explore` beside Optuna and SciPy's DIRECT: the table and the data profiles."""

import contextlib
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from scipy import optimize

import harness
from benchmarks.page import PAGE
from benchmarks.slow.structures import Responses
from benchmarks.slow.wells import FAMILIES, WellProblem, bracket
from benchmarks.timing import Table
from harness.core.graph.operations import Array

_PROBLEMS = {**FAMILIES, "Bracket, by CalculiX": bracket}
_SEEDS, _CALLS_EACH = range(7), 60
#: DIRECT takes no constraints. To miss a limit by all of itself costs this many optima.
_PENALTY = 10


class CountedWells:
    def __init__(self, problem: WellProblem) -> None:
        self.problem, self.budget = problem, _CALLS_EACH * len(problem.lower)
        self.calls: dict[bytes, Array] = {}

    def call(self, x: Array) -> Responses:
        self.calls[x.tobytes()] = x
        return self.problem.call(x)

    def told(self, x: Any) -> tuple[float, Array]:
        """For a peer: with the nearest stock sizes, and by how much each limit is passed."""
        design = np.array(x, float)
        for at, sizes in self.problem.stock.items():
            design[at] = sizes[int(abs(sizes - design[at]).argmin())]
        with contextlib.suppress(ArithmeticError):
            found = self.call(design)
            return float(found["f"]), np.ravel(found.get("g", 0.0)) - 1
        return np.nan, np.zeros(1)

    def calls_to_near(self) -> float:
        designs = np.array(list(self.calls.values())[: self.budget])
        near = self.problem.is_near(self.problem.goals(designs))
        return 1.0 + near.argmax() if near.any() else np.inf


def _ours(counted: CountedWells, seed: int) -> bool:
    problem = harness.load(counted.problem.deck(counted.call, seed))
    return problem.solve("explore", budget={"evaluations": counted.budget}).status == "optimal"


def _optuna(counted: CountedWells, seed: int) -> None:
    import optuna

    bounds = np.c_[counted.problem.lower, counted.problem.upper].tolist()

    def objective(trial: Any) -> float:
        goal, over = counted.told([trial.suggest_float(str(n), *e) for n, e in enumerate(bounds)])
        trial.set_user_attr("over", over.tolist())
        if counted.calls_to_near() < np.inf:
            trial.study.stop()
        return goal

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        sampler = optuna.samplers.TPESampler(
            seed=seed, multivariate=True, constraints_func=lambda trial: trial.user_attrs["over"]
        )
        optuna.create_study(sampler=sampler).optimize(objective, counted.budget)


def _direct(counted: CountedWells, _: int) -> None:
    problem = counted.problem

    def penalized(x: Array) -> float:
        goal, over = counted.told(x)
        return float(goal + _PENALTY * abs(problem.optimum) * over.clip(min=0).sum())

    bounds = optimize.Bounds(problem.lower, problem.upper)
    optimize.direct(penalized, bounds, maxfun=counted.budget, len_tol=0, vol_tol=0)


_SOLVERS: dict[str, Callable[[CountedWells, int], bool | None]] = {
    "pycopes": _ours,
    "Optuna": _optuna,
    "DIRECT": _direct,
}


def run_of(name: str, seed: int) -> list[float]:
    """The variables, whether ours ended `optimal`, and each solver's calls to the best well."""
    problem = _PROBLEMS[name](seed)
    counts = [CountedWells(problem) for _ in _SOLVERS]
    ends = [solve(each, seed) for solve, each in zip(_SOLVERS.values(), counts, strict=True)]
    return [len(problem.lower), bool(ends[0]), *(each.calls_to_near() for each in counts)]


def _runs_of(name: str) -> Array:
    return np.array([run_of(name, seed) for seed in _SEEDS])


def measure() -> Table:
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        return tabulated(dict(zip(_PROBLEMS, pool.map(_runs_of, _PROBLEMS), strict=True)))


def tabulated(runs: dict[str, Array]) -> Table:
    _plot(every := np.vstack(list(runs.values())))
    table = [["Problem", "Variables", *_SOLVERS, "Ours `optimal`"]]
    for name, own in runs.items():
        cells = [f"{np.isfinite(c).sum()}; {np.median(c):.0f}" for c in own[:, 2:].T]
        cells = [cell.replace("inf", "never") for cell in cells]
        table.append([name, f"{own[0, 0]:.0f}", *cells, f"{own[:, 1].sum():.0f}"])
    totals = [*np.isfinite(every[:, 2:]).sum(axis=0), every[:, 1].sum()]
    return [*table, [f"**All {len(every)} runs**", "", *(f"{total:.0f}" for total in totals)]]


def _plot(runs: Array) -> None:
    from matplotlib.figure import Figure

    figure, each = Figure(figsize=(7, 3.6), layout="constrained"), np.linspace(0, _CALLS_EACH, 361)
    axes = figure.subplots()
    for solver, calls in zip(_SOLVERS, runs[:, 2:].T, strict=True):
        solved = 100 * ((calls / runs[:, 0])[:, None] <= each).mean(axis=0)
        axes.plot(each, solved, label=solver, lw=2.5 if solver == "pycopes" else 1.3)
    axes.set(xlabel="Calls for each variable", ylabel="Runs within 1 % of the optimum, %")
    axes.set(xlim=(0, _CALLS_EACH), ylim=(0, 102))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(PAGE.with_name("explore.png"), dpi=110)
