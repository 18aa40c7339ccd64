"""What `copes pareto` finds: designs that no other beats in every objective."""

from dataclasses import dataclass, field
from typing import Literal

from harness.results.run import Status, Value


@dataclass(frozen=True)
class Goal:
    name: str
    unit: str
    sense: Literal["minimize", "maximize"]


@dataclass(frozen=True)
class FrontPoint:
    """A feasible design. Names are spelled as in the deck."""

    objectives: dict[str, float]
    variables: dict[str, Value]
    #: `optimal` if it was shown that no design nearby beats it, else `feasible`.
    status: Status
    #: The constraints that it rests on.
    active: list[str]
    warnings: list[str]


@dataclass(frozen=True, repr=False)
class Front:
    """Designs that no other beats in every objective."""

    title: str
    #: `optimal` if every point is. With no points, the status of the run that found none.
    status: Status
    message: str
    objectives: list[Goal]
    #: From the best value of the first objective to its worst.
    points: list[FrontPoint]
    #: Of the variables and the objectives that have one.
    units: dict[str, str]
    warnings: list[str] = field(default_factory=list)
    evaluations: int = 0
    seconds: float = 0.0
    stopped_by: str | None = None

    def __repr__(self) -> str:
        return f"<Front {self.status}: {len(self.points)} points>"

    @property
    def reached(self) -> bool:
        """Whether it ran to its end, and found a design."""
        return bool(self.points) and not self.stopped_by
