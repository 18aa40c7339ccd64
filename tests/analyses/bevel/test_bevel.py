"""Bevel gears against a separate calculation, statics, spherical geometry and spur gears."""

import bevel_by_hand
import numpy as np
import pytest
from pytest import approx

import harness

STEEL = {"pinion.material": "carburized_mq", "gear.material": "carburized_mq"}
PAIR = {"pinion.teeth": 17, "gear.teeth": 43, "module": 4, "face_width": 26, "spiral_angle": 35}
DUTY = {"torque": 180, "pinion.speed": 1200, "design_hours": 8000}


def load(inputs=(), **keys):
    inputs = {k: v for k, v in (STEEL | PAIR | DUTY | dict(inputs)).items() if v is not None}
    inputs = {k: v for k, v in inputs.items() if k not in keys.get("variables", ())}
    return harness.load({"analysis": "bevel", "units": "metric", "inputs": inputs, **keys})


def analyze(inputs=()):
    return load(inputs).analyze()


@pytest.mark.parametrize("spirals", [(0, 0), (1, 20), (20, 45)], ids=str)
def test_random_pairs_agree_with_the_standards_formulas_written_out(spirals):
    random, count = np.random.default_rng(10300), 200
    few, shafts = random.integers(14, 35, count), random.uniform(30, 105, count)
    many = np.round(few * random.uniform(1, 3, count))
    module, spiral = random.uniform(2, 9, count), random.uniform(*spirals, count)
    face, cutter = (
        module * random.uniform(3, 4.5, count),
        module * many * random.uniform(0.5, 1, count),
    )
    torque, grade = (
        module**3 * few * random.uniform(0.01, 0.2, count),
        random.integers(4, 11, count),
    )
    design = dict(zip(PAIR, (few, many, module, face, spiral), strict=True))
    design |= {"shaft_angle": shafts, "torque": torque, "pinion.accuracy_class": grade}
    design |= {"cutter_radius": cutter}
    ours = load({"backlash": 0.12, "zerol": False}).analyze(design)
    expected = bevel_by_hand.rate(
        *(few, many, module, face, spiral),
        **{"torque": torque, "speed": 1200, "hours": 8000, "shafts": shafts},
        **{"grade": grade, "cutter": cutter},
    )
    for name, found in zip(expected, ours.several(list(expected)), strict=True):
        np.testing.assert_allclose(found, expected[name], rtol=1e-7, err_msg=name)


@pytest.mark.parametrize("spiral", [0, 12, 35])
def test_an_increaser_is_the_reducer_driven_from_its_other_end(spiral):
    reducer = analyze({"spiral_angle": spiral, "shaft_angle": 75})
    turned = {"pinion.teeth": 43, "gear.teeth": 17, "loaded_flank": "convex", "shaft_angle": 75}
    duty = {"torque": 180 * 43 / 17, "pinion.speed": 1200 * 17 / 43}
    increaser = analyze(turned | duty | {"spiral_angle": spiral})
    names = [n for n in reducer if n.startswith("gear.") and not n.endswith("rated_torque")]
    assert len(names) > 60
    for name in names:
        assert increaser[name.replace("gear.", "pinion.")] == approx(reducer[name], rel=1e-6), name


def test_with_nearly_parallel_shafts_straight_teeth_are_spur_teeth():
    plain = {"pinion.profile_shift": 0, "backlash": 0, "spiral_angle": None}
    bevel = analyze(plain | {"shaft_angle": 0.001, "thickness_factor": 0, "pattern_share": 1})
    inputs = {name: v for name, v in (PAIR | STEEL | DUTY).items() if name != "spiral_angle"}
    deck = {"analysis": "cylindrical", "units": "metric", "inputs": inputs | {"rating": "iso"}}
    spur = harness.load(deck).analyze()
    for name in ("contact_ratio", "tangential_load", "efficiency", "pinion.outside_diameter"):
        assert bevel[name] == approx(spur[name], rel=1e-4), name
    for name in ("top_land", "fillet_margin", "interference_margin", "iso.root_chord"):
        assert bevel[f"pinion.{name}"] == approx(spur[f"pinion.{name}"], rel=1e-4), name
    # ISO 10300 has the plain Hertz stress at the lowest point of single contact, without Z_ε.
    hertz = "nominal_contact_stress * pinion.iso.single_pair_factor / iso.contact_ratio_factor"
    assert bevel["nominal_contact_stress"] == approx(spur[hertz], rel=1e-4)


