"""Sensitivities, against closed forms and against solving again at a moved limit."""

import copy

import pytest
import yaml
from posing import STRATEGIES, as_function, by_name, deck, solve


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_signs_and_sizes_in_closed_form(strategy):
    limits = {"x": {"max": 1}, "2*y": {"min": 6}, "z": {"equals": 2}, "x + y": {"max": 99}}
    problem = deck(
        "(x - 3)^2 + y^2 + z^3 + 5*u - 7*v", limits, x=0, y=0, z=1, u=(1, 0), v=(0, 0, 1)
    )
    result = solve(problem, strategy)
    assert [c.sensitivity for c in result.constraints] == pytest.approx([-4, 3, 12, 0])
    assert [b.sensitivity for b in result.bounds] == pytest.approx([0, 0, 0, 5, -7])
    assert not any(limit.one_sided for limit in [*result.constraints, *result.bounds])


def test_a_maximum_has_the_sign_of_its_own_objective():
    problem = deck("", {"x + y": {"max": 10}}, x=(1, 0), y=(2, 0))
    problem["maximize"] = problem.pop("minimize") + "x*y"
    assert solve(problem).constraints[0].sensitivity == pytest.approx(5)


def test_a_black_box_and_a_kink_have_them_too():
    problem = deck("2*max(x, y) + 1", {"x + 2*y": {"min": 3}}, x=4, y=4)
    for posed in (problem, as_function(problem)):
        assert solve(posed).constraints[0].sensitivity == pytest.approx(2 / 3, rel=1e-3)


def test_a_degenerate_optimum_is_one_sided():
    limits = {"x": {"max": 1}, "y": {"max": 1}, "x + y": {"max": 2}}
    found = solve(deck("-3*x - y", limits, x=0, y=0)).constraints
    assert [c.sensitivity for c in found] == pytest.approx([-2, 0, 0])
    assert [c.sensitivity_down for c in found] == pytest.approx([-3, -1, -1])
    assert all(c.one_sided for c in found)


def test_a_limit_that_cannot_rise_has_no_figure():
    found = solve(deck("x", {"x": {"min": 1}}, x=(0, 0, 1))).constraints[0]
    assert (found.sensitivity, found.sensitivity_down) == (None, pytest.approx(1))


def test_the_limit_of_a_vector_moves_for_every_element():
    problem = deck("sum(x^2)", {"x": {"min": [1, 2, -1]}}, x={"start": 5, "size": 3})
    found = solve(problem).constraints[0]
    assert (found.value, found.sensitivity) == (pytest.approx([1, 2, 0]), pytest.approx(6))


@pytest.mark.parametrize(
    "name",
    [
        *("cr4201/spur-life", "cr4201/bevel-1", "examples/spur-metric"),
        *("classic/coil-spring", "hock-schittkowski/hs071"),
        pytest.param("cr4201/spur-dynamic-load", marks=pytest.mark.slow),
        pytest.param("hock-schittkowski/hs106", marks=pytest.mark.slow),
    ],
)
def test_they_agree_with_solving_again(name, shipped):
    problem = yaml.safe_load(shipped(name).read_text("utf-8"))
    result, compared = solve(problem), 0
    for section, limits in [("constraints", result.constraints), ("variables", result.bounds)]:
        for limit in by_name(limits).values():
            slopes = {1: limit.sensitivity, -1: limit.sensitivity_down}
            for sign, slope in slopes.items() if limit.state == "active" else ():
                if slope is not None:
                    step = sign * 1e-5 * (abs(limit.value) or 1e-2)
                    moved = copy.deepcopy(problem)
                    moved[section][limit.name][limit.side] = limit[limit.side] + step
                    change = solve(moved).objective - result.objective
                    assert change == pytest.approx(
                        slope * step, rel=0.01, abs=1e-11 * result.objective
                    )
                    compared += slope != 0
    assert compared


def test_an_infinite_slope_has_no_figure():
    assert solve(deck("sqrt(x)", x=(1, 0, 5))).bounds[0].sensitivity is None


def test_a_vector_on_both_limits_shows_the_dearer():
    problem = deck("x[0] - 3*x[1]", {"x": {"min": -1, "max": 2}}, x={"start": [1, 2]})
    found = solve(problem).constraints[0]
    assert (found.side, found.sensitivity) == ("max", pytest.approx(-3))
