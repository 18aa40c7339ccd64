"""`copes sample`. The indices that are expected are closed forms."""

import csv
import itertools
import math
import pickle
import sys

import numpy as np
import pytest
from scipy import stats

import harness
from harness.studies.sample.indices import total_indices

TURN = {"min": -math.pi, "max": math.pi}
UNIT = {"min": 0, "max": 1}
ISHIGAMI = "sin(a) + 7 * sin(b)**2 + 0.1 * c**4 * sin(a)"
_A, _B, _AC = (1 + 0.02 * math.pi**4) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * (1 / 18 - 1 / 50)
ISHIGAMI_TOTALS = np.array([_A + _AC, _B, _AC]) / (_A + _B + _AC)
WEIGHTS = np.array([0, 1, 4.5, 9, 99])


def ishigami(a, b, c):
    return {"y": np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)}


def sobols_g(x):
    return {"y": ((abs(4 * x - 2) + WEIGHTS) / (1 + WEIGHTS)).prod()}


def plane(a, b):
    return {"y": 2 * a + b, "z": [a, a - 3 * b]}


def totals(sample, response="y"):
    return list(sample.effects[response].values())


def of_plane(function=plane, journal=None, **more):
    deck = {"analysis": function, "variables": {"a": UNIT, "b": UNIT}} | more
    return harness.load(deck, journal=journal, recheck=False)


def counting(calls, function=plane):
    def counted(a, b):
        calls.append((a, b))
        return function(a, b)

    return counted


@pytest.mark.parametrize("seed", range(3))
def test_formulas_need_no_surrogate(seed):
    deck = {"variables": dict.fromkeys("abc", TURN), "define": {"y": ISHIGAMI}, "seed": seed}
    sample = harness.load(deck).sample(points=4)
    assert totals(sample) == pytest.approx(ISHIGAMI_TOTALS, abs=0.012)
    assert (sample.surrogate_error, sample.untrusted, len(sample.points)) == ({"y": 0}, {}, 4)


def test_the_estimator_agrees_with_scipys():
    def function(rows):
        return np.column_stack([np.exp(rows[:, 0] * rows[:, 1]), rows @ [1, 2, 3]])

    uniform = [stats.uniform()] * 3
    theirs = stats.sobol_indices(func=lambda x: function(x.T).T, n=4096, dists=uniform, rng=0)
    assert total_indices(function, 3, 0).indices == pytest.approx(theirs.total_order, abs=0.01)


def test_ishigamis_function_as_a_black_box():
    problem = harness.load({"analysis": ishigami, "variables": dict.fromkeys("abc", TURN)})
    sample = problem.sample(200)
    assert totals(sample) == pytest.approx(ISHIGAMI_TOTALS, abs=0.04)
    assert (0 < sample.surrogate_error["y"] < 0.2, sample.untrusted) == (True, {})


def test_sobols_g_of_a_vector():
    deck = {"analysis": sobols_g, "variables": {"x": UNIT | {"size": 5}}, "minimize": "y"}
    parts = 1 / (3 * (1 + WEIGHTS) ** 2)
    exact = parts / (1 + parts) * (1 + parts).prod() / ((1 + parts).prod() - 1)
    sample = harness.load(deck).sample(160)
    assert list(sample.effects["y"]) == [f"x[{at}]" for at in range(5)]
    assert totals(sample) == pytest.approx(exact, abs=0.05)


def test_every_response_is_kept_and_the_decks_algebra_is_exact():
    sample = of_plane(minimize="abs(y - a - a - 0.5)", constraints={"z": {"max": 0.5}}).sample(24)
    expected = {"abs(y - a - a - 0.5)": [0, 1], "z[0]": [1, 0], "z[1]": [0.1, 0.9], "y": [0.8, 0.2]}
    assert list(sample.effects) == list(expected)
    for name, indices in expected.items():
        assert totals(sample, name) == pytest.approx(indices, abs=0.01)
    for point in sample.points:
        expected = ("feasible", []) if point.variables["a"] <= 0.5 else ("infeasible", ["z"])
        assert (point.status, point.violated) == expected


