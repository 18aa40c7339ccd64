"""`copes journal`, and the progress of a run."""

import csv
from types import SimpleNamespace

import pytest
from watching import lines_of

from harness.deck.schema import Budget
from harness.optimize.evaluation.meter import Meter
from harness.reports import progress

MODEL = """
    def f(x, metal):
        if x == 3:
            raise ValueError("[red]no[/] \\x1b[2J mesh")
        return {"y": x / 3, "row": [x, 2 * x]}
"""


@pytest.fixture
def journal(copes, write_deck, tmp_path):
    write_deck(MODEL, "model.py")
    deck = write_deck("analysis: model.py:f\ninputs: {x: 1, metal: acier-trempé}")
    copes("sweep", deck, "--over=x=2:3:2", "--journal", tmp_path / "run.db")
    return tmp_path / "run.db"


def test_the_calls_are_listed_with_their_failures(copes, journal):
    ran = copes("journal", journal)
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert any(line.startswith("2 ") and line.endswith("2 0.666667 2, 4 done") for line in lines)
    assert "In every call: metal = acier-trempé." in lines
    assert lines[-2].endswith("ValueError: [red]no[/] ?[2J mesh")
    assert (ran.code, lines[-1]) == (0, "3 calls, of which 1 failed.")


def test_the_csv_has_every_digit_and_the_journal_is_unchanged(copes, journal):
    before, table = journal.read_bytes(), journal.with_name("calls.csv")
    assert copes("journal", journal, "--csv", table).code == 0
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    assert [(row["call"], row["status"], row["y"], row["row[1]"]) for row in rows] == [
        ("1", "done", repr(1 / 3), "2.0"),
        ("2", "done", repr(2 / 3), "4.0"),
        ("3", "failed", "", ""),
    ]
    assert journal.read_bytes() == before


@pytest.mark.parametrize(("name", "words"), [("absent.db", "no such file"), ("model.py", "cannot")])
def test_what_is_no_journal_is_refused_and_none_is_made(copes, journal, name, words):
    before = lines_of(journal.with_name(name))
    ran = copes("journal", journal.with_name(name))
    assert (ran.code, words in ran.err, lines_of(journal.with_name(name))) == (2, True, before)
    assert not journal.with_name("absent.db").exists()


def test_without_a_terminal_a_slow_run_writes_a_line_now_and_then(monkeypatch, capsys):
    clock, meter = SimpleNamespace(monotonic=lambda: now), Meter(Budget(), stage="optimizing")
    now, meter.leader = 0, lambda: (-30.98, 0.015)
    monkeypatch.setattr(progress, "time", clock)
    with progress.run_progress() as meter.on_work:
        for now in range(1, 3601):  # noqa: B007
            meter.spend()
    out, err = capsys.readouterr()
    first = "[0:00:10] optimizing: 10 evaluations, best objective -30.98, worst violation 1.5 %."
    assert (out, err.splitlines()[0]) == ("", first)
    assert len(err.splitlines()) == len([10, 30, 70, 150, *range(310, 3601, 300)])
