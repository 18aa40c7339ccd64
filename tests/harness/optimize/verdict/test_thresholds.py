"""A design on each side of the thresholds that decide a verdict, within a factor of about 30."""

import math

import numpy as np
import pytest
from posing import as_function, by_name, deck, model_at, solve, verdict_on, whole

from harness.optimize.verdict.certificate import Verdict
from harness.results.sweep import Boundary

OPTIMAL, IMPROVABLE, INFEASIBLE = Verdict.OPTIMAL, Verdict.IMPROVABLE, Verdict.INFEASIBLE


def verdict(problem, **design):
    with np.errstate(all="ignore"):
        return verdict_on(model_at(problem, **design)).verdict


def calls_to_model(problem):
    return len(model_at(problem).nlp.evaluator.points())


@pytest.mark.parametrize(("offset", "expected"), [(1e-3, OPTIMAL), (1e-2, IMPROVABLE)])
def test_a_black_box_is_optimal_to_five_figures(offset, expected):
    assert verdict(as_function(deck("1 + (x - 1)^2", x=1 + offset))) is expected


def test_a_gain_just_past_the_accuracy_refutes_and_leaves_no_doubt():
    assert verdict(as_function(deck("1 + (x - 1)^2", x=1 + math.sqrt(8e-6)))) is IMPROVABLE


@pytest.mark.parametrize(
    ("posed", "offset", "expected"),
    [
        (dict, 2e-13, OPTIMAL),
        (dict, 2e-11, IMPROVABLE),
        (as_function, 1e-6, OPTIMAL),
        (as_function, 1e-4, IMPROVABLE),
    ],
)
def test_an_objective_of_zero_is_judged_by_the_distance(posed, offset, expected):
    assert verdict(posed(deck("(x - 1)^2", x=1 + offset))) is expected


@pytest.mark.parametrize(("target", "expected"), [(150.003, OPTIMAL), (150.05, INFEASIBLE)])
def test_noise_excuses_an_equality_by_about_the_last_digit(target, expected):
    problem = as_function(deck("x", {"x": {"equals": target}}, x=150), digits=5)
    assert verdict(problem) is expected


@pytest.mark.parametrize(("x", "active"), [(149.99, True), (149.7, False)])
def test_a_noisy_limit_is_active_within_a_few_last_digits(x, active):
    model = model_at(as_function(deck("-x", {"x": {"max": 150}}, x=x), digits=5))
    assert model.kkt.active.constraints.item() is active


@pytest.mark.parametrize(("gap", "active"), [(5e-11, True), (2e-9, False)])
def test_a_limit_of_formulas_is_active_within_ten_figures(gap, active):
    model = model_at(deck("-x", {"x": {"max": 1}}, x=1 - gap))
    assert model.kkt.active.constraints.item() is active


def test_a_loose_tolerance_makes_no_distant_limit_active():
    problem = as_function(deck("1 + (x - 1)^2", {"x": {"max": 1.02}}, x=1))
    result = solve(problem, {"name": "auto", "tolerance": 0.1})
    assert by_name(result.constraints)["r1"].state == "inactive"


@pytest.mark.parametrize(("limit", "most"), [(0.3, 3), (0.3 * (1 - 3e-11), 2)])
def test_arrays_of_designs_may_pass_a_limit_only_by_rounding(limit, most):
    assert solve(deck("-n", {"0.1 * n": {"max": limit}}, n=whole(0, 9))).variables["n"] == most


def test_a_grid_of_designs_meets_a_limit_to_twelve_figures():
    values = 150 * np.array([1 + 4e-13, 1 + 1e-11])
    assert Boundary("stress", "", "max", values, 150.0).broken.tolist() == [False, True]


@pytest.mark.parametrize("x", np.linspace(0.7, 1.9, 6).tolist())
def test_a_bend_or_printed_digits_cost_no_further_calls_for_noise(x):
    # The design, four calls along a line, and one difference.
    assert calls_to_model(as_function(deck("exp(8*x)", x=x))) == 6
    assert calls_to_model(as_function(deck("exp(x)", x=x), digits=6)) == 6


def test_a_bend_far_finer_than_the_variable_is_no_noise():
    model = model_at(as_function(deck("2 + sin(x - 2e4)", x=2e4)))
    assert model.linearization.noise_estimate.deviation.item() < 1e-9


def test_a_narrow_valley_far_from_zero_gets_shorter_differences():
    valley = deck("100*(y - 1e4 - (x - 1e4)^2)^2 + (10001 - x)^2", x=10001, y=10001)
    assert verdict(as_function(valley)) is OPTIMAL


def test_a_slight_kink_that_leads_down_is_seen_beside_a_steep_limit():
    problem = deck("y + 0.2*min(x - 1, 0) + 50*(x - 1)^2", x=1, y=(1, 1, 2))
    assert verdict(as_function(problem)) is IMPROVABLE


@pytest.mark.parametrize("posed", [dict, as_function])
def test_a_variable_is_tried_at_up_to_fifteen_decades(posed):
    assert verdict(posed(deck("(x/3e16 - 3)^2", x=1e2))) is IMPROVABLE


def test_a_flat_stretch_of_a_black_box_is_followed_far():
    assert verdict(as_function(deck("2 - (x > 5e4)", x=(1, 0)))) is IMPROVABLE


def test_a_dip_close_to_the_design_is_found_before_the_rise_behind_it():
    assert verdict(deck("(x - 1)^3 + 1e4 * (x - 1)^4", x=1)) is IMPROVABLE


def test_an_equality_with_a_double_root_is_reached():
    model = model_at(deck("y", {"(x - 1)^2": {"equals": 0}}, x=1.5, y=(0, 0)))
    assert model.kkt.active.project(model.linearization.z)[0] == pytest.approx(1, abs=1e-5)


def test_limits_that_are_all_but_parallel_still_hold_a_corner():
    limits = {"y + 3e-9*x": {"max": 1 + 3e-9}, "y - 3e-9*x": {"max": 1 - 3e-9}}
    assert not model_at(deck("-y", limits, x=1, y=1)).kkt.active.tangents.size


def test_values_up_to_the_root_of_the_greatest_float_are_judged():
    assert verdict(deck("1e139 * (1 + (x - 1)^2)", x=1)) is OPTIMAL


@pytest.mark.parametrize("past", [3e-10, 1e-9, 1e-5, 3e-5])
def test_a_black_box_is_brought_well_within_a_limit_of_zero(past):
    model = model_at(as_function(deck("-x", {"x^4 - 16": {"max": 0}}, x=2 + past)))
    [x] = model.kkt.active.project(model.linearization.z)
    assert x**4 - 16 < 1e-9
