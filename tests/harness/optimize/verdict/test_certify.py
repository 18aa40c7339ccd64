"""The verdict on chosen designs, on either side of each thing that it must tell apart."""

import numpy as np
import pytest
from posing import as_function, deck, model_at, verdict_on

from harness.optimize.evaluation.nlp import SmoothNLP
from harness.optimize.verdict.certificate import Verdict
from harness.optimize.verdict.judging import judge

POSED = pytest.mark.parametrize("posed", [dict, as_function])


def verdict(problem, **design):
    with np.errstate(all="ignore"):
        return verdict_on(model_at(problem, **design)).verdict


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize(("limit", "written"), [("{} * x", 150), ("{} * (x - 150)", 0)])
def test_a_limit_is_met_to_rounding_however_it_is_written(limit, written, unit):
    problem = deck("-x", {limit.format(unit): {"max": written * unit}}, x=1)
    assert verdict(problem, x=150 * (1 + 1e-13)) is Verdict.OPTIMAL
    assert verdict(problem, x=150 * (1 + 1e-10)) is Verdict.INFEASIBLE


def test_large_terms_excuse_no_miss_that_would_be_printed():
    problem = deck("-x", {"x + y - z": {"max": 150}}, x=1, y=(1e9,) * 3, z=(1e9,) * 3)
    assert verdict(problem, x=150 + 1e-6) is Verdict.OPTIMAL
    assert verdict(problem, x=150 + 1e-4) is Verdict.INFEASIBLE


@pytest.mark.parametrize(("side", "limit"), [("min", 150), ("min", -150), ("max", -150)])
def test_nor_do_they_on_either_side_of_a_limit_of_either_sign(side, limit):
    problem = deck("x", {"x + y - z": {side: limit}}, x=1, y=(1e9,) * 3, z=(1e9,) * 3)
    assert verdict(problem, x=limit + (1e-4 if side == "max" else -1e-4)) is Verdict.INFEASIBLE


@pytest.mark.parametrize("limit", [{"max": 149.998}, {"min": 150.002}])
def test_a_miss_that_is_smaller_than_the_noise_still_breaks_an_inequality(limit):
    """The last printed digit is 0.01, by a fifth of which an equality may miss."""
    assert verdict(as_function(deck("x", {"x": limit}, x=150), digits=5)) is Verdict.INFEASIBLE


def test_noise_excuses_no_inequality():
    problem = as_function(deck("-x", {"x": {"max": 150}}, x=1), digits=6)
    assert verdict(problem, x=150.001) is Verdict.INFEASIBLE
    assert verdict(problem, x=149.9999) is Verdict.OPTIMAL


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_formulas_are_optimal_to_eleven_figures_of_the_objective(unit):
    problem = deck(f"{unit} * (1 + (x - 1)^2)", x=1)
    assert verdict(problem, x=1 + 1e-6) is Verdict.OPTIMAL
    assert verdict(problem, x=1 + 1e-5) is Verdict.IMPROVABLE


def test_a_constant_in_the_objective_excuses_no_slope_within_the_bounds():
    assert verdict(deck("1e9 + (x - 1)^2", x=(1.02, 0, 2))) is Verdict.IMPROVABLE


@POSED
@pytest.mark.parametrize(
    ("objective", "x"),
    [
        ("3 - 48*x", 1e-19),
        ("(x/1e12 - 3)^2", 1),
        ("1 + (x - 1)^3", 1),
        ("1 - (x - 1)^4", 1),
        ("1 - abs(x - 1)", 1),
        ("(x^2 - 1)^2", 0),
    ],
)
def test_a_slope_a_peak_and_an_inflection_are_refuted(objective, x, posed):
    assert verdict(posed(deck(objective, x=x))) is Verdict.IMPROVABLE


def test_a_slope_is_found_where_the_variable_dwarfs_the_wavelength():
    assert verdict(deck("sin(x)", x=-2.96e9)) is Verdict.IMPROVABLE


