"""The sensitivities of a noisy or rounded code, with how far off they may be.

Quadratic models are drawn from those that the calls near the design allow. Each has an optimum of
its own, and multipliers there. So their spread takes in the noise, the truncation of the series,
and the design's distance from the optimum.
"""

import itertools
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Derivatives, Point, SmoothNLP
from harness.optimize.verdict.evidence import Evidence
from harness.optimize.verdict.linearization import TOUCHING
from harness.optimize.verdict.multipliers import (
    ActiveLimits,
    LimitKey,
    Multipliers,
    Sensitivity,
    limit_key,
)
from harness.optimize.verdict.smoothing import Smoother

#: The bar is these many standard deviations of these many draws.
_DEVIATIONS, _DRAWS = 3, 40
#: The calls that count, and each model's optimum, are within this many scales.
_REACH = 0.4
#: The nearest calls that are fitted: these many, and four more for each variable.
_CALLS = 80
#: How each order of the series may compare with the last. A power law's is about the first.
_GROWTHS = (1.0, 2.0, 4.0, 8.0, 16.0, 64.0, 256.0)
#: How the noise may compare with what a few calls measured. What a grid adds to that measurement
#: is no noise here, where each call is at its true design.
_LOUDNESSES, _ON_A_GRID = (0.7, 1.0, 1.4, 2.0, 3.0, 5.0), (0.01, 0.05, 0.2)
#: A limit that holds this share of the models is active.
_LIKELY = 0.25
#: A model's optimum is on a limit that is within this many scales.
_ON_LIMIT = 1e-7


@dataclass
class NoisyMultipliers:
    """The verdict's multipliers, and those of each drawn model."""

    judged: ActiveLimits
    drawn: list[Multipliers]
    limits: list[LimitKey] = field(init=False)

    def __post_init__(self) -> None:
        # Loud noise can leave a design well short of a limit that would hold the optimum.
        held = Counter(key for each in self.drawn for key in set(each.limits))
        likely = [key for key in sorted(held) if held[key] >= _LIKELY * len(self.drawn)]
        self.limits = list(dict.fromkeys([*self.judged.limits, *likely]))

    @property
    def degenerate(self) -> bool:
        return 2 * sum(each.degenerate for each in self.drawn) > len(self.drawn)

    @property
    def swing(self) -> float:
        return self.judged.swing

    def sensitivities(self, groups: list[set[LimitKey]]) -> list[Sensitivity]:
        if 2 * len(self.drawn) < _DRAWS:
            return [Sensitivity(np.nan, np.nan)] * len(groups)
        table = np.array([[s[:2] for s in each.sensitivities(groups)] for each in self.drawn])
        return [_summary(table[:, at]) for at in range(len(groups))]


def _summary(draws: Array) -> Sensitivity:
    """From a row of both slopes for each draw. One that is mostly infinite stays so."""
    ends, error = [], 0.0
    for slopes in draws.T:
        if 2 * len(finite := slopes[np.isfinite(slopes)]) > len(slopes):
            ends.append(float(finite.mean()))
            error = max(error, _DEVIATIONS * float(finite.std(ddof=1)))
        else:
            ends.append(float(slopes[~np.isfinite(slopes)][0]))
    return Sensitivity(ends[0], ends[1], error)


def with_error_bars(
    derivatives: Derivatives, judged: ActiveLimits, evidence: Evidence
) -> NoisyMultipliers:
    """It makes no call."""
    nlp, scales, size = SmoothNLP(derivatives, evidence.problem), evidence.scales, evidence.size
    count, z = len(nlp.free), nlp.lift(evidence.point)
    steps, calls = _nearby(nlp, evidence)
    if not size or len(calls) <= count:
        return NoisyMultipliers(judged, [])
    found = nlp.of_outputs(np.array([call.outputs for call in calls]))
    values = np.c_[found.objective, found.constraints]
    changes, factors = values - values[0], np.append(1.0, evidence.prices) / size
    lagrangian = changes @ factors
    # An epigraph variable adds to the objective, and takes from each of its pieces.
    epigraph = np.zeros((len(nlp.pieces), len(factors)))
    for row, own in zip(epigraph, nlp.pieces, strict=True):
        row[0], row[1 + own] = 1.0, -1.0
    generator, drawn = np.random.default_rng(0), []
    for smoother in _smoothers(steps, lagrangian, evidence, generator):
        plane = smoother.plane(changes)
        slopes = np.vstack([plane[1:], epigraph * scales[count:, None]]).T
        levels = values[0] + plane[0] + z[count:] @ epigraph
        gradient, hessian = slopes[0] / size, np.zeros((len(z), len(z)))
        off = smoother.errors(generator)
        gradient[:count] += off[0]
        hessian[:count, :count] = smoother.hessian(lagrangian) + off[1]
        if each := _multipliers(nlp, evidence, gradient, hessian, slopes[1:], levels[1:]):
            drawn.append(each)
    return NoisyMultipliers(judged, drawn)


