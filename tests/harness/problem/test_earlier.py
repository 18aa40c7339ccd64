"""Reading a table of runs that were made elsewhere."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import harness
from harness import DeckError
from harness.deck.schema import Budget
from harness.optimize.evaluation import Evaluator, Meter

MODEL = """
    def f(t, w, metal, load):
        return {"mass": sum(t) * w, "stress": load / (t * w)}
"""
DECK = """
    analysis: model.py:f
    units: metric
    inputs: {load: 100}
    variables:
      t: {start: [2 mm, 2 mm], min: 1 mm, max: 10 mm}
      w: {start: 3 mm, min: 1 mm, max: 10 mm}
      metal: {choices: [steel, brass]}
    minimize: mass
    constraints: {stress: {max: 20 MPa}}
    tables: {runs: runs.csv}
    earlier: runs
"""
RUNS = """
    run,t[0] [cm],t[1] (mm),w_in,metal,load,mass,stress[0] [GPa],stress[1],note
    a,0.2,3,0.1,steel,100,1,0.002,3,first
    b,0.3,10.001,0.2,Brass,,,0.004,failed,
    c,5,4,0.2,brass,100,3,0.002,1,
    d,0.3,4,0.2,wood,100,3,0.002,1,
    e,0.3,4,0.2,brass,200,3,0.002,1,
    f,0.3,,0.2,brass,100,3,0.002,1,
    g,0.3,5,0.2,brass,100,,,,
"""


@pytest.fixture
def deck(write_deck):
    write_deck(MODEL, "model.py")
    write_deck(RUNS, "runs.csv")
    return write_deck(DECK)


def stated(deck):
    evaluator = Evaluator(harness.load(deck)._formulation, Meter(Budget()))
    designs, responses = evaluator.stated_runs
    order = sorted(range(len(evaluator.picks)), key=lambda at: evaluator.picks[at].key)
    return designs, responses[:, order]


def test_units_elements_words_and_gaps(deck):
    designs, responses = stated(deck)
    assert_allclose(designs, [[2, 3, 2.54, 0], [3, 10, 5.08, 1]])
    assert_allclose(responses, [[1, 2, 3], [np.nan, 4, np.nan]])


def test_check_shows_each_column_and_each_row_that_is_left_out(copes, deck):
    [table] = copes("check", deck, "--json").json["tables"]
    assert [column["kind"] for column in table["columns"]] == [
        *("not used", "variable t[0]", "variable t[1]", "variable w", "variable metal"),
        *("input load", "response mass", "response stress[0]", "response stress[1]", "not used"),
    ]
    assert {row["text"]: row["reason"] for row in table["left_out"]} == {
        "c": "its t[0] is outside the bounds",
        "d": "its metal is not one of the choices",
        "e": "its load is not the deck's",
        "f": "it has no number for t[1]",
        "g": "it gives no response",
    }
    shown = copes("check", deck).out
    assert "0.1 → 2.54" in shown and "5 of 7 earlier runs did not count" in shown


@pytest.mark.parametrize("elements", ["t1,t2", "t_0,t_1", "T[0],T[1]"])
def test_elements_may_be_numbered(write_deck, deck, elements):
    write_deck(f"{elements},W,metal,Mass\n2,3,4,brass,20\n3,5,4,steel,32", "runs.csv")
    designs, responses = stated(deck)
    assert_allclose(designs, [[2, 3, 4, 1], [3, 5, 4, 0]])
    assert_allclose(responses[:, 0], [20, 32])
    assert "no value of stress" in harness.load(deck).snapshot().warnings[0]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("t[0],t[1],width,metal,mass", "runs.csv:1: .*no column for the variable 'w'"),
        ("t[0],t[1],w [kg],metal,mass", "runs.csv:1: column 'w': .*kg"),
        ("t[0],t[0],w,metal,mass", "both stand for t"),
    ],
)
def test_a_header_that_will_not_do(write_deck, deck, header, words):
    write_deck(f"{header}\n2,3,4,brass,20\n3,5,4,steel,32", "runs.csv")
    with pytest.raises(DeckError, match=words):
        harness.load(deck)


def test_it_names_a_table_and_is_for_a_black_box():
    deck = {"variables": {"x": {"start": 1}}, "minimize": "x^2", "tables": {"runs": {"x": [1]}}}
    with pytest.raises(DeckError, match=r"no table 'run'.*runs"):
        harness.load(deck | {"earlier": "run"})
    assert "`earlier` was not used" in harness.load(deck | {"earlier": "runs"}).solve().warnings[0]


def test_a_journal_s_own_csv_can_be_the_table(copes, write_deck, deck, tmp_path):
    plain = write_deck(DECK.partition("    tables")[0], "plain.yaml")
    copes("sweep", plain, "--over=w=2:6:2", "--journal", tmp_path / "run.db")
    copes("journal", tmp_path / "run.db", "--csv", tmp_path / "runs.csv")
    designs, responses = stated(deck)
    assert_allclose(designs, [[2, 2, w, 0] for w in (3, 2, 6)])
    assert_allclose(responses, [[4 * w, 50 / w, 50 / w] for w in (3, 2, 6)])
