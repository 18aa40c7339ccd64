"""A black box's miss is excused only by the error that its values can really have."""

import math

import numpy as np
import pytest
from posing import as_function, deck, model_at, solve, whole

from harness.optimize.evaluation import Point
from harness.optimize.evaluation.terms import terms_by_calls


def frame(width, height, diagonal):
    return {
        "cost": 2 * width**2 + 3 * height**2,
        "span": width + height - 10,
        "closure": diagonal**2 - width**2 - height**2,
    }


def frame_deck(*start):
    limits = {"closure": {"equals": 0}, "span": {"equals": 0}}
    variables = dict(zip(("width", "height", "diagonal"), start, strict=True))
    return deck("cost", limits, **variables) | {"analysis": frame}


@pytest.mark.parametrize("strategy", ["auto", "slsqp"])
def test_an_equality_that_costs_nothing_is_met(strategy):
    result = solve(frame_deck(2, 9, 4), strategy)
    assert (result.status, result.objective) == ("optimal", pytest.approx(120, rel=1e-5))
    assert abs(result.responses["closure"]) < 1e-9


def test_a_variable_that_only_closes_an_equality_keeps_its_own_scale():
    here = model_at(frame_deck(6, 4, math.sqrt(52))).linearization
    assert here.scales[2] == pytest.approx(math.sqrt(52))
    assert 0 < here.tolerance[0] < 1e-9


@pytest.mark.parametrize(("risk", "strategy"), [(1e-10, "auto"), (1e-11, "auto"), (1e-10, "slsqp")])
def test_a_limit_near_one_hides_no_miss(risk, strategy):
    problem = deck("n", {"1 - 0.2^n": {"min": 1 - risk}}, n=whole(1, 30))
    result = solve(as_function(problem), strategy)
    assert (result.status, result.objective) == ("optimal", math.ceil(math.log(risk, 0.2)))


@pytest.mark.parametrize("strategy", ["auto", "slsqp"])
def test_whole_numbers_meet_a_limit_of_zero_to_rounding(strategy):
    # Only a = b = 2 balances, and in floats it misses by 2e-16.
    limit = {"0.1*a + 0.7*b - 1.6": {"equals": 0}}
    problem = as_function(deck("a + b", limit, a=whole(1, 6), b=whole(1, 4)))
    result = solve(problem, strategy)
    assert (result.status, result.variables) == ("optimal", {"a": 2, "b": 2})
    assert result.responses["r1"] != 0


@pytest.mark.parametrize("calls", [12, 16])
def test_a_run_that_measured_no_slopes_meets_a_limit_of_zero(calls):
    limit = {"0.13*x + 0.71*y + 0.37*z - 1.1": {"equals": 0}}
    problem = as_function(deck("x^4 + (y - 1)^4 + (z - 2)^4", limit, x=5, y=5, z=5))
    result = solve(problem, budget={"evaluations": calls})
    assert result.status == "feasible"
    assert abs(result.responses["r1"]) < 1e-11


@pytest.mark.parametrize("noise", [3e-12, 1e-10])
@pytest.mark.parametrize("seed", range(3))
def test_slight_noise_keeps_no_search_from_its_equality(seed, noise):
    def circle(x, y):
        scatter = np.random.default_rng([seed, *np.array([x, y]).view(np.uint32)]).normal()
        return {"f": 3 * x + 4 * y, "off": (x**2 + y**2) * (1 + noise * scatter) - 25}

    problem = deck("f", {"off": {"equals": 0}}, x=-1, y=-6) | {"analysis": circle}
    result = solve(problem, "slsqp", budget={"evaluations": 200})
    assert (result.status, result.objective) == ("optimal", pytest.approx(-25, rel=1e-5))


def terms(function, x, others):
    points = [np.array(each, float) for each in (x, *others)]
    here, *calls = (Point(p, np.zeros(1), responses=np.array([function(*p)])) for p in points)
    return terms_by_calls(here, calls, np.ones(len(x), bool)).item()


def test_near_calls_show_the_terms_and_far_ones_add_nothing():
    near, far = [(3.003, 3), (3, 3.003)], [(3e12, 3), (3, 1e-9), (50, 70)]
    found = terms(lambda a, b: a**2 - 27 / b, (3, 3), near + far)
    assert found == pytest.approx(2 * 9 + 9, rel=1e-2)


@pytest.mark.parametrize(("power", "expected"), [(1, 2 * 3 + 6), (2, 0)])
def test_far_calls_show_the_terms_only_of_a_plane(power, expected):
    far = [(50, 70, 9), (55, 70, 9), (50, 77, 9), (50, 70, 8), (20, 10, 1)]
    assert terms(lambda a, b, c: 2 * a**power - b + c, (3, 6, 0), far) == pytest.approx(expected)
