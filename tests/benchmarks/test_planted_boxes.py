"""No result claims of a planted black box what is not so, and the checker can tell."""

import pytest

import harness
from benchmarks.planted_boxes import planted_box

#: Each kind and start comes up. Searches on surrogates take long, so most of these have none.
SEEDS = [seed for seed in range(17, 70) if planted_box(seed).strategy == "slsqp"] + [23, 25, 29, 30]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_is_false(seed):
    box = planted_box(seed)
    result = harness.load(box.deck).solve().to_dict()
    assert box.false_claims(result) == []
    if box.limits and not box.is_stopped:
        assert result["objective"] == pytest.approx(box.optimum, rel=1e-5, abs=1e-8 * box.unit)


def claims(box, status, design, message=""):
    result = {"status": status, "variables": design, "accuracy": 1e-5, "message": message}
    return box.false_claims(result)


def test_the_checker_refutes_what_is_said_of_the_start():
    box = planted_box(21)
    start = {name: entry["start"] for name, entry in box.variables.items()}
    end = harness.load(box.deck).solve().variables
    assert claims(box, "optimal", end) == []
    assert "the accuracy" in claims(box, "optimal", start)
    assert claims(box, "optimal", end | {"diagonal": end["diagonal"] + 1e-9}) == [
        "every limit is met"
    ]
    assert claims(box, "infeasible", start) == ["no feasible design was met"]
    assert claims(box, "failed", start) == ["failed"]


def test_the_checker_refutes_a_best_design_that_a_call_beat():
    box = planted_box(17)
    harness.load(box.deck).solve()
    assert claims(box, "feasible", box.calls[0]) == ["the best design"]
