"""The bare numbers that scale an expression, any of which may be a conversion put in by hand."""

import math
from typing import NamedTuple

from harness.problem.units.inference import KEEP_UNIT, Inference, arithmetic

#: The numbers in formulas of physics stay below this: a beam's deflection has 384.
_LARGEST_COEFFICIENT = 400
_MOST_KEPT = 64
_EXPONENTS: dict[str, list[float]] = {"*": [1, 1], "/": [1, -1], "sqrt": [0.5]}


class BareNumbers(NamedTuple):
    #: What each number in the formulas multiplies the whole by: 1e9 for 1 / (d / 1000)^3.
    numbers: frozenset[float] = frozenset()
    #: The same for inputs that are given without a unit.
    inputs: frozenset[float] = frozenset()
    #: NaN unless it is made of numbers alone.
    value: float = math.nan
    has_root: bool = False

    def holds(self, ratio: float) -> bool:
        """Whether a number looks like this conversion, or a small multiple of it such as 2000."""
        if math.isclose(ratio, 1, rel_tol=0.05):
            return False
        if any(math.isclose(number, ratio, rel_tol=0.02) for number in self.numbers):
            return True
        size = max(ratio, 1 / ratio)
        most = math.sqrt(size) if size > 20 else 1
        multiples = [max(number / ratio, ratio / number) for number in self.numbers]
        return any(m < min(most, 100) and abs(m / round(m) - 1) < 1e-3 for m in multiples) or any(
            math.isclose(value, ratio, rel_tol=1e-3) for value in self.inputs
        )

    def may_hold(self, ratio: float) -> bool:
        """The same, or whether a number is too large for physics, as 5093 = 16000 / pi is."""
        size, sign = max(ratio, 1 / ratio), 1 if ratio > 1 else -1
        least = max(_LARGEST_COEFFICIENT, math.sqrt(size))
        return self.holds(ratio) or (size > 100 and any(n**sign > least for n in self.numbers))

    def has_power_of_pi(self, exponent: int) -> bool:
        """Whether pi or 2 pi multiplies it, or with -1 divides it."""
        wanted = (math.pi**exponent, math.tau**exponent)
        return any(math.isclose(n, each, rel_tol=2e-3) for n in self.numbers for each in wanted)

    @property
    def turns(self) -> bool:
        """Whether a number looks like a conversion between turns, degrees and radians."""
        ratios = (math.pi, math.tau, 60 / math.tau, 60, 180 / math.pi)
        return any(
            math.isclose(max(number, 1 / number), ratio, rel_tol=5e-3)
            for number in self.numbers | self.inputs
            for ratio in ratios
        )


class Factors(Inference[BareNumbers]):
    def number(self, value: float) -> BareNumbers:
        return BareNumbers(_raised({abs(value)}, 1), value=value)

    def leaf(self, main: str) -> BareNumbers:
        value = self.scope.settings.get(main)
        is_bare = isinstance(value, float) and not self.scope.units.has_unit(main)
        return BareNumbers(inputs=_raised({abs(value)}, 1)) if is_bare and value else BareNumbers()

    def apply(self, function: str, operands: list[BareNumbers]) -> BareNumbers:
        value = arithmetic(function, [operand.value for operand in operands])
        exponents = [operands[-1].value] if function == "**" else _EXPONENTS.get(function, [])
        terms = list(zip(operands, exponents, strict=False))
        if function in KEEP_UNIT:  # a number that is only added scales nothing
            terms = [(operand, 1) for operand in operands if math.isnan(operand.value)]
        numbers = {n for operand, power in terms for n in _raised(operand.numbers, power)}
        inputs = {n for operand, power in terms for n in _raised(operand.inputs, power)}
        if function == "**" and not math.isnan(value):  # 10^3 is one number
            numbers = set()
        has_root = any(operand.has_root or power == 0.5 for operand, power in terms)
        return BareNumbers(_raised(numbers | {abs(value)}, 1), _raised(inputs, 1), value, has_root)

    def unknown(self, operands: list[BareNumbers]) -> BareNumbers:
        return self.apply("max", operands) if operands else BareNumbers()


def _raised(numbers: set[float] | frozenset[float], power: float) -> frozenset[float]:
    found = sorted(
        n for number in numbers if 1e-60 < (n := arithmetic("**", [number, power])) < 1e60
    )
    half = _MOST_KEPT // 2
    return frozenset([*found[:half], *found[-half:]]) - {1.0}
