"""The search for a black box's front. All its solves start from the scout's calls."""

from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array
from harness.deck.schema import Deck
from harness.optimize.driver.solve import repeatably
from harness.problem.formulation import Formulation
from harness.problem.variables import design_of
from harness.results.front import FrontPoint
from harness.studies.jobs import JobOutcome, Workshop
from harness.studies.pareto.aims import Aim
from harness.studies.pareto.archive import Archive
from harness.studies.pareto.dominance import Scale, thinned
from harness.studies.pareto.scouting import Scout
from harness.studies.pareto.search import AimedSearch, FrontSearch

#: What the other objectives weigh at an end. It breaks ties, and moves the end by next to nothing.
_TILT_OF_ENDS = 1e-4
#: Of an objective's span: values that are closer are one, as far as calls can tell.
_TIE = 1e-6
#: Of the spans: the scout looks again if an end proves to lie so far beyond its calls.
_BEYOND = 0.1
#: A point's verdict is to this share of each objective's value, or of its span if that is less.
#: Near zero, the value counts as the second share of the span.
_ACCURACY, _NEAR_ZERO = 1e-4, 0.01
#: Without a budget, a front takes at most these many calls for each of its points, and for at least
#: the second number of them. Past the third number of variables, they grow as a verdict's do.
_CALLS_EACH, _LEAST_POINTS, _FEW_VARIABLES = 40, 15, 4
#: One solve may take the calls of these many points.
_SHARES = 3


class SharedFrontSearch(FrontSearch):
    """A point is `feasible` once it is called, and `optimal` once a solve from it has ended."""

    def __init__(self, formulation: Formulation, count: int, workshop: Workshop) -> None:
        super().__init__(formulation, count, workshop)
        self._wanted = count
        self._ends: list[FrontPoint] = []
        size = max(len(formulation.wiring.start) / _FEW_VARIABLES, 1)
        self._calls_each = round(_CALLS_EACH * size**2)
        #: Whether there are points to fall back on, so that a solve may be left undone.
        self._has_points = False

    def run(self) -> None:
        formulation, scout = self._formulation, None
        with repeatably(formulation), np.errstate(all="ignore"):
            with self._workshop.interruptible(), self._workshop.calling(formulation):
                scout = Scout(formulation, self._count, self._workshop)
            if scout is None:
                return
            starts = self._scouted(scout) if scout.has_bounds else []
            if not starts:
                # Without bounds, or with no feasible call, the ends show where to look.
                if not self._find_ends(starts=1, trims=0):
                    return
                self._ends = self.archive.designs
                starts = self._scouted(scout)
            if starts and self._judge_ends(starts):
                starts = self._scouted(scout)
        self._judge(starts)
        if self.archive.designs:
            self._fill_holes()
        else:  # no call met the equalities, and no solve did
            self._has_points = False
            super().run()

    def _scouted(self, scout: Scout) -> list[FrontPoint]:
        formulation, workshop = self._formulation, self._workshop
        with workshop.interruptible(), workshop.calling(formulation):
            if self._ends and not workshop.stopped_by:
                ends = [design_of(formulation.variables, end.variables) for end in self._ends]
                scout.take_in(np.array(ends))
            if not workshop.stopped_by:
                scout.run()
        assert formulation.wiring.box
        self._shared, starts = formulation.wiring.box.asked(), scout.best_calls()
        self._has_points = bool(starts)
        return starts

    def _solve(self, stage: str, decks: list[Deck]) -> list[JobOutcome]:
        """In waves, so that no solve takes the calls that the others need."""
        if not self._has_points:
            return super()._solve(stage, decks)
        workshop, deck, outcomes = self._workshop, self._formulation.deck, list[JobOutcome]()
        options = {"tolerance": _ACCURACY, **deck.strategy.options}
        strategy = replace(deck.strategy, options=options)
        ration = self._calls_each * max(self._count, _LEAST_POINTS)
        given, spread = workshop.allowance.meter.budget.evaluations, workshop.pool.spread
        share = deck.budget.evaluations or _SHARES * self._calls_each * (deck.starts or 1)
        while (waiting := decks[len(outcomes) :]) and not workshop.stopped_by:
            left = (given or ration * (deck.starts or 1)) - self.evaluations
            if not given and left < self._calls_each / 2:
                self.is_rationed = True
                break
            width = min(spread.width() if spread else 1, left // self._calls_each)
            wave = waiting[: max(left // share, width, 1)]
            budget = replace(
                deck.budget, evaluations=share if given else min(share, left // len(wave))
            )
            jobs = [replace(each, budget=budget, strategy=strategy) for each in wave]
            outcomes += super()._solve(stage, jobs)
        return outcomes + [None] * len(waiting)

    def _reach(self, goals: Array, scale: Scale) -> Array:
        return np.clip(abs(goals), _NEAR_ZERO * scale.spans, scale.spans)

    def _judge_ends(self, starts: list[FrontPoint]) -> bool:
        """Returns whether the front goes on well beyond the starts."""
        goals = np.array(list(map(self._goals, starts)))
        scale, attempts = Scale.of(goals), []
        for held, at in enumerate(goals.argmin(axis=0)):
            reach = np.where(
                np.arange(len(scale.spans)) == held, self._reach(goals[at], scale), scale.spans
            )
            aim = Aim(goals[at] - reach, reach, [held], _TILT_OF_ENDS)
            attempts.append(AimedSearch(aim, [starts[at].variables]))
        self._ends = list(filter(None, self._attempt("judging the ends", attempts))) or self._ends
        reached = [scale(self._goals(end)) for end in self._ends]
        return any(each.min() < -_BEYOND or each.max() > 1 + _BEYOND for each in reached)

    def _judge(self, starts: list[FrontPoint]) -> None:
        """Solve from each start that no end stands for. Where that is not done, a call serves."""
        points = [*self._ends, *starts]
        goals = np.array(list(map(self._goals, points)))
        scale, count = Scale.of(goals), len(self._ends)
        scaled, waiting = scale(goals), list(range(count, len(points)))
        for end in np.unique(scaled[:count].round(3), axis=0)[: len(waiting)]:
            waiting.remove(min(waiting, key=lambda at: np.linalg.norm(scaled[at] - end)))
        # Far apart first, so that the verdicts of a search that is stopped are spread too.
        waiting = [at for at in thinned(scaled, len(points)).tolist() if at in waiting]
        reach, leading = self._reach(goals, scale), range(len(self._signs))
        aims = [Aim(goals[at] - reach[at], reach[at], leading, self._tilt) for at in waiting]
        attempts = [
            AimedSearch(aim, [points[at].variables]) for aim, at in zip(aims, waiting, strict=True)
        ]
        found = self._attempt("judging the points", attempts)
        self.archive = Archive(scale.spans * (0.0 if self._is_whole else _TIE))
        kept = [new or points[at] for at, new in zip(waiting, found, strict=True)]
        for point in [*self._ends, *kept]:
            if point.status != "infeasible":
                self.archive.add(point, self._goals(point))
