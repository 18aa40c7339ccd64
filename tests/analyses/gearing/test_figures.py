"""The drawn gears against a simulated rack, closed forms and each other."""

import numpy as np
import pytest
from matplotlib.path import Path

import harness
from analyses.gearing.outline import in_mesh
from analyses.spiral_bevel.figures import half_section
from harness.core.units import in_system
from harness.problem.known import KnownFrame
from harness.reports.plots.added import added_figure
from harness.reports.plots.style import styled

DUTY = {"diametral_pitch": 1, "torque": 1000}
MESHES = {
    "standard": {"pinion.teeth": 20, "gear.teeth": 45},
    "undercut": {"pinion.teeth": 9, "gear.teeth": 9},
    "shifted": {"pinion.teeth": 12, "gear.teeth": 24, "shorten_tips": True}
    | {"pinion.profile_shift": 0.6, "gear.profile_shift": 0.36},
    "helical": {"pinion.teeth": 17, "gear.teeth": 50, "helix_angle": 30},
    "internal": {"pinion.teeth": 25, "gear.teeth": 70, "internal": True}
    | {"gear.addendum_coefficient": 0.8},
    "internal, shifted": {"pinion.teeth": 20, "gear.teeth": 50, "internal": True}
    | {"pinion.profile_shift": 0.3, "gear.profile_shift": 0.6},
    "thinned": {"pinion.teeth": 20, "gear.teeth": 45, "backlash": 0.1, "center_distance": 32.6},
}


def bound(analysis, inputs):
    problem = harness.load({"analysis": analysis, "inputs": inputs})
    return KnownFrame(problem._formulation, problem.analyze())


def cylindrical(inputs):
    return bound("cylindrical", DUTY | {"face_width": 8} | inputs).part("")


def drawn(frame, heading, system=None):
    """The axes of the last figure with these words in its heading."""
    prefix, drawing = [d for d in frame.registry.drawings if heading in d[1].heading][-1]
    with styled():
        return added_figure(drawing, frame.part(prefix), lambda u: in_system(u, system)).axes[0]


def drawn_lines(frame, heading):
    return {line.get_label(): line.get_xydata() for line in drawn(frame, heading).lines}


def distance_to(points, outline):
    start, along = outline[:-1], np.diff(outline, axis=0)
    offset = points[:, None] - start
    share = np.clip((offset * along).sum(-1) / ((along**2).sum(-1) + 1e-30), 0, 1)
    return np.hypot(*(offset - share[..., None] * along).T).min(axis=0)


@pytest.mark.parametrize("name", MESHES)
def test_teeth_touch_and_never_overlap_as_they_turn(name):
    pinion, gear = in_mesh(*cylindrical(MESHES[name]).wheels())
    for turn in np.linspace(0, 2 * np.pi, 5, endpoint=False):  # through one tooth
        own, other = (
            np.column_stack(p._replace(phase=p.phase + turn / p.wheel.teeth).outline(np.pi, 24))
            for p in (pinion, gear)
        )
        near = own[np.hypot(*own.T) < 5]
        gaps = distance_to(near, other[np.hypot(*other.T) < 6])
        in_metal = Path(other).contains_points(near) != gear.wheel.internal
        # In modules; the chords of the outlines account for this much.
        assert gaps[in_metal].max(initial=0) < 2e-3
        assert gaps.min() < 5e-3 or name == "undercut"


def test_backlash_shows_on_the_idle_flank():
    pinion, gear = in_mesh(*cylindrical(MESHES["thinned"]).wheels())
    arcs = [
        2 * wheel.working_radius * np.interp(wheel.working_radius, *wheel.side(400))
        for wheel in (pinion.wheel, gear.wheel)
    ]
    assert 2 * np.pi * 32.6 / 65 - sum(arcs) == pytest.approx(0.1, abs=1e-4)


@pytest.mark.parametrize(("teeth", "shift"), [(8, 0), (14, -0.3), (30, 0), (20, 0.7), (25, 1.2)])
def test_outline_is_what_a_rolling_rack_leaves(teeth, shift):
    inputs = {"pinion.teeth": teeth, "gear.teeth": 60, "pinion.profile_shift": shift}
    radii, angles = cylindrical(inputs).wheels()[0].side(12)
    # Each point of the outline, as the rack sees it at each moment of the cut.
    roll, pitch, phi, corner = (
        np.linspace(-1.5, 1.5, 6001)[:, None],
        teeth / 2,
        np.radians(20),
        0.25,
    )
    across = abs(radii * np.sin(angles + roll) - pitch * roll - np.pi / 2)
    up = radii * np.cos(angles + roll) - pitch - shift
    # The rack's tooth is a sharp one, grown by the corner's radius.
    depth = 1.25 - corner
    x, y = across - (np.pi / 4 - depth * np.tan(phi) - corner / np.cos(phi)), up + depth
    to_flank, on_flank = x * np.cos(phi) - y * np.sin(phi), x * np.sin(phi) + y * np.cos(phi)
    to_sharp = np.where((x > 0) & (on_flank < 0), np.hypot(x, y), np.maximum(to_flank, -y))
    assert (to_sharp - corner).min(axis=0) == pytest.approx(0, abs=1e-4)


