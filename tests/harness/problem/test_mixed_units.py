"""Inch and metric decks give the right value, or are refused with both readings."""

import math

import pint
import pytest
from pytest import approx
from unit_models import Chip, Oscillator, designing, notes, optimum, radiator, refusal

import harness
from harness.core.units.systems import THERMAL

PLATE = "plate: 400 K, 310 K, 500 K"
POWER = "power: 10 W, 1 W, 1 kW"
SHAFT = (16 * 200e3 / (math.pi * 40)) ** (1 / 3)


def shaft(shear, limit):
    inputs = {"torque": "200 N*m", "allowed": "40 MPa"}
    limits = {"shear": {"max": limit}}
    return designing("metric", "d", "d: 50 mm, 1 mm, 500 mm", inputs, {"shear": shear}, limits)


@pytest.mark.parametrize("factor", ["1000 * 16 / pi", "16000 / pi", "5093", "16 * 10^3 / pi"])
def test_a_hand_factor_beside_a_limit_with_a_unit(factor):
    shear = f"{factor} * torque / d^3"
    words = refusal(shaft(shear, "40 MPa"))
    assert "40 if that makes it MPa" in words
    assert "0.04 if it is still in N·m/mm³" in words
    for limit in (40, "allowed"):
        assert optimum(shaft(shear, limit)) == approx(SHAFT, rel=1e-5)


def test_a_factor_is_advised_only_where_it_mends_the_answer():
    shear = "16 * torque / (pi * d^3)"
    result = harness.load(shaft(shear, "40 MPa")).solve()
    assert result.objective == approx(SHAFT)
    assert not any("factor" in warning for warning in result.warnings)
    assert "factor 1000" in notes(shaft(shear, 40))
    assert "factor 1000" in refusal(shaft(shear, "allowed"))


@pytest.mark.parametrize(("system", "shifted"), [("metric", "26.85 °C"), ("inch", "80.33 °F")])
@pytest.mark.parametrize(
    "goal", ["100 / (plate^4 - sink^4)", "exp(-6000 / sink) * plate", "1 - sink / plate"]
)
def test_kelvin_is_not_shifted_and_then_multiplied(system, shifted, goal):
    words = refusal(designing(system, goal, PLATE, {"sink": "300 K"}))
    assert "depends on the zero of the scale" in words
    assert "units: si" in words
    words = refusal(designing(system, "area", PLATE, {"sink": "300 K"}, analysis=radiator))
    assert f"give the analysis {shifted} for 300 K" in words


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("2 * (plate - sink)", 20),
        ("(plate + sink) / 2", 305 - 273.15),
        ("(plate + 273.15)^4 - (sink + 273.15)^4", 310**4 - 300**4),
    ],
)
def test_kelvin_is_shifted_where_that_does_no_harm(goal, expected):
    result = harness.load(designing("metric", goal, PLATE, {"sink": "300 K"})).solve()
    assert result.objective == approx(expected)


def test_celsius_where_only_an_absolute_temperature_makes_sense():
    def deck(goal):
        return designing("metric", goal, "hot: 90 °C, 30 °C, 200 °C", {"cold": "20 °C"})

    assert "Radiation needs an absolute one" in refusal(deck("hot^4 - cold^4"))
    assert "add 273.15 to each" in notes(deck("1 - cold / hot"))
    assert notes(deck("(cold - 10) / (hot - 10)")) == ""


@pytest.mark.parametrize("system", [None, "metric", "inch"])
@pytest.mark.parametrize(
    ("limited", "limit", "watts"),
    [
        *[
            (name, limit, 20)
            for name in ("rise", "warming")
            for limit in ("40 °C", "72 °F", "40 K")
        ],
        *[("junction", limit, 30) for limit in ("85 °C", "185 °F", "358.15 K")],
    ],
)
def test_levels_and_differences(system, limited, limit, watts):
    deck = designing(system, "-power", POWER, limits={limited: {"max": limit}}, analysis=Chip)
    horsepower = 550 * 0.3048 * 4.4482216152605
    assert optimum(deck) == approx(watts / horsepower if system == "inch" else watts)


def test_a_value_that_may_be_a_difference():
    def bar(name, value):
        return designing("inch", f"L * {name}", "L: 2, 1, 3", {name: value})

    assert "122 °F as a temperature, but 90 °F" in refusal(bar("heating", "50 °C"))
    assert optimum(bar("heating", "50 delta_degC")) == optimum(bar("dT", "50 K")) == approx(90)


def test_radians_against_a_rate_per_second():
    def deck(limit):
        limits = {"omega": {"min": limit}}
        return designing(None, "-mass", "mass: 2, 0.01, 1000", limits=limits, analysis=Oscillator)

    assert "100 1/s if that counts radians, but 15.9155 1/s" in refusal(deck("100 rad/s"))
    assert "62.8319 1/s if that counts radians, but 10 1/s" in refusal(deck("10 Hz"))
    assert optimum(deck("100 1/s")) == approx(1)


def test_radians_are_not_turned_into_rpm_for_a_formula_of_physics():
    deck = designing("metric", "w^2 * r", "r: 2, 1, 3", {"w": "100 rad/s"})
    assert "into 954.93 rpm" in refusal(deck)


@pytest.mark.parametrize("system", ["inch", "metric", "si"])
@pytest.mark.parametrize(
    ("value", "words"),
    [("30 mpsi", "0.001 psi, but it may mean 1e6 psi"), ("9 psig", "gauge")],
)
def test_units_that_nobody_means_as_pint_reads_them(system, value, words):
    assert words in refusal({"units": system, "inputs": {"x": value}})


def test_a_ton_is_clear_only_among_inch_units():
    assert harness.load({"units": "inch", "inputs": {"x": "2 ton"}}).analyze()["x"] == approx(4000)
    for system in ("metric", "si"):
        assert "short_ton or tonne" in refusal({"units": system, "inputs": {"x": "2 ton"}})


@pytest.mark.parametrize("system", ["inch", "si"])
@pytest.mark.parametrize("limits", [{"T": {"max": "top - safety"}}, {"top - T": {"min": "T_low"}}])
def test_a_level_is_not_limited_by_a_difference(system, limits):
    inputs = {"top": "85 °C", "safety": "10 °C", "T_low": "10 °C"}
    deck = designing(system, "-T", "T: 50 °C, 20 °C, 99 °C", inputs, None, limits)
    assert "sets a temperature against a difference" in refusal(deck)
    inputs |= {"safety": "10 delta_degC", "T_low": "10 delta_degC"}
    assert optimum(deck) == approx(167 if system == "inch" else 348.15)


def test_thermal_and_fluid_units_convert_both_ways():
    registry = pint.UnitRegistry()
    for inch, metric in THERMAL.items():
        for system, typed, wanted in [("inch", metric, inch), ("metric", inch, metric)]:
            found = harness.load({"units": system, "inputs": {"x": f"3 {typed}"}}).analyze()["x"]
            assert found == approx(registry.Quantity(3, typed).to(wanted).magnitude), typed


@pytest.mark.parametrize(("system", "expected"), [("metric", 80), ("inch", 80 / 25.4)])
def test_conduction_with_thermal_units(system, expected):
    inputs = {"k": "0.04 W/(m*K)", "area": "1 m^2", "inside": "20 °C", "outside": "0 °C"}

    def wall(limit):
        limits = {"k * area * (inside - outside) / t": {"max": limit}}
        return designing(system, "t", "t: 30 mm, 5 mm, 300 mm", inputs, None, limits)

    assert optimum(wall("10 W")) == approx(expected)
    assert "expressions convert no units" in refusal(wall(10))
