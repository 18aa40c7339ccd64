"""What each column of a table of earlier runs stands for, and its numbers in the deck's units."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from harness.core.errors import DeckError, Fault, Place, quoted
from harness.core.graph.operations import Array
from harness.core.units import convert_to_system
from harness.core.units.conversion import tidy
from harness.deck.columns import Doubt, GappedColumn, TableColumn
from harness.deck.tables.headings import slug
from harness.deck.tables.labels import has_no_size
from harness.problem.scope import Scope

#: A main name, and the index of one of its elements.
Element = tuple[str, tuple[int, ...]]
_NUMBERED = re.compile(r"(.*?\D)_?(\d{1,6})")


class MatchedColumn(NamedTuple):
    #: Among the table's columns.
    position: int
    column: TableColumn


def label_of(element: Element) -> str:
    return f"{element[0]}{list(element[1]) or ''}"


def match_columns(
    columns: Sequence[GappedColumn], names: Mapping[str, str], header: Place
) -> dict[Element, MatchedColumn]:
    """`names` has the main name for each spelling. Case counts only where it tells two apart."""
    exact = {slug(name): main for name, main in names.items()} | dict(names)
    folded = defaultdict(set)
    for name, main in exact.items():
        folded[name.casefold()].add(main)

    def meant(name: str) -> str:
        alike = folded.get(name.casefold(), ())
        return exact.get(name) or (min(alike) if len(alike) == 1 else "")

    found: dict[Element, MatchedColumn] = {}
    numbered: dict[str, dict[int, MatchedColumn]] = defaultdict(dict)
    loose: list[tuple[Element, MatchedColumn]] = []
    for at, each in enumerate(columns):
        if name := next(filter(exact.get, each.readings), ""):
            element, match = (
                (exact[name], each.element or ()),
                MatchedColumn(at, each.readings[name]),
            )
            if (first := found.setdefault(element, match)) is not match:
                both = f"{quoted(columns[first.position].heading)} and {quoted(each.heading)}"
                cause = f"the columns {both} both stand for {element[0]}"
                raise DeckError(
                    Fault(header, f"{cause}. Rename one, in the file or with `columns`.")
                )
            continue
        for name, column in each.readings.items():
            parts = _NUMBERED.fullmatch(name)
            if main := meant(name):
                loose.append(((main, each.element or ()), MatchedColumn(at, column)))
            elif parts and each.element is None and (main := meant(parts[1].rstrip("_"))):
                numbered[main][int(parts[2])] = MatchedColumn(at, column)
            if main:
                break
    for main, matches in numbered.items():  # t1 and t2, or t_0 and t_1
        first_number = min(1, *matches)
        loose += [((main, (number - first_number,)), match) for number, match in matches.items()]
    for element, match in loose:
        found.setdefault(element, match)
    return found


def converted(column: TableColumn, main: str, scope: Scope, header: Place) -> tuple[Array, str]:
    """The numbers in the deck's units, and their unit. A name never takes its unit from here."""
    if column.fault:
        raise DeckError(column.fault)
    if column.numbers is None:
        return np.full(len(column.texts), np.nan), ""
    numbers, unit, has_unit = column.numbers, column.unit, scope.units.has_unit(main)
    own = scope.unit(main)[0] if has_unit else ""
    if column.is_percentage and has_unit:
        numbers, unit = 100 * numbers, "%"
    elif guess := column.guess:
        # A deck that has `bore_mm` for a bare number, or `d_in`, takes the numbers as they stand.
        is_in_name = slug(main).casefold().endswith(f"_{slug(guess.unit)}".casefold())
        is_likely = guess.doubt is not Doubt.UNLIKELY
        unit = guess.unit if has_unit + is_likely + (not is_in_name) >= 2 else ""
    if not unit or has_no_size(unit) or not (has_unit or scope.system):
        return numbers, own or column.unit
    try:
        if has_unit:
            values = [scope.units.convert(main, end, unit) for end in (0.0, 1e6)]
        else:
            ends = [convert_to_system(end, unit, scope.system) for end in (0.0, 1e6)]
            values, own = [value for value, _ in ends], ends[0][1]
    except DeckError as error:
        if column.guess:
            return numbers, own
        remedy = f"The table's `units` can set it, as in `units: {{{column.name}: none}}`."
        raise DeckError(Fault(header, f"column {quoted(column.name)}: {error} {remedy}")) from None
    numbers = values[0] + (values[1] - values[0]) / 1e6 * numbers
    return np.array([tidy(each) if np.isfinite(each) else np.nan for each in numbers.tolist()]), own
