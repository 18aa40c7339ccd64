import inspect
import io
import math
import pickle
import runpy
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
import yaml
from posing import as_function, deck

import harness
from harness.deck.shipped import shipped_folder
from harness.studies.compare.plots import calls_to_solve

# With x*y at least k, the least x + y is 2 sqrt(k).
PLAIN = deck("x + y", {"x*y": {"min": 4}}, x=(5, 0.1, 9), y=(3, 0.1, 9))
TITLED = PLAIN | {"title": "<b>A & B</b>"}
TWO_GOALS = deck(["x", "1 / x"], x=(1.5, 1, 2)) | {"title": TITLED["title"]}
STUDIES = {
    "run": (TITLED, "", lambda path: harness.load(path).solve()),
    "sweep": (TITLED, "--over x=1:3:3", lambda path: harness.load(path).sweep({"x": [1, 2, 3]})),
    "sweep --optimize": (
        *(TITLED, "--over x=1:2:2"),
        lambda path: harness.load(path).sweep({"x": "1:2:2"}, optimize=True),
    ),
    "pareto": (TWO_GOALS, "--points 3", lambda path: harness.load(path).pareto(points=3)),
    "compare": (TITLED, "--strategy slsqp", lambda path: harness.compare([path], ["slsqp"])),
}


def untimed(data):
    if isinstance(data, dict):
        return {key: untimed(value) for key, value in data.items() if key != "seconds"}
    return list(map(untimed, data)) if isinstance(data, list) else data


@pytest.mark.parametrize("command", STUDIES)
def test_each_result_gives_what_its_command_does(command, copes, write_deck, tmp_path):
    posed, options, study = STUDIES[command]
    path, csv = write_deck(yaml.safe_dump(posed)), tmp_path / "rows.csv"
    found = study(path)
    ran = copes(*command.split(), path, *options.split(), "--json", "--csv", csv)
    assert untimed(found.to_dict()) == untimed(ran.json) and found.reached
    frame, written = found.to_frame(), pd.read_csv(csv)
    assert list(frame) == list(written)
    assert frame["x"].tolist() == pytest.approx(written["x"].tolist())
    shown = found._repr_html_()
    assert "<table>" in shown and "&lt;b&gt;A &amp; B" in shown and "<b>" not in shown
    found.report(str(tmp_path / "page.html"))
    assert "<svg" in (tmp_path / "page.html").read_text("utf-8")
    assert found.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_sweep_takes_uneven_values_in_any_order_and_draws_them_in_order():
    limits = [9, 1, 16, 4]
    found = harness.load(PLAIN).sweep({"x*y.min": np.array(limits)}, optimize=True)
    assert found.to_frame()["x + y"].tolist() == pytest.approx([6, 2, 8, 4])
    lines = [line.get_xydata() for line in found.plot().axes[0].lines]
    assert lines[0] == pytest.approx(np.array([[1, 2], [4, 4], [9, 6], [16, 8]]))


def test_a_sweep_takes_values_with_units_and_leaves_the_problem_as_it_was():
    problem = harness.load("spur-life")
    found = problem.sweep({"pinion.face_width": ["6.35 mm", 0.3]}, show="pinion.face_width * 2")
    assert found.responses[0].values == pytest.approx([0.5, 0.6])
    problem = harness.load(PLAIN)
    found = problem.sweep({"x": 2}, optimize=True, strategy="trust-constr")
    assert (found.cases[0].result.strategy, problem.solve().strategy) == ("trust-constr", "slsqp")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda p: p.sweep({}), "over: give from 1"),
        (lambda p: p.sweep({"x": []}), "flat list"),
        (lambda p: p.sweep({"x": [[1, 2], [3, 4]]}), "flat list"),
        (lambda p: p.sweep({"x": [1, math.nan]}), "not a finite number"),
        (lambda p: p.sweep({"x": [1, None]}), "not a finite number"),
        (lambda p: p.sweep({"x*y.min": [1]}), "Add `optimize=True`"),
        (lambda p: p.sweep({"x": [1]}, budget={"nodes": 3}), "deck's `budget`"),
        (lambda p: p.solve(workers=0), "workers: 0 will not do"),
        (lambda p: p.solve(callback=3), "cannot be called"),
        (lambda p: p.solve().plot("figure.jpg"), "End it in .png or .svg"),
        (lambda p: pickle.loads(pickle.dumps(p.solve())).report("a.html"), "no longer has its"),
        (lambda p: harness.compare([]), "there is none"),
        (lambda p: harness.compare(p, starts=-1), "0 or more"),
        (lambda p: harness.load(TWO_GOALS).pareto(2.5), "points: 2.5 will not do"),
    ],
)
def test_mistakes_name_the_argument(call, words):
    with pytest.raises(harness.DeckError, match=words):
        call(harness.load(PLAIN))


def test_a_callback_watches_a_run_without_changing_it_and_may_stop_it():
    reports, calls = [], []
    watched = harness.load(PLAIN).solve(callback=reports.append)
    assert untimed(watched.to_dict()) == untimed(harness.load(PLAIN).solve().to_dict())
    assert (reports[0].objective, reports[-1].objective) == (8, pytest.approx(4))
    assert reports[-1].evaluations == watched.evaluations
    stopped = harness.load(as_function(PLAIN, calls)).solve(callback=lambda r: r.evaluations >= 5)
    assert (stopped.stopped_by, stopped.evaluations, len(calls)) == ("the callback", 5, 5)
    assert not harness.load(PLAIN).solve(callback=lambda _: io.StringIO().write("a")).stopped_by


