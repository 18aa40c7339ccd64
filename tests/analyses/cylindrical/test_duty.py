"""Lives, duty cycles and materials, under both ratings."""

import numpy as np
import pytest
from pytest import approx

import harness
from analyses.materials import MATERIALS

PAIR = {"module": 3, "pinion.teeth": 21, "gear.teeth": 63, "pinion.speed": 1450}
STEELS = {"pinion.material": "carburized_1", "gear.material": "carburized_1"}
BASE = PAIR | STEELS | {"face_width": 30, "torque": 145}
STEPS = {
    "torque": [260, 180, 90],
    "pinion.speed": [300, 900, 1450],
    "design_hours": [20, 900, 9000],
}
RATINGS = pytest.mark.parametrize("rating", ["agma", "iso"])
BRONZE = {"gear.youngs_modulus": "110 GPa", "gear.poisson_ratio": 0.34, "gear.density": 8800}
BRONZE |= {"gear.allowable_bending_stress": 39.5, "gear.allowable_contact_stress": 205}


def load(inputs, analysis="cylindrical", **more):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs} | more)


def rated(changes=(), **more):
    return load(BASE | dict(changes) | more).analyze()


def narrowest(inputs, **least):
    face = {"face_width": {"start": 40, "min": 5, "max": 100}}
    limits = {name: {"min": value} for name, value in least.items()}
    return load(inputs, variables=face, minimize="face_width", constraints=limits).solve()


def test_five_equal_steps_need_the_face_of_their_whole_time():
    steps = PAIR | STEELS | {"power": [22] * 5, "design_hours": [4000] * 5}
    summed = narrowest(steps, pitting_safety_factor=1)
    assert (summed.status, summed.objective) == ("optimal", approx(30.47, abs=0.005))
    assert summed.responses["pitting_damage"] == approx(1)
    assert "one duty cycle" in " ".join(summed.assumptions)
    apart = narrowest(steps | {"separate_cases": True}, pitting_safety_factor=1)
    assert apart.objective == approx(28.24, abs=0.005)
    assert "separate cases" in " ".join(apart.assumptions)


def test_loads_without_their_hours_are_separate_cases():
    result = narrowest(
        PAIR | STEELS | {"power": [11, 22], "design_hours": 20000}, pitting_safety_factor=1
    )
    assert result.objective == approx(30.47, abs=0.005)
    assert "give design_hours as a list" in " ".join(result.assumptions)


def test_agmas_damage_and_safety_factor_are_miners_closed_form():
    """All the steps lie on the long-life curve, 1.4488 N^-0.023."""
    hours, torques = np.array([300, 2000, 9000]), [140, 130, 120]
    values = rated(torque=torques, design_hours=list(hours))
    stress = np.array([rated(torque=torque)["contact_stress"] for torque in torques])
    lives = (1.4488 * values["pinion.allowable_contact_stress"] / stress) ** (1 / 0.023)
    damage = (60 * 1450 * hours / lives).sum()
    assert values["pitting_damage"] == approx(damage)
    assert values["pitting_safety_factor"] == approx(damage**-0.023)
    assert values["life_hours"] == approx(hours.sum() / damage)


def test_isos_root_damage_has_the_slopes_of_part_6():
    plain = {"notch_factor": 1, "root_surface_factor": 1, "stress_correction_factor": 2}
    inputs = {f"pinion.iso.{name}": value for name, value in plain.items()}
    values = rated(inputs, rating="iso", torque=[420, 330, 200], design_hours=[1, 20, 5000])
    ratio = values["pinion.bending_stress"] / (2 * 312)
    assert ratio.min() < 1 < ratio.max()
    lives = 3e6 * ratio ** -np.where(ratio > 1, 8.7378, 49.913)
    assert values["pinion.bending_damage"] == approx(
        (values["pinion.cycles"] / lives).sum(), rel=1e-4
    )


