"""A reducer on fixed centres, searched by its stages, at its own size and at ten times that."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import yaml

import harness
from benchmarks.timing import Table, duration, met

_DECK = Path(__file__).parent / "models" / "fixed-centres.yaml"
#: More modules and wider ranges of teeth, for ten times the combinations.
_WIDER = {
    "stage1.module": {"choices": [1.25, 1.5, 1.75, 2, 2.25, 2.5]},
    "stage1.pinion.teeth": {"min": 15, "max": 36, "integer": True},
    "stage1.gear.teeth": {"min": 40, "max": 99, "integer": True},
    "stage2.module": {"choices": [1.75, 2, 2.25, 2.5, 3, 3.5]},
    "stage2.pinion.teeth": {"min": 15, "max": 36, "integer": True},
    "stage2.gear.teeth": {"min": 45, "max": 110, "integer": True},
}


def _cells(is_wider: bool) -> list[str]:
    deck = yaml.safe_load(_DECK.read_text("utf-8"))
    deck["variables"] |= _WIDER if is_wider else {}
    started = time.process_time()
    result = harness.load(deck).solve()
    seconds = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert result.search
    found = [f"{result.search.combinations:,}", f"{result.objective:.6g}"]
    return [*found, met(result.status == "optimal"), duration(seconds), f"{megabytes:.0f} MB"]


def measure() -> Table:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as process:
        rows = list(process.map(_cells, (False, True)))
    return [["Combinations", "Weight, kg", "Complete", "Time", "Peak memory"], *rows]