def test_diameters_are_khks():
    pair = in_mesh(*cylindrical(MESHES["shifted"]).wheels())
    for placed, ends in zip(pair, [(32.100, 44.840), (66.660, 79.400)], strict=True):
        x, y = placed.outline(np.pi, 6)
        diameters = 3 * 2 * np.hypot(x, y - placed.center)  # at module 3
        assert (diameters.min(), diameters.max()) == pytest.approx(ends, abs=1e-3)


def test_a_pointed_tooth_ends_where_its_flanks_meet():
    inputs = {"pinion.teeth": 10, "gear.teeth": 40, "pinion.profile_shift": 1}
    radii, angles = cylindrical(inputs).wheels()[0].side(60)
    phi, at_tip = np.radians(20), np.arccos(5 * np.cos(np.radians(20)) / radii[-1])
    half = (np.pi / 2 + 2 * np.tan(phi)) / 10 + np.tan(phi) - phi
    assert np.tan(at_tip) - at_tip == pytest.approx(half, abs=1e-4)
    assert angles.min() == angles[-1] == 0


def test_spur_stress_is_hertzs_along_the_path():
    inputs = {"pinion.teeth": 20, "gear.teeth": 60, "diametral_pitch": 10, "normal_load": 400}
    lines = drawn_lines(bound("spur", inputs | {"pinion.face_width": 0.5}), "Contact stress")
    along, stress = lines["Load shared equally among the pairs in contact"].T
    sine, cosine = np.sin(np.radians(20)), np.cos(np.radians(20))
    start = 3 * sine - np.sqrt(3.1**2 - (3 * cosine) ** 2)
    end, pitch = np.sqrt(1.1**2 - cosine**2) - sine, np.pi * cosine / 10
    pairs = np.where((along > end - pitch) & (along < start + pitch), 1, 2)
    curvature = 1 / (sine + along) + 1 / (3 * sine - along)
    assert along[[0, -1]] == pytest.approx([start, end])
    assert stress == pytest.approx(np.sqrt(800 / pairs * curvature * 30e6 / (2 * 0.91 * np.pi)))
    assert "contact_stress, as rated" not in lines  # it takes a speed


def test_helical_stress_meets_agmas_halfway_up_the_teeth():
    factors = {"dynamic_factor": 1, "load_distribution_factor": 1, "face_width": 14}
    factors |= {"pinion.size_factor": 1, "gear.size_factor": 1}
    lines = drawn_lines(bound("cylindrical", DUTY | MESHES["helical"] | factors), "Contact stress")
    at_pitch = np.interp(0, *lines["Load spread over the least length of contact"].T)
    assert at_pitch == pytest.approx(lines["contact_stress, as rated"][0, 1], rel=1e-4)


def test_bevel_teeth_lie_about_the_pitch_cone():
    inputs = DUTY | {"pinion.teeth": 18, "gear.teeth": 24, "pinion.face_width": 5}
    _, (toe_root, toe_tip, tip, root) = half_section(bound("spiral_bevel", inputs).part("pinion."))
    # The pitch radii are 9 and 12, so the cone distance is 15.
    assert (tip + root) / 2 == pytest.approx([12, 9])
    assert (toe_tip + toe_root) / 2 == pytest.approx([8, 6])
    assert tip - root == pytest.approx([-1.2, 1.6])


def test_bevel_pitch_cones_roll_on_one_line():
    inputs = DUTY | {"pinion.teeth": 20, "gear.teeth": 20, "pinion.face_width": 5}
    frame = bound("spiral_bevel", inputs | {"shaft_angle": 60})
    pinion, _, gear, _ = (line.get_xydata() for line in drawn(frame, "axial section").lines)
    assert pinion[2] == pytest.approx([10 * np.sqrt(3), 10])
    assert gear[0] == pytest.approx(pinion[2])
    assert np.isfinite(drawn_lines(frame, "Contact stress")[frame.part("").load_basis]).all()


def test_the_second_stage_is_drawn_in_the_decks_units(shipped):
    problem = harness.load(shipped("two-stage/least-weight"))
    axes = drawn(KnownFrame(problem._formulation, problem.analyze()), "The gears", "metric")
    shafts = [line.get_xydata()[0, 0] for line in axes.lines]
    assert axes.get_xlabel() == "Along the line of centers (mm)"
    assert axes.xaxis.get_major_formatter().format_ticks(shafts) == ["0", "240"]  # 4 (24 + 96) / 2
