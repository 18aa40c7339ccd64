"""Large decks in sparse algebra, against closed forms and other solvers."""

import numpy as np
import pytest
from posing import deck, solve
from scipy import optimize

import harness
from benchmarks.models import large
from harness.deck.schema import Budget
from harness.optimize.evaluation.derivatives import Derivatives
from harness.optimize.evaluation.evaluator import Evaluator
from harness.optimize.evaluation.meter import Meter
from harness.optimize.evaluation.nlp import SmoothNLP
from harness.optimize.evaluation.sparse_nlp import SparseNLP
from harness.optimize.verdict.certificate import Verdict
from harness.optimize.verdict.judging import judge
from harness.optimize.verdict.sparse import certify_sparse
from harness.optimize.verdict.sparse_system import SparseLinearization

SIZE = 80
TARGET = np.linspace(-1, 3, SIZE)


def vector(start, **bounds):
    return {"start": start, "size": SIZE, **bounds}


def at_start(problem):
    formulation = harness.load(problem)._formulation
    evaluator = Evaluator(formulation, Meter(Budget()))
    nlp = SmoothNLP(Derivatives(evaluator), evaluator.layout.problem)
    return nlp, evaluator.at(formulation.wiring.start)


def certificate(problem):
    with np.errstate(all="ignore"):
        nlp, point = at_start(problem)
        return certify_sparse(SparseLinearization(SparseNLP(nlp), nlp.lift(point)))


def verdict(problem):
    return certificate(problem).verdict


@pytest.mark.parametrize("strategy", ["auto", "ipopt", "trust-constr"])
def test_a_membrane_matches_l_bfgs_b(strategy):
    problem, side = large.membrane(144), 12
    line = 2 * np.eye(side) - np.eye(side, k=1) - np.eye(side, k=-1)
    stiffness = np.kron(line, np.eye(side)) + np.kron(np.eye(side), line)
    load = 10 * np.repeat(np.sin(2 * np.pi * np.arange(1, 13) / 13), side) / 13**2
    best = optimize.minimize(
        lambda x: (x @ stiffness @ x / 2 - load @ x, stiffness @ x - load),
        problem.start,
        jac=True,
        bounds=[(0, None)] * 144,
        options={"ftol": 1e-15, "gtol": 1e-10},
    )
    result = solve(problem.deck() | {"starts": 1}, strategy)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best.fun, rel=1e-9))


@pytest.mark.parametrize("make", [large.beam, large.oscillator])
@pytest.mark.ipopt
def test_it_agrees_with_the_dense_search_and_its_sensitivities(make):
    sparse, dense = (solve(make(66).deck(), strategy) for strategy in ("ipopt", "slsqp"))
    assert (sparse.status, sparse.objective) == ("optimal", pytest.approx(dense.objective, 1e-9))
    for one, other in zip(
        sparse.constraints + sparse.bounds, dense.constraints + dense.bounds, strict=True
    ):
        assert one.sensitivity == pytest.approx(other.sensitivity, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
@pytest.mark.ipopt
def test_a_projection_in_any_units(unit):
    problem = deck(f"sum((x/{unit} - t)^2)", {"sum(x)": {"max": 0}}, x=vector(0))
    result = solve(problem | {"inputs": {"t": TARGET}}, "ipopt")
    assert (result.status, result.objective) == ("optimal", pytest.approx(SIZE))
    assert result.constraints[0].sensitivity == pytest.approx(-2 / unit)


@pytest.mark.ipopt
def test_a_maximum_of_many_is_minimized():
    problem = deck("max(w / x)", {"sum(x)": {"max": 10}}, x=vector(0.1, min=1e-3))
    result = solve(problem | {"inputs": {"w": TARGET + 2}}, "ipopt")
    assert (result.status, result.objective) == ("optimal", pytest.approx(3 * SIZE / 10))


@pytest.mark.ipopt
def test_limits_that_repeat_each_other_have_no_single_sensitivity():
    limits = {"sum(x)": {"min": SIZE}, "mean(x)": {"min": 1}}
    result = solve(deck("sum(x^2)", limits, x=vector(3)), "ipopt")
    assert (result.status, result.objective) == ("optimal", pytest.approx(SIZE))
    assert result.degenerate
    assert result.constraints[0].sensitivity is None or result.constraints[0].one_sided


@pytest.mark.parametrize(
    ("term", "y"),
    [
        ("-(y - 1)^2", 1),
        ("(y - 1)^3", 1),
        ("(y - 1)^2 - abs(y - 1)", 1),
        ("(y - 1)^2 + min(y - 1, 0)", 1),
        ("(y - 1)^2 + floor(y)", 1),
        ("y * log(y)", 1e-20),
        ("(y - 1)^2", 1.0001),
        ("-y", (0, 0)),
    ],
)
def test_one_bad_variable_among_many_good_ones_is_not_certified(term, y):
    assert verdict(deck(f"1 + sum((x - 2)^2) + {term}", x=vector(2), y=y)) is Verdict.UNSETTLED


def test_curvature_counts_only_along_the_limits():
    problem = deck("sum((x - 2)^2) - y^2", {"y": {"equals": 1}}, x=vector(2), y=1)
    assert verdict(problem) is Verdict.OPTIMAL
    assert verdict(problem | {"constraints": {"y": {"min": 1}}}) is Verdict.UNSETTLED
    assert verdict(problem | {"constraints": {"y": {"max": 0.9999}}}) is Verdict.INFEASIBLE


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("way", [1, -1])
def test_an_equality_is_met_to_rounding_from_either_side_in_any_units(unit, way):
    def missing_by(share):
        limits = {f"{unit} * y": {"equals": unit}}
        return verdict(deck("1 + sum((x - 2)^2) + y", limits, x=vector(2), y=1 + way * share))

    assert missing_by(1e-14) is Verdict.OPTIMAL
    assert missing_by(1e-9) is Verdict.INFEASIBLE


def test_an_objective_or_a_limit_that_is_only_rounding_is_not_certified():
    bowl, mean = "sum((x - 2)^2)", "(a - b)/log(a/b)"
    design = {"x": vector(2), "a": 38.87 * (1 + 4e-16), "b": 38.87}
    assert verdict(deck(f"{bowl} + {mean}", **design)) is Verdict.LOST
    assert verdict(deck(bowl, {mean: {"max": 1}}, **design)) is Verdict.LOST


def test_a_bound_that_a_limit_repeats_has_no_single_sensitivity():
    problem = deck("sum((x - 2)^2) + 3*y", x=vector(2), y=(5, 5))
    alone = certificate(problem).multipliers
    assert alone.sensitivities([{*alone.limits}])[0][:2] == pytest.approx((3, 3))
    # Raising either one costs 3, and lowering it gains nothing while the other holds.
    repeated = certificate(problem | {"constraints": {"y": {"min": 5}}}).multipliers
    found = repeated.sensitivities([{limit} for limit in repeated.limits])
    assert [(each.up, each.down) for each in found] == [pytest.approx((3, 0))] * 2


def test_an_optimum_on_a_kink_is_left_to_the_dense_verdict():
    problem = deck("1 + sum((x - 2)^2) + abs(y - 1)", x=vector(2), y=1)
    assert verdict(problem) is Verdict.UNSETTLED
    assert judge(*at_start(problem)).verdict is Verdict.OPTIMAL