def _nearby(nlp: SmoothNLP, evidence: Evidence) -> tuple[Array, list[Point]]:
    """The design is first. Calls that all but coincide may share their error, so one stays."""
    center, fixed = evidence.point, ~nlp.problem.free
    calls = [
        call
        for call in [center, *evidence.calls, *nlp.evaluator.points()]
        if not call.failure and call.outputs.shape == center.outputs.shape
        if call.x.shape == center.x.shape and (call.x == center.x)[fixed].all()
    ]
    scales = evidence.scales[: len(nlp.free)]
    steps = np.array([call.x - center.x for call in calls])[:, nlp.free] / scales
    distances, kept = abs(steps).max(axis=1, initial=0.0), [0]
    for at in np.argsort(distances, kind="stable").tolist():
        if distances[at] > _REACH or len(kept) >= _CALLS + 4 * len(scales):
            break
        if abs(steps[kept] - steps[at]).max(axis=1, initial=0.0).min() > evidence.step**2 / 4:
            kept.append(at)
    return steps[kept], [calls[at] for at in kept]


def _smoothers(
    steps: Array, values: Array, evidence: Evidence, generator: np.random.Generator
) -> list[Smoother]:
    """One for each draw, each as often as the values make its priors likely."""
    loudnesses = _LOUDNESSES + _ON_A_GRID * (evidence.point.grain is not None)
    deviation, priors = evidence.deviation / evidence.size, itertools.product(_GROWTHS, loudnesses)
    pairs = [(Smoother(steps, growth, loud * deviation), growth) for growth, loud in priors]
    logs = np.array([each.log_likelihood(values) - 2 * np.log(growth) for each, growth in pairs])
    chances = np.exp(logs - logs.max())
    return [pairs[at][0] for at in generator.choice(len(pairs), _DRAWS, p=chances / chances.sum())]


def _multipliers(
    nlp: SmoothNLP,
    evidence: Evidence,
    gradient: Array,
    hessian: Array,
    jacobian: Array,
    levels: Array,
) -> Multipliers | None:
    """At the optimum of one quadratic model. None if that is not found."""
    from scipy import optimize

    scales, z = evidence.scales, nlp.lift(evidence.point)
    norms = np.linalg.norm(jacobian, axis=1)
    near = norms * _REACH * np.sqrt(len(z)) > -levels
    near &= norms > TOUCHING * abs(levels)
    norms = np.where(near, norms, 1.0)
    normals, room = jacobian / norms[:, None], -levels / norms
    below, above, equal = (nlp.lower - z) / scales, (nlp.upper - z) / scales, nlp.constraints.equal
    reach = np.where(np.arange(len(z)) < len(nlp.free), _REACH, np.inf)
    limits = [
        optimize.LinearConstraint(normals[rows], lower[rows], room[rows])
        for rows, lower in ((near & equal, room), (near & ~equal, room - np.inf))
        if rows.any()
    ]
    step = optimize.minimize(
        lambda step: (gradient @ step + step @ hessian @ step / 2, gradient + hessian @ step),
        np.zeros(len(z)),
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(np.maximum(below, -reach), np.minimum(above, reach)),
        constraints=limits,
        options={"ftol": 1e-13},
    ).x
    gaps = np.concatenate(
        [np.where(near, room - normals @ step, np.inf), step - below, above - step]
    )
    if not gaps.min() > -evidence.step:
        return None
    gaps[: len(near)][near & equal] = 0.0
    held, unit = np.flatnonzero(gaps <= _ON_LIMIT), np.eye(len(z))
    return Multipliers(
        evidence.size * (gradient + hessian @ step)[None],
        np.vstack([normals, -unit, unit])[held],
        [limit_key(nlp, position) for position in held.tolist()],
        np.append(equal, np.zeros(2 * len(z), bool))[held],
        np.concatenate([nlp.constraints.factor / norms, -1 / scales, 1 / scales])[held],
        _ON_LIMIT,
    )
