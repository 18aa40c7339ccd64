"""A black box's front from few calls: each goes where surrogates of all before it promise most."""

from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array
from harness.deck.schema import Budget
from harness.optimize.discrete.domains import Domains
from harness.optimize.driver.design import Design
from harness.optimize.evaluation import Derivatives, Evaluator, Meter, Point
from harness.optimize.evaluation.subproblem import Layout
from harness.optimize.local import Candidate, Sampler
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.surrogates.atlas import CLOSE, Atlas
from harness.problem.formulation import Formulation
from harness.results.front import FrontPoint
from harness.results.run import Status
from harness.studies.jobs import Workshop
from harness.studies.pareto.dominance import Scale, gains, thinned, unbeaten
from harness.studies.pareto.foretelling import ForetoldFront, Prospects
from harness.studies.pareto.infill import most_promising
from harness.studies.pareto.points import front_point
from harness.studies.pareto.spacing import best_spread

#: For each variable, and for one more: the calls that fill the space first, the least that are
#: made in all, and the most.
_FIRST, _LEAST, _MOST = 2, 6, 35
#: Each round's calls are this share of those before, since fitting takes time too.
_GROWTH = 0.08
#: Of the objectives' spans: the widest hole that is left to the placing of the points, and by how
#: much the surrogates may have missed the latest calls.
_HOLE, _SURPRISE = 0.08, 0.02
#: With no feasible design, the search goes on while one has this chance.
_HOPE = 0.05
#: A call that misses an equality by this share of its swing still shows where the front is.
_NEARLY = 1e-2
#: A call serves for a point of the foretold front within this share of the points' spacing, and
#: if it falls short of that front by less than the second share.
_BESIDE, _BEHIND = 0.2, 0.03


