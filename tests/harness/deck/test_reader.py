import pytest

from harness.core.errors import Faults
from harness.deck.reader import read_deck
from harness.deck.schema import Budget


@pytest.fixture
def read(write_deck):
    def read(text):
        faults = Faults()
        deck = read_deck(write_deck(text), faults)
        faults.raise_any()
        return deck

    return read


def test_settings_of_the_solve(read):
    deck = read("""
        strategy: {name: IPOPT, tol: 1e-9, options: {max_iter: 50, mu_strategy: adaptive}}
        starts: 5
        seed: 7
        budget: {time: 30, evaluations: 1e3, nodes: 9}
        difference_step: 1e-4
    """)
    assert deck.strategy.name == "ipopt"
    assert deck.strategy.options == {"tol": 1e-9, "max_iter": 50, "mu_strategy": "adaptive"}
    assert (deck.starts, deck.seed, deck.difference_step) == (5, 7, 1e-4)
    assert deck.budget == Budget(30, 1000, 9)


@pytest.mark.parametrize(
    ("text", "seconds"), [("90s", 90), ("5 mins", 300), ("1.5 hours", 5400), ("1e2", 100)]
)
def test_times(text, seconds, read):
    assert read(f"budget: {{time: {text}}}").budget.time == seconds


def test_a_call_survives_the_commas_of_flow_style(read):
    deck = read("define: {a: max(x, y, 2), b: 1}\nminimize: [min(a, b), b]\nmaximize: a")
    assert [text.text for _, text in deck.defines] == ["max(x,y,2)", "1"]
    goals = [(goal.name.text, goal.sign) for goal in deck.objectives]
    assert goals == [("min(a, b)", 1), ("b", 1), ("a", -1)]


def test_anchors_and_merges(read):
    deck = read("variables:\n  x: &x {start: 1, max: 2}\n  y: {<<: *x, start: 0}")
    assert [(v.start.text, v.upper.text) for v in deck.variables] == [("1", "2"), ("0", "2")]


def test_a_title_stays_as_typed(read):
    assert read("title: '[b]one\ttwo: 007'").title == "[b]one\ttwo: 007"
