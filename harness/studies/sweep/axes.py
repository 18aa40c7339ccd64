"""Reading the axes of a sweep: NAME=LO:HI:COUNT, or names with their values."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from harness.core.errors import DeckError, Faults, Place, quoted, suggest
from harness.core.formatting import element_names
from harness.core.graph.operations import Array
from harness.deck.document import Text
from harness.deck.expressions import parse
from harness.deck.numbers import plain_number
from harness.deck.uncertain import is_target
from harness.problem.formulation import Formulation
from harness.problem.scatter import check_probability, read_probability
from harness.problem.scope import constant
from harness.problem.variables import Variable
from harness.results.sweep import Axis

Grid: TypeAlias = Mapping[str, Any] | Sequence[str]
OVER = Place("over")
MOST_AXES = 16
_LIMIT = re.compile(r"(.+)\.(min|max|equals)", re.S)
_ELEMENT = re.compile(r"(.+)\[\s*(\d{1,9}(?:\s*,\s*\d{1,9})*)\s*\]", re.S)


@dataclass(frozen=True)
class Target:
    """What an axis changes: an input, one element of it, a variable's bound or a limit."""

    #: An input's main name, or a constraint's as the deck spells it.
    name: str
    element: int | None = None
    #: `min`, `max` or `equals`, for a bound or a limit.
    side: str | None = None
    #: The variable that it is, or whose bound it is.
    variable: Variable | None = None
    #: Whether it is the deck's `reliability` or its `yield`.
    is_probability: bool = False

    @property
    def key(self) -> tuple[str, int | None, str | None]:
        return self.name, self.element, self.side


def read_axes(
    formulation: Formulation, over: Grid, most_points: int, kind: str
) -> tuple[list[Axis], list[Target]]:
    """`kind` names the sweep whose limit is `most_points`."""
    faults, requests = Faults(), _requests(over)
    # A range's values are made only once the grid is known to fit in memory.
    found: list[tuple[str, str, int, Callable[[], Array]]] = []
    targets: list[Target] = []
    for request in requests:
        with faults.at(OVER, quoted(request if isinstance(request, str) else request[0])):
            name, ends, count = _split(request) if isinstance(request, str) else _listed(*request)
            target, unit, read = _target(formulation, name)
            _check_distinct(formulation, target, targets)
            if isinstance(request, str):
                values = partial(_evenly, *_ends(formulation, ends, count, read), count)
            else:
                values = partial(np.array, _values(formulation, target, ends, read))
            texts = [end for end in ends if isinstance(end, str)]
            found.append((name, _typed_unit(formulation, target, unit, texts), count, values))
            targets.append(target)
    faults.raise_any()
    if (points := math.prod(count for _, _, count, _ in found)) > most_points:
        cause = f"this grid has {points:,} points, and the limit for {kind} is {most_points:,}"
        raise DeckError.at(OVER, f"{cause}. Lower the counts.")
    return [Axis(name, unit, make()) for name, unit, _, make in found], targets


def _requests(over: Any) -> list[str | tuple[str, Any]]:
    """Each is NAME=LO:HI:COUNT, or a name with its values."""
    requests: list[Any] = [over] if isinstance(over, str) else []
    if hasattr(over, "items"):
        requests = [
            f"{name}={given}" if isinstance(given, str) and ":" in given else (str(name), given)
            for name, given in over.items()
        ]
    elif isinstance(over, list | tuple) and all(isinstance(each, str) for each in over):
        requests = list(over)
    if not 0 < len(requests) <= MOST_AXES:
        raise DeckError.at(OVER, f"give from 1 to {MOST_AXES} names, each with its values.")
    return requests


def _listed(name: str, given: Any) -> tuple[str, list[Any], int]:
    values = np.atleast_1d(np.array(given, dtype=object))
    if values.ndim > 1 or not values.size:
        raise DeckError("these are no values for an axis. Give a flat list of one or more.")
    return name, values.tolist(), values.size


def _values(
    formulation: Formulation, target: Target, given: list[Any], read: Callable[[str], float]
) -> list[float]:
    """Numbers are in the deck's units already, as they are for `analyze`."""
    numbers = [read(each) if isinstance(each, str) else each for each in given]
    for each in numbers:
        if isinstance(each, bool) or not isinstance(each, Real) or not math.isfinite(each):
            raise DeckError(f"{quoted(str(each))} is not a finite number. Give a list of those.")
    for end in (min(numbers), max(numbers)) if target.variable or not target.side else ():
        if target.is_probability:
            check_probability(float(end))
            continue
        formulation.scope.check_range(target.name, float(end))
    return list(map(float, numbers))


def _split(request: str) -> tuple[str, list[str], int]:
    name, _, span = map(str.strip, request.rpartition("="))
    *ends, last = map(str.strip, span.split(":"))
    if not name or len(ends) != 2 or not all(ends):
        raise DeckError("this is not NAME=LO:HI:COUNT. Write, say, pinion.teeth=30:60:31.")
    count = plain_number(last)
    if count is None or count % 1 or count < 1:
        raise DeckError("COUNT is the number of values, not the step. Give a whole number above 0.")
    return name, ends, int(count)


def _ends(
    formulation: Formulation, texts: list[str], count: int, read: Callable[[str], float]
) -> tuple[float, float]:
    low, high = map(read, texts)
    if not math.isfinite(high - low):
        raise DeckError("the range is infinite. Give finite ends.")
    quantities = [formulation.scope.quantity(text) or (1.0, "") for text in texts]
    if any(unit for _, unit in quantities) and any(v and not unit for v, unit in quantities):
        raise DeckError("only one end has a unit. Give both one, or neither.")
    if (low == high) != (count == 1):
        cause = "one value cannot span a range" if count == 1 else "both ends are the same"
        raise DeckError(f"{cause}. Give two ends and a COUNT of 2 or more.")
    return low, high


