"""Sensitivities where more limits meet than are needed, in dense and in sparse algebra."""

import numpy as np
import pytest

import harness
from harness.optimize.verdict import ranges
from harness.optimize.verdict.sparse import SparseMultipliers
from harness.reports import tables


def corner(size):
    return {
        "variables": {"x": {"start": 0, "min": -5, "max": 5, "size": size}},
        "starts": 1,
        "minimize": "sum((x - 2)^2)",
        "constraints": {"x[0]": {"max": 1}, "x[1]": {"max": 1}, "x[0] + x[1]": {"max": 2}},
    }


def slopes(result):
    limits = [*result.constraints, *result.bounds]
    return np.array([[each.sensitivity, each.sensitivity_down] for each in limits], dtype=float)


@pytest.fixture
def sparse_answers(monkeypatch):
    """Grows whenever the sparse verdict gives the sensitivities."""
    calls, method = [], SparseMultipliers.sensitivities
    monkeypatch.setattr(
        SparseMultipliers, "sensitivities", lambda *given: calls.append(1) or method(*given)
    )
    return calls


def test_three_limits_at_a_corner_of_a_large_deck(sparse_answers):
    result = harness.load(corner(60)).solve()
    assert sparse_answers and result.degenerate
    assert slopes(result)[:3] == pytest.approx(np.array([[0, -2]] * 3), abs=1e-7)


def planted(seed, size, moved=None):
    """Five limits, curved and flat, and a bound meet at (1, 1, 1). Odd seeds have an equality."""
    random = np.random.default_rng(seed)
    normals = random.integers(1, 6, (5, 3)) * 1.0
    pull = random.uniform(0.1, 0.3, 5) @ normals + [0.5, 0, 0]
    limits = {}
    for at, (a, b, c) in enumerate(normals.tolist()):
        formula = f"{a} * y + {b} * x[0] + {c} * x[1] + {at / 10} * (x[0] - y)^2"
        side = "equals" if at == 0 and seed % 2 else "max"
        limits[formula] = {side: a + b + c + (moved[1] if moved and moved[0] == at else 0)}
    target = [*(1 + pull[1:] / 2).tolist(), *[2] * (size - 3)]
    return {
        "variables": {"y": {"start": 0, "max": 1}, "x": {"start": 0, "size": size - 1}},
        "define": {"target": str(target)},
        "starts": 1,
        "minimize": f"(y - {1 + pull[0] / 2})^2 + sum((x - target)^2)",
        "constraints": limits,
    }


@pytest.mark.parametrize("seed", range(3))
def test_both_algebras_agree_with_each_other_and_with_moving_the_limit(seed, sparse_answers):
    dense = harness.load(planted(seed, 4)).solve()
    assert not sparse_answers
    sparse = harness.load(planted(seed, 60)).solve()
    assert sparse_answers
    assert slopes(sparse) == pytest.approx(slopes(dense), abs=1e-6, nan_ok=True)
    assert any(limit.one_sided for limit in sparse.constraints)
    for move, slope in zip((1e-5, -1e-5), slopes(sparse)[seed], strict=True):
        if np.isnan(slope):  # the limit cannot move that way
            continue
        again = harness.load(planted(seed, 4, (seed, move))).solve()
        assert (again.objective - dense.objective) / move == pytest.approx(slope, abs=1e-3)


def test_many_dependent_sets_add_up_and_a_pinched_limit_cannot_move(sparse_answers):
    deck = {
        "variables": {"x": {"start": 0, "max": 1, "size": 100}, "y": {"start": 0, "size": 100}},
        "starts": 1,
        "minimize": "sum((x - 2)^2) + sum((y - 3)^2)",
        "constraints": {"3 * x": {"max": 3}, "y": {"max": 1}, "2 * y[0]": {"min": 2}},
    }
    found = slopes(harness.load(deck).solve())
    expected = [[0, -200 / 3], [-400, np.nan], [np.nan, 0], [0, -200], [0, 0]]
    assert sparse_answers
    assert found == pytest.approx(np.array(expected), abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("size", [3, 60])
def test_a_range_that_was_not_found_is_unknown_and_not_infeasible(size, monkeypatch):
    monkeypatch.setattr(ranges, "_MOST_UNKNOWNS", 0)
    result = harness.load(corner(size)).solve()
    assert not any(limit.one_sided for limit in result.constraints)
    assert [row[2:4] for row in tables.sensitivities(result).rows] == [["unknown", ""]] * 3
