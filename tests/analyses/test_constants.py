"""Each empirical constant, against first principles or another of our models on the same pair.

Two methods agree only roughly. The bands catch a wrong unit or a misplaced point.
"""

from math import cos, pi, radians, sin, sqrt

import numpy as np
import pytest
from pytest import approx

import harness
from analyses.materials import MATERIALS

PAIRS = [(24, 72, 3), (18, 40, 5), (40, 120, 2)]
UNFACTORED = {"dynamic_factor": 1, "load_distribution_factor": 1}
STEEL = 206_843  # MPa: 30 million psi


def analyze(analysis, pair=PAIRS[0], changes=(), **more):
    pinion, gear, module = pair
    face = "face_width" if analysis == "cylindrical" else "pinion.face_width"
    inputs = {"pinion.teeth": pinion, "gear.teeth": gear, "module": module, face: 10 * module}
    inputs |= {"torque": 0.016 * module**3 * pinion**2, "pinion.speed": 1500}
    inputs |= dict(changes) | more
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs}).analyze()


def by_both_standards(pair, changes=(), **more):
    steels = {"pinion.material": "carburized_2", "gear.material": "carburized_2"}
    inputs = steels | {"pinion.accuracy_class": 6} | dict(changes) | more
    return [analyze("cylindrical", pair, inputs, rating=rating) for rating in ("agma", "iso")]


def blok(line_load, radii, speeds, effusivities=(13_783, 13_783), compliance=1.82 / STEEL):
    """In K, from N/mm, mm and rpm. Steel's effusivity is √(50 × 7833 × 485)."""
    first, second = (radius * rpm * pi / 30e3 for radius, rpm in zip(radii, speeds, strict=True))
    band = 2e-3 * sqrt(4 * line_load * compliance / (pi * (1 / radii[0] + 1 / radii[1])))
    uptake = effusivities[0] * sqrt(first) + effusivities[1] * sqrt(second)
    return 1.11 * 0.06 * 1e3 * line_load * abs(first - second) / (uptake * sqrt(band))


def dowson(viscosity, velocity, radius, line_load):
    """Dowson and Higginson's least film in µm, from Pa·s, m/s, mm and N/mm."""
    modulus, radius = STEEL * 1e6 / 0.91, radius / 1e3
    speed, load = viscosity * velocity / (modulus * radius), 1e3 * line_load / (modulus * radius)
    return 2.65e6 * radius * (1.3e-4 / 6894.76 * modulus) ** 0.54 * speed**0.7 * load**-0.13


def single_contact_ends(values):
    highest = values["line_of_action"] - values["gear.tip_curvature_radius"] + values["base_pitch"]
    lowest = values["pinion.tip_curvature_radius"] - values["base_pitch"]
    return [(own, values["line_of_action"] - own) for own in (lowest, highest)]


def test_cylindricals_flash_is_bloks():
    shifted = {"pinion.profile_shift": 0.8532, "gear.profile_shift": -0.5, "pinion.speed": 2170}
    values = analyze("cylindrical", (16, 24, 4.5), shifted | UNFACTORED, face_width=20, torque=302)
    radii, speeds = single_contact_ends(values)[1], (2170, 2170 / 1.5)
    assert values["recess_flash_rise"] == approx(114, abs=0.5)
    assert values["recess_flash_rise"] == approx(
        blok(values["normal_load"] / 20, radii, speeds), rel=1e-4
    )


def test_each_material_takes_up_heat_by_its_own_properties():
    bronze = {"gear.material": "tin_bronze", "path_position": 0.55}
    values = analyze("cylindrical", changes=bronze | UNFACTORED)
    own = values["pinion.interference_margin"] + 0.55 * values["contact_ratio * base_pitch"]
    materials = (13_783, sqrt(71 * 8800 * 376)), 0.91 / STEEL + (1 - 0.34**2) / 103_000
    rise = blok(
        values["normal_load"] / 30, (own, values["line_of_action"] - own), (1500, 500), *materials
    )
    assert values["local_flash_temperature - blank_temperature"] == approx(rise, rel=1e-4)


