"""The rating and the friction, against closed forms, limits and the spur analysis."""

from math import cos, log, radians, sin, sqrt, tan

import numpy as np
import pytest
from pytest import approx

import harness

BASE = {
    "pinion.teeth": 24,
    "gear.teeth": 72,
    "diametral_pitch": 8,
    "face_width": 2,
    "torque": 3000,
    "pinion.speed": 1200,
}


def rated(changes=(), **more):
    inputs = BASE | dict(changes) | more
    return harness.load({"analysis": "cylindrical", "inputs": inputs})


@pytest.mark.parametrize("internal", [False, True])
def test_agma_contact_stress_is_hertz_at_the_lowest_single_point(internal):
    plain = {"dynamic_factor": 1, "load_distribution_factor": 1, "pinion.profile_shift": 0.3}
    values = rated(plain, internal=internal).analyze()
    assert values["contact_stress"] == approx(values["pinion.lowest_single_hertz_stress"])


def test_driving_the_larger_gear_changes_no_stress():
    for helix in (0, 5, 25):
        forward = rated(helix_angle=helix).analyze()
        swapped = {"pinion.teeth": 72, "gear.teeth": 24, "torque": 9000, "pinion.speed": 400}
        back = rated(swapped, helix_angle=helix).analyze()
        for name in ("contact_stress", "pitting_geometry_factor", "flash_rise", "sliding_loss"):
            assert back[name] == approx(forward[name]), name
        assert back["gear.bending_stress"] == approx(forward["pinion.bending_stress"])


def test_factors_pass_smoothly_from_spur_to_helical():
    one_pitch = np.degrees(np.arcsin(np.pi / 16))
    angles = np.array([0, 1e-4, one_pitch - 1e-6, one_pitch + 1e-6])
    values = rated().analyze({"helix_angle": angles})
    for name in ("pitting_geometry_factor", "pinion.bending_geometry_factor"):
        spur, slight, narrow, wide = values[name]
        assert slight == approx(spur, rel=1e-4)
        assert spur < narrow <= wide * (1 + 1e-5)
    assert values["pitting_geometry_factor"][2] == approx(values["pitting_geometry_factor"][3])


def test_wide_helical_i_is_the_pitch_point_formula():
    psi, phi = radians(20), np.arctan(tan(radians(20)) / cos(radians(20)))
    for sign in (1, -1):
        values = rated(helix_angle=20, face_width=3 * np.pi / 8 / sin(psi), internal=sign < 0)
        values = values.analyze()
        lines = values["contact_ratio"] / cos(np.arcsin(sin(psi) * cos(radians(20))))
        expected = sin(phi) * cos(phi) / 2 * 3 / (3 + sign) * lines
        assert values["pitting_geometry_factor"] == approx(expected)


def test_a_tip_load_lowers_j():
    shared, tip = (rated(load_at_tip=kind).analyze() for kind in (False, True))
    ratio = tip["pinion.bending_geometry_factor"] / shared["pinion.bending_geometry_factor"]
    assert 0.6 < ratio < 0.8


def test_a_harder_pinion_strengthens_a_through_hardened_gear():
    hardness = np.array([220, 300, 400])
    values = rated({"gear.hardness": 200}).analyze({"pinion.hardness": hardness})
    # Shigley, eq. 14-36
    expected = 1 + 2 * np.array([0, 8.98e-3 * 1.5 - 8.29e-3, 0.00698])
    assert values["gear.hardness_ratio_factor"] == approx(expected, abs=1e-5)
    assert values["pinion.hardness_ratio_factor"] == approx(1)


def test_an_internal_gears_j_is_asked_for():
    with pytest.raises(harness.DeckError, match=r"gear\.bending_geometry_factor.*internal"):
        rated(internal=True).analyze()["gear.bending_stress"]
    values = rated({"gear.bending_geometry_factor": 0.5}, internal=True).analyze()
    assert values["gear.bending_stress"] == approx(2000 * 8 / 2 / 0.5 * values["load_factor"])


@pytest.mark.parametrize("material", ["through_hardened_2", "carburized_1"])
@pytest.mark.parametrize("critical", [False, True])
def test_at_the_rated_torque_the_life_is_the_design_life(material, critical):
    steels = {"pinion.material": material, "gear.material": material}
    problem = rated(steels, critical_service=critical, reliability=0.999)
    hours = np.array([2, 200, 20000])
    duty = {"design_hours": hours, "torque": 1}
    values = problem.analyze(duty | {"torque": problem.analyze(duty)["rated_torque"]})
    assert values["min(bending_safety_factor, pitting_safety_factor)"] == approx(1)
    assert values["life_hours"] == approx(hours)
    assert values["rated_power"] == approx(values["power"])


