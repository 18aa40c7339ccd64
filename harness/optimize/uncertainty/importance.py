"""Importance sampling of the outcomes in which something fails.

Points are drawn from a mixture of normal densities: one about each point of failure that a search
found, a wide one for those that it missed, and the true one, which bounds every weight. The mixture
is fitted to pilot samples by the cross-entropy method.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.core.scatter.points import uniform_points
from harness.optimize.uncertainty.margins import Margins
from harness.optimize.uncertainty.peaks import nearest_failures

#: The shares of the true density and, at the least, of the wide one.
_TRUE, _WIDE = 1 / 16, 1 / 8
_MOST_CENTERS = 48
_PILOT, _FITS = 2048, 3
#: A sample is these many independent sets, whose differences give its error.
_SETS = 16
#: The points of a set at first and at the most; and the most operations of a whole sample.
_FEWEST, _MOST, _MOST_WORK = 512, 32768, 1e9
#: Student's t for 15 degrees of freedom, at 95 %.
_COVERAGE = 2.131
#: The standard errors, as shares of a chance, that are aimed for: near a target, elsewhere, and
#: where the figure only guides the next step.
FINE, COARSE, ROUGH = 0.002, 0.006, 0.02
#: A larger chance than this is found to the same number of decimals.
_OFTEN = 0.05

#: From points to a number for each, which is above zero where something fails.
Measure = Callable[[Array], Array]


@dataclass(frozen=True)
class NormalMixture:
    """A row for each part, of which the first is the true density and the second the wide one."""

    centers: Array
    widths: Array
    shares: Array

    @classmethod
    def about(cls, centers: Array, radius: float) -> "NormalMixture":
        """`centers` are columns, the likeliest first. The wide part reaches that `radius`."""
        centers = np.vstack([np.zeros((2, len(centers))), centers.T[:_MOST_CENTERS]])
        widths = np.ones(centers.shape)
        widths[1] = math.sqrt(1 + radius**2 / centers.shape[1])
        return cls(centers, widths, _shared(np.ones(len(centers))))

    def _parts(self, points: Array) -> Array:
        """Each part's share of the density at each point, over the true density."""
        sharpness = self.widths**-2
        logs = (self.centers * sharpness) @ points + (1 - sharpness) @ points**2 / 2
        own = np.log(self.shares) - (np.log(self.widths) + self.centers**2 * sharpness / 2).sum(1)
        return np.asarray(np.exp(np.minimum(logs + own[:, None], 600)))

    def sample(self, count: int, seed: int, shift: int = 0) -> tuple[Array, Array]:
        """Points, and the probability that each stands for."""
        from scipy.special import ndtri

        uniform = uniform_points(1 + self.centers.shape[1], count, seed, shift)
        part = np.searchsorted(np.cumsum(self.shares)[:-1], uniform[0])
        points = self.centers.T[:, part] + self.widths.T[:, part] * ndtri(uniform[1:])
        return points, 1 / (count * self._parts(points).sum(axis=0))

    def fitted(self, points: Array, weights: Array) -> "NormalMixture":
        """A part with few points moves little. None gets narrower, lest weights grow unbounded."""
        parts = self._parts(points)
        parts *= weights / weights.sum() / parts.sum(axis=0)
        masses = np.maximum(parts.sum(axis=1), 1e-100)
        parts /= masses[:, None]
        counts = 1 / np.maximum((parts**2).sum(axis=1), 1e-100) * (masses > 1e-100)
        trust = (counts / (counts + 20 + 4 * len(points)))[:, None]
        trust[0] = 0.0
        centers = self.centers + trust * (parts @ points.T - self.centers)
        centers[1] = 0.0
        variances = parts @ points.T**2 - 2 * centers * (parts @ points.T) + centers**2
        widths = np.sqrt(np.maximum(self.widths**2 + trust * (variances - self.widths**2), 1.0))
        widths[1] = np.maximum(widths[1], 1 + 0.8 * (self.widths[1] - 1))
        return NormalMixture(centers, widths, _shared(masses))


def _shared(masses: Array) -> Array:
    """A part that matters little now keeps a share, since it may matter at the next design."""
    shares = 0.85 * masses[1:] / masses[1:].sum() + 0.15 / (len(masses) - 1)
    shares *= 1 - _TRUE - _WIDE
    return np.array([_TRUE, _WIDE + shares[0], *shares[1:]])


def level_passed(values: Array, weights: Array, chance: float) -> float:
    """The level that the values are above with this probability."""
    return _level(*_ranked(values, weights), chance)


def _ranked(values: Array, weights: Array) -> tuple[Array, Array]:
    order = np.argsort(-values)
    return values[order], weights[order].cumsum()


def _level(falling: Array, chances: Array, chance: float) -> float:
    return float(falling[min(int(np.searchsorted(chances, chance)), len(falling) - 1)])


def adapted(
    mixture: NormalMixture, measure: Measure, chance: float | None, margins: Margins, seed: int
) -> NormalMixture:
    """To the worst outcomes that have this `chance`, or without one, to those that fail."""
    for fit in range(_FITS):
        points, weights = mixture.sample(margins.affords(_PILOT), seed, 1000 + fit)
        values = measure(points)
        worst = values > (0.0 if chance is None else level_passed(values, weights, chance))
        if not worst.any():
            break
        mixture = mixture.fitted(points[:, worst], weights[worst])
    return mixture


