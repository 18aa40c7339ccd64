"""Many small problems, each linearized at a design. Each array has a problem in each row."""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.discrete.linear_programs import elastic_steps, times

#: A constraint that the free variables cannot move is broken, or met, by this many scales.
_FAR = 1e3
#: One with a limit of zero may miss by this much and be met, as its terms are rounded.
ZERO_MISS = 1e-6
#: An estimate may be this share of its goal too high, and a violation of this many scales be none.
_MARGIN, NEARLY_MET = 0.01, 0.01
#: Where prices show a design to be stationary, it may be this share too high. They are held against
#: moves of up to so many scales.
_PRICED_MARGIN, _REACH = 1e-4, 2.0
#: A problem is stuck if a step cuts its violation by less than this share of that violation, and of
#: its move limit.
_STUCK = 0.03
#: A step heeds the constraints that it is likeliest to meet: these many, and two for each variable.
_HEEDED = 6


class LinearMove(NamedTuple):
    steps: Array
    #: What each goal is not expected to fall below, if the problem has settled.
    floors: Array
    is_stuck: Mask


class LinearModels(NamedTuple):
    """Steps are in scales."""

    goals: Array
    #: False where the design fails. The rest then means nothing.
    sound: Mask
    gradients: Array
    #: How far each constraint is past its limit, and its unit normal.
    distances: Array
    normals: Array
    #: The steps to the lower and to the upper bounds.
    down: Array
    up: Array

    @classmethod
    def of(
        cls, values: Array, slopes: Array, pieces: int, down: Array, up: Array
    ) -> "LinearModels":
        """The first `pieces` of the values are the goal's, and the others the constraints'.

        The greatest of several pieces is a further variable, which constraints keep above them.
        """
        each, top = np.arange(len(values)), values[:, :pieces].argmax(axis=1)
        goals, gradients = values[each, top], slopes[each, top]
        sound = np.isfinite(gradients).all(axis=1)
        if pieces == 1:
            values, slopes = values[:, 1:], slopes[:, 1:]
        else:
            unit, is_piece = abs(gradients).sum(axis=1), np.arange(values.shape[1]) < pieces
            values = values - np.outer(goals, is_piece)
            slopes = np.dstack([slopes, -np.outer(unit, is_piece)])
            gradients = np.c_[0 * gradients, unit]
            down, up = np.c_[down, unit - np.inf], np.c_[up, unit + np.inf]
        norms = np.nan_to_num(np.linalg.norm(slopes, axis=2))
        distances = np.nan_to_num((values - ZERO_MISS * (norms == 0)) / norms).clip(-_FAR, _FAR)
        normals = np.nan_to_num(slopes / norms[..., None])
        return cls(goals, sound, gradients, distances, normals, down, up)

    @property
    def missed(self) -> Array:
        return np.asarray(self.distances.max(axis=1, initial=0.0))

    @property
    def out_of_reach(self) -> Mask:
        """Whether some constraint stays broken all the way to the bounds."""
        ways = self.normals * np.stack([self.down, self.up])[:, :, None]
        least = self.distances + np.nan_to_num(ways).min(axis=0).sum(axis=2)
        return np.asarray((least > NEARLY_MET).any(axis=1))

    def move(self, limits: Array) -> LinearMove:
        size, missed = limits.shape[1], self.missed
        widest = np.repeat(limits.max(axis=1, keepdims=True), self.up.shape[1] - size, axis=1)
        reach = np.hstack([limits, 3 * widest])
        down, up = np.maximum(self.down, -reach), np.minimum(self.up, reach)
        farthest = self.distances + times(abs(self.normals), reach)
        nearest = np.argsort(-farthest, axis=1)[:, : _HEEDED + 2 * size]
        heeded = np.c_[np.arange(len(missed))], nearest
        distances, normals = self.distances[heeded], self.normals[heeded]
        unit = abs(self.gradients).sum(axis=1)
        cost = np.nan_to_num(self.gradients / unit[:, None])
        steps, prices = elastic_steps(cost, normals, distances, down, up)
        steps[(unit == 0) & (missed == 0)] = 0.0

        # By duality no step gains more than this, whatever the move limits.
        unbalanced = cost + times(normals.transpose(0, 2, 1), prices)
        ends = np.stack([self.down, self.up]).clip(-_REACH, _REACH)
        change = (prices * distances).sum(axis=1) + (unbalanced * ends).min(axis=0).sum(axis=1)
        sizes = abs(self.goals) + unit
        floors = self.goals + np.fmax(unit * change - _PRICED_MARGIN * sizes, -_MARGIN * sizes)

        left = (distances + times(normals, steps)).max(axis=1, initial=0.0)
        is_slow = missed - left < _STUCK * np.minimum(missed, limits.min(axis=1))
        is_broken = missed > NEARLY_MET
        floors = np.where(is_broken, np.inf, floors)
        return LinearMove(steps[:, :size], floors, self.sound & is_broken & is_slow)
