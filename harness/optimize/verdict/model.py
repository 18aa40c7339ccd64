"""All that the verdict measures at one design, and what change there is too small to count."""

from functools import cached_property

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Point, SmoothNLP
from harness.optimize.verdict.hessian import ReducedHessian
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.scales import linearize

#: Third derivatives blur a measured optimum by about this share of the step that measured it.
_BLUR = 0.05
#: A predicted gain must be this many times the noise before a line search can be sure to find it.
FINDABLE = 30


class LocalModel:
    """The quadratic model of a program at a design. Make one with `at`."""

    def __init__(self, kkt: KKTEstimate) -> None:
        self.kkt, self.linearization = kkt, kkt.linearization
        self.nlp, self.point = kkt.linearization.nlp, kkt.linearization.point

    @classmethod
    def at(cls, nlp: SmoothNLP, point: Point) -> "LocalModel | None":
        """None if the design, or its derivatives, cannot be evaluated."""
        kkt = linearize(nlp, point)
        return cls(kkt) if kkt else None

    def closer(self) -> "LocalModel | None":
        """The model from shorter steps, for a black box that bends too sharply for this one's."""
        here = self.linearization
        scales = _BLUR * here.scales[: len(self.nlp.free)]
        there = Linearization.at(self.nlp, self.point, scales, here.noise_estimate)
        return LocalModel(KKTEstimate.of(there, there.within())) if there else None

    @cached_property
    def hessian(self) -> ReducedHessian:
        return ReducedHessian.measure(self.kkt)

    @cached_property
    def _newton(self) -> tuple[Array, float]:
        return self.hessian.newton_step(self.kkt)

    @property
    def newton_step(self) -> Array:
        return self._newton[0]

    @property
    def predicted_decrease(self) -> float:
        return self._newton[1]

    @cached_property
    def noise(self) -> float:
        """Two values of the objective that differ by less are level."""
        resolution = self.nlp.effort.resolution
        return self.kkt.noise + resolution**2 * float(abs(self.hessian.curvatures).max(initial=0))

    @cached_property
    def negligible(self) -> float:
        """A gain of this size does not refute optimality."""
        # A constant that is added to the objective must not excuse a slope.
        swing = float(self.kkt.terms.sum() + abs(self.hessian.curvatures).sum())
        size = min(abs(self.linearization.objective), swing)
        return self.noise + self.nlp.derivatives.accuracy * size

    @property
    def is_noisy(self) -> bool:
        """Whether measured noise, and not the tolerance, limits the accuracy."""
        here = self.linearization
        asked = self.nlp.derivatives.accuracy * abs(here.objective)
        return bool(here.noise_estimate.deviation.any() and self.kkt.noise > asked)

    @property
    def has_slopes(self) -> bool:
        """Where nothing has one, as on a saddle or a flat step, only the whole verdict will do."""
        return bool(self.kkt.terms[: len(self.nlp.free)].any())

    @property
    def step_is_short(self) -> bool:
        """Whether Newton's step is within the error of its own measurement."""
        return bool(abs(self.newton_step).max(initial=0.0) <= _BLUR * self.hessian.step)

    @property
    def converged(self) -> bool:
        """Whether Newton's step promises nothing that counts."""
        softest = float(abs(self.hessian.curvatures).min(initial=np.inf))
        blur = softest * (_BLUR * self.hessian.step) ** 2 if self.nlp.effort.differenced else 0.0
        gain = self.predicted_decrease + self.kkt.slack_worth
        return gain <= self.negligible + FINDABLE * self.kkt.noise + blur

    @property
    def accuracy(self) -> float:
        """The gain that an optimum here may leave."""
        is_trusted = self.converged or (self.step_is_short and self.nlp.effort.differenced)
        return max(self.negligible, self.predicted_decrease * is_trusted + 2 * self.noise)

    @property
    def at_floor(self) -> bool:
        """Whether nothing is free, or the goal is to miss no limit and none is missed."""
        count = len(self.nlp.free)
        epigraph = self.linearization.z[count:]
        return not count or bool(len(epigraph) and (epigraph <= self.nlp.problem.floor).all())
