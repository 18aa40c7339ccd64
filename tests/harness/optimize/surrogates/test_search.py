"""The search on surrogates, on problems whose optima are known by hand."""

import math

import numpy as np
import pytest
from posing import as_function, deck, solve

import harness
from benchmarks.slow import counting
from benchmarks.slow.problems import PROBLEMS
from harness.models.blackbox import Spread

#: A can of one litre has the least area at a height of twice its radius.
CAN = deck("2*r*(r + h)", {"r^2 * h": {"min": 1000 / math.pi}}, r=(8, 1, 20), h=(20, 1, 40))
LEAST_AREA = 6 * (500 / math.pi) ** (2 / 3)
BY_NAME = {problem.name: problem for problem in PROBLEMS}
LOADS = np.arange(1.0, 5.0)


def test_auto_takes_it_first_and_says_how_sure_it_is():
    result = solve(as_function(CAN))
    assert (result.status, result.strategy) == ("optimal", "approximate")
    assert result.objective == pytest.approx(LEAST_AREA, rel=result.accuracy)
    assert (result.accuracy, result.derivatives) == (pytest.approx(1e-5, rel=0.1), "differences")
    assert "better by more than 0.001 %" in result.message
    assert result.evaluations < solve(as_function(CAN), "slsqp").evaluations


@pytest.mark.parametrize("name", ["spring", "wing", "column", "reactors", "throw"])
def test_it_needs_fewer_calls_than_cobyqa_scaled_by_hand(name):
    problem = BY_NAME[name]
    optimum = counting.optimum_of(problem)
    ours, peer = (counting.record(solver, problem, optimum) for solver in ("pycopes", "COBYQA"))
    assert ours.status == "optimal"
    assert ours.gaps[-1] < 2e-5
    assert ours.calls_to_near <= peer.calls_to_near


@pytest.mark.parametrize("strategy", ["auto", "approximate", "slsqp"])
def test_a_looser_tolerance_saves_calls_and_holds(strategy):
    problem, calls = BY_NAME["wing"], []
    optimum = solve(problem.deck(problem.function), {"name": "slsqp", "tolerance": 1e-9}).objective
    for tolerance in (1e-2, 1e-7):
        result = solve(problem.deck(problem.function), {"name": strategy, "tolerance": tolerance})
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum, rel=tolerance)
        calls.append(result.evaluations)
    assert calls[0] < calls[1]


def test_the_decks_algebra_stays_exact_and_its_own_variables_cost_no_calls():
    calls = []

    def bars(area):
        calls.append(tuple(area))
        return {"stress": LOADS / area, "total": area.sum()}

    area = {"start": 3, "min": 0.1, "max": 20, "size": 4}
    extra = {"start": 0, "size": 20}
    problem = deck("max(stress) + sum((z - 1)^2)", {"total": {"max": 10}}, area=area, z=extra)
    result = solve(problem | {"analysis": bars})
    assert (result.status, result.objective) == ("optimal", pytest.approx(1, rel=1e-5))
    assert len(calls) == len(set(calls)) < 60


@pytest.mark.slow
def test_a_maximum_inside_the_code_is_solved_and_named():
    def bars(area):
        return {"peak": (LOADS / area).max(), "total": area.sum()}

    problem = deck("total", {"peak": {"max": 1}}, area={"start": 6, "min": 0.1, "size": 4})
    result = solve(problem | {"analysis": bars}, budget={"evaluations": 300})
    assert result.objective == pytest.approx(10, rel=1e-3)
    assert any("peak has kinks" in warning for warning in result.warnings)


def test_a_sawtooth_ends_soon_and_claims_nothing_false():
    teeth = deck("(x - 3)^2 + 5 + 0.01 * (x * 200 % 1)", x=(1, 0.5, 9))
    result = solve(as_function(teeth))
    assert result.objective < 5.011
    assert result.evaluations < 1000


def test_a_staircase_is_descended_without_derivatives():
    stairs = deck("1000 * (x // 0.1 + 1)", {"0.27 / x": {"max": 1}}, x=(0.85, 0.1, 1))
    result = solve(as_function(stairs))
    assert (result.status, result.objective) == ("feasible", 3000)


def test_failed_calls_are_stepped_around():
    def can(r, h):
        if r > 8.1 or h > 4 * r:
            raise ValueError("no mesh")
        return {"r0": 2 * r * (r + h), "r1": r**2 * h}

    result = solve(as_function(CAN) | {"analysis": can})
    assert (result.status, result.objective) == ("optimal", pytest.approx(LEAST_AREA, rel=1e-5))
    assert result.failed_evaluations > 0


@pytest.mark.slow
def test_workers_get_batches_of_calls():
    sizes = []

    def results(function, items):
        sizes.append(len(items := list(items)))
        return enumerate(map(function, items))

    problem = BY_NAME["exchanger"]
    alone = solve(problem.deck(problem.function))
    loaded = harness.load(problem.deck(problem.function))
    with loaded._formulation.calling(spread=Spread(results, lambda: 4)):
        shared = loaded.solve()
    assert shared.objective == pytest.approx(alone.objective, rel=1e-5)
    rounds = sum(math.ceil(size / 4) for size in sizes) + shared.evaluations - sum(sizes)
    assert rounds < 0.6 * alone.evaluations


def test_a_journal_of_another_deck_saves_calls_and_a_rerun_makes_none(write_deck, tmp_path):
    write_deck(
        """
        def can(r, h):
            with open(__file__ + ".calls", "a") as log:
                log.write(".")
            return {"area": 2 * r * (r + h) + (h - r)**2, "volume": r**2 * h + h}
        """,
        "can.py",
    )

    def new_calls(volume, journal):
        text = f"""
            analysis: can.py:can
            variables: {{r: {{start: 18, min: 1, max: 20}}, h: {{start: 35, min: 1, max: 40}}}}
            minimize: area
            constraints: {{volume: {{min: {volume}}}}}
            """
        (log := tmp_path / "can.py.calls").write_text("")
        result = harness.load(write_deck(text), journal=tmp_path / journal, recheck=False).solve()
        assert result.status == "optimal"
        return len(log.read_text()), result.objective

    new_calls(300, "shared.db")
    fresh, helped = new_calls(310, "own.db"), new_calls(310, "shared.db")
    assert helped[1] == pytest.approx(fresh[1], rel=1e-5)
    assert helped[0] <= fresh[0] - 5
    assert new_calls(310, "own.db") == (0, fresh[1])


def test_on_formulas_it_says_that_there_is_nothing_to_model():
    result = solve(CAN, "approximate")
    assert (result.objective, result.derivatives) == (pytest.approx(LEAST_AREA), "exact")
    assert "no function or program" in result.warnings[0]
