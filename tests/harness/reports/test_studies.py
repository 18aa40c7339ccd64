import csv
import io
import sys

import pytest

from harness.reports import progress
from harness.studies.sweep import points

DECK = """
    title: "[bold]Trade[/bold]"
    variables:
      status: {start: 1, min: -2, max: 2}
    minimize: -status / 3
    constraints:
      +sqrt(status + 1): {max: 1.2}
"""


def read(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_a_sweeps_csv_keeps_text_as_text_and_numbers_whole(
    copes, write_deck, tmp_path, monkeypatch
):
    monkeypatch.setattr(points, "_CELLS_AT_ONCE", 9)
    options = "--over", "status=-2:1:4", "--csv", tmp_path / "grid.csv", "--json"
    outcome = copes("sweep", write_deck(DECK), *options)
    assert read(tmp_path / "grid.csv") == [
        ["status", "'-status / 3", "'+sqrt(status + 1)", "status_", "violated"],
        ["-2.0", repr(2 / 3), "", "failed", ""],
        ["-1.0", repr(1 / 3), "0.0", "feasible", ""],
        ["0.0", "0.0", "1.0", "feasible", ""],
        ["1.0", repr(-1 / 3), repr(2**0.5), "infeasible", "'+sqrt(status + 1)"],
    ]
    roots = [point["responses"]["+sqrt(status + 1)"] for point in outcome.json["points"]]
    assert roots == [None, 0, 1, 2**0.5]


def test_a_decks_file_name_cannot_become_a_formula(copes, write_deck, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_deck(DECK, "=1+1")
    copes("compare", "=1+1", "--strategy", "slsqp", "--csv", "runs.csv")
    assert read(tmp_path / "runs.csv")[1][0] == "'=1+1"


@pytest.mark.slow
def test_the_csv_of_an_optimizing_sweep_and_of_a_front(copes, write_deck, tmp_path):
    deck = write_deck("variables: {x: {min: 0, max: 3, integer: true}}\nmaximize: 2 * x")
    copes("sweep", deck, "--optimize", "--over", "x.max=1.5:2.5:2", "--csv", tmp_path / "a.csv")
    assert [row[:4] for row in read(tmp_path / "a.csv")] == [
        ["x.max", "2 * x", "x", "status"],
        ["1.5", "2.0", "1.0", "optimal"],
        ["2.5", "4.0", "2.0", "optimal"],
    ]
    deck = write_deck(deck.read_text() + "\nminimize: x^2")
    assert "The front has 4 points" in copes("pareto", deck, "--csv", tmp_path / "b.csv").out
    header, *rows = read(tmp_path / "b.csv")
    assert header == ["2 * x", "x^2", "x", "status", "active"]
    assert [list(map(float, row[:3])) for row in rows] == [[2 * x, x * x, x] for x in (3, 2, 1, 0)]


@pytest.mark.parametrize(("name", "words"), [("no/a.csv", "no folder"), ("deck.yaml", "overwrite")])
def test_a_bad_path_is_refused_before_the_deck_is_read(copes, write_deck, tmp_path, name, words):
    outcome = copes("pareto", write_deck("not a deck"), "--csv", tmp_path / name)
    assert outcome.code == 2
    assert words in outcome.err


def test_the_terminal_shows_failed_points_and_no_markup_is_read(copes, write_deck):
    outcome = copes("sweep", write_deck(DECK), "--over", "status=-2:1:4")
    assert outcome.out.startswith("[bold]Trade[/bold]")
    assert "4 points: 2 feasible and 1 failed." in outcome.out
    assert "at status = 0.44." in outcome.out  # where sqrt(status + 1) is 1.2
    assert copes("sweep", write_deck(DECK), "--over", "status=-3:-2:2").code == 1


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_on_a_terminal_and_not_in_a_pipe(monkeypatch, is_terminal):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: is_terminal})()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    with progress.study_progress() as on_progress:
        on_progress("sweeping", 3, 7)
    assert "3/7" in stream.getvalue() if is_terminal else not stream.getvalue()
