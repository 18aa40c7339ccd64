"""A deck as a tree of texts that know their place.

The tree is built from PyYAML's events, because its loaders guess types (`1e5` is text, `010` is
8, `no` is false), drop line numbers and let a repeated key win.
"""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import yaml

from harness.core.errors import DeckError, Fault, Faults, Place, quoted
from harness.deck import limits

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
#: YAML's own limit.
_LONGEST_KEY = 1024
_TOO_DEEP = f"the deck nests deeper than the limit of {limits.NESTING} levels. Check its brackets."
_BACKSLASH_REMEDY = (
    "Inside double quotes, a backslash starts an escape. Put a Windows path or a pattern in"
    " single quotes, as in 'C:\\Users'."
)
LIMIT_REMEDY = "Write a limit as `expression: {min: ..., max: ...}`."


@dataclass(frozen=True)
class Text:
    """A single value. An empty one was left blank."""

    text: str
    place: Place
    #: A function or class, where a Python mapping holds one.
    code: Any = None


@dataclass(frozen=True)
class Series:
    items: list["Item"]
    place: Place


@dataclass(frozen=True)
class Table:
    pairs: list[tuple[Text, "Item"]] = field(default_factory=list)
    place: Place = field(default=Place("deck"))


Item: TypeAlias = Text | Series | Table


def from_yaml(text: str, source: str, faults: Faults) -> Item:
    """Parse YAML. Mistakes that leave the rest readable go to `faults`; others are raised."""
    if unprintable := _UNPRINTABLE.search(text):
        place = Place(source, text.count("\n", 0, unprintable.start()) + 1)
        remedy = "Delete it, and save the file as UTF-8 text."
        raise DeckError(Fault(place, f"{_unfit(unprintable[0])}. {remedy}"))
    lines = text.split("\n")
    tabbed = [n for n, line in enumerate(lines, start=1) if re.match(r" *\t\s*+[^#]", line)]
    for number in tabbed:
        faults.add(Place(source, number), "a tab indents this line. Indent with spaces.")
    # Read on, taking a tab for one level of the deck's own indentation.
    level = min(re.findall(r"(?m)^ +(?=[^\s#])", text), key=len, default="  ")[:8]
    spaced = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].replace("\t", level), text)
    try:
        return _Builder(spaced, source, faults).document()
    except yaml.MarkedYAMLError as error:
        # After a tab, a syntax error may come only from our guess at its width.
        if not tabbed:
            faults.add(*_syntax_fault(error, lines, source))
    except DeckError as error:
        faults.found.extend(error.faults)
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        faults.add(Place(source), f"this is not valid YAML: {error}. Check quotes and escapes.")
    raise DeckError(*faults.found)


def _syntax_fault(error: yaml.MarkedYAMLError, lines: list[str], source: str) -> tuple[Place, str]:
    opened = error.context_mark if re.search("flow|quoted|simple", error.context or "") else None
    mark = opened or error.problem_mark
    number = min(mark.line if mark else 0, len(lines) - 1)
    above = next((n for n in range(number)[::-1] if lines[n].split("#")[0].strip()), number)
    if "mapping values" in str(error.problem) and not re.search(r":(\s|$)", lines[above]):
        number = above  # a line without its colon runs on into the next
    if "nesting depth" in str(error.problem):  # libyaml may look ahead of our own count
        return Place(source, number + 1), _TOO_DEEP
    if re.search("escape|hexa?decimal", str(error.problem)) and error.problem_mark:
        number = min(error.problem_mark.line, len(lines) - 1)
        cause = f"not valid YAML near {quoted(lines[number].strip())}: {error.problem}"
        return Place(source, number + 1), f"{cause}. {_BACKSLASH_REMEDY}"
    line = lines[number].strip()
    cause = f"not valid YAML near {quoted(line)}: {error.problem}"
    return Place(source, number + 1), f"{cause}. {_syntax_remedy(line)}"


def _syntax_remedy(line: str) -> str:
    key, colon, value = line.partition(": ")
    if line.startswith("```"):
        return "Delete the lines of backticks around the deck."
    if len(key) > _LONGEST_KEY:
        return f"A key holds at most {_LONGEST_KEY:,} characters: name it under `define`."
    if not colon and re.search("[<>≤≥]", line):
        return LIMIT_REMEDY
    if not colon and re.match(r"\w.*[^:]$", line):
        return "Write `key: value`, with a space after the colon."
    if ": " in value and value[0] not in "{[":
        return "Put quotes around a value that has a colon in it."
    return (
        "Check the indentation, the commas, and that brackets and quotes close."
        " Inside { }, quote an expression that has [ ]."
    )


