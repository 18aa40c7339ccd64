"""The one place that chooses the local solvers."""

from collections.abc import Callable

from harness.optimize.discrete.deletion import deleting
from harness.optimize.discrete.steps import for_deck
from harness.optimize.driver.run import Run, Solvers
from harness.optimize.evaluation import Point
from harness.optimize.local import LocalSolver
from harness.optimize.local.sparse import SparseSearch
from harness.optimize.surrogates.search import SurrogateSearch
from harness.problem.effort import CALLS
from harness.strategies.approximate import Approximate
from harness.strategies.slsqp import Slsqp


def solvers_for(run: Run) -> Solvers:
    plain = local_solver(run, run.tracker.record, with_earlier=True)
    local = for_deck(deleting(plain) if run.domains.columns else plain, run.domains)
    if isinstance(plain, SurrogateSearch):
        return Solvers(run, local, for_deck(plain, run.domains), plain)
    # SLSQP is the quickest, until its dense algebra tells.
    quickest = [Slsqp(), *run.plan.local] if len(run.start) < CALLS.large else run.plan.local
    assistant = SparseSearch(run.derivatives, list({s.name: s for s in quickest}.values()))
    return Solvers(run, local, for_deck(assistant, run.domains))


def local_solver(
    run: Run, on_iterate: Callable[[Point], None] = lambda _: None, *, with_earlier: bool = False
) -> LocalSolver:
    strategies = run.plan.local
    if len(strategies) > 1 and isinstance(strategies[0], Approximate):
        return SurrogateSearch(run.derivatives, strategies, on_iterate, with_earlier=with_earlier)
    return SparseSearch(run.derivatives, strategies, on_iterate)
