import itertools

import numpy as np
import pytest

import harness
from harness.problem import formulation
from harness.problem.effort import Effort
from harness.strategies.slsqp import Slsqp
from harness.studies.pareto import search
from harness.studies.pareto.archive import Archive
from harness.studies.pareto.spacing import best_spread

UNIT = {"start": 0.9, "min": 0, "max": 1}


def traced(deck, count):
    """The objectives of the front's points, of which none may equal or beat another."""
    front = harness.load(deck).pareto(count)
    values = np.array([list(point.objectives.values()) for point in front.points])
    goals = values * [1 if goal.sense == "minimize" else -1 for goal in front.objectives]
    assert (goals[:, None] <= goals).all(axis=2).sum() == len(goals)
    return values


def unbeaten(rows):
    return {a for a in rows if not any(b != a and all(np.less_equal(b, a)) for b in rows)}


def test_a_concave_front_in_far_apart_units_is_even_from_end_to_end():
    deck = {
        "variables": {"x": UNIT, "y": UNIT},
        "minimize": "1e-9 * x",
        "maximize": "-1e9 * y",
        "constraints": {"x^2 + y^2": {"min": 1}},
    }
    points = traced(deck, 7) * [1e9, -1e-9]
    assert np.hypot(*points.T) == pytest.approx(1)
    assert points[[0, -1]] == pytest.approx(np.array([[0, 1], [1, 0]]))
    assert np.diff(np.degrees(np.arctan2(*points.T))) == pytest.approx([15] * 6, rel=0.05)


def test_a_front_in_five_pieces():
    """Zitzler, Deb and Thiele's third problem, against a dense scan of its curve."""
    deck = {
        "variables": {"x": UNIT, "y": UNIT},
        "minimize": ["x", "1 + 9 * y - sqrt(x * (1 + 9 * y)) - x * sin(10 * pi * x)"],
    }
    x, height = traced(deck, 12).T
    scan = np.linspace(0, 1, 200_001)
    curve = 1 - np.sqrt(scan) - scan * np.sin(10 * np.pi * scan)
    assert height == pytest.approx(np.interp(x, scan, np.minimum.accumulate(curve)), abs=1e-6)
    assert (len(x), set(np.digitize(x, [0.1, 0.3, 0.5, 0.7]))) == (12, {0, 1, 2, 3, 4})
    assert (x[0], x[-1]) == pytest.approx((0, scan[curve.argmin()]), abs=1e-5)


def test_three_objectives_on_a_sphere_whose_ends_are_ties():
    deck = {
        "variables": dict.fromkeys("xyz", UNIT),
        "minimize": list("xyz"),
        "constraints": {"x^2 + y^2 + z^2": {"min": 1}},
    }
    points = traced(deck, 4)
    assert np.linalg.norm(points, axis=1) == pytest.approx(1)
    expected = np.array([[0, 0, 1], [0, 1, 0], [3**-0.5] * 3, [1, 0, 0]])
    assert points == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    "goals", [["a", "b"], pytest.param(["a + b / 3", "b", "(a - 3)^2"], marks=pytest.mark.slow)]
)
def test_whole_numbers_give_the_front_of_an_enumeration(goals):
    whole = {"min": 0, "max": 6, "integer": True}
    deck = {"variables": {"a": whole, "b": whole}, "minimize": goals}
    deck["constraints"] = {"a^2 + b^2": {"min": 24}}
    designs = [(a, b) for a, b in itertools.product(range(7), repeat=2) if a * a + b * b >= 24]
    rows = [(a, b) if len(goals) == 2 else (a + b / 3, b, (a - 3) ** 2) for a, b in designs]
    assert set(map(tuple, traced(deck, 30).tolist())) == unbeaten(rows)


def test_objectives_that_agree_give_one_point():
    deck = {"variables": {"x": UNIT, "y": UNIT}, "minimize": ["(x - 0.3)^2", "(x - 0.3)^2 + y"]}
    assert traced(deck, 5) == pytest.approx(np.zeros((1, 2)), abs=1e-12)


def test_ctrl_c_keeps_the_points_found_so_far(monkeypatch):
    def solve(strategy, problem, iterations, solve=Slsqp.solve):
        if len(problem.equal) > 1:  # only the search between the ends has two rows
            raise KeyboardInterrupt
        return solve(strategy, problem, iterations)

    monkeypatch.setattr(Slsqp, "solve", solve)
    deck = {"variables": {"x": UNIT}, "minimize": "x", "maximize": "2 * x"}
    front = harness.load(deck).pareto(9)
    assert (front.stopped_by, [p.variables["x"] for p in front.points]) == ("Ctrl-C", [0, 1])


@pytest.mark.parametrize(
    ("rest", "code", "words"),
    [
        ("minimize: [x, -x]", 1, "There is no front. Unbounded"),
        ("minimize: [x, x^2]\nconstraints: {x: {max: -1}}", 1, "There is no front. Infeasible"),
        ("minimize: x", 2, "use `copes run`"),
        ("minimize: [x, -x, x^2, x^3]", 2, "two or three objectives, not 4"),
    ],
)
def test_decks_without_a_front(copes, write_deck, rest, code, words):
    outcome = copes("pareto", write_deck("variables: {x: {start: 1, min: 0}}\n" + rest))
    assert outcome.code == code
    assert words in outcome.out + outcome.err


def test_the_shipped_spur_front_runs_between_the_reports_two_optima(copes, shipped, monkeypatch):
    monkeypatch.setattr(search, "_LEAST_EXPLORED", 2)
    monkeypatch.setattr(formulation, "FORMULAS", Effort(end_starts=1))
    outcome = copes("pareto", shipped("cr4201/spur-life-dynamic-load"), "--points", 2, "--json")
    ends = outcome.json["points"]
    for end, deck, name in zip(
        ends, ["life", "dynamic-load"], ["life", "dynamic_load"], strict=True
    ):
        alone = harness.load(shipped(f"cr4201/spur-{deck}")).solve()
        assert end["objectives"][name] == pytest.approx(alone.objective, rel=1e-7)


@pytest.mark.parametrize("width", [2, 3])
def test_the_boxes_hold_exactly_what_would_be_new(width):
    rows = np.random.default_rng(width).integers(0, 7, (60, width))
    rows = rows[rows.sum(axis=1) >= 3 * width].astype(float)
    archive = Archive(np.zeros(width))
    for row in rows:
        archive.add(tuple(row), row)
    assert set(archive.designs) == unbeaten(list(map(tuple, rows)))
    corners = np.array([box.corner for box in archive.boxes()])
    for probe in itertools.product(*(range(int(low), 8) for low in rows.min(axis=0))):
        assert (probe < corners).all(axis=1).any() != (rows <= probe).all(axis=1).any()


def test_the_choice_along_a_curve_is_the_most_even_of_all():
    x = np.sort(np.random.default_rng(0).random(10))
    points = np.column_stack([x, 1 - x**2])
    choices = ([0, *inner, 9] for inner in itertools.combinations(range(1, 9), 3))
    best = min(choices, key=lambda chosen: (np.diff(points[chosen], axis=0) ** 2).sum())
    assert sorted(best_spread(points, 5)) == best
