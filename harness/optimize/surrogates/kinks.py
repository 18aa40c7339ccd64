"""Telling which responses of a black box have kinks, and measuring their slopes."""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Derivatives, Point, Stencil, Subproblem
from harness.optimize.evaluation.noise import QUIET
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.surrogates.cuts import Tangent
from harness.optimize.surrogates.surrogate import Surrogate

#: Kinks are looked for within this many scales, along at most these many lines.
_NEAR, _LINES = 0.05, 3
#: A call is off the tangent by _BENT of the change along the tangent, and by _LOUD times the noise.
_BENT, _LOUD = 0.1, 30
#: Planes that are kept, for each input.
_PLANES = 5
#: The relative rise of a response that shows which way the deck wants it.
_NUDGE = 1e-6


class Kinks:
    def __init__(self, derivatives: Derivatives, archive: CallArchive, problem: Subproblem) -> None:
        self._derivatives, self._evaluator = derivatives, derivatives.evaluator
        self._archive, self._problem = archive, problem
        #: The positions of the responses that have them.
        self.columns: list[int] = []
        self._tangents: dict[bytes, Tangent] = {}
        self._stencil = Stencil(np.zeros(0))

    def look_near(self, center: Point, stencil: Stencil) -> bool:
        """Whether there is a new one near a point whose slopes were measured with this stencil.

        Beyond a kink a response leaves its tangent on a straight line, and elsewhere on a curve.
        So the calls that are furthest off the tangent are followed outward.
        """
        slopes = center.slopes
        assert slopes is not None and center.noise is not None
        archive, points, known = self._archive, self._archive.sound_points(), self.columns
        designs, scales = np.array([point.x for point in points]), archive.scales(center.x)
        distances = abs(archive.steps(center.x, designs)).max(axis=1)

        def departures(points: list[Point]) -> Array:
            changes = np.array([point.responses for point in points]) - center.responses
            return changes - (np.array([point.x for point in points]) - center.x) @ slopes.T

        first = departures(points)
        least = _BENT * np.outer(distances, abs(slopes * scales).max(axis=1))
        bends = abs(first) / (least + _LOUD * (center.noise + QUIET * abs(center.responses)))
        bends[:, known] = 0.0
        further = center.x + np.multiply.outer([2, 3], designs - center.x)
        lower, upper = self._problem.lower, self._problem.upper
        inside = ((lower <= further) & (further <= upper)).all(axis=(0, 2))
        bends = np.nan_to_num(bends) * np.c_[inside & (distances < _NEAR)]
        for at in np.argsort(-bends.max(axis=1))[:_LINES]:
            if bends[at].max() > 1 and self.columns == known:
                second, third = departures(archive.call(further[:, at]))
                # The second difference of a parabola's departures is twice the first departure.
                straight = abs(first[at] - 2 * second + third) < abs(first[at]) / 2
                kinked = np.flatnonzero(straight & (bends[at] > 1)).tolist()
                self.columns = sorted({*known, *kinked})
        self._stencil = Stencil(np.nan_to_num(stencil.steps / scales))
        return self.columns != known

    def _side(self, center: Point, column: int) -> float:
        """1 if the response is to be kept low. Then only a kink like a maximum's can hold it."""
        responses, problem = np.array([center.responses] * 2), self._problem
        responses[1, column] += _NUDGE * (abs(responses[1, column]) or 1.0)
        before, after = self._archive.stand_in.outputs_for(np.array([center.x] * 2), responses)
        if change := problem.goal_value(after) - problem.goal_value(before):
            return float(np.sign(change))
        values = problem.constraints.values(before)
        changes = problem.constraints.values(after) - values
        nearness = np.where(changes != 0, values / abs(changes), -np.inf)
        return float(np.sign(changes[nearness.argmax()]) or 1.0) if len(changes) else 1.0

    def has_measured(self, point: Point) -> bool:
        return point.x.tobytes() in self._tangents

    def measure(self, point: Point) -> Tangent | None:
        if (key := point.x.tobytes()) not in self._tangents:
            steps: Array = self._stencil.steps * self._archive.scales(point.x)
            self._derivatives.gradients(point, Stencil(steps))
            if point.slopes is None or not np.isfinite(point.slopes).all():
                return None
            inputs, rates = self._archive.inputs.with_rates(point.x)
            by_inputs = point.slopes @ np.linalg.pinv(rates)
            self._tangents[key] = Tangent(inputs, point.responses, by_inputs)
        return self._tangents[key]

    def added_to(self, smooth: Surrogate, center: Point, length: float) -> Surrogate:
        if not self.columns or not (own := self.measure(center)):
            return smooth
        others = [tangent for tangent in self._tangents.values() if tangent is not own]
        others.sort(key=lambda tangent: abs(smooth.coordinates.moves(tangent.inputs, 0)).max())
        sides = {column: self._side(center, column) for column in self.columns}
        return smooth.with_kinks(sides, [own, *others[: _PLANES * len(own.inputs)]], length)
