"""Radians against turns in an si deck. Neither has a dimension, and they differ by 2π."""

import math
from collections.abc import Iterator

from harness.core.errors import DeckError, quoted
from harness.core.units.powers import UNKNOWN, Powers, product
from harness.core.units.si import si_unit
from harness.core.units.spelling import has_radians
from harness.deck.expressions import Expression, Term
from harness.problem.scope import Scope
from harness.problem.units.factors import Factors
from harness.problem.units.si_dimensions import Dimension, SiDimensions

_RATE = {"s": -1}
_WORDS = {"rad": "radians", "cycles": "turns or cycles"}
#: What the handbooks set beside pi and a speed in turns: pi * d * n, or P / (2 * pi * n).
_BESIDE_SPEED = ("m", "m/s", "N*m", "W")
_IN_RADIANS = "In an si deck a speed of rotation is in rad/s, however it is typed."


class Turns:
    """Doubts go to `notes`."""

    def __init__(self, scope: Scope, factors: Factors, notes: list[str]) -> None:
        self._factors, self._notes = factors, notes
        self._dimensions = SiDimensions(scope, {}, plain="all")

    def _counted(self, expression: Expression) -> str:
        """What a rate counts: "rad", "cycles", or "" if its formula does not show it."""
        own, scaling = self._dimensions.of(expression).turning, self._factors.of(expression)
        is_angular = own == {"rad": 1} or (not own and scaling.has_root)  # as sqrt(k / m) is
        if is_angular and scaling.has_power_of_pi(-1):
            return "cycles"
        if own == {"cycles": 1} and scaling.has_power_of_pi(1):
            return "rad"
        if scaling.turns or (not own and scaling.numbers):
            return ""
        return "rad" if is_angular else "cycles" if own == {"cycles": 1} else ""

    def limit_factor(self, expression: Expression, value: float, written: str) -> float:
        """The factor 2π, where a limit counts cycles and the expression radians, or the reverse."""
        limit = Dimension.of(si_unit(written).dimension)
        dimension, scaling = self._dimensions.of(expression), self._factors.of(expression)
        if dimension.turns_against(limit) and not scaling.turns:
            return math.pow(math.tau, dimension.turning.get("rad", 0) - limit.turning.get("rad", 0))
        if limit.powers != _RATE or not limit.turning or not value or not expression.names:
            return 1.0
        counted, in_radians = self._counted(expression), "rad" in limit.turning
        radians = si_unit(written).conversion.forward(value) * (1 if in_radians else math.tau)
        readings = (
            f"{value:g} {written} is {radians:g} if {quoted(expression.text)} counts radians, but"
            f" {radians / math.tau:g} if it counts turns"
        )
        is_converted = scaling.turns and not counted and bool(dimension.turning)
        is_divided = in_radians and not counted and scaling.has_power_of_pi(-1)
        if is_converted or is_divided or (counted and counted not in limit.turning):
            raise DeckError(
                f"{readings}. Write the one that you mean, in 1/s, and take out any factor that"
                " converts to minutes."
            )
        if in_radians and not has_radians(written) and self._is_open(expression):
            self._notes.append(f"{readings}. The first was taken. To choose, write it in 1/s.")
        return 1.0

    def against(self, first: Expression, second: Expression) -> Iterator[str]:
        """What is wrong in setting one expression equal to the other, or limiting it so."""
        counts = self._counted(first), self._counted(second)
        is_rate = _RATE in (self._dimensions.of(first).powers, self._dimensions.of(second).powers)
        if is_rate and set(counts) == _WORDS.keys():
            yield _mixed(first.text, second.text, *counts)
        for speed, other in ((first, second), (second, first)):
            is_speed = self._dimensions.of(speed).unit == "rad/s"
            if is_speed and self._dimensions.of(other).powers == _RATE and self._is_open(other):
                self._notes.append(
                    f"{quoted(other.text)} was taken to count radians, as {quoted(speed.text)}"
                    " does. If it counts turns, multiply it by 2 * pi."
                )

    def _is_open(self, rate: Expression) -> bool:
        """Whether it may count either: velocity / radius counts radians, velocity / lead turns."""
        scaling = self._factors.of(rate)
        is_shown = scaling.has_root or scaling.has_power_of_pi(1)
        return not (is_shown or self._dimensions.of(rate).turning)

    def within(self, expression: Expression) -> Iterator[str]:
        """What is wrong in one formula."""
        dimensions = {name: self._dimensions.of_name(name) for name in expression.names}
        dimensions = {name: found for name, found in dimensions.items() if found.powers}
        speeds = [name for name, found in dimensions.items() if found.unit == "rad/s"]
        subject = quoted(expression.text)
        if any(self._is_handbook(expression, speed, dimensions) for speed in speeds):
            yield (
                f"{subject} takes pi times a speed, as if that counted turns. {_IN_RADIANS} Write"
                " radius * speed for a velocity, and torque * speed for a power."
            )
        if any(t.kind == "number" and _is_pi(t.value) for t in expression.terms):
            return
        rates = [name for name, found in dimensions.items() if found.powers == _RATE]
        by_count = {self._counted(Expression.of_name(name)): name for name in rates}
        whole, named = self._dimensions.of(expression), sorted(d.unit for d in dimensions.values())
        if by_count.keys() >= _WORDS.keys():
            words = _mixed(by_count["rad"], by_count["cycles"], "rad", "cycles")
            if len(rates) == len(dimensions):
                yield f"in {subject}, {words}"
            else:
                self._notes.append(f"In {subject}, {words}")
        elif speeds and "rad" in by_count and _is_usually_in_turns(whole, named):
            self._notes.append(
                f"{subject} counts radians. {_IN_RADIANS} If the formula is one for turns,"
                f" write {by_count['rad']} / (2 * pi)."
            )
        elif "cycles" in by_count and named == ["Hz", "N*m"]:
            self._notes.append(
                f"{subject} counts cycles. If {quoted(by_count['cycles'])} is a speed of rotation"
                " beside a torque, give it in rpm or rev/s, which expressions get in rad/s."
            )

    def _is_handbook(self, expression: Expression, speed: str, named: dict[str, Dimension]) -> bool:
        exponents = expression.fold(_exponents)
        others = [name for name in named if name != speed]
        return (
            UNKNOWN not in exponents
            and self._counted(Expression.of_name(speed)) == "rad"
            and exponents.get(speed) == exponents.get("pi") in (1, -1)
            and [named[name].unit in _BESIDE_SPEED for name in others] == [True]
            and exponents.get(others[0]) in (1, -1)
        )


