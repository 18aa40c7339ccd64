"""SI decks: right values from any units, and the checks of their formulas."""

import math
import random
import sys

import pint
import pytest
import yaml
from pytest import approx
from unit_models import Chip, Oscillator, chip, designing, notes, optimum, radiator, refusal

import harness
from harness.deck.functions import FUNCTIONS, Function

DIAMETER = "d: 50 mm, 1 mm, 500 mm"
MASS = "mass: 1 kg, 1 g, 1000 kg"
POWER = "power: 10 W, 1 W, 1 kW"
PLATE = "plate: 400 K, 310 K, 500 K"
SHEAR = {"shear": "16 * torque / (pi * d^3)"}
RADIATOR_AREA = 100 / (5.67e-8 * (500**4 - 300**4))


def si(*parts, **keys):
    return designing("si", *parts, **keys)


def test_a_shaft_needs_no_factor():
    deck = si("d", DIAMETER, {"torque": "200 N*m"}, SHEAR, {"shear": {"max": "40 MPa"}})
    assert optimum(deck) == approx((16 * 200 / (math.pi * 40e6)) ** (1 / 3))


@pytest.mark.parametrize("sink", ["300 K", "26.85 °C", "80.33 °F", "540 °R", 300])
def test_radiation_gets_kelvin(sink):
    area = {"area": "100 / (5.67e-8 * (plate^4 - sink^4))"}
    assert optimum(si("area", PLATE, {"sink": sink}, area)) == approx(RADIATOR_AREA)
    assert optimum(si("area", PLATE, {"sink": sink}, analysis=radiator)) == approx(RADIATOR_AREA)


def test_a_reaction_gets_kelvin():
    rate = {"rate": "1e6 * exp(-50000 / (8.314 * T))"}
    deck = si("T", "T: 400 K, 300 K, 600 K", None, rate, {"rate": {"min": 1}})
    assert optimum(deck) == approx(50000 / (8.314 * math.log(1e6)))


def test_a_gas_is_compressed_from_a_level_to_a_level():
    define, limits = {"discharge": "suction * ratio^(2/7)"}, {"discharge": {"max": "150 °C"}}
    deck = si("-ratio", "ratio: 2, 1, 10", {"suction": "20 °C"}, define, limits)
    assert optimum(deck) == approx((423.15 / 293.15) ** 3.5)


def test_a_program_gets_si(write_deck):
    code = "import json, sys\nprint(json.dumps({'echo': json.load(sys.stdin)['flow']}))"
    command = {"command": [sys.executable, str(write_deck(code, "echo.py"))]}
    deck = {"units": "si", "analysis": command, "inputs": {"flow": "90 L/min"}}
    assert harness.load(deck).analyze()["echo"] == approx(1.5e-3)


@pytest.mark.parametrize(
    ("limited", "limit", "watts"),
    [
        *[("junction", limit, 30) for limit in ("85 °C", "185 °F", "358.15 K", 358.15)],
        *[(name, limit, 20) for name in ("rise", "warming") for limit in ("40 °C", "72 °F", 40)],
        ("junction - air", "72 °F", 20),
    ],
)
def test_levels_and_differences_of_a_class(limited, limit, watts):
    deck = si("-power", POWER, limits={limited: {"max": limit}}, analysis=Chip)
    assert optimum(deck) == approx(watts)


@pytest.mark.parametrize(
    ("keys", "limited"),
    [
        ({"analysis": Chip}, "heating"),
        ({"analysis": chip, "inputs": {"air": "25 °C", "resistance": "2 K/W"}}, "out"),
        ({"inputs": {"resistance": "2 K/W"}}, "power * resistance"),
    ],
)
def test_a_limit_that_may_be_a_level_or_a_difference_is_refused(keys, limited):
    words = refusal(si("-power", POWER, limits={limited: {"max": "104 °F"}}, **keys))
    assert "as a temperature" in words
    assert "as a difference" in words


def test_a_value_in_celsius_that_is_only_multiplied():
    def bar(name, value):
        inputs = {"alpha": "12e-6 /°C", name: value}
        return si("-d", DIAMETER, inputs, None, {f"alpha * d * {name}": {"max": "0.06 mm"}})

    assert "323.15 K as a temperature, but 50 K" in refusal(bar("heating", "50 °C"))
    for name, value in [("heating", "50 K"), ("heating", "90 Δ°F"), ("Tlm", "50 °C")]:
        assert optimum(bar(name, value)) == approx(0.1)


