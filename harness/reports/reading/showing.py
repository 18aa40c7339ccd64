"""A reading as headings and tables. The terminal and the page both show these."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

from harness.core.formatting import brief, counted, flattened, listed, number
from harness.core.units import pretty
from harness.reports.console import STYLES
from harness.reports.screen import Screen
from harness.reports.tables import ReportTable
from harness.results.reading import ReadColumn, Reading, ReadTable, ReadValue, RowLeftOut

#: More rows that were left out are gathered by reason, and more reasons are only counted.
_MOST_LEFT_OUT = 10
_MOST_LISTED = 6
_DIGITS = 8


class Passage(NamedTuple):
    heading: str
    opening: str
    tables: list[ReportTable]


def passages(reading: Reading) -> Iterator[Passage]:
    if reading.values:
        system = (
            f"{reading.system.replace('si', 'SI')} units"
            if reading.system
            else "the units of the analysis"
        )
        roles = dict.fromkeys(value.role for value in reading.values)
        opening = f"Values are read into {system}." if any(v.unit for v in reading.values) else ""
        yield Passage("Values", opening, [_values(role, reading.values) for role in roles])
    for table in reading.tables:
        parts = [_columns(table), _first_rows(table), _left_out(table.left_out)]
        yield Passage(f"Table {table.name}", _extent(table), parts)


def show_reading(reading: Reading, screen: Screen) -> None:
    screen.title(reading.title)
    for passage in passages(reading):
        screen.say(passage.heading, "bold")
        screen.say(passage.opening and f"{passage.opening}\n")
        for table in passage.tables:
            screen.table(table)
    if reading.unchecked is not None:
        taken = f" These were taken to be responses: {listed(reading.unchecked)}."
        unchecked = "The analysis was not called, so the names and sizes of its responses could"
        screen.notes([f"{unchecked} not be checked.{taken if reading.unchecked else ''}"])
    screen.warnings(reading.warnings)
    warned = f", but see {counted(len(reading.warnings), 'warning')}" if reading.warnings else ""
    screen.say(f"No mistake was found{warned}.", STYLES["feasible" if warned else "optimal"])


def _values(role: str, values: list[ReadValue]) -> ReportTable:
    table = ReportTable([role.capitalize(), "Key", "Typed", ">Read as", "Unit", "Kind"])
    for each in values:
        if each.role == role:
            typed = "(not given)" if each.typed is None else _several(each.typed)
            value = "(varies)" if each.value is None else _several(each.value)
            table.rows.append(
                [brief(each.name), each.key, typed, value, pretty(each.unit), each.kind]
            )
    return table


def _several(value: Any) -> str:
    """Of a long list, both ends, so that each text can be set against its number."""
    every = flattened(value)
    if len(every) <= _MOST_LISTED:
        return brief(number(value, _DIGITS), 120)
    first, second, last = (brief(number(every[at], _DIGITS)) for at in (0, 1, -1))
    return f"{first}, {second}, ..., {last} ({len(every):,} in all)"


def _extent(table: ReadTable) -> str:
    found = f"{counted(table.rows, 'row')} from {PurePath(table.source).name}"
    found += f", and {len(table.left_out):,} left out" if table.left_out else ""
    return f"{found}. The header is {_lines(table.header)}." if table.header else f"{found}."


def _lines(lines: list[int]) -> str:
    shown = list(map(str, lines[:_MOST_LISTED]))
    more = [f"{len(lines) - len(shown):,} more"] if len(lines) > len(shown) else []
    return f"line{'s' if len(lines) > 1 else ''} {listed(shown + more)}"


def _columns(table: ReadTable) -> ReportTable:
    found = ReportTable(["Column", "Typed in", ">Least", ">Greatest", "Unit", "Kind"])
    for column in table.columns:
        ends = [number(end, _DIGITS) for end in column.range] if column.range else ["", ""]
        found.rows.append([column.name, column.typed_unit, *ends, pretty(column.unit), column.kind])
    found.note = "\n".join(column.fault for column in table.columns if column.fault)
    return found


def _first_rows(table: ReadTable) -> ReportTable:
    headers = [">" * bool(column.range) + column.name for column in table.columns]
    rows = [
        [str(line or ""), *(_cell(column, at) for column in table.columns)]
        for at, line in enumerate(table.lines)
    ]
    note = f"These are the first {len(rows)} rows." if table.rows > len(rows) else ""
    return ReportTable([">Line", *headers], rows, note)


def _cell(column: ReadColumn, at: int) -> str:
    """With the number that it became, unless that is plainly the same."""
    typed = brief(column.typed[at])
    if not column.range or column.values[at] is None:
        return typed
    value = number(column.values[at], _DIGITS)
    return (
        typed
        if value == (typed.rstrip("0").rstrip(".") if "." in typed else typed)
        else f"{typed} → {value}"
    )


def _left_out(rows: list[RowLeftOut]) -> ReportTable:
    groups: dict[Any, list[RowLeftOut]] = {}
    for at, row in enumerate(rows):
        groups.setdefault(row.reason if len(rows) > _MOST_LEFT_OUT else at, []).append(row)
    table, every = ReportTable(["Left out", "Begins", "Reason"]), list(groups.values())
    for group in every[:_MOST_LEFT_OUT]:
        begins = brief(group[0].text, 40) + (", ..." if group[1:] else "")
        table.rows.append([_lines([row.line for row in group]), begins, group[0].reason])
    if others := sum(map(len, every[_MOST_LEFT_OUT:])):
        table.note = f"For {counted(others, 'more row')}, see `copes check --json`."
    return table
