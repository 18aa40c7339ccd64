"""Starts, failures, budgets and interruptions."""

import math

import pytest
from posing import STRATEGIES, as_function, deck, solve, whole

from harness.strategies.slsqp import Slsqp

ROSENBROCK = deck("100*(y - x^2)^2 + (1 - x)^2", {"x + y": {"max": 5}}, x=-1.2, y=1)


def value(call):
    return 100 * (call["y"] - call["x"] ** 2) ** 2 + (1 - call["x"]) ** 2


def test_more_starts_list_the_distinct_optima_the_same_each_time():
    himmelblau = deck("(x^2 + y - 11)^2 + (x + y^2 - 7)^2", x=(1, -5, 5), y=(1, -5, 5))
    result = solve(himmelblau | {"starts": 24})
    found = sorted(round(optimum.variables["x"], 4) for optimum in result.optima)
    assert found == [-3.7793, -2.8051, 3.0, 3.5844]
    assert sum(optimum.starts for optimum in result.optima) == 24
    assert solve(himmelblau | {"starts": 24}).optima == result.optima


def test_more_starts_find_the_better_valley():
    wells = deck("(x^2 - 1)^2 + x/4", x=(1.1, -2, 2))
    one, six = (solve(wells | {"starts": count}).variables["x"] for count in (1, 6))
    assert one > 0 > six


def test_a_level_valley_is_one_optimum():
    valley = deck("(x + y - 1)^2 + 1", x=(0, -2, 2), y=(0, -2, 2))
    assert len(solve(valley | {"starts": 6}).optima) == 1


def test_auto_falls_back_when_a_strategy_gets_nowhere(monkeypatch):
    monkeypatch.setattr(Slsqp, "solve", lambda self, problem, iterations: problem.start)
    result = solve(deck("x + y", {"x*y": {"equals": 100}}, x=(1, 0.1), y=(2, 0.1)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(20))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("failure", [lambda: math.nan, lambda: 1 / 0])
def test_the_search_steps_back_from_failures_and_counts_them(strategy, failure):
    failed = []

    def analysis(x):
        if x < 0.8:
            failed.append(x)
            return {"f": failure()}
        return {"f": math.sqrt(1 + 100 * (x - 1) ** 2)}

    result = solve(deck("f", x=9) | {"analysis": analysis}, strategy)
    assert (result.status, result.variables["x"]) == ("optimal", pytest.approx(1))
    assert result.failed_evaluations == len(failed) > 0
    assert result.first_failure in result.warnings[-1]


def test_a_failure_at_the_start_names_the_quantity_and_the_inputs():
    defined = {"inputs": {"a": 7}, "define": {"gap": "a * sqrt(x)"}}
    problem = deck("gap", x=(-1, -3, -0.5)) | defined
    result = solve(problem)
    assert (result.status, result.objective) == ("failed", None)
    assert "gap: the square root of a negative number" in result.message
    assert "x = -1, a = 7" in result.message


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_budget_of_evaluations_returns_the_best_so_far(strategy):
    calls = []
    result = solve(as_function(ROSENBROCK, calls), strategy, budget={"evaluations": 60})
    assert (result.status, result.evaluations, len(calls)) == ("feasible", 60, 60)
    assert result.objective == pytest.approx(min(map(value, calls)), rel=1e-3)
    assert "60 evaluations" in result.stopped_by


def test_a_budget_of_time_still_gives_a_design():
    result = solve(ROSENBROCK | {"budget": {"time": 1e-9}})
    assert (result.status, result.variables) == ("feasible", {"x": -1.2, "y": 1})
    assert "time budget" in result.message


@pytest.mark.parametrize("most", [2, 5, 30, 200])
def test_a_stopped_discrete_search_gives_whole_numbers(most):
    problem = deck("(n - 7.4)^2 + (x - n)^2", n=whole(0, 900, 20.5), x=0)
    result = solve(problem, budget={"evaluations": most})
    assert type(result.variables["n"]) is int
    assert result.evaluations <= most


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_ctrl_c_returns_the_best_so_far(strategy):
    calls = []

    def analysis(x, y):
        if len(calls) == 50:
            raise KeyboardInterrupt
        calls.append({"x": x, "y": y})
        return {"f": value(calls[-1])}

    result = solve(deck("f", x=-1.2, y=1) | {"analysis": analysis}, strategy)
    assert (result.status, result.stopped_by) == ("feasible", "Ctrl-C")
    assert result.objective == pytest.approx(min(map(value, calls)), rel=1e-3)
