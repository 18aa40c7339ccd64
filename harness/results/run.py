"""What a solve returns. Every number is in the deck's units, which are SI in an si deck."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from harness.results.uncertainty import Uncertainty

FORMAT = 1

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "failed"]
#: A number or a word, lists of them for an array, or None where there is none.
Value: TypeAlias = Any


#: Marks a field that only a deck with `uncertain` fills. The JSON has it only then, by its `key`.
OF_SCATTER, YIELD_KEY = {"key": ""}, {"key": "yield"}


@dataclass(frozen=True)
class ProgressReport:
    """What a `callback` is told while the work goes on."""

    #: What is being done, in a few words.
    stage: str
    #: The work so far. A study on formulas counts every evaluation only under a budget of them.
    evaluations: int
    seconds: float
    #: In a run, the objective of the best design so far, and its worst relative miss of a limit.
    objective: float | None = None
    violation: float | None = None
    #: In a study, how many cases of this stage are finished, and how many it has.
    done: int | None = None
    total: int | None = None


class _Entry:
    def __getitem__(self, key: str) -> Any:
        """So that an entry reads the same here and in the JSON."""
        return vars(self)[key]


@dataclass(frozen=True)
class LimitState(_Entry):
    """A constraint with its limits, or a variable with its bounds."""

    name: str
    value: Value
    min: Value
    max: Value
    equals: Value
    unit: str
    state: Literal["inactive", "active", "violated"]
    #: The limit that the value is nearest to, or past: min, max or equals.
    side: str | None
    #: How far inside that limit the value is; for a vector, its worst element.
    margin: float | None
    #: The change of the objective per unit rise of that limit; None if unknown or it cannot rise.
    sensitivity: float | None
    #: The same slope, taken as the limit falls. It differs only where `one_sided`.
    sensitivity_down: float | None
    one_sided: bool = False
    #: For a vector that is held at both its min and its max, the same for the other of the two.
    other_side: "LimitState | None" = None
    #: For an array, the name of that worst element, such as stress[1, 0].
    element: str | None = None
    #: For a limit that the analysis imposes, what it is for.
    imposed: str | None = None
    #: For a noisy or rounded code, how far off either slope may be.
    sensitivity_error: float | None = None
    #: The chance that it holds, and half the width of the 95 % interval of that.
    reliability: float | None = field(default=None, metadata=OF_SCATTER)
    reliability_error: float | None = field(default=None, metadata=OF_SCATTER)
    #: A probability, or `worst_case`. For that, the least margin within the tolerances.
    reliability_target: float | str | None = field(default=None, metadata=OF_SCATTER)
    worst_margin: float | None = field(default=None, metadata=OF_SCATTER)
    #: The standard deviation of its margin, and each uncertain input's share of the variance.
    sd: float | None = field(default=None, metadata=OF_SCATTER)
    contributions: dict[str, float] | None = field(default=None, metadata=OF_SCATTER)


@dataclass(frozen=True)
class Optimum(_Entry):
    objective: float
    variables: dict[str, Value]
    #: How many of the starts led to it.
    starts: int
    #: Whether the deck's own start is one of them.
    from_start: bool = False


@dataclass(frozen=True)
class RankedDesign(_Entry):
    """One of the best few discrete designs."""

    objective: float | None
    variables: dict[str, Value]
    #: `optimal` if its continuous variables were shown to be at their best; else `feasible`.
    status: Status
    #: The names of the constraints that it just meets.
    active: list[str]


@dataclass(frozen=True)
class Relaxed(_Entry):
    """The solution with fractions allowed."""

    status: Status
    objective: float | None
    variables: dict[str, Value]


@dataclass(frozen=True)
class Search(_Entry):
    """How the whole numbers and choices were found."""

    method: str
    complete: bool
    #: None if there is no end to them.
    combinations: int | None
    nodes: int
    #: How much worse the objective is than the relaxed one.
    cost: float | None


@dataclass(frozen=True)
class Remedy(_Entry):
    """Where one limit of a conflict would have to be."""

    name: str
    side: str
    limit: float
    needed: float
    unit: str
    #: Whether that alone makes the deck feasible. If not, it ends only this conflict.
    suffices: bool


@dataclass(frozen=True)
class Proof(_Entry):
    """What SCIP showed of all designs."""

    proven: bool
    #: No design has a better objective.
    bound: float | None
    #: From the objective to the bound, relative to the objective.
    gap: float | None


@dataclass(frozen=True)
class Claim(_Entry):
    """What a solver that ran bare said of its own end. The status does not rest on it."""

    #: None if it said nothing, or stalled where the analysis has no derivatives.
    success: bool | None
    message: str


@dataclass(frozen=True)
class FittedSet(_Entry):
    """One set of readings, by the expression of its model."""

    name: str
    readings: int
    residual_sd: float | None
    unit: str


@dataclass(frozen=True)
class Fit(_Entry):
    """The errors of a deck's `fit`. None stands for one that cannot be stated."""

    #: By continuous variable, in its shape. An interval is [low, high], at 95 %.
    standard_errors: dict[str, Value]
    intervals: dict[str, Value]
    #: By the names of two elements that have errors.
    correlation: dict[str, dict[str, float]]
    #: In the readings' unit; None where the sets may differ in that.
    residual_sd: float | None
    degrees_of_freedom: int
    #: Whether the errors rest on the deck's `sd`, or on the residuals.
    scatter: Literal["given", "estimated"]
    #: With `sd`, the sum of squares for each degree of freedom, which should be near 1.
    reduced_chi_square: float | None
    sets: list[FittedSet]
    #: Each is a variable that the readings cannot determine, or some that they cannot tell apart.
    undetermined: list[list[str]]
    #: The variables whose intervals a bound or a constraint cuts.
    invalid_intervals: list[str]


