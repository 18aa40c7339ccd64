"""A search of a black box's whole space for its deepest well.

After a space-filling design, it descends from each good call that has no better one nearby, as
Rinnooy Kan and Timmer's multilevel single linkage does. Between descents it calls designs anywhere.
Distances are in shares of the variables' ranges.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Point
from harness.optimize.surrogates.atlas import Atlas
from harness.optimize.surrogates.descents import WellDescent
from harness.optimize.surrogates.landscape import Landscape

#: The first design has these many calls for each variable, and two more. Each descent is followed
#: by the second number for each variable.
_FIRST_EACH, _BETWEEN_EACH = 6, 0.75
#: The Sobol sequence is drawn to this length, and the surrogate is asked about so many designs.
_SEQUENCE, _ASKED = 8192, 500
#: A design anywhere is judged with this many standard deviations in its favour.
_HOPE = 2
#: Within this share of the diagonal, a descent joins a lower one, and a design is not new.
_SAME_WELL = 0.06
#: The earlier runs that are called lie this share of the diagonal apart.
_APART = 0.15
#: A start has no better call within this many times the spacing of the spread calls.
_CRITICAL = 0.67
#: A well's width is this share of the distance to its nearest calls, two for each variable. It is
#: narrow if half its depth is lost within the second share of each variable's scale.
_WIDTH, _NARROW = 0.5, 0.06


class WellFloor(NamedTuple):
    """The best call in one well."""

    x: Array
    merit: float
    #: Along each variable, how far the calls that outline it lie.
    widths: Array
    is_narrow: bool


class Exploration:
    def __init__(self, atlas: Atlas, seed: int) -> None:
        self._atlas, self.landscape = atlas, Landscape(atlas, seed)
        self._sequence, self._drawn = self._space_filling(seed), 0
        self.descents: list[WellDescent] = []
        self._aimed: set[bytes] = set()
        self.landscape.update(self._aimed)
        #: The designs anywhere that are due before the next descent, and those made so far.
        self._due, self._anywhere = 1.0, 0
        self.on_better: Callable[[Point], None] = lambda _: None

    def _space_filling(self, seed: int) -> Array:
        """Those come last that the deck's own algebra rules out, since they show least."""
        from scipy.stats import qmc

        atlas, evaluator = self._atlas, self._atlas.evaluator
        designs = atlas.designs(qmc.Sobol(len(evaluator.start), rng=seed).random(_SEQUENCE))
        unknown = np.full((_SEQUENCE, len(evaluator.responses)), np.nan)
        limits = atlas.problem.constraints
        exact = limits.where(~(limits.involve(evaluator.uses_box) | limits.equal))
        met = (exact.values(atlas.archive.stand_in.outputs_for(designs, unknown)) <= 0).all(axis=1)
        return designs[np.argsort(~met, kind="stable")]

    def run(self, calls_left: Callable[[], int]) -> None:
        land, evaluator = self.landscape, self._atlas.evaluator
        first = min(_FIRST_EACH * land.size + 3, max(calls_left() // 2, land.size + 1))
        # The calls of earlier runs may arrive in its place, and leave less of it to do.
        for _ in range(2):
            self._call([], self._next_in_sequence(min(first - len(land.spread), calls_left())))
        self._call([], self._best_stated()[: max(calls_left(), 0)])
        while (left := calls_left()) > 0 and not self._is_unbeatable():
            steps, designs = self._round(min(max(evaluator.spread.width(), 1), left))
            if not designs:
                return
            self._call(steps, designs)

    def _best_stated(self) -> list[Array]:
        """A few of the deck's `earlier` runs, far apart, that would be good if they were right."""
        land, atlas, found = self.landscape, self._atlas, list[Array]()
        if not len(atlas.evaluator.stated_runs.designs) or not atlas.refit():
            return found
        designs, outputs = atlas.stated()
        merits = land.merit(outputs)
        while len(found) <= land.size and merits.min() < land.level:
            found.append(designs[merits.argmin()])
            [apart] = atlas.distances(found[-1][None], designs)
            merits[apart < _APART * land.diagonal] = np.inf
        return found

    def floors(self) -> list[WellFloor]:
        """The deepest first. With no call that worked, it is the start."""
        land, found = self.landscape, list[int]()
        ends = [int(land.merits.argmin()), *(descent.center for descent in self.descents)]
        for at in sorted(ends, key=lambda at: land.merits[at]):
            is_joined = any(self._joins(d) for d in self.descents if d.center == at)
            if not found or not (is_joined or at in found):
                found.append(at)
        return list(map(self._floor, found))

    def _floor(self, at: int) -> WellFloor:
        land, atlas = self.landscape, self._atlas
        apart = np.sort(atlas.distances(land.designs[[at]], land.designs)[0])
        reach = min(_WIDTH * apart[min(2 * land.size, len(apart) - 1)] or 1.0, 0.5)
        middle = atlas.shares(land.designs[at])
        widths = (atlas.ranges.designs(middle + reach) - atlas.ranges.designs(middle - reach)) / 2
        widths[atlas.domains.columns] = np.inf
        return WellFloor(land.designs[at], float(land.merits[at]), widths, self._is_narrow(at))

    def best_is_narrow(self) -> bool:
        return self._is_narrow(int(self.landscape.merits.argmin()))

    def _is_narrow(self, at: int) -> bool:
        """Whether the goal climbs halfway to the usual merit within a small share of a scale."""
        land = self.landscape
        is_high = land.goals > (land.merits[at] + land.level) / 2
        steps = self._atlas.archive.steps(land.designs[at], land.designs[is_high])
        return bool((np.linalg.norm(steps, axis=1) < _NARROW * land.diagonal).any())

    def _is_unbeatable(self) -> bool:
        """As any feasible design is, in a deck with no objective."""
        return bool(self.landscape.merits.min() <= self._atlas.problem.floor)

    def _round(self, width: int) -> tuple[list[WellDescent], list[Array]]:
        """A design for each worker. The first ones are the next steps of these descents."""
        steps, designs = list[WellDescent](), list[Array]()
        waiting = [descent for descent in self.descents if not descent.is_over]
        while len(steps) < width - width // 4 and (descent := self._next_descent(waiting)):
            if (design := descent.next_design()) is None:
                descent.is_over = True
            else:
                steps.append(descent)
                designs.append(self._atlas.evaluator.grid.snapped(design) + 0.0)
        self._aimed |= {design.tobytes() for design in designs}
        for _ in range(width - len(steps)):
            self._due, self._anywhere = self._due - 1, self._anywhere + 1
            promising = self._promising(designs) if self._anywhere % 2 else []
            designs += promising or self._next_in_sequence(1)
        return steps, designs

    def _next_descent(self, waiting: list[WellDescent]) -> WellDescent | None:
        if waiting:
            return waiting.pop(0)
        if self._due > 0 or (start := self._next_start()) is None:
            return None
        self.descents.append(WellDescent(self.landscape, start))
        return self.descents[-1]

    def _call(self, steps: list[WellDescent], designs: list[Array]) -> None:
        if not designs:
            return
        land, best = self.landscape, self.landscape.merits.argmin()
        points = self._atlas.call(np.array(designs))
        land.update(self._aimed)
        self._atlas.evaluator.meter.iterations += 1
        positions = {id(point): at for at, point in enumerate(land.points)}
        for descent, point in zip(steps, points, strict=False):
            descent.learn(positions[id(point)])
            descent.is_over |= self._joins(descent)
            if descent.is_over:
                self._due = _BETWEEN_EACH * land.size
        if (better := land.merits.argmin()) != best:
            self.on_better(land.points[better])

    def _joins(self, descent: WellDescent) -> bool:
        land, center = self.landscape, descent.center
        trodden = [at for other in self.descents if other is not descent for at in other.path]
        lower = [at for at in trodden if land.merits[at] < land.merits[center]]
        apart = self._atlas.distances(land.designs[[center]], land.designs[lower])
        return bool((apart < _SAME_WELL * land.diagonal).any())

    def _next_start(self) -> int | None:
        """The calls that rank high and lie far from the known wells come first."""
        land, merits = self.landscape, self.landscape.merits
        centers = [descent.center for descent in self.descents]
        used = {at for descent in self.descents for at in descent.calls}
        good = np.flatnonzero(np.isfinite(merits) & (merits <= land.level))
        if not len(good := good[[at not in used for at in good]]):
            return None
        apart = self._atlas.distances(land.designs[good], land.designs)
        apart[merits >= merits[good, None]] = np.inf
        spacing = len(land.spread) ** (-1 / land.size) * np.sqrt(land.diagonal)
        is_alone = apart.min(axis=1) > _CRITICAL * spacing
        ranks = np.searchsorted(np.sort(merits[land.spread]), merits[good]) + 2
        room = apart[:, centers].min(axis=1, initial=2 * land.diagonal)
        order = np.lexsort((merits[good], np.log(ranks) - land.size * np.log(room)))
        return next((int(good[at]) for at in order if is_alone[at]), None)

    def _next_in_sequence(self, count: int) -> list[Array]:
        found: dict[bytes, Array] = {}
        while len(found) < count and self._drawn < _SEQUENCE:
            design, self._drawn = self._sequence[self._drawn], self._drawn + 1
            if not self._atlas.evaluator.known(design):
                found[design.tobytes()] = design
        return list(found.values())

    def _promising(self, chosen: list[Array]) -> list[Array]:
        """By a surrogate of all calls: one new design that is not likely to fail, or none."""
        land, atlas = self.landscape, self._atlas
        if not atlas.refit():
            return []
        designs = atlas.designs(land.generator.random((_ASKED, len(land.designs[0]))))
        room = atlas.distances(designs, np.vstack([land.designs, *chosen])).min(axis=1)
        allowed = (room > _SAME_WELL * land.diagonal) & (atlas.failure_chances(designs) < 0.5)
        hopes = np.where(allowed, land.hope(atlas.outlook(designs), _HOPE), np.inf)
        return [designs[hopes.argmin()]] if hopes.min() < np.inf else []
