"""The loaded contact's results and exact slopes, beside differences of the same solver."""

import numpy as np

from analyses.cylindrical.slice_block import contact_results, contact_slopes
from analyses.cylindrical.slices import SlicedPair
from benchmarks.timing import TIME_HEADERS, Table, compared, duration, processor_time, race

_HELICAL = SlicedPair(20, 1.6, 1.3, 0.28, 10, 0.3, 12, 0.3, 5, 12, 900, 800, 1, 4)
_ROUNDS = 51
#: Without its store of recent results.
_solve = contact_results.__wrapped__


def _row(name: str, pair: SlicedPair) -> list[str]:
    found, moved = _solve(*pair), np.array(pair) * (1 + 1e-7 * np.eye(len(pair)))
    values, exact, differenced = race(
        [
            lambda: _solve(*pair),
            lambda: contact_slopes(found, *pair),
            lambda: [_solve(*each) - found for each in moved],
        ],
        _ROUNDS,
        clock=processor_time,
    )
    return [name, duration(values.seconds), *compared(exact, differenced)]


def measure() -> Table:
    spur = _HELICAL._replace(overlap_ratio=0)
    headers = ["Pair", "Results", "Exact slopes", *TIME_HEADERS[1:]]
    return [headers, _row("Spur", spur), _row("Helical", _HELICAL)]
