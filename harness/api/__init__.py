"""The Python interface, on which the commands are built. Its names come from `harness` itself."""

from harness.api.comparing import compare
from harness.api.loading import Draft, load
from harness.api.problem import Problem
from harness.api.results import Comparison, Front, OptimizedSweep, Result, Sweep
from harness.api.running import open_workers

__all__ = [
    "Comparison",
    "Draft",
    "Front",
    "OptimizedSweep",
    "Problem",
    "Result",
    "Sweep",
    "compare",
    "load",
    "open_workers",
]
