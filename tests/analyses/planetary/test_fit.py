"""What makes the gears fit together: the imposed limits, the rules, and the drawings."""

import itertools
from math import pi, sin

import numpy as np
import pytest
import turning
from posing import whole
from pytest import approx

import harness

SMALL = {"module": 2, "sun.teeth": 24, "planet.teeth": 30, "ring.addendum_coefficient": 0.8}


def deck(inputs, **more):
    return {"analysis": "planetary", "units": "metric", "inputs": inputs, **more}


def broken(copes, write_deck, inputs, more=""):
    path = write_deck(f"analysis: planetary\nunits: metric\ninputs: {inputs}\n{more}")
    limits = copes("analyze", path, "--json").json["constraints"]
    return {limit["name"] for limit in limits if limit["state"] == "violated"}


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({}, set()),
        ({"planets": 5}, {"assembly", "room_between_planets"}),
        ({"sun.teeth": 25}, {"assembly"}),
        ({"planets": 6}, {"room_between_planets"}),
        ({"ring.teeth": 87, "planet.teeth": 31}, set()),
        (
            {"ring.teeth": 87, "planet.teeth": 31, "ring.profile_shift": 0},
            {"ring_mesh.common_center_distance"},
        ),
    ],
)
def test_a_fixed_stage_is_held_to_the_imposed_limits(copes, write_deck, changes, names):
    assert broken(copes, write_deck, SMALL | changes) == names


def test_the_assembly_can_be_waived(copes, write_deck):
    assert not broken(copes, write_deck, SMALL | {"sun.teeth": 25}, "waive: [assembly]")


@pytest.mark.parametrize("planets", [3, 4, 5])
@pytest.mark.parametrize("waived", [False, True])
def test_a_search_of_unshifted_teeth_obeys_the_three_conditions_untold(planets, waived):
    inputs = {"module": 1, "planets": planets, "ring.addendum_coefficient": 0.6}
    inputs |= {f"{member}.profile_shift": 0 for member in ("sun", "planet", "ring")}
    teeth = {"sun.teeth": whole(20, 25, 22), "planet.teeth": whole(20, 45, 22)}
    problem = deck(inputs, variables=teeth | {"ring.teeth": whole(60, 110, 66)}, best=4)
    problem |= {"maximize": "gear_ratio", "waive": ["assembly"] * waived}
    ratios = [
        2 + 2 * planet / sun
        for sun, planet in itertools.product(range(20, 26), range(20, 46))
        if (waived or 2 * (sun + planet) % planets == 0)
        and (sun + planet) * sin(pi / planets) >= planet + 2
        and sun + 2 * planet <= 110
    ]
    found = [each.objective for each in harness.load(problem).solve().candidates]
    assert found == approx(sorted(ratios, reverse=True)[:4])


def test_a_search_says_when_no_teeth_can_be_assembled():
    inputs = {"module": 1, "sun.teeth": 24, "planets": 3, "ring.addendum_coefficient": 0.8}
    problem = deck(inputs, variables={"planet.teeth": whole(31, 32)}, minimize="gear_ratio")
    result = harness.load(problem).solve()
    assert result.status == "infeasible" and "assembly" in result.message


def test_three_free_shifts_keep_one_center_distance():
    names = [f"{member}.profile_shift" for member in ("sun", "planet", "ring")]
    variables = {name: {"start": 0.1, "min": -0.5, "max": 1} for name in names}
    inputs = SMALL | {"ring.teeth": 87, "planet.teeth": 31, "backlash": 0.1}
    problem = deck(
        inputs, variables=variables, maximize="ring.profile_shift - planet.profile_shift"
    )
    result = harness.load(problem).solve()
    assert result.status == "optimal"
    values = result.responses
    assert values["ring_mesh.shift_sum"] == approx(values["ring_mesh.tight_shift_sum"], abs=1e-6)


def test_the_rules_hold_for_each_gear_and_mesh_and_can_be_changed(copes, write_deck):
    ruled = SMALL | {"design_rules": True, "face_width": 30, "planets": 4}
    assert not broken(copes, write_deck, ruled)
    strict = {"rules.min_planet_gap": 7, "rules.min_contact_ratio": 1.7, "face_width": 50}
    assert broken(copes, write_deck, ruled | strict | {"ring.addendum_coefficient": 0.9}) == {
        "rules.planet_gap",
        "rules.sun_mesh.contact_ratio",
        "rules.sun_mesh.aspect_ratio",
    }


