"""Units as people read them."""

import re
from typing import Any, Self

import numpy as np

from harness.core.units.conversion import Conversion

_PRINTED = [
    *[("delta_|level_", ""), ("degF", "°F"), ("degC", "°C"), ("degR", "°R"), (r"\*\*", "^")],
    *[(r"\bu(in|m)\b", r"µ\1"), (r"\^0\.5\b", "^½"), (r"\^2(?![\d.])", "²")],
    *[(r"\^3(?![\d.])", "³"), (r"\*", "·"), ("^1$", "")],
]


class Unit(str):
    """The unit of a deck's numbers, which also knows the unit that its user typed.

    It is text like any other unit, so it travels with its values into every result and study.
    """

    typed: str
    #: From the typed unit to this one.
    conversion: Conversion

    def __new__(cls, name: str, typed: str = "", conversion: Conversion | None = None) -> Self:
        # A plain number typed in % has the unit 1, since results leave empty units out.
        unit = super().__new__(cls, name or "1")
        unit.typed, unit.conversion = typed, conversion or Conversion()
        return unit


def shown_unit(unit: str) -> str:
    return unit.typed if isinstance(unit, Unit) else unit


def shown_value(value: Any, unit: str) -> Any:
    """A number, a list or an array, in the unit that was typed. Words and None pass as they are."""
    if not isinstance(unit, Unit) or value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, list):
        return [shown_value(element, unit) for element in value]
    shown = unit.conversion.backward(value)
    if offset := unit.conversion.offset:  # so that 0 °F is not 6e-14
        shown = shown * (np.abs(shown) > 1e-12 * abs(offset)) + 0.0
    return shown if np.ndim(shown) else float(shown)


def shown_step(step: float | None, unit: str, per: str = "") -> float | None:
    """A difference of two values, which no offset touches. With `per`, a slope."""
    above, below = (u.conversion.factor if isinstance(u, Unit) else 1.0 for u in (unit, per))
    return None if step is None else step * below / above


def pretty(unit: str) -> str:
    """A unit as people print it."""
    for plain, printed in _PRINTED:
        unit = re.sub(plain, printed, unit)
    return unit
