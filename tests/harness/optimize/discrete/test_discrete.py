import itertools
import math
import tracemalloc

import numpy as np
import pytest
from posing import STRATEGIES, as_function, deck, solve, whole

import harness

PITCHES = [4, 5, 6, 8, 10, 12, 16]


def test_sandgrens_train(shipped):
    result = solve(shipped("classic/gear-train"))
    teeth = list(result.variables.values())
    assert (sorted(teeth[:2]), sorted(teeth[2:])) == ([16, 19], [43, 49])
    assert result.objective == pytest.approx(2.7009e-12, rel=1e-4, abs=0)
    assert (result.status, result.search.complete) == ("optimal", True)
    assert result.search.combinations == 49**4


def test_twenty_million_combinations_take_little_memory():
    sizes = dict.fromkeys("abcd", whole(1, 67))
    problem = harness.load(deck("(a - 9.2)^2 + (b - c/2)^2 + (c - 41.9)^2 + sin(d)", **sizes))
    tracemalloc.start()
    result = problem.solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.variables == {"a": 9, "b": 21, "c": 42, "d": min(range(1, 68), key=math.sin)}
    assert (result.search.method, result.search.combinations) == ("enumeration", 67**4)
    assert peak < 100e6


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_where_rounding_is_infeasible_both_solutions_and_the_cost_are_given(strategy):
    limits = {"y - x": {"max": 0.5}, "x + y": {"max": 3.5}}
    result = solve(deck("-y", limits, x=whole(0, 9), y=whole(0, 9)), strategy)
    assert result.relaxed.variables == pytest.approx({"x": 1.5, "y": 2})
    assert (result.objective, result.search.cost) == pytest.approx((-1, 1))
    assert all(type(value) is int for value in result.variables.values())


def gears(generator, face):
    ratio = float(generator.choice([1, 1.5, 2.5, 3, 3.2]))
    goal = generator.choice(["weight", "1/life", "center_distance", "dynamic_load"])
    ranges = {
        "pinion.bending_stress": (5e4, 1e5),
        "contact_stress": (1.6e5, 2.4e5),
        "center_distance": (6, 10),
        "pinion.width_ratio": (0.15, 0.6),
        "weight": (15, 40),
    }
    limits = {name: {"max": generator.uniform(*ends)} for name, ends in ranges.items()}
    variables = {"pinion.teeth": whole(18, 60, 30), "diametral_pitch": {"choices": PITCHES}}
    return ratio, {
        **deck(str(goal), limits, **variables, **{"pinion.face_width": face}),
        "analysis": "spur",
        "inputs": {
            "torque": generator.uniform(300, 900),
            "pinion.speed": generator.uniform(5e2, 3e3),
        },
        "links": {"gear.teeth": f"{ratio} * pinion.teeth", "gear.face_width": "pinion.face_width"},
    }


