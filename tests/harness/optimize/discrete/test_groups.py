"""The search by groups, against plain enumeration with the continuous variables in closed form."""

import itertools

import numpy as np
import pytest
from posing import deck, solve, whole

from harness.optimize.discrete.branch_and_bound import DiscreteSearch

SIZES = [1, 1.5, 2, 3]


@pytest.fixture(autouse=True)
def _never_enumerated(monkeypatch):
    """Decks that a test can enumerate are so small that the search would too."""
    monkeypatch.setattr(DiscreteSearch, "_is_cheap", lambda *_: False)


def drive(seed, stages=2, most=(12, 30)):
    """Belt drives in a row. Each must carry the load that the ratios before it have multiplied."""
    random = np.random.default_rng(seed)
    loads, prices = random.uniform(200, 400), random.uniform(0.5, 2, stages).round(2)
    ratio = round(random.uniform(1.8, 2.2) ** stages, 2)
    variables, limits, terms, before = {}, {}, [], f"{loads:.1f}"
    for at, price in enumerate(prices):
        m, a, b, w = (f"{name}{at}" for name in "mabw")
        variables |= {m: {"choices": SIZES}, a: whole(7, most[0]), b: whole(14, most[1])}
        variables[w] = {"min": 1, "max": 30}
        terms.append(f"{price} * {m}^2 * ({a}^2 + {b}^2) * ({w} + 2)")
        limits[f"{w} * {m}^2 * {a} / ({before})"] = {"min": 1}
        limits[f"{w} / ({m} * {a})"] = {"max": 1.2}
        before += f" * ({b} / {a})"
    limits[" * ".join(f"({'b'}{at} / a{at})" for at in range(stages))] = {
        "min": ratio,
        "max": ratio * 1.02,
    }

    def enumerated():
        """Of each feasible combination: the cost, each stage's least width, and its greatest."""
        one = np.array([*itertools.product(SIZES, range(7, most[0] + 1), range(14, most[1] + 1))])
        load, cost, fits, least, widest = round(loads, 1), 0, True, [], []
        for at, price in enumerate(prices):
            m, a, b = one.T.reshape(3, -1, *[1] * (stages - 1 - at))
            least.append(np.maximum(1, load / (m**2 * a)))
            widest.append(np.minimum(30, 1.2 * m * a) / (load / (m**2 * a)))
            fits = fits & (least[-1] <= np.minimum(30, 1.2 * m * a))
            cost, load = cost + price * m**2 * (a**2 + b**2) * (least[-1] + 2), load * b / a
        reached = load / round(loads, 1) / ratio
        fits = fits & (reached >= 1 - 1e-12) & (reached <= 1.02 + 1e-12)
        pick = lambda values: np.broadcast_to(values, fits.shape)[fits]  # noqa: E731
        return pick(cost), list(map(pick, least)), list(map(pick, widest))

    return deck(" + ".join(terms), limits, **variables), enumerated()


def assert_ranked(result, expected):
    assert (result.status, result.search.method) == ("optimal", "decomposition")
    assert (result.search.complete, result.candidates_complete) == (True, True)
    assert [each.objective for each in result.candidates] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_the_best_five_of_two_stages_are_those_of_enumeration(seed):
    problem, (costs, _, _) = drive(seed)
    assert_ranked(solve(problem, best=5), np.sort(costs)[:5])


@pytest.mark.parametrize("seed", range(8))
def test_the_best_five_of_three_stages_are_those_of_enumeration(seed):
    problem, (costs, _, _) = drive(seed, 3, (10, 22))
    assert_ranked(solve(problem, best=5), np.sort(costs)[:5])


def test_a_limit_on_continuous_variables_of_both_groups_is_met():
    problem, (costs, widths, _) = drive(3)
    total = sum(widths)
    room = float(total[costs.argmin()] * 0.8)
    problem["constraints"]["w0 + w1"] = {"max": room}
    assert_ranked(solve(problem, best=3), np.sort(costs[total <= room])[:3])


