"""What the stages of a run are given, and what they find."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from harness.core.graph.operations import Array
from harness.models.blackbox import Spread
from harness.optimize.discrete.branch_and_bound import DiscreteSearch
from harness.optimize.discrete.domains import Domains
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.driver.plan import Plan
from harness.optimize.driver.tracker import Tracker
from harness.optimize.driver.whole_space import SampledSearch, WholeSpace
from harness.optimize.evaluation import Derivatives, Evaluator, Meter, Subproblem
from harness.optimize.fitting.covariance import Covariance
from harness.optimize.local import Candidate, LocalSolver
from harness.optimize.local.conflict import Explanation
from harness.optimize.local.starts import Basin, Sampler
from harness.optimize.surrogates.exploring import WellFloor
from harness.optimize.surrogates.search import SurrogateSearch
from harness.optimize.surrogates.stock import StockSearch
from harness.problem.formulation import Formulation
from harness.results.run import Claim, Proof


@dataclass(frozen=True)
class Run:
    """A problem and the tools for it. Make one with `of`."""

    formulation: Formulation
    plan: Plan
    derivatives: Derivatives
    domains: Domains
    sampler: Sampler
    tracker: Tracker
    spread: Spread | None = None
    #: How many of the best discrete designs are to be listed.
    wanted: int | None = None
    #: If so, it is one solve of several, and its answer must not depend on which ran first.
    is_in_study: bool = False

    @classmethod
    def of(cls, formulation: Formulation, plan: Plan, meter: Meter) -> "Run":
        evaluator = Evaluator(formulation, meter)
        derivatives = Derivatives(evaluator, plan.tolerance, spares_curvature=plan.spares_curvature)
        tracker = Tracker(derivatives, domains := Domains(evaluator))
        evaluator.observer = tracker.see
        return cls(formulation, plan, derivatives, domains, Sampler(derivatives), tracker)

    @property
    def evaluator(self) -> Evaluator:
        return self.derivatives.evaluator

    @property
    def meter(self) -> Meter:
        return self.evaluator.meter

    @property
    def problem(self) -> Subproblem:
        return self.evaluator.problem

    @property
    def start(self) -> Array:
        return self.evaluator.start

    @property
    def whole_start(self) -> Array:
        return self.domains.nearest(self.domains.tightened(self.problem), self.start)

    def incumbent_for(self, local: LocalSolver) -> Incumbent:
        return Incumbent(local, self.sampler, self.domains, self.problem, self.wanted or 1)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Within this, a black box's calls are counted too."""
        counted = self.formulation.calling(before=self.meter.spend, spread=self.spread)
        with counted, np.errstate(all="ignore"):
            yield


@dataclass(frozen=True)
class Solvers:
    run: Run
    #: For the deck's own problem.
    local: LocalSolver
    #: For feasibility and conflicts, which take dozens of solves and say nothing of the strategy.
    assistant: LocalSolver
    #: The one within both, if they work on surrogates.
    surrogates: SurrogateSearch | None = None

    @property
    def lead(self) -> WholeSpace | None:
        strategy = self.run.plan.lead
        return WholeSpace(strategy, self.local, self.run.domains) if strategy else None

    @cached_property
    def discrete(self) -> DiscreteSearch:
        incumbent, nodes = self.run.incumbent_for(self.local), self.run.meter.budget.nodes
        if lead := self.lead:
            return SampledSearch(lead, incumbent, nodes)
        return DiscreteSearch(incumbent, nodes, by_groups=True)


@dataclass(frozen=True)
class Findings:
    """All that is known so far. A search is entered before it runs, and keeps its own best."""

    solvers: Solvers
    #: The end of the search from each start, with fractions allowed. The deck's own is first.
    ends: tuple[Candidate, ...] = ()
    #: The least violations that were reached in looking for a feasible design.
    near_misses: tuple[Candidate, ...] = ()
    #: What an exploration found, the deepest first, and the calls that had been made by its end.
    wells: tuple[WellFloor, ...] = ()
    explored: int = 0
    basins: tuple[Basin, ...] = ()
    discrete: DiscreteSearch | StockSearch | None = None
    explanation: Explanation | None = None
    #: What a bare solver said of its own end.
    claim: Claim | None = None
    proof: Proof | None = None
    #: Of a fit's answer, if that is an optimum.
    covariance: Covariance | None = None
    #: The answer, once a stage has settled on one.
    settled: Candidate | None = None
    stopped_by: str | None = None
    #: A start that earlier runs suggested and calls confirmed: in the place of the deck's own, or
    #: in another valley, as well as that.
    origin: Array | None = None
    elsewhere: Array | None = None
    warnings: tuple[str, ...] = ()

    def with_end(self, end: Candidate) -> "Findings":
        return replace(self, ends=(*self.ends, end))

    @property
    def start(self) -> Array:
        return self.solvers.run.start if self.origin is None else self.origin

    @property
    def relaxed(self) -> Candidate | None:
        """Of ends that tie, the first, so that further starts move the answer only for a gain."""
        best = None
        for found in self.ends:
            tied = best and best.optimal and not found.improves_on(best)
            best = found if found.beats(best) and (found.unbounded or not tied) else best
        return best

    @property
    def answer(self) -> Candidate:
        if self.settled is not None:
            return self.settled
        run, whole = self.solvers.run, self.discrete.incumbent.best if self.discrete else None
        judged = whole if run.domains.columns else self.relaxed
        seen = run.tracker.best(judged.goal if judged and judged.feasible else np.inf)
        if best := seen if seen and seen.beats(judged) else judged:
            is_tracked = best is seen or run.evaluator.known(best.x)  # another worker's is not
            is_open = self.stopped_by and not best.feasible and is_tracked
            nearest = run.tracker.least_violating() if is_open else None
            return replace(nearest, strategy=best.strategy) if nearest else best
        # No design in whole numbers could be evaluated, or none made the counts whole.
        point = run.evaluator.known(run.whole_start) or run.evaluator.known(run.start)
        if point is None:
            return Candidate(run.start)
        return replace(Candidate.of(run.derivatives, run.problem, point), violation=np.inf)

    @property
    def leaders(self) -> list[Candidate]:
        """The answer if it is feasible, and then the best designs with other discrete values."""
        run, answer = self.solvers.run, self.answer
        if not answer.feasible or answer.unbounded:
            return []
        own = run.domains.combination(run.domains.held(run.problem, run.evaluator.probe(answer.x)))
        entries = self.discrete.incumbent.ranking.entries if self.discrete else {}
        others = [found for combination, (found, _) in entries.items() if combination != own]
        return [answer, *others][: run.wanted or 1]


Growing: TypeAlias = Generator[Findings, None, None]
#: It yields its findings as they grow, so a run that is stopped keeps the latest.
Stage: TypeAlias = Callable[[Run, Findings], Growing]
