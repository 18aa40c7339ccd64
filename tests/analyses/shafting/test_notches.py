"""DIN 743's steps, against a separate calculation of its examples."""

import pytest
from pytest import approx

import harness

NAMES = ["bending_notch_factor", "torsion_notch_factor"]


def notch(**inputs):
    return harness.load({"analysis": "shaft_notch", "units": "metric", "inputs": inputs}).analyze()


def test_the_standards_shoulder_step_by_step(shipped):
    found = harness.load(shipped("shafts/din-743-shoulder")).analyze()
    assert found.several(NAMES) == approx([1.497, 1.250], abs=5e-4)
    limits = found.several(["bending_fatigue_limit", "torsion_fatigue_limit"])
    assert limits == approx([241.9, 177.5], abs=0.05)


def test_a_bearings_shoulder_and_a_press_fit_at_the_size_of_its_tests():
    shoulder = notch(notch="shoulder", diameter=40, shoulder_diameter=48, fillet_radius=1)
    assert shoulder.several(NAMES) == approx([2.30, 1.64], abs=5e-3)
    pressed = notch(notch="press_fit", diameter=40, tensile_strength=1000, yield_strength=800)
    assert pressed.several(NAMES) == approx([2.7, 2.7 * 0.65])


def test_a_keyway_whose_stresses_all_grow_together():
    found = notch(material="42crmo4", diameter=45, bending_moment=284.31, torque=400)
    assert found["bending_notch_factor"] == approx(2.979, abs=5e-4)
    safety = found.several(["fatigue_safety_factor", "yield_safety_factor"])
    assert safety == approx([4.117, 9.134], abs=5e-4)


def test_a_shoulder_that_steps_down_is_refused():
    found = notch(notch="shoulder", diameter=40, shoulder_diameter=30, fillet_radius=1)
    with pytest.raises(harness.EvaluationError, match="must be above the diameter"):
        found["bending_notch_factor"]
