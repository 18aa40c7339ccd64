"""The names that a deck can use, their units, and the values written for them."""

import graphlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from harness.core.errors import DeckError, Place, quoted, suggest
from harness.core.formatting import with_unit
from harness.core.graph.long_arrays import constants
from harness.core.graph.node import as_node
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.units import Conversion, is_unit, pretty
from harness.core.units.conversion import tidy
from harness.deck import numbers
from harness.deck.document import Text
from harness.deck.expressions import NAME, Expression, Term, parse
from harness.deck.functions import remedy_for_function
from harness.deck.reader import UNREAD
from harness.deck.schema import STUDY, TextArray, shape_written
from harness.models.registry.catalog import Registry
from harness.models.registry.declarations import Input
from harness.models.registry.frame import CycleError, range_limits
from harness.problem.name_units import NameUnits


@dataclass(frozen=True, eq=False)
class Formula:
    expression: Expression
    place: Place


def fixed_formula(value: float, text: str, place: Place) -> Formula:
    """A number as a formula. NaN stands for one that was reported as faulty."""
    return Formula(Expression(text, (Term("number", value),)), place)


#: A column's values: numbers in the deck's units, or words.
Cells: TypeAlias = Array | tuple[str | bool, ...]


class Chosen(NamedTuple):
    """A quantity that has one value for each choice of a variable."""

    variable: str
    values: Cells


class ArrayPart(NamedTuple):
    array: str
    #: Among the array's elements, taken in a row.
    positions: Any