def _typed_unit(formulation: Formulation, target: Target, unit: str, ends: list[str]) -> str:
    typed = [found[1] for end in ends if (found := formulation.scope.quantity(end)) and found[1]]
    return formulation.units.of_axis(parse(target.name), unit, typed[0]) if typed else unit


def _evenly(low: Any, high: Any, count: Any) -> Array:
    """As people would write them: 0.3, and not 0.30000000000000004."""
    values, size = np.linspace(low, high, count), max(abs(low), abs(high))
    if 1e-10 < size < 1e12:
        short = values[1:-1].round(11 - math.floor(math.log10(size)))
        values[1:-1] = np.where(abs(short - values[1:-1]) < 1e-15 * size, short, values[1:-1])
    return values + 0.0


def _target(formulation: Formulation, name: str) -> tuple[Target, str, Callable[[str], float]]:
    """With its unit, and a reader of values for it."""
    scope = formulation.scope
    if is_target(formulation.deck, name):
        return Target(name, is_probability=True), "", partial(read_probability, scope)
    if not scope.knows(name) and (limit := _LIMIT.fullmatch(name)):
        return _limit(formulation, limit[1].strip(), limit[2])
    element = None if scope.knows(name) else _ELEMENT.fullmatch(name)
    base = element[1].strip() if element else name
    index = tuple(map(int, element[2].split(","))) if element else ()
    main = scope.resolve(base)
    if main in scope.defines or not scope.registry.quantities[main].settable:
        remedy = f"Sweep an input, or with `optimize=True` a limit such as {base}.max."
        raise DeckError(f"{quoted(base)} is a response. {remedy}")
    if main in scope.chosen or main in scope.columns:
        remedy = "Change a choice with `set`, or add `optimize=True` and sweep something else."
        raise DeckError(
            f"{quoted(base)} is a word or comes from a table, and has no range. {remedy}"
        )
    if main in scope.links:
        follows = quoted(scope.links[main].expression.text)
        raise DeckError(f"{quoted(base)} is linked to {follows}. Sweep what it follows.")
    if main not in formulation.binding.claims:
        formulation.binding.check_unclaimed(base, main, "an input")
    if scope.registry.quantities[main].choices or isinstance(scope.settings.get(main), str | bool):
        raise DeckError(f"{quoted(base)} is a word, and has no range. Change it with `set`.")
    variable = _variable(formulation, main)
    target = Target(main, _position(base, index, scope.shape(main)), None, variable)
    return target, formulation.unit_of_name(main), partial(_input_value, formulation, main)


def _variable(formulation: Formulation, main: str) -> Variable | None:
    return next((variable for variable in formulation.variables if variable.main == main), None)


def _position(name: str, index: tuple[int, ...], shape: tuple[int, ...]) -> int | None:
    """Of an element, among those of its array taken in a row."""
    if index and not shape:
        raise DeckError(f"{quoted(name)} is a single number. Drop the {list(index)}.")
    if len(index) != len(shape) or any(at >= n for at, n in zip(index, shape, strict=True)):
        names = element_names(name, shape)
        remedy = f"Name one, from {names[0]} to {names[-1]}."
        raise DeckError(f"{quoted(name)} has {len(names)} elements. {remedy}")
    return int(np.ravel_multi_index(index, shape)) if shape else None


def _input_value(formulation: Formulation, main: str, text: str) -> float:
    scope = formulation.scope
    has_none = not (scope.unit(main)[0] or scope.units.has_unit(main))
    if has_none and (quantity := scope.quantity(text)) and quantity[1] and scope.system != "si":
        raise DeckError(f"the deck gives {quoted(main)} no unit. Write bare numbers.")
    return scope.number(Text(text, OVER), main, follows=True)


def _limit(
    formulation: Formulation, name: str, side: str
) -> tuple[Target, str, Callable[[str], float]]:
    scope = formulation.scope

    def same(text: str) -> str:
        return scope.resolve(text) if scope.knows(text) else "".join(text.split())

    for constraint in formulation.constraints:
        if same(constraint.name) == same(name):
            if (side == "equals") != ("equals" in constraint.limits):
                kinds = " or ".join(f"{name}.{kind}" for kind in constraint.limits)
                raise DeckError(f"{quoted(name)} has no `{side}`. Sweep {kinds}.")
            name = constraint.name
            break
    else:
        if not scope.knows(name):
            known = [*(c.name for c in formulation.constraints), *scope.registry.quantities]
            raise DeckError(f"there is no constraint {quoted(name)}. {suggest(name, known)}")
        main = scope.resolve(name)
        if side != "equals" and (variable := _variable(formulation, main)) and not variable.labels:
            bound = Target(main, None, side, variable)
            return bound, formulation.unit_of_name(main), partial(_input_value, formulation, main)
        name = main
    expression = parse(name)

    def read(text: str) -> float:
        if quantity := scope.quantity(text):
            return formulation.units.limit(expression, *quantity)
        if parse(text).names:
            raise DeckError(f"{quoted(text)} is not a number. Write one, with or without a unit.")
        return constant(parse(text), {})

    return Target(name, None, side), formulation.units.of_constraint(expression), read


def _check_distinct(formulation: Formulation, target: Target, earlier: list[Target]) -> None:
    rivals = formulation.scope.registry.alternatives.get(target.name, ())
    for other in earlier:
        both_inputs = not target.side and not other.side
        held_and_bound = target.variable and target.name == other.name and not both_inputs
        if (
            other.key == target.key
            or (both_inputs and other.name in rivals and other.name != target.name)
            or (held_and_bound and None in (target.side, other.side))
        ):
            raise DeckError("an earlier axis sets this already. Keep one.")
