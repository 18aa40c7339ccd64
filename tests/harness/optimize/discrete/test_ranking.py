import csv
import itertools

import numpy as np
import pytest
from posing import as_function, deck, solve, whole

import harness


def objectives(result):
    return [design.objective for design in result.candidates]


@pytest.mark.parametrize("black_box", [False, True])
def test_the_best_ten_of_a_grid_equal_brute_force(black_box):
    goal, limit = "(a - 3.3)^2 + sin(a * b) + b / 7", "a + 2 * b"
    problem = deck(goal, {limit: {"min": 9}}, a=whole(0, 9), b=whole(0, 9))
    pairs = [(a, b) for a in range(10) for b in range(10) if a + 2 * b >= 9]
    pairs.sort(key=lambda p: (p[0] - 3.3) ** 2 + np.sin(p[0] * p[1]) + p[1] / 7)
    result = solve(as_function(problem) if black_box else problem, best=10)
    assert [tuple(design.variables.values()) for design in result.candidates] == pairs[:10]
    assert result.candidates_complete and "best 10 is complete" in result.message


@pytest.mark.parametrize("seed", range(3))
def test_branch_and_bound_ranks_designs_whose_continuous_part_is_optimized(seed):
    p, q, r = np.random.default_rng(seed).uniform(5, 30, 3).round(2)
    goal = f"(a - {p})^2 + 0.7 * (a + b - {q})^2 + (x - {r})^2"
    free = {"start": 0, "integer": True}
    result = solve({**deck(goal, {"x - a": {"max": 0}}, a=free, b=free, x=1), "best": 8})
    expected = sorted(
        (a - p) ** 2 + 0.7 * (a + b - q) ** 2 + (min(r, a) - r) ** 2
        for a, b in itertools.product(range(-60, 60), repeat=2)
    )
    assert objectives(result) == pytest.approx(expected[:8])
    assert (result.search.method, result.candidates_complete) == ("branch and bound", True)
    for design in result.candidates:
        assert design.status == "optimal"
        assert design.active == ["x - a"] * int(design.variables["a"] < r)


def test_a_count_that_a_continuous_variable_sets_tells_designs_apart():
    problem = deck("(gear_ratio - 2.71)^2", gear_ratio=(2, 1, 4))
    problem["variables"]["pinion.teeth"] = whole(19, 20)
    problem |= {"analysis": "cylindrical", "inputs": {"module": 2, "face_width": 1}, "best": 5}
    expected = sorted((n / pinion - 2.71) ** 2 for pinion in (19, 20) for n in range(20, 77))
    assert objectives(solve(problem)) == pytest.approx(expected[:5])


def test_a_short_list_holds_every_feasible_design():
    result = solve(deck("n", {"n^2": {"max": 10}}, n=whole(1, 9)), best=10)
    assert (objectives(result), result.candidates_complete) == ([1, 2, 3], True)
    assert "no other is feasible" in result.message


def test_a_search_that_is_cut_short_says_so_of_its_list():
    sizes = dict.fromkeys("abcd", whole(12, 900, 50))
    result = solve(deck("(a*b/(c*d) - 1/6.93147)^2", **sizes), budget={"nodes": 5}, best=3)
    assert (result.status, result.candidates_complete) == ("feasible", False)
    assert "better ones may exist" in result.message


def test_a_continuous_deck_has_nothing_to_rank():
    result = solve(deck("(x - 1)^2", x=3), best=5)
    assert len(result.candidates) == 1 and "`starts`" in result.warnings[0]


def test_the_list_is_on_the_terminal_the_page_and_the_spreadsheet(copes, write_deck, tmp_path):
    path = write_deck("variables: {n: {min: 1, max: 9, integer: true}}\nmaximize: 10 * n")
    table, page = tmp_path / "best.csv", tmp_path / "run.html"
    ran = copes("run", path, "--best", 3, "--csv", table, "--report", page)
    assert ran.code == 0 and "22.2 %" in ran.out and "22.2 %" in page.read_text("utf-8")
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    assert [(row["rank"], row["n"]) for row in rows] == [
        ("1", "9"),
        ("2", "8"),
        ("3", "7"),
    ]
    assert copes("run", path, "--best", 0).err.startswith("--best: ")
    assert harness.load(path).solve().candidates_complete is None


def test_a_short_search_never_ends_worse_than_a_feasible_start():
    starts = dict(zip("abcd", (16, 19, 43, 49), strict=True))
    sizes = {name: whole(12, 900, start) for name, start in starts.items()}
    result = solve(deck("(a*b/(c*d) - 1/6.931)^2", **sizes), budget={"nodes": 1})
    assert result.objective <= result.start_objective
