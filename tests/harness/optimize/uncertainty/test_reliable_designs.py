"""Runs with a target, against closed forms, quadrature and enumeration."""

import itertools
import math

import numpy as np
import pytest
from posing import by_name, deck, solve
from scipy import integrate, optimize, stats

import harness

NORMAL = stats.norm
slow = pytest.mark.slow


def uncertain(base, inputs, scatter, target=0.999, key="reliability"):
    return {**base, "inputs": inputs, "uncertain": scatter, key: target}


def bar(target=0.999, most=100):
    base = deck("area", {"load / area": {"max": "strength"}}, area=(4, 0.1, most))
    scatter = {"load": {"sd": "10 %"}, "strength": {"sd": 3}}
    return uncertain(base, {"load": 100, "strength": 30}, scatter, target)


def bar_reliability(area):
    return NORMAL.cdf((30 * area - 100) / math.hypot(10, 3 * area))


def bar_area(target):
    return optimize.brentq(lambda area: bar_reliability(area) - target, 1, 50)


def assert_optimum(result, exact):
    assert result.status == "optimal", result.message
    assert result.objective == pytest.approx(exact, rel=0.005)


def test_a_bar_is_as_reliable_as_it_says_and_knows_what_that_cost():
    result = solve(bar())
    assert_optimum(result, bar_area(0.999))
    [limit], area, found = result.constraints, result.objective, result.uncertainty
    assert (limit.state, limit.reliability_target) == ("active", 0.999)
    assert 0 < limit.reliability_error < 2e-5 and limit.reliability >= 0.999
    assert abs(limit.reliability - bar_reliability(area)) < 2 * limit.reliability_error
    assert (found.nominal_objective, found.cost) == pytest.approx((10 / 3, area - 10 / 3))
    # 30 a - 100 = index * hypot(10, 3 a), differentiated by the log of each sd and by the limit.
    spread, index = math.hypot(10, 3 * area), NORMAL.ppf(0.999)
    rate = 30 - index * 9 * area / spread
    worth = [0.1 * index * part**2 / spread / rate for part in (10, 3 * area)]
    assert [each.worth for each in found.inputs] == pytest.approx(worth, rel=0.05)
    assert limit.sensitivity == pytest.approx(-area / rate, rel=0.03)
    assert "most worth reducing is that of strength" in result.message
    again = solve(bar())
    assert (again.variables, again.yield_) == (result.variables, result.to_dict()["yield"])


@pytest.mark.parametrize("target", [pytest.param(0.9, marks=slow), 0.999999])
def test_a_norm_with_a_kink_at_the_mean(target):
    base = deck("-t", {"hypot(x, y)": {"max": 0.1}}, t=(0.05, 0.001, 1))
    scatter = {name: {"tolerance": "t"} for name in "xy"}
    result = solve(uncertain(base, {"x": 0, "y": 0}, scatter, target))
    assert_optimum(result, -0.3 / math.sqrt(-2 * math.log(1 - target)))
    assert result.constraints[0].contributions == pytest.approx({"x": 0.5, "y": 0.5}, abs=0.02)


def test_a_norm_whose_two_tolerances_differ_in_cost():
    """The most probable point of failure lies on one axis, and shows no price for the other."""

    def cost(ratio):
        def failing(sd):
            def along(angle):
                return math.exp(-0.5 / sd**2 / (1 + (ratio**2 - 1) * math.sin(angle) ** 2))

            return integrate.quad(along, 0, math.pi / 2)[0] * 2 / math.pi

        return (1 + 4 / ratio) / optimize.brentq(lambda sd: failing(sd) - 0.001, 0.01, 2)

    base = deck("1/a + 4/b", {"hypot(x, y)": {"max": 1}}, a=(0.1, 0.01, 1), b=(0.1, 0.01, 1))
    result = solve(uncertain(base, {"x": 0, "y": 0}, {"x": {"sd": "a"}, "y": {"sd": "b"}}))
    assert_optimum(result, optimize.minimize_scalar(cost, bounds=(1, 3), method="bounded").fun)


