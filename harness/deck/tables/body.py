"""From the rows below a header to the columns of a table."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from harness.core.errors import DeckError, Fault, Place, quoted
from harness.core.graph.operations import Array
from harness.deck import limits
from harness.deck.columns import GappedColumn, TableColumn
from harness.deck.document import Text
from harness.deck.schema import DataTable
from harness.deck.tables.cells import Uncomputed, is_dash
from harness.deck.tables.gaps import read_gapped
from harness.deck.tables.grid import SheetRow
from harness.deck.tables.keys import TableKeys
from harness.deck.tables.naming import Names
from harness.deck.tables.selection import RowCondition
from harness.deck.tables.sifting import BY_WHERE, RowSieve
from harness.deck.tables.stacks import Head
from harness.deck.tables.summaries import summaries_among
from harness.deck.tables.values import Cells, read_column, settle_marks


class Body:
    def __init__(
        self,
        rows: Sequence[SheetRow],
        places: Sequence[Place],
        sieve: RowSieve,
        heads: list[Head],
        header: Place,
    ) -> None:
        self._rows, self._places, self._sieve, self._header = rows, places, sieve, header
        #: The positions of the rows that may be data. The cells are theirs.
        self._own = sieve.remaining
        self._heads: dict[int, Head] = {}
        for at, head in enumerate(heads):
            # What has no heading is a column only if it is more than a remark here and there.
            if head.names or 2 * sum(bool(rows[n].cell(at)) for n in self._own) >= len(self._own):
                self._heads[at] = head._replace(names=head.names or [f"column_{at + 1}"])
        self._names = Names(self._heads, header)
        self._notes: list[str] = []
        self._cells: dict[int, Cells] = {}
        #: By column, the deck's spellings of its name.
        self._spellings: dict[int, list[str]] = {}

    def read(
        self,
        keys: TableKeys,
        wanted: Collection[str],
        delimiter: str,
        numeric: Sequence[int] | None = None,
    ) -> None:
        """With `numeric`, the columns of numbers, the rows that sum up others are looked for."""
        self._check_count()
        for name in sorted(wanted):
            if found := self._names.meant_by(name):
                self._spellings.setdefault(found[0], []).append(name)
        for column, factor, unit in keys.units:
            at = self._names.only(column.text, column.place)
            given = self._heads[at]._replace(unit=unit, factor=factor, is_given=True)
            self._heads[at] = given._replace(doubt=None, rival="")
        for at, head in self._heads.items():
            texts = [self._rows[n].cell(at) for n in self._own]
            self._cells[at] = Cells(texts, any_unit=head.is_given and bool(head.unit))
        settle_marks([*self._cells.values()], delimiter, keys.decimal)
        if numeric is not None:
            self._drop_summaries([at for at in numeric if at in self._cells])
        for at in self._own:
            if self._rows[at].aside:
                self._sieve.judge(at, self._rows[at].aside)
        if keys.where:
            self._select(keys.where, keys.system)
        for at, spellings in self._spellings.items():
            if self._cells[at].is_numeric(remaining := self._remaining()):
                for n in (n for n in remaining if is_dash(self._cells[at].texts[n])):
                    self._sieve.drop(self._own[n], f"it has a dash for {quoted(spellings[0])}")
        self._check_count()

    def table(self, name: Text, unasked: Collection[str]) -> DataTable:
        remaining = self._remaining()
        places = [self._places[self._own[n]] for n in remaining]
        columns: dict[str, TableColumn] = {}
        for at in self._heads:
            for own in self._spellings.get(at) or [self._names.own(at)]:
                column = self._column(at, own, remaining)
                if clash := self._names.clash(own):
                    column = replace(column, numbers=None, fault=clash, guess=None)
                # Each column still tells rows apart, though no deck can name it.
                column.name += f"_{at + 1}" * (own in columns)
                columns[column.name] = column
        notes = self._sieve.notes(unasked) + self._notes
        return DataTable(name, None, places, [*columns.values()], notes, [], self._sieve.left_out())

    def gapped(self) -> list[GappedColumn]:
        rows = self._remaining()
        places = [self._places[self._own[n]] for n in rows]
        heads = self._heads.items()
        return [read_gapped(self._cells[at], rows, places, h, self._header) for at, h in heads]

    def _remaining(self) -> list[int]:
        """As positions among the cells."""
        remaining = set(self._sieve.remaining)
        return [n for n, at in enumerate(self._own) if at in remaining]

    def _check_count(self) -> None:
        if 0 < (count := len(self._sieve.remaining)) <= limits.TABLE_ROWS:
            return
        cause = f"there are {count:,} rows below this header"
        remedy = f"Give it from 1 to {limits.TABLE_ROWS:,}."
        if not count and (lost := self._sieve.left_out()):
            reason = Counter(row.reason for row in lost).most_common(1)[0][0]
            cause = f"no row below this header is left, as a rule because {reason}"
            remedy = "Check the table's `where` and `header`, or name rows under `keep`."
        raise DeckError(Fault(self._header, f"{cause}. {remedy}"))

    def _column(self, at: int, name: str, rows: Sequence[int]) -> TableColumn:
        places = [self._places[self._own[n]] for n in rows]
        head = self._heads[at].called(name)
        return read_column(self._cells[at], rows, places, head, self._header)

    def _drop_summaries(self, numeric: list[int]) -> None:
        rows, columns = [self._rows[at] for at in self._own], [self._cells[at] for at in numeric]
        values = np.array([cells.values for cells in columns]).reshape(len(columns), len(rows)).T

        def rounding(at: int) -> Array:
            return np.array([cells.rounding(at) for cells in columns])

        for at, finding in summaries_among(rows, numeric, values, rounding).items():
            self._sieve.judge(self._own[at], finding.reason, is_sure=finding.is_sure)

    def _select(self, where: Text, system: str | None) -> None:
        remaining, unit_of = self._remaining(), dict[str, str]()

        def column(name: str) -> Array | list[str]:
            cells = self._cells[at := self._names.only(name, where.place)]
            is_word = name in condition.of_words or not cells.is_numeric(remaining)
            readable = [
                n for n in remaining if cells.numbers[n] or isinstance(cells.texts[n], Uncomputed)
            ]
            if is_word:  # a row that is left out already may be named all the same
                readable = [n for n in readable if isinstance(cells.texts[n], Uncomputed)]
            found = self._column(at, name, readable)
            if found.fault:
                raise DeckError(found.fault)
            if is_word:
                return [*(cells.texts[n] for n in remaining), *(r.cell(at) for r in self._rows)]
            values = np.full(len(cells.texts), np.nan)
            values[readable] = found.numbers
            unit_of[name] = found.guess.unit if found.guess else found.unit
            return values[remaining]

        try:
            condition = RowCondition(where.text)
            cells = {name: column(name) for name in condition.names}
            truths = condition.holds(cells, len(remaining))
            self._notes += condition.doubts(cells, truths, unit_of, system)
        except DeckError as error:
            faults = (
                f if f.place else Fault(where.place, f"`where`: {f.text}") for f in error.faults
            )
            raise DeckError(*faults) from None
        for n, truth in zip(remaining, truths, strict=True):
            if truth != 1:
                lacking = "it lacks a number that `where` needs"
                self._sieve.drop(self._own[n], BY_WHERE if truth == 0 else lacking)
