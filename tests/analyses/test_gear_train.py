"""Trains of any length, against their stages one by one."""

import itertools
import math

import pytest
import yaml
from pytest import approx

import harness
from analyses.two_stage import Stage, TwoStage

KINDS = {
    "bevel": {
        "pinion.teeth": 16,
        "gear.teeth": 40,
        "module": 3,
        "face_width": 18,
        "spiral_angle": 30,
    },
    "cylindrical": {"pinion.teeth": 21, "gear.teeth": 63, "module": 3, "face_width": 40},
    "planetary": {"sun.teeth": 24, "planet.teeth": 36, "module": 3, "face_width": 40},
}
RATIOS = {"bevel": 2.5, "cylindrical": 3, "planetary": 5}
DUTY = {"torque": 20, "speed": 3000, "design_hours": 5000}


def load(analysis, inputs, **keys):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs, **keys})


def of_stages(kinds):
    numbered = enumerate(kinds, 1)
    return {f"stage{at}.{name}": v for at, kind in numbered for name, v in KINDS[kind].items()}


def train(kinds, more=(), **keys):
    inputs = {"stages": list(kinds), "rating": "iso"} | of_stages(kinds) | DUTY | dict(more)
    return load("gear_train", inputs, **keys)


@pytest.mark.parametrize(
    "kinds", [*itertools.islice(itertools.permutations(KINDS), 0, 6, 3), ["bevel"]]
)
def test_each_stage_is_that_analysis_at_its_own_speed_and_torque(kinds):
    whole, ratio, alone = train(kinds, {"overload_factor": 1.3}).analyze(), 1, []
    for at, kind in enumerate(kinds, 1):
        duty = {"torque": 20 * ratio, "design_hours": 5000, "rating": "iso", "overload_factor": 1.3}
        duty["speed" if kind == "planetary" else "pinion.speed"] = 3000 / ratio
        alone.append(stage := load(kind, KINDS[kind] | duty).analyze())
        assert {name: whole[f"stage{at}.{name}"] for name in stage} == approx(dict(stage))
        assert whole["rated_torque"] <= stage["rated_torque"] / ratio * (1 + 1e-9)
        ratio *= RATIOS[kind]
    efficiency = math.prod(stage["efficiency"] / 100 for stage in alone)
    assert whole.several(["gear_ratio", "output_speed"]) == approx([ratio, 3000 / ratio])
    assert whole["output_torque"] == approx(20 * ratio * efficiency)
    totals = {"weight": sum, "life_hours": min, "pitting_damage": max, "bending_damage": max}
    for name, total in (
        totals | {"bending_safety_factor": min, "pitting_safety_factor": min}
    ).items():
        assert whole[name] == approx(total(stage[name] for stage in alone)), name
    sizes = [stage.get("outer_diameter") or stage["gear.outside_diameter"] for stage in alone]
    assert whole["largest_diameter"] == approx(max(sizes))


def test_a_speed_increaser_passes_on_its_speed_and_a_duty_cycle_reaches_the_last_stage():
    steps = {"torque": [900, 500], "speed": [20, 30], "design_hours": [100, 5000]}
    whole = train(["planetary", "bevel"], steps | {"stage1.speed_increaser": True}).analyze()
    duty = {"torque": [180, 100], "pinion.speed": [100, 150], "design_hours": [100, 5000]}
    bevel = load("bevel", KINDS["bevel"] | duty).analyze()
    assert whole["stage2.pitting_damage"] == approx(bevel["pitting_damage"])
    assert whole["output_speed"] == approx([40, 60])


def test_two_stage_is_a_train_of_two_cylindrical_stages():
    inputs = of_stages(["cylindrical"] * 2) | DUTY
    listed = load("gear_train", inputs | {"stages": ["cylindrical"] * 2}).analyze()
    assert dict(listed) == approx(dict(load("two_stage", inputs).analyze()))


def test_a_third_stage_on_a_subclass_of_two_stage_runs_behind_the_second():
    class ThreeStage(TwoStage):
        stage3 = Stage()

    whole = load(ThreeStage, of_stages(["cylindrical"] * 3) | DUTY).analyze()
    assert whole.several(["stage3.pinion.speed", "gear_ratio"]) == approx([3000 / 9, 27])
    assert whole["weight"] == approx(3 * whole["stage1.weight"])


