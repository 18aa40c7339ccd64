import math

import numpy as np
import pytest

import harness

# The point of a disc that is nearest to (3, 4) is on its rim, at 5 - radius from there.
DISC = {
    "inputs": {"radius": 2, "goal": [3, 4]},
    "variables": {"x": {"start": 0.5, "min": -4, "max": 4}, "y": {"start": 1, "min": -4, "max": 4}},
    "define": {"reach": "sqrt(x^2 + y^2)"},
    "minimize": "(x - goal[0])^2 + (y - goal[1])^2",
    "constraints": {"reach": {"max": "radius"}},
}


def responses(found):
    return {column.name: column.values for column in found.responses}


def test_a_map_has_the_closed_form_values_region_and_optimum():
    found = harness.load(DISC).sweep(["x=-3:3:151", "y=3:-3:121"])
    x, y = np.meshgrid(np.arange(-75, 76) * 4, np.arange(60, -61, -1) * 5, indexing="ij")
    assert found.objective.values == pytest.approx((x / 100 - 3) ** 2 + (y / 100 - 4) ** 2)
    # In whole hundredths, so that the points on the rim are decided exactly.
    assert (found.feasible == (x * x + y * y <= 200**2)).all()
    assert found.best.at == {"x": 1.2, "y": 1.6}
    assert found.optimum.objective == pytest.approx(9)
    assert not found.failed.any()


def test_the_optimum_of_a_map_holds_the_other_variables():
    found = harness.load(DISC).sweep(["x=0:3:4"])
    assert (found.held, found.best.at) == ({"y": 1}, {"x": 1})
    assert found.optimum.at["x"] == pytest.approx(math.sqrt(3))


def test_limits_follow_a_swept_input_and_bounds_count():
    found = harness.load(DISC).sweep(["radius=1:9:3", "x=0:6:3", "goal[1]=0:1:2"])
    assert found.feasible[..., 0].tolist() == [[1, 0, 0], [1, 1, 0], [1, 1, 0]]
    assert found.objective.values[0, 0].tolist() == [10, 9]


def test_a_spur_map_in_other_units_and_fortran_names_agrees_with_single_designs(shipped):
    problem = harness.load(shipped("cr4201/spur-life"))
    found = problem.sweep(["NTA=-15:60:6", "TTLD=1 kN:2 kN:2"], show=["LFM", "2 * center_distance"])
    assert found.axes[1].values == pytest.approx([224.809, 449.618], rel=1e-6)
    assert found.failed.tolist() == [[True] * 2] * 2 + [[False] * 2] * 4
    assert "pinion.teeth must be above 0" in found.first_failure
    single = problem.analyze({"pinion.teeth": 45, "normal_load": "2 kN"})
    assert responses(found)["LFM"][4, 1] == pytest.approx(single["life"], rel=1e-12)
    assert responses(found)["2 * center_distance"][4, 1] == pytest.approx(2 * 45 / 8)
    assert any(w.startswith("At 2 of 12 points: pinion: The tool") for w in found.warnings)


def test_a_deck_of_inputs_alone_shows_all_that_changes():
    deck = {"inputs": {"a": 1, "b": 2}, "define": {"root": "sqrt(a)", "fixed": "2 * b"}}
    found = harness.load(deck).sweep(["a=-4:4:3"])
    assert list(responses(found)) == ["root"]
    assert found.failed.tolist() == [True, False, False]


def test_a_black_box_is_called_once_for_each_point_and_may_fail():
    calls = []

    def model(a, b):
        calls.append((a, b))
        return {"ratio": a / b, "pair": [a, b]}

    problem = harness.load({"analysis": model, "inputs": {"a": 7, "b": 7}})
    found = problem.sweep(["a=1:2:2", "b=0:2:3"])
    assert len(calls) == 1 + 6
    assert list(responses(found)) == ["ratio", "pair[0]", "pair[1]"]
    np.testing.assert_equal(responses(found)["ratio"], [[np.nan, 1, 0.5], [np.nan, 2, 1]])
    assert "ZeroDivisionError" in found.first_failure


