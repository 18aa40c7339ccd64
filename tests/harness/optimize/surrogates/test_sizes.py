"""Black boxes of many variables, against their optima in closed form."""

import pytest
from marking import slow_among

import harness
from benchmarks.slow import sizes
from harness.core.errors import DeckError

VERTICES = ["stressed_beam", "schedule", "shared_loads", "mixture", "chain"]


def solved(sized, strategy="auto"):
    return harness.load(sized.problem.deck(sized.problem.function)).solve(strategy)


@pytest.mark.parametrize("name", slow_among(VERTICES, *VERTICES[2:]))
def test_a_vertex_of_60_variables_takes_at_most_300_calls(name):
    result = solved(sized := getattr(sizes, name)(60))
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.objective == pytest.approx(sized.optimum, rel=1e-5)
    assert result.evaluations <= 300


def test_a_dear_test_of_curvature_can_be_spared_and_is_then_not_claimed():
    sized = sizes.sagging_beam(18)
    full, spared = solved(sized), solved(sized, "auto:verdict=slopes")
    assert (full.status, spared.status) == ("optimal", "feasible")
    assert f"took {17 * 20 // 2} calls" in full.warnings[0]
    assert "auto:verdict=slopes" in full.warnings[0]
    assert "curvature was not tested in 16 directions" in spared.message
    assert spared.objective == pytest.approx(sized.optimum, rel=1e-4)
    assert spared.evaluations < full.evaluations / 2


@pytest.mark.parametrize("sized", [sizes.sagging_beam(3), sizes.stressed_beam(18)])
def test_a_cheap_test_is_made_all_the_same(sized):
    result = solved(sized, "auto:verdict=slopes")
    assert (result.status, result.warnings) == ("optimal", [])


def test_a_saddle_that_slopes_cannot_see_is_not_called_optimal():
    def saddle(x):
        return {"height": 1 + (x**2).sum() + 3 * x[8] * x[9]}

    variables = {"x": {"start": 0, "min": -1, "max": 1, "size": 12}}
    problem = harness.load({"analysis": saddle, "variables": variables, "minimize": "height"})
    result = problem.solve("slsqp:verdict=slopes")
    assert (result.status, result.objective) == ("feasible", pytest.approx(1))
    assert "may be on a saddle" in result.message


def test_another_verdict_is_refused():
    with pytest.raises(DeckError, match="Give full or slopes"):
        solved(sizes.sagging_beam(3), "auto:verdict=quick")
