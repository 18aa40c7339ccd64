"""Runs that are stopped, that find nothing feasible, or whose start cannot be evaluated."""

import math

import numpy as np
import pytest
from posing import as_function, deck, solve, whole

import harness
from harness.optimize.evaluation import Derivatives, Evaluator, Meter
from harness.optimize.surrogates.archive import CallArchive


@pytest.mark.parametrize("apart", [False, True])
def test_a_stopped_run_returns_the_design_that_is_nearest_to_balance(apart):
    seen = []

    def bars(area, shift):
        force = 2e3 * area * np.diff(shift, prepend=0)
        left = force - np.append(force[1:], 500)
        seen.append(abs(left).max())
        return {"mass": area.sum(), "left": left} | {f"at{i}": f for i, f in enumerate(left)}

    names = ["at0", "at1", "at2"] if apart else ["left"]
    area = {"start": 1, "min": 0.1, "size": 3}
    shift = {"start": 0, "min": -1, "max": 0.5, "size": 3}
    problem = deck("mass", {name: {"equals": 0} for name in names}, area=area, shift=shift)
    result = solve(problem | {"analysis": bars}, "slsqp", budget={"evaluations": 40})
    # The start meets two of the three exactly, and misses the last by the whole load.
    assert max(map(abs, result.responses["left"])) <= max(1.5 * min(seen), 1e-9) < 500


def test_a_local_search_states_no_conflict_as_a_fact():
    limits = {"x": {"min": 2}, "x + 0": {"max": 1}}
    message = solve(deck("x", limits, x=0)).message
    assert "None was found that meets x and x + 0 together" in message
    assert "The search was local" in message
    assert "cannot" not in message


def test_a_search_of_every_combination_does():
    message = solve(deck("n", {"n": {"min": 3}, "2*n": {"max": 5}}, n=whole(0, 9))).message
    assert "n and 2*n cannot hold together" in message
    assert "local" not in message


@pytest.mark.parametrize("pose", [dict, as_function])
def test_another_design_stands_in_for_a_start_that_fails(pose):
    result = solve(pose(deck("x - log(x) + y - 2*log(y)", x=0, y=0)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(3 - 2 * math.log(2)))
    assert "The deck's start cannot be evaluated" in result.warnings[0]
    assert min(result.start.values()) > 0


def test_a_code_that_failed_at_the_start_keeps_its_lists():
    def bar(width):
        return {"mass": width, "stress": [8 / width, 12 / width]}

    problem = deck("mass", {"stress": {"max": 4}}, width=(0, 0, 10)) | {"analysis": bar}
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(3))
    assert result.responses["stress"] == pytest.approx([8 / 3, 4])


def test_only_whole_numbers_stand_in_for_whole_numbers():
    calls = []
    result = solve(as_function(deck("n + 9/n", n=whole(0, 8)), calls))
    assert (result.status, result.variables) == ("optimal", {"n": 3})
    assert all(float(call["n"]).is_integer() for call in calls)


def test_a_code_that_fails_everywhere_gives_its_first_reason_after_a_few_calls():
    calls = []

    def broken(x):
        calls.append(x)
        raise ValueError(f"no mesh in call {len(calls)}.")

    result = solve(deck("f", x=(1, 0, 5)) | {"analysis": broken})
    assert (result.status, result.variables) == ("failed", {"x": 1})
    assert "no mesh in call 1." in result.message
    assert len(calls) == 11


def test_a_rate_that_has_no_effect_at_the_start_is_fitted():
    times = np.arange(1.0, 9)

    def growth(size, rate):
        return {"misfit": float(((size * np.exp(rate * times) - 0.5 * times) ** 2).sum())}

    curves = np.exp(np.outer(np.linspace(0.1, 0.3, 2001), times))
    least = (times @ times - (curves @ times) ** 2 / (curves**2).sum(axis=1)).min() / 4
    result = solve(deck("misfit", size=0, rate=0) | {"analysis": growth})
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-5))


def test_a_surrogate_that_predicts_nan_fails_only_that_design():
    formulation = harness.load(as_function(deck("x^2", x=1)))._formulation
    evaluator = Evaluator(formulation, Meter(formulation.deck.budget))
    center, *_ = (evaluator.at(np.array([x])) for x in (1.0, 1.1, 1.2))
    with np.errstate(all="ignore"):
        archive = CallArchive(Derivatives(evaluator), with_earlier=False)
        surrogate = archive.surrogate(center)
        surrogate.units[:] = np.nan
        archive.stand_in.use(surrogate)
        assert archive.stand_in.probe(np.array([2.0])).failure
