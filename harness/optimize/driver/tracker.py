"""The best design met so far, and the path to it."""

from typing import NamedTuple

import numpy as np

from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Derivatives, Point
from harness.optimize.local.candidate import Candidate, violations

#: Designs are judged in bulk, since most runs never ask for the best.
_MOST_WAITING = 500
#: Neither rounding nor noise excuses a miss of this share of a limit.
_PLAIN_MISS = 1e-2


class Progress(NamedTuple):
    evaluations: int
    goal: float
    #: The worst miss of a limit, relative to that limit or to its value at the start.
    violation: float


class Tracker:
    """Sees every design that is counted, so it has an answer whenever a run is stopped."""

    def __init__(self, derivatives: Derivatives, domains: Domains) -> None:
        self._derivatives, self._domains = derivatives, domains
        self._problem = derivatives.evaluator.problem
        self._waiting: list[Point] = []
        self._best: tuple[Candidate, Point] | None = None
        self._sizes: np.ndarray | None = None
        self.history: list[Progress] = []

    def see(self, point: Point) -> None:
        self._waiting.append(point)
        if len(self._waiting) > _MOST_WAITING:
            self.best()

    def best(self, to_beat: float = np.inf) -> Candidate | None:
        """Among the designs that have whole numbers where the deck asks for them.

        Given `to_beat`, the goal of a feasible design, no worse one is looked at.
        """
        waiting, self._waiting = self._waiting, []
        problem, best = self._problem, self._best[0] if self._best else None
        if not (waiting := list(filter(self._domains.allows, waiting))):
            return best
        table = np.array([point.outputs for point in waiting])
        goals = problem.goal_values(table)
        # Error bounds take time, so the designs are ranked by the misses that are beyond doubt.
        limits = abs(problem.constraints.limits(table))
        allowed = np.where(limits > 0, _PLAIN_MISS * limits, np.inf)
        plain = violations(problem.constraints, table, allowed)
        for at in np.lexsort((goals, plain)).tolist():
            if best and not best.lost and (plain[at], goals[at]) >= (best.violation, best.goal):
                break
            if goals[at] < to_beat:
                found = Candidate.of(self._derivatives, problem, waiting[at])
                if found.beats(best):
                    self._best, best = (found, waiting[at]), found
        return best

    def leader(self) -> tuple[float, float] | None:
        """The same design's objective and violation, as progress is shown."""
        if not (self.best() and self._best):
            return None
        _, goal, violation = self._progress(self._best[1])
        return self._derivatives.evaluator.formulation.goal.sign * goal, violation

    def record(self, point: Point) -> None:
        self.history.append(self._progress(point))

    def _progress(self, point: Point) -> Progress:
        constraints, outputs = self._problem.constraints, point.outputs
        if self._sizes is None:
            self._sizes = constraints.sizes(outputs)
        violation = float((constraints.misses_at(outputs) / self._sizes).max(initial=0.0))
        evaluations = self._derivatives.evaluator.meter.evaluations
        return Progress(evaluations, self._problem.goal_value(outputs), violation)
