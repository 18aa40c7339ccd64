"""What the papers' decks must give beyond the printed figures, which `copes reproduce` checks."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from pytest import approx

import harness
import problems

PROBLEMS = Path(problems.__file__).parent


def solved(deck, **changes):
    result = harness.load(PROBLEMS / f"{deck}.yaml", set=changes).solve()
    assert result.status == "optimal"
    return result.responses


@pytest.mark.parametrize(
    ("deck", "teeth", "centers"), [("external", 41, 6.15), ("internal", 38, 3.8)]
)
def test_savages_most_compact_sets(deck, teeth, centers):
    best = solved(f"savage/{deck}")
    assert (best["pinion.teeth"], best["diametral_pitch"]) == (teeth, 20)
    assert best["center_distance"] == approx(centers)


def test_at_his_tables_stresses_savages_external_set_is_as_printed():
    deck = yaml.safe_load((PROBLEMS / "savage/external.yaml").read_text("utf-8"))
    for name in ("pinion.lowest_single_hertz_stress", "gear.tip_hertz_stress"):
        deck["constraints"][name] = {"max": "200000 / sqrt(cos(radians(20)))"}
    result = harness.load(deck).solve()
    assert (result.status, result.objective) == ("optimal", approx(6.0))


@pytest.mark.parametrize("sign", [1, -1])
def test_savages_interference_limits(sign):
    phi = np.radians(20)
    root = np.sqrt(np.cos(phi) ** 2 + (1 + sign / 5) ** 2 * np.sin(phi) ** 2)
    least = solved("savage/interference", internal=sign < 0)["pinion.teeth"]
    assert least == approx(2 / 5 / abs(root - 1), rel=1e-5)  # eqs. 10 and 17


def test_millers_angles():
    assert solved("miller/top-land")["pressure_angle"] == approx(34.85, abs=0.005)
    phi = np.radians(solved("miller/hob-tip")["pressure_angle"])
    assert np.degrees(phi) == approx(33.75, abs=0.005)
    radius = (0.2663 / 2 * np.cos(phi) - 0.1833 * np.sin(phi)) / (1 - np.sin(phi))
    assert radius == approx(0.02, abs=1e-5)  # eq. 15
    sharp = np.degrees(np.arctan(0.2663 / (2 * 0.1833)))  # eq. 18
    assert solved("miller/sharp-hob")["pressure_angle"] == approx(sharp, abs=0.001)


def test_balanced_sliding_meets_eq_11():
    best = solved("minimum-weight/balanced-sliding")
    base, line = best["pinion.base_diameter"] / 2, best["line_of_action"]
    start, end = (
        base * np.radians(best[f"pinion.{point}_roll_angle"]) for point in ("active_start", "tip")
    )
    assert (line / start - 1) * (line / end - 1) == approx(5**2, rel=1e-4)


def test_balanced_bending_meets_eq_12():
    best = solved("minimum-weight/balanced-bending")
    ratio = best["pinion.bending_geometry_factor"] / best["gear.bending_geometry_factor"]
    assert ratio == approx(
        best["gear.bending_strength"] / best["pinion.bending_strength"], rel=1e-4
    )


def test_balanced_flash_has_equal_peaks():
    best = solved("minimum-weight/balanced-flash")
    assert best["approach_flash_rise"] == approx(best["recess_flash_rise"], rel=1e-4)


@pytest.mark.parametrize(
    ("deck", "pitches", "ratios"),
    [("torque-amplifier", (2, 10), (1, 5)), ("velocity-amplifier", (7, 15), (0.2, 1))],
)
def test_fernandezs_maps_cover_his_ranges_and_show_his_trends(deck, pitches, ratios):
    grid = {
        "diametral_pitch": np.linspace(*pitches, 9)[:, None],
        "gear_ratio": np.linspace(*ratios, 9),
    }
    values = harness.load(PROBLEMS / f"fernandez/{deck}.yaml").analyze(grid)
    for axis in (0, 1):
        assert (np.diff(values["contact_ratio"], axis=axis) > 0).all()
        assert (np.diff(values["sliding_loss"], axis=axis) < 0).all()
    assert values["tangential_load"] == approx(1000)
    for name in ("contact_stress", "gear.bending_stress", "gear.tooth_stiffness"):
        assert (values[name] > 0).all()


@pytest.mark.parametrize(
    "deck",
    [
        "savage/design-space",
        "fernandez/torque-amplifier",
        "fernandez/velocity-amplifier",
        "fernandez/helical",
    ],
)
def test_a_maps_optimum_is_no_worse_than_its_grid(deck):
    path = PROBLEMS / f"{deck}.yaml"
    text, problem = yaml.safe_load(path.read_text("utf-8")), harness.load(path)
    axes = [np.linspace(span["min"], span["max"], 25) for span in text["variables"].values()]
    grid = problem.analyze(dict(zip(text["variables"], np.ix_(*axes), strict=True)))
    feasible = np.ones(grid.shape, dtype=bool)
    for name, limits in text["constraints"].items():
        for side, limit in limits.items():
            feasible &= grid[f"{name} - {limit}"] * (1 if side == "min" else -1) >= 0
    best = grid[text["minimize"]][feasible].min()
    assert 0.9 * best < solved(deck)[text["minimize"]] <= best * (1 + 1e-6)