def test_the_contact_ratio_is_close_to_that_of_spherical_involutes():
    pair = analyze({"spiral_angle": 0, "shaft_angle": 70})
    pitch = np.radians(pair.several(["pinion.pitch_angle", "gear.pitch_angle"]))
    tip = pitch + np.arctan(
        [pair[f"{member}.mean_addendum / mean_cone_distance"] for member in ("pinion", "gear")]
    )
    base = np.arcsin(np.sin(pitch) * np.cos(np.radians(20)))
    arcs = np.arccos(np.cos(tip) / np.cos(base)) - np.arccos(np.cos(pitch) / np.cos(base))
    assert pair["contact_ratio"] == approx(
        arcs.sum() * 17 / (2 * np.pi * np.sin(base[0])), rel=3e-3
    )


def test_the_rating_has_no_jump_between_zerol_and_spiral_teeth():
    zerol, slight = (analyze({"spiral_angle": angle, "zerol": True}) for angle in (0, 1e-5))
    for name in ("contact_stress", "pinion.bending_stress", "gear.face_angle", "pinion.top_land"):
        assert slight[name] == approx(zerol[name], rel=1e-5), name
    assert zerol["outer_spiral_angle"] > 0 > zerol["inner_spiral_angle"]
    assert analyze({"spiral_angle": 0})["outer_spiral_angle"] == 0
    assert analyze({"spiral_angle": 0, "cutter_radius": 80})["outer_spiral_angle"] > 0


@pytest.mark.parametrize("taper", ["standard", "duplex", "tilted_root", "uniform"])
def test_the_clearance_is_the_same_at_both_ends_of_the_face(taper):
    pair = analyze({"taper": taper, "shaft_angle": 60})
    assert pair["pinion.face_angle + gear.root_angle"] == approx(60)
    assert pair["gear.dedendum - pinion.addendum"] == approx(pair["0.25 * mean_module"])
    depth = {"standard": pair["pinion.mean_dedendum * cone_distance / mean_cone_distance"]}
    depth["uniform"] = pair["pinion.mean_dedendum"]
    assert (pair["pinion.dedendum"] == approx(depth.get(taper, 0))) == (taper in depth)


def test_a_spiral_pinion_of_few_teeth_has_gleasons_shallower_teeth():
    """His working depths, in modules at 35°, are 1.700 for 12 teeth and 1.560 for 7."""
    assert analyze({"pinion.teeth": 7})["depth_factor"] == approx(2 * 1.56 / 1.7, abs=5e-4)
    assert analyze({"pinion.teeth": 7, "spiral_angle": 0})["depth_factor"] == 2


@pytest.mark.parametrize("flank", ["concave", "convex"])
def test_the_forces_and_the_bearings_are_in_balance(flank):
    bearings = {"pinion.bearing_distance": 30, "pinion.bearing_span": 70}
    bearings |= {"gear.bearing_distance": -45, "gear.bearing_span": 110}
    pair = analyze(bearings | {"shaft_angle": 110, "loaded_flank": flank})
    shafts, total = np.radians(110), np.zeros(2)
    # The pinion's axis is x, and the teeth meet between it and the gear's.
    frames = {"pinion": ([1, 0], [0, 1])}
    frames["gear"] = [np.cos(shafts), np.sin(shafts)], [np.sin(shafts), -np.cos(shafts)]
    for name, (axis, to_mesh) in frames.items():
        axial, radial, along = pair.several(
            [f"{name}.axial_load", f"{name}.radial_load", "tangential_load"]
        )
        total += axial * np.array(axis) - radial * np.array(to_mesh)
        force = np.array([axial, -radial, along])
        assert np.linalg.norm(force) == approx(pair["normal_load"])
        moment = np.cross([0, pair[f"{name}.mean_diameter"] / 2, 0], force)
        assert moment[0] / 1000 == approx(180 * pair[f"{name}.teeth"] / 17)
        near = bearings[f"{name}.bearing_distance"]
        levers = [[1, 1], [near, near + bearings[f"{name}.bearing_span"]]]
        reactions = np.linalg.solve(levers, [[-force[1], -force[2]], [-moment[2], moment[1]]])
        found = [pair[f"{name}.{which}_bearing_load"] for which in ("near", "far")]
        assert found == approx(np.linalg.norm(reactions, axis=1))
    assert total == approx([0, 0], abs=1e-8)
    assert (pair["pinion.axial_load"] > 0) == (flank == "concave")


