"""The figures of an input that a template's format keeps, and so the number that a program gets."""

import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from harness.core.formatting import number
from harness.models.reply import Inputs

_PRECISION = re.compile(r"(?:\.([0-9]+)[,_]?)?([a-zA-Z%]?)$")
#: A rounding up to this share of a value does not show in six printed figures.
_UNSEEN = 1e-6


class Resolution(NamedTuple):
    """So many places after the point, and so many significant figures. The default keeps all."""

    places: float = math.inf
    figures: float = math.inf

    @classmethod
    def of(cls, form: str) -> "Resolution":
        """Of a Python format."""
        precision, kind = next(_PRECISION.finditer(form)).groups()
        digits, kind = int(precision or 6), kind.lower()
        if kind in ("f", "%"):
            return cls(places=digits + 2 * (kind == "%"))
        if kind in ("e", "g", "n") or (precision and not kind):
            return cls(figures=max(digits + (kind == "e"), 1))
        return cls()

    @classmethod
    def common(cls, several: Iterable["Resolution"]) -> "Resolution":
        """That of the values which all of them print exactly."""
        return cls(*map(min, zip(cls(), cls(), *several, strict=True)))

    def _places_at(self, value: float) -> float:
        if not math.isfinite(value):
            return math.inf
        leading = Decimal(repr(float(value))).adjusted() if value else -math.inf
        return min(self.places, self.figures - 1 - leading)

    def step(self, value: float) -> float:
        """What the last figure is worth."""
        return math.pow(10, -self._places_at(value))

    def rounded(self, value: float) -> float:
        places = self._places_at(value)
        return value if places == math.inf else round(float(value), int(places)) + 0.0

    def beside(self, value: float, side: int) -> float:
        """The next value above or below one that prints exactly. Below 10.0 comes 9.99."""
        return self.rounded(value + side * self.step(value + side * self.step(value) / 20))


class Field(NamedTuple):
    """One placeholder."""

    text: str
    #: The element or the row that it takes; empty for all.
    position: tuple[int, ...]
    resolution: Resolution


class Formats(dict[str, list[Field]]):
    """The fields of a program's templates, by the input's name."""

    def fields(self, name: str, position: tuple[int, ...]) -> list[Field]:
        """Those that print one element."""
        return [f for f in self.get(name, ()) if f.position == position[: len(f.position)]]

    def given(self, inputs: Inputs) -> Inputs:
        """The inputs as they are printed, so that those which print alike are equal."""
        return {name: self._each(_printed, name, value) for name, value in inputs.items()}

    def roundings(self, inputs: Inputs) -> dict[str, str]:
        """By placeholder, a warning for each that changes its input by enough to show."""
        found: dict[str, str] = {}

        def note(value: float, fields: list[Field]) -> None:
            for text, _, resolution in fields:
                if abs((printed := resolution.rounded(value)) - value) > _UNSEEN * abs(value):
                    share = number(100 * abs(printed / value - 1), 2)
                    found.setdefault(
                        text,
                        f"The template's {text} rounds to steps of"
                        f" {number(resolution.step(value))}: the program was given"
                        f" {number(printed, 12)} for {number(value, 8)}, which is {share} % off."
                        " The deck's formulas use the unrounded value. Print more figures.",
                    )

        for name, value in inputs.items():
            self._each(note, name, value)
        return found

    def _each(
        self, of: Callable[[float, list[Field]], Any], name: str, value: Any, *position: int
    ) -> Any:
        if name not in self or isinstance(value, str | bool):
            return value
        if isinstance(value, list):
            return [self._each(of, name, each, *position, at) for at, each in enumerate(value)]
        return of(value, self.fields(name, position))


def _printed(value: float, fields: list[Field]) -> float:
    """By the finest field, unless another would then round it the other way."""
    resolutions = [field.resolution for field in fields]
    if not resolutions or Resolution() in resolutions:
        return value
    finest = min(resolutions, key=lambda each: each.step(value)).rounded(value)
    alike = all(each.rounded(finest) == each.rounded(value) for each in resolutions)
    return float(finest) if alike else value
