"""A goal that is a sum of squares, as the vector of what is squared."""

import math
from dataclasses import dataclass

import numpy as np

from harness.core.graph.chain import LOST
from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Mask
from harness.optimize.evaluation.differences import Stencil, finite_differences
from harness.optimize.evaluation.evaluator import Point
from harness.optimize.evaluation.nlp import SmoothNLP
from harness.optimize.evaluation.noise import QUIET, NoiseEstimate

#: A difference shows a slope once it is this many times its error.
_SHOWS = 100
#: Until then its step grows by this factor, up to this share of the variable's size or of 1.
_LONGER, _LONGEST = 1e3, 1e-2
#: However noisy the code, the first step is at most this share of the variable's size.
_FIRST = 2e-3


@dataclass(frozen=True)
class Slopes:
    """The residuals at one design, with a column or an element for each free variable."""

    point: Point
    values: Array
    jacobian: Array
    #: How far each residual may be off.
    errors: Array
    #: Each variable's size, or more where a step of that size showed nothing.
    scales: Array
    #: Of the differences. A `flat` variable changed no residual by more than its error.
    steps: Array
    flat: Mask
    noise: NoiseEstimate

    @property
    def sum(self) -> float:
        return float(self.values @ self.values)

    @property
    def norms(self) -> Array:
        return np.asarray(np.hypot.reduce(self.jacobian, axis=0))

    @property
    def error(self) -> float:
        """Of the vector of residuals."""
        return float(np.hypot.reduce(self.errors))

    @property
    def sum_error(self) -> float:
        """The errors are independent, so they add as squares."""
        return float(2 * np.hypot.reduce(self.values * self.errors) + self.error**2)


