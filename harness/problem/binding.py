"""Giving each input of the analysis its one role: fixed, variable or linked."""

import contextlib
import dataclasses
import difflib
import math
import re
from functools import partial
from typing import Any

import numpy as np

from harness.core.errors import DeckError, Faults, Place, quoted, suggest
from harness.core.graph.long_arrays import constants
from harness.core.units import convert_to_system
from harness.deck import limits, numbers
from harness.deck.columns import TableColumn
from harness.deck.document import Text
from harness.deck.expressions import NAME, parse
from harness.deck.reader import UNREAD, names_in
from harness.deck.schema import (
    STUDY,
    DataTable,
    Deck,
    Values,
    VariableEntry,
    shape_written,
    telling_texts,
)
from harness.deck.uncertain import names_for_scatter
from harness.models.loader import Model
from harness.models.registry.frame import CycleError
from harness.problem.catalogues import add_columns, cells_of
from harness.problem.choices import are_words, option_word, row_variable, word_variable
from harness.problem.column_units import settle_units
from harness.problem.layout import laid_out, part_list_value
from harness.problem.name_units import NameUnits
from harness.problem.parts import add_part, array_named
from harness.problem.scope import (
    Formula,
    Scope,
    check_new_name,
    constant,
    each,
    fixed_formula,
    is_bare,
)
from harness.problem.variables import Variable, check_whole_range, placeholder, read_variable


