"""Reducers on fixed centres, searched by stages, against a solve of each set of teeth."""

import itertools

import numpy as np
import pytest

import harness
from harness.optimize.discrete.branch_and_bound import DiscreteSearch


def reducer(centres, ratio, modules, pinions, gears):
    inputs = {"rating": "iso", "design_rules": True, "torque": [250, 140, 60]}
    inputs |= {"speed": [3500, 7000, 12000], "design_hours": [60, 900, 5000]}
    variables = {}
    for at, stage in enumerate(["stage1", "stage2"]):
        own = {"center_distance": centres[at], "shorten_tips": True, "backlash": [0.08, 0.1][at]}
        own |= {"pinion.accuracy_class": 5 + at}
        own |= dict.fromkeys(["pinion.material", "gear.material"], "carburized_mq")
        free = {
            "module": {"choices": modules[at]},
            "pinion.teeth": {"min": pinions[at][0], "max": pinions[at][1], "integer": True},
            "gear.teeth": {"min": gears[at][0], "max": gears[at][1], "integer": True},
            "helix_angle": {"min": 15, "max": 30},
            "pinion.profile_shift": {"min": -0.2, "max": 0.7},
            "face_width": {"min": [15, 20][at], "max": [55, 80][at]},
        }
        inputs |= {f"{stage}.{name}": value for name, value in own.items()}
        variables |= {f"{stage}.{name}": value for name, value in free.items()}
    limits = {"bending_safety_factor": {"min": 1.3}, "pitting_safety_factor": {"min": 1.05}}
    limits["gear_ratio"] = {"min": ratio[0], "max": ratio[1]}
    deck = {"analysis": "two_stage", "units": "metric", "inputs": inputs, "variables": variables}
    return deck | {"minimize": "weight", "constraints": limits}


def weights_of_each(deck):
    """Of every combination within the ratio that a search of its own can make feasible."""
    variables, ratio = deck["variables"], deck["constraints"]["gear_ratio"]
    sliding = {name: v for name, v in variables.items() if v.keys() == {"min", "max"}}
    values = {
        name: v.get("choices") or range(v["min"], v["max"] + 1)
        for name, v in variables.items()
        if name not in sliding
    }
    for each in itertools.product(*values.values()):
        if ratio["min"] <= each[2] * each[5] / (each[1] * each[4]) <= ratio["max"]:
            inputs = deck["inputs"] | dict(zip(values, each, strict=True))
            result = harness.load(deck | {"inputs": inputs, "variables": sliding}).solve("slsqp")
            if result.status in ("optimal", "feasible"):
                yield result.objective


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_a_small_train_ranks_as_a_solve_of_each_set_of_teeth_does(seed, monkeypatch):
    random, more = np.random.default_rng(seed), 2 if seed else 1
    firsts, modules = random.integers([19, 56, 18, 57], [23, 62, 22, 62]), np.array([2, 3])
    centres = ((firsts[::2] + firsts[1::2] + more) * modules / 2 / np.cos(0.36)).round(1)
    teeth = [(int(first), int(first) + more) for first in firsts]
    ratio = float(np.prod((firsts[1::2] + more / 2) / (firsts[::2] + more / 2)))
    window = 0.02 if seed else 0.01
    deck = reducer(
        centres.tolist(),
        (ratio * (1 - window), ratio * (1 + window)),
        [[2], [3]],
        teeth[::2],
        teeth[1::2],
    )
    expected = sorted(weights_of_each(deck))[:3]
    monkeypatch.setattr(DiscreteSearch, "_is_cheap", lambda *_: False)
    result = harness.load(deck).solve(best=3)
    assert (result.search.method, result.candidates_complete) == ("decomposition", True)
    assert len(expected) == 3
    assert [each.objective for each in result.candidates] == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_a_vehicles_reducer_is_searched_to_the_end_with_no_start():
    modules = [1.5, 1.75, 2, 2.25], [2, 2.25, 2.5, 3]
    deck = reducer((85, 125), (8.9, 9.3), modules, [(17, 31)] * 2, [(45, 85), (55, 100)])
    result = harness.load(deck).solve()
    assert (result.status, result.search.complete) == ("optimal", True)
    # Branch and bound meets this design too, but cannot rule out the others.
    assert result.objective == pytest.approx(14.23, abs=0.005)
