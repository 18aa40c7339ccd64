"""The sliced pair as one step on the tape: its results in a row, and their exact slopes.

The peaks among the results are left to the tape, where a search can limit each candidate by itself.
"""

import functools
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

_NAMES = SlicedPair._fields
_LOAD, _RATIO, _OVERLAP = map(_NAMES.index, ("load", "contact_ratio", "overlap_ratio"))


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
) -> tuple[Floats, Floats]:
    """The slopes of k (δ − e) with δ held: a row for each of the pair's values, and by `place`."""
    ratio, along, stiffness = pair.contact_ratio, pair.on_path(place), pair.stiffness(place)
    (by_gear, by_pinion), (early, late) = pair.relieved(place), pair.overhang(place)
    inside, offset = along == place, 2 * along / ratio - 1
    softer = -4 * pair.softening / ratio * offset * inside * closure
    gear_ramp = (by_gear > 0) * (pair.gear_relief / pair.gear_length)
    pinion_ramp = (by_pinion > 0) * (pair.pinion_relief / pair.pinion_length)
    at_start, at_end = 2 * pair.gear_corner * early, 2 * pair.pinion_corner * late
    gaps = {
        "contact_ratio": -np.where(late > 0, gear_ramp, pinion_ramp) - at_end,
        "gear_relief": by_gear,
        "gear_length": gear_ramp * (1 - by_gear),
        "pinion_relief": by_pinion,
        "pinion_length": pinion_ramp * (1 - by_pinion),
        "crowning": 4 * across**2,
        "tilt": across,
        "gear_corner": early**2,
        "pinion_corner": late**2,
    }
    rates = np.zeros((len(_NAMES), *np.shape(place)))
    for name, rate in gaps.items():
        rates[_NAMES.index(name)] = -stiffness * rate
    rates[_RATIO] -= softer * along / ratio
    rates[_NAMES.index("softening")] = -(offset**2) * closure
    return rates, softer - stiffness * (inside * (pinion_ramp - gear_ramp) - at_start + at_end)


def _balance_slopes(teeth: Settled) -> tuple[Floats, Floats]:
    """Of the approach and of the slices' loads. By the implicit function theorem, the closed
    springs take up any change of load, and of their own gaps and stiffnesses."""
    pair, closed = teeth.pair, teeth.closure > 0
    rolls, _, slices = np.nonzero(closed)
    place, stiffness, closure = (
        np.broadcast_to(each, closed.shape)[closed]
        for each in (teeth.place, teeth.stiffness, teeth.closure)
    )
    across, widths = FACE[slices], WIDTHS[slices]
    rates, by_place = _load_rates(pair, place, across, closure)
    rates[_OVERLAP] = by_place * across
    springs = (teeth.stiffness * closed).sum(axis=1)
    unbalanced = -np.array([np.bincount(rolls, row * widths, POSITIONS) for row in rates])
    unbalanced[_LOAD] = 1
    approach = unbalanced / (springs @ WIDTHS)
    loads = np.array([np.bincount(slices, row, SLICES) for row in rates]) + approach @ springs
    loads[_LOAD] -= np.bincount(slices, stiffness * closure, SLICES) / pair.load
    return approach, loads / (POSITIONS * pair.load)


def _pressure_slopes(teeth: Settled, approach: Floats) -> Floats:
    """`approach` has the slopes of that."""
    pair, (place, across, _) = teeth.pair, _peaks(teeth)
    # How the points themselves move. A node keeps its roll position, and a kink its place.
    moved = np.zeros((len(_NAMES), *place.shape))
    moved[_OVERLAP, 0] = across[0]
    gear_fits = pair.gear_length <= pair.contact_ratio
    pinion_fits = pair.pinion_length <= pair.contact_ratio
    moved[_NAMES.index("gear_length"), 2], moved[_RATIO, 2] = gear_fits, not gear_fits
    moved[_NAMES.index("pinion_length"), 3], moved[_RATIO, 3] = -1.0 * pinion_fits, pinion_fits
    moved[_RATIO, 4] = 1
    rolled = moved.copy()
    rolled[_OVERLAP] -= across

    before, after, share = teeth.between_rolls(place, across)
    closer = (1 - share) * approach[:, before] + share * approach[:, after]
    closer += (teeth.approach[after] - teeth.approach[before]) * POSITIONS * rolled
    closure, stiffness = teeth.closure_at(place, across), pair.stiffness(place)
    rates, by_place = _load_rates(pair, place, across, closure)
    of_pinion, of_gear = (pair.pinion_radius + place) ** -2, (pair.gear_radius - place) ** -2
    sharper = (of_gear - of_pinion) * moved
    sharper[_NAMES.index("pinion_radius")] = -of_pinion
    sharper[_NAMES.index("gear_radius")] = -of_gear
    heavier = rates + by_place * moved + stiffness * closer
    return (heavier * pair.curvature(place) + stiffness * closure * sharper).reshape(len(rates), -1)


def contact_slopes(result: Floats, *values: float) -> Floats:
    """A row for each of the pair's values."""
    pair = SlicedPair(*values)
    if pair.load <= 0:
        return np.zeros((len(values), len(result)))
    teeth = settle(pair)
    approach, face_loads = _balance_slopes(teeth)
    return np.hstack([approach, face_loads, _pressure_slopes(teeth, approach)])
