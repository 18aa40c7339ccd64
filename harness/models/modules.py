"""Importing a user's Python file. It sees the files beside it, and no library does.

This module is also a package, whose modules spell out the paths of such files. So a process that
an analysis starts, as multiprocessing does, can find the analysis's functions.
"""

import importlib
import os
import pkgutil
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType

from harness.models.registry import importing
from harness.models.sources import is_library, with_imports

__path__: list[str] = []

#: Modules that a neighbour of the same name never stands in for: those that we run on.
_IN_USE = {name.partition(".")[0] for name in sys.modules} - {"analyses", "problems", "secrets"}

_loaded: dict[tuple[Path, bytes], tuple[ModuleType, dict[Path, bytes]]] = {}
#: The files that the latest analysis imports from its own folder.
_neighbours: set[Path] = set()
#: The folders that were added to the search path, the latest first.
_added: list[str] = []


def import_file(file: Path, source: bytes) -> tuple[ModuleType, list[Path]]:
    """The module, and the user's files that it brought in. It runs again if any has changed."""
    known = _loaded.get((file, source))
    if not known or any(not p.exists() or p.read_bytes() != was for p, was in known[1].items()):
        known = _loaded[file, source] = _execute(file, source)
    sys.modules[known[0].__name__] = known[0]
    return known[0], list(known[1])


def _execute(file: Path, source: bytes) -> tuple[ModuleType, dict[Path, bytes]]:
    name = f"{__name__}.{os.fsencode(file).hex()}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__, module.__spec__ = str(file), ModuleSpec(name, None, origin=str(file))
    # Another deck's neighbours, or older copies of these, must not stand in for them.
    for imported, path in _module_files().items():
        if path in _neighbours and imported != name:
            del sys.modules[imported]
    _neighbours.clear()
    _neighbours.update(with_imports(file)[1:])
    _open_folder(file.parent)
    before = set(sys.modules)
    exec(compile(source, str(file), "exec"), vars(module))
    new = {path for key, path in _module_files().items() if key not in before}
    own = {path for path in new if path.is_file() and not is_library(path)}
    _neighbours.update(path for path in own if path.is_relative_to(file.parent))
    return module, {path: path.read_bytes() for path in sorted(own | _neighbours)}


def _open_folder(folder: Path) -> None:
    """It goes last on the search path. Names that are taken before it get a private import."""
    usual = [entry for entry in sys.path if entry not in _added]
    _added[:] = dict.fromkeys(entry for entry in [str(folder), *_added] if entry not in usual)
    sys.path[:] = [*usual, *_added]
    importlib.invalidate_caches()
    names = {module.name for module in pkgutil.iter_modules([str(folder)])}
    names |= {entry.name for entry in folder.iterdir() if entry.name.isidentifier()}
    hidden = [name for name in names - _IN_USE if _is_taken(name, folder, usual)]
    importing.reserve(folder, dict.fromkeys(hidden, folder))


def _is_taken(name: str, folder: Path, search_path: list[str]) -> bool:
    if not (spec := PathFinder.find_spec(name, search_path)):
        return False
    found = next(iter(spec.submodule_search_locations or []), spec.origin or "")
    return Path(found).absolute().parent != folder


def _module_files() -> dict[str, Path]:
    # Not by getattr, which makes a lazy module load.
    files = {n: getattr(m, "__dict__", {}).get("__file__") for n, m in list(sys.modules.items())}
    return {name: Path(file) for name, file in files.items() if isinstance(file, str)}


class _FileLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        import_file(Path(self.path), Path(self.path).read_bytes())  # it takes this one's place


class _FileFinder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, digits = name.rpartition(".")
        if package != __name__:
            return None
        return ModuleSpec(name, _FileLoader(name, os.fsdecode(bytes.fromhex(digits))))


sys.meta_path.append(_FileFinder())
