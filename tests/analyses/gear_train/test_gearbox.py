"""Trains with their shafts, against a separate calculation, beam elements and closed forms."""

import itertools
import re

import numpy as np
import pytest
import yaml
from beam_elements import Elements, mesh_load
from pytest import approx

import harness
from analyses.two_stage import TwoStage

HANDS = {"right": 1, "left": -1}
KINDS = {
    "bevel": {"pinion.teeth": 16, "gear.teeth": 48, "module": 4, "face_width": 28},
    "cylindrical": {"pinion.teeth": 21, "gear.teeth": 79, "module": 3, "face_width": 45},
    "planetary": {"sun.teeth": 24, "planet.teeth": 36, "module": 3, "face_width": 50},
}
#: A helical reducer whose countershaft carries 400 N·m at 360 rpm.
REDUCER = yaml.safe_load("""
stage1.module: 2.5
stage1.helix_angle: 15
stage1.pinion.teeth: 21
stage1.gear.teeth: 79
stage1.face_width: 40
stage1.direction: 330
stage1.pinion.hand: left
stage2.module: 4
stage2.helix_angle: 12
stage2.pinion.teeth: 19
stage2.gear.teeth: 68
stage2.face_width: 60
rotation: reverse
shaft1.bearing_a.outside_diameter: 62
shaft2.diameter: 45
shaft2.bearing_a.bore: 40
shaft2.bearing_a.width: 23
shaft2.bearing_a.dynamic_rating: 42300
shaft2.bearing_a.static_rating: 24000
shaft2.bearing_b.series: roller_nu3
shaft2.bearing_b.width: 23
shaft2.bearing_b.dynamic_rating: 93000
shaft2.bearing_b.static_rating: 78000
shaft3.diameter: 65
""") | {"shafts": True, "torque": 400 * 21 / 79, "speed": 360 * 79 / 21}


def load(analysis, inputs, **keys):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs, **keys})


def train(kinds, more=(), **keys):
    inputs = {"stages": kinds, "shafts": True, "torque": 50, "speed": 1500, "design_hours": 5000}
    for at, kind in enumerate(kinds, 1):
        inputs |= {f"stage{at}.{name}": value for name, value in KINDS[kind].items()}
    return load("gear_train", inputs | dict(more), **keys)


def broken(problem):
    return {c.name: c.value for c in problem.snapshot().constraints if c.state == "violated"}


def test_a_helical_reducer_is_as_a_separate_calculation_has_it():
    found = load("two_stage", REDUCER | {"rating": "iso", "shaft3.youngs_modulus": 1e15}).analyze()
    expected = {
        **{"shaft2.span": 153, "stage1.gear.position": 41.5, "stage2.pinion.position": 101.5},
        **{"shaft2.bearing_a.radial_load": 6850.9, "shaft2.bearing_b.radial_load": 8536.3},
        **{"shaft2.bearing_a.axial_load": 1140.2, "shaft2.bearing_b.axial_load": 0},
        **{"shaft2.bearing_a.life_hours": 10898, "shaft2.bearing_b.life_hours": 132720},
        **{"shaft2.bearing_b.static_safety_factor": 4.569, "shaft2.twist": np.degrees(752.4e-6)},
        "stage1.gear.deflection": np.hypot(5.166, 14.733) / 1000,
        "stage2.shaft_misalignment": 10.78,
        "stage2.iso.shaft_misalignment": 10.78 * found["stage2.dynamic_factor"],
        "stage1.gear.shaft_clearance": 40.65,
        **{"housing.length": 484 + 16, "housing.height": 306.08 + 16, "housing.width": 130 + 16},
    }
    assert {name: found[name] for name in expected} == approx(expected, rel=5e-4)
    assert found["housing.weight"] == approx(45.9, abs=0.05)
    parts = [name for name in found if re.fullmatch(r"(shaft\d.*\.|housing\.|)weight", name)]
    assert len(parts) == 11
    assert found["total_weight"] == approx(sum(found.several(parts)))