class AsPair:
    """One mesh's values under the names of a pair."""

    def __init__(self, values, pinion, gear):
        self.values, self.names = values, {"pinion": pinion, "gear": gear}

    def __getitem__(self, name):
        role, dot, rest = name.partition(".")
        return self.values[self.names.get(role, role) + dot + rest]


@pytest.mark.parametrize("seed", range(4))
def test_an_optimum_under_the_imposed_limits_alone_can_turn(seed):
    random = np.random.default_rng(seed)
    sun, planet = 3 * random.integers(5, 9), 3 * random.integers(6, 10) - seed % 2
    inputs = {"rating": "iso", "module": 2, "sun.teeth": int(sun), "planet.teeth": int(planet)}
    inputs |= {"ring.teeth": int(sun + 2 * planet + 2 * (seed % 2)), "torque": 30, "speed": 900}
    inputs |= {"helix_angle": 12 * (seed // 2), "held": ["ring", "sun", "carrier"][seed % 3]}
    variables = {
        f"{m}.profile_shift": {"start": 0.3, "min": -1, "max": 1.5} for m in ("sun", "planet")
    }
    variables["face_width"] = {"start": 30, "min": 2, "max": 90}
    limits = {"bending_safety_factor": {"min": 1.4}, "pitting_safety_factor": {"min": 1}}
    inputs |= {"load_distribution_factor": 1.2}
    problem = harness.load(deck(inputs, variables=variables, minimize="weight", constraints=limits))
    result = problem.solve()
    assert result.status == "optimal"
    values = problem.analyze(result.variables)
    assert turning.faults(AsPair(values, "sun", "planet")) == []
    assert turning.faults(AsPair(values, "planet", "ring"), internal=True) == []


def crossings(first, second):
    """How many corners of one polygon are inside the other."""
    from matplotlib.path import Path

    return int(Path(second).contains_points(first).sum())


@pytest.mark.parametrize(
    ("planet", "ring", "fits"),
    [
        (30, 84, True),
        pytest.param(31, 87, True, marks=pytest.mark.slow),
        pytest.param(31, 86, False, marks=pytest.mark.slow),
    ],
)
def test_the_outlines_mesh_only_if_the_planets_can_be_spaced(
    copes, write_deck, tmp_path, planet, ring, fits
):
    ezdxf = pytest.importorskip("ezdxf")
    inputs = SMALL | {"planet.teeth": planet, "ring.teeth": ring, "backlash": 0.05}
    inputs |= {"sun.teeth": 24, "sun.profile_shift": 0.2, "planet.rim_thickness": 8}
    path = write_deck(f"analysis: planetary\nunits: metric\ninputs: {inputs}\nwaive: [assembly]")
    assert copes("analyze", path, "--dxf", tmp_path / "stage.dxf").code == 0
    layers = {}
    for line in ezdxf.readfile(tmp_path / "stage.dxf").modelspace():
        layers.setdefault(line.dxf.layer, []).append(np.array(line.get_points("xy")))
    assert {name: len(shapes) for name, shapes in layers.items()} == {
        "sun": 1,
        "planet": 6,
        "ring": 2,
    }
    planets = [each[::7] for each in layers["planet"][:3]]
    assert sum(crossings(each, layers["sun"][0]) for each in planets) == 0
    assert all(crossings(each, layers["ring"][0]) == len(each) for each in planets) == fits


@pytest.mark.slow
def test_the_page_has_the_stage_and_its_data_sheet(copes, write_deck, tmp_path):
    path = write_deck(f"""
        analysis: planetary
        units: metric
        inputs: {SMALL | {"sun.teeth": 25, "helix_angle": 10}}
        variables: {{face_width: {{start: 30, min: 20, max: 40}}}}
        minimize: weight
        waive: [assembly]
    """)
    assert copes("run", path, "--report", tmp_path / "page.html").code == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    for words in ("The stage, to scale", "ring_mesh: The teeth in mesh", "On the carrier: output"):
        assert words in page
    assert "Overlap: the teeth jam" in page and "cannot be spaced equally" in page
