"""How the table of earlier runs was read: what each column stands for, and which rows count."""

import numpy as np

from harness.deck.columns import GappedColumn
from harness.deck.schema import DataTable
from harness.problem.earlier import ColumnUse, EarlierRuns
from harness.problem.earlier_columns import label_of
from harness.results.reading import ReadColumn, ReadTable, RowLeftOut


def earlier_table(table: DataTable, runs: EarlierRuns, shown: int) -> ReadTable:
    left_out = sorted([*table.left_out, *runs.left_out], key=lambda row: row.place.line)
    return ReadTable(
        name=table.name.text,
        source=table.places[0].source,
        header=list(table.header),
        rows=len(runs.rows),
        lines=[table.places[at].line for at in runs.rows[:shown]],
        columns=[
            _column(each, runs.uses.get(at), runs.rows, shown)
            for at, each in enumerate(table.gapped)
        ],
        left_out=[RowLeftOut(row.place.line, row.text, row.reason) for row in left_out],
    )


def _column(gapped: GappedColumn, use: ColumnUse | None, rows: list[int], shown: int) -> ReadColumn:
    column = use.column if use else next(iter(gapped.readings.values()))
    name = label_of((column.name, gapped.element or ()))
    typed = [column.texts[at] for at in rows[:shown]]
    if use is None or use.values is None:
        kind = use.meaning if use else "not used"
        return ReadColumn(name, column.unit, "", kind, typed, typed, None, "")
    given = use.values[np.isfinite(use.values)]
    return ReadColumn(
        *(name, column.guess.unit if column.guess else column.unit, str(use.unit), use.meaning),
        typed=typed,
        values=[None if np.isnan(each) else each for each in use.values[rows[:shown]].tolist()],
        range=[float(given.min()), float(given.max())] if len(given) else None,
        fault="",
    )
