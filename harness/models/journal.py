"""A record of evaluations in SQLite, from which an interrupted run resumes.

Format 1: `about(key, value)` holds `format`, `analysis` and `definition`. `files(path, sha256)`
lists the analysis's files. Each row of `evaluations(inputs, outputs, finished)` has two JSON texts
and a Unix time.
"""

import json
import os
import platform
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from harness.core.errors import DeckError
from harness.models.fingerprint import Fingerprint, digest_of_file, written_at
from harness.models.reply import Inputs, Reply
from harness.models.resident import Resident

FORMAT = 1
_REMEDY = "Name a new journal file, or delete this one to start afresh."
_TABLES = (
    "about (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "files (path TEXT PRIMARY KEY, sha256 TEXT NOT NULL)",
    "evaluations (inputs TEXT PRIMARY KEY, outputs TEXT NOT NULL, finished REAL NOT NULL)",
)
#: A black box's inputs are a JSON object. Those of traced formulas start with a digest.
_CALLS = "FROM evaluations WHERE inputs LIKE '{%'"


class JournalError(DeckError):
    """The journal cannot be used, so no case of a study can go on."""


class JournalFile:
    """Reads a journal of any analysis, and creates nothing."""

    def __init__(self, path: Path) -> None:
        self.path, self._as_named = path.absolute(), path

    def _error(self, cause: str, remedy: str = _REMEDY) -> JournalError:
        return JournalError.at(self._as_named, f"{cause}. {remedy}")

    @contextmanager
    def _transaction(self, begin: str = "DEFERRED") -> Iterator[sqlite3.Connection]:
        # A connection for each use keeps the journal picklable, and open to other runs.
        try:
            with closing(sqlite3.connect(self.path, timeout=60)) as database, database:
                database.execute(f"BEGIN {begin}")
                yield database
        except sqlite3.Error as error:
            remedy = "Check the path and the free space, or name a new journal file."
            raise self._error(f"cannot use this file as a journal: {error}", remedy) from None

    def _check_format(self, database: sqlite3.Connection) -> None:
        if "about" not in _tables(database):
            raise self._error("this database is not a journal", "Name a new journal file.")
        if (found := _about(database).get("format")) != str(FORMAT):
            raise self._error(
                f"this journal has format {found}, and this release reads {FORMAT}",
                "Upgrade pycopes, or name a new journal file.",
            )

    def _parsed(self, text: str) -> Any:
        try:
            return json.loads(text)
        except (ValueError, TypeError):
            raise self._error("a record of this journal is damaged") from None

    def _reply(self, outputs: str) -> Reply:
        try:
            return Reply(**self._parsed(outputs))
        except TypeError:
            raise self._error("a record of this journal is damaged") from None

    def evaluation(self, inputs: str, outputs: str) -> tuple[Inputs, Reply]:
        """A row of any kind. That of formulas has no names: its variables are `x`."""
        if inputs.startswith("{"):
            return self._parsed(inputs), self._reply(outputs)
        stored, design = self._parsed(outputs), self._parsed(inputs.partition(" ")[2])
        reply = Reply({"outputs": stored["outputs"][:-1]}, error=stored["failure"][0])
        return {"x": design}, reply

    def contents(self) -> tuple[str, list[tuple[str, str, float]]]:
        """The name of the analysis, and each row of `evaluations` in the order of its ending."""
        if not self.path.is_file():
            raise self._error("there is no such file", "Name the file that --journal was given.")
        with self._transaction() as database:
            if not _tables(database):  # its run is only now creating it
                return "", []
            self._check_format(database)
            rows = database.execute("SELECT * FROM evaluations ORDER BY rowid").fetchall()
            return _about(database).get("analysis", ""), rows