@pytest.mark.parametrize(
    "more", [{}, {"dynamic_factor": 1.2, "iso.mesh_stiffness": 15}, {"module": 1, "face_width": 6}]
)
def test_at_the_rated_torque_the_lowest_safety_factor_is_one(more):
    pair = analyze(more | {"torque": analyze(more)["rated_torque"]})
    assert pair["min(bending_safety_factor, pitting_safety_factor)"] == approx(1)
    assert pair["life_hours"] == approx(8000)


def test_a_duty_cycles_damage_is_the_sum_of_its_steps():
    steps = {"torque": [330, 280, 240], "pinion.speed": [300, 900, 1500]}
    steps["design_hours"] = [200, 2000, 6000]
    alone = [
        analyze(dict(zip(steps, step, strict=True))) for step in zip(*steps.values(), strict=True)
    ]
    cycle, cases = analyze(steps), analyze(steps | {"separate_cases": True})
    for name in ("pinion.pitting_damage", "gear.bending_damage"):
        assert cycle[name] == approx(sum(step[name] for step in alone))
        assert cases[name] == approx([step[name] for step in alone])
    assert cycle["pitting_safety_factor"] < min(cases["pitting_safety_factor"])


@pytest.mark.parametrize(
    ("check", "mountings"),
    [("full_load", [1, 1, 1]), ("light_load", [1.05, 1.1, 1.25]), ("sample", [1.2, 1.32, 1.5])],
)
def test_the_face_load_factor_is_iso_10300s_table(check, mountings):
    for overhung, mounting in zip(("neither", "one", "both"), mountings, strict=True):
        pair = analyze({"iso.pattern_check": check, "iso.overhung": overhung})
        assert pair["load_distribution_factor"] == approx(1.5 * mounting), overhung


def test_resonance_is_warned_of_and_ends_where_iso_10300_has_it():
    speed = 1200 / analyze()["iso.resonance_ratio"]
    at = {ratio: analyze({"pinion.speed": ratio * speed}) for ratio in (0.74, 0.76, 1.24, 1.3)}
    warned = [any("resonance" in words for words in pair.warnings) for pair in at.values()]
    assert warned == [False, True, True, False]
    assert at[0.76]["dynamic_factor"] == approx(at[1.24]["dynamic_factor"])
    assert at[1.3]["dynamic_factor"] < at[1.24]["dynamic_factor"]


@pytest.mark.parametrize(
    ("variable", "goal", "inputs", "limit"),
    [
        ("pinion.profile_shift", "maximize", {"pinion.teeth": 12, "gear.teeth": 60}, "has_tips"),
        ("pinion.profile_shift", "minimize", {"pinion.teeth": 12, "spiral_angle": 0}, "interfer"),
        ("gear.tool_tip_radius", "maximize", {"clearance_factor": 0.25}, "open_spaces"),
        ("pinion.tool_tip_radius", "maximize", {"clearance_factor": 0.05}, "clear_fillets"),
        (
            "depth_factor",
            "minimize",
            {"spiral_angle": 0, "clearance_factor": 0.3},
            "continuous_contact",
        ),
    ],
)
def test_a_run_stops_where_the_gears_could_no_longer_turn(variable, goal, inputs, limit):
    start, low, high = (2, 0.5, 3) if variable == "depth_factor" else (0.3, -0.5, 2)
    bounds = {"start": start, "min": 0 if "tool" in variable else low, "max": high}
    result = load(inputs, variables={variable: bounds}, **{goal: variable}).solve()
    assert result.status == "optimal"
    assert any(limit in each.name and each.state == "active" for each in result.constraints)