@pytest.mark.parametrize(
    ("hardness", "scale", "decay"),
    [(160, 2.3194, 0.0538), (250, 4.9404, 0.1045), (400, 9.4518, 0.148)],
)
def test_short_life_bending_curves_are_agmas(hardness, scale, decay):
    problem = rated({"pinion.hardness": hardness})
    factors = problem.analyze({"pinion.cycles": np.array([1, 1e3, 1e5])})
    expected = scale * np.array([1e3, 1e3, 1e5]) ** -decay
    assert factors["pinion.bending_life_factor"] == approx(expected, rel=1e-3)


def test_reliability_factor_is_agmas_table():
    values = rated().analyze({"reliability": np.array([0.5, 0.9, 0.99, 0.999, 0.9999])})
    assert values["reliability_factor"] == approx([0.7, 0.85, 1, 1.25, 1.5])


def test_load_distribution_factor():
    values = rated(enclosure="precision", crowned=True, adjusted=True, pinion_offset=0.2).analyze()
    proportion, alignment = 2 / 30 - 0.0375 + 0.025, 0.0675 + 0.0256 - 4 * 0.926e-4
    assert values["load_distribution_factor"] == approx(
        1 + 0.8 * (1.1 * proportion + 0.8 * alignment)
    )
    faces = rated().analyze({"face_width": np.array([0.999, 1.001, 16.999, 17.001, 41])})
    factor = faces["load_distribution_factor"]
    assert factor[[0, 2]] == approx(factor[[1, 3]], abs=5e-4)
    assert np.isnan(factor[4])


@pytest.mark.parametrize(
    ("enclosure", "fit"),
    [
        ("open", (-0.765e-4, 0.0167, 0.247)),
        ("commercial", (-1.093e-4, 0.0158, 0.127)),
        ("extra_precision", (-0.822e-4, 0.0102, 0.038)),
    ],
)
def test_load_distribution_factor_in_each_range_of_face(enclosure, fit):
    """A face under half a diameter counts as half of one."""
    faces = np.array([0.8, 2, 20])
    proportion = [0.05 - 0.025, 2 / 30 - 0.0375 + 0.025, 20 / 30 - 0.1109 + 0.414 - 0.0912]
    values = rated(enclosure=enclosure).analyze({"face_width": faces})
    assert values["load_distribution_factor"] == approx(1 + np.polyval(fit, faces) + proportion)


def test_each_given_factor_bears_on_the_stresses_and_strengths_that_it_should():
    problem = rated()
    names = [
        f"pinion.{kind}_{of}" for of in ("stress", "strength") for kind in ("bending", "contact")
    ]
    plain = np.array(problem.analyze().several(names))
    for factor, expected in [
        ("overload_factor", [1.44, 1.2, 1, 1]),
        ("pinion.size_factor", [1.44, 1.2, 1, 1]),
        ("surface_factor", [1, 1.2, 1, 1]),
        ("temperature_factor", [1, 1, 1 / 1.44, 1 / 1.44]),
        ("reliability_factor", [1, 1, 1 / 1.44, 1 / 1.44]),
    ]:
        assert problem.analyze({factor: 1.44}).several(names) / plain == approx(expected), factor


@pytest.mark.parametrize(
    ("critical", "bending", "pitting"),
    [
        (False, 1.3558 * 1e9**-0.0178, 1.4488 * 1e9**-0.023),
        (True, 1.6831 * 1e9**-0.0323, 2.466 * 1e9**-0.056),
    ],
)
def test_critical_service_takes_the_lower_long_life_curves(critical, bending, pitting):
    values = rated({"pinion.cycles": 1e9}, critical_service=critical).analyze()
    assert values["pinion.bending_life_factor"] == approx(bending)
    assert values["pinion.pitting_life_factor"] == approx(pitting)


