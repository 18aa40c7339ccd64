"""The registry of one analysis: every name, flattened. It is the Python form of GLOBCM."""

import copy
import functools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.core.errors import DeckError, quoted, suggest
from harness.models.registry.declarations import (
    Analysis,
    Assumption,
    Check,
    Drawing,
    Limit,
    Outlines,
    PageSheet,
    Part,
    PartList,
    Quantity,
)

_DECLARATIONS = (Quantity, Check, Drawing, Assumption, PageSheet, Outlines)


class Condition(NamedTuple):
    """An option, by its whole name, and the word that it must have."""

    option: str
    word: bool | str

    def __str__(self) -> str:
        word = str(self.word).lower() if isinstance(self.word, bool) else self.word
        return f"{self.option}: {word}"


@dataclass
class Registry:
    """Quantities, parts and checks by dotted name. A part's key is its prefix, with the dot."""

    name: str = ""
    summary: str = ""
    quantities: dict[str, Quantity] = field(default_factory=dict)
    #: Those of them that the analysis imposes as limits.
    limits: dict[str, Limit] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)
    checks: list[tuple[str, Check]] = field(default_factory=list)
    drawings: list[tuple[str, Drawing]] = field(default_factory=list)
    assumptions: list[tuple[str, Assumption]] = field(default_factory=list)
    sheets: list[tuple[str, PageSheet]] = field(default_factory=list)
    outlines: list[tuple[str, Outlines]] = field(default_factory=list)
    #: For each declaration that holds only under an option, by its part's prefix and itself.
    conditions: dict[tuple[str, object], Condition] = field(default_factory=dict)
    #: For each input that is one of several alternatives, the whole group.
    alternatives: dict[str, tuple[str, ...]] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    locations: dict[str, int] = field(default_factory=dict)
    #: The value of each part list for which these parts were made.
    layout: dict[str, str] = field(default_factory=dict)

    def main_name(self, name: str) -> str | None:
        return name if name in self.quantities else self.aliases.get(name)

    def resolve(self, name: str, others: Iterable[str] = ()) -> str:
        """The main name. An unknown one is an error that offers the nearest, `others` included."""
        if main := self.main_name(name):
            return main
        if within := [other for other in self.quantities if other.startswith(name + ".")]:
            remedy = f"Write each of its quantities with a dotted name, such as '{within[0]}'."
            raise DeckError(f"{quoted(name)} is a part, not a quantity. {remedy}")
        if cause := self._absent_part(name):
            raise DeckError(cause)
        known = [*self.quantities, *others, *self.aliases]
        listing = f"`copes list {self.name}` shows the names." if self.parts else ""
        if not self.name:
            listing = "Add it under `inputs`, `variables` or `define`, or name an `analysis`."
        raise DeckError(f"unknown name {quoted(name)}. {suggest(name, known, listing)}")

    def _absent_part(self, name: str) -> str:
        """Why a name such as stage4.x is unknown, where the nearest name would mislead."""
        if not (numbered := re.match(r"(\D+)\d+(?=\.)", name)) or f"{numbered[0]}." in self.parts:
            return ""
        part, stem = numbered[0], numbered[1]
        cause = f"unknown name {quoted(name)}: there is no {quoted(part)}"
        for main, listing in self.part_lists.items():
            if stem in (prefix_of(main) + each for each in (listing.stem, *listing.joints)):
                if main not in self.layout:
                    remedy = f"Look for the name in one of: {', '.join(listing.kinds)}."
                    return f"{cause} until a deck lists its `{main}`. {remedy}"
                remedy = "Add it to that list, or remove this name."
                return f"{cause}, as `{main}` is [{self.layout[main]}]. {remedy}"
        present = [p[:-1] for p in self.parts if re.fullmatch(rf"{re.escape(stem)}\d+\.", p)]
        return f"{cause}. Use one of: {', '.join(present)}." if present else ""

    @property
    def part_lists(self) -> dict[str, PartList]:
        return {name: q for name, q in self.quantities.items() if isinstance(q, PartList)}

    def unrequested(self, named: Iterable[str]) -> list[str]:
        """The `on_request` responses of the parts that have none among these names."""
        dear = [name for name, quantity in self.quantities.items() if quantity.on_request]
        asked = {prefix_of(name) for name in set(map(self.main_name, named)) & {*dear} if name}
        return [name for name in dear if prefix_of(name) not in asked]

    def aliases_of(self, name: str) -> list[str]:
        return [alias for alias, main in self.aliases.items() if main == name]

    def condition_of(self, name: str) -> Condition | None:
        return self.conditions.get((prefix_of(name), self.quantities.get(name)))

    def nearest(self, prefix: str, name: str) -> str:
        """The whole name of a quantity of the part at `prefix`, or of the nearest that holds it."""
        while prefix and prefix + name not in self.quantities:
            prefix = prefix_of(prefix[:-1])
        return self.resolve(prefix + name)

    def _condition(self, prefix: str, when: tuple[str, bool | str] | None) -> Condition | None:
        return Condition(self.nearest(prefix, when[0]), when[1]) if when else None

    def _add_each(
        self, prefix: str, stem: str, kinds: list[type[Part]], condition: Condition | None
    ) -> None:
        for number, kind in enumerate(kinds, 1):
            entry = kind()
            entry._name = f"{stem}{number}"
            self._add(f"{prefix}{entry._name}.", entry, condition)

    def _add(self, prefix: str, part: Part, inherited: Condition | None = None) -> None:
        self.parts[prefix] = part
        members: dict[str, object] = {}
        whens: dict[str, tuple[str, bool | str] | None] = {}
        for ancestor in reversed(type(part).__mro__):
            members.update(vars(ancestor))
            whens.update(dict.fromkeys(vars(ancestor), vars(ancestor).get("_declared_when")))
        for name, member in members.items():
            if isinstance(member, Quantity):
                self.quantities[prefix + name] = member
                if isinstance(member, Limit):
                    self.limits[prefix + name] = member
                if member.alias and not prefix:
                    self.aliases[member.alias] = name
            elif isinstance(member, Check):
                self.checks.append((prefix, member))
            elif isinstance(member, Drawing):
                self.drawings.append((prefix, member))
            elif isinstance(member, Assumption):
                self.assumptions.append((prefix, member))
            elif isinstance(member, PageSheet):
                self.sheets.append((prefix, member))
            elif isinstance(member, Outlines):
                self.outlines.append((prefix, member))
        for name, member in members.items():
            condition = self._condition(prefix, whens[name]) or inherited
            if isinstance(member, Part):
                self._add(f"{prefix}{name}.", member, condition)
            elif condition and isinstance(member, _DECLARATIONS):
                self.conditions[prefix, member] = condition
            if isinstance(member, PartList) and prefix + name in self.layout:
                words = self.layout[prefix + name].split(PartList.BETWEEN)
                self._add_each(prefix, member.stem, [member.kinds[w] for w in words], condition)
                for stem, kind in member.joints.items():
                    own = self._condition(prefix, kind._declared_when) or condition
                    self._add_each(prefix, stem, [kind] * (len(words) + 1), own)
        for group in part.alternatives:
            names = tuple(prefix + name for name in group)
            self.alternatives.update(dict.fromkeys(names, names))


