"""The stages that search from the deck's start, and from further ones."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.deck.schema import Deck
from harness.models.loader import Model
from harness.optimize.discrete.relaxing import relaxing
from harness.optimize.discrete.steps import for_deck
from harness.optimize.driver.plan import Plan
from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.driver.sharing import Follower, KnownWellError, Trodden
from harness.optimize.driver.solvers import for_squares, local_solver
from harness.optimize.evaluation.meter import Meter, Stoppable
from harness.optimize.local import Candidate
from harness.optimize.local.dense import DenseSearch
from harness.optimize.local.solver import MET
from harness.problem.formulating import formulate
from harness.strategies.slsqp import Slsqp

#: Automatic starts: at most these many, and no more after this many that all find one optimum.
_MOST_AUTOMATIC, _ENOUGH_IN_AGREEMENT = 32, 8
#: In place of a start that fails, the best is taken of a sample that would yield these many.
_SCREENED = 128
#: What a solver's step costs besides the formulas; and the array operations that count as one.
_STEP_WORK, _ARRAY_SPEED = 500, 100
#: Further designs that a black box is called at, before it is said to have no feasible one;
#: and those of them from which it is searched.
_RESCUE_SAMPLE, _RESCUES_FROM_SAMPLE = 9, 2


def first_designs(run: Run, found: Findings) -> Growing:
    if not (first := run.evaluator.at(run.start)).failure:
        run.tracker.record(first)
    if run.domains.columns:  # so that even the shortest run has a design that can be built
        run.evaluator.at(run.whole_start)
    run.meter.stage = "optimizing"
    yield found


def own_start(run: Run, found: Findings) -> Growing:
    """With fractions allowed, unless the discrete search has no use for that."""
    solvers, domains, meter = found.solvers, run.domains, run.meter
    has_starts = (run.formulation.deck.starts or 1) > 1
    if domains.columns and not (has_starts or solvers.discrete.needs_relaxation):
        return
    origin = solvers.lead.best(run.start) if solvers.lead and not domains.columns else found.start
    starts = (run.start, run.whole_start) if domains.columns and not run.evaluator.box else ()
    if starts and all(run.evaluator.at(x).failure for x in starts):
        # As the middle of the ranges may, which stands for a start that is not given.
        origin = next(iter(run.sampler.screened(_SCREENED, run.formulation.deck.seed)), origin)
    yield found.with_end(end := solvers.local.optimize(run.problem, origin))
    suspect = run.evaluator.effort.spares_calls and meter.failures and not end.stationary
    if suspect and domains.columns and domains.refuses_fractions(run.whole_start):
        # No more calls are spent on fractions, and those that were say nothing of the design.
        meter.failures, meter.first_failure = 0, ""
        local, assistant = (relaxing(each, domains) for each in (solvers.local, solvers.assistant))
        yield (found := Findings(replace(solvers, local=local, assistant=assistant)))
        if found.solvers.discrete.needs_relaxation:
            yield found.with_end(local.optimize(run.problem, run.start))


def given_starts(run: Run, found: Findings) -> Growing:
    """Those that the deck's `starts` asks for. A black box's each learn from those before."""
    deck, meter = run.formulation.deck, run.meter
    if not found.ends:
        return
    starts, called = run.sampler.sobol((deck.starts or 1) - 1, deck.seed), _called(run)
    spread = run.spread if meter.budget.evaluations is None else None
    # Starts that run at once cannot learn from each other, so a black box's go in waves.
    width = max(1 if not spread else spread.width() if run.evaluator.box else len(starts), 1)
    for first in range(0, len(starts), width):
        meter.stage = f"start {first + 2} of {len(starts) + 1}"
        trodden = Trodden.by(found.ends, called) if run.evaluator.box else None
        wave, earlier, finished = list(starts[first : first + width]), found, dict[int, _Ending]()
        if spread:
            blank = Meter(meter.budget, started=meter.started)
            given = deck, run.formulation.model, run.plan, blank, run.start, trodden
            endings = spread.results(partial(_elsewhere, *given), wave)
        else:
            endings = enumerate(_here(run, trodden, start) for start in wave)
        try:
            for at, ending in endings:
                finished[at] = ending
                ends = (finished[at].end for at in sorted(finished))
                yield (found := replace(earlier, ends=(*earlier.ends, *ends)))
                if spread:
                    meter.stage = f"start {len(found.ends)} of {len(starts) + 1}"
                    meter.spend(0)
        finally:
            for at in sorted(finished) if spread else ():
                meter.add(finished[at].meter)
        called = np.unique(
            np.vstack([called, *(each.called for each in finished.values())]), axis=0
        )


class _Ending(NamedTuple):
    end: Candidate
    meter: Meter
    #: The designs of a black box's calls that worked.
    called: Array


def _called(run: Run) -> Array:
    points = run.evaluator.points() if run.evaluator.box else []
    return np.reshape([point.x for point in points if not point.failure], (-1, len(run.start)))


def from_start(run: Run, start: Array, trodden: Trodden | None = None) -> Candidate:
    start = run.sampler.evaluable(run.problem, start)
    solver = local_solver(run, Follower(run, trodden, start).on_iterate if trodden else None)
    try:
        return for_deck(solver, run.domains).optimize(run.problem, start)
    except KnownWellError as known:
        return known.optimum


def _here(run: Run, trodden: Trodden | None, start: Array) -> _Ending:
    """With an evaluator of its own, so that the count is the same in whichever process."""
    own = Run.of(run.formulation, run.plan, run.meter)
    own.evaluator.observer = run.tracker.see
    return _Ending(from_start(own, start, trodden), run.meter, _called(own))


def _elsewhere(
    deck: Deck,
    model: Model,
    plan: Plan,
    blank: Meter,
    first: Array,
    trodden: Trodden | None,
    start: Array,
) -> _Ending:
    run = Run.of(formulate(deck, model, start=first), plan, replace(blank))
    with run.working(), Stoppable().interruptible():
        return _Ending(from_start(run, start, trodden), run.meter, _called(run))
    return _Ending(run.tracker.best() or Candidate(start), run.meter, _called(run))


def rescue(run: Run, found: Findings) -> Growing:
    """One local minimum of the violation does not show that nothing is feasible."""
    relaxed, solvers = found.relaxed, found.solvers
    if not relaxed or relaxed.feasible or not np.isfinite(relaxed.goal) or solvers.local.is_capped:
        return
    run.meter.stage = "looking for a feasible design"
    for start in _rescue_starts(run, found, relaxed):
        start = run.sampler.evaluable(run.problem, start)
        least = solvers.assistant.least_violation(run.problem, start, thorough=False)
        yield (found := replace(found, near_misses=(*found.near_misses, least)))
        if least.goal <= MET:
            yield (found := found.with_end(solvers.local.optimize(run.problem, least.x)))
            if found.ends[-1].feasible:
                return


def _rescue_starts(run: Run, found: Findings, nearest: Candidate) -> Iterator[Array]:
    """Searches on surrogates take few calls. So the best of a wider sample are tried too."""
    deck, count = run.formulation.deck, run.evaluator.effort.rescues
    is_wide = found.solvers.surrogates and not run.domains.columns
    starts = run.sampler.sobol(count + _RESCUE_SAMPLE * bool(is_wide), deck.seed)
    yield from starts[(deck.starts or 1) - 1 : count]
    if len(sample := starts[max(count, (deck.starts or 1) - 1) :]):
        constraints, point = run.problem.constraints, run.evaluator.at(nearest.x)
        sizes = found.solvers.assistant.violation_sizes(run.problem, constraints, point)
        with run.meter.expecting_failures():
            outputs = run.evaluator.evaluate(sample)
        violations = (constraints.misses_at(outputs) / sizes).sum(axis=1)
        best = np.argsort(violations)[:_RESCUES_FROM_SAMPLE]
        yield from sample[best[np.isfinite(violations[best])]]


def automatic_starts(run: Run, found: Findings) -> Growing:
    """For cheap formulas. The work is counted and not timed, so the result is repeatable."""
    meter, size, first, evaluator = run.meter, len(run.start), found.relaxed, run.evaluator
    algebra = size**2 * (size + len(run.problem.constraints)) // _ARRAY_SPEED
    allowance = evaluator.effort.automatic_starts.of(evaluator.tape.work + _STEP_WORK + algebra)
    allowance = int(min(allowance, meter.evaluations_left / 2))
    sound = first and first.feasible and not (first.unbounded or first.lost)
    if not sound or allowance < meter.evaluations:
        return
    meter.stage, last = "trying further starts", meter.evaluations + allowance
    trial = for_squares(run, DenseSearch(run.derivatives, [Slsqp()]), is_trial=True)
    quick = for_deck(trial, run.domains)
    starts = run.sampler.screened(_MOST_AUTOMATIC, run.formulation.deck.seed)
    with meter.expecting_failures():
        for tried, start in enumerate(starts):
            agreed = tried == _ENOUGH_IN_AGREEMENT and len(run.sampler.distinct(found.ends)) < 2
            if agreed or meter.evaluations > last:
                break
            known = [end for end in found.ends if end.optimal]
            end = quick.optimize(run.problem, start, thorough=False, known=known)
            if end.stationary or end.beats(found.relaxed):
                yield (found := found.with_end(quick.confirm(run.problem, end)))


def distinct_optima(run: Run, found: Findings) -> Growing:
    yield replace(found, basins=tuple(run.sampler.distinct(found.ends)))
