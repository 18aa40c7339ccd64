"""Settling the unit that a heading leaves in doubt, by how the deck uses the column."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterable

from harness.core import units
from harness.core.errors import DeckError, Fault, quoted
from harness.core.units.spelling import AmbiguousUnitError, as_mass
from harness.deck.columns import Doubt, TableColumn, UnitGuess
from harness.deck.document import Text
from harness.deck.expressions import Expression, Term, parse
from harness.deck.schema import DataTable, Deck, telling_texts, texts_of
from harness.deck.tables.labels import is_understood, size_in
from harness.problem.scope import Scope
from harness.problem.units.inference import KEEP_UNIT, unit_rule

#: Numbers that formulas have of their own. Any other may convert a unit, or be in one.
_PURE = {0, 0.5, *range(1, 9), 16, 32, 48, 64, math.pi}


class ColumnUses:
    """What a deck's text shows of its names, before any of them is bound."""

    def __init__(self, deck: Deck, scope: Scope) -> None:
        self._deck, self._scope = deck, scope
        #: By name or constraint, those that must be in the same unit.
        self._alike: dict[str, set[str]] = defaultdict(set)
        #: By name, the links, defines, objectives and constraints that it is a part of.
        self._feeds: dict[str, set[str]] = defaultdict(set)
        #: By link, define, objective or constraint, what it is made of.
        self._made_of: dict[str, list[Expression]] = defaultdict(list)
        #: By name or constraint, the unit of each value typed for it; empty for a bare one.
        self._typed: dict[str, set[str]] = defaultdict(set)
        for name, values in [*deck.inputs, *deck.links, *deck.defines]:
            self._add(name.text, telling_texts(values))
        for entry in deck.variables:
            if not entry.table:
                self._add(
                    entry.name.text, texts_of(entry.start, entry.lower, entry.upper, entry.choices)
                )
        for goal in deck.objectives:
            self._add(goal.name.text, [goal.name])
        for limited in deck.constraints:
            self._add(limited.name.text, [limited.name, *texts_of(*limited.limits.values())])
        for fit in deck.fits:
            self._add(fit.model.text, telling_texts(fit.model, fit.to, fit.sd))

    def names_of(self, table: DataTable, column: TableColumn) -> list[str]:
        """The name of a row stands for its first cell."""
        own = table.name.text
        rows = [e.name.text for e in self._deck.variables if e.table and e.table.text == own]
        cells = [f"{owner}.{column.name}" for owner in [own, *rows]]
        return cells + rows if column is table.columns[0] else cells

    def _add(self, owner: str, texts: Iterable[Text]) -> None:
        for text in {text.text for text in texts}:
            with contextlib.suppress(DeckError):  # reported when it is bound
                if quantity := self._scope.quantity(text):
                    self._typed[owner] |= {quantity[1]} if quantity[0] or quantity[1] else set()
                    continue
                self._made_of[owner].append(expression := parse(text))
                self._join({owner} | expression.fold(self._carriers))
                for name in expression.names:
                    self._feeds[name].add(owner)

    def _carriers(self, term: Term, operands: list[set[str]]) -> set[str]:
        """The names whose unit a part of an expression has."""
        if term.kind in ("name", "index"):
            return operands[0] if operands else {term.value}
        function, used, compared = unit_rule(term)
        self._join(set().union(*operands[compared]))
        kept: set[str] = set().union(*operands[used]) if function in KEEP_UNIT else set()
        self._join(kept)
        return kept

    def _join(self, names: set[str]) -> None:
        first = min(names, default="")
        for name in names:
            self._alike[first].add(name)
            self._alike[name].add(first)

    def _declared(self, name: str) -> str | None:
        """The unit of an analysis's own name."""
        main = self._scope.registry.main_name(name)
        is_declared = main and self._scope.units.is_declared(main)
        return self._scope.registry.quantities[main].unit if main and is_declared else None

    def is_used(self, names: list[str]) -> bool:
        return any(name in self._feeds or self._scope.registry.main_name(name) for name in names)

    def units_met(self, names: list[str]) -> set[str]:
        """Of what they are compared with, added to, or given to."""
        alike = _reached(names, self._alike)
        found = {unit for name in alike for unit in (*self._typed[name], self._declared(name))}
        return set(filter(None, found))

    def reach_class(self, names: list[str]) -> bool:
        return any(self._declared(name) for name in _reached(names, self._alike))

    def _numbers_in(self, names: Iterable[str]) -> set[float]:
        made = (each for name in names for each in self._made_of.get(name, ()))
        return {term.value for each in made for term in each.terms if term.kind == "number"}

    def convert(self, names: list[str], size: float | None) -> bool:
        """Whether a formula that they are in has this factor, as bore / 1000 and bore / 2000 do."""
        if not size or math.isclose(size, 1):
            return False
        factors = [size, 1 / size, size / 2, 2 / size, size**2, size**-2]
        numbers = self._numbers_in(_reached(names, self._feeds))
        return any(math.isclose(n, factor, rel_tol=1e-3) for n in numbers for factor in factors)

    def meet_bare_numbers(self, names: list[str]) -> bool:
        """Or a user's own code. Either may take the column's numbers as they stand."""
        scope, later = self._scope, _reached(names, self._feeds)
        linked = {name.text for name, _ in [*self._deck.links, *self._deck.inputs]}
        if scope.units.opaque and any(n in linked or scope.registry.main_name(n) for n in later):
            return True
        sources = {o: {n for e in made for n in e.names} for o, made in self._made_of.items()}
        met = _reached(later, sources)
        is_bare = any("" in self._typed[name] and self._declared(name) is None for name in met)
        return is_bare or not self._numbers_in(met) <= _PURE


