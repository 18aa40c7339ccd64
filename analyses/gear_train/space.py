"""Where things are in a gearbox: the axes of a shaft, and the room that a body takes."""

from collections.abc import Sequence
from typing import NamedTuple

from analyses.shafting.beam import sum_of_products
from analyses.shafting.loading import size_of, toward
from harness import Number, maths

Vector = tuple[Number, ...]


def dot(first: Vector, second: Vector) -> Number:
    return sum_of_products(zip(first, second, strict=True))


def _blend(shares: Sequence[Number], vectors: Sequence[Vector]) -> Vector:
    return tuple(dot(tuple(shares), column) for column in zip(*vectors, strict=True))


class ShaftAxes(NamedTuple):
    """An origin, and the directions of x, y and z, all in the input shaft's axes."""

    origin: Vector = (0.0, 0.0, 0.0)
    axes: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))

    def point(self, *local: Number) -> Vector:
        return _blend((1.0, *local), (self.origin, *self.axes))

    def moved(self, *local: Number) -> "ShaftAxes":
        return self._replace(origin=self.point(*local))

    def folded(self, direction: Number, angle: Number) -> "ShaftAxes":
        """Turned so that x leans away from `direction` by `angle`, both in degrees. Those are the
        axes of a bevel gear whose pinion meets it in that direction."""
        (cosine, sine), (along, across) = toward(direction), toward(angle)
        x, y, z = self.axes
        out, hinge = _blend((cosine, sine), (y, z)), _blend((-sine, cosine), (y, z))
        x, out = _blend((along, -across), (x, out)), _blend((across, along), (x, out))
        y, z = _blend((cosine, -sine), (out, hinge)), _blend((sine, cosine), (out, hinge))
        return self._replace(axes=(x, y, z))


class Barrel(NamedTuple):
    """A cylinder along x, about the point `center` of y and z."""

    center: Vector
    radius: Number
    start: Number
    end: Number

    def room_beside(self, other: "Barrel") -> Number:
        apart = size_of(*(a - b for a, b in zip(self.center, other.center, strict=True)))
        return apart - self.radius - other.radius

    def room_along(self, other: "Barrel") -> Number:
        return maths.maximum(other.start - self.end, self.start - other.end)
