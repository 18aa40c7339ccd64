"""Workers whose files, disk or Python are not the command's."""

import contextlib
import os
import sys
from types import SimpleNamespace

import pytest

import harness
from harness.models import program
from harness.models.workers import open_pool

SWEEP = "sweep", "--over=x=1:4:4", "--json"
PARALLEL = """
    import multiprocessing

    def square(x):
        return x * x

    def f(x):
        with multiprocessing.get_context(%r).Pool(1) as pool:
            return {"y": sum(pool.map(square, [x, 2 * x]))}
"""


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    layout = {"n_workers": 1, "threads_per_worker": 1, "silence_logs": 50}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(**layout, **loopback) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def scheduler(cluster):
    return "--scheduler", cluster.scheduler.address


@pytest.fixture
def own_disk(cluster, tmp_path):
    """A folder whose one path leads the worker and the command to different files."""
    if not os.path.isdir("/proc/self/cwd"):  # noqa: PTH112
        pytest.skip("needs /proc/self/cwd")
    here, there = tmp_path / "here", tmp_path / "there"
    for folder in (here, there):
        folder.mkdir()
        (folder / "helper.py").write_text("FACTOR = 2\n")
        (folder / "table.txt").write_text("10\n")
        (folder / "model.py").write_text(
            "import helper\ndef f(x):\n"
            "  return {'y': helper.FACTOR * x + float(open('table.txt').read())}\n"
        )
    variables = "variables: {x: {start: 9, min: 1, max: 9}}\nminimize: y"
    (here / "deck.yaml").write_text(f"analysis: /proc/self/cwd/model.py:f\n{variables}")
    cluster.run(os.chdir, str(there))
    with contextlib.chdir(here):
        yield there


def responses(ran):
    assert ran.code == 0, ran.err
    return [point["responses"]["y"] for point in ran.json["points"]]


@pytest.mark.parametrize("name", ["model.py", "helper.py", "table.txt"])
@pytest.mark.parametrize("command", [SWEEP, ["run"], ["compare", "--starts=1"]], ids=lambda c: c[0])
def test_a_worker_with_an_old_copy_is_refused(copes, scheduler, own_disk, name, command):
    old = own_disk / name
    old.write_text(old.read_text().replace("2", "3").replace("10", "11").replace("+", "-"))
    ran = copes(*command, "deck.yaml", *scheduler, "--journal=run.db")
    assert (ran.code, "has another version of" in ran.err, name in ran.err) == (2, True, True)
    for call in copes("journal", "run.db", "--json").json["calls"]:
        assert call["responses"]["y"] == 2 * call["inputs"]["x"] + 10


def test_a_worker_without_the_files_is_refused(copes, scheduler, own_disk):
    (own_disk / "helper.py").unlink()
    assert "lacks /proc/self/cwd/helper.py" in copes(*SWEEP, "deck.yaml", *scheduler).err


def test_a_sample_and_an_exploration_on_a_cluster(cluster):
    deck = {"variables": {"x": {"start": 1, "min": -2, "max": 2}}, "minimize": "f"}
    problem = harness.load(deck | {"analysis": lambda x: {"f": 1 + (x**2 - 1) ** 2 + x / 4}})
    address = cluster.scheduler.address
    assert len(problem.sample(8, scheduler=address).points) == 8
    assert problem.solve("explore", scheduler=address).variables["x"] < -1


def test_the_journal_needs_no_shared_disk(copes, scheduler, own_disk):
    compare = "compare", "deck.yaml", "--strategy=slsqp", "--starts=1", "--json", *scheduler
    for _ in range(2):
        ran = copes(*compare, "--journal=/proc/self/cwd/run.db")
        assert ran.json["decks"][0]["best"] == pytest.approx(12)
        assert not (own_disk / "run.db").exists()
    assert "and made 0 more" in ran.err
    assert len(copes("journal", "run.db", "--json").json["calls"]) > 3


def test_python_in_a_command_is_the_workers_own(copes, scheduler, write_deck, monkeypatch):
    write_deck("import os; print('Y', int('OTHER_PYTHON' in os.environ))", "which.py")
    other = write_deck(f'#!/bin/sh\nOTHER_PYTHON=1 exec {sys.executable} "$@"', "other")
    other.chmod(0o755)
    monkeypatch.setattr(program, "sys", SimpleNamespace(executable=str(other)))
    deck = write_deck("analysis: {command: [python, which.py], patterns: {y: Y}}\ninputs: {x: 1}")
    assert responses(copes(*SWEEP, deck, *scheduler, "--show=y")) == [1, 0, 0, 0]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_an_analysis_may_use_multiprocessing(copes, scheduler, write_deck, method):
    write_deck(PARALLEL % method, "model.py")
    deck = write_deck("analysis: model.py:f\ninputs: {x: 1}")
    for where in (scheduler, ["--workers=2"]):
        assert responses(copes("sweep", deck, "--over=x=1:3:3", "--json", *where)) == [5, 20, 45]


def test_a_batch_of_designs_is_called_at_once(write_deck, tmp_path):
    # Each of the two calls can end only while the other is under way.
    model = f"""
        import pathlib, time
        def f(x):
            pathlib.Path({str(tmp_path)!r}, f"began-{{x:g}}").touch()
            for _ in range(3000):
                if pathlib.Path({str(tmp_path)!r}, f"began-{{-x:g}}").exists():
                    return {{"y": 2 * x}}
                time.sleep(0.01)
    """
    write_deck(model, "model.py")
    box = harness.load(write_deck("analysis: model.py:f\ninputs: {x: 0}"))._formulation.wiring.box
    with open_pool(2) as pool, box.calling(spread=pool.spread):
        assert [reply.values for reply in box.call([{"x": 1}, {"x": -1}])] == [{"y": 2}, {"y": -2}]
