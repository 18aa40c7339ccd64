"""The one place that chooses the local solvers."""

from collections.abc import Callable

from harness.optimize.discrete.deletion import deleting
from harness.optimize.discrete.steps import for_deck
from harness.optimize.driver.run import Run, Solvers
from harness.optimize.evaluation import Point
from harness.optimize.fitting.search import LeastSquaresSearch
from harness.optimize.local import LocalSolver
from harness.optimize.local.sparse import SparseSearch
from harness.optimize.surrogates.easing import EasingSearch
from harness.optimize.surrogates.search import SurrogateSearch
from harness.problem.effort import CALLS
from harness.strategies.slsqp import Slsqp


def solvers_for(run: Run) -> Solvers:
    plain = _general_solver(run, run.tracker.record, with_earlier=True)
    local = for_squares(run, plain)
    local = for_deck(deleting(local) if run.domains.columns else local, run.domains)
    if isinstance(plain, SurrogateSearch):
        return Solvers(run, local, for_deck(EasingSearch(plain), run.domains), plain)
    # SLSQP is the quickest, until its dense algebra tells.
    quickest = [Slsqp(), *run.plan.local] if len(run.start) < CALLS.large else run.plan.local
    assistant = SparseSearch(run.derivatives, list({s.name: s for s in quickest}.values()))
    return Solvers(run, local, for_deck(assistant, run.domains))


def local_solver(run: Run, on_iterate: Callable[[Point], None] | None = None) -> LocalSolver:
    """For a further start."""
    general = _general_solver(run, on_iterate or (lambda _: None), with_earlier=False)
    return for_squares(run, general)


def for_squares(run: Run, search: LocalSolver, *, is_trial: bool = False) -> LocalSolver:
    """The search, with Gauss-Newton steps before it if the choice is ours and they suit."""
    on_stock = run.domains.columns and isinstance(search, SurrogateSearch)
    suits = run.plan.is_automatic and run.evaluator.squares and not on_stock
    return LeastSquaresSearch(search, is_trial=is_trial) if suits else search


def _general_solver(
    run: Run, on_iterate: Callable[[Point], None], *, with_earlier: bool
) -> LocalSolver:
    strategies, domains = run.plan.local, run.domains
    if run.plan.is_on_surrogates:
        # A fit has a response for each reading, and slopes serve it better than so many surrogates.
        if not (run.plan.is_automatic and run.formulation.readings and domains.continuous_columns):
            derivatives = run.derivatives
            return SurrogateSearch(derivatives, strategies, on_iterate, with_earlier=with_earlier)
        strategies = strategies[1:]
    return SparseSearch(run.derivatives, strategies, on_iterate)