def _weibull():
    def variation(shape):
        return stats.weibull_min(shape).std() / stats.weibull_min(shape).mean() - 0.3

    shape = optimize.brentq(variation, 1, 20)
    return stats.weibull_min(shape, scale=10 / stats.weibull_min(shape).mean())


LAWS = {
    "lognormal": stats.lognorm(math.sqrt(math.log(1.09)), scale=10 / math.sqrt(1.09)),
    "gumbel": stats.gumbel_r(10 - np.euler_gamma * 3 * 6**0.5 / math.pi, 3 * 6**0.5 / math.pi),
    "triangular": stats.triang(0.5, 10 - 3 * 6**0.5, 6 * 6**0.5),
    "uniform": stats.uniform(10 - 3 * 3**0.5, 6 * 3**0.5),
    "weibull": _weibull(),
}


@pytest.mark.parametrize("law", LAWS)
def test_each_distribution_has_its_own_tail(law):
    assert (LAWS[law].mean(), LAWS[law].std()) == pytest.approx((10, 3))
    base = deck("most", {"load": {"max": "most"}}, most=(1, 0, 1000))
    result = solve(uncertain(base, {"load": 10}, {"load": {"sd": 3, "distribution": law}}, 0.99999))
    assert_optimum(result, LAWS[law].ppf(0.99999))


def test_a_sum_of_uniform_parts_needs_less_than_first_order_says():
    base = deck("gap", {"sum(parts)": {"max": "gap"}}, gap=(1, 0, 10))
    scatter = {"parts": {"tolerance": 1, "distribution": "uniform"}}
    result = solve(uncertain(base, {"parts": [0, 0, 0]}, scatter))
    assert_optimum(result, 3 - 2 * (6 * 0.001) ** (1 / 3))


def test_two_sides_share_the_risk():
    base = deck("-t", {"size": {"min": 9.8, "max": 10.4}}, size=(9.9, 9, 11), t=(0.05, 0.001, 1))
    result = solve(uncertain(base, {}, {"size": {"sd": "t"}}))
    assert_optimum(result, -0.3 / NORMAL.isf(0.0005))
    assert result.variables["size"] == pytest.approx(10.1, abs=0.003)
    assert {result.constraints[0].side, result.constraints[0].other_side.side} == {"min", "max"}


@pytest.mark.parametrize(
    "limited", ["2 * max(abs(parts))", pytest.param("2 * abs(parts)", marks=slow)]
)
def test_six_ways_to_fail_are_all_counted(limited):
    base = deck("most", {limited: {"max": "most"}}, most=(1, 0, 100))
    result = solve(uncertain(base, {"parts": [0, 0, 0]}, {"parts": {"sd": 1}}))
    assert_optimum(result, 2 * NORMAL.isf((1 - 0.999 ** (1 / 3)) / 2))


def test_a_yield_gives_most_of_the_risk_to_the_dearest_limit():
    base = deck("a + 10 * b", {"p": {"max": "a"}, "q": {"max": "b"}}, a=(1, 0, 9), b=(1, 0, 9))
    scatter = {"p": {"sd": 1}, "q": {"sd": 1}}
    result = solve(uncertain(base, {"p": 0, "q": 0}, scatter, 0.999, "yield"))
    exact = optimize.minimize_scalar(
        lambda a: a + 10 * NORMAL.ppf(0.999 / NORMAL.cdf(a)), bounds=(3.1, 8), method="bounded"
    )
    assert_optimum(result, exact.fun)
    assert 0.999 <= result.yield_ < 0.99902


def test_a_value_that_cannot_be_computed_is_a_failure():
    base = deck("x", {"sqrt(x - 2)": {"max": 50}, "x + 0": {"min": 2.1, "reliability": 0.5}}, x=5)
    assert_optimum(solve(uncertain(base, {}, {"x": {"sd": 0.5}})), 2 + 0.5 * NORMAL.ppf(0.999))


