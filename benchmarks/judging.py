"""One test of every solver's point, in the published units. It takes no solver's word."""

from enum import Enum

import numpy as np

import harness
from benchmarks.classics import Case
from benchmarks.peers.bare import Functions, by_scipy
from harness.core.graph.operations import Array

#: A limit may be passed by this share of it, or by this much where it is under 1.
_MET = 1e-4
#: An objective may miss the optimum by this share of it, and one of zero by _NEAR_ZERO.
_NEAR, _NEAR_ZERO = 1e-3, 1e-4
#: The share by which a point is moved, to see whether a descent comes back to it.
_NUDGE = 1e-3
_NUDGES = 4


class Grade(Enum):
    SOLVED = "the known optimum"
    LOCAL = "another local optimum"
    WRONG = "no optimum"


def grade(case: Case, variables: dict[str, float]) -> Grade:
    """`variables` are those of the case's rescaled deck."""
    problem = harness.load(case.original)
    functions = Functions(problem)
    published = case.published_units(variables)
    x = np.array([published[name] for name in functions.names])
    if not np.isfinite(x).all() or not _is_feasible(case, problem, published):
        return Grade.WRONG
    if _is_near(functions.objective(x), case.optimum):
        return Grade.SOLVED
    return Grade.LOCAL if _attracts(functions, x) else Grade.WRONG


def _is_near(objective: float, optimum: float) -> bool:
    return abs(objective - optimum) <= (_NEAR * abs(optimum) or _NEAR_ZERO)


def _is_feasible(case: Case, problem: harness.Problem, design: dict[str, float]) -> bool:
    values = problem.analyze(design)
    limited = case.original["variables"] | case.original.get("constraints", {})
    for expression, entry in limited.items():
        for kind in entry.keys() & {"min", "max", "equals"}:
            value, limit = values.get(expression, np.nan), values.get(entry[kind], np.nan)
            excess = {"min": limit - value, "max": value - limit}.get(kind, abs(value - limit))
            if not excess <= _MET * max(1, abs(limit)):
                return False
    return True


def _attracts(functions: Functions, x: Array) -> bool:
    """Whether tight descents from around the point all end at it, as from a saddle they do not."""
    generator, reach = np.random.default_rng(0), _NUDGE * np.maximum(abs(x), 1)
    for step in reach * generator.uniform(-1, 1, (_NUDGES, len(x))):
        start = np.clip(x + step, functions.lower, functions.upper)
        end, _ = by_scipy("SLSQP", functions, start, ftol=1e-12, maxiter=1000)
        if not _is_near(functions.objective(x), functions.objective(end)):
            return False
    return True