class Journal(JournalFile, Resident):
    """Every record is its own transaction, so a killed run loses nothing that had finished.

    Every transaction checks whose journal it is, so runs of one analysis can share it.
    """

    def __init__(
        self, path: Path, analysis: str, fingerprint: Fingerprint, *, retry_failed: bool = False
    ) -> None:
        super().__init__(path)
        self._analysis, self._fingerprint, self._retry_failed = analysis, fingerprint, retry_failed
        #: The inputs of the evaluations that this run took from earlier ones, and of its own.
        self.reused: set[str] = set()
        self.recorded: set[str] = set()
        #: Doubts about the calls that it holds.
        self.warnings: list[str] = []
        #: Of the analysis's files, by label, as they were when this run began.
        self._digests: dict[str, str] = {}
        #: Until the first record, when each named file was last written.
        self._watched: dict[Path, int | None] = {}
        with self._transaction("IMMEDIATE") as database:
            if not _tables(database):
                for table in _TABLES:
                    database.execute(f"CREATE TABLE {table}")
                database.execute("INSERT INTO about VALUES ('format', ?)", (str(FORMAT),))
            self._check_format(database)
            if self._is_free(database):
                self._claim(database)
            self._check_analysis(database)
            if _about(database)["definition"] != fingerprint.definition and fingerprint.caveat:
                self.warnings.append(f"{path.name}: {fingerprint.caveat}")

    def _is_free(self, database: sqlite3.Connection) -> bool:
        about = _about(database)
        if not database.execute("SELECT 1 FROM evaluations").fetchone():
            return not _is_running(about.get("claimant", ""))
        # Records of formulas carry the formulas' own digest, so an upgrade cannot spoil them.
        same = self._fingerprint.installed and about.get("analysis") == self._analysis
        return same and not database.execute(f"SELECT 1 {_CALLS}").fetchone()

    def _claim(self, database: sqlite3.Connection) -> None:
        known = self._fingerprint
        about = {"analysis": self._analysis, "definition": known.definition}
        about["claimant"] = f"{platform.node()} {os.getpid()}"
        database.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", about.items())
        named = [file for file in known.named if file.resolve() != self.path.resolve()]
        self._watched = {file: written_at(file) for file in named}
        self._digests = {known.label(file): digest_of_file(file) for file in [*known.code, *named]}
        database.execute("DELETE FROM files")
        database.executemany("INSERT INTO files VALUES (?, ?)", self._digests.items())

    def _check_analysis(self, database: sqlite3.Connection) -> None:
        if not (cause := self._mismatch(database)):
            return
        if not database.execute("SELECT 1 FROM evaluations").fetchone():
            cause = "another run, of another analysis, is using this journal"
            raise self._error(cause, "Name a new journal file.")
        raise self._error(cause)

    def _mismatch(self, database: sqlite3.Connection) -> str:
        about, known = _about(database), self._fingerprint
        if about.get("analysis") != self._analysis:
            return f"this journal is of another analysis, {about.get('analysis')}"
        for label, was in database.execute("SELECT path, sha256 FROM files").fetchall():
            if label not in self._digests:
                self._digests[label] = digest_of_file(known.folder / label)
            if self._digests[label] != was:
                return f"{label} has changed since this journal was written"
        if about.get("definition") == known.former_definition:
            return known.objection
        if about.get("definition") != known.definition:
            return f"analysis {self._analysis} has changed since this journal was written"
        return ""

    @contextmanager
    def _checked(self, begin: str = "DEFERRED") -> Iterator[sqlite3.Connection]:
        with self._transaction(begin) as database:
            self._check_analysis(database)
            yield database

    def covers(self, file: Path) -> bool:
        """Whether it counts a file as part of the analysis, and not as its output."""
        with self._checked() as database:
            query = "SELECT 1 FROM files WHERE path = ?"
            return bool(database.execute(query, (self._fingerprint.label(file),)).fetchone())

    def _outputs(self, inputs: str) -> str | None:
        with self._checked() as database:
            query = "SELECT outputs FROM evaluations WHERE inputs = ?"
            row = database.execute(query, (inputs,)).fetchone()
        return row[0] if row else None

    def recall(self, inputs: str) -> Any:
        """What was recorded for these inputs, or None."""
        if (outputs := self._outputs(inputs)) is None:
            return None
        if inputs not in self.recorded:
            self.reused.add(inputs)
        return self._parsed(outputs)

    def record(self, inputs: str, outputs: Any) -> None:
        with self._checked("IMMEDIATE") as database:
            row = (inputs, json.dumps(outputs), time.time())
            database.execute("INSERT OR REPLACE INTO evaluations VALUES (?, ?, ?)", row)
            # A file that the first call wrote is the analysis's output, and no part of it.
            for file, before in self._watched.items():
                if written_at(file) != before:
                    label = self._fingerprint.label(file)
                    database.execute("DELETE FROM files WHERE path = ?", (label,))
        self._watched = {}
        self.recorded.add(inputs)

    def record_call(self, inputs: str, reply: Reply) -> None:
        self.record(inputs, vars(reply))

    def mark_transient(self, calls: list[str]) -> None:
        """Have a later run make these calls again."""
        for inputs in calls:
            if (outputs := self._outputs(inputs)) and (reply := self._reply(outputs)).failed:
                reply.transient = True
                with self._checked("IMMEDIATE") as database:
                    query = "UPDATE evaluations SET outputs = ? WHERE inputs = ?"
                    database.execute(query, (json.dumps(vars(reply)), inputs))

    def calls(self) -> dict[str, Reply]:
        """Every call of a black box, by its inputs, in the order of their ending."""
        with self._checked() as database:
            rows = database.execute(f"SELECT inputs, outputs {_CALLS} ORDER BY rowid").fetchall()
        return {inputs: self._reply(outputs) for inputs, outputs in rows}

    def recall_call(self, inputs: str, timeout: float) -> Reply | None:
        """The reply to reuse, or None if the call is to be made."""
        outputs = self._outputs(inputs)
        return None if outputs is None else self._reuse(inputs, self._reply(outputs), timeout)

    def recall_all(self, timeout: float) -> dict[str, Reply]:
        """Every reply that `recall_call` would give."""
        calls = self.calls().items()
        return {inputs: reply for inputs, reply in calls if self._reuse(inputs, reply, timeout)}

    def _reuse(self, inputs: str, reply: Reply, timeout: float) -> Reply | None:
        if reply.transient or 0 < reply.time_limit < timeout:
            return None
        if inputs in self.recorded:
            return reply
        if self._retry_failed and (reply.failed or self._usual_responses - reply.finite):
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


def _tables(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM sqlite_master")}


def _about(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute("SELECT key, value FROM about"))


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
