"""The limits that `cylindrical` imposes, against an independent check that the gears turn."""

import os

import numpy as np
import pytest
from pytest import approx
from turning import faults

import harness

#: Set COPES_RANDOM_DECKS to try more.
DECKS = int(os.environ.get("COPES_RANDOM_DECKS", "12"))
PAIR = {"module": 2, "pinion.teeth": 20, "gear.teeth": 50, "backlash": 0.1}
RING = {"internal": True, "gear.addendum_coefficient": 0.8}


def deck(inputs, **more):
    return {"analysis": "cylindrical", "units": "metric", "inputs": inputs} | more


def shifts(pinion, gear):
    return {"pinion.profile_shift": pinion, "gear.profile_shift": gear}


def narrowest(inputs, **more):
    face = {"face_width": {"start": 30, "min": 20, "max": 60}}
    return harness.load(deck(inputs, variables=face, minimize="face_width", **more)).solve()


@pytest.mark.parametrize(
    ("changes", "fault", "limit"),
    [
        ({}, None, None),
        (RING, None, None),
        ({"helix_angle": 25} | shifts(0.5, 0.2), None, None),
        ({"pinion.teeth": 14, "gear.teeth": 14}, None, None),
        ({"backlash": -0.05}, "overlap", "no_jamming"),
        (shifts(0.8, 1.6), "overlap", "gear.clear_roots"),
        (shifts(1.4, -1.4), "pointed teeth", "pinion.has_tips"),
        (
            {"gear.addendum_coefficient": 0.2, "pinion.addendum_coefficient": 0.6},
            "lost contact",
            "continuous_contact",
        ),
        (
            {"gear.addendum_coefficient": 1.2, "pinion.teeth": 60, "pinion.tool_tip_radius": 0.45},
            "overlap",
            "pinion.clear_fillets",
        ),
        (RING | {"pinion.teeth": 47}, "overlap", "no_fouling"),
        (
            {"internal": True, "pressure_angle": 25, "gear.teeth": 40} | shifts(0.4, 1.5),
            "closed spaces",
            "gear.open_spaces",
        ),
    ],
)
def test_each_fault_breaks_its_limit(changes, fault, limit):
    values = harness.load(deck(PAIR | changes)).analyze()
    found, result = faults(values, "internal" in changes), narrowest(PAIR | changes)
    assert fault in found if fault else found == []
    broken = [each.name for each in result.constraints if each.state == "violated"]
    assert limit in broken if limit else result.status == "optimal"


def random_deck(seed):
    """It states a duty, an objective and safety factors, and leaves much of the geometry free."""
    pick = np.random.default_rng(seed)
    internal, iso = pick.random() < 0.25, pick.random() < 0.5
    teeth, module = int(pick.integers(9, 32)), float(pick.choice([1.5, 2, 3, 5]))
    mate = int(teeth * pick.uniform(1.3, 5))
    material = str(pick.choice(["carburized_2", "through_hardened_2", "nitrided_2"]))
    inputs = {
        "internal": bool(internal),
        "rating": "iso" if iso else "agma",
        "pinion.teeth": teeth,
        "gear.teeth": mate,
        "pressure_angle": float(pick.choice([17.5, 20, 20, 25])),
        "shorten_tips": bool(pick.random() < 0.3),
        "torque": 0.004 * module**3 * teeth**2 * pick.uniform(0.3, 2),
        "pinion.speed": pick.uniform(100, 2500),
        "design_hours": 10 ** pick.uniform(2, 4.5),
        "pinion.material": material,
        "gear.material": material,
    }
    variables = {
        "module": {"start": module, "min": module / 2, "max": 3 * module},
        "face_width": {"start": 12 * module, "min": 3 * module, "max": 25 * module},
        "pinion.profile_shift": {"start": 0.3, "min": -1, "max": 1.5},
        "gear.profile_shift": {"start": 0.6 * internal, "min": -1.5, "max": 2},
    }
    if pick.random() < 0.4:
        variables["helix_angle"] = {"start": 15, "min": 8, "max": 30}
    if pick.random() < 0.4:
        variables["pinion.addendum_coefficient"] = {"start": 1, "min": 0.5, "max": 1.5}
        variables["gear.addendum_coefficient"] = {"start": 0.9, "min": 0.5, "max": 1.5}
    if pick.random() < 0.25:
        variables["center_distance"] = {
            "start": module * (mate + teeth - 2 * internal * teeth + 1) / 2 * 1.03,
            "min": 5,
            "max": 1500,
        }
    elif pick.random() < 0.5:
        inputs["backlash"] = 0.04 * module
    bending = "pinion." * (internal and not iso) + "bending_safety_factor"
    return deck(
        inputs,
        variables=variables,
        minimize=str(pick.choice(["weight", "center_distance", "face_width", "sliding_loss"])),
        constraints={bending: {"min": 1.4}, "pitting_safety_factor": {"min": 1.1}},
        strategy="slsqp",
        starts=1,
        budget={"evaluations": 600},
    )


