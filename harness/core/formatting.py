"""Numbers and names as people read them."""

import itertools
import math
import re
from typing import Any

from harness.core import units
from harness.core.units.display import shown_unit, shown_value

#: Of an array with more elements, one cell of a table shows only the range.
ELEMENTS_SHOWN = 6


def flattened(value: Any) -> list[Any]:
    return [e for part in value for e in flattened(part)] if isinstance(value, list) else [value]


def number(value: Any, digits: int = 6) -> str:
    """A number or an array to `digits` figures; a dash where there is none."""
    if isinstance(value, str | bool):
        return str(value).lower() if isinstance(value, bool) else value
    if isinstance(value, list):
        every = flattened(value)
        if len(every) <= ELEMENTS_SHOWN:
            between = "; " if value and isinstance(value[0], list) else ", "
            return between.join(number(element, digits) for element in value)
        known = [element for element in every if element is not None]
        if not known or isinstance(known[0], str | bool):
            return f"{number(every[0])}, {number(every[1])}, ..."
        low, high = number(min(known), digits), number(max(known), digits)
        return low if low == high else f"{low} to {high}"
    if value is None or math.isnan(value):
        return "-"
    if 10**digits <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}".replace("e+", "e").replace("e0", "e").replace("e-0", "e-")


def bracketed(value: Any) -> str:
    """Every element, as a deck lists them."""
    return f"[{', '.join(map(bracketed, value))}]" if isinstance(value, list) else number(value)


def with_unit(value: Any, unit: str, digits: int = 6) -> str:
    return f"{number(value, digits)} {units.pretty(unit)}".rstrip()


def probability(value: float | None, error: float | None = None) -> str:
    """To the second figure of its error, or else to the third of what it lacks of 1."""
    if value is None or (value in (0, 1) and not error):
        return number(value)
    places = 1 - math.floor(math.log10(error)) if error else 2 - math.floor(math.log10(1 - value))
    if places > 13:
        return number(round(value, 12), 12)
    return f"{value:.{max(places, 1)}f}" + (f" ± {number(error, 2)}" if error else "")


def as_typed(value: Any, unit: str) -> str:
    """`with_unit`, in the unit that the user typed."""
    return with_unit(shown_value(value, unit), shown_unit(unit))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_words(shape: tuple[int, ...]) -> str:
    if len(shape) < 2:
        return f"a vector of {shape[0]}" if shape else "a single number"
    return f"a {' by '.join(map(str, shape))} {'matrix' if len(shape) == 2 else 'array'}"


def element_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """Such as stress[1, 0], with the last index running fastest."""
    if not shape:
        return [name]
    whole = name if re.fullmatch(r"[\w.]+", name) else f"({name})"
    return [f"{whole}[{', '.join(map(str, at))}]" for at in itertools.product(*map(range, shape))]


def named_elements(name: str, value: Any) -> dict[str, Any]:
    """Of a number, or of lists of them."""
    shape, part = [], value
    while isinstance(part, list) and part:
        shape.append(len(part))
        part = part[0]
    return dict(zip(element_names(name, tuple(shape)), flattened(value), strict=False))


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def brief(expression: str, most: int = 56) -> str:
    """On one line, and cut to a length fit for a table or a sentence."""
    words = " ".join(expression.split())
    return words if len(words) <= most else words[: most - 3] + "..."
