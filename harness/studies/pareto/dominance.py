"""Which of many designs no other beats, and by how much one would better a front.

Rows are designs, and every objective is minimized.
"""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Indices

#: Trade-offs steeper than one over this, in the front's own proportions, count as ties.
_STEEPEST = 2e-4


class Scale(NamedTuple):
    """Takes objectives from 0 at their best on a front to 1 at their worst."""

    best: Array
    spans: Array

    @classmethod
    def of(cls, front: Array) -> "Scale":
        spans = np.ptp(front, axis=0)
        return cls(front.min(axis=0), np.where(spans > 0, spans, np.maximum(abs(front[0]), 1.0)))

    def __call__(self, goals: Array) -> Array:
        return np.asarray((goals - self.best) / self.spans)


def _strictly_unbeaten(goals: Array) -> Indices:
    order, kept = np.lexsort(goals.T[::-1]), []
    if goals.shape[1] == 2:
        second = goals[order, 1]
        return np.asarray(order[second < np.minimum.accumulate(np.append(np.inf, second))[:-1]])
    while len(order):
        kept.append(order[0])
        order = order[(goals[order] < goals[order[0]]).any(axis=1)]
    return np.array(kept, dtype=int)


def unbeaten(goals: Array) -> Indices:
    """Without those that are far worse than another in one objective, for a trifle in the rest.

    That is the alpha-domination of Ikeda, Kita and Kobayashi (2001).
    """
    kept = _strictly_unbeaten(goals)
    if len(kept) < 2:
        return kept
    scaled = Scale.of(goals[kept])(goals[kept])
    return kept[_strictly_unbeaten(scaled + _STEEPEST * scaled.sum(axis=1, keepdims=True))]


def gains(goals: Array, front: Array) -> Array:
    """By how much each design could be worse in every objective, and be beaten by none of the
    front. That is the maximin improvement of Svenson and Santner (2016)."""
    ahead = np.max([front[:, at] - goals[:, [at]] for at in range(goals.shape[1])], axis=0)
    return np.asarray(ahead.min(axis=1, initial=np.inf))


def thinned(points: Array, most: int) -> Indices:
    """The best in each objective, and then always the farthest from those before it."""
    order = list(dict.fromkeys(points.argmin(axis=0).tolist()))
    room = np.linalg.norm(points[:, None] - points[order], axis=2).min(axis=1)
    while len(order) < min(most, len(points)) and room.max() > 0:
        order.append(int(room.argmax()))
        room = np.minimum(room, np.sqrt(((points - points[order[-1]]) ** 2).sum(axis=1)))
    return np.array(order)
