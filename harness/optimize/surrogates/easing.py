"""The searches that explain a conflict among a black box's limits.

There are many of them, so they share all calls: each begins at the call that suits it best, and
ends without a verdict. Whatever design one gives has been called.
"""

from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.discrete.domains import Domains
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.evaluation import Point, Subproblem
from harness.optimize.local import Candidate, Known, Sampler, Wrapper
from harness.optimize.local.solver import MET
from harness.optimize.surrogates.chances import Forecast
from harness.optimize.surrogates.search import SurrogateSearch
from harness.optimize.surrogates.stock import StockSearch, likeliest

#: In choosing a start, the miss of a limit that is to be kept counts these many times.
_KEPT = 3.0
#: Other stock sizes are called if they have this chance, until so many in a row were no better.
_PROMISING, _IN_VAIN = 0.03, 5


class EasingSearch(Wrapper):
    """For subproblems whose goal is a sum of relative violations."""

    inner: SurrogateSearch

    def __init__(self, inner: SurrogateSearch) -> None:
        super().__init__(inner)
        self._found: dict[tuple[object, ...], Candidate] = {}

    def least_violation(
        self, problem: Subproblem, start: Array, *, thorough: bool = True
    ) -> Candidate:
        """From this very start. It ends once the violation is sure to stay."""
        point = self.evaluator.at(np.clip(start, problem.lower, problem.upper))
        if thorough or point.failure or not len(problem.constraints):
            return self.inner.least_violation(problem, start, thorough=thorough)
        return self.roughly(self.least_of(problem, point), point.x, 0.0, apart=True)

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        if thorough or problem.floor != 0:
            return self.inner.optimize(problem, start, thorough=thorough, known=known)
        key = problem.goal.each, problem.constraints.each, *problem.lower, *problem.upper
        if key not in self._found or not self._found[key].feasible:
            first = None if key in self._found else self._best_call(problem)
            self._found[key] = self._from(problem, first.x if first else start)
        return self._found[key]

    def _from(self, problem: Subproblem, start: Array) -> Candidate:
        return self.roughly(problem, start)

    def _calls(self) -> list[Point]:
        return self.inner.archive.sound_points()

    def _best_call(self, problem: Subproblem) -> Point | None:
        points = [
            p for p in self._calls() if ((problem.lower <= p.x) & (p.x <= problem.upper)).all()
        ]
        if not points:
            return None
        outputs, kept = np.array([point.outputs for point in points]), problem.constraints
        misses = kept.misses_at(outputs) / self.violation_sizes(problem, kept, points[0])
        return points[int((problem.goal_values(outputs) + _KEPT * misses.sum(axis=1)).argmin())]

    def roughly(
        self, problem: Subproblem, start: Array, to_beat: float = np.inf, *, apart: bool = False
    ) -> Candidate:
        """Where surrogates leave it in doubt, slopes are measured."""
        misses = self.inner.misses
        found = misses.candidate(
            problem, self.evaluator.at(np.clip(start, problem.lower, problem.upper))
        )
        if found.feasible and found.goal <= MET + found.noise:
            return found
        if not problem.free.any():
            return found
        if region := self.inner.rough_region(problem, found.x):
            if apart:
                region.keep_apart()
            converged = region.run(to_beat)
            found = misses.candidate(problem, region.center)
            is_sure = converged and misses.is_plain(found.goal) and not region.is_level()
            if found.feasible and (found.goal <= MET + found.noise or is_sure):
                return replace(found, stationary=True)
        return self.inner.optimize(problem, found.x, thorough=False)


class StockEasingSearch(EasingSearch):
    """It keeps to whole numbers and stock sizes."""

    def __init__(self, inner: SurrogateSearch, sampler: Sampler, domains: Domains) -> None:
        super().__init__(inner)
        self._sampler, self._domains = sampler, domains

    def _calls(self) -> list[Point]:
        return list(filter(self._domains.allows, super()._calls()))

    def _from(self, problem: Subproblem, start: Array) -> Candidate:
        is_pure = self._domains.is_pure(problem)
        search = _Hasty(Incumbent(self.inner, self._sampler, self._domains, problem), self)
        search.run([start, *(point.x for point in self._calls() * is_pure)])
        return search.center


class _Hasty(StockSearch):
    """It calls only the designs that are likely to win, and shows nothing of the others."""

    def __init__(self, incumbent: Incumbent, easing: EasingSearch) -> None:
        super().__init__(incumbent, 0)
        self._easing = easing

    def run(self, starts: list[Array]) -> None:
        self._try(self._untried(self._domains.nearest(self._problem, np.array(starts))))
        while (
            self._idle < _IN_VAIN
            and not self.incumbent.is_unbeatable
            and len(designs := self._next())
        ):
            before = self.center
            self._try(designs)
            self._idle = 0 if self.center is not before else self._idle + 1

    def _adjusted(self, held: Subproblem, design: Array) -> Candidate:
        return self._easing.roughly(held, design, self.incumbent.to_beat)

    def _tries_all(self) -> bool:
        return False

    def _choose(self, told: Forecast, distances: Array, beside: Mask) -> Indices:
        return likeliest(told.chances, _PROMISING)
