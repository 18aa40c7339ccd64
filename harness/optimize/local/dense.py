"""One local search: a strategy proposes a design and the verdict judges it, until it passes."""

from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Point, SmoothNLP, Subproblem
from harness.optimize.local import polish
from harness.optimize.local.candidate import Candidate
from harness.optimize.local.divergence import Trail
from harness.optimize.local.scaled import ScaledProblem
from harness.optimize.local.solver import MET, SAME_DESIGN, Known, LocalSolver
from harness.optimize.verdict.certificate import Verdict
from harness.optimize.verdict.judging import judge
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.model import LocalModel
from harness.strategies import Strategy

#: Runs of one strategy, each with fresh scales, for as long as they make progress.
_RUNS = 12
#: Descents of the verdict that are followed: after each run, and once the runs have stalled.
_FEW_DESCENTS, _MANY_DESCENTS = 3, 60
#: Searches for the least violation, before a strategy gives up on finding a feasible design.
_RESTORATIONS = 2
#: Tries at meeting a black box's limits to within their errors.
_LANDINGS = 3
#: A solver's iterations in one run: these many, and two more for each variable.
_ITERATIONS = 200
#: For a bound, it is enough that the multipliers balance each slope to this share of its terms.
BALANCED = 1e-5
#: Designs are idle if together they gain less than this many times the accuracy.
_WORTHWHILE = 3


class DenseSearch(LocalSolver):
    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        return LocalRun(self, problem, start, thorough, known).run()

    def attempt(self, problem: Subproblem, start: Array) -> Candidate:
        """The better of the start and the end of one run of the first strategy, with no verdict."""
        run = LocalRun(self, problem, start, False, ())
        run.solve(self.strategies[0], central=False)
        return run.best

    def confirm(self, problem: Subproblem, found: Candidate) -> Candidate:
        if found.certificate or found.unbounded or found.runaways:
            return found
        attempt = LocalRun(self, problem, found.x, True, ())
        attempt.follow(found.strategy, 0 if self.is_capped else _FEW_DESCENTS)
        return attempt.best if attempt.is_over or self.is_capped else attempt.run()


