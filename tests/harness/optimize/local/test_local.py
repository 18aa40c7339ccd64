"""The verdict on awkward problems whose optima are known in closed form."""

import math

import numpy as np
import pytest
from marking import slow_among
from posing import STRATEGIES, as_function, deck, solve

BOX = {"x + 2*y + 2*z": {"max": 72}}
POSITIVE = {name: {"min": 0} for name in "xyz"}
UNIT = (0, -1, 1)

OPTIMA = {
    "start on a maximum": (deck("-x^2", x=UNIT), -1),
    "start on a saddle": (deck("x^2 - y^2 + y^4", x=0, y=0), -0.25),
    "start on an inflection": (deck("x^3", x=UNIT), -1),
    "start on a flat maximum": (deck("-x^4", x=UNIT), -1),
    "start on a constrained maximum": (deck("y", {"x^2 + y^2": {"equals": 1}}, x=0, y=1), -1),
    "saddle in a corner": (deck("-x*y*z", BOX, x=(0, 0), y=(0, 0), z=(0, 0)), -3456),
    "saddle in a corner of limits": (deck("-x*y*z", BOX | POSITIVE, x=0, y=0, z=0), -3456),
    "saddle on a limit": (
        deck("11*x + z", {"y^2 + z^2": {"min": 4}}, x=(0, 0), y=(0, 0), z=(3, 0, 5)),
        0,
    ),
    "far from the origin": (
        deck("100*(y - 1e4 - (x - 1e4)^2)^2 + (10001 - x)^2", x=9998.8, y=10001),
        0,
    ),
    "narrow way down": (deck("x^2 - 2.1*x*y + y^2", x=(0, 0, 1), y=(0, 0, 1)), -0.1),
    "equality with no slope": (deck("x + y", {"x^2 + y^2": {"equals": 2}}, x=0, y=0), -2),
    "start in a hole": (deck("x^2 + 2*y^2", {"x^2 + y^2": {"min": 1}}, x=0, y=0), 1),
    "ill conditioned": (deck("1e10*(x - y)^2 + (x + y - 2)^2", x=3, y=-4), 0),
    "unlike sizes from zero": (deck("(x/1e6 - 3)^2 + (y*1e4 - 2)^2", x=0, y=0), 0),
    "unlike sizes from one": (deck("(x/1e6 - 3)^2 + (y*1e4 - 2)^2", x=1, y=1), 0),
    "start far too small": (deck("(x - 3)^2", x=1e-20), 0),
    "start far too large": (deck("x*1e4 + 1e-4/x", x=(1e6, 0)), 2),
    "distant optimum": (deck("(x/1e12 - 3)^2", x=1), 0),
    "wide double well": (deck("((x/1e6)^2 - 1)^2", x=0), 0),
    "small double well": (deck("((x*1e4)^2 - 1)^2", x=0), 0),
    "narrow range": (deck("(x - 1000.0003)^2 * 1e6", x=(1000, 999.999, 1000.001)), 0),
    "huge bounds": (deck("(x - 3)^2 + (y + 1)^2", x=(0, -1e15, 1e15), y=(1, -1e20, 1e20)), 0),
    "more active limits than variables": (
        deck("-x - y", {"x": {"max": 1}, "y": {"max": 1}, "x*y": {"max": 1}}, x=0, y=0),
        -2,
    ),
    "repeated equalities": (
        deck("x^2 + y^2", {"x + y": {"equals": 2}, "3*x + 3*y - 6": {"equals": 0}}, x=5, y=0),
        2,
    ),
    "more equalities than variables": (
        deck("x", {"x + y": {"equals": 2}, "x - y": {"equals": 0}, "x*y": {"equals": 1}}, x=5, y=0),
        1,
    ),
    "min equal to max": (deck("(x - 3)^2 + y^2", {"x + y": {"min": 1, "max": 1}}, x=0, y=0), 2),
    "constant objective": (deck("0*x + 1", {"x^2": {"min": 4}}, x=1), 1),
    "fixed variable": (deck("(x - 3)^2 + y", x=0, y=(2, 2, 2)), 2),
    "nothing free": (deck("y", y=(2, 2, 2)), 2),
    "valley of optima": (deck("(x*y/1e6 - 1)^2", x=1, y=1), 0),
    "singular minimum": (deck("(x + 10*y)^2 + (y - 1)^4", x=3, y=-1), 0),
    "infinite slope at the optimum": (deck("sqrt(x) + (y - 1)^2", x=(1, 0, 4), y=0), 0),
    "infinite slope at the start": (deck("x - sqrt(x)", x=(0, 0, 4)), -0.25),
    "nearly flat start": (deck("-exp(-(x - 10)^2)", x=(0, -20, 20)), -1),
    "very steep start": (deck("exp(x) + exp(-x)", x=100), 2),
    "false hope of feasibility": (deck("x", {"x^3 - 3*x": {"min": 18}}, x=(-1.2, -4, 4)), 3),
    "failures on the way": (deck("x - log(x) + y - 2*log(y)", x=10, y=30), 3 - 2 * math.log(2)),
}
KINKS = {
    "abs": (deck("abs(x - 3) + 1", x=0), 1),
    "sum of abs": (deck("abs(x - 1) + 2*abs(y - 2) + abs(x + y)/2", x=0, y=0), 1.5),
    "ridge": (deck("1 + 10*abs(x - y) + (x + y - 4)^2", x=0, y=0), 1),
    "greatest of three": (deck("max(x^4 + y^2, (2 - x)^2 + (2 - y)^2, 2*exp(y - x))", x=2, y=0), 2),
    "max inside": (deck("2*max(x, y) + 1", {"x + 2*y": {"min": 3}}, x=4, y=4), 3),
    "kinked limit": (deck("-x - y/2", {"abs(x) + abs(y)": {"max": 1}}, x=0.1, y=0.2), -1),
    "start on a peak": (deck("-abs(x)", x=UNIT), -1),
    "cone": (deck("sqrt(x^2 + y^2) + 1", x=1, y=2), 1),
}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", OPTIMA)
def test_each_strategy_ends_at_the_optimum(name, strategy):
    problem, optimum = OPTIMA[name]
    result = solve(problem, strategy)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-8))


