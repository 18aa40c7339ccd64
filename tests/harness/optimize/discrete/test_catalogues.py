"""Decks that pick rows and words, against brute force."""

import itertools
import math

import numpy as np
import pytest
from posing import solve, whole

import harness
from harness import Analysis, Input, Option, response


def sections(seed, count):
    """Loosely related columns, as a real catalogue's are."""
    generator = np.random.default_rng(seed)
    depth = generator.uniform(1, 10, count)
    return {
        "name": [f"S{number}" for number in range(count)],
        "mass": (depth * generator.uniform(0.6, 1.6, count)).round(5).tolist(),
        "modulus": (depth**2 * generator.uniform(0.6, 1.6, count)).round(5).tolist(),
        "fee": generator.uniform(0, 2, count).round(5).tolist(),
    }


def joists(table):
    """The best spacing is as wide as the section can carry, up to 4."""
    return {
        "tables": {"stock": table},
        "variables": {"joist": {"choices": "stock"}, "spacing": {"min": 0.5, "max": 4}},
        "minimize": "joist.mass / spacing + joist.fee",
        "constraints": {"20 * spacing / joist.modulus": {"max": 1}},
    }


def ranked_joists(table):
    rows = zip(*table.values(), strict=True)
    return sorted((m / min(z / 20, 4) + fee, name) for name, m, z, fee in rows if z >= 10)


def ranking(result, name):
    return [(pytest.approx(each.objective), each.variables[name]) for each in result.candidates]


@pytest.mark.parametrize(
    ("seed", "count"),
    [(0, 12), (1, 400), (2, 1500), pytest.param(3, 10_000, marks=pytest.mark.slow)],
)
def test_the_best_few_rows_with_a_continuous_variable_equal_brute_force(seed, count):
    table = sections(seed, count)
    result = solve(joists(table), best=5)
    assert ranking(result, "joist") == ranked_joists(table)[:5]
    assert (result.status, result.candidates_complete) == ("optimal", True)
    assert result.search.nodes < 400


@pytest.mark.parametrize("seed", range(4))
def test_the_best_few_pairs_of_rows_equal_brute_force(seed):
    table, need = sections(seed, 60), 40 + 15 * seed
    problem = {
        "tables": {"stock": table},
        "variables": {"top": {"choices": "stock"}, "foot": {"choices": "stock"}, "n": whole(1, 3)},
        "minimize": "n * top.mass + 1.3 * foot.mass + top.fee * foot.fee",
        "constraints": {"n * top.modulus + foot.modulus": {"min": need}},
    }
    rows = list(zip(*table.values(), strict=True))
    expected = sorted(
        (n * top[1] + 1.3 * foot[1] + top[3] * foot[3], top[0])
        for top, foot, n in itertools.product(rows, rows, (1, 2, 3))
        if n * top[2] + foot[2] >= need
    )
    assert ranking(solve(problem, best=10), "top") == expected[:10]


def test_the_order_of_the_rows_changes_nothing_even_where_designs_tie():
    table = sections(5, 300)
    table["mass"], table["fee"] = np.ceil(table["mass"]).tolist(), [1] * 300
    order = np.random.default_rng(0).permutation(300)
    shuffled = {name: [column[at] for at in order] for name, column in table.items()}
    first, second = (solve(joists(each), best=4) for each in (table, shuffled))
    assert (first.candidates, first.evaluations) == (second.candidates, second.evaluations)


def test_an_infeasible_catalogue_says_how_far_the_limit_must_move():
    problem = joists(table := sections(6, 500))
    problem["constraints"] = {"spacing / joist.modulus": {"max": 1e-4}}
    [remedy] = (result := solve(problem)).remedies
    assert result.status == "infeasible"
    assert remedy.needed == pytest.approx(0.5 / max(table["modulus"]))


def test_an_index_that_is_a_variable_is_searched_as_a_row_is():
    table = sections(7, 600)
    problem = {
        "inputs": {name: table[name] for name in ("mass", "modulus", "fee")},
        "variables": {"n": whole(1, 600), "spacing": {"min": 0.5, "max": 4}},
        "minimize": "mass[n - 1] / spacing + fee[n - 1]",
        "constraints": {"20 * spacing / modulus[n - 1]": {"max": 1}},
    }
    result, (goal, name) = solve(problem), ranked_joists(table)[0]
    assert (result.status, result.objective) == ("optimal", pytest.approx(goal))
    assert f"S{result.variables['n'] - 1}" == name


METALS = {"aluminium": (2810, 430e6), "steel": (8000, 240e6), "6061-T6": (2700, 276e6)}


def test_a_function_is_given_words_and_nothing_between_them():
    calls = []

    def bar(side, metal):
        calls.append((side, metal))
        density, strength = METALS[metal]
        return {"mass": density * side**2, "usage": 6e3 / side**3 / strength}

    variables = {"side": {"min": 0.01, "max": 0.2}, "metal": {"choices": list(METALS)}}
    problem = {"analysis": bar, "variables": variables, "minimize": "mass"}
    result = solve(problem | {"constraints": {"usage": {"max": 1}}}, best=5)
    masses = [(rho * (6e3 / limit) ** (2 / 3), name) for name, (rho, limit) in METALS.items()]
    assert ranking(result, "metal") == sorted(masses)
    assert len(set(calls)) == len(calls) == result.evaluations and not result.failed_evaluations


