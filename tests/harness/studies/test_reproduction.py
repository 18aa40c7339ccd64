import re

import pytest
from pytest import approx

from harness.api import reproduction
from harness.deck.shipped import shipped_folder

DECK = """
variables:
  x: {start: 4, min: 0, max: 10}
minimize: x^2
constraints:
  x: {min: 2}
  2 * x: {max: 7}
"""


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Makes one case, with these figures, the only shipped one."""
    (tmp_path / "paper").mkdir()
    monkeypatch.setattr(reproduction, "shipped_folder", lambda: tmp_path)

    def write(*figures, keys="", deck=DECK):
        head = 'source = "A [bold]paper"\n[[case]]\ntitle = "One"\ndeck = "a.yaml"\nwhere = "p. 7"'
        tables = ", ".join(f"{{ {figure} }}" for figure in figures)
        (tmp_path / "paper/published.toml").write_text(f"{head}\n{keys}\nfigures = [{tables}]")
        (tmp_path / "paper/a.yaml").write_text(deck)

    return write


def test_every_shipped_figure_that_should_match_does(copes):
    outcome = copes("reproduce", "--json")
    figures = outcome.json["figures"]
    assert [figure for figure in figures if figure["verdict"] == "mismatch"] == []
    assert outcome.code == 0
    files = shipped_folder().glob("*/published.toml")
    assert len(figures) == sum(path.read_text("utf-8").count("published =") for path in files)
    assert all(bool(figure["reason"]) == (figure["verdict"] == "departure") for figure in figures)
    weights = [f for f in figures if f["figure"] == "weight" and "optimum" not in f["case"]]
    assert len(weights) == 10
    assert all(abs(weight["percent"]) < 0.5 for weight in weights)


@pytest.mark.parametrize(
    ("figure", "keys", "ours", "verdict"),
    [
        ('value = "x", published = 4.03, percent = 1', "", 4, "match"),
        ('value = "x", published = 4.05, percent = 1', "", 4, "mismatch"),
        ('value = "-x", published = -4.03, percent = 1', "", -4, "match"),
        ('value = "x", published = 3.8, within = 0.1', "", 4, "mismatch"),
        ('value = "x - 4", published = 0, within = 0', "", 0, "match"),
        ('value = "x", published = 9, departure = "A slip."', "", 4, "departure"),
        ('value = "x", published = 3, within = 0', "set = { x = 3 }", 3, "match"),
        ('value = "x^2", published = 4, percent = 0.01', "run = true", 4, "match"),
        ('value = "x", change = true, published = 25, within = 0', "set = { x = 5 }", 25, "match"),
        ('count = "active", published = 1, within = 0', "run = true", 1, "match"),
        ('count = "violated", published = 0, within = 0', "", 1, "mismatch"),
        ('count = "violated", published = 0, within = 0', "set = { x = 1.995 }", 0, "match"),
        ('count = "violated", published = 0, within = 0', "set = { x = 1.99 }", 1, "mismatch"),
        ('value = "y", published = 1, departure = "No excuse."', "", None, "mismatch"),
        ('value = "sqrt(-x)", published = 1, within = 9', "", None, "mismatch"),
    ],
)
def test_verdicts_and_exit_status(copes, publish, figure, keys, ours, verdict):
    publish(figure, keys=keys)
    outcome = copes("reproduce", "--json")
    (found,) = outcome.json["figures"]
    assert (found["ours"], found["verdict"]) == (approx(ours, abs=1e-4), verdict)
    assert outcome.code == copes("reproduce").code == (verdict == "mismatch")


def test_a_run_that_is_not_optimal_matches_nothing(copes, publish):
    figure = 'value = "x", published = 3, within = 9'
    publish(figure, keys="run = true", deck=DECK.replace("max: 7", "max: 1"))
    outcome = copes("reproduce")
    assert outcome.code == 1
    assert "the run ended infeasible" in outcome.out


def test_the_table(copes, publish):
    publish(
        'value = "x", published = 5, percent = 1, label = "span"',
        'value = "x", published = 3.2, departure = "A slip."',
    )
    out = copes("reproduce", "paper").out
    assert "A [bold]paper" in out
    assert "One (p. 7)" in out
    assert re.search(r"span +5 +4 +-20\.0+ % +1\.0+ % +MISMATCH", out)
    assert re.search(r"x +3\.2 +4 +\+25\.0+ % +departs \[1\]", out)
    assert "[1] A slip." in out


def test_sources_are_chosen_by_name(copes):
    assert list(copes("reproduce", "fernandez", "--json").json["sources"]) == ["fernandez"]
    outcome = copes("reproduce", "cr-4201")
    assert outcome.code == 2
    assert "Did you mean 'cr4201'" in outcome.err


@pytest.mark.parametrize(
    "figure",
    [
        'value = "x", published = 4',
        'value = "x", published = 4, percent = 1, departure = "Both."',
        'value = "x", published = 4, precent = 1',
        'count = "active", published = 4, within = 0',
        "published = 4, within = 0",
    ],
)
def test_a_figure_that_cannot_be_judged_is_refused(copes, publish, figure):
    publish(figure)
    outcome = copes("reproduce")
    assert outcome.code == 2
    assert "published.toml" in outcome.err
