import functools
import os
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest
from watching import COPES

import harness
from harness import DeckError

DECK = """
    analysis: model.py:f
    variables: {a: {start: -1.2, min: -2, max: 2}, b: {start: 1, min: -2, max: 2}}
    minimize: y
    constraints: {a^2 + b^2: {max: 1}}
"""
MODEL = """
    import os, signal
    from pathlib import Path

    HERE = Path(__file__).parent
    made = 0

    def f(a, b):
        global made
        import helper
        with open(HERE / "calls.log", "a") as log:
            print(a, b, file=log)
        made += 1
        if str(made) == os.environ.get("DIE_AT"):
            os.kill(os.getpid(), signal.SIGKILL)
        return {"y": float((HERE / "table.txt").read_text()) * helper.valley(a, b) + (1 - a) ** 2}
"""


@pytest.fixture
def deck(write_deck):
    write_deck(MODEL, "model.py")
    write_deck("def valley(a, b): return (b - a * a) ** 2", "helper.py")
    write_deck("100", "table.txt")
    write_deck("", "calls.log")
    return write_deck(DECK)


def calls(deck):
    log = deck.with_name("calls.log")
    lines = log.read_text().splitlines()
    log.write_text("")
    return lines


@pytest.mark.slow
def test_a_killed_run_resumes_and_repeats_only_the_call_in_flight(copes, deck):
    whole, all_calls = copes("run", deck, "--json").json, calls(deck)
    arguments = ["run", deck, "--json", "--journal", deck.with_name("run.db"), "--no-recheck"]
    killed = subprocess.run([*COPES, *arguments], env=os.environ | {"DIE_AT": "12"})
    assert killed.returncode == -signal.SIGKILL
    assert calls(deck) == all_calls[:12]
    resumed = copes(*arguments).json
    assert calls(deck) == all_calls[11:]
    assert (resumed["status"], resumed["variables"]) == ("optimal", whole["variables"])
    # Rosenbrock's function on the unit disc.
    assert resumed["variables"] == pytest.approx({"a": 0.7864, "b": 0.6177}, abs=1e-4)
    assert copes(*arguments).code == 0
    assert calls(deck) == []


@pytest.mark.parametrize("name", ["model.py", "helper.py", "table.txt"])
def test_a_changed_analysis_refuses_its_old_journal(copes, deck, name):
    journal, file = deck.with_name("run.db"), deck.with_name(name)
    harness.load(deck, journal=journal)
    file.write_text(file.read_text() + "\n")
    done = copes("run", deck, "--journal", journal)
    assert done.code == 2
    assert f"{name} has changed" in done.err


def test_a_journal_outlasts_new_limits_and_a_move(deck, tmp_path_factory):
    harness.load(deck, journal=deck.with_name("run.db"))
    moved = shutil.copytree(deck.parent, tmp_path_factory.mktemp("moved") / "work") / deck.name
    moved.write_text(deck.read_text().replace("max: 1}", "max: 1.5}"))
    calls(moved)
    harness.load(moved, journal=moved.with_name("run.db"), recheck=False)
    assert calls(moved) == []


def scaled_by(factor):
    return lambda x: {"y": factor * x}


def times(x, factor):
    return {"y": factor * x}


class Scaler:
    def __init__(self, factor):
        self.factor, self.count = factor, 0

    def __call__(self, x):
        self.count += 1
        return {"y": self.factor * x}


@pytest.mark.parametrize("make", [scaled_by, Scaler, lambda k: functools.partial(times, factor=k)])
def test_a_callable_is_known_by_the_constants_it_was_made_with(tmp_path, make):
    def load(analysis):
        return harness.load({"analysis": analysis, "inputs": {"x": 1}}, journal=tmp_path / "run.db")

    used = make(2)
    load(used)
    assert load(used).analyze()["y"] == load(make(2)).analyze()["y"] == 2
    with pytest.raises(DeckError, match="has changed"):
        load(make(3))


def test_a_changed_program_refuses_its_old_journal(write_deck, tmp_path):
    script = write_deck("sed s/x/y/", "model.sh")
    deck = write_deck("analysis: {command: [sh, model.sh]}\ninputs: {x: 1}")
    harness.load(deck, journal=tmp_path / "run.db")
    script.write_text("sed s/x/z/")
    with pytest.raises(DeckError, match=r"model\.sh has changed"):
        harness.load(deck, journal=tmp_path / "run.db")


def test_a_call_that_ran_out_of_time_is_repeated_only_with_more(tmp_path):
    def values(timeout):
        analysis = {"command": ["sh", "-c", "sleep 0.5; sed s/x/y/"], "timeout": timeout}
        deck = {"analysis": analysis, "inputs": {"x": 1}, "minimize": "y"}
        return harness.load(deck, journal=tmp_path / "run.db").analyze()

    assert "time limit" in values(0.01).failures["y"].reason
    assert "as recorded in run.db" in values(0.01).failures["y"].reason
    assert values(60)["y"] == 1


def test_a_changed_formula_takes_nothing_from_the_journal(tmp_path):
    for centre in (1, 2):
        deck = {"variables": {"x": {"start": 5}}, "minimize": f"(x - {centre})^2"}
        result = harness.load(deck, journal=tmp_path / "run.db").solve()
        assert result.variables["x"] == pytest.approx(centre)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE about SET value = '2' WHERE key = 'format'", "format 2, and this release reads 1"),
        ("UPDATE about SET value = 'other.py:f' WHERE key = 'analysis'", "another analysis"),
        ("UPDATE evaluations SET outputs = '{'", "damaged"),
        ("DROP TABLE about", "not a journal"),
    ],
)
def test_another_database_is_refused_and_left_alone(deck, statement, message):
    journal = deck.with_name("run.db")
    harness.load(deck, journal=journal)
    with closing(sqlite3.connect(journal)) as database, database:
        database.execute(statement)
    before = journal.read_bytes()
    with pytest.raises(DeckError, match=message):
        harness.load(deck, journal=journal)
    assert journal.read_bytes() == before


def test_a_file_that_is_no_database_is_left_alone(deck):
    before = deck.read_text()
    with pytest.raises(DeckError, match="cannot use this file as a journal"):
        harness.load(deck, journal=deck)
    assert deck.read_text() == before
