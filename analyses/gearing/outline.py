"""The outlines of two gears in mesh, as arrays of points, for drawing.

The origin is the pitch point and the pinion's center lies below it. The pinion turns clockwise,
and its turn counts from the moment when a driving flank passes through the pitch point.
"""

from typing import NamedTuple

import numpy as np

from analyses.gearing import fillet, involute
from harness import EvaluationError, Number, maths

#: In modules, the overlap that the outlines' own chords and rounded dimensions can account for.
LEAST_OVERLAP = 2e-3
#: The positions within one pitch at which an overlap is sought.
_POSITIONS = 24
#: The teeth on either side of the line of centers among which it is sought.
_TEETH_NEAR = 40


class Wheel(NamedTuple):
    """A gear's transverse section. The lengths are in one unit, and the angle is in radians."""

    teeth: float
    pitch_radius: float
    pressure_angle: float
    #: The arc on the pitch circle.
    thickness: float
    tip_radius: float
    root_radius: float
    #: Of the circle that rolls on the mate's.
    working_radius: float
    tool_tip_radius: float
    internal: bool = False
    helix_angle: float = 0.0

    @property
    def module(self) -> float:
        return 2 * self.pitch_radius / self.teeth

    @property
    def base_radius(self) -> float:
        return float(involute.base_radius(self.pitch_radius, self.pressure_angle))

    def half_angle(self, radius: Number) -> Number:
        """From a tooth's center line to its involute. For an internal gear, from a space's."""
        base = self.base_radius
        roll = involute.curvature_radius(np.maximum(radius, base * (1 + 1e-12)), base) / base
        arc = np.pi * self.module - self.thickness if self.internal else self.thickness
        return involute.half_tooth_angle(roll, self.pitch_radius, arc, self.pressure_angle)

    def _fillet(self, count: int) -> tuple[Number, Number]:
        """Radii and angles, from the root up to where the involute starts."""
        module, angle = self.module, self.pressure_angle
        depth, corner = (
            (self.pitch_radius - self.root_radius) / module,
            self.tool_tip_radius / module,
        )
        stretch = 1 / np.cos(self.helix_angle)
        rack = np.arctan(np.tan(angle) / stretch)
        tooth = fillet.GeneratedTooth(
            self.teeth, rack, self.thickness / module, depth, corner, stretch
        )

        def trace(normals: Number) -> tuple[Number, Number]:
            x, y, _ = tooth.fillet_point(normals)
            return module * np.hypot(x, y), np.arctan2(x, y)

        def outside(normals: Number) -> Number:
            radii, angles = trace(normals)
            return np.minimum(radii - self.base_radius, angles - self.half_angle(radii))

        if fillet.undercut_margin(self.teeth / 2, depth, corner, rack, angle) < 0:
            # The tool's tip leaves the tooth sooner: where its path crosses the involute.
            normals = np.linspace(np.pi / 2, angle, 200)
            if (left := outside(normals) >= 0).any() and (first := int(left.argmax())):
                angle = maths.root(outside, normals[first], normals[first - 1])
        radii, angles = trace(np.geomspace(np.pi / 2, angle, count))
        return radii[radii < self.tip_radius], angles[radii < self.tip_radius]

    def side(self, count: int) -> tuple[Number, Number]:
        """Radii and angles up one side of a tooth; for an internal gear, of a space."""
        if self.internal:  # the models do not shape its fillets, so its corners are sharp
            radii = np.linspace(self.tip_radius, self.root_radius, count)
            angles = self.half_angle(radii)
        else:
            low_radii, low_angles = self._fillet(2 * count)
            lowest = max(low_radii.max(initial=self.root_radius), self.base_radius)
            # The involute bends most near its base.
            radii = lowest + (self.tip_radius - lowest) * np.linspace(0, 1, count + 1)[1:] ** 2
            radii, angles = np.r_[low_radii, radii], np.r_[low_angles, self.half_angle(radii)]
        if (angles < 0).any():  # a pointed tooth ends where its flanks meet
            end = int(np.argmax(angles < 0))
            tip = np.interp(0, angles[: end + 1][::-1][:2], radii[: end + 1][::-1][:2])
            radii, angles = np.r_[radii[:end], tip], np.r_[angles[:end], 0]
        half_pitch = np.pi / self.teeth
        if (past := angles > half_pitch).any():
            # It starts where it crosses its neighbour, as under a tool whose corners overlap.
            if (first := len(past) - int(past[::-1].argmax())) == len(past):
                raise EvaluationError("the teeth are so thick that they leave no spaces")
            ends = [first, first - 1]
            start = np.interp(half_pitch, angles[ends], radii[ends])
            radii, angles = np.r_[start, radii[first:]], np.r_[half_pitch, angles[first:]]
        return radii, angles

    def depth(self, radii: Number, angles: Number) -> Number:
        """About how far points lie inside the metal. The angles are as for `side`."""
        own_radii, own_angles = self.side(60)
        step = 2 * np.pi / self.teeth
        aside = abs((angles + step / 2) % step - step / 2)
        within = radii * (np.interp(radii, own_radii, own_angles) - aside)
        depth = np.maximum(np.minimum(within, own_radii[-1] - radii), own_radii[0] - radii)
        return -depth if self.internal else depth


