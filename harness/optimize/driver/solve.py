"""A run from its start to its Result. `_stages` is the one place that chooses the search."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from harness.deck.schema import StrategyChoice
from harness.models.blackbox import Spread
from harness.models.threads import BLAS_THREADS
from harness.optimize.driver import (
    concluding,
    exploring,
    guided,
    recorded,
    rounding,
    sharpening,
    starts,
)
from harness.optimize.driver.account import Account
from harness.optimize.driver.bare import bare_solve
from harness.optimize.driver.plan import EXPLORE, Plan, plan_for
from harness.optimize.driver.run import Findings, Run, Solvers, Stage
from harness.optimize.driver.solvers import solvers_for
from harness.optimize.driver.standing_in import with_sound_start
from harness.optimize.evaluation.meter import Meter, Stoppable
from harness.problem.formulation import Formulation, require_goal
from harness.results.run import Result

#: SCIP proves the optimum anyway, so the search before it gets only these many nodes.
_NODES_BEFORE_SCIP = 100


def solve(
    formulation: Formulation,
    choice: StrategyChoice,
    meter: Meter,
    spread: Spread | None = None,
    best: int | None = None,
    *,
    is_in_study: bool = False,
) -> Result:
    require_goal(formulation, or_limits=choice.name != "scip")
    if formulation.deck.uncertain:
        from harness.optimize.driver.reliable import ReliableRun

        # Its solves are steps, as those of a study are, so none is recorded as the deck's answer.
        step = partial(_solve_as_posed, is_in_study=True)
        return ReliableRun(formulation, choice, meter, best, step).result(spread)
    return _solve_as_posed(formulation, choice, meter, spread, best, is_in_study)


def _solve_as_posed(
    formulation: Formulation,
    choice: StrategyChoice,
    meter: Meter,
    spread: Spread | None,
    best: int | None,
    is_in_study: bool,
) -> Result:
    plan = checked_plan(choice, formulation)
    if plan.name == "scip" and (best or 1) == 1:  # it proves only the first of a ranking
        meter.budget = replace(meter.budget, nodes=min(meter.budget.nodes, _NODES_BEFORE_SCIP))
    with repeatably(formulation):
        run = replace(Run.of(formulation, plan, meter), spread=spread, wanted=best)
        work, meter.leader = Stoppable(), run.tracker.leader
        if box := run.evaluator.box:
            box.forget_transient()
            meter.evaluations += 1  # the call that loading made
        with run.working(), work.interruptible():
            run = with_sound_start(run)
        run = replace(run, is_in_study=is_in_study)
        found, meter.leader = Findings(solvers_for(run)), run.tracker.leader
        with run.working(), work.interruptible():
            for stage in () if work.stopped_by else _stages(run, found.solvers):
                with contextlib.closing(stage(run, found)) as findings:
                    for latest in findings:
                        found = latest
        found = replace(found, stopped_by=work.stopped_by or found.stopped_by)
        found = recorded.with_best_recorded(run, found)
        found = rounding.as_printed(run, found) if run.evaluator.grid else found
        return Account(run, found).result()


def _stages(run: Run, solvers: Solvers) -> Iterator[Stage]:
    """Each is chosen once those before it have ended."""
    deck, is_discrete = run.formulation.deck, bool(run.domains.columns)
    if run.plan.bare:
        yield from (bare_solve, concluding.errors_of_fit)
        return
    yield starts.first_designs
    if deck.earlier and not run.plan.explores:
        yield guided.guided_start
    can_fit = is_discrete and solvers.surrogates and solvers.surrogates.can_fit_choices
    if run.plan.explores:
        finish = exploring.best_stock if is_discrete else exploring.best_wells
        yield from (exploring.exploration, finish, recorded.best_recorded)
    elif can_fit and not run.evaluator.at(run.whole_start).failure:
        yield from (concluding.stock_sizes, recorded.best_recorded)
    else:
        yield from (starts.own_start, guided.other_valley)
        if deck.starts:
            yield starts.given_starts
        yield starts.rescue
        if run.plan.name == EXPLORE and deck.objectives and not deck.starts:
            yield exploring.many_starts
        elif run.plan.is_automatic and deck.objectives and not (deck.starts or is_discrete):
            yield starts.automatic_starts
        if is_discrete:
            yield from (starts.distinct_optima, concluding.whole_numbers, recorded.best_recorded)
        else:
            yield from (recorded.best_recorded, starts.distinct_optima)
    if run.evaluator.grid:
        yield rounding.best_on_grid
    yield concluding.conclusion
    yield sharpening.longer_differences
    if run.plan.name == "scip":
        from harness.optimize.driver.proving import global_proof

        yield global_proof
    yield concluding.errors_of_fit


def checked_plan(choice: StrategyChoice, formulation: Formulation) -> Plan:
    """What SCIP would refuse is refused now, and not after the local search."""
    if (plan := plan_for(choice, formulation)).name == "scip":
        from harness.optimize.algebraic.scip_process import check_options
        from harness.optimize.algebraic.statement import statement_of

        statement_of(formulation)
        check_options(plan.scip_options)
    return plan


def repeatably(formulation: Formulation) -> contextlib.AbstractContextManager[object]:
    """With one BLAS thread, a resumed run asks for the very calls that its journal holds."""
    return BLAS_THREADS.single() if formulation.effort.spares_calls else contextlib.nullcontext()
