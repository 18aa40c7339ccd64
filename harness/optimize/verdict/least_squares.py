"""Least squares with inequalities, after Lawson and Hanson, Solving Least Squares Problems."""

import numpy as np

from harness.core.graph.operations import Array, Mask

#: A direction shorter than this, against a unit vector, is the rounding error of the algebra.
NEGLIGIBLE = 1e-12
#: A limit this many times further off than the worst violation is taken to stay met. Leaving such
#: limits out keeps the problem small and well conditioned.
_FAR_OFF = 1e6


def nonnegative(matrix: Array, target: Array) -> Array:
    """The weights, none negative, that bring matrix @ weights closest to the target."""
    from scipy import optimize

    if not matrix.size:
        return np.zeros(matrix.shape[1])
    try:
        weights: Array = optimize.nnls(matrix, target)[0]
    except (RuntimeError, np.linalg.LinAlgError):
        weights = optimize.lsq_linear(matrix, target, (0, np.inf), method="bvls").x
    return weights


def partly_nonnegative(matrix: Array, target: Array, either_sign: Mask, blur: float) -> Array:
    """As `nonnegative`, but the weights marked `either_sign` are free.

    Columns that differ by less than `blur` count as dependent.
    """
    size = float(abs(target).max(initial=0.0))
    if not matrix.size or not size:
        return np.zeros(matrix.shape[1])
    target = target / size
    weights = np.linalg.lstsq(matrix, target, rcond=blur)[0]
    if (weights[~either_sign] < 0).any():
        free, rest = matrix[:, either_sign], matrix[:, ~either_sign]
        inverse = np.linalg.pinv(free, rcond=blur)
        across = rest - free @ (inverse @ rest)
        across[:, np.linalg.norm(across, axis=0) < blur] = 0.0
        weights[~either_sign] = nonnegative(across, target - free @ (inverse @ target))
        weights[either_sign] = inverse @ (target - rest @ weights[~either_sign])
    result: Array = weights * size
    return result


def least_distance(normals: Array, room: Array) -> Array | None:
    """The shortest step with normals @ step <= room, or None if there is none (chapter 23)."""
    norms = np.linalg.norm(normals, axis=1)
    live = norms > NEGLIGIBLE * norms.max(initial=0.0)
    normals, room = normals[live] / norms[live, None], room[live] / norms[live]
    if not (worst := -room.min(initial=0.0)):
        return np.zeros(normals.shape[1])
    near = room < _FAR_OFF * worst
    matrix = -np.vstack([normals[near].T, room[near] / worst])
    target = np.append(np.zeros(normals.shape[1]), 1.0)
    residual = matrix @ nonnegative(matrix, target) - target
    return -residual[:-1] / residual[-1] * worst if residual[-1] < -NEGLIGIBLE else None
