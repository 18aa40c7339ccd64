"""Designs on each side of the thresholds that rank, polish, spread and diagnose them."""

import math

import numpy as np
import pytest
from posing import as_function, deck, model_at

import harness
from harness.deck.schema import Budget
from harness.optimize.evaluation.derivatives import Derivatives
from harness.optimize.evaluation.evaluator import Evaluator
from harness.optimize.evaluation.meter import Meter
from harness.optimize.evaluation.nlp import SmoothNLP
from harness.optimize.evaluation.subproblem import Constraints, ScalarConstraint
from harness.optimize.local import polish
from harness.optimize.local.candidate import Candidate, violations
from harness.optimize.local.divergence import Trail
from harness.optimize.local.starts import Sampler


def program(problem):
    evaluator = Evaluator(harness.load(problem)._formulation, Meter(Budget()))
    return SmoothNLP(Derivatives(evaluator), evaluator.layout.problem)


def trail(objective, start, *designs):
    nlp = program(deck(objective, x=start))
    found = Trail(nlp, np.array([start], float))
    for x in designs:
        found.add(Candidate.of(nlp.derivatives, nlp.problem, nlp.point(np.array([x]))))
    return found


def polished(problem, x):
    """Where a solver's end at x is moved to, if its variable had a length of 1."""
    return polish.onto_limits(model_at(problem).linearization, np.array([x]), np.ones(1)).item()


def spread(variable, *shares):
    nlp = program(deck("x", x=variable))
    return Sampler(nlp.derivatives).spread(np.c_[list(shares)], nlp.problem).ravel()


def stand_in(problem):
    nlp = program(problem)
    with np.errstate(all="ignore"):
        return Sampler(nlp.derivatives).evaluable(nlp.problem, np.zeros(1)).item()


def test_misses_of_a_limit_of_zero_fill_the_shares_from_none_to_all():
    least, most = violations(
        Constraints([ScalarConstraint(0)]), np.array([[1e-300, 0], [1e300, 0]]), np.zeros(1)
    )
    assert 0 < least < 0.2
    assert 0.8 < most < 1


@pytest.mark.parametrize(("gain", "counts"), [(5e-3, False), (0.2, True)])
def test_a_gain_counts_once_it_is_well_clear_of_the_noise(gain, counts):
    before, after = (Candidate(np.ones(1), goal, 0.0, noise=1e-3) for goal in (1, 1 - gain))
    assert after.improves_on(before) is counts


@pytest.mark.parametrize(("x", "ran_off"), [(1e19, False), (1e21, True)])
def test_a_variable_has_run_off_after_twenty_decades(x, ran_off):
    assert trail("-x", 1, x).ran_off == ran_off


@pytest.mark.parametrize(("objective", "unbounded"), [("-log(x)", True), ("x^(-0.1)", False)])
def test_a_logarithm_is_unbounded_and_a_slow_asymptote_is_not(objective, unbounded):
    found = trail(objective, 1, 1e17, 1e19, 1e21).diagnosis()
    assert (found.runaways, found.unbounded) == ((0,), unbounded)


def test_a_weak_pole_on_a_slope_is_seen_from_a_millionth_of_the_way():
    assert trail("log(abs(x - 1)) + 10*x", 2, 1 + 1e-6).diagnosis().unbounded


def test_a_pole_is_seen_where_floats_resolve_only_eight_figures_of_the_way():
    assert trail("-1/abs(x - 3e7 - 0.3)", 3e7 + 1.3, 3e7 + 0.300001).diagnosis().unbounded


def test_a_narrow_well_with_a_floor_is_no_pole():
    assert trail("log(abs(x - 1) + 3e-8)", 2, 1 + 1e-6).diagnosis() is None


@pytest.mark.parametrize(("x", "end"), [(1 - 2e-5, 1), (0.997, 0.997)])
def test_the_gap_that_an_interior_point_method_leaves_is_closed(x, end):
    assert polished(deck("-x", {"x": {"max": 1}}, x=1), x) == pytest.approx(end, rel=1e-12)


