"""A deck's `uncertain`, `reliability` and `yield`, bound to its names."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from harness.core.errors import DeckError, Faults, quoted
from harness.core.formatting import element_names, in_words, with_unit
from harness.core.graph import operations as ops
from harness.core.graph.node import Node, as_node
from harness.core.scatter.laws import LAWS, Law
from harness.core.scatter.symbols import Draw, Scattered
from harness.core.units.display import shown_step, shown_unit
from harness.core.units.temperatures import SHIFTED, scale_of
from harness.deck.document import Text
from harness.deck.expressions import Expression, Term
from harness.deck.schema import Deck, ScatterEntry, shape_written, texts_of
from harness.maths import Number
from harness.problem.binding import Binding
from harness.problem.parts import array_named
from harness.problem.readings import as_difference, joined_formulas, step_in_unit_of
from harness.problem.scope import Formula, Scope, constant, fixed_formula, is_bare
from harness.problem.units.deck_units import DeckUnits, Limited

WORST_CASE = "worst_case"
AT_MEANS = "These designs meet their limits only at the means of the uncertain inputs."


@dataclass(frozen=True, eq=False)
class Scatter:
    """One entry under `uncertain`."""

    entry: ScatterEntry
    main: str
    law: Law
    #: The sd or the tolerance, in the input's unit.
    spread: Formula
    rank: int

    def marked(self, value: Number, trace: Callable[[Formula], Number]) -> Number:
        """The input's symbols, as uncertain ones."""
        name, shape, kind = self.entry.name.text, np.shape(value), self.entry.kind
        guard = ops.Guard(f"the {kind} of {name} must be at least 0", closed=True)

        spreads = cache(lambda: np.broadcast_to(np.asarray(trace(self.spread), object), shape))

        def sd(at: int) -> Node:
            spread = as_node(spreads().flat[at])
            return Node(guard, (spread, spread)) / (1.0 if kind == "sd" else self.law.reach)

        symbols = [
            Scattered(as_node(mean), Draw(label, self.law, cache(partial(sd, at)), (self.rank, at)))
            for at, (label, mean) in enumerate(
                zip(element_names(name, shape), np.asarray(value, object).flat, strict=True)
            )
        ]
        return np.array(symbols, dtype=object).reshape(shape)[()]


@dataclass
class Targets:
    """Each is a formula that gives a probability, or WORST_CASE."""

    #: For each of the deck's constraints, and for those that the analysis imposes.
    own: list[Formula | str | None] = field(default_factory=list)
    imposed: Formula | str | None = None
    together: Formula | None = None

    @property
    def formulas(self) -> list[Formula]:
        every = [*self.own, self.imposed, self.together]
        return list(dict.fromkeys(each for each in every if isinstance(each, Formula)))

    @property
    def is_asked(self) -> bool:
        return any([*self.own, self.imposed, self.together])

    def of(self, constraint: int) -> Formula | str | None:
        return self.own[constraint] if constraint < len(self.own) else self.imposed


