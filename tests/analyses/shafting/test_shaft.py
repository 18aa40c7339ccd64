"""One shaft, against beam elements and closed forms."""

import numpy as np
import pytest
from beam_elements import Elements, mesh_load
from pytest import approx

import harness

HANDS = {"right": 1, "left": -1}
#: A pulley at mid-span, whose moment is 2000 N × 0.2 m / 4.
PLAIN = {"loads": ["force"], "span": 200, "diameter": 40, "torque": 300, "speed": 1000}
PLAIN |= {"load1.position": 100, "load1.force_y": 2000}
GEARED = {"loads": ["driven_gear"], "span": 200, "diameter": 40, "torque": 300, "speed": 1000}
GEARED |= {"load1.position": 60, "load1.pitch_diameter": 150, "load1.helix_angle": 20}


def load(inputs, **keys):
    return harness.load({"analysis": "shaft", "units": "metric", "inputs": inputs, **keys})


def random_shaft(seed):
    """Inputs, and the same loads for the beam elements. Some are overhung."""
    draw = np.random.default_rng(seed)
    span, torque, sense = draw.uniform(100, 600), draw.uniform(-900, 900), draw.choice([1, -1])
    kinds = draw.choice(["force", "driven_gear", "driving_gear"], draw.integers(1, 5)).tolist()
    places = span * (draw.permutation([-0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1.2]) + draw.uniform(0, 0.1))
    inputs = {"loads": kinds, "span": span, "diameter": draw.uniform(25, 80), "speed": 900}
    inputs |= {"torque": torque, "rotation": "forward" if sense > 0 else "reverse"}
    loads = []
    for number, (kind, x) in enumerate(zip(kinds, places, strict=False), 1):
        own = {"position": x, "weight": draw.uniform(1, 30)}
        if kind == "force":
            force, offset = draw.uniform(-5000, 5000, 3), draw.uniform(-80, 80, 2)
            own |= dict(zip(["thrust", "force_y", "force_z"], force, strict=True))
            own |= {"offset_y": offset[0], "offset_z": offset[1]}
            loads.append(([x, *offset], force))
        else:
            size, turn, helix = draw.uniform([90, 0, 0], [300, 360, 35])
            hand = str(draw.choice(list(HANDS)))
            own |= {"pitch_diameter": size, "direction": turn, "helix_angle": helix, "hand": hand}
            taken = 1000 * torque * sense * (1 if kind == "driven_gear" else -1)
            loads.append(mesh_load(x, size / 2, turn, taken, 20, helix, HANDS[hand]))
        inputs |= {f"load{number}.{name}": value for name, value in own.items()}
    return {n: float(v) if isinstance(v, float) else v for n, v in inputs.items()}, loads


@pytest.mark.parametrize("seed", range(100))
def test_reactions_deflections_and_slopes_are_those_of_beam_elements(seed):
    inputs, loads = random_shaft(seed)
    found, span, places = load(inputs).analyze(), inputs["span"], [at[0] for at, _ in loads]
    beam = Elements(span, inputs["diameter"], places)
    moved, reactions = beam.solve(loads)
    sizes = np.hypot(*moved.T)
    expected = {"bearing_a.axial_load": abs(sum(force[0] for _, force in loads))}
    for end, x, reaction in zip("ab", (0, span), reactions, strict=True):
        expected[f"bearing_{end}.radial_load"] = np.hypot(*reaction)
        expected[f"bearing_{end}.slope"] = 1000 * sizes[beam.at(x) + 1]
    for number, x in enumerate(places, 1):
        expected[f"load{number}.deflection"] = sizes[beam.at(x)]
        expected[f"load{number}.slope"] = 1000 * sizes[beam.at(x) + 1]
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-7)
    # Dunkerley's sum of n terms is low by no more than the root of n.
    masses = [(x, inputs[f"load{number}.weight"]) for number, x in enumerate(places, 1)]
    exact = Elements(span, inputs["diameter"], [*places, span / 2]).critical_speed(masses)
    assert exact / np.sqrt(len(masses) + 1) < found["critical_speed"] < exact * 1.001


def test_both_senses_give_the_worse_and_a_negative_torque_is_the_other_sense():
    names = ["bearing_a.radial_load", "bearing_b.radial_load", "load1.deflection"]
    ahead, astern, braking, both = (
        load(GEARED | more).analyze().several(names)
        for more in (
            {"rotation": "forward"},
            {"rotation": "reverse"},
            {"rotation": "forward", "torque": -300},
            {},
        )
    )
    assert ahead != approx(astern, rel=0.01)
    assert braking == approx(astern)
    assert both == approx(np.maximum(ahead, astern))


