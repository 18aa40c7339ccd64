"""Running the analysis and the deck's expressions on symbols."""

import copy
import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from harness.core.errors import DeckError, Faults, quoted
from harness.core.graph.long_arrays import as_whole_if_long, constants, whole_nodes
from harness.core.graph.lookups import Category, ChosenWord, known_values, shape_of
from harness.core.graph.node import Constant, Node, Whole
from harness.core.graph.tape import Tape
from harness.core.units.conversion import tidy
from harness.deck import limits
from harness.deck.document import Text
from harness.deck.expressions import Expression, operations_in
from harness.maths import Number, take
from harness.models.blackbox import Argument, BlackBox, Call, Pick, Reply
from harness.models.python import CHECK_PREFIX
from harness.models.registry.catalog import Registry
from harness.models.registry.declarations import Limit
from harness.models.registry.frame import Frame
from harness.problem.choices import option_word
from harness.problem.coupling import solve_cycles
from harness.problem.scope import Formula, Scope

_WORDS = (str, bool, ChosenWord)


def elements(value: Number) -> list[Node]:
    """Of an array, in a row, with the last index running fastest."""
    return whole_nodes(np.asarray(value) if isinstance(value, Whole) else value)


def size_of(value: Any) -> int | None:
    """The number of an array's elements, or None for a single number."""
    return math.prod(shape_of(value)) if isinstance(value, np.ndarray | list | Whole) else None


class BlackBoxFrame(Frame):
    """Takes whatever the deck does not supply from one call of a black box."""

    def __init__(
        self,
        registry: Registry,
        supplied: Mapping[str, Callable[[], Number]],
        box: BlackBox,
        counts: set[str],
    ) -> None:
        super().__init__(registry, supplied)
        self.box, self.counts = box, counts
        #: A first reply, which shows the responses' names and sizes.
        self.sample = Reply()

    @cached_property
    def call(self) -> Node:
        given = {n: self.symbol(n) for n in self.supplied if n in self.registry.quantities}
        words = {name: value for name, value in given.items() if isinstance(value, str | bool)}
        inputs, symbols = {}, []
        for name, value in given.items():
            if isinstance(value, ChosenWord):
                inputs[name] = Argument(shape_of(value), words=value.words)
                symbols += [Node(Category(len(value.words)), (at,)) for at in elements(value.index)]
            elif name not in words:
                inputs[name] = Argument(shape_of(value), name in self.counts)
                symbols += elements(value)
        return Node(Call(self.box, inputs, words), tuple(symbols))

    def checks(self) -> list[tuple[str, Callable[[], Number]]]:
        names = [name for name in self.sample.values if name.startswith(CHECK_PREFIX)]
        return [(name.removeprefix(CHECK_PREFIX), partial(self._pick, name)) for name in names]

    def _compute(self, name: str) -> Number:
        if name in self.supplied:
            return super()._compute(name)
        quantity = self.registry.quantities[name]
        if name in self.sample.lacking:
            return self._missing(name, self.sample.lacking[name])
        if quantity.choices or (quantity.settable and not quantity.formula):
            return super()._compute(name)
        return self._named(name, self._pick(name))

    def _pick(self, name: str) -> Number:
        shape = np.shape(self.sample.values.get(name, 0.0))
        picks = [Node(Pick(name, shape, index), (self.call,)) for index in np.ndindex(shape)]
        return np.array(picks, dtype=object).reshape(shape)[()]


