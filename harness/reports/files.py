"""Writing files so that a reader sees the old one or the whole new one, and strict JSON."""

import contextlib
import itertools
import json
import os
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from harness.core.errors import DeckError
from harness.deck.limits import LONG_LIST
from harness.results.run import plain

FilePath: TypeAlias = str | os.PathLike[str]
_SQLITE_HEADER = b"SQLite format 3\0"


def check_writable(path: FilePath) -> Path:
    """Refuse now, so that a long run is not lost to a mistyped path. Returns it as a Path."""
    folder = (path := Path(path)).absolute().parent
    if path.is_dir():
        raise _cannot_write(path, "it is a folder")
    if not folder.is_dir():
        raise _cannot_write(path, f"there is no folder {folder}")
    if not os.access(path if is_device(path) else folder, os.W_OK):
        raise _cannot_write(path, "its folder is read-only")
    if _is_database(path):
        raise _cannot_write(path, "that would overwrite a journal, or another database")
    return path


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, with the same suffix. It takes the place of `path` if the block ends.

    If it cannot, as when a spreadsheet has the file open, the DeckError says where it is kept.
    """
    try:
        if is_device(path):
            yield path
            return
        target = path.resolve()
        draft = _new_draft(target)
        try:
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            _put_in_place(draft, target, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error.strerror or str(error)) from None


def _new_draft(target: Path) -> Path:
    name = f".{uuid.uuid4().hex[:12]}{target.suffix}"
    try:
        (draft := target.with_name(name)).touch()
    except OSError:  # its folder has gone, or has turned read-only
        (draft := Path(tempfile.mkdtemp(prefix="copes-results-"), name)).touch()
    return draft


def _put_in_place(draft: Path, target: Path, path: Path) -> None:
    try:
        draft.replace(target)
    except OSError as error:
        names = (draft.with_name(f"{target.stem}-{n}{target.suffix}") for n in itertools.count(2))
        draft.rename(kept := next(name for name in names if not os.path.lexists(name)))
        cause = f"cannot replace this file: {error.strerror or error}"
        raise DeckError.at(path, f"{cause}. The results are in {kept}.") from None


def write_text(path: Path, content: str) -> None:
    with replacing(path) as draft:
        draft.write_text(content, encoding="utf-8", errors="replace", newline="")


def to_json(data: Any) -> str:
    return _indented(plain(data), "\n") + "\n"


def _indented(data: Any, line: str) -> str:
    """A long array of numbers takes one line, since only that is written at the speed of C."""
    if isinstance(data, list) and len(data) >= LONG_LIST and isinstance(data[0], float):
        return json.dumps(data, allow_nan=False)
    if isinstance(data, dict) and set(map(type, data)) == {str}:
        inner = f"{line}  "
        entries = (f"{inner}{json.dumps(k)}: {_indented(v, inner)}" for k, v in data.items())
        return f"{{{','.join(entries)}{line}}}"
    return json.dumps(data, indent=2, allow_nan=False).replace("\n", line)


def is_device(path: Path) -> bool:
    """Such as /dev/null or a pipe, which must be written to and not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _is_database(path: Path) -> bool:
    if path.is_file():
        with contextlib.suppress(OSError), path.open("rb") as file:
            return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
    return False


def _cannot_write(path: Path, cause: str) -> DeckError:
    return DeckError.at(path, f"cannot write this file: {cause}. Name another.")
