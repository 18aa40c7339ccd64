"""What must hold for every built-in analysis, over seeded random designs."""

from functools import cache
from importlib.metadata import entry_points

import numpy as np
import pytest
from marking import slow_among
from pytest import approx

import harness


def prefixed(ranges, *prefixes):
    return {f"{prefix}.{name}": span for prefix in prefixes for name, span in ranges.items()}


# Each input has a range of ordinary designs, and a wild one that reaches impossible ones.
STEEL = {"hardness": (200, 400, 30, 900)}
TOOTH = STEEL | {
    "profile_shift": (0, 0.4, -1.2, 1.8),
    "addendum_coefficient": (0.9, 1, 0.1, 1.7),
    "thinning": (0, 0.05, -0.2, 0.8),
    "tool_addendum": (1.25, 1.4, 0.5, 2),
    "tool_tip_radius": (0.1, 0.25, 0, 0.6),
}
DUTY = {"torque": (100, 3000, 1e-4, 1e8), "pinion.speed": (100, 3000, 1e-2, 1e6)}
TEETH = {
    "pinion.teeth": (22, 40, 2, 300),
    "gear.teeth": (60, 100, 2, 3000),
    "diametral_pitch": (6, 12, 0.3, 200),
    "pressure_angle": (19, 24, 5, 44),
}
SPUR_MESH = TEETH | {"face_width": (0.5, 3, 0.01, 60)} | prefixed(TOOTH, "pinion", "gear")
MESH = SPUR_MESH | {"helix_angle": (2, 35, 0, 70), "path_position": (0, 1, 0, 1)}
FACE = {"pinion.face_width": (0.3, 1, 0.01, 60)}
SHAFTS = prefixed({"shaft_diameter": (1, 8, 0.05, 50)}, "pinion", "gear")
SIZE = {
    "gear_ratio": (2, 8, 1, 100),
    "helix_angle": (5, 35, 0, 70),
    "design_hours": (10, 1e4, 1e-3, 1e6),
}
TRAIN = {
    "torque": DUTY["torque"],
    "speed": DUTY["pinion.speed"],
    "design_hours": SIZE["design_hours"],
}
CONES = TEETH | {
    "face_width": (0.5, 1, 0.01, 60),
    "spiral_angle": (2, 40, 0, 70),
    "shaft_angle": (50, 100, 1, 179),
    "pinion.profile_shift": TOOTH["profile_shift"],
    "cutter_radius": (3, 6, 0.05, 100),
}
FORCE = (50, 900, 1e-3, 1e7)
KINDS = {
    "spur": ("spur", {}, TEETH | DUTY | FACE | SHAFTS | {"tooth_error": (2e-4, 2e-3, 0, 0.05)}),
    "spiral bevel": ("spiral_bevel", {}, TEETH | DUTY | FACE),
    "bevel": ("bevel", {}, CONES | DUTY),
    "train": ("gear_train", {"stages": ["bevel"]}, TRAIN | prefixed(CONES, "stage1")),
    "shifted spur": ("cylindrical", {}, SPUR_MESH | DUTY),
    "helical": ("cylindrical", {"pinion.material": "carburized_2"}, MESH | DUTY),
    "internal": (
        "cylindrical",
        {"internal": True, "gear.bending_geometry_factor": 0.5},
        MESH | DUTY,
    ),
    "planetary": (
        "planetary",
        {"ring.bending_geometry_factor": 0.5},
        TRAIN
        | {name: MESH[name] for name in ("diametral_pitch", "face_width", "helix_angle")}
        | prefixed(TOOTH | {"teeth": TEETH["pinion.teeth"]}, "sun", "planet"),
    ),
    "sizing": ("sizing", {"kind": "helical"}, SIZE | DUTY | prefixed(STEEL, "pinion", "gear")),
    "two stages": (
        "two_stage",
        {},
        TRAIN | prefixed(SPUR_MESH, "stage1") | prefixed(MESH, "stage2"),
    ),
    "shaft": (
        "shaft",
        {
            "loads": ["driven_gear"],
            "span": "8 in",
            "load1.position": "3 in",
            "load1.weight": "2 kg",
        },
        TRAIN | {"diameter": (1.2, 2.5, 0.1, 30), "load1.pitch_diameter": (4, 9, 0.1, 90)},
    ),
    "bearing": (
        "bearing",
        {"bore": "40 mm"},
        {"speed": TRAIN["speed"], "radial_load": FORCE, "axial_load": FORCE},
    ),
    "notch": (
        "shaft_notch",
        {"bending_moment": "300 N*m"},
        {"diameter": (1.2, 2.5, 0.1, 30), "torque": DUTY["torque"]},
    ),
}


def draw(kind, count, wild_share=0.0):
    random, columns = np.random.default_rng(4201), {}
    for name, (low, high, least, most) in KINDS[kind][2].items():
        wild = random.uniform(least, most, count)
        if least > 0:
            wild = np.exp(random.uniform(np.log(least), np.log(most), count))
        ordinary = random.uniform(low, high, count)
        columns[name] = np.where(random.random(count) < wild_share, wild, ordinary)
        if name.endswith("teeth"):
            columns[name] = columns[name].round()
    return columns


