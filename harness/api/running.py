"""What runs and studies share: their workers, their budget, and who is told of their progress."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from harness.core.errors import DeckError, Fault, Place
from harness.deck.reader import read_budget
from harness.deck.schema import Budget
from harness.models.blackbox import Spread
from harness.optimize.evaluation.meter import Meter, OutOfBudget
from harness.problem.formulation import Formulation
from harness.results.run import ProgressReport

if TYPE_CHECKING:
    from harness.models.workers.copies import Manifest
    from harness.models.workers.pool import Pool
    from harness.studies.jobs import Workshop

Callback: TypeAlias = Callable[[ProgressReport], Any] | None
Workers: TypeAlias = "int | Pool | None"
_STOPPED = "the callback"


class Loaded:
    """A formulation, and its analysis's files as they were when it was read."""

    def __init__(self, formulation: Formulation, manifest: "Manifest | None" = None) -> None:
        self._formulation, self._manifest = formulation, manifest


def open_workers(
    workers: int | None = None, scheduler: str | None = None
) -> "contextlib.AbstractContextManager[Pool]":
    """Start processes, or connect to a Dask cluster, once for several runs and studies.

    Use it in a `with` statement, and pass what it gives as `workers`. However the block ends, it
    leaves no process and no task behind.
    """
    from harness.models.workers import open_pool

    return open_pool(workers, scheduler)


@contextlib.contextmanager
def _pool_for(
    problems: Sequence[Loaded], workers: Workers, scheduler: str | None
) -> "Iterator[Pool]":
    from harness.models.workers.copies import Manifest
    from harness.models.workers.pool import Pool

    is_open = isinstance(workers, Pool) and scheduler is None
    count: Any = 1 if isinstance(workers, Pool) else workers
    with contextlib.nullcontext(workers) if is_open else open_workers(count, scheduler) as pool:
        assert isinstance(pool, Pool)
        if pool.spread:
            pool.expect([p._manifest or Manifest.of(p._formulation.model) for p in problems])
        yield pool


@contextlib.contextmanager
def sharing(
    problems: Sequence[Loaded], workers: Workers, scheduler: str | None
) -> Iterator[Spread | None]:
    """How a single run shares out its work, if it does."""
    if workers is None and scheduler is None:
        yield None
        return
    with _pool_for(problems, workers, scheduler) as pool:
        yield pool.spread


def _check(callback: Callback) -> None:
    if callback is not None and not callable(callback):
        cause = "this cannot be called. Give a function of one argument."
        raise DeckError(Fault(Place("callback"), cause))


def _asks_to_stop(callback: Callback, report: ProgressReport) -> bool:
    """Only True does, so that a function such as a file's `write` stops nothing by chance."""
    answer = callback and callback(report)
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _of_run(meter: Meter) -> ProgressReport:
    objective, violation = (meter.leader and meter.leader()) or (None, None)
    stage = meter.stage or "starting"
    return ProgressReport(stage, meter.evaluations, meter.seconds, objective, violation)


class RunWatch:
    """What a run's meter calls as it works."""

    def __init__(self, callback: Callback, show: Callable[[Meter], None] | None) -> None:
        self._callback, self._show = callback, show
        self._meter: Meter | None = None

    def on_work(self, meter: Meter) -> None:
        self._meter = meter
        if self._show:
            self._show(meter)

    def before_evaluating(self, _: int) -> None:
        if self._callback and self._meter and _asks_to_stop(self._callback, _of_run(self._meter)):
            raise OutOfBudget(_STOPPED)

    def finish(self) -> None:
        if self._callback and self._meter:
            self._meter.stage = "finished"
            self._callback(_of_run(self._meter))


@contextlib.contextmanager
def run_watch(callback: Callback, progress: bool) -> Iterator[RunWatch]:
    _check(callback)
    with contextlib.ExitStack() as stack:
        show = None
        if progress:
            from harness.reports.progress import run_progress

            show = stack.enter_context(run_progress())
        yield (watch := RunWatch(callback, show))
    watch.finish()


def carry_out(
    problems: Sequence[Loaded],
    find: "Callable[[list[Formulation], Workshop], Any]",
    budget: Mapping[str, Any] | None,
    workers: Workers,
    scheduler: str | None,
    callback: Callback,
    progress: bool,
) -> tuple[Any, list[Formulation]]:
    """What a study finds, and the formulations that it was given."""
    from harness.reports.progress import study_progress
    from harness.studies.allowance import Allowance
    from harness.studies.jobs import Workshop

    _check(callback)
    meter = Meter(read_budget(budget or {}, Budget()))
    if budget and "nodes" in budget:
        cause = "`nodes` limits each solve, and not a study. Put it in the deck's `budget`."
        raise DeckError(Fault(Place("budget"), cause))
    formulations = [problem._formulation for problem in problems]
    meter.evaluations = sum(each.effort.spares_calls for each in formulations)  # in loading
    allowance = Allowance(meter)
    with contextlib.ExitStack() as stack:
        pool = stack.enter_context(_pool_for(problems, workers, scheduler))
        for formulation in formulations:
            stack.enter_context(formulation.model.calls.paid_by(allowance.spend))
        bar = stack.enter_context(study_progress()) if progress else None
        meter.on_work = bar.on_work if bar else None

        def on_case(stage: str, done: int, total: int) -> None:
            if bar:
                bar(stage, done, total)
            report = ProgressReport(stage, meter.evaluations, meter.seconds, done=done, total=total)
            if _asks_to_stop(callback, report):
                allowance.end(_STOPPED)

        return find(formulations, Workshop(pool, on_case, allowance)), formulations
