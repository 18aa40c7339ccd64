"""A table's `where`: a condition on its own columns, which keeps some rows."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from harness.core import units
from harness.core.errors import DeckError, listed, quoted
from harness.core.graph.lookups import ChosenWord
from harness.core.graph.node import Node, as_node
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.deck.expressions import Expression, Term, parse
from harness.deck.tables.labels import is_understood

#: By name. Words may be followed by further ones that a condition is allowed to mention.
Columns: TypeAlias = Mapping[str, Array | list[str]]
#: Functions that would take in all rows, where a condition sees one.
_OVER_ROWS = ("sum", "mean", "prod", "norm", "cumsum", "min", "max")
_AFTER_NUMBER = re.compile(r"[<>=] *-?[\d.]+ ?([^\s\d.)][^\s)]*)")


class RowCondition:
    def __init__(self, text: str) -> None:
        try:
            whole = parse(f"if({text}, 1, 0)")
        except DeckError as error:
            example = "A condition is such as \"kind == 'W' and holes > 2\"."
            cause = str(error).replace(quoted(f"if({text}, 1, 0)"), quoted(text))
            if any(map(is_understood, _AFTER_NUMBER.findall(text))):
                cause = f"{quoted(text)} has a unit. Write bare numbers, in the file's units."
            raise DeckError(f"{cause} {example}") from None
        self._expression = Expression(text, whole.terms)
        self.names = whole.names
        #: The columns that it compares with a word.
        self.of_words: set[str] = set()
        whole.fold(self._inspect)

    def _inspect(self, term: Term, operands: list[Term]) -> Term:
        if term.kind == "compare" and any(each.kind == "word" for each in operands):
            self.of_words |= {each.value for each in operands if each.kind == "name"}
        if term.kind == "call" and term.value in _OVER_ROWS and term.count_taken == 1:
            raise DeckError(f"{term.value}() sees only one row here. Write the number itself.")
        return term

    def holds(self, columns: Columns, rows: int) -> Array:
        """For each row 1 or 0; or NaN, if it lacks a number that is needed."""
        symbols: dict[str, Any] = {}
        leaves, values = [Node() for _ in self.names], np.zeros((rows, len(self.names)))
        for at, name in enumerate(self.names):
            if isinstance(cells := columns[name], np.ndarray):
                symbols[name], values[:, at] = leaves[at], cells
            else:
                codes = {word: code for code, word in enumerate(dict.fromkeys(cells))}
                symbols[name] = ChosenWord(leaves[at], tuple(codes))
                values[:, at] = [codes[word] for word in cells[:rows]]
        found = self._expression.evaluate(symbols.__getitem__)
        if np.ndim(found):
            raise DeckError("this gives a vector for each row. Join conditions with `and` or `or`.")
        tape = Tape([as_node(found)], leaves)
        return np.array([tape.run(row)[tape.outputs[0]] for row in values.tolist()], dtype=float)

    def doubts(
        self, columns: Columns, truths: Array, unit_of: Mapping[str, str], system: str | None
    ) -> list[str]:
        """It sees the file's numbers, but may have been written for the deck's units."""
        converted, changed = dict(columns), []
        for name, unit in unit_of.items():
            with contextlib.suppress(DeckError):
                zero, one = (units.convert_to_system(end, unit, system)[0] for end in (0.0, 1.0))
                if unit and (zero, one) != (0, 1):
                    converted[name] = zero + (one - zero) * np.asarray(columns[name])
                    changed.append(f"{name} in {unit}")
        kept, rival = truths == 1, changed and self.holds(converted, len(truths)) == 1
        if not np.any(rival) or np.all(rival) or np.array_equal(kept, rival):
            return []
        said = f"{quoted(self._expression.text)} has {listed(changed)}, as the file does"
        counts = f"So it keeps {kept.sum()} rows, but in the deck's units {np.sum(rival)}"
        if kept.all() or not kept.any():
            raise DeckError(f"{said}. {counts}. Write its numbers in the file's units.")
        return [f"The table's `where` {said}. {counts}."]
