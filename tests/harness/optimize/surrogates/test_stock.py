"""Whole numbers, stock sizes and words of a black box, against brute force."""

import itertools

import numpy as np
import pytest
from posing import as_function, deck, solve, whole

import harness

BORES = np.array([0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5])


def network(seed):
    """Three pipes by their rows in a price list, which fail if given a fraction."""
    generator = np.random.default_rng(seed)
    lengths, flows = generator.uniform(500, 1500, 3), generator.uniform(0.05, 0.2, 3)
    prices = 400 * BORES**2 * generator.uniform(0.9, 1.1, len(BORES))

    def pipes(row):
        losses = 1.3e-3 * lengths * flows**1.85 / BORES[row] ** 4.87
        return {"cost": lengths @ prices[row], "head": losses.sum()}

    return pipes


def counted(function, calls):
    def analysis(**inputs):
        calls.append(str(inputs))
        return function(**inputs)

    return analysis


def posed(pipes, head):
    rows = whole(0, 6, 5) | {"size": 3}
    return deck("cost", {"head": {"max": head}}, row=rows) | {"analysis": pipes}


def every(pipes):
    return [pipes(list(row)) for row in itertools.product(range(7), repeat=3)]


@pytest.mark.parametrize("seed", range(5))
def test_the_best_of_a_catalogue_is_found_in_a_fraction_of_its_calls(seed):
    pipes, calls = network(seed), []
    result = solve(posed(counted(pipes, calls), 12))
    best = min(each["cost"] for each in every(pipes) if each["head"] <= 12)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    assert len(calls) == len(set(calls)) < 7**3 / 3
    assert result.failed_evaluations == 0
    assert f"{len(calls)} of 343 combinations were tried" in result.message


def test_the_best_few_are_those_of_brute_force():
    pipes = network(7)
    found = [each.objective for each in solve(posed(pipes, 12) | {"best": 4}).candidates]
    assert found == pytest.approx(sorted(e["cost"] for e in every(pipes) if e["head"] <= 12)[:4])


def test_with_nothing_feasible_no_combination_is_called_twice_and_the_remedy_holds():
    pipes, calls = network(0), []
    result = solve(posed(counted(pipes, calls), 0.1))
    assert result.status == "infeasible"
    assert len(calls) == len(set(calls)) <= 120
    assert "ruled out only by models" in result.message
    assert result.remedies[0].needed == pytest.approx(min(each["head"] for each in every(pipes)))


def test_a_response_with_no_pattern_is_tried_in_full():
    table = np.random.default_rng(0).random((12, 12))
    problem = deck("f", i=whole(0, 11), j=whole(0, 11))
    result = solve(problem | {"analysis": lambda i, j: {"f": table[i, j]}})
    assert (result.objective, result.evaluations) == (table.min(), 144)
    assert "best of all 144" in result.message


def test_a_search_that_is_cut_short_says_what_was_not_shown():
    result = solve(posed(network(1), 12), budget={"nodes": 8})
    assert (result.status, result.search.complete) == ("feasible", False)
    assert "Others may still be better" in result.message


def test_words_and_stock_sizes_with_a_continuous_variable():
    metals = {"steel": (7.8, 600), "alloy": (2.7, 250), "brass": (8.5, 300)}
    walls = [1, 1.5, 2, 3, 4, 5, 6, 8]

    def tube(metal, wall, diameter):
        density, strength = metals[metal]
        usage = 2e6 / (wall * diameter**2 * strength)
        return {"mass": density * wall * diameter, "usage": usage, "slender": diameter / wall}

    problem = deck(
        "mass",
        {"usage": {"max": 1}, "slender": {"max": 30}},
        metal={"start": "steel", "choices": list(metals)},
        wall={"start": 5, "choices": walls},
        diameter=(60, 10, 200),
    )
    least = [(m, w, (2e6 / (w * metals[m][1])) ** 0.5) for m in metals for w in walls]
    best = min(metals[m][0] * w * d for m, w, d in least if d <= 30 * w)
    result = solve(problem | {"analysis": tube})
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-5))


def test_a_size_that_fails_with_the_others_dimensions_is_tried_with_its_own():
    def tube(bore, outside):
        if outside <= bore:
            raise ValueError("no wall")
        return {"area": outside**2 - bore**2, "modulus": outside**4 - bore**4}

    bore = {"start": 2, "choices": [2, 4, 6]}
    problem = deck("area", {"modulus": {"min": 400}}, bore=bore, outside=(5, 1, 10))
    result = solve(problem | {"analysis": tube})
    assert result.objective == pytest.approx((400 + 6**4) ** 0.5 - 6**2, rel=1e-5)


def test_a_combination_that_starts_on_a_saddle_is_not_lost():
    limit = {"(n + 1)*x + 2*n*y": {"max": 100}}
    problem = deck("3*n - x*y*n", limit, n=whole(1, 4), x=(0, 0, 50), y=(0, 0, 50))
    result = solve(as_function(problem))
    assert (result.status, result.objective) == ("optimal", pytest.approx(3 - 25**2, rel=1e-5))


def test_a_cap_on_iterations_leaves_the_conflict_explained():
    size = {"start": 2, "min": 1, "max": 4, "integer": True}
    problem = {
        "analysis": lambda m, n: {"total": m + n, "product": m * n},
        "variables": {"m": size, "n": size},
        "minimize": "total",
        "constraints": {"product": {"min": 200}},
    }
    result = harness.load(problem).solve("approximate:max_iterations=50")
    assert result.conflict == ["product"]
    assert result.remedies[0].needed == 4 * 4