class ScatterReader:
    """A spread is read as a difference of two of its input's values."""

    def __init__(self, binding: Binding, known: DeckUnits, faults: Faults) -> None:
        self._binding, self._scope, self._known = binding, binding.scope, known
        self._faults = faults
        #: For the checks of units.
        self.limited: list[Limited] = []

    def scatters(self, deck: Deck) -> dict[str, Scatter]:
        found: dict[str, Scatter] = {}
        for rank, entry in enumerate(deck.uncertain):
            with self._faults.at(entry.name.place):
                if (main := self._input(entry.name)) in found:
                    raise DeckError(f"{quoted(entry.name.text)} has scatter twice. Keep one.")
                parts = [self._spread(entry, main, *each) for each in _numbered(entry)]
                spread = joined_formulas(parts, shape_written(entry.spread))
                self._check_shape(entry, main)
                found[main] = Scatter(entry, main, LAWS[entry.distribution], spread, rank)
        return found

    def _input(self, name: Text) -> str:
        scope, spelled = self._scope, quoted(name.text)
        if array := array_named(name.text):
            remedy = f"Name {array}, and list a spread for each element, with 0 for a fixed one."
            raise DeckError(f"{spelled} is part of an array. {remedy}")
        main = scope.resolve(name.text)
        quantity = scope.registry.quantities.get(main)
        if main in scope.defines or not (quantity and quantity.settable):
            remedy = (
                f"Give the scatter to what it is made from; sd({name.text}) then gives its own."
            )
            raise DeckError(f"{spelled} is computed, and no input or variable. {remedy}")
        cells = scope.chosen[main].values if main in scope.chosen else scope.columns.get(main)
        picks = any(each.main == main and each.labels for each in self._binding.variables)
        is_word = isinstance(cells, tuple) or isinstance(scope.settings.get(main), str | bool)
        if quantity.choices or picks or is_word:
            raise DeckError(f"{spelled} is a word or a row, so it cannot scatter. Name a number.")
        if quantity.whole:
            raise DeckError(f"{spelled} counts things, so it cannot scatter. Remove it here.")
        if main not in self._binding.claims and cells is None:
            if not (isinstance(quantity.default, int | float) and math.isfinite(quantity.default)):
                remedy = "Give it under `inputs`, `variables` or `links`."
                raise DeckError(f"{spelled} has no value in the deck to scatter about. {remedy}")
            self._binding.give_default(name, quantity.default)
        return main

    def _check_shape(self, entry: ScatterEntry, main: str) -> None:
        scope, given = self._scope, shape_written(entry.spread)
        if given and (main in scope.settings or main in scope.shapes):
            check_fits(entry, given, scope.shape(main))

    def _spread(
        self, entry: ScatterEntry, main: str, text: Text, index: tuple[int, ...]
    ) -> Formula:
        name = Formula(Expression.of_name(main), text.place)
        text = Text(re.sub(r"^(±|\+/?-)\s*", "", text.text), text.place)
        subject = f"the {entry.kind} of {entry.name.text}"
        with self._faults.at(text.place, subject):
            scope, has_unit = self._scope, self._known.has_unit(name.expression)
            quantity = (scope.quantity if has_unit else scope.quantity_among_names)(text.text)
            if quantity is None:
                formula = self._binding.formula(text, subject)
                expression = formula.expression
                if not (expression.text and is_bare(expression)) or "[" in text.text:
                    return self._checked(name, formula)
                quantity = constant(expression, {}), ""
            value, written = quantity
            if not 0 <= value < math.inf:
                raise DeckError(f"{text.text} will not do. Give a size, which is 0 or more.")
            if written in ("%", "percent"):
                return self._share(name, text, value, index)
            unit = self._known.of(name.expression)
            if value and not written and shown_step(1.0, unit) != 1:
                typed = with_unit(value, shown_unit(unit))
                self._known.notes.append(
                    f"The bare {entry.kind} {value:g} of {entry.name.text} was taken as"
                    f" {with_unit(value, unit)}. For {typed}, write that."
                )
            if written and not has_unit and not scope.system:
                raise DeckError("the deck gives this input no unit. Write a bare number.")
            step = step_in_unit_of(name, value, written, self._known) if value else 0.0
            return fixed_formula(step, text.text, text.place)
        return fixed_formula(math.nan, "", text.place)

    def _checked(self, name: Formula, spread: Formula) -> Formula:
        levels = self._known.shifts.of(spread.expression).linear
        if shifted := sorted(filter(self._is_shifted, levels)):
            cause = f"it is made from the temperature {quoted(shifted[0])}, whose zero is a choice"
            raise DeckError(f"{cause}. Give it as a difference, in delta_degC or delta_degF.")
        if spread.expression.names:
            step = as_difference(name)
            self.limited.append(Limited(step, [spread], [], lambda: math.nan, "scatters by"))
        return spread

    def _is_shifted(self, main: str) -> bool:
        """Whether it is held or typed in °C or °F."""
        unit = self._known.of_name(main)
        spellings = unit, shown_unit(unit), self._scope.units.adopted.get(main, "")
        return any(scale_of(each) in SHIFTED for each in spellings)

    def _share(self, name: Formula, text: Text, percent: float, index: tuple[int, ...]) -> Formula:
        main, unit = name.expression.text, self._known.of(name.expression)
        if "%" in (unit, shown_unit(unit)):
            points = percent / 100 if self._scope.system == "si" else percent
            remedy = (
                f"Write {percent / 100:g} * {main} for the first, or {points:g} for the second."
            )
            raise DeckError(f"{text.text} may be a share of it, or so many points. {remedy}")
        if self._is_shifted(main) and self._known.shifts.kind(name.expression) != "difference":
            remedy = "Give the spread in degrees."
            raise DeckError(f"a share of a temperature depends on the zero of its scale. {remedy}")
        terms = [*name.expression.terms, *[Term("index", index, 1)] * bool(index)]
        terms += [Term("call", "abs", 1), Term("number", percent / 100), Term("call", "*", 2)]
        return Formula(Expression(text.text, tuple(terms)), text.place)

    def targets(self, deck: Deck) -> Targets:
        common, together = (
            self._target(key, deck.targets.get(key)) for key in ("reliability", "yield")
        )
        if isinstance(together, str):
            remedy = "Give a probability, or write `reliability: worst_case`."
            self._faults.add(deck.targets["yield"].place, f"a yield has no worst case. {remedy}")
        own: list[Formula | str | None] = []
        for entry in deck.constraints:
            if entry.reliability and "equals" in entry.limits:
                cause = f"{entry.name.text}: what scatters is never exactly equal to a value"
                remedy = (
                    "Give it a `min` and a `max`, or drop `reliability` to hold it at the means."
                )
                self._faults.add(entry.reliability.place, f"{cause}. {remedy}")
            own.append(self._target("reliability", entry.reliability) or common)
        return Targets(own, common, together if isinstance(together, Formula) else None)

    def _target(self, key: str, text: Text | None) -> Formula | str | None:
        if text is None:
            return None
        if re.fullmatch(r"worst[ _-]?case", text.text, re.IGNORECASE):
            return WORST_CASE
        with self._faults.at(text.place, f"`{key}`"):
            if self._scope.quantity(text.text) is None:
                return self._binding.formula(text, f"`{key}`")
            return fixed_formula(read_probability(self._scope, text.text), text.text, text.place)
        return None


