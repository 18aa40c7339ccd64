"""The limits that an analysis itself puts on every design, less those that a deck waives."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeAlias

import numpy as np

from harness.core.errors import DeckError, Fault, Faults, quoted, suggest
from harness.core.formatting import listed
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.lookups import ChosenWord
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.scatter.symbols import scattered_in
from harness.deck.document import Text
from harness.deck.expressions import parse
from harness.deck.schema import Deck
from harness.models.registry.catalog import prefix_of
from harness.problem.scope import Formula, Scope, fixed_formula
from harness.problem.tracing import Graph, elements

#: A constraint's limits, by `min`, `max` or `equals`.
Ends: TypeAlias = dict[str, list[Formula]]

_INWARD = {"min": 1, "max": -1}
#: A fixed value that is made to lie on its limit may miss it by this share.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class ImposedLimit:
    value: Formula
    ends: Ends
    #: What it is for, and which inputs move its ends.
    reason: str
    adjustable: bool


def named_by(entry: Text, limits: Iterable[str]) -> set[str]:
    """An entry of `waive` is a limit's name, or some of its dotted words, which name a group."""
    return {name for name in limits if f".{entry.text}." in f".{name}."}


def waived_limits(deck: Deck, scope: Scope, faults: Faults) -> set[str]:
    limits, waived = scope.registry.limits, set()
    for entry in deck.waive:
        if not (named := named_by(entry, limits)):
            faults.add(entry.place, _not_a_limit(entry, list(limits)))
        waived |= named
    return waived


def _not_a_limit(entry: Text, limits: list[str]) -> str:
    if not limits:
        return "this analysis imposes no limits, so there is none to waive. Remove `waive`."
    return f"the analysis imposes no limit {quoted(entry.text)}. {suggest(entry.text, limits)}"


def imposed_limits(
    deck: Deck, graph: Graph, waived: set[str], own: Iterable[tuple[Formula, Ends]]
) -> list[ImposedLimit]:
    """Those that add to the deck's `own` constraints, and that a design of it can break."""
    registry = graph.scope.registry
    names = [name for name in limits_in_force(graph) if name not in waived]
    if not names:
        return []
    limits, own = [_as_formulas(name, deck, graph.scope) for name in names], list(own)
    traced = _Traced(graph, [*own, *((limit.value, limit.ends) for limit in limits)])
    found = []
    for name, limit in zip(names, limits, strict=True):
        slack = registry.limits[name].slack * graph.scope.unit(name)[1].factor
        ends = {
            side: end
            for side, end in limit.ends.items()
            if traced.can_break(limit.value, side, end, slack)
            and not any(traced.covers(*each, limit, side) for each in own)
        }
        found += [replace(limit, ends=ends)] if ends else []
    return found


def limits_in_force(graph: Graph) -> list[str]:
    registry = graph.scope.registry
    return [name for name in registry.limits if graph.frame.meets(registry.condition_of(name))]


def _as_formulas(name: str, deck: Deck, scope: Scope) -> ImposedLimit:
    registry, ends, inputs = scope.registry, {}, []
    for side, end in registry.limits[name].ends.items():
        if isinstance(end, str):
            main = registry.nearest(prefix_of(name), end)
            inputs += [main] if registry.quantities[main].settable else []
            ends[side] = [Formula(parse(main), deck.place)]
        else:
            end = scope.unit(name)[1].forward(end)
            ends[side] = [fixed_formula(end, repr(end), deck.place)]
    if registry.limits[name].whole:
        ends = {side: [Formula(parse(f"round({name})"), deck.place)] for side in _INWARD}
    reason = registry.limits[name].meaning + f" Set by {listed(inputs)}." * bool(inputs)
    return ImposedLimit(Formula(parse(name), deck.place), ends, reason.strip(), bool(inputs))


class _Traced:
    """Constraints on one tape, where equal formulas share their slots."""

    def __init__(self, graph: Graph, constraints: list[tuple[Formula, Ends]]) -> None:
        formulas = [f for value, ends in constraints for f in chain([value], *ends.values())]
        nodes = {formula: whole_nodes(graph.formula(formula)) for formula in formulas}
        # An input reaches the analysis converted and guarded, and a limit passes on that form.
        for value, _ in constraints:
            main = graph.scope.registry.main_name(value.expression.text)
            if main and main not in graph.scope.private:
                inside = graph.frame.symbol(main)
                if not isinstance(inside, str | bool | ChosenWord):
                    nodes[value] = whole_nodes(graph.scope.unit(main)[1].forward(inside))
        # What no design breaks at the means, its scatter may.
        scattered = scattered_in([*chain(*nodes.values())]) if graph.scope.scatters else []
        self._tape = Tape(chain(*nodes.values()), [*graph.leaves, *scattered])
        slots = iter(self._tape.outputs)
        self._slots = {formula: [next(slots) for _ in each] for formula, each in nodes.items()}
        serials = {leaf.serial: slot for slot, leaf in enumerate(graph.leaves)}
        #: By their slots, the variables that pick an option's word.
        self._words = {
            serials[index.serial]: name
            for name in graph.scope.chosen
            if isinstance(word := graph.value(name), ChosenWord)
            for index in elements(word.index)
            if index.serial in serials and graph.scope.registry.quantities[name].choices
        }
        self._lacking = self._tape.without_inputs().keys()

    def _fixed(self, formulas: list[Formula]) -> Array:
        """NaN for what varies."""
        return self._tape.read(
            self._tape.initial, [slot for f in formulas for slot in self._slots[f]]
        )

    def can_break(self, value: Formula, side: str, end: list[Formula], slack: float) -> bool:
        """A limit that lacks an input, or whose formula does not apply, is not imposed."""
        tape, slots = self._tape, [slot for f in (value, *end) for slot in self._slots[f]]
        if self._lacking & slots:
            if words := [self._words[at] for at in tape.leaves_of(slots) if at in self._words]:
                cause = f"the limit {value.expression.text} is not known for every choice of"
                remedy = "Run the deck once for each, or waive the limit."
                raise DeckError(Fault(value.place, f"{cause} {quoted(words[0])}. {remedy}"))
            return False
        if tape.leaves_of(slots):
            return True
        if failed := [slot for slot in slots if np.isnan(tape.initial[slot]).any()]:
            return not tape.failure(tape.initial, failed[0]).excusable
        values, ends = self._fixed([value]), self._fixed(end)
        return bool((_INWARD[side] * (ends - values) > slack + _ROUNDING * abs(ends)).any())

    def covers(self, value: Formula, ends: Ends, limit: ImposedLimit, side: str) -> bool:
        """Whether a constraint of the deck replaces this side of the limit.

        It does if it names the limit, or holds the same formula at least as tightly.
        """
        end = ends.get(side) or ends.get("equals")
        if not end or self._slots[value] != self._slots[limit.value]:
            return False
        own, imposed = (_INWARD[side] * self._fixed(each) for each in (end, limit.ends[side]))
        return value.expression.text == limit.value.expression.text or bool(
            own.min() >= imposed.max()
        )
