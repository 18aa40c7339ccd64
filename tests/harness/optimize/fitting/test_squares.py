"""The search and the verdict on a sum of squares."""

import numpy as np
import pytest

import harness
from benchmarks.fits import PlantedFit, ours, scipy
from harness.core.graph.squares import squares_in
from harness.deck.schema import Budget
from harness.optimize.evaluation import Derivatives, Evaluator, Meter, SmoothNLP
from harness.optimize.verdict.certificate import Verdict
from harness.optimize.verdict.judging import judge

NOISE = np.random.default_rng(1).standard_normal(40)


def of_function(misses, start, **more):
    deck = {"analysis": lambda p: {"miss": misses(np.array(p))}, "minimize": "sum(miss^2)"}
    return harness.load({**deck, "variables": {"p": {"start": start, **more}}})


def verdict_at(problem):
    """On its start."""
    evaluator = Evaluator(problem._formulation, Meter(Budget()))
    with np.errstate(all="ignore"):
        nlp = SmoothNLP(Derivatives(evaluator), evaluator.problem)
        return judge(nlp, evaluator.at(evaluator.start))


@pytest.mark.parametrize(
    ("objective", "weights"),
    [
        ("sum(r^2)", [1, 1]),
        ("sum(r * r) + 3", [1, 1]),
        ("r @ ([2, 5] * r)", [2, 5]),
        ("mean(abs(r)^2)", [0.5, 0.5]),
        ("norm(r)^2 * 3 + r[0]^2", [4, 3]),
        ("2 * sqrt(mean(r^2))", [0.5, 0.5]),
        ("-(-r[0]^2 / 4) + r[1]^2", [0.25, 1]),
        *((other, None) for other in ["r[0]^2 - r[1]^2", "sum(r^2) + p[0]", "r[0] * r[1]"]),
        *((other, None) for other in ["sum(r^2) - 1", "-norm(r)", "norm(r) + r[0]^2", "sum(r^3)"]),
    ],
)
def test_a_sum_of_squares_is_found_on_the_tape(objective, weights):
    deck = {"variables": {"p": {"start": [1, 2]}}, "define": {"r": "exp(p) - 1"}}
    formulation = harness.load({**deck, "minimize": objective})._formulation
    found = squares_in(formulation.tape, formulation.goal.slot)
    assert (found and (found.factors**2).tolist()) == (weights and pytest.approx(weights))


@pytest.mark.parametrize("figures", [0, 6])
def test_planted_fits_are_solved_with_no_false_claim(figures):
    fits = list(map(PlantedFit, range(10)))
    found = [ours(fit, as_function=True, figures=figures) for fit in fits]
    assert all(each.solved for each in found)
    peer = sum(scipy(fit, x_scale="jac", diff_step=1e-7).calls for fit in fits)
    assert figures or sum(each.calls for each in found) < 1.5 * peer


def test_a_design_partway_along_a_bent_valley_is_refuted():
    """The floor is found by linear regression of the logarithm, with the offset held."""
    x = np.linspace(7, 13, 40)
    y = 900 * (25 + x) ** -1.25 + 1e-5 * NOISE
    power, factor = np.polyfit(np.log(27 + x), np.log(y), 1, w=y)
    problem = of_function(lambda p: p[0] * (p[1] + x) ** p[2] - y, [np.exp(factor), 27, power])
    assert verdict_at(problem).verdict is Verdict.IMPROVABLE
    result = problem.solve()
    assert (result.status, result.strategy) == ("optimal", "least-squares")
    assert result.objective < 1e-10 * NOISE @ NOISE


@pytest.mark.parametrize(
    "misses",
    [
        lambda p: [p[0] ** 2 - 1, p[0] / 10, p[1]],
        lambda p: [p[0] * p[1] - 1, p[0] / 10, p[1] / 10],
        lambda p: [p[0] * p[1] + 1, 2.0, 0.0 * p[0]],
    ],
)
def test_a_saddle_is_refuted_though_the_gradient_is_zero(misses):
    assert verdict_at(of_function(misses, [0, 0])).verdict is Verdict.IMPROVABLE


def test_two_equal_decays_are_a_saddle_of_a_fit_to_two_different_ones():
    x = np.linspace(0, 5, 30)
    y = np.exp(-x / 2) + np.exp(-3 * x)
    result = of_function(lambda p: np.exp(-p[0] * x) + np.exp(-p[1] * x) - y, [1, 1]).solve()
    assert sorted(result.variables["p"]) == pytest.approx([0.5, 3])


