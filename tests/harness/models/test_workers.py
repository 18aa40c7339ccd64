import contextlib
import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

from harness.models.workers import cluster

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="uses signals")

# At x = 3 it kills its process once, and at x = -1 every time.
MODEL = """
    import os
    from pathlib import Path

    HERE = Path(__file__).parent

    def model(x, y):
        with (HERE / "calls").open("a") as calls:
            calls.write(f"{os.getpid()} {x}\\n")
        if x == 3 and not (HERE / "killed").exists():
            (HERE / "killed").touch()
            os._exit(1)
        if x == -1:
            os._exit(1)
        return {"cost": (x - 0.3) ** 2 + (y - 0.6) ** 2}
"""
DECK = """
    analysis: model.py:model
    variables:
      x: {start: 0.5, min: 0, max: 2}
      y: {start: 0.1, min: 0, max: 2}
    minimize: cost
"""


@pytest.fixture
def deck(write_deck):
    write_deck(MODEL, "model.py")
    return write_deck(DECK)


def calls(deck):
    lines = (deck.parent / "calls").read_text().splitlines()
    return [(int(process), float(x)) for process, x in map(str.split, lines)]


def check_sweep(outcome, values):
    costs = {point["at"]["x"]: point["responses"]["cost"] for point in outcome.json["points"]}
    assert list(costs) == values
    assert costs == {x: None if x == -1 else (x - 0.3) ** 2 + (0.1 - 0.6) ** 2 for x in values}
    assert outcome.code == 0


def timeless(outcome):
    return json.loads(outcome.out, object_hook=lambda entry: entry | {"seconds": 0})


def test_a_comparison_on_workers_equals_the_serial_one(copes, deck):
    arguments = "compare", deck, "--strategy", "slsqp", "--starts", 3, "--json"
    shared, serial = timeless(copes(*arguments, "--workers", 2)), timeless(copes(*arguments))
    for outcome in (shared, serial):
        del outcome["decks"][0]["entries"][0]["result"]["versions"]  # of the libraries loaded
    assert shared == serial
    assert {process for process, _ in calls(deck)} > {os.getpid()}
    assert not multiprocessing.active_children()


def test_a_run_shares_out_its_finite_differences(copes, deck):
    command = "run", deck, "--json", "--strategy", "slsqp"
    shared, serial = copes(*command, "--workers", 2), copes(*command)
    assert timeless(shared) == timeless(serial)
    assert shared.json["variables"] == pytest.approx({"x": 0.3, "y": 0.6})
    assert len({process for process, _ in calls(deck)}) == 3


def test_a_killed_worker_loses_no_case_and_a_deadly_case_only_itself(copes, deck):
    outcome = copes("sweep", deck, "--over", "x=-1:6:8", "--workers", 2, "--json")
    check_sweep(outcome, list(range(-1, 7)))
    assert "died" in outcome.json["first_failure"]
    assert sorted(x for _, x in calls(deck)) == [-1, -1, -1, 0, 0.5, 1, 2, 3, 3, 4, 5, 6]


def test_a_dask_cluster_that_loses_a_worker_midway(copes, deck):
    distributed = pytest.importorskip("distributed")
    layout = {"n_workers": 2, "threads_per_worker": 1, "silence_logs": 50}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**layout, **loopback) as local:
        scheduler = "--scheduler", local.scheduler_address
        check_sweep(copes("sweep", deck, "--over", "x=0:7:8", *scheduler, "--json"), list(range(8)))
    ran_there = [process for process, x in calls(deck) if x == 3]
    assert len(set(ran_there) - {os.getpid()}) == 2


def test_a_scheduler_that_does_not_answer(copes, deck, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        outcome = copes("run", deck, "--scheduler", f"127.0.0.1:{silent.getsockname()[1]}")
    assert outcome.code == 2
    assert outcome.err.startswith("--scheduler: no Dask scheduler answers at '127.0.0.1:")


def test_a_scheduler_needs_the_extra(copes, deck, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = copes("run", deck, "--scheduler", "anywhere")
    assert outcome.code == 2
    assert "pycopes[cluster]" in outcome.err


@posix_only
def test_ctrl_c_reports_the_finished_cases_and_leaves_no_process(write_deck, tmp_path):
    program = f"""
        read inputs
        case $inputs in *[34]*) echo $$ $PPID >> "{tmp_path}/stuck"; exec sleep 60;; esac
        echo '{{"one": 1}}'
    """
    write_deck(program, "program.sh")
    deck = write_deck("analysis: {command: [sh, program.sh]}\ninputs: {x: 9}")
    command = [sys.executable, "-m", "harness", "sweep", deck, "--over", "x=1:5:5", "--json"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    stuck = []
    with subprocess.Popen([*command, "--workers=2"], start_new_session=True, **streams) as study:
        while len(stuck) < 4 and study.poll() is None:
            time.sleep(0.05)
            with contextlib.suppress(FileNotFoundError):
                stuck = (tmp_path / "stuck").read_text().split()
        os.killpg(study.pid, signal.SIGINT)  # as a terminal does
        out, err = study.communicate(timeout=30)
    assert (study.returncode, err) == (1, "")
    assert [point["status"] for point in json.loads(out)["points"]] == ["done"] * 2 + [
        "not run"
    ] * 3
    for process in stuck:
        with pytest.raises(ProcessLookupError):
            os.kill(int(process), 0)
