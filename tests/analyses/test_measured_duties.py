"""Duties that brake, stall and idle, against plain duties that must rate alike; and idlers."""

import numpy as np
import pytest
from pytest import approx

import harness

PAIR = {"module": 2.5, "helix_angle": 20, "face_width": 36, "pinion.teeth": 21, "gear.teeth": 58}
CONES = {"module": 4, "spiral_angle": 35, "face_width": 32, "pinion.teeth": 21, "gear.teeth": 58}
STAGE = {"module": 2, "sun.teeth": 24, "ring.teeth": 72, "face_width": 30}


def steels(*members):
    return {f"{member}.material": "carburized_2" for member in members}


def within(stage, inputs):
    return {f"{stage}.{name}": value for name, value in inputs.items()}


GEARS = PAIR | steels("pinion", "gear")
#: The analysis, its inputs, the name of its speed, and a gear that has one mate.
KINDS = {
    "agma": ("cylindrical", GEARS, "pinion.speed", "pinion"),
    "iso": ("cylindrical", GEARS | {"rating": "iso"}, "pinion.speed", "gear"),
    "bevel": ("bevel", CONES | steels("pinion", "gear"), "pinion.speed", "pinion"),
    "planetary": ("planetary", STAGE | steels("sun", "planet", "ring"), "speed", "sun"),
    "train": (
        "two_stage",
        within("stage1", GEARS) | within("stage2", GEARS),
        "speed",
        "stage2.gear",
    ),
}
EACH_KIND = pytest.mark.parametrize("kind", KINDS)
DRIVING, BRAKING = [(200, 3000, 50), (90, 5000, 4000)], [(-150, 2000, 900), (-60, 4000, 70)]


def loaded(analysis, inputs, **more):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs} | more)


def rated(kind, steps, **more):
    analysis, inputs, speed, gear = KINDS[kind]
    torques, speeds, hours = map(list, zip(*steps, strict=True))
    duty = {"torque": torques, speed: speeds, "design_hours": hours}
    values = loaded(analysis, inputs | duty | within(gear, more)).analyze()
    return lambda name: values[f"{gear}.{name}"]


def driving(steps):
    return [(abs(torque), *rest) for torque, *rest in steps]


@EACH_KIND
def test_each_flank_pits_by_itself_and_the_roots_are_bent_both_ways(kind):
    both, flanks = (
        rated(kind, DRIVING + BRAKING),
        [rated(kind, driving(s)) for s in (DRIVING, BRAKING)],
    )
    assert both("pitting_damage") == approx(max(each("pitting_damage") for each in flanks))
    assert both("pitting_safety_factor") == approx(min(f("pitting_safety_factor") for f in flanks))
    reversed_ = rated(kind, driving(DRIVING + BRAKING), reversed_bending=True)
    assert both("bending_safety_factor") == approx(reversed_("bending_safety_factor"))
    assert both("bending_damage") == approx(reversed_("bending_damage"))


@EACH_KIND
def test_idle_steps_and_a_light_stall_change_no_rating(kind):
    plain = rated(kind, DRIVING)
    padded = rated(kind, [*DRIVING, (0, 9000, 500), (0, 0, 3), (20, 0, 100), (80, 700, 0)])
    for name in (
        "bending_safety_factor",
        "pitting_safety_factor",
        "bending_damage",
        "pitting_damage",
    ):
        assert padded(name) == approx(plain(name), rel=1e-6), name


def test_a_duty_that_only_brakes_is_one_that_only_drives():
    braking, plain = rated("iso", BRAKING), rated("iso", driving(BRAKING))
    assert braking("iso.mean_stress_factor") == 1
    assert braking("bending_safety_factor") == approx(plain("bending_safety_factor"))


def test_the_mean_stress_factor_can_be_declined():
    assert rated("iso", DRIVING + BRAKING)("iso.mean_stress_factor") == 0.7
    assert rated("iso", DRIVING + BRAKING, reversed_bending=False)("iso.mean_stress_factor") == 1


def test_a_stall_is_held_to_the_static_strength():
    stalled = rated("agma", [*DRIVING, (2500, 0, 1)])
    # AGMA 2001: 65 ksi for grade 2, times 6.1514 N^-0.1192 at 1,000 cycles.
    static = 65_000 * 6.894757e-3 * 6.1514 * 1000**-0.1192
    spare = static / stalled("bending_stress")[-1]
    assert spare < 1
    assert stalled("bending_safety_factor") == approx(spare)
    assert stalled("bending_damage") > 1 / spare - 1e-6


def test_braking_makes_up_the_losses_and_turns_a_bevel_gears_thrust():
    duty = {"torque": [100, -100], "pinion.speed": 1000, "design_hours": [1, 1]}
    found = loaded("bevel", KINDS["bevel"][1] | duty).analyze()
    share, ratio = found["efficiency"] / 100, 58 / 21
    assert found["output_torque"] == approx([100 * ratio * share, -100 * ratio / share])
    convex = loaded("bevel", KINDS["bevel"][1] | duty | {"loaded_flank": "convex"}).analyze()
    assert found["pinion.axial_load"] == approx(np.flip(convex["pinion.axial_load"]))


