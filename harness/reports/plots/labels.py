"""Finding room for labels on the lines of a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.transforms import Affine2D

from harness.core.graph.operations import Array

#: In inches: between the spots that are tried, and from a label to another line.
_STEP, _CLEAR = 0.06, 0.26
_MOST_POINTS = 400


class Placer:
    """Puts each label where its own line is farthest from other lines and from earlier labels."""

    def __init__(self, axes: Any, size: tuple[float, float]) -> None:
        """`size` is about that of the axes, in inches."""
        self._to_page, self._size = axes.transLimits + Affine2D().scale(*size), np.array(size)
        self._lines: list[Array] = []
        self._labels = np.empty((0, 2))

    def add_line(self, pieces: Sequence[Array]) -> int:
        """Returns the line's number, for `place`."""
        points = [np.empty((0, 2))]
        for piece in sorted(pieces, key=len)[-20:]:
            path = self._to_page.transform(piece)
            run = np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
            stations = np.arange(0, run[-1], _STEP)
            points.append(np.column_stack([np.interp(stations, run, side) for side in path.T]))
        line = np.concatenate(points)
        self._lines.append(line[:: 1 + len(line) // _MOST_POINTS])
        return len(self._lines) - 1

    def reserve(self, point: Sequence[float]) -> None:
        self._labels = np.r_[self._labels, [self._to_page.transform(point)]]

    def place(self, line: int, text: str, least: float) -> tuple[float, float] | None:
        """In the data's units. None if no spot has the share `least` of the room it would like."""
        spots = self._lines[line]
        if not len(spots):
            return None
        others = np.concatenate([np.empty((0, 2)), *self._lines[:line], *self._lines[line + 1 :]])
        edge = np.minimum(spots, self._size - spots).min(axis=1)
        reach = 0.14 + 0.05 * len(text)
        gaps = np.column_stack([_gap(spots, self._labels), _gap(spots, others), edge])
        gaps /= [0.3 + reach, _CLEAR, reach]
        # Crossing a line is a blemish; hiding a label or leaving the axes is a fault.
        clear = np.minimum(gaps[:, [0, 2]].min(axis=1), 1)
        score = 2 * clear + np.minimum(gaps[:, 1], 1) + 0.05 * np.minimum(gaps, 3).sum(axis=1)
        best = int(np.argmax(score))
        if min(clear[best], 2 * gaps[best, 1]) < least:
            return None
        self._labels = np.r_[self._labels, spots[best : best + 1]]
        x, y = self._to_page.inverted().transform(spots[best])
        return float(x), float(y)


def _gap(spots: Array, others: Array) -> Any:
    return np.abs((spots @ [1, 1j])[:, None] - others @ [1, 1j]).min(axis=1, initial=np.inf)
