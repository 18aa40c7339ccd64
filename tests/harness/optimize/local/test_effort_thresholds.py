"""When a solver is stopped, run again or given up, seen with solvers that follow a script."""

import numpy as np
import pytest
from posing import as_function, deck, model_at

from harness.optimize.local.conflict import Explanation
from harness.optimize.local.dense import DenseSearch, LocalRun
from harness.optimize.local.scaled import ScaledProblem
from harness.strategies.interface import Strategy
from harness.strategies.slsqp import Slsqp

ROSENBROCK = "100*(y - x^2)^2 + (1 - x)^2"


@pytest.fixture(autouse=True)
def _as_in_a_run():
    with np.errstate(all="ignore"):
        yield


def scripted(*iterates, on_run=lambda iterations: None):
    """A solver that goes through these points, which are in scales from its start."""

    class Scripted(Strategy):
        name, patience = "scripted", 8

        def solve(self, problem, iterations):
            on_run(iterations)
            point = problem.start
            for iterate in iterates:
                problem.iterated(point := np.array(iterate, float, ndmin=1))
            return point

    return Scripted()


def followed(problem, iterates):
    """How many of the iterates the solver is allowed."""
    seen = []
    scaled = ScaledProblem(model_at(problem).kkt, seen.append, central=False)
    scaled.solved_by(scripted(*iterates), len(iterates))
    return len(seen)


def search_of(problem, strategy):
    """The search, its subproblem and its start."""
    model = model_at(problem)
    return DenseSearch(model.nlp.derivatives, [strategy]), model.nlp.problem, model.point.x


def test_a_run_ends_once_it_has_outgrown_its_scales():
    assert followed(deck("-x", x=1), [3, 30, 300, 3e3, 3e4, 3e5, 3e6, 3e7]) == 5


@pytest.mark.parametrize(
    ("posed", "gain", "idle"),
    [
        (dict, 2e-12, True),
        (dict, 1e-10, False),
        (as_function, 3e-8, True),
        (as_function, 3e-6, False),
    ],
)
def test_a_run_ends_after_a_few_gains_far_below_the_accuracy(posed, gain, idle):
    count = followed(posed(deck("-x", x=1)), gain * np.arange(1, 21))
    assert 2 <= count <= 10 if idle else count == 20


@pytest.mark.parametrize(
    ("miss", "rate", "stuck"), [(1e-7, 1, False), (1e-5, 1, True), (0.1, 0.98, False)]
)
def test_a_run_ends_if_it_comes_no_closer_to_a_limit_that_it_really_misses(miss, rate, stuck):
    iterates = [(0.01 * (k + 1), miss * rate**k) for k in range(20)]
    assert (followed(deck("-x - y", {"y": {"equals": 1}}, x=1, y=1), iterates) < 20) is stuck


@pytest.mark.parametrize(("angle", "count"), [(1e-9, 1), (1e-7, 2)])
def test_equalities_that_agree_to_eight_figures_reach_the_solver_once(angle, count):
    limits = {"y": {"equals": 1}, f"y + {angle}*(x - 1)": {"equals": 1}}
    kkt = model_at(deck("y + (x - 1)^2", limits, x=1, y=1)).kkt
    assert len(ScaledProblem(kkt, lambda z: None, central=False).equal) == count


def test_one_run_has_the_iterations_for_a_curved_valley():
    search, problem, start = search_of(deck(ROSENBROCK, x=-1.2, y=1), Slsqp())
    assert search.attempt(problem, start).x == pytest.approx([1, 1], abs=1e-2)


def test_a_run_in_one_variable_does_not_get_thousands_of_iterations():
    allowed = []
    search, problem, start = search_of(deck("x", x=1), scripted(on_run=allowed.append))
    search.attempt(problem, start)
    assert allowed[0] < 1000


def test_a_solver_that_creeps_is_run_again_but_not_for_as_long_as_it_gains():
    class Unjudged(LocalRun):
        def follow(self, strategy, descents):
            """The verdict's descents would do the solver's work."""

    # Each run gains a hundredth, so the bound is 69 runs away.
    search, problem, start = search_of(deck("x", x=(1, 0.5, 2)), scripted(-0.01))
    assert 0.6 < Unjudged(search, problem, start, True, ()).run().goal < 0.97


def test_the_solver_takes_over_again_after_a_few_descents():
    def interrupt(iterations):
        raise KeyboardInterrupt

    search, problem, start = search_of(deck(ROSENBROCK, x=-1.2, y=1), scripted(on_run=interrupt))
    with pytest.raises(KeyboardInterrupt):
        search.confirm(problem, search.candidate(problem, start))
    # Newton's method alone takes about twenty steps from here.
    assert 1 <= search.evaluator.meter.finishing_steps <= 10


def test_descents_finish_the_work_once_the_runs_have_stalled():
    # The constant makes each run's gain a tie, and a descent covers at most three decades.
    search, problem, start = search_of(deck("1e9 - log(x)", x=(1e-12, 1e-12, 1e19)), scripted())
    found = search.optimize(problem, start)
    assert (found.optimal, found.x.item()) == (True, pytest.approx(1e19))


def test_a_feasible_design_is_sought_for_a_solver_that_finds_none():
    search, problem, start = search_of(deck("x", {"x": {"min": 2}}, x=1), scripted())
    assert search.optimize(problem, start, thorough=False).x == pytest.approx([2])


@pytest.mark.parametrize(("gap", "shown"), [(1e-10, False), (2e-8, True)])
def test_limits_conflict_only_if_they_miss_in_nine_figures_and_are_soon_given_up(gap, shown):
    runs, limits = [], {"x": {"min": 1 + gap}, "2*x": {"max": 2}}
    search, problem, start = search_of(deck("x", limits, x=1), scripted(on_run=runs.append))
    assert search.optimize(problem, start, thorough=False).locally_infeasible is shown
    # Each search for the least violation costs two runs, and repeats the one before.
    assert len(runs) <= 10


@pytest.mark.parametrize(("excess", "stationary"), [(4e-6, True), (4e-4, False)])
def test_slopes_that_balance_to_five_figures_give_a_bound(excess, stationary):
    tilted = deck(f"x + {1 + excess}*y", {"x + y": {"min": 2}}, x=(1, 0, 2), y=(1, 0, 2))
    run = LocalRun(*search_of(tilted, scripted()), False, ())
    run.follow("scripted", 0)
    assert run.best.stationary is stationary


@pytest.mark.parametrize(("gain", "over"), [(3e-6, True), (3e-4, False)])
def test_a_black_box_is_given_up_after_many_calls_that_gain_less_than_the_accuracy(gain, over):
    search, problem, start = search_of(as_function(deck("x", x=1)), solver := scripted(-gain))
    run = LocalRun(search, problem, start, True, ())
    search.evaluator.meter.spend(80)
    assert not run.is_over
    run.solve(solver, central=False)
    search.evaluator.meter.spend(80)
    assert run.is_over is over


def test_a_smaller_conflict_is_sought_than_the_first_that_is_found():
    # Without the first limit the other two still conflict, so a deletion filter ends with them.
    limits = {"y": {"min": 3}, "x^2": {"max": 1}, "(x - 4)^2": {"max": 1}}
    search, _, start = search_of(deck("x", limits, x=2, y=(2, 0, 2)), Slsqp())
    explanation = Explanation(search, [start], lambda problem, found: found)
    explanation.run()
    assert explanation.conflict == [0]