def test_a_table_of_uncertain_values_is_not_taken_for_a_fixed_one():
    base = deck("most", {"interp(1.5, [0, 1, 2], y)": {"max": "most"}}, most=(1, 0, 9))
    result = solve(uncertain(base, {"y": [1, 2, 3]}, {"y": {"sd": [0, 0.3, 0.4]}}))
    assert_optimum(result, 2.5 + 0.25 * NORMAL.ppf(0.999))


def test_an_equality_holds_at_the_means_and_says_so():
    problem = bar(0.99)
    problem["variables"]["rest"] = {"start": 1}
    problem["constraints"]["area + rest + load / 100"] = {"equals": 9}
    result = solve(problem)
    assert_optimum(result, bar_area(0.99))
    assert result.variables["rest"] == pytest.approx(8 - result.objective)
    assert "An equality holds only at the means" in result.uncertainty.notes[0]


def stack(tolerances, target):
    base = deck("sum(cost / t)", {"sum(parts)": {"min": 34.7, "max": 35.3}}, t=tolerances)
    inputs = {"parts": [10, 20, 5], "cost": [1, 4, 9]}
    return uncertain(base, inputs, {"parts": {"tolerance": "t"}}, target)


def test_the_worst_case_of_a_stack_adds_the_tolerances():
    result = solve(stack({"start": 0.05, "min": 0.001, "max": 1, "size": 3}, "worst_case"))
    assert result.status == "optimal"
    assert result.variables["t"] == pytest.approx([0.05, 0.1, 0.15], rel=1e-5)
    assert result.constraints[0].worst_margin == pytest.approx(0, abs=1e-7)


def test_a_worst_case_inside_the_tolerances_is_found():
    gain = "1 / hypot(1 - speed^2, 2 * damping * speed)"
    base = deck("damping", {gain: {"max": 5}}, damping=(0.5, 0.001, 1))
    result = solve(uncertain(base, {"speed": 1.05}, {"speed": {"tolerance": 0.3}}, "worst_case"))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(math.sqrt((1 - math.sqrt(24 / 25)) / 2), rel=1e-5)


def test_the_best_grades_of_tolerance_are_those_that_enumeration_gives():
    grades = [0.05, 0.08, 0.12, 0.2, 0.3]
    result = solve(stack({"choices": grades, "size": 3}, 0.999), best=2)
    every = map(np.array, itertools.product(grades, repeat=3))
    sound = [t for t in every if np.linalg.norm(t) / 3 * NORMAL.isf(0.0005) <= 0.3]
    best = sorted(sum([1, 4, 9] / t) for t in sound)[:2]
    assert result.status == "optimal" and result.candidates_complete
    assert [each.objective for each in result.candidates] == pytest.approx(best)
    assert not result.warnings


def test_a_whole_number_beside_a_size():
    problem = bar()
    problem["variables"] = {
        "count": {"min": 1, "max": 12, "integer": True},
        "area": {"min": 0.1, "max": 1.5},
    }
    problem["minimize"] = "count * (area + 0.3)"
    problem["constraints"] = {"load / area / count": {"max": "strength"}}
    result = solve(problem)
    assert_optimum(result, bar_area(0.999) + 4 * 0.3)
    assert result.variables["count"] == 4


def test_an_impossible_target_gives_the_best_that_can_be_had():
    result = solve(bar(most=4.5))
    [limit], [remedy] = result.constraints, result.remedies
    assert (result.status, limit.state) == ("infeasible", "violated")
    assert result.variables == {"area": 4.5}
    assert limit.reliability == pytest.approx(bar_reliability(4.5), abs=2 * limit.reliability_error)
    assert bar_reliability(4.5) - 0.001 < remedy.needed <= bar_reliability(4.5)


