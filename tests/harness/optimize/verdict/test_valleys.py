"""A black box is not optimal part of the way down a bent valley, nor on a plateau."""

import math

import numpy as np
import pytest
from posing import as_function, deck, model_at, solve, verdict_on

from harness.optimize.verdict.certificate import Verdict

STRAIN = np.array([1e-3, 2e-3, 3e-3])


def softening_fit(modulus, softening):
    misses = modulus * STRAIN * (1 - softening * STRAIN) - 2e8 * STRAIN * (1 - 20 * STRAIN)
    return {"misfit": float(misses @ misses)}


@pytest.mark.parametrize("modulus", [1e2, 3e4, 1e7])
def test_no_point_of_a_falling_floor_is_optimal(modulus):
    # The fit is linear in the product, whose best value for this modulus puts it on the floor.
    left = modulus * STRAIN - 2e8 * STRAIN * (1 - 20 * STRAIN)
    softening = float(left @ STRAIN**2 / (STRAIN**4).sum() / modulus)
    problem = deck("misfit", modulus=modulus, softening=softening) | {"analysis": softening_fit}
    found = verdict_on(model_at(problem))
    assert found.verdict is Verdict.IMPROVABLE
    assert softening_fit(*found.better)["misfit"] < softening_fit(modulus, softening)["misfit"]


def ring(tilt, more=""):
    """Its floor is the unit circle, which is lowest at (0.6, 0.8)."""
    return f"1 + 1e4*(x^2 + y^2 - 1)^2 - {tilt}*(0.6*x + 0.8*y){more}"


@pytest.mark.parametrize("tilt", [1e-2, 1e-4])
@pytest.mark.parametrize(("turn", "verdict"), [(0, Verdict.OPTIMAL), (-0.7, Verdict.IMPROVABLE)])
@pytest.mark.parametrize("held", [False, True])
def test_only_the_lowest_point_of_a_ring_is_optimal(held, turn, verdict, tilt):
    angle = math.atan2(0.8, 0.6) + turn
    start = {"x": math.cos(angle), "y": math.sin(angle)}
    problem = deck(ring(tilt), **start)
    if held:  # by a curved limit, along which the valley runs
        limit = {"z - x^2": {"min": 0}}
        problem = deck(ring(tilt, " + z - x^2"), limit, **start, z=start["x"] ** 2)
    assert verdict_on(model_at(as_function(problem))).verdict is verdict


def test_a_level_floor_is_optimal_and_leaves_its_variables_undetermined():
    found = verdict_on(model_at(as_function(deck("1 + (x*y - 6)^2", x=2, y=3))))
    assert (found.verdict, found.elements) == (Verdict.OPTIMAL, (0, 1))


def test_a_floor_that_ends_at_a_bound_is_optimal_there():
    problem = deck(ring(1e-4), x=(0.8, 0.8, 2), y=0.6)
    assert verdict_on(model_at(as_function(problem))).verdict is Verdict.OPTIMAL


def test_the_stated_accuracy_holds_at_a_close_fit():
    result = solve(as_function(deck("1e-9 + 1e3*(x - 1)^2 + (y - 2)^2", x=1.000001, y=2)), "slsqp")
    assert result.status == "optimal"
    assert result.objective - 1e-9 <= (result.accuracy or 1) * result.objective


def test_a_plateau_is_no_optimum():
    well = "1 - exp(-((x - 5)^2 + (y + 7)^2))"
    result = solve(as_function(deck(well, x=(50, 0, 100), y=(50, -100, 100))), "slsqp")
    assert result.status == "feasible"
    assert "did not change with x and y" in result.message


def test_an_idle_variable_beside_others_spoils_no_optimum():
    result = solve(as_function(deck("1 + (x - 2)^2 + 0*y", x=1, y=1)), "slsqp")
    assert (result.status, result.undetermined) == ("optimal", ["y"])
