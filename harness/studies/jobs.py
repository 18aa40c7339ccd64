"""The solves that a study is made of, and the running of many of them."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from harness.core.errors import Faults
from harness.deck.document import Text
from harness.deck.reader import read_deck, read_strategy
from harness.deck.schema import STUDY, Budget, Deck, StrategyChoice, Values, as_array
from harness.models.blackbox import Spread
from harness.models.loader import Model
from harness.models.stopping import interruption
from harness.models.workers.pool import Crash, Pool, PoolLost
from harness.optimize.driver.solve import solve
from harness.optimize.evaluation.meter import Meter, OutOfBudget, Stoppable
from harness.problem import values
from harness.problem.formulating import formulate
from harness.problem.formulation import Formulation, Objective
from harness.problem.variables import design_of
from harness.results.run import Result, Value, plain
from harness.strategies import find_strategy
from harness.studies.allowance import Allowance

#: Told what a study is doing, how much of that is done, and how much there is in all.
OnProgress = Callable[[str, int, int], None]
#: Of a variable's usual size. A start below this is a rounded zero, and would spoil the scaling.
_ROUNDED_ZERO = 1e-7


@dataclass(frozen=True)
class Job:
    """Each job traces its deck afresh, so its result is the same wherever and whenever it runs."""

    deck: Deck
    model: Model
    #: Names or expressions whose values at the final design are wanted.
    wanted: Sequence[str] = ()
    #: Whether its analysis is a black box, whose store charges the study for each call.
    by_calls: bool = False
    #: The keys of the calls that it knows beforehand. With None, those are the journal's.
    shared: Sequence[str] | None = None

    @classmethod
    def of(
        cls,
        formulation: Formulation,
        deck: Deck,
        wanted: Sequence[str] = (),
        shared: Sequence[str] | None = None,
    ) -> "Job":
        """`deck` is a variant of the formulation's own."""
        return cls(deck, formulation.model, wanted, formulation.effort.spares_calls, shared)


@dataclass(frozen=True)
class Solved:
    result: Result
    #: Those of the job's `wanted`; None for one that cannot be computed.
    values: list[Value]
    #: Those of the result's warnings that are about the design, and not about the job's deck.
    warnings: list[str]
    #: The whole study was stopped before this solve had ended.
    cut_short: bool = False
    #: Doubts about the reading of a black box's responses, by their names.
    doubts: Mapping[str, str] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        return self.result.status in ("optimal", "feasible")


#: None for a job that the study was stopped before.
JobOutcome: TypeAlias = Solved | Crash | None


def solve_job(job: Job, allowance: Allowance, spread: Spread | None = None) -> Solved | None:
    """None if the study was stopped before this job had a feasible design."""
    _import_solver(job.deck.strategy.name)
    try:
        budget, is_counted = allowance.begin_solve(job.deck.budget, job.by_calls)
        deck = replace(job.deck, budget=budget, best=None)
        formulation = replace(formulate(deck, job.model), wanted=job.wanted)
        if box := formulation.wiring.box:
            box.check_for_outage()  # solves that fail at their starts make no further call
    except OutOfBudget as reason:
        allowance.end(str(reason))
        return None
    # On a worker each charge is a message, which formulas are too quick to send needlessly.
    charge = allowance.check if job.by_calls else allowance.spend if is_counted else None
    with formulation.calling(apart=True, shared=job.shared):
        result = solve(
            formulation, deck.strategy, Meter(budget, charge=charge), spread, is_in_study=True
        )
    if box:  # so that no strategy looks quick for having run after another
        result = replace(result, seconds=result.seconds + box.seconds_saved())
    if result.stopped_by == interruption():
        raise KeyboardInterrupt
    if result.stopped_by:
        allowance.end(job.model.calls.outage())
    cut_short = bool(result.stopped_by) and allowance.has_ended()
    design = design_of(formulation.variables, result.variables)
    found = values.Values(formulation.graph, design.tolist())
    warnings = [warning for warning in result.warnings if warning not in formulation.notes]
    wanted = [plain(found.get(name, result.responses.get(name))) for name in job.wanted]
    solved = Solved(result, wanted, warnings, cut_short, box.doubts if box else {})
    return solved if solved.feasible or not cut_short else None


def with_strategy(formulation: Formulation, asked: Any) -> Formulation:
    """`asked` has a form that a deck's `strategy` may have. None keeps the deck's."""
    choice = formulation.deck.strategy_for(None if asked is None else read_strategy(asked))
    return replace(formulation, deck=replace(formulation.deck, strategy=choice))


