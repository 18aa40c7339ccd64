"""Telling a search that has no end: the goal is unbounded if its gains do not shrink.

On the way to infinity or to a pole, each further decade gains alike on a logarithm and more on
anything steeper. On the way to an asymptote or a cusp, each gains less than the last.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import SmoothNLP
from harness.optimize.evaluation.residuals import Residuals
from harness.optimize.local.candidate import Candidate
from harness.optimize.verdict.linearization import HUGE

#: A variable has run off once it is this many times its start, or than 1 if that is more.
_FAR_OFF = 1e20
#: Gains persist if each decade brings this share of the one before.
_PERSISTS = 0.9
#: A pole is looked for from these shares of the way back to the start: first roughly, then closely.
_ROUGHLY, _CLOSELY = (1e-2, 1e-3, 1e-4), (1e-6, 1e-7, 1e-8)


class Trail:
    """The feasible designs of one local search that were not optimal, in order."""

    def __init__(self, nlp: SmoothNLP, start: Array) -> None:
        self._nlp, self._start = nlp, start
        self._steps: list[Candidate] = []

    def add(self, found: Candidate) -> None:
        if found.feasible and (not self._steps or found.goal < self._steps[-1].goal):
            self._steps.append(found)

    def _outward(self, x: Array) -> Array:
        """How many times its start each variable has gone toward a missing bound."""
        problem = self._nlp.problem
        missing = np.where(x > self._start, problem.upper == np.inf, problem.lower == -np.inf)
        return np.asarray(missing * abs(x - self._start) / np.maximum(abs(self._start), 1))

    @property
    def ran_off(self) -> bool:
        return bool(self._steps) and self._outward(self._steps[-1].x).max() > _FAR_OFF

    def diagnosis(self) -> Candidate | None:
        """The last design, marked as unbounded or as running off, if it is either."""
        if not self._steps or self._nlp.problem.floor > -np.inf:
            return None
        last, may_fall = self._steps[-1], not Residuals.of(self._nlp)  # squares end at zero
        outward = self._outward(last.x)
        runaways = tuple(np.flatnonzero(outward > np.sqrt(outward.max() + 1)).tolist())
        if runaways and (self.ran_off or last.goal < -np.sqrt(HUGE)):
            endless = may_fall and (not self.ran_off or self._gains_persist_outward())
            return replace(last, runaways=runaways, unbounded=endless)
        return replace(last, unbounded=True) if may_fall and self._is_pole(last) else None

    def _gains_persist_outward(self) -> bool:
        marks: list[tuple[float, float]] = []
        for found in reversed(self._steps):
            decades = float(np.log10(self._outward(found.x).max() + 1))
            if not marks or decades < marks[0][0] - 1:
                marks.insert(0, (decades, found.goal))
        return _persist([(a - b) / (to - of) for (of, a), (to, b) in pairwise(marks[-3:])])

    def _is_pole(self, last: Candidate) -> bool:
        nlp, x, back = self._nlp, last.x, self._start - last.x

        def goal(x: Array) -> float:
            point = nlp.evaluator.probe(nlp.clip_design(x))
            return np.inf if point.failure else nlp.problem.goal_value(point.outputs)

        def persist_from(x: Array, shares: tuple[float, ...]) -> bool:
            goals = [goal(x + share * back) for share in shares]
            return _persist([a - b for a, b in pairwise(goals)])

        if not persist_from(x, _ROUGHLY):
            return False
        share = _ROUGHLY[-1]
        while share > _CLOSELY[-1] / 100:  # a compass search, to come as close as the test needs
            closer = min((x, x - share * back, x + share * back), key=goal)
            x, share = closer, share / 2
        near = Candidate.of(nlp.derivatives, nlp.problem, nlp.evaluator.probe(nlp.clip_design(x)))
        # A limit that stands between the design and the pole bounds the goal after all.
        return persist_from(x, _CLOSELY) and (near.feasible or nlp.problem.constraints.equal.any())


def _persist(gains: list[float]) -> bool:
    return len(gains) > 1 and gains[-1] > _PERSISTS * gains[-2] > 0
