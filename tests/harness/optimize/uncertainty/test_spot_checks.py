"""A surrogate confirms nothing until fresh calls bear it out. Against quadrature."""

import math

import numpy as np
import pytest
from posing import deck, solve
from scipy import integrate, optimize, special, stats

import harness
from harness.optimize.uncertainty.spot_check import spread_points

SPEED = stats.norm(1, 0.1)


def resonance(w, k):
    return {"amp": 1 / math.sqrt((1 - w * w / k) ** 2 + (0.04 * w) ** 2 / k)}


def quiet_share(k):
    """The amplitude is over 10 between the roots of a quadratic in w² / k."""
    low, high = np.sqrt(k * np.sort(np.roots([1, 0.04**2 - 2, 1 - 0.1**2])))
    return 1 - (SPEED.cdf(high) - SPEED.cdf(low))


def shaker(**more):
    scatter = {"uncertain": {"w": {"sd": 0.1}}, "constraints": {"amp": {"max": 10}}}
    return {"analysis": resonance, "inputs": {"w": 1, "k": 1.5}, **scatter, **more}


def tuned(**more):
    base = deck("k", {"amp": {"max": 10}}, k=(2.5, 1.5, 3))
    return shaker(**base, inputs={"w": 1}, reliability=0.999, **more)


@pytest.mark.parametrize("seed", range(3))
def test_a_peak_between_the_first_calls_is_within_the_error(seed):
    found = harness.load(shaker(seed=seed)).snapshot()
    assert abs(found.yield_ - quiet_share(1.5)) <= 1.5 * found.yield_error
    assert found.yield_error < 0.002 or "not confirmed" in found.warnings[0]


def test_a_budget_allows_the_calls_that_settle_the_figures():
    define = {"mean": "expected(amp)"}
    found = harness.load(shaker(define=define, budget={"evaluations": 200})).snapshot()
    mean = SPEED.expect(lambda w: resonance(w, 1.5)["amp"], lb=0.3, ub=1.7, limit=200)
    assert not found.warnings and 20 < found.uncertainty.surrogate_calls <= 200
    assert found.yield_ == pytest.approx(quiet_share(1.5), abs=0.001)
    assert found.responses["mean"] == pytest.approx(mean, rel=0.01)


def test_a_moment_that_no_limit_uses_is_checked_too():
    problem = shaker(define={"spread": "sd(amp)"}, constraints={})
    assert "each expected() and sd()" in harness.load(problem).snapshot().warnings[0]


@pytest.mark.parametrize("limit", [2, 30])
def test_inputs_that_act_only_together_are_seen(limit):
    problem = {
        "analysis": lambda a, b: {"s": 1 + a * b},
        "inputs": {"a": 0, "b": 0},
        "constraints": {"s": {"max": limit}},
        "uncertain": {"a": {"sd": 0.5}, "b": {"sd": 0.5}},
    }
    found = harness.load(problem).snapshot()
    # The product of two standard normal values has the density K0(|z|) / pi.
    chance = integrate.quad(special.k0, 4 * (limit - 1), np.inf)[0] / math.pi
    assert found.yield_ == pytest.approx(1 - chance, abs=2e-4)
    assert found.constraints[0].contributions == pytest.approx({"a": 0.5, "b": 0.5}, abs=0.03)


def test_a_design_on_a_resonance_is_not_confirmed():
    result = solve(tuned(budget={"evaluations": 25}))
    assert result.status != "optimal" and "not confirmed" in result.message


@pytest.mark.slow
def test_enough_calls_move_a_design_off_a_resonance():
    result = solve(tuned(budget={"evaluations": 200}))
    exact = optimize.brentq(lambda k: quiet_share(k) - 0.999, 1.5, 3)
    assert (result.status, result.objective) == ("optimal", pytest.approx(exact, rel=0.005))


@pytest.mark.parametrize("seed", range(5))
def test_each_check_is_new_and_moves_every_input_both_ways(seed):
    moved = np.array([True, False, True, True])
    first, second = (spread_points(moved, 6, 4.0, False, seed, shift)[0] for shift in (1, 2))
    assert not np.isin(first[:, moved], second).any() and not first[:, 1].any()
    assert (first[:, moved].min(axis=0) < 0).all() and (first[:, moved].max(axis=0) > 0).all()