class Graph:
    """Every quantity as a function of the `free` inputs, in the deck's units.

    `free` gives each one's size. `new_frame` makes the frame from what the deck supplies.
    With `faults`, a faulty formula is recorded there and gives NaN; without, it raises.
    """

    def __init__(
        self,
        scope: Scope,
        free: Mapping[str, int | None],
        new_frame: Callable[[Mapping[str, Callable[[], Number]]], Frame],
        faults: Faults | None = None,
    ) -> None:
        self.scope, self._faults, self._new_frame = scope, faults, new_frame
        self.leaves: list[Node] = []
        #: The symbols of each free input. Those of a word or a row are its position.
        self._free: dict[str, Number] = {}
        for main, size in free.items():
            self.leaves += (symbols := [Node() for _ in range(size or 1)])
            shape = scope.shape(main) if size else ()
            self._free[main] = np.array(symbols, dtype=object).reshape(shape)[()]
        self._operations = 0
        self._begin(None)

    def _begin(self, coupled: Mapping[str, Number] | None) -> None:
        """`coupled` has the symbols of the guessed names. With None, they are solved for."""
        scope, self._coupled = self.scope, coupled
        self._given: dict[str, Number] = {}
        self._traced: dict[Formula, Number] = {}
        self._ranges: dict[str, list[Node]] = {}
        inputs = [*scope.settings, *self._free, *scope.links, *scope.chosen]
        supplied: dict[str, Callable[[], Number]] = {
            main: partial(self._input, main) for main in inputs if main not in scope.private
        }
        supplied |= {name: partial(self._follower, name) for name in scope.defines}
        self.frame = self._new_frame(supplied)

    def _follower(self, name: str) -> Number:
        """The value of a link or a define."""
        if name not in self.scope.guesses:
            return self.formula(self.scope.formulas[name], words=True)
        if self._coupled is None:
            self._coupled = solve_cycles(self.scope, self._guessed_formulas)
        return self._coupled[name]

    def _guessed_formulas(self, symbols: Mapping[str, Number]) -> dict[str, Number]:
        trial = copy.copy(self)
        trial._begin(symbols)
        return {name: trial.formula(self.scope.formulas[name]) for name in symbols}

    def _supplied(self, main: str) -> Number:
        """What the deck gives a name, in the deck's units."""
        if main not in self._given:
            value = self._with_parts(main, self._source(main))
            if main in self.scope.scatters and not isinstance(value, _WORDS):
                value = self.scope.scatters[main].marked(value, self.formula)
            self._given[main] = value
        return self._given[main]

    def _source(self, main: str) -> Number:
        scope = self.scope
        if main in scope.chosen and main not in scope.faulty:
            variable, values = scope.chosen[main]
            index = self._free[variable]
            return ChosenWord(index, values) if isinstance(values, tuple) else take(values, index)
        if main in self._free:
            is_data = main in scope.settings or main in scope.links  # which a study has set free
            return as_whole_if_long(self._free[main]) if is_data else self._free[main]
        if main in scope.links:
            return self._linked(main)
        value = scope.columns[main] if main in scope.columns else scope.settings[main]
        if isinstance(value, tuple):
            return ChosenWord(constants(np.arange(len(value))), value)
        return value if isinstance(value, str | bool) else constants(value)

    def _with_parts(self, main: str, value: Number) -> Number:
        for name, part in self.scope.parts.items():
            if part.array == main and name not in self.scope.faulty:
                row = np.ravel(value).copy()
                row[np.ravel(part.positions)] = elements(self._free[name])
                value = row.reshape(value.shape)
        return value

    def _linked(self, main: str) -> Number:
        """An option takes only its own words, and a class's other inputs none."""
        link, options = self.scope.links[main], self.scope.registry.quantities[main].choices
        value = self.value(link.expression.text) if options else self._follower(main)
        faults, place = self._faults or Faults(), link.place
        with faults.at(place, main):
            if not isinstance(value, str | bool | ChosenWord):
                if options and not self.scope.faulty:
                    raise DeckError("this is an option, so it cannot follow a number.")
                return options[0] if options else value
            if not options and self.scope.units.is_declared(main):
                raise DeckError("this takes a number, so it cannot follow a word.")
            words = value.words if isinstance(value, ChosenWord) else (value,)
            if options:
                words = tuple(option_word(Text(str(word), place), options) for word in words)
            return ChosenWord(value.index, words) if isinstance(value, ChosenWord) else words[0]
        if self._faults is None:
            faults.raise_any()
        return options[0] if options else Constant(math.nan)

    def _input(self, main: str) -> Number:
        value, conversion = self._supplied(main), self.scope.unit(main)[1]
        if main in self.scope.faulty and (options := self.scope.registry.quantities[main].choices):
            return options[0]
        if isinstance(value, Constant) and self.scope.system == "si":
            # So that 20° comes back from radians as 20, at which a formula may have a step.
            return Constant(tidy(conversion.backward(value.value)))
        return value if isinstance(value, _WORDS) else conversion.backward(value)

    def value(self, name: str) -> Number:
        """A quantity in the deck's units. An unknown or faulty one has been reported: it is NaN."""
        if not self.scope.knows(name) or name in self.scope.faulty:
            return Constant(math.nan)
        main = self.scope.resolve(name)
        if main in self.scope.private:
            return self._supplied(main)
        value = self.frame.symbol(main)
        if isinstance(value, _WORDS) or main in self.scope.defines:
            return value
        # What the deck gave is passed on as it is, so no digit is lost in converting twice.
        return self._given[main] if main in self._given else self.scope.unit(main)[1].forward(value)

    def expression(
        self,
        expression: Expression,
        spend: Callable[[int], None] = lambda _: None,
        *,
        words: bool = False,
    ) -> Number:
        """With `words`, it may be a word."""

        def number(name: str) -> Number:
            value = self.value(name)
            if isinstance(value, ChosenWord) and isinstance(value.words[0], bool):
                return take(np.array(value.words, dtype=float), value.index)
            return Constant(float(value)) if isinstance(value, bool) else value

        found = expression.evaluate(number, spend, partial(self._note_range, expression))
        if isinstance(found, _WORDS) and not words:
            cause = f"{quoted(expression.text)} is a word, not a number"
            raise DeckError(f"{cause}. Compare it in an `if`, or use a column of its table.")
        return found

    def _note_range(self, expression: Expression, function: str, operands: list[Number]) -> None:
        if function == "interp":
            x, xs = np.ravel(operands[0]), operands[1]
            known = known_values(xs)
            first, last = (xs[0], xs[-1]) if known is None else (known.min(), known.max())
            warning = f"{quoted(expression.text)} reads beyond the end of its table, where it"
            margins = np.concatenate([x - first, last - x]) / (last - first)
            self._ranges.setdefault(f"{warning} holds the last value.", []).extend(
                whole_nodes(margins)
            )

    def formula(self, formula: Formula, *, words: bool = False) -> Number:
        if formula not in self._traced:
            self._traced[formula] = self._trace(formula, words)
        return self._traced[formula]

    def _trace(self, formula: Formula, words: bool) -> Number:
        faults, is_unsized = self._faults or Faults(), self.scope.is_unsized
        if is_unsized and any(map(is_unsized, self.scope.behind(formula.expression))):
            faults = Faults()  # such as an index, which is right once the response is a vector
        with faults.at(formula.place):
            value = self.expression(formula.expression, self._spend, words=words)
            self._spend(operations_in(size_of(value) or 0, [value]))
            return value
        if self._faults is None or self._operations > limits.OPERATIONS:
            faults.raise_any()
        return Constant(math.nan)

    def _spend(self, operations: int) -> None:
        self._operations += operations
        if self._operations > limits.OPERATIONS:
            cause = f"the deck's expressions pass the limit of {limits.OPERATIONS:,} operations"
            raise DeckError(f"{cause}. Name what they repeat under `define`, or shorten vectors.")

    @cached_property
    def quantities(self) -> dict[str, Number]:
        """Every numeric quantity by main name, but for columns, limits, what options omit and
        what waits for a request."""
        registry = self.scope.registry
        listed = [
            name
            for name, quantity in registry.quantities.items()
            if not isinstance(quantity, Limit) and self.frame.meets(registry.condition_of(name))
        ]
        names = [*listed, *self.scope.defines]
        left_out = {*self.scope.columns, *self.scope.unrequested}
        return self.numeric(n for n in names if n not in left_out)

    @cached_property
    def _formulas_traced(self) -> list[Number]:
        # Taken in this order, a long chain of formulas needs no deep recursion.
        return [self.value(name) for name in self.scope.in_order()]

    def numeric(self, names: Iterable[str]) -> dict[str, Number]:
        """Those of these quantities that are numbers. No other response is traced for them."""
        _ = self._formulas_traced
        found = {name: self.value(name) for name in names}
        return {name: v for name, v in found.items() if not isinstance(v, _WORDS)}

    @cached_property
    def analysis_checks(self) -> list[tuple[str, list[Node]]]:
        return [(warning, whole_nodes(margin())) for warning, margin in self.frame.checks()]

    @cached_property
    def checks(self) -> list[tuple[str, list[Node]]]:
        """Warnings with their margins: the analysis's, and those of the formulas traced so far."""
        _ = self.quantities
        return [*self.analysis_checks, *((w, list(nodes)) for w, nodes in self._ranges.items())]

    @cached_property
    def whole_tape(self) -> Tape:
        """Its outputs are the `whole_nodes` of `quantities`, then those of `checks`."""
        nodes = [node for value in self.quantities.values() for node in whole_nodes(value)]
        return Tape(nodes + [node for _, margin in self.checks for node in margin], self.leaves)
