"""The data sheet says all that the rating took credit for, in sizes that a shop can take."""

import html
import re

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from pytest import approx

import harness
from harness.cli.analyze import command
from harness.reports.pages.page import PageSection

PAIR = {"module": 6, "pinion.teeth": 25, "gear.teeth": 76, "face_width": 44, "torque": 1600}
PAIR |= {"pinion.speed": 440, "rating": "iso", "pinion.accuracy_class": 6}
PAIR |= {"pinion.material": "carburized_mq", "gear.material": "carburized_mq"}


def load(inputs, analysis="cylindrical"):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs})


def rows_of(page):
    rows = re.findall(r"<tr.*?</tr>", page, re.DOTALL)
    cells = [re.findall(r"<t[dh].*?>(.*?)</t[dh]>", row, re.DOTALL) for row in rows]
    cells = [[html.unescape(re.sub("<.*?>", "", cell)).strip() for cell in row] for row in cells]
    return {row[0]: row[1:] for row in reversed(cells)}


def numbers(cells):
    return [float(cell.split()[0]) for cell in cells]


@pytest.fixture
def sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(PageSection, "figure", lambda *_: None)

    def write(inputs, analysis="cylindrical"):
        load(inputs, analysis).report(tmp_path / "page.html")
        return rows_of((tmp_path / "page.html").read_text("utf-8"))

    return write


def test_limits_and_tolerances_are_those_of_a_published_report(sheet):
    """KISSsoft's report K01, sections 12 and 13."""
    drawn = {"pinion.profile_shift": 0.2485, "gear.profile_shift": -0.2485}
    drawn |= {"pinion.thinning": 0.095 / 6, "gear.thinning": 0.13 / 6}
    drawn |= {"pinion.thickness_tolerance": 0.05, "gear.thickness_tolerance": 0.06}
    rows = sheet(
        PAIR
        | drawn
        | {"gear.span_teeth": 8, "iso.round_tolerances": True}
        | {"pinion.pin_diameter": 11, "gear.pin_diameter": 10}
    )
    sizes = {
        "Span, upper limit": [65.026, 138.090],
        "Span, lower limit": [64.979, 138.034],
        "Size over pins, upper limit": [168.394, 466.005],
        "Size over pins, lower limit": [168.289, 465.839],
    }
    for label, published in sizes.items():
        assert numbers(rows[label]) == approx(published, abs=0.0015)
    tolerances = {"Single pitch": [11, 11], "Total pitch": [33, 41], "Runout": [30, 37]}
    tolerances |= {"Profile form": [12, 12], "Profile slope": [9.5, 9.5], "Total profile": [15, 15]}
    tolerances |= {"Helix form": [11, 12], "Helix slope": [10, 10], "Total helix": [15, 16]}
    assert {name: numbers(rows[f"{name} tolerance"]) for name in tolerances} == tolerances


def test_a_gear_cut_to_the_sheet_has_the_rating_that_was_claimed(sheet):
    ring = {"internal": True, "helix_angle": 12, "gear.teeth": 89, "backlash": 0.2}
    claimed = PAIR | ring | {"iso.helix_modification": "full_crowning", "tip_relief": 20}
    rows = sheet(claimed | {"pinion.hand": "left", "gear.relief_length": 4, "iso.zone_factor": 2.4})
    crowning, none = rows["Crowning, at each end of the face"]
    cut = {"crowning": numbers([crowning])[0], "gear.iso.cutter_teeth": 44, "tip_relief": 20}
    rated, made = load(claimed).analyze(), load(PAIR | ring | cut).analyze()
    for name in ("pitting_safety_factor", "gear.bending_safety_factor"):
        assert made[name] == approx(rated[name], rel=1e-5)
    assert (none, rows["Hand"], rows["Shaper's teeth"]) == ("None", ["Left", "Left"], ["", "44"])
    assert rows["Given: iso.zone_factor"] == ["2.4"]
    tip, base = rated["gear.outside_diameter"], rated["gear.base_diameter"]
    start = np.hypot(np.sqrt(tip**2 - base**2) + 8, base)
    assert numbers(rows["It starts at diameter"])[1] == approx(start, abs=1e-3)
    flat, narrow = rows["Anvils for the pins"]
    larger = load(claimed | {"gear.pin_diameter": float(narrow.split()[-2])}).analyze()
    assert flat == "Flat"
    assert larger["gear.over_pins"] < tip < rated["gear.over_pins"]
    # A ring's thickest teeth leave the least room between the pins.
    assert numbers(rows["Size over pins, lower limit"])[1] == approx(
        rated["gear.over_pins"], abs=1e-3
    )
    assert numbers(rows["Size over pins, upper limit"])[1] > rated["gear.over_pins"]


def test_a_claimed_modification_of_unknown_amount_does_not_read_as_none(sheet):
    unloaded = {name: value for name, value in PAIR.items() if name != "torque"}
    rows = sheet(unloaded | {"iso.optimum_profile": True})
    assert rows["Tip relief, linear"][0].startswith("Needed")
    rows = sheet(PAIR | {"iso.helix_modification": "correction"})
    assert "whichever end" in rows["Helix slope, from end to end"][0]
    rows = sheet(PAIR | {"helix_angle": 15, "iso.flank_modification": "analysis"})
    assert rows["Flank modifications that the rating counts on"][0].startswith("Needed")


def test_a_bevels_sheet_has_its_hand_and_its_mounting_distance(sheet):
    inputs = {"module": 4, "pinion.teeth": 20, "gear.teeth": 20, "face_width": 15}
    rows = sheet(inputs | {"spiral_angle": 35, "gear.mounting_distance": 60}, "bevel")
    assert rows["Hand"] == ["Left", "Right"]
    # A miter's apex is a pitch radius from the heel's pitch circle, and its back cone is at 45°.
    behind = numbers(rows["Outer dedendum"])[0] + numbers(rows["Outer whole depth"])[0]
    assert numbers(rows["Mounting distance"]) == approx([40 + behind / np.sqrt(2), 60], abs=1e-3)


def test_analyze_writes_a_page_with_the_diagrams(tmp_path):
    inputs = {name: value for name, value in PAIR.items() if name != "gear.teeth"}
    deck = {"analysis": "cylindrical", "units": "metric", "constraints": {"face_width": {"max": 9}}}
    deck["inputs"] = inputs | {"rack": True, "tip_relief": 30}
    (tmp_path / "rack.yaml").write_text(yaml.safe_dump(deck))
    arguments = [str(tmp_path / "rack.yaml"), "--report", str(tmp_path / "rack.html")]
    assert CliRunner().invoke(command, arguments).exit_code == 0
    page = (tmp_path / "rack.html").read_text("utf-8")
    assert "Relief diagram" in page
    assert "This design breaks 1 limit." in page
    assert "Helix diagram" not in page
    assert "is left out:" not in page
    assert rows_of(page)["Kind"] == ["External", "Rack"]


def test_a_gear_with_a_fraction_of_a_tooth_has_the_usual_pins():
    inputs = {"module": 2, "pinion.teeth": 21.5, "gear.teeth": 60}
    found = harness.load({"analysis": "cylindrical", "units": "metric", "inputs": inputs}).analyze()
    assert found["pinion.pin_diameter"] == approx(1.728 * 2)
