"""The housing: a box for each bay with gears between its walls, and a drum for all else."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from analyses.gear_train.bays import Bay
from analyses.gear_train.space import Barrel, ShaftAxes, Vector, dot
from analyses.gearing.metric import KG_PER_M3, MM
from analyses.gearing.parts import Facet
from analyses.shafting.loading import toward
from harness import Input, Number, assumption, check, maths, response


class Compartment(NamedTuple):
    """Its inside, from the corner `low` to the corner `high` of its own axes."""

    axes: ShaftAxes
    low: Vector
    high: Vector
    is_drum: bool = False

    def sides(self, wall: Number = 0.0) -> list[Number]:
        return [high - low + 2 * wall for low, high in zip(self.low, self.high, strict=True)]

    def volume(self, wall: Number = 0.0) -> Number:
        x, y, z = self.sides(wall)
        return x * y * z * (maths.pi / 4 if self.is_drum else 1)

    def reach(self, way: Vector, wall: Number) -> tuple[Number, Number]:
        """The least and the most of its outside along a direction."""
        middle = self.axes.point(*((a + b) / 2 for a, b in zip(self.low, self.high, strict=True)))
        along, *across = (dot(axis, way) for axis in self.axes.axes)
        length, *sides = self.sides(wall)
        if self.is_drum:
            side = sides[0] * maths.hypot(*across)
        else:
            side = dot(tuple(sides), tuple(map(abs, across)))
        half = (length * abs(along) + side) / 2
        return dot(middle, way) - half, dot(middle, way) + half


def _drum(axes: ShaftAxes, start: Number, end: Number, radius: Number) -> Compartment:
    return Compartment(axes, (start, -radius, -radius), (end, radius, radius), is_drum=True)


class Housing(Facet):
    """Its parent is the train."""

    density = Input("lb/in^3", "By default, cast iron's.", default=7200 / KG_PER_M3, above=0)
    allowance = Input(
        "", "On the plain shell's weight, for flanges, bosses, ribs and feet.", default=1.5, above=0
    )
    sump = Input("in", "Further room under the gears, toward -z, for oil.", default=0, at_least=0)

    @Input("in", above=0)
    def wall(self) -> Number:
        """Its thickness. By default 0.025 of the largest center distance plus 3 mm, and at least
        8 mm, as is usual for cast iron."""
        size = maths.maximum(*(stage.size for stage in self.parent.all_stages))
        return maths.maximum(8 / MM, 0.025 * size + 3 / MM)

    @Input("in", above=0)
    def gap(self) -> Number:
        """From a gear to a wall, a shaft or the next gear. By default 1.2 walls, and at least
        10 mm."""
        return maths.maximum(10 / MM, 1.2 * self.wall)

    def _box(self, bay: Bay) -> Compartment:
        gap, first = self.gap, bay.shafts[0]
        gears = [bay.around_seat(seat) for seat in bay.seats if seat.is_straddled]
        ends = [[bay.around_bearing(each) for each in shaft.bearings] for shaft in bay.shafts]
        bodies = [*gears, *(bearing for pair in ends for bearing in pair)]
        if stage := bay.bevel:
            lean = abs(toward(stage.shaft_angle)[0])
            distance = stage.pinion.reach * (1 - lean) - stage.pinion_distance
            center = tuple(distance * each for each in toward(stage.direction))
            bodies.append(Barrel(center, stage.pinion.reach, 0.0, 0.0))
        start, end = first.bearing_a.inner_face, first.bearing_b.inner_face
        if bay.is_rearranged:
            start = maths.minimum(*(a.end for a, _ in ends), *(g.start - gap for g in gears))
            end = maths.maximum(*(b.start for _, b in ends), *(g.end + gap for g in gears))
        low = [maths.minimum(*(b.center[at] - b.radius for b in bodies)) - gap for at in (0, 1)]
        high = [maths.maximum(*(b.center[at] + b.radius for b in bodies)) + gap for at in (0, 1)]
        return Compartment(first.axes, (start, low[0], low[1] - self.sump), (end, *high))

    @property
    def compartments(self) -> list[Compartment]:
        found, gap = [], self.gap
        for shaft in self.parent.all_shafts:
            (a, b), bay, stage = shaft.bearings, Bay(shaft), shaft.before
            if stage and not (stage.joins_a_bay or stage.turns_a_corner):
                seat = stage.output_seat
                start, end = (seat.position + each for each in seat.extent)
                found.append(_drum(shaft.axes, start - gap, end + gap, seat.reach + gap))
            if shaft.is_stub:
                radius = maths.maximum(a.outside_diameter, b.outside_diameter) / 2
                found.append(_drum(shaft.axes, a.outer_face, b.outer_face, radius))
            elif shaft is bay.shafts[0]:
                found.append(self._box(bay))
        return found

    def _overall(self, axis: int) -> Number:
        """Along an axis of the output shaft."""
        rooms, wall = self.compartments, self.wall
        if len(rooms) == 1:
            return rooms[0].sides(wall)[axis]
        way = self.parent.all_shafts[-1].axes.axes[axis]
        least, most = zip(*(room.reach(way, wall) for room in rooms), strict=True)
        return maths.maximum(*most) - maths.minimum(*least)

    @response("in")
    def width(self) -> Number:
        """Over the walls, along the output shaft. Bosses, flanges and feet are not counted."""
        return self._overall(0)

    @response("in")
    def length(self) -> Number:
        """Over the walls, along the output shaft's y."""
        return self._overall(1)

    @response("in")
    def height(self) -> Number:
        """Over the walls, along the output shaft's z."""
        return self._overall(2)

    @response("lb")
    def weight(self) -> Number:
        """A rough estimate, which may be out by a factor of 1.5: plain shells, times the
        allowance."""
        shells = sum(room.volume(self.wall) - room.volume() for room in self.compartments)
        return self.allowance * self.density * shells

    def _room_behind(self, stage: Any) -> Iterator[Number]:
        """Along a bevel pinion's shaft, from the gears before it to the bodies of the next bay."""
        shaft, bay = stage.input_shaft, Bay(stage.output_shaft)
        axes, later = shaft.axes, stage.output_shaft.axes
        wall = shaft.bearing_a.outer_face if shaft.is_stub else shaft.bearing_b.inner_face
        bodies = [bay.around_bearing(each) for other in bay.shafts for each in other.bearings]
        for center, radius, start, end in (*bodies, *map(bay.around_seat, bay.seats)):
            body = _drum(later.moved(0.0, *center), start, end, radius)
            yield body.reach(axes.axes[0], 0.0)[0] - dot(axes.point(wall, 0.0, 0.0), axes.axes[0])

    @check
    def _bays_stay_apart(self) -> Number:
        """Something behind a bevel stage reaches back to the stage before it, and may strike it. No
        limit guards that, so look at the layout."""
        corners = [stage for stage in self.parent.all_stages[1:] if stage.turns_a_corner]
        return maths.minimum(1.0, *(room for each in corners for room in self._room_behind(each)))

    @assumption("weight")
    def _weight_is_rough(self) -> str:
        return (
            "Its weight of {weight} is a rough estimate, which may be out by a factor of 1.5: a"
            " shell of {wall}, times {allowance} for flanges, bosses, ribs and feet."
        )
