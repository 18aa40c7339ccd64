"""A journal's calls, for the terminal and for a spreadsheet."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from harness.core.formatting import brief, counted, listed, number
from harness.models.journal_file import JournalFile
from harness.models.records import read_call
from harness.models.reply import Reply
from harness.reports.console import STYLES, console, say, show_table, text
from harness.reports.spreadsheet import tabulated, write_csv
from harness.results.run import FORMAT, plain

_COLUMNS = ("call", "finished", "status", "message", "folder")
#: On the terminal: the latest calls, and the room that a column of numbers takes.
_MOST_LISTED, _COLUMN_WIDTH = 1000, 13
_MOST_REASONS = 5


@dataclass(frozen=True)
class ListedCall:
    #: From 1, in the order of ending.
    call: int
    #: In ISO 8601, in local time.
    finished: str
    status: Literal["done", "failed"]
    message: str
    #: Where a program's files were kept.
    folder: str
    inputs: dict[str, Any]
    responses: dict[str, Any]


@dataclass(frozen=True)
class Listing:
    format: int
    analysis: str
    calls: list[ListedCall]

    def write_csv(self, path: Path) -> None:
        rows = [
            (entry.inputs | entry.responses, {name: getattr(entry, name) for name in _COLUMNS})
            for entry in self.calls
        ]
        write_csv(path, tabulated(rows, _COLUMNS, own_first=True))


def read_listing(path: Path) -> Listing:
    analysis, records = JournalFile(path).contents()
    calls = []
    for call, record in enumerate(records, start=1):
        inputs, reply = read_call(record) or ({}, Reply(error="this record is damaged"))
        lacking = [name for name in reply.values if name not in reply.finite]
        message = reply.error or next((f"{name}: {reply.reason(name)}" for name in lacking), "")
        calls.append(
            ListedCall(
                call=call,
                finished=_local_time(record.finished),
                status="failed" if reply.failed else "done",
                message=message,
                folder=reply.folder,
                inputs=inputs,
                responses={n: plain(value) for n, value in reply.values.items() if n not in inputs},
            )
        )
    return Listing(FORMAT, analysis, calls)


def _local_time(seconds: float) -> str:
    """Empty for one that was damaged."""
    try:
        moment = datetime.datetime.fromtimestamp(seconds).astimezone()
    except (OverflowError, OSError, ValueError):
        return ""
    return moment.isoformat(timespec="seconds") if seconds else ""


def show_listing(listing: Listing) -> None:
    calls = listing.calls[-_MOST_LISTED:]
    say(f"Journal of {listing.analysis or 'no analysis yet'}\n", "bold")
    inputs = dict.fromkeys(name for entry in calls for name in entry.inputs)
    given = [entry.inputs for entry in calls if entry.inputs]
    fixed = [n for n in inputs if all(each.get(n) == given[0].get(n) for each in given)]
    varied = [name for name in inputs if name not in fixed]
    names = [*varied, *dict.fromkeys(name for entry in calls for name in entry.responses)]
    room = max(2, (console().width - 28) // _COLUMN_WIDTH)
    show_table(
        [">Call", "Finished", *(f">{name}" for name in names[:room]), "Status"],
        [_row(entry, names[:room]) for entry in calls],
    )
    if fixed:
        settings = [f"{name} = {brief(number(given[0][name]))}" for name in fixed]
        say(f"In every call: {'; '.join(settings)}.", "dim")
    left_out = [counted(len(names) - room, "more column")] if len(names) > room else []
    left_out += ["the earlier calls"] if len(calls) < len(listing.calls) else []
    if left_out:
        say(f"--csv FILE also writes {listed(left_out)}.", "dim")
    failed = [entry for entry in listing.calls if entry.status == "failed"]
    for entry in failed[-_MOST_REASONS:]:
        say(f"Call {entry.call}: {entry.message}", "yellow")
    say(f"{counted(len(listing.calls), 'call')}, of which {len(failed):,} failed.")


def _row(entry: ListedCall, names: list[str]) -> list[Any]:
    values = entry.inputs | entry.responses
    cells = [number(values[name]) if name in values else "" for name in names]
    status = text(entry.status, STYLES.get(entry.status, ""))
    return [str(entry.call), entry.finished[5:19].replace("T", " "), *cells, status]
