"""A journal that other programs read, lock or damage."""

import json
import math
import sqlite3
from contextlib import closing

import pytest

import harness
from harness.models import journal as journals

MODEL = """
    import math

    def f(x):
        return {"y": (x - 1) ** 2 + 1, "odd": [math.nan, math.inf, -math.inf], 'a "NaN"': 1}
"""
DECK = "analysis: model.py:f\nvariables: {x: {start: 3}}\nminimize: y"


@pytest.fixture
def deck(write_deck):
    write_deck(MODEL, "model.py")
    return write_deck(DECK)


@pytest.fixture
def journal(copes, deck):
    copes("sweep", deck, "--over=x=4:6:3", "--journal", deck.with_name("run.db"))
    return deck.with_name("run.db")


def query(journal, statement, *values):
    with closing(sqlite3.connect(journal)) as database, database:
        return database.execute(statement, values).fetchall()


@pytest.mark.parametrize("lock", ["SELECT * FROM evaluations", "BEGIN IMMEDIATE"])
def test_a_run_goes_on_while_the_journal_is_locked(copes, deck, journal, monkeypatch, lock):
    monkeypatch.setattr(journals, "_PATIENT_SECONDS", 0.01)
    command = "run", deck, "--strategy=slsqp", "--journal", journal, "--json"
    with closing(sqlite3.connect(journal)) as other, closing(other.execute(lock)):
        ran = copes(*command)
        assert (ran.code, ran.json["variables"]) == (0, pytest.approx({"x": 1}, abs=1e-3))
        assert "run.db-waiting holds" in ran.err
        listed = copes("journal", journal, "--json").json["calls"]
        assert len(listed) == 3 + ran.json["evaluations"]
        assert "and made 0 more" in copes(*command).err
    harness.load(deck, journal=journal)
    stored = [json.loads(inputs) for inputs, *_ in query(journal, "SELECT * FROM evaluations")]
    assert stored == [call["inputs"] for call in listed]
    assert [file.name for file in deck.parent.glob("run.db*")] == ["run.db"]


def test_a_new_journal_takes_no_call_that_waited_for_a_deleted_one(
    copes, deck, journal, monkeypatch
):
    monkeypatch.setattr(journals, "_PATIENT_SECONDS", 0.01)
    with closing(sqlite3.connect(journal)) as other:
        other.execute("BEGIN IMMEDIATE")
        copes("analyze", deck, "--set=x=9", "--journal", journal)
    journal.unlink()
    copes("analyze", deck, "--journal", journal)
    assert query(journal, "SELECT inputs FROM evaluations") == [('{"x": 3.0}',)]


def test_every_record_is_json_and_comes_back_as_it_was(deck, journal):
    assert query(journal, "SELECT DISTINCT json_valid(outputs) FROM evaluations") == [(1,)]
    paths = ", ".join(f"json_extract(outputs, '$.values.odd[{at}]')" for at in range(3))
    assert query(journal, f"SELECT DISTINCT {paths} FROM evaluations") == [
        (None, math.inf, -math.inf)
    ]
    for _ in range(2):
        sample = harness.load(deck, journal=journal)._formulation.wiring.sample
        assert (str(sample.values["odd"]), sample.values['a "NaN"']) == ("[nan, inf, -inf]", 1)
        # As earlier releases wrote it.
        query(journal, "UPDATE evaluations SET outputs = replace(outputs, 'null', 'NaN')")
        query(journal, "UPDATE evaluations SET outputs = replace(outputs, '9e999', 'Infinity')")


@pytest.mark.parametrize(
    "damage",
    [
        "outputs = '{'",
        "outputs = '[]'",
        "outputs = '{}'",
        "outputs = 7",
        "outputs = x'ff00fe'",
        """outputs = '{"values": null}'""",
        """outputs = '{"values": {"y": "5"}}'""",
        """outputs = '{"values": {"y": [1, [2]]}}'""",
        """outputs = '{"values": {"y": 1}, "error": 3}'""",
        """outputs = '{"values": {"y": 1}, "time_limit": "long"}'""",
        """outputs = '{"values": {"y": 1}, "warnings": {"y": []}}'""",
        """inputs = '{"x": 3'""",
        """inputs = '{"x": {}}'""",
        "inputs = NULL",
    ],
)
def test_a_damaged_record_costs_its_own_call(copes, deck, journal, damage):
    query(journal, f"UPDATE evaluations SET {damage}, finished = 1e99 WHERE rowid = 1")
    assert "Call 1: this record is damaged" in copes("journal", journal).out
    ran = copes("sweep", deck, "--over=x=3:6:4", "--journal", journal, "--json")
    assert [point["responses"]["y"] for point in ran.json["points"]] == [5, 10, 17, 26]
    assert "Reused 3 evaluations from run.db, and made 1 more" in ran.err
    assert "1 damaged record, from call 1 on" in ran.out


@pytest.mark.parametrize("outputs", ["{}", '{"outputs": [0], "failure": ["", false]}'])
def test_a_damaged_record_of_formulas_is_evaluated_again(tmp_path, outputs):
    deck, journal = {"variables": {"x": {"start": 5}}, "minimize": "(x - 2)^2"}, tmp_path / "f.db"
    harness.load(deck, journal=journal).solve("slsqp")
    query(journal, "UPDATE evaluations SET outputs = ? WHERE rowid = 1", outputs)
    result = harness.load(deck, journal=journal).solve("slsqp")
    assert (result.start_objective, result.variables["x"]) == (9, pytest.approx(2))
