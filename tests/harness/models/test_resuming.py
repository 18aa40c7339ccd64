"""A journal through kills, outages, other machines and other runs."""

import json
import os
import signal
import subprocess
import time
from collections import Counter

import numpy as np
import pytest
import threadpoolctl
from watching import COPES, PIPES, eventually, has_ended, lines_of

import harness
from harness import DeckError
from harness.models.blackbox import Spread
from harness.models.outages import FAILURES_FROM_THE_START, FAILURES_IN_A_ROW

MODEL = """
    import os, time
    from pathlib import Path

    def f(a, b):
        log = Path(os.environ["CALL_LOG"])
        with log.open("a") as file:
            print(a, b, file=file)
        time.sleep(float(os.environ.get("PAUSE", 0)))
        if len(log.read_text().splitlines()) > int(os.environ.get("LICENCES", 10**9)):
            raise OSError("no licence")
        if a > 5:
            raise ValueError("no mesh")
        return {"y": 100 * (b - a * a) ** 2 + (1 - a) ** 2}
"""
DECK = """
    analysis: model.py:f
    variables: {a: {start: -1.2, min: -2, max: 2}, b: {start: 1, min: -2, max: 2}}
    minimize: y
"""


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.setenv("CALL_LOG", str(tmp_path / "calls"))
    return tmp_path / "calls"


@pytest.fixture
def deck(write_deck, log):
    write_deck(MODEL, "model.py")
    return write_deck(DECK)


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.db"


def listed(copes, journal):
    return copes("journal", journal, "--json").json["calls"]


def start(*arguments, **environment):
    options = {"env": os.environ | environment, "start_new_session": True, **PIPES}
    return subprocess.Popen([*COPES, *map(str, arguments)], **options)


