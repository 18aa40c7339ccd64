"""What a deck asks of its constraints, and how one design stands against that.

Each requirement stands in an ordinary problem in two ways. Its *cuts* hold single modes at single
points. They cost little, and exclude no design that meets it. Its *rows* are right near one design.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from harness.core.graph.node import Node, as_node
from harness.core.graph.operations import Array
from harness.core.scatter.points import normal_points
from harness.core.scatter.symbols import at_means
from harness.optimize.uncertainty import importance, peaks
from harness.optimize.uncertainty.importance import NormalMixture, WeightedSample
from harness.optimize.uncertainty.margins import LOST, Margins
from harness.optimize.uncertainty.model import TOGETHER, UncertainModel
from harness.optimize.uncertainty.peaks import Peaks
from harness.optimize.uncertainty.quantile import SmoothQuantile
from harness.optimize.uncertainty.worst_case import WorstPoints
from harness.problem.scatter import WORST_CASE

#: In standard deviations past the target: where a requirement is sampled, and a mode is in that.
_NEAR, _IN_SAMPLE = 1.5, 3.0
_MOST_MODES, _MOST_CUTS = 96, 12
_POINTS = 2048
#: The chance aimed at is below the target by these many standard errors, so that it is confirmed.
_CAUTION, _LEAST_ERROR = 3.0, 3e-4
#: A cut lies this much nearer to the means than the quantile that it was made from.
_EASED = 0.97
#: The share of a chance within which a solve has only just missed its aim.
_JUST = 0.03


def index_of(chance: float) -> float:
    """The reliability index, in standard deviations."""
    from scipy.special import ndtri

    return float(-ndtri(min(max(chance, 1e-300), 1 - 1e-6)))


def chance_at(index: float) -> float:
    return math.erfc(index / math.sqrt(2)) / 2


@dataclass
class RequirementState:
    rows: list[Node]
    is_met: bool = True
    #: Whether it is met with no more room than a sample's error calls for.
    is_tight: bool = False
    #: The row that a sample stands behind, in standard deviations.
    quantile: Node | None = None
    #: Makes that row over many more points, for slopes that are to be reported.
    finer: Callable[[], Node] | None = None
    #: The modes at their worst points, in standard deviations.
    pins: list[Node] = field(default_factory=list)


@dataclass(eq=False)
class Requirement:
    model: UncertainModel
    owner: int
    modes: list[int]
    #: The reliability that is asked for. None for the worst case.
    target: Node | None
    cuts: list[Node] = field(default_factory=list)
    #: A share of the chance allowed that is left unused, after a sample did not confirm it.
    reserve: float = 0.0
    #: Points of failure that such a sample came upon.
    hints: list[Array] = field(default_factory=list)
    #: Once it has mattered, it is sampled at every design.
    is_near: bool = False
    #: The designs that only just missed the aim, and the share of it that rows aim lower for them.
    near_misses: int = 0
    lead: float = 0.0

    def __post_init__(self) -> None:
        self.at_means = at_means([self.model.modes[at].excess for at in self.modes])

    @property
    def name(self) -> str:
        return self.model.name_of(self.owner)

    def allowed(self, x: Array) -> float:
        """The chance of failure."""
        assert self.target is not None
        return float(np.clip(1 - self.model.values([self.target], x)[0], 1e-13, 1 - 1e-6))

    @property
    def relaxed(self) -> list[Node]:
        return [*self.at_means, *self.cuts]

    def worst_case(self, worst: WorstPoints) -> RequirementState:
        passing = [at for at in self.modes if worst.passes[at]]
        for at in passing:
            pinned = worst.margins.pinned(at, worst.peaks.points[:, at])
            self.cuts.append(pinned + worst.inward[at])
        return RequirementState(self.relaxed, not passing, is_tight=True)

    def by_sample(
        self, margins: Margins, found: Peaks, chance: float, seed: int
    ) -> RequirementState:
        """`found` are the peaks of all the model's modes, at the index of this `chance`."""
        part = margins.only(self.modes)
        own = found.where(np.flatnonzero(np.isin(found.formulas, self.modes)))
        own = Peaks(own.points[part.inputs], np.searchsorted(self.modes, own.formulas), own.values)
        scales, radius = _scales(part, own.highest(), seed), radius_for(chance)
        heights = own.highest().values / np.where(scales > 0, scales, 1e-100)
        self.is_near |= heights.max() > -_NEAR or chance > 0.3
        if not self.is_near:
            return RequirementState(self.at_means)
        order = np.argsort(-heights, kind="stable")
        order = order[scales[order] > 0][:_MOST_MODES]
        near = order[heights[order] > heights[order].max(initial=-np.inf).clip(max=0) - _IN_SAMPLE]
        units = np.where(scales > 0, scales, np.maximum(part.slack, 1e-100))

        def measure(points: Array) -> Array:
            return np.asarray((part.values(points) / units[:, None]).max(axis=0))

        lifts = own.values / units[own.formulas]
        ranked = np.argsort(-lifts, kind="stable")
        centers = own.points[:, ranked[lifts[ranked] > min(lifts.max(), 0) - _IN_SAMPLE]]
        centers = np.hstack([*(hint[part.inputs] for hint in self.hints), centers])
        mixture = importance.adapted(
            NormalMixture.about(centers, radius), measure, chance, part, seed
        )
        sample = importance.sampled_until(
            mixture, measure, lambda each: self._excess_error(each, chance), part, seed
        )
        error = max(_relative_error(sample, chance), _LEAST_ERROR)
        aim = chance * max(1 - _CAUTION * error - self.reserve, 0.5)
        reached = sample.above(0.0)[0]
        standing = RequirementState(
            [row for at, row in enumerate(self.at_means) if at not in near],
            is_met=reached <= aim + chance * error * _CAUTION / 2 and reached <= chance,
            is_tight=reached >= aim - chance * error * _CAUTION,
        )
        aim *= 1 - self._led(reached / aim - 1, standing)
        if len(near):
            unit = _deviation(sample, chance)
            level = float(np.clip(sample.level(aim) / unit, -1e6, 1e6))

            def row(count: int) -> Node:
                points, weights = mixture.sample(count, seed, 2000)
                return SmoothQuantile(
                    part.formulas(near),
                    [part.variates[at] for at in part.inputs],
                    *(part.variates_at(points), weights, unit * scales[near]),
                    *(part.values(points)[near], aim, level),
                ).node(self._log_chance(chance, aim, margins.x))

            standing.quantile = row(count := part.affords(_POINTS))
            standing.rows.append(standing.quantile)
            standing.finer = partial(row, count * (16 if len(near) < 16 else 4))
            tops = own.highest().where(near[:_MOST_CUTS])
            points, weights = mixture.sample(count, seed, 2000)
            self._cut(part, tops, part.values(points), weights, chance, standing, scales)
        return standing

    def _led(self, excess: float, standing: RequirementState) -> float:
        """With many variables, a solve exploits its row's few points, and so always falls short."""
        if abs(excess) < _JUST and not (standing.is_met and standing.is_tight):
            self.near_misses += not standing.is_met
            if self.near_misses > 1:
                self.lead = min(max(self.lead + excess, 0.0), _JUST)
        return self.lead

    def _excess_error(self, sample: WeightedSample, chance: float) -> float:
        is_close = chance / 1.2 < sample.above(0.0)[0] < 1.2 * chance
        wanted = importance.closeness(
            chance, self.model.precision if is_close else importance.ROUGH
        )
        return _relative_error(sample, chance) / wanted

    def _log_chance(self, chance: float, aim: float, x: Array) -> Node:
        """It follows the design where the target is a variable."""
        assert self.target is not None
        if chance != self.allowed(x):
            return as_node(math.log(aim))
        return as_node(((1 - self.target) * (aim / chance)).log())

    def _cut(
        self,
        part: Margins,
        tops: Peaks,
        values: Array,
        weights: Array,
        chance: float,
        standing: RequirementState,
        scales: Array,
    ) -> None:
        """First order is too strict where the failures fill less than a half space.

        There the cut is drawn in to where the mode has its own quantile, and further, since
        that place differs between designs.
        """
        assert self.target is not None
        index = max(index_of(chance), 0.0)
        levels = [importance.level_passed(values[at], weights, chance) for at in tops.formulas]
        radii = np.fmin(peaks.crossing_radii(part, tops, np.array(levels)), index)
        is_fixed = chance == self.allowed(part.x) and not self.model.varies(self.target)
        for at, point, radius in zip(tops.formulas, tops.points.T, radii, strict=True):
            direction = point / np.linalg.norm(point)
            standing.pins.append(part.pinned(at, radius * direction) / scales[at])
            eased = _EASED * (radius - (index - radius) / 2)
            if is_fixed and eased > 0:
                self.cuts.append(part.pinned(at, eased * direction))


