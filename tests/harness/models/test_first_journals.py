"""Journals that commit de81068 wrote, by `copes run NAME.yaml --journal NAME.db`.

Those named for commit 75461a1 are its own, each with the result JSON of its run.
They hold the digests of the files beside them, so none of those may change.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from watching import lines_of

import harness
from harness import DeckError


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CALL_LOG", str(tmp_path / "calls.log"))
    shutil.copytree(Path(__file__).with_name("first_journals"), tmp_path, dirs_exist_ok=True)
    return tmp_path


def rows(journal):
    with closing(sqlite3.connect(journal)) as database:
        return database.execute("SELECT * FROM evaluations ORDER BY rowid").fetchall()


@pytest.mark.parametrize("kind", ["function", "program"])
def test_every_call_is_listed_and_used(copes, folder, kind):
    journal = folder / f"{kind}.db"
    designs = [json.loads(inputs) for inputs, *_ in rows(journal)]
    assert len(designs) == 25
    assert [call["inputs"] for call in copes("journal", journal, "--json").json["calls"]] == designs
    problem = harness.load(folder / f"{kind}.yaml", journal=journal)
    for design in designs:
        values = problem.analyze(design)
        if kind == "function" and design["thickness"] > 9:
            assert "gave nothing" in values.failures["area"].reason
        else:
            assert values["area"] == pytest.approx(design["width"] * design["thickness"], rel=1e-15)
    assert [inputs for inputs, _ in problem._formulation.wiring.box.known()] == designs
    [rechecked] = lines_of(folder / "calls.log")
    assert [*map(float, rechecked.split())] in [[d["width"], d["thickness"]] for d in designs]


@pytest.mark.parametrize("kind", ["function", "program", "formulas"])
def test_a_run_goes_on_in_it_and_keeps_every_record(copes, folder, kind):
    journal = folder / f"{kind}.db"
    before = rows(journal)
    ran = copes("run", folder / f"{kind}.yaml", "--journal", journal, "--json")
    # The narrowest plate is the lightest, and its thickness follows from the stress.
    assert ran.json["objective"] == pytest.approx(5 * (6e3 / (5 * 30)) ** 0.5, rel=1e-5)
    assert rows(journal)[: len(before)] == before
    assert len(copes("journal", journal, "--json").json["calls"]) == len(rows(journal))


def test_a_changed_template_is_still_noticed(folder):
    (folder / "plate.template").write_text("{thickness} {width}\n")
    with pytest.raises(DeckError, match="has changed"):
        harness.load(folder / "program.yaml", journal=folder / "program.db")


@pytest.mark.parametrize("kind", ["function", "program", "formulas"])
def test_the_latest_release_s_run_is_resumed_to_its_own_result(copes, folder, kind):
    journal = folder / f"{kind}-75461a1.db"
    before, stored = rows(journal), json.loads(journal.with_suffix(".json").read_text())
    ran = copes("run", folder / f"{kind}.yaml", "--journal", journal, "--json")
    assert ("which gave the same results" in ran.err) == (kind != "formulas")
    assert "Reused" in ran.err and rows(journal)[: len(before)] == before
    assert ran.json.keys() >= stored.keys()
    assert (ran.json["format"], ran.json["status"]) == (stored["format"], stored["status"])
    assert ran.json["variables"] == pytest.approx(stored["variables"], rel=1e-5)