def test_an_equality_between_groups_holds_although_its_terms_are_rounded():
    limits = {"w0 * a0": {"min": 3}, "w1 * a1": {"min": 5}, "0.1 * a0 - 0.3 * a1": {"equals": 0}}
    variables = {"a0": whole(1, 9), "a1": whole(1, 9), "w0": (1, 0, 9), "w1": (1, 0, 9)}
    result = solve(deck("w0 + w1", limits, **variables), best=3)
    assert_ranked(result, [6 / 3, 6 / 2, 6 / 1])


def test_steps_on_whole_arrays_have_no_ranges_and_lose_no_design():
    problem, (costs, _, _) = drive(1, most=(10, 22))
    own = next(name for name in problem["constraints"] if name.startswith("w1 * m1^2"))
    problem["inputs"] = {"shares": np.linspace(0.1, 1, 400).tolist()}
    problem["constraints"][f"min({own} / shares)"] = problem["constraints"].pop(own)
    problem["minimize"] += " + sum(shares * w0) - 220 * w0"
    assert_ranked(solve(problem, best=2), np.sort(costs)[:2])


def test_the_least_of_the_groups_margins_is_made_the_most():
    problem, (_, _, margins) = drive(4)
    own = [name for name in problem["constraints"] if name.startswith("w") and "^2" in name]
    problem["maximize"] = f"min({', '.join(own)})"
    del problem["minimize"]
    assert_ranked(solve(problem, best=2), -np.sort(-np.minimum(*margins))[:2])


def test_a_budget_too_small_for_the_groups_claims_nothing():
    result = solve(drive(0)[0], budget={"nodes": 5})
    assert (result.status, result.search.complete) == ("feasible", False)


def test_groups_that_no_ratio_joins_are_infeasible():
    limits = {"w0 * a0": {"min": 3}, "w1 * a1": {"min": 3}, "a0 - 2 * a1": {"min": 0.2, "max": 0.4}}
    variables = {"a0": whole(1, 5), "a1": whole(1, 3), "w0": (1, 0, 5), "w1": (1, 0, 5)}
    result = solve(deck("w0 + w1", limits, **variables))
    assert (result.status, result.search.complete) == ("infeasible", True)
    assert (result.search.method, result.conflict) == ("decomposition", ["a0 - 2 * a1"])


def test_groups_with_nothing_continuous_are_joined():
    # Far more combinations than can be enumerated, but the best of each product is a table.
    variables = {f"{name}{at}": whole(1, 40) for at in range(3) for name in "ab"}
    goal = " + ".join(f"{at + 2} * a{at} + b{at} + 4 * sin(a{at} * b{at})" for at in range(3))
    limits = {"a0 * b0 + a1 * b1 + a2 * b2": {"equals": 997}}
    a, b = np.mgrid[1:41, 1:41].reshape(2, -1)
    least = np.r_[0.0, np.full(997, np.inf)]
    for at in range(3):
        after = np.full(998, np.inf)
        for size, cost in zip(a * b, (at + 2) * a + b + 4 * np.sin(a * b), strict=True):
            if size <= 997:
                after[size:] = np.minimum(after[size:], least[: 998 - size] + cost)
        least = after
    result = solve(deck(goal, limits, **variables))
    assert (result.status, result.objective) == ("optimal", pytest.approx(least[997]))


def test_starts_that_fail_do_not_spend_the_budget():
    # Each stage can be evaluated only in a narrow band, far from the middle of the ranges.
    problem, (costs, _, _) = drive(5)
    for at in range(2):
        del problem["variables"][f"a{at}"]["start"], problem["variables"][f"b{at}"]["start"]
        problem["variables"][f"t{at}"] = {"min": 0, "max": 100}
        problem["constraints"][f"sqrt(1 - (t{at} - a{at} - b{at})^2) * w{at}"] = {"min": 0.5}
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(costs.min()))
