"""The calls and the arithmetic of impossible decks and of large ones."""

import statistics
import time
from typing import Any

import numpy as np

import harness
from benchmarks.slow.conflicts import KINDS, impossible_deck
from benchmarks.slow.counting import ScaledByHand
from benchmarks.slow.sizes import SIZED, chain, sagging_beam, shared_loads
from benchmarks.timing import Table

_DECKS_OF_A_KIND = 2
#: The feasible twin of an impossible deck has this share of its limits to spare.
_SPARE = 1e-3
#: Calls are counted at the first number of variables, and time is taken at the second.
_LARGE, _TIMED = 60, 18


def conflicts() -> Table:
    table = [["Kind", "Calls, mean", "Calls, most", "True conflicts", "Twins found feasible"]]
    for first, kind in enumerate(KINDS):
        decks = [impossible_deck(first + at * len(KINDS)) for at in range(_DECKS_OF_A_KIND)]
        named = [[int(name[1:]) for name in harness.load(d.deck).solve().conflict] for d in decks]
        true = sum(bool(own) and d.least_miss(own) > 0 for d, own in zip(decks, named, strict=True))
        twins = [harness.load(deck.eased(_SPARE).deck).solve().status for deck in decks]
        found, calls = (
            sum(s in ("optimal", "feasible") for s in twins),
            [len(d.calls) for d in decks],
        )
        shares = [f"{count} of {len(decks)}" for count in (true, found)]
        table.append([kind.capitalize(), f"{np.mean(calls):.0f}", str(max(calls)), *shares])
    return table


def large() -> Table:
    table = [["Problem", "`auto`", "`slsqp`"]]
    for sized, option in [*((each, "") for each in SIZED), (sagging_beam, ":verdict=slopes")]:
        problem, optimum = sized(_LARGE)
        table.append([problem.name.capitalize() + f", `{option[1:]}`" * bool(option)])
        for strategy in ("auto", "slsqp"):
            result = harness.load(problem.deck(problem.function)).solve(strategy + option)
            remark = f" ({result.status})" * (result.status != "optimal")
            remark += " (off)" * (abs(result.to_dict()["objective"] / optimum - 1) > 1e-4)
            table[-1].append(f"{result.evaluations:,}{remark}")
    return table


def arithmetic() -> Table:
    table = [["Problem", "pycopes, ms", "COBYQA, ms", "Over COBYQA's"]]
    for problem, _ in (sized(_TIMED) for sized in (sagging_beam, shared_loads, chain)):
        ours, theirs = _between_calls(problem, "pycopes"), _between_calls(problem, "COBYQA")
        times = [f"{1000 * seconds:.1f}" for seconds in (ours, theirs)]
        table.append([problem.name.capitalize(), *times, f"{ours / theirs:.2f}"])
    return table


def _between_calls(problem: Any, solver: str) -> float:
    """The mean processor time before each of ten steps that follow the first calls."""
    times, first = list[float](), _TIMED + 1 if solver == "pycopes" else 2 * _TIMED + 1

    class ClockedByHand(ScaledByHand):
        def analysis(self, **inputs: Any) -> Any:
            times.append(time.process_time())
            return super().analysis(**inputs)

    means = []
    for _ in range(3):
        times.clear()
        if solver == "pycopes":
            harness.load(problem.deck(ClockedByHand(problem).analysis)).solve()
        else:
            ClockedByHand(problem).minimize(solver, initial_tr_radius=0.3, maxfev=first + 12)
        means.append((times[first + 10] - times[first]) / 10)
    return statistics.median(means)
