"""One evaluation of a registry: each quantity is computed on demand, and once."""

import copy
import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from harness import maths
from harness.core.errors import DeckError, listed
from harness.core.graph.long_arrays import constants, whole_nodes
from harness.core.graph.lookups import ChosenWord
from harness.core.graph.node import Constant, Missing, Node, Whole, as_node, is_long
from harness.core.graph.operations import Guard
from harness.core.scatter.symbols import joined
from harness.maths import Number
from harness.models.registry.catalog import Condition, Registry, prefix_of
from harness.models.registry.declarations import Quantity

_Declared = TypeVar("_Declared")


class CycleError(Exception):
    """Quantities that depend on each other. `names` starts and ends with the same one."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(listed(names, " -> "))
        self.names = names


class _Undecided(BaseException):
    """A formula has read a word that varies. No `except Exception` in it may swallow this."""

    def __init__(self, word: ChosenWord) -> None:
        self.word = word


class Frame:
    """Computes quantities as symbols. `supplied` gives, on demand, those that a deck sets."""

    def __init__(self, registry: Registry, supplied: Mapping[str, Callable[[], Number]]) -> None:
        self.registry = registry
        self.supplied = supplied
        #: For each quantity computed so far, those that it read.
        self.uses: dict[str, list[str]] = {}
        #: For each of them, the inputs that it asked about and that the deck does not give.
        self.not_given: dict[str, list[str]] = {}
        #: What the checks read.
        self.checked: set[str] = set()
        self._values: dict[str, Number] = {}
        self._parts: dict[str, Any] = {}
        self._stack: list[str] = []
        #: For each formula that is running, the word that it is given for each that varies.
        self._cases: list[dict[ChosenWord, str | bool]] = []

    def value(self, name: str) -> Number:
        """As a part's formula reads it."""
        if not self._stack:
            self.checked.add(name)
        found = self.symbol(name)
        if isinstance(found, ChosenWord) and self._cases:
            if found not in self._cases[-1]:
                raise _Undecided(found)
            return self._cases[-1][found]
        return found

    def by_cases(
        self, formula: Callable[[], Number], case: dict[ChosenWord, str | bool] | None = None
    ) -> Number:
        """Run a formula for each value of the varying words that it reads, and join the results.

        So it may branch on an option with a plain `if`, even where a deck lets the option vary.
        """
        self._cases.append(case or {})
        try:
            return formula()
        except _Undecided as undecided:
            word = undecided.word
        finally:
            self._cases.pop()
        results = [self.by_cases(formula, {**(case or {}), word: each}) for each in word.words]
        return joined(word.index, results)

    def symbol(self, name: str) -> Number:
        if self._stack:
            self.uses[self._stack[-1]].append(name)
        if name not in self._values:
            if name in self._stack:
                raise CycleError([*self._stack[self._stack.index(name) :], name])
            self.uses[name] = []
            self._stack.append(name)
            try:
                found = self.by_cases(functools.partial(self._compute, name))
                is_joined = isinstance(found, Node) and not found.label
                self._values[name] = self._named(name, found) if is_joined else found
            finally:
                self._stack.pop()
        return self._values[name]

    def given(self, name: str) -> bool:
        is_given = name in self.supplied or not self.registry.quantities[name].settable
        if self._stack and not is_given:
            self.not_given.setdefault(self._stack[-1], []).append(name)
        return is_given

    def requested(self, name: str) -> bool:
        return True

    def unavailable(self, reason: str) -> Number:
        name = self._stack[-1] if self._stack else ""
        if name and self.registry.quantities[name].settable:
            return self._missing(name, f"'{name}' has no value: {reason}. Give it under `inputs`.")
        return self._missing(name, f"'{name}' is not available: {reason}. Use another quantity.")

    def part(self, prefix: str) -> Any:
        if prefix not in self._parts:
            bound = self._parts[prefix] = copy.copy(self.registry.parts[prefix])
            bound._source, bound._prefix = self, prefix
            if prefix:
                bound.parent = self.part(prefix_of(prefix[:-1]))
        return self._parts[prefix]

    def parts_in(self, prefix: str) -> list[Any]:
        held = [each for each in self.registry.parts if each and prefix_of(each[:-1]) == prefix]
        return list(map(self.part, held))

    def checks(self) -> list[tuple[str, Callable[[], Number]]]:
        """Each check's warning, with the function that gives its margin."""
        return [
            (
                f"{prefix[:-1]}: {check.warning}" if prefix else check.warning,
                functools.partial(
                    self.by_cases, functools.partial(check.margin, self.part(prefix))
                ),
            )
            for prefix, check in self.in_force(self.registry.checks)
        ]

    def meets(self, condition: Condition | None) -> bool:
        if condition is None:
            return True
        if isinstance(word := self.symbol(condition.option), ChosenWord):
            cause = f"'{condition.option}' decides which quantities there are, so it cannot vary"
            raise DeckError(f"{cause}. Run the deck once for each word, with --set.")
        return bool(word == condition.word)

    def in_force(self, declared: Iterable[tuple[str, _Declared]]) -> list[tuple[str, _Declared]]:
        """Of declarations, each with its part's prefix, those that the options leave in."""
        return [entry for entry in declared if self.meets(self.registry.conditions.get(entry))]

    def _compute(self, name: str) -> Number:
        quantity = self.registry.quantities.get(name)
        if quantity is None:
            return self._named(name, self.supplied[name]())
        if not quantity.choices and not self.meets(condition := self.registry.condition_of(name)):
            return self._missing(name, f"'{name}' needs `{condition}`. Set that under `inputs`.")
        group = self.registry.alternatives.get(name, ())
        if name in self.supplied:
            value = self.supplied[name]()
        elif group and not any(map(self.given, group)):
            choice = ", ".join(f"'{member}'" for member in group[:-1]) + f" or '{group[-1]}'"
            return self._missing(name, f"no {choice} is given. Give one of them under `inputs`.")
        elif quantity.formula:
            value = quantity.formula(self.part(prefix_of(name)))
        elif quantity.default is not None:
            value = quantity.default
        else:
            return self._missing(name, f"'{name}' has no value. Give it under `inputs`.")
        if quantity.choices or isinstance(value, str | ChosenWord):
            return value
        return self._named(name, self._in_range(name, quantity, self._number(value)))

    def _missing(self, name: str, remedy: str) -> Number:
        return Missing(name, remedy)

    def _in_range(self, name: str, quantity: Quantity, value: Number) -> Number:
        """The value, failing wherever it is outside the input's range."""
        guarded = value
        for words, end, sign, closed in range_limits(quantity, is_list=bool(np.ndim(value))):
            margin = value - end if sign > 0 else end - value
            reason = f"{name} must be {words} {end:g} {quantity.unit}".rstrip()
            guarded = maths._apply(Guard(reason, closed=closed), guarded, margin)
        return guarded

    def _number(self, value: Number) -> Number:
        if isinstance(value, Whole):
            return value
        if isinstance(value, np.ndarray | list | tuple):
            if is_long(value):
                return constants(value)
            elements = np.asarray(value, dtype=object)
            if elements.ndim == 0:
                return as_node(elements.item())
            return np.frompyfunc(as_node, 1, 1)(elements)
        return as_node(value)

    def _named(self, name: str, value: Number) -> Number:
        if isinstance(value, str | ChosenWord):
            return value
        value = self._number(value)
        for node in whole_nodes(value):
            if not node.label and not isinstance(node, Constant):
                node.label = name
        return value


def range_limits(
    quantity: Quantity, *, is_list: bool = False
) -> list[tuple[str, float, int, bool]]:
    """The ends of an input's range: (wording, limit, +1 for a lower end or -1, closed)."""
    ends = [
        ("above", quantity.above, 1, False),
        ("at least", quantity.at_least, 1, True),
        ("below", quantity.below, -1, False),
        ("at most", quantity.at_most, -1, True),
    ]
    if is_list and (least := quantity.in_list_at_least) is not None:
        ends[:2] = [("at least", least, 1, True)] * (least > -np.inf)
    return [(words, end, sign, closed) for words, end, sign, closed in ends if end is not None]
