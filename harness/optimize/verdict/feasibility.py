"""Whether a design meets its limits, from the values at that design and their errors."""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Derivatives, Point

#: A constraint may miss by these many times its rounding error. That is about 1e-12 of the terms
#: of a formula and 1e-9 of a black box's, which Newton's method reaches in a step or two.
ROUNDINGS_ALLOWED = 1e4
#: However large its terms, a constraint never misses by enough to show in six printed figures.
UNPRINTED = 1e-7


def tolerances(derivatives: Derivatives, constraints: Constraints, point: Point) -> Array:
    """By how much each constraint may miss. It is negative for one that is only rounding error.

    Noise excuses no inequality, since a design can keep clear of its limit. It must excuse an
    equality, which no design can.
    """
    if not len(constraints):
        return np.zeros(0)
    errors = constraints.spread(derivatives.rounding(point))
    limits = abs(constraints.factor * constraints.limits(point.outputs))
    most = np.where(limits > 0, np.maximum(UNPRINTED * limits, errors), np.inf)
    allowed = np.minimum(ROUNDINGS_ALLOWED * errors, most)
    allowed += constraints.equal * constraints.spread(derivatives.scatter(point))
    return np.where(np.isfinite(errors), allowed, -1.0)
