"""A command's output files: checked before the work, and saved so that one cannot lose another."""

import itertools
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from harness.cli.common import with_flags
from harness.core.errors import DeckError, Faults, Place, quoted

#: The suffixes that a flag's file may have, with the remedy for any other.
_SUFFIXES = {
    "--report": ((".html", ".htm", ""), "End it in .html."),
    "--dxf": ((".dxf",), "End it in .dxf."),
    "--save": ((".yaml", ".yml", ""), "End it in .yaml."),
    "FILE.nl": ((".nl",), "End it in .nl: only the .nl format can be written."),
    "--plot": ((".png", ".svg"), "End it in .png or .svg."),
}
#: These are added to, and never replaced.
_STORES = ("--journal", "--keep")


class Outputs:
    def __init__(self, paths: Mapping[str, Path | None], *, prints_json: bool = False) -> None:
        """`paths` are by the flags that name them."""
        from harness.reports.files import check_writable, is_device

        #: For standard error, once the files are written.
        self.remarks: list[str] = []
        self._given = given = {flag: path for flag, path in paths.items() if path is not None}
        self._files = {flag: path for flag, path in given.items() if not is_device(path)}
        faults = Faults()
        for (flag, path), (other, second) in itertools.combinations(self._files.items(), 2):
            if is_same_file(path, second):
                faults.add(Place(other), f"this would overwrite the file of {flag}. Name another.")
        for flag, path in given.items():
            if _is_standard_output(path) and (prints_json or flag in self._files):
                cause = "this would overwrite what the command prints, which goes there too"
                faults.add(Place(flag), f"{cause}. Name another.")
            if flag not in _STORES:
                with faults.at(Place(flag)):
                    check_writable(path)
            suffixes, remedy = _SUFFIXES.get(flag, ((), ""))
            if suffixes and path.suffix.lower() not in suffixes:
                faults.add(Place(flag), f"{quoted(path.name)} names another kind of file. {remedy}")
        faults.raise_any()

    @property
    def is_empty(self) -> bool:
        return not self._files

    def spare(self, inputs: Iterable[Path], what: str, *, but: str = "") -> None:
        """Refuse an output that is one of these files, unless it is that of the flag `but`."""
        for file, (flag, path) in itertools.product(inputs, self._files.items()):
            if flag != but and is_same_file(file, path):
                raise DeckError.at(flag, f"this would overwrite {file.name}, {what}. Name another.")

    def deliver(
        self,
        writers: Mapping[str, Callable[[Path], object]],
        show: Callable[[], None],
        reached: bool,
    ) -> None:
        """Write the files that were asked for, by their flags; then print, and exit.

        Files go first, since a reader that closes the pipe ends the command. One that fails spares
        the rest, and makes the status 1: a script that saw 0 would read the old file.
        """
        from harness.reports.console import say

        unsaved = []
        try:
            for flag, write in writers.items():
                try:
                    if path := self._given.get(flag):
                        write(path)
                except DeckError as error:
                    unsaved.append(with_flags(error))
        finally:  # Ctrl-C while a page is drawn must not lose the result
            for words in unsaved:
                say(words, "red", sys.stderr)
            for words in self.remarks:
                say(words, "dim", sys.stderr)
            show()
        sys.exit(0 if reached and not unsaved else 1)


def is_same_file(first: Path, second: Path) -> bool:
    """Under any spelling or link, and whether or not they exist yet."""
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        one, other = (os.path.normcase(os.path.realpath(path)) for path in (first, second))
        return one == other


def _is_standard_output(path: Path) -> bool:
    try:
        status = path.stat()
        return bool(status.st_ino) and os.path.samestat(status, os.fstat(1)) and not _is_null(path)
    except (OSError, ValueError):
        return False


def _is_null(path: Path) -> bool:
    return path.samefile(os.devnull)
