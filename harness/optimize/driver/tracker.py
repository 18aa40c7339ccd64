"""The best design met so far, and the path to it."""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Indices
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Derivatives, Point
from harness.optimize.evaluation.subproblem import first_positive
from harness.optimize.local.candidate import Candidate, violations

#: Designs are judged in bulk, since most runs never ask for the best.
_MOST_WAITING = 500
#: Neither rounding nor noise excuses a miss of this share of a limit.
_PLAIN_MISS = 1e-2
#: Terms that are this many times their sum were really seen, and are not just the sum again.
_CANCELLING = 10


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
        #: Until a design is feasible: the first, and those that come nearest.
        self._near_misses: list[Point] = []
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
        if not (best and best.feasible):
            self._near_misses += waiting
            if len(self._near_misses) > 2 * _MOST_WAITING:
                self._near_misses[1:] = self._nearest_first()[:_MOST_WAITING]
        return best

    def least_violating(self) -> Candidate | None:
        """For a run that has met no feasible design: the best by the true size of its misses."""
        if not self._near_misses:
            return None
        return Candidate.of(self._derivatives, self._problem, self._nearest_first()[0])

    def _nearest_first(self) -> list[Point]:
        """Each miss is relative to its limit; or if that is zero, to the terms that should cancel.

        Those are one size for all designs: as at the nearest, or failing that as at the first.
        """
        points, constraints = self._near_misses, self._problem.constraints
        table = np.array([point.outputs for point in points])
        misses, goals = constraints.misses_at(table), self._problem.goal_values(table)
        limits = abs(constraints.limits(table))

        def order(sizes: Array) -> Indices:
            shares = misses / first_positive(limits, sizes)
            return np.lexsort((goals, np.hypot.reduce(shares, axis=1, initial=0.0)))

        usual = np.median(abs(constraints.values(table)), axis=0)
        sizes = self._pooled(np.fmax(self._terms(points[0]), usual))
        nearest = points[order(sizes)[0]]
        terms = self._pooled(self._terms(nearest))
        known = terms > _CANCELLING * self._pooled(abs(constraints.values(nearest.outputs)))
        return [points[at] for at in order(np.where(known, terms, sizes))]

    def _terms(self, point: Point) -> Array:
        rounding = self._derivatives.sure_rounding(point, by_calls=True)
        return np.nan_to_num(self._problem.constraints.spread(rounding) / UNIT_ROUNDOFF, posinf=0.0)

    def _pooled(self, sizes: Array) -> Array:
        """The elements of one of the deck's constraints have one unit, so they share a size."""
        owners = self._problem.constraints.owner
        greatest = np.zeros(owners.max(initial=0) + 1)
        np.maximum.at(greatest, owners, sizes)
        return np.asarray(greatest[owners])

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
