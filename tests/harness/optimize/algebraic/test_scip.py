import itertools
import math
import sys
import tomllib

import numpy as np
import pytest

import harness
from harness import Analysis, DeckError, Input, maths, response
from harness.optimize.algebraic import scip_process
from harness.optimize.algebraic.scaling import scale
from harness.optimize.algebraic.scip import GlobalAnswer, solve_globally
from harness.optimize.algebraic.scrutiny import loses_a_term
from harness.optimize.algebraic.statement import statement_of


def solve(deck, start=None, time_limit=60, **options):
    formulation = harness.load(deck)._formulation
    return solve_globally(formulation, time_limit=time_limit, start=start, options=options)


def on_interval(objective, low, high, start, **more):
    variables = {"x": {"start": start, "min": low, "max": high}}
    return {"variables": variables, "minimize": objective, **more}


def test_proves_the_speed_reducer_in_silence(shipped, capfd):
    deck = shipped("classic/speed-reducer")
    known = tomllib.loads(deck.with_name("optima.toml").read_text())["speed-reducer"]
    answer = solve(deck)
    assert answer.proven
    assert answer.bound == pytest.approx(known["objective"], rel=1e-5, abs=0)
    assert list(answer.point) == pytest.approx(list(known["point"].values()), rel=1e-4)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("factor", "length"), [(1e-9, 1e6), (-1e9, 1e-6)])
def test_a_proof_means_the_same_in_any_units(factor, length):
    # Two wells. The deeper one is far from the start, and the limit cuts it at t = -0.9.
    deck = {
        "variables": {"x": {"start": length, "min": -2 * length, "max": 2 * length}},
        "define": {"t": f"x / {length}"},
        "minimize" if factor > 0 else "maximize": f"{factor} * ((t^2 - 1)^2 + 0.3 * t)",
        "constraints": {f"{abs(factor)} * t^3": {"min": abs(factor) * -(0.9**3)}},
    }
    answer = solve(deck)
    assert answer.proven
    assert answer.point[0] / length == pytest.approx(-0.9, abs=1e-5)
    assert answer.bound / factor == pytest.approx(0.19**2 - 0.27, abs=1e-5)


def test_finds_a_narrow_well_that_is_invisible_from_the_start():
    answer = solve(on_interval("x^2 / 100 - 5 * exp(-400 * (x - 7)^2)", -10, 10, 0))
    assert answer.proven
    assert answer.point[0] == pytest.approx(7, abs=1e-3)


def test_tells_tiny_objectives_apart():
    span = {"min": 12, "max": 60, "integer": True}
    answer = solve({"variables": {"a": span, "b": span}, "minimize": "(a / b - 0.70732)^2"})
    best = min(itertools.product(range(12, 61), repeat=2), key=lambda n: abs(n[0] / n[1] - 0.70732))
    assert (answer.proven, tuple(answer.point)) == (True, best)


def test_a_term_that_is_tiny_at_the_start_is_not_lost():
    answer = solve(on_interval("x^2 / 100 - 5 * (x / 10)^20", -9, 10, 0.5))
    assert (answer.proven, answer.point[0]) == (True, pytest.approx(10))


def test_a_count_to_a_high_power_leaves_no_tiny_coefficient():
    variables = {"n": {"min": 30, "max": 90, "integer": True}}
    formulation = harness.load({"variables": variables, "maximize": "n^7.5"})._formulation
    assert not loses_a_term(scale(statement_of(formulation), np.array([40.0])))


def test_a_claim_that_a_sampled_design_refutes_is_dropped(monkeypatch):
    outcome = scip_process.Outcome("infeasible")
    monkeypatch.setattr("harness.optimize.algebraic.scip.run_scip", lambda *_: outcome)
    answer = solve(on_interval("x", 0, 9, 1, constraints={"x": {"min": 5}}))
    assert not answer.infeasible
    assert answer.point[0] >= 5


def test_the_start_is_not_called_optimal_when_a_bound_is_outside_the_domain():
    answer = solve(on_interval("x^1.5 + x", -1, 3, 2))
    assert answer.proven
    assert answer.point[0] == pytest.approx(0, abs=1e-5)