class Placed(NamedTuple):
    """A wheel in its place in the mesh."""

    wheel: Wheel
    #: +1 if its center is below the pitch point, -1 if above.
    facing: int
    #: The angle, toward +x, from the line of centers to the middle of a tooth or an internal space.
    phase: float

    @property
    def center(self) -> float:
        return -self.facing * self.wheel.working_radius

    def points(self, radii: Number, angles: Number) -> tuple[Number, Number]:
        return radii * np.sin(angles), self.center + self.facing * radii * np.cos(angles)

    def outline(self, reach: float, count: int) -> tuple[Number, Number]:
        """The teeth within the angle `reach` of the line of centers, with `count` points on each
        involute. A fraction of a tooth is cut off on the far side."""
        radii, angles = self.wheel.side(count)
        step, land = 2 * np.pi / self.wheel.teeth, np.linspace(0, 1, 2 + count // 4)[1:-1]
        top = angles[-1] * (2 * land - 1)
        bottom = angles[0] + (step - 2 * angles[0]) * land
        radii = np.r_[radii, np.full_like(top, radii[-1]), radii[::-1], np.full_like(top, radii[0])]
        angles = np.r_[-angles, top, angles[::-1], bottom]
        if reach >= np.pi and float(self.wheel.teeth).is_integer():
            # A cut at one angle would pass through an undercut flank more than once.
            middles = self.phase + step * np.arange(round(self.wheel.teeth))[:, None]
            return self.points(np.tile(radii, len(middles)), (middles + angles).ravel())
        most = int(reach / step) + 2
        turned = (self.phase + step * np.arange(-most, most + 1)[:, None] + angles).ravel()
        kept = abs(turned) <= reach
        return self.points(np.tile(radii, 2 * most + 1)[kept], turned[kept])

    def depth(self, x: Number, y: Number) -> Number:
        up = self.facing * (y - self.center)
        return self.wheel.depth(np.hypot(x, up), np.arctan2(x, up) - self.phase)

    def whole(self, count: int, origin: float) -> Number:
        """A closed outline in rows of x and y. x runs from `origin`, along the line of centers."""
        across, along = self.outline(np.pi, count)
        return _without_repeats(np.column_stack([along - origin, -across]), self.wheel)

    def unrolled(self, teeth: int, back: float, count: int, origin: float) -> Number:
        """The same for a rack of this many teeth, for which this great wheel stands, with `back` of
        metal behind its roots."""
        wheel, step = self.wheel, 2 * np.pi / self.wheel.teeth
        radii, angles = self.wheel.side(count)
        middles = self.phase + step * (np.arange(teeth) - teeth // 2)
        across = (middles[:, None] + np.r_[-angles, angles[::-1]]).ravel()
        heights = np.tile(np.r_[radii, radii[::-1]], teeth)
        first, last, root = middles[0] - step / 2, middles[-1] + step / 2, wheel.root_radius
        across = np.r_[first, first, across, last, last] * wheel.working_radius
        heights = np.r_[root - back, root, heights, root, root - back] - wheel.working_radius
        return _without_repeats(np.column_stack([self.facing * heights - origin, -across]), wheel)


def _without_repeats(points: Number, wheel: Wheel) -> Number:
    return points[np.hypot(*(points - np.roll(points, 1, axis=0)).T) > 1e-7 * wheel.module]


class Position(NamedTuple):
    """Two wheels at one moment."""

    pinion: Placed
    gear: Placed

    @property
    def turn(self) -> float:
        """The pinion's, in radians."""
        wheel = self.pinion.wheel
        return self.pinion.phase + float(wheel.half_angle(wheel.working_radius))

    def overlap(self) -> tuple[Number, Number, Number]:
        """The points of either outline that lie in the other's metal: x, y and depth."""
        found = []
        for own, other in ((self.pinion, self.gear), (self.gear, self.pinion)):
            x, y = own.outline(min(np.pi, 2 * np.pi * _TEETH_NEAR / own.wheel.teeth), 14)
            found.append([x, y, other.depth(x, y)])
        x, y, depth = np.concatenate(found, axis=1)
        inside = depth > LEAST_OVERLAP * self.pinion.wheel.module
        return x[inside], y[inside], depth[inside]


def in_mesh(pinion: Wheel, gear: Wheel, turn: float = 0.0) -> Position:
    own, other = (float(wheel.half_angle(wheel.working_radius)) for wheel in (pinion, gear))
    driven = turn * pinion.teeth / gear.teeth
    mate = Placed(gear, 1, driven - other) if gear.internal else Placed(gear, -1, driven + other)
    return Position(Placed(pinion, 1, turn - own), mate)


def at_deepest_overlap(pinion: Wheel, gear: Wheel) -> Position:
    """Or at no turn, if the teeth never overlap."""
    turns = np.linspace(0, 2 * np.pi / pinion.teeth, _POSITIONS, endpoint=False)
    positions = [in_mesh(pinion, gear, turn) for turn in turns]
    return max(positions, key=lambda position: position.overlap()[2].max(initial=0))