def prefix_of(name: str) -> str:
    return name[: name.rfind(".") + 1]


@functools.lru_cache(maxsize=32)
def _registry(analysis: type[Analysis], layout: tuple[tuple[str, str], ...]) -> Registry:
    registry = Registry(summary=(analysis.__doc__ or "").strip().split("\n")[0])
    registry.layout = dict(layout)
    registry._add("", analysis())
    registry.aliases.update(analysis.aliases)
    for name in [*analysis.aliases.values(), *registry.alternatives, *analysis.locations]:
        if registry.main_name(name) not in registry.quantities:
            cause = f"{analysis.__name__} lists {quoted(name)}, but has no such quantity"
            raise DeckError(f"{cause}. {suggest(name, registry.quantities, 'Declare it.')}")
    for location, name in enumerate(analysis.locations, start=1):
        registry.locations[registry.resolve(name)] = location
    return registry


def registry_of(
    analysis: type[Analysis], name: str, layout: Mapping[str, str] | None = None
) -> Registry:
    """The registry of an analysis class, under the name by which the user asked for it.

    A part list that `layout` leaves out has no parts.
    """
    key = tuple((layout or {}).items())
    registry = copy.copy(_registry(analysis, key))  # type: ignore[arg-type]  # a class is hashable
    registry.name = name
    return registry