def outcome(posed):
    problem = harness.load(posed)
    result = problem.solve()
    if result.status != "optimal":
        return None
    return faults(problem.analyze(result.variables), posed["inputs"]["internal"])


def test_every_optimal_pair_of_a_random_deck_can_turn():
    found = {seed: outcome(random_deck(seed)) for seed in range(DECKS)}
    assert {seed: wrong for seed, wrong in found.items() if wrong} == {}
    assert sum(wrong == [] for wrong in found.values()) >= DECKS / 2


@pytest.mark.slow
def test_the_limits_pass_the_pairs_that_turn_and_no_others():
    """Over random pairs with little room in their roots."""
    pick, verdicts = np.random.default_rng(1), []
    for internal in (False, True):
        ranges = {"pinion.teeth": (12, 40), "gear.teeth": (70, 150), "helix_angle": (0, 35)}
        ranges |= {"pinion.profile_shift": (0, 0.8), "gear.profile_shift": (0.2, 0.8)}
        ranges |= {"gear.addendum_coefficient": (0.9, 1.25), "pinion.tool_tip_radius": (0.05, 0.45)}
        problem = harness.load(deck(PAIR | {"internal": internal}))
        for _ in range(2 * DECKS):
            inputs = {name: pick.uniform(*ends) for name, ends in ranges.items()}
            values = problem.analyze(
                {n: round(v) if "teeth" in n else v for n, v in inputs.items()}
            )
            names = [
                f"{m}.{n}" for m in ("pinion", "gear") for n in ("clear_fillets", "clear_roots")
            ]
            room = min(values.get(name, 1) for name in names) / 2
            verdicts.append((room, "overlap" in faults(values, internal)))
    assert [room for room, jams in verdicts if room >= 0 and jams] == []
    assert [room for room, jams in verdicts if room < -0.15 and not jams] == []
    assert {jams for _, jams in verdicts} == {False, True}


def test_a_tip_can_strike_a_fillet_that_it_clears_on_the_line_of_action():
    inputs = {"module": 1, "pinion.teeth": 20, "gear.teeth": 30, "gear.addendum_coefficient": 1.03}
    values = harness.load(deck(inputs | shifts(1, 0.4))).analyze()
    assert min(values["pinion.fillet_margin"], values["pinion.root_clearance"]) > 0
    assert values["pinion.fillet_clearance"] < 0 and "overlap" in faults(values)


DUTY = {
    **{"center_distance": 160, "module": 5, "backlash": 0.15, "quality": 10, "power": 90},
    **{"pinion.speed": 1480, "design_hours": 20000, "overload_factor": 1.25},
    **{"pinion.material": "carburized_2", "gear.material": "carburized_2"},
}


def test_tips_inside_the_roots_are_infeasible_unless_waived():
    inputs = DUTY | {"pinion.teeth": 12, "gear.teeth": 42, "helix_angle": 25} | shifts(1, 1.63)
    result = narrowest(inputs)
    assert result.status == "infeasible"
    assert result.conflict[0].endswith(("clear_roots", "clear_fillets"))
    assert narrowest(inputs, waive=["clear_roots", "clear_fillets"]).status == "optimal"


