"""The size of the terms that a black box adds up, as far as its calls show it.

A sum hides its terms, yet they set its rounding error. They are about as large as each variable
times the response's slope by it. Only slopes that hold at the design itself may count.
"""

from collections.abc import Sequence

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation.evaluator import Point
from harness.optimize.evaluation.noise import QUIET

#: A call is near a design if no variable differs by more than this factor.
_NEAR = 2.0
#: The relative step of the secant that is trusted most. Below the second, a secant is mostly error.
_BEST_STEP, _SHORTEST_STEP = 1e-4, 1e-7
#: Past these many variables, no plane is fitted.
_MOST_FITTED = 100


def local_steepness(slopes: Array, x: Array, steps: Array) -> Array:
    """The magnitudes of the slopes whose differences stayed near the design; zero for others."""
    return np.where(_NEAR * steps <= abs(x), np.nan_to_num(abs(slopes), posinf=0.0), 0.0)


def terms_by_calls(point: Point, calls: Sequence[Point], columns: Mask) -> Array:
    """For each response, from other calls. `columns` marks the variables that reach the box."""
    sound = [call for call in calls if np.isfinite(call.responses).all()]
    if not sound or not columns.any():
        return np.zeros(len(point.responses))
    x, designs = point.x[columns], np.array([call.x for call in sound])[:, columns]
    moved = (designs != x).any(axis=1)
    changes = np.array([call.responses for call in sound])[moved] - point.responses
    with np.errstate(all="ignore"):
        near = _by_secants(x, designs[moved], changes)
        return np.fmax(near, _by_planes(x, designs[moved], changes, point.responses))


def _by_secants(x: Array, designs: Array, changes: Array) -> Array:
    """A near call shows the term of the variable that it moves most."""
    ratios = np.where(designs == x, 1.0, designs / x)
    near = ((ratios >= 1 / _NEAR) & (ratios <= _NEAR)).all(axis=1)
    shares = abs(ratios[near] - 1)
    steps = np.maximum(shares.max(axis=1), _SHORTEST_STEP)
    order = np.argsort(abs(np.log(steps / _BEST_STEP)), kind="stable")
    chosen = order[np.unique(shares.argmax(axis=1)[order], return_index=True)[1]]
    return np.asarray(1 / steps[chosen] @ abs(changes[near][chosen]))


def _by_planes(x: Array, designs: Array, changes: Array, responses: Array) -> Array:
    """A response that is linear in all the calls has the same slopes however far off they are."""
    if len(designs) < 2 or len(x) > _MOST_FITTED:
        return np.zeros(len(responses))
    magnitudes = abs(designs) + abs(x)
    units = np.median(np.where(magnitudes > 0, magnitudes, 1.0), axis=0)
    # Each call by its own size, so that all have a like rounding error.
    weights = 1 / (1 + (magnitudes / units).sum(axis=1, keepdims=True))
    moves, weighted = (designs - x) / units * weights, changes * weights
    if not (np.isfinite(moves).all() and np.isfinite(weighted).all()):
        return np.zeros(len(responses))
    fitted, _, rank, _ = np.linalg.lstsq(moves, weighted, rcond=None)
    sizes = abs(fitted).sum(axis=0) + abs(responses)
    linear = (abs(moves @ fitted - weighted) <= QUIET * sizes).all(axis=0) & (rank < len(moves))
    return np.where(linear, abs(x) / units @ abs(fitted), 0.0)
