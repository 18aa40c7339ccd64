"""Whole runs from starts that say nothing, or the wrong thing, of the variables' sizes."""

import math

import pytest
from marking import slow_among
from posing import STRATEGIES, as_function, deck, solve

from benchmarks.planted import planted

ROUNDED_ZERO = math.cos(math.pi / 2)


@pytest.mark.parametrize("strategy", [*STRATEGIES, "auto", "scip"])
@pytest.mark.parametrize("factor", ["cos(radians(90))", ROUNDED_ZERO])
def test_a_coefficient_of_rounding_size_excuses_no_limit(factor, strategy):
    limits = {f"x * {factor} + y": {"max": 4}, "x + y": {"max": 6}, "x": {"max": 3}}
    result = solve(deck("-3*x - 2*y", limits, x=(0, 0), y=(0, 0)), strategy)
    assert (result.status, result.variables) == ("optimal", pytest.approx({"x": 3, "y": 3}))


def test_it_makes_no_bounded_objective_unbounded():
    result = solve(deck("-x / (1 + x^2)", {f"x * {ROUNDED_ZERO}": {"max": 1}}, x=(0, 0)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(-0.5))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_start_on_a_crest_ends_in_a_trough(strategy):
    result = solve(deck("sin(x)", x=round(6.5 * math.pi, 10)), strategy)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-1))


@pytest.mark.parametrize("strategy", slow_among(STRATEGIES, "trust-constr"))
def test_a_variable_that_passes_through_zero_is_not_frozen_there(strategy):
    plants = [(7, 28, 55, 1.5), (5, 28, 55, 1.5), (8, 29, 70, 1), (4, 2, 52, 1)]
    terms, limits, variables, best = ["supply"], {}, {"supply": (1, 0)}, 0
    for at, (fixed, feed, price, rate) in enumerate(plants):
        terms.append(f"{fixed}*on{at} + {feed}*feed{at} - {price}*out{at}")
        limits[f"exp(out{at} / {rate}) - feed{at}"] = {"equals": 1}
        limits[f"feed{at} - 10*on{at}"] = {"max": 0}
        variables |= {f"on{at}": (0, 0, 1), f"feed{at}": (1, 0, 2), f"out{at}": (50, 0, 100)}
        cost = feed + 1 + fixed / 10
        amount = min(price * rate / cost - 1, 2)
        best += cost * amount - price * rate * math.log1p(amount)
    limits["feed0 + feed1 + feed2 + feed3 - supply"] = {"equals": 0}
    result = solve(deck(" + ".join(terms), limits, **variables), strategy)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("most", [30, 40, 60])
@pytest.mark.parametrize(("plane", "target"), [("", 1), (" - 1", 0)])
def test_a_stopped_run_judges_a_limit_of_zero_as_any_other(plane, target, most):
    limit = {f"0.1*x + 0.7*y + 0.3*z{plane}": {"equals": target}}
    problem = deck("(x - 1)^4 + (y - 2)^4 + (z - 3)^4", limit, x=5, y=5, z=5)
    result = solve(as_function(problem), "slsqp", budget={"evaluations": most})
    assert result.status == "feasible"
    assert result.responses["r1"] == pytest.approx(target, abs=1e-8)


@pytest.mark.parametrize("seed", slow_among(range(48), 5, 23, 26))
def test_planted_optima_are_found_and_no_verdict_is_false(seed):
    problem = planted(seed)
    by_calls = seed % 3 == 2 and problem.truth != "infeasible"  # whose explanation is slow
    result = solve(problem.as_function() if by_calls else problem.deck)
    assert not problem.is_false(result.status, result.variables, 1e-5 * by_calls)
    assert result.status == problem.truth


@pytest.mark.parametrize("unit", [1e-9, 1e-6, 1e-4])
def test_a_bend_near_a_start_of_zero_is_not_taken_for_noise(unit):
    # The slope at u = 0.47 is 2(0.47 - 2) + 0.47/1.105 < 0, so the limit holds the optimum.
    u = f"(x/{unit})"
    result = solve(as_function(deck(f"({u} - 2)^2 + sqrt(1 + {u}^2)", {u: {"max": 0.47}}, x=0)))
    assert (result.status, result.variables["x"]) == ("optimal", pytest.approx(0.47 * unit, 1e-4))