@dataclass
class Scope:
    """Values are held in the deck's units; only the analysis sees its own."""

    registry: Registry
    system: str | None
    #: Whether the deck may bring in names of its own.
    takes_any: bool
    units: NameUnits
    #: In an si deck, the unit in which each input's value is typed; empty for a bare number.
    typed_units: dict[str, str] = field(default_factory=dict)
    #: Fixed inputs by main name: a number, a vector, or an option's word.
    settings: dict[str, Any] = field(default_factory=dict)
    links: dict[str, Formula] = field(default_factory=dict)
    defines: dict[str, Formula] = field(default_factory=dict)
    #: Variables that were reported as faulty.
    faulty: set[str] = field(default_factory=set)
    #: Of each variable.
    shapes: dict[str, tuple[int, ...]] = field(default_factory=dict)
    #: The columns of the tables, by names such as pipes.bore.
    columns: dict[str, Cells] = field(default_factory=dict)
    #: Each variable that picks a word or a row, and each cell of such a row.
    chosen: dict[str, Chosen] = field(default_factory=dict)
    #: The variables that are parts of an input's array.
    parts: dict[str, ArrayPart] = field(default_factory=dict)
    #: First values of the links and defines that cut cycles.
    guesses: dict[str, Any] = field(default_factory=dict)
    #: Names in the registry that the analysis never sees.
    private: set[str] = field(default_factory=set)
    #: The responses that are computed only on request, and that the deck does not ask for.
    unrequested: list[str] = field(default_factory=list)
    #: Why a column has no values, for a deck that asks for it.
    unreadable: dict[str, DeckError] = field(default_factory=dict)
    #: The `Scatter` of each uncertain input.
    scatters: dict[str, Any] = field(default_factory=dict)
    #: Where a black box is not to be called: whether a name is its response, of unknown size.
    is_unsized: Callable[[str], bool] | None = None

    def introduce(self, name: str, like: str = "") -> None:
        """Make a private name, which has the unit and the range of `like` if that is given."""
        if self.knows(name):
            raise DeckError(f"{quoted(name)} is already a name. Rename the table or the variable.")
        self.registry.quantities[name] = self.registry.quantities[like] if like else Input()
        self.private.add(name)
        if not self.units.is_declared(like):
            self.units.undeclared.add(name)
        if like:
            self.units.copy(like, name)
            self.typed_units.update(
                {name: self.typed_units[like]} if like in self.typed_units else {}
            )

    def withdraw(self, name: str, reason: DeckError) -> None:
        del self.registry.quantities[name]
        self.units.adopted.pop(name, None)
        self.unreadable[name] = reason

    def shape(self, main: str) -> tuple[int, ...]:
        """Of a variable or a fixed input."""
        return self.shapes.get(main, np.shape(self.settings.get(main, 0.0)))

    def knows(self, name: str) -> bool:
        return name in self.defines or self.registry.main_name(name) is not None

    def resolve(self, name: str) -> str:
        if self.knows(name):
            return name if name in self.defines else self.registry.resolve(name)
        if name in self.unreadable:
            raise self.unreadable[name]
        owner, _, column = name.rpartition(".")
        if siblings := [own for own in self.private if owner and own.startswith(f"{owner}.")]:
            remedy = suggest(column, sorted(own.rpartition(".")[2] for own in siblings))
            raise DeckError(f"{quoted(owner)} has no column {quoted(column)}. {remedy}")
        if any(
            name in each.values for each in self.chosen.values() if isinstance(each.values, tuple)
        ):
            raise DeckError(f"unknown name {quoted(name)}. To compare a word, put it in quotes.")
        if (called := re.fullmatch(r"(\w+)\(\d+\)", name)) and not self.registry.aliases:
            remedy = remedy_for_function(called[1])
            if self.knows(called[1]):
                remedy = f"Write an element as {called[1]}[0], or a product with *."
            raise DeckError(f"unknown function {quoted(called[1])}. {remedy}")
        return self.registry.resolve(name, self.defines)

    @property
    def formulas(self) -> dict[str, Formula]:
        return self.links | self.defines

    def in_order(self) -> list[str]:
        """The links and defines, each after those that it names. Raises CycleError."""
        formulas = self.formulas
        needs = {
            name: [self.registry.main_name(used) or used for used in formula.expression.names]
            for name, formula in formulas.items()
        }
        needs = {name: [n for n in used if n not in self.guesses] for name, used in needs.items()}
        try:
            return [n for n in graphlib.TopologicalSorter(needs).static_order() if n in formulas]
        except graphlib.CycleError as cycle:
            raise CycleError(cycle.args[1][::-1]) from None

    def behind(self, expression: Expression) -> set[str]:
        """The text of an expression, and of every name and formula that it is made from."""
        names: set[str] = set()
        texts, waiting, formulas = set(), [expression], self.formulas
        while waiting:
            texts.add((each := waiting.pop()).text)
            fresh = {self.registry.main_name(name) or name for name in each.names} - names
            names |= fresh
            waiting += [formulas[name].expression for name in fresh & formulas.keys()]
        return names | texts

    def resolve_input(self, name: str, *, introduce: bool = False) -> str:
        """The main name of something that may be set."""
        if introduce and self.takes_any and not self.knows(name):
            check_new_name(name)
            self.registry.quantities[name] = Input()
        main = self.resolve(name)
        if main in self.columns or (main in self.chosen and self.chosen[main].variable != main):
            raise DeckError(f"{quoted(name)} comes from a table, so it cannot be set. Edit that.")
        if main in self.defines or not self.registry.quantities[main].settable:
            raise DeckError(
                f"{quoted(name)} is a response, so it cannot be set, varied or linked. To hold it"
                " at a value, put it under `constraints` with `equals`."
            )
        return main

    def unit(self, main: str) -> tuple[str, Conversion]:
        """The deck's unit for a registry name, and the conversion from the analysis's."""
        return self.units.unit(main)

    def worded(self, main: str, value: float) -> str:
        """A number for a message. In an si deck it has a unit, since few people type SI."""
        unit = self.unit(main)[0] if self.system == "si" else ""
        return with_unit(value, unit) if unit else f"{value:g}"

    def valid_range(
        self, main: str, *, is_list: bool = False
    ) -> list[tuple[str, float, int, bool]]:
        """`range_limits`, in the deck's units."""
        forward = self.unit(main)[1].forward
        ends = range_limits(self.registry.quantities[main], is_list=is_list)
        exact = tidy if self.system == "si" else float  # as the values are
        return [(words, exact(forward(end)), sign, closed) for words, end, sign, closed in ends]

    def check_range(self, main: str, value: Any, *, is_list: bool = False) -> None:
        for words, end, sign, closed in self.valid_range(main, is_list=is_list):
            margin = np.min(sign * (np.asarray(value) - end))
            if margin < 0 or (margin == 0 and not closed):
                wanted = f"{words} {end:g} {pretty(self.unit(main)[0])}".rstrip()
                given = self.worded(main, value) if np.ndim(value) == 0 else "an element"
                raise DeckError(f"{given} is out of range. Give a value that is {wanted}.")

    def quantity(self, text: str) -> tuple[float, str] | None:
        """A number and its unit. None for an expression, such as `1/x` where x is no unit."""
        found = numbers.split_quantity(text)
        if found and found[1].startswith("/"):
            divisor = found[1][1:].strip()
            if divisor == "pi" or self.knows(divisor) or not is_unit(divisor):
                return None
        return found

    def quantity_among_names(self, text: str) -> tuple[float, str] | None:
        """The same where an expression may stand, so that `2 h` could be meant as 2*h."""
        found = self.quantity(text)
        if found and self.knows(name := found[1]):
            remedy = f"Write {found[0]:g}*{name} for a product, or spell the unit out."
            if not is_unit(name):
                remedy = f"Write {found[0]:g}*{name}."
            raise DeckError(f"in {quoted(text)}, {quoted(name)} is a name in this deck. {remedy}")
        return found

    def number(self, text: Text, main: str, *, follows: bool = False) -> float:
        """A constant for an input, in the deck's units. NaN if it was reported as unreadable.

        With `follows`, it may be an expression of the fixed inputs.
        """
        if text.text == UNREAD:
            return np.nan
        found = self.quantity(text.text)
        if text.place == STUDY and found and (self.system == "si" or not found[1]):
            return found[0]
        if found is not None:
            return self.units.read(main, *found, text)
        expression = parse(text.text)
        value = self.fixed_value(expression, follows=follows)
        return self.units.convert(main, value, "") if is_bare(expression) else value

    def fixed_value(self, expression: Expression, *, follows: bool) -> float:
        fixed: dict[str, Any] = {
            n: self.settings.get(self.registry.main_name(n) or n) for n in expression.names
        }
        fixed |= {name: self.columns[name] for name in fixed.keys() & self.columns.keys()}
        if not all(follows and isinstance(value, float | np.ndarray) for value in fixed.values()):
            place = "constraints" if follows else "links"
            raise DeckError(
                f"{quoted(expression.text)} is not a number. Write one, with or without a"
                f" unit; what follows other quantities belongs under `{place}`."
            )
        if any(np.isnan(value).any() for value in fixed.values()):
            return np.nan
        return constant(expression, fixed)