@pytest.mark.parametrize(
    ("rate", "limit", "omega"),
    [
        ("sqrt(k / mass)", "100 rad/s", 100),
        ("sqrt(k / mass)", "3000 rpm", 100 * math.pi),
        ("sqrt(k / mass)", "1.2 * speed", 120 * math.pi),
        ("sqrt(k / mass)", "2 * pi * mains", 100 * math.pi),
        ("sqrt(k / mass) / (2 * pi)", "10 Hz", 20 * math.pi),
        ("sqrt(k / mass) / 2 / pi", "mains", 100 * math.pi),
        ("sqrt(k / mass) / (2 * pi)", "speed / (2 * pi)", 100 * math.pi),
    ],
)
def test_natural_frequencies(rate, limit, omega):
    inputs = {"k": "10 N/mm", "speed": "3000 rpm", "mains": "50 Hz"}
    deck = si("-mass", MASS, inputs, {"rate": rate}, {"rate": {"min": limit}})
    assert optimum(deck) == approx(1e4 / omega**2)


def test_an_angular_frequency_that_a_class_declares_per_second():
    deck = si("-mass", MASS, limits={"omega": {"min": "100 rad/s"}}, analysis=Oscillator)
    assert optimum(deck) == approx(1)


@pytest.mark.parametrize(
    ("rate", "limit"),
    [
        ("sqrt(k / mass)", "10 Hz"),
        ("sqrt(k / mass)", "mains"),
        ("sqrt(k / mass) / (2 * pi)", "3000 rpm"),
        ("sqrt(k / mass) / (2 * pi)", "1.2 * speed"),
        ("30 / pi * sqrt(k / mass)", "3000 rpm"),
        ("speed - mains", 0),
        ("mains / speed", 1),
    ],
)
def test_radians_against_turns_are_refused(rate, limit):
    inputs = {"k": "10 N/mm", "speed": "3000 rpm", "mains": "50 Hz"}
    words = refusal(si("-mass", MASS, inputs, {"rate": rate}, {"rate": {"min": limit}}))
    assert "counts radians" in words
    assert "counts turns" in words


VALUES = {
    **{"load": "2 kN", "width": "30 mm", "allowed": "100 MPa", "angle": "20 deg", "T": "60 °C"},
    **{"speed": "1450 rpm", "power": "5 kW", "torque": "30 N*m", "lead": "5 mm/rev", "price": 3},
    **{"displacement": "20 cm^3", "velocity": "2 m/s"},
}


def formula(text, limit=None):
    limits = {"y": {"max": limit}} if limit else {}
    return {"units": "si", "inputs": VALUES, "define": {"y": text}, "constraints": limits}


@pytest.mark.parametrize(
    ("text", "limit", "words"),
    [
        ("load + width", None, "'load + width' adds a force (N) to a length (m)"),
        ("max(load, width)", None, "compares a force (N) with a length (m)"),
        ("load / width^2", "3 mm", "a stress or pressure (Pa), but its limit 3 mm is a length"),
        ("load / width", "allowed", "but is limited by 'allowed', which is a stress"),
        ("exp(width)", None, "gives exp() a length"),
        ("price^width", None, "a length (m) as an exponent"),
        ("cos(radians(angle))", None, "in radians already"),
        ("angle", 25, "Write 25 deg or 25 rad"),
        ("pi * width * speed", None, "as if that counted turns"),
        ("power / (2 * pi * speed)", None, "as if that counted turns"),
        ("2 * pi * speed * torque / 60", None, "as if that counted turns"),
    ],
)
def test_what_makes_no_sense_is_refused(text, limit, words):
    assert words in refusal(formula(text, limit))


