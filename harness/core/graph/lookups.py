"""Reading tables: an element by its index, a line between points, and one of several words."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.long_arrays import ArraySymbol, each, whole_node
from harness.core.graph.node import Constant, Node, Whole, as_node
from harness.core.graph.operations import Array, Operation
from harness.core.graph.tape import Tape

#: An index this near a whole number is that number.
_WHOLE = 1e-9


class Lookup(Operation):
    """(index) -> that element of a fixed table. There is nothing between two elements."""

    excusable = has_plateaus = jumps = True

    def __init__(self, values: Array) -> None:
        fault = f"an index must be a whole number from 0 to {len(values) - 1}"
        super().__init__("lookup", self._one, self._each, lambda *_: 0.0, fault=fault)
        self.values = np.asarray(values, dtype=float)
        self.key = ("lookup", self.values.tobytes())

    def _one(self, index: float) -> float:
        at = round(index)
        is_sound = abs(index - at) <= _WHOLE and 0 <= at < len(self.values)
        return float(self.values[at]) if is_sound else np.nan

    def _each(self, index: Any) -> Any:
        at = np.rint(index)
        sound = (abs(index - at) <= _WHOLE) & (at >= 0) & (at < len(self.values))
        return np.where(sound, self.values[np.where(sound, at, 0).astype(int)], np.nan)


class Category(Lookup):
    """(index) -> itself, where it names one of several cases and is no amount of anything."""

    def __init__(self, count: int) -> None:
        super().__init__(np.arange(count, dtype=float))
        self.key = ("category", count)


class Interpolation(Operation):
    """(x) -> the straight lines through fixed points, held level beyond the first and the last."""

    has_plateaus = True

    def __init__(self, xs: Array, ys: Array) -> None:
        """`xs` rises."""
        line = functools.partial(np.interp, xp=xs, fp=ys)
        super().__init__("interp", lambda x: float(line(x)), line, self._slope)
        self.xs, self.ys, self.gradients = xs, ys, np.diff(ys) / np.diff(xs)
        self.key = ("interp", xs.tobytes(), ys.tobytes())

    def _slope(self, _: Any, x: Any) -> Any:
        piece = np.searchsorted(self.xs[1:-1], x, side="right")
        return np.where((x < self.xs[0]) | (x > self.xs[-1]), 0.0, self.gradients[piece])


@dataclass(frozen=True, eq=False)
class ChosenWord:
    """The one of `words` that a symbol picks; for an array of symbols, a word for each."""

    index: Any
    words: tuple[str | bool, ...]

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("a word that varies has no one value to compare or branch on")

    __bool__ = __eq__ = __ne__ = _refuse
    __hash__ = object.__hash__


def shape_of(value: Any) -> tuple[int, ...]:
    """Of numbers, symbols or words."""
    return tuple(np.shape(value.index if isinstance(value, ChosenWord) else value))


def known_values(symbols: Any) -> Array | None:
    """The numbers of an array of symbols, or None if any of them can vary."""
    if isinstance(symbols, Whole):
        tape = Tape([symbols.node], [])
        known: Array = tape.initial[tape.outputs[0]]
        return known if np.isfinite(known).all() else None
    array = np.asarray(symbols)
    if array.dtype != object:
        return array.astype(float)
    nodes = list(map(as_node, array.flat))
    values = [node.value for node in nodes if isinstance(node, Constant)]
    if len(values) < len(nodes):
        tape = Tape(nodes, [])
        values = [tape.initial[slot] for slot in tape.outputs]
    return np.reshape(values, array.shape) if np.isfinite(values).all() else None


def among(gaps: Sequence[Any], options: Sequence[Any], branch: ops.Branch) -> Any:
    """The option after the last gap that is zero or more. The gaps fall; bisection finds it."""
    if not gaps:
        return options[0] if isinstance(options[0], Whole) else as_node(options[0])
    middle = len(gaps) // 2
    above = among(gaps[middle + 1 :], options[middle + 1 :], branch)
    below = among(gaps[:middle], options[: middle + 1], branch)
    if any(isinstance(part, Whole) for part in (gaps[middle], above, below)):
        return each(branch, gaps[middle], above, below)
    return Node(branch, (as_node(gaps[middle]), above, below))


def select(index: Node, options: Sequence[Any]) -> Node:
    """The option at a whole index. Those that are not picked may be undefined."""
    if (values := known_values(np.array(options, dtype=object))) is not None:
        return Node(Lookup(values), (index,))
    return as_node(_picked(index, options))


def _picked(index: Node, options: Sequence[Any]) -> Any:
    checked = Node(Category(len(options)), (index,))
    return among([checked - (at - 0.5) for at in range(1, len(options))], options, ops.IF)


def joined(index: Node, cases: Sequence[Any]) -> Any:
    """The case at the index, where each is a symbol, an array of them, or a word."""
    if any(isinstance(case, str | ChosenWord) for case in cases) or all(
        isinstance(case, bool) for case in cases
    ):
        return _joined_words(index, cases)
    if any(isinstance(case, Whole) for case in cases):
        return _picked(index, [ArraySymbol(whole_node(c)) if np.ndim(c) else c for c in cases])
    arrays = np.broadcast_arrays(*(np.asarray(case, dtype=object) for case in cases))
    found = np.empty(arrays[0].shape, dtype=object)
    for at in np.ndindex(found.shape):
        found[at] = select(index, [array[at] for array in arrays])
    return found[()]


def _joined_words(index: Node, cases: Sequence[Any]) -> Any:
    for case in cases:
        if not isinstance(case, str | bool | ChosenWord):
            return case  # such as a missing input, which no case can do without
    chosen = [c if isinstance(c, ChosenWord) else ChosenWord(Constant(0), (c,)) for c in cases]
    words = list(dict.fromkeys(word for case in chosen for word in case.words))
    codes = [select(case.index, list(map(words.index, case.words))) for case in chosen]
    return ChosenWord(select(index, codes), tuple(words)) if len(words) > 1 else words[0]
