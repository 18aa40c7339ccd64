"""A global search."""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.surrogates.atlas import CLOSE, Atlas
from harness.optimize.surrogates.descents import WellDescent, P
from harness.optimize.surrogates.landscape import Landscape


class Exploration:
    def __init__(self, atlas: Atlas, seed: int) -> None:
        from scipy.stats import qmc

        self._atlas, self._evaluator = atlas, atlas.evaluator
        self.landscape = Landscape(atlas, seed)
        self._sequence = qmc.Sobol(len(atlas.evaluator.start), rng=seed).random_base2(12)
        self._drawn = 0
        self.descents: list[WellDescent] = []
        self._local: set[bytes] = set()
        self._owed = 0

    def _spread(self, count):
        self._drawn += count
        return self._atlas.designs(self._sequence[self._drawn - count : self._drawn])

    def _call(self, designs):
        self._atlas.call(designs)
        self.landscape.update(lambda p: p.x.tobytes() not in self._local)

    def run(self, calls: int) -> None:
        land, meter = self.landscape, self._evaluator.meter
        self._call(self._spread(int(P("N0", 6) * land.size + 2)))
        active = None
        while meter.evaluations < calls:
            if active is None and self._owed <= 0:
                if (start := self._next_start()) is not None:
                    self.descents.append(active := WellDescent(land, start))
            if active is None:
                self._owed -= 1
                self._call(self._global()[None])
                continue
            design = active.next_design()
            if design is not None:
                self._local.add(design.tobytes())
                self._call(design[None])
                active.learn(len(land.points) - 1)
                if self._joins(active):
                    active.is_over = True
            if active.is_over:
                active = None
                self._owed = P("OWE", 2) * land.size

    def _joins(self, descent):
        land = self.landscape
        others = [at for d in self.descents if d is not descent for at in (d.path[-1:] if P("BOT",0) else d.path)]
        others = [at for at in others if land.merits[at] < land.merits[descent.center]]
        if not others:
            return False
        apart = self._atlas.distances(land.designs[[descent.center]], land.designs[others])
        return apart.min() < P("JOIN", 0.06) * land.size**0.5

    def _next_start(self):
        land = self.landscape
        used = {at for d in self.descents for at in d.calls}
        apart = self._atlas.distances(land.designs, land.designs)
        better = land.merits[None, :] < land.merits[:, None]
        room = np.where(better, apart, np.inf).min(axis=1)
        count = len(land.points) - len(self._local)
        critical = P("CR", 0.8) * count ** (-1 / land.size) * (land.size / 2) ** 0.25
        ok = (room > critical) & (land.merits < land.level)
        ok[[at for at in used if room[at] < np.inf or any(d.center == at for d in self.descents)]] = False
        bottoms = [d.center for d in self.descents]
        if not ok.any():
            return None
        if P("FAR", 0) and bottoms:
            away = np.minimum(np.where(better[:, bottoms], apart[:, bottoms], np.inf).min(axis=1), 9)
            spread = np.sort([m for m, p in zip(land.merits, land.points) if p.x.tobytes() not in self._local])
            rank = np.searchsorted(spread, land.merits) + 2
            return int(np.flatnonzero(ok)[(rank / away ** (P("FAR", 0) * land.size))[ok].argmin()])
        return int(np.flatnonzero(ok)[land.merits[ok].argmin()])

    def _global(self):
        land, atlas = self.landscape, self._atlas
        self._turn = getattr(self, "_turn", 0) + 1
        if self._turn % P("EI", 2) or not atlas.refit():
            return self._spread(1)[0]
        from scipy.special import ndtr
        best = land.merits.min()
        def score(designs):
            o = atlas.outlook(designs)
            mean = land.merit(o.outputs); sd = o.deviation(land.problem.goal_values) + 1e-300
            s = mean - P("GK", 2) * sd
            room = atlas.distances(designs, land.designs).min(axis=1)
            return np.where((atlas.failure_chances(designs) > 0.5) | (room < P("ROOM", .05) * land.size**.5), np.inf, s)
        n = len(land.free)
        designs = atlas.designs(land.generator.random((500, n)))
        return designs[score(designs).argmin()]
