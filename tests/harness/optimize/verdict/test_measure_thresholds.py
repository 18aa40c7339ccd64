"""The thresholds of what the verdict measures: scales, limits, curvatures and multipliers."""

import math

import numpy as np
import pytest
from posing import as_function, deck, model_at

from harness.optimize.evaluation.nlp import Measures
from harness.optimize.evaluation.noise import NoiseEstimate
from harness.optimize.evaluation.subproblem import MAX
from harness.optimize.verdict.active_set import ActiveSet
from harness.optimize.verdict.hessian import ReducedHessian
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.least_squares import least_distance
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.multipliers import LimitKey, Multipliers


def length(objective, x):
    return model_at(deck(objective, x=x)).linearization.scales.item()


def linearized(problem, noise=0.0):
    """At the start, with every length 1 and this much noise in each response."""
    model = model_at(problem)
    estimate = NoiseEstimate(np.full(len(model.point.responses), noise), noise or 1e-13)
    return Linearization.at(model.nlp, model.point, np.ones(len(model.point.x)), estimate)


def hessian_of(problem, noise=0.0):
    here = linearized(problem, noise)
    return ReducedHessian.measure(KKTEstimate.of(here, here.within()))


def roof(slope):
    """Two limits that meet at (1, 1) at twice this angle."""
    return deck("-y", {f"y {sign} {slope}*(x - 1)": {"max": 1} for sign in "+-"}, x=1, y=1)


@pytest.mark.parametrize(("slope", "stands"), [(1e-4, True), (1e-6, False)])
def test_a_magnitude_is_a_length_unless_it_changes_next_to_nothing(slope, stands):
    assert (length(f"1 + {slope}*x", 1) == 1) is stands


def test_at_zero_a_trial_length_that_is_a_thousand_times_too_long_is_replaced():
    assert 1e-5 < length("1 + 1000*x", 0) < 0.1


def test_at_zero_a_trial_length_of_about_the_right_size_is_kept():
    assert length("1 + 5*x", 0) == 1


def test_a_variable_that_does_nothing_is_tried_far_off_but_within_a_floats_figures():
    calls = []
    model_at(as_function(deck("1 + 0*x", x=1), calls))
    assert 1e12 < max(abs(call["x"]) for call in calls) < 1e14


def test_slopes_stay_accurate_where_a_variable_crosses_zero():
    # Too short a difference drowns in the constant's rounding, and too long a one feels the bend.
    there = linearized(as_function(deck("100 + x + 100*x^2", x=1))).near(np.array([1e-12]))
    assert there.gradient / there.scales == pytest.approx([1], abs=5e-6)


@pytest.mark.parametrize(("rest", "end"), [(1e-9, 0), (1e-7, 1e-7)])
def test_a_step_that_cancels_eight_figures_ends_at_zero(rest, end):
    assert linearized(deck("x", x=1)).moved(np.array([rest - 1])) == pytest.approx([end])


def test_values_whose_squares_come_close_to_overflow_are_not_judged():
    assert model_at(deck("1e141 * (1 + (x - 1)^2)", x=1)) is None


@pytest.mark.parametrize(("gap", "active"), [(2e-4, True), (2e-2, False)])
def test_a_loose_tolerance_makes_limits_active_within_three_figures(gap, active):
    here = linearized(as_function(deck("-x", {"x": {"max": 1 + gap}}, x=1)))
    here.nlp.derivatives.accuracy = 0.1
    assert here.within()[0] == active


@pytest.mark.parametrize(("slope", "parallel"), [(1e-3, True), (0.03, False)])
def test_loud_noise_makes_limits_parallel_only_within_a_degree(slope, parallel):
    here = linearized(as_function(roof(slope)), noise=1e-3)
    assert bool(ActiveSet(here, here.within()).tangents.size) is parallel


@pytest.mark.parametrize(("excess", "held"), [(1e-15, False), (1e-13, True)])
def test_a_multiplier_of_a_few_roundings_holds_nothing(excess, held):
    problem = deck(f"x + {1 + excess}*y", {"x + y": {"equals": 2}}, x=1, y=(1, 1))
    assert model_at(problem).kkt.active.at_lower[1] == held


@pytest.mark.parametrize(("size", "step"), [(1e-11, -1), (1e-13, 0)])
def test_a_normal_of_rounding_size_asks_for_no_step(size, step):
    assert least_distance(np.diag([1, size]), np.array([1, -size])) == pytest.approx([0, step])


