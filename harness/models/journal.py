"""A record of evaluations, from which an interrupted run resumes."""

import os
import platform
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from harness.core.formatting import counted
from harness.models.fingerprint import Fingerprint, digest_of_file, written_at
from harness.models.journal_file import JournalFile, JournalLockedError, about, tables_of
from harness.models.records import Record, as_json, is_damaged, read_call, read_design, read_point
from harness.models.reply import Reply
from harness.models.resident import Resident

#: How long a record waits for a lock; and once the journal has been found locked, how long then.
_PATIENT_SECONDS, _HASTY_SECONDS = 2.0, 0.0
_IF_THE_SAME = (
    "If its results are the same, as after an edit to a comment, add --same-analysis"
    " (in Python, same_analysis=True). Otherwise name a new journal file."
)


@dataclass(frozen=True)
class Resuming:
    """What the user has said of the calls that a journal holds."""

    retry_failed: bool = False
    #: Whether one of them is to be made again, to see that the analysis still gives its results.
    recheck: bool = True
    #: The analysis's files may have changed, but its results have not.
    same_analysis: bool = False


class Journal(JournalFile, Resident):
    """Every record is its own transaction, so a killed run loses nothing that had finished.

    Every transaction checks whose journal it is, so runs of one analysis can share it.
    """

    def __init__(
        self, path: Path, analysis: str, fingerprint: Fingerprint, resuming: Resuming
    ) -> None:
        super().__init__(path)
        self._analysis, self._fingerprint, self._resuming = analysis, fingerprint, resuming
        #: The inputs of the evaluations that this run took from earlier ones, and of its own.
        self.reused: set[str] = set()
        self.recorded: set[str] = set()
        #: Doubts about the calls that it holds, and what a recheck found if it raised none.
        self.warnings: list[str] = []
        self.remarks: list[str] = []
        #: Of the analysis's files, by label, as they were when this run began.
        self._digests: dict[str, str] = {}
        #: Until the first record, when each named file was last written.
        self._watched: dict[Path, int | None] = {}
        #: It is of the analysis as that was before a change, and becomes this one's with a write.
        self._is_adopted = False
        self._was_locked = False
        self._open()
        self._needs_recheck = resuming.recheck
        if not resuming.recheck:
            self.settle()

    def _open(self) -> None:
        """It is only read unless it must change hands, so that no reader stands in the way."""
        with self._transaction() as database:
            if tables_of(database):
                self._check_format(database)
            is_free = not tables_of(database) or self._is_free(database)
        with self._transaction("IMMEDIATE" if is_free else "DEFERRED") as database:
            if not tables_of(database):
                self._create(database)
            self._check_format(database)
            if is_free and self._is_free(database):
                self._take_stock()
                self._claim(database)
            records, known = self._records(database), self._fingerprint
            if records and self._resuming.same_analysis and self._mismatch(database):
                self._take_stock()
                self._is_adopted = True
            self._check_analysis(database)
            if about(database).get("definition") == known.former_definition and known.caveat:
                self.warnings.append(f"{self.path.name}: {known.caveat}")
        self._check_records(records)

    def _check_records(self, records: list[Record]) -> None:
        if records and not any(map(read_call, records)):
            raise self.error("every record of this journal is damaged")
        damaged = [n for n, each in enumerate(records, 1) if is_damaged(each)]
        if damaged:
            self.warnings.append(
                f"{self.path.name} has {counted(len(damaged), 'damaged record')}, from call"
                f" {damaged[0]:,} on. Such a call is made again if it is needed."
            )

    def _is_empty(self, database: sqlite3.Connection) -> bool:
        first = database.execute("SELECT 1 FROM evaluations").fetchone()
        return not (first or self.backlog.records())

    def _is_free(self, database: sqlite3.Connection) -> bool:
        stated = about(database)
        if self._is_empty(database):
            return not _is_running(stated.get("claimant", ""))
        # Records of formulas carry the formulas' own digest, so an upgrade cannot spoil them.
        same = self._fingerprint.installed and stated.get("analysis") == self._analysis
        is_upgraded = same and bool(self._mismatch(database))
        return is_upgraded and not any(each.is_call for each in self._records(database))

    def _take_stock(self) -> None:
        known = self._fingerprint
        named = [file for file in known.named if file.resolve() != self.path.resolve()]
        self._watched = {file: written_at(file) for file in named}
        self._digests = {known.label(file): digest_of_file(file) for file in [*known.code, *named]}

    def _claim(self, database: sqlite3.Connection) -> None:
        stated = {"analysis": self._analysis, "definition": self._fingerprint.definition}
        stated["claimant"] = f"{platform.node()} {os.getpid()}"
        database.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", stated.items())
        database.execute("DELETE FROM files")
        database.executemany("INSERT INTO files VALUES (?, ?)", self._digests.items())

    def _check_analysis(self, database: sqlite3.Connection) -> None:
        if self._is_adopted or not (cause := self._mismatch(database)):
            return
        if self._is_empty(database):
            cause = "another run, of another analysis, is using this journal"
            raise self.error(cause, "Name a new journal file.")
        raise self.error(cause, _IF_THE_SAME)

    def _mismatch(self, database: sqlite3.Connection) -> str:
        stated, known = about(database), self._fingerprint
        if stated.get("analysis") != self._analysis:
            return f"this journal is of another analysis, {stated.get('analysis')}"
        for label, was in database.execute("SELECT printf('%s', path), sha256 FROM files"):
            if label not in self._digests:
                self._digests[label] = digest_of_file(known.folder / label)
            if self._digests[label] != was:
                return f"{label} has changed since this journal was written"
        if known.former_definition and stated.get("definition") == known.former_definition:
            return known.objection
        if stated.get("definition") != known.definition:
            return f"analysis {self._analysis} has changed since this journal was written"
        return ""

    @contextmanager
    def _checked(self, *how: Any) -> Iterator[sqlite3.Connection]:
        with self._transaction(*how) as database:
            self._check_analysis(database)
            yield database

    def covers(self, file: Path) -> bool:
        """Whether it counts a file as part of the analysis, and not as its output."""
        with self._checked() as database:
            query = "SELECT 1 FROM files WHERE path = ?"
            return bool(database.execute(query, (self._fingerprint.label(file),)).fetchone())

    def records(self) -> list[Record]:
        with self._checked() as database:
            return self._records(database)

    def to_recheck(self) -> list[Record]:
        """Every record, the first time that it is asked; or none, if the user declined."""
        is_due, self._needs_recheck = self._needs_recheck, False
        return self.records() if is_due else []

    def settle(self) -> None:
        """Write what is waiting to be written, if the journal is not locked."""
        if self._is_adopted or self.backlog.records():
            with suppress(JournalLockedError):
                self._write([])

    def _write(self, records: list[Record]) -> None:
        seconds = _HASTY_SECONDS if self._was_locked else _PATIENT_SECONDS
        self._was_locked = True
        with self._checked("IMMEDIATE", seconds) as database:
            if self._is_adopted:
                self._claim(database)
            waiting = self.backlog.records()
            into = "evaluations (inputs, outputs, finished)"
            database.executemany(f"REPLACE INTO {into} VALUES (?, ?, ?)", [*waiting, *records])
            # A file that the first call wrote is the analysis's output, and no part of it.
            for file, before in self._watched.items():
                if written_at(file) != before:
                    label = self._fingerprint.label(file)
                    database.execute("DELETE FROM files WHERE path = ?", (label,))
        self._was_locked = self._is_adopted = False
        self._watched = {} if records else self._watched
        self.backlog.remove(waiting)

    def _record(self, inputs: str, outputs: Any) -> None:
        record = Record(inputs, as_json(outputs), time.time())
        try:
            self._write([record])
        except JournalLockedError:
            try:
                if record.is_call:  # formulas cost nothing to evaluate again
                    self.backlog.add(record)
            except OSError as error:
                cause = f"this journal is locked, and no call can wait beside it: {error}"
                raise self.error(cause, "Close it in the other program, and run again.") from None
        self.recorded.add(inputs)

    def _stored(self, inputs: str) -> Record | None:
        with self._checked() as database:
            return self._record_of(database, inputs)

    def record_point(self, inputs: str, outputs: list[float], failure: str, excuse: bool) -> None:
        self._record(inputs, {"outputs": outputs, "failure": [failure, excuse]})

    def recall_point(self, inputs: str, count: int) -> tuple[list[float], str, bool] | None:
        """What `record_point` was given for these inputs, if that has `count` outputs."""
        point = read_point(record.outputs) if (record := self._stored(inputs)) else None
        if point is None or len(point[0]) != count:
            return None
        if inputs not in self.recorded:
            self.reused.add(inputs)
        return point

    def designs(self, width: int) -> list[list[float]]:
        """Those of so many variables at which earlier runs evaluated formulas."""
        keys = [each.inputs for each in self.records() if not each.is_call]
        found = (read_design(key) for key in keys if key not in self.recorded)
        return [design for design in found if design and len(design) == width]

    def record_call(self, inputs: str, reply: Reply) -> None:
        self._record(inputs, vars(reply))

    def mark_transient(self, calls: list[str]) -> None:
        """Have a later run make these calls again."""
        for inputs in calls:
            if (reply := self._reply(inputs)) and reply.failed:
                reply.transient = True
                self.record_call(inputs, reply)

    def calls(self) -> dict[str, Reply]:
        """Every call of a black box, by its inputs, in the order of their ending."""
        found = {each.inputs: read_call(each) for each in self.records() if each.is_call}
        return {inputs: call[1] for inputs, call in found.items() if call}

    def _reply(self, inputs: str) -> Reply | None:
        call = read_call(record) if (record := self._stored(inputs)) else None
        return call[1] if call else None

    def recall_call(self, inputs: str, timeout: float) -> Reply | None:
        """The reply to reuse, or None if the call is to be made."""
        return self._reuse(inputs, reply, timeout) if (reply := self._reply(inputs)) else None

    def recall_all(self, timeout: float) -> dict[str, Reply]:
        """Every reply that `recall_call` would give."""
        calls = self.calls().items()
        return {inputs: reply for inputs, reply in calls if self._reuse(inputs, reply, timeout)}

    def _reuse(self, inputs: str, reply: Reply, timeout: float) -> Reply | None:
        if reply.transient or 0 < reply.time_limit < timeout:
            return None
        if inputs in self.recorded:
            return reply
        if self._resuming.retry_failed and (reply.failed or self._usual_responses - reply.finite):
            return None
        if reply.error:
            # Its cause may have been mended since, outside the analysis's files.
            reply.error += f" (as recorded in {self.path.name}; --retry-failed calls it again)"
        self.reused.add(inputs)
        return reply

    @cached_property
    def _usual_responses(self) -> set[str]:
        """A call that lacks one of these has failed in part."""
        return {name for reply in self.calls().values() for name in reply.finite}


def _is_running(claimant: str) -> bool:
    """False where it cannot be told. The claimant is then refused when it comes to record."""
    host, _, process = claimant.rpartition(" ")
    if sys.platform == "win32" or host != platform.node() or not process.isdigit():
        return False
    try:
        os.kill(int(process), 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return int(process) != os.getpid()
