"""Whole teeth and stock pitches, beside pymoo's genetic algorithm."""

import statistics

from benchmarks.pairs import REDUCER, WHOLE_BEVEL, WHOLE_SPUR, Pair
from benchmarks.peers import genetic
from benchmarks.timing import TIME_HEADERS, Table, compared, met, processor_time, race

_SEEDS = range(1, 6)
#: pymoo's default, and one that gives it a better chance on the hardest deck.
_USUAL, _LARGE = 50, 200
#: Objectives within this share of each other are as good.
_AS_GOOD = 1e-6


def _cells(pair: Pair, population: int) -> list[str]:
    pair.check()
    pair.solve()  # does our imports
    sign, seeds, found = pair.statement.sign, iter(_SEEDS), []

    def evolve() -> None:
        found.append(genetic.solve(pair.statement, population, next(seeds)))

    ours, peer = race([pair.solve, evolve], len(_SEEDS), warm=False, clock=processor_time)
    own = pair.rate(ours.outcome.variables)
    theirs = sorted(map(pair.rate, found), key=lambda objective: sign * objective)
    median = statistics.median(theirs)
    as_good = sign * (own / median - 1) <= _AS_GOOD
    objectives = (f"{objective:.7g}" for objective in (own, median, theirs[0]))
    return [str(population), *objectives, met(as_good), *compared(ours, peer)]


def measure() -> Table:
    return [
        ["Deck", "Population", "Ours", "Peer's median", "Peer's best", "As good", *TIME_HEADERS],
        ["Spur, most life", *_cells(WHOLE_SPUR, _USUAL)],
        ["Bevel, most life", *_cells(WHOLE_BEVEL, _USUAL)],
        *(["Two stages, least weight", *_cells(REDUCER, size)] for size in (_USUAL, _LARGE)),
    ]
