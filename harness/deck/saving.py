"""A deck's text with some values changed, and its comments and layout kept."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import yaml

from harness.core.errors import DeckError, Faults
from harness.deck import document
from harness.deck.document import Item, Series, Text
from harness.deck.schema import Deck

#: Keys, and positions in lists, from the top of the deck down.
KeyPath: TypeAlias = tuple[str | int, ...]
#: The keys of a program's entry that hold paths.
_PROGRAM_PATHS = ("command", "files", "template", "templates")


def edited(deck: Deck, changes: Mapping[KeyPath, Any], folder: Path) -> str:
    """For saving in `folder`. Each change is text, or lists of it."""
    wanted, text = _data(deck.tree), deck.text
    changes = {**dict(_moved_paths(wanted, deck.folder, folder)), **changes}
    for path, value in changes.items():
        holder = wanted
        for key in path[:-1]:
            holder[key] = (holder.get(key) if isinstance(holder, dict) else holder[key]) or {}
            holder = holder[key]
        holder[path[-1]] = value
    try:
        for path, value in changes.items():
            text = _with(text, path, value)
        if _data(document.from_yaml(text, "", Faults())) == wanted:
            return text
    except (yaml.YAMLError, DeckError, LookupError):
        pass
    # An alias shares its text with other entries, so that cannot be changed in place.
    return yaml.safe_dump(wanted, sort_keys=False, allow_unicode=True, default_flow_style=None)


def _data(item: Item) -> Any:
    if isinstance(item, Text):
        return item.text
    if isinstance(item, Series):
        return list(map(_data, item.items))
    return {key.text: _data(value) for key, value in item.pairs}


def _moved_paths(data: Any, source: Path, target: Path) -> Iterator[tuple[KeyPath, str]]:
    """Paths are relative to the deck's folder, so in another they must be spelled anew."""
    if source.resolve() == target.resolve():
        return
    analysis, texts = data.get("analysis"), list(_texts(data.get("tables"), ("tables",)))
    texts = [(path, text) for path, text in texts if path[2:] in ((), ("file",))]
    if isinstance(analysis, dict):
        texts += [t for k in _PROGRAM_PATHS for t in _texts(analysis.get(k), ("analysis", k))]
        local = [analysis.get(key) for key in ("input_file", "output_file", "files")]
        local = [
            *(Path(text).name for _, text in _texts(local, ())),
            *analysis.get("templates", ()),
        ]
        # A command finds these in its own scratch folder.
        texts = [(p, t) for p, t in texts if p[:2] != ("analysis", "command") or t not in local]
    elif analysis and ".py:" in analysis:
        file, _, name = analysis.rpartition(":")
        yield ("analysis",), f"{_seen_from(target, source / file)}:{name}"
    for path, text in texts:
        if not Path(text).is_absolute() and os.path.isfile(source / text):  # noqa: PTH113
            yield path, _seen_from(target, source / text)


def _texts(data: Any, path: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(data, str):
        yield path, data
    elif data:
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _texts(value, (*path, key))


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _with(text: str, path: KeyPath, value: Any) -> str:
    node: Any = yaml.compose(text, Loader=yaml.BaseLoader)
    for depth, key in enumerate(path):
        if isinstance(node, yaml.SequenceNode):
            node = node.value[key]
        elif not isinstance(node, yaml.MappingNode):
            raise KeyError(key)
        elif found := [entry for name, entry in node.value if name.value == key]:
            node = found[0]
        else:
            for inner in reversed(path[depth + 1 :]):
                value = {inner: value}
            return _inserted(text, node, f"{_flow(key)}: {_flow(value)}")
    start, end = node.start_mark.index, node.end_mark.index
    if isinstance(node, yaml.SequenceNode) and not node.flow_style:
        end = start + len(text[start:end].rstrip())
    return f"{text[:start]}{_flow(value)}{text[end:]}"


def _inserted(text: str, mapping: yaml.MappingNode, entry: str) -> str:
    """As the mapping's first entry."""
    first = mapping.value[0][0].start_mark
    between = ", " if mapping.flow_style else "\n" + " " * first.column
    return f"{text[: first.index]}{entry}{between}{text[first.index :]}"


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(k)}: {_flow(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    is_plain = re.fullmatch(r"-?[\w./][\w./*^°+ -]*", value) and value.lower() != "null"
    return value if is_plain else json.dumps(value, ensure_ascii=False)
