"""What a gear designer takes away: the data sheet, marked drawings and DXF outlines."""

import importlib.util

import numpy as np
import pytest
from pytest import approx

DECK = """
    analysis: cylindrical
    units: metric
    inputs: {module: 2, pinion.teeth: 20, gear.teeth: 51, torque: 30, pinion.speed: 900,
      backlash: 0.1}
    variables:
      face_width: {start: 30, min: 20, max: 90}
    minimize: face_width
"""


def settings(**values):
    return [
        word
        for name, value in values.items()
        for word in ("--set", f"{name.replace('__', '.')}={value}")
    ]


def test_the_data_sheet_has_each_gears_dimensions(report, write_deck):
    page = report("run", write_deck(DECK), *settings(rating="iso", pinion__accuracy_class=5))
    assert page.rows["Tip diameter"] == [["44 mm", "106 mm"]]
    assert page.rows["Normal tooth thickness"] == [[f"{np.pi - 0.05:.6g} mm"] * 2]
    assert page.rows["Profile form tolerance"] == [["6.1 µm"] * 2]
    assert "Lead" not in page.rows and "Overlap" not in page.text


def test_a_duty_cycle_has_every_figure_and_says_what_it_is(report, write_deck):
    deck = write_deck(DECK + "    constraints: {bending_safety_factor: {min: 1}}")
    page = report("run", deck, *settings(torque="[30, 9]", design_hours="[10, 900]"))
    assert "Contact stress along the path of contact" in page.figures
    assert "summed by Miner's rule" in page.text


@pytest.mark.slow
def test_an_overlap_is_marked_in_both_drawings(report, write_deck):
    jammed = settings(pinion__profile_shift=0.9, gear__profile_shift=1.5)
    page = report("run", write_deck(DECK), *jammed, code=1)
    marked = [name for name, texts in page.figures.items() if "Overlap: the teeth jam" in texts]
    assert marked == ["The gears, to scale", "The teeth in mesh, to scale"]
    assert "This design breaks its limits." in page.text


@pytest.mark.parametrize("ring", [False, True])
def test_the_dxf_holds_both_gears_to_size(copes, write_deck, tmp_path, ring):
    ezdxf = pytest.importorskip("ezdxf")
    more = settings(internal=ring, helix_angle=20, gear__addendum_coefficient=0.8)
    assert copes("run", write_deck(DECK), *more, "--dxf", tmp_path / "pair.dxf").code == 0
    document = ezdxf.readfile(tmp_path / "pair.dxf")
    assert document.units == ezdxf.units.MM and not document.audit().has_errors
    shapes = {shape.dxf.layer: shape for shape in document.modelspace()}
    module = 2 / np.cos(np.radians(20))
    for name, teeth, shaft in (("pinion", 20, 0), ("gear", 51, module * (-15.5 if ring else 35.5))):
        points = np.array(shapes[name].get_points("xy")) @ [1, 1j] - shaft
        side, pitch = -1 if ring and name == "gear" else 1, module * teeth / 2
        assert shapes[name].closed and (side * abs(points)).max() == approx(
            side * pitch + (2 if name == "pinion" else 1.6)
        )
        height = side * (abs(points) - pitch)
        after = np.roll(height, -1)
        at = np.flatnonzero(height * after < 0)
        share = height[at] / (height - after)[at]
        crossings = points[at] + share * (np.roll(points, -1) - points)[at]
        arcs = pitch * abs(np.angle(np.roll(crossings, -1) / crossings))
        assert arcs[after[at] > 0] == approx([np.pi * module / 2 - 0.05] * teeth, abs=1e-3)


@pytest.mark.slow
def test_a_trains_stages_are_drawn_side_by_side(copes, tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    assert copes("analyze", "two-stage/least-weight", "--dxf", tmp_path / "a.dxf").code == 0
    across = {
        s.dxf.layer: np.array(s.get_points("x"))
        for s in ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    }
    assert len(across) == 4 and across["stage1.gear"].max() < across["stage2.pinion"].min()


@pytest.mark.parametrize(
    ("changes", "name", "code", "words"),
    [
        ({"pinion__teeth": 20.5}, "a.dxf", 1, "not whole"),
        ({"backlash": -1}, "a.dxf", 1, "ended infeasible"),
        ({}, "a.svg", 2, "End it in .dxf"),
    ],
)
def test_no_outline_is_written_of_what_cannot_be_cut(
    copes, write_deck, tmp_path, changes, name, code, words
):
    pytest.importorskip("ezdxf")
    ran = copes("run", write_deck(DECK), *settings(**changes), "--dxf", tmp_path / name)
    assert (ran.code, (tmp_path / name).exists()) == (code, False)
    assert words in ran.err


def test_dxf_is_refused_before_the_run(copes, write_deck, tmp_path, monkeypatch):
    assert "no outlines" in copes("run", "hs035", "--dxf", tmp_path / "a.dxf").err
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    ran = copes("run", write_deck(DECK), "--dxf", tmp_path / "a.dxf")
    assert (ran.code, ran.out) == (2, "") and "pycopes[dxf]" in ran.err
