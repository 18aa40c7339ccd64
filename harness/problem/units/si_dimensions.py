"""The dimensions of the expressions of an si deck, and the places where they do not agree."""

import math
from typing import Literal, NamedTuple

from harness.core.units import kind_of, pretty
from harness.core.units.powers import Powers, product
from harness.core.units.si import TURNING, name_of, physical, si_unit
from harness.deck.expressions import Expression
from harness.problem.scope import Scope
from harness.problem.units.inference import KEEP_UNIT, Inference, arithmetic

#: What degrees() gives. It is a dimension, so that it never passes for radians.
_DEGREES = {"deg": 1.0}
_VERBS = {"+": "adds {} to {}", "-": "takes the difference of {} and {}"}
_VERBS |= {"hypot": "takes the hypotenuse of {} and {}", "mod": "divides {} into steps of {}"}


class Dimension(NamedTuple):
    #: In base units. None if a bare number, or a name without a unit, leaves it open.
    powers: Powers | None
    #: Its powers of radians and of cycles.
    turning: Powers = {}
    #: Whether it still counts those. A speed times a radius has left its radians behind.
    counts: bool = False
    #: NaN unless it is made of numbers alone.
    value: float = math.nan

    @classmethod
    def of(cls, dimension: Powers | None) -> "Dimension":
        if dimension is None:
            return cls(None)
        turning = {base: dimension[base] for base in TURNING if base in dimension}
        return cls(physical(dimension), turning, bool(turning))

    @property
    def unit(self) -> str:
        return name_of((self.powers or {}) | (self.turning if self.counts else {}))

    @property
    def words(self) -> str:
        if self.powers == _DEGREES:
            return "an angle in degrees"
        kind = "torque or energy" if self.unit == "N*m" else kind_of(self.unit)
        kind = f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"
        return f"{kind} ({pretty(self.unit)})" if self.unit else kind

    def fits(self, other: "Dimension") -> bool:
        if self.powers is None or other.powers is None:
            return True
        # An exponent of 0.333 stands for a third.
        return all(abs(power) < 0.03 for power in product(self.powers, other.powers, -1).values())

    def turns_against(self, other: "Dimension") -> bool:
        """Whether one counts radians where the other counts cycles."""
        ratio = product(self.turning, other.turning, -1)
        return ratio.get("rad", 0) * ratio.get("cycles", 0) < 0


class SiDimensions(Inference[Dimension]):
    """A bare number may have a dimension. `plain` says which of them are taken to have none.

    `limited` has the unit of a limit for names that may get their dimension in no other way.
    """

    def __init__(
        self, scope: Scope, limited: dict[str, str], plain: Literal["none", "small", "all"]
    ) -> None:
        self._limited, self._plain = limited, plain
        self._clashes: list[str] = []
        super().__init__(scope)

    def clashes(self, expression: Expression) -> list[str]:
        """What the expression does that makes no sense, each as a predicate."""
        self._clashes = []
        self.of(expression)
        return self._clashes

    def derive(self, name: str, expression: Expression) -> Dimension:
        found = self.of(expression)
        if found.powers is not None and expression.names:
            return found
        return self._by_limit(name)._replace(value=found.value)

    def leaf(self, main: str) -> Dimension:
        if self.scope.units.has_unit(main):
            return Dimension.of(self.scope.units.dimension(main))
        is_plain = self._plain == "all" and self.scope.units.is_given(main)
        return Dimension({}) if is_plain else self._by_limit(main)

    def _by_limit(self, name: str) -> Dimension:
        return Dimension.of(
            si_unit(self._limited[name]).dimension if name in self._limited else None
        )

    def number(self, value: float) -> Dimension:
        is_small = self._plain == "small" and value in (0.5, *range(1, 65))
        is_plain = value == math.pi or is_small or self._plain == "all"
        return Dimension({} if is_plain else None, value=value)

    def apply(self, function: str, operands: list[Dimension]) -> Dimension:
        value = arithmetic(function, [operand.value for operand in operands])
        first, last = operands[0], operands[-1]
        if function == "floor" and first.powers and first.powers != _DEGREES:
            whole = f"rounds {first.words} to whole SI units, unless it is divided by a step first"
            self._clashes.append(whole)
        if function in KEEP_UNIT:
            found = self._common(function, operands)
        elif function in ("*", "/"):
            found = _product(first, last, 1 if function == "*" else -1)
        elif function in ("**", "sqrt"):
            found = self._power(first, last if function == "**" else self.number(0.5))
        else:
            found = self._function(function, first)
        return found._replace(value=value)

    def unknown(self, operands: list[Dimension]) -> Dimension:
        return Dimension(None)

    def _common(self, function: str, operands: list[Dimension]) -> Dimension:
        # A number that is added takes the dimension of the other terms.
        named = [operand for operand in operands if math.isnan(operand.value)] or operands
        known = [operand for operand in named if operand.powers is not None] or named
        for other in known[1:]:
            if not other.fits(known[0]):
                verb = _VERBS.get(function, "compares {} with {}")
                self._clashes.append(verb.format(known[0].words, other.words))
                return Dimension(None)
        return known[0]

    def _power(self, base: Dimension, exponent: Dimension) -> Dimension:
        if math.isnan(exponent.value) and exponent.powers:
            self._clashes.append(f"has {exponent.words} as an exponent")
        if base.powers is None or not math.isfinite(exponent.value):
            return Dimension(None if base.powers != {} else {})
        powers, turning = (
            product({}, each, exponent.value) for each in (base.powers, base.turning)
        )
        near = {b: round(p) if abs(p - round(p)) < 0.015 else p for b, p in powers.items()}
        return Dimension(product({}, near, 1), turning)

    def _function(self, function: str, argument: Dimension) -> Dimension:
        is_angle = argument.unit == "rad" and argument.powers is not None
        if function == "radians" and is_angle:
            self._clashes.append("gives radians() an angle that is in radians already")
        elif argument.powers and function in ("radians", "degrees"):
            if (function, argument.powers) != ("radians", _DEGREES):  # of a rate, say
                return Dimension(None)
        elif argument.powers and not function.startswith("log"):  # log(a) - log(b) is sound
            self._clashes.append(f"gives {function}() {argument.words}")
        if function == "degrees":
            return Dimension(_DEGREES)
        is_inverse = function in ("asin", "acos", "atan", "radians")
        return Dimension.of({"rad": 1} if is_inverse else {})


def _product(first: Dimension, second: Dimension, exponent: int) -> Dimension:
    turning = product(first.turning, second.turning, exponent)
    if first.powers is None or second.powers is None:
        return Dimension(None, turning)

    def is_plain(operand: Dimension) -> bool:
        return not operand.powers and not operand.turning and operand.value != math.pi

    counts = (first.counts and is_plain(second)) or (second.counts and is_plain(first))
    return Dimension(product(first.powers, second.powers, exponent), turning, counts)
