"""Impossible black boxes, against closed forms and against SciPy on the functions themselves."""

import numpy as np
import pytest
from marking import slow_among

import harness
from benchmarks.slow.conflicts import KINDS, impossible_deck

SIZES = {"x": {"min": [2, 0.1, 8], "max": [10, 1, 20]}}


def tube(x):
    diameter, wall, length = x
    return {"mass": diameter * wall * length, "sag": length**3 / (diameter**3 * wall)}


def hopeless(**more):
    """Sag times mass is length^4 / diameter^2, which is at least 40.96."""
    limits = {"sag": {"max": 1}, "mass": {"max": 10}}
    return {"analysis": tube, "variables": SIZES, "minimize": "mass", "constraints": limits} | more


@pytest.mark.parametrize("seed", slow_among(range(2 * len(KINDS)), *{*range(18)} - {3, 5, 13, 17}))
def test_a_planted_conflict_is_explained_within_120_calls(seed):
    planted = impossible_deck(seed)
    result = harness.load(planted.deck).solve()
    conflict = {int(name[1:]) for name in result.conflict}
    assert result.status == "infeasible"
    assert len(planted.calls) <= 120
    assert planted.least_miss(conflict) > 0
    assert len(result.remedies) == len(conflict)
    for remedy in result.remedies:
        own, among = {int(remedy.name[1:])}, set(range(5)) if remedy.suffices else conflict
        least = planted.least_miss(own, among - own)
        assert abs(remedy.needed / remedy.limit - 1) == pytest.approx(least, rel=1e-2)
    assert "may have missed a feasible design" in result.message
    assert "cannot" not in result.message


@pytest.mark.parametrize("seed", slow_among(range(len(KINDS)), 1, 4, 5, 6, 7))
def test_limits_that_leave_next_to_no_room_are_met(seed):
    result = harness.load(impossible_deck(seed).eased(1e-3).deck).solve()
    assert result.status in ("optimal", "feasible")


def test_the_limit_that_has_to_move_least_is_named():
    limits = {"sag": {"max": 1}, "mass + 30": {"max": 40}}
    result = harness.load(hopeless(constraints=limits)).solve()
    needed = {remedy.name: remedy.needed for remedy in result.remedies}
    assert needed == pytest.approx({"sag": 4.096, "mass + 30": 70.96}, rel=1e-4)
    assert "Easing mass + 30 helps most" in result.message


def test_of_two_easings_that_are_alike_neither_is_said_to_help_more():
    assert "Easing sag and easing mass help alike" in harness.load(hopeless()).solve().message


def test_a_resumed_explanation_repeats_no_search(tmp_path):
    journal = tmp_path / "calls.jsonl"
    (tmp_path / "tube.py").write_text(
        "def tube(x):\n"
        f"    open({str(tmp_path / 'count')!r}, 'a').write('.')\n"
        "    return {'mass': x.prod(), 'sag': x[2] ** 3 / (x[0] ** 3 * x[1])}\n"
    )
    deck, counts = hopeless(analysis=f"{tmp_path / 'tube.py'}:tube"), []
    for _ in range(2):
        assert harness.load(deck, journal=journal).solve().conflict == ["sag", "mass"]
        counts.append(len((tmp_path / "count").read_text()))
    assert counts[1] - counts[0] <= 2 < counts[0]  # to load the deck, and to check the journal


def test_a_slight_slope_is_followed_to_a_feasible_design_far_away():
    def creeping(x, y):
        return {"cost": x + y**2, "use": 2 - x / 5000 + (y - 1) ** 2}

    variables = {"x": {"start": 0, "min": 0}, "y": {"start": 0}}
    deck = {"analysis": creeping, "variables": variables, "constraints": {"use": {"max": 1}}}
    result = harness.load(deck | {"minimize": "cost"}).solve()
    assert result.objective == pytest.approx(5000 + 5000 / 5001, rel=1e-5)


def test_stock_sizes_that_show_no_trend_are_all_called():
    def lock(dials):
        return {"cost": dials.sum(), "gap": 2.0 - 2 * np.array_equal(dials, [4, 0, 3])}

    dials = {"start": 1, "min": 0, "max": 4, "integer": True, "size": 3}
    deck = {"analysis": lock, "variables": {"dials": dials}, "constraints": {"gap": {"max": 1}}}
    assert harness.load(deck | {"minimize": "cost"}).solve().objective == 7
