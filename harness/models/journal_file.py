"""A journal's file, which is an SQLite database.

Format 1: `about(key, value)` holds `format`, `analysis` and `definition`. `files(path, sha256)`
lists the analysis's files. Each row of `evaluations(inputs, outputs, finished)` has two JSON texts
and a Unix time.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from harness.core.errors import DeckError
from harness.models.backlog import Backlog
from harness.models.records import Record

FORMAT = 1
AFRESH = "Name a new journal file, or delete this one to start afresh."
_TABLES = (
    "about (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "files (path TEXT PRIMARY KEY, sha256 TEXT NOT NULL)",
    "evaluations (inputs TEXT PRIMARY KEY, outputs TEXT NOT NULL, finished REAL NOT NULL)",
)
#: SQLite lets a cell hold any type, whatever its column's.
_RECORDS = "SELECT '' || inputs, '' || outputs, 0.0 + finished FROM evaluations"


class JournalError(DeckError):
    """The journal cannot be used, so no case of a study can go on."""


class JournalLockedError(JournalError):
    """Another program has it locked."""


class JournalFile:
    """Reads a journal of any analysis, and creates nothing."""

    def __init__(self, path: Path) -> None:
        self.path, self._as_named = path.absolute(), path
        self.backlog = Backlog(self.path)

    def error(self, cause: str, remedy: str = AFRESH) -> JournalError:
        return JournalError.at(self._as_named, f"{cause}. {remedy}")

    @contextmanager
    def _transaction(
        self, begin: str = "DEFERRED", seconds: float = 60
    ) -> Iterator[sqlite3.Connection]:
        # A connection for each use keeps the journal picklable, and open to other runs.
        try:
            with closing(sqlite3.connect(self.path, timeout=seconds)) as database, database:
                database.text_factory = lambda text: text.decode(errors="replace")
                database.execute(f"BEGIN {begin}")
                yield database
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY:
                cause = "another program has this journal locked. Close it there, and run again."
                raise JournalLockedError.at(self._as_named, cause) from None
            remedy = "Check the path and the free space, or name a new journal file."
            raise self.error(f"cannot use this file as a journal: {error}", remedy) from None

    def _create(self, database: sqlite3.Connection) -> None:
        self.backlog.remove(self.backlog.records())  # of a journal that was deleted
        for table in _TABLES:
            database.execute(f"CREATE TABLE {table}")
        database.execute("INSERT INTO about VALUES ('format', ?)", (str(FORMAT),))

    def _check_format(self, database: sqlite3.Connection) -> None:
        if "about" not in tables_of(database):
            raise self.error("this database is not a journal", "Name a new journal file.")
        if (found := about(database).get("format")) != str(FORMAT):
            raise self.error(
                f"this journal has format {found}, and this release reads {FORMAT}",
                "Upgrade pycopes, or name a new journal file.",
            )

    def _record_of(self, database: sqlite3.Connection, inputs: str) -> Record | None:
        row = database.execute(f"{_RECORDS} WHERE inputs = ?", (inputs,)).fetchone()
        return self.backlog.find(inputs) or (_record(*row) if row else None)

    def _records(self, database: sqlite3.Connection) -> list[Record]:
        """In the order of their ending. No call can leave the backlog during a transaction."""
        stored = [_record(*row) for row in database.execute(f"{_RECORDS} ORDER BY rowid")]
        waiting = {record.inputs: record for record in self.backlog.records()}
        return [*(each for each in stored if each.inputs not in waiting), *waiting.values()]

    def contents(self) -> tuple[str, list[Record]]:
        """The name of the analysis, and every record."""
        if not self.path.is_file():
            raise self.error("there is no such file", "Name the file that --journal was given.")
        with self._transaction() as database:
            if not tables_of(database):  # its run is only now creating it
                return "", []
            self._check_format(database)
            return about(database).get("analysis", ""), self._records(database)


def _record(inputs: str | None, outputs: str | None, finished: float | None) -> Record:
    return Record(inputs or "", outputs or "", finished or 0.0)


def tables_of(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM sqlite_master")}


def about(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute("SELECT key, '' || value FROM about"))
