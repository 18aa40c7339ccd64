"""The benchmarks by name."""

import pkgutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.timing import Table

#: Each name's function, which gives a table.
BENCHMARKS = {
    "verdicts": "verdicts:measure",
    "boxes": "verdicts:boxes",
    "calls": "slow.tables:engineering",
    "classic-calls": "slow.tables:classics",
    "earlier": "slow.earlier_runs:measure",
    "fronts": "slow.fronts:measure",
    "conflicts": "slow.limits:conflicts",
    "many-variables": "slow.limits:large",
    "arithmetic": "slow.limits:arithmetic",
    "explore": "slow.exploring:measure",
    "fits": "fits:measure",
    "uncertainty": "uncertainty:measure",
    "reliability": "reliability:measure",
    "commands": "commands:measure",
    "solves": "solves:gears",
    "discrete": "discrete:measure",
    "train": "train:measure",
    "centres": "centres:measure",
    "arrays": "arrays:measure",
    "long-arrays": "long_arrays:measure",
    "contact": "contact:measure",
    "beam": "solves:beam",
    "largest": "largest:measure",
    "studies": "studies:measure",
}


def measure(name: str) -> Table:
    """In a new process, so that no benchmark finds another's memory or imports."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_measure_here, name).result()


def _measure_here(name: str) -> Table:
    table: Table = pkgutil.resolve_name(f"benchmarks.{BENCHMARKS[name]}")()
    return table
