"""A local search that works on surrogates first, and by gradients only if those fall short."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Derivatives, Point, SmoothNLP, Subproblem
from harness.optimize.local import Candidate, Known, LocalSolver
from harness.optimize.local.dense import DenseSearch, LocalRun
from harness.optimize.local.divergence import Trail
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.surrogates.earlier import EarlierCallsTakenIn
from harness.optimize.surrogates.misses import ROUGH, Misses
from harness.optimize.surrogates.region import TrustRegion
from harness.optimize.verdict.model import FINDABLE, LocalModel
from harness.strategies import Strategy
from harness.strategies.approximate import Approximate

#: Times that measured slopes may refute the surrogate's optimum, before gradients take over.
_ROUNDS = 8
_MOST_WORDS = 32
#: The search for the deck's goal goes on once a violation has fallen to this share of itself.
_UNBLOCKED = 1e-2


class SurrogateSearch(LocalSolver):
    """The first of the strategies is `approximate`."""

    def __init__(
        self,
        derivatives: Derivatives,
        strategies: Sequence[Strategy],
        on_iterate: Callable[[Point], None] = lambda _: None,
        *,
        with_earlier: bool = False,
    ) -> None:
        """`with_earlier` takes in the calls from before this run."""
        super().__init__(derivatives, strategies[1:], on_iterate)
        self._most_steps, self._with_earlier = strategies[0].max_iterations, with_earlier
        #: The positions of the responses in which kinks were found.
        self.kinked: set[int] = set()

    @property
    def is_capped(self) -> bool:
        return self._most_steps is not None

    @property
    def can_fit_choices(self) -> bool:
        """Each word must be called before anything is known of it, so they must be few."""
        return all(len(each.words) <= _MOST_WORDS for each in self.evaluator.call.inputs.values())

    @cached_property
    def archive(self) -> CallArchive:
        return CallArchive(self.derivatives, with_earlier=self._with_earlier)

    @cached_property
    def misses(self) -> Misses:
        return Misses(self.derivatives, self.archive)

    def _swings(self, problem: Subproblem, constraints: Constraints, point: Point) -> Array:
        if point.failure or not self.can_fit_choices:
            return super()._swings(problem, constraints, point)
        return self.misses.swings(constraints, point)

    def rough_region(self, problem: Subproblem, start: Array) -> TrustRegion | None:
        """For a goal that is a sum of relative violations."""
        if region := self._region(problem, start, self.misses.noise):
            region.roughness = ROUGH
        return region

    def _region(
        self, problem: Subproblem, start: Array, noise: Array | None = None
    ) -> TrustRegion | None:
        """None if there is nothing to fit."""
        point = self.evaluator.at(np.clip(start, problem.lower, problem.upper))
        free = self.evaluator.box_inputs & problem.free
        sound = not point.failure and np.isfinite(point.responses).all()
        if not (sound and free.any() and self.can_fit_choices):
            return None
        region = TrustRegion(self.derivatives, self.archive, problem, point, noise)
        region.steps_left = self._most_steps or region.steps_left
        region.on_step = lambda center: self.iterated(problem, center)
        return region

    def roughly(self, problem: Subproblem, start: Array, to_beat: float) -> Candidate:
        """The surrogate's optimum, with no verdict. It ends once it cannot beat that goal."""
        if region := self._region(problem, start):
            first = region.center
            self._run(region, problem, to_beat, is_final=False)
            found = self.candidate(problem, region.center.x)
            if region.center is first and region.is_level():
                return self.optimize(problem, first.x)  # only the verdict can leave a saddle
        elif problem.free.any():
            found = LocalRun(self, problem, start, False, ()).run()
        else:
            found = self.candidate(problem, start)
        return replace(found, strategy=Approximate.name)

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        if (region := self._region(problem, start)) is None:
            found = DenseSearch(self.derivatives, self.strategies).optimize(problem, start)
            return replace(found, strategy=Approximate.name)
        best, refuted = Candidate(region.center.x), 0
        trail = Trail(SmoothNLP(self.derivatives, problem), region.center.x)

        def on_step(center: Point) -> None:
            self.iterated(problem, center)
            trail.add(self.candidate(problem, center.x))
            region.steps_left *= not trail.ran_off

        region.on_step = on_step
        for _ in range(_ROUNDS):
            converged = self._run(region, problem)
            if region.is_blocked:
                nearest = self.candidate(problem, region.center.x)
                return replace(nearest, strategy=Approximate.name, locally_infeasible=True)
            if trail.ran_off:
                break
            run = LocalRun(self, problem, region.center.x, thorough, known, Approximate.name)
            best = run.best if run.best.beats(best) else best
            if not self.is_capped and run.model and self._goes_on(region, run.model, converged):
                continue
            run.follow(Approximate.name, 0)
            if region.kinks.columns and run.model and run.model.hessian.smooth:
                region.kinks.columns = []  # it was only a sharp bend, or lies behind
                self.kinked = set() if run.best.stationary else self.kinked
            if self.is_capped or run.best.stationary:
                return run.best
            best = run.best if run.best.beats(best) else best
            better = run.best.certificate.better if run.best.certificate else None
            refuted += 1
            if region.kinks.columns and best.feasible and (refuted > 1 or better is None):
                return trail.diagnosis() or best  # gradients do no better on kinks
            if run.is_over or better is None or not converged:
                break
            region.center = self.evaluator.at(better)
        last = self.candidate(problem, region.center.x)
        x = last.x if last.beats(best) else best.x
        return LocalRun(self, problem, x, thorough, known, Approximate.name, trail).run()

    def _run(
        self,
        region: TrustRegion,
        problem: Subproblem,
        to_beat: float = np.inf,
        *,
        is_final: bool = True,
    ) -> bool:
        """As the region's `run`. Where limits seem to conflict, it seeks their least violation.

        If that stays, the region is left blocked there. If `is_final`, measured slopes must agree.
        """
        region.ends_if_blocked = not self.is_capped
        while not (converged := region.run(to_beat)) and region.is_blocked:
            least = self.least_of(problem, region.center)
            detour = self.rough_region(least, region.center.x)
            assert detour
            detour.on_step = region.on_step
            detour.enough = _UNBLOCKED * least.goal_value(region.center.outputs)
            ended = detour.run(np.inf if is_final else 0.0)
            stays = ended and least.goal_value(detour.center.outputs) > detour.enough
            if stays and is_final:
                stays = self.misses.stands(detour, least)
            region.restart_at(detour.center)
            goal = least.goal_value(detour.center.outputs)
            if stays and self.misses.is_plain(goal):
                return False
            region.ends_if_blocked = 0 < goal <= detour.enough
        return converged

    def _goes_on(self, region: TrustRegion, model: LocalModel, converged: bool) -> bool:
        """The verdict's first calls give slopes. Its others are spared if those show a gain."""
        here = model.linearization
        gain = self.derivatives.accuracy * abs(here.goal) + FINDABLE * model.kkt.noise
        with contextlib.suppress(EarlierCallsTakenIn):
            if not region.measured(here.noise_estimate.deviation, here.stencil):
                return converged and region.promises(gain)
        self.kinked |= set(region.kinks.columns)
        return True
