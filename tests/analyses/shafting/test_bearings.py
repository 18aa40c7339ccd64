"""Bearings alone, in pairs, and from a catalogue."""

import pytest
from pytest import approx

import harness

#: A 6308.
BALL = {"bore": 40, "outside_diameter": 90, "dynamic_rating": 42300, "static_rating": 24000}
#: Each bearing carries 3000 N across.
SHAFT = {"loads": ["force"], "span": 200, "torque": 100, "speed": 1000}
SHAFT |= {"load1.position": 100, "load1.force_y": 6000}
THRUSTS = ["bearing_a.axial_load", "bearing_b.axial_load"]


def load(analysis, inputs, **keys):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs, **keys})


def test_the_basic_and_the_modified_life_are_those_of_a_separate_calculation():
    loads = {"radial_load": 6850.9, "axial_load": 1140.2, "speed": 360, "reliability": 0.95}
    oil = {"running_viscosity": 40, "cleanliness": 0.5, "fatigue_load_limit": 1020}
    found = load("bearing", BALL | loads | oil).analyze()
    expected = {"life_hours": 10898, "static_safety_factor": 1.752, "axial_factor": 0.44 / 0.2549}
    expected |= {"viscosity_ratio": 0.9485, "life_modification_factor": 1.553}
    assert {name: found[name] for name in expected} == approx(expected, rel=5e-4)
    assert found["modified_life_hours"] == approx(0.64 * 1.553 * 10898, rel=5e-3)


def test_a_duty_has_the_life_of_its_mean_load_and_speed_and_a_stall_is_static():
    steps = {"radial_load": [9000, 4000, 20000], "speed": [200, 900, 0]}
    steps |= {"design_hours": [10, 25, 5], "series": "roller_nu3", "peak_factor": 1}
    found, turns = load("bearing", BALL | steps).analyze(), 200 * 10 + 900 * 25
    mean = ((9000 ** (10 / 3) * 2000 + 4000 ** (10 / 3) * 22500) / turns) ** 0.3
    assert found["life_hours"] == approx(1e6 / (60 * turns / 40) * (42300 / mean) ** (10 / 3))
    assert found["static_safety_factor"] == approx(1.2)
    apart = load("bearing", BALL | steps | {"separate_cases": True}).analyze()
    assert apart["static_safety_factor"] == approx([24 / 9, 6, 1.2])


@pytest.mark.parametrize(
    ("series", "catalogue"),
    [("ball_63", [42300, 24000, 90, 23]), ("roller_nu3", [93000, 78000, 90, 23])],
)
def test_a_fit_is_as_near_to_a_real_bearing_as_it_says(series, catalogue):
    problem = load("bearing", {"series": series, "bore": 40, "radial_load": 5000, "speed": 900})
    names = ["dynamic_rating", "static_rating", "outside_diameter", "width"]
    assert problem.analyze().several(names) == approx(catalogue, rel=0.1)
    assert f"a smooth fit of {series} gives dynamic_rating ±" in problem.snapshot().assumptions[0]


@pytest.mark.parametrize(
    ("arrangement", "push", "expected"),
    [
        ("face_to_face", 700, [1000, 1700]),
        ("face_to_face", -700, [1700, 1000]),
        ("back_to_back", 700, [1700, 1000]),
    ],
)
def test_a_tapered_pair_adds_the_thrust_to_what_it_induces(arrangement, push, expected):
    inputs = SHAFT | {"arrangement": arrangement, "outside_thrust": push}
    found = load("shaft", inputs).analyze()
    assert found.several(THRUSTS) == approx(expected)
    assert max(found[f"bearing_{end}.equivalent_load"] for end in "ab") == approx(1200 + 1.5 * 1700)


def test_the_ball_bearing_locates_beside_a_roller_bearing_and_two_of_those_take_no_thrust():
    inputs = SHAFT | {"outside_thrust": 700, "bearing_a.series": "roller_nu2"}
    assert load("shaft", inputs).analyze().several(THRUSTS) == approx([0, 700])
    both = load("shaft", inputs | {"bearing_b.series": "roller_nu2"}).snapshot()
    assert {each.name: each.value for each in both.constraints} == approx(
        {"bearing_a.thrust_reserve": -700}
    )


def test_a_tapered_bearing_cannot_float():
    inputs = SHAFT | {"bearing_a.series": "tapered_302", "arrangement": "locating_a"}
    with pytest.raises(harness.EvaluationError, match="face_to_face or back_to_back"):
        load("shaft", inputs).analyze()["bearing_life_hours"]


def test_a_row_of_a_catalogue_sets_both_bearings_by_its_columns_names():
    table = {
        "name": ["6306", "6308", "30208"],
        "series": ["ball_63", "ball_63", "tapered_302"],
        "bore": [30, 40, 45],
        "dynamic_rating": ["29.6 kN", "42.3 kN", "75.8 kN"],
    }
    result = load(
        "shaft",
        SHAFT,
        tables={"stock": table},
        variables={"bearing_a": {"choices": "stock"}},
        minimize="diameter",
        constraints={"bearing_life_hours": {"min": 20000}},
    ).solve()
    assert (result.status, result.objective) == ("optimal", approx(1.1 * 40 + 5))
    assert result.responses["bearing_b.life_hours"] == approx(1e6 / 60000 * (42.3 / 3) ** 3)
    assert "dynamic_rating ±" not in " ".join(result.assumptions)
