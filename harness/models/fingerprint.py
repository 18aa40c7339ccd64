"""What tells one analysis from another, and from itself after a change."""

import contextlib
import dis
import hashlib
import inspect
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from harness.models.registry.declarations import Check, Part, Quantity
from harness.models.sources import files_named_in, is_library, with_imports


@dataclass
class Fingerprint:
    #: A digest of what has no file of the user's: a command, an installed package, a closure.
    definition: str
    #: Files inside this folder are known by relative paths, so that it can be moved.
    folder: Path = field(default_factory=Path)
    code: list[Path] = field(default_factory=list)
    #: Other files that the analysis names. It may turn out to write some of them, such as a log.
    named: list[Path] = field(default_factory=list)
    #: It came by an entry point.
    installed: bool = False
    #: What `definition` was when templates were sent as UTF-8 with plain line ends.
    former_definition: str | None = None
    #: Why calls that were recorded under that cannot be used, or may be off.
    objection: str = ""
    caveat: str = ""

    def label(self, file: Path) -> str:
        return str(file.relative_to(self.folder) if file.is_relative_to(self.folder) else file)


def digest_of_file(file: Path) -> str:
    """Empty for a file that cannot be read."""
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return ""


def written_at(file: Path) -> int | None:
    return file.stat().st_mtime_ns if file.exists() else None


def digest(facts: Any, files: Iterable[Path] = ()) -> str:
    return hashlib.sha256(ascii([facts, *map(digest_of_file, files)]).encode()).hexdigest()


def of_files(definition: str, folder: Path, code: list[Path], named: list[Path]) -> Fingerprint:
    """With whatever the Python files among them import or name."""
    scripts = [file for file in [*code, *named] if file.suffix == ".py"]
    sources = [source for script in scripts for source in with_imports(script)]
    code = list(dict.fromkeys([*code, *sources]))
    named = [file for file in [*named, *files_named_in(sources)] if file not in code]
    return Fingerprint(definition, folder, code, named)


def of_object(target: Any) -> Fingerprint:
    """For a function or class that is installed, or that came in a mapping."""
    return Fingerprint(digest(_facts(target, set()), source_files(target)))


def source_files(target: Any) -> list[Path]:
    """Those of the module that defines a function or class, and of its package."""
    module = getattr(target.func if isinstance(target, partial) else target, "__module__", None)
    files: list[Path] = []
    for name in {module or "", (module or "").split(".")[0]}:
        home = Path(getattr(sys.modules.get(name), "__file__", None) or "")
        if home.name == "__init__.py":
            files += home.parent.rglob("*.py")
        elif home.is_file():
            files += with_imports(home)
    return sorted(set(files))


def _facts(value: Any, seen: set[int]) -> Any:
    """A callable's code and the constants that it was made with.

    Lists, dicts and what the code assigns to are left out, since they may only count its calls.
    """
    if isinstance(value, bool | int | float | complex | str | bytes | Path | np.generic | None):
        return value
    if isinstance(value, np.ndarray):
        return value.tolist() if value.dtype != object else None
    if isinstance(value, tuple):
        return [_facts(element, seen) for element in value]
    if id(value) in seen:
        return None
    seen.add(id(value))
    return [(name, _facts(member, seen)) for name, member in _members(value)]


def _members(value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, CodeType):
        yield "code", (value.co_code, value.co_names, value.co_consts)
    elif isinstance(value, partial):
        yield from [("function", value.func), ("args", value.args), *value.keywords.items()]
    elif inspect.ismethod(value):
        yield from [("function", value.__func__), ("self", value.__self__)]
    elif isinstance(value, FunctionType):
        yield from [("code", value.__code__), ("defaults", value.__defaults__)]
        yield from (value.__kwdefaults__ or {}).items()
        if not is_library(Path(value.__code__.co_filename)) or hasattr(value, "__wrapped__"):
            yield from _outer_values(value)
    elif inspect.isclass(value):
        for owner in value.__mro__:
            yield from (item for item in vars(owner).items() if _is_behaviour(item[1]))
    elif hasattr(value, "__dict__") and not inspect.ismodule(value) and not _is_from_library(value):
        methods = [m for m in vars(type(value)).values() if isinstance(m, FunctionType)]
        later = [m.__code__ for m in methods if not m.__name__.endswith("init__")]
        state = set() if isinstance(value, Quantity) else _assigned(later)
        yield "class", type(value)
        yield from (item for item in vars(value).items() if item[0] not in state)


def _is_behaviour(member: Any) -> bool:
    return isinstance(member, FunctionType | Quantity | Check | Part | int | float | tuple)


def _is_from_library(value: Any) -> bool:
    file = getattr(sys.modules.get(type(value).__module__), "__file__", None)
    return not isinstance(value, Quantity | Check) and bool(file) and is_library(Path(str(file)))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _codes(inner)


def _assigned(codes: Iterable[CodeType]) -> set[str]:
    steps = (
        step for code in codes for inner in _codes(code) for step in dis.get_instructions(inner)
    )
    return {s.argval for s in steps if s.opname in ("STORE_DEREF", "STORE_GLOBAL", "STORE_ATTR")}


def _outer_values(function: FunctionType) -> Iterator[tuple[str, Any]]:
    code = function.__code__
    names = sorted({name for inner in _codes(code) for name in inner.co_names})
    outer = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not assigned yet
            outer[name] = cell.cell_contents
    state = _assigned([code])
    return (item for item in outer.items() if item[0] not in state)
