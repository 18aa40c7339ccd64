import pytest
from posing import as_function, deck, solve, whole

UNBOUNDED = {
    "a line": deck("-x", x=0),
    "a gentle line": deck("1e-9*x + (y - 1)^2", x=0, y=0),
    "along a limit": deck("-x - y", {"x - y": {"max": 1}}, x=(1, 0), y=(1, 0)),
    "along a curve": deck("-x", {"y - x^2": {"min": 0}}, x=0, y=1),
    "slowly": deck("-log(x)", x=(2, 1)),
    "until it overflows": deck("-exp(x)", x=0),
    "from a saddle": deck("y^2 - x^2", x=0, y=0),
    "from an inflection": deck("x^3", x=0),
    "at a pole on a bound": deck("-1/(x - 2)", x=(3, 2, 5)),
    "at a pole": deck("-1/x", x=(1, 0, 2)),
}


@pytest.mark.parametrize("posed", [lambda problem: problem, as_function])
@pytest.mark.parametrize("name", UNBOUNDED)
def test_an_unbounded_problem_is_named(name, posed):
    result = solve(posed(UNBOUNDED[name]))
    assert result.status == "unbounded"
    assert "improves without limit" in result.message


@pytest.mark.parametrize("formula", ["-1/abs(1 - x^2)", "log(abs(x - 1))"])
def test_a_pole_between_the_bounds_is_no_optimum(formula):
    problem = deck(formula, x=(0.4, 0, 5))
    assert solve(problem).status == "unbounded"
    assert solve(as_function(problem)).status != "optimal"


def test_the_message_names_the_variable_that_lacks_a_bound():
    assert "as width runs off" in solve(deck("y^2 - width", width=1, y=1)).message


def test_whole_numbers_can_be_unbounded_too():
    assert solve(deck("-n", n={"start": 1, "integer": True})).status == "unbounded"


@pytest.mark.parametrize(
    "formula", ["1/x", "1 + 1/x", pytest.param("exp(-x)", marks=pytest.mark.slow), "1 + exp(-x)"]
)
def test_a_limit_that_is_never_reached_is_neither_optimal_nor_unbounded(formula):
    result = solve(deck(formula, x=(2, 1)))
    assert result.status == "feasible"
    assert "by ever less as x runs off" in result.message


def test_an_unbounded_relaxation_does_not_make_the_whole_problem_so():
    result = solve(deck("-x/d", d={"start": 1, "choices": [-2, -1, 1, 2]}, x=(1, 1, 2)))
    assert (result.status, result.variables) == ("optimal", {"d": 1, "x": 2})
    assert solve(deck("x", {"2*n": {"equals": 3}}, n=whole(0, 5), x=1)).status == "infeasible"


def test_a_huge_value_within_bounds_is_an_optimum():
    result = solve(deck("-exp(x)", x=(1, 0, 300)))
    assert (result.status, result.variables) == ("optimal", {"x": 300})