@pytest.mark.parametrize(
    ("analysis", "inputs", "words"),
    [
        ("cylindrical", {"torque": -5}, "above 0"),
        ("cylindrical", {"pinion.speed": 0}, "above 0"),
        ("cylindrical", {"pinion.speed": [5, -5]}, "at least 0"),
        ("spur", {"torque": [5, -5]}, "above 0"),
    ],
)
def test_other_loads_are_still_refused(analysis, inputs, words):
    with pytest.raises(harness.DeckError, match=words):
        loaded(analysis, inputs)


def test_a_table_may_brake_stall_and_idle_and_idling_is_no_resonance():
    steps = [*DRIVING, *BRAKING, (20, 0, 1), (0, 500, 9)]
    table = dict(
        zip(("torque", "speed", "hours"), map(list, zip(*steps, strict=True)), strict=True)
    )
    links = {"torque": "duty.torque", "pinion.speed": "duty.speed", "design_hours": "duty.hours"}
    found = loaded("cylindrical", KINDS["iso"][1], tables={"duty": table}, links=links).analyze()
    plain = rated("iso", DRIVING + BRAKING)
    assert found["gear.bending_safety_factor"] == approx(plain("bending_safety_factor"))
    assert not any("resonance" in warning for warning in found.warnings)


def test_a_power_at_rest_tells_no_load():
    duty = {"power": [5, 5], "pinion.speed": [900, 0], "design_hours": [1, 1]}
    failures = loaded("cylindrical", GEARS | duty).analyze().failures
    assert "give the torque" in str(failures["pitting_safety_factor"])


SIZE = {"module": 3, "face_width": 40}
IDLER = {"teeth": 34, "profile_shift": 0.2, "material": "carburized_1"}
FIRST = SIZE | {"pinion.teeth": 21} | steels("pinion") | within("gear", IDLER)
LAST = {"gear.teeth": 63} | steels("gear")
ROW = {"stages": ["cylindrical", "from_idler"], "torque": 100, "speed": 1450, "design_hours": 1e4}
ROW |= within("stage1", FIRST) | within("stage2", LAST)


@pytest.mark.parametrize("rating", ["agma", "iso"])
def test_an_idlers_meshes_are_two_pairs_with_its_roots_bent_both_ways(rating):
    row, duty = (
        loaded("gear_train", ROW | {"rating": rating}).analyze(),
        {"rating": rating, "design_hours": 1e4},
    )
    first = FIRST | {"torque": 100, "pinion.speed": 1450, "gear.reversed_bending": True}
    second = SIZE | LAST | within("pinion", IDLER | {"reversed_bending": True})
    second |= {"torque": 100 * 34 / 21, "pinion.speed": 1450 * 21 / 34}
    pairs = [loaded("cylindrical", each | duty).analyze() for each in (first, second)]
    for stage, pair in zip(("stage1", "stage2"), pairs, strict=True):
        for member in ("pinion", "gear"):
            for name in (f"{member}.bending_safety_factor", f"{member}.pitting_safety_factor"):
                assert row[f"{stage}.{name}"] == approx(pair[name]), (stage, name)
    assert row["gear_ratio"] == approx(3)
    assert row["weight"] == approx(pairs[0]["weight"] + pairs[1]["gear.weight"])


def test_an_idlers_bearings_carry_both_meshes_and_its_neighbours_must_clear():
    inputs = ROW | {"shafts": True, "stage1.gear.profile_shift": 0}
    row = loaded("gear_train", inputs).analyze()
    # In a straight row the two tangential loads add, and the two radial ones cancel.
    carried = sum(row[f"shaft2.bearing_{end}.radial_load"] for end in "ab")
    assert carried == approx(2 * 100 / (21 * 3e-3 / 2))
    assert row["stage2.pinion.position"] == row["stage1.gear.position"]
    assert row["shaft2.torque"] == 0
    # Folded to 60°, the outer axes are 126.4 mm apart, and their tip radii sum to 132 mm.
    folded = loaded("gear_train", inputs | {"stage2.direction": 120}).analyze()
    apart = (82.5**2 + 145.5**2 - 82.5 * 145.5) ** 0.5
    assert folded["stage1.pinion.side_clearance"] == approx(apart - 132)


def test_an_idler_is_made_once_for_both_meshes():
    made = {"quality": 11, "reliability": 0.9999, "gear.tip_relief": 20}
    row = loaded("gear_train", ROW | within("stage1", made)).analyze()
    assert (row["stage2.quality"], row["stage2.pinion.tip_relief"]) == approx((11, 20))
    assert row["stage2.pinion.bending_strength"] == approx(row["stage1.gear.bending_strength"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stage2.pinion.teeth": 30}, "cannot be set"),
        ({"stage1.internal": True}, "must be of external cylindrical gears"),
    ],
)
def test_an_idler_is_one_external_gear(changes, words):
    with pytest.raises(harness.DeckError, match=words):
        loaded("gear_train", ROW | changes, minimize="weight").analyze()