def _reached(names: Iterable[str], links: dict[str, set[str]]) -> set[str]:
    found, waiting = set(names), list(names)
    while waiting:
        fresh = links.get(waiting.pop(), set()) - found
        found |= fresh
        waiting += fresh
    return found


def settle_units(table: DataTable, deck: Deck, scope: Scope) -> None:
    """Gives each column that has a guess its unit, a fault, or a warning. This is done once, so
    that the decks which a study derives read the table as the user's own did.
    """
    if doubted := [c for c in table.columns if (c.guess or c.caution) and not c.is_settled]:
        uses = ColumnUses(deck, scope)
        for column in doubted:
            column.is_settled = True
            if column.guess:
                _settle(column, column.guess, table, uses, scope)
            if column.caution and uses.is_used(uses.names_of(table, column)):
                table.notes.append(column.caution)


def _settle(
    column: TableColumn, guess: UnitGuess, table: DataTable, uses: ColumnUses, scope: Scope
) -> None:
    names, (unit, doubt, place) = uses.names_of(table, column), guess
    is_used = uses.is_used(names)
    if scope.system is None and not uses.reach_class(names):
        return  # no unit would be converted
    fits = is_understood(unit) and any(size_in(unit, met) for met in uses.units_met(names))
    size = _size(as_mass(unit, column.name), scope) if is_understood(unit) else math.nan
    is_harmless = size is not None and math.isclose(size, 1)
    is_takeable = size is not None and not math.isnan(size)
    said, remedy = f"column {quoted(column.name)}", _remedy(column, unit, table)
    note = ""
    if doubt is Doubt.SYMBOL and fits:
        column.unit = unit
    elif doubt is Doubt.IN_NAME and (fits or is_takeable) and not uses.meet_bare_numbers(names):
        column.unit, note = unit, f"its numbers were converted from {unit}."
    elif doubt is Doubt.APART and (fits or is_takeable) and not uses.convert(names, size):
        column.unit = unit
    elif is_harmless:  # either reading gives these numbers
        is_apart = doubt is Doubt.SYMBOL and not column.name.endswith(unit)
        column.unit = unit if is_apart else ""
    elif (doubt is Doubt.UNLIKELY or size is None) and not fits:
        note = f"its numbers were taken as they stand, though {quoted(unit)} may be its unit."
        note += f" {remedy}" * (size is not None)
    else:
        cause = f"{quoted(unit)} may be its unit, or a symbol or a remark"
        if not is_understood(unit):
            cause = f"{quoted(unit)} may be its unit, but is not a known one"
        elif doubt in (Doubt.IN_NAME, Doubt.APART):
            cause = f"it is in {unit}, which the deck may or may not expect to be converted"
        column.fault = Fault(place, f"{said}: {cause}. {remedy}")
    if note and is_used and not is_harmless:
        table.notes.append(f"{place}: {said}: {note}")


def _size(unit: str, scope: Scope) -> float | None:
    """What 1 of it becomes. NaN if it has two readings; None if the deck has no unit like it."""
    try:
        return units.convert_to_system(1.0, unit, scope.system)[0]
    except DeckError as error:
        return math.nan if isinstance(error, AmbiguousUnitError) or scope.system == "si" else None


def _remedy(column: TableColumn, unit: str, table: DataTable) -> str:
    name, unit = column.name, unit if is_understood(unit) else "..."
    if not table.path:
        return f"Head it `{name} [{unit}]`, or `{name} [-]` for the numbers as they stand."
    return (
        f"Say which under the table: `units: {{{name}: {unit}}}`, or `units: {{{name}: none}}` for"
        " the numbers as they stand."
    )
