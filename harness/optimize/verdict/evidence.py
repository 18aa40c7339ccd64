"""What the verdict measured at the optimum of a noisy or rounded code, kept as plain data."""

from dataclasses import dataclass

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Point, Subproblem
from harness.optimize.evaluation.noise import NoiseEstimate
from harness.optimize.verdict.kkt import KKTEstimate

#: A relative noise up to this leaves a sensitivity its four printed figures.
_SLIGHT = 1e-9


@dataclass(frozen=True)
class Evidence:
    problem: Subproblem
    point: Point
    #: The calls up to then. A further start keeps its own, perhaps in another process.
    calls: list[Point]
    noise: NoiseEstimate
    #: As in the linearization, and in its estimate of the multipliers.
    scales: Array
    step: float
    prices: Array
    #: The greatest term of the Lagrangian's gradient, and the deviation of its values.
    size: float
    deviation: float

    @classmethod
    def of(cls, kkt: KKTEstimate) -> "Evidence | None":
        """None for formulas, and for a code that is quiet."""
        here, nlp = kkt.linearization, kkt.linearization.nlp
        if here.noise_estimate.relative <= _SLIGHT and here.point.grain is None:
            return None
        # The linearization's noise reaches two deviations.
        parts = np.append(here.noise.objective, kkt.prices * here.noise.constraints) / 2
        return cls(
            *(nlp.problem, here.point, nlp.evaluator.points(), here.noise_estimate),
            *(here.scales, here.step, kkt.prices),
            *(float(kkt.terms.max(initial=0.0)), float(np.hypot.reduce(parts))),
        )
