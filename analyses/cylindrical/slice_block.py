"""The sliced pair as one step on the tape: its results in a row, and their exact slopes.

The peaks among the results are left to the tape, where a search can limit each candidate by itself.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analyses.cylindrical.slices import (
    FACE,
    POSITIONS,
    SLICES,
    WIDTHS,
    Floats,
    Settled,
    SlicedPair,
    settle,
)
from harness import Number, maths

#: The pressure peaks in each of so many bands of the face: among the nodes, and on four kinks.
_BANDS, _KINKS = 9, 4
#: Where the results lie: δ at each roll position; each slice's mean load over that of all; and
#: the peaks of pressure.
APPROACH = slice(POSITIONS)
FACE_LOADS = slice(APPROACH.stop, APPROACH.stop + SLICES)
PRESSURES = slice(FACE_LOADS.stop, FACE_LOADS.stop + _BANDS * (1 + _KINKS))

#: Of the slopes by each of the pair's values.
_ROW = {name: row for row, name in enumerate(SlicedPair._fields)}
_RATIO, _OVERLAP = _ROW["contact_ratio"], _ROW["overlap_ratio"]


def contact_block(pair: SlicedPair) -> Number:
    reason = "the loaded contact has no solution"
    return maths.block(contact_results, contact_slopes, *pair, shape=PRESSURES.stop, reason=reason)


class _Peaks(NamedTuple):
    """The points of highest pressure: a row for the nodes and one for each kink, by bands."""

    place: Floats
    across: Floats
    pressure: Floats


def _peaks(teeth: Settled) -> _Peaks:
    pair, columns = teeth.pair, np.arange(SLICES)
    along = pair.on_path(teeth.place)
    # Hertz's formula fails on the corner of a tip.
    at_nodes = teeth.closure * (teeth.stiffness * pair.curvature(along))
    at_nodes = np.where(along == teeth.place, at_nodes, -np.inf).reshape(-1, SLICES)
    highest = at_nodes.argmax(axis=0)
    nodes = np.broadcast_to(along.reshape(len(at_nodes), -1), at_nodes.shape)[highest, columns]
    ends = [0, pair.gear_length, pair.contact_ratio - pair.pinion_length, pair.contact_ratio]
    kinks = pair.on_path(np.array(ends))[:, None]
    on_kinks = teeth.pressure(kinks, teeth.closure_at(kinks, FACE))
    pressure = np.vstack([at_nodes[highest, columns], on_kinks])
    place = np.vstack([nodes, np.broadcast_to(kinks, on_kinks.shape)])
    best = pressure.reshape(1 + _KINKS, _BANDS, -1).argmax(axis=2) + columns[:: SLICES // _BANDS]
    rows = np.arange(1 + _KINKS)[:, None]
    return _Peaks(place[rows, best], FACE[best], pressure[rows, best])


# Searches and samples come back to the same corners, and each response has a tape of its own.
@functools.lru_cache(maxsize=1024)
def contact_results(*values: float) -> Floats:
    """Of a `SlicedPair`'s values. With no load, all are zero."""
    pair = SlicedPair(*values)
    if pair.load <= 0:
        return np.zeros(PRESSURES.stop)
    teeth = settle(pair)
    face_loads = teeth.loads.sum(axis=(0, 1)) / (POSITIONS * pair.load)
    return np.concatenate([teeth.approach, face_loads, _peaks(teeth).pressure.ravel()])


