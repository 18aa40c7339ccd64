"""Parallel shafts between two common walls, and what must clear what among them.

External cylindrical stages join shafts into a bay. Their gears stand side by side from bearing a,
behind the bevel gear that may drive the bay. Any other stage is overhung between two bays.
"""

from collections.abc import Iterator
from typing import Any

from analyses.gear_train.space import Barrel, Vector, dot
from analyses.shafting.loading import size_of, toward
from harness import Number, maths


class Bay:
    """Its x is that of its first shaft, whose axis is at the origin of y and z."""

    def __init__(self, shaft: Any) -> None:
        while shaft.before and shaft.before.joins_a_bay:
            shaft = shaft.before.input_shaft
        self.housing, self.shafts, self.joints = shaft.parent.housing, [shaft], []
        while (stage := self.shafts[-1].after) and stage.joins_a_bay:
            self.joints.append(stage)
            self.shafts.append(stage.output_shaft)
        #: The bevel stage that drives it, or None.
        self.bevel: Any = shaft.before if shaft.before and shaft.before.turns_a_corner else None
        slots = [stage for stage in self.joints if stage.slot is stage]
        self.stages: list[Any] = [self.bevel, *slots] if self.bevel else slots

    @property
    def seats(self) -> list[Any]:
        return [seat for shaft in self.shafts for seat in shaft.seats if not seat.is_repeated]

    @property
    def is_rearranged(self) -> bool:
        """Whether the deck moves anything along the shafts, so that they may not share walls."""
        moved = any(seat.given("position") for seat in self.seats)
        return moved or any(s.given("span") or s.given("drive_end") for s in self.shafts)

    def start_of(self, stage: Any) -> Number:
        """From wall a to a stage's gears; for None, to wall b."""
        earlier = self.stages[: self.stages.index(stage.slot)] if stage else self.stages
        return sum(each.slot_width for each in earlier) + (len(earlier) + 1) * self.housing.gap

    @property
    def inner_width(self) -> Number:
        spanned = [shaft for shaft in self.shafts if shaft.given("span")]
        given = (s.bearing_b.inner_face - s.bearing_a.inner_face for s in spanned)
        return maths.maximum(self.start_of(None), *given)

    def _joints_before(self, shaft: Any) -> list[Any]:
        return self.joints[: self.shafts.index(shaft)]

    def center_of(self, shaft: Any) -> Vector:
        joints = self._joints_before(shaft)
        distances = tuple(stage.center_distance for stage in joints)
        ways = [toward(stage.direction) for stage in joints]
        return tuple(dot(distances, tuple(way[at] for way in ways)) for at in (0, 1))

    def shift_of(self, shaft: Any) -> Number:
        """The x of its bearing a. Gears that mesh lie in one plane."""
        return sum((s.pinion.position - s.gear.position for s in self._joints_before(shaft)), 0.0)

    def _barrel(self, shaft: Any, radius: Number, start: Number, end: Number) -> Barrel:
        shift = self.shift_of(shaft)
        return Barrel(self.center_of(shaft), radius, shift + start, shift + end)

    def around_seat(self, seat: Any) -> Barrel:
        ends = (seat.position + each for each in seat.extent)
        return self._barrel(seat.shaft, seat.reach, *ends)

    def around_bearing(self, bearing: Any) -> Barrel:
        faces = bearing.outer_face, bearing.inner_face
        ends = faces if bearing.end == "a" else faces[::-1]
        return self._barrel(bearing.parent, bearing.outside_diameter / 2, *ends)

    def around_shaft(self, shaft: Any) -> Barrel:
        return self._barrel(shaft, shaft.diameter / 2, *map(shaft.end_beyond, shaft.bearings))

    def _room(self, first: Barrel, second: Barrel, wanted: Number) -> Number:
        """Across the axes. Bodies that do not overlap along them have what is wanted, and more."""
        beside = first.room_beside(second)
        if not self.is_rearranged:
            return beside
        return maths.maximum(beside, first.room_along(second) + wanted)

    def from_other_shafts(self, seat: Any) -> Iterator[Number]:
        """The mate's shaft is left out, since it lies under the mate's roots."""
        if self.is_rearranged or seat.is_straddled:
            for shaft in self.shafts:
                if shaft is not seat.shaft and all(shaft is not mate.shaft for mate in seat.mates):
                    bodies = self.around_seat(seat), self.around_shaft(shaft)
                    yield self._room(*bodies, self.housing.gap)

    def from_bevel_pinion(self) -> Iterator[Number]:
        """Its shaft comes in across the bay, and is taken as thick as the pinion or its bearing."""
        (cosine, sine), start = toward(self.bevel.direction + 180), self.bevel.pinion_distance
        for shaft in self.shafts[1:]:
            y, z = self.center_of(shaft)
            short = maths.maximum(start - y * cosine - z * sine, 0)
            apart = size_of(short, z * cosine - y * sine)
            yield apart - self.bevel.pinion_reach - shaft.diameter / 2

    def from_later_bearings(self, shaft: Any) -> Iterator[Number]:
        for other in self.shafts[self.shafts.index(shaft) + 1 :]:
            for own in shaft.bearings:
                for theirs in other.bearings:
                    if self.is_rearranged or own.end == theirs.end:
                        bodies = self.around_bearing(own), self.around_bearing(theirs)
                        yield self._room(*bodies, self.housing.wall)

    def from_neighbors(self, seat: Any) -> Iterator[Number]:
        """From all bearings, and from the later gears but its mate. By default there is room."""
        later = [s for s in self.seats[self.seats.index(seat) + 1 :] if s not in seat.mates]
        if not self.is_rearranged:  # but for the gears on the two sides of an idler
            for other in (s for s in later if s.parent.slot is seat.parent.slot):
                yield self.around_seat(seat).room_beside(self.around_seat(other))
            return
        own, others = self.around_seat(seat), [(s.shaft, self.around_seat(s)) for s in later]
        others += [(s, self.around_bearing(each)) for s in self.shafts for each in s.bearings]
        for shaft, other in others:
            yield own.room_along(other) if shaft is seat.shaft else self._room(own, other, 0.0)
