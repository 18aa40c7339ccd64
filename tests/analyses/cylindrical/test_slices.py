"""The sliced pair alone: its closed forms, and its slopes against differences."""

import numpy as np
import pytest
from pytest import approx

from analyses.cylindrical.slice_block import (
    APPROACH,
    FACE_LOADS,
    contact_block,
    contact_results,
    contact_slopes,
)
from analyses.cylindrical.slices import ROLLS, SlicedPair, settle
from harness.core.graph.blocks import Block

LOAD, RATIO, SHEER = 20.0, 1.6, 1e14
#: Spur teeth of even stiffness, whose tips touch nothing outside the path.
IDEAL = SlicedPair(LOAD, RATIO, 0, 0, 0, 0.6, 0, 0.6, 0, 0, SHEER, SHEER, 1, 5)
HELICAL = IDEAL._replace(softening=0.75 * (1 - 1 / RATIO), overlap_ratio=1.0)
MEAN_STIFFNESS = 0.75 * RATIO + 0.25


def error(pair):
    return settle(pair).approach


def test_ideal_spur_teeth_give_a_square_wave():
    found = error(IDEAL)
    assert found == approx(np.where(ROLLS <= RATIO - 1, LOAD / 2, LOAD))
    orders = np.arange(1, 4)
    wanted = LOAD * abs(np.sin(np.pi * orders * RATIO)) / (np.pi * orders)
    assert 2 * abs(np.fft.rfft(found))[orders] / len(found) == approx(wanted, abs=LOAD / 500)


def test_a_long_relief_is_flat_at_its_load_and_a_short_one_at_none():
    long = IDEAL._replace(gear_relief=LOAD, pinion_relief=LOAD)
    assert error(long) == approx(LOAD)
    for share in (0.5, 1.5):
        assert np.ptp(error(long._replace(load=share * LOAD))) == approx(LOAD / 4, rel=1e-4)
    short = long._replace(gear_length=0.3, pinion_length=0.3, load=1e-9)
    assert error(short) == approx(0, abs=1e-8)


@pytest.mark.parametrize("overlap", [1.0, 2.0, 3.0])
def test_a_whole_overlap_ratio_gives_no_error(overlap):
    pair = HELICAL._replace(overlap_ratio=overlap)
    assert error(pair).mean() == approx(LOAD / MEAN_STIFFNESS, rel=2e-3)
    relieved = pair._replace(gear_relief=14, pinion_relief=9, gear_corner=900, pinion_corner=800)
    assert np.ptp(error(relieved)) < 2e-3 * error(relieved).mean()


@pytest.mark.parametrize("tilt", [0.3, 1, -2, 5])
def test_misalignment_alone_gives_the_face_factor_of_a_bed_of_springs(tilt):
    pair = HELICAL._replace(overlap_ratio=3.0, tilt=2 * tilt * LOAD / MEAN_STIFFNESS)
    wanted = 1 + abs(tilt) if abs(tilt) <= 1 else 2 * abs(tilt) ** 0.5
    assert contact_results(*pair)[FACE_LOADS].max() == approx(wanted, rel=0.01)


@pytest.mark.parametrize("depth", [0.6, 6])
def test_crowning_alone_gives_the_approach_under_a_parabola(depth):
    pair = IDEAL._replace(contact_ratio=1 - 1e-9, crowning=depth * LOAD)
    wanted = 1 + depth / 3 if depth < 1.5 else (2.25 * depth) ** (1 / 3)
    assert error(pair) == approx(wanted * LOAD, rel=1e-3)


def random_pair(seed):
    uniform = np.random.default_rng(seed).uniform
    overlap = uniform(0.1, 3.5) if seed % 3 else 0.0
    ratio = uniform(0.8 if overlap else 1.05, 2.4)
    return SlicedPair(
        *(uniform(3, 40), ratio, overlap, uniform(0, 0.4)),
        *(uniform(1, 30), uniform(0.1, 1.3), uniform(1, 30), uniform(0.1, 1.3)),
        *(uniform(0.5, 15), uniform(-40, 40), uniform(100, 5000), uniform(100, 5000)),
        *(uniform(0.2, 3), uniform(3, 9) if seed % 2 else -uniform(6, 12)),
    )


@pytest.mark.parametrize("seed", range(18))
def test_slopes_agree_with_differences(seed):
    values = np.array(random_pair(seed))
    found = contact_results(*values)
    assert np.average(found[FACE_LOADS], weights=[0.5, *[1] * 79, 0.5]) == approx(1)
    for value, way, slopes in zip(
        values, np.eye(len(values)), contact_slopes(found, *values), strict=True
    ):
        if value:
            step = 1e-7 * value
            above, below = (contact_results(*(values + s * way)) for s in (step, -step))
            # A node that closes within the step leaves one side true.
            differences = np.array([(above - below) / 2, above - found, found - below]) / step
            misses = abs(differences - slopes).min(axis=0)
            assert misses * abs(value) == approx(0, abs=1e-5 * abs(found).max())


@pytest.mark.parametrize("overlap", [0.0, 1.0, 1.37, 4.0])
@pytest.mark.parametrize("relief", [0.0, LOAD, 2 * LOAD])
def test_designs_on_several_kinks_pass_the_tapes_own_check_of_slopes(overlap, relief):
    pair = HELICAL._replace(overlap_ratio=overlap, gear_corner=900, pinion_corner=800)
    pair = pair._replace(gear_relief=relief, pinion_relief=relief)
    found = contact_results(*pair)
    block = Block(contact_results, contact_slopes, [()] * len(pair), found.shape, "")
    assert np.isfinite(block.tangent(found, pair, [np.ones(1)] * len(pair))).all()


def test_soft_teeth_are_followed_far_past_the_path_and_then_refused():
    pair = IDEAL._replace(gear_corner=10, pinion_corner=10)
    places = ROLLS[:, None] + np.arange(-5, 7)
    gaps = 10 * (places - places.clip(0, RATIO)) ** 2
    approach = contact_block(pair)[APPROACH]
    assert np.maximum(approach[:, None] - gaps, 0).sum(axis=1) == approx(LOAD)
    with pytest.raises(ValueError, match="bend so far"):
        settle(pair._replace(load=1000))
