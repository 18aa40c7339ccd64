"""Whether a design meets its limits, from the values at that design and their errors."""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Derivatives, Point

#: A constraint may miss by these many times its rounding error. That is about 1e-12 of its terms,
#: which Newton's method reaches in a step or two.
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
    allowed = _allowed(derivatives, constraints, point, derivatives.sure_rounding(point))
    if derivatives.effort.differenced and (constraints.misses_at(point.outputs) > allowed).any():
        rounding = derivatives.sure_rounding(point, by_calls=True)
        return _allowed(derivatives, constraints, point, rounding)
    return allowed


def _allowed(
    derivatives: Derivatives, constraints: Constraints, point: Point, rounding: Array
) -> Array:
    errors = constraints.spread(rounding)
    limits = abs(constraints.factor * constraints.limits(point.outputs))
    most = np.where(limits > 0, np.maximum(UNPRINTED * limits, errors), np.inf)
    allowed = np.minimum(ROUNDINGS_ALLOWED * errors, most)
    allowed += constraints.equal * constraints.spread(derivatives.scatter(point))
    return np.where(np.isfinite(errors), allowed, -1.0)
