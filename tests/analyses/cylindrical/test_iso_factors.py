"""ISO 6336's factors that no worked example reaches, against the standard's formulas and tables."""

from math import cos, exp, log, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from pytest import approx

import harness
from analyses.iso6336 import load, materials, pitting, root

PAIR = {"rating": "iso", "module": 3, "pinion.teeth": 23, "gear.teeth": 70, "face_width": 36}
PAIR |= {"torque": 400, "pinion.speed": 1400, "design_hours": 5000, "dynamic_factor": 1}
PAIR |= {"pinion.material": "carburized_mq", "gear.material": "carburized_mq"}
PAIR |= {"pinion.accuracy_class": 6}
LINE_LOAD = 2000 * 400 / 69 / 36


def pair(changes=(), **more):
    inputs = PAIR | dict(changes) | more
    return harness.load({"analysis": "cylindrical", "units": "metric", "inputs": inputs})


def test_a_thin_rim_raises_the_root_stress_of_a_ring():
    modules = np.array([1.7, 1.8, 2.5, 3.4, 3.5, 6])
    problem = pair({"gear.rim_thickness": 30}, internal=True)
    stress = problem.analyze({"gear.rim_thickness": 3 * modules})["gear.nominal_root_stress"]
    assert np.isnan(stress[0])
    assert stress[1:] / stress[-1] == approx([*1.15 * np.log(8.324 / modules[1:4]), 1, 1])


@pytest.mark.parametrize(
    ("layout", "stiffened", "plain"),
    [("a", 0.48, 0.8), ("b", -0.48, -0.8), ("c", 1.33, 1.33), ("d", -0.36, -0.6), ("e", -0.6, -1)],
)
def test_the_shaft_bends_by_its_layout(layout, stiffened, plain):
    """A pinion stiffens its shaft from 1.15 times the shaft's diameter."""
    shafts = 69 / np.array([1.16, 1.14])
    mounting = {"iso.layout": layout, "iso.integral_pinion": True, "shaft_diameter": 50}
    problem = pair(mounting, bearing_span=200, pinion_offset=0.25)
    bent = np.array([stiffened, plain]) * 200 * 50 * 69**2 / shafts**4
    assert problem.analyze({"shaft_diameter": shafts})["iso.shaft_misalignment"] == approx(
        0.023 * LINE_LOAD * (abs(0.7 + bent) + 0.3) * (36 / 69) ** 2
    )


@pytest.mark.parametrize(
    ("modification", "of_shaft", "of_helix"),
    [
        ("crowning", 1, 0.5),
        ("full_crowning", 0.5, 0.5),
        ("correction", 0.1, 1),
        ("correction_and_crowning", 0.1, 0.5),
        ("end_relief", 0.7, 0.7),
    ],
)
def test_a_helix_modification_leaves_its_share_of_each_error(modification, of_shaft, of_helix):
    errors = {"iso.shaft_misalignment": 40, "iso.mesh_misalignment": 30}
    values = pair(errors | {"iso.helix_modification": modification}).analyze()
    assert values["iso.initial_misalignment"] == approx(1.33 * of_shaft * 40 + of_helix * 30)


def test_coarse_teeth_under_a_light_load_carry_it_on_one_pair():
    values = pair({"pinion.accuracy_class": 11}, torque=10, load_distribution_factor=1).analyze()
    ratio = values["contact_ratio"]
    assert values["transverse_load_factor"] == approx(3 / (4 - ratio))
    assert values["iso.root_transverse_load_factor"] == approx(ratio / (0.25 * ratio + 0.75))