@pytest.mark.parametrize("seed", range(4))
def test_every_shaft_of_a_random_train_bends_as_beam_elements_do(seed):
    draw = np.random.default_rng(seed)
    kinds = [["bevel", "cylindrical"], ["cylindrical", "bevel"]][seed % 2]
    sense, more, meshes = (1, -1)[seed // 2], {}, []
    for at, kind in enumerate(kinds, 1):
        turn, helix, angle = draw.uniform([0, 10, 70], [360, 35, 100]).tolist()
        hand = str(draw.choice(list(HANDS)))
        own = {"spiral_angle": helix, "shaft_angle": angle} if kind == "bevel" else {}
        own = (own or {"helix_angle": helix}) | {"direction": turn, "pinion.hand": hand}
        more |= {f"stage{at}.{name}": value for name, value in own.items()}
        meshes.append((turn, helix, HANDS[hand]))
    more |= {"rotation": "forward" if sense > 0 else "reverse", "overload_factor": 1.3}
    found, loads = train(kinds, more).analyze(), [{}, {}, {}]
    for at, (turn, helix, hand) in enumerate(meshes):
        for side, member in enumerate(("pinion", "gear")):
            name, shaft = f"stage{at + 1}.{member}.", at + side
            size = found.get(name + "mean_diameter") or found[name + "pitch_diameter"]
            torque = 1300 * found[f"shaft{shaft + 1}.torque"] * sense * (-1) ** (at + 1)
            angles = 20, helix, hand * (-1) ** side, found.get(name + "pitch_angle", 0)
            x = found[name + "position"]
            loads[shaft][name] = mesh_load(x, size / 2, turn + 180 * side, torque, *angles)
    for number, own in enumerate(loads, 1):
        shaft = f"shaft{number}."
        places = [point[0] for point, _ in own.values()]
        beam = Elements(found[shaft + "span"], found[shaft + "diameter"], places)
        moved, reactions = beam.solve(own.values())
        radial = [found[f"{shaft}bearing_{end}.radial_load"] for end in "ab"]
        assert radial == approx(np.hypot(*reactions.T))
        assert found[shaft + "bearing_a.axial_load"] == approx(
            abs(sum(f[0] for _, f in own.values()))
        )
        deflections = [np.hypot(*moved[beam.at(x)]) for x in places]
        assert [found[name + "deflection"] for name in own] == approx(deflections)


def test_by_default_a_bevel_pinion_drives_on_its_concave_flank_and_opposes_the_next_thrust():
    more = {"stage1.spiral_angle": 35, "stage2.helix_angle": 10, "rotation": "forward"}
    more |= {"shaft1.span": 120, "stage1.pinion.position": 160, "stage1.pinion.bearing_span": 120}
    found = train(["bevel", "cylindrical"], more | {"stage1.pinion.bearing_distance": 40}).analyze()
    assert found["stage1.loaded_flank"] == "concave"
    assert found["shaft1.bearing_b.radial_load"] == approx(found["stage1.pinion.near_bearing_load"])
    assert found["shaft1.bearing_a.axial_load"] == approx(found["stage1.pinion.axial_load"])
    net = found["stage2.axial_load"] - found["stage1.gear.axial_load"]
    assert found["shaft2.bearing_a.axial_load"] == approx(abs(net))


def test_an_internal_pair_is_overhung_on_both_shafts_and_pushes_them_equally():
    more = {"stage1.internal": True, "stage1.helix_angle": 15, "rotation": "forward"}
    found = train(["cylindrical"], more).analyze()
    around, apart, along = found.several(
        [f"stage1.{n}_load" for n in ("tangential", "radial", "axial")]
    )
    for shaft, member, side in (("shaft1", "pinion", 1), ("shaft2", "gear", -1)):
        x, span = found[f"stage1.{member}.position"], found[f"{shaft}.span"]
        assert not 0 < x < span
        point = x, found[f"stage1.{member}.pitch_diameter"] / 2, 0
        _, reactions = Elements(span, 40, [x]).solve(
            [(point, side * np.array([along, -apart, -around]))]
        )
        radial = [found[f"{shaft}.bearing_{end}.radial_load"] for end in "ab"]
        assert radial == approx(np.hypot(*reactions.T))


def test_a_planets_bearings_share_its_pins_load_and_resist_its_tilt():
    more = {"stage1.planet_bearing.spacing": 30, "stage1.planet_bearing.dynamic_rating": 9000}
    spur = train(["planetary"], more).analyze()
    half, turning = spur["stage1.pin_load"] / 2, 1500 * (1 - 1 / 5) * 24 / 36
    assert spur["stage1.planet_bearing.radial_load"] == approx(half)
    assert spur["bearing_life_hours"] == approx(1e6 / 60 / turning * (9000 / half) ** (10 / 3))
    assert spur["shaft2.bearing_a.radial_load"] == approx(0)
    more |= {"stage1.helix_angle": 15, "stage1.held": "carrier", "stage1.mesh_load_factor": 1}
    found = train(["planetary"], more).analyze()
    around = 50e3 / 3 / (found["stage1.sun.pitch_diameter"] / 2)
    thrust = around * np.tan(np.radians(15))
    tilt = thrust * found["stage1.planet.pitch_diameter"] / 30
    assert found["stage1.planet_bearing.radial_load"] == approx(np.hypot(around, tilt))
    thrusts = found.several(["shaft1.bearing_a.axial_load", "shaft2.bearing_a.axial_load"])
    assert thrusts == approx([3 * thrust] * 2)
    large = train(["planetary"], {"stage1.planet_bearing.outside_diameter": 100})
    assert broken(large)["stage1.planet_bearing.room_in_planet"] == approx(0.25 - 1.2 * 6.75)


def test_a_wheel_must_clear_the_next_shaft_and_under_design_rules_its_axis():
    gears = {"stage1.module": 2.5, "stage1.pinion.teeth": 20, "stage1.gear.teeth": 115}
    gears |= {"stage2.gear.teeth": 62, "stage1.backlash": 0.1, "stage2.backlash": 0.1}
    kinds, room = ["cylindrical"] * 2, 124.5 - 146.25
    bare = gears | {"shafts": False}
    assert broken(train(kinds, bare)) == {}
    assert broken(train(kinds, bare | {"design_rules": True})) == approx(
        {"stage2.rules.shaft_room": room}
    )
    laid_out = broken(train(kinds, gears | {"shaft3.diameter": 60}))
    assert laid_out["stage1.gear.shaft_clearance"] == approx(room - 30)


def test_bearings_and_roots_must_have_room():
    more = {f"shaft{at}.bearing_b.outside_diameter": 148 for at in (1, 2)}
    more |= {"shaft1.diameter": 60, "shaft1.bearing_a.bore": 65, "shaft2.diameter": 205}
    more |= {"shaft2.bearing_b.bore": 60}
    assert broken(train(["cylindrical"], more)) == approx(
        {
            "shaft1.bearing_clearance": 150 - 148,
            "shaft1.bearing_a.shoulder_height": -2.5,
            "stage1.pinion.root_over_shaft": (55.5 - 60) / 2,
            "stage1.gear.root_over_shaft": (229.5 - 205) / 2 - 7.5 - (1.8 + 0.045 * 205),
        }
    )


def test_a_coaxial_reducer_needs_short_shafts_and_gears_cannot_share_a_place():
    kinds, folded = ["cylindrical"] * 2, {"stage2.direction": 180}
    assert "shaft1.bearing_clearance" in broken(train(kinds, folded))
    folded |= {"shaft1.span": 100, "shaft2.span": 280, "shaft3.span": 110}
    places = {"stage1.pinion": 50, "stage1.gear": 50, "stage2.pinion": 220, "stage2.gear": 55}
    folded |= {f"{member}.position": x for member, x in places.items()}
    assert broken(train(kinds, folded)) == {}
    crowded = {"stage1.gear.position": 50, "stage2.pinion.position": 85}
    assert broken(train(kinds, crowded))["stage1.gear.side_clearance"] == approx(-10)


def test_a_shaft_cannot_fold_back_onto_the_bevel_pinion_and_corners_are_watched():
    assert broken(train(["bevel", "cylindrical"])) == {}
    folded = broken(train(["bevel", "cylindrical"], {"stage2.direction": 180}))
    assert folded["stage1.pinion.shaft_clearance"] < 0
    for angle, is_close in ((0, False), (130, True)):
        kinds = ["cylindrical", "bevel", "cylindrical"]
        found = train(kinds, {"stage3.direction": angle}).analyze()
        assert any("may strike it" in words for words in found.warnings) == is_close


def test_a_thin_shaft_costs_face_width():
    def narrowest(diameter):
        inputs = {n: v for n, v in REDUCER.items() if n != "stage2.face_width"}
        inputs |= {"rating": "iso", "design_hours": 5000}
        inputs |= {"shaft2.diameter": diameter, "shaft2.bearing_a.bore": 30}
        inputs |= {f"stage2.{gear}.material": "carburized_mq" for gear in ("pinion", "gear")}
        result = load(
            "two_stage",
            inputs,
            variables={"stage2.face_width": {"start": 50, "min": 10, "max": 70}},
            minimize="stage2.face_width",
            constraints={"stage2.pitting_safety_factor": {"min": 1.1}},
        ).solve()
        assert result.status == "optimal"
        return result.objective

    assert narrowest(45) > 1.05 * narrowest(60)


def test_a_trains_shafts_take_a_duty_that_brakes_stalls_and_idles():
    class AnyDuty(TwoStage):
        torque = harness.Input("lbf*in")
        speed = harness.Input("rpm")

    steps = {"torque": [100, -100, 300, 0], "speed": [900, 900, 0, 900], "design_hours": [5] * 4}
    duty = load(AnyDuty, REDUCER | steps).analyze()
    running = REDUCER | {"torque": 100, "speed": 900}
    ahead, astern = (
        load("two_stage", running | {"rotation": way}).analyze() for way in ("reverse", "forward")
    )
    name = "shaft2.bearing_a.life_hours"
    assert 4 / duty[name] == approx(1 / ahead[name] + 1 / astern[name])
    assert duty["shaft2.yield_safety_factor"] == approx(ahead["shaft2.yield_safety_factor"] / 3)
    name = "stage2.shaft_misalignment"
    assert duty[name] == approx([ahead[name], astern[name], 3 * ahead[name], 0])


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"shaft3.diameter": 40}, "there is no 'shaft3', as `stages` is"),
        ({"stage1.rack": True}, "has a rack, which sits on no shaft"),
        ({"stage1.gear.hand": "right", "stage1.pinion.hand": "right"}, "need opposite hands"),
        ({"shaft1.overhung_load": 9, "shaft1.drive_end": "neither"}, "needs a drive_end"),
    ],
)
def test_a_layout_that_cannot_be_is_refused(more, words):
    with pytest.raises((harness.DeckError, harness.EvaluationError), match=words):
        train(["cylindrical"], more | {"stage1.helix_angle": 10}).analyze()["bearing_life_hours"]