@pytest.mark.parametrize("pair", PAIRS)
def test_the_reports_flash_constants_are_a_little_under_bloks(pair):
    spur = analyze("spur", pair)
    load, speeds = spur["normal_load / contact_width"], (1500, spur["gear.speed"])
    rise = max(blok(load, radii, speeds) for radii in single_contact_ends(spur))
    assert spur["flash_rise"] / rise == approx(0.86, abs=0.01)
    # On nearly parallel shafts, straight bevel gears are spur gears.
    bevel = analyze("spiral_bevel", pair, shaft_angle=0.1, spiral_angle=0)
    assert bevel["flash_rise"] == approx(spur["flash_rise"], rel=0.05)


@pytest.mark.parametrize("pair", PAIRS)
def test_both_film_constants_are_dowson_and_higginsons(pair):
    spur = analyze("spur", pair, viscosity="20 cP")
    own, other = single_contact_ends(spur)[0]
    velocity = pi / 60e3 * (1500 * own + spur["gear.speed"] * other)
    load = spur["tangential_load / contact_width"]
    assert spur["film_thickness"] == approx(
        dowson(0.02, velocity, own * other / (own + other), load), rel=1e-4
    )
    oil = {"viscosity": "20 cP", "blank_temperature": 50, "ambient_temperature": 50}
    bevel = analyze("spiral_bevel", pair, oil, shaft_angle=0.1, spiral_angle=0)
    own = pair[0] * pair[2] / 2 * sin(radians(20))
    film = dowson(0.02, 0.05 * pi * own, own * pair[1] / (pair[0] + pair[1]), load)
    assert bevel["film_thickness"] == approx(film, rel=0.02)


def test_the_oils_temperature_coefficient_is_that_of_a_mineral_oil():
    """A VG 68 oil of viscosity index 95 falls from 68 to 8.5 mm²/s between 40 and 100 °C."""
    oil = {"viscosity": "68 cP", "ambient_temperature": 40, "blank_temperature": 100}
    assert analyze("spiral_bevel", changes=oil)["operating_viscosity / viscosity"] == approx(
        8.5 / 68, rel=0.1
    )


@pytest.mark.parametrize("pair", PAIRS)
def test_the_three_stiffnesses_agree_with_a_beam_and_each_other(pair):
    """In N/(mm·µm), along the line of action."""
    agma, iso = by_both_standards(pair)
    tooth = agma["pinion.tooth_stiffness / (pinion.base_diameter / 2)^2 / face_width"]
    slenderness = 1.25 / 1.9  # the dedendum, over a tooth's mean thickness below the pitch circle
    beam = STEEL / 1e3 / (4 * slenderness**3 + 1.2 * 2.6 * slenderness)
    assert tooth == approx(beam, rel=0.2)
    buckingham = analyze("spur", pair)["tangential_load / contact_width / tooth_deformation"] / 1e3
    assert buckingham == approx(iso["iso.single_stiffness"], rel=0.25)


@pytest.mark.parametrize("pair", PAIRS)
def test_the_reports_j_is_agma_908s(pair):
    spur = analyze("spur", pair)
    hob = {"pinion.tool_tip_radius": spur["tool_tip_radius"], "load_at_tip": True}
    name = "pinion.bending_geometry_factor"
    assert spur[name] == approx(analyze("cylindrical", pair, hob)[name], rel=0.01)


@pytest.mark.parametrize("helix", [0, 20])
@pytest.mark.parametrize("pair", PAIRS)
def test_agma_and_iso_give_like_stresses_and_dynamic_factors(pair, helix):
    agma, iso = by_both_standards(pair, helix_angle=helix)
    assert agma["dynamic_factor"] == approx(iso["dynamic_factor"], abs=0.08)
    agma, iso = by_both_standards(pair, UNFACTORED, helix_angle=helix, transverse_load_factor=1)
    assert agma["contact_stress"] == approx(iso["contact_stress"], rel=0.2)
    assert agma["pinion.bending_stress"] == approx(iso["pinion.bending_stress"], rel=0.25)


@pytest.mark.parametrize("pair", PAIRS)
def test_agma_and_iso_give_like_face_load_factors_under_a_heavy_load(pair):
    agma, iso = by_both_standards(pair)
    assert agma["load_distribution_factor"] == approx(iso["load_distribution_factor"], rel=0.2)


