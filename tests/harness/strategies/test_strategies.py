import sys

import pytest
from posing import STRATEGIES, deck, solve

import harness
from benchmarks.classics import cases
from harness.strategies.cobyqa import Cobyqa

BOWL = deck("(x - 1)^2", x=0)
CLASSICS = cases()


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("name", "optimum"), [("life", 1984.8), ("dynamic-load", 1089.56)])
def test_each_solves_the_reports_spur_problems(strategy, name, optimum, shipped):
    result = solve(shipped(f"cr4201/spur-{name}"), strategy)
    assert (result.status, result.strategy) == ("optimal", strategy)
    assert result.objective == pytest.approx(optimum, rel=5e-4)


@pytest.mark.parametrize("case", CLASSICS, ids=lambda case: f"{case.name}, {case.units}")
def test_the_classics_are_solved_in_any_units(case):
    result = solve(case.deck)
    values = harness.load(case.original).analyze(case.published_units(result.variables))
    assert result.status == "optimal"
    assert values[case.original["minimize"]] == pytest.approx(case.optimum, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    "choice",
    [
        {"name": "slsqp", "maxiter": 50, "ftol": 1e-12},
        {"name": "SLSQP", "options": {"max_iterations": 50}},
        {"name": "trust_constr", "initial_tr_radius": 2},
        {
            "name": "ipopt",
            "mu_strategy": "monotone",
            "mu_init": 1,
            "accept_every_trial_step": False,
        },
    ],
)
def test_options_in_the_solvers_own_words_are_taken(choice):
    assert solve(BOWL, choice).variables["x"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ("slsq", "Did you mean 'slsqp'"),
        ({"name": "slsqp", "tolerence": 1}, "Did you mean 'tolerance'"),
        ({"name": "slsqp", "maxiter": 2.5}, "a whole number"),
        ({"name": "slsqp", "maxiter": 2, "max_iterations": 3}, "under two names"),
        ({"name": "ipopt", "mu_strategy": "fast"}, "IPOPT refuses option 'mu_strategy'"),
        ({"name": "ipopt", "linear_solver": "ma57"}, "linear_solver"),
        ({"name": "ipopt", "print_level": 5}, "Remove it"),
        ({"name": "auto", "maxiter": 5}, "auto has no option"),
    ],
)
def test_mistakes_are_named(choice, words):
    with pytest.raises(harness.DeckError, match=words):
        solve(BOWL, choice)


def test_without_ipopt_asking_for_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    with pytest.raises(harness.DeckError, match=r"pip install .*\[ipopt-binary\]"):
        solve(BOWL, "ipopt")
    assert solve(deck("x + 0*sqrt(x - 1)", x=5)).status == "feasible"


def test_cobyqa_solves_a_constrained_problem():
    result = solve(deck("x + y", {"x*y": {"equals": 4}}, x=(1, 0.1), y=(9, 0.1)), "cobyqa")
    assert (result.status, result.objective) == ("optimal", pytest.approx(4))


def test_a_strategy_without_derivatives_is_given_none(monkeypatch):
    monkeypatch.setattr(
        Cobyqa, "solve", lambda self, problem, _: problem.derivatives(problem.start)
    )
    with pytest.raises(TypeError, match="needs no derivatives"):
        solve(deck("x^2", x=1), "cobyqa")