@pytest.mark.parametrize("as_function", [False, True])
def test_a_peak_that_misses_every_reading_is_no_optimum(as_function):
    x = np.linspace(380, 420, 40)
    y = 150 * np.exp(-(((x - 400) / 6) ** 2)) + 20 + NOISE
    variables = {"p": {"start": [50, 1, 1, y.mean()], "min": 0, "max": [1e3, 1e3, 2, 1e3]}}
    deck = {"inputs": {"x": x}, "fit": {"p[0] * exp(-((x - p[1]) / p[2])^2) + p[3]": {"to": y}}}
    if as_function:
        deck = {"fit": {"model": {"to": y}}}
        deck["analysis"] = lambda p: {"model": p[0] * np.exp(-(((x - p[1]) / p[2]) ** 2)) + p[3]}
    assert verdict_at(harness.load({**deck, "variables": variables})).verdict is Verdict.PLATEAU


def test_a_decay_that_ends_before_the_first_reading_is_no_optimum():
    x = np.arange(1.0, 7)
    y = 200 * (1 - np.exp(-x / 2))
    problem = of_function(lambda p: p[0] * (1 - np.exp(-p[1] * x)) - y, [y.mean(), 25])
    assert verdict_at(problem).verdict is Verdict.IMPROVABLE
    assert problem.solve().variables["p"] == pytest.approx([200, 0.5])


def test_a_model_that_is_all_but_constant_is_no_optimum():
    """Its slope is that of the readings, but a million times too small, and no one step helps."""
    x = np.linspace(20, 120, 20)
    y = 0.02 * np.exp(900 / (x + 120))
    start = [y.mean() / np.exp(3e4 / (70 - 4e6)), 3e4, -4e6]
    problem = of_function(lambda p: p[0] * np.exp(p[1] / (x + p[2])) - y, start)
    assert verdict_at(problem).verdict in (Verdict.PLATEAU, Verdict.IMPROVABLE)


def test_an_optimum_at_which_the_jacobian_is_singular_is_one():
    """Freudenstein and Roth's local minimum (Moré, Garbow and Hillstrom 1981, problem 2)."""

    def misses(p):
        x, y = p
        return [-13 + x + ((5 - y) * y - 2) * y, -29 + x + ((y + 1) * y - 14) * y]

    result = of_function(misses, [12, -1]).solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(48.9842, abs=1e-3))
    assert result.undetermined == []


def test_residuals_that_nothing_changes_are_a_plateau():
    assert verdict_at(of_function(lambda _: [1.0, 2.0], [3])).verdict is Verdict.PLATEAU


@pytest.mark.parametrize("power", [2, 4])
def test_a_minimum_with_no_slope_is_no_plateau(power):
    assert verdict_at(of_function(lambda p: p**power + 1, [0])).verdict is Verdict.OPTIMAL


def test_the_verdict_s_calls_grow_only_as_the_variables():
    calls, matrix = [], np.random.default_rng(0).standard_normal((40, 20))
    best = np.linalg.lstsq(matrix, NOISE)[0]
    problem = of_function(lambda p: calls.append(p) or matrix @ p - NOISE, best)
    assert verdict_at(problem).verdict is Verdict.OPTIMAL
    assert len(calls) < 4 * 20


def test_a_noisy_code_is_fitted_within_its_stated_accuracy():
    x, y = np.linspace(0, 4, 40), 3 * np.exp(-np.linspace(0, 2, 40)) + 0.05 * NOISE
    jitter = np.random.default_rng(2)

    def misses(p):
        return p[0] * np.exp(-p[1] * x) - y

    exact = of_function(misses, [1, 1]).solve()
    noisy = of_function(lambda p: misses(p) + 1e-5 * jitter.standard_normal(40), [1, 1]).solve()
    assert (noisy.status, noisy.accuracy < 1e-2) == ("optimal", True)
    assert np.sum(misses(noisy.variables["p"]) ** 2) * (1 - noisy.accuracy) <= exact.objective


def test_a_step_into_designs_that_fail_is_taken_back():
    def misses(p):
        if p[0] < 0.9:
            raise ValueError("too small")
        return np.log(p[0]) * np.array([1.0, 2.0]) - [0.1, -0.05]

    result = of_function(misses, [50]).solve()
    assert (result.status, result.variables["p"]) == ("optimal", pytest.approx([1], rel=1e-4))
    assert result.failed_evaluations


@pytest.mark.parametrize("strategy", ["auto", "slsqp"])
def test_a_sum_of_squares_is_never_unbounded(strategy):
    deck = {"variables": {"x": {"start": 2, "min": 2}}, "minimize": "(1e3 - log(log(x)))^2"}
    assert harness.load({**deck, "strategy": strategy, "starts": 1}).solve().status == "feasible"
