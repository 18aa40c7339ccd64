"""Loaded teeth as thin slices across the face, each a spring that closes its own gap.

This is plain NumPy. Places along the line of action are in base pitches, from where contact starts;
those across the face are in face widths, from its middle. Gaps and the approach share any one
unit, and so does a load per unit of face, which is given over the stiffness c′.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Floats: TypeAlias = Any

#: The same grid serves every design, so that the results are continuous in the design.
POSITIONS, SLICES = 128, 81
#: The first roll position. At exactly 0, a long relief or a whole overlap ratio would put several
#: nodes on kinks at once, where there is no one slope.
_FIRST_ROLL = 1e-5 * math.sqrt(2)
ROLLS = _FIRST_ROLL + np.arange(POSITIONS) / POSITIONS
#: The positive end enters the mesh first when the pinion drives.
FACE = np.linspace(-0.5, 0.5, SLICES)
#: The trapezoidal rule's.
WIDTHS = np.r_[0.5, np.ones(SLICES - 2), 0.5] / (SLICES - 1)
#: In base pitches beyond the path of contact: how far contact is looked for at first, and at most.
_FIRST_REACH, _MOST_REACH = 0.1, 2.0


class SlicedPair(NamedTuple):
    """One helix of a pair, under one load."""

    #: The approach at which the stiffest pair of teeth, unmodified, would carry the load alone.
    load: Floats
    contact_ratio: Floats
    overlap_ratio: Floats
    #: κ: the share of its stiffness that a pair of teeth has lost at either end of the path.
    softening: Floats
    #: The gear's tip meets the start of the path, and the pinion's its end.
    gear_relief: Floats
    gear_length: Floats
    pinion_relief: Floats
    pinion_length: Floats
    crowning: Floats
    #: The misalignment less the helix slope.
    tilt: Floats
    #: The gap at a tip's corner, over the square of its distance from the path.
    gear_corner: Floats
    pinion_corner: Floats
    #: Of curvature, where contact starts. An internal gear's is negative.
    pinion_radius: Floats
    gear_radius: Floats

    def on_path(self, place: Floats) -> Floats:
        return np.clip(place, 0, self.contact_ratio)

    def stiffness(self, place: Floats) -> Floats:
        return 1 - self.softening * (self.on_path(place) * (2 / self.contact_ratio) - 1) ** 2

    def relieved(self, place: Floats) -> tuple[Floats, Floats]:
        """The shares of the gear's relief and of the pinion's that lie here."""
        along = self.on_path(place)
        by_gear = np.maximum(1 - along / self.gear_length, 0)
        return by_gear, np.maximum(1 - (self.contact_ratio - along) / self.pinion_length, 0)

    def overhang(self, place: Floats) -> tuple[Floats, Floats]:
        """How far this is before the path, and how far after it."""
        return np.maximum(-place, 0), np.maximum(place - self.contact_ratio, 0)

    def profile_gap(self, place: Floats) -> Floats:
        (by_gear, by_pinion), (early, late) = self.relieved(place), self.overhang(place)
        relief = self.gear_relief * by_gear + self.pinion_relief * by_pinion
        return relief + self.gear_corner * early**2 + self.pinion_corner * late**2

    def helix_gap(self, across: Floats) -> Floats:
        return (4 * self.crowning * across + self.tilt) * across

    def curvature(self, place: Floats) -> Floats:
        """Of the two flanks together, in the transverse plane."""
        return 1 / (self.pinion_radius + place) + 1 / (self.gear_radius - place)


class Settled(NamedTuple):
    """The teeth in balance. The nodes' axes are the roll position, the line of contact and the
    slice. For spur teeth, what is the same in all slices is held once."""

    pair: SlicedPair
    #: δ, the transmission error, at each roll position.
    approach: Floats
    place: Floats
    stiffness: Floats
    #: The approach less the gap, which is negative where the flanks are apart.
    closure: Floats

    @property
    def loads(self) -> Floats:
        return self.stiffness * np.maximum(self.closure, 0)

    def between_rolls(self, place: Floats, across: Floats) -> tuple[Floats, Floats, Floats]:
        """The roll positions before and after a point is in mesh, and its share of the way."""
        roll = (place - across * self.pair.overlap_ratio - _FIRST_ROLL) * POSITIONS
        before = np.floor(roll).astype(int)
        return before % POSITIONS, (before + 1) % POSITIONS, roll - before

    def closure_at(self, place: Floats, across: Floats) -> Floats:
        """At any point of the flank, as the line of contact passes over it."""
        before, after, share = self.between_rolls(place, across)
        approach = (1 - share) * self.approach[before] + share * self.approach[after]
        return approach - self.pair.profile_gap(place) - self.pair.helix_gap(across)

    def pressure(self, place: Floats, closure: Floats) -> Floats:
        """Load times curvature, which goes as the square of Hertz's stress. Negative if apart."""
        return self.pair.stiffness(place) * self.pair.curvature(place) * closure


def settle(pair: SlicedPair) -> Settled:
    """Solve Σ k Δy max(0, δ − e) = F at each roll position."""
    ratio, helix_gap = pair.contact_ratio, pair.helix_gap(FACE)
    lead = ROLLS[:, None, None] + (FACE * pair.overlap_ratio if pair.overlap_ratio else 0.0)
    for lines in range(math.ceil(ratio + 2 * _FIRST_REACH), math.ceil(ratio + 2 * _MOST_REACH)):
        # Each slice takes the teeth that are nearest to the path, however long the helix is.
        reach = (lines - ratio) / 2
        place = lead - np.floor(lead + reach) + np.arange(lines)[:, None]
        stiffness, gap = pair.stiffness(place), pair.profile_gap(place) + helix_gap
        approach = _approach(pair.load, stiffness * WIDTHS, gap)
        next_gap = pair.profile_gap(np.array([-reach, ratio + reach])).min() + helix_gap.min()
        if approach.max() <= next_gap:
            return Settled(pair, approach, place, stiffness, approach[:, None, None] - gap)
    raise ValueError("the teeth bend so far that they would touch pitches away from their path")


def _approach(load: float, springs: Floats, gap: Floats) -> Floats:
    """Newton's method on a convex polyline. Any set of springs gives too high a value, and those
    that it closes give a lower one, until the set stays the same."""
    springs, gap = springs.reshape(POSITIONS, -1), gap.reshape(POSITIONS, -1)
    # From the first touch, so that rounding cannot leave a light load with no spring.
    touch = gap.min(axis=1)
    gap = gap - touch[:, None]
    moments = springs * gap
    closed, approach = gap <= load, np.full(POSITIONS, np.inf)
    while True:
        weights = closed.astype(float)
        found = (load + _by_rows(weights, moments)) / _by_rows(weights, springs)
        approach = np.minimum(approach, found)
        before, closed = closed, gap <= approach[:, None]
        if np.array_equal(before, closed):
            return touch + approach


def _by_rows(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)
