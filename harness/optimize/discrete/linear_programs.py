"""Many small linear programs at once, by a primal-dual interior point method.

The method is Nocedal and Wright's (chapter 14), from inside. Each array has a program in each row.
SciPy's solvers take one program at a time, and longer to set it up than this takes for hundreds.
"""

import numpy as np

from harness.core.graph.operations import Array

#: The price of a unit of violation, where a unit of step changes the cost by at most 1.
_PENALTY = 1e3
#: Each of these many steps aims at this share of the gap, and goes at most this share to a limit.
_STEPS, _CENTERING, _TO_BOUNDARY = 14, 0.1, 0.99
#: The diagonal grows by this share, so that a step which nothing limits leaves no singular system.
_DAMPING = 1e-13


def elastic_steps(
    cost: Array, normals: Array, values: Array, down: Array, up: Array
) -> tuple[Array, Array]:
    """Minimize cost @ d + _PENALTY * t, with values + normals @ d <= t, t >= 0, down <= d <= up.

    With d comes the price of each constraint.
    """
    count, size = cost.shape
    unit, ones = np.eye(size + 1), np.ones((*values.shape, 1))
    sides = np.broadcast_to(np.vstack([unit[:size], -unit]), (count, 2 * size + 1, size + 1))
    matrix = np.concatenate([np.concatenate([normals, -ones], axis=2), sides], axis=1)
    room = np.hstack([-values, up, -down, np.zeros((count, 1))])
    cost, across = np.c_[cost, np.full(count, _PENALTY)], matrix.transpose(0, 2, 1)

    middle, width = (down + up) / 2, (up - down).max(axis=1)
    worst = (values + times(normals, middle)).max(axis=1, initial=0.0)
    point = np.c_[middle, worst + width]
    slack = room - times(matrix, point)
    prices = np.c_[width] * _PENALTY / slack.shape[1] / slack
    for _ in range(_STEPS):
        aim = _CENTERING * (slack * prices).mean(axis=1, keepdims=True) / slack
        ratio = prices / slack
        system = (across * ratio[:, None]) @ matrix * (1 + _DAMPING * unit)
        move = np.linalg.solve(system, (-cost - times(across, aim))[..., None])[..., 0]
        closer = times(matrix, move)
        change = aim - prices + ratio * closer
        primal, dual = _share_taken(closer / slack), _share_taken(-change / prices)
        point, slack = point + primal * move, slack - primal * closer
        prices = prices + dual * change
    return np.nan_to_num(point[:, :size]), np.nan_to_num(prices[:, : values.shape[1]])


def times(matrices: Array, vectors: Array) -> Array:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def _share_taken(shrinkage: Array) -> Array:
    """Of a step that would take these shares off numbers that must stay positive."""
    return np.asarray(_TO_BOUNDARY / shrinkage.max(axis=1, keepdims=True).clip(_TO_BOUNDARY))