def test_a_callback_stops_a_study_which_keeps_its_cases():
    found = harness.load(PLAIN).sweep(
        {"x": [1, 2, 4]}, optimize=True, callback=lambda r: r.done == 2
    )
    assert [case.status for case in found.cases] == ["optimal", "optimal", "not run"]
    assert (found.stopped_by, found.reached) == ("the callback", False)


def test_a_script_without_a_main_guard_shares_its_own_function_among_workers(tmp_path):
    (script := tmp_path / "study.py").write_text(
        "import os, harness\nprint('begun')\n"
        "analysis = lambda x: {'y': float(x) ** 2, 'process': os.getpid()}\n"
        "problem = harness.load({'analysis': analysis, 'inputs': {'x': 0}})\n"
        "y, process = problem.sweep({'x': [1, 2, 3]}, workers=2).responses\n"
        "print(y.values.tolist(), os.getpid() in process.values)"
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert (ran.stdout, ran.stderr) == ("begun\n[1.0, 4.0, 9.0] False\n", "")


def test_what_workers_cannot_be_given_is_refused(tmp_path):
    lock, file = threading.Lock(), tmp_path / "model.py"
    file.write_text("def f(x): return {'y': x}")
    edited = harness.load({"analysis": f"{file}:f", "inputs": {"x": 0}})
    file.write_text("def f(x): return {'y': 10 * x}")
    locked = harness.load({"analysis": lambda x: {"y": x + lock.locked()}, "inputs": {"x": 0}})
    with harness.open_workers(2) as pool:
        for problem, words in ((locked, "cannot be sent"), (edited, "another version")):
            with pytest.raises(harness.DeckError, match=words):
                problem.sweep({"x": [1, 2]}, workers=pool)
        reloaded = harness.load({"analysis": f"{file}:f", "inputs": {"x": 0}})
        found = reloaded.sweep({"x": [1, 2]}, workers=pool)
    assert found.responses[0].values.tolist() == [10, 20]


def test_data_profiles_count_the_calls_until_the_first_good_design():
    calls = []
    found = harness.compare(as_function(PLAIN, calls), "slsqp:bare=true")
    good = [abs(c["x"] + c["y"] - 4) < 4e-4 and c["x"] * c["y"] > 4 - 4e-6 for c in calls]
    first = len({tuple(call.values()) for call in calls[: good.index(True) + 1]})
    assert calls_to_solve(found, in_gradients=False)[0].tolist() == [first]
    curve = found.plot_data_profiles().axes[1].lines[0].get_xydata()
    assert curve[curve[:, 1] == 100][0, 0] == pytest.approx(first / 3)


def test_a_function_may_return_a_series():
    def analysis(x):
        return pd.Series({"cost": (x - 2) ** 2 + 1, "label": "steel"})

    result = harness.load(deck("cost", x=(0.5, 0, 5)) | {"analysis": analysis}).solve()
    assert result.variables["x"] == pytest.approx(2, abs=1e-2)
    vector = {"analysis": lambda x: {"v": pd.Series({"a": x, "b": 3})}, "inputs": {"x": 1}}
    assert harness.load(vector).analyze()["v"].tolist() == [1, 3]
    twice = {"analysis": lambda x: pd.Series([x, 2], ["cost", "cost"])}
    assert "'cost' twice" in harness.load(deck("cost", x=1) | twice).solve().message


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = harness.load(as_function(PLAIN)).solve()
    assert "<table>" in result._repr_html_()
    with pytest.raises(harness.DeckError, match=r"pycopes\[pandas\]"):
        result.to_frame()


def test_a_file_comes_before_a_shipped_deck(write_deck, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert "x4" in harness.load("hs071").analyze()
    write_deck("inputs: {mine: 1}", "hs071")
    assert "mine" in harness.load("hs071").analyze()


def test_the_public_names_are_listed_and_have_docstrings():
    assert dir(harness) == sorted(harness.__all__)
    for name in set(dir(harness)) - {"FAILED", "Number"}:
        assert inspect.getdoc(getattr(harness, name)), name
    for kind in (harness.Problem, harness.Result, harness.Sweep, harness.Strategy):
        methods = inspect.getmembers(kind, inspect.isroutine)
        assert [name for name, method in methods if name[0] != "_" and not method.__doc__] == []


@pytest.mark.slow
def test_the_shipped_tour_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sizes = runpy.run_path(str(shipped_folder() / "examples" / "tour.py"))["sizes"]
    diameters = (4 * sizes["volume.min"] / math.pi) ** (1 / 3)
    assert sizes["area"].tolist() == pytest.approx(
        (1.5 * math.pi * diameters**2).tolist(), rel=1e-4
    )
    assert len(list(tmp_path.glob("tour*"))) == 3


def test_the_shipped_study_sets_the_ads_designs_beside_ours(capsys):
    study = runpy.run_path(str(shipped_folder() / "cr4201" / "ads_study.py"))
    lives = [row["Printed"] for row in study["ads_rows"]("bevel-1")]
    assert lives == [20695, 20562, 13547, 20501]  # the report's table 1
    named = {label.partition(":")[0] for label in study["STRATEGIES"]}
    assert named == set(harness.strategies.strategy_names())
    study["main"](["slsqp"])
    words = [line.split() for line in capsys.readouterr().out.splitlines() if line.strip()]
    assert sum(line[0].startswith("ADS") for line in words) == 10
    assert [line[-1] for line in words if line[0] == "slsqp"] == ["optimal"] * 4
