"""A study's journal, and its budget for the whole."""

import pytest
from watching import lines_of

MODEL = """
    import os, time
    def f(x, z, k):
        with open(os.environ["CALL_LOG"], "a") as log:
            print(x, z, k, file=log)
        time.sleep(float(os.environ.get("PAUSE", 0)))
        return {"near": (x - k) ** 2 + z * z, "far": (x - 2) ** 2 + z * z}
"""
DECK = """
    analysis: model.py:f
    inputs: {k: 1}
    variables: {x: {start: 0.5, min: 0, max: 3}, z: {start: 1, min: -1, max: 2}}
    minimize: %s
"""
STUDIES = {
    "sweep": ["sweep", "--over=x=0:3:60"],
    "optimize": ["sweep", "--optimize", "--over=k=0.2:2:4", "--over=z=0:1:3"],
    "compare": ["compare", "--strategy=slsqp", "--starts=7"],
    "pareto": ["pareto", "--points=3"],
}


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.setenv("CALL_LOG", str(tmp_path / "calls"))
    return tmp_path / "calls"


@pytest.fixture(params=STUDIES)
def study(request, write_deck, log):
    write_deck(MODEL, "model.py")
    deck = write_deck(DECK % ("[near, far]" if request.param == "pareto" else "near"))
    return [*STUDIES[request.param], deck, "--json"]


@pytest.mark.parametrize("workers", [1, 2])
def test_the_evaluations_are_for_the_whole_and_the_journal_has_them(copes, study, log, workers):
    journal = log.with_name("run.db")
    ran = copes(*study, "--max-evaluations=30", "--workers", workers, "--journal", journal)
    assert (ran.code, ran.json["stopped_by"]) == (1, "the budget of 30 evaluations")
    assert 15 < len(lines_of(log)) <= 30
    calls = copes("journal", journal, "--json").json["calls"]
    assert {"{x} {z} {k}".format(**call["inputs"]) for call in calls} == set(lines_of(log))


def test_a_stopped_study_resumes_and_repeats_no_call(copes, study, log):
    study += ["--journal", log.with_name("run.db"), "--no-recheck"]
    copes(*study, "--max-evaluations=30")
    first = lines_of(log)
    assert f"Reused {len(first)} evaluations" in copes(*study, "--max-evaluations=60").err
    made = lines_of(log)
    assert len(set(made)) == len(made) > len(first)
    again = copes(*study, "--max-evaluations=60")
    assert lines_of(log) == made
    assert "from run.db, and made 0 more" in again.err


def test_the_time_is_for_the_whole(copes, study, log, monkeypatch):
    monkeypatch.setenv("PAUSE", "0.05")
    ran = copes(*study, "--max-time=0.3")
    assert (ran.code, ran.json["stopped_by"]) == (1, "the time budget of 0.3 s")
    assert len(lines_of(log)) <= 0.3 / 0.05 + 2  # the first call, and the one in flight


def test_formulas_keep_to_it_too(copes):
    ran = copes("sweep", "hs071", "--over=x1=1:5:50", "--max-evaluations=20", "--json")
    assert sum(point["status"] != "not run" for point in ran.json["points"]) == 20
    ran = copes("pareto", "spur-life-weight", "--max-evaluations=200", "--json")
    assert (ran.code, ran.json["evaluations"] <= 200) == (1, True)


def test_analyze_takes_a_journal(copes, write_deck, log):
    write_deck(MODEL, "model.py")
    for _ in range(2):
        ran = copes("analyze", write_deck(DECK % "near"), "--journal", log.with_name("a"), "--json")
        assert ran.json["objectives"] == {"near": 1.25}
    assert len(lines_of(log)) == 2  # the call, and its recheck


def test_a_comparison_keeps_each_analysis_in_its_own_journal(copes, write_deck, tmp_path):
    decks = []
    for centre in (1, 2):
        write_deck(f"def f(x): return {{'y': (x - {centre}) ** 2 + {centre}}}", f"m{centre}.py")
        text = f"analysis: m{centre}.py:f\nvariables: {{x: {{start: 5}}}}\nminimize: y"
        decks.append(write_deck(text, f"{centre}.yaml"))
    ran = copes("compare", *decks, "--strategy=slsqp", "--journal", tmp_path / "run.db", "--json")
    assert [deck["best"] for deck in ran.json["decks"]] == pytest.approx([1, 2])
    assert copes("journal", tmp_path / "run-2.db", "--json").json["analysis"] == "m2.py:f"