class LocalRun:
    """The state of one local search. `model` is at the design that it has reached."""

    def __init__(
        self,
        search: LocalSolver,
        problem: Subproblem,
        start: Array,
        thorough: bool,
        known: Known,
        strategy: str = "",
        trail: Trail | None = None,
    ) -> None:
        """If a search has already led to the start, these are its strategy and its trail."""
        self._search, self._thorough, self._known = search, thorough, known
        self._nlp, self._meter = SmoothNLP(search.derivatives, problem), search.evaluator.meter
        start = self._nlp.clip_design(start)
        self._trail = trail or Trail(self._nlp, start)
        self._scales = np.zeros(len(self._nlp.free))
        self.best = self._latest = Candidate(start)
        self.model: LocalModel | None = None
        self._gained_at, self._gained = self._meter.evaluations, self.best
        self._move_to(start, strategy or search.strategies[0].name)

    @property
    def is_over(self) -> bool:
        best = self.best
        verdict = best.certificate and best.certificate.verdict
        done = verdict in (Verdict.OPTIMAL, Verdict.PLATEAU, Verdict.ASYMPTOTE)
        return done or best.stationary or best.locally_infeasible or self._is_spent

    @property
    def _is_spent(self) -> bool:
        """Whether the design ran off, or many calls of a black box have gained nothing."""
        idle = self._meter.evaluations - self._gained_at
        stalled = idle > self._nlp.effort.idle_designs * (2 + len(self._nlp.free))
        return self._trail.ran_off or (stalled and self.best.feasible)

    def run(self) -> Candidate:
        strategies = self._search.strategies
        if self._search.is_capped or not len(self._nlp.free):
            self.solve(strategies[0], central=False)
            self.follow(strategies[0].name, 0)
            return self.best if self.best.stationary else self._latest
        # One that needs no derivatives takes many calls, so behind others it is kept for plateaus.
        for strategy in [s for s in strategies if s.needs_derivatives or s is strategies[0]]:
            self._pursue(strategy)
            if self.best.feasible and not self.is_over:
                self.follow(strategy.name, _MANY_DESCENTS if self._thorough else _RUNS)
            if self.is_over or (self.best.feasible and not self._thorough):
                break
        for strategy in [s for s in strategies if s.crosses_plateaus and self._thorough]:
            self._leave_plateaus(strategy)
        return self.best if self.best.stationary else self._trail.diagnosis() or self.best

    def _leave_plateaus(self, strategy: Strategy) -> None:
        for _ in range(_RUNS):
            before = self.best
            if not before.certificate or before.certificate.verdict is not Verdict.PLATEAU:
                return
            self._move_to(before.x, strategy.name)
            self.solve(strategy, central=False)
            if not (self._latest.feasible and self._latest.improves_on(before)):
                self.best = before
                return
            self.follow(strategy.name, _FEW_DESCENTS)

    def _pursue(self, strategy: Strategy) -> None:
        """Run the strategy again with fresh scales, for as long as that pays."""
        restorations = 0
        for run in range(_RUNS):
            before = self.best
            self.solve(strategy, central=run > 0)
            if self.best.feasible and not (self._latest.feasible or self.best.stationary):
                self._move_to(self.best.x, strategy.name)
            self.follow(strategy.name, _FEW_DESCENTS)
            if self.is_over or (self.model is None and self._latest.feasible):
                return
            if not self.best.feasible:
                restorations += 1
                if restorations > _RESTORATIONS or not self._restore(strategy):
                    return
            elif run and before.feasible and not self.best.improves_on(before):
                return

    def solve(self, strategy: Strategy, *, central: bool) -> None:
        if self.model is None or not len(self._nlp.free):
            return
        nlp, origin = self._nlp, self.model.linearization

        def iterated(z: Array) -> None:
            self._search.iterated(nlp.problem, nlp.point(z))

        iterations = strategy.max_iterations or _ITERATIONS + 2 * len(origin.z)
        scaled = ScaledProblem(self.model.kkt, iterated, central=central)
        z = scaled.solved_by(strategy, iterations)
        for optimum in self._known:
            apart = abs(nlp.design(z) - optimum.x)[nlp.free]
            if (apart <= SAME_DESIGN * origin.scales_near(z)).all():
                self.best, self.model = optimum, None
                return
        self._land(origin, z, strategy.name)

    def _land(self, origin: Linearization, z: Array, strategy: str) -> None:
        """Move to z on its limits. Where noise proves less than was aimed for, aim again."""
        for _ in range(_LANDINGS):
            self._move_to(self._nlp.design(polish.onto_limits(origin, z, self._scales)), strategy)
            if not (self.model and polish.is_narrowly_missed(self.model.linearization)):
                return
            origin, z = self.model.linearization, self.model.linearization.z

    def _restore(self, strategy: Strategy) -> bool:
        """Move to the least violation. Returns whether that is feasible, or all but."""
        alone = DenseSearch(self._search.derivatives, [strategy])
        least = alone.least_violation(self._nlp.problem, self.best.x, thorough=self._thorough)
        self._move_to(least.x, strategy.name)
        if self._latest.feasible or least.goal <= MET:
            return True
        if not self.best.feasible:
            self.best = replace(self._latest, locally_infeasible=least.stationary)
        return False

    def follow(self, strategy: str, descents: int) -> None:
        """Judge the design, and go on from the end of each descent that refutes it."""
        while (model := self.model) and not self._is_spent:
            if not self._thorough and _is_balanced(model):
                self._record(replace(self._latest, stationary=True))
                return
            if descents and (finer := polish.refined(model)) is not model:
                self._adopt(finer.point, model := finer, strategy)
            certificate = judge(self._nlp, model.point, model, thorough=self._thorough)
            self._record(self._latest.judged(certificate))
            if self._latest.optimal and not self._search.is_capped:
                self._finish(model)
            if certificate.better is None or not descents:
                return
            descents -= 1
            self._meter.finishing_steps += 1
            z = self._nlp.lift(self._nlp.evaluator.at(certificate.better))
            self._land(model.linearization, z, strategy)

    def _finish(self, model: LocalModel) -> None:
        if (point := polish.last_step(model)) is not None:
            found = Candidate.of(self._nlp.derivatives, self._nlp.problem, point)
            if found.feasible:
                self._record(self._latest.moved_to(found))

    def _move_to(self, x: Array, strategy: str) -> None:
        point = self._nlp.evaluator.at(x)
        self._adopt(point, LocalModel.at(self._nlp, point), strategy)

    def _adopt(self, point: Point, model: LocalModel | None, strategy: str) -> None:
        self.model = model
        if model:
            scales = model.linearization.scales[: len(self._scales)]
            self._scales = np.maximum(self._scales, scales)
        found = Candidate.of(self._nlp.derivatives, self._nlp.problem, point)
        noise = model.kkt.noise if model else 0.0
        self._record(replace(found, strategy=strategy, noise=noise))
        self._trail.add(self._latest)

    def _record(self, found: Candidate) -> None:
        self._latest = found
        self.best = best = found if found.beats(self.best) else self.best
        least = _WORTHWHILE * self._nlp.derivatives.accuracy * abs(best.goal)
        if not self._gained.feasible or best.goal < self._gained.goal - least:
            self._gained_at, self._gained = self._meter.evaluations, best


def _is_balanced(model: LocalModel) -> bool:
    kkt, here = model.kkt, model.linearization
    if not here.feasible or here.lost or not model.has_slopes:
        return here.feasible and not here.lost and model.at_floor
    balanced = abs(kkt.residual) <= BALANCED * kkt.terms + kkt.residual_noise
    return all(balanced[kkt.active.loose])