def constant(expression: Expression, values: Mapping[str, Any]) -> float:
    """The expression's value, given that of each of its names."""
    found = expression.evaluate(lambda name: constants(values[name]))
    if np.ndim(found):
        raise DeckError(f"{quoted(expression.text)} is not one number. Write a list of numbers.")
    tape = Tape([as_node(found)], [])
    value: float = tape.initial[tape.outputs[0]]
    if not np.isfinite(value):
        reason = tape.failure(tape.initial, tape.outputs[0]).reason
        raise DeckError(f"{quoted(expression.text)} has no value: {reason}. Correct it.")
    return value


def is_bare(expression: Expression) -> bool:
    """Whether it is plain arithmetic. With a name or with pi, it shows what it is measured in."""
    return not expression.names and not re.search(
        r"\b(pi|radians|a(sin|cos|tan2?))\b", expression.text
    )


def check_new_name(name: str) -> None:
    if name == "pi":
        raise DeckError("'pi' is the number π. Choose another name.")
    if not re.fullmatch(NAME, name):
        remedy = "Use letters, digits and underscores, starting with a letter."
        raise DeckError(f"{quoted(name)} cannot be a name. {remedy}")


def each(values: Text | list[Text], read: Callable[[Text], float]) -> Any:
    """A float, or an array of them."""
    if isinstance(values, Text):
        return read(values)
    if isinstance(values, TextArray) and values.is_read_as_written(read):
        return values.numbers.copy()
    # A long vector mostly repeats itself, and reading a number takes time.
    firsts = {value.text: value for value in reversed(values)}
    numbers = {value.text: read(value) for value in values if firsts[value.text] is value}
    return np.reshape([numbers[value.text] for value in values], shape_written(values))
