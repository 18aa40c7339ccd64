"""The first-order condition: the multipliers with which the active limits balance the gradient."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Mask
from harness.optimize.evaluation.nlp import Measures
from harness.optimize.verdict import least_squares
from harness.optimize.verdict.active_set import ActiveSet
from harness.optimize.verdict.linearization import Linearization

#: The relative error of an exact slope, after the chain rule and the least squares.
_SLOPE_ROUNDING = 32 * UNIT_ROUNDOFF


@dataclass
class KKTEstimate:
    """The least-squares estimate of the Karush-Kuhn-Tucker multipliers."""

    linearization: Linearization
    #: It holds the limits whose multipliers stand out from the noise.
    active: ActiveSet
    #: For each limit, as the weight of its unit normal.
    multipliers: Array
    #: The constraints' multipliers, in units of the objective per unit of the constraint.
    prices: Array
    #: The Lagrangian's gradient, the size of its terms, and how large noise alone could make it.
    residual: Array
    terms: Array
    residual_noise: Array
    #: The least change of the Lagrangian between two designs that is surely real.
    noise: float

    @classmethod
    def of(cls, here: Linearization, limits: Mask) -> "KKTEstimate":
        """With multipliers for the chosen limits only."""
        normals, multipliers = here.outward(limits), np.zeros(len(limits))
        multipliers[limits] = weights = least_squares.partly_nonnegative(
            normals.T, -here.gradient, here.equal[limits], here.blur(limits)
        )
        of_limits = multipliers[: len(here.constraints)]
        prices = of_limits / here.norms
        noise = here.noise.objective + float(abs(prices) @ here.noise.constraints)
        terms = abs(here.gradient) + abs(of_limits) @ abs(here.normals)
        residual_noise = noise * here.magnification + _SLOPE_ROUNDING * terms
        held = np.zeros(len(limits), bool)
        held[limits] = weights > abs(normals) @ residual_noise
        residual = here.gradient + weights @ normals
        active = ActiveSet(here, held)
        return cls(here, active, multipliers, prices, residual, terms, residual_noise, 2 * noise)

    @property
    def slack_worth(self) -> float:
        """The gain from closing the gaps to the held limits, which may be merely within reach."""
        here, held = self.linearization, self.active.held & ~self.linearization.equal
        gaps = np.maximum(here.gaps(here.z, here.constraints)[held], 0)
        return float(self.multipliers[held] @ gaps)

    def lagrangian(self, values: Measures) -> Any:
        """Of one design's values, or of each in a table."""
        return values.objective + values.constraints @ self.prices
