"""What a table of earlier runs saves if it is right, and what it costs if it is wrong.

python -m benchmarks.slow.earlier_runs [STRATEGY]
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import gmean, qmc

import harness
from benchmarks.slow.problems import PROBLEMS, SlowProblem
from harness.core.formatting import named_elements

_ROWS_EACH = 10
#: What becomes of a response's column.
TABLES: dict[str, Callable[[Any], Any]] = {
    "right": lambda values: values,
    "3 % off": lambda values: 1.03 * values,
    "shuffled": lambda values: np.random.default_rng(0).permutation(values),
    "other unit": lambda values: values / 1000,
}


def table_of(problem: SlowProblem, spoiled: Callable[[Any], Any]) -> dict[str, list[float]]:
    """A Latin hypercube within the bounds, and within a factor of 4 of the start."""
    start, lower, upper = problem.columns
    reach = 3 * np.where(start != 0, abs(start), 1.0)
    lower, upper = np.fmax(lower, start - reach), np.fmin(upper, start + reach)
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


def main(strategy: str = "auto") -> None:
    print(f"| Problem | No table | {' | '.join(TABLES)} |")
    ratios, changed = [], 0
    for problem in (each for each in PROBLEMS if each.columns.shape[1] <= 10):
        deck = problem.deck(problem.call)
        plain = harness.load(deck).solve(strategy)
        guided = [
            harness.load(deck | {"tables": {"runs": table}, "earlier": "runs"}).solve(strategy)
            for table in (table_of(problem, spoiled) for spoiled in TABLES.values())
        ]
        ratios.append([each.evaluations / plain.evaluations for each in guided])
        tolerance = max(1e-3, 3 * (plain.accuracy or 0))
        same = [
            each.status == plain.status
            and np.isclose(each.objective or 0, plain.objective or 0, rtol=tolerance, atol=1e-5)
            for each in guided
        ]
        changed += same.count(False)
        cells = [
            f"{each.evaluations}{'' if ok else ' *'}" for each, ok in zip(guided, same, strict=True)
        ]
        print(f"| {problem.name} | {plain.evaluations} | {' | '.join(cells)} |", flush=True)
    print(f"| Geometric mean | 1 | {' | '.join(f'{each:.2f}' for each in gmean(ratios))} |")
    print(f"{changed} answers changed (*).")


if __name__ == "__main__":
    main(*sys.argv[1:])
