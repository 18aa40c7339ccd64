"""What `copes check` shows: how a deck was read. docs/decks.md describes each field."""

from dataclasses import dataclass
from typing import Any

from harness.results.run import Value


@dataclass(frozen=True)
class ReadValue:
    #: As the deck spells it.
    name: str
    #: `input`, `variable`, `limit`, `fit`, `uncertain`, `target` or `guess`.
    role: str
    #: Of a variable or a limit, such as `start` or `max`.
    key: str
    #: A text, or lists of them. None where the deck leaves a start out.
    typed: Any
    #: None where it varies with the design.
    value: Value
    unit: str
    kind: str
    place: str


@dataclass(frozen=True)
class ReadColumn:
    name: str
    #: The unit that the table gives it, and the one of its `values`.
    typed_unit: str
    unit: str
    kind: str
    #: Of the first rows.
    typed: list[str]
    values: list[Any]
    #: The least and the greatest of all its numbers.
    range: list[float] | None
    #: Why the deck cannot use it.
    fault: str


@dataclass(frozen=True)
class RowLeftOut:
    line: int
    text: str
    reason: str


@dataclass(frozen=True)
class ReadTable:
    name: str
    source: str
    #: The lines of the header.
    header: list[int]
    rows: int
    #: The lines of the first rows.
    lines: list[int]
    columns: list[ReadColumn]
    left_out: list[RowLeftOut]


@dataclass(frozen=True)
class Reading:
    format: int
    title: str
    #: The deck's `units`.
    system: str | None
    values: list[ReadValue]
    tables: list[ReadTable]
    #: The names taken for responses of a function or a program that was not called. None if
    #: there is no such analysis.
    unchecked: list[str] | None
    warnings: list[str]