@pytest.mark.parametrize("name", slow_among(OPTIMA, "singular minimum", "saddle on a limit"))
def test_a_black_box_ends_there_too_and_is_called_once_for_each_point_in_bounds(name):
    (problem, optimum), calls = OPTIMA[name], []
    result = solve(as_function(problem, calls))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))
    assert result.evaluations == len(calls) == len({tuple(call.values()) for call in calls})
    for name, entry in problem["variables"].items():
        low, high = entry.get("min", -math.inf), entry.get("max", math.inf)
        assert all(low <= call[name] <= high for call in calls)


@pytest.mark.parametrize("posed", [lambda problem: problem, as_function])
@pytest.mark.parametrize("name", KINKS)
def test_an_optimum_on_a_kink_is_recognized(name, posed):
    problem, optimum = KINKS[name]
    result = solve(posed(problem))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))


@pytest.mark.parametrize("digits", [5, 7, 10])
def test_a_code_that_prints_few_digits_needs_no_tuning(digits):
    problem = deck("(x - 3)^2 + (y - 1)^2 + 5", {"x*y": {"max": 8}, "x + y": {"max": 2}}, x=1, y=3)
    result = solve(as_function(problem, digits=digits))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(7, rel=max(10 ** (2 - digits), 1e-5))


def test_a_large_constant_in_the_objective_hides_nothing():
    result = solve(deck("1e9 + (x - 1)^2 + (y - 2)^2", x=0, y=0))
    assert result.variables == pytest.approx({"x": 1, "y": 2}, abs=1e-5)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("option", [{"max_iterations": 2}, {"max_iterations": 99, "tolerance": 1}])
def test_a_solver_that_stops_short_is_not_believed(strategy, option):
    rosenbrock = deck("100*(y - x^2)^2 + (1 - x)^2", x=-1.2, y=1)
    result = solve(rosenbrock, {"name": strategy, **option})
    assert result.objective > 1e-3
    assert result.status == "feasible"


def test_the_edge_of_what_can_be_evaluated_is_no_optimum():
    result = solve(deck("x + 0*sqrt(x - 1)", x=5))
    assert (result.status, result.variables["x"]) == ("feasible", pytest.approx(1, abs=1e-3))
    assert result.failed_evaluations > 0
    assert "negative number" in result.first_failure


@pytest.mark.parametrize("seed", range(25))
def test_convex_problems_built_around_a_known_optimum_in_wild_units(seed):
    """Some limits are active with a multiplier, some with none, and there may be too many."""
    generator = np.random.default_rng(seed)
    size, count = generator.integers(1, 7), generator.integers(0, 9)
    units = 10.0 ** generator.integers(-4, 7, size)
    best = generator.normal(size=size) * (generator.random(size) < 0.8)
    normals = generator.normal(size=(count, size))
    normals *= np.sign(normals[:, :1])  # so that there is an inside
    slack = generator.random(count) * (generator.random(count) < 0.3)
    weights = generator.random(count) * (generator.random(count) < 0.7) * (slack == 0)
    root = generator.normal(size=(size + 1, size))

    def linear(factors):
        return " + ".join(f"{f} * (x{j}/{units[j]} - {best[j]})" for j, f in enumerate(factors))

    bowl = " + ".join(f"({linear(row)})^2" for row in root)
    factor = 10.0 ** generator.choice([-9, 0, 9])
    limits = {
        f"{10.0 ** generator.integers(-6, 7)} * ({linear(normal)} - {room})": {"max": 0}
        for normal, room in zip(normals, slack, strict=True)
    }
    starts = generator.normal(size=size) * 3 * units * (seed % 2)
    objective = f"{factor} * ({bowl} + {linear(-weights @ normals)})"
    result = solve(deck(objective, limits, **{f"x{j}": x for j, x in enumerate(starts)}))
    assert result.status == "optimal"
    assert list(result.variables.values()) / units == pytest.approx(best, abs=1e-6)
