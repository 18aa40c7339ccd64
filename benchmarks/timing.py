"""Timing rivals in turn, and the cells that compare them."""

import gc
import resource
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

#: The headers, then the rows.
Table: TypeAlias = list[list[str]]

TIME_HEADERS = ["Our time", "Peer's time", "Ratio"]


class Timed(NamedTuple):
    #: The median.
    seconds: float
    #: What the last run gave.
    outcome: Any


def processor_time() -> float:
    """Of this process and of those that it has waited for. Other load changes it little."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def race(
    rivals: Sequence[Callable[[], Any]],
    rounds: int,
    *,
    warm: bool = True,
    clock: Callable[[], float] = time.perf_counter,
) -> list[Timed]:
    """Rivals take turns, so that a change in the machine's load falls on all of them alike.

    With `warm`, a first round that is not timed does the imports and fills the disk's cache.
    """
    times: list[list[float]] = [[] for _ in rivals]
    outcomes: list[Any] = [None for _ in rivals]
    for _ in range(warm + rounds):
        for at, rival in enumerate(rivals):
            gc.collect()  # so that none pays for another's garbage
            started = clock()
            outcomes[at] = rival()
            times[at].append(clock() - started)
    medians = [statistics.median(each[warm:]) for each in times]
    return list(map(Timed, medians, outcomes))


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def met(reached: bool) -> str:
    return "yes" if reached else "**no**"


def ratio(ours: float, peer: float) -> str:
    return f"{ours / peer:#.3g}"


def compared(ours: Timed, peer: Timed) -> list[str]:
    """The cells under TIME_HEADERS."""
    return [duration(ours.seconds), duration(peer.seconds), ratio(ours.seconds, peer.seconds)]