#: The least chance of failure that can be asked for.
_RAREST = 1e-12


def read_probability(scope: Scope, text: str) -> float:
    value, unit = scope.quantity(text) or (math.nan, "none")
    if unit not in ("", "%"):
        raise DeckError(f"{quoted(text)} is no probability. Write 0.99, or 99 %.")
    check_probability(value := float(f"{value / 100:.15g}") if unit else value)
    return value


def check_probability(value: float) -> None:
    if 1 < value < 100:
        raise DeckError(f"{value:g} is no probability. Write {value / 100:.10g}, or {value:g} %.")
    if 1 - 0.999 * _RAREST < value <= 1:
        remedy = f"Ask for at most 1 - {_RAREST:g}, or for `reliability: worst_case`."
        raise DeckError(f"no sample can confirm a probability of {value:.15g}. {remedy}")
    if not 0 < value < 1:
        raise DeckError(
            f"{value:g} is no probability. Give a number between 0 and 1, such as 0.99."
        )


def check_fits(entry: ScatterEntry, given: tuple[int, ...], shape: tuple[int, ...]) -> None:
    if given and given != shape:
        both = f"{in_words(shape)}, but its {entry.kind} is {in_words(given)}"
        raise DeckError(f"{quoted(entry.name.text)} is {both}. Give one, or one for each element.")


def _numbered(entry: ScatterEntry) -> list[tuple[Text, tuple[int, ...]]]:
    return list(zip(texts_of(entry.spread), np.ndindex(shape_written(entry.spread)), strict=True))
