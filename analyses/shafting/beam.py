"""A uniform beam on two rigid supports, in one plane, by Macaulay's method.

Support a is at x = 0 and b at the span. Loads may lie outside them. Shear is left out, so a stubby
beam bends more than this says. Any consistent units will do.
"""

from collections.abc import Iterable
from typing import NamedTuple

from harness import Number, maths


class PlaneLoad(NamedTuple):
    """Its moment about the origin is position × force + couple."""

    position: Number
    force: Number
    couple: Number = 0.0


def is_nothing(value: Number) -> bool:
    """Whether it is a plain zero. Terms of that kind are kept off the tape."""
    return isinstance(value, int | float) and not value


def sum_of_products(pairs: Iterable[tuple[Number, Number]]) -> Number:
    return sum((a * b for a, b in pairs if not (is_nothing(a) or is_nothing(b))), 0.0)


def _lever(x: Number, load: PlaneLoad) -> Number:
    """Macaulay's bracket."""
    return 0.0 if x is load.position else maths.maximum(x - load.position, 0.0)


def second_moment(diameter: Number) -> Number:
    """I, of a solid round section."""
    return maths.pi / 64 * diameter**4


def section_area(diameter: Number) -> Number:
    return maths.pi / 4 * diameter**2


class Beam:
    """Slopes and deflections are times EI."""

    def __init__(self, span: Number, loads: Iterable[PlaneLoad]) -> None:
        given = [load for load in loads if not (is_nothing(load.force) and is_nothing(load.couple))]
        moment = sum((load.position * load.force + load.couple for load in given), 0.0)
        at_b = -moment / span if given else 0.0
        at_a = -sum((load.force for load in given), at_b)
        self.span = span
        #: The supports' forces on the beam.
        self.reactions = {"a": at_a, "b": at_b}
        self._loads = [*given, PlaneLoad(0.0, at_a), PlaneLoad(span, at_b)] if given else []

    def moment(self, x: Number, *, past: bool = False) -> Number:
        """Just before x, or just `past` it. They differ where a couple acts."""

        def acts(load: PlaneLoad) -> Number:
            if x is load.position:
                return float(past)
            ahead = x - load.position
            return maths.where(ahead, 1.0, 0.0) if past else maths.where(-ahead, 0.0, 1.0)

        couples = ((c.couple, acts(c)) for c in self._loads if not is_nothing(c.couple))
        forces = ((load.force, _lever(x, load)) for load in self._loads)
        return sum_of_products(forces) - sum_of_products(couples)

    def _integral(self, x: Number, order: int) -> Number:
        """Of the moment, taken once or twice from the far left."""
        terms = []
        for load in self._loads:
            lever = _lever(x, load)
            by_couple = lever**order / order
            terms += [(load.force, by_couple * lever / (order + 1)), (load.couple, -by_couple)]
        return sum_of_products(terms)

    def _chord(self) -> tuple[Number, Number]:
        """The height at a, and the slope, of the line that the supports take off."""
        start = self._integral(0.0, 2)
        return start, (self._integral(self.span, 2) - start) / self.span

    def slope(self, x: Number) -> Number:
        return self._integral(x, 1) - self._chord()[1]

    def deflection(self, x: Number) -> Number:
        start, tilt = self._chord()
        return self._integral(x, 2) - start - tilt * x


def critical_speed(
    span: Number, rigidity: Number, line_mass: Number, masses: Iterable[tuple[Number, Number]]
) -> Number:
    """The first, in rad/s, by Dunkerley's sum, which errs low. Shigley, section 7-6.

    `masses` are positions and masses. `line_mass` is that of the beam between its supports.
    """
    own = line_mass * (span / maths.pi) ** 4
    carried = (mass * Beam(span, [PlaneLoad(x, 1.0)]).deflection(x) for x, mass in masses)
    return maths.sqrt(rigidity / sum(carried, own))
