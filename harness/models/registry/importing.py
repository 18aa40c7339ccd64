"""Importing a folder's Python under a private name, where it neither hides a module nor is hidden.

This module is also a package, and each of its subpackages spells out a folder's path. So a process
that an analysis starts, as multiprocessing does, can import the same code by the same name.
"""

import builtins
import os
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

__path__: list[str] = []

#: For a folder of code: by name, the folder in which its own imports find that name.
_own_imports: dict[Path, dict[str, Path]] = {}
_usual_import = builtins.__import__


def private_name(path: Path) -> str:
    return f"{__name__}.{os.fsencode(path).hex()}"


def _path_of(name: str) -> Path | None:
    """The reverse of `private_name`."""
    package, _, digits = name.rpartition(".")
    try:
        return Path(os.fsdecode(bytes.fromhex(digits))) if package == __name__ else None
    except ValueError:
        return None


def reserve(code: Path, names: Mapping[str, Path]) -> None:
    """Imports of these names by the files under `code`, and by no others, use the given folders."""
    global _usual_import
    _own_imports[code] = dict(names)
    if names and builtins.__import__ is not _import:
        _usual_import, builtins.__import__ = builtins.__import__, _import


def _holds(folder: Path, name: str, members: Sequence[str] = ()) -> bool:
    """Whether an import would find its module here. A folder of mere data has none."""
    top, *rest = name.split(".")
    if (folder / f"{top}.py").is_file() or (folder / top / "__init__.py").is_file():
        return True
    inner = [folder / top / each for each in rest[:1] or members]
    return any(path.with_suffix(".py").is_file() or path.is_dir() for path in inner)


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> ModuleType:
    top = name.partition(".")[0]
    for code, names in () if level or not globals else tuple(_own_imports.items()):
        if (
            top in names
            and _is_own(globals, code, top)
            and _holds(names[top], name, fromlist or ())
        ):
            package = private_name(names[top])
            module = _usual_import(f"{package}.{name}", globals, locals, fromlist or ["__name__"])
            return module if fromlist else sys.modules[f"{package}.{top}"]
    return _usual_import(name, globals, locals, fromlist, level)


def _is_own(importer: Mapping[str, Any], code: Path, name: str) -> bool:
    """A virtual environment inside the folder is not, and nor is a file that imports its name."""
    file = Path(importer.get("__file__") or "")
    if not file.is_relative_to(code) or file == code / f"{name}.py":
        return False
    return {"site-packages", "dist-packages"}.isdisjoint(file.relative_to(code).parts)


class _FolderFinder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if (folder := _path_of(name)) is None or not folder.is_dir():
            return None
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [str(folder)]
        return spec


sys.meta_path.append(_FolderFinder())
