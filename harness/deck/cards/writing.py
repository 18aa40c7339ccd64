"""Laying out a YAML deck with comments, which PyYAML cannot write."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import yaml

from harness.deck.cards.lines import Card

_WIDTH = 100


@dataclass
class DeckEntry:
    """One `key: value` line."""

    key: str
    value: str
    #: The card that it comes from.
    card: Card
    #: A few words for the end of the line.
    tag: str = ""
    #: Sentences for the lines above it.
    notes: list[str] = field(default_factory=list)


def number(value: float) -> str:
    """The fewest digits that give the value back, in a form that any YAML reader takes."""
    if value and not 1e-4 <= abs(value) < 1e9:
        return np.format_float_scientific(value, trim="0")
    return np.format_float_positional(value + 0.0, trim="-")


def braces(values: Mapping[str, float]) -> str:
    """A mapping on one line, without the infinite values."""
    pairs = (f"{key}: {number(value)}" for key, value in values.items() if not math.isinf(value))
    return "{" + ", ".join(pairs) + "}"


def pair(key: str, text: str) -> list[str]:
    """A line for a user's text, quoted if need be."""
    return [yaml.safe_dump({key: text}, allow_unicode=True, width=math.inf).rstrip()]


def comments(notes: Iterable[str], indent: str = "") -> list[str]:
    mark = f"{indent}# "
    wrapper = textwrap.TextWrapper(
        _WIDTH, mark, mark, break_long_words=False, break_on_hyphens=False
    )
    return [line for note in notes for line in wrapper.wrap(note)]


def section(name: str, entries: list[DeckEntry], notes: Iterable[str] = ()) -> list[str]:
    lines = [*comments(notes), *([f"{name}:"] if entries else [])]
    width = max((len(e.key) + len(e.value) for e in entries if e.tag), default=0) + 4
    for entry in entries:
        line = f"  {entry.key}: {entry.value}"
        lines += comments(entry.notes, "  ")
        lines.append(f"{line:{width}}  # {entry.tag}" if entry.tag else line)
    return lines


def page(*paragraphs: list[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"