@pytest.mark.parametrize("stock_faces", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_gear_optima_equal_brute_force(seed, stock_faces):
    faces = np.linspace(0.25, 2, 8 if stock_faces else 701)
    face = {"choices": faces.tolist()} if stock_faces else (0.8, 0.25, 2)
    ratio, problem = gears(np.random.default_rng(seed), face)
    teeth = [count for count in range(18, 61) if round(count * ratio, 9) % 1 == 0]
    grid = np.meshgrid(teeth, PITCHES, faces, sparse=True)
    values = harness.load(problem).analyze(dict(zip(problem["variables"], grid, strict=True)))
    met = np.all([values[n] <= limit["max"] for n, limit in problem["constraints"].items()], axis=0)
    best = values[problem["minimize"]][met].min(initial=math.inf)
    result = solve(problem)
    if not met.any():
        assert result.status == "infeasible"
        return
    assert (result.status, result.search.complete) == ("optimal", True)
    assert result.responses["gear.teeth"] % 1 == 0
    # A grid of faces comes within a step of the best one.
    assert best * (1 - (0 if stock_faces else 0.01)) <= result.objective * (1 + 1e-12)
    assert result.objective <= best * (1 + 1e-12)


def test_a_count_that_a_continuous_variable_sets_comes_out_whole():
    problem = {
        **deck("(gear_ratio - 2.71)^2 + (pinion.teeth - 20.4)^2 / 1e6", gear_ratio=(2, 1, 4)),
        "analysis": "cylindrical",
        "inputs": {"module": 2, "face_width": 1},
    }
    problem["variables"]["pinion.teeth"] = whole(19, 25)
    pairs = itertools.product(range(19, 26), range(19, 100))
    best = min(
        pairs, key=lambda pair: (pair[1] / pair[0] - 2.71) ** 2 + (pair[0] - 20.4) ** 2 / 1e6
    )
    result = solve(problem)
    assert (result.responses["pinion.teeth"], result.responses["gear.teeth"]) == best
    assert result.status == "optimal"


def test_a_link_that_is_never_whole_is_named():
    problem = gears(np.random.default_rng(0), (0.8, 0.25, 2))[1]
    problem["links"]["gear.teeth"] = "pi * pinion.teeth"
    result = solve(problem)
    assert result.status == "infeasible"
    assert "whole" in result.message


@pytest.mark.parametrize("seed", range(4))
def test_a_space_too_large_to_list_is_searched_by_branch_and_bound(seed):
    generator = np.random.default_rng(seed)
    root, center = generator.normal(size=(5, 5)) + 3 * np.eye(5), generator.uniform(-50, 50, 5)
    rows = (" + ".join(f"{f}*(n{j} - {center[j]})" for j, f in enumerate(row)) for row in root)
    free = {f"n{j}": {"start": 0, "integer": True} for j in range(5)}
    result = solve(deck(" + ".join(f"({row})^2" for row in rows), **free))
    near = np.rint(center) + list(itertools.product(range(-4, 5), repeat=5))
    assert result.objective == pytest.approx((((near - center) @ root.T) ** 2).sum(axis=1).min())
    assert (result.status, result.search.method) == ("optimal", "branch and bound")


def test_a_search_that_runs_out_of_nodes_is_only_feasible():
    sizes = dict.fromkeys("abcd", whole(12, 900, 50))
    result = solve(deck("(a*b/(c*d) - 1/6.93147)^2", **sizes), budget={"nodes": 5})
    assert (result.status, result.search.complete, result.search.nodes) == ("feasible", False, 5)
    assert "not complete" in result.message


def test_a_relaxation_that_ends_in_the_wrong_valley_is_not_trusted():
    result = solve(deck("sin(n) + n/400 + (x - n/100)^2", n=whole(0, 80, 60), x=(0, 0, 1)))
    assert result.variables["n"] == min(range(81), key=lambda n: math.sin(n) + n / 400)
    assert result.relaxed.objective <= result.objective


@pytest.mark.parametrize("formula", ["sum(range(n))", "sum(range(int(n)))"])
@pytest.mark.parametrize("more", [{}, pytest.param({"x": (0, -5, 5)}, marks=pytest.mark.slow)])
def test_code_that_makes_no_sense_between_whole_numbers(formula, more):
    objective = f"({formula} - 300)^2" + (" + (x - n/10)^2" if more else "")
    result = solve(as_function(deck(objective, n=whole(1, 40, 5), **more)))
    assert (result.status, result.variables["n"]) == ("optimal", 25)


@pytest.mark.parametrize("seed", range(5))
def test_small_nonconvex_decks_with_an_equality_equal_brute_force(seed):
    generator = np.random.default_rng(seed)

    def quadratic():
        terms = zip(generator.uniform(-1, 1, 5), ["3*a", "3*b", "a*a", "a*b", "b*b"], strict=True)
        return " + ".join(f"{factor:.2f}*{term}" for factor, term in terms)

    goal, x = f"x*x/9 + {quadratic()}", quadratic()
    limit = {f"x - ({x})": {"equals": 0}}
    result = solve(deck(goal, limit, a=whole(-4, 2), b=whole(-3, 3), x=(0, -5, 5)))
    designs = [{"a": a, "b": b} for a in range(-4, 3) for b in range(-3, 4)]
    designs = [design | {"x": eval(x, design.copy())} for design in designs]
    best = min(eval(goal, design) for design in designs if abs(design["x"]) <= 5)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.slow
def test_a_table_has_no_slope_to_follow():
    table = [9, 8, 7, 6, 7, 8, *[9] * 30, 1, 9, 9, 9]
    problem = deck(f"{table}[int(n)] + (y - 1)^2", n=whole(0, 39, 3), y=(2, 0, 10))
    assert solve(as_function(problem)).variables["n"] == table.index(1)


def test_a_relaxation_with_an_optimum_in_every_corner_is_not_called_complete_at_a_poor_one():
    result = solve(deck("-sum((n - 4)^2)", n=whole(0, 9, 2) | {"size": 30}))
    assert result.objective == -30 * 25
