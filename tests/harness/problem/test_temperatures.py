"""A value in °C is a level where its use shows it. Where that leaves doubt, the deck is refused."""

import math

import pytest
from pytest import approx
from unit_models import Chip, designing, notes, optimum, refusal

import harness
from harness import Analysis, Input, response

BAR = {"alpha": "12e-6 1/K", "length": "1 m"}
HEAT = {"power": "10 W", "resistance": "2 K/W"}
AIR = {"p": "1 bar", "R": "287 J/(kg*K)", "cp": "1005 J/(kg*K)", "r": 3}


def deck(formula, inputs, limit=None, system="si"):
    limits = {"y": limit} if limit else {}
    return {"units": system, "inputs": inputs, "define": {"y": formula}, "constraints": limits}


def value(*parts, **keys):
    return harness.load(deck(*parts, **keys)).analyze()["y"]


def gives_both(words):
    return "as a temperature" in words and "as a difference" in words


@pytest.mark.parametrize("name", ["temperature_variation", "temperature", "T", "T_var", "wall"])
@pytest.mark.parametrize(
    ("system", "typed", "level", "step"),
    [("si", "C", 313.15, 40), ("inch", "C", 104, 72), ("metric", "F", 40 / 9, 200 / 9)],
)
def test_a_name_does_not_make_a_level(name, system, typed, level, step):
    words = refusal(deck(f"3 * {name}", {name: f"40 °{typed}"}, system=system))
    assert gives_both(words)
    for prefix, expected in [("level_", level), ("delta_", step)]:
        assert f"{prefix}deg{typed}" in words
        inputs = {name: f"40 {prefix}deg{typed}"}
        assert value(f"3 * {name}", inputs, system=system) == approx(3 * expected)


@pytest.mark.parametrize(
    ("formula", "inputs", "limit", "asked"),
    [
        ("air + T_var", {}, {"max": "50 level_degC"}, "T_var"),
        ("(air + T_var)^4 - air^4", {}, None, "T_var"),
        ("(T_max - T_var)^4", {}, None, "T_var"),
        ("power / (T_max - T_var - air)", HEAT, None, "T_var"),
        ("T_var / T_max", {}, None, "T_var"),
        ("exp(-0.03 * air)", {}, None, "air"),
        ("cp * air", AIR, None, "air"),
        ("R * T_var", AIR, None, "T_var"),
        ("0.59 * r^0.25 * air", AIR, None, "air"),
        ("power * resistance", HEAT, {"max": "T_max"}, "T_max"),
        ("T_var - power * resistance", HEAT, {"min": 0}, "T_var"),
    ],
)
def test_uses_that_a_difference_has_too(formula, inputs, limit, asked):
    inputs = inputs | {"air": "20 °C", "T_max": "90 °C", "T_var": "10 °C"}
    words = refusal(deck(formula, inputs, limit))
    assert gives_both(words)
    assert f"{asked} = " in words


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("alpha * length * (plate - air)", 12e-6 * 60),
        ("plate^4 - air^4", 353.15**4 - 293.15**4),
        ("air / (plate - air)", 293.15 / 60),
        ("(plate - air) * 2 / (plate + air)", 60 / 323.15),
        ("1 - air / T", 1 - 293.15 / 323.15),
        ("exp(-6000 / plate)", math.exp(-6000 / 353.15)),
        ("p / (R * T)", 1e5 / (287 * 323.15)),
        ("p / air / 287", 1e5 / (287 * 293.15)),
        ("sqrt(1.4 * R * air)", math.sqrt(1.4 * 287 * 293.15)),
        ("(T / 273.15)^1.5", (323.15 / 273.15) ** 1.5),
        ("cp * air * (r^(2/7) - 1) / 0.8", 1005 * 293.15 * (3 ** (2 / 7) - 1) / 0.8),
        ("air + power * resistance", 313.15),
        ("max(plate, known) * 2", 706.3),
    ],
)
def test_uses_that_show_a_level(formula, expected):
    levels = {"air": "20 °C", "plate": "80 °C", "T": "122 °F", "known": "300 K"}
    sound = deck(formula, BAR | HEAT | AIR | levels)
    assert harness.load(sound).analyze()["y"] == approx(expected)
    assert notes(sound) == ""


def test_a_limit_on_a_product_is_no_level_by_its_name():
    def heated(limit):
        limits, define = {"temperature": {"max": limit}}, {"temperature": "power * resistance"}
        inputs = {"resistance": "2 K/W"}
        return designing("si", "-power", "power: 150 W, 1 W, 1 kW", inputs, define, limits)

    assert gives_both(refusal(heated("40 °C")))
    assert optimum(heated("40 level_degC")) == approx(313.15 / 2)
    assert optimum(heated("40 delta_degC")) == approx(20)


@pytest.mark.parametrize("limit", ["15 K", "15 delta_degC"])
def test_a_value_that_is_limited_as_a_difference(limit):
    limited = {"units": "si", "inputs": {"x": "10 °C"}, "constraints": {"x": {"max": limit}}}
    assert gives_both(refusal(limited))


def test_a_difference_is_not_stated_to_be_a_level():
    limits = {"warming": {"max": "40 level_degC"}}
    chip = {"units": "si", "analysis": Chip, "inputs": {"power": "1 W"}, "constraints": limits}
    assert "Write delta_degC" in refusal(chip)


def test_a_column_is_read_as_an_input_is(write_deck):
    def grown(unit):
        table = write_deck(f"temperature_variation [{unit}]\n10\n40\n", "cases.csv")
        formula = "max(alpha * length * cases.temperature_variation)"
        return deck(formula, BAR) | {"tables": {"cases": str(table)}}

    assert gives_both(refusal(grown("°C")))
    assert harness.load(grown("delta_degC")).analyze()["y"] == approx(12e-6 * 40)
    assert harness.load(grown("level_degC")).analyze()["y"] == approx(12e-6 * 313.15)


@pytest.mark.parametrize("system", ["si", "inch"])
def test_what_a_function_does_with_a_temperature_cannot_be_seen(system):
    def echo(**inputs):
        return {"out": 30.0}

    def given(name, limits=None):
        keys = {"inputs": {name: "40 °C"}, "constraints": limits or {}}
        return {"units": system, "analysis": echo, **keys}

    assert gives_both(refusal(given("temperature_variation")))
    assert "was taken as the temperature" in notes(given("heating"))
    assert notes(given("air_temperature")) == ""
    if system == "si":
        assert gives_both(refusal(given("T_max", {"out": {"max": "T_max"}})))


def test_a_class_that_declares_kelvin_does_not_make_a_level_by_a_name():
    class Bar(Analysis):
        temperature_variation = Input("K", "Temperature variation.")

        @response("")
        def strain(self):
            """Free."""
            return 12e-6 * self.temperature_variation

    def bar(typed):
        return {"analysis": Bar, "inputs": {"temperature_variation": typed}}

    assert gives_both(refusal(bar("40 °C")))
    assert harness.load(bar("72 delta_degF")).analyze()["strain"] == approx(12e-6 * 40)


@pytest.mark.parametrize(
    "formula", ["cold / (hot - cold)", "exp(-6000 / hot)", "1 / (287 * hot)", "cold * 3^0.286"]
)
def test_celsius_where_kelvin_is_needed_is_a_warning_in_a_metric_deck(formula):
    inputs = {"hot": "50 °C", "cold": "5 °C"}
    assert "Add 273.15 where" in notes(deck(formula, inputs, system="metric"))
    mended = formula.replace("hot", "(hot + 273.15)").replace("cold", "(cold + 273.15)")
    assert notes(deck(mended, inputs, system="metric")) == ""
