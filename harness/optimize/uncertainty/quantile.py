"""A requirement of reliability as one smooth constraint on the design.

Over a fixed weighted sample, it is the level that the ways to fail pass with the chance allowed.
Each step from sound to failed is blurred by a logistic function, whose width follows the scatter.
So its slopes are those of the true quantile, wherever on the surface of failure the risk lies.
"""

import math

import numpy as np

from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.core.scatter.statistic import SampleStatistic
from harness.optimize.uncertainty.importance import level_passed

#: The scale of the logistic function, in standard deviations along the way to failure.
BLUR = 0.12
#: Of the variance at the design where it was made: what is left where a scatter shrinks to nothing.
_LEAST_VARIANCE = 1e-8
_FAR = 1e12
_MOST_STEPS = 100


class SmoothQuantile(SampleStatistic):
    """(log of the chance, *parameters) -> the level, in standard deviations, plus `offset`."""

    def __init__(
        self,
        formulas: list[Node],
        variates: list[Node],
        points: Array,
        weights: Array,
        scales: Array,
        here: Array,
        chance: float,
        level: float,
    ) -> None:
        """`scales` are the formulas' rises in one standard deviation, and `here` their values.

        At the design of those values it gives `level`, which a far larger sample found.
        """
        super().__init__("reliability", formulas, variates, points, scales.tolist(), level)
        self.work += here.size // 2  # for the steps of Newton's method over every value
        self._weights, self._scales = weights, BLUR * scales[:, None]
        self._variances = np.maximum(self._spread(here)[0], (1e-3 * scales[:, None]) ** 2)
        self._offset = 0.0
        with np.errstate(all="ignore"):
            _, stretch = self._widths(self._spread(here)[0])
            self._offset = (level - self.reduce(here, math.log(chance))[0]) / stretch / BLUR

    def _spread(self, values: Array) -> tuple[Array, Array]:
        """Each formula's variance, and the slopes of half of that."""
        sound = abs(values) < _FAR * self._scales
        weights, values = self._weights * sound, np.where(sound, values, 0.0)
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        values = values - (weights * values).sum(axis=1, keepdims=True)
        return (weights * values**2).sum(axis=1, keepdims=True), weights * values

    def _widths(self, variances: Array) -> tuple[Array, float]:
        """How each formula's blur has grown, and the geometric mean of that."""
        growth = np.sqrt(variances / self._variances + _LEAST_VARIANCE)
        return growth, float(np.exp(np.log(growth).mean()))

    def reduce(self, values: Array, *extras: float) -> tuple[float, Array, list[float]]:
        if not (np.isfinite(values).any(axis=1).all() and math.isfinite(extras[0])):
            return math.nan, values, [math.nan]
        variances, by_values = self._spread(values)
        growth, stretch = self._widths(variances)
        scaled = values / (self._scales * growth)
        scaled = np.where(np.isfinite(scaled), np.clip(scaled, -_FAR, _FAR), _FAR)
        level, pulls, by_chance = _blurred_level(scaled, self._weights, extras[0])
        # Stretched, it stays finite where the scatter vanishes, as the quantile itself does.
        result = BLUR * stretch * (level + self._offset)
        by_growth = result / len(values) - BLUR * stretch * (pulls * scaled).sum(1, keepdims=True)
        slopes = BLUR * stretch * pulls / (self._scales * growth)
        slopes += by_growth * by_values / (self._variances * growth**2)
        return result, slopes, [BLUR * stretch * by_chance]


def _blurred_level(scaled: Array, weights: Array, log_chance: float) -> tuple[float, Array, float]:
    """With its slopes by the values and by the log of the chance. By Newton's method, bracketed."""
    highest = scaled.max(axis=0)
    first = level_passed(highest, weights, math.exp(min(log_chance, 0.0)))
    scaled, level, low, high = scaled - first, 0.0, -40.0, 40.0 + math.log(len(scaled))
    for _ in range(_MOST_STEPS):
        odds = np.exp(np.clip(scaled - level, -200, 200))
        sound = np.log1p(odds).sum(axis=0)
        chance = weights @ -np.expm1(-sound)
        pulls = weights * np.exp(-sound) * odds / (1 + odds)
        miss, rate = math.log(chance) - log_chance, pulls.sum() / chance
        low, high = (level, high) if miss > 0 else (low, level)
        step = miss / rate if rate else math.inf
        if abs(step) < 1e-9 or high - low < 1e-12:
            break
        level = level + step if low < level + step < high else (low + high) / 2
    level += step if abs(step) < 1e-9 else 0.0
    return first + level, pulls / (pulls.sum() or 1.0), -1 / rate if rate else 0.0
