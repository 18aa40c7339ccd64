"""Telling, in few calls, that a black box's limits cannot all be met near a design."""

import contextlib
from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Derivatives, Point, SmoothNLP
from harness.optimize.evaluation.subproblem import (
    Constraints,
    ScalarConstraint,
    Subproblem,
)
from harness.optimize.local import Candidate
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.surrogates.earlier import EarlierCallsTakenIn
from harness.optimize.surrogates.region import TrustRegion
from harness.optimize.verdict.model import FINDABLE, LocalModel
from harness.optimize.verdict.scales import LONG_STEP

#: A least violation is found to this share of itself. It is no optimum, and gets no verdict.
ROUGH = 1e-3
#: A sum of relative violations below this may be only the error of a search on surrogates.
_PLAIN = 1e-5
#: Times that measured slopes may show a way on.
_ROUNDS = 3


class Misses:
    def __init__(self, derivatives: Derivatives, archive: CallArchive) -> None:
        self._derivatives, self._archive = derivatives, archive
        self._swings: dict[ScalarConstraint, float] = {}
        #: Each response's, as last measured at a least violation.
        self.noise: Array | None = None
        self._plain = _PLAIN

    def swings(self, constraints: Constraints, point: Point) -> Array:
        """Each one's value or its change over a scale, by the surrogate where first asked.

        So all searches weigh the limits alike, and no calls are spent on that.
        """
        if any(each not in self._swings for each in constraints.each):
            archive, swings = self._archive, abs(point.outputs[constraints.value])
            if surrogate := archive.surrogate(point):
                archive.stand_in.use(surrogate)
                slopes = constraints.slopes(archive.stand_in.with_gradients(point.x)[1])
                slopes = np.nan_to_num(slopes * archive.scales(point.x), posinf=0, neginf=0)
                swings = np.maximum(swings, np.hypot.reduce(slopes, axis=1, initial=0.0))
            self._swings = dict(zip(constraints.each, swings, strict=True)) | self._swings
        return np.array([self._swings[each] for each in constraints.each])

    def candidate(self, least: Subproblem, point: Point) -> Candidate:
        """Where no noise was measured, it is taken to be as at the least violation."""
        point.noise = self.noise if point.noise is None else point.noise
        found = Candidate.of(self._derivatives, least, point)
        if point.failure:
            return found
        scatter = least.goal.spread(self._derivatives.scatter(point))
        return replace(found, noise=float(sum(scatter[own].max() for own in least.terms)))

    def is_plain(self, violation: float) -> bool:
        """Whether neither noise nor a search's error could account for it."""
        return violation > self._plain

    def stands(self, region: TrustRegion, least: Subproblem) -> bool:
        """Whether slopes that are measured at the end of this region's search bear it out."""
        for _ in range(_ROUNDS):
            center, nlp = region.center, SmoothNLP(self._derivatives, least)
            if not self.is_plain(goal := least.goal_value(center.outputs)):
                break
            if self._is_flat(least, center) or not (model := LocalModel.at(nlp, center)):
                break
            here, noise = model.linearization, FINDABLE * model.kkt.noise
            self.noise, self._plain = here.noise_estimate.deviation, max(_PLAIN, noise)
            is_kinked = region.measured(self.noise, here.stencil)
            if lower := self._down_a_slope(least, model, goal - noise):
                region.restart_at(lower)
            elif not (is_kinked or region.promises(FINDABLE * ROUGH * goal + noise)):
                reach = LONG_STEP * float(abs(model.kkt.residual).sum())
                return self.is_plain(goal - reach) and not here.lost
            if not region.run():
                break
        return False

    def _down_a_slope(self, least: Subproblem, model: LocalModel, to_beat: float) -> Point | None:
        """A slope that nothing offsets is at the bottom of a bowl, or is slight and goes on.

        A call a scale further down tells which. If it goes on, that scale was too short.
        """
        archive, x, nlp = self._archive, model.point.x, model.nlp
        residual, terms = nlp.in_design(model.kkt.residual), nlp.in_design(model.kkt.terms)
        noise = nlp.in_design(model.kkt.residual_noise)
        if not len(columns := np.flatnonzero(abs(residual) > terms / 2 + noise)):
            return None
        ends = np.clip(archive.moved(x, -np.sign(residual)), least.lower, least.upper)
        points = []
        with contextlib.suppress(EarlierCallsTakenIn):
            points = archive.call(np.where(np.eye(len(x)), ends, x)[columns])
        gains = np.array(
            [0 if p.failure else to_beat - least.goal_value(p.outputs) for p in points]
        )
        if not (goes_on := gains > _PLAIN * to_beat).any():
            return None
        archive.widen(x, columns[goes_on], to_beat / gains[goes_on])
        return points[int(gains.argmax())]

    def _is_flat(self, least: Subproblem, center: Point) -> bool:
        """As on a step or on the tail of a peak, where slopes say nothing of other designs."""
        points, goal = self._archive.sound_points(), least.goal_value(center.outputs)
        steps = self._archive.steps(center.x, np.array([point.x for point in points]))
        goals = least.goal_values(np.array([point.outputs for point in points]))
        return bool(goals[abs(steps).max(axis=1) <= 1].max() <= (1 + ROUGH) * goal)
