"""Searches and verdicts where the formulas hold whole arrays."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import harness


def test_bounded_least_squares_under_a_dense_matrix():
    generator = np.random.default_rng(0)
    a, b = generator.normal(size=(160, 80)), 3 * generator.normal(size=160)
    variables = {"x": {"start": 0.5, "min": 0, "max": 1, "size": 80}}
    deck = {"inputs": {"a": a, "b": b}, "variables": variables, "minimize": "sum((a @ x - b)^2)"}
    problem = harness.load(deck)
    result, peer = problem.solve(), optimize.lsq_linear(a, b, (0, 1), method="bvls")
    assert len(problem._formulation.tape.steps) < 10
    assert (result.status, result.strategy) == ("optimal", "least-squares")
    assert result.variables["x"] == approx(peer.x, abs=1e-7)


@pytest.mark.parametrize("count", [101, 3001])
def test_the_least_largest_error_is_chebyshevs(count):
    """The best parabola for t³ is 3t/4. It misses by 1/4 at four points, so each is a kink."""
    deck = {"inputs": {"t": np.linspace(-1, 1, count)}}
    deck |= {"variables": {"c": {"start": [0.3, 0.2, 0.1]}}}
    deck |= {"minimize": "max(abs(t^3 - c[0] - c[1] * t - c[2] * t^2))"}
    result = harness.load(deck).solve()
    assert result.status == "optimal"
    assert [result.objective, *result.variables["c"]] == approx([0.25, 0, 0.75, 0], abs=1e-8)


def test_a_tie_within_an_array_is_no_optimum_where_one_side_falls():
    """At the start all the elements tie, and the first has no slope."""
    deck = {"inputs": {"t": np.linspace(0, 1, 50)}, "maximize": "1 + 2 * max(t * x)"}
    result = harness.load(deck | {"variables": {"x": {"start": 0, "min": -1, "max": 1}}}).solve()
    assert (result.status, result.objective) == ("optimal", approx(3))


def test_a_limit_on_the_larger_of_two_arrays_has_the_sensitivity_of_its_corner():
    deck = {"inputs": {"t": np.linspace(0.5, 1, 40)}, "maximize": "x + 2 * y"}
    deck |= {"variables": {name: {"start": 0.1} for name in "xy"}}
    result = harness.load(deck | {"constraints": {"max(t * x, y / t)": {"max": 1}}}).solve()
    assert (result.status, result.objective) == ("optimal", approx(2))
    assert result.constraints[0].sensitivity == approx(2)


def test_a_fit_to_many_readings_has_the_errors_of_linear_regression():
    generator, t = np.random.default_rng(1), np.linspace(0, 5, 20_000)
    basis, sd = np.c_[np.ones(len(t)), t, np.sin(t)], 0.1 + t / 10
    level = basis @ [1, 2, 3] + sd * generator.normal(size=len(t))
    deck = {"inputs": {"t": t}, "variables": {"c": {"start": [0, 0, 0]}}}
    deck |= {"fit": {"c[0] + c[1] * t + c[2] * sin(t)": {"to": level, "sd": sd}}}
    result, weighted = harness.load(deck).solve(), basis / np.c_[sd]
    assert result.status == "optimal"
    assert result.variables["c"] == approx(np.linalg.lstsq(weighted, level / sd, rcond=None)[0])
    errors = np.sqrt(np.diag(np.linalg.inv(weighted.T @ weighted)))
    assert result.fit.standard_errors["c"] == approx(errors, rel=1e-5)
    assert result.fit.degrees_of_freedom == len(t) - 3


def test_a_decay_that_ends_before_its_own_groups_readings_is_no_optimum():
    t, group = np.tile(np.linspace(1, 3, 20), 2), np.repeat([0, 1], 20)
    deck = {"inputs": {"t": t, "group": group}, "starts": 1}
    deck |= {"variables": {"k": {"start": [1, 1e4], "min": [0, 1e3]}}}
    deck |= {"fit": {"exp(-k[group] * t)": {"to": np.exp(-t) + 0.01 * np.sin(9 * t)}}}
    assert harness.load(deck).solve().status == "feasible"


def test_arrays_as_long_as_the_design_keep_their_sparse_derivatives():
    weights = np.linspace(1, 2, 200)
    deck = {"inputs": {"w": weights}, "variables": {"x": {"start": 1, "size": 200}}}
    problem = harness.load(deck | {"minimize": "w @ x", "constraints": {"w * x^2": {"max": 1}}})
    assert problem._formulation.tape.sparse_chain.jacobian_pattern.nnz == 400


def test_a_whole_number_that_tips_a_step_in_each_element_is_tried_at_every_value():
    lengths = np.random.default_rng(2).uniform(5, 60, 50)
    deck = {"inputs": {"lengths": lengths}, "minimize": "sum(ceil(lengths / n) * (n + 2))"}
    deck |= {"variables": {"n": {"start": 30, "min": 2, "max": 40, "integer": True}}}
    least = min((np.ceil(lengths / n) * (n + 2)).sum() for n in range(2, 41))
    assert harness.load(deck).solve().objective == approx(least)


def test_groups_of_whole_numbers_that_meet_in_an_array_have_the_best_of_all_combinations():
    loads = np.linspace(1, 2, 40)
    variables = {name: {"start": 9, "min": 5, "max": 16, "integer": True} for name in "abcd"}
    variables |= {name: {"start": 5, "min": 0.1, "max": 50} for name in "uv"}
    limits = {"sum(loads / a^2) / u": {"max": 1}, "sum((loads * b / a / c)^2) / v": {"max": 1}}
    limits |= {"b * d / (a * c)": {"min": 3.1, "max": 3.3}}
    deck = {"inputs": {"loads": loads}, "variables": variables, "constraints": limits}
    problem = harness.load(deck | {"minimize": "u * (a + b)^2 + v * (c + d)^2"})
    a, b, c, d = np.ix_(*[np.arange(5, 17)] * 4)
    weights = loads.sum() / a**2 * (a + b) ** 2 + loads @ loads * (b / a / c) ** 2 * (c + d) ** 2
    fits = (b * d / (a * c) >= 3.1) & (b * d / (a * c) <= 3.3)
    assert problem.solve().objective == approx(weights[fits].min())


def coupled(count):
    generator = np.random.default_rng(3)
    k, b = generator.normal(size=(count, count)) / count, generator.normal(size=count)
    deck = {"inputs": {"k": k, "b": b}, "define": {"u": "tanh((s * k) @ u) + b * x"}}
    deck |= {"guess": {"u": np.zeros(count)}, "minimize": "sum(u^2)"}
    variables = {name: {"start": 0.8, "min": 0.5, "max": 2} for name in "xs"}
    return harness.load(deck | {"variables": variables}), k, b


@pytest.mark.parametrize("count", [6, 80])
def test_coupled_unknowns_under_a_matrix_have_exact_gradients(count):
    problem, k, b = coupled(count)

    def by_substitution(x, s):
        u = np.zeros(count)
        for _ in range(100):
            u = np.tanh(s * k @ u) + b * x
        return u @ u

    tape = problem._formulation.tape
    slots = tape.run([0.8, 1.2])
    by_complex_step = [by_substitution(0.8 + 1e-20j, 1.2), by_substitution(0.8, 1.2 + 1e-20j)]
    assert tape.gradients(slots)[0] == approx(np.imag(by_complex_step) * 1e20, rel=1e-9)
    assert 0 < tape.rounding(slots)[0] < 1e-12 * slots[tape.outputs[0]]
    batch = problem.analyze({"x": np.c_[[0.5, 1.0]], "s": [1, 2]})["sum(u^2)"]
    assert batch == approx(np.array([[by_substitution(x, s) for s in (1, 2)] for x in (0.5, 1)]))


def test_scip_proves_an_optimum_through_coupled_unknowns_and_a_long_array():
    problem, *_ = coupled(6)
    assert len(problem.to_pyomo().conditions) >= 6
    t = np.linspace(0, 1, 40)
    deck = {"inputs": {"t": t}, "variables": {"x": {"start": 0, "min": -2, "max": 2}}}
    result = harness.load(deck | {"minimize": "max(abs(t^2 - x))"}).solve("scip")
    assert (result.status, result.objective) == ("optimal", approx(0.5, abs=1e-6))
