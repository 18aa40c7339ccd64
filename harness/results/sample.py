"""What `copes sample` finds: designs spread over the bounds, and which variables matter."""

from dataclasses import dataclass, field
from typing import Literal

from harness.results.run import Value


@dataclass(frozen=True)
class SamplePoint:
    """One design. Names are spelled as in the deck."""

    variables: dict[str, Value]
    #: A vector gives one for each element. None where it cannot be computed.
    responses: dict[str, float | None]
    #: `done` in a deck without limits.
    status: Literal["feasible", "infeasible", "failed", "done"]
    #: The constraints that it misses.
    violated: list[str]


@dataclass(frozen=True, repr=False)
class Sample:
    """Designs spread evenly over the variables' ranges, and the effects that they show."""

    title: str
    message: str
    #: Those that were evaluated, in the order of the Sobol sequence.
    points: list[SamplePoint]
    #: By response and then by variable, each element of a vector apart: the total Sobol index.
    #: That is the share of the response's variance in which the variable has a part.
    effects: dict[str, dict[str, float]]
    #: By response: the root mean square of its leave-one-out errors, over its standard deviation.
    #: It is zero where no surrogate was needed.
    surrogate_error: dict[str, float]
    #: The responses whose effects cannot be trusted, each with the reason.
    untrusted: dict[str, str]
    #: Of the variables and the responses that have one.
    units: dict[str, str]
    first_failure: str | None = None
    warnings: list[str] = field(default_factory=list)
    evaluations: int = 0
    seconds: float = 0.0
    stopped_by: str | None = None

    def __repr__(self) -> str:
        return f"<Sample of {len(self.points)} points>"

    @property
    def reached(self) -> bool:
        """Whether it ran to its end, and some point could be computed."""
        return not self.stopped_by and any(point.status != "failed" for point in self.points)