@pytest.mark.parametrize(
    ("text", "limit", "words"),
    [
        ("2 * load + 3 * width", None, "unless a bare number there has a dimension"),
        ("16 * torque / width^3", "3 mm", "unless a bare number there has a dimension"),
        ("1000 * torque / width", None, "has the number 1000"),
        ("9550 * power / speed", None, "has the number 9550"),
        ("T + 273.15", None, "has the number 273.15"),
        ("1 + 0.004 * (T - 20)", None, "the bare 20 was taken as 20 K"),
        ("1e6 / speed", "100 h", "write speed / (2 * pi)"),
        ("displacement * speed", "30 L/min", "write speed / (2 * pi)"),
        ("velocity / (pi * width)", "speed", "If it counts turns, multiply it by 2 * pi"),
        ("velocity / width", "900 rpm", "94.2478 if 'y' counts radians, but 15 if"),
        ("load / width^2", 200, "was taken as 200 Pa"),
        ("T", 85, "was taken as 85 K"),
    ],
)
def test_what_a_bare_number_may_excuse_is_a_warning(text, limit, words):
    assert words in notes(formula(text, limit))


@pytest.mark.parametrize(
    ("text", "limit", "expected"),
    [
        ("load / 9.81", "500 kg", 2000 / 9.81),
        ("price * width + 0.01 * load", None, 20.09),
        ("width + 0.002", "2 in", 0.032),
        ("power / speed", "50 N*m", 5000 / (1450 * math.pi / 30)),
        ("speed * width / 2", "10 m/s", 1450 * math.pi * 0.03 / 60),
        ("speed * lead", "1 m/s", 1450 * 0.005 / 60),
        ("2 * pi * power / speed", "1 kJ", 5000 * 60 / 1450),
        ("load * tan(angle)", "1 kip", 2000 * math.tan(math.pi / 9)),
        ("log(load) - log(allowed * width^2)", None, math.log(2000 / 9e4)),
    ],
)
def test_sound_formulas_pass_without_a_word(text, limit, expected):
    assert harness.load(formula(text, limit)).analyze()["y"] == approx(expected)
    assert notes(formula(text, limit)) == ""


def test_an_operation_without_a_rule_has_an_unknown_dimension(monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "first", Function(lambda first, _: first, 2, 2))
    for system, expected in [("si", 0.06), ("metric", 60)]:
        deck = formula("first(width, load) + width", "1 m") | {"units": system}
        deck["inputs"] = {"width": "30 mm", "load": "2 kN"}
        assert harness.load(deck).analyze()["y"] == approx(expected)


def test_whole_millimetres_are_not_taken_for_whole_metres():
    entry = {"min": "1 mm", "max": "9 mm", "integer": True}
    assert "whole in m, and not in mm" in refusal({"units": "si", "variables": {"t": entry}})


GEARS = {
    "spur": {"torque": "60 N*m", "pinion.speed": "1450 rpm", "module": "3 mm"}
    | {"pinion.teeth": 24, "gear.teeth": 72, "pinion.face_width": "1 in"}
    | {"gear.face_width": "1 in", "ambient_temperature": "50 °C"},
    "cylindrical": {"power": "30 kW", "pinion.speed": "1450 rpm", "module": "3 mm"}
    | {"pinion.teeth": 21, "gear.teeth": 58, "helix_angle": "15 deg", "face_width": "45 mm"}
    | {"design_hours": "20000 h"},
}


@pytest.mark.parametrize("analysis", GEARS)
def test_a_gear_analysis_gives_the_same_in_si(analysis, copes, write_deck, registry):
    deck = {"analysis": analysis, "inputs": GEARS[analysis]}
    inch, in_si = (
        copes("analyze", write_deck(yaml.dump(deck | {"units": system})), "--json").json
        for system in ("inch", "si")
    )
    assert inch["responses"].keys() == in_si["responses"].keys()
    for name, value in inch["responses"].items():
        unit = inch["units"].get(name, "").replace("Mrev", "megacount").replace("cycles", "count")
        if isinstance(value, float | list):
            value = registry.Quantity(value, unit).to_base_units().magnitude
        assert in_si["responses"][name] == approx(value, rel=1e-9, abs=1e-300), name


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