def test_thin_rims_and_reversed_bending_cost_strength():
    plain = rated().analyze()
    values = rated({"gear.rim_thickness": 2.25 / 8, "pinion.reversed_bending": True}).analyze()
    assert values["gear.bending_stress"] == approx(plain["gear.bending_stress"] * 1.6 * log(2.242))
    assert values["pinion.bending_strength"] == approx(0.7 * plain["pinion.bending_strength"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pinion.speed": 9000, "quality": 6}, "dynamic factor"),
        ({"face_width": 6.5}, "two diameters"),
        ({"torque": 60000}, "first load"),
        ({"gear.material": "carburized_1", "gear.hardness": 600}, "no effect"),
    ],
)
def test_leaving_the_methods_range_is_warned_of(changes, words):
    assert any(words in warning for warning in rated(changes).analyze().warnings)


def test_wide_helical_teeth_carry_the_same_load_per_length_at_their_tips():
    psi = radians(30)
    plain = {"dynamic_factor": 1, "load_distribution_factor": 1, "path_position": 1}
    values = rated(plain, helix_angle=30, face_width=2 * np.pi / 8 / sin(psi)).analyze()
    radius, phi = 1.5 / cos(psi), np.arctan(tan(radians(20)) / cos(psi))
    own = sqrt((radius + 1 / 8) ** 2 - (radius * cos(phi)) ** 2)
    other = 4 * radius * sin(phi) - own
    load = 3000 / (radius * cos(phi) * values["face_width"] * values["contact_ratio"])
    relative = own * other / (own + other) / cos(np.arcsin(sin(psi) * cos(radians(20))))
    sliding = sqrt(40 * np.pi * own * 0.0254) - sqrt(40 * np.pi * other / 3 * 0.0254)
    band = 2 * 0.0254 * sqrt(8 * 0.91 * load * relative / (np.pi * 30e6))
    rise = 1.11 * 0.06 * 175.127 * load * sliding / sqrt(band * 50 * 7833.4 * 485)
    assert values["local_flash_temperature"] - 120 == approx(1.8 * rise, rel=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        {"helix_angle": 5},
        {"helix_angle": 30, "internal": True},
        {"pinion.profile_shift": 0.7},
        {"pinion.teeth": 60, "pressure_angle": 14.5},  # a contact ratio over 2
    ],
)
def test_flash_peaks_are_the_highest_along_the_path(changes):
    problem = rated(changes)
    values, positions = problem.analyze(), np.linspace(0, 1, 20001)
    rises = problem.analyze({"path_position": positions})["local_flash_temperature"] - 120
    before = positions < values["approach_length / (approach_length + recess_length)"]
    assert values["approach_flash_rise"] == approx(rises[before].max(), rel=5e-3)
    assert values["recess_flash_rise"] == approx(rises[~before].max(), rel=5e-3)


def test_sliding_loss_and_stiffness_are_fernandezs_equations():
    alpha = radians(20)
    recess = 4 / 3 * (sqrt((13 / 12) ** 2 - cos(alpha) ** 2) - sin(alpha))
    approach = 4 * (sqrt((37 / 36) ** 2 - cos(alpha) ** 2) - sin(alpha))
    loss = 50 * 0.05 / cos(alpha) * (approach**2 + recess**2) / (approach + recess)
    values = rated(friction=0.05).analyze()
    assert values["sliding_loss"] == approx(loss)
    assert (3000 + values["friction_torque"]) * (1 - loss / 100) == approx(3000)
    assert values["output_torque"] == approx(9000 * (1 - loss / 100))
    stiffness = 0.032 * 30e6 * 2 / 8**2 * 24**2.2
    assert values["pinion.tooth_stiffness"] == approx(stiffness)
    helical = rated(helix_angle=30, diametral_pitch=8 / cos(radians(30))).analyze()
    assert helical["pinion.tooth_stiffness"] == approx(stiffness * cos(radians(30)))


@pytest.mark.parametrize("internal", [False, True])
@pytest.mark.parametrize("shift", [0, 1.2])
def test_sliding_loss_is_the_friction_work_along_the_path(internal, shift):
    sign = -1 if internal else 1
    shifts = {"pinion.profile_shift": shift, "gear.profile_shift": -sign * shift}
    values = rated(shifts, internal=internal).analyze()
    base, line = 1.5 * cos(radians(20)), (4.5 + sign * 1.5) * sin(radians(20))
    ends = [values[f"pinion.{end}_roll_angle"] for end in ("active_start", "tip")]
    own = base * np.radians(np.linspace(*ends, 20001))
    sliding = abs(own - (line - sign * own) / 3)
    assert values["sliding_loss"] == approx(100 * 0.06 * sliding.mean() / base, rel=1e-3)