class Binding:
    """The deck's inputs, variables, links and defines. Mistakes go to `faults`."""

    def __init__(self, deck: Deck, model: Model, faults: Faults) -> None:
        registry = laid_out(deck, model, faults)
        registry.quantities = dict(registry.quantities)  # a class's is shared, and tables add names
        names = NameUnits(registry, deck.units, opaque=model.runner is not None)
        self.scope = Scope(names.registry, deck.units, model.takes_any, names)
        self.variables: list[Variable] = []
        #: Warnings about the deck itself.
        self.notes = names.notes
        #: For each input that the deck sets: how it is spelled, and in what role.
        self.claims: dict[str, tuple[Text, str]] = {}
        self._takes_words = model.runner is not None
        self._faults, self._tables, self._used = faults, deck.tables, names_in(deck)
        self.scope.unrequested = registry.unrequested(self._used)
        #: The names that may be compared with a word.
        self._compared = {
            name
            for text in deck.expressions
            if re.search("['\"]", text)
            for name in re.findall(NAME, text)
        }

        self._add_tables(deck)
        # A tolerance is the deck's own affair, and no input of the analysis.
        for own in [] if self.scope.takes_any else names_for_scatter(deck):
            if not self.scope.knows(own):
                self.scope.introduce(own)
        inputs = self._claim_all(deck.inputs, "an input")
        variables = self._claim_variables(deck.variables)
        links = self._claim_all(deck.links, "a link")
        self._override(deck.overrides, inputs, variables)
        for name, text in deck.defines:
            self._define(name, text)
        for table in (name for name in deck.tables if deck.tables[name] is None):
            self._excuse(table)
        if deck.units == "si":
            self._take_typed_units(deck)
        for main, values in inputs.items():
            self.scope.settings[main] = self._stand_in(main)
            with faults.at(_place_of(values), self.claims[main][0].text):
                self.scope.settings[main] = self.setting(main, values)
        room = limits.VARIABLES
        for main, entry in variables.items():
            self.variables.append(placeholder(entry.name, main))
            with faults.at(entry.name.place, entry.name.text):
                self.variables[-1] = self._variable(entry, main)
            self.scope.shapes[main] = self.variables[-1].shape
            if np.isnan(self.variables[-1].start).any():
                self.scope.faulty.add(main)
                self._excuse(entry.name.text if entry.table else "")
            if (room := room - len(self.variables[-1].start)) < 0:
                cause = f"the deck passes the limit of {limits.VARIABLES:,} variables"
                faults.add(entry.name.place, f"{cause}. Use fewer.")
                faults.raise_any()
        for main, text in links.items():
            self._link(main, text)
        for name, values in deck.guesses:
            with faults.at(name.place, f"the guess of {name.text}"):
                self._guess(name.text, values)
        self._settle_counts()
        self._break_cycles()

    @property
    def is_discrete(self) -> bool:
        return any(variable.discrete for variable in self.variables)

    def _add_tables(self, deck: Deck) -> None:
        for table in filter(None, self._tables.values()):
            with self._faults.at(table.name.place):
                check_new_name(table.name.text)
                settle_units(table, deck, self.scope)
                add_columns(table, self.scope, self._used)
                self.notes += table.notes

    def _excuse(self, owner: str) -> None:
        """The columns of what was reported as faulty are not reported as unknown too."""
        for name in self._used:
            if name.startswith(f"{owner}.") and not self.scope.knows(name):
                self.scope.introduce(name)
            if name.startswith(f"{owner}.") and name in self.scope.private:
                self.scope.faulty.add(name)

    def _claim_variables(self, entries: list[VariableEntry]) -> dict[str, VariableEntry]:
        """One that only the deck's own formulas use needs no input of the analysis.

        That holds for a row or a word; and beside a black box, for a name that is like no input's.
        """
        scope, claimed = self.scope, {}
        for entry in entries:
            name = entry.name.text
            with self._faults.at(entry.name.place):
                if array_named(name):  # which is made once the array has its values
                    claimed[name], self.claims[name] = entry, (entry.name, "a variable")
                    continue
                is_own = entry.table or (name in self._compared and are_words(entry.choices, scope))
                inputs = list(scope.registry.quantities)
                is_own = is_own or (
                    self._takes_words and not difflib.get_close_matches(name, inputs)
                )
                if is_own and not scope.takes_any and not scope.knows(name):
                    others = [*self._used, *scope.registry.quantities]
                    if any(other.startswith(f"{name}.") or other == name for other in others):
                        check_new_name(name)
                        scope.introduce(name)
                claimed[self._claim(entry.name, "a variable")] = entry
        return claimed

    def _variable(self, entry: VariableEntry, main: str) -> Variable:
        scope = self.scope
        if array_named(main):
            return read_variable(add_part(entry, scope), main, scope, self.notes)
        if entry.table:
            if entry.table.text not in self._tables:
                remedy = "Write a list such as [8, 10], or name one of the `tables`."
                cause = f"there is no table {quoted(entry.table.text)} to choose from"
                raise DeckError(f"{cause}. {suggest(entry.table.text, self._tables, remedy)}")
            if (table := self._tables[entry.table.text]) is None:
                return placeholder(entry.name, main)
            claim = partial(self._claim, role=f"a column of {table.name.text}")
            return row_variable(entry, main, table, scope, self._used, claim)
        is_open = not scope.units.is_declared(main)
        if scope.registry.quantities[main].choices or (is_open and are_words(entry.choices, scope)):
            return word_variable(entry, main, scope)
        return read_variable(entry, main, scope, self.notes)

    def _guess(self, name: str, values: Values) -> None:
        scope = self.scope
        main = scope.registry.main_name(name) or name
        if main not in scope.formulas:
            remedy = suggest(name, scope.formulas, "Guess one of those, or remove this line.")
            raise DeckError(f"it is not under `define` or `links`. {remedy}")

        def read(text: Text) -> float:
            if main in scope.links:
                return scope.number(text, main, follows=True)
            if (quantity := scope.quantity(text.text)) and quantity[1]:
                return convert_to_system(*quantity, scope.system)[0]
            return quantity[0] if quantity else scope.fixed_value(parse(text.text), follows=True)

        scope.guesses[main] = 1.0  # so that a faulty guess still cuts its cycle
        scope.guesses[main] = each(values, read)

    def _claim_all(self, entries: list[tuple[Text, Any]], role: str) -> dict[str, Any]:
        claimed = {}
        for name, entry in entries:
            with self._faults.at(name.place):
                claimed[self._claim(name, role)] = entry
        return claimed

    def _claim(self, name: Text, role: str) -> str:
        main = self.scope.resolve_input(name.text, introduce=True)
        self.check_unclaimed(name.text, main, role)
        self.claims[main] = name, role
        return main

    def give_default(self, name: Text, default: float) -> None:
        """As if the deck gave an input the value that it has anyway."""
        main = self._claim(name, "an input")
        self.scope.settings[main] = float(self.scope.unit(main)[1].forward(default))

    def check_unclaimed(self, name: str, main: str, role: str) -> None:
        for rival in self.scope.registry.alternatives.get(main, (main,)):
            if rival in self.claims:
                first, first_role = self.claims[rival]
                where = f"on line {first.place.line}" if first.place.line else f"at {first.place}"
                earlier = f"{quoted(first.text)} is {first_role} {where}"
                if rival == main:
                    raise DeckError(
                        f"{quoted(name)} is set twice: here as {role}, and {earlier}. Keep one."
                    )
                raise DeckError(
                    f"{quoted(name)} is given, and {earlier}, but each follows from the other."
                    " Give only one."
                )

    def _override(
        self,
        overrides: list[tuple[Text, Values]],
        inputs: dict[str, Values],
        variables: dict[str, VariableEntry],
    ) -> None:
        # Places are paths such as set['x']. A later source may replace an earlier one's value.
        seen: dict[tuple[str, str], str] = {}
        for name, values in overrides:
            with self._faults.at(name.place):
                main = name.text if name.text in variables else self.scope.resolve_input(name.text)
                first = seen.setdefault((name.place.source.partition("[")[0], main), name.text)
                if first != name.text:
                    raise DeckError(f"{quoted(name.text)} is {quoted(first)}, set twice. Keep one.")
                if main in variables:
                    entry = variables[main]
                    shape = entry.shape or shape_written(entry.start) or None
                    variables[main] = dataclasses.replace(entry, start=values, shape=shape)
                else:
                    inputs[main if main in inputs else self._claim(name, "an input")] = values

    def _take_typed_units(self, deck: Deck) -> None:
        """A name has its unit before any value is read, so it keeps it when one is replaced."""
        scope = self.scope
        labelled = {e.name.text for e in deck.variables if e.table or are_words(e.choices, scope)}
        overrides = [
            (name.text, telling_texts(v)) for name, v in deck.overrides if name.place != STUDY
        ]
        for name, texts in [*deck.typed_values.items(), *overrides]:
            main = scope.registry.main_name(name)
            typed = []
            if name in labelled:
                continue
            for text in texts:
                with contextlib.suppress(DeckError):  # reported when the value is read
                    if main and (quantity := scope.quantity(text.text)):
                        typed.append(quantity[1])
                        if quantity[1] and not scope.units.has_unit(main):
                            scope.units.adopt(main, *quantity)
            written = next(filter(None, typed), "")
            if main and typed and (written or main not in scope.typed_units):
                scope.typed_units[main] = written

    def _stand_in(self, main: str) -> Any:
        """Holds the place of a faulty value, so that the rest of the deck can be checked."""
        quantity = self.scope.registry.quantities[main]
        return quantity.default if quantity.choices else math.nan

    def setting(self, main: str, values: Values) -> Any:
        """A fixed input's value, in the deck's units."""
        if listing := self.scope.registry.part_lists.get(main):
            return part_list_value(values, listing)
        choices = self.scope.registry.quantities[main].choices
        if choices:
            return option_word(values, choices)
        if column := self._column_for(main, values):
            return cells_of(*column, main, self.scope, is_list=True)
        takes_words = self._takes_words or (main in self._compared and self.scope.takes_any)
        if takes_words and isinstance(values, Text) and self._is_word(values.text):
            return {"true": True, "false": False}.get(values.text.lower(), values.text)
        value = each(values, lambda text: self.scope.number(text, main))
        if np.isinf(value).any():
            raise DeckError("an input cannot be infinite. Give a number.")
        self.scope.check_range(main, value, is_list=bool(np.ndim(value)))
        return value

    def _column_for(self, main: str, values: Values) -> tuple[TableColumn, DataTable] | None:
        """A column of numbers that is given as it stands is read in the input's own unit."""
        if isinstance(values, Text) and self.scope.units.is_declared(main):
            for table in filter(None, self._tables.values()):
                for column in table.columns:
                    is_named = values.text == f"{table.name.text}.{column.name}"
                    if is_named and column.numbers is not None:
                        return column, table
        return None

    def _is_word(self, text: str) -> bool:
        """Whether a black box's input is text to pass on, such as a material's name."""
        if re.fullmatch(r"[^\W\d][\w.\- ]*", text):
            return text.lower() not in ("pi", "nan", "inf") and not self.scope.knows(text)
        # Such as 6061-T6 or data/loads.csv, unless it could be a quantity or an expression.
        if not re.fullmatch(r"[\w.:/\\-]+", text) or numbers.split_quantity(text):
            return False
        names = re.findall(r"(?<![\w.])[^\W\d][\w.]*", text)
        return bool(names) and not any(name == "pi" or self.scope.knows(name) for name in names)

    def formula(self, text: Text, subject: str = "") -> Formula:
        with self._faults.at(text.place, subject):
            if text.text != UNREAD:
                expression = parse(text.text)
                if not expression.names and not np.ndim(expression.evaluate(constants)):
                    constant(expression, {})
                return Formula(expression, text.place)
        return fixed_formula(math.nan, "", text.place)

    def _break_cycles(self) -> None:
        while True:
            try:
                self.scope.in_order()
                return
            except CycleError as cycle:
                self.break_cycle(cycle)

    def break_cycle(self, cycle: CycleError, remedy: str = "") -> bool:
        """Report a cycle and blank a formula in it. False if none of the deck's is in it."""
        for formulas in (self.scope.links, self.scope.defines):
            for name in cycle.names:
                if name in formulas:
                    place = formulas[name].place
                    cause = f"these depend on each other in a cycle: {cycle}"
                    remedy = remedy or (
                        "Make one of them an input or a variable. Or to have them solved together,"
                        f" give one a first value, as in `guess: {{{name}: 1}}`."
                    )
                    self._faults.add(place, f"{cause}. {remedy}")
                    formulas[name] = fixed_formula(math.nan, "", place)
                    return True
        return False

    def _define(self, name: Text, text: Text) -> None:
        with self._faults.at(name.place):
            check_new_name(name.text)
            if self.scope.knows(name.text):
                raise DeckError(name_taken(name.text))
            self.scope.defines[name.text] = self.formula(text, name.text)

    def _link(self, main: str, text: Text) -> None:
        name = self.claims[main][0].text
        self.scope.settings[main] = self._stand_in(main)
        with self._faults.at(text.place, name):
            is_option = self.scope.registry.quantities[main].choices
            source = self.scope.registry.main_name(text.text) or text.text
            if is_option and self._is_word_source(source):
                self.scope.links[main] = self.formula(text, name)
                del self.scope.settings[main]
            elif (
                is_option
                or self._column_for(main, text)
                or self.scope.quantity_among_names(text.text)
            ):
                self.scope.settings[main] = self.setting(main, text)
            else:
                link = self.scope.links[main] = self.formula(text, name)
                is_bare_number = is_bare(link.expression) and "[" not in link.expression.text
                if link.expression.text and is_bare_number:
                    self.scope.units.convert(main, constant(link.expression, {}), "")
                del self.scope.settings[main]

    def _is_word_source(self, main: str) -> bool:
        """Whether an option can follow it."""
        quantity = self.scope.registry.quantities.get(main)
        return (
            main in self.scope.chosen
            or main in self.scope.faulty
            or bool(quantity and quantity.choices)
        )

    def _settle_counts(self) -> None:
        """In an integer solution, a variable that counts things is whole unless it opts out."""
        discrete = self.is_discrete
        for variable in self.variables:
            counts = (
                variable.main not in self.scope.faulty
                and self.scope.registry.quantities[variable.main].whole
            )
            if discrete and counts and variable.integer is None and variable.choices is None:
                variable.integer = True
                self.notes.append(
                    f"{variable.name} counts things, so it was made whole;"
                    " `integer: false` leaves it continuous."
                )
            with self._faults.at(variable.place):
                check_whole_range(variable)


def name_taken(name: str) -> str:
    return f"{quoted(name)} is already a name, so it cannot be defined. Choose a new one."


def _place_of(values: Values) -> Place:
    return values.place if isinstance(values, Text) else values[0].place