class _Builder:
    def __init__(self, text: str, source: str, faults: Faults) -> None:
        self.text, self.source, self.faults = text, source, faults
        self.events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self.anchors: dict[str, tuple[Item, int, int]] = {}
        self.size = _Size()

    def document(self) -> Item:
        found: list[Item] = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                item = self._item(event, 0)
                if not is_blank(item):
                    found.append(item)
        if len(found) > 1:
            self.faults.add(found[1].place, "a second deck starts here. Keep one deck to a file.")
        return found[0] if found else Text("", Place(self.source, 1))

    def _item(self, event: Any, depth: int) -> Item:
        place = Place(self.source, event.start_mark.line + 1)
        items, characters = self.size.items, self.size.characters
        item: Item
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise DeckError(Fault(place, f"*{event.anchor} is not defined. Define it above."))
            item, items, characters = self.anchors[event.anchor]
            self.size.grow(items, characters, depth, place)
            return item
        self.size.grow(1, 0, depth, place)
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool)", event.tag):
            self.faults.add(place, f"decks do not use YAML tags such as {event.tag!r}. Remove it.")
        if isinstance(event, yaml.ScalarEvent):
            if event.style == '"' and re.match(r'"[A-Za-z]:\\[^\\]', self._between(event, event)):
                cause = f"YAML reads this path as {quoted(event.value)}"  # such as "C:\temp"
                self.faults.add(place, f"{cause}. {_BACKSLASH_REMEDY}")
            blank = not event.style and event.value in ("~", "null", "Null", "NULL")
            item = self.size.text("" if blank else event.value, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            item = self._series(event, place, depth)
        else:
            item = self._table(place, depth)
        if event.anchor:
            grown = self.size.items - items, self.size.characters - characters
            self.anchors[event.anchor] = item, *grown
        return item

    def _series(self, start: Any, place: Place, depth: int) -> Series:
        items: list[Item] = []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            items.append(self._item(event, depth + 1))
        if start.flow_style and all(isinstance(item, Text) for item in items):
            # [8,10,12] is a list, but in [2, 2,5, 3] the tight comma is a decimal one.
            written = re.sub(r"#.*|\"[^\"]*\"|'[^']*'", "", self._between(start, event))
            tight = re.search(r"(?<![\w.])\d+,\d+(?![\w.])", written)
            if tight and re.search(r"[,;] +\d", written):
                self.faults.add(place, f"{comma_fault(tight[0])} Or put a space after the comma.")
        return Series(items, place)

    def _between(self, start: Any, end: Any) -> str:
        return self.text[start.start_mark.index : end.end_mark.index]

    def _table(self, place: Place, depth: int) -> Table:
        pairs: dict[str, tuple[Text, Item]] = {}
        merged: list[tuple[Text, Item]] = []
        last = ""
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            key, value = self._item(event, depth + 1), self._item(next(self.events), depth + 1)
            previous = pairs[last][1] if last in pairs else None
            if not isinstance(key, Text):
                self.faults.add(key.place, "a key must be a name or an expression. Quote it.")
            elif key.text == "<<":
                tables = value.items if isinstance(value, Series) else [value]
                merged += [pair for table in tables for pair in self._merged(table)]
            elif isinstance(previous, Text) and is_blank(value) and _was_split(previous, key):
                # Inside { }, YAML cuts 0,25 and max(a, b) at the comma. Put them back together.
                whole = Text(f"{previous.text},{key.text}", previous.place)
                pairs[last] = pairs[last][0], whole
            elif key.text in pairs:
                first = pairs[key.text][0].place.line
                repeated = f"{quoted(key.text)} is repeated (first on line {first})"
                self.faults.add(key.place, f"{repeated}. Keep one, or merge the two.")
            else:
                pairs[last := key.text] = key, value
        for key, value in merged:
            pairs.setdefault(key.text, (key, value))
        return Table(list(pairs.values()), place)

    def _merged(self, item: Item) -> list[tuple[Text, Item]]:
        if isinstance(item, Table):
            return item.pairs
        self.faults.add(item.place, "<< merges mappings only. Point it at one.")
        return []


def _was_split(value: Text, key: Text) -> bool:
    if len(value.text) > limits.EXPRESSION_LENGTH:
        return False
    decimal = value.text[-1:].isdigit() and key.text[:1].isdigit()
    return decimal or value.text.count("(") > value.text.count(")")


def comma_fault(number: str) -> str:
    return (
        f"{quoted(number)} has a comma in it. Write a decimal point, not a decimal comma,"
        " and no thousands separator."
    )


def is_blank(item: Item) -> bool:
    return isinstance(item, Text) and not item.text


@dataclass
class _Size:
    """How much of a deck has been read, with aliases counted as what they stand for."""

    items: int = 0
    characters: int = 0
    #: In long arrays from Python, which are data as a table's cells are.
    numbers: int = 0

    def grow(self, items: int, characters: int, depth: int, place: Place) -> None:
        self.items += items
        self.characters += characters
        if depth > limits.NESTING:
            raise DeckError(Fault(place, _TOO_DEEP))
        for size, most, what in [
            (self.items, limits.ITEMS, "items"),
            (self.characters, limits.DECK_BYTES, "characters"),
        ]:
            if size > most:
                cause = f"with any aliases expanded, the deck passes the limit of {most:,} {what}"
                raise DeckError(Fault(place, f"{cause}. Shorten it."))

    def array(self, numbers: Any, place: Place) -> Series:
        self.numbers += numbers.size
        if self.numbers > limits.TABLE_CELLS:
            cause = f"the deck's arrays pass the limit of {limits.TABLE_CELLS:,} numbers"
            raise DeckError(Fault(place, f"{cause}. Shorten them."))

        def series(rows: list[Any]) -> Series:
            if isinstance(rows[0], list):
                return Series(list(map(series, rows)), place)
            return Series([Text(repr(number), place) for number in rows], place)

        return series(numbers.tolist())

    def text(self, text: str, place: Place) -> Text:
        self.grow(0, len(text), 0, place)
        if unfit := re.search("[\0\ud800-\udfff]", text):
            raise DeckError(Fault(place, f"{_unfit(unfit[0])}. Delete it."))
        return Text(text.strip(), place)


def _unfit(character: str) -> str:
    return f"the character {character!r} cannot stand in a deck"


def from_python(root: Any, source: str = "deck") -> Item:
    """The same tree from mappings, lists and numbers. A place is then a path of keys."""
    size = _Size()

    def build(value: Any, path: str, depth: int) -> Item:
        place = Place(path)
        size.grow(1, 0, depth, place)
        if callable(value):
            return Text(getattr(value, "__name__", "function"), place, code=value)
        if has_unit(value):
            value = list(value) if getattr(value, "ndim", 0) else f"{value.m} {value.units:~D}"
        if (numbers := _long_array(value)) is not None:
            return size.array(numbers, place)
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, Mapping):
            named = [(size.text(str(key), Place(f"{path}[{key!r}]")), key) for key in value]
            return Table([(n, build(value[k], n.place.source, depth + 1)) for n, k in named], place)
        if isinstance(value, Iterable) and not isinstance(value, str | bytes):
            return Series([build(item, path, depth + 1) for item in value], place)
        if isinstance(value, int) and value.bit_length() > sys.float_info.max_exp:
            raise DeckError(Fault(place, "this is too large for a float. Rescale the quantity."))
        return size.text("" if value is None else str(value), place)

    return build(root, source, 0)


def _long_array(value: Any) -> Any:
    """Many plain numbers as a NumPy array; None for anything else."""
    import numpy as np

    if isinstance(value, list | tuple):
        row = value[0] if value and isinstance(value[0], list | tuple) else None
        rows = [value] if row is None else value
        if not limits.LONG_LIST <= len(value) * len(row or [0]) <= limits.TABLE_CELLS:
            return None
        is_even = all(isinstance(r, list | tuple) and len(r) == len(rows[0]) for r in rows)
        if not (is_even and all(isinstance(x, float) or type(x) is int for r in rows for x in r)):
            return None
    elif not hasattr(value, "tolist") or isinstance(value, np.ma.MaskedArray):
        return None
    array = np.asarray(value)
    is_plain = array.dtype.kind in "fiu" and array.itemsize <= 8
    return array if is_plain and array.size >= limits.LONG_LIST else None


def has_unit(value: Any) -> bool:
    """Whether it is a quantity of pint's."""
    return hasattr(value, "magnitude") and hasattr(value, "units")
