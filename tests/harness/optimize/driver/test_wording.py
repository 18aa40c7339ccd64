"""What a run says of its answer."""

import pytest
from posing import as_function, deck, solve

STAIRS = as_function(deck("(x // 1) * 10", {"x": {"min": 2.5}}, x=(7.5, 0, 9)))


def test_a_value_that_is_only_rounding_is_named_and_not_optimal():
    exchanger = deck("", {"hot + cold": {"equals": 170}}, hot=(80, 20, 150), cold=(70, 20, 150))
    exchanger["define"] = {"mean": "(170 - cold - hot) / log((150 - cold) / (hot - 20))"}
    result = solve(exchanger | {"minimize": "(hot - 150) * (10 - 80/mean)"})
    assert result.status != "optimal"
    assert "mean is only rounding error" in result.message


def test_a_flat_step_says_that_the_objective_did_not_change():
    result = solve(STAIRS, "slsqp")
    assert result.status == "feasible"
    assert "did not change with x" in result.message


def test_an_optimum_names_what_it_leaves_undetermined():
    result = solve(deck("(x - 1)^2", {"y": {"max": 5}}, x=0, y=(1, 0, 9)))
    assert (result.status, result.undetermined) == ("optimal", ["y"])
    assert "leaves y undetermined" in result.message


@pytest.mark.parametrize("prices", [(100, -1), (1, -100)])
def test_a_vector_on_its_min_and_its_max_reports_both(prices):
    vector = {"start": 0.5, "min": 0, "max": 1, "size": 2}
    bound = solve(deck("{}*x[0] + {}*x[1]".format(*prices), x=vector)).bounds[0]
    sides = {each.side: each.sensitivity for each in (bound, bound.other_side)}
    assert sides == pytest.approx({"min": prices[0], "max": prices[1]})


@pytest.mark.parametrize(
    ("limits", "degenerate"),
    [
        ({"x": {"max": 1}, "y": {"max": 1}}, False),
        ({"max(x, y)": {"max": 1}}, False),
        ({"x": {"max": 1}, "y": {"max": 1}, "x + y": {"max": 2}}, True),
    ],
)
def test_more_limits_than_needed_only_where_that_is_so(limits, degenerate):
    assert solve(deck("-3*x - y", limits, x=0, y=0)).degenerate is degenerate


@pytest.mark.slow
def test_advice_never_names_what_just_ran():
    jump = as_function(deck("(x - 1)**2 + (x < 2)*(50 - 20*x)", x=5))
    assert "`auto`" in solve(jump, "slsqp").message
    again = solve(jump | {"starts": 2})
    assert again.status == "feasible"
    assert "`auto`" not in again.message
    assert "starts" not in again.message