@pytest.mark.parametrize("material", [n for n, m in MATERIALS.items() if m.allowables and m.limits])
def test_agmas_allowables_are_like_isos_limits(material):
    hardness = {
        "gray_iron_30": 174,
        "gray_iron_40": 201,
        "ductile_iron_100": 229,
        "ductile_iron_120": 269,
    }
    named = {"pinion.material": material}
    named |= {"pinion.hardness": hardness[material]} if material in hardness else {}
    agma, iso = by_both_standards(PAIRS[0], named)
    assert (
        2 / 3 < agma["pinion.allowable_contact_stress"] / iso["pinion.contact_fatigue_limit"] < 1.6
    )
    assert 2 / 3 < agma["pinion.allowable_bending_stress"] / iso["pinion.root_fatigue_limit"] < 1.6


@pytest.mark.parametrize("material", ["carburized_2", "through_hardened_2", "nitrided_2"])
def test_agmas_life_curves_fall_like_isos(material):
    cycles = {"pinion.material": material, "pinion.cycles": [1e5, 1e7, 1e9], "separate_cases": True}
    agma, iso = by_both_standards(PAIRS[0], cycles)
    for name in ("pinion.bending_life_factor", "pinion.pitting_life_factor"):
        assert agma[name] == approx(iso[name], rel=0.2)


def test_the_older_strengths_are_near_agma_2001s():
    agma = analyze("cylindrical", changes={"pinion.hardness": 300, "gear.material": "carburized_2"})
    duty = {"power": 10, "pinion.speed": 1500, "gear_ratio": 3, "pinion.hardness": 300}
    sizing = harness.load({"analysis": "sizing", "units": "metric", "inputs": duty}).analyze()
    for name in ("pinion.allowable_bending_stress", "pinion.allowable_contact_stress"):
        assert sizing[name] == approx(agma[name], rel=0.02)
    assert sizing["elastic_coefficient"] == approx(agma["elastic_coefficient"], rel=0.005)
    for hardness, member in ((300, "pinion"), (620, "gear")):
        strength = analyze("spur", hardness=hardness, reliability_factor=1)["contact_strength"]
        assert strength == approx(agma[f"{member}.allowable_contact_stress"], rel=0.15)


@pytest.mark.parametrize(("kind", "helix"), [("spur", 0), ("helical", 20)])
def test_the_sizing_estimates_of_i_and_j_are_near_the_computed(kind, helix):
    duty = {"power": 10, "pinion.speed": 1500, "gear_ratio": 3, "kind": kind}
    sizing = harness.load({"analysis": "sizing", "inputs": duty}).analyze()
    shifted = {"pinion.profile_shift": 0.3, "gear.profile_shift": -0.3}
    rated = analyze("cylindrical", (28, 84, 3), shifted, helix_angle=helix, face_width=56)
    for name in ("pitting_geometry_factor", "bending_geometry_factor"):
        assert sizing[name] == approx(rated.get(name) or rated[f"pinion.{name}"], rel=0.2)


def test_the_life_constant_gives_the_strength_of_carburized_steel():
    """The stress at which the report's pinion lasts 1e7 turns, against AGMA's grades 1 and 3."""
    spur = analyze("spur")
    load = (spur["pinion.life"] / 10) ** (1 / 4.3)
    stress = analyze("cylindrical")["pinion.lowest_single_hertz_stress"] * sqrt(load)
    assert 1240 < stress < 1900


def test_the_bevel_fits_give_the_stresses_of_the_equivalent_gears():
    bevel = analyze("spiral_bevel", (25, 50, 4))
    teeth = bevel["pinion.equivalent_teeth"], bevel["gear.equivalent_teeth"]
    mean = 1 - 20 / bevel["cone_distance"]
    module = 4 * mean * cos(radians(35))
    torque = bevel["tangential_load"] * teeth[0] * 2e-3
    helical = analyze(
        "cylindrical", (*teeth, module), UNFACTORED, helix_angle=35, face_width=40, torque=torque
    )
    # Bevel teeth are crowned, and so carry their load on part of the face.
    for name in ("contact_stress", "pinion.bending_stress"):
        assert 1 < bevel[name] / helical[name] < 2


@pytest.mark.parametrize(("helix", "excess"), [(0, 1), (15, 1.04), (30, 1.18)])
def test_the_helical_loss_errs_high_against_the_friction_work(helix, excess):
    values = analyze("cylindrical", helix_angle=helix)
    path = np.linspace(-values["approach_length"], values["recess_length"], 2001)
    sliding = abs(path).mean() * (1500 + 500)
    loss = 0.06 * values["normal_load"] * sliding / (1e3 * values["torque"] * 1500)
    assert values["sliding_loss"] / (100 * loss) == approx(excess, abs=0.005)
