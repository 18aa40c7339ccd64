"""Expressions that look right but miss a conversion.

Outside an si deck, expressions work on the deck's numbers and convert nothing. But an angle is in
degrees, a module is in mm even in an inch deck, and a metric torque is in N·m beside lengths in mm.
"""

import math
from typing import Any, NamedTuple

from harness.core.errors import quoted
from harness.core.units import convert, pretty
from harness.core.units.powers import UNKNOWN, Powers, powers, product, written
from harness.core.units.si import physical, si_unit
from harness.core.units.temperatures import STEPS, is_zero_of_scale, scale_of
from harness.deck.expressions import Expression, Term
from harness.problem.units import dimensions
from harness.problem.units.dimensions import Dimensions
from harness.problem.units.factors import Factors
from harness.problem.units.inference import KEEP_UNIT, unit_rule

#: Units of one kind, with their sizes, the largest first.
_FAMILIES: list[dict[str, float]] = [
    {"m": 1000, "ft": 304.8, "in": 25.4, "mm": 1, "um": 1e-3, "uin": 25.4e-6},
    {"kW": 1000, "W": 1},
]
#: A smaller factor, such as 12 or 25.4, may be folded into a constant of the formula.
_GRAVE = 100
_REMEDY = "See that the deck allows for the factor {:g} exactly once; `units: si` needs no factors."


class Trap(NamedTuple):
    words: str
    #: Whether two terms disagree, so that no factor elsewhere in the deck can mend it.
    is_certain: bool
    #: Whether it is so far out, too, that no constant in the deck can be hiding the conversion.
    is_grave: bool = False


def find_traps(
    expression: Expression, units: Dimensions, factors: Factors, against: Expression | str = ""
) -> list[Trap]:
    """`against` is what the value is compared with, or its wanted unit."""
    if len(expression.terms) == 1 and not against:
        return []
    both = [expression, against] if isinstance(against, Expression) else [expression]
    numbers = [t.value for e in both for t in e.terms if t.kind == "number" and t.value > 0]
    subject, found = quoted(expression.text), list[Trap]()
    if isinstance(against, Expression):
        subject = f"the limit {subject} on {quoted(against.text)}"

    # Of one name to another. (T - 20) / (top - 20) is a ratio of differences.
    quotients = {
        id(term)
        for first, second, term in zip(*(expression.terms[n:] for n in range(3)), strict=False)
        if first.kind == second.kind == "name" and term.value == "/"
    }

    def converts(*ratios: float) -> bool:
        """Whether a number in the expression looks like one of these conversions."""
        multiples = [f / ratio for n in numbers for f in (n, 1 / n) for ratio in ratios]
        held = (
            factors.of(e).may_hold(r) for e in both for ratio in ratios for r in (ratio, 1 / ratio)
        )
        return any(0.5 < m < 100 and abs(m / round(m) - 1) < 1e-3 for m in multiples) or any(held)

    def compare(first: Any, second: Any, *, is_certain: bool) -> None:
        if isinstance(first, dict) and isinstance(second, dict):
            measured = _mismatch(first, second) if is_certain and units.has_typed else None
            clash = measured or _clash(product(first, second, -1))
            if clash and not converts(clash[2]):
                cause = f"{subject} mixes {pretty(clash[0])} and {pretty(clash[1])}"
                words = f"{cause}, and expressions convert no units. {_REMEDY.format(clash[2])}"
                found.append(Trap(words, is_certain, bool(measured) and clash[2] > _GRAVE))

    def step(term: Term, operands: list[Any]) -> Any:
        function, used, compared = unit_rule(term)
        for alike in (operands[compared], operands[used] if function in KEEP_UNIT else []):
            for other in alike[1:]:
                compare(alike[0], other, is_certain=True)
        is_trig = function in ("sin", "cos", "tan")
        if is_trig and operands == [{"deg": 1}] and not converts(180, math.degrees(1)):
            cause = f"{subject} gives {function} an angle in degrees, but it takes radians"
            found.append(Trap(f"{cause}. Write {function}(radians(...)).", is_certain=True))
        radiates = function == "**" and operands in ([{"degC": 1}, 4], [{"degF": 1}, 4])
        if radiates and not any(map(is_zero_of_scale, numbers)):
            scale = written(operands[0])
            cause = f"{subject} has the fourth power of a temperature in {pretty(scale)}"
            zero = -convert(0.0, "K", scale)
            remedy = f"Radiation needs an absolute one: add {zero:g}, or use `units: si`."
            # One may belong to a polynomial, but two are an exchange of radiation.
            is_second = any(remedy in trap.words for trap in found)
            found.append(Trap(f"{cause}. {remedy}", is_certain=True, is_grave=is_second))
        if id(term) in quotients and operands in ([{"degC": 1}] * 2, [{"degF": 1}] * 2):
            scale = written(operands[0])
            cause = f"{subject} has the ratio of two temperatures in {pretty(scale)}"
            remedy = f"If they must be absolute, add {-convert(0.0, 'K', scale):g} to each."
            if not any(map(is_zero_of_scale, numbers)):
                found.append(Trap(f"{cause}. {remedy}", is_certain=True))
        return dimensions.step(term, operands, units.of_name, sure=False)

    other = powers(against) if isinstance(against, str) else against.fold(step)
    own = expression.fold(step)
    compare(own, other if isinstance(other, dict) else {}, is_certain=bool(other))
    return found


def _clash(unit: Powers) -> tuple[str, str, float] | None:
    """Two units that would cancel if they were the same, the larger first, and their ratio."""
    for sizes in _FAMILIES:
        present = [name for name in sizes if name in unit]
        if opposed := [name for name in present if unit[name] * unit[present[0]] < 0]:
            return present[0], opposed[0], sizes[present[0]] / sizes[opposed[0]]
    return None


def _mismatch(first: Powers, second: Powers) -> tuple[str, str, float] | None:
    """The same for two whole units of one dimension."""
    if first == second or UNKNOWN in first | second:
        return None
    texts = [written(unit) for unit in (first, second)]
    one, other = (si_unit(STEPS.get(scale_of(text), text)) for text in texts)
    if one.dimension is None or other.dimension is None or not physical(one.dimension):
        return None
    ratio = one.conversion.factor / other.conversion.factor
    if one.dimension != other.dimension or math.isclose(ratio, 1):
        return None
    return (texts[0], texts[1], ratio) if ratio > 1 else (texts[1], texts[0], 1 / ratio)