@RATINGS
def test_a_duty_cycles_damage_is_the_sum_of_its_steps(rating):
    whole = rated(STEPS, rating=rating)
    steps = [
        rated({name: values[at] for name, values in STEPS.items()}, rating=rating)
        for at in range(3)
    ]
    for name in ("pinion.pitting_damage", "gear.pitting_damage", "pinion.bending_damage"):
        assert whole[name] == approx(sum(step[name] for step in steps))


@RATINGS
@pytest.mark.parametrize("seed", range(3))
def test_at_the_rated_torques_the_duty_just_uses_up_the_life(rating, seed):
    pick = np.random.default_rng(seed)
    steps = STEPS | {"torque": list(pick.uniform(100, 140, 3)), "helix_angle": pick.uniform(0, 25)}
    again = rated(steps, rating=rating, torque=list(rated(steps, rating=rating)["rated_torque"]))
    assert again["min(bending_safety_factor, pitting_safety_factor)"] == approx(1)
    assert again["life_hours"] == approx(9920)


@RATINGS
def test_a_few_turns_of_overload_are_held_to_the_static_strength(rating):
    values = rated(rating=rating, torque=[2500, 50], design_hours=[1e-5, 1000])
    assert values["bending_safety_factor"] < 1 < values["bending_damage"]


def test_a_train_passes_its_rating_rules_and_duty_to_its_stages():
    stage = {name: value for name, value in BASE.items() if name not in STEPS}
    inputs = {f"stage{at}.{name}": value for at in (1, 2) for name, value in stage.items()}
    duty = {
        "torque": STEPS["torque"],
        "speed": STEPS["pinion.speed"],
        "design_hours": STEPS["design_hours"],
    }
    train = load(inputs | duty | {"rating": "iso", "stage2.rating": "agma"}, "two_stage").analyze()
    assert train["stage1.pitting_damage"] == approx(rated(STEPS, rating="iso")["pitting_damage"])
    second = rated(STEPS | {"torque": [780, 540, 270], "pinion.speed": [100, 300, 1450 / 3]})
    assert train["pitting_safety_factor"] == approx(second["pitting_safety_factor"])


def test_a_run_says_what_life_and_backlash_it_assumed():
    result = narrowest(
        PAIR | STEELS | {"power": 22}, bending_safety_factor=1, pitting_safety_factor=1
    )
    life, backlash = result.assumptions
    assert "114.943 h" in life and "No backlash" in backlash
    assert (result.defaults["pinion.cycles"], result.defaults["backlash"]) == (1e7, 0)


@RATINGS
def test_the_life_in_hours_follows_the_cycles_that_are_given(rating):
    once = rated(rating=rating, design_hours=20000)
    thrice = rated({"pinion.cycles": 3 * 60 * 1450 * 20000}, rating=rating, design_hours=20000)
    assert thrice["life_hours"] == approx(once["life_hours"] / 3)


@RATINGS
def test_the_life_follows_a_life_factor_that_is_given(rating):
    inputs = {"torque": 40, "design_hours": 20000, "pinion.pitting_life_factor": 0.7}
    result = narrowest(PAIR | STEELS | inputs | {"rating": rating}, life_hours=20000)
    assert (result.status, result.responses["pitting_safety_factor"]) == ("optimal", approx(1))


def test_bronze_gets_none_of_steels_credit():
    slow = {"module": 2, "pinion.teeth": 20, "gear.teeth": 60, "torque": 4, "pinion.speed": 30}
    slow |= {"design_hours": 50, "backlash": 0.1, "pinion.material": "carburized_1"}
    result = narrowest(slow | BRONZE, bending_safety_factor=1.2, pitting_safety_factor=1)
    assert result.objective == approx(37.03, abs=0.005)
    assert "only by its numbers" in " ".join(result.assumptions)
    values = load(slow | BRONZE | {"face_width": 30}).analyze()
    with pytest.raises(harness.EvaluationError, match="thermal_conductivity"):
        values["flash_rise"]


