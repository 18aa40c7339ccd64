"""The search for a black box's front. All its solves start from the scout's calls."""

import numpy as np

from harness.optimize.driver.solve import repeatably
from harness.problem.formulation import Formulation
from harness.problem.variables import design_of
from harness.results.front import FrontPoint
from harness.studies.jobs import Workshop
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


class SharedFrontSearch(FrontSearch):
    """A point is `feasible` once it is called, and `optimal` once a solve from it has ended."""

    def __init__(self, formulation: Formulation, count: int, workshop: Workshop) -> None:
        super().__init__(formulation, count, workshop)
        self._wanted = count
        self._ends: list[FrontPoint] = []

    def run(self) -> None:
        formulation = self._formulation
        with repeatably(formulation), np.errstate(all="ignore"):
            scout = None
            with self._workshop.interruptible(), self._workshop.calling(formulation):
                scout = Scout(formulation, self._count, self._workshop)
            if scout is None or not (scout.has_bounds or self._find_ends(starts=1)):
                return
            self._ends = self.archive.designs
            starts = self._scouted(scout)
            if starts and not self._ends and self._judge_ends(starts):
                starts = self._scouted(scout)
        if self.obstacle:
            return
        if not (starts or self._ends):
            super().run()  # which finds a feasible design, or says why there is none
            return
        self._judge(starts)
        self._fill_holes()

    def _scouted(self, scout: Scout) -> list[FrontPoint]:
        formulation, workshop = self._formulation, self._workshop
        with workshop.interruptible(), workshop.calling(formulation):
            if self._ends:
                ends = [design_of(formulation.variables, end.variables) for end in self._ends]
                scout.take_in(np.array(ends))
            scout.run()
        assert formulation.wiring.box
        self._shared = formulation.wiring.box.asked()
        return scout.best_calls()

    def _judge_ends(self, starts: list[FrontPoint]) -> bool:
        """Returns whether the front goes on well beyond the starts."""
        goals = np.array(list(map(self._goals, starts)))
        scale, attempts = Scale.of(goals), []
        for held, at in enumerate(goals.argmin(axis=0)):
            aim = Aim(goals[at] - scale.spans, scale.spans, [held], _TILT_OF_ENDS)
            attempts.append(AimedSearch(aim, [starts[at].variables]))
        self._ends = list(filter(None, self._attempt("judging the ends", attempts)))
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
        leading = range(len(self._signs))
        attempts = [
            AimedSearch(
                Aim(goals[at] - scale.spans, scale.spans, leading, self._tilt),
                [points[at].variables],
            )
            for at in waiting
        ]
        found = self._attempt("judging the points", attempts)
        self.archive = Archive(scale.spans * (0.0 if self._is_whole else _TIE))
        kept = [new or points[at] for at, new in zip(waiting, found, strict=True)]
        for point in [*self._ends, *kept]:
            if point.status != "infeasible":
                self.archive.add(point, self._goals(point))
