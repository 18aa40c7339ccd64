"""A deck's tables as names: `pipes.bore` is a column, and `pipe.bore` a cell of the chosen row."""

import contextlib
import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from harness.core.errors import DeckError, Fault, Place, quoted
from harness.core.graph.operations import Array
from harness.core.units.conversion import tidy
from harness.deck.columns import TableColumn
from harness.deck.document import Text
from harness.deck.schema import DataTable
from harness.deck.tables.labels import has_no_size, is_money, scale_named
from harness.problem.scope import Cells, Scope

#: Between the cells that name a row whose first cell alone does not.
_BETWEEN = " / "


def cells_of(
    column: TableColumn, table: DataTable, main: str, scope: Scope, *, is_list: bool = False
) -> Cells:
    """A column as the values of `main`, in the deck's units and in the order of the file.

    With `is_list`, they are one value together, and not each a choice.
    """
    if column.fault:
        raise DeckError(column.fault)
    if column.numbers is None:
        return tuple(column.texts)
    place, unit, names = Place(table.places[0].source), column.unit, scope.units
    numbers, quantity = column.numbers, scope.registry.quantities[main]
    if column.is_percentage and names.is_declared(main):
        numbers, unit = np.array([tidy(100 * each) for each in numbers.tolist()]), "%"
    if (scale := scale_named(unit)) and names.is_declared(main) and scale not in quantity.meaning:
        cause = f"column {quoted(column.name)}: it is in {unit}, which {main} is not known to take"
        remedy = f"If it does, give the table `units: {{{column.name}: none}}`."
        raise DeckError(Fault(table.places[0], f"{cause}. {remedy}"))
    if has_no_size(unit) or (unit and scope.system is None and not names.has_unit(main)):
        unit = ""
    ends = int(numbers.argmin()), int(numbers.argmax())
    remedy = ""
    if table.path:
        place = Place(place.source, table.header[-1] if table.header else 0)
        remedy = f" The table's `units` can set it, as in `units: {{{column.name}: ...}}`."
    try:
        values = _converted(numbers, unit, main, scope, place)
        for at in ends:
            place, remedy = table.places[at], ""
            scope.check_range(main, values[at], is_list=is_list)
    except DeckError as error:
        raise DeckError(Fault(place, f"column {quoted(column.name)}: {error}{remedy}")) from None
    if unit and scope.system == "si":
        scope.typed_units.setdefault(main, unit)
    return values


def _converted(numbers: Array, unit: str, main: str, scope: Scope, place: Place) -> Array:
    """The ends are read as a deck's values are, with every check. The rest lie on their line."""
    low, high = float(numbers.min()), float(numbers.max())
    last, first = (
        scope.units.read(main, end, unit, Text(f"{end:g} {unit}", place)) for end in (high, low)
    )
    if (first, last) == (low, high):
        return numbers
    zero = scope.units.convert(main, 0.0, unit)
    end, converted = (low, first) if abs(low) > abs(high) else (high, last)
    factor = (converted - zero) / end if end else 1.0
    if zero:  # over a wide span, the factor of a scale of temperatures loses no digits
        factor = (scope.units.convert(main, 1e6, unit) - zero) / 1e6
    return np.array(list(map(tidy, (zero + factor * numbers).tolist())))


def add_columns(table: DataTable, scope: Scope, used: Collection[str]) -> None:
    for column in table.columns:
        name = f"{table.name.text}.{column.name}"
        if (values := own_cells(column, table, name, scope, used)) is not None:
            scope.columns[name] = values


def own_cells(
    column: TableColumn, table: DataTable, name: str, scope: Scope, used: Collection[str]
) -> Cells | None:
    """Makes the name. A column that cannot be read is a mistake only where it is asked for."""
    notes, scales = len(scope.units.notes), set(scope.units.scales)
    scope.introduce(name)
    try:
        values = cells_of(column, table, name, scope)
        if name in used and column.unit and name not in scope.units.adopted:
            _note_unconverted(column, name, scope)
        if name in used and isinstance(values, tuple) and "" in values[1:] and values[0]:
            scope.units.notes.append(
                f"{table.places[values.index('')]}: column {quoted(column.name)} is empty here,"
                " and does not count as the word above. If the cells were merged, fill them in."
            )
        return values
    except DeckError as error:
        scope.withdraw(name, error)
        return None
    finally:
        if name not in used:
            del scope.units.notes[notes:]
            scope.units.scales = scales


def _note_unconverted(column: TableColumn, name: str, scope: Scope) -> None:
    is_bare = has_no_size(column.unit) and not (is_money(column.unit) and "/" in column.unit)
    if column.numbers is not None and not is_bare:
        cause = "since the deck has no `units`" if scope.system is None else "as money is no unit"
        scope.units.notes.append(f"{name} is in {column.unit}, and was not converted, {cause}.")


def arranged(table: DataTable, used: Sequence[TableColumn]) -> list[int]:
    """The distinct rows, in an order that depends only on what they hold.

    It is that of a k-d tree over the `used` columns. So the rows of a range have
    like values, and a search can rule them out together.
    """
    rows = list(zip(*(column.texts for column in table.columns), strict=True))
    distinct = np.array([at for _, at in sorted({row: at for at, row in enumerate(rows)}.items())])
    keys = [column.numbers[distinct] for column in used if column.numbers is not None]
    if not (keys := [key for key in keys if key.min() < key.max()]):
        return list(distinct)
    # Each is turned to rise with the first, so that columns that go together come out sorted.
    ranks = [np.searchsorted(np.sort(key), key) for key in keys]
    ranks = [rank if np.cov(rank, ranks[0])[0, 1] >= 0 else -rank for rank in ranks]

    def ordered(part: Any, depth: int) -> list[int]:
        part = part[np.argsort(ranks[depth % len(ranks)][part], kind="stable")]
        if len(part) <= 4 or len(ranks) == 1:
            return list(part)
        half = len(part) // 2
        return ordered(part[:half], depth + 1) + ordered(part[half:], depth + 1)

    return list(distinct[ordered(np.lexsort(ranks[::-1]), 0)])


def row_labels(table: DataTable, order: list[int], first: Cells) -> tuple[Any, ...]:
    """Each row's first cell; where rows share it, with as many more as tell them apart."""
    labels: list[Any] = list(first)
    if not isinstance(first, tuple):
        is_whole = not (first % 1).any() and abs(first).max() < 2**53
        labels = (first.astype(int) if is_whole else first).tolist()
    for width in range(2, len(table.columns) + 2):
        if (counts := Counter([*labels, ""])).most_common(1)[0][1] == 1:
            break
        labels = [
            _BETWEEN.join(filter(None, (c.texts[row] for c in table.columns[:width])))
            if counts[own] > 1
            else own
            for row, own in zip(order, labels, strict=True)
        ]
    return tuple(labels)


def position_of(text: str, labels: Sequence[Any], number: float | None) -> int | None:
    """Of the label that a start names. `number` is its value, if it is one."""
    spelled = [str(label) for label in labels]
    with contextlib.suppress(ValueError):
        return spelled.index(text)
    alike = [at for at, each in enumerate(spelled) if each.casefold() == text.casefold()]
    if number is not None:
        numeric = (at for at, label in enumerate(labels) if not isinstance(label, str))
        alike += [at for at in numeric if math.isclose(labels[at], number, rel_tol=1e-12)]
    return alike[0] if len(alike) == 1 else None
