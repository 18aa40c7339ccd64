"""The stages that find whole numbers and choices, and that settle on the answer."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.branch_and_bound import NEIGHBOURS, DiscreteSearch
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.driver.whole_space import WholeSpace
from harness.optimize.evaluation import SmoothNLP, Subproblem
from harness.optimize.fitting.covariance import Covariance
from harness.optimize.local import Candidate, LocalSolver
from harness.optimize.local.conflict import Explanation
from harness.optimize.local.solver import MET
from harness.optimize.surrogates.among_calls import AmongCalls
from harness.optimize.surrogates.easing import StockEasingSearch
from harness.optimize.surrogates.stock import StockSearch
from harness.problem.effort import FORMULAS

#: An explanation takes many discrete searches, so each gets a smaller budget.
_EXPLAINING_NODES = 100
#: The searches that keep to whole numbers by themselves.
_IN_STOCK = (AmongCalls, StockEasingSearch)


def whole_numbers(run: Run, found: Findings) -> Growing:
    run.meter.stage = "searching whole numbers"
    local, search, relaxed = found.solvers.local, found.solvers.discrete, found.relaxed
    yield (found := _entered(run, found, search))
    others = [basin.optimum for basin in found.basins if basin.optimum is not relaxed]
    search.run([relaxed, *others] if relaxed else [], run.start)
    if run.plan.reserve and not search.complete:
        WholeSpace(run.plan.reserve, local, run.domains).second_opinion(search, run.start)
    if relaxed and (best := search.incumbent.best) and search.incumbent.refutes(relaxed):
        yield found.with_end(local.optimize(run.problem, best.x))


def stock_sizes(run: Run, found: Findings, starts: Sequence[Array] = ()) -> Growing:
    """On surrogates, with no relaxation: the black box is never called between whole numbers."""
    local, deck, nodes = found.solvers.surrogates, run.formulation.deck, run.meter.budget.nodes
    assert local
    search = StockSearch(run.incumbent_for(local), nodes)
    yield (found := _entered(run, found, search))
    suggested = [x for x in (found.origin, found.elsewhere) if x is not None]
    further = run.sampler.sobol((deck.starts or 1) - 1, deck.seed)
    search.run([*starts] or [*suggested, run.start, *further])
    easing = StockEasingSearch(local, run.sampler, run.domains)
    is_all_called = run.domains.is_pure(run.problem) and search.nodes >= search.combinations
    is_sound = not (center := run.evaluator.at(search.center.x)).failure
    if search.incumbent.best is None and search.complete and is_sound and not is_all_called:
        run.meter.stage = "looking for a feasible design"
        least = easing.optimize(local.least_of(run.problem, center), center.x, thorough=False)
        if least.goal <= MET + least.noise:
            run.meter.stage = "optimizing"
            search.go_on_from(least.x)
    whole = list(filter(run.domains.allows, local.archive.sound_points()))
    assistant = AmongCalls(run.derivatives, whole) if is_all_called else easing
    yield replace(found, solvers=replace(found.solvers, assistant=assistant))


def around_design(run: Run, found: Findings, design: Array) -> Growing:
    """Only this design's combination and its neighbours are solved, which rules nothing out."""
    search = DiscreteSearch(incumbent := run.incumbent_for(found.solvers.local), 0)
    search.method, search.misled = NEIGHBOURS, True
    yield _entered(run, found, search)
    incumbent.offer(design)
    incumbent.visit_neighbours(run.meter.budget.nodes)
    incumbent.confirm_best()


def _entered(run: Run, found: Findings, search: DiscreteSearch | StockSearch) -> Findings:
    search.incumbent.on_better = lambda better: run.tracker.record(run.evaluator.at(better.x))
    return replace(found, discrete=search)


def conclusion(run: Run, found: Findings) -> Growing:
    """Where the answer breaks a limit, with the reason."""
    relaxed, search = found.relaxed, found.discrete
    best = search.incumbent.best if search else relaxed if relaxed and relaxed.stationary else None
    answer = found.settled or best or found.answer
    # A search that was cut short shows no conflict.
    is_cut = search and not search.complete and (not relaxed or relaxed.feasible)
    # A cap on iterations leaves a search of stock sizes as complete as it says.
    is_capped = found.solvers.local.is_capped and not isinstance(search, StockSearch)
    is_open = answer.lost or is_capped or answer.goal == np.inf
    if answer.feasible or is_cut or is_open:
        yield replace(found, settled=answer)
    else:
        yield from _explained(run, found, answer)


def errors_of_fit(run: Run, found: Findings) -> Growing:
    """With whole numbers and choices held. The verdict has mostly paid for the calls."""
    if run.formulation.readings and (answer := found.answer).optimal:
        run.meter.stage = "finding the errors of the fit"
        nlp = SmoothNLP(run.derivatives, run.problem.fixing(run.domains.columns, answer.x))
        yield replace(found, covariance=Covariance.at(nlp, run.evaluator.probe(answer.x)))


def _explained(run: Run, found: Findings, answer: Candidate) -> Growing:
    run.meter.stage = "finding the limits that conflict"
    local, assistant = found.solvers.local, found.solvers.assistant
    ends = [*found.ends[: FORMULAS.rescues + 1], *found.near_misses]
    starts = [run.whole_start if isinstance(assistant, _IN_STOCK) else run.start]
    starts += [answer.x, *(end.x for end in ends)]
    sound = {x.tobytes(): x for x in starts if not run.evaluator.at(x).failure}
    explanation = Explanation(assistant, [*sound.values()], partial(_made_whole, run, assistant))
    yield (explaining := replace(found, explanation=explanation))
    explanation.run()
    if (design := explanation.design) is None:
        yield replace(explaining, settled=answer)
        return
    held = run.domains.held(run.problem, run.evaluator.at(design))
    end = local.candidate(held, design)
    if end.feasible or not explanation.conflict:
        # The explanation came upon a feasible design after all.
        explaining, end = found, local.optimize(held, design)
        if found.discrete:
            found.discrete.complete, found.discrete.misled = False, True
    yield replace(explaining, settled=replace(end, strategy=answer.strategy or end.strategy))


def _made_whole(run: Run, local: LocalSolver, problem: Subproblem, relaxed: Candidate) -> Candidate:
    if not run.domains.columns or isinstance(local, _IN_STOCK):
        return relaxed
    nodes = min(_EXPLAINING_NODES, run.meter.budget.nodes)
    search = DiscreteSearch(Incumbent(local, run.sampler, run.domains, problem), nodes)
    search.run([relaxed], relaxed.x)
    found = search.incumbent.best or Candidate(relaxed.x)
    return found if search.complete else replace(found, unfinished=True)