def test_a_pole_is_not_an_optimum():
    answer = solve(on_interval("log(x)", 0, 1, 0.5))
    assert (answer.proven, answer.bound) == (False, None)


class Steps(Analysis):
    a = Input()
    b = Input()

    @response()
    def cost(self):
        rebate = maths.where(self.a - 14, 0, 1) + maths.floor(self.b / 2)
        return abs(self.a - 14) + 0.6 * self.b - rebate + 0.01 * self.a

    @response()
    def factor(self):
        return maths.gcd(self.a, self.b)

    @response()
    def stair(self):
        return self.a - 2 * maths.floor(self.a)


def test_steps_and_common_factors_match_enumeration():
    span = {"min": 9, "max": 18, "integer": True}
    deck = {"analysis": Steps, "variables": {"a": span, "b": span}, "minimize": "cost"}
    answer = solve(deck | {"constraints": {"factor": {"min": 3}}})
    best, *design = min(
        (abs(a - 14) + 0.6 * b - (a < 14) - b // 2 + 0.01 * a, a, b)
        for a, b in itertools.product(range(9, 19), repeat=2)
        if math.gcd(a, b) >= 3
    )
    assert answer.proven
    assert list(answer.point) == design
    assert answer.bound == pytest.approx(best, abs=1e-4)


def test_an_optimum_on_a_step_is_on_its_right_side():
    answer = solve(
        {"analysis": Steps, "variables": {"a": {"min": 0.3, "max": 3.7}}, "minimize": "stair"}
    )
    assert answer.proven
    assert 3 <= answer.point[0] < 3.0001


@pytest.mark.parametrize("limit", [{"sin(x) + x / 10": {"min": 2}}, {"pi": {"max": 3}}])
def test_proves_that_no_design_meets_the_limits(limit):
    answer = solve(on_interval("x", 0, 9, 1, constraints=limit))
    assert (answer.infeasible, answer.proven, answer.point) == (True, False, None)


def test_a_search_cut_short_gives_a_bound_and_no_proof(shipped):
    answer = solve(shipped("classic/welded-beam"), **{"limits/nodes": 1})
    assert not answer.proven
    assert answer.nodes == 1
    assert answer.bound < 1.724852


def test_a_warm_start_is_kept_when_there_is_no_time():
    answer = solve(on_interval("sin(x)", 0, 20, 1), start=np.array([4.5]), time_limit=0)
    assert (answer.point[0], answer.proven) == (pytest.approx(4.5), False)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"limits/gaps": 1}, "Did you mean 'limits/gap'"),
        ({"limits/gap": "small"}, "cannot be 'small'"),
        ({"limits/nodes": 1.5}, "cannot be '1.5'"),
        ({"limits/gap": -1}, "cannot be '-1'"),
    ],
)
def test_a_bad_option_is_refused(option, message):
    with pytest.raises(DeckError, match=message):
        solve(on_interval("x", 0, 1, 1), **option)


def test_says_how_to_install_scip(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(DeckError, match=r"pycopes\[global\]"):
        solve(on_interval("x", 0, 1, 1))


def test_a_crash_of_scip_proves_nothing(monkeypatch):
    monkeypatch.setattr(scip_process, "__name__", "no_such_module")
    assert solve(on_interval("x", 0, 1, 1)) == GlobalAnswer()


def test_nothing_is_proven_of_values_past_scips_infinity():
    # The best design is x = 100, where y is 2.7e43.
    deck = on_interval("(x - 1)^2 - y/1e25", 0, 100, 1, constraints={"y - exp(x)": {"equals": 0}})
    deck["variables"]["y"] = {"start": math.e, "min": 0}
    found = solve(deck, time_limit=2)
    assert not found.proven or found.point[0] == pytest.approx(100)


def test_huge_values_at_designs_that_are_plainly_worse_spoil_no_proof():
    assert solve(on_interval("exp(x) + exp(-x)", -100, 100, 1)).proven
