"""From a design near a reliable optimum to that optimum, with whole numbers and choices held.

As in Du and Chen's SORA, solves and assessments take turns. Here the assessment is a sample.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.optimize.uncertainty.model import UncertainModel
from harness.optimize.uncertainty.requirements import Requirement, RequirementState, standings
from harness.optimize.uncertainty.tolerances import ToleranceAnalysis
from harness.problem.formulation import Formulation
from harness.problem.variables import design_of
from harness.results.run import Result

#: An ordinary solve, which lists so many of the best designs. It raises if it is stopped.
PosedSolver = Callable[[Formulation, int | None], Result]
#: Rounds where a sample is corrected, and where only cuts are added.
_MOST_ROUNDS, _MOST_CUTTING_ROUNDS = 14, 60
_CONFIRMATIONS = 3
#: A confirmation that misses by fewer of its own errors than this may differ by chance alone.
_NARROW = 5
#: A quantile within these many standard deviations of its limit holds the design back.
_HOLDING = 1e-4


@dataclass(frozen=True)
class Attempt:
    """A design, with the ordinary solve that ended at it."""

    x: Array
    result: Result
    rows: dict[int, list[Node]] = field(default_factory=dict)
    #: By the serial of a sampled row, what makes it again at this design, over more points.
    finer: dict[int, Callable[[], Node]] = field(default_factory=dict)
    #: Whether it meets every requirement; and whether a further round would leave it as it is.
    is_met: bool = False
    is_settled: bool = False
    #: By a sample that had no part in the search.
    analysis: ToleranceAnalysis | None = None

    @property
    def goal(self) -> float:
        return goal_of(self.result, self.result.objective)


def goal_of(result: Result, objective: float | None) -> float:
    """What is minimized."""
    if not result.objective_name or objective is None:
        return 0.0 if not result.objective_name else math.inf
    return objective if result.sense == "minimize" else -objective


def is_sound(result: Result) -> bool:
    return result.status in ("optimal", "feasible", "unbounded")


@dataclass
class Refiner:
    model: UncertainModel
    requirements: list[Requirement]
    solve: PosedSolver
    #: The goal of the optimum at the means. NaN if there is none.
    nominal: float
    #: The best design that met every requirement in any round, for a search that is stopped.
    best_met: Attempt | None = None

    @property
    def seed(self) -> int:
        return self.model.formulation.deck.seed

    def design(self, variables: dict[str, object]) -> Array:
        return design_of(self.model.formulation.variables, variables)

    def rows(self, found: list[RequirementState]) -> dict[int, list[Node]]:
        return {each.owner: own.rows for each, own in zip(self.requirements, found, strict=True)}

    @property
    def has_freedom(self) -> bool:
        variables = self.model.formulation.variables
        return any(not each.discrete and (each.lower < each.upper).any() for each in variables)

    def refined(self, x: Array, ceiling: float = math.inf) -> Attempt | None:
        """None where it is plain that no reliable design here has a goal under the `ceiling`."""
        found = standings(self.requirements, x, self.seed)
        if not self.has_freedom and not all(each.is_met for each in found):
            return None
        before, best, failures = None, None, 0
        for count in range(1, _MOST_CUTTING_ROUNDS + 1):
            rows = self.rows(found)
            result = self.solve(self.model.posed(rows, x, held=True), None)
            latest = Attempt(self.design(result.variables), result, rows)
            if result.status == "failed":
                break
            quantiles = [each.quantile for each in found]
            if self.has_freedom:
                found = standings(self.requirements, latest.x, self.seed)
            latest = replace(latest, is_met=is_sound(result) and all(s.is_met for s in found))
            if latest.is_met and (not self.best_met or latest.goal < self.best_met.goal):
                self.best_met = latest
            pairs = zip(quantiles, found, strict=True)
            latest.finer.update({q.serial: s.finer for q, s in pairs if q is not None and s.finer})
            is_sampled = any(each is not None for each in quantiles) and self.has_freedom
            is_steady = not is_sampled or (before is not None and self._agree(before, latest))
            if latest.is_met and result.status == "unbounded":
                return replace(latest, is_settled=True)
            if latest.is_met and is_steady and self._is_tight(quantiles, found, latest.x):
                return replace(latest, is_settled=True)
            best = latest if latest.is_met and (not best or latest.goal < best.goal) else best
            failures = 0 if is_sound(result) else failures + 1
            if failures > is_sampled or (is_sampled and count >= _MOST_ROUNDS):
                break
            if (
                before
                and is_sound(result)
                and min(before.goal, latest.goal) > ceiling + 2 * abs(before.goal - latest.goal)
            ):
                return None
            x, before = (x if result.status == "unbounded" else latest.x), latest
        return best or latest

    def _agree(self, before: Attempt, latest: Attempt) -> bool:
        """To a small share of the objective, or of what the reliability costs if that is less."""
        size, cost = abs(latest.goal), abs(latest.goal - self.nominal)
        tolerance = max(min(1e-3 * size, 1e-2 * cost), 2e-3 * cost, 1e-7 * size)
        return abs(before.goal - latest.goal) <= (1e-3 * size if math.isnan(cost) else tolerance)

    def _is_tight(
        self, quantiles: list[Node | None], found: list[RequirementState], x: Array
    ) -> bool:
        """Whether no row holds the design back further than its requirement does."""
        pairs = [(q, each) for q, each in zip(quantiles, found, strict=True) if q is not None]
        holds = self.model.values([quantile for quantile, _ in pairs], x) > -_HOLDING
        loose = np.array([not each.is_tight for _, each in pairs], dtype=bool)
        return not (self.has_freedom and (holds & loose).any())

    def confirmed(self, attempt: Attempt) -> Attempt:
        """With an independent analysis. If that finds a requirement missed, the search learns."""
        for count in range(1, _CONFIRMATIONS + 1):
            analysis = ToleranceAnalysis.of(
                self.model, self.requirements, attempt.x, self.seed + count
            )
            attempt = replace(
                attempt, analysis=analysis, is_met=attempt.is_met and not analysis.missed
            )
            if not (analysis.missed and attempt.is_settled) or count == _CONFIRMATIONS:
                break
            for each in self.requirements:
                if each.owner in analysis.missed and each.target is not None:
                    chance = analysis.chances[each.owner]
                    allowed = each.allowed(attempt.x)
                    # A wide miss is a way to fail that was not seen, which the hints mend.
                    if chance.chance < allowed + _NARROW * chance.error:
                        each.reserve += min(chance.error / allowed, 0.1)
                    each.hints, each.is_near = [chance.centers[:, :8]], True
            if not ((again := self.refined(attempt.x)) and again.is_met):
                break
            attempt = again
        return attempt