class Residuals:
    """Make one with `of`. Its designs z are those of the program's free variables."""

    def __init__(self, nlp: SmoothNLP) -> None:
        assert nlp.evaluator.squares
        self.nlp, self._evaluator = nlp, nlp.evaluator
        self.squares, self._tape = nlp.evaluator.squares
        needed = {step.slot for step in self._tape.steps}
        self._used = [(at, s) for at, s in enumerate(nlp.evaluator.responses) if s in needed]
        self.quiet = NoiseEstimate(np.zeros(len(nlp.evaluator.responses)))

    @classmethod
    def of(cls, nlp: SmoothNLP) -> "Residuals | None":
        """None unless the program's goal is the deck's, and that is a sum of squares."""
        is_own = nlp.problem.goal is nlp.evaluator.problem.goal and nlp.problem.is_plain
        return cls(nlp) if is_own and nlp.evaluator.squares else None

    @property
    def can_determine(self) -> bool:
        """With fewer residuals than variables, their Jacobian says little of the curvature."""
        return 0 < len(self.nlp.free) <= len(self.squares.factors)

    def at(self, point: Point) -> Array:
        """NaN if the design fails."""
        if point.failure:
            return np.full(len(self.squares.factors), np.nan)
        slots = self._evaluator.slots(point.x)
        return np.asarray(self.squares.factors * self._tape.read(slots, self.squares.slots))

    def of_each(self, zs: Array) -> Array:
        """A row for each. Workers share the calls."""
        designs = np.array(list(map(self.nlp.design, zs)))
        return self._of_designs(designs)

    def _of_designs(self, designs: Array) -> Array:
        if self._evaluator.box:
            self._evaluator.evaluate(designs)
        return np.array([self.at(self._evaluator.probe(x)) for x in designs])

    def slopes(
        self, point: Point, noise: NoiseEstimate | None = None, like: Slopes | None = None
    ) -> Slopes | None:
        """By forward differences for a black box, which is taken to be quiet unless `noise`.

        Errors take longer to bound than slopes to find, so a search takes those of a `like` design.
        """
        if point.failure:
            return None
        nlp, noise, z = self.nlp, noise or self.quiet, point.x[self.nlp.free]
        ranges, differenced = nlp.upper - nlp.lower, nlp.effort.differenced
        own = np.minimum(np.where(abs(z) > 1e-140, abs(z), 1.0), ranges) * noise.smooth_share
        share = min(2 * math.sqrt(noise.relative), _FIRST)
        share = self._evaluator.formulation.deck.difference_step or share
        widest = np.minimum(np.maximum(abs(z), 1.0), ranges)
        steps, longest = share * own, np.maximum(_LONGEST * widest, share * own)
        reached = self._evaluator.depends[nlp.problem.goal.value[0], nlp.free]
        while True:
            if not np.isfinite(jacobian := self._jacobian(point, steps)).all():
                return None
            errors = like.errors if like and self._is_alike(point, like) else None
            errors = self._errors(point, noise) if errors is None else errors
            changes, error = np.hypot.reduce(jacobian, axis=0) * steps, np.hypot.reduce(errors)
            hidden = (changes <= _SHOWS * error) & (steps < longest) & reached & differenced
            if not hidden.any():
                break
            factors = np.clip(3 * _SHOWS * error / np.maximum(changes, 1e-300), 10, _LONGER)
            steps = np.where(hidden, np.minimum(steps * factors, longest), steps)
        scales = np.clip(steps / share, own, np.maximum(widest, own))
        flat = changes <= 2 * error * differenced
        return Slopes(point, self.at(point), jacobian * ~flat, errors, scales, steps, flat, noise)

    def _is_alike(self, point: Point, like: Slopes) -> bool:
        return bool(0.1 * like.sum < np.sum(self.at(point) ** 2) < 10 * like.sum)

    def with_noise(self, quiet: Slopes) -> Slopes | None:
        """The slopes again, once the noise of a black box has been measured."""
        if not self.nlp.effort.differenced:
            return quiet
        # Along the line each variable changes the residuals alike, so no sharp one passes as noise.
        swings = quiet.norms * quiet.scales
        usual = np.median(swings[~quiet.flat]) if swings.any() else 0.0
        scales = quiet.scales * np.where(swings > usual, usual / np.maximum(swings, 1e-300), 1.0)
        noise = self.nlp.derivatives.measure_noise(quiet.point, self.nlp.in_design(scales))
        is_loud = np.hypot.reduce(self._errors(quiet.point, noise)) > 10 * quiet.error
        return self.slopes(quiet.point, noise if is_loud else None)

    def _jacobian(self, point: Point, steps: Array) -> Array:
        nlp, seeds = self.nlp, {}
        stencil = Stencil(nlp.in_design(steps))
        if nlp.effort.differenced:
            nlp.derivatives.gradients(point, stencil)
            assert point.slopes is not None
            seeds = {slot: point.slopes[at] for at, slot in self._used}
        found = self._tape.gradients(self._evaluator.slots(point.x), seeds)
        found *= np.c_[self.squares.factors]
        if (steep := ~np.isfinite(found).all(axis=0)).any():
            secant, bounds = Stencil(stencil.steps * steep), self._evaluator.bounds
            secants = finite_differences(self._of_designs, point.x, self.at(point), secant, bounds)
            found = np.where(steep, secants, found)
        return found[:, nlp.free]

    def _errors(self, point: Point, noise: NoiseEstimate) -> Array:
        slots = self._evaluator.slots(point.x)

        def carried(of_responses: Array) -> Array:
            found = self._tape.rounding(slots, {s: of_responses[at] for at, s in self._used})
            return np.nan_to_num(found, posinf=0.0)

        # A black box hides the terms of its sums. Its slopes show their size.
        sizes = abs(point.responses)
        if point.slopes is not None:
            sizes = sizes + np.nan_to_num(abs(point.slopes), posinf=0.0) @ abs(point.x)
        errors = carried(QUIET * sizes)
        if noise.deviation.any():  # at full size, noise would count as a lost value
            errors += 2 * (carried(LOST * noise.deviation) - carried(0 * sizes)).clip(0) / LOST
        return np.maximum(self.squares.factors * errors, UNIT_ROUNDOFF * abs(self.at(point)))