def test_a_limit_tens_of_thousands_of_violations_away_still_turns_the_step():
    # With x at most 0, y + z must reach 1e5. They would share that equally.
    normals = np.array([[-1, -1e-5, -1e-5], [1, 0, 0], [0, 1, 0]])
    step = least_distance(normals, np.array([-1, 0, 2e4]))
    assert step[1:] == pytest.approx([2e4, 8e4], rel=1e-2)


def test_the_curvature_of_formulas_is_not_blurred_by_third_derivatives():
    assert hessian_of(deck("exp(x)", x=1)).curvatures == pytest.approx([math.e], rel=1e-6)


def test_the_curvature_of_formulas_is_not_lost_in_the_rounding_of_a_steep_slope():
    hessian = hessian_of(deck("1000*sum(x) + sum(x^2)", x={"start": [0.7, 1.1, 1.3]}))
    assert hessian.curvatures == pytest.approx([2, 2, 2], rel=3e-6)


def test_a_very_noisy_codes_curvature_is_measured_above_the_noise_but_nearby():
    problem = as_function(deck("2 + 20*(x - 1)^2 + 200*(x - 1)^4", x=1), digits=3)
    assert hessian_of(problem, noise=3e-3).curvatures == pytest.approx([40], rel=0.2)


def test_the_error_of_a_curvature_covers_a_large_third_derivative():
    hessian = hessian_of(deck("(x - 1)^2 + 3*(x - 1)^3", x=1))
    assert abs(hessian.curvatures - 2) < hessian.curvature_errors


def test_a_soft_direction_beside_a_stiff_one_surely_curves_upward():
    assert not hessian_of(deck("1e5*(x - y)^2 + (x + y - 2)^2", x=1, y=1)).doubtful.any()


@pytest.mark.parametrize(("kink", "smooth"), [(3e-3, True), (0.2, False)])
def test_a_kink_is_one_from_a_few_hundredths_of_the_slopes(kink, smooth):
    problem = as_function(deck(f"y + {kink}*min(x - 1, 0)", x=1, y=(1, 1, 2)))
    assert hessian_of(problem).smooth is smooth


@pytest.mark.parametrize(("count", "all_measured"), [(5, True), (26, False)])
def test_a_black_box_has_every_direction_measured_only_if_they_are_few(count, all_measured):
    problem = deck("f", x={"start": 2, "size": count}) | {"analysis": lambda x: {"f": x @ x}}
    assert (len(model_at(problem).hessian.curvatures) == count) is all_measured


@pytest.mark.parametrize(("posed", "move"), [(dict, 1e-12), (as_function, 1e-8)])
def test_an_objective_of_zero_is_level_over_a_move_too_short_to_resolve(posed, move):
    assert (move / 10) ** 2 < model_at(posed(deck("(x - 1)^2", x=1))).noise < (move * 10) ** 2


@pytest.mark.parametrize(("offset", "short"), [(1e-6, True), (1e-4, False)])
def test_a_step_is_within_the_blur_if_it_is_far_shorter_than_those_that_measured_it(offset, short):
    # A quiet code's curvature is measured with steps of about 1e-4, the cube root of its error.
    assert model_at(as_function(deck("(x - 1)^2", x=1 + offset))).step_is_short is short


@pytest.mark.parametrize(("slope", "expected"), [(5e-4, -1000), (5e-5, -math.inf)])
def test_a_multiplier_of_many_thousand_gradients_is_endless(slope, expected):
    # The last two limits are a wedge. If one falls by d, its tip falls by d / (2 * slope).
    wedge = {f"{slope}*(y - 1) {sign} (x - 1)": {"max": 0} for sign in "+-"}
    here = linearized(deck("-y", {"y": {"max": 1}} | wedge, x=1, y=1))
    [found] = Multipliers.of(here).sensitivities([{LimitKey(False, 1, MAX)}])
    assert found.down == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("turn", "sides"), [(1e-3, 1), (0.1, 2)])
def test_a_normal_that_turns_by_degrees_is_another_side_of_a_kink(turn, sides):
    here = linearized(deck("-y", {"y": {"max": 1}}, x=1, y=1))
    mix, slopes = Multipliers.of(here), Measures(here.gradient, np.array([[turn, 1]]))
    mix.add_sample(here, slopes, here.within())
    assert len(mix.normals) == sides


@pytest.mark.parametrize(("slope", "degenerate"), [(1e-9, True), (1e-7, False)])
def test_normals_that_agree_to_eight_figures_are_dependent(slope, degenerate):
    assert Multipliers.of(linearized(roof(slope))).degenerate is degenerate