def _is_usually_in_turns(whole: Dimension, named: list[str]) -> bool:
    """A count of load cycles, a life in hours, or a pump's flow from its displacement."""
    radians = whole.turning.get("rad", 0)
    is_count, is_life = whole.powers == {} and abs(radians) == 1, whole.powers == {"s": 1}
    return is_count or (is_life and radians == -1) or named == ["m^3", "rad/s"]


def _mixed(first: str, second: str, one: str, other: str) -> str:
    cyclic = first if one == "cycles" else second
    return (
        f"{quoted(first)} counts {_WORDS[one]}, but {quoted(second)} counts {_WORDS[other]}, and"
        f" they differ by 2π. {_IN_RADIANS} Multiply {quoted(cyclic)} by 2 * pi there."
    )


def _is_pi(number: float) -> bool:
    return any(math.isclose(number, pi, rel_tol=1e-3) for pi in (math.pi, math.tau))


def _exponents(term: Term, operands: list[Powers]) -> Powers:
    """Of the names and of pi, in a plain product. Anything else has UNKNOWN among them."""
    if term.kind == "name":
        return {term.value: 1}
    if term.kind == "number":
        return {"pi": 1} if _is_pi(term.value) else {}
    if term.value in ("*", "/") and not any(UNKNOWN in operand for operand in operands):
        return product(operands[0], operands[1], 1 if term.value == "*" else -1)
    return {UNKNOWN: 1}
