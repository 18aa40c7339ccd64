"""Each value and table of a deck, beside what was made of it. Nothing here calls the analysis."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.core.errors import DeckError
from harness.core.units import convert_to_system, kind_of
from harness.core.units.temperatures import scale_of, step_of
from harness.deck.columns import TableColumn
from harness.deck.document import Text
from harness.deck.schema import DataTable, Values, shape_written, texts_of
from harness.problem.formulation import Formulation
from harness.problem.readings import fixed_values
from harness.problem.scope import Scope, constant
from harness.problem.variables import nested
from harness.reports.reading.earlier import earlier_table
from harness.results.reading import ReadColumn, Reading, ReadTable, ReadValue, RowLeftOut
from harness.results.run import FORMAT

_FIRST_ROWS = 5


def reading_of(formulation: Formulation) -> Reading:
    deck, scope = formulation.deck, formulation.scope
    given = {_main(name.text, scope): (name, values) for name, values in deck.overrides}
    responses = [name for name, each in scope.registry.quantities.items() if not each.settable]
    return Reading(
        format=FORMAT,
        title=deck.title,
        system=deck.units,
        values=[
            *_inputs(formulation, given),
            *_variables(formulation, given),
            *_limits(formulation),
            *_fits(formulation),
            *_scatters(formulation),
            *_targets(formulation),
            *_guesses(formulation),
        ],
        tables=[
            earlier_table(table, formulation.earlier, _FIRST_ROWS)
            if table.gapped and formulation.earlier.uses
            else _table(table, scope)
            for table in deck.tables.values()
            if table
        ],
        unchecked=None if formulation.wiring.knows_names else responses,
        warnings=list(formulation.notes),
    )


def _main(name: str, scope: Scope) -> str:
    return scope.registry.main_name(name) or name


def _inputs(formulation: Formulation, given: dict[str, tuple[Text, Values]]) -> Iterator[ReadValue]:
    """A link to a plain value is one too."""
    deck, scope = formulation.deck, formulation.scope
    written = {_main(name.text, scope): (name, v) for name, v in [*deck.inputs, *deck.links]}
    for main, (name, typed) in (written | given).items():
        value, link = scope.settings.get(main), scope.links.get(main)
        if link and not link.expression.names:
            with contextlib.suppress(DeckError):  # a list is left to the table of inputs
                value = constant(link.expression, {})
        if value is not None:
            yield _value(name, "input", "", typed, value, _unit(main, scope), scope)


def _variables(
    formulation: Formulation, given: dict[str, tuple[Text, Values]]
) -> Iterator[ReadValue]:
    scope, entries = formulation.scope, {e.name.text: e for e in formulation.deck.variables}
    for variable in formulation.variables:
        entry, unit = entries[variable.name], _unit(variable.main, scope)
        start = given[variable.main][1] if variable.main in given else entry.start
        found = {"start": (start, variable.plain(variable.start.tolist()))}
        if entry.lower:
            found["min"] = entry.lower, _like(entry.lower, variable.minimum, variable.shape)
        if entry.upper:
            found["max"] = entry.upper, _like(entry.upper, variable.maximum, variable.shape)
        if variable.choices is not None:
            choices = list(variable.labels) or variable.choices.tolist()
            found["choices"] = entry.table or entry.choices or None, choices
        for key, (typed, value) in found.items():
            kind = f"row of {entry.table.text}" if entry.table else ""
            yield _value(entry.name, "variable", key, typed, value, unit, scope, kind)


def _limits(formulation: Formulation) -> Iterator[ReadValue]:
    scope, fixed = formulation.scope, formulation.tape.initial
    pairs = zip(formulation.deck.constraints, formulation.own_constraints, strict=True)
    for entry, constraint in pairs:
        for key, typed in entry.limits.items():
            ends = np.array([fixed[slot] for slot in constraint.limits[key]], dtype=float)
            value = None if np.isnan(ends).any() else _like(typed, ends, constraint.shape)
            unit = constraint.unit or _system_unit(typed, scope)
            yield _value(entry.name, "limit", key, typed, value, unit, scope)


def _fits(formulation: Formulation) -> Iterator[ReadValue]:
    scope = formulation.scope
    for entry, readings in zip(formulation.deck.fits, formulation.readings, strict=True):
        for key, typed, formula in [("to", entry.to, readings.to), ("sd", entry.sd, readings.sd)]:
            if typed and formula:
                values, varies = fixed_values(formula, formulation.graph)
                value = None if varies else _like(typed, values, values.shape)
                unit = readings.unit or _system_unit(typed, scope)
                unit, kind = (step_of(unit), "scatter") if key == "sd" else (unit, "")
                yield _value(entry.model, "fit", key, typed, value, unit, scope, kind)


def _scatters(formulation: Formulation) -> Iterator[ReadValue]:
    scope = formulation.scope
    for main, scatter in scope.scatters.items():
        entry, (values, varies) = scatter.entry, fixed_values(scatter.spread, formulation.graph)
        value = None if varies else _like(entry.spread, values, values.shape)
        unit = step_of(_unit(main, scope) or formulation.unit_of_name(main))
        kind = f"{entry.distribution} scatter"
        yield _value(entry.name, "uncertain", entry.kind, entry.spread, value, unit, scope, kind)


def _targets(formulation: Formulation) -> Iterator[ReadValue]:
    deck, read = formulation.deck, formulation.targets
    asked = [
        (
            Text("every limit", deck.place),
            "reliability",
            deck.targets.get("reliability"),
            read.imposed,
        ),
        (Text("all together", deck.place), "yield", deck.targets.get("yield"), read.together),
    ]
    pairs = zip(deck.constraints, read.own, strict=True)
    asked += [(entry.name, "reliability", entry.reliability, own) for entry, own in pairs]
    for name, key, typed, target in asked:
        if typed and target:
            value: Any = target
            if not isinstance(target, str):
                values, varies = fixed_values(target, formulation.graph)
                value = None if varies else float(values[0])
            yield _value(name, "target", key, typed, value, "", formulation.scope, "probability")


def _guesses(formulation: Formulation) -> Iterator[ReadValue]:
    scope = formulation.scope
    for name, typed in formulation.deck.guesses:
        main = _main(name.text, scope)
        unit = formulation.unit_of_name(main) or _system_unit(typed, scope)
        yield _value(name, "guess", "", typed, scope.guesses[main], unit, scope)


def _like(typed: Values, elements: Any, shape: tuple[int, ...]) -> Any:
    """One number that was typed for every element stays one number."""
    is_one = isinstance(typed, Text) and (elements == elements[0]).all()
    return float(elements[0]) if is_one else np.reshape(elements, shape)


def _value(
    name: Text,
    role: str,
    key: str,
    typed: Values | None,
    value: Any,
    unit: str,
    scope: Scope,
    kind: str = "",
) -> ReadValue:
    texts = texts_of(typed)
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return ReadValue(
        *(name.text, role, key),
        typed=nested([text.text for text in texts], shape_written(typed)) if texts else None,
        value=value,
        unit=_spelled(unit),
        kind=kind or _kind(_main(name.text, scope), value, unit, scope),
        place=str((texts[0] if texts else name).place),
    )


def _spelled(unit: str) -> str:
    return "" if unit == "1" else str(unit)


def _unit(main: str, scope: Scope) -> str:
    return scope.unit(main)[0] if main in scope.registry.quantities else ""


def _system_unit(typed: Values, scope: Scope) -> str:
    """Where only the unit that was typed shows what a number was converted to."""
    for text in texts_of(typed):
        with contextlib.suppress(DeckError):
            if (quantity := scope.quantity(text.text)) and quantity[1]:
                return convert_to_system(*quantity, scope.system)[1]
    return ""


def _kind(main: str, value: Any, unit: str, scope: Scope) -> str:
    while isinstance(value, list) and value:
        value = value[0]
    if isinstance(value, str | bool):
        return "word" if isinstance(value, str) else "true or false"
    quantity = scope.registry.quantities.get(main)
    if quantity and quantity.whole:
        return "count"
    if not _spelled(unit):
        return kind_of("") if scope.units.has_unit(main) else "number, no unit known"
    typed = getattr(unit, "typed", "")
    if scale_of(unit):
        is_step = scope.units.has_unit(main) and scope.units.kind(main) == "difference"
        if is_step or scale_of(typed).startswith("delta_"):
            return kind_of("delta_degC")
    try:
        return kind_of(unit)
    except DeckError:  # such as money, or a scale of hardness
        return "quantity"


def _table(table: DataTable, scope: Scope) -> ReadTable:
    return ReadTable(
        name=table.name.text,
        source=table.places[0].source,
        header=list(table.header),
        rows=len(table.places),
        lines=[place.line for place in table.places[:_FIRST_ROWS]],
        columns=[_column(c, f"{table.name.text}.{c.name}", scope) for c in table.columns],
        left_out=[RowLeftOut(row.place.line, row.text, row.reason) for row in table.left_out],
    )


def _column(column: TableColumn, name: str, scope: Scope) -> ReadColumn:
    typed, cells = column.texts[:_FIRST_ROWS], scope.columns.get(name)
    if cells is None:
        fault = str(scope.unreadable.get(name, ""))
        return ReadColumn(column.name, column.unit, "", "unreadable", typed, [], None, fault)
    if isinstance(cells, tuple):
        return ReadColumn(column.name, column.unit, "", "word", typed, typed, None, "")
    # Without a system, or for money, the numbers stay in the table's unit.
    unit = _unit(name, scope) if scope.units.has_unit(name) else column.unit
    return ReadColumn(
        *(column.name, column.unit, _spelled(unit), _kind(name, 0.0, unit, scope), typed),
        values=cells[:_FIRST_ROWS].tolist(),
        range=[float(cells.min()), float(cells.max())],
        fault="",
    )
