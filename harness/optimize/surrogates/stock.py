"""Whole numbers and stock sizes of a black box, with calls only at the designs that may win.

No fraction is ever called, and no combination twice.
"""

import contextlib
import itertools

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.deck.schema import Budget
from harness.optimize.discrete.branch_and_bound import ENUMERATION, DiscreteSearch
from harness.optimize.discrete.domains import Domains, is_whole
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.evaluation import Subproblem
from harness.optimize.evaluation.meter import Meter, OutOfBudget
from harness.optimize.local import Candidate, Sampler
from harness.optimize.local.dense import DenseSearch
from harness.optimize.surrogates.archive import SPACING
from harness.optimize.surrogates.chances import Forecast, forecast
from harness.optimize.surrogates.combinations import Combinations
from harness.optimize.surrogates.earlier import EarlierCallsTakenIn
from harness.optimize.surrogates.proposal import SurrogateProblem
from harness.optimize.surrogates.region import FIRST_RADIUS, GREATEST_RADIUS
from harness.optimize.surrogates.search import SurrogateSearch
from harness.strategies.slsqp import Slsqp

APPROXIMATION = "approximation"
#: With continuous variables, these many designs are optimized on the surrogate for each call.
_SOLVED = 8
#: A design is worth a call from this chance on. Those that are likely, near or far, come first.
_WORTH, _LIKELY_NEAR, _LIKELY_FAR = 0.01, 0.1, 0.3
#: The search is complete once the chances of all the designs that are left sum to less than this.
_LEFT = 0.1
#: Where it cannot try every design, it gives up after this share of its nodes without a gain.
_PATIENCE = 1 / 25
#: A surrogate is rough, or as good as exact, if its last _RECENT forecasts missed by these shares.
_ROUGH, _EXACT, _RECENT = 0.2, 1e-4, 10
#: Up to these many combinations are all tried, unless the surrogate is as good as exact.
_FEW = 64
#: The budget of a branch-and-bound search on the surrogate.
_SURROGATE_DESIGNS, _SURROGATE_NODES = 200_000, 200
#: Each so many calls with no gain add one to the designs that are called between two fits.
_HASTE = 8
#: While none is feasible: up to these many designs are all called. Of more, _SCATTERED are called
#: all over the space, and then any other that has the chance _REMOTE.
_ALL_CALLED, _SCATTERED, _REMOTE = 120, 12, 1e-3


