"""No run ends at a worse design than one in its journal."""

import pytest

import harness

#: The slope of (x^2 - 1)^2 + 0.3 x + 2 is zero at these roots of 4 x^3 - 4 x + 0.3.
DEEP, SHALLOW = -1.035579, 0.960150
FORMULA = "(x^2 - 1)^2 + 0.3*x + 2"


def wells(x):
    return {"y": (x * x - 1) ** 2 + 0.3 * x + 2}


@pytest.fixture
def load(tmp_path):
    def load(start, **keys):
        deck = {"analysis": wells, "minimize": "y"} | keys
        deck["variables"] = {"x": {"start": start, "min": -2, "max": 2}} | deck.get("variables", {})
        return harness.load({k: v for k, v in deck.items() if v}, journal=tmp_path / "run.db")

    return load


@pytest.mark.parametrize("strategy", ["auto", "slsqp", "cobyqa", "trust-constr", "ipopt", "mma"])
def test_every_strategy_goes_on_from_a_better_call(load, strategy):
    assert load(1.1).solve(strategy).variables["x"] == pytest.approx(SHALLOW, abs=1e-2)
    load(-1.1)
    result = load(1.1).solve(strategy)
    assert (result.status, result.variables["x"]) == ("optimal", pytest.approx(DEEP, abs=1e-2))
    assert result.start["x"] == 1.1


def test_so_does_a_deck_of_formulas(load):
    formulas = {"analysis": None, "minimize": FORMULA}
    assert load(1.1, **formulas).solve("slsqp").variables["x"] == pytest.approx(SHALLOW, abs=1e-4)
    load(-1.1, **formulas).solve("slsqp")
    assert load(1.1, **formulas).solve("slsqp").variables["x"] == pytest.approx(DEEP, abs=1e-4)


def test_a_stopped_run_ends_at_the_better_call_and_a_bare_one_names_it(load):
    load(-1)
    stopped = load(1.1).solve("slsqp", budget={"evaluations": 2})
    assert (stopped.status, stopped.objective, stopped.evaluations) == ("feasible", 1.7, 2)
    bare = load(1.1).solve("slsqp:bare=true")
    assert bare.variables["x"] == pytest.approx(SHALLOW, abs=1e-3)
    assert "holds a better design, with y = 1.7." in bare.warnings[0]


@pytest.mark.parametrize(
    "keys", [{"constraints": {"x": {"min": 0}}}, {"variables": {"x": {"min": 0, "max": 2.2}}}]
)
def test_a_call_that_this_deck_forbids_does_not_count(load, keys):
    load(-1)
    assert load(1.1, **keys).solve("slsqp").variables["x"] == pytest.approx(SHALLOW, abs=1e-3)


@pytest.mark.parametrize("strategy", ["auto", "slsqp"])
def test_a_better_row_and_whole_number(tmp_path, strategy):
    def needle(n, bore, metal):
        return {"y": (n - 5) ** 2 + bore - 2000 * ((n, bore, metal) == (41, 7, "tin"))}

    def load(n, pipe):
        variables = {"n": {"start": n, "min": 0, "max": 99, "integer": True}}
        deck = {"analysis": needle, "minimize": "y", "links": {"bore": "pipe.bore"}}
        deck["variables"] = variables | {"pipe": {"choices": "pipes", "start": pipe}}
        deck["tables"] = {"pipes": {"name": ["a", "b", "c"], "bore": [1, 7, 20]}}
        return harness.load(deck | {"inputs": {"metal": "tin"}}, journal=tmp_path / "run.db")

    load(41, "b")
    result = load(6, "a").solve(strategy, budget={"nodes": 5})
    assert result.variables == {"n": 41, "pipe": "b"}


def test_the_strategies_of_a_comparison_keep_their_own_answers(load):
    load(-1)
    compared = harness.compare([load(1.1)], ["slsqp"]).to_dict()["decks"][0]["entries"][0]
    assert compared["result"]["variables"]["x"] == pytest.approx(SHALLOW, abs=1e-3)
