"""Surrogates of responses that have kinks, such as the greatest of several stresses.

Such a response is smooth in pieces, and a gradient belongs to one piece. So the surrogate is the
greatest, or the least, of the planes that were measured, as in a bundle method (Schramm and Zowe,
1992). Its edges are rounded off, so that the solvers can follow them.
"""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.surrogates.coordinates import Coordinates

#: Edges are rounded over this share of the length of the latest steps.
_ROUNDED = 3e-3
#: A plane passes below the center by this share of its slope times its squared distance,
#: which allows for the bend of its piece.
_BEND = 0.03


class Tangent(NamedTuple):
    """A call whose slopes were measured."""

    inputs: Array
    responses: Array
    #: A row for each response, and a column for each input.
    slopes: Array


class Envelope:
    """The greatest of one response's planes if `side` is 1, or the least if it is -1."""

    def __init__(
        self,
        coordinates: Coordinates,
        tangents: list[Tangent],
        column: int,
        side: float,
        by_log: bool,
        length: float,
    ) -> None:
        inputs = np.array([tangent.inputs for tangent in tangents])
        values = np.array([tangent.responses[column] for tangent in tangents])
        slopes = np.array([tangent.slopes[column] for tangent in tangents])
        slopes = slopes / coordinates.rates(inputs, 0)
        if by_log:
            slopes = slopes * np.c_[values[0] / values]
            values = values[0] * np.log(values / values[0])
        moves = coordinates.moves(inputs, 0)
        self._coordinates, self._side, slopes = coordinates, side, side * slopes
        offsets = side * (values - values[0]) - (slopes * moves).sum(axis=1)
        steepness, squares = np.linalg.norm(slopes, axis=1), (moves**2).sum(axis=1)
        # A piece that bends down can have a plane that passes above the center. It is tilted about
        # its own call, which it must still cut off.
        self._offsets = np.minimum(offsets, -_BEND * steepness * squares)
        self._slopes = slopes + moves * np.c_[np.nan_to_num((offsets - self._offsets) / squares)]
        self._width = _ROUNDED * length * steepness.max() + np.finfo(float).tiny
        self._at_center = self._smooth_maximum(0 * moves[:1])[0]

    def _smooth_maximum(self, moves: Array) -> tuple[Array, Array]:
        """Its value, and each plane's share in it."""
        heights = self._offsets + moves @ self._slopes.T
        top = heights.max(axis=1, keepdims=True)
        weights = np.exp((heights - top) / self._width)
        total = weights.sum(axis=1, keepdims=True)
        return (top + self._width * np.log(total))[:, 0], weights / total

    def changes(self, inputs: Array) -> Array:
        moves = self._coordinates.moves(inputs, 0)
        return np.asarray(self._side * (self._smooth_maximum(moves)[0] - self._at_center))

    def gradient(self, inputs: Array) -> Array:
        shares = self._smooth_maximum(self._coordinates.moves(inputs, 0)[None])[1][0]
        return np.asarray(self._side * shares @ self._slopes * self._coordinates.rates(inputs, 0))
