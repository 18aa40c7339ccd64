"""An amount and the option that stands for it are one modification."""

import numpy as np
import pytest
from pytest import approx

import harness
from analyses.iso6336.load import crowned_face_factor

PAIR = {"module": 3, "pinion.teeth": 23, "gear.teeth": 70, "face_width": 60, "torque": 600}
PAIR |= {"pinion.speed": 1500, "pinion.material": "carburized_mq", "gear.material": "carburized_mq"}
STAGE = {"module": 2, "sun.teeth": 21, "planet.teeth": 30, "face_width": 30, "torque": 300}
STAGE |= {"speed": 1500, "rating": "iso", "sun.accuracy_class": 5}
STAGE |= {f"{member}.material": "carburized_mq" for member in ("sun", "planet", "ring")}
ERRORS = {"rating": "iso", "iso.shaft_misalignment": 40, "iso.mesh_misalignment": 30}


def analyzed(inputs, analysis="cylindrical"):
    base = PAIR if analysis == "cylindrical" else STAGE
    return harness.load(
        {"analysis": analysis, "units": "metric", "inputs": base | inputs}
    ).analyze()


@pytest.mark.parametrize(
    ("word", "crowning", "slope", "left"),
    [
        ("none", 0, 0, 53.2 + 30),
        ("crowning", 15, 0, 53.2 + 15),
        ("full_crowning", 35, 0, 26.6 + 15),
        ("correction", 0, 53.2, 5.32 + 30),
        ("correction_and_crowning", 15, 53.2, 5.32 + 15),
    ],
)
def test_isos_words_and_their_amounts_rate_alike(word, crowning, slope, left):
    named = analyzed(ERRORS | {"iso.helix_modification": word})
    assert (named["crowning"], named["helix_slope"]) == approx((crowning, slope))
    given = analyzed(ERRORS | {"crowning": crowning, "helix_slope": slope, "misalignment": 53.2})
    assert [each["iso.initial_misalignment"] for each in (given, named)] == approx([left, left])
    assert given["rated_torque"] == approx(named["rated_torque"])


def test_a_small_crowning_earns_its_share_and_a_huge_one_costs():
    assert analyzed(ERRORS | {"crowning": 5})["iso.initial_misalignment"] == approx(53.2 + 25)
    proper, huge = (analyzed(ERRORS | {"crowning": c}) for c in (35, 300))
    assert huge["pitting_safety_factor"] < 0.9 * proper["pitting_safety_factor"]


@pytest.mark.parametrize("crowning", [3, 25, 200])
def test_the_crowned_factor_is_that_of_springs_under_a_parabola(crowning):
    gap = crowning * np.linspace(-1, 1, 20001) ** 2
    for approach in (10, 40):
        loads = 0.85 * 20 * np.maximum(approach - gap, 0)
        found = crowned_face_factor(crowning, 20, loads.mean())
        assert found == approx(loads.max() / loads.mean(), rel=1e-3)


def test_a_slope_helps_only_where_it_is_known_to_cancel():
    base = {"rating": "iso", "iso.mesh_misalignment": 30, "misalignment": -20}
    assert analyzed(base | {"helix_slope": -15})["iso.initial_misalignment"] == approx(35)
    assert analyzed(base | {"helix_slope": 15})["iso.initial_misalignment"] == approx(65)
    blind = analyzed(ERRORS | {"helix_slope": 15})
    assert blind["iso.initial_misalignment"] == approx(53.2 + 15 + 30)
    assert "no misalignment for it to cancel" in " ".join(blind.warnings)


@pytest.mark.parametrize(
    "inputs",
    [
        ERRORS | {"iso.helix_modification": "none", "crowning": 10},
        ERRORS | {"iso.helix_modification": "crowning", "crowning": 0},
        ERRORS | {"iso.helix_modification": "crowning", "helix_slope": 10},
        ERRORS | {"misalignment": 10},
        {"rating": "iso", "iso.optimum_profile": True, "tip_relief": 0},
        {"crowned": True, "crowning": 0},
        {"crowned": False, "crowning": 8},
    ],
)
def test_contradictions_are_refused(inputs):
    with pytest.raises(
        (harness.DeckError, harness.EvaluationError), match=r"leave one out|give only one"
    ):
        analyzed(inputs)["load_factor"]


def test_agma_credits_the_crowning_that_its_option_stands_for():
    named = analyzed({"crowned": True})
    plain, half, full = (
        analyzed({"crowning": share * named["crowning"]})["load_distribution_factor"] - 1
        for share in (0, 0.5, 1)
    )
    assert (half, full) == approx((0.9 * plain, 0.8 * plain))
    assert named["load_distribution_factor"] == approx(1 + full)
    assert analyzed({"crowning": named["crowning"]}).warnings == named.warnings
    assert "gathers the load" in " ".join(analyzed({"crowning": 200}).warnings)


def test_the_dynamic_factor_counts_on_the_lesser_relief():
    fine = {"rating": "iso", "pinion.accuracy_class": 5}
    own = analyzed(fine | {"tip_relief": 20, "gear.tip_relief": 12, "pinion.relief_length": 3})
    assert (own["pinion.tip_relief"], own["gear.tip_relief"]) == approx((20, 12))
    assert own["dynamic_factor"] == approx(analyzed(fine | {"tip_relief": 12})["dynamic_factor"])
    long = (own["contact_ratio"] - 1) * own["base_pitch"]
    assert (own["pinion.relief_length"], own["gear.relief_length"]) == approx((3, long))
    assert analyzed(fine)["pinion.tip_relief"] == 0


def test_an_optimum_profile_is_a_relief_of_the_teeths_deflection():
    fine = {"rating": "iso", "pinion.accuracy_class": 5, "iso.optimum_profile": True}
    claimed = analyzed(fine)
    deflection = 2000 * 600 / 69 / 60 / claimed["iso.single_stiffness"]
    assert (claimed["tip_relief"], claimed["gear.tip_relief"]) == approx((deflection, deflection))
    given = analyzed(fine | {"tip_relief": deflection})
    assert given["dynamic_factor"] == approx(claimed["dynamic_factor"])


def test_a_stage_shares_its_modifications():
    values = analyzed({"tip_relief": 9, "planet.tip_relief": 7, "crowning": 4}, "planetary")
    names = "sun", "ring", "sun_mesh.planet", "ring_mesh.planet"
    assert [values[f"{name}.tip_relief"] for name in names] == approx([9, 9, 7, 7])
    assert values["ring_mesh.crowning"] == approx(4)
    with pytest.raises((harness.DeckError, harness.EvaluationError), match="leave one out"):
        analyzed({"iso.helix_modification": "none", "crowning": 4}, "planetary")["life"]