@pytest.mark.parametrize(
    ("command", "in_flight"),
    [(["run"], 1), (["sweep", "--over=a=-2:2:9", "--over=b=-2:2:9", "--workers=2"], 2)],
    ids=["run", "sweep"],
)
def test_kills_at_random_moments_lose_only_the_calls_in_flight(
    copes, deck, log, journal, command, in_flight
):
    whole, needed = copes(*command, deck, "--json").json, lines_of(log)
    log.unlink()
    command = [*command, "--no-recheck"]
    random, recorded, lost = np.random.default_rng(11), set(), Counter()
    for _ in range(4):
        before = len(lines_of(log))
        wanted = before + random.integers(1, len(needed) // 8 + 2)
        with start(*command, deck, "--journal", journal, PAUSE="0.01") as run:
            assert eventually(lambda: len(lines_of(log)) >= wanted)  # noqa: B023
            time.sleep(random.uniform(0, 0.015))
            os.killpg(run.pid, signal.SIGKILL)
            run.communicate()
        begun = lines_of(log)[before:]
        assert recorded.isdisjoint(begun)
        recorded = {"{a} {b}".format(**call["inputs"]) for call in listed(copes, journal)}
        assert len(set(begun) - recorded) <= in_flight
        lost.update(set(begun) - recorded)
    resumed = copes(*command, deck, "--journal", journal, "--json")
    assert Counter(lines_of(log)) == Counter(needed) + lost
    assert resumed.json | {"seconds": 0} == whole | {"seconds": 0}
    assert f"Reused {len(recorded)} evaluations from run.db" in resumed.err


def test_a_resume_with_other_blas_threads_repeats_no_call(write_deck, log, journal):
    model = """
        import os
        import numpy as np

        def f(x):
            with open(os.environ["CALL_LOG"], "a") as file:
                print(x.tolist(), file=file)
            return {"y": sum((x - np.arange(len(x))) ** 4 + x * x), "g": np.sin(x[:3] + x[3:6])}
    """
    write_deck(model, "model.py")
    deck = write_deck("""
        analysis: model.py:f
        variables: {x: {size: 6, start: 1, min: -9, max: 9}}
        minimize: y
        constraints: {g: {max: 0.2}}
    """)

    def solve(threads, evaluations, journal):
        import scipy.linalg  # noqa: F401  # a limit holds only for the libraries that are loaded

        with threadpoolctl.threadpool_limits(threads):
            harness.load(deck, journal=journal, recheck=False).solve(
                budget={"evaluations": evaluations}
            )

    solve(1, 120, None)
    unbroken = lines_of(log)
    log.unlink()
    solve(4, 90, journal)
    solve(1, 120, journal)
    assert lines_of(log) == unbroken


def test_the_analysis_keeps_its_own_threads():
    import scipy.linalg  # noqa: F401

    def threads():
        return [each["num_threads"] for each in threadpoolctl.threadpool_info()]

    seen = []

    def model(x):
        seen.append(threads())
        return {"y": x * x}

    problem = harness.load({"analysis": model, "variables": {"x": {"start": 1}}, "minimize": "y"})
    problem.solve(budget={"evaluations": 2})  # this loads every library of a solve
    with threadpoolctl.threadpool_limits(3):
        given, seen[:] = threads(), []
        problem.solve(budget={"evaluations": 5})
        assert seen and all(each == given for each in [*seen, threads()])


def test_an_outage_stops_a_sweep_and_leaves_no_trace(copes, deck, log, journal, monkeypatch):
    arguments = "sweep", deck, "--over=a=0:1:40", "--journal", journal, "--json"
    monkeypatch.setenv("LICENCES", "6")
    ran = copes(*arguments)
    assert (ran.code, len(lines_of(log))) == (1, 6 + FAILURES_IN_A_ROW + 1)
    assert "an outage" in ran.json["stopped_by"] and "no licence" in ran.json["stopped_by"]
    monkeypatch.delenv("LICENCES")
    log.unlink()
    assert {point["status"] for point in copes(*arguments).json["points"]} == {"done"}
    assert len(lines_of(log)) == 41 - 6 + 1  # one is rechecked


@pytest.mark.parametrize(
    "command",
    [["run"], pytest.param(["compare", "--starts=30", "--strategy=slsqp"], marks=pytest.mark.slow)],
)
def test_an_outage_never_ends_as_a_success(copes, deck, log, journal, monkeypatch, command):
    monkeypatch.setenv("LICENCES", "12")
    assert copes(*command, deck, "--journal", journal).code == 1
    assert len(lines_of(log)) <= 12 + FAILURES_IN_A_ROW + 1
    monkeypatch.delenv("LICENCES")
    ran = copes("run", deck, "--journal", journal, "--retry-failed", "--json")
    assert (ran.code, ran.json["variables"]) == (0, pytest.approx({"a": 1, "b": 1}, abs=1e-3))


def test_a_region_that_fails_is_no_outage(copes, deck):
    ran = copes("sweep", deck, "--over=a=45:0:46", "--json")
    assert (ran.code, ran.json["stopped_by"]) == (0, None)
    assert [point["status"] == "failed" for point in ran.json["points"]] == [True] * 40 + [
        False
    ] * 6


def test_an_analysis_that_never_works_is_given_up(copes, deck, log, monkeypatch):
    monkeypatch.setenv("LICENCES", "0")
    ran = copes("sweep", deck, "--over=a=0:1:500", "--json")
    assert (ran.code, len(lines_of(log))) == (1, FAILURES_FROM_THE_START)


def test_failed_calls_are_made_again_only_when_asked(copes, deck, log, journal, monkeypatch):
    arguments = "sweep", deck, "--over=a=0:1:5", "--journal", journal, "--json", "--no-recheck"
    monkeypatch.setenv("LICENCES", "4")
    copes(*arguments)
    monkeypatch.delenv("LICENCES")
    log.unlink()
    assert "--retry-failed" in copes(*arguments).json["first_failure"]
    assert lines_of(log) == []
    assert not copes(*arguments, "--retry-failed").json["first_failure"]
    assert lines_of(log) == ["0.75 1.0", "1.0 1.0"]
    assert {call["status"] for call in listed(copes, journal)} == {"done"}
    assert "Add --journal FILE" in copes("run", deck, "--retry-failed").err


def test_two_analyses_started_together_never_share_a_journal(copes, write_deck, journal):
    runs = {}
    for centre in (1, 2):
        model = f"import time\ndef f(x):\n  time.sleep(0.05)\n  return {{'y': (x - {centre}) ** 2}}"
        write_deck(model, f"model{centre}.py")
        text = f"analysis: model{centre}.py:f\nvariables: {{x: {{start: 5}}}}\nminimize: y"
        runs[centre] = start("run", write_deck(text, f"{centre}.yaml"), "--journal", journal)
    errors = {centre: run.communicate()[1] for centre, run in runs.items()}
    winner, loser = sorted(runs, key=lambda centre: runs[centre].returncode)
    assert (runs[winner].returncode, runs[loser].returncode) == (0, 2)
    assert "another analysis" in errors[loser]
    for call in listed(copes, journal):
        assert call["responses"]["y"] == (call["inputs"]["x"] - winner) ** 2


def test_a_run_whose_journal_was_taken_during_its_first_call_records_nothing(copes, journal):
    def other(x):
        return {"y": 2}

    def slow(x):
        harness.load({"analysis": other, "inputs": {"x": 1}}, journal=journal)
        return {"y": 1}

    with pytest.raises(DeckError, match="another analysis"):
        harness.load({"analysis": slow, "inputs": {"x": 1}}, journal=journal)
    assert [call["responses"] for call in listed(copes, journal)] == [{"y": 2}]


def test_two_runs_of_one_analysis_share_it(copes, deck, journal):
    sweeps = [("sweep", deck, f"--over={name}=0:0.5:30", "--journal", journal) for name in "ab"]
    runs = [start(*sweep, PAUSE="0.01") for sweep in sweeps]
    assert [(run.communicate(), run.returncode)[1] for run in runs] == [0, 0]
    assert len(listed(copes, journal)) == 61


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_batch_queues_signal_acts_as_ctrl_c(copes, deck, log, journal, ending):
    with start("run", deck, "--journal", journal, "--json", PAUSE="0.05") as run:
        assert eventually(lambda: len(lines_of(log)) > 4)
        assert len(listed(copes, journal)) >= 4  # it can be read while the run goes on
        run.send_signal(ending)
        os.killpg(run.pid, ending)
        result = json.loads(run.communicate()[0])
    assert (run.returncode, result["status"], result["stopped_by"]) == (1, "feasible", ending.name)


def test_a_program_that_the_queue_ended_too_is_called_again(tmp_path, journal):
    script = f"test -e {tmp_path}/once && sed s/x/y/ && exit; touch {tmp_path}/once; kill $$"
    deck = {"analysis": {"command": ["sh", "-c", script]}, "inputs": {"x": 3}, "minimize": "y"}
    assert "signal 15" in harness.load(deck, journal=journal).analyze().failures["y"].reason
    assert harness.load(deck, journal=journal).analyze()["y"] == 3


@pytest.mark.slow
def test_sigterm_ends_scips_process_too(write_deck):
    psutil = pytest.importorskip("psutil")
    pytest.importorskip("pyscipopt")
    waves = " + ".join(f"sin(9 * x{n} * x{(n + 1) % 12} + x{(n + 5) % 12})" for n in range(12))
    variables = ", ".join(f"x{n}: {{start: 1, min: -9, max: 9}}" for n in range(12))
    deck = write_deck(f"variables: {{{variables}}}\nminimize: {waves} + x0 * x1 * x2 / 999")

    def solvers():
        children = psutil.Process(run.pid).children()
        return [child for child in children if child.cpu_times().user > 0.5]

    with start("run", deck, "--strategy=scip", "--json") as run:
        assert eventually(solvers)
        [solver] = solvers()
        run.terminate()
        result = json.loads(run.communicate()[0])
    assert result["stopped_by"] == "SIGTERM"
    assert has_ended(str(solver.pid))


def test_known_gives_every_call_in_the_order_made(deck, journal):
    def box():
        return harness.load(deck, journal=journal)._formulation.wiring.box

    first, designs = box(), [{"a": a, "b": 1.0} for a in (-1.2, 3.0, 6.0, 2.0, 1.0, 0.0)]
    first.call(designs[1:4])
    second = box()
    second.call([designs[2]])
    # As workers do, this finishes a batch in another order than it was asked in.
    backward = Spread(lambda run, cases: [*enumerate(map(run, cases))][::-1], lambda: 2)
    with second.calling(spread=backward):
        second.call(designs[4:])
    assert [inputs for inputs, _ in second.known()] == designs
    assert [reply.values.get("y") for _, reply in second.known()][1:] == [6404, None, 901, 0, 101]