def test_a_run_that_is_stopped_claims_nothing():
    result = solve(bar(), budget={"evaluations": 3})
    assert result.status == "infeasible" and result.stopped_by
    area = result.variables["area"]
    assert result.yield_ == pytest.approx(bar_reliability(area), abs=2 * result.yield_error)


def test_without_a_target_the_limits_hold_only_at_the_means():
    problem = bar()
    del problem["reliability"]
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(10 / 3))
    assert result.yield_ == pytest.approx(0.5, abs=0.003)
    assert "hold only at the means" in result.message
    del problem["uncertain"]
    plain = solve(problem).to_dict()
    assert not {"yield", "uncertainty"} & plain.keys()
    assert "reliability" not in plain["constraints"][0]


def test_expected_and_sd_in_an_objective():
    problem = deck("expected((x - 1)^2) + 3 * sd(x^2)", x=(5, -10, 10))
    exact = optimize.minimize_scalar(lambda x: (x - 1) ** 2 + 0.25 + 3 * math.sqrt(x**2 + 0.125))
    assert_optimum(solve({**problem, "uncertain": {"x": {"sd": 0.5}}}), exact.fun)


def test_the_expected_value_of_a_kink_has_an_optimum():
    problem = deck("expected(max(stock - demand, 4 * (demand - stock)))", stock=(50, 0, 300))
    result = solve({**problem, "inputs": {"demand": 100}, "uncertain": {"demand": {"sd": 20}}})
    assert_optimum(result, 100 * NORMAL.pdf(NORMAL.ppf(0.8)))


def test_cost_against_reliability_is_a_sweep():
    found = harness.load(bar()).sweep({"reliability": [0.9, 0.9999]}, optimize=True)
    assert found.objective.values == pytest.approx([bar_area(0.9), bar_area(0.9999)], rel=0.005)


def test_a_target_may_be_a_variable():
    problem = bar("1 - 10^-nines")
    problem["variables"]["nines"] = {"start": 2, "min": 1, "max": 6}
    problem["minimize"] = "area + 50 * 10^-nines"
    exact = optimize.minimize_scalar(
        lambda area: area + 50 * (1 - bar_reliability(area)), bounds=(4, 7), method="bounded"
    )
    assert_optimum(solve(problem), exact.fun)


@slow
def test_cost_against_reliability_is_a_front():
    problem = {**bar("sure"), "maximize": "sure"}
    problem["variables"]["sure"] = {"start": 0.99, "min": 0.9, "max": 0.9999}
    points = [each.variables for each in harness.load(problem).pareto(3).points]
    areas = [bar_area(each["sure"]) for each in points]
    assert [each["area"] for each in points] == pytest.approx(areas, rel=0.005)


def test_a_limit_that_the_analysis_imposes_must_be_reliable_too():
    """The teeth jam once the centers are nearer than those of a tight mesh, at 61 mm."""
    inputs = {"module": 2, "pinion.teeth": 20, "gear.teeth": 41}
    problem = deck("center_distance", {}, center_distance=(61.2, 60.8, 61.4))
    problem = uncertain(problem, inputs, {"center_distance": {"tolerance": "40 um"}}, "worst_case")
    result = solve({**problem, "analysis": "cylindrical", "units": "metric"})
    assert (result.status, result.objective) == ("optimal", pytest.approx(61.04, abs=1e-6))
    assert by_name(result.constraints)["no_jamming"].state == "active"


@pytest.mark.parametrize("problem", [bar(), {**deck("sd(x)", x=1), "uncertain": {"x": {"sd": 1}}}])
def test_an_algebraic_model_is_refused_and_not_made_of_the_means(problem):
    with pytest.raises(harness.DeckError, match="from a sample"):
        harness.load(problem).to_pyomo()


def called(problem, analysis, limit):
    return {**problem, "analysis": analysis, "constraints": limit}


