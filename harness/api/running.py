"""What runs and studies share: their workers, their budget, and who is told of their progress."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from harness.core.errors import DeckError
from harness.deck.reader import read_budget
from harness.deck.schema import Budget
from harness.models.blackbox import Spread
from harness.optimize.evaluation.meter import Meter, OutOfBudget
from harness.problem.formulation import Formulation
from harness.reports.progress import run_progress, study_progress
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
        stores = [problem._formulation.model.calls for problem in problems]
        # After Ctrl-C, neither this process nor a worker may wait for the other's last calls.
        for store in stores:
            store.abandon()
        try:
            yield pool
        finally:
            for store in stores:
                store.abandon()


@contextlib.contextmanager
def sharing(problem: Loaded, workers: Workers, scheduler: str | None) -> Iterator[Spread | None]:
    """How a single run shares out its work, if it does."""
    if workers is None and scheduler is None:
        yield None
        return
    with _pool_for([problem], workers, scheduler) as pool:
        yield pool.spread


def _check(callback: Callback) -> None:
    if callback is not None and not callable(callback):
        raise DeckError.at("callback", "this cannot be called. Give a function of one argument.")


def _asks_to_stop(callback: Callback, report: ProgressReport) -> bool:
    """Only True does, so that a function such as a file's `write` stops nothing by chance."""
    answer = callback and callback(report)
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _of_run(meter: Meter) -> ProgressReport:
    objective, violation = (meter.leader and meter.leader()) or (None, None)
    stage = meter.stage or "starting"
    return ProgressReport(stage, meter.evaluations, meter.seconds, objective, violation)


@contextlib.contextmanager
def watched_meter(budget: Budget, callback: Callback, progress: bool) -> Iterator[Meter]:
    """A run's meter, which tells the callback and the terminal of its work once that has begun."""
    _check(callback)
    working: Meter | None = None

    def on_work(meter: Meter) -> None:
        nonlocal working
        working = meter
        if show:
            show(meter)

    def before_evaluating(_: int) -> None:
        if callback and working and _asks_to_stop(callback, _of_run(working)):
            raise OutOfBudget(_STOPPED)

    with run_progress() if progress else contextlib.nullcontext() as show:
        yield Meter(budget, on_work, charge=before_evaluating)
    if callback and working:
        working.stage = "finished"
        callback(_of_run(working))


def carry_out(
    problems: Sequence[Loaded],
    find: "Callable[[list[Formulation], Workshop], Any]",
    budget: Mapping[str, Any] | None,
    workers: Workers,
    scheduler: str | None = None,
    callback: Callback = None,
    progress: bool = False,
) -> tuple[Any, list[Formulation]]:
    """What a study finds, and the formulations that it was given."""
    from harness.studies.allowance import Allowance
    from harness.studies.jobs import Workshop

    _check(callback)
    meter = Meter(read_budget(budget or {}, Budget()))
    if budget and "nodes" in budget:
        cause = "`nodes` limits each solve, and not a study. Put it in the deck's `budget`."
        raise DeckError.at("budget", cause)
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