class StockSearch:
    def __init__(self, incumbent: Incumbent, nodes: int) -> None:
        local = incumbent.local
        assert isinstance(local, SurrogateSearch)
        self.incumbent, self._problem, self._most_nodes = incumbent, incumbent.problem, nodes
        self._local, self._evaluator, self._archive = local, local.evaluator, local.archive
        self._sampler, self._domains = incumbent.sampler, incumbent.domains
        self._columns = self._domains.columns
        self._sets = Combinations(self._archive, self._sampler, self._domains, self._problem)
        self._continuous = self._problem.free.copy()
        self._continuous[self._columns] = False
        self._is_adjustable = self._evaluator.depends[:, self._continuous].any(axis=1)
        #: By combination.
        self._tried: dict[bytes, Candidate] = {}
        self._again: set[bytes] = set()
        self._radius, self._idle = FIRST_RADIUS, 0
        #: Each called design's key with the outputs that were foretold for it.
        self._foretold: list[tuple[Array, Array]] = []
        self.method, self.combinations = APPROXIMATION, self._sets.count
        #: Whether every combination was tried or ruled out. If not, `misled` says that the
        #: surrogate promises no more, yet cannot be trusted to rule out the rest.
        self.complete = self.misled = self._rest_ruled_out = False
        self.nodes_needed: int | None = None

    @property
    def nodes(self) -> int:
        return len(self._tried)

    @property
    def center(self) -> Candidate:
        return self.incumbent.best or min(self._tried.values(), key=lambda c: (c.violation, c.goal))

    def run(self, starts: list[Array]) -> None:
        self._try(self._untried(self._domains.nearest(self._problem, np.array(starts))))
        self._try(self._untried(self._sets.first(self.center.x)))
        self._search()
        if self.incumbent.best is None and not self._is_weary:
            self._scatter()
            self._search()
        self._conclude()

    def go_on_from(self, design: Array) -> None:
        """A feasible one, which this search had missed."""
        self._try(design[None])
        self._search()
        self._conclude()

    @property
    def _is_weary(self) -> bool:
        too_many = self.combinations > self._most_nodes
        is_idle = too_many and self._idle > _PATIENCE * self._most_nodes
        return is_idle or self.nodes >= self._most_nodes

    def _search(self) -> None:
        self.complete = self.misled = False
        while not self.incumbent.is_unbeatable and len(designs := self._next_or_again()):
            if self._is_weary:
                break
            before = self.center, self.incumbent.to_beat
            self._try(designs[: self._most_nodes - self.nodes])
            gained = self.center is not before[0] or self.incumbent.to_beat < before[1]
            self._idle = 0 if gained else self._idle + len(designs)
            self._radius = np.clip(self._radius * (2 if gained else 0.7), SPACING, GREATEST_RADIUS)
        else:
            self.complete = self.incumbent.is_unbeatable or self._rest_ruled_out
            self.misled = not self.complete

    def _conclude(self) -> None:
        if self.nodes >= self.combinations:
            self.method, self.complete = ENUMERATION, True
        self.incumbent.confirm_best()
        self.incumbent.confirm_ranking()

    def _scatter(self) -> None:
        """Calls far from the others put the surrogate to the test, and may find another valley."""
        count = min(_SCATTERED, self._most_nodes - self.nodes)
        designs = self._sampler.sobol(count, self._evaluator.formulation.deck.seed)
        designs, archive = self._domains.nearest(self._problem, designs), self._archive
        if surrogate := archive.surrogate(self._evaluator.at(self.center.x)):
            archive.stand_in.use(surrogate)
            self._foretold += zip(designs, archive.stand_in.on_arrays([*designs.T]), strict=True)
        if not self._continuous.any():
            self._try(self._untried(designs))
            return
        with contextlib.suppress(EarlierCallsTakenIn), self._evaluator.meter.expecting_failures():
            archive.call(designs)
        found = [self._local.candidate(self._problem, x) for x in designs]
        self._try(min(found, key=lambda each: each.violation).x[None])

    def _keys(self, designs: Array) -> list[bytes]:
        return [row.tobytes() for row in designs[:, self._columns] + 0.0]

    def _untried(self, designs: Array) -> Array:
        """Without repeats, of which the first stays."""
        first = dict(zip(self._keys(designs)[::-1], reversed(range(len(designs))), strict=True))
        return designs[sorted(at for key, at in first.items() if key not in self._tried)]

    def _try(self, designs: Array) -> None:
        try:
            self._archive.call(designs)
        except EarlierCallsTakenIn:
            earlier = [p.x for p in self._archive.sound_points() if self._domains.allows(p)]
            found = [self._local.candidate(self._problem, x) for x in earlier]
            found.sort(key=lambda each: (each.violation, each.goal))
            kept = found[: 1 if self._continuous.any() else None]
            designs = self._untried(np.reshape([each.x for each in kept], (-1, designs.shape[1])))
        for key, design in zip(self._keys(designs), designs, strict=True):
            # Continuous values that suit one combination may be impossible with another.
            design = self._sampler.evaluable(self._domains.fixed(self._problem, design), design)
            held = self._domains.held(self._problem, self._evaluator.at(design))
            end = self._adjusted(held, design)
            if end.beats(self._tried.get(key)):
                self._tried[key] = end
                self.incumbent.enter(held, end)

    def _adjusted(self, held: Subproblem, design: Array) -> Candidate:
        return self._local.roughly(held, design, self.incumbent.to_beat)

    def _worth_again(self) -> Array:
        """Once each: neighbours of the best whose searches ended far from its continuous values."""
        beside = self._sets.neighbours(self.center.x)
        keys = self._keys(beside)
        ends = np.reshape([self._tried.get(key, self.center).x for key in keys], beside.shape)
        apart = abs(self._archive.steps(self.center.x, ends))[:, self._continuous]
        fresh = np.array([key not in self._again for key in keys], bool)
        far = fresh & (apart.max(axis=1, initial=0.0) > FIRST_RADIUS)
        self._again |= set(itertools.compress(keys, far))
        return np.asarray(beside[far])

    def _next_or_again(self) -> Array:
        return designs if len(designs := self._next()) else self._worth_again()

    def _next(self) -> Array:
        """The designs to call next. There are none once all that may win have been called."""
        archive, center = self._archive, self._evaluator.at(self.center.x)
        surrogate = archive.surrogate(center)
        batch = archive.evaluator.spread.width() + self._idle // _HASTE
        fitted = SurrogateProblem(archive, surrogate, self._problem, center) if surrogate else None
        leaders = [found.x for found, _ in self.incumbent.ranking.entries.values()] or [center.x]
        beside = self._untried(np.vstack([self._sets.neighbours(x) for x in leaders]))
        if self._sets.are_few:
            asked = self._sets.every(center.x)
        else:
            relaxed = fitted and fitted.solve(archive.around(center.x, self._radius, self._problem))
            asked = self._sets.sample(center.x, (relaxed or center).x)
        asked = self._untried(np.vstack([beside, asked]))
        if fitted is None or not len(asked):
            self._rest_ruled_out = False
            return asked[np.random.default_rng(self.nodes).permutation(len(asked))[:batch]]
        # Once all are to be tried anyway, their order is not worth a solve for each.
        if self._continuous.any() and not (self._tries_all() and self._idle > _HASTE):
            asked = self._optimized(fitted, asked, len(beside))
        told = self._forecast(fitted, asked)
        moves = fitted.surrogate.coordinates.moves(archive.inputs.of(asked), 0)
        chosen = self._choose(told, abs(moves).max(axis=1), np.arange(len(asked)) < len(beside))
        self._foretold += [(asked[at], told.outputs[at]) for at in chosen[:batch]]
        self._rest_ruled_out = self._sets.are_few and not self._continuous.any()
        if len(chosen) or self._rest_ruled_out:
            return np.asarray(asked[chosen[:batch]])
        return self._search_surrogate(fitted)[:batch]

    def _search_surrogate(self, fitted: SurrogateProblem) -> Array:
        """The surrogate was asked about only some designs. Branch and bound takes in all."""
        derivatives = self._archive.stand_in.use(fitted.surrogate)
        evaluator, wanted = derivatives.evaluator, self.incumbent.ranking.length
        evaluator.meter = Meter(Budget(evaluations=_SURROGATE_DESIGNS))
        local, sampler = DenseSearch(derivatives, [Slsqp()]), Sampler(derivatives)
        problem, start, domains = self._problem, fitted.center.x, Domains(evaluator)
        incumbent = Incumbent(local, sampler, domains, problem, wanted)
        search = DiscreteSearch(incumbent, _SURROGATE_NODES)
        with contextlib.suppress(OutOfBudget):
            search.run([local.optimize(problem, start, thorough=False)], start)
        evaluator.meter = Meter(Budget())
        most = _ROUGH if self._continuous.any() or self.incumbent.best is None else _EXACT
        self._rest_ruled_out = search.complete and self._recent_error() <= most
        ranked = [found for found, _ in incumbent.ranking.entries.values()]
        better = [found.x for found in ranked if found.goal < self.incumbent.to_beat]
        return self._untried(np.reshape(better, (-1, len(start))))

    def _forecast(self, fitted: SurrogateProblem, designs: Array) -> Forecast:
        constraints, to_beat = self._problem.constraints, self.incumbent.to_beat
        adjustable = constraints.involve(self._is_adjustable)
        told = forecast(self._archive, fitted, self._problem, designs, to_beat, adjustable)
        fixed = [at for at in self._domains.counts if not self._is_adjustable[at]]
        return told._replace(chances=told.chances * is_whole(told.outputs[:, fixed]).all(axis=1))

    def _optimized(self, fitted: SurrogateProblem, designs: Array, neighbours: int) -> Array:
        """The neighbours and the most promising others, at the surrogate's continuous optima."""

        def solved(x: Array) -> Array:
            box = self._domains.fixed(self._archive.around(x, 1.0, self._problem), x)
            return fitted.solve(box, x).x

        solved(fitted.center.x)
        constraints, told = self._problem.constraints, self._forecast(fitted, designs[neighbours:])
        # The Lagrangian is the goal after the continuous variables have adjusted, to first order.
        values = constraints.values(told.outputs)
        fixed = ~constraints.involve(self._is_adjustable)
        misses = (constraints.misses(values) / fitted.sizes)[:, fixed].sum(axis=1)
        lagrangians = told.goals + values @ (fitted.prices * ~fixed)
        estimates = np.where(told.chances > 0, lagrangians, np.inf)
        order = neighbours + np.lexsort((estimates, misses > SPACING / 10))
        near = abs(self._archive.steps(fitted.center.x, designs[order])).max(axis=1) <= self._radius
        chosen = [*range(neighbours), *order[near][: _SOLVED // 2], *order[~near][: _SOLVED // 2]]
        return np.array([solved(x) for x in designs[chosen]])

    def _recent_error(self) -> float:
        """Of the worst output's forecasts: the median, over its spread among all calls."""
        pairs = [(p.outputs, told) for x, told in self._foretold if (p := self._evaluator.known(x))]
        if not pairs:
            return 0.0
        real, told = np.transpose(pairs[-_RECENT:], (1, 0, 2))
        spread = np.ptp([point.outputs for point in self._archive.sound_points()], axis=0)
        errors = np.median(np.nan_to_num(abs(real - told)), axis=0)
        return float(np.nan_to_num(errors / spread).max())

    def _tries_all(self) -> bool:
        """With rough surrogates or few designs left, certainty is worth the rest."""
        bearable = _EXACT if self.combinations <= _FEW else _ROUGH
        if self.incumbent.best is None:
            if self._continuous.any():
                return self._recent_error() > _ROUGH or self._shows_no_trend()
            if self.combinations <= _ALL_CALLED or self._shows_no_trend():
                return True
        return self._recent_error() > bearable or self.combinations <= 2 * self.nodes

    def _shows_no_trend(self) -> bool:
        """Whether a limit that is missed has been missed alike by most of the calls."""
        constraints, center = self._problem.constraints, self._evaluator.at(self.center.x)
        if center.failure:
            return True
        misses = constraints.misses_at(np.array([p.outputs for p in self._archive.sound_points()]))
        own = constraints.misses_at(center.outputs)
        return bool(((own > 0) & ((misses == own).mean(axis=0) > 0.5)).any())

    def _choose(self, told: Forecast, distances: Array, beside: Mask) -> Indices:
        """Positions among the designs, best first."""
        chances, to_beat = told.chances, self.incumbent.to_beat
        gains = np.maximum(to_beat - told.goals, 0) if to_beat < np.inf else 0.0
        every = self._tries_all()
        if self.incumbent.best is None and not every:
            return likeliest(chances, _REMOTE)
        for allowed, worth in [
            (((distances <= self._radius) | beside) & (chances > _LIKELY_NEAR), chances * gains),
            (chances > _LIKELY_FAR, chances),
            (beside & (chances > 0), chances),
            ((chances > _WORTH) | ((chances > 0) & (every or chances.sum() > _LEFT)), chances),
        ]:
            if allowed.any():
                order = np.lexsort((-chances[allowed], -worth[allowed]))
                return np.asarray(np.flatnonzero(allowed)[order])
        return np.zeros(0, int)


def likeliest(chances: Array, least: float) -> Indices:
    return np.argsort(-chances, kind="stable")[: np.count_nonzero(chances > least)]
