"""A design that is more reliable than was asked, and one whose search was stopped."""

import pytest
from posing import deck, solve
from scipy import optimize, stats

from harness.optimize.evaluation.meter import OutOfBudget
from harness.optimize.uncertainty import importance
from harness.optimize.uncertainty.refinement import Refiner

SPEED = stats.norm(100, 5)
BAND = deck("(k - 102)^2", {"abs(k - w)": {"min": 0.5}}, k=(101, 60, 140))
BAND |= {"inputs": {"w": 100}, "uncertain": {"w": {"sd": 5}}, "reliability": 0.99}
EDGE = optimize.brentq(lambda k: SPEED.cdf(k + 0.5) - SPEED.cdf(k - 0.5) - 0.01, 102, 140)
LEAST = (EDGE - 102) ** 2


def test_a_band_that_only_the_confirmation_finds_costs_no_reserve():
    result = solve(BAND)
    assert (result.status, result.objective) == ("optimal", pytest.approx(LEAST, rel=0.002))


def test_slack_that_is_worth_much_is_not_optimal(monkeypatch):
    monkeypatch.setattr(importance, "_MOST", 512)
    result = solve(BAND)
    assert result.objective > 1.005 * LEAST
    assert result.status == "feasible" and "more reliable than was asked" in result.message


def stopped_in(method, monkeypatch):
    def stop(*_):
        raise OutOfBudget("the time budget")

    monkeypatch.setattr(Refiner, method, stop)
    problem = deck("a", {"a": {"min": 1}}, a=(2, 0.5, 5))
    return solve({**problem, "uncertain": {"a": {"sd": 0.05}}, "reliability": 0.95})


def test_a_stopped_run_keeps_a_design_that_met_its_target(monkeypatch):
    result = stopped_in("confirmed", monkeypatch)
    assert result.status == "feasible" and "stopped by the time budget" in result.message
    assert result.objective == pytest.approx(1 + 0.05 * stats.norm.ppf(0.95), rel=0.001)


def test_a_stopped_run_does_not_say_that_no_design_is_reliable(monkeypatch):
    message = stopped_in("refined", monkeypatch).message
    assert message.startswith("Infeasible so far") and "so may the start" in message
