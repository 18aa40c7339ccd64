"""The estimate of a black box's noise, against noise of a known size."""

import numpy as np
import pytest

from harness.optimize.evaluation.noise import estimate_noise


def estimate(function, x=1.0):
    calls, x = [], np.array([x])

    def batch(designs):
        calls.extend(designs)
        return function(designs)

    bounds = np.full(1, -np.inf), np.full(1, np.inf)
    return estimate_noise(batch, x, function(x[None])[0], abs(x), bounds), len(calls)


def test_a_smooth_code_is_quiet_after_four_calls():
    found, calls = estimate(np.exp)
    assert (found.deviation.tolist(), found.smooth_share, calls) == ([0], 1, 4)


@pytest.mark.parametrize("deviation", [1e-11, 1e-7, 1e-3])
def test_it_finds_the_noise_that_was_added(deviation):
    generator = np.random.default_rng(0)
    found, _ = estimate(lambda x: x**2 + deviation * generator.normal(size=(len(x), 300)))
    assert np.sqrt(np.mean(found.deviation**2)) == pytest.approx(deviation, rel=0.3)


@pytest.mark.parametrize("digits", [4, 7, 11])
def test_rounding_for_print_has_the_deviation_of_a_uniform_error(digits):
    found, _ = estimate(lambda x: np.round(np.exp(x), digits - 1))
    assert found.deviation[0] == pytest.approx(10.0 ** (1 - digits) / np.sqrt(12), rel=0.6)


def test_a_sharp_bend_is_no_noise_but_shortens_the_steps():
    found, _ = estimate(lambda x: np.exp(np.sin(x - 300)), x=300.0)
    assert found.deviation[0] < 1e-9
    assert found.smooth_share < 0.1


def test_a_jump_is_no_noise():
    found, _ = estimate(lambda x: np.exp(x) + 5 * (x > 1))
    assert found.deviation.tolist() == [0]
