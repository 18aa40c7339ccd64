import re

import numpy as np
import pytest
from marking import slow_among
from posing import STRATEGIES, as_function, by_name, deck, solve, whole


def needed(result):
    return {remedy.name: remedy.needed for remedy in result.remedies}


@pytest.mark.parametrize("strategy", slow_among(STRATEGIES, "trust-constr"))
def test_the_reports_prose_cannot_be_met(strategy, shipped):
    result = solve(shipped("cr4201/spur-life-as-stated"), strategy)
    stress = by_name(result.constraints)["contact_stress"]
    assert result.status == "infeasible"
    assert (stress.value, stress.max) == pytest.approx((235_600, 190_400), abs=50)
    assert [c.name for c in result.constraints if c.state == "violated"] == ["contact_stress"]
    assert needed(result)["contact_stress"] == pytest.approx(235_600, abs=50)


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9])
def test_only_the_limits_in_conflict_are_named_with_their_moves(factor):
    total = f"{factor}*(x + y)"
    limits = {total: {"max": factor}, "z": {"max": 3}, "x": {"min": 1}, "y": {"min": 2}}
    result = solve(deck("x + z^2", limits | {"x - y": {"max": 50}}, x=0, y=0, z=0))
    assert (result.status, result.conflict) == ("infeasible", [total, "x", "y"])
    moves = needed(result)
    assert [moves[total] / factor, moves["x"], moves["y"]] == pytest.approx([3, -1, 0])
    assert all(remedy.suffices for remedy in result.remedies)


def test_a_black_box_is_explained_too():
    result = solve(as_function(deck("x", {"x^2": {"min": 9}, "2*x": {"max": 2}}, x=(2, 0, 9))))
    assert needed(result) == pytest.approx({"r1": 1, "r2": 6})


def test_of_two_conflicts_the_smaller_is_given():
    three = {"x + y": {"max": 1}, "x": {"min": 1}, "y": {"min": 1}}
    for limits in (three | {"z^2": {"min": 9}}, {"z^2": {"min": 9}} | three):
        result = solve(deck("x", limits, x=0, y=0, z=(1, 0, 2)))
        assert (result.conflict, needed(result)) == (["z^2"], pytest.approx({"z^2": 4}))
        assert "More than one limit must move" in result.message


def test_a_slight_miss_is_still_a_miss():
    result = solve(deck("x", {"x": {"min": 1000}, "2*x": {"max": 1999.999}}, x=0))
    assert (result.status, result.conflict) == ("infeasible", ["x", "2*x"])


def test_an_equality_is_given_its_nearest_value():
    result = solve(deck("x", {"x^2 + y^2 + 1": {"equals": -1}}, x=1, y=1))
    assert needed(result) == pytest.approx({"x^2 + y^2 + 1": 1})


@pytest.mark.parametrize("more", [{}, {"y": (1, 0, 2)}])
def test_a_conflict_that_only_whole_numbers_cause(more):
    result = solve(deck("n", {"n": {"min": 2.2}, "2*n": {"max": 5.6}}, n=whole(0, 90), **more))
    assert (result.status, result.relaxed.status) == ("infeasible", "optimal")
    assert needed(result) == pytest.approx({"n": 2, "2*n": 6})
    assert result.variables["n"] == 3
    assert "in whole numbers" in result.message


@pytest.mark.parametrize(
    "problem",
    [
        deck("y", {"a - y": {"min": -1, "max": 1}}, y=(0, -20, 20)) | {"inputs": {"a": [0, 10]}},
        deck("x", {"x": {"min": "3*y + 1", "max": "y"}}, x=(1, 0, 20), y=(1, 1, 1)),
        deck("x", {"x/3": {"min": 0.666667}}, x=(1, 0, 2)),
        deck("x", {"x/7": {"max": 0.1}}, x=(1, 1, 2)),
    ],
)
def test_the_advice_works_when_it_is_typed_in(problem):
    side, name, limit = re.search(r"the (m..) of (.*) at (\S+) ", solve(problem).message).groups()
    mended = {name: problem["constraints"][name] | {side: limit}}
    assert solve(problem | {"constraints": mended}).status == "optimal"


def test_the_least_violation_is_sought_beyond_the_starts_valley():
    result = solve(deck("x", {"(x^2 - 1)^2 + 2 - x": {"max": 0}}, x=(-1, -3, 3)))
    assert result.variables["x"] == pytest.approx(max(np.roots([4, 0, -4, -1])))


def test_a_search_that_was_cut_short_claims_no_conflict():
    limit = {"137*a + 251*b + 389*c + x": {"equals": 137 * 4 + 251 * 14 + 389 * 41}}
    problem = deck("a + b + c", limit, x=(0, 0, 0.01), **dict.fromkeys("abc", whole(0, 900)))
    result = solve(problem, budget={"nodes": 5})
    assert (result.status, result.conflict) == ("infeasible", [])
    assert "not complete after 5 nodes" in result.message
