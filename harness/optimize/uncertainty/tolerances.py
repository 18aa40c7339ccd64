"""The tolerance analysis of one design: how often each limit holds, and what makes it scatter."""

from dataclasses import dataclass, field

import numpy as np

from harness.core.formatting import element_names
from harness.core.graph.operations import Array
from harness.core.scatter.points import normal_points
from harness.optimize.uncertainty.importance import FailureChance, chances_of_failure
from harness.optimize.uncertainty.margins import LOST
from harness.optimize.uncertainty.model import TOGETHER, UncertainModel
from harness.optimize.uncertainty.modes import OUTWARD, scattering
from harness.optimize.uncertainty.requirements import Requirement
from harness.optimize.uncertainty.worst_case import WorstPoints
from harness.results.uncertainty import Histogram

_BINS = 40
#: The points for each input's share, which takes a sample of its own, and for all together.
_SHARE_POINTS, _MOST_SHARE_POINTS = 8192, 2**18
#: A histogram leaves out this share at each end.
_TAIL = 5e-4


@dataclass
class LimitScatter:
    """Of a constraint's element and side that come nearest to failing."""

    sd: float
    shares: dict[str, float]
    histogram: Histogram | None


@dataclass
class ToleranceAnalysis:
    """By owner, for the constraints that scatter. The yield's owner is TOGETHER."""

    chances: dict[int, FailureChance] = field(default_factory=dict)
    #: For those that are held to the worst case, the least margin within the tolerances.
    worst_margins: dict[int, float] = field(default_factory=dict)
    #: How far the margin at the worst point is from that at the means.
    worst_spans: dict[int, float] = field(default_factory=dict)
    #: The chances of failure that the targets allow.
    allowed: dict[int, float] = field(default_factory=dict)
    #: The owners of the requirements that it shows to be missed, or leaves in doubt.
    missed: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)

    @classmethod
    def of(
        cls, model: UncertainModel, requirements: list[Requirement], x: Array, seed: int
    ) -> "ToleranceAnalysis":
        found = cls()
        if not model.modes:
            return found
        owners = [*dict.fromkeys(mode.owner for mode in model.modes), TOGETHER]
        allowed = {each.owner: each.allowed(x) for each in requirements if each.target is not None}
        groups, targets = list(map(model.modes_of, owners)), list(map(allowed.get, owners))
        if len(owners) == 2:  # the yield is then the one reliability
            targets = [min(allowed.values(), default=None)] * 2
        chances = chances_of_failure(model.margins.at(x), groups, targets, seed, model.precision)
        found.chances = dict(zip(owners, chances, strict=True))
        if boxed := [each for each in requirements if each.target is None]:
            worst = WorstPoints(model, x, seed)
            found.missed += [each.owner for each in boxed if not each.worst_case(worst).is_met]
            for each in boxed:
                margin, span = worst.margin(each.modes)
                found.worst_margins[each.owner], found.worst_spans[each.owner] = margin, span
        found.allowed = allowed
        for owner, most in allowed.items():
            chance, error, *_ = found.chances[owner]
            if chance > most:
                found.missed.append(owner)
            elif error > max(most / 4, most - chance):
                found.doubtful.append(owner)
        return found

    @property
    def samples(self) -> int:
        return sum({id(each): each.samples for each in self.chances.values()}.values())


def scatter_of(model: UncertainModel, owner: int, x: Array, seed: int) -> LimitScatter:
    constraint, outputs = model.unplaced.constraints[owner], model.outputs
    sides = [side for side in constraint.limits if side in OUTWARD]
    pairs = [
        (element, outputs[value], outputs[limit], side)
        for side in sides
        for element, (value, limit) in enumerate(
            zip(constraint.values, constraint.limits[side], strict=True)
        )
    ]
    every = model.margins_of([OUTWARD[side] * (v - end) for _, v, end, side in pairs]).at(x)
    table = np.ma.masked_greater(every.values(normal_points(every.width, 256, seed)), LOST / 2)
    nearness = table.mean(axis=1) / np.ma.masked_less_equal(table.std(axis=1), every.slack)
    element, value, limit, side = pairs[int(nearness.filled(-np.inf).argmax())]
    name = element_names(constraint.name, constraint.shape)[element]
    ends = {each: outputs[constraint.limits[each][element]] for each in sides}
    if is_margin := bool({end.serial for end in ends.values()} & scattering([*ends.values()])):
        value, ends = OUTWARD[side] * (limit - value), {"min": 0.0 * limit}
    margins = model.margins_of([value]).at(x).only([0])
    if not margins.width:
        return LimitScatter(0.0, {}, None)
    count = min(_SHARE_POINTS, 2 ** int(np.log2(_MOST_SHARE_POINTS / margins.width)))
    count = margins.affords(count)
    first, second = np.split(normal_points(2 * margins.width, count, seed), 2)
    values = np.ma.masked_greater(margins.values(first)[0], LOST / 2)
    if values.count() < 2 or values.std() <= margins.slack[0]:
        return LimitScatter(0.0, {}, None)
    # Total Sobol indices by Jansen's formula. Unlike slopes, they hold across a kink at the mean.
    effects = {draw.name: 0.0 for draw in model.draws}
    for row, at in enumerate(margins.inputs):
        mixed = first.copy()
        mixed[row] = second[row]
        changed = np.ma.masked_greater(margins.values(mixed)[0], LOST / 2)
        effects[model.draws[at].name] = float(np.ma.filled(((values - changed) ** 2).mean(), 0.0))
    shares = {name: effect / (sum(effects.values()) or 1.0) for name, effect in effects.items()}
    span = np.quantile(values.compressed(), [_TAIL, 1 - _TAIL])
    counts, edges = np.histogram(values.compressed(), _BINS, tuple(span))
    limits = dict(zip(ends, model.values(list(ends.values()), x).tolist(), strict=True))
    histogram = Histogram(
        *(constraint.name, name, is_margin, constraint.unit),
        *(edges.tolist(), (counts / count).tolist(), limits.get("min"), limits.get("max")),
    )
    return LimitScatter(float(values.std()), shares, histogram)
