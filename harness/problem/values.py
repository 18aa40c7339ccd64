"""The value of every quantity, at one design or over arrays of designs."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.errors import DeckError, EvaluationError
from harness.core.graph.arrays import is_finite
from harness.core.graph.batches import BATCH, batch_for, evaluate, in_batches
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.lookups import ChosenWord
from harness.core.graph.node import LONG, Node
from harness.core.graph.tape import Failure, Tape
from harness.deck.expressions import parse
from harness.problem.tracing import Graph, size_of

#: A margin that an optimum holds at zero may end a rounding error below it.
CHECK_SLACK = 1e-7


class Values(Mapping[str, Any]):
    """Quantities by main name, in the deck's units. An alias or an expression works as a key too.

    For one design, a quantity that cannot be computed is not listed, and asking for it raises
    EvaluationError with the reason. Over arrays, such elements are NaN, and a quantity is
    computed only when it is asked for.
    """

    def __init__(self, graph: Graph, leaves: Sequence[Any]) -> None:
        self._graph, self._leaves = graph, leaves
        #: The shape of the array of designs; () for one design.
        self.shape = np.broadcast_shapes(*{np.shape(leaf) for leaf in leaves})
        self._computed: dict[str, Any] = {}

    @cached_property
    def _slots(self) -> list[Any]:
        return self._graph.whole_tape.run_sparingly(map(float, self._leaves))

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        """The whole tape's slots for each quantity."""
        slots = iter(self._graph.whole_tape.outputs)
        found = self._graph.quantities.items()
        return {name: [next(slots) for _ in whole_nodes(value)] for name, value in found}

    @cached_property
    def failures(self) -> dict[str, Failure]:
        """Why each quantity that is not listed cannot be computed."""
        tape = self._graph.whole_tape
        if self.shape:
            lacking = tape.without_inputs()
            names = (name for name, slots in self._positions.items() if lacking.keys() & slots)
            return dict.fromkeys(names, Failure("", "an input has no value", excusable=True))
        return {
            name: tape.failure(self._slots, broken[0])
            for name, slots in self._positions.items()
            if (broken := [slot for slot in slots if not is_finite(self._slots[slot])])
        }

    @cached_property
    def warnings(self) -> list[str]:
        """Where the design, or any design of an array, is outside the model's range."""
        tape, checks = self._graph.whole_tape, self._graph.checks
        slots = tape.outputs[len(tape.outputs) - sum(len(nodes) for _, nodes in checks) :]
        are_failing = iter(self._are_failing(tape, slots))
        failing = [[next(are_failing) for _ in nodes] for _, nodes in checks]
        return [warning for (warning, _), fails in zip(checks, failing, strict=True) if any(fails)]

    def _are_failing(self, tape: Tape, margins: list[int]) -> list[bool]:
        if not self.shape:
            return [bool(np.any(self._slots[slot] < -CHECK_SLACK)) for slot in margins]
        found = np.zeros(len(margins), bool)
        for _, outputs in in_batches(part := tape.only(margins), self._leaves, batch_for(part)):
            found |= [
                np.any((each < -CHECK_SLACK) & np.isfinite(each)) for each in outputs
            ] or False
        return list(found)

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._graph.quantities if name not in self.failures)

    def __len__(self) -> int:
        return len(self._graph.quantities.keys() - self.failures.keys())

    def __contains__(self, name: object) -> bool:
        scope = self._graph.scope
        main = scope.resolve(name) if isinstance(name, str) and scope.knows(name) else None
        if main in scope.unrequested:
            return self.get(main) is not None
        return main in self._graph.quantities and main not in self.failures

    def __repr__(self) -> str:
        return f"Values(shape={self.shape})" if self.shape else f"Values({dict(self)})"

    def __getitem__(self, key: str) -> Any:
        if key not in self._computed:
            self._computed[key] = self.several([key])[0]
        return self._computed[key]

    def get(self, key: str, default: Any = None) -> Any:
        try:
            return self[key]
        except (DeckError, EvaluationError):
            return default

    def on_request(self) -> dict[str, Any]:
        """The dear responses that the deck does not name, unless it has long lists."""
        graph = self._graph
        names = graph.scope.unrequested
        if names and any((size_of(graph.value(n)) or 0) >= LONG for n in graph.frame.supplied):
            return {}
        return {name: self[name] for name in names if name in self}

    def several(self, keys: Sequence[str]) -> list[Any]:
        """Several quantities at once. Over arrays, what they share is computed once."""
        symbols = [self._symbol(key) for key in keys]
        if not self.shape or any(isinstance(s, str | bool | ChosenWord) for s in symbols):
            return list(map(self._one, keys, symbols))
        return self._many(symbols)

    def _many(self, symbols: list[Any]) -> list[Any]:
        tape = self._tape([node for symbol in symbols for node in whole_nodes(symbol)])
        table = evaluate(tape, self._leaves, BATCH, infinite=np.nan)
        parts = np.split(table, np.cumsum([size_of(symbol) or 1 for symbol in symbols])[:-1])
        return [
            np.ascontiguousarray(np.moveaxis(rows, 0, -1)).reshape(self.shape + symbol.shape)
            if size_of(symbol)
            else rows[0]
            for symbol, rows in zip(symbols, parts, strict=True)
        ]

    def _symbol(self, key: str) -> Any:
        scope = self._graph.scope
        is_main = key in scope.registry.quantities or key in scope.defines
        if is_main:
            self._graph.numeric([])  # the deck's formulas first, so that none recurses deeply
            return self._graph.value(key)
        try:
            if not isinstance(key, str):
                raise DeckError(f"{key!r} is not a name. Give a name or an expression.")
            expression = parse(key)
            for name in expression.names:
                scope.resolve(name)
        except DeckError as error:
            raise UnknownQuantityError(*error.faults) from None
        return self._graph.expression(expression, words=True)

    def _tape(self, nodes: list[Node]) -> Tape:
        tape = Tape(nodes, self._graph.leaves)
        if tape.missing:
            raise UnknownQuantityError(*dict.fromkeys(node.remedy for node in tape.missing))
        return tape

    def _one(self, key: str, symbol: Any) -> Any:
        if isinstance(symbol, str | bool):
            return symbol
        if isinstance(symbol, ChosenWord):
            positions = np.rint(self._one(key, symbol.index)).astype(int)
            return np.array(symbol.words, dtype=object)[positions]
        if self.shape:
            return self._many([symbol])[0]
        if key in self._positions and key not in self.failures:
            tape, slots, wanted = self._graph.whole_tape, self._slots, self._positions[key]
        else:
            tape = self._tape(whole_nodes(symbol))
            slots, wanted = tape.run_sparingly(map(float, self._leaves)), tape.outputs
            for slot in wanted:
                if not is_finite(slots[slot]):
                    raise EvaluationError(f"{key} cannot be computed. {tape.failure(slots, slot)}")
        if size_of(symbol) is None:
            return slots[wanted[0]]
        return tape.read(slots, wanted).reshape(symbol.shape)


class UnknownQuantityError(DeckError, KeyError):
    """Also a KeyError, as a mapping's users expect."""