def test_an_overhung_load_with_no_direction_pulls_the_worst_way():
    pulled = PLAIN | {"overhung_load": 500, "overhang": 80}
    worst, opposed = (load(pulled | m).analyze() for m in ({}, {"overhung_direction": 180}))
    loads = ["bearing_a.radial_load", "bearing_b.radial_load"]
    assert worst.several(loads) == approx([1000 + 700, 1000 + 200])
    assert opposed.several(loads) == approx([1000 - 700, 1000 + 200])


def test_the_weakest_notch_is_that_notch_by_itself():
    moment = 100 * 3
    shaft = load(PLAIN | {"overload_factor": 3, "torque": 30, "torque_swing": 0.5}).analyze()
    inputs = {"diameter": 40, "bending_moment": moment, "torque": 45, "torque_amplitude": 45}
    notch = harness.load({"analysis": "shaft_notch", "units": "metric", "inputs": inputs}).analyze()
    names = ["fatigue_safety_factor", "yield_safety_factor"]
    assert shaft["load1.bending_moment"] == approx(moment)
    assert shaft.several(names) == approx(notch.several(names))


def test_a_stall_counts_for_yield_alone_and_idling_for_nothing_but_time():
    running = GEARED | {"rotation": "forward"}
    steps = {"torque": [300, 900, 0], "speed": [1000, 0, 1000], "design_hours": [100, 100, 200]}
    alone, stalled, duty = (load(running | m).analyze() for m in ({}, {"torque": 900}, steps))
    assert duty["fatigue_safety_factor"] == approx(alone["fatigue_safety_factor"])
    assert duty["bearing_life_hours"] == approx(4 * alone["bearing_life_hours"])
    for name in ("yield_safety_factor", "bearing_a.static_safety_factor"):
        assert duty[name] == approx(stalled[name])


def test_a_duty_that_brakes_swings_the_torque_and_wears_both_ways():
    running = GEARED | {"rotation": "forward"}
    ahead, astern = (load(running | {"torque": torque}).analyze() for torque in (300, -150))
    duty = load(running | {"torque": [300, -150], "design_hours": [300, 100]}).analyze()
    assert duty["torque_swing"] == approx(225 / 300)
    swung = load(running | {"torque_swing": 0.75}).analyze()["fatigue_safety_factor"]
    assert duty["fatigue_safety_factor"] == approx(swung)
    assert swung < ahead["fatigue_safety_factor"]
    name = "bearing_b.life_hours"
    assert 1 / duty[name] == approx(0.75 / ahead[name] + 0.25 / astern[name])


def test_a_shaft_is_sized_for_its_stiffness_through_a_duty_with_an_idle_step():
    inputs = {name: value for name, value in PLAIN.items() if name != "diameter"}
    inputs |= {"load1.force_y": [2000, 0], "torque": [30, 0], "design_hours": [10, 10]}
    result = load(
        inputs,
        variables={"diameter": {"start": 60, "min": 20, "max": 90}},
        minimize="weight",
        constraints={"load1.deflection": {"max": 0.02}, "shaft_safety_factor": {"min": 1.5}},
    ).solve()
    assert result.status == "optimal"
    exact = (2000 * 200**3 / (48 * 206e3 * 0.02) * 64 / np.pi) ** 0.25
    assert result.variables["diameter"] == approx(exact)


def test_a_shaft_weighs_its_three_lengths():
    more = {"bearing_a.bore": 30, "bearing_a.width": 20, "overhang": 60, "density": 7800}
    volume = np.pi / 4 * (40**2 * 180 + 30**2 * (20 + 10 + 60 + 30))
    assert load(PLAIN | more).analyze()["weight"] == approx(7.8e-6 * volume)


def test_a_gear_must_be_larger_than_its_shaft():
    assert load(GEARED | {"load1.pitch_diameter": 30}).analyze()["load1.gear_over_shaft"] == approx(
        -5
    )


@pytest.mark.parametrize("given", ["tensile_strength", "yield_strength"])
def test_one_strength_is_not_paired_with_another_steels(given):
    with pytest.raises(harness.DeckError, match=f"may not suit the given {given}"):
        limits = {f"{kind}_safety_factor": {"min": 1} for kind in ("yield", "fatigue")}
        load(PLAIN | {given: 500}, constraints=limits)
