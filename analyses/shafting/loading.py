"""The loads on a shaft in space, at each step of a duty and in each sense of rotation.

x runs along the shaft, and x, y, z are right-handed. Angles about the shaft go from y toward z.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from analyses.shafting.beam import Beam, PlaneLoad, sum_of_products
from harness import Number, maths

#: Under every square root, so that an idle step still has a derivative.
_TRACE = 1e-40

Pair = tuple[Number, Number]


def size_of(*components: Number) -> Number:
    """A vector's length."""
    return maths.sqrt(sum((each * each for each in components), _TRACE))


def toward(degrees: Number) -> Pair:
    angle = maths.radians(degrees)
    return maths.cos(angle), maths.sin(angle)


class PointLoad(NamedTuple):
    """The force and the couple are (y, z) pairs."""

    position: Number
    force: Pair = (0.0, 0.0)
    couple: Pair = (0.0, 0.0)
    thrust: Number = 0.0


def tooth_load(
    position: Number, contact: Pair, radius: Number, forces: Sequence[Number]
) -> PointLoad:
    """What a gear puts on its shaft. `contact` points from the axis to the mesh, and `forces` are
    those at the mesh: right-handed about x, toward the axis, and along x."""
    (cosine, sine), (around, inward, thrust) = contact, forces
    force = -inward * cosine - around * sine, around * cosine - inward * sine
    y, z = (sum_of_products([(thrust, -radius * each)]) for each in contact)
    return PointLoad(position, force, (y, z), thrust)


def cylinder_forces(around: Number, pressure: Number, lead: Number) -> tuple[Number, ...]:
    """At a cylindrical mesh, from the tangents of the transverse pressure angle and of the helix
    angle, both on the working circle. `lead` is negative for a left hand."""
    return around, abs(around) * pressure, maths.where(-abs(lead), 0.0, -around * lead)


def cone_forces(around: Number, pressure: Number, lead: Number, cone: Number) -> tuple[Number, ...]:
    """The same at mid-face of a bevel gear with the pitch angle `cone`, whose apex lies toward +x.
    ISO 23509, annex D."""
    _, down, along = cylinder_forces(around, pressure, lead)
    cosine, sine = maths.cos(cone), maths.sin(cone)
    return around, down * cosine + along * sine, along * cosine - down * sine


class Across(NamedTuple):
    """A vector across the shaft, and the size of another whose direction is not known."""

    y: Number
    z: Number
    unaimed: Number

    @property
    def size(self) -> Number:
        """The most that their sum can be."""
        return size_of(self.y, self.z) + self.unaimed


def _beams(span: Number, loads: Sequence[PointLoad]) -> list[Beam]:
    return [
        Beam(span, [PlaneLoad(load.position, load.force[at], load.couple[at]) for load in loads])
        for at in (0, 1)
    ]


def on_flank(torque: Number, sense: int, values: Mapping[int, Number]) -> Number:
    """A negative torque loads the flanks that the other sense of rotation does."""
    return maths.where(torque, values[sense], values[-sense])


class Loading:
    """The gears' loads are solved once for a unit torque, and scaled to each step of the duty.

    `geared` has them for each sense of rotation, ±1. `fixed` loads do not follow the torque, and
    nor do the `unaimed` ones, which may pull in any direction. Results are lists over `senses`.
    """

    def __init__(
        self,
        span: Number,
        torque: Number,
        senses: Sequence[int],
        geared: Mapping[int, Sequence[PointLoad]],
        fixed: Sequence[PointLoad],
        unaimed: Sequence[PlaneLoad],
    ) -> None:
        self._torque, self._senses, self._geared, self._fixed = torque, senses, geared, fixed
        self._geared_beams = {sense: _beams(span, loads) for sense, loads in geared.items()}
        self._fixed_beams = _beams(span, fixed) if fixed else []
        self._unaimed_beams = [Beam(span, [load]) for load in unaimed]

    def _scaled(self, per_torque: Mapping[int, Number], fixed: Number) -> list[Number]:
        size = abs(self._torque)
        return [size * on_flank(self._torque, sense, per_torque) + fixed for sense in self._senses]

    def vectors(self, effect: Callable[[Beam], Number]) -> list[Across]:
        """Of a reaction, a moment, a slope or a deflection."""
        y, z = (
            self._scaled(
                {sense: effect(beams[at]) for sense, beams in self._geared_beams.items()},
                effect(self._fixed_beams[at]) if self._fixed else 0.0,
            )
            for at in (0, 1)
        )
        unaimed = sum((size_of(effect(beam)) for beam in self._unaimed_beams), 0.0)
        return [Across(*pair, unaimed) for pair in zip(y, z, strict=True)]

    def sizes(self, effect: Callable[[Beam], Number]) -> list[Number]:
        return [vector.size for vector in self.vectors(effect)]

    def worst(self, effect: Callable[[Beam], Number]) -> Number:
        """At each step, the greater size of the senses'."""
        return maths.maximum(*self.sizes(effect))

    def _thrusts(self, share: Callable[[Number], Number]) -> list[Number]:
        def total(loads: Sequence[PointLoad]) -> Number:
            return sum((share(load.thrust) for load in loads), 0.0)

        geared = {sense: total(loads) for sense, loads in self._geared.items()}
        return self._scaled(geared, total(self._fixed))

    @property
    def net_thrusts(self) -> list[Number]:
        """Toward +x."""
        return self._thrusts(lambda thrust: thrust)

    @property
    def most_thrust(self) -> Number:
        """No section carries more."""
        return maths.maximum(*self._thrusts(size_of))