def test_each_value_is_as_likely_even_in_a_range_of_decades():
    variables = {
        "wide": {"min": 0.001, "max": 10},
        "whole": {"min": 1, "max": 4, "integer": True},
        "stock": {"choices": [1, 2, 3, 10]},
        "held": {"min": 2, "max": 2},
    }
    sample = harness.load({"variables": variables, "minimize": "wide + whole + stock"}).sample(32)
    wide, whole, stock, _ = np.array([[*point.variables.values()] for point in sample.points]).T
    assert sorted((wide - 0.001) // (9.999 / 32)) == list(range(32))
    assert (sorted(whole), sorted(stock)) == (sorted([1, 2, 3, 4] * 8), sorted([1, 2, 3, 10] * 8))
    variances = np.array([9.999**2 / 12, np.var([1, 2, 3, 4]), np.var([1, 2, 3, 10])])
    assert totals(sample, *sample.effects) == pytest.approx(variances / sum(variances), abs=0.01)


DENSITY = {"steel": 7.8, "alloy": 2.7, "brass": 8.5}


@pytest.mark.parametrize("size", [{"min": 1, "max": 5}, {"min": 1, "max": 5, "integer": True}])
def test_words_and_a_sample_that_holds_every_design(size):
    deck = {
        "analysis": lambda metal, size: {"y": DENSITY[metal] + size},
        "variables": {"metal": {"choices": [*DENSITY]}, "size": size},
    }
    sample, is_whole = harness.load(deck).sample(30), "integer" in size
    variances = np.array([np.var([*DENSITY.values()]), 2 if is_whole else 16 / 12])
    assert totals(sample) == pytest.approx(variances / variances.sum(), abs=0.01)
    if is_whole:
        designs = sorted(tuple(point.variables.values()) for point in sample.points)
        assert designs == sorted(itertools.product(DENSITY, range(1, 6)))
        assert (sample.surrogate_error, "no others" in sample.message) == ({"y": 0}, True)


def noise(a, b):
    return {"y": math.sin(1e6 * a * b)}


def failing(a, b):
    return plane(a, b) if a < 0.45 else 1 / 0


@pytest.mark.parametrize(
    ("function", "points", "budget", "words"),
    [
        (noise, 40, None, "cross-validated error"),
        (plane, 6, None, "too few points"),
        (plane, 1, None, "too few points"),
        (failing, 40, None, "gave no value"),
        (plane, 40, {"evaluations": 30}, "stopped"),
        (lambda a, b: {"y": 1.0}, 20, None, "the same at every point"),
    ],
)
def test_effects_that_cannot_be_trusted_say_so(function, points, budget, words, capsys):
    sample = of_plane(function).sample(points, budget=budget)
    assert words in sample.untrusted["y"]
    assert "cannot be trusted" in sample.message
    assert any("cannot be trusted" in warning and words in warning for warning in sample.warnings)
    assert (sample.reached, len(sample.points)) == ((False, 29) if budget else (True, points))


def test_calls_that_differ_only_outside_the_black_box_do_not_hide_its_error():
    variables = {"n": {"min": 1, "max": 20, "integer": True}, "other": UNIT}
    deck = {"analysis": lambda n: {"y": math.sin(n**3)}, "variables": variables}
    sample = harness.load(deck | {"minimize": "y + 0.01 * other"}).sample(80)
    assert sample.surrogate_error["y"] > 0.5


def test_a_black_box_that_takes_no_variable_is_called_once():
    deck = {"analysis": lambda k: {"y": k}, "inputs": {"k": 2}, "variables": {"a": UNIT, "b": UNIT}}
    sample = harness.load(deck | {"minimize": "y * a + b"}).sample(5)
    assert (totals(sample, "y * a + b"), sample.evaluations) == (
        pytest.approx([0.8, 0.2], abs=0.01),
        1,
    )


def test_a_pole_among_formulas_is_not_trusted():
    deck = {"variables": {"a": UNIT, "b": UNIT}, "define": {"y": "1 / a + 1 / b"}}
    assert "extreme values" in harness.load(deck).sample(8).untrusted["y"]


def test_a_start_that_fails_leaves_the_responses_to_the_first_call_that_works():
    sample = of_plane(failing).sample(16)
    for point in sample.points:
        a, b = point.variables.values()
        expected = ("done", 2 * a + b, a) if a < 0.45 else ("failed", None, None)
        assert (point.status, point.responses["y"], point.responses["z[0]"]) == expected
    assert "ZeroDivisionError" in sample.first_failure


@pytest.mark.parametrize("goal", [{}, {"minimize": "y"}])
def test_a_sample_in_which_every_call_fails_shows_nothing(goal, tmp_path):
    sample = of_plane(lambda a, b: 1 / 0, **goal).sample(4)
    assert (sample.reached, sample.effects, "4 failed" in sample.message) == (False, {}, True)
    sample.report(tmp_path / "page.html")
    assert sample.plot().texts


@pytest.mark.parametrize(
    ("variables", "asked", "words"),
    [
        ({"a": {"start": 1, "min": 0}, "b": UNIT}, {}, "'a' has none. Give its `max`"),
        ({"a": UNIT, "b": UNIT}, {"points": 0}, "from 1 to 100,000"),
        ({"a": UNIT, "b": UNIT}, {"points": 2.5}, "whole number"),
        ({"a": UNIT, "b": UNIT}, {"show": "yy"}, "yy"),
        ({name: {"min": 1, "max": 1} for name in "ab"}, {}, "nothing to sample"),
    ],
)
def test_bad_input_is_refused_before_any_call(variables, asked, words):
    problem = of_plane(counting(calls := []), variables=variables)
    with pytest.raises(harness.DeckError, match=words):
        problem.sample(**asked)
    assert len(calls) == 1


def test_a_larger_sample_and_a_later_run_use_the_journals_calls(tmp_path):
    def wells(a, b):
        return {"y": ((a - 0.1) * (a - 0.9)) ** 2 + 0.03 * a + 0.1 * (b - 0.5) ** 2}

    calls, variables = [], {"a": UNIT | {"start": 0.95}, "b": UNIT}
    function, more = counting(calls, wells), {"variables": variables, "minimize": "y"}
    small, large = (of_plane(function, tmp_path / "run.db", **more).sample(n) for n in (7, 20))
    assert (large.points[:7], len(calls)) == (small.points, 21)
    result = of_plane(function, tmp_path / "run.db", **more).solve()
    assert (result.variables["a"] < 0.1, len(calls)) == (True, len(set(calls)))


def test_a_gear_analysis(shipped):
    sample = harness.load(shipped("cr4201/spur-life")).sample(8, show="center_distance")
    # Centres are the teeth over the pitch, so the width has no part in them.
    assert sample.effects["center_distance"]["pinion.face_width"] == 0
    assert sample.units["center_distance"] == "in"
    for point in sample.points:
        teeth, pitch, _ = point.variables.values()
        assert point.responses == pytest.approx({"center_distance": teeth / pitch})
    assert pickle.loads(pickle.dumps(sample)).effects == sample.effects


PROGRAM = """
    import json, sys
    given = json.load(sys.stdin)
    assert given["x"][0] < 0.9
    print(json.dumps({"mass": sum(given["x"]) * len(given["metal"]), "sag": given["x"]}))
"""
DECK = f"""
    title: <b>Rod</b>
    analysis: {{command: ['{sys.executable}', -S, rod.py]}}
    variables:
      x: {{min: 0, max: 1, size: 2}}
      metal: {{choices: [tin, steel]}}
    minimize: mass
    constraints:
      sag: {{min: 0.2}}
"""


def test_the_command_on_a_program_and_its_csv_as_earlier_runs(copes, write_deck, tmp_path):
    write_deck(PROGRAM, "rod.py")
    kinds = {"csv": "csv", "report": "html", "plot": "png"}
    files = [f"--{flag}={tmp_path}/runs.{suffix}" for flag, suffix in kinds.items()]
    ran = copes("sample", write_deck(DECK), "--points=16", "--json", "--workers=2", *files)
    assert (ran.code, ran.json["evaluations"], len(ran.json["points"])) == (0, 17, 16)
    assert set(ran.json["effects"]["mass"]) == {"x[0]", "x[1]", "metal"}
    page = (tmp_path / "runs.html").read_text("utf-8")
    assert page.count("<svg") >= 4
    assert ("is left out" in page, "<b>Rod" in page) == (False, False)
    with (tmp_path / "runs.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["status"] != "failed"]
    assert len(rows) == sum(point["variables"]["x"][0] < 0.9 for point in ran.json["points"])
    assert [row["sag[1]"] for row in rows] == [row["x[1]"] for row in rows]

    later = write_deck(DECK + "    tables: {runs: runs.csv}\n    earlier: runs\n", "later.yaml")
    formulation = harness.load(later)._formulation
    designs = formulation.earlier.stated([]).designs
    assert {float(row["x[0]"]) for row in rows} <= set(designs[:, 0])


def test_the_terminal_and_a_notebook_show_the_effects(capsys):
    sample = of_plane().sample(20)
    sample.show()
    assert "0.800  0.200" in capsys.readouterr().out
    assert "total Sobol index" in sample._repr_html_()
    assert list(sample.to_frame()) == ["a", "b", "y", "z[0]", "z[1]", "status", "violated"]


def test_a_callback_follows_the_calls_and_can_stop_them():
    def stop(report):
        return (report.stage, report.total) == ("sampling", 20) and report.done >= 5

    sample = of_plane().sample(20, callback=stop)
    assert (sample.stopped_by, len(sample.points) in (5, 6)) == ("the callback", True)