@dataclass(frozen=True)
class WeightedSample:
    """A row for each of its sets."""

    values: Array
    weights: Array

    @classmethod
    def of(
        cls, mixture: NormalMixture, measure: Measure, count: int, seed: int
    ) -> "WeightedSample":
        sets = [mixture.sample(count, seed, shift) for shift in range(_SETS)]
        together = max(1, 16384 // count)
        batches = (sets[first : first + together] for first in range(0, _SETS, together))
        values = [measure(np.hstack([points for points, _ in batch])) for batch in batches]
        return cls(np.reshape(values, (_SETS, count)), np.array([weights for _, weights in sets]))

    def above(self, level: float) -> tuple[float, float]:
        """The probability, and its standard error."""
        each = (self.weights * (self.values > level)).sum(axis=1)
        if each.mean() > 0.5:  # so that a certain failure has a chance of exactly 1
            each = 1 - (self.weights * (self.values <= level)).sum(axis=1)
        return float(each.mean()), float(each.std(ddof=1) / math.sqrt(_SETS))

    def level(self, chance: float) -> float:
        return _level(*self._ranked, chance)

    @cached_property
    def _ranked(self) -> tuple[Array, Array]:
        return _ranked(self.values.ravel(), self.weights.ravel() / _SETS)


def sampled_until(
    mixture: NormalMixture,
    measure: Measure,
    excess_error: Callable[[WeightedSample], float],
    margins: Margins,
    seed: int,
) -> WeightedSample:
    """It grows until `excess_error`, which is its error over the one wanted, is at most 1."""
    count, most = margins.affords(_FEWEST), min(_MOST, _MOST_WORK / _SETS / margins.work)
    while (excess := excess_error(sample := WeightedSample.of(mixture, measure, count, seed))) > 1:
        if 2 * count > most:
            break
        count *= 2 ** min(math.ceil(1.5 * math.log2(excess)), int(math.log2(most / count)))
    return sample


def closeness(chance: float, precision: float) -> float:
    """A share of a large chance moves a design further than the same share of a small one."""
    return precision * min(1.0, max(-math.log(chance) / 6, 0.3))


class FailureChance(NamedTuple):
    chance: float
    #: Half the width of its 95 % interval.
    error: float
    samples: int = 0
    #: The points about which the sample was drawn, as columns over all the uncertain inputs.
    centers: Array = np.zeros((0, 0))
    #: Likewise, some points that only just fail, each as likely to be among them as it is probable.
    failures: Array = np.zeros((0, 0))


def chance_of_failure(
    margins: Margins, centers: Array, seed: int, target: float | None, precision: float
) -> FailureChance:
    """That any of the formulas is above zero. It is found best where it is near the `target`."""

    def measure(points: Array) -> Array:
        return np.asarray(margins.values(points).max(axis=0))

    def excess_error(sample: WeightedSample) -> float:
        chance, error = sample.above(0.0)
        if target is not None and target / 1.5 < chance < 1.5 * target:
            return error / (closeness(target, precision) * chance)
        size = min(max(min(chance, 1 - chance), (target or 1e-4) / 100), _OFTEN)
        return error / (max(precision, COARSE) * size)

    radius = float(np.linalg.norm(centers[:, 0])) if centers.size else 4.0
    mixture = adapted(NormalMixture.about(centers, radius), measure, None, margins, seed)
    sample = sampled_until(mixture, measure, excess_error, margins, seed)
    chance, error = sample.above(0.0)
    everywhere = np.eye(len(margins.variates))[:, margins.inputs]
    return FailureChance(
        *(min(max(chance, 0.0), 1.0), _COVERAGE * error, sample.values.size),
        everywhere @ mixture.centers[2:].T,
        everywhere @ _barely_failing(mixture, sample, seed),
    )


def _barely_failing(mixture: NormalMixture, sample: WeightedSample, seed: int) -> Array:
    values, weights = sample.values[0], sample.weights[0]
    failing = np.flatnonzero(values > 0)
    failing = failing[np.argsort(values[failing], kind="stable")]
    failing = failing[: 1 + np.searchsorted(weights[failing].cumsum(), weights[failing].sum() / 3)]
    keys = np.random.default_rng(seed).exponential(size=len(failing)) / weights[failing]
    return mixture.sample(len(values), seed)[0][:, failing[np.argsort(keys)[:_MOST_CENTERS]]]


def chances_of_failure(
    margins: Margins,
    groups: list[list[int]],
    targets: list[float | None],
    seed: int,
    precision: float,
) -> list[FailureChance]:
    """For each group of the formulas. One search for the points of failure serves them all."""
    nearest, found = nearest_failures(margins, seed), dict[tuple[object, ...], FailureChance]()
    for group, target in zip(groups, targets, strict=True):
        if (key := (*group, target)) not in found:
            part, own = margins.only(group), np.isin(nearest.formulas, group)
            # Those that are a million times less probable than the likeliest add nothing.
            own &= nearest.values**2 < nearest.values[own].min(initial=np.inf) ** 2 + 28
            found[key] = chance_of_failure(
                part, nearest.points[part.inputs][:, own], seed, target, precision
            )
    return [found[*group, target] for group, target in zip(groups, targets, strict=True)]