class Scout:
    def __init__(self, formulation: Formulation, count: int, workshop: Workshop) -> None:
        self._formulation, self._count, self._workshop = formulation, count, workshop
        layout = Layout.of(formulation)
        slots = [*layout.slots, *(goal.slot for goal in formulation.objectives)]
        self._evaluator = Evaluator(formulation, Meter(Budget()), replace(layout, slots=slots))
        self._derivatives = Derivatives(self._evaluator)
        self._sampler = Sampler(self._derivatives)
        self._evaluator.at(self._evaluator.start)
        archive = CallArchive(self._derivatives, with_earlier=True)
        self._atlas = Atlas(archive, Domains(self._evaluator), self._sampler)
        signs = np.array([float(goal.sign) for goal in formulation.objectives])
        room = min(12 * count * (len(signs) - 1), 2 * count + 200)
        self._foretold = ForetoldFront(self._atlas, signs, room, formulation.deck.seed)
        self._size = int(self._atlas.problem.free.sum()) + 1
        self._spacing = count ** (-1 / (len(signs) - 1))
        self._feasible: dict[bytes, bool] = {}

    @property
    def has_bounds(self) -> bool:
        ranges, problem = self._atlas.ranges, self._atlas.problem
        return bool((ranges.low == problem.lower).all() and (ranges.high == problem.upper).all())

    @property
    def _calls(self) -> int:
        return len(self._evaluator.points())

    def take_in(self, designs: Array) -> None:
        """Designs that were called elsewhere. Where bounds are missing, it looks around them."""
        self._call("mapping the front", designs)
        self._atlas.ranges = self._atlas.ranges.around(designs, self._atlas.problem)

    def run(self) -> None:
        """Until the surrogates are sure of the front, and its points have been called."""
        seed, atlas = self._formulation.deck.seed, self._atlas
        spread = atlas.designs(self._sampler.sobol_shares(_MOST * self._size, seed))
        self._call("filling the space", spread[: max(_FIRST * self._size, self._width)])
        if len(self._evaluator.stated_runs.designs) and atlas.refit():
            self._call("checking the earlier runs", self._stated_front())
        most, surprises = self._calls + _MOST * self._size, [np.inf]
        # Part of a budget is kept for placing the points.
        while self._calls < most and self._left > min(self._count, self._calls / 2):
            before, batch = self._calls, max(self._width, round(_GROWTH * self._calls))
            if not atlas.refit():
                unseen = [x for x in spread if not self._evaluator.known(x)]
                self._call("looking for a call that works", np.array(unseen[:batch]))
            else:
                brood = self._foretold.breed(self._designs(self._front()), 2)
                chosen, is_needed = self._most_promising(brood, batch)
                is_sure = max(surprises[-self._size :]) < _SURPRISE and not is_needed
                if is_sure and self._calls >= _LEAST * self._size:
                    break
                surprises += self._surprises(chosen)
            if self._calls == before:
                break
        self._place_points()

    def _stated_front(self) -> Array:
        designs, outputs = self._atlas.stated()
        constraints = self._atlas.problem.constraints
        allowed = _NEARLY * abs(constraints.limits(outputs)) * constraints.equal
        is_met = (constraints.misses_at(outputs) <= allowed).all(axis=1)
        rows = np.flatnonzero(is_met & np.isfinite(outputs).all(axis=1))
        if not len(rows := rows[unbeaten(self._foretold.goals_of(outputs[rows]))]):
            return designs[:0]
        goals = self._foretold.goals_of(outputs[rows])
        most = int(min(self._count, self._left / 2))
        return np.asarray(designs[rows[thinned(Scale.of(goals)(goals), most)]])

    @property
    def _width(self) -> int:
        return self._evaluator.spread.width()

    @property
    def _left(self) -> float:
        return self._workshop.allowance.meter.evaluations_left

    def _call(self, stage: str, designs: Array) -> None:
        """A few at a time, so that a stop loses no call that has ended."""
        step = int(max(min(self._width, self._left), 1))
        for first in range(0, len(designs), step):
            self._workshop.progress(stage, first, len(designs))
            while not self._atlas.call(designs[first : first + step]):
                pass  # it took in the calls of earlier runs instead
        self._workshop.progress(stage, len(designs), len(designs))

    def _designs(self, points: list[Point]) -> Array:
        return np.reshape([point.x for point in points], (len(points), len(self._evaluator.start)))

    def _goals(self, points: list[Point]) -> Array:
        width = len(self._evaluator.tape.outputs) + 1
        return self._foretold.goals_of(np.reshape([p.outputs for p in points], (-1, width)))

    def _is_feasible(self, point: Point) -> bool:
        if (key := point.x.tobytes()) not in self._feasible:
            found = Candidate.of(self._derivatives, self._evaluator.problem, point)
            self._feasible[key] = found.feasible and not found.lost
        return self._feasible[key]

    def _front(self) -> list[Point]:
        """The feasible calls that no other beats, with those that nearly meet the equalities."""
        points = list(filter(self._atlas.domains.allows, self._atlas.archive.sound_points()))
        constraints = self._evaluator.problem.constraints
        is_near = np.zeros(len(points), bool)
        if points and constraints.equal.any():
            values = constraints.values(np.array([point.outputs for point in points]))
            slack = _NEARLY * np.ptp(values, axis=0) * constraints.equal
            is_near = (constraints.misses(values) <= slack).all(axis=1)
        points = [
            p for p, near in zip(points, is_near, strict=True) if near or self._is_feasible(p)
        ]
        return [points[at] for at in unbeaten(self._goals(points))]

    def _scale(self) -> Scale | None:
        both = np.vstack([self._foretold.goals, self._goals(self._front())])
        return Scale.of(both[unbeaten(both)]) if len(both) else None

    def _most_promising(self, brood: Prospects, count: int) -> tuple[Prospects, bool]:
        """Designs to call next, and whether any fills a hole or settles a doubt that matters."""
        from scipy.spatial.distance import cdist

        shares = self._atlas.shares(brood.designs)
        is_new = cdist(shares, self._atlas.shares(self._atlas.called)).min(axis=1) > CLOSE
        brood, shares, scale = brood.only(is_new), shares[is_new], self._scale()
        if scale is None:
            likeliest = np.argsort(-brood.log_chances, kind="stable")[:1]
            return brood.only(likeliest), bool((brood.log_chances > np.log(_HOPE)).any())
        fronts = self._goals(self._front()), self._foretold.goals
        turns, hole = range(self._calls, self._calls + count), max(_HOLE, self._spacing / 2)
        return most_promising(brood, shares, scale, fronts, hole, turns)

    def _surprises(self, chosen: Prospects) -> list[float]:
        """Call them, and return by how much the surrogates missed those that worked."""
        self._call(f"mapping the front, which has {len(self._front())} points", chosen.designs)
        points, scale = list(map(self._evaluator.known, chosen.designs)), self._scale()
        return [
            float(abs(scale(self._goals([point])) - scale(goals)).max()) if scale else 0.0
            for point, goals in zip(points, chosen.goals, strict=True)
            if point and not point.failure
        ]

    def _place_points(self) -> None:
        """Call evenly spread designs of the foretold front, where no call serves yet."""
        for generations in (6, 2):
            if not self._atlas.refit():
                return
            self._foretold.breed(self._designs(self._front()), generations)
            if not (len(self._foretold.goals) and (scale := self._scale())):
                return
            foretold = scale(self._foretold.goals)
            stations = np.array(best_spread(foretold, self._count))
            stations = stations[thinned(foretold[stations], self._count)]
            called = scale(self._goals(self._front()))
            called = called[self._shortfalls(called, foretold) < _BEHIND * self._spacing]
            apart = np.linalg.norm(foretold[stations, None] - called, axis=2)
            is_open = apart.min(axis=1, initial=np.inf) > _BESIDE * self._spacing
            self._call("placing the points", self._foretold.designs[stations[is_open]])

    @staticmethod
    def _shortfalls(goals: Array, front: Array) -> Array:
        return np.maximum(-gains(goals, front), 0)

    def best_calls(self) -> list[FrontPoint]:
        """As many as are wanted, evenly spread, from those that are nearest the foretold front."""
        points = self._front()
        if not (points and (scale := self._scale())):
            return []
        goals = scale(self._goals(points))
        shortfalls = self._shortfalls(goals, scale(self._foretold.goals))
        # One that falls short still serves where no better one is near.
        is_good = shortfalls < _BEHIND * self._spacing
        for at in np.argsort(shortfalls, kind="stable"):
            room = np.linalg.norm(goals[is_good] - goals[at], axis=1).min(initial=np.inf)
            is_good[at] |= room > self._spacing + 2 * shortfalls[at]
        is_good[np.argsort(shortfalls - is_good, kind="stable")[: self._count]] = True
        good = np.flatnonzero(is_good)
        return [self._described(points[good[at]]) for at in best_spread(goals[good], self._count)]

    def _described(self, point: Point) -> FrontPoint:
        design = Design(self._derivatives, point.x)
        values = design.read([goal.slot for goal in self._formulation.objectives]).tolist()
        status: Status = "feasible" if self._is_feasible(point) else "infeasible"
        return front_point(
            self._formulation, values, design.variables(), status, design.constraints()
        )