def _load_rates(
    pair: SlicedPair, place: Floats, across: Floats, closure: Floats
) -> Iterator[tuple[str, Floats]]:
    """The slopes of k (δ − e) with δ held: by each value that it has, and last by `place`."""
    ratio, along, stiffness = pair.contact_ratio, pair.on_path(place), pair.stiffness(place)
    (by_gear, by_pinion), (early, late) = pair.relieved(place), pair.overhang(place)
    inside, offset = along == place, 2 * along / ratio - 1
    softer = -4 * pair.softening / ratio * offset * inside * closure
    gear_ramp = (by_gear > 0) * (pair.gear_relief / pair.gear_length)
    pinion_ramp = (by_pinion > 0) * (pair.pinion_relief / pair.pinion_length)
    at_start, at_end = 2 * pair.gear_corner * early, 2 * pair.pinion_corner * late
    by_ratio = stiffness * (np.where(late > 0, gear_ramp, pinion_ramp) + at_end)
    yield "contact_ratio", by_ratio - softer * (along / ratio)
    yield "softening", -(offset**2) * closure
    yield "gear_relief", -stiffness * by_gear
    yield "gear_length", stiffness * gear_ramp * (by_gear - 1)
    yield "pinion_relief", -stiffness * by_pinion
    yield "pinion_length", stiffness * pinion_ramp * (by_pinion - 1)
    yield "crowning", stiffness * (-4 * across**2)
    yield "tilt", stiffness * -across
    yield "gear_corner", -stiffness * early**2
    yield "pinion_corner", -stiffness * late**2
    yield "place", softer - stiffness * (inside * (pinion_ramp - gear_ramp) - at_start + at_end)


def _balance_slopes(teeth: Settled) -> tuple[Floats, Floats]:
    """Of the approach and of the slices' loads. By the implicit function theorem, the closed
    springs take up any change of load, and of their own gaps and stiffnesses."""
    pair, closed = teeth.pair, (teeth.closure > 0).astype(float)
    unbalanced, loads = np.zeros((len(_ROW), POSITIONS)), np.zeros((len(_ROW), SLICES))
    unbalanced[_ROW["load"]], loads[_ROW["load"]] = 1, -teeth.loads.sum(axis=(0, 1)) / pair.load
    for name, rate in _load_rates(pair, teeth.place, FACE, teeth.closure):
        change = (rate * closed).sum(axis=1)
        # The overlap ratio acts only by moving the nodes along the path.
        row, change = (_ROW[name], change) if name in _ROW else (_OVERLAP, change * FACE)
        unbalanced[row], loads[row] = -change @ WIDTHS, change.sum(axis=0)
    springs = (teeth.stiffness * closed).sum(axis=1)
    approach = unbalanced / (springs @ WIDTHS)
    return approach, (loads + approach @ springs) / (POSITIONS * pair.load)


def _pressure_slopes(teeth: Settled, approach: Floats) -> Floats:
    """`approach` has the slopes of that."""
    pair, (place, across, _) = teeth.pair, _peaks(teeth)
    # How the points themselves move. A node keeps its roll position, and a kink its place.
    moved = np.zeros((len(_ROW), *place.shape))
    moved[_OVERLAP, 0] = across[0]
    gear_fits = pair.gear_length <= pair.contact_ratio
    pinion_fits = pair.pinion_length <= pair.contact_ratio
    moved[_ROW["gear_length"], 2], moved[_RATIO, 2] = gear_fits, not gear_fits
    moved[_ROW["pinion_length"], 3], moved[_RATIO, 3] = -1.0 * pinion_fits, pinion_fits
    moved[_RATIO, 4] = 1
    rolled = moved.copy()
    rolled[_OVERLAP] -= across

    before, after, share = teeth.between_rolls(place, across)
    closer = (1 - share) * approach[:, before] + share * approach[:, after]
    closer += (teeth.approach[after] - teeth.approach[before]) * POSITIONS * rolled
    closure, stiffness = teeth.closure_at(place, across), pair.stiffness(place)
    direct = dict(_load_rates(pair, place, across, closure))
    rates = np.array([direct.get(name, np.zeros(place.shape)) for name in _ROW])
    of_pinion, of_gear = (pair.pinion_radius + place) ** -2, (pair.gear_radius - place) ** -2
    sharper = (of_gear - of_pinion) * moved
    sharper[_ROW["pinion_radius"]] = -of_pinion
    sharper[_ROW["gear_radius"]] = -of_gear
    heavier = rates + direct["place"] * moved + stiffness * closer
    return (heavier * pair.curvature(place) + stiffness * closure * sharper).reshape(len(rates), -1)


def contact_slopes(result: Floats, *values: float) -> Floats:
    """A row for each of the pair's values."""
    pair = SlicedPair(*values)
    if pair.load <= 0:
        return np.zeros((len(values), len(result)))
    teeth = settle(pair)
    approach, face_loads = _balance_slopes(teeth)
    return np.hstack([approach, face_loads, _pressure_slopes(teeth, approach)])
