"""The deck's `earlier`: runs made elsewhere, which guide a search and prove nothing."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from harness.core.errors import DeckError, Fault, Place, listed, quoted, suggest
from harness.core.formatting import brief, counted, element_names
from harness.core.graph.operations import Array, Mask
from harness.core.graph.tape import Tape
from harness.deck.columns import TableColumn
from harness.deck.schema import STUDY, DataTable, Deck, LeftOut
from harness.models.blackbox import Pick
from harness.problem.choices import positions_of
from harness.problem.earlier_columns import Element, converted, label_of, match_columns
from harness.problem.scope import Scope
from harness.problem.variables import Variable
from harness.problem.wiring import Wiring

#: A cell may miss a bound, a choice or a fixed input by this share, since tables are rounded.
_ROUNDING = 5e-4


class StatedRuns(NamedTuple):
    """What the table says. No call has confirmed it."""

    #: A row for each run, with every element of every variable. Each is a design the deck allows.
    designs: Array
    #: A row for each run, in the black box's own units. NaN where the table gives none.
    responses: Array


class ColumnUse(NamedTuple):
    #: Such as "variable t[0]".
    meaning: str
    column: TableColumn
    #: In the deck's units, for every row of the table. None for words.
    values: Array | None
    unit: str


@dataclass(frozen=True)
class EarlierRuns:
    designs: Array
    #: By element of a response, its value in each of the designs.
    responses: dict[Element, Array] = field(default_factory=dict)
    #: The positions in the table of the designs' rows; their places; and the other rows.
    rows: list[int] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    #: By the position of each column that is used.
    uses: dict[int, ColumnUse] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def stated(self, picks: Sequence[Pick]) -> StatedRuns:
        absent = np.full(len(self.designs), np.nan)
        columns = [self.responses.get((pick.response, pick.index), absent) for pick in picks]
        return StatedRuns(self.designs, np.reshape(columns, (len(picks), len(absent))).T)


def read_earlier(deck: Deck, wiring: Wiring, variables: list[Variable], tape: Tape) -> EarlierRuns:
    """`tape` has all that the deck uses."""
    table = deck.tables[deck.earlier.text] if deck.earlier else None
    if table and wiring.box and variables:
        return _RunsReader(table, wiring, tape).read(variables)
    unused = "`earlier` was not used, since it guides only the search of a function or a program."
    return EarlierRuns(np.zeros((0, tape.width)), notes=[unused] * bool(table and not wiring.box))


class _RunsReader:
    def __init__(self, table: DataTable, wiring: Wiring, tape: Tape) -> None:
        self._table, self._scope, self._wiring = table, wiring.scope, wiring
        first = table.places[0]
        self._header = Place(first.source, table.header[-1]) if table.header else first
        picks = {s.slot: s.operation for s in tape.steps if isinstance(s.operation, Pick)}
        self._picks, self._reaching = list(picks.values()), set(tape.leaves_of(list(picks)))
        self._matches = match_columns(table.gapped, _spellings(self._scope), self._header)
        self._uses: dict[int, ColumnUse] = {}
        #: By position, why a row is left out.
        self._reasons: dict[int, str] = {}

    def read(self, variables: list[Variable]) -> EarlierRuns:
        table, columns = self._table, list[Array]()
        for variable in variables:
            for at in range(len(variable.start)):
                columns.append(self._variable(variable, at, len(columns) in self._reaching))
        self._check_inputs()
        responses = dict(self._responses())
        if responses:
            is_bare = np.asarray(np.isnan([*responses.values()]).all(axis=0))
            self._drop(is_bare, "it gives no response")
        rows = [at for at in range(len(table.places)) if at not in self._reasons]
        firsts = table.columns[0].texts
        left_out = [LeftOut(table.places[n], firsts[n], self._reasons[n]) for n in self._reasons]
        return EarlierRuns(
            np.column_stack(columns)[rows],
            {element: values[rows] for element, values in responses.items()},
            rows,
            [table.places[at] for at in rows],
            sorted(left_out, key=lambda row: row.place.line),
            self._uses,
            list(self._notes(responses)),
        )

    def _drop(self, rows: Mask, reason: str) -> None:
        for at in np.flatnonzero(rows).tolist():
            self._reasons.setdefault(at, reason)

    def _numbers(self, element: Element, role: str) -> Array:
        position, column = self._matches[element]
        values, unit = converted(column, element[0], self._scope, self._header)
        self._uses[position] = ColumnUse(f"{role} {label_of(element)}", column, values, unit)
        return values

    def _words(self, element: Element, role: str) -> list[str]:
        position, column = self._matches[element]
        self._uses[position] = ColumnUse(f"{role} {label_of(element)}", column, None, "")
        return column.texts

    def _variable(self, variable: Variable, at: int, reaches_box: bool) -> Array:
        element = variable.main, tuple(map(int, np.unravel_index(at, variable.shape)))
        label = element_names(variable.name, variable.shape)[at]
        lower, upper = variable.lower[at], variable.upper[at]
        if element not in self._matches:
            if reaches_box and lower < upper and variable.place != STUDY:
                headings = [each.heading for each in self._table.gapped]
                remedy = suggest(label, headings, "Add one, or name it with the table's `columns`.")
                cause = f"the earlier runs have no column for the variable {quoted(label)}"
                raise DeckError(Fault(self._header, f"{cause}. {remedy}"))
            return np.full(len(self._table.places), variable.start[at])
        if variable.labels:
            values = self._positions(self._words(element, "variable"), variable)
            self._drop(np.isnan(values), f"its {label} is not one of the choices")
        else:
            values = self._numbers(element, "variable")
            self._drop(np.isnan(values), f"it has no number for {label}")
        allowed = np.clip(values, lower, upper)
        self._drop(~_agree(values, allowed), f"its {label} is outside the bounds")
        if variable.choices is not None:
            allowed = variable.choices[abs(allowed[:, None] - variable.choices).argmin(axis=1)]
            self._drop(~_agree(values, allowed), f"its {label} is not one of the choices")
        elif variable.integer:
            allowed = np.rint(allowed)
            is_whole = (abs(values - allowed) < _ROUNDING) & (lower <= allowed) & (allowed <= upper)
            self._drop(~is_whole, f"its {label} is not an allowed whole number")
        return np.asarray(allowed)

    def _positions(self, texts: list[str], variable: Variable) -> Array:
        found = dict.fromkeys(texts, np.nan)
        for text in filter(None, found):
            with contextlib.suppress(DeckError):
                found[text] = float(positions_of(text, variable, self._scope))
        return np.array([found[text] for text in texts])

    def _check_inputs(self) -> None:
        """A run with another value of a fixed input says little of this deck."""
        for main, index in self._matches:
            fixed = self._scope.settings.get(main)
            shape = self._scope.shape(main)
            if fixed is None or len(index) != len(shape) or np.greater_equal(index, shape).any():
                continue
            if isinstance(fixed, str | bool):
                words = self._words((main, index), "input")
                differs = np.array([w.casefold() not in ("", str(fixed).casefold()) for w in words])
            else:
                values = self._numbers((main, index), "input")
                differs = ~(np.isnan(values) | _agree(values, np.asarray(fixed)[index]))
            self._drop(differs, f"its {label_of((main, index))} is not the deck's")

    def _responses(self) -> Iterator[tuple[Element, Array]]:
        """An analysis that was not called has responses of any size."""
        used = {(pick.response, pick.index) for pick in self._picks}
        is_sized = not self._wiring.sample.error
        for main, index in self._matches:
            quantity = self._scope.registry.quantities[main]
            if (main, index) in used or not (is_sized or quantity.settable):
                values = self._numbers((main, index), "response")
                yield (main, index), self._scope.unit(main)[1].backward(values)

    def _notes(self, responses: dict[Element, Array]) -> Iterator[str]:
        said, count = f"{self._header.source}: ", len(self._table.places)
        given = {element for element, values in responses.items() if np.isfinite(values).any()}
        named = {main for main, _ in given}
        # Of a response that has no column at all, the elements are not worth listing.
        absent = {
            label_of((pick.response, pick.index if pick.response in named else ())): None
            for pick in self._picks
            if (pick.response, pick.index) not in given
            and not (self._wiring.sample.error and pick.response in named)
        }
        if absent:
            cause = f"the earlier runs have no value of {brief(listed(list(absent), ' or '), 120)}"
            yield f"{said}{cause}, so they cannot guide a local search."
        if self._reasons:
            [(reason, most)] = Counter(self._reasons.values()).most_common(1)
            is_all = most == len(self._reasons)
            which = "," if len(self._reasons) == 1 else ", each" if is_all else ", one of them"
            share = f"{len(self._reasons):,} of {counted(count, 'earlier run')}"
            yield f"{said}{share} did not count{which} because {reason}. See `copes check`."


def _spellings(scope: Scope) -> dict[str, str]:
    registry = scope.registry
    mains = {name: registry.main_name(name) for name in [*registry.aliases, *registry.quantities]}
    return {name: main for name, main in mains.items() if main and main not in scope.columns}


def _agree(values: Array, allowed: Array) -> Mask:
    return np.asarray(abs(values - allowed) <= _ROUNDING * abs(allowed))
