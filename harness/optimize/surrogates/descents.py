"""The way down one well: a trust region on a surrogate of the nearest calls.

See Eriksson and others (2019). Lengths are in shares of the variables' ranges.
"""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.surrogates.archive import keep_sign
from harness.optimize.surrogates.atlas import CLOSE
from harness.optimize.surrogates.landscape import CLOUD, Landscape
from harness.optimize.surrogates.whole_range import GlobalSurrogate

#: The region's first, greatest and least radius.
_FIRST_RADIUS, _GREATEST_RADIUS, _LEAST_RADIUS = 0.15, 0.25, 0.005
#: A step is good if it brings this share of the gain that was hoped for. The radius is then twice
#: its length, or falls at most to the second share. With no gain, it falls to the third.
_GOOD, _EASED, _SHRUNK = 0.3, 0.8, 0.7
#: The surrogate takes these many calls, and these many more for each variable.
_NEAREST, _NEAREST_EACH = 6, 4
#: Each step hopes for this many of its standard deviations. With none, it would creep and stall.
_HOPE = 1.0
#: It ends after two steps that are this short, or whose gains are under these shares of the well's
#: depth and of its height above the best call.
_SHORT, _OF_DEPTH, _OF_HEIGHT = 0.01, 0.02, 0.06


class WellDescent:
    """Calls are known by their positions in the landscape."""

    def __init__(self, landscape: Landscape, start: int) -> None:
        self._landscape, self._atlas = landscape, landscape.atlas
        #: The calls that were its centers, and all of its calls.
        self.path, self.calls = [start], [start]
        self.is_over, self._radius, self._calm, self._hoped = False, _FIRST_RADIUS, 0, 0.0
        self._surrogate: GlobalSurrogate | None = None

    @property
    def center(self) -> int:
        return self.path[-1]

    def _fit(self, apart: Array) -> GlobalSurrogate:
        land, archive = self._landscape, self._atlas.archive
        order = np.argsort(apart, kind="stable")
        nearest = order[~land.failed[order]][: _NEAREST + _NEAREST_EACH * land.size]
        self._surrogate = GlobalSurrogate(
            archive.inputs.of(land.designs[nearest]),
            np.array([land.points[at].responses for at in nearest]),
            keep_sign=keep_sign(archive.evaluator),
            positive=archive.positive_inputs,
            like=None if len(self.calls) % 2 else self._surrogate,
        )
        return self._surrogate

    def next_design(self) -> Array | None:
        """None if the region holds no new design."""
        land, atlas, radius = self._landscape, self._atlas, self._radius
        x = land.designs[self.center]
        surrogate = self._fit(atlas.distances(x[None], land.designs)[0])

        def score(designs: Array) -> Array:
            apart = atlas.distances(designs, land.designs)
            is_new = apart.min(axis=1) > max(radius / 10, CLOSE)
            hopes = land.hope(atlas.outlook(designs, surrogate), _HOPE)
            return np.where(is_new & ~land.failed[apart.argmin(axis=1)], hopes, np.inf)

        middle, uniform = atlas.shares(x), land.generator.uniform
        moves = uniform(-radius, radius, (CLOUD, len(x))) * uniform(0.2, 1, (CLOUD, 1))
        ends = np.clip([middle - radius, middle + radius], 0, 1)
        if (design := land.least(score, middle + moves, ends)) is not None:
            self._hoped = land.merits[self.center] - score(design[None])[0]
        return design

    def learn(self, at: int) -> None:
        """Of the call at its latest design."""
        land, before = self._landscape, self.center
        length = np.ptp(self._atlas.shares(land.designs[[before, at]]), axis=0).max()
        self.calls.append(at)
        if (gain := land.merits[before] - land.merits[at]) <= 0:
            self._radius *= _SHRUNK
        else:
            self.path.append(at)
            if gain > _GOOD * self._hoped:
                self._radius = min(max(_EASED * self._radius, 2 * length), _GREATEST_RADIUS)
        merit = land.merits[self.center]
        least = min(_OF_DEPTH * abs(land.level - merit), _OF_HEIGHT * (merit - land.merits.min()))
        is_calm = max(abs(gain), self._hoped) < least or (length < _SHORT and gain > -np.inf)
        self._calm = (self._calm + 1) * is_calm
        self.is_over = self._calm >= 2 or self._radius < _LEAST_RADIUS
