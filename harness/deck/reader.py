"""From a file or a mapping to a `Deck`."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from harness.core import units
from harness.core.errors import DeckError, Fault, Faults, Place, quoted, suggest
from harness.deck import document, limits, numbers
from harness.deck.document import Item, Series, Table, Text
from harness.deck.expressions import NAME
from harness.deck.schema import (
    Budget,
    ConstraintEntry,
    Deck,
    FitEntry,
    ObjectiveEntry,
    OptionValue,
    StrategyChoice,
    Values,
    VariableEntry,
    shape_written,
    telling_texts,
    texts_of,
)
from harness.deck.shapes import Shapes
from harness.deck.text import read_text
from harness.deck.uncertain import read_uncertain

DeckSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

KEYS = (
    *("title", "analysis", "units", "inputs", "variables", "links", "define", "minimize", "best"),
    *("maximize", "constraints", "strategy", "starts", "seed", "budget", "difference_step"),
    "earlier",
    *("tables", "guess", "waive", "gradients", "fit"),
    *("uncertain", "reliability", "yield"),
)
_VARIABLE_KEYS = ("start", "min", "max", "integer", "choices", "size")
_LIMIT_KEYS = ("min", "max", "equals")
#: Stands in for a value that could not be read, so that its name is not also reported missing.
UNREAD = "\0"


def read_deck(source: DeckSource, faults: Faults) -> Deck:
    """Read as much as can be read. The caller must raise the faults before using the deck."""
    if isinstance(source, Mapping):
        deck = Deck(Place("deck"), Path.cwd(), "", document.from_python(source))
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        text = read_text(path)
        tree = document.from_yaml(text, str(path), faults)
        deck = Deck(Place(str(path), 1), path.absolute().parent, text, tree)
    else:
        raise DeckError(f"a deck cannot be a {type(source).__name__}. Give a path or a mapping.")
    if not isinstance(deck.tree, Table) or not deck.tree.pairs:
        what = "this is not a deck: it has no `key: value` lines"
        raise DeckError(Fault(deck.place, f"{what}. `copes example` lists decks to start from."))
    _DeckReader(faults).fill(deck)
    return deck


def names_in(deck: Deck) -> set[str]:
    """The names in its expressions, whether or not those can be parsed."""
    return set(re.findall(NAME, "\n".join(deck.expressions)))


def read_overrides(values: Mapping[str, Any], source: str) -> list[tuple[Text, Values]]:
    """Values given from outside the deck, as if they stood under `inputs`."""
    reader = _DeckReader(Faults())
    found = reader.inputs(document.from_python(values, source))
    reader.faults.raise_any()
    return found


def read_strategy(choice: str | Mapping[str, Any], source: str = "strategy") -> StrategyChoice:
    """A strategy given from outside the deck: as under `strategy`, or as name:option=value,..."""
    reader = _DeckReader(Faults())
    if isinstance(choice, str) and choice.lstrip().startswith("{"):
        item = document.from_yaml(choice, source, reader.faults)
    else:
        spelled = isinstance(choice, str) and ":" in choice
        item = document.from_python(
            _with_options(str(choice), source) if spelled else choice, source
        )
    found = reader.strategy(item)
    reader.faults.raise_any()
    return found


def _with_options(text: str, source: str) -> dict[str, str]:
    name, *options = re.split("[:,]", text)
    found = {"name": name.strip()}
    for option in options:
        key, _, value = map(str.strip, option.partition("="))
        if not (key and value) or key in found:
            cause = "is given twice" if value and key else "is not OPTION=VALUE"
            remedy = "Write, say, slsqp:tolerance=1e-3,max_iterations=20."
            raise DeckError(Fault(Place(source), f"{quoted(option)} {cause}. {remedy}"))
        found[key] = value
    return found


def read_budget(values: Mapping[str, Any], standing: Budget) -> Budget:
    """Limits given from outside the deck, in the form of its `budget` key, over `standing`."""
    reader = _DeckReader(Faults())
    found = reader.budget(document.from_python(values, "budget"), standing)
    reader.faults.raise_any()
    return found


def read_best(count: Any) -> int | None:
    """The `best` key, given from outside the deck."""
    reader = _DeckReader(Faults())
    found = reader.count(document.from_python(count, "best"), "`best`", 1, limits.BEST)
    reader.faults.raise_any()
    return found


class _DeckReader(Shapes):
    def fill(self, deck: Deck) -> None:
        top = self.fields(deck.tree, "the deck", KEYS, "key: value")
        title = self.text(top.get("title"), "`title`")
        deck.title = title.text if title else ""
        analysis = top.get("analysis")
        if isinstance(analysis, Series):
            remedy = "For a program, write `analysis: {command: [program, argument]}`."
            raise DeckError(Fault(analysis.place, f"`analysis` cannot be a list. {remedy}"))
        deck.analysis = analysis
        deck.units = self._system(top.get("units"))
        deck.inputs = self.inputs(top.get("inputs"))
        entries = self.pairs(top.get("variables"), "`variables`", "name: {start: 1, min: 0}")
        deck.variables = [self._variable(name, entry) for name, entry in entries]
        deck.links = self._formulas(top.get("links"), "`links`")
        deck.defines = self._formulas(top.get("define"), "`define`")
        deck.guesses = [
            (name, self.values(value, f"the guess of {quoted(name.text)}") or Text("1", name.place))
            for name, value in self.pairs(top.get("guess"), "`guess`", "name: value")
        ]
        deck.objectives = [
            ObjectiveEntry(name, 1 if key == "minimize" else -1)
            for key in top
            if key in ("minimize", "maximize")
            for name in _rejoined(self.texts(top[key], f"`{key}`"))
        ]
        self._fits(top.get("fit"), deck)
        entries = self.pairs(top.get("constraints"), "`constraints`", "name: {min: 0, max: 1}")
        deck.constraints = [self._constraint(name, entry) for name, entry in entries]
        read_uncertain(self, top, deck)
        deck.waive = self.texts(top.get("waive"), "`waive`")
        deck.earlier = self.text(top.get("earlier"), "`earlier`")
        self._tables(top.get("tables"), deck)
        deck.strategy = self.strategy(top.get("strategy"))
        deck.starts = self.count(top.get("starts"), "`starts`", 1, limits.STARTS)
        deck.seed = self.count(top.get("seed"), "`seed`", 0) or 0
        deck.best = self.count(top.get("best"), "`best`", 1, limits.BEST)
        deck.budget = self.budget(top.get("budget"), Budget())
        deck.difference_step = self.positive(top.get("difference_step"), "`difference_step`", 0.5)
        if word := self.text(top.get("gradients"), "`gradients`"):
            deck.gradients_given = word.text == "given"
            if not deck.gradients_given:
                remedy = "Write `gradients: given`, or leave it out."
                self.faults.add(word.place, f"`gradients` cannot be {quoted(word.text)}. {remedy}")
        deck.typed_values = {name.text: telling_texts(v) for name, v in [*deck.inputs, *deck.links]}
        for entry in deck.variables:
            typed = texts_of(entry.start, entry.lower, entry.upper, entry.choices)
            deck.typed_values[entry.name.text] = typed
        deck.typed_limits = {e.name.text: texts_of(*e.limits.values()) for e in deck.constraints}
        for fit in deck.fits:
            deck.typed_limits.setdefault(fit.model.text, texts_of(fit.to))

    def _fits(self, item: Item | None, deck: Deck) -> None:
        for model, entry in self.pairs(item, "`fit`", "model: {to: readings}"):
            what, before = f"the fit of {quoted(model.text)}", len(self.faults.found)
            keys = self.fields(entry, what, ("to", "sd", "over"), "{to: data.level, sd: 0.1}")
            if "to" not in keys and len(self.faults.found) == before:
                self.faults.add(model.place, f"{what} has no readings. Give them as `to`.")
            unread = Text(UNREAD, model.place)
            found = {key: self.values(v, f"`{key}` of {what}") or unread for key, v in keys.items()}
            deck.fits.append(FitEntry(model, **{"to": unread, **found}))
        if deck.fits and deck.objectives:
            cause = "the deck has `fit`, whose sum of squares is its objective, and another"
            self.faults.add(deck.objectives[0].name.place, f"{cause}. Keep one of the two.")
        if item and deck.fits:
            deck.objectives = [ObjectiveEntry(Text("sum_of_squares", item.place), 1)]

    def _tables(self, item: Item | None, deck: Deck) -> None:
        for name, entry in self.pairs(item, "`tables`", "name: file.csv"):
            deck.tables[name.text] = None
            with self.faults.at(entry.place):
                from harness.deck.tables.reader import TableReader

                deck.tables[name.text] = TableReader(self.faults, deck).table(name, entry)
        if deck.earlier and (runs := deck.earlier.text) not in deck.tables:
            remedy = suggest(runs, deck.tables, "Write `tables: {runs: FILE}` and `earlier: runs`.")
            self.faults.add(deck.earlier.place, f"there is no table {quoted(runs)}. {remedy}")

    def _system(self, item: Item | None) -> str | None:
        word = self.text(item, "`units`")
        if word and word.text.lower() not in units.SYSTEMS:
            remedy = suggest(word.text, units.SYSTEMS)
            self.faults.add(word.place, f"unknown units {quoted(word.text)}. {remedy}")
            return None
        return word.text.lower() if word else None

    def inputs(self, item: Item | None) -> list[tuple[Text, Values]]:
        found = []
        for name, value in self.pairs(item, "`inputs`", "name: value"):
            if isinstance(value, Table):
                remedy = "Write `name: value` with a dotted name, or move it to `variables`."
                self.faults.add(value.place, f"input {quoted(name.text)} is a mapping. {remedy}")
                value = Text(UNREAD, value.place)
            found.append((name, self.values(value, quoted(name.text)) or Text(UNREAD, name.place)))
        return found

    def _formulas(self, item: Item | None, what: str) -> list[tuple[Text, Text]]:
        return [
            (name, self._formula(formula, quoted(name.text)) or Text(UNREAD, name.place))
            for name, formula in self.pairs(item, what, "name: expression")
        ]

    def _formula(self, item: Item, what: str) -> Text | None:
        """A list of expressions is one expression, which YAML has cut at its commas."""
        if not isinstance(item, Series) or not item.items:
            return self.text(item, what)
        parts = [self._formula(entry, what) for entry in item.items]
        joined = ", ".join(part.text for part in parts if part)
        return Text(f"[{joined}]", item.place) if all(parts) else None

    def _shape(self, item: Item | None, what: str) -> tuple[int, ...] | None:
        lengths = item.items if isinstance(item, Series) else [item]
        shape = tuple(self.count(length, what, 1, limits.VARIABLES) or 0 for length in lengths)
        if item and (math.prod(shape) > limits.VARIABLES or len(shape) > limits.NESTING):
            cause = f"{what} passes the limit of {limits.VARIABLES:,} variables"
            self.faults.add(item.place, f"{cause}. Use fewer.")
            return None
        return shape if shape and all(shape) else None

    def _variable(self, name: Text, item: Item) -> VariableEntry:
        what = f"variable {quoted(name.text)}"
        before = len(self.faults.found)
        keys = self.fields(item, what, _VARIABLE_KEYS, "{start: 1, min: 0, max: 2}")
        choices = self.values(keys.get("choices"), f"`choices` of {what}") or []
        if len(shape_written(choices)) > 1:
            remedy = "Write [8, 10]; for values that go together, name one of the `tables`."
            self.faults.add(name.place, f"`choices` of {what} must be a flat list. {remedy}")
        start = self.values(keys.get("start"), f"`start` of {what}")
        return VariableEntry(
            name,
            start or (Text(UNREAD, name.place) if len(self.faults.found) > before else None),
            self.values(keys.get("min"), f"`min` of {what}"),
            self.values(keys.get("max"), f"`max` of {what}"),
            self.flag(keys.get("integer"), f"`integer` of {what}"),
            [] if isinstance(choices, Text) else choices,
            self._shape(keys.get("size"), f"`size` of {what}"),
            choices if isinstance(choices, Text) else None,
        )

    def _constraint(self, name: Text, item: Item) -> ConstraintEntry:
        what = f"constraint {quoted(name.text)}"
        before = len(self.faults.found)
        keys = self.fields(item, what, (*_LIMIT_KEYS, "reliability"), "{min: 0, max: 1}")
        target = self.text(keys.pop("reliability", None), f"`reliability` of {what}")
        if not keys and len(self.faults.found) == before:
            self.faults.add(name.place, f"{what} has no limit. Give it `min`, `max` or `equals`.")
        if "equals" in keys and len(keys) > 1:
            self.faults.add(name.place, f"{what} has `equals` and another limit. Keep one kind.")
        found = {key: self.values(value, f"`{key}` of {what}") for key, value in keys.items()}
        return ConstraintEntry(name, {key: value for key, value in found.items() if value}, target)

    def strategy(self, item: Item | None) -> StrategyChoice:
        if not isinstance(item, Table):
            name = self.text(item, "`strategy`")
            return StrategyChoice(name.text.lower(), {}, name.place) if name else StrategyChoice()
        entries = {key.text: value for key, value in item.pairs}
        name = self.text(entries.pop("name", None), "the strategy's `name`")
        if name is None:
            self.faults.add(item.place, "the strategy has no `name`. Write {name: slsqp, ...}.")
        nested = self.pairs(entries.pop("options", None), "`options`", "name: value")
        entries.update({key.text: value for key, value in nested})
        options: dict[str, OptionValue] = {}
        for key, value in entries.items():
            if text := self.text(value, f"option {quoted(key)}"):
                with self.faults.at(text.place, key):
                    options[key] = _option_value(text.text)
        return StrategyChoice(name.text.lower() if name else "auto", options, item.place)

    def budget(self, item: Item | None, standing: Budget) -> Budget:
        keys = self.fields(item, "`budget`", ("time", "evaluations", "nodes"), "{time: 60}")
        return Budget(
            self.seconds(keys.get("time"), "`time`") or standing.time,
            self.count(keys.get("evaluations"), "`evaluations`", 1) or standing.evaluations,
            self.count(keys.get("nodes"), "`nodes`", 1) or standing.nodes,
        )


def _rejoined(texts: list[Text]) -> list[Text]:
    """Inside [ ], YAML cuts max(a, b) at the comma. Put such pieces back together."""
    groups: list[list[Text]] = []
    unclosed = 0
    for text in texts:
        if unclosed <= 0:
            groups.append([])
        groups[-1].append(text)
        unclosed += sum(map(text.text.count, "([")) - sum(map(text.text.count, ")]"))
    return [Text(", ".join(text.text for text in group), group[0].place) for group in groups]


def _option_value(text: str) -> OptionValue:
    number = numbers.plain_number(text)
    if number is None:
        return {"true": True, "false": False}.get(text.lower(), text)
    return int(number) if text.lstrip("+-").isdigit() else number
