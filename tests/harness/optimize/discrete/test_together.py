"""Combinations that are solved together, against an independent solve of each."""

import itertools

import numpy as np
import pytest
from posing import deck, solve, whole
from scipy import optimize

from harness.optimize.discrete.linear_programs import elastic_steps


@pytest.mark.parametrize("seed", range(6))
def test_the_best_five_are_those_of_a_solve_for_each_combination(seed):
    a, b, c = np.random.default_rng(seed).uniform(0.5, 2, 3).round(2)
    goal = f"x*n + {a}*y*m + {b}*(x - y)^2 + 3/m + n/{c + 2}"
    strength, room = f"x^2 * y * n^{c} * m", "x + y + n/4"
    limits = {strength: {"min": 60}, room: {"max": 5}}
    problem = deck(goal, limits, n=whole(1, 8), m=whole(1, 6), x=(1, 0.1, 9), y=(1, 0.1, 9))
    result = solve(problem | {"best": 5})

    def least(n, m):
        def of(text):
            code = text.replace("^", "**")
            return lambda v: eval(code, {"x": v[0], "y": v[1], "n": n, "m": m})

        constraints = [(strength, 60, np.inf), (room, -np.inf, 5)]
        constraints = [optimize.NonlinearConstraint(of(text), *ends) for text, *ends in constraints]
        found = optimize.minimize(
            of(goal), [2, 1], bounds=[(0.1, 9)] * 2, constraints=constraints, tol=1e-10
        )
        return (
            found.fun if of(strength)(found.x) > 59.999 and of(room)(found.x) < 5.0001 else np.inf
        )

    expected = sorted(itertools.starmap(least, itertools.product(range(1, 9), range(1, 7))))[:5]
    assert [each.objective for each in result.candidates] == pytest.approx(expected, rel=1e-6)
    assert (result.search.method, result.candidates_complete) == ("enumeration", True)
    assert result.search.nodes < 24


def test_combinations_that_run_into_failures_while_infeasible_get_no_search():
    # x must reach 12/n, but the formula fails from x = 3 on. So n = 1 to 4 are infeasible.
    limits = {"n*x + 0*sqrt(3 - x)": {"min": 12.1}}
    result = solve(deck("n + x", limits, n=whole(1, 9), x=(1, 0.1, 20)))
    assert result.variables == pytest.approx({"n": 5, "x": 12.1 / 5})
    assert (result.status, result.search.nodes <= 2) == ("optimal", True)


def test_a_way_round_the_failures_is_not_lost():
    # The limit's normal leads into the failures, and the feasible designs lie beside them.
    limits = {"x + y/4 + 0*sqrt(2 - x)": {"min": "4 + n/10"}}
    problem = deck("n + y/100 + x", limits, n=whole(1, 5, 5), x=(1, 0, 9), y=(1, 0, 12))
    assert solve(problem).variables == pytest.approx({"n": 1, "x": 1.1, "y": 12})


@pytest.mark.parametrize("seed", range(3))
def test_linear_programs_on_arrays_agree_with_highs(seed):
    random = np.random.default_rng(seed)
    cost, normals = random.uniform(-0.3, 0.3, (5, 3)), random.normal(size=(5, 4, 3))
    values, up = random.uniform(-1, 0, (5, 4)), random.uniform(0.1, 1, (5, 3))
    found, _ = elastic_steps(cost, normals, values, -up, up)
    for c, a, b, u, step in zip(cost, normals, values, up, found, strict=True):
        expected = optimize.linprog(c, a, -b, bounds=np.c_[-u, u]).fun
        assert c @ step == pytest.approx(expected, abs=1e-3)