@pytest.mark.parametrize("material", ["gray_iron_30", "ductile_iron_80", "tin_bronze"])
def test_only_steel_is_worked_harder_or_stronger_for_a_short_life(material):
    hard = {"pinion.material": "through_hardened_1", "pinion.hardness": 400, "design_hours": 1}
    values = rated(hard | {"gear.material": material})
    names = "hardness_ratio_factor", "bending_life_factor", "pitting_life_factor"
    assert [values[f"gear.{name}"] for name in names] == [1, 1, 1]


def test_under_iso_a_material_by_its_numbers_is_no_stronger_than_its_limits():
    numbers = {"gear.contact_fatigue_limit": 300, "gear.root_fatigue_limit": 80}
    inputs = PAIR | numbers | {"face_width": 30, "torque": 20, "design_hours": 0.1, "rating": "iso"}
    values = load(inputs | {"pinion.material": "carburized_mq"}).analyze()
    assert values["gear.contact_strength"] <= 300 + 1e-9
    assert values["gear.bending_strength"] <= 160 + 1e-9


def test_every_material_is_rated_or_asks_for_its_strength():
    for name, material in {m.kind: (n, m) for n, m in MATERIALS.items()}.values():
        rating = "agma" if material.allowables else "iso"
        if material.allowables or material.limits:
            assert (
                0.1
                < rated({"gear.material": name}, rating=rating)["gear.pitting_safety_factor"]
                < 3
            )
    for name, rating in (("tin_bronze", "iso"), ("normalized_mq", "agma"), ("other", "agma")):
        with pytest.raises(harness.DeckError, match="Give it under `inputs`"):
            rated({"gear.material": name}, rating=rating)["gear.contact_strength"]


def test_agmas_quality_is_not_taken_for_an_iso_class():
    inputs = PAIR | STEELS | {"power": 22, "quality": 6}
    assert "about ISO class 11" in " ".join(narrowest(inputs, pitting_safety_factor=1).assumptions)
    with pytest.raises(harness.DeckError, match="lower is better"):
        narrowest(inputs | {"rating": "iso"}, pitting_safety_factor=1)
    assert (
        rated({"pinion.accuracy_class": 6})["dynamic_factor"] == rated(quality=11)["dynamic_factor"]
    )


@pytest.mark.parametrize("section", ["inputs", "links"])
def test_a_duty_cycle_can_come_from_a_table(write_deck, section):
    rows = "".join(f"{t},{n},{h}\n" for t, n, h in zip(*STEPS.values(), strict=True))
    table = write_deck(f"torque [N*m],speed [rpm],time [h]\n{rows}", "duty.csv")
    columns = dict(zip(STEPS, ["duty.torque", "duty.speed", "duty.time"], strict=True))
    deck = {
        "inputs": {name: value for name, value in BASE.items() if name not in STEPS},
        "links": {},
    }
    deck[section] |= columns
    values = load(**deck, tables={"duty": str(table)}).analyze()
    assert values["life_hours"] == approx(rated(STEPS)["life_hours"])


@RATINGS
def test_the_material_can_be_a_variable(rating):
    names = ["through_hardened_2", "induction_hardened_2", "nitrided_1"]
    inputs = {name: value for name, value in BASE.items() if name != "gear.material"}
    choice = {
        "variables": {"gear.material": {"choices": names}},
        "maximize": "gear.contact_strength",
    }
    result = load(inputs | {"rating": rating}, **choice).solve()
    each = [
        rated({"gear.material": name}, rating=rating)["gear.contact_strength"] for name in names
    ]
    assert (result.status, result.objective) == ("optimal", approx(max(each)))


@pytest.mark.parametrize("option", ["rating", "design_rules", "internal"])
def test_no_limit_is_lost_to_an_option_that_varies(option):
    words = ["agma", "iso"] if option == "rating" else [False, True]
    with pytest.raises(harness.DeckError, match="once for each"):
        load(BASE, variables={option: {"choices": words}}, minimize="weight")
