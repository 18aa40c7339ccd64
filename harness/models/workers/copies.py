"""Checking that a worker has the same analysis as the command."""

import functools
import platform
import uuid
from dataclasses import dataclass, field
from pathlib import Path

from harness.core.errors import DeckError
from harness.models.fingerprint import digest, digest_of_file, source_files, written_at
from harness.models.journal import Journal
from harness.models.loader import Model
from harness.models.program import PYTHON, ExternalProgram
from harness.models.registry import discovery
from harness.models.resident import Resident


@dataclass(frozen=True)
class Stale:
    """Stands for the result of a case that a worker with other files did not run."""

    difference: str
    remedy: str = "Give each worker the same files at the same paths, or the same package."


class _DataFiles(Resident):
    """The files that an analysis names. Those that it writes, such as a log, may differ."""

    def __init__(self, files: list[Path], journal: Journal | None) -> None:
        self._journal = journal
        self._before = {file: (digest_of_file(file), written_at(file)) for file in files}

    def differing(self, digests: dict[Path, str]) -> list[Path]:
        return [
            file
            for file, (content, written) in self._before.items()
            if digests[file] != content
            and written_at(file) == written
            and (not self._journal or self._journal.covers(file))
        ]


@dataclass(frozen=True)
class Manifest:
    """An analysis's files as they were before its first call. It travels with every case."""

    #: The digests of its code and programs.
    code: dict[Path, str]
    data: list[Path]
    originals: _DataFiles
    #: The name of an installed analysis, and the digest of its package.
    installed: tuple[str, str] | None
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(cls, model: Model) -> "Manifest":
        known = model.fingerprint()
        commands = model.runner.commands if isinstance(model.runner, ExternalProgram) else []
        programs = [Path(command[0]) for command in commands if command[0] != PYTHON]
        return cls(
            {file: _digest_now(file) for file in [*known.code, *programs]},
            known.named,
            _DataFiles(known.named, model.journal),
            (model.name, _package_digest(model.name)) if model.installed else None,
        )

    def difference(self) -> str:
        """On a worker: in words, how its copy differs. Empty if it does not."""
        files = [file for file, content in self.code.items() if _digest_now(file) != content]
        if self.data and self.token not in _agreed:
            files += self.originals.differing({file: _digest_now(file) for file in self.data})
        worker = f"a worker on {platform.node()}"
        if files:
            return (
                f"{worker} {'has another version of' if files[0].exists() else 'lacks'} {files[0]}"
            )
        if self.installed and _package_digest(self.installed[0]) != self.installed[1]:
            return f"{worker} lacks this version of the analysis '{self.installed[0]}'"
        _agreed.add(self.token)
        return ""


#: The manifests whose data files were found equal. From then on, calls may be writing some.
_agreed: set[str] = set()


def _digest_now(file: Path) -> str:
    try:
        status = file.stat()
    except OSError:
        return ""
    return _digest_as_of(file, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@functools.lru_cache(maxsize=4096)
def _digest_as_of(file: Path, *_: int) -> str:
    return digest_of_file(file)


@functools.cache
def _package_digest(name: str) -> str:
    """As it was when this process first imported it, which is the code that runs here."""
    try:
        return digest(None, discovery.built_in_files(name) or source_files(discovery.find(name)))
    except DeckError:
        return ""
