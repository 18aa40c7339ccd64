"""A black box on each side of the thresholds that tell noise, bends and wrong slopes apart."""

import math

import numpy as np
import pytest
from posing import as_function, deck, model_at

from harness.optimize.evaluation.noise import estimate_noise


def estimate(function):
    """The noise at x = 1, and the number of calls that it took."""
    calls, x = [], np.ones(1)

    def batch(designs):
        calls.extend(designs)
        return function(designs)

    bounds = np.full(1, -np.inf), np.full(1, np.inf)
    return estimate_noise(batch, x, function(x[None])[0], x, bounds), len(calls)


def noisy(function, deviation):
    """Many responses, so that their median does not depend on luck."""
    generator = np.random.default_rng(0)
    return lambda x: function(x) + deviation * generator.normal(size=(len(x), 50))


@pytest.mark.parametrize(("added", "expected"), [(1e-14, 0), (2e-12, 2e-12)])
def test_a_thousand_roundings_are_no_noise(added, expected):
    found, _ = estimate(noisy(lambda x: x, added))
    assert np.median(found.deviation) == pytest.approx(expected, rel=0.4, abs=0)


@pytest.mark.parametrize(("added", "expected"), [(1e-3, 1e-3), (0.1, 0)])
def test_scatter_that_rivals_the_response_is_no_noise(added, expected):
    found, _ = estimate(noisy(np.ones_like, added))
    assert np.median(found.deviation) == pytest.approx(expected, rel=0.4)


@pytest.mark.parametrize(("added", "expected"), [(1e-3, 1e-3), (0.05, 0)])
def test_a_response_of_zero_is_as_large_as_its_change_over_about_a_length(added, expected):
    found, _ = estimate(noisy(lambda x: x - 1, added))
    assert np.median(found.deviation) == pytest.approx(expected, rel=0.4)


def test_a_fine_sawtooth_such_as_remeshing_leaves_is_noise():
    found, _ = estimate(lambda x: x + 1e-6 * (((x - 1) * 10_700 + 0.3) % 1))
    uniform = 1e-6 / math.sqrt(12)
    assert uniform / 5 < found.deviation.item() < uniform * 5


def test_plain_noise_is_measured_on_one_further_line():
    # Four calls on the first line, eight on the longer one, one far off, and eight to spare.
    assert estimate(noisy(np.exp, 1e-9))[1] <= 21


def test_a_last_digit_that_the_first_line_does_not_change_is_found():
    found, _ = estimate(lambda x: np.round(np.exp(x), 2))
    assert found.deviation.item() == pytest.approx(0.01 / math.sqrt(12), rel=0.6)


def test_a_mild_bend_under_noise_shortens_no_step():
    found, _ = estimate(noisy(lambda x: np.exp(3 * x), 1e-10))
    assert found.smooth_share == 1
    assert np.median(found.deviation) == pytest.approx(1e-10, rel=0.4)


def test_a_bend_at_every_scale_is_followed_only_while_differences_keep_some_digits():
    found, _ = estimate(lambda x: abs(x - 1) ** 1.2)
    # A difference takes 6e-7 of this share, and a float resolves 2e-16.
    assert 1e-5 < found.smooth_share < 1e-3


def test_noise_above_the_last_printed_digit_is_not_taken_for_rounding():
    code = noisy(np.exp, 1e-6)
    found, _ = estimate(lambda x: np.round(code(x), 7))
    assert np.median(found.deviation) == pytest.approx(1e-6, rel=0.4)


@pytest.mark.parametrize(("value", "doubted"), [(math.pi, False), (3.14, True)])
def test_only_a_constant_of_few_figures_may_hide_a_slope_and_costs_more_calls(value, doubted):
    assert (estimate(lambda x: np.full(x.shape, value))[1] > 4) is doubted


def test_a_bend_that_would_blur_the_verdict_is_told_from_noise():
    # A cubic misses it by about 1e-8 of its size on the first line.
    model = model_at(as_function(deck("exp(400*(x - 1))", x=1)))
    assert model.linearization.noise_estimate.relative < 1e-10


def test_a_bend_too_slight_to_blur_the_verdict_costs_no_further_line():
    # A cubic misses it by about 1e-10. The design, four calls along a line, and two for the slope.
    calls = []
    model_at(as_function(deck("exp(100*(x - 1))", x=1), calls))
    assert len(calls) <= 7


@pytest.mark.parametrize(("error", "source"), [(1e-4, "given"), (1e-2, "given and differences")])
def test_a_given_slope_must_be_right_to_three_figures(error, source):
    def analysis(x):
        return {"f": 1 + 3 * x, "gradients": {"f": {"x": 3 * (1 + error)}}}

    model = model_at(deck("f", x=1) | {"analysis": analysis, "gradients": "given"})
    assert model.nlp.derivatives.source == source