def test_a_black_box_that_never_named_its_responses_is_an_error():
    problem = harness.load({"analysis": lambda a: {"b": 1 / a}, "inputs": {"a": 0}})
    with pytest.raises(harness.EvaluationError, match="with `set`"):
        problem.sweep(["a=1:2:2"])


def test_ctrl_c_keeps_the_points_that_were_finished():
    def model(a):
        if a == 3:
            raise KeyboardInterrupt
        return {"square": a * a}

    found = harness.load({"analysis": model, "inputs": {"a": 9}}).sweep(["a=1:4:4"])
    assert (found.stopped_by, found.finished.tolist()) == ("Ctrl-C", [True, True, False, False])
    assert responses(found)["square"][:2].tolist() == [1, 4]
    assert not found.failed.any()


@pytest.mark.parametrize("name", ["radius", "reach.max"])
def test_optimizing_over_an_input_or_a_limit(name):
    found = harness.load(DISC).sweep([f"{name}=1:4:4"], optimize=True)
    assert found.objective.values == pytest.approx([16, 9, 4, 1])
    assert found.variables[0].values == pytest.approx([0.6, 1.2, 1.8, 2.4])
    results = [case.result for case in found.cases]
    assert [result.start for result in results[1:]] == [result.variables for result in results[:-1]]


def test_optimizing_with_a_variable_held_and_with_its_bound_moved():
    found = harness.load(DISC).sweep(["x=0:3:2", "y.max=-5:3:3"], optimize=True)
    statuses = [case.status for case in found.cases]
    assert statuses == ["infeasible", "optimal", "optimal", *["infeasible"] * 3]
    assert found.objective.values[0, 1:] == pytest.approx([9 + 25, 9 + 4])
    assert "the min of y, -4, is above its max, -5" in found.cases[0].message


def test_the_spur_limit_in_millimetres_reaches_the_reports_optimum(copes, shipped):
    over = "--over", "CENL.max=114.3mm:127mm:2"
    outcome = copes("sweep", shipped("cr4201/spur-life"), "--optimize", *over, "--json")
    tight, published = outcome.json["points"]
    assert (outcome.code, tight["at"], tight["status"]) == (0, {"CENL.max": 4.5}, "infeasible")
    # CR-4201, table 1.
    design = {"pinion.teeth": 60, "diametral_pitch": 12, "pinion.face_width": 0.28}
    assert published["variables"] == pytest.approx(design)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--over NTA=30:60", "is not NAME=LO:HI:COUNT"),
        ("--over NTA=30:60:0.5", "not the step"),
        ("--over NTA=30:30:5", "both ends are the same"),
        ("--over NTA=30:inf:5", "infinite"),
        ("--over pinion.teth=30:60:3", "Did you mean 'pinion.teeth'"),
        ("--over life=1:2:3", "is a response"),
        ("--over gear.teeth=30:60:3", "Sweep what it follows"),
        ("--over module=1:2:3", "each follows from the other"),
        ("--over NTA=30:60:3 --over pinion.teeth=30:60:3", "sets this already"),
        ("--over normal_load=1:2kN:3", "only one end has a unit"),
        ("--over normal_load=1mm:2mm:3", "wrong kind"),
        ("--over center_distance.max=4:5:3", "Add --optimize"),
        ("--over NTA=30:60:3 --strategy ipopt", "Add --optimize"),
        ("--over NTA=30:60:3 --show lfe", "Did you mean 'life'"),
        ("--over NTA=30:60:1e12", "the limit for a sweep is 10,000,000"),
        ("--over NTA=30:60:3000 --over diametral_pitch=8:12:3000", "name fewer with --show"),
        ("--over NTA=30:60:10001 --optimize", "the limit for --optimize is 10,000"),
    ],
)
def test_mistakes_are_refused(copes, shipped, options, words):
    outcome = copes("sweep", shipped("cr4201/spur-life"), *options.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err
