"""Rating a pair from its spans or pins, and rating a rack."""

import numpy as np
import pytest
from pytest import approx

import harness

PAIR = {"module": 3, "pinion.teeth": 21, "gear.teeth": 64, "face_width": 50, "torque": 300}
PAIR |= {"pinion.speed": 900, "rating": "iso"}
PAIR |= {"pinion.material": "carburized_mq", "gear.material": "carburized_mq"}
MEMBERS = "pinion", "gear"
GAUGES = {"span": ("span", "span_teeth"), "pins": ("over_pins", "pin_diameter")}
RESULTS = "pinion.profile_shift", "gear.profile_shift", "contact_ratio", "bending_safety_factor"
RACK = {name: value for name, value in PAIR.items() if name != "gear.teeth"} | {"rack": True}


def load(inputs, analysis="cylindrical"):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs})


def readings(values, gauge, members=MEMBERS):
    return {f"{m}.{name}": values[f"{m}.{name}"] for m in members for name in GAUGES[gauge]}


@pytest.mark.parametrize(
    "shape", [pytest.param({}, marks=pytest.mark.slow), {"internal": True, "helix_angle": 18}]
)
@pytest.mark.parametrize(
    ("gauge", "members", "known"),
    [
        ("span", MEMBERS, ["center_distance"]),
        ("pins", MEMBERS, ["backlash"]),
        ("pins", MEMBERS, ["center_distance", "backlash"]),
        ("span", MEMBERS, ["pinion.thinning", "gear.thinning"]),
        ("span", MEMBERS, ["center_distance", "gear.thinning"]),
        ("pins", MEMBERS, ["center_distance", "gear.profile_shift"]),
        ("span", ["pinion"], ["center_distance", "backlash"]),
    ],
)
def test_measurements_give_back_the_pair_that_was_made(shape, gauge, members, known):
    design = {"pinion.profile_shift": 0.45, "gear.profile_shift": 0.2, "backlash": 0.2}
    made = load(PAIR | shape | design).analyze()
    given = readings(made, gauge, members) | {name: made[name] for name in known}
    found = load(PAIR | shape | given).analyze()
    assert [found[name] for name in RESULTS] == approx([made[name] for name in RESULTS])


def test_a_span_alone_is_a_shift_and_the_run_says_so():
    # W = m cos α (π (k − ½) + z inv α) + 2 x m sin α
    angle = np.radians(20)
    span = 3 * np.cos(angle) * (2.5 * np.pi + 21 * (np.tan(angle) - angle)) - 1.8 * np.sin(angle)
    found = load(PAIR | {"pinion.span": span, "pinion.span_teeth": 3}).snapshot()
    assert found.responses["pinion.profile_shift"] == approx(-0.3)
    assert found.responses["pinion.outside_diameter"] == approx(3 * (21 + 2 - 0.6))
    assert any("pinion.profile_shift is -0.3" in words for words in found.assumptions)


def test_a_stage_is_rated_from_its_measurements():
    stage = {"module": 2, "sun.teeth": 22, "planet.teeth": 31, "ring.teeth": 86, "face_width": 30}
    design = {"sun.profile_shift": 0.3, "planet.profile_shift": 0.25, "backlash": 0.1}
    made = load(stage | design, "planetary").analyze()
    given = readings(made, "pins", ("sun", "planet", "ring"))
    found = load(
        stage | given | {"center_distance": made["center_distance"]}, "planetary"
    ).analyze()
    names = [f"{member}.profile_shift" for member in ("sun", "planet", "ring")] + ["backlash"]
    assert [found[name] for name in names] == approx([made[name] for name in names])


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ({"pinion.over_pins": 70}, "without their diameter"),
        ({"pinion.over_pins": 50, "pinion.pin_diameter": 5}, "inside the base circle"),
        (
            {"pinion.over_pins": 70, "pinion.pin_diameter": 5}
            | {"pinion.span": 22, "pinion.span_teeth": 3},
            "over_pins and span are both given and disagree",
        ),
    ],
)
def test_measurements_that_cannot_be_are_refused(given, remedy):
    with pytest.raises((harness.DeckError, harness.EvaluationError), match=remedy):
        load(PAIR | given).analyze()["bending_safety_factor"]


def test_the_usual_pins_stand_out_past_the_tips():
    random = np.random.default_rng(3)
    drawn = {"gear.teeth": random.integers(14, 120, 200), "backlash": 0.2}
    drawn |= {"gear.profile_shift": random.uniform(0, 0.8, 200)}
    values = load(PAIR).analyze(drawn | {"helix_angle": random.choice([0, 25], 200)})
    assert (values["gear.over_pins"] - values["gear.outside_diameter"] > 0.599).all()
    assert values["gear.pin_diameter"].min() == approx(1.728 * 3)


def test_a_rack_has_the_closed_forms_and_no_diameters():
    values = load(RACK | {"pinion.profile_shift": 0.3}).analyze()
    angle, radius = np.radians(20), 31.5
    recess = np.sqrt((radius + 3.9) ** 2 - (radius * np.cos(angle)) ** 2) - radius * np.sin(angle)
    ratio = (recess + 0.7 * 3 / np.sin(angle)) / (3 * np.pi * np.cos(angle))
    assert values["contact_ratio"] == approx(ratio, rel=1e-4)
    assert values["gear.top_land"] == approx(3 * (np.pi / 2 - 2 * np.tan(angle)), rel=1e-4)
    assert (values["rack_distance"], values["rack_travel"]) == approx((32.4, 63 * np.pi))
    line_load = 300_000 / (radius * np.cos(angle)) / 50
    hertz = 189.812 * np.sqrt(line_load / (radius * np.sin(angle)) * (4 - ratio) / 3)
    assert values["nominal_contact_stress"] == approx(hertz, rel=1e-4)
    assert not {"center_distance", "gear.teeth", "gear.outside_diameter", "weight"} & set(values)
    assert values.warnings == []


def test_a_rack_is_the_limit_of_ever_larger_gears():
    rack = load(RACK).analyze()
    large = load(PAIR | {"gear.teeth": 20_000}).analyze()
    assert rack["gear.cycles"] == rack["pinion.cycles"]
    for name in ("gear.nominal_root_stress", "nominal_contact_stress"):
        assert rack[name] == approx(large[name], rel=2e-3)


@pytest.mark.parametrize("given", [{"gear.teeth": 50}, {"center_distance": 90}, {"internal": True}])
def test_what_contradicts_a_rack_is_refused(given):
    assert "a rack " in load(RACK | given).snapshot().failures[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"gear.teeth": 1200}, "ISO 1328-1 has tolerances only"),
        ({"helix_angle": 46}, "ISO 1328-1 has tolerances only"),
        ({"pinion.flank_roughness": 0.6}, "if the figure is an R_a"),
        ({"pinion.pin_diameter": 4.4}, "do not stand out"),
        ({"pinion.tooth_thickness": 3.7}, "far from that of this profile_shift"),
    ],
)
def test_doubtful_inputs_are_warned_of(given, words):
    assert words in " ".join(load(PAIR | given).analyze().warnings)