@pytest.mark.parametrize(
    ("more", "keys", "words"),
    [
        ({"stage3.module": 2}, {}, r"no 'stage3', as `stages` is \[bevel, cylindrical\]"),
        ({}, {"constraints": {"stage0.weight": {"max": 1}}}, "there is no 'stage0'"),
        ({}, {"variables": {"stage12.face_width": {"start": 1}}}, "there is no 'stage12'"),
        ({}, {"waive": ["stage3"]}, "imposes no limit 'stage3'"),
        ({"stage1.helix_angle": 9}, {}, "unknown name 'stage1.helix_angle'"),
        ({"stage2.torque": 9}, {}, "is a response"),
        ({"stages": ["bevel", "cilindrical"]}, {}, "Did you mean 'cylindrical'"),
        ({"stages": [["bevel", "cylindrical"]]}, {}, "plain list"),
        ({"stages": ["bevel"] * 51}, {}, "limit of 50"),
    ],
)
def test_a_stage_that_does_not_exist_is_refused(more, keys, words):
    with pytest.raises(harness.DeckError, match=words):
        train(["bevel", "cylindrical"], more, **keys)


def test_the_stages_must_be_listed_and_two_stage_has_no_third():
    with pytest.raises(harness.DeckError, match="Give it under `inputs`, as in"):
        load("gear_train", DUTY, variables={"stages": {"choices": ["bevel", "planetary"]}})
    with pytest.raises(harness.DeckError, match=r"no 'stage3'\. Use one of: stage1, stage2"):
        load("two_stage", DUTY | {"stage3.module": 2})


def test_every_stage_imposes_its_limits_and_a_run_says_if_the_ratings_differ():
    more = {"design_rules": True, "rating": "agma", "stage1.spiral_angle": 40}
    inputs = (
        {"stages": ["bevel", "cylindrical"]} | of_stages(["bevel", "cylindrical"]) | DUTY | more
    )
    faces = {
        name: {"start": inputs.pop(name)} for name in ("stage1.face_width", "stage2.face_width")
    }
    limits = {"pitting_safety_factor": {"min": 0.1}}
    result = load(
        "gear_train", inputs, variables=faces, maximize=" + ".join(faces), constraints=limits
    ).solve()
    assert list(result.variables.values()) == approx([0.3 * 1.5 * math.hypot(16, 40), 63])
    assert any("rated by iso, agma in turn" in words for words in result.assumptions)


def test_the_list_can_be_set_from_the_command_line(copes, write_deck):
    deck = write_deck("analysis: gear_train\ninputs: {stages: [cylindrical], stage1.gear_ratio: 4}")
    ran = copes(
        "analyze",
        deck,
        "--set",
        "stages=[bevel, planetary]",
        "--set",
        "stage2.gear_ratio=6",
        "--set",
        "stage2.sun.teeth=20",
        "--json",
    )
    assert ran.json["responses"]["gear_ratio"] == approx(24)


def test_a_subclass_that_cannot_be_traced_still_has_its_stages():
    from analyses.gear_train import GearTrain

    class Priced(GearTrain):
        @harness.response("")
        def price(self):
            return math.sqrt(self.weight)

    inputs = {"stages": ["bevel"]} | of_stages(["bevel"]) | DUTY
    face = {"stage1.face_width": {"start": inputs.pop("stage1.face_width")}}
    whole = load(Priced, inputs, variables=face).analyze()
    assert whole["price"] ** 2 * 0.45359237 == approx(train(["bevel"]).analyze()["weight"])


@pytest.mark.slow
def test_the_lightest_three_stage_reducer_is_found(shipped):
    """The expected design is the best of an enumeration, stage by stage, of the whole deck.
    Here they are cut down to keep the test quick; `python -m benchmarks train` runs them all."""
    deck = yaml.safe_load(shipped("examples/three-stage-reducer").read_text("utf-8"))
    expected = [3, 12, 86, 20.758, 2.5, 32, 97, 23.896, 4, 25, 32, 26.248]
    for (name, entry), best in zip(deck["variables"].items(), expected, strict=True):
        if name.endswith("teeth"):
            entry |= {
                "start": best - 1 if best > 12 else 13,
                "min": max(entry["min"], best - 1),
                "max": min(entry["max"], best + 1),
            }
    result = harness.load(deck | {"best": 2}).solve()
    assert result.status == "optimal"
    assert list(result.variables.values()) == approx(expected, abs=1e-3)
    assert [each.objective for each in result.candidates] == approx([29.5803, 29.6433], abs=1e-4)
