"""Designs spread over the whole space: further starts, and the distinct optima that they reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation import Derivatives, SmoothNLP, Subproblem
from harness.optimize.local.candidate import Candidate
from harness.optimize.local.solver import SAME_DESIGN
from harness.optimize.verdict.scales import linearize

#: A bound that is further from the start than this many scales is a way of writing none.
_NO_BOUND = 1e6
#: Toward a missing bound, points go this many scales from the deck's start.
_REACH = 4.0
#: Beside designs that are known to be good, they go at least this share of that range.
_LEAST_ROOM = 0.02
#: A range is sampled by its log if it spans this ratio, and its lower end is no mere guard.
_DECADES = 100
#: Automatic starts are picked from a random sample this many times as large.
_SCREENED = 16
#: Before random designs stand in for a start, all the variables move together to these shares of
#: their ranges. So a code that needs them all positive is met at once.
_TOGETHER = (0.625, 0.375)


class Ranges(NamedTuple):
    """The variables' ranges, as the unit cube."""

    low: Array
    high: Array
    by_log: Mask

    @property
    def _ratios(self) -> Array:
        return np.divide(self.high, self.low, out=np.ones(len(self.low)), where=self.by_log)

    def designs(self, shares: Array) -> Array:
        by_steps = self.low + shares * (self.high - self.low)
        inside = np.where(self.by_log, self.low * self._ratios**shares, by_steps)
        return np.where(shares >= 1, self.high, inside)

    def around(self, designs: Array, box: Subproblem) -> "Ranges":
        """Where the box has no bound: just holding these designs, with as much again beside."""
        least, most = designs.min(axis=0), designs.max(axis=0)
        room = np.maximum((most - least) / 2, _LEAST_ROOM * (self.high - self.low))
        low, high = np.clip([least - room, most + room], box.lower, box.upper)
        low = np.where(self.low == box.lower, self.low, low)
        return Ranges(
            low, np.where(self.high == box.upper, self.high, high), self.by_log & (low > 0)
        )

    def shares(self, designs: Array) -> Array:
        factors = np.where(self.by_log, designs / np.where(self.by_log, self.low, 1.0), 1.0)
        spans = np.where(self.by_log, np.log(self._ratios), self.high - self.low)
        ways = np.where(self.by_log, np.log(factors), designs - self.low)
        return np.asarray(ways / np.where(spans > 0, spans, 1.0))