@dataclass(frozen=True)
class Iterate(_Entry):
    evaluations: int
    objective: float
    violation: float


@dataclass(frozen=True, repr=False)
class Result:
    """The verdict, the design and the work that it took. docs/results.md describes each field."""

    status: Status
    message: str
    strategy: str
    title: str
    objective: float | None
    objective_name: str
    sense: Literal["minimize", "maximize"]
    variables: dict[str, Value]
    start: dict[str, Value]
    start_objective: float | None
    constraints: list[LimitState]
    bounds: list[LimitState]
    relaxed: Relaxed | None = None
    search: Search | None = None
    proof: Proof | None = None
    optima: list[Optimum] = field(default_factory=list)
    #: With `best`, the best few designs, best first.
    candidates: list[RankedDesign] = field(default_factory=list)
    #: Whether every design that is not listed was shown to be no better; None without `best`.
    candidates_complete: bool | None = None
    #: The variables that can move, alone or together, and leave the optimum as good.
    undetermined: list[str] = field(default_factory=list)
    #: Whether more limits meet at the optimum than are needed to hold it.
    degenerate: bool = False
    #: For an optimum: by how much of the objective, as a share, a design nearby may be better.
    accuracy: float | None = None
    #: Where the slopes came from: exact, differences, given, or given and differences.
    derivatives: str = ""
    conflict: list[str] = field(default_factory=list)
    remedies: list[Remedy] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stopped_by: str | None = None
    evaluations: int = 0
    failed_evaluations: int = 0
    first_failure: str | None = None
    iterations: int = 0
    finishing_steps: int = 0
    seconds: float = 0.0
    responses: dict[str, Value] = field(default_factory=dict)
    defaults: dict[str, Value] = field(default_factory=dict)
    #: The cells of the rows that variables have picked, by names such as pipe.bore.
    cells: dict[str, Value] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    history: list[Iterate] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    #: What the analysis took for granted, and the limits that the deck waives, in sentences.
    assumptions: list[str] = field(default_factory=list)
    #: Under `bare`, what the solver said of its own end.
    claim: Claim | None = None
    fit: Fit | None = None
    #: The chance that all constraints hold together. `yield` is a keyword of Python.
    yield_: float | None = field(default=None, metadata=YIELD_KEY)
    yield_error: float | None = field(default=None, metadata=OF_SCATTER)
    uncertainty: Uncertainty | None = field(default=None, metadata=OF_SCATTER)

    def __repr__(self) -> str:
        score = f": {self.objective_name} = {self.objective}" if self.objective_name else ""
        return f"<Result {self.status}{score}>"

    @property
    def reached(self) -> bool:
        """Whether it is what the deck asked for: an optimum, or with no objective, any design."""
        return self.status == ("optimal" if self.objective_name else "feasible")


def plain(data: Any) -> Any:
    """Only dicts, lists, numbers and text. NaN and infinity, which JSON lacks, become None."""
    if hasattr(data, "tolist"):
        data = data.tolist()
    if dataclasses.is_dataclass(data):
        data = {
            entry.metadata.get("key") or entry.name: getattr(data, entry.name)
            for entry in dataclasses.fields(data)
            if "key" not in entry.metadata or getattr(data, entry.name) is not None
        }
    if isinstance(data, Mapping):
        return {key: plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        if len(data) > 100 and set(map(type, data)) == {float} and math.isfinite(sum(data)):
            return list(data)
        return [plain(value) for value in data]
    if isinstance(data, str):
        return str(data)  # of a Unit, only the text
    return None if isinstance(data, float) and not math.isfinite(data) else data
