"""Design variables: starts, bounds and allowed values, in the deck's units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.core.errors import DeckError, Fault, Faults, Place
from harness.core.graph.operations import Array
from harness.core.units import pretty
from harness.core.units.si import si_unit
from harness.deck.document import Text
from harness.deck.schema import Values, VariableEntry
from harness.problem.scope import Scope, each

#: How far inside an open end of an input's range (above 0, say) a bound is put, relatively.
_INSIDE = 1e-6


@dataclass
class Variable:
    """One entry under `variables`. Its arrays have one element unless it has a shape."""

    #: As the deck spells it.
    name: str
    main: str
    place: Place
    shape: tuple[int, ...]
    start: Array
    #: As the deck gives them, infinite where absent.
    minimum: Array
    maximum: Array
    #: The same, drawn in to where the analysis is defined.
    lower: Array
    upper: Array
    integer: bool | None = None
    choices: Array | None = None
    #: The words or the rows that it picks from. Its number is then a position among these.
    labels: tuple[Any, ...] = ()

    @property
    def size(self) -> int | None:
        """The number of its elements; None for a single number."""
        return len(self.start) if self.shape else None

    @property
    def discrete(self) -> bool:
        return bool(self.integer) or self.choices is not None

    def plain(self, elements: Any) -> Any:
        """Elements as users see them: a number or a word, or lists of them for an array."""
        shown = [self.labels[round(at)] for at in elements] if self.labels else elements
        return nested(shown, self.shape)

    def elements(self, value: Any) -> Array:
        """The reverse of `plain`."""
        flat = np.ravel(np.array(value, dtype=object)).tolist()
        return np.array(list(map(self.labels.index, flat)) if self.labels else flat, dtype=float)


def nested(elements: Any, shape: tuple[int, ...]) -> Any:
    return np.array(list(elements), dtype=object).reshape(shape).tolist()


def design_of(variables: list[Variable], values: Mapping[str, Any]) -> Array:
    """The numbers of a design that is given as a result has it."""
    return np.concatenate([[], *(each.elements(values[each.name]) for each in variables)])


def common_shape(given: list[tuple[int, ...]], size: tuple[int, ...] | None) -> tuple[int, ...]:
    """Of a variable with these lists. One row may stand for every row of a matrix."""
    shape = size or max(given, key=len)
    if any(each != shape[len(shape) - len(each) :] or len(each) > len(shape) for each in given):
        raise DeckError("its lists and its `size` differ in length. Make them agree.")
    return shape


def placeholder(name: Text, main: str) -> Variable:
    """Stands for a variable with faults, so that the rest of the deck can still be checked."""
    return Variable(name.text, main, name.place, (), *np.full((5, 1), np.nan))


def read_variable(entry: VariableEntry, main: str, scope: Scope, notes: list[str]) -> Variable:
    """Raises a DeckError with every fault of the entry."""
    faults, name = Faults(), entry.name.text

    def read(values: Values | None, key: str, absent: Any) -> Any:
        if not values:
            return absent
        place = values.place if isinstance(values, Text) else values[0].place
        with faults.at(place, f"{name}, {key}"):
            return each(values, lambda text: scope.number(text, main, follows=True))
        return np.nan

    minimum, maximum = read(entry.lower, "min", -math.inf), read(entry.upper, "max", math.inf)
    start, choices = read(entry.start, "start", None), read(entry.choices, "choices", None)
    faults.raise_any()
    if any(
        np.isnan(given).any() for given in (minimum, maximum, start, choices) if given is not None
    ):
        return placeholder(entry.name, main)

    shape = common_shape(list(map(np.shape, (minimum, maximum, start))), entry.shape)
    minimum, maximum = np.full(shape, minimum).ravel(), np.full(shape, maximum).ravel()
    if (minimum > maximum).any():
        at = int(np.argmax(minimum > maximum))
        low, high = (scope.worded(main, ends[at]) for ends in (minimum, maximum))
        raise DeckError(f"min {low} is above max {high}. Swap or correct them.")
    if entry.integer and choices is None:
        _check_whole_unit(main, scope)
    if choices is not None:
        choices = _allowed(np.unique(choices), minimum.max(), maximum.min(), entry.integer)
        scope.check_range(main, choices)
        minimum, maximum = np.maximum(minimum, choices[0]), np.minimum(maximum, choices[-1])
    start = _default_start(minimum, maximum, choices) if start is None else np.full(shape, start)
    start = np.full(len(minimum), np.ravel(start))
    if not np.isfinite(start).all() or np.isposinf(minimum).any() or np.isneginf(maximum).any():
        raise DeckError("its start, or its whole range, is infinite. Give finite numbers.")
    lower, upper = _within_model(minimum, maximum, start, main, scope)
    inside = np.clip(start, lower, upper)
    if (inside != start).any():
        at = int(np.argmax(inside != start))
        notes.append(
            f"The start of {name}, {scope.worded(main, start[at])}, is outside its bounds; it was"
            f" moved to {scope.worded(main, inside[at])}."
        )
    return Variable(
        *(name, main, entry.name.place, shape, inside, minimum, maximum, lower, upper),
        *(entry.integer, choices),
    )


def check_whole_range(variable: Variable) -> None:
    if variable.integer and variable.choices is None:
        empty = np.ceil(variable.lower - 1e-9) > np.floor(variable.upper + 1e-9)
        if empty.any():
            cause = f"{variable.name}: no whole number lies between its min and max"
            raise DeckError(Fault(variable.place, f"{cause}. Widen them."))


def _check_whole_unit(main: str, scope: Scope) -> None:
    if (typed := scope.typed_units.get(main)) and si_unit(typed).conversion != (1, 0):
        unit = pretty(scope.unit(main)[0]) or "plain numbers"
        raise DeckError(
            f"in an si deck, `integer` would make it whole in {unit}, and not in {typed}. List the"
            " values under `choices`, or link it to a whole number times a step."
        )


def _allowed(choices: Array, minimum: float, maximum: float, integer: bool | None) -> Array:
    if not np.isfinite(choices).all():
        raise DeckError("a choice is infinite. Give finite numbers.")
    if integer and (choices % 1).any():
        raise DeckError("it is `integer`, but a choice is not whole. Drop one or the other.")
    kept = choices[(choices >= minimum) & (choices <= maximum)]
    if not len(kept):
        raise DeckError("none of its choices lies between its min and max. Drop min and max.")
    return kept


def _default_start(minimum: Array, maximum: Array, choices: Array | None) -> Any:
    if choices is not None:
        return choices[len(choices) // 2]
    if not (np.isfinite(minimum) & np.isfinite(maximum)).all():
        raise DeckError("it has no `start`. Give one, or give both `min` and `max`.")
    return minimum / 2 + maximum / 2


def _within_model(
    lower: Array, upper: Array, start: Array, main: str, scope: Scope
) -> tuple[Array, Array]:
    for words, end, sign, closed in scope.valid_range(main):
        far = np.where(np.isfinite(upper if sign > 0 else lower), upper if sign > 0 else lower, end)
        reach = np.where(sign * (start - end) > 0, abs(start - end), np.minimum(abs(far - end), 1))
        edge = end if closed else end + sign * _INSIDE * np.where(reach > 0, reach, 1)
        if sign > 0:
            lower = np.where(lower <= end, edge, lower)
        else:
            upper = np.where(upper >= end, edge, upper)
        if (lower > upper).any():
            raise DeckError(f"it must be {words} {end:g}. Move its min and max into that range.")
    return lower, upper
