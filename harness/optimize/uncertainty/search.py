"""The search for the best design that meets a deck's requirements of reliability.

Cuts exclude no reliable design, so the problem that has only those bounds the true one. Its best
designs are refined in turn, until none that is left could be better than the best so far.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from harness import maths
from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.deck import limits
from harness.optimize.uncertainty.importance import COARSE, chances_of_failure
from harness.optimize.uncertainty.refinement import Attempt, Refiner, goal_of, is_sound
from harness.optimize.uncertainty.requirements import Requirement, chance_at, index_of, standings
from harness.results.run import Result

#: The local optima that are refined; the combinations with continuous variables, and without.
_MOST_OPTIMA, _MOST_REFINED, _MOST_TRIED = 4, 40, 600
#: Combinations that are refined before the others are bounded again, with the new cuts.
_BATCH = 4
_ROUNDS_OF_PINS, _ROUNDS_OF_SAMPLES = 5, 6


@dataclass
class ReliableSearch:
    """`ranking` always holds what has been found, so a search that is stopped has a design too."""

    refiner: Refiner
    wanted: int = 1
    #: The designs that meet every requirement, best first.
    ranking: list[Attempt] = field(default_factory=list)
    #: The latest that does not.
    miss: Attempt | None = None
    #: The latest solve with cuts alone, and whether it leaves no better combination open.
    bounding: Result | None = None
    is_complete: bool = True
    tried: int = 0
    #: Whether `miss` is the most reliable design, because none meets the requirements.
    is_impossible: bool = False

    @property
    def answer(self) -> Attempt | None:
        return self.ranking[0] if self.ranking else self.miss

    def keep_progress(self) -> None:
        """After a stop: a design that met its samples is a better answer than a bound is."""
        if not self.ranking and self.refiner.best_met:
            self.ranking = [self.refiner.best_met]

    def run(self, x: Array, starts: int | None) -> None:
        refiner = self.refiner
        standings(refiner.requirements, x, refiner.seed)
        if refiner.model.formulation.binding.is_discrete:
            self._combinations(x, starts)
        else:
            self._optima(x, starts)
        if not self.ranking and self.miss and self.is_complete:
            self._most_reliable(self.miss)

    def _bounded(self, x: Array, starts: int | None, count: int | None) -> Result:
        refiner = self.refiner
        rows = {each.owner: each.relaxed for each in refiner.requirements}
        self.bounding = found = refiner.solve(refiner.model.posed(rows, x, starts=starts), count)
        if self.miss is None or not is_sound(found):
            self.miss = Attempt(refiner.design(found.variables), found, rows)
        return found

    @property
    def _ceiling(self) -> float:
        """A design must have a lower goal to enter the ranking."""
        if len(self.ranking) < self.wanted:
            return math.inf
        goal = self.ranking[self.wanted - 1].goal
        return goal - 1e-9 * abs(goal)

    def _try(self, x: Array) -> None:
        self.tried += 1
        if (attempt := self.refiner.refined(x, self._ceiling)) is None:
            return
        if attempt.is_met and attempt.goal < self._ceiling:
            attempt = self.refiner.confirmed(attempt)
        if not attempt.is_met:
            self.miss = attempt
            self.is_complete &= not (is_sound(attempt.result) and self.refiner.has_freedom)
        elif attempt.analysis:
            self.ranking = sorted([*self.ranking, attempt], key=lambda each: each.goal)

    def _optima(self, x: Array, starts: int | None) -> None:
        found = self._bounded(x, starts, None)
        is_usable = found.status in ("optimal", "feasible")
        self._try(self.refiner.design(found.variables) if is_usable else x)
        for other in found.optima[1:_MOST_OPTIMA]:
            if goal_of(found, other.objective) < self._ceiling:
                self._try(self.refiner.design(other.variables))
        self.is_complete |= bool(self.ranking)

    def _combinations(self, x: Array, starts: int | None) -> None:
        refiner, seen, count = self.refiner, set[bytes](), self.wanted + _BATCH
        variables = refiner.model.formulation.variables
        whole = np.concatenate([np.full(len(each.start), each.discrete) for each in variables])
        most = (_MOST_REFINED if refiner.has_freedom else _MOST_TRIED) + self.wanted
        while self.tried < most:
            found = self._bounded(x, starts, count)
            if found.status == "unbounded":  # for lack of a cut, perhaps
                far = refiner.design(found.variables)
                if all(each.is_met for each in standings(refiner.requirements, far, refiner.seed)):
                    self.ranking = [refiner.confirmed(Attempt(far, found, is_met=True))]
                    return
                self.tried += _BATCH
                continue
            listed = [
                (goal_of(found, each.objective), refiner.design(each.variables))
                for each in found.candidates
            ]
            fresh = [(goal, own) for goal, own in listed if own[whole].tobytes() not in seen]
            if not any(goal < self._ceiling for goal, _ in fresh):
                if len(listed) < count or listed[-1][0] >= self._ceiling:
                    self.is_complete &= bool(found.search and found.search.complete)
                    return
                if count >= limits.BEST:
                    break
            for goal, own in fresh[: max(_BATCH, count // 2)]:
                if goal < self._ceiling:
                    seen.add(own[whole].tobytes())
                    self._try(own)
            if len(fresh) <= count // 2:
                count = min(2 * count, limits.BEST)
        self.is_complete = False

    def _most_reliable(self, miss: Attempt) -> None:
        """Ease the targets in conflict by as few standard deviations as will do."""
        refiner = self.refiner
        by_chance = [each for each in refiner.requirements if each.target is not None]
        in_conflict = [each for each in by_chance if each.name in miss.result.conflict]
        for eased in [in_conflict] * (0 < len(in_conflict) < len(by_chance)) + [by_chance]:
            if eased and (found := self._least_shortfall(miss, eased)):
                shortfall, self.miss = found
                self.is_impossible = True
                if shortfall < 0:  # the solves before had only failed to find it
                    self._try(self.miss.x)
                    self.is_impossible = False
                    self.is_complete = not refiner.model.formulation.binding.is_discrete
                return
        self.is_impossible = miss.result.status == "infeasible"

    def _shortfall(self, x: Array, eased: list[Requirement]) -> float:
        allowed = [each.allowed(x) for each in eased]
        margins, groups = self.refiner.model.margins.at(x), [each.modes for each in eased]
        found = chances_of_failure(margins, groups, [None] * len(eased), self.refiner.seed, COARSE)
        pairs = zip(allowed, found, strict=True)
        return max(index_of(most) - index_of(each.chance) for most, each in pairs)

    def _least_shortfall(
        self, miss: Attempt, eased: list[Requirement]
    ) -> tuple[float, Attempt] | None:
        """First by the modes at their worst points, which any search can take; then by samples."""
        refiner, x, best = self.refiner, miss.x, None
        shortfall, pins = self._shortfall(x, eased), list[Node]()
        rounds = [False] * _ROUNDS_OF_PINS + [True] * _ROUNDS_OF_SAMPLES * refiner.has_freedom
        while rounds:
            is_sampled, level = rounds.pop(0), best[0] if best else shortfall
            x = best[1].x if best and is_sampled else x
            indexes = {each.owner: index_of(each.allowed(x)) - level for each in eased}
            chances = {owner: chance_at(min(max(index, -1), 8)) for owner, index in indexes.items()}
            found = standings(refiner.requirements, x, refiner.seed, chances)
            rows, quantiles = {}, []
            for each, own in zip(refiner.requirements, found, strict=True):
                rows[each.owner] = own.rows if is_sampled else each.relaxed
                if each in eased:
                    rows[each.owner] = each.at_means
                    quantiles += [] if own.quantile is None else [own.quantile]
                    pins += own.pins
            if not (parts := quantiles if is_sampled else pins):
                break
            goal = maths.maximum(*parts, -1.0 - abs(level))
            posed = refiner.model.posed(rows, x, held=is_sampled, goal=goal)
            if not is_sound(result := refiner.solve(posed, None)):
                break
            shortfall = self._shortfall(x := refiner.design(result.variables), eased)
            if best and shortfall > best[0] - 1e-3:
                rounds = [] if is_sampled else [each for each in rounds if each]
            if not best or shortfall < best[0]:
                best = shortfall, Attempt(x, replace(result, conflict=miss.result.conflict))
        return best