def test_without_shafts_their_inputs_are_reported_as_idle():
    found = train(["cylindrical"], {"shafts": False, "shaft1.diameter": 30}).snapshot()
    assert "shaft1.diameter is given, but has no effect without `shafts: true`." in found.warnings
    assert not [name for name in found.responses if re.match("shaft|housing|total_w", name)]


def test_the_drawing_is_as_large_as_the_housing_and_its_bevel_gears_meet(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    problem = train(["bevel", "cylindrical", "planetary"], {"stage2.direction": 40})
    problem.to_dxf(tmp_path / "box.dxf")
    found, space = problem.analyze(), ezdxf.readfile(tmp_path / "box.dxf").modelspace()

    def shapes(layer):
        return [np.array(list(line.vertices())) for line in space.query(f'*[layer=="{layer}"]')]

    for view, upward in (("plan", "width"), ("end", "height")):
        size = np.ptp(np.concatenate(shapes(f"{view}.housing")), axis=0)
        assert size == approx(found.several(["housing.length", f"housing.{upward}"]), rel=1e-3)
    pinion, gear = shapes("plan.pinions")[0], shapes("plan.gears")[0]
    apex = gear[:, 0].min() + np.ptp(gear[:, 0]) / 2, pinion[:, 1].min() + np.ptp(pinion[:, 1]) / 2
    behind = apex[0] - pinion[:, 0].max(), apex[1] - gear[:, 1].max()
    crowns = [f"stage1.{member}.apex_to_front_crown" for member in ("pinion", "gear")]
    assert behind == approx(found.several(crowns))
    centers = [(shape.min(axis=0) + shape.max(axis=0)) / 2 for shape in shapes("end.gears")[:2]]
    assert centers[1] - centers[0] == approx(150 * np.array([np.cos(0.698132), np.sin(0.698132)]))


def test_three_diameters_are_enough_and_the_page_shows_the_gearbox(tmp_path):
    sizes = {f"shaft{at}.diameter": {"start": 50, "min": 20, "max": 90} for at in (1, 2, 3)}
    limits = {"shaft_safety_factor": {"min": 1.5}, "bearing_life_hours": {"min": 20000}}
    problem = train(
        ["cylindrical"] * 2, variables=sizes, minimize="total_weight", constraints=limits
    )
    result = problem.solve()
    assert result.status == "optimal"
    for name, size in result.variables.items():
        thinner = problem.analyze(result.variables | {name: 0.999 * size})
        assert any(thinner[each] < end["min"] for each, end in limits.items()), name
    assert any("rough estimate" in words for words in result.assumptions)
    result.report(tmp_path / "box.html")
    page = (tmp_path / "box.html").read_text("utf-8")
    for words in (
        "The layout in plan",
        "shaft3: Deflection",
        "shaft2.bearing_b",
        "Under stage2.gear",
    ):
        assert words in page
    assert "could not be" not in page


@pytest.mark.slow
def test_no_gearbox_near_the_shipped_five_is_lighter(shipped):
    """With no optimizer: each stage's narrowest face by bisection, for every set of teeth."""
    path = shipped("examples/whole-gearbox")
    problem = harness.load(path)
    result = problem.solve()
    assert result.status == "optimal"
    teeth = itertools.product(range(24, 31), range(110, 141), range(27, 35), range(95, 116))
    teeth = [z for z in teeth if 15.84 <= z[1] * z[3] / (z[0] * z[2]) <= 16.16]
    rows = np.array([(*z, *b) for z in teeth for b in itertools.product((30, 35), (45, 50), (55,))])
    names = [f"stage{at}.{member}.teeth" for at in (1, 2) for member in ("pinion", "gear")]
    names += [f"shaft{at}.bearing_a.bore" for at in (1, 2, 3)]
    design = dict(zip(names, rows.T, strict=True)) | {"stage1.module": 2, "stage2.module": 2.5}
    design |= {"stage1.face_width": 25.0, "stage2.face_width": 39.0}
    for stage, module, helix in [("stage1.", 2, 15), ("stage2.", 2.5, 12)] * 3:
        low, high = np.full(len(rows), 1.01 * np.pi * module / np.sin(np.radians(helix))), 60
        for _ in range(20):
            face = (low + high) / 2
            found = problem.analyze(design | {stage + "face_width": face})
            factors = found.several([f"{stage}{n}_safety_factor" for n in ("bending", "pitting")])
            holds = (factors[0] >= 1.5) & (factors[1] >= 1.1)
            low, high = np.where(holds, low, face), np.where(holds, face, high)
        design[stage + "face_width"] = high
    found = problem.analyze(design)
    holds = (found["bearing_life_hours"] >= 20000) & (found["pitting_safety_factor"] >= 1.09999)
    holds &= found["stage1.gear.shaft_clearance"] >= 10
    lightest = np.sort(found["total_weight"][holds])[:5]
    assert [each.objective for each in result.candidates] == approx(lightest, rel=1e-5)
