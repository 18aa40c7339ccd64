"""The values, first derivatives and errors of a program at one design.

Steps and gradients are in each variable's scale. A limit is a constraint or a bound. Arrays
over limits hold the constraints, then the lower bounds, then the upper bounds.
"""

import math
from dataclasses import replace

import numpy as np

from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Mask
from harness.optimize.evaluation import Point, Stencil
from harness.optimize.evaluation.nlp import Measures, SmoothNLP
from harness.optimize.evaluation.noise import NoiseEstimate
from harness.optimize.verdict.feasibility import ROUNDINGS_ALLOWED, tolerances

#: A limit that is closer than this is active. Normals that are closer are parallel.
TOUCHING = 1e-10
#: However loose the tolerance, a limit that is further off than this is not active.
_WIDEST_GAP = 1e-3
#: With noise, a design keeps clear of a limit, which is active within these many times the noise.
_NOISE_BAND = 3
#: Noise may make normals parallel up to this angle. Beyond it, it would excuse real slopes.
_WIDEST_BLUR = 1e-2
#: A sum that falls to this share of a term is zero, to the accuracy of a differenced step.
_CANCELLED = 1e-8
#: A variable that crosses zero keeps this share of its scale.
_SHRINKS_TO = 1e-2
#: The squares of larger numbers could overflow.
HUGE = 1e140