def rows(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@cache
def problem_of(kind, units="inch"):
    analysis, inputs, ranges = KINDS[kind]
    variables = {name: {"start": span[1]} for name, span in ranges.items()}
    deck = {"analysis": analysis, "units": units, "inputs": inputs, "variables": variables}
    return harness.load(deck)


def test_every_built_in_analysis_is_drawn():
    found = entry_points(group="copes.analyses")
    built_in = {entry.name for entry in found if entry.module.startswith("analyses.")}
    assert built_in == {analysis for analysis, _, _ in KINDS.values()}


@pytest.mark.parametrize("kind", KINDS)
def test_derivatives_agree_with_central_differences(kind):
    graph = problem_of(kind)._formulation.graph
    tape = graph.whole_tape.only(graph.whole_tape.outputs[: len(graph.quantities)])
    for design in rows(draw(kind, 4)):
        point = np.array(list(design.values()))
        slots = tape.run(point.tolist())
        gradients = dict(zip(tape.outputs, tape.gradients(slots), strict=True))
        steps = np.diag(1e-6 * np.maximum(point, 0.01))
        around = np.concatenate([point + steps, point - steps]).T
        compared = 0
        for slot, values in zip(tape.outputs, tape.run_arrays(list(around)), strict=True):
            ahead, behind = np.split(np.broadcast_to(values, around.shape[1]), 2)
            known = np.isfinite(ahead - behind + slots[slot])
            exact = 2 * steps @ gradients[slot]
            allowed = 1e-5 * abs(exact) + 1e-12 * max(abs(slots[slot]), 1)
            assert (abs(ahead - behind - exact) <= allowed)[known].all(), tape.labels.get(slot)
            compared += (exact[known] != 0).any()
        assert compared > (20 if "teeth" in str(design) or kind == "sizing" else 3)


@pytest.mark.parametrize("kind", KINDS)
def test_arrays_agree_with_single_designs(kind):
    problem, columns = problem_of(kind), draw(kind, 8, wild_share=0.1)
    together = problem.analyze(columns)
    names = list(together)
    table = np.array(together.several(names)).T
    for design, found in zip(rows(columns), table, strict=True):
        alone = dict(problem.analyze(design))
        expected = [alone.get(name, np.nan) for name in names]
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12)
    assert np.isfinite(table).mean() > 0.5


LBF = 4.4482216152605
#: What one inch unit is in a metric deck, by the ending of a name.
METRIC = {
    ("diameter", "width", "distance", "tooth_error", "top_land", "backlash", "cutter_radius"): 25.4,
    ("torque",): LBF * 0.0254,
    ("_load",): LBF,
    ("_stress", "_strength"): LBF / 25.4**2,
    ("weight",): 0.45359237,
    ("power",): 0.74569987158227,
    ("pitch_line_velocity",): 0.00508,
    ("_rise",): 5 / 9,
    ("film_thickness",): 0.0254,
    ("life", "_factor", "ratio", "angle", "teeth", "module", "speed", "efficiency", "number"): 1,
}


def in_metric(name, value):
    if name.endswith("temperature"):
        return (value - 32) * 5 / 9
    factors = [factor for endings, factor in METRIC.items() if name.endswith(endings)]
    return value * factors[0] if factors and "specific" not in name else None


@pytest.mark.parametrize("kind", KINDS)
def test_inch_and_metric_decks_give_the_same_gears(kind):
    for design in rows(draw(kind, 3)):
        inch = problem_of(kind).analyze(design)
        converted = {name: in_metric(name, value) or value for name, value in design.items()}
        metric = problem_of(kind, "metric").analyze(converted)
        expected = {n: same for n, v in inch.items() if (same := in_metric(n, v)) is not None}
        assert {name: metric[name] for name in expected} == approx(expected, rel=1e-7)
        assert (list(metric), metric.warnings) == (list(inch), inch.warnings)


POSITIVE = ("stress", "strength", "life", "diameter", "weight", "_factor", "torque", "stiffness")
POSITIVE += ("span", "over_pins", "efficiency", "_roll_angle", "whole_depth", "_contact_length")
POSITIVE += ("teeth", "module", "speed", "power", "_mass", "film_thickness", "center_distance")
SIGNED_ON_CONES = ("axial_load", "radial_load", "thickness_factor")
#: Failures that name the arithmetic, and not what is wrong with the gears.
BARE = (
    "division",
    "square root",
    "power that",
    "outside -1",
    "finite",
    "bracket",
    "log of",
    "float",
)


@pytest.mark.parametrize(
    "kind", slow_among([kind for kind in KINDS if kind != "spiral bevel"], "planetary")
)
def test_any_design_is_sane_or_fails_with_a_reason(kind):
    outcomes = set()
    for design in rows(draw(kind, 60, wild_share=4 / len(KINDS[kind][2]))):
        values = problem_of(kind).analyze(design)
        for failure in values.failures.values():
            assert not any(words in failure.reason for words in BARE), (failure, design)
        possible = all(failure.excusable for failure in values.failures.values())
        outcomes.add(possible)
        for name, value in values.items() if possible else ():
            if name.endswith(SIGNED_ON_CONES) and kind in ("bevel", "train"):
                continue
            assert value > 0 or not name.endswith(POSITIVE) or name == "ring.speed", (name, design)
            assert value <= 100 or not name.endswith("efficiency"), (name, design)
            assert value >= 0 or not name.endswith(("_rise", "_load", "_loss")), (name, design)
            if name.endswith("bending_geometry_factor") and not values.warnings:
                assert 0.1 < value < 1.2, (name, design)
    # Only teeth can be impossible.
    assert outcomes == (
        {True} if kind in ("sizing", "shaft", "bearing", "notch") else {True, False}
    )