@functools.cache
def _import_solver(name: str) -> None:
    """Solve a trifle first, so that no strategy's time includes the importing of its library."""
    if find_strategy(name):
        deck = {"variables": {"x": {"start": 1, "min": 0, "max": 2}}, "minimize": "x + 9"}
        trifle = formulate(read_deck(deck, Faults()), Model())
        solve(trifle, StrategyChoice(name), Meter(Budget(evaluations=100)))


@dataclass
class Workshop(Stoppable):
    """Where a study's work is done, who is told of it, and what cut it short."""

    pool: Pool
    progress: OnProgress
    allowance: Allowance
    #: Those of all its solves.
    doubts: dict[str, str] = field(default_factory=dict)

    def new_doubts(self, formulations: Sequence[Formulation]) -> list[str]:
        """What only a solve came upon, which is in no problem's own warnings."""
        told = {name for each in formulations if each.wiring.box for name in each.wiring.box.doubts}
        return [warning for name, warning in self.doubts.items() if name not in told]

    def solve_all(self, stage: str, jobs: Sequence[Job]) -> list[JobOutcome]:
        outcomes: list[JobOutcome] = [None] * len(jobs)
        with self.interruptible():
            self.progress(stage, 0, len(jobs))
            for done, (position, outcome) in enumerate(self.solve(jobs), start=1):
                outcomes[position] = outcome
                self.progress(stage, done, len(jobs))
        return outcomes

    def solve(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Solved | Crash]]:
        """Each job's position and outcome, as they finish. Raises if the study is stopped."""
        work = functools.partial(solve_job, allowance=self.allowance)
        waiting = itertools.takewhile(lambda _: not self.allowance.ended_by, jobs)
        if len(jobs) == 1 and self.pool.spread:
            # Alone, it would keep one worker busy. From here it can share its work among them all.
            ended = Pool().outcomes(functools.partial(work, spread=self.pool.spread), waiting)
        else:
            ended = self.pool.outcomes(work, waiting)
        for position, outcome in ended:
            if self.pool.lost:
                raise self.pool.refusal or PoolLost(self.pool.lost)
            if isinstance(outcome, Solved):
                self.doubts = {**outcome.doubts, **self.doubts}
            if outcome is not None:
                yield position, outcome
        if self.allowance.ended_by:
            raise OutOfBudget(self.allowance.ended_by)

    def calling(
        self, formulation: Formulation, on_call: Callable[[], None] = lambda: None
    ) -> AbstractContextManager[None]:
        """Within this, the study's workers make a black box's calls, and its end stops them."""

        def before() -> None:
            self.allowance.check()
            on_call()

        return formulation.calling(before=before, spread=self.pool.spread)


def sense_of(goal: Objective) -> Literal["minimize", "maximize"]:
    return "minimize" if goal.sign > 0 else "maximize"


def written(value: Any, unit: str = "") -> Values:
    """A number, a word or an array as a deck would give it, to the last digit."""
    array = np.array(value, dtype=object)
    texts = [str(v) if isinstance(v, str | bool) else f"{float(v)!r} {unit}" for v in array.flat]
    return as_array([Text(text.rstrip(), STUDY) for text in texts], array.shape)


def with_values(formulation: Formulation, deck: Deck, given: Mapping[str, Any]) -> Deck:
    """`deck` with other values of inputs and starts of variables, in the deck's units."""
    scope = formulation.scope
    # With its unit, since the value that it replaces may be all that gives the name one.
    more = [
        (Text(name, STUDY), written(value, scope.unit(scope.resolve(name))[0]))
        for name, value in given.items()
    ]
    return replace(deck, overrides=[*deck.overrides, *more])


def started_at(formulation: Formulation, deck: Deck, design: Mapping[str, Any]) -> Deck:
    """`deck` with the variables of an earlier result as its start."""
    starts = {}
    for variable in formulation.variables:
        start = variable.elements(design[variable.name])
        usual = np.minimum(variable.upper - variable.lower, abs(variable.start))
        usual = np.where(usual > 0, usual, np.minimum(variable.upper - variable.lower, 1e-3))
        is_zero = (abs(start) < _ROUNDED_ZERO * usual) & (variable.lower <= 0)
        starts[variable.name] = variable.plain(np.where(is_zero, 0.0, start))
    return with_values(formulation, deck, starts)
