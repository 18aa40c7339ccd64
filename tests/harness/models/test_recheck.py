"""A journal against changes that no digest sees, and edits that change nothing."""

import itertools
import math

import numpy as np
import pytest

import harness
from harness import DeckError

PROGRAM = """
    analysis:
      command: [sh, -c, 'read x; read _ file; . "$file"; echo "y = $((x * FACTOR))"']
      template: in.txt
      patterns: {y: 'y = (\\S+)'}
    inputs: {x: 3}
    minimize: y
"""


class Code:
    """A digest sees nothing of what its dictionary holds."""

    def __init__(self, responses):
        self.state = {"responses": responses, "calls": 0}

    def __call__(self, x):
        self.state["calls"] += 1
        return self.state["responses"](x)


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.db"


def resumed(journal, before, after, **options):
    """The warnings and the calls of loading a journal again, once the code has changed."""
    deck = {"analysis": (code := Code(before)), "inputs": {"x": 2}, "minimize": "y"}
    journal.unlink(missing_ok=True)
    harness.load(deck, journal=journal)
    code.state, stored = {"responses": after, "calls": 0}, journal.read_bytes()
    try:
        warnings = harness.load(deck, journal=journal, **options).snapshot().warnings
    finally:
        assert journal.read_bytes() == stored
    return warnings, code.state["calls"]


def test_a_file_that_the_template_includes(copes, write_deck, journal):
    included = write_deck("FACTOR=2", "material.inc")
    write_deck(f"{{x:.0f}}\ninclude {included}\n", "in.txt")
    command = "analyze", write_deck(PROGRAM), "--journal", journal, "--json"
    assert copes(*command).json["responses"]["y"] == 6
    assert "Rechecked call 1 of run.db, which gave the same results." in copes(*command).err
    included.write_text("FACTOR=5")
    refused = copes(*command)
    assert refused.code == 2 and "y was 15 in 2 calls, where 6 was recorded" in refused.err
    assert copes(*command, "--same-analysis").code == 2
    assert copes(*command, "--no-recheck").json["responses"]["y"] == 6


def test_a_steady_code_takes_one_call_and_none_if_declined(journal):
    def same(x):
        return {"y": math.sqrt(x)}

    assert resumed(journal, same, same) == ([], 1)
    assert resumed(journal, same, lambda x: {"y": x**0.5 * (1 + 1e-9)}) == ([], 1)
    assert resumed(journal, same, lambda x: {"y": 0}, recheck=False) == ([], 0)


@pytest.mark.parametrize(
    ("after", "words"),
    [
        (lambda x: {"y": [x**0.5, 1.0001 * x**1.5]}, r"y\[1\] was 2.82871"),
        (lambda x: {"y": [x**0.5]}, "no value, or its array another size"),
        (lambda x: {"z": 1}, "no value"),
        (lambda x: 1 / 0, "fails now: .*ZeroDivisionError.*--no-recheck"),
    ],
)
def test_any_other_answer_is_refused(journal, after, words):
    deck = {"analysis": (code := Code(lambda x: {"y": [x**0.5, x**1.5]})), "inputs": {"x": 2}}
    harness.load(deck, journal=journal)
    code.state["responses"] = after
    with pytest.raises(DeckError, match=words):
        harness.load(deck, journal=journal)


@pytest.mark.parametrize("figures", [17, 5])
def test_noise_passes_and_a_change_that_dwarfs_it_does_not(journal, figures):
    random = np.random.default_rng(0)

    def noisy(factor):
        return lambda x: {"y": float(f"{factor * x**0.5 * random.normal(1, 1e-4):.{figures}g}")}

    outcomes = [resumed(journal, noisy(1), noisy(1)) for _ in range(12)]
    assert not any(warnings for warnings, _ in outcomes)
    assert np.median([calls for _, calls in outcomes]) <= 2
    for _ in range(3):
        with pytest.raises(DeckError, match="has changed"):
            resumed(journal, noisy(1), noisy(1.01))


def test_a_difference_that_may_be_noise_is_a_warning(journal):
    # Four such calls put the record 7.7 standard deviations out, where Student's t allows 12.9.
    values = itertools.cycle([1.09001, 1.11001])
    [warning], calls = resumed(journal, lambda x: {"y": 1.00001}, lambda x: {"y": next(values)})
    assert "That may be noise" in warning and calls == 4


def test_a_response_that_the_deck_does_not_use_only_warns(journal):
    [warning], calls = resumed(
        journal, lambda x: {"y": x, "clock": 1}, lambda x: {"y": x, "clock": 9}
    )
    assert "another clock" in warning and calls == 1


def test_a_changed_term_that_vanishes_at_the_optimum(journal):
    code = Code(lambda x: {"y": 5 + 2 * (x - 1) ** 2})
    deck = {"analysis": code, "variables": {"x": {"start": 4}}, "minimize": "y"}
    harness.load(deck, journal=journal).solve()
    code.state["responses"] = lambda x: {"y": 5 + 2.1 * (x - 1) ** 2}
    with pytest.raises(DeckError, match="has changed"):
        harness.load(deck, journal=journal)


def test_the_same_analysis_is_said_once_and_is_checked(copes, write_deck, journal):
    source = "def f(x):\n    open(__file__.replace('model.py', 'log'), 'a').write('log')\n"
    source += "    return {'y': 2 * x}\n"
    model, _ = write_deck(source, "model.py"), write_deck("", "log")
    deck = write_deck("analysis: model.py:f\ninputs: {x: 1}\nminimize: y")
    command = "sweep", deck, "--over=x=2:4:3", "--journal", journal
    copes(*command)
    model.write_text(source.replace("2 * x", "3 * x"))
    stored = journal.read_bytes()
    assert "y was" in copes(*command, "--same-analysis").err and journal.read_bytes() == stored
    model.write_text(f"# Doubles its input.\n{source}")
    assert "add --same-analysis" in copes(*command).err
    for flags in (["--same-analysis"], [], []):
        assert "Reused 4 evaluations from run.db, and made 0" in copes(*command, *flags).err
    model.write_text(source)
    assert copes(*command).code == 2
    assert "Add --journal FILE" in copes("analyze", deck, "--same-analysis").err
