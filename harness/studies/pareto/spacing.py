"""Spreading points evenly over a front. Objectives come scaled from 0 to 1, and are minimized."""

import numpy as np

from harness.core.graph.operations import Array

_SWAPPING_ROUNDS = 5


def even_stations(points: Array, joined: list[bool], count: int) -> list[tuple[int, float]]:
    """Where new points go, so that with the ends of the front's pieces there are `count`.

    `points` lie in order along a curve, and `joined` says of each whether the curve goes on to the
    next. A station is a point's position, and the share of the way from there to the next.
    """
    along = np.concatenate([[0.0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
    pieces = np.split(along, np.flatnonzero(np.logical_not(joined)) + 1)
    lengths = np.array([piece[-1] - piece[0] for piece in pieces])
    steps = np.ones(len(pieces), dtype=int)
    for _ in range(count - len(pieces) - np.count_nonzero(lengths)):
        steps[(lengths / steps).argmax()] += 1
    places = [
        np.interp(distance, along, np.arange(len(along)))
        for piece, number in zip(pieces, steps, strict=True)
        if piece[-1] > piece[0]
        for distance in np.linspace(piece[0], piece[-1], number + 1)[1:-1]
    ]
    return [(int(place), float(place % 1)) for place in places]


def best_spread(points: Array, count: int) -> list[int]:
    """The positions of `count` of the points, among them the best in each objective."""
    if len(points) <= count:
        return list(range(len(points)))
    return _along_curve(points, count) if points.shape[1] == 2 else _over_surface(points, count)


def _along_curve(points: Array, count: int) -> list[int]:
    """The least sum of squared steps from end to end, by dynamic programming."""
    order = points[:, 0].argsort()
    steps = _distances(points[order]) ** 2
    steps[np.tril_indices(len(points))] = np.inf
    cost, came_from = steps[0], []
    for _ in range(count - 2):
        totals = cost[:, None] + steps
        came_from.append(totals.argmin(axis=0))
        cost = totals.min(axis=0)
    path = [len(points) - 1]
    for before in reversed(came_from):
        path.append(before[path[-1]])
    return [int(order[at]) for at in (0, *path)]


def _over_surface(points: Array, count: int) -> list[int]:
    """Drop the most crowded point until `count` are left, then swap any for a less crowded one."""
    apart = _distances(points) + np.diag(np.full(len(points), np.inf))
    kept = np.ones(len(points), dtype=bool)
    crowding = (1e-6 + apart) ** -6.0
    # Of those that tie for the best in one objective, the corners are the worst in another.
    ends = [np.lexsort((-np.roll(points, -1, axis=1)[:, k], points[:, k]))[0] for k in range(3)]
    for _ in range(len(points) - count):
        pressure = np.where(kept, crowding @ kept, -1.0)
        pressure[ends] = -1.0
        kept[pressure.argmax()] = False
    for _ in range(_SWAPPING_ROUNDS):
        for at in np.setdiff1d(np.flatnonzero(kept), ends):
            kept[at] = False
            kept[np.where(kept, np.inf, crowding @ kept).argmin()] = True
    return list(map(int, np.flatnonzero(kept)))


def _distances(points: Array) -> Array:
    distances: Array = np.linalg.norm(points[:, None] - points, axis=2)
    return distances
