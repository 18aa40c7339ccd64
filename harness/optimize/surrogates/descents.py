"""The way down one well: a trust region on a surrogate of the nearest calls, as in TuRBO."""

import os
import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.surrogates.archive import keep_sign
from harness.optimize.surrogates.atlas import CLOSE
from harness.optimize.surrogates.landscape import Landscape
from harness.optimize.surrogates.whole_range import GlobalSurrogate

def P(k, v): return float(os.environ.get(k, v))
_FIRST_RADIUS, _GREATEST_RADIUS, _LEAST_RADIUS = P("R0", 0.15), P("R1", 0.25), P("RMIN", 0.005)
_NEAREST, _NEAREST_EACH = int(P("K0", 6)), int(P("K1", 4))
_RETUNE = int(P("RT", 2))
_SETTLED = P("TOL", 0.02)
_KAPPA = P("KAPPA", 0.0)
_CALM = P("CALM", 2)


class WellDescent:
    def __init__(self, landscape: Landscape, start: int) -> None:
        self._landscape, self._atlas = landscape, landscape.atlas
        self.path, self.radius, self.is_over = [start], _FIRST_RADIUS, False
        self._steps, self._calm, self._foretold = 0, 0, 0.0
        self._surrogate: GlobalSurrogate | None = None
        self.calls = {start}
        self._poor = 0

    @property
    def center(self) -> int:
        return self.path[-1]

    def next_design(self) -> Array | None:
        land, atlas = self._landscape, self._atlas
        x, archive = land.designs[self.center], atlas.archive
        apart = atlas.distances(x[None], land.designs)[0]
        order = np.argsort(apart, kind="stable")
        nearest = order[~land.failed[order]][: _NEAREST + _NEAREST_EACH * land.size]
        self._surrogate = surrogate = GlobalSurrogate(
            archive.inputs.of(land.designs[nearest]),
            np.array([land.points[at].responses for at in nearest]),
            keep_sign=keep_sign(atlas.evaluator),
            positive=archive.positive_inputs,
            like=self._surrogate if self._steps % _RETUNE else None,
        )
        self._steps += 1

        def foretold(designs: Array) -> Array:
            inputs = archive.inputs.of(designs)
            changes = surrogate.changes(inputs)
            m = lambda c: land.merit(archive.stand_in.outputs_for(designs, surrogate.responses(c)))
            if _KAPPA:
                d = surrogate.deviations(inputs) * _KAPPA
                return np.minimum(m(changes - d), m(changes + d))
            return m(changes)

        def score(designs: Array) -> Array:
            room = atlas.distances(designs, land.designs)
            bad = (room.min(axis=1) < max(self.radius / 10, CLOSE)) | land.failed[room.argmin(axis=1)]
            return np.where(bad, np.inf, foretold(designs))

        middle = atlas.shares(x)
        low, high = np.clip([middle - self.radius, middle + self.radius], 0, 1)
        cloud = middle + self.radius * land.generator.uniform(-1, 1, (120, len(x))) * land.generator.uniform(0.2, 1, (120, 1))
        design = land.least(score, np.clip(cloud, low, high), low, high)
        if atlas.evaluator.known(design):
            self.is_over = True
            return None
        self._foretold = land.merits[self.center] - foretold(design[None])[0]
        return design

    def learn(self, at: int) -> None:
        land = self._landscape
        here, merits = self.center, land.merits
        self.calls.add(at)
        shares = self._atlas.shares(land.designs[[here, at]])
        length, gain = abs(shares[1] - shares[0]).max(), merits[here] - merits[at]
        if gain > 0:
            self.path.append(at)
            self._poor = 0
            if gain > 0.3 * self._foretold:
                self.radius = min(max(self.radius * P("KEEP", 0.8), 2 * length), _GREATEST_RADIUS)
        else:
            self.radius = self.radius * P("SH", 0.7)
        merit = merits[self.center]
        depth, gap = abs(land.level - merit), merit - merits.min()
        least = _SETTLED * min(depth, gap * P("GAP", 3))
        calm = max(abs(gain), self._foretold) < least or (length < P("LEN", 0.015) and gain > -np.inf)
        self._calm = (self._calm + 1) * calm
        self.is_over = self._calm >= _CALM or self.radius < _LEAST_RADIUS