def test_a_function_takes_few_calls_and_says_what_rests_on_a_surrogate():
    calls = []

    def analysis(load, area, strength):
        calls.append(area)
        return {"stress": load / area}

    problem = called(bar(), analysis, {"stress": {"max": "strength"}})
    nominal = solve({k: v for k, v in problem.items() if k not in ("uncertain", "reliability")})
    calls.clear()
    result = solve(problem)
    assert_optimum(result, bar_area(0.999))
    assert len(calls) == result.evaluations <= 6 * nominal.evaluations
    assert abs(result.yield_ - bar_reliability(result.objective)) < 2 * result.yield_error
    assert "rests on a surrogate" in result.message


def test_a_function_that_runs_out_of_calls_is_not_optimal():
    problem = called(bar(), lambda load, area, strength: {"s": load / area}, {"s": {"max": 30}})
    assert solve(problem, budget={"evaluations": 14}).status != "optimal"


@slow
def test_a_function_that_is_a_norm():
    base = uncertain(
        deck("-t", t=(0.05, 0.001, 1)), {"x": 0, "y": 0}, {"x": {"sd": "t"}, "y": {"sd": "t"}}
    )
    result = solve(called(base, lambda x, y: {"miss": math.hypot(x, y)}, {"miss": {"max": 0.1}}))
    assert_optimum(result, -0.1 / math.sqrt(-2 * math.log(0.001)))


def test_calls_that_fail_count_against_the_reliability():
    def analysis(load):
        if load > 125:
            raise ValueError("no convergence")
        return {"stress": load / 10}

    problem = {"inputs": {"load": 100}, "uncertain": {"load": {"sd": 10}}}
    found = harness.load(called(problem, analysis, {"stress": {"max": 30}})).snapshot()
    assert found.yield_error < 0.005
    assert abs(found.yield_ - NORMAL.cdf(2.5)) <= found.yield_error


@slow
def test_expected_and_sd_of_a_function():
    problem = {**deck("expected(a) + 3 * spread", x=(5, -10, 10)), "define": {"spread": "sd(b)"}}
    problem |= {
        "analysis": lambda x: {"a": (x - 1) ** 2, "b": x**2},
        "uncertain": {"x": {"sd": 0.5}},
    }
    result = solve(problem)
    exact = optimize.minimize_scalar(lambda x: (x - 1) ** 2 + 0.25 + 3 * math.sqrt(x**2 + 0.125))
    assert_optimum(result, exact.fun)
    assert result.responses["spread"] == pytest.approx(math.sqrt(exact.x**2 + 0.125), rel=0.02)


@slow
def test_the_example_of_an_allocation():
    left = math.sqrt((0.6 / NORMAL.isf(0.0005)) ** 2 - 2 * 0.06**2)
    exact = sum(cost ** (2 / 3) for cost in (4, 2, 0.5)) ** 1.5 / left
    assert_optimum(solve("tolerance-allocation"), exact)


@slow
def test_the_example_of_a_beam():
    """Its stress is linear in normal inputs, and its deflection adds next to nothing."""

    def area(width):
        def index(depth):
            slopes = 600 / (width * depth) / np.array([depth, width])
            return (40000 - slopes @ [1000, 500]) / math.hypot(2000, *(100 * slopes))

        return width * optimize.brentq(lambda depth: index(depth) - 3, 1, 9)

    exact = optimize.minimize_scalar(area, bounds=(2, 3), method="bounded")
    assert_optimum(solve("reliable-beam"), exact.fun)


@slow
def test_the_gear_example_holds_at_every_corner():
    problem = harness.load("gear-tolerances")
    result = problem.solve()
    center, along, across = result.variables.values()
    signs = np.array([*itertools.product((-1, 1), repeat=3)]).T
    names = "center_distance", "pinion.tooth_thickness", "gear.tooth_thickness"
    corners = [center + along * signs[0], *(3.06 + across * signs[1:])]
    values = problem.analyze(dict(zip(names, corners, strict=True)))
    assert result.status == "optimal" and values["backlash"].max() <= 0.3
    assert (values["backlash"].min(), values["contact_ratio"].min()) == pytest.approx((0.06, 1.6))
