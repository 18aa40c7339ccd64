import math

import numpy as np
import pyomo.environ as pyo
import pytest

import harness
from harness import Analysis, DeckError, Input, maths, response


def worst_condition(model):
    return max([0, *(-min(c.lslack(), c.uslack()) for c in model.conditions.values())])


def solved(model):
    pyo.SolverFactory("scip_direct").solve(model)
    return pyo.value(model.objective)


# The optima of CR-4201's decks.
@pytest.mark.parametrize(
    ("deck", "design"),
    [
        ("spur-life", {"pinion.teeth": 60, "diametral_pitch": 12, "pinion.face_width": 0.28}),
        ("bevel-1", {"pinion.teeth": 16, "diametral_pitch": 3.1729, "pinion.face_width": 3.1517}),
    ],
)
def test_values_equal_numpys_at_the_gear_optima(shipped, deck, design):
    problem = harness.load(shipped(f"cr4201/{deck}"), set=design)
    model = problem.to_pyomo()
    arrays = problem.analyze({name: np.array([value]) for name, value in design.items()})
    assert pyo.value(model.objective) == pytest.approx(arrays["life"][0], rel=1e-9)
    assert model.objective.sense == pyo.maximize
    assert {"life", "pinion.bending_stress", "flash_temperature"} <= set(model.responses)
    for name, expression in model.responses.items():
        assert pyo.value(expression) == pytest.approx(arrays[name][0], rel=1e-9, abs=1e-12), name
    # The roots and angles are only right if their equations hold.
    assert worst_condition(model) < 1e-9
    assert all(
        np.clip(v.value, v.lb, v.ub or math.inf) == v.value for v in model.auxiliary.values()
    )


def test_responses_are_in_the_decks_units(shipped):
    problem = harness.load(shipped("examples/spur-metric"))
    model, values = problem.to_pyomo(), problem.analyze()
    for name in ("center_distance", "pinion.bending_stress"):
        assert pyo.value(model.responses[name]) == pytest.approx(values[name], rel=1e-12)


def test_plain_formulas_follow_the_variables():
    model = harness.load(
        {
            "variables": {"load": {"start": 1}, "h": {"start": [1, 2], "min": -5, "max": 5}},
            "define": {"peak": "max(abs(load), min(h)) + tan(h[0])"},
            "minimize": "peak",
            "constraints": {"h": {"min": [0, 1]}, "load": {"max": "h[1]", "min": "-inf"}},
        }
    ).to_pyomo()
    model.variables.set_values({"load": -7, "h[0]": 0.5, "h[1]": 3})
    assert pyo.value(model.objective) == pytest.approx(7 + math.tan(0.5))
    assert len(model.auxiliary) == 0
    assert list(model.constraints) == [("h[0]", "min"), ("h[1]", "min"), ("load", "max")]
    assert model.constraints["h[1]", "min"].lb == 1
    assert model.variables["h[1]"].bounds == (-5, 5)


def test_scip_direct_takes_the_model_with_every_function():
    model = harness.load(
        {
            "variables": {
                "x": {"start": 0.1, "min": -0.9, "max": 0.9},
                "n": {"start": 2, "min": 1, "max": 5, "integer": True},
                "c": {"choices": [0.5, 1.25, 4]},
            },
            "minimize": "max(acos(x), 1) + atan(x) + asin(x) + abs(n - 3.3) + (c - 1)^2",
            "constraints": {"x": {"min": 0.2}},
        }
    ).to_pyomo()
    assert solved(model) == pytest.approx(math.pi / 2 + math.atan(0.2) + 0.3 + 0.0625, abs=1e-5)


class Pair(Analysis):
    small = Input(whole=True)
    large = Input(whole=True)


def test_a_linked_count_is_whole():
    deck = {
        "analysis": Pair,
        "variables": {"small": {"start": 34, "min": 31, "max": 40, "integer": True}},
        "links": {"large": "1.5 * small"},
        "minimize": "small",
    }
    assert solved(harness.load(deck).to_pyomo()) == pytest.approx(32)


class Branches(Analysis):
    x = Input()

    @response()
    def y(self):
        # None of this is defined for a negative x.
        root = maths.root(lambda t: t * t - self.x, 0, 3)
        right = maths.require(maths.sqrt(self.x), self.x - 1, "too small") + root
        return maths.where(self.x, right + maths.log(self.x) + maths.asin(self.x / 9), self.x)


@pytest.mark.parametrize("start", [-1, 2])
def test_a_branch_not_taken_restricts_nothing(start):
    variables = {"x": {"start": start, "min": -12, "max": 4}}
    problem = harness.load({"analysis": Branches, "variables": variables, "minimize": "y"})
    model = problem.to_pyomo()
    assert pyo.value(model.objective) == pytest.approx(problem.analyze()["y"])
    assert worst_condition(model) < 1e-12
    assert solved(model) == pytest.approx(-12)


def test_a_chain_of_shared_terms_does_not_double_at_each_link():
    defines = {f"a{n + 1}": f"a{n} + sin(a{n}) / 100" for n in range(60)}
    deck = {"variables": {"a0": {"start": 1}}, "define": defines, "minimize": "a60"}
    model, expected = harness.load(deck).to_pyomo(), 1.0
    for _ in range(60):
        expected += math.sin(expected) / 100
    assert pyo.value(model.objective) == pytest.approx(expected, rel=1e-12)
    assert 0 < len(model.auxiliary) < 10


def test_several_objectives_are_indexed_by_name():
    deck = {"variables": {"x": {"start": 3}}, "minimize": "x^2", "maximize": "x"}
    objectives = harness.load(deck).to_pyomo().objective
    found = {name: (pyo.value(goal), goal.sense) for name, goal in objectives.items()}
    assert found == {"x^2": (9, pyo.minimize), "x": (3, pyo.maximize)}


class WithMath(Analysis):
    x = Input()

    @response()
    def y(self):
        return math.sin(self.x)


@pytest.mark.parametrize("analysis", [lambda x: {"y": x}, WithMath])
def test_a_black_box_is_refused(analysis):
    deck = {"analysis": analysis, "variables": {"x": {"start": 1}}, "minimize": "y"}
    with pytest.raises(DeckError, match=r"black box.*harness\.maths"):
        harness.load(deck).to_pyomo()


def test_a_power_without_an_algebraic_form_is_refused():
    variables = {"n": {"min": 1, "max": 5, "integer": True}}
    with pytest.raises(DeckError, match="varying exponent"):
        harness.load({"variables": variables, "minimize": "(-2)^n"}).to_pyomo()
