"""The surrogates, against functions that they should reproduce."""

import numpy as np
import pytest

from harness.optimize.surrogates.coordinates import Coordinates
from harness.optimize.surrogates.surrogate import Surrogate

CENTER = np.array([2.0, 5.0, 0.5])


def fitted(function, count, positive=True, spread=0.2, seed=0):
    inputs = CENTER * np.exp(spread * np.random.default_rng(seed).normal(size=(count, 3)))
    coordinates = Coordinates(CENTER, CENTER, np.full(3, 0.0 if positive else -np.inf))
    at_center, responses = np.atleast_1d(function(*CENTER)), np.c_[function(*inputs.T)]
    return Surrogate.fitted(coordinates, at_center, inputs, responses, np.ones(1, bool))


def predicted(surrogate, *x):
    return surrogate.responses(surrogate.changes(np.array([x], float))).item()


@pytest.mark.parametrize(
    ("function", "count", "positive"),
    [
        (lambda a, b, c: 3 * a**2 * b**-1.5 * c**0.3, 5, True),
        (lambda a, b, c: 3 * a - b + 7 * c, 5, True),
        (lambda a, b, c: 1 / a + 4 / b - 1 / c, 6, True),
        (lambda a, b, c: (a - 1) ** 2 + a * b - 3 * c**2 - 12, 14, False),
    ],
)
def test_a_power_law_a_sum_and_a_quadratic_are_recognized(function, count, positive):
    surrogate = fitted(function, count, positive)
    assert predicted(surrogate, 3, 4, 0.8) == pytest.approx(function(3, 4, 0.8), rel=1e-3)


def wavy(a, b, c):
    return np.sin(a) * np.exp(c) + np.sqrt(b + a)


@pytest.mark.parametrize("positive", [True, False])
def test_slopes_are_the_models_own_derivatives(positive):
    surrogate, x = fitted(wavy, 12, positive), np.array([2.3, 4.1, 0.6])
    differences = [
        (predicted(surrogate, *(x + step)) - predicted(surrogate, *(x - step))) / 2e-6
        for step in 1e-6 * np.eye(3)
    ]
    assert surrogate.slopes(x)[0] == pytest.approx(differences, rel=1e-6)


def test_errors_are_about_as_large_as_the_models_say():
    ratios = []
    for seed in range(30):
        surrogate = fitted(wavy, 9, positive=False, seed=seed)
        x = CENTER * np.exp(0.2 * np.random.default_rng(100 + seed).normal(size=3))
        ratios.append(
            abs(predicted(surrogate, *x) - wavy(*x)) / surrogate.deviations(x[None]).item()
        )
    # The median of a normal error is 0.67 of its deviation.
    assert 0.2 < np.median(ratios) < 2


def test_noise_is_told_from_curvature():
    generator = np.random.default_rng(1)

    def noisy(a, b, c):
        return a * b + c**2 + 1e-3 * generator.normal(size=np.shape(a))

    surrogate = fitted(noisy, 60, positive=False, spread=0.02)
    assert surrogate.noise.item() == pytest.approx(1e-3, rel=0.5)
    assert surrogate.slopes(CENTER)[0] == pytest.approx([5, 2, 1], rel=0.05)
