"""Where finished calls wait while another program, such as a reader, has the journal locked.

SQLite's own write-ahead log would serve, but it is unsafe on the network disks of clusters.
"""

import contextlib
import hashlib
import json
import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from harness.models.records import Record


class Backlog:
    """A folder beside the journal. Each call has a file of its own, so runs need no lock."""

    def __init__(self, journal: Path) -> None:
        self.folder = journal.with_name(f"{journal.name}-waiting")

    def _file(self, inputs: str) -> Path:
        return self.folder / f"{hashlib.sha256(inputs.encode()).hexdigest()[:32]}.json"

    def add(self, record: Record) -> None:
        # Written outside the folder, which another run removes whenever it finds it empty.
        draft = self.folder.with_name(f"{self.folder.name}-{uuid.uuid4().hex}")
        with draft.open("w", encoding="utf-8") as file:
            json.dump(record, file)
            file.flush()
            os.fsync(file.fileno())
        while draft.exists():
            self.folder.mkdir(exist_ok=True)
            with contextlib.suppress(FileNotFoundError):
                draft.replace(self._file(record.inputs))

    def find(self, inputs: str) -> Record | None:
        return _read(self._file(inputs))

    def records(self) -> list[Record]:
        """In the order of their ending."""
        try:
            files = list(self.folder.iterdir())
        except OSError:
            return []
        return sorted(filter(None, map(_read, files)), key=lambda record: record.finished)

    def remove(self, records: Iterable[Record]) -> None:
        with contextlib.suppress(OSError):
            for record in records:
                self._file(record.inputs).unlink(missing_ok=True)
            self.folder.rmdir()


def _read(file: Path) -> Record | None:
    try:
        inputs, outputs, finished = json.loads(file.read_bytes())
        return Record(str(inputs), str(outputs), float(finished))
    except (OSError, ValueError, TypeError):
        return None