@pytest.mark.parametrize("analysis", ["cylindrical", "bevel"])
def test_a_protuberance_thins_the_root(analysis):
    """On nearly parallel shafts, straight bevel gears are spur gears."""
    inputs = PAIR | {"pinion.profile_shift": 0, "backlash": 0, "pinion.tool_tip_radius": 0.25}
    inputs |= {"pinion.iso.protuberance": 0.04}
    inputs |= {"shaft_angle": 0.001, "thickness_factor": 0} if analysis == "bevel" else {}
    values = harness.load({"analysis": analysis, "units": "metric", "inputs": inputs}).analyze()
    alpha, theta, g = radians(20), pi / 6, 0.25 - 1.25
    e = pi / 4 - 1.25 * tan(alpha) + (0.04 - 0.25 * (1 - sin(alpha))) / cos(alpha)
    for _ in range(40):
        theta = 2 * g / 23 * tan(theta) - 2 / 23 * (pi / 2 - e) + pi / 3
    chord = 23 * sin(pi / 3 - theta) + sqrt(3) * (g / cos(theta) - 0.25)
    assert values["pinion.iso.root_chord"] == approx(3 * chord, rel=1e-4)


def test_stubby_teeth_and_thick_webs_are_stiffer():
    assert load.rack_factor(1.2, radians(25)) == approx(1.1)
    assert load.rack_factor(1.4, radians(15)) == approx(0.9 * 0.9)
    thinnest = 1 + log(0.2) / (5 * exp(0.2))
    assert load.blank_factor(np.array([0.1, 1]), 0.5) == approx([thinnest, 1])


def test_a_light_load_resonates_sooner():
    assert load.resonance_start(np.array([25, 100, 400])) == approx([0.675, 0.85, 0.85])


@pytest.mark.parametrize(
    ("group", "pitch", "helix"),
    [
        (materials.TEMPERED, [40, 16, 8], [80, 32, 16]),
        (materials.BRITTLE, [55, 22, 11], [110, 45, 22]),
        (materials.CASE_HARDENED, [3, 3, 3], [6, 6, 6]),
    ],
)
def test_running_in_wears_less_of_a_large_error_at_speed(group, pitch, helix):
    """Of 200 µm, with a σ_Hlim of 800 MPa."""
    speeds = np.array([4.9, 9.9, 10.1])
    assert group.pitch_wear.of(200, speeds, 800) == approx(pitch)
    assert group.helix_wear.of(200, speeds, 800) == approx(helix)


def test_deep_teeth_share_their_load():
    assert root.deep_tooth_factor(np.array([2, 2.2, 2.6])) == approx([1, 0.9008, 0.7])
    assert root.load_sharing_factor(2.2, np.array([0, 0.5, 1])) == approx(
        [0.7, sqrt(0.25 + 0.5 / 2.2), sqrt(1 / 2.2)]
    )


def test_the_roots_helix_factor_is_held_at_thirty_degrees():
    assert root.helix_factor(np.radians([30, 40]), 1) == approx(0.75 / cos(pi / 6) ** 3)


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        (materials.TEMPERED, (1 + 0.82 * 1.6 / 3**0.25) / (1 + 0.82 / 3**0.25)),
        (materials.NORMALIZED, (1 + 0.93 * 1.6 / 4.5**0.25) / (1 + 0.93 / 4.5**0.25)),
        (materials.MALLEABLE, 0.075 * 2.6 + 0.85),
        (materials.CASE_HARDENED, 0.44 * 2.6 + 0.12),
        (materials.NITRIDED, 0.2 * 2.6 + 0.6),
        (materials.BRITTLE, 1),
    ],
)
def test_the_static_notch_factor_of_each_material(group, expected):
    assert root.static_notch_factor(group, 2.6, 900) == approx(expected)


def test_a_rough_hard_pinion_wears_a_soft_wheel():
    expected = 6 * (10 / 20) ** 0.33 * (6 / 4) ** 0.66 / (220 * 3 / 1500) ** 0.33
    assert pitting.equivalent_roughness(6, 4, 20, 220, 3) == approx(expected)
    assert pitting.work_hardening_factor(215, 4) == approx(1.15 * 0.75**0.15)
