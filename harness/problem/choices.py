"""Variables that pick a word or a row of a table. Their number is the position of the choice."""

import contextlib
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np

from harness.core import units
from harness.core.errors import DeckError, Fault, quoted, suggest
from harness.deck import numbers
from harness.deck.columns import TableColumn
from harness.deck.document import Text
from harness.deck.expressions import parse
from harness.deck.reader import UNREAD
from harness.deck.schema import STUDY, DataTable, Values, VariableEntry, shape_written, texts_of
from harness.problem import catalogues
from harness.problem.scope import Cells, Chosen, Scope
from harness.problem.variables import Variable, common_shape, placeholder


def option_word(values: Values, choices: tuple[bool | str, ...]) -> bool | str:
    if isinstance(values, Text) and values.text == UNREAD:
        return choices[0]
    if not isinstance(values, Text):
        raise DeckError("an option takes one word, not a list. Remove the brackets.")
    if isinstance(choices[0], bool):
        return numbers.truth(values.text)
    words = {str(choice).lower(): choice for choice in choices}
    if values.text.lower() not in words:
        raise DeckError(f"{quoted(values.text)} is not a choice. {suggest(values.text, words)}")
    return words[values.text.lower()]


def are_words(choices: list[Text], scope: Scope) -> bool:
    """Whether a list of choices names things, as [steel, 6061-T6] does, and gives no amounts."""
    suffixes: list[str] = []
    for choice in choices:
        try:
            if quantity := scope.quantity(choice.text):
                suffixes += filter(None, quantity[1:])
            elif not all(map(scope.knows, parse(choice.text).names)):
                return True
        except DeckError:
            if re.search(r"[^\W\d]", choice.text):
                return True
    return bool(suffixes) and not any(map(units.is_unit, suffixes))


def word_variable(entry: VariableEntry, main: str, scope: Scope) -> Variable:
    options = scope.registry.quantities[main].choices
    words: list[Any] = [option_word(c, options) if options else c.text for c in entry.choices]
    if not options and {word.lower() for word in words} <= {"true", "false"}:
        words = [word.lower() == "true" for word in words]
    labels = tuple(dict.fromkeys(words or options))
    variable = _labelled(entry, main, scope, labels, 0)
    scope.chosen[main] = Chosen(main, labels)
    return variable


def row_variable(
    entry: VariableEntry,
    main: str,
    table: DataTable,
    scope: Scope,
    used: Collection[str],
    claim: Callable[[Text], object],
) -> Variable:
    """A column that is named as an input of the analysis sets it, and is `claim`ed."""
    names = [f"{entry.name.text}.{column.name}" for column in table.columns]
    cells: dict[str, tuple[TableColumn, Cells]] = {}
    for name, column in zip(names, table.columns, strict=True):
        if not (known := scope.registry.main_name(name)):
            if (values := catalogues.own_cells(column, table, name, scope, used)) is not None:
                cells[name] = column, values
        elif known not in scope.private and scope.registry.quantities[known].settable:
            claim(Text(name, entry.name.place))
            cells[known] = column, _for_input(column, table, known, scope)
        else:
            scope.units.notes.append(
                f"{name} is the analysis's own, and not the cell of {table.name.text}. To use"
                " that column, rename it."
            )
    first = table.columns[0]
    if not first.is_plain and not scope.units.is_declared(main):
        first = replace(first, numbers=None, fault=None)  # such as 6205, 6205-2RS and 0603
    elif first.guess and main not in used and not scope.units.is_declared(main):
        first = replace(first, unit="", fault=None)  # its numbers only name the rows
    cells[main] = first, _for_input(first, table, main, scope)
    matter = [c for name, (c, _) in cells.items() if name in used or name not in scope.private]
    order = catalogues.arranged(table, matter)
    for name, (_, values) in cells.items():
        ordered = tuple(values[at] for at in order) if isinstance(values, tuple) else values[order]
        scope.chosen[name] = Chosen(main, ordered)
    labels = catalogues.row_labels(table, order, scope.chosen[main].values)
    if len(set(scope.chosen[main].values)) < len(labels):
        scope.units.notes.append(
            f"Rows of {table.name.text} share their first cell, so further cells name them too."
        )
    return _labelled(entry, main, scope, labels, len(labels) // 2)


def _for_input(column: TableColumn, table: DataTable, main: str, scope: Scope) -> Cells:
    """Checked against what the analysis takes."""
    options = scope.registry.quantities[main].choices
    if not options and (column.numbers is not None or not scope.units.is_declared(main)):
        return catalogues.cells_of(column, table, main, scope)
    words = []
    for text, place in zip(column.texts, table.places, strict=True):
        try:
            if not options:
                raise DeckError(column.fault or f"{main} takes a number, not {quoted(text)}.")
            words.append(option_word(Text(text, place), options))
        except DeckError as error:
            fault = Fault(place, f"column {quoted(column.name)}: {error}")
            raise DeckError(column.fault or fault) from None
    return tuple(words)


def _labelled(
    entry: VariableEntry, main: str, scope: Scope, labels: tuple[Any, ...], usual: int
) -> Variable:
    if entry.lower or entry.upper or entry.integer:
        remedy = "Drop those; a limit on a column goes under `constraints`."
        raise DeckError(f"words and rows have no order, so no `min`, `max` or `integer`. {remedy}")
    shape = common_shape([shape_written(entry.start)], entry.shape)
    if shape and scope.registry.quantities[main].choices:
        raise DeckError("an option takes one word, not a list. Remove the `size` and the brackets.")
    texts = texts_of(entry.start)
    if any(text.text == UNREAD for text in texts):
        return placeholder(entry.name, main)
    positions = [_position(text, main, scope, labels) for text in texts] or [usual]
    start = np.broadcast_to(np.reshape(positions, shape_written(entry.start)), shape)
    start = start.ravel().astype(float)
    lower, upper = (start, start) if entry.held else (0 * start, 0 * start + len(labels) - 1)
    return Variable(
        *(entry.name.text, main, entry.name.place, shape, start, lower, upper, lower, upper),
        choices=np.arange(len(labels), dtype=float),
        labels=labels,
    )


def positions_of(value: Any, variable: Variable, scope: Scope) -> Any:
    """Of a label, or of each in an array of them."""
    labels = np.array(value, dtype=object)
    texts = list(map(str, labels.flat))
    found = {
        t: _position(Text(t, STUDY), variable.main, scope, variable.labels) for t in set(texts)
    }
    return np.reshape([float(found[text]) for text in texts], labels.shape)


def _position(text: Text, main: str, scope: Scope, labels: tuple[Any, ...]) -> int:
    if isinstance(labels[0], bool):
        text = replace(text, text=str(numbers.truth(text.text)))
    number = None
    with contextlib.suppress(DeckError):
        if not isinstance(scope.chosen.get(main, Chosen(main, ())).values, tuple):
            number = scope.number(text, main)
    if (found := catalogues.position_of(text.text, labels, number)) is None:
        remedy = suggest(text.text, map(str, labels))
        place = None if text.place == STUDY else text.place
        raise DeckError(Fault(place, f"{quoted(text.text)} is not a choice. {remedy}"))
    return found
