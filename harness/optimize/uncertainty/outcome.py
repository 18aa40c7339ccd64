"""What is known of a design under its scatter."""

from dataclasses import dataclass, field

from harness.core.graph.operations import Array
from harness.optimize.uncertainty.model import UncertainModel
from harness.optimize.uncertainty.requirements import requirements_of
from harness.optimize.uncertainty.search import ReliableSearch
from harness.optimize.uncertainty.tolerances import ToleranceAnalysis


@dataclass(frozen=True)
class ScatterOutcome:
    model: UncertainModel
    x: Array
    analysis: ToleranceAnalysis
    #: What found the design, if it was not given.
    search: ReliableSearch | None = None
    #: For a black box, the calls behind its surrogates.
    calls: int | None = None
    #: The names of what the surrogates do not give closely enough.
    doubts: list[str] = field(default_factory=list)


def analyzed(model: UncertainModel, x: Array) -> ScatterOutcome:
    seed = model.formulation.deck.seed + 1
    return ScatterOutcome(model, x, ToleranceAnalysis.of(model, requirements_of(model), x, seed))


def searched(search: ReliableSearch, start: Array) -> ScatterOutcome:
    """Of a search that may have been stopped."""
    answer, model = search.answer, search.refiner.model
    x = answer.x if answer else start
    return ScatterOutcome(
        model, x, (answer and answer.analysis) or analyzed(model, x).analysis, search
    )
