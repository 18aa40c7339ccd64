"""Right rows under `earlier` save calls, and wrong ones leave the answer as it is."""

import numpy as np
import pytest
from scipy.stats import qmc

import harness

#: A can of this volume has the least area when it is as high as it is wide.
RADIUS = (330 / (2 * np.pi)) ** (1 / 3)
CAN = {
    "variables": {"r": {"start": 9, "min": 1, "max": 10}, "h": {"start": 19, "min": 1, "max": 20}},
    "minimize": "area",
    "constraints": {"volume": {"min": 330}},
}


def can(r, h):
    return {"area": 2 * np.pi * r * (r + h), "volume": np.pi * r**2 * h}


def can_rows(count=20):
    r, h = qmc.scale(qmc.LatinHypercube(2, rng=0).random(count), [2, 4], [6, 12]).T
    return {"r": r, "h": h, **can(r, h)}


def solved(deck, analysis, rows=None, strategy=None, **options):
    if rows:
        table = {
            name: [None if x != x else x for x in each.tolist()] for name, each in rows.items()
        }
        deck = deck | {"tables": {"runs": table}, "earlier": "runs"}
    return harness.load(deck | {"analysis": analysis}, **options).solve(strategy)


@pytest.fixture(scope="module")
def plain():
    return solved(CAN, can)


@pytest.mark.parametrize("strategy", ["auto", "slsqp"])
def test_right_rows_save_calls_even_with_gaps(strategy):
    rows = can_rows()
    rows["area"][::3] = rows["volume"][1::3] = np.nan
    guided = solved(CAN, can, rows, strategy)
    assert (guided.status, guided.variables["r"]) == ("optimal", pytest.approx(RADIUS, rel=1e-2))
    assert guided.evaluations < 0.8 * solved(CAN, can, None, strategy).evaluations
    assert (guided.start, guided.warnings) == ({"r": 9, "h": 19}, [])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows: {"area": rows["area"] / 100},
        lambda rows: {"area": -rows["area"]},
        lambda rows: {"volume": rows["volume"] * 0 + 1e6},
        lambda rows: {"r": rows["r"][::-1]},
        lambda rows: {"area": rows["area"] * 1e300, "volume": rows["volume"] * 1e-300},
        lambda rows: {"volume": rows["volume"] * 1.04},
    ],
)
def test_wrong_rows_cost_a_few_calls_and_are_never_recorded(copes, tmp_path, plain, spoil):
    calls = []

    def logged(r, h):
        calls.append({"h": h, "r": r})
        return can(r, h)

    guided = solved(CAN, logged, can_rows() | spoil(can_rows()), journal=tmp_path / "run.db")
    assert (guided.status, guided.objective) == ("optimal", pytest.approx(plain.objective, 1e-5))
    assert guided.evaluations <= plain.evaluations + 4
    assert guided.variables in calls
    recorded = copes("journal", tmp_path / "run.db", "--json").json["calls"]
    assert [call["inputs"] for call in recorded] == calls
    assert all(call["responses"] == can(**call["inputs"]) for call in recorded)


def test_refuted_rows_are_named_and_leave_the_very_same_design(plain):
    guided = solved(CAN, can, (rows := can_rows()) | {"area": rows["area"] / 100})
    assert guided.variables == plain.variables
    assert "the best of the earlier runs has area = 3.3" in guided.warnings[0]


def wells(x):
    """The deeper is near -1.036, and the other near 0.960."""
    return {"y": (x * x - 1) ** 2 + 0.3 * x + 2}


@pytest.mark.parametrize(
    ("start", "x", "error"),
    [
        (-1.6, np.linspace(-2, 2, 15), lambda x: -3 * np.exp(-4 * (x - 1) ** 2)),  # a lure
        (-1.6, np.linspace(-2, 2, 15), lambda x: 3 * np.exp(-6 * (x + 0.8) ** 2)),  # filled in
        (-1.6, np.linspace(-2, 2, 15), lambda x: -0.4 * x),  # tilted the other way
        (-0.5, np.linspace(0.5, 1.5, 9), lambda x: 0),
        (-1.6, np.linspace(0.5, 1.5, 9), lambda x: 0),  # only the other well
        (1.6, np.linspace(-2, 2, 15), lambda x: 0),  # they show the way to the deeper
    ],
)
def test_rows_never_lead_to_a_worse_well(start, x, error):
    deck = {"variables": {"x": {"start": start, "min": -2, "max": 2}}, "minimize": "y"}
    result = solved(
        deck, wells, {"x": x, "y": wells(x)["y"] + error(x)}, "cobyqa:initial_tr_radius=0.1"
    )
    assert (result.status, result.variables["x"]) == ("optimal", pytest.approx(-1.036, abs=1e-2))


def test_rows_spare_the_way_round_a_curved_valley():
    def banana(a, b):
        return {"y": 1 + 100 * (b - a * a) ** 2 + (1 - a) ** 2}

    deck = {"variables": {"a": {"start": -1.2}, "b": {"start": 1}}, "minimize": "y"}
    a, b = 0.7 + 0.6 * qmc.LatinHypercube(2, rng=0).random(20).T
    guided = solved(deck, banana, {"a": a, "b": b, **banana(a, b)}, "slsqp")
    assert guided.objective == pytest.approx(1, rel=1e-5) and "A ridge" in guided.warnings[0]
    assert guided.evaluations < 0.6 * solved(deck, banana, None, "slsqp").evaluations


def test_a_run_that_stops_at_once_reports_no_row():
    rows = {
        "r": np.array([1.0]),
        "h": np.array([1.0]),
        "area": np.ones(1),
        "volume": np.full(1, 400),
    }
    for calls in (1, 2):
        result = solved(CAN | {"budget": {"evaluations": calls}}, can, rows)
        assert result.variables == {"r": 9, "h": 19}


def test_stock_sizes_and_words():
    def rod(d, metal):
        density, strength = {"steel": (7.8, 400), "brass": (8.5, 200), "alloy": (2.7, 250)}[metal]
        return {"mass": density * d**2, "use": 1e5 / (strength * d**2)}

    sizes, metals = np.arange(10, 60, 3), ["steel", "brass", "alloy"]
    variables = {"d": {"choices": sizes.tolist(), "start": 58}, "metal": {"choices": metals}}
    deck = {"variables": variables, "minimize": "mass", "constraints": {"use": {"max": 1}}}
    runs = [{"d": d, "metal": m, **rod(d, m)} for d in sizes[::2] for m in metals]
    rows = {name: np.array([run[name] for run in runs]) for name in runs[0]}
    # The alloy needs d >= 20, and weighs 1307 at 22. Steel needs 16, and weighs 1997.
    assert solved(deck, rod, rows).variables == {"d": 22, "metal": "alloy"}
    rows["mass"] = rows["mass"][::-1]
    assert solved(deck, rod, rows).variables == {"d": 22, "metal": "alloy"}
