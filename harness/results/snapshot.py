"""What `copes analyze` finds: a deck at its start."""

from dataclasses import dataclass, field
from typing import Any

from harness.results.run import OF_SCATTER, YIELD_KEY, LimitState, Value, plain
from harness.results.uncertainty import Uncertainty


@dataclass(frozen=True)
class Snapshot:
    """What `Problem.snapshot` returns. docs/results.md describes each field."""

    format: int
    title: str
    variables: dict[str, Value]
    objectives: dict[str, Value]
    responses: dict[str, Value]
    constraints: list[LimitState]
    warnings: list[str]
    #: Why quantities could not be computed for this design.
    failures: list[str]
    #: For each quantity that does not apply or lacks an input, the reason.
    unavailable: dict[str, str]
    defaults: dict[str, Value]
    units: dict[str, str]
    assumptions: list[str]
    #: The names that the deck sets.
    inputs: list[str]
    #: As in a run's result.
    yield_: float | None = field(default=None, metadata=YIELD_KEY)
    yield_error: float | None = field(default=None, metadata=OF_SCATTER)
    uncertainty: Uncertainty | None = field(default=None, metadata=OF_SCATTER)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `copes analyze`, as plain Python values."""
        return dict(plain(self))
