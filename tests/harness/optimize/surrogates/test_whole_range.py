import numpy as np
import pytest
from scipy.stats import qmc

from harness.optimize.surrogates.kriging import Kernel, Kriging
from harness.optimize.surrogates.whole_range import GlobalSurrogate


def points(count, width, seed=0):
    return qmc.LatinHypercube(width, rng=seed).random(count)


def wavy(x):
    return np.column_stack([np.sin(4 * x[:, 0]) + x[:, 1] ** 2, -np.exp(x[:, 0] * x[:, 1])])


def test_a_power_law_is_met_from_a_few_calls():
    def beam(x):
        return (x[:, 2] ** 3 / (x[:, 0] ** 3 * x[:, 1]))[:, None]

    inputs, others = 1 + 9 * points(10, 3), 1 + 9 * points(50, 3, seed=1)
    found = GlobalSurrogate(inputs, beam(inputs)).predict(others)
    assert found == pytest.approx(beam(others), rel=1e-3)


def test_a_smooth_response_is_met_within_its_stated_deviation_among_idle_inputs():
    inputs, others = points(50, 5), points(200, 5, seed=1)
    surrogate = GlobalSurrogate(inputs, wavy(inputs))
    changes, deviations = surrogate.changes(others), surrogate.deviations(others)
    ends = np.sort([surrogate.responses(changes + k * deviations) for k in (-3, 3)], axis=0)
    assert ((ends[0] <= wavy(others)) & (wavy(others) <= ends[1])).mean() > 0.95
    assert abs(surrogate.predict(others) - wavy(others)).mean() < 0.01


def test_slopes_are_those_of_the_predictions():
    inputs, at = 0.5 + points(20, 2), np.array([0.9, 1.2])
    surrogate, steps = GlobalSurrogate(inputs, wavy(inputs)), 1e-3 * np.eye(2)
    differences = (surrogate.predict(at + steps) - surrogate.predict(at - steps)).T / 2e-3
    assert surrogate.slopes(at) == pytest.approx(differences, rel=1e-3)


def test_leaving_one_out_is_fitting_without_it():
    rows, kernel = points(12, 2) - 0.5, Kernel(np.array([0.4, 0.9]), 2.0, 1e-6)
    values = wavy(rows)
    without = [
        Kriging(np.delete(rows, at, 0), np.delete(values, at, 0), kernel).values(rows[[at]])[0]
        for at in range(12)
    ]
    assert Kriging(rows, values, kernel).left_out() == pytest.approx(np.array(without), abs=1e-8)


def test_the_slopes_of_the_misfit_are_its_differences():
    rows, logs = points(15, 2) - 0.5, np.log([0.4, 0.9, 2.0, 1e-3])

    def at(logs):
        return Kriging(rows, wavy(rows), Kernel.of_logs(logs))

    differences = [(at(logs + h).misfit - at(logs - h).misfit) / 2e-5 for h in 1e-5 * np.eye(4)]
    assert at(logs)._misfit_slopes() == pytest.approx(differences, rel=1e-5)


def test_noise_is_smoothed_and_shows_in_the_calls_left_out():
    inputs, others = points(80, 2), points(100, 2, seed=1)
    noisy = wavy(inputs) + np.random.default_rng(0).normal(0, 0.1, (80, 2))
    surrogate = GlobalSurrogate(inputs, noisy)
    assert (surrogate.predict(others) - wavy(others)).std() < 0.06
    assert 0.08 < (surrogate.left_out - noisy).std() < 0.14


def test_many_responses_constant_ones_and_missing_ones():
    inputs, others, rates = points(25, 2), points(9, 2, seed=1), np.linspace(-1, 1, 30)

    def many(x):
        return np.column_stack([np.outer(x[:, 0] ** 2, rates) + x[:, [1]], np.full(len(x), 7.0)])

    responses = many(inputs)
    responses[:3, 4] = np.nan
    assert GlobalSurrogate(inputs, responses).predict(others) == pytest.approx(
        many(others), abs=0.01
    )
