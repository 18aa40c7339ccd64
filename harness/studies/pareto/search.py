"""The search for a front: its ends first, then its widest holes, and last an even spacing."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.deck.schema import Deck
from harness.models.workers.pool import Crash
from harness.problem.formulation import Formulation
from harness.results.front import FrontPoint
from harness.studies.jobs import Job, JobOutcome, Solved, Workshop, started_at
from harness.studies.pareto.aims import Aim, between
from harness.studies.pareto.archive import Archive, Box
from harness.studies.pareto.points import front_point
from harness.studies.pareto.spacing import even_stations

#: Fewer points than this would show too little of the front's shape to space any by.
_LEAST_EXPLORED = 12
#: Of an objective's span: what a solver's tolerance may leave between equal values.
_TIE = 1e-9
#: Trade-offs steeper than one over this, in a box's own proportions, count as ties.
_TILT, _TILT_OF_WHOLE_NUMBERS = 1e-3, 1e-6
#: Of the spacing that the points will have: a box that yields nothing farther off is empty.
_NEAR = 0.05
#: Of the objectives' spans: what an end may give up, and what it must then gain in another.
#: Giving up nothing keeps the end exact, but may leave the solver no room to move.
_TRIMS = ((0.0, 1e-7), (0.1 * _TIE, 1e-3))


class AimedSearch(NamedTuple):
    aim: Aim
    #: Designs to start from.
    starts: list[dict[str, Any]]


class FrontSearch:
    """`archive` always holds what has been found, so an interrupted search has a front too."""

    def __init__(self, formulation: Formulation, count: int, workshop: Workshop) -> None:
        self._formulation, self._count, self._workshop = formulation, count, workshop
        self._signs = np.array([goal.sign for goal in formulation.objectives])
        discrete = [v.discrete for v in formulation.variables if (v.lower < v.upper).any()]
        self._is_smooth, self._is_whole = not any(discrete), all(discrete)
        self._tilt = _TILT_OF_WHOLE_NUMBERS if self._is_whole else _TILT
        self._is_curve = self._is_smooth and len(self._signs) == 2
        # A smooth curve's points can be placed. Other fronts need spare ones to choose among.
        self._wanted = max(_LEAST_EXPLORED, count * (1 if self._is_curve else len(self._signs)))
        #: By their keys, the boxes in which nothing new was found.
        self._empty: set[bytes] = set()
        self._attempts = 0
        self.archive: Archive[FrontPoint] = Archive(np.zeros(len(self._signs)))
        #: The run for one objective alone that shows why there is no front.
        self.obstacle: JobOutcome = None
        self.crashes: list[str] = []
        #: Whether it left solves undone, to keep within its own ration of calls.
        self.is_rationed = False
        self._solves_evaluations = 0
        #: The calls that each solve knows beforehand, if it is not left to the journal.
        self._shared: Sequence[str] | None = None

    @property
    def evaluations(self) -> int:
        paid = self._workshop.allowance.meter.evaluations
        if self._formulation.effort.spares_calls:  # a call that several solves share is one
            return paid
        # The solves that a stop lost have spent some too.
        return max(self._solves_evaluations, paid if self._workshop.stopped_by else 0)

    def run(self) -> None:
        trims = 1 if self._is_whole else len(_TRIMS)
        if self._find_ends(self._formulation.effort.end_starts, trims):
            self._fill_holes()
            if self._is_curve and not self._workshop.stopped_by:
                self._space_evenly()

    def _goals(self, point: FrontPoint) -> Array:
        goals: Array = self._signs * np.array([*point.objectives.values()], dtype=float)
        return goals

    def _solve(self, stage: str, decks: list[Deck]) -> list[JobOutcome]:
        names = [goal.name for goal in self._formulation.objectives]
        jobs = [Job.of(self._formulation, deck, names, self._shared) for deck in decks]
        outcomes: list[JobOutcome] = [None] * len(jobs)
        if not self._workshop.stopped_by:
            outcomes = self._workshop.solve_all(stage, jobs)
        self.crashes += [each.message for each in outcomes if isinstance(each, Crash)]
        solved = [each for each in outcomes if isinstance(each, Solved)]
        self._solves_evaluations += sum(each.result.evaluations for each in solved)
        return outcomes

    def _usable(self, outcomes: Sequence[JobOutcome]) -> list[FrontPoint]:
        return [
            self._point(s)
            for s in outcomes
            if isinstance(s, Solved) and s.feasible and None not in s.values
        ]

    def _point(self, solved: Solved) -> FrontPoint:
        result = solved.result
        design = solved.values, result.variables, result.status, result.constraints
        return front_point(self._formulation, *design, solved.warnings)

    def _find_ends(self, starts: int, trims: int) -> bool:
        deck = self._formulation.deck
        starts = max(deck.starts or 1, starts)
        alone = [dataclasses.replace(deck, objectives=[o], starts=starts) for o in deck.objectives]
        outcomes = self._solve("finding the ends", alone)
        ends = self._usable(outcomes)
        for outcome in outcomes:
            is_unbounded = isinstance(outcome, Solved) and outcome.result.status == "unbounded"
            if is_unbounded or not ends:
                self.obstacle = outcome
                return False
        goals = np.array([self._goals(end) for end in ends])
        spans = np.maximum(np.ptp(goals, axis=0), self._noise(outcomes) / _TIE)
        self.archive = Archive(spans * (0.0 if self._is_whole else _TIE))
        # One for each objective that may then be traded against it.
        pairs = list(itertools.permutations(range(len(spans)), 2))
        ends = [ends[goals[:, held].argmin()] for held, _ in pairs]
        for slack, gain in _TRIMS[:trims]:
            ends = self._trimmed(ends, pairs, np.where(spans > 0, spans, 1.0), slack, gain)
        for end in ends:
            self.archive.add(end, self._goals(end))
        return True

    def _noise(self, outcomes: list[JobOutcome]) -> Array:
        """What is left of an objective that was brought from its value at the start to zero."""
        starts = [isinstance(s, Solved) and s.result.start_objective for s in outcomes]
        return np.array([1e-14 * abs(start or 0.0) for start in starts])

    def _trimmed(
        self, ends: list[FrontPoint], pairs: list[Any], spans: Array, slack: float, gain: float
    ) -> list[FrontPoint]:
        """Many designs may tie for the best in one objective. Find those best in another."""
        attempts = []
        for end, (held, other) in zip(ends, pairs, strict=True):
            goals = self._goals(end)
            ceiling = {held: goals[held] + slack * spans[held]}
            aim = Aim(goals - spans, spans, [other], self._tilt, ceiling)
            attempts.append(AimedSearch(aim, [end.variables]))
        found = self._attempt("trimming the ends", attempts)
        least = 0.0 if self._is_whole else gain * spans
        return [
            new if new and (self._goals(end) - self._goals(new) > least).any() else end
            for end, new in zip(ends, found, strict=True)
        ]

    def _attempt(self, stage: str, attempts: list[AimedSearch]) -> list[FrontPoint | None]:
        """For each, the best feasible design from any of its starts, if they all ended."""
        formulation, decks, owners = self._formulation, [], []
        for owner, (aim, starts) in enumerate(attempts):
            self._attempts += 1
            posed = dataclasses.replace(aim.posed(formulation.deck), starts=1)
            own = [started_at(formulation, posed, start) for start in starts]
            extra = max(formulation.deck.starts or 1, formulation.effort.front_starts)
            own[0] = dataclasses.replace(own[0], starts=extra, seed=posed.seed + self._attempts)
            decks += own
            owners += [owner] * len(own)
        found: list[list[JobOutcome]] = [[] for _ in attempts]
        for owner, outcome in zip(owners, self._solve(stage, decks), strict=True):
            found[owner].append(outcome)

        def standing(aim: Aim, point: FrontPoint) -> float:
            """A design that was shown to be optimal wins a near tie."""
            return aim.score(self._goals(point)) - 1e-6 * (point.status == "optimal")

        return [
            min(self._usable(each), key=lambda point: standing(attempt.aim, point), default=None)
            if None not in each
            else None
            for attempt, each in zip(attempts, found, strict=True)
        ]

    def _toward(self, box: Box, through: Array, weights: Any = None) -> AimedSearch:
        """An attempt at the front where it crosses the box's slant through a point."""
        closed = np.isfinite(box.corner)
        reach = np.where(closed, 2 * (box.corner - box.middle), self.archive.spans)
        aim = Aim(through - reach, reach, np.flatnonzero(closed).tolist(), self._tilt)
        designs = [self.archive.designs[at].variables for at in box.touching]
        # From between them, the search may end on a stretch that one of their own stretches beats.
        return AimedSearch(
            aim,
            [
                between(self._formulation.variables, designs, weights),
                *([] if self._is_whole else designs),
            ],
        )

    def _fill_holes(self) -> None:
        archive = self.archive
        near = _NEAR / self._wanted ** (1 / (len(self._signs) - 1)) if self._is_smooth else 0.0
        most = self._attempts + 6 * self._wanted
        while len(archive.designs) < self._wanted and self._attempts < most:
            boxes = self._widest(self._wanted - len(archive.designs))
            if not boxes or self._workshop.stopped_by:
                return
            stage = f"filling the front, which has {len(archive.designs)} points"
            outcomes = self._attempt(stage, [self._toward(box, box.middle) for box in boxes])
            for box, found in zip(boxes, outcomes, strict=True):
                self._empty.add(box.key)
                if found:
                    self._admit(found, near)

    def _admit(self, found: FrontPoint, near: float) -> None:
        """A design that is next to a known one marks the edge of a gap, where the search ends."""
        archive, goals = self.archive, self._goals(found)
        apart = np.linalg.norm(archive.scaled(archive.goals) - archive.scaled(goals), axis=1).min()
        beats_one = (goals <= archive.goals).all(axis=1).any()
        if apart >= near or beats_one:
            archive.add(found, goals)

    def _widest(self, most: int) -> list[Box]:
        """Boxes that are about as wide as the widest, and are not next to each other."""
        boxes = [box for box in self.archive.boxes() if box.key not in self._empty]
        if not boxes:
            return []
        known = self._seen_along_diagonal(self.archive.goals)
        middles = self._seen_along_diagonal(np.array([box.middle for box in boxes]))
        room = np.linalg.norm(middles[:, None] - known, axis=2).min(axis=1)
        least = 0.6 * room.max()
        chosen: list[Box] = []
        while len(chosen) < most and room.max() >= least:
            chosen.append(boxes[at := int(room.argmax())])
            room = np.minimum(room, np.linalg.norm(middles - middles[at], axis=1))
            room[at] = -1.0
        return chosen

    def _seen_along_diagonal(self, goals: Array) -> Array:
        """So that the middle of a chord is no farther from the points for lying off the front."""
        scaled = self.archive.scaled(goals)
        seen: Array = scaled - scaled.mean(axis=1, keepdims=True)
        return seen

    def _space_evenly(self) -> None:
        archive = self.archive
        boxes = sorted(archive.boxes(), key=lambda box: box.corner[0])
        order = archive.goals[:, 0].argsort()
        joined = [box.key not in self._empty for box in boxes]
        attempts = []
        for at, share in even_stations(archive.scaled(archive.goals[order]), joined, self._count):
            box = boxes[at]
            weights = [share if each == order[at + 1] else 1 - share for each in box.touching]
            through = np.average(archive.goals[box.touching], axis=0, weights=weights)
            attempts.append(self._toward(box, through, weights))
        for found in filter(None, self._attempt("spacing the points", attempts)):
            archive.add(found, self._goals(found))