def test_failed_calls_beside_a_design_are_no_noise_that_hides_a_slope():
    assert verdict(as_function(deck("x + 0*sqrt(1 - x)", x=(1, 0, 2)))) is Verdict.IMPROVABLE


def test_a_curved_way_down_is_found():
    assert verdict(deck("(y - x^2)*(y - 2*x^2)", x=0, y=0)) is Verdict.IMPROVABLE


@POSED
@pytest.mark.parametrize("objective", ["1 + (x - 1)^4", "1 + abs(x - 1)", "(x - 1)^2"])
def test_flat_sharp_and_zero_minima_pass(objective, posed):
    assert verdict(posed(deck(objective, x=1))) is Verdict.OPTIMAL


def test_a_better_valley_nearby_refutes_nothing():
    assert verdict(deck("(x - 1)^2 * (x - 1.5)^2 - max(x - 1.3, 0)", x=1)) is Verdict.OPTIMAL


def test_a_log_mean_of_equal_ends_is_only_rounding():
    problem = deck("(a - b)/log(a/b)", a=1, b=38.87)
    assert verdict(problem, a=38.87 * (1 + 4e-16)) is Verdict.LOST
    assert verdict(problem, a=38.87 * (1 + 1e-7)) is Verdict.IMPROVABLE


def test_a_limit_that_is_only_rounding_is_neither_met_nor_broken():
    problem = deck("(x - 1)^2", {"(a - b)/log(a/b)": {"max": 99}}, x=1, a=1, b=38.87)
    assert verdict(problem, a=38.87 * (1 + 4e-16)) is Verdict.LOST


@POSED
def test_a_saddle_with_no_slopes_is_refuted_even_in_haste(posed):
    model = model_at(posed(deck("1 + x*y*z", x=0, y=0, z=0)))
    assert judge(model.nlp, model.point, model, thorough=False).verdict is Verdict.IMPROVABLE


def test_the_least_violation_is_not_reached_by_meeting_one_limit_of_two():
    model = model_at(deck("x + y", {"x": {"min": 1}, "y": {"min": 1}}, x=0.5, y=5))
    problem = model.nlp.problem
    nlp = SmoothNLP(model.nlp.derivatives, problem.least_violation(problem.constraints, np.ones(2)))
    with np.errstate(all="ignore"):
        assert judge(nlp, model.point).verdict is Verdict.IMPROVABLE


@pytest.mark.parametrize("digits", [17, 7, 5])
def test_an_optimum_is_within_its_stated_accuracy_of_the_true_one(digits):
    certified = 0
    for gain in np.geomspace(1e-8, 1e-2, 13):
        problem = deck("1 + (x - 1)^2", x=1 + np.sqrt(gain))
        found = verdict_on(model_at(as_function(problem, digits=digits)))
        if found.verdict is Verdict.OPTIMAL:
            certified += 1
            assert gain <= found.accuracy
    assert certified


def test_a_flat_step_is_a_plateau():
    assert verdict(as_function(deck("x // 1 if x > 3 else 9", x=(3.5, 0, 9)))) is Verdict.PLATEAU


def test_an_optimum_names_the_variables_that_it_leaves_free():
    found = verdict_on(model_at(deck("(x - 1)^2 + (y + z - 2)^2", x=1, y=1, z=1)))
    assert (found.verdict, found.elements) == (Verdict.OPTIMAL, (1, 2))


@POSED
def test_judging_changes_nothing(posed):
    model = model_at(posed(deck("x^2 + y^2", {"x*y": {"min": 1}}, x=2, y=0.5)))
    first, second = verdict_on(model), verdict_on(model)
    assert model.point.x.tolist() == [2, 0.5]
    assert first.verdict is second.verdict is Verdict.IMPROVABLE
    assert first.better.tolist() == second.better.tolist()
