"""Design optimization from a YAML deck. See `load`."""

import importlib
from typing import TYPE_CHECKING, Any

from harness.core.errors import DeckError, EvaluationError

if TYPE_CHECKING:
    from harness import maths
    from harness.api.comparing import compare
    from harness.api.loading import load
    from harness.api.problem import Problem
    from harness.api.results import Comparison, Front, OptimizedSweep, Result, Sample, Sweep
    from harness.api.running import open_workers
    from harness.maths import Number
    from harness.models.registry.declarations import (
        Analysis,
        Input,
        Option,
        Part,
        PartList,
        assumption,
        check,
        figure,
        limit,
        outlines,
        response,
        sheet,
    )
    from harness.results.run import ProgressReport
    from harness.results.snapshot import Snapshot
    from harness.strategies.interface import FAILED, NumericProblem, StalledError, Strategy

__all__ = [
    "FAILED",
    "Analysis",
    "Comparison",
    "DeckError",
    "EvaluationError",
    "Front",
    "Input",
    "Number",
    "NumericProblem",
    "OptimizedSweep",
    "Option",
    "Part",
    "PartList",
    "Problem",
    "ProgressReport",
    "Result",
    "Sample",
    "Snapshot",
    "StalledError",
    "Strategy",
    "Sweep",
    "assumption",
    "check",
    "compare",
    "figure",
    "limit",
    "load",
    "maths",
    "open_workers",
    "outlines",
    "response",
    "sheet",
]

_HOMES = {
    **{"compare": "api.comparing", "load": "api.loading"},
    **{"Problem": "api.problem", "open_workers": "api.running"},
    **dict.fromkeys(("Comparison", "Front", "OptimizedSweep", "Result", "Sweep"), "api.results"),
    **dict.fromkeys(
        ("FAILED", "NumericProblem", "StalledError", "Strategy"), "strategies.interface"
    ),
    "Sample": "api.results",
    **{"Number": "maths", "ProgressReport": "results.run", "Snapshot": "results.snapshot"},
}


def __dir__() -> list[str]:
    return list(__all__)


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `copes --help` does not wait for NumPy.
    if name == "maths":
        return importlib.import_module("harness.maths")
    if name not in __all__:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    home = _HOMES.get(name, "models.registry.declarations")
    return getattr(importlib.import_module(f"harness.{home}"), name)
