"""Finding installed analyses, the built-in ones among them, by their entry points."""

import sys
from importlib import metadata, util
from pathlib import Path
from typing import Any

from harness.core.errors import DeckError, quoted, suggest
from harness.models.registry import importing

GROUP = "copes.analyses"
#: A namespace package, so that it hides no folder of the same name that a user has.
_BUILT_IN = Path(__file__).parents[3] / "analyses"

_loaded: dict[str, Any] = {}


def installed() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in sorted(metadata.entry_points(group=GROUP))}


def find(name: str) -> Any:
    """The class or function registered under `name`."""
    if name not in _loaded:
        points = installed()
        if name not in points:
            others = f"Use one of {', '.join(points)}, or model.py:name for your own."
            raise DeckError(f"unknown analysis {quoted(name)}. {suggest(name, points, others)}")
        try:
            _loaded[name] = _reachable(points[name]).load()
        except Exception as error:  # another package's import can raise anything
            cause = f"analysis '{name}' ({points[name].value}) cannot be loaded: {error}"
            raise DeckError(f"{cause}. Reinstall the package that provides it.") from None
    return _loaded[name]


def built_in_files(name: str) -> list[Path]:
    """The sources of a built-in analysis. Empty for any other."""
    point = installed().get(name)
    return sorted(_BUILT_IN.rglob("*.py")) if point and _is_built_in(point) else []


def _is_built_in(point: metadata.EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "pycopes"


def _reachable(point: metadata.EntryPoint) -> metadata.EntryPoint:
    """A built-in analysis goes by a private name where the user's files have taken its own."""
    root, package = _BUILT_IN.parent, _BUILT_IN.name
    if not _is_built_in(point) or not _is_hidden():
        return point
    importing.reserve(_BUILT_IN, {package: root})
    return metadata.EntryPoint(point.name, f"{importing.private_name(root)}.{point.value}", GROUP)


def _is_hidden() -> bool:
    """Found without an import, which would run the user's file."""
    if module := sys.modules.get(_BUILT_IN.name):
        folders = getattr(module, "__path__", [])
    else:
        spec = util.find_spec(_BUILT_IN.name)
        folders = (spec and spec.submodule_search_locations) or []
    return {Path(folder).resolve() for folder in folders} != {_BUILT_IN.resolve()}