@pytest.mark.parametrize(("x", "end"), [(1.02, 1), (1.5, 1.5)])
def test_only_a_design_close_outside_a_limit_is_projected(x, end):
    assert polished(deck("-x", {"x": {"max": 1}}, x=1), x) == pytest.approx(end, rel=1e-12)


@pytest.mark.parametrize(("x", "end"), [(1e-4, 0), (1e-2, 1e-2)])
def test_zero_is_tried_for_a_variable_that_has_all_but_vanished(x, end):
    assert polished(deck("x^2", x=1), x) == end


@pytest.mark.parametrize(("offset", "left"), [(5e-3, 0), (2e-8, 0), (1e-10, 1e-10)])
def test_newtons_steps_place_an_optimum_to_nine_figures(offset, left):
    model = polish.refined(model_at(deck("1 + (x - 1)^2", x=1 + offset)))
    assert model.point.x.item() - 1 == pytest.approx(left, abs=2e-11)


def test_newtons_steps_are_few_where_they_do_not_double_the_digits():
    # On a quartic each leaves two thirds of the way, so ten would leave less than this.
    model = polish.refined(model_at(deck("(x - 1)^4", x=1.005)))
    assert 1e-4 < model.point.x.item() - 1 < 4e-3


@pytest.mark.parametrize(("offset", "taken"), [(3e-4, True), (2e-5, False)])
def test_a_black_box_gets_a_last_step_that_shows_in_eight_figures(offset, taken):
    model = model_at(as_function(deck("1 + (x - 1)^2", x=1 + offset)))
    assert (polish.last_step(model) is not None) is taken


@pytest.mark.parametrize(("x", "taken"), [(1.03, True), (2, False)])
def test_a_last_step_is_taken_only_if_it_is_local(x, taken):
    model = model_at(as_function(deck("1 + (x - 1)^2", x=x)))
    assert (polish.last_step(model) is not None) is taken


@pytest.mark.parametrize(("bound", "ends"), [(1e6, [-1e6, 1e6]), (1e8, [-30, 50])])
def test_starts_reach_a_bound_or_four_sizes_toward_one_that_stands_for_none(bound, ends):
    assert spread((10, -bound, bound), 0, 1) == pytest.approx(ends)


@pytest.mark.parametrize(("upper", "middle"), [(10, 5.5), (1000, math.sqrt(1000))])
def test_a_range_of_decades_is_sampled_by_its_log(upper, middle):
    assert spread((2, 1, upper), 0.5) == pytest.approx([middle])


@pytest.mark.parametrize(("posed", "edge"), [(dict, 0.9), (as_function, 0.5)])
def test_a_start_that_fails_gets_a_stand_in(posed, edge):
    assert stand_in(posed(deck(f"sqrt(x - {edge})", x=(0, 0, 1)))) >= edge


def test_a_code_that_always_fails_is_given_up_sooner_than_a_search_would_end():
    calls = []
    stand_in(as_function(deck("sqrt(x - 2)", x=(0, 0, 1)), calls))
    assert len(calls) < 30


def test_promising_starts_are_low_but_not_all_at_one_design():
    starts = Sampler(program(deck("x", x=(1, 0, 1))).derivatives).screened(32, seed=0)
    promising = np.sort(starts.ravel())[:16]
    assert 3e-3 < promising.max() < 0.15


@pytest.mark.parametrize(("apart", "count"), [(1e-4, 1), (1e-2, 2)])
def test_optima_that_agree_to_three_figures_are_one(apart, count):
    ends = [Candidate(np.array([x]), x, 0.0, stationary=True) for x in (1.0, 1 + apart)]
    assert len(Sampler(program(deck("x", x=1)).derivatives).distinct(ends)) == count
