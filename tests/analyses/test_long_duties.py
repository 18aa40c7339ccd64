"""A duty that is cut into many steps is the same duty."""

import json

import numpy as np
import pytest
from pytest import approx

import harness

STEPS = {"torque": [260.0, 180.0, 90.0], "speed": [300.0, 900.0, 1450.0]}
STEPS |= {"design_hours": [20.0, 900.0, 9000.0]}
PAIR = {"module": 3, "pinion.teeth": 21, "gear.teeth": 63, "face_width": 30}
STAGE = {"module": 2, "sun.teeth": 24, "planet.teeth": 30, "ring.teeth": 84, "face_width": 30}
STAGE |= {"ring.addendum_coefficient": 0.9}


def made_of(steel, *members):
    return {f"{member}.material": steel for member in members}


ISO, AGMA = (made_of(steel, "pinion", "gear") for steel in ("carburized_mq", "carburized_1"))
TRAIN = {f"stage{n}.{name}": value for n in (1, 2) for name, value in (PAIR | ISO).items()}
KINDS = {
    "iso": ("cylindrical", PAIR | ISO | {"rating": "iso"}),
    "agma": ("cylindrical", PAIR | AGMA),
    "bevel": ("bevel", PAIR | ISO | {"spiral_angle": 35}),
    "planetary": (
        "planetary",
        STAGE | {"rating": "iso"} | made_of("carburized_mq", "sun", "planet", "ring"),
    ),
    "train": ("gear_train", TRAIN | {"stages": ["bevel", "cylindrical"], "rating": "iso"}),
}


def cut_up(kind, pieces, **deck):
    analysis, inputs = KINDS[kind]
    steps = {name: np.tile(values, pieces) for name, values in STEPS.items()}
    steps["design_hours"] /= pieces
    if analysis in ("cylindrical", "bevel"):
        steps["pinion.speed"] = steps.pop("speed")
    inputs = {n: v for n, v in (inputs | steps).items() if n not in deck.get("variables", ())}
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs, **deck})


@pytest.mark.parametrize(
    "kind",
    [
        "iso",
        "agma",
        "bevel",
        *(pytest.param(k, marks=pytest.mark.slow) for k in ("planetary", "train")),
    ],
)
def test_it_has_the_same_rating(kind):
    problem = cut_up(kind, 400)
    long, short = problem.analyze(), cut_up(kind, 1).analyze()
    for name in ("pitting_safety_factor", "bending_safety_factor", "life_hours"):
        assert long[name] == approx(short[name], rel=1e-9)
    assert long["rated_torque"] == approx(np.tile(short["rated_torque"], 400), rel=1e-9)
    assert (list(long), long.warnings) == (list(short), short.warnings)
    assert not problem._formulation.wiring.box


def test_it_has_the_same_optimum_in_few_steps_of_the_tape():
    deck = {"variables": {"face_width": {"start": 40, "min": 5, "max": 120}}, "starts": 1}
    deck |= {"minimize": "face_width", "constraints": {"pitting_safety_factor": {"min": 1.1}}}
    problem = cut_up("iso", 400, **deck)
    long, short = problem.solve(), cut_up("iso", 1, **deck).solve()
    assert len(problem._formulation.tape.steps) < 1200
    assert (long.status, long.objective) == ("optimal", approx(short.objective, rel=1e-9))
    assert long.constraints[0].sensitivity == approx(short.constraints[0].sensitivity)
    stored = json.loads("".join(long._view().json_text()))
    assert stored["responses"]["torque"] == STEPS["torque"] * 400


def test_other_torques_can_be_tried_in_it():
    torques = np.tile([100.0, 200.0, 50.0], 20)
    long = cut_up("agma", 20).analyze({"torque": [torques, 2 * torques]})["bending_safety_factor"]
    short = cut_up("agma", 1).analyze({"torque": torques[:3]})["bending_safety_factor"]
    assert long == approx([short, short / 2])
