"""Past a limit a deck is refused; at it, the deck works."""

import numpy as np
import pytest

import harness
from harness import DeckError
from harness.core.errors import MOST_FAULTS
from harness.deck import limits

X = "variables: {x: {start: 1}}\n"
VECTOR = f"variables: {{x: {{start: 1, size: {limits.VARIABLES}}}}}\n"
DEPTH = limits.EXPRESSION_DEPTH


def lines(count, form):
    return "".join(form.format(at, at + 1) + "\n" for at in range(count))


PAST = {
    "1,000,000 bytes": X + "#" * limits.DECK_BYTES,
    "20 levels": "title: " + "[" * 100_000,
    "200,000 items": "a0: &a0 [1, 1]\n" + lines(60, "a{1}: &a{1} [*a{0}, *a{0}]"),
    "1,000,000 characters": f"title: &a {'x' * 50_000}\ndefine:\n" + lines(30, "  d{0}: *a"),
    "100,000 characters": X + "minimize: " + "x+" * (limits.EXPRESSION_LENGTH // 2) + "x",
    "limit of 100.": X + "minimize: " + "(" * (DEPTH + 1) + "x" + ")" * (DEPTH + 1),
    "10,000 variables": "variables:\n" + lines(1000, "  x{0}: {{start: 1, size: 10000}}"),
    "500,000 operations": VECTOR + "minimize: max(" + "x, " * 1000 + "x)",
    "1,024 characters": X + "constraints:\n  " + "x+" * 600 + "x: {min: 0}",
    "too large for a float": X + "minimize: 9**9**9",
}


@pytest.mark.parametrize("message", PAST)
def test_past_a_limit(message, write_deck):
    with pytest.raises(DeckError) as raised:
        harness.load(write_deck(PAST[message]))
    assert message in str(raised.value)


AT = {
    "bytes": ((X + "define: {y: x}\n").ljust(limits.DECK_BYTES, "#"), 1),
    "returns": (X + "define: {y: x}" + "\r" * 100_000 + "#", 1),
    "length": (X + "define:\n  y: " + "x       + " * 9_999 + "x", 10_000),
    "calls": (X + "define:\n  y: " + "abs(" * DEPTH + "x" + ")" * DEPTH, 1),
    "signs": (X + "define:\n  y: " + "-" * DEPTH + "x", 1),
    "powers": (X + "define:\n  y: " + "x^" * DEPTH + "x", 1),
    "variables": (VECTOR + "define: {y: sum(x)}", limits.VARIABLES),
    "chain, last first": (
        X + "define:\n  y: d0\n" + lines(1500, "  d{0}: d{1} + 1") + "  d1500: x",
        1501,
    ),
    "doubling": (X + "define:\n  d0: x\n" + lines(60, "  d{1}: d{0} + d{0}") + "  y: d60", 2**60),
}


@pytest.mark.parametrize("name", AT)
def test_at_a_limit(name, write_deck):
    text, expected = AT[name]
    assert harness.load(write_deck(text)).analyze()["y"] == expected


def test_a_mapping_that_holds_itself():
    deck = {}
    deck["inputs"] = deck
    with pytest.raises(DeckError, match="nests deeper"):
        harness.load(deck)


def test_a_long_cycle_gets_a_short_message(write_deck):
    with pytest.raises(DeckError, match="cycle: d0 -> d1") as raised:
        harness.load(write_deck("links:\n" + lines(1500, "  d{0}: d{1}") + "  d1500: d0"))
    assert len(raised.value.faults[0].text) < 400


def test_reading_stops_after_many_mistakes(write_deck):
    with pytest.raises(DeckError) as raised:
        harness.load(write_deck("inputs:\n" + lines(500, "  a{0}: 1,5")))
    assert len(raised.value.faults) == MOST_FAULTS + 1
    assert "reading stopped" in raised.value.faults[-1].text


def test_a_long_array_from_python_is_data_with_a_limit_of_its_own():
    values = np.linspace(0, 1, 70_001) / 3  # more than a million characters
    assert harness.load({"inputs": {"v": values}}).analyze()["sum(v)"] == pytest.approx(70_001 / 6)
    with pytest.raises(DeckError, match="arrays pass the limit of 2,000,000 numbers"):
        harness.load({"inputs": {"v": np.zeros(2_000_001)}})