class Sampler:
    def __init__(self, derivatives: Derivatives) -> None:
        self._derivatives, self._evaluator = derivatives, derivatives.evaluator
        self._problem = self._evaluator.problem
        self._start = self._evaluator.start
        variables = self._evaluator.layout.variables
        #: The words and rows, which have nothing between their values.
        self._is_categorical = np.array([bool(v.labels) for v in variables for _ in v.start])

    @cached_property
    def scales(self) -> Array:
        """The variables' scales at the deck's start."""
        scales = np.where(self._start != 0, abs(self._start), 1.0)
        # A black box is not called between whole numbers for this.
        is_discrete = self._evaluator.formulation.binding.is_discrete
        may_probe = not (is_discrete and self._evaluator.effort.spares_calls)
        if may_probe and ((self._start == 0) > self._is_categorical).any():
            ends = self._problem.lower, self._problem.upper
            lower, upper = (np.where(self._is_categorical, self._start, end) for end in ends)
            nlp = SmoothNLP(self._derivatives, self._problem.within(lower, upper))
            if kkt := linearize(nlp, self._evaluator.probe(self._start)):
                measured = nlp.in_design(kkt.linearization.scales)
                scales = np.where((self._start == 0) & (measured > 0), measured, scales)
        return scales

    def ranges(self, box: Subproblem) -> Ranges:
        """The box's bounds, with some in the place of those that are missing."""
        start = np.clip(self._start, box.lower, box.upper)
        sizes = np.maximum(self.scales, abs(start))
        low = np.where(start - box.lower > _NO_BOUND * sizes, start - _REACH * sizes, box.lower)
        high = np.where(box.upper - start > _NO_BOUND * sizes, start + _REACH * sizes, box.upper)
        return Ranges(low, high, (low > sizes / _NO_BOUND) & (high > _DECADES * low))

    def spread(self, shares: Array, box: Subproblem) -> Array:
        """Points of the unit cube as designs; evenly in the log where a range spans decades."""
        designs = (ranges := self.ranges(box)).designs(shares)
        whole = np.where(self._is_categorical, np.rint(designs), designs)
        return np.clip(whole, ranges.low, ranges.high)

    def random(self, count: int, box: Subproblem, seed: int = 0) -> Array:
        return self.spread(np.random.default_rng(seed).random((count, len(self._start))), box)

    def sobol(self, count: int, seed: int) -> Array:
        """The first points of a scrambled Sobol sequence, so more starts include the fewer."""
        if not count:
            return np.zeros((0, len(self._start)))
        return self.spread(self.sobol_shares(count, seed), self._problem)

    def sobol_shares(self, count: int, seed: int) -> Array:
        from scipy.stats import qmc

        sequence = qmc.Sobol(len(self._start), rng=seed)
        return np.asarray(sequence.random_base2((count - 1).bit_length())[:count])

    def screened(self, count: int, seed: int) -> Array:
        """For formulas: random designs that can be evaluated, every other one a promising one."""
        problem, designs = self._problem, self.random(_SCREENED * count, self._problem, seed)
        outputs = self._evaluator.evaluate(designs)
        sound = np.isfinite(outputs).all(axis=1)
        designs, outputs = designs[sound], outputs[sound]
        misses = problem.constraints.misses_at(outputs)
        violations = (misses / misses.max(axis=0, initial=np.finfo(float).tiny)).sum(axis=1)
        # By ranks, which need no exchange rate between the goal and the violations.
        goals = problem.goal_values(outputs)
        merit = sum(np.searchsorted(np.sort(each), each) for each in (goals, violations))
        order = np.column_stack([np.argsort(merit, kind="stable"), np.arange(len(designs))])
        return designs[list(dict.fromkeys(order.ravel().tolist()))[:count]]

    def evaluable(self, box: Subproblem, start: Array) -> Array:
        """The start within the box; or if that fails, the nearest that does not of a few others."""
        evaluator, start = self._evaluator, np.clip(start, box.lower, box.upper)
        if not evaluator.at(start).failure or (box.lower == box.upper).all():
            return start
        designs = self.random(evaluator.effort.stand_ins, box)
        with evaluator.meter.expecting_failures():
            sound = designs[np.isfinite(evaluator.evaluate(designs)).all(axis=1)]
        return np.array(self._nearest_first(sound, start)[0]) if len(sound) else start

    def stand_ins(self, box: Subproblem) -> Array:
        """Designs to try in turn, in place of the deck's start."""
        together = self.spread(np.outer(_TOGETHER, np.ones(len(self._start))), box)
        others = self.random(self._evaluator.effort.stand_ins - len(together), box)
        return np.vstack([together, self._nearest_first(others, self._start)])

    def _nearest_first(self, designs: Array, start: Array) -> Array:
        distances = np.linalg.norm((designs - start) / np.maximum(self.scales, abs(start)), axis=1)
        return designs[np.argsort(distances, kind="stable")]

    def distinct(self, ends: Sequence[Candidate]) -> list["Basin"]:
        """The optima among the ends of local searches, best first."""
        basins: list[Basin] = []
        for at in sorted(range(len(ends)), key=lambda at: (not ends[at].optimal, ends[at].goal)):
            if ends[at].stationary:
                if same := next((b for b in basins if self._coincide(b.optimum, ends[at])), None):
                    same.starts.append(at)
                else:
                    basins.append(Basin(ends[at], [at]))
        return sorted(basins, key=lambda basin: basin.optimum.goal)

    def _coincide(self, one: Candidate, other: Candidate) -> bool:
        """Optima count as one if they are close, or if a level valley joins them."""
        sizes = np.minimum(self.scales, self._problem.upper - self._problem.lower)
        if (abs(one.x - other.x) <= SAME_DESIGN * np.maximum(sizes, abs(one.x))).all():
            return True
        margin = one.margin(other)
        if abs(one.goal - other.goal) > margin:
            return False
        if all(each.certificate and each.certificate.elements for each in (one, other)):
            return True  # each leaves variables undetermined, and such a valley may be curved
        # Off the middle, where a symmetric problem may have a third optimum.
        point = self._evaluator.probe(one.x + (other.x - one.x) / np.e)
        between = Candidate.of(self._derivatives, self._problem, point)
        return between.feasible and between.goal <= one.goal + margin


@dataclass
class Basin:
    optimum: Candidate
    #: The positions of the starts that led to it. The deck's own is the first.
    starts: list[int]
