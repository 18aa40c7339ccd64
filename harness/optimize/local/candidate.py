"""A design that the search has met, and what is known of it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Derivatives, Point, Subproblem
from harness.optimize.verdict.certificate import Certificate, Verdict
from harness.optimize.verdict.feasibility import UNPRINTED, tolerances
from harness.optimize.verdict.model import FINDABLE

#: The decades that floats span, so that a log of any miss is a share between 0 and 1.
_DECADES = 700


def violations(constraints: Constraints, outputs: Array, tolerance: Array) -> Array:
    """Of one design or each of a table: the sum of the misses, each as a share up to 1."""
    misses = constraints.misses_at(outputs)
    limits = abs(constraints.factor * constraints.limits(outputs))
    broken, misses = misses > tolerance, np.maximum(misses, np.finfo(float).tiny)
    # Against a limit of zero every miss is the whole value, so those compare by their logs.
    shares = np.where(limits > 0, misses / (limits + misses), 0.5 + np.log10(misses) / _DECADES)
    return np.asarray((shares * broken).sum(axis=-1))


class Cut(NamedTuple):
    """Between two neighbouring values of a discrete variable."""

    column: int
    below: float
    above: float


@dataclass(frozen=True)
class Candidate:
    x: Array
    #: The subproblem's goal, which is minimized. Infinite if the design cannot be evaluated.
    goal: float = np.inf
    #: The sum of the constraints' misses, relative to their sizes. Zero means feasible.
    violation: float = np.inf
    #: By how much each of the subproblem's constraints was allowed to miss.
    tolerance: Array | None = None
    #: Whether its goal or a constraint is only rounding error.
    lost: bool = False
    #: The verdict, if it was asked for.
    certificate: Certificate | None = None
    #: It meets the first-order conditions, which is enough for its goal to serve as a bound.
    stationary: bool = False
    #: The least change of the goal that is surely real.
    noise: float = 0.0
    strategy: str = ""
    #: It is infeasible, and was shown to violate less than any design near it.
    locally_infeasible: bool = False
    #: The elements that grow without limit as the goal improves.
    runaways: tuple[int, ...] = ()
    unbounded: bool = False
    #: The search that found it was cut short, so there may be a better one.
    unfinished: bool = False
    #: For a relaxation of cells that are no row of their table, where to branch.
    cut: Cut | None = None

    @classmethod
    def of(cls, derivatives: Derivatives, problem: Subproblem, point: Point) -> "Candidate":
        if point.failure:
            return cls(point.x)
        constraints, outputs = problem.constraints, point.outputs
        tolerance = tolerances(derivatives, constraints, point)
        lost = np.isinf((problem.goal + constraints).spread(derivatives.rounding(point))).any()
        violation = float(violations(constraints, outputs, tolerance))
        return cls(point.x, problem.goal_value(outputs), violation, tolerance, bool(lost))

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    @property
    def optimal(self) -> bool:
        return self.certificate is not None and self.certificate.verdict is Verdict.OPTIMAL

    def unjudged(self) -> "Candidate":
        return replace(self, certificate=None, stationary=False, locally_infeasible=False)

    def judged(self, certificate: Certificate) -> "Candidate":
        if certificate.verdict is Verdict.STATIONARY:
            return replace(self, stationary=True)
        stationary = certificate.verdict in (Verdict.OPTIMAL, Verdict.SLOPES_ONLY)
        runaways = certificate.elements if certificate.verdict is Verdict.ASYMPTOTE else ()
        return replace(self, certificate=certificate, stationary=stationary, runaways=runaways)

    def moved_to(self, other: "Candidate") -> "Candidate":
        """What was shown of this design, said of another for which it holds too."""
        return replace(self, x=other.x, goal=other.goal, tolerance=other.tolerance)

    def improves_on(self, other: "Candidate") -> bool:
        return self.goal < other.goal - self.margin(other)

    def margin(self, other: "Candidate") -> float:
        """By how much two goals may differ and still be a tie."""
        noise = max(self.noise, other.noise)
        return UNPRINTED * min(abs(self.goal), abs(other.goal)) + FINDABLE * noise

    def beats(self, other: "Candidate | None") -> bool:
        """Of two that tie, the one of which more was shown wins."""
        if other is None or self.unbounded or other.unbounded:
            return other is None or not other.unbounded
        if self.lost and other.lost and self.feasible and other.feasible:
            return self._shown > other._shown  # their goals mean nothing
        sound = self.feasible and other.feasible and not (self.lost or other.lost)
        if sound and abs(self.goal - other.goal) <= self.margin(other):
            return (self._shown, -self.goal) > (other._shown, -other.goal)
        return (self.violation, self.lost, self.goal) < (other.violation, other.lost, other.goal)

    @property
    def _shown(self) -> tuple[bool, ...]:
        return self.optimal, self.stationary, bool(self.runaways), self.certificate is not None