class Linearization:
    """Make one with `at`."""

    def __init__(
        self, nlp: SmoothNLP, point: Point, scales: Array, noise: NoiseEstimate, slopes: Measures
    ) -> None:
        self.nlp, self.point, self.noise_estimate = nlp, point, noise
        self.z = nlp.lift(point)
        values = nlp.values(self.z)
        assert values
        self.objective: float = values.objective
        self.constraints, self.goal = values.constraints, nlp.problem.goal_value(point.outputs)
        #: The relative step of differences, and the steps themselves.
        self.step, self.stencil = _step(nlp, noise), _stencil(nlp, scales, noise)
        self.scales = np.append(scales, self._epigraph_scales(abs(slopes.constraints), scales))
        self.gradient: Array = slopes.objective * self.scales

        point.noise = noise.deviation
        rounding, scatter = nlp.derivatives.rounding(point), nlp.derivatives.scatter(point)
        self.tolerance = tolerances(nlp.derivatives, nlp.constraints, point)
        #: Whether the goal or a constraint is only rounding error.
        self.lost = bool(np.isinf((nlp.problem.goal + nlp.constraints).spread(rounding)).any())
        rounding = np.where(np.isfinite(rounding), rounding, UNIT_ROUNDOFF * abs(point.outputs))
        #: How far each value may be off, and the size of the terms that make it up.
        self.noise = nlp.spread(rounding + scatter)
        self.sizes = nlp.spread(rounding / nlp.effort.rounding)
        #: How far inside its limit each constraint is aimed, so that noise seldom carries it past.
        self.clearance = nlp.constraints.spread(scatter) * ~nlp.constraints.equal
        #: How far from zero each constraint may be and still be active.
        self.band = abs(self.tolerance) + _NOISE_BAND * self.clearance
        #: For each variable, the error of a slope per error of a value.
        self.magnification = np.zeros(len(self.z))
        self.magnification[: len(scales)] = nlp.evaluator.box_inputs[nlp.free] / self.step

        jacobian = slopes.constraints * self.scales
        norms = np.hypot.reduce(jacobian, axis=1, initial=0.0)
        errors = self.noise.constraints * self.magnification.max(initial=0.0)
        #: The constraints that the variables can move. Any other's gradient is noise.
        self.live = norms > self.noise.constraints + errors + 1 / HUGE**2
        self.norms = np.where(self.live, norms, 1.0)
        self.normals: Array = jacobian / self.norms[:, None] * self.live[:, None]
        self._blurs = self.live * errors / self.norms
        self.equal = np.append(nlp.constraints.equal, np.zeros(2 * len(self.z), bool))

    @classmethod
    def at(
        cls, nlp: SmoothNLP, point: Point, scales: Array, noise: NoiseEstimate
    ) -> "Linearization | None":
        """`scales` are those of the free variables. None where there are no derivatives."""
        if point.failure:
            return None
        z = nlp.lift(point)
        if (slopes := nlp.slopes(z, _stencil(nlp, scales, noise))) is None:
            return None
        scaled = [part[..., : len(scales)] * scales for part in slopes]
        greatest = max(abs(part).max(initial=0.0) for part in (z, point.outputs, *scaled))
        return cls(nlp, point, scales, noise, slopes) if greatest < HUGE else None

    def _epigraph_scales(self, slopes: Array, scales: Array) -> list[float]:
        """Each is as long as the pieces that could come to hold it change."""
        changes = slopes[:, : len(scales)] @ scales
        return [
            changes[own][-self.constraints[own] <= changes[own] - self.constraints[own].max()].max()
            or changes[own].max()
            or abs(top)
            or 1.0
            for own, top in zip(self.nlp.pieces, self.z[len(scales) :], strict=True)
        ]

    @property
    def feasible(self) -> bool:
        return bool((self.nlp.constraints.misses(self.constraints) <= self.tolerance).all())

    def gaps(self, z: Array, constraints: Array) -> Array:
        """How far inside each limit a point is, by this linearization."""
        inside = np.where(self.live, -(constraints + self.clearance) / self.norms, np.inf)
        below, above = z - self.nlp.lower, self.nlp.upper - z
        return np.concatenate([inside, below / self.scales, above / self.scales])

    def tolerance_at(self, z: Array) -> Array:
        """By how much each constraint may miss nearby, if the slopes and the noise are as here."""
        here = self.point
        there = replace(
            self.nlp.point(z), steepness=here.steepness, noise=here.noise, grain=here.grain
        )
        return tolerances(self.nlp.derivatives, self.nlp.constraints, there)

    def drift(self, z: Array) -> Array:
        """How much more each constraint may miss at z, for the rounding that a step adds."""
        terms = self.norms * (abs(self.normals) @ (abs(z - self.z) / self.scales))
        return np.asarray(ROUNDINGS_ALLOWED * UNIT_ROUNDOFF * terms)

    def within(self, reach: float = TOUCHING) -> Mask:
        """The limits that are active, violated or within this distance.

        A gap within the accuracy that is asked for is none, since closing it would gain no more.
        """
        reach = max(reach, min(self.nlp.derivatives.accuracy, _WIDEST_GAP))
        slack = np.append(self.band / self.norms, np.zeros(2 * len(self.z)))
        gaps = self.gaps(self.z, self.constraints)
        return np.asarray((gaps <= reach + slack) | (self.equal & np.isfinite(gaps)))

    def outward(self, limits: Mask) -> Array:
        """The unit normals of the chosen limits, as rows."""
        count, size = self.normals.shape
        bounds = np.flatnonzero(limits[count:])
        units = np.zeros((len(bounds), size))
        units[np.arange(len(bounds)), bounds % max(size, 1)] = np.where(bounds < size, -1.0, 1.0)
        return np.vstack([self.normals[limits[:count]], units])

    def approach(self, steps: Array) -> Array:
        """How much nearer each limit a step, or each column of steps, comes."""
        return np.concatenate([self.normals @ steps, -steps, steps])

    def blur(self, limits: Mask) -> float:
        """The angle within which these limits' normals cannot be told apart."""
        noisiest = self._blurs[limits[: len(self.constraints)]].max(initial=0.0)
        return float(np.clip(_NOISE_BAND * noisiest, TOUCHING, _WIDEST_BLUR))

    def moved(self, step: Array, z: Array | None = None) -> Array:
        """z after a step, within the bounds. An element that the step cancels is exactly zero."""
        z = self.z if z is None else z
        after = z + step * self.scales
        return self.nlp.clip(np.where(abs(after) < _CANCELLED * abs(z), 0.0, after))

    def scales_near(self, z: Array) -> Array:
        """A guess at the free variables' scales elsewhere, for steps that need no verdict."""
        count = len(self.nlp.free)
        scales, share = self.scales[:count], self.noise_estimate.smooth_share
        ranges = (self.nlp.upper - self.nlp.lower)[:count]
        was_own = scales <= share * abs(self.z[:count])
        least = np.where(was_own, _SHRINKS_TO * scales, scales)
        return np.asarray(np.maximum(share * np.minimum(abs(z[:count]), ranges), least))

    def near(self, z: Array) -> "Linearization | None":
        """The linearization at another point, with guessed scales and this one's noise."""
        point = self.nlp.point(z)
        return Linearization.at(self.nlp, point, self.scales_near(z), self.noise_estimate)

    def distance(self, z: Array) -> float:
        """The greatest move of a variable of the design."""
        return float((abs(z - self.z) / self.scales)[: len(self.nlp.free)].max(initial=0.0))


def _step(nlp: SmoothNLP, noise: NoiseEstimate) -> float:
    """At this step a forward difference's errors from noise and from curvature are alike."""
    relative = noise.relative if nlp.effort.differenced else UNIT_ROUNDOFF
    return nlp.evaluator.formulation.deck.difference_step or 2 * math.sqrt(relative)


def _stencil(nlp: SmoothNLP, scales: Array, noise: NoiseEstimate) -> Stencil:
    return Stencil(nlp.in_design(_step(nlp, noise) * scales))