#: By SI unit, as people type it: as pint spells it.
TYPED = {
    "m": {"mm": "mm", "in": "inch", "ft": "ft", "µm": "um", "cm": "cm", "mil": "thou"},
    "K": {"K": "K", "°C": "degC", "°F": "degF", "°R": "degR"},
    "W": {"kW": "kW", "hp": "hp", "Btu/h": "Btu/hour", "kcal/h": "kcal/hour", "W": "W"},
    "Pa": {"MPa": "MPa", "psi": "psi", "ksi": "ksi", "N/mm2": "MPa", "kgf/cm²": "kgf/cm^2"},
    "rad/s": {"rpm": "rpm", "rad/s": "rad/s", "rev/s": "turn/s", "deg/s": "deg/s"},
    "Pa*s": {"cP": "cP", "mPa·s": "cP", "reyn": "reyn", "lb/(ft*h)": "lb/ft/hour"},
    "m^3/s": {"L/min": "L/min", "gpm": "gal/min", "m³/h": "m^3/hour", "cfm": "ft^3/min"},
    "kg/m^3": {"g/cm^3": "g/cm^3", "lb/ft³": "lb/ft^3", "kg/m3": "kg/m^3"},
    "kg": {"g": "g", "lbm": "lb", "tonne": "tonne", "slug": "slug"},
    "W/m/K": {"W/(m*K)": "W/m/K", "W/mK": "W/m/K", "Btu/hr-ft-°F": "Btu/hour/ft/delta_degF"}
    | {"W/cm·°C": "W/cm/K"},
}


@pytest.mark.parametrize("seed", range(12))
def test_a_deck_has_one_optimum_whatever_units_it_is_typed_in(seed, registry):
    """A shaft, a pipe, a wall and a radiator, each sized by its own limit in closed form."""
    draw = random.Random(seed)

    def typed(value, unit):
        spelling, name = draw.choice(list(TYPED[unit].items()))
        return f"{registry.Quantity(value, unit).to(name).magnitude!r} {spelling}"

    usual = {
        **{"power": (2e4, "W"), "speed": (150, "rad/s"), "strength": (5e7, "Pa")},
        **{"flow": (1e-4, "m^3/s"), "viscosity": (0.05, "Pa*s"), "drop": (1e4, "Pa")},
        **{"length": (2, "m"), "density": (7800, "kg/m^3"), "conductivity": (0.05, "W/m/K")},
        **{"heat": (400, "W"), "inside": (600, "K"), "outside": (280, "K"), "hottest": (700, "K")},
    }
    v = {name: size * draw.uniform(0.8, 1.25) for name, (size, _) in usual.items()}
    exact = {
        "d": (16 * v["power"] / v["speed"] / (math.pi * v["strength"])) ** (1 / 3),
        "bore": (128 * v["viscosity"] * v["length"] * v["flow"] / (math.pi * v["drop"])) ** 0.25,
        "wall": v["conductivity"] * v["length"] ** 2 * (v["inside"] - v["outside"]) / v["heat"],
        "side": (v["heat"] / (5.67e-8 * (v["hottest"] ** 4 - v["outside"] ** 4))) ** 0.5,
    }
    mass = v["density"] * v["length"] * sum(size**2 for size in exact.values())
    for _ in range(2):
        inputs = {name: typed(v[name], unit) for name, (_, unit) in usual.items()}
        ranges = {"start": 2, "min": 0.2, "max": 5}
        deck = {
            "units": "si",
            "variables": {
                name: {key: typed(size * times, "m") for key, times in ranges.items()}
                for name, size in exact.items()
            },
            "define": {"mass": "density * length * (d^2 + bore^2 + wall^2 + side^2)"},
            "minimize": "mass",
            "constraints": {
                "16 * power / speed / (pi * d^3)": {"max": inputs.pop("strength")},
                "128 * viscosity * length * flow / (pi * bore^4)": {"max": inputs.pop("drop")},
                "conductivity * length^2 * (inside - outside) / wall": {"max": "heat"},
                "(outside^4 + heat / (5.67e-8 * side^2))^0.25": {"max": inputs.pop("hottest")},
                "mass": {"max": typed(2 * mass, "kg")},
            },
            "inputs": inputs,
        }
        result = harness.load(deck).solve()
        assert (result.status, result.warnings) == ("optimal", []), deck
        assert result.variables == approx(exact, rel=1e-6), deck
        assert result.objective == approx(mass, rel=1e-6)