@pytest.mark.parametrize(
    ("inputs", "share"), [({}, 0.3), ({"spiral_angle": 0, "zerol": True}, 0.25)], ids=str
)
def test_the_rules_hold_the_face_to_its_share_of_the_cone(inputs, share):
    keys = {"variables": {"face_width": {"start": 22, "max": 60}}, "maximize": "face_width"}
    ruled = inputs | {"design_rules": True}
    assert load(ruled, **keys).solve().objective == approx(share * 2 * np.hypot(17, 43))
    waived = load(ruled, waive=["rules.face_to_cone_ratio", "rules.pinion"], **keys).solve()
    assert waived.objective == approx(40)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"shaft_angle": 135}, "no crown or internal gear"),
        ({"face_width": 100}, "past the apex"),
        ({"cutter_radius": 8}, "larger cutter_radius"),
    ],
)
def test_gears_that_are_not_covered_fail_with_the_reason(inputs, words):
    with pytest.raises(harness.EvaluationError, match=words):
        analyze(inputs)["bending_safety_factor"]


def test_agma_is_not_offered():
    with pytest.raises(harness.DeckError, match="'agma' is not a choice"):
        load({"rating": "agma"})


def test_the_page_has_both_drawings_and_the_data_sheet(copes, shipped, write_deck, tmp_path):
    text = shipped("iso-10300/sample-1").read_text("utf-8").replace("  face_width: 25.4\n", "")
    deck = write_deck(
        f"{text}variables: {{face_width: {{start: 25, max: 25.4}}}}\nmaximize: face_width"
    )
    ran = copes("run", deck, "--report", tmp_path / "page.html", "--dxf", tmp_path / "blanks.dxf")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert ran.code == 0
    for words in ("The axial section, to scale", "teeth in mesh at mid-face", "Duplex", "86.32"):
        assert words in page
    assert "not be drawn" not in page

    import ezdxf

    shapes = {
        e.dxf.layer: np.array(e.get_points("xy"))
        for e in ezdxf.readfile(tmp_path / "blanks.dxf").modelspace()
    }
    assert np.ptp(shapes["pinion"][:, 1]) == approx(75.324, abs=0.003)
    assert np.ptp(shapes["gear"][:, 0]) == approx(178.288, abs=0.003)


def test_the_ten_lightest_drives_are_those_of_an_enumeration(shipped):
    """It leaves out the limits on the tips, the roots and undercut, so it can only do better."""
    result = harness.load(shipped("examples/right-angle-drive")).solve()
    sets = np.array(
        [
            (few, many, module)
            for module in (3, 3.5, 4, 4.5, 5)
            for few in range(12, 23)
            for many in range(30, 71)
            if 2.93 <= many / few <= 3.07
        ]
    )
    few, many, module = sets.T[..., None]
    duty = {"torque": 22_000 / (1450 * np.pi / 30), "speed": 1450, "hours": 20000}
    duty |= {"overload": 1.25, "grade": 6, "roughness": 4}

    def least_weights(spiral):
        low = np.full(spiral.shape, 15.0)
        high = low * 0 + np.minimum(
            np.minimum(0.15 * module * np.hypot(few, many), 10 * module), 35
        )
        weight = np.full(spiral.shape, np.inf)
        for step in range(22):
            face = (low + high) / 2 if step else high
            v = bevel_by_hand.rate(few, many, module, face, spiral, **duty)
            sound = (v["face_contact_ratio"] >= 1.01) & (v["contact_ratio"] >= 1)
            for member in ("pinion", "gear"):
                sound &= v[f"{member}.bending_safety_factor"] >= 1.5
                sound &= v[f"{member}.pitting_safety_factor"] >= 1.1
            weight = np.where(sound, v["pinion.weight"] + v["gear.weight"], weight)
            low, high = np.where(sound, low, face), np.where(sound, face, high)
        return weight

    center, reach = np.full((len(sets), 1), 30.0), 15
    for points in (61, 21, 21, 21):
        spirals = np.clip(center + reach * np.linspace(-1, 1, points), 15, 45)
        weights = least_weights(spirals)
        center = np.take_along_axis(spirals, weights.argmin(axis=1)[:, None], axis=1)
        reach = 2 * reach / (points - 1)
    order = np.argsort(weights.min(axis=1))[:10]

    assert result.status == "optimal"
    names = "pinion.teeth", "gear.teeth", "module"
    assert [[each.variables[n] for n in names] for each in result.candidates] == sets[
        order
    ].tolist()
    assert [each.objective for each in result.candidates] == approx(
        weights.min(axis=1)[order], rel=1e-4
    )