def test_further_starts_keep_to_the_words():
    variables = {"x": {"start": 0, "min": 0, "max": 9}, "wood": {"choices": ["larch", "oak"]}}
    problem = {"analysis": lambda x, wood: {"y": (x - 2) ** 2 + len(wood)}, "minimize": "y"}
    result = solve(problem | {"variables": variables, "starts": 3})
    assert (result.status, result.variables["wood"], result.warnings) == ("optimal", "oak", [])


def test_where_the_price_needs_no_call_only_the_cheapest_rows_are_called():
    table, calls = sections(8, 5000), []

    def check(joist):
        calls.append(joist)
        return {"strength": table["modulus"][int(joist[1:])]}

    problem = {
        "analysis": check,
        "tables": {"stock": table},
        "variables": {"joist": {"choices": "stock"}},
        "minimize": "joist.mass",
        "constraints": {"strength": {"min": 3}},
    }
    result = solve(problem, best=3)
    rows = zip(*table.values(), strict=True)
    expected = sorted((mass, name) for name, mass, modulus, _ in rows if modulus >= 3)[:3]
    assert (ranking(result, "joist"), result.candidates_complete) == (expected, True)
    assert len(calls) <= 1 + sum(mass <= expected[-1][0] for mass in table["mass"])


def test_a_vector_of_whole_numbers_arrives_as_ints_and_fractions_are_given_up():
    prices, sizes = [3, 5, 8, 13, 20], [1, 1.5, 2, 3, 4]

    def pipes(row):
        return {"cost": sum(prices[at] for at in row), "loss": sum(sizes[at] ** -2 for at in row)}

    variables = {"row": {**whole(0, 4, 4), "size": 3}}
    problem = {"analysis": pipes, "variables": variables, "minimize": "cost"}
    result = solve(problem | {"constraints": {"loss": {"max": 0.7}}})
    every = map(pipes, itertools.product(range(5), repeat=3))
    assert result.objective == min(each["cost"] for each in every if each["loss"] <= 0.7)
    assert result.status == "optimal" and result.evaluations < 125 + 40 and not result.warnings


@pytest.mark.slow
def test_too_many_words_to_try_end_feasible_and_say_so():
    def layup(ply):
        return {"cost": sum("abc".index(word) * (n % 3 - 1) for n, word in enumerate(ply))}

    variables = {"ply": {"choices": ["a", "b", "c"], "size": 12}}
    result = solve({"analysis": layup, "variables": variables, "minimize": "cost"})
    assert (result.status, result.objective, result.search.complete) == ("feasible", -8, False)
    assert result.evaluations < 200


class Strut(Analysis):
    metal = Option("What it is made of", default="steel", choices=list(METALS))
    hollow = Option("Whether it is a tube", default=False)
    side = Input("m", above=0)

    @response("kg/m")
    def mass(self):
        return METALS[self.metal][0] * self.side**2 * (0.5 if self.hollow else 1)

    @response()
    def usage(self):
        try:
            return 6e3 / self.side**3 / METALS[self.metal][1] / (0.75 if self.hollow else 1)
        except Exception:
            return 0.0


def test_the_options_of_a_class_vary_and_it_stays_a_formula():
    variables = {
        "side": {"min": 0.01, "max": 0.2},
        "metal": {},
        "hollow": {"choices": ["no", "yes"]},
    }
    constraints = {"usage": {"max": 1}}
    problem = harness.load(
        {"analysis": Strut, "variables": variables, "minimize": "mass", "constraints": constraints}
    )
    masses = sorted(
        (rho * share * (6e3 / limit / modulus) ** (2 / 3), name)
        for name, (rho, limit) in METALS.items()
        for share, modulus in [(1, 1), (0.5, 0.75)]
    )
    result = problem.solve(best=6)
    assert ranking(result, "metal") == masses and result.variables["hollow"] is True
    assert problem.to_pyomo().objective() == pytest.approx(result.start_objective)
    values = problem.analyze({"metal": list(METALS), "side": 1})
    assert values["mass"].tolist() == [2810, 8000, 2700] and list(values["metal"]) == list(METALS)


def test_the_shipped_truss_agrees_with_the_stiffness_method(shipped):
    joints = np.array([[720, 360], [720, 0], [360, 360], [360, 0], [0, 360], [0, 0]], dtype=float)
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    diameters = [3, 1, 3.5, 2.25, 1.75, 1.75, 3.25, 2.25, 2.75, 1.25]
    area = np.round(math.pi / 4 * np.square(diameters), 3)
    spans = np.array([joints[end] - joints[start] for start, end in bars])
    length, strain, force = np.hypot(*spans.T), np.zeros((10, 6, 2)), np.zeros((8, 2))
    for bar, (start, end) in enumerate(bars):
        strain[bar, end], strain[bar, start] = np.outer([1, -1], spans[bar] / length[bar] ** 2)
    strain, force[1::2] = strain[:, :4].reshape(10, 8), [[0, 5e4], [-1e5, -1.5e5]] * 2
    stress = strain @ np.linalg.solve(strain.T @ (strain * (area * length)[:, None]), force)
    problem = harness.load(shipped("examples/ten-bar-truss"))
    values = problem.analyze({"bar": [f"round {diameter}" for diameter in diameters]})
    assert values["stress"] == pytest.approx(stress.T, abs=0.1) and abs(stress).max() < 25e3
    assert values["weight"] == pytest.approx(0.1 * length @ area, rel=1e-6)
