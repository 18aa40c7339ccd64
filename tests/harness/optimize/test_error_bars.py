"""The error bars of a noisy or rounded code's sensitivities, against closed forms."""

import zlib

import numpy as np
import pytest

import harness
from harness.optimize.driver import sharpening
from harness.reports import tables


def bars(noise=0.0, seed=0, figures=17, **span):
    """The least a + b with 4/a + 1/b <= s is 9/s, whose slope at s = 3 is -1."""

    def analysis(a, b):
        random = np.random.default_rng([seed, zlib.crc32(np.array([a, b]).tobytes())])
        values = np.array([a + b, 4 / a + 1 / b]) * (1 + noise * random.normal(size=2))
        mass, sag = (float(f"{value:.{figures}g}") for value in values)
        return {"mass": mass, "sag": sag}

    usual = {"start": 3, "min": 0.2, "max": 10}
    return {
        "analysis": analysis,
        "variables": {"a": usual, "b": usual | span},
        "minimize": "mass",
        "constraints": {"sag": {"max": 3}},
    }


@pytest.mark.parametrize(("noise", "widest"), [(1e-7, 0.002), (1e-5, 0.02), (1e-3, 0.15)])
def test_the_bar_covers_the_truth_and_is_of_use(noise, widest):
    for seed in range(3):
        [sag] = harness.load(bars(noise, seed)).solve("slsqp").constraints
        assert abs(sag.sensitivity + 1) <= sag.sensitivity_error <= widest


def test_a_limit_that_loud_noise_keeps_the_design_from_still_has_its_cost():
    [sag] = harness.load(bars(1e-2, 1)).solve("slsqp").constraints
    assert sag.state == "active" and sag.margin == pytest.approx(3 - sag.value)
    assert abs(sag.sensitivity + 1) <= sag.sensitivity_error < 1


def test_a_rounded_code_has_bars_on_its_limits_and_bounds():
    result = harness.load(bars(figures=5, min=2)).solve()
    # With b on its bound, the least mass is b + 4 / (s - 1/b).
    for limit, slope in [(result.constraints[0], -4 / 2.5**2), (result.bounds[1], 1 - 1 / 2.5**2)]:
        assert abs(limit.sensitivity - slope) <= limit.sensitivity_error <= 0.03
    assert all("±" in row[2] for row in tables.sensitivities(result).rows)


def test_only_a_noisy_code_pays_for_its_bars(monkeypatch):
    decks = bars(), bars(1e-3)
    quiet, noisy = (harness.load(deck).solve("slsqp") for deck in decks)
    monkeypatch.setattr(sharpening, "_SHARE", 0)
    without = [harness.load(deck).solve("slsqp").evaluations for deck in decks]
    assert [quiet.evaluations, noisy.evaluations - 4] == without
    assert quiet.constraints[0].sensitivity_error is None


@pytest.mark.parametrize(
    ("slope", "error", "text"),
    [
        (-1.06234, 0.052, "-1.06 ± 0.06"),
        (123.456, 11.0, "+123 ± 12"),
        (123.456, 31.0, "+120 ± 40"),
        (0.004, 0.3, "0 ± 0.4"),
        (-2.0, None, "-2"),
    ],
)
def test_only_the_figures_that_hold_are_printed(slope, error, text):
    assert tables._change(slope, error) == text