@pytest.mark.parametrize("internal", [False, True])
@pytest.mark.parametrize("given", ["pinion", "gear"])
def test_under_the_rules_a_shift_fills_the_center_distance(internal, given):
    centers = 30.6 if internal else 70.9
    inputs = PAIR | {"internal": internal, "center_distance": centers, "design_rules": True}
    del inputs["backlash"]
    filled = harness.load(deck(inputs | {f"{given}.profile_shift": 0.4})).analyze()
    del inputs["center_distance"]
    free = shifts(filled["pinion.profile_shift"], filled["gear.profile_shift"])
    assert harness.load(deck(inputs | free)).analyze()["center_distance"] == approx(centers)
    assert (filled[f"{given}.profile_shift"], filled["backlash"]) == (0.4, 0)


@pytest.mark.parametrize(
    ("changes", "rule", "eased"),
    [
        ({"pinion.teeth": 17}, "pinion.undercut_margin", {"min_undercut_margin": -0.2}),
        (shifts(0.9, -0.9), "pinion.top_land", {"min_top_land": 0.1}),
        (
            {"pinion.tool_addendum": 1.1, "pinion.tool_tip_radius": 0.1},
            "pinion.root_clearance",
            {"min_root_clearance": 0.1},
        ),
        (
            {"gear.addendum_coefficient": 0.5, "pinion.addendum_coefficient": 0.8},
            "contact_ratio",
            {"min_contact_ratio": 1},
        ),
        ({"helix_angle": 5}, "axial_contact_ratio", {"min_axial_contact_ratio": 0.2}),
        (
            {"pressure_angle": 31, "pinion.tool_tip_radius": 0.05, "gear.tool_tip_radius": 0.05}
            | {"pinion.addendum_coefficient": 0.95, "gear.addendum_coefficient": 0.95},
            "working_pressure_angle",
            {"max_working_pressure_angle": 32},
        ),
        (shifts(0.1, -0.7) | {"pinion.teeth": 40}, "shift_sum", {"min_shift_sum": -1}),
        ({"module": 12}, "face_modules", {"min_face_modules": 4}),
        ({"module": 0.8, "backlash": 0.02}, "aspect_ratio", {"max_aspect_ratio": 1.5}),
    ],
)
def test_each_rule_holds_and_can_be_eased_or_waived(changes, rule, eased):
    inputs = PAIR | changes | {"design_rules": True}
    held = narrowest(inputs)
    assert held.status == "infeasible" and f"rules.{rule}" in held.conflict
    assert narrowest(inputs | {f"rules.{k}": v for k, v in eased.items()}).status == "optimal"
    assert narrowest(inputs, waive=[f"rules.{rule}"]).status == "optimal"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"face_width": 40, "pinion_offset": 1.5}, "overhung"),
        ({"face_width": 40, "pinion_offset": 1.5, "rating": "iso"}, "overhung"),
        ({"internal": True, "gear.teeth": 60} | shifts(0.25, -0.5), "outside practice"),
        ({"rating": "iso", "crowned": True}, "no effect without `rating: agma`"),
    ],
)
def test_what_is_outside_practice_is_warned_of(changes, words, copes, write_deck):
    found = copes("analyze", write_deck(repr(deck(PAIR | changes))), "--json").json
    assert any(words in warning for warning in found["warnings"])


def test_a_ring_whose_spaces_close_has_only_the_clearance_that_is_left():
    ring = {"internal": True, "module": 2, "pressure_angle": 25, "pinion.teeth": 20}
    values = harness.load(deck(ring | {"gear.teeth": 40} | shifts(0.4, 1.5))).analyze()
    assert values["gear.root_space"] == approx(-0.49, abs=0.005)
    assert values["gear.root_clearance"] == approx(0.51, abs=0.005)
    assert any("no cutter can make this root" in warning for warning in values.warnings)
