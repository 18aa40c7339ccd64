"""Converting a value from one unit to another."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from harness.core.errors import DeckError, quoted
from harness.core.units import spelling
from harness.core.units.measures import is_unit, measure, two_readings
from harness.core.units.sizes import Measure
from harness.core.units.spelling import AmbiguousUnitError, spell
from harness.core.units.temperatures import SHIFTED, scale_of, step_of

#: A rate in one of these counts whole turns or cycles. One in 1/s may count radians instead.
_CYCLIC = re.compile(r"(?i)hz|hertz|\b(min|minute|h|hr|hour)\b")
_FAMILIAR = [
    *[("in", "mm"), ("lbf", "N"), ("lb", "kg"), ("psi", "MPa"), ("lbf*in", "N*m")],
    *[("hp", "kW"), ("ft/min", "m/s"), ("degF", "degC")],
]


class Conversion(NamedTuple):
    """new = factor * old + offset."""

    factor: float = 1.0
    offset: float = 0.0

    def forward(self, value: Any) -> Any:
        return value if self == (1.0, 0.0) else value * self.factor + self.offset

    def backward(self, value: Any) -> Any:
        return value if self == (1.0, 0.0) else (value - self.offset) / self.factor


def tidy(value: float) -> float:
    """Without a conversion's rounding errors: 25.4 mm is 1 in, to the last digit."""
    short = float(f"{value:.10g}")
    return short if math.isclose(short, value, rel_tol=2e-14) else value


def between(source: str, target: str) -> Conversion:
    return Conversion(convert(1.0, source, target, difference=True), convert(0.0, source, target))


def convert(
    value: float, written: str, target: str, *, difference: bool = False, radians: bool = False
) -> float:
    """`value`, written in one unit, in another.

    With `difference`, a temperature is not shifted. With `radians`, a rate in 1/s counts radians.
    """
    scale = scale_of(target)
    spelled, wanted = spell(written, temperature=bool(scale)), scale or spell(target)
    if difference or target.startswith("delta_"):
        spelled, wanted = step_of(spelled), step_of(wanted)
    meanings = spelling.readings(written, temperature=bool(scale))
    if target == written or (wanted == spelled and not meanings[1:]):
        return value
    is_step_for_level = spelled.startswith("delta_") and wanted in SHIFTED
    if (target or is_unit(written)) and not is_step_for_level:
        found: dict[float, tuple[str, float]] = {}
        for meaning in [spelled, *meanings[1:]]:
            for given in _variants(meaning, written):
                result = _convert(value, given, measure(wanted, target), written, target, radians)
                if result is not None:
                    found.setdefault(tidy(given.size), (meaning, tidy(result)))
                    break
        if found:
            _check_size_is_clear(written, [meaning for meaning, _ in found.values()], target)
            return next(iter(found.values()))[1]
    if not target:
        cause = f"this is a plain number, so it takes no unit such as {quoted(written)}"
        raise DeckError(f"{cause}. Write it bare, on the scale that `copes list` gives.")
    others = "".join(f", {u}" for pair in _FAMILIAR if target in pair for u in pair if u != target)
    remedy = f"Use {target}{others} or another unit of that kind."
    raise DeckError(f"{quoted(written)} is a unit of the wrong kind. {remedy}")


def _variants(spelled: str, written: str) -> Iterator[Measure]:
    """What people mean by a unit, the literal reading first. No two have one dimension."""
    texts = [spelled, spelling.as_force(spelled)]
    if (mass := spelling.as_mass(written)) != written:  # oz-in may be an unbalance too
        texts.append(spell(mass))
    texts += [spelling.grouped(text) for text in texts]
    return (measure(text, written) for text in dict.fromkeys(texts))


def _convert(
    value: float, given: Measure, wanted: Measure, written: str, target: str, radians: bool
) -> float | None:
    if not given.is_like(wanted):
        return None
    shift = (given.zero - wanted.zero) / wanted.size
    plain = value * (given.size / wanted.size) + shift
    if shift:  # the zeros leave rounding errors that are large beside 0 °C
        plain = round(plain, 11) + 0.0
    # A radian is the number 1, so 1 Hz would be 9.55 rpm and 20° a plain 0.35.
    turns = wanted.angle - given.angle
    if not turns:
        return plain
    if abs(turns) != 1 or not wanted.is_like(Measure(1, {"s": -1})):
        return None
    in_turns = float(plain * math.tau**turns)
    is_speed = turns > 0 and not spelling.has_radians(target)
    if _CYCLIC.search(written if turns > 0 else target) or not value or (is_speed and not radians):
        return in_turns
    if radians and not is_speed:
        return plain
    remedy = "Write Hz for turns, or rad/s for radians."
    if turns < 0:
        remedy = f"Write the one that you mean, in {target}."
    raise AmbiguousUnitError(
        f"{value:g} {written} is {plain:g} {target} if that counts"
        f" radians, but {in_turns:g} {target} if it counts turns. {remedy}"
    )


def _check_size_is_clear(written: str, meanings: list[str], target: str) -> None:
    """`meanings` are the readings of the right kind."""
    if meanings == ["mPa"] and target != "Pa":
        raise AmbiguousUnitError(
            "by its prefix, 'mPa' is 0.001 Pa, but it may mean 1e6 Pa. Write MPa, or give it in Pa."
        )
    is_us_ton = "short_ton" in meanings[0] and re.match(r"(lb|slug)\b", target)
    if meanings[1:] and not is_us_ton:
        raise two_readings(written, meanings)
