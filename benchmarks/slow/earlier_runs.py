"""What a table of earlier runs saves if it is right, and what it costs if it is wrong."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import gmean, qmc

import harness
from benchmarks.slow.problems import PROBLEMS, SlowProblem
from benchmarks.timing import Table
from harness.core.formatting import named_elements

_ROWS_EACH = 10
#: For each table: whether it lies near the optimum, and what becomes of a response's column.
TABLES: dict[str, tuple[bool, Callable[[Any], Any]]] = {
    "Right, near the optimum": (True, lambda values: values),
    "Right, over the whole range": (False, lambda values: values),
    "3 % too high, near the optimum": (True, lambda values: 1.03 * values),
    "Shuffled": (False, lambda values: np.random.default_rng(0).permutation(values)),
    "In another unit": (True, lambda values: values / 1000),
}


def table_of(problem: SlowProblem, near: Any, spoiled: Callable[[Any], Any]) -> dict[str, Any]:
    """A Latin hypercube within a quarter of the design `near`, or within 3 times the start."""
    start, lower, upper = problem.columns
    middle, share = (start, 3.0) if near is None else (near, 0.25)
    reach = share * np.where(middle != 0, abs(middle), 1.0)
    lower, upper = np.fmax(lower, middle - reach), np.fmin(upper, middle + reach)
    shares = qmc.LatinHypercube(len(start), rng=0).random(_ROWS_EACH * len(start))
    inputs = [problem.inputs(x) for x in lower + shares * (upper - lower)]
    responses = _columns([problem.call(**each) for each in inputs])
    sound = np.isfinite([*responses.values()]).all(axis=0)
    given = {name: values[sound] for name, values in _columns(inputs).items()}
    stated = {name: spoiled(values[sound]) for name, values in responses.items()}
    return {name: values.tolist() for name, values in (given | stated).items()}


def _columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    flat = [
        {k: v for n, x in row.items() for k, v in named_elements(n, np.array(x).tolist()).items()}
        for row in rows
    ]
    return {name: np.array([row[name] for row in flat]) for name in flat[0]}


def outcomes(problem: SlowProblem) -> list[tuple[float, bool]]:
    """For each table, the calls over those with none, and whether the answer is the same."""
    deck, found = problem.deck(problem.call), []
    plain = harness.load(deck).solve()
    optimum = np.hstack([plain.variables[name] for name in problem.variables])
    for is_near, spoiled in TABLES.values():
        table = table_of(problem, optimum if is_near else None, spoiled)
        guided = harness.load(deck | {"tables": {"runs": table}, "earlier": "runs"}).solve()
        is_close = np.isclose(guided.objective or 0, plain.objective or 0, rtol=1e-3, atol=1e-5)
        is_same = bool(is_close and guided.status == plain.status)
        found.append((guided.evaluations / plain.evaluations, is_same))
    return found


def measure() -> Table:
    small = [problem for problem in PROBLEMS if problem.columns.shape[1] <= 4]
    ratios, same = np.transpose(list(map(outcomes, small)), (2, 1, 0))
    rows = [
        [
            name,
            f"{gmean(own):.2f}",
            f"{own.min():.2f}",
            f"{own.max():.2f}",
            f"{kept.sum():.0f} of {len(kept)}",
        ]
        for name, own, kept in zip(TABLES, ratios, same, strict=True)
    ]
    return [["Table", "Calls, over those with none", "Least", "Most", "Same answer"], *rows]
