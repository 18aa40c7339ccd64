"""One continuous solve in process, beside OpenMDAO: the gear decks and the stepped beam."""

import contextlib
import math
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from benchmarks.pairs import BEVEL, SPUR, Pair, stepped_beam
from benchmarks.peers import mdao
from benchmarks.timing import TIME_HEADERS, Table, compared, met, processor_time, race
from harness.problem.effort import FORMULAS

_HEADERS = ["Our optimum", "Peer's", "Same", *TIME_HEADERS]
#: Optima within this share of each other are the same.
_SAME = 1e-4
#: The rounds for each number of variables.
_BEAMS = {10: 11, 100: 5, 1000: 1}


def _cells(pair: Pair, peers: Sequence[Callable[[], Any]], rounds: int, strategy: str) -> list[str]:
    """Against the fastest of the peer's set-ups."""
    pair.check()
    rivals: list[Callable[[], Any]] = [partial(pair.solve, strategy), *peers]
    ours, *theirs = race(rivals, rounds, warm=rounds > 1, clock=processor_time)
    peer = min(theirs, key=lambda timed: timed.seconds)
    optima = pair.rate(ours.outcome.variables), pair.rate(peer.outcome)
    same = ours.outcome.status == "optimal" and math.isclose(*optima, rel_tol=_SAME)
    return [*(f"{optimum:.8g}" for optimum in optima), met(same), *compared(ours, peer)]


def _by_complex_step(pair: Pair) -> Any:
    return mdao.solve(mdao.ByComplexStep(pair.statement))


def _by_partials(pair: Pair, coloring: bool) -> Any:
    return mdao.solve(mdao.Beam(pair.statement), coloring=coloring)


def gears() -> Table:
    rows = [
        [name, *_cells(pair, [partial(_by_complex_step, pair)], 21, "slsqp")]
        for name, pair in (("Spur life", SPUR), ("Bevel life", BEVEL))
    ]
    return [["Deck", *_HEADERS], *rows]


def beam() -> Table:
    table = [["Variables", *_HEADERS]]
    # OpenMDAO writes each coloring into the current folder.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for variables, rounds in _BEAMS.items():
            pair = stepped_beam(variables)
            # Coloring loses on a small beam and wins on a large one, which is slow to run twice.
            colorings = (True, False) if rounds > 1 else (True,)
            peers = [partial(_by_partials, pair, coloring) for coloring in colorings]
            table.append(
                [
                    f"{variables:,}",
                    *_cells(
                        pair, peers, rounds, "slsqp" if variables < FORMULAS.large else "ipopt"
                    ),
                ]
            )
    return table
