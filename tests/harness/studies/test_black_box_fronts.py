"""Fronts of black boxes, against those of enumeration and of closed forms."""

import numpy as np
import pytest

import harness
from benchmarks.slow.trade_offs import TRADE_OFFS, front_of, hypervolume
from harness.studies.pareto.dominance import gains, unbeaten

BY_NAME = {each.name.split(",")[0]: each for each in TRADE_OFFS}
QUICK = ("ZDT3", "bowls with failed calls")
SQUARE = {"x": {"min": -1, "max": 3}, "y": {"min": -1, "max": 3}}


def goals_of(front):
    return np.array([list(point.objectives.values()) for point in front.points])


def traced(name, points=15, calls=None, **more):
    made = []
    problem = harness.load(BY_NAME[name].deck(made) | more)
    return problem.pareto(points, budget=calls and {"evaluations": calls}), np.array(made)


def bowls(x, y):
    """The front is the line from (0, 0) to (2, 1), where the roots of a and b sum to that of 5."""
    return {"a": x**2 + y**2, "b": (x - 2) ** 2 + (y - 1) ** 2, "sum": x + y}


def solved(points=5, calls=None, function=bowls, **more):
    problem = harness.load(
        {"analysis": function, "variables": SQUARE, "minimize": ["a", "b"]} | more
    )
    return problem.pareto(points, budget=calls and {"evaluations": calls})


def test_the_hypervolume_of_a_plane_and_a_line():
    steps = np.linspace(0, 1, 41)
    # 40 steps under the line x + y = 1 each leave out a triangle.
    assert hypervolume(np.column_stack([steps, 1 - steps])) == pytest.approx(0.71 - 1 / 80)
    assert hypervolume(np.array([[0.1, 0.6, 0.1], [0.6, 0.1, 0.6]])) == pytest.approx(0.625)


def test_the_unbeaten_are_those_that_no_design_gains_on():
    for width in (2, 3):
        goals = np.random.default_rng(width).integers(0, 12, (200, width)).astype(float)
        front = goals[unbeaten(goals)]
        assert sorted(map(tuple, front)) == sorted(map(tuple, front_of(goals)))
        assert (gains(goals, front) <= 0).all()
        assert gains(front - 0.25, front) == pytest.approx(0.25)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in BY_NAME],
)
def test_150_calls_give_nearly_the_whole_hypervolume_and_only_real_calls(name):
    problem = BY_NAME[name]
    front, calls = traced(name, 15 if problem.objectives == 2 else 100, 150)
    assert len(calls) <= 150
    assert problem.share(goals_of(front)) > 0.9
    assert set(map(tuple, goals_of(front))) <= set(map(tuple, problem.feasible_goals(calls)))
    assert len(front_of(goals_of(front))) == len(front.points)
    doubtful = sum(point.status == "feasible" for point in front.points)
    some = f"the {doubtful} that are marked feasible"
    assert (some if doubtful < len(front.points) else "None was shown to be") in front.message


def test_15_points_of_the_tube_have_verdicts_within_600_calls():
    front, calls = traced("tube")
    assert (front.status, len(front.points), front.evaluations) == ("optimal", 15, len(calls))
    assert len(calls) <= 600
    # The shortest tube is best. The lightest has the least wall, at the limit of stress.
    assert [p.variables["x2"] for p in front.points] == pytest.approx([8] * 15)
    ends = goals_of(front)[[0, -1]]
    assert ends[:, 0] == pytest.approx([8 * 0.1 * (8 / 0.3) ** 0.5, 80], rel=1e-4)
    assert ends[1, 1] == pytest.approx(0.512, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", BY_NAME)
def test_no_front_of_15_points_takes_over_600_calls(name):
    front, calls = traced(name)
    assert (len(front.points), len(calls) <= 600, front.stopped_by) == (15, True, None)
    problem = BY_NAME[name]
    judged = goals_of(front)[[point.status == "optimal" for point in front.points]]
    assert gains(problem.scaled(judged), problem.scaled(problem.exact)).min() > -1e-3


@pytest.mark.parametrize("calls", [20, 45])
def test_a_front_that_is_stopped_early_is_spread_over_its_whole_length(calls):
    along = np.sqrt(goals_of(solved(15, calls))[:, 0] / 5)
    assert np.diff([0, *along, 1]).max() < 0.3


def test_an_equality_holds_at_every_point():
    front = solved(4, constraints={"sum": {"equals": 1}})
    x, y = np.array([list(point.variables.values()) for point in front.points]).T
    # On that line, a is least at x = 1/2 and b at x = 1.
    assert x + y == pytest.approx([1] * 4, abs=1e-7)
    assert (x[0], x[-1]) == pytest.approx((0.5, 1), abs=0.02)


def test_variables_without_bounds_reach_ends_that_lie_far_from_the_start():
    front = solved(4, variables={"x": {"start": 0.1}, "y": {"start": 0.1}})
    assert np.sqrt(goals_of(front)).sum(axis=1) == pytest.approx([5**0.5] * 4, abs=5e-3)
    assert goals_of(front).min(axis=0) == pytest.approx([0, 0], abs=1e-4)


def test_whole_numbers_and_words_give_the_front_of_an_enumeration():
    density, strength = {"steel": 3.0, "alloy": 1.3}, {"steel": 2.0, "alloy": 1.0}

    def rod(metal, size):
        return {"a": density[metal] * size, "b": 1 / (strength[metal] * size)}

    variables = {"metal": {"choices": [*density]}, "size": {"min": 1, "max": 4, "integer": True}}
    every = np.array([[*rod(metal, size).values()] for metal in density for size in range(1, 5)])
    front = solved(12, function=rod, variables=variables)
    assert goals_of(front) == pytest.approx(front_of(every))


def test_a_resumed_front_goes_on_without_repeating_a_call(tmp_path):
    calls = []

    def counted(x, y):
        calls.append((x, y))
        return bowls(x, y)

    def traced_within(budget):
        deck = {"analysis": counted, "variables": SQUARE, "minimize": ["a", "b"]}
        return harness.load(deck, journal=tmp_path / "run.db", recheck=False).pareto(
            4, budget=budget
        )

    assert traced_within({"evaluations": 50}).stopped_by
    first, made = traced_within(None), len(calls)
    assert (first.status, made) == ("optimal", len(set(calls)))
    assert (traced_within(None).points, len(calls)) == (first.points, made)


def test_a_deck_with_no_feasible_design_is_explained():
    front = solved(constraints={"sum": {"min": 5}, "a": {"max": 4}})
    assert (front.status, front.points) == ("infeasible", [])


def test_earlier_runs_suggest_calls_and_wrong_ones_change_nothing(tmp_path):
    problem, shares = BY_NAME["two wells"], np.linspace(-1, 1, 15) / 3**0.5

    def with_rows(designs, responses, calls):
        rows = np.column_stack([designs, responses])
        np.savetxt(tmp_path / "runs.csv", rows, "%.8f", ",", header="x0,x1,x2,y0,y1", comments="")
        more = {"tables": {"runs": str(tmp_path / "runs.csv")}, "earlier": "runs"}
        return problem.share(goals_of(traced("two wells", 15, calls, **more)[0]))

    on_front = np.outer(shares, [1, 1, 1])
    stated = problem.responses(*on_front.T).T
    assert with_rows(on_front, stated, 30) > 0.92
    assert with_rows(on_front * [1, -1, 1], stated - 1, 100) > 0.92