def radius_for(chance: float) -> float:
    return max(index_of(chance), 0.5)


def _scales(margins: Margins, tops: Peaks, seed: int) -> Array:
    """How much each formula rises in one standard deviation at its peak. Zero if it is level."""
    rows = np.arange(len(margins))
    near, far = (margins.values(share * tops.points)[rows, rows] for share in (0.9, 1.1))
    slopes = (far - near) / (0.2 * np.maximum(np.linalg.norm(tops.points, axis=0), 0.1))
    usual = margins.values(normal_points(margins.width, 256, seed))
    usual = np.ma.masked_greater(usual, LOST / 2).std(axis=1).filled(0.0)
    scales = np.where((slopes > 0) & (far < LOST / 2), np.maximum(slopes, 1e-3 * usual), usual)
    return np.where(scales > margins.slack, scales, 0.0)


def _deviation(sample: WeightedSample, chance: float) -> float:
    """How much the measure's quantile rises with the reliability index. It should be near 1."""
    low, high = (sample.level(chance_at(index_of(chance) + step)) for step in (-0.25, 0.25))
    return float(np.clip(2 * (high - low), 1e-3, 1e3)) if low < high < 1e50 else 1.0


def _relative_error(sample: WeightedSample, chance: float) -> float:
    return min(sample.above(sample.level(chance))[1] / chance, 0.1)


def requirements_of(model: UncertainModel) -> list[Requirement]:
    targets, graph = model.formulation.targets, model.formulation.graph
    asked = [(owner, targets.of(owner)) for owner in range(len(model.unplaced.constraints))]
    return [
        Requirement(
            *(model, owner, modes),
            None if target == WORST_CASE else model.remade([as_node(graph.formula(target))])[0],  # type: ignore[arg-type]
        )
        for owner, target in [*asked, (TOGETHER, targets.together)]
        if target and (modes := model.modes_of(owner))
    ]


def standings(
    requirements: list[Requirement], x: Array, seed: int, chances: dict[int, float] | None = None
) -> list[RequirementState]:
    """`chances` replace those that some owners are allowed."""
    if not requirements:
        return []
    model, found, spheres = requirements[0].model, [], dict[float, Peaks]()
    margins, worst = cache(lambda: model.margins.at(x)), cache(lambda: WorstPoints(model, x, seed))
    for each in requirements:
        if each.target is None:
            found.append(each.worst_case(worst()))
            continue
        chance = (chances or {}).get(each.owner) or each.allowed(x)
        if chance not in spheres:
            spheres[chance] = peaks.on_sphere(margins(), radius_for(chance), seed)
        found.append(each.by_sample(margins(), spheres[chance], chance, seed))
    return found
