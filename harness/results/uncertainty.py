"""What a deck with `uncertain` adds to a result. docs/uncertainty.md describes each field."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class UncertainInput:
    """One number that scatters, at the design."""

    name: str
    distribution: str
    mean: float | None
    sd: float | None
    tolerance: float | None
    unit: str
    #: How much better the objective would be with a tenth less of this scatter, to first order.
    worth: float | None = None


@dataclass(frozen=True)
class Histogram:
    constraint: str
    #: Of an array, the element that is nearest to failing.
    element: str
    #: Whether it is of the margin and not of the value, because the limit scatters too.
    of_margin: bool
    unit: str
    edges: list[float]
    #: The share of all outcomes that falls between two edges.
    shares: list[float]
    min: float | None
    max: float | None


@dataclass(frozen=True)
class Uncertainty:
    inputs: list[UncertainInput]
    histograms: list[Histogram]
    #: The points of the samples behind the reliabilities.
    samples: int
    yield_target: float | None = None
    #: The optimum of the limits at the means, and how much worse the reliable one is.
    nominal_objective: float | None = None
    cost: float | None = None
    #: For a function or a program, the calls that its surrogate was fitted to.
    surrogate_calls: int | None = None
    #: What a reader should know of these figures, in sentences.
    notes: list[str] = field(default_factory=list)
