"""Fronts of slow analyses beside pymoo's NSGA-II and Optuna: the table and the data profiles."""

import warnings
from bisect import bisect_left
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import harness
from benchmarks.page import PAGE
from benchmarks.slow.trade_offs import BRACKET, TRADE_OFFS, TradeOff, front_of
from benchmarks.timing import Table
from harness.core.graph.operations import Array

_PROBLEMS = [*TRADE_OFFS, BRACKET]
_SEEDS, _BUDGET, _POINTS = range(2), 150, 15
#: For the share that the calls reach, pycopes is asked for these many points.
_MANY_POINTS = 100
_POPULATION, _PEERS_BUDGET = 20, {"NSGA-II": 1000, "Optuna": 200}
#: A run has solved its problem once its calls hold this share of the exact hypervolume.
_SOLVED = 0.9
#: What a peer is told of a call that fails.
_BAD = 1e6


def _told(problem: TradeOff, calls: list[Array], x: Any) -> tuple[Array, Array]:
    """The objectives and the constraints, with each stock size at the nearest choice."""
    stock = {at: min(sizes, key=lambda s: abs(s - x[at])) for at, sizes in problem.choices.items()}
    calls.append(found := problem.call(*(stock.get(at, v) for at, v in enumerate(x))))
    found = np.append(found, -1.0) if np.isfinite(found).all() else np.full(len(found) + 1, _BAD)
    return found[: problem.objectives], found[problem.objectives :]


def _nsga2(problem: TradeOff, calls: list[Array], seed: int) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    class Posed(ElementwiseProblem):  # type: ignore[misc]
        def _evaluate(self, x: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"], out["G"] = _told(problem, calls, x)

    low, high = np.transpose(problem.bounds)
    limits = len(_told(problem, [], (low + high) / 2)[1])
    posed = Posed(n_var=len(low), n_obj=problem.objectives, n_ieq_constr=limits, xl=low, xu=high)
    minimize(
        posed,
        NSGA2(_POPULATION),
        ("n_eval", _PEERS_BUDGET["NSGA-II"]),
        seed=seed,
        copy_algorithm=False,
    )


def _optuna(problem: TradeOff, calls: list[Array], seed: int) -> None:
    import optuna

    def objectives(trial: Any) -> list[float]:
        x = [trial.suggest_float(str(at), *ends) for at, ends in enumerate(problem.bounds)]
        goals, limits = _told(problem, calls, x)
        trial.set_user_attr("limits", limits.tolist())
        return list(goals.tolist())

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        sampler = optuna.samplers.TPESampler(
            seed=seed, constraints_func=lambda trial: trial.user_attrs["limits"]
        )
        study = optuna.create_study(directions=["minimize"] * problem.objectives, sampler=sampler)
        study.optimize(objectives, _PEERS_BUDGET["Optuna"])


def _traced(
    problem: TradeOff, calls: list[Array], seed: int, points: int, budget: int | None
) -> Any:
    deck = problem.deck(calls) | {"seed": seed}
    return harness.load(deck).pareto(points, budget={"evaluations": budget} if budget else None)


_SOLVERS: dict[str, Callable[[TradeOff, list[Array], int], Any]] = {
    "pycopes": partial(_traced, points=_MANY_POINTS, budget=_BUDGET),
    "NSGA-II": _nsga2,
    "Optuna": _optuna,
}


def _reached(problem: TradeOff, solver: str, seed: int) -> tuple[float, float]:
    """The share of the hypervolume within the budget, and the calls that solved the problem."""
    _SOLVERS[solver](problem, calls := list[Array](), seed)

    def share(count: int) -> float:
        return problem.share(front_of(problem.feasible_goals(np.array(calls[:count]))))

    needed = 1 + bisect_left(range(1, len(calls) + 1), _SOLVED, key=share)
    return share(_BUDGET), needed if needed <= len(calls) else np.inf


def _row(position: int) -> tuple[list[float], Array]:
    """Our own figures, and each solver's two for each seed."""
    problem, calls = _PROBLEMS[position], list[Array]()
    whole = _traced(problem, calls, 0, _POINTS, None)
    fronts = [_traced(problem, [], seed, _POINTS, _BUDGET) for seed in _SEEDS]
    shares = [problem.share(np.array([[*p.objectives.values()] for p in f.points])) for f in fronts]
    judged = sum(point.status == "optimal" for point in whole.points)
    runs = np.array([[_reached(problem, solver, seed) for seed in _SEEDS] for solver in _SOLVERS])
    return [len(calls), judged, float(np.mean(shares)), min(shares)], runs


def measure() -> Table:
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        rows = list(pool.map(_row, range(len(_PROBLEMS))))
    _plot(np.concatenate([runs[..., 1] for _, runs in rows], axis=1))
    table = [["Problem", "Variables", "15 points: calls; verdicts", "In 150 calls", *_SOLVERS]]
    for problem, ((calls, judged, mean, least), runs) in zip(_PROBLEMS, rows, strict=True):
        means = np.mean(runs, axis=1)
        cells = [f"{share:.3f}; {needed:.0f}".replace("inf", "never") for share, needed in means]
        own = f"{calls}; {judged}", f"{mean:.3f}; {least:.3f}"
        name = problem.name[0].upper() + problem.name[1:]
        table.append([name, str(len(problem.bounds)), *own, *cells])
    return table


def _plot(needed: Array) -> None:
    from matplotlib.figure import Figure

    figure, calls = Figure(figsize=(7, 3.6), layout="constrained"), np.arange(1, 1001)
    axes = figure.subplots()
    for solver, row in zip(_SOLVERS, needed, strict=True):
        given = calls[: _PEERS_BUDGET.get(solver, _BUDGET)]
        solved = 100 * (row[:, None] <= given).mean(axis=0)
        axes.semilogx(given, solved, label=solver, lw=2.5 if solver == "pycopes" else 1.3)
    label = f"Runs that hold {_SOLVED:g} of the hypervolume, %"
    axes.set(xlabel="Calls", ylabel=label, xlim=(5, 1000), ylim=(0, 102))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(PAGE.with_name("fronts.png"), dpi=110)
