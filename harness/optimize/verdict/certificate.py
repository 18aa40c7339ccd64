"""What the verdict says of a design."""

import enum
from dataclasses import dataclass

from harness.core.graph.operations import Array
from harness.optimize.verdict.evidence import Evidence
from harness.optimize.verdict.multipliers import ActiveLimits


class Verdict(enum.Enum):
    OPTIMAL = "no design nearby is better"
    STATIONARY = "the derivatives find no fault with it, and no more was asked"
    SLOPES_ONLY = "no slope leads to a better design, and the curvature was not to be tested"
    INFEASIBLE = "it breaks a limit"
    LOST = "the objective or a limit is only rounding error"
    IMPROVABLE = "a feasible descent begins at it"
    PLATEAU = "it is on a flat step of the objective"
    ASYMPTOTE = "the objective improves by ever less toward a missing bound"
    VALLEY = "it is in a narrow valley whose floor could not be followed"
    UNSETTLED = "the optimality conditions fail, yet no better design was found"


@dataclass(frozen=True)
class Certificate:
    verdict: Verdict
    #: The design at the end of the descent that refuted optimality.
    better: Array | None = None
    #: An optimum's.
    multipliers: ActiveLimits | None = None
    #: The elements of the design that an optimum leaves undetermined, that are on the plateau, or
    #: that run off along the asymptote.
    elements: tuple[int, ...] = ()
    #: By how much a design near an optimum may still be better.
    accuracy: float = 0.0
    #: For the error bars of its sensitivities, if the code is noisy or rounded.
    evidence: Evidence | None = None
    #: Whether a template rounds the design coarsely, and no neighbour on that grid is better.
    on_grid: bool = False
    #: The calls of a whole test of curvature, if those are more than the run had made; and the
    #: directions in which it was not made.
    dear_calls: int = 0
    untested: int = 0
