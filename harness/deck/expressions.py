"""Deck expressions, parsed against a fixed grammar. No text is ever handed to Python.

Python's own parser is not used: it refuses `0200` and names such as `lambda`, and a long sum
overflows its stack.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np

from harness.core.errors import DeckError, quoted
from harness.core.formatting import counted, in_words
from harness.core.graph.lookups import known_values, shape_of
from harness.core.graph.node import Constant, Whole
from harness.deck import functions, limits
from harness.deck.document import LIMIT_REMEDY, comma_fault
from harness.deck.functions import COMPARISONS, FUNCTIONS, SIGNS, is_word
from harness.deck.indexing import Position, Subscript, indexed
from harness.deck.numbers import UNSIGNED, plain_signs, to_float
from harness.maths import Number

#: To `re`, a superscript is a letter, which would make x² a name.
_WORD = r"[^\W\d¹²³⁰-⁹][^\W¹²³⁰-⁹]*"
NAME = rf"{_WORD}(?:\.{_WORD})*"
_TOKEN = re.compile(
    rf"\s*+(?:(?P<number>{UNSIGNED})|(?P<name>{NAME})|(?P<word>'[^']*'|\"[^\"]*\")"
    r"|(?P<sign>\*\*|[<>=!]=|<>|\S))"
)
_FORTRAN_SUBSCRIPT = re.compile(r"\s*\(\s*([0-9]{1,6})\s*\)")
_WHOLE_INDEX = re.compile(r"\s*(-?[0-9]{1,9})\s*(?=[]:,])")
_AXIS = re.compile(r"\s*axis\s*=\s*(-?[0-9]{1,2})(?=\s*\))")
_USAGE = {"if": "if(a < b, x, y)", "interp": "interp(x, xs, ys)", "atan2": "atan2(y, x)"}
_USAGE |= {"hypot": "hypot(a, b)", "mod": "mod(a, b)", "round": "round(x) or round(x, digits)"}
_USAGE |= {"log": "decimals with a point; for another base, log(x) / log(base)"}
_COMPARING = {sign: sign for sign in COMPARISONS}
_COMPARING |= {"≤": "<=", "≥": ">=", "=": "==", "≠": "!=", "<>": "!="}


class Term(NamedTuple):
    """One step in postfix order, on the `count_taken` values before it.

    Its kind is `number`, `name`, `word`, `call`, `compare` or `index`.
    """

    kind: str
    value: Any
    count_taken: int = 0
    axis: int | None = None


@dataclass(frozen=True)
class Expression:
    text: str
    terms: tuple[Term, ...]

    @classmethod
    def of_name(cls, name: str) -> "Expression":
        return cls(name, (Term("name", name),))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(term.value for term in self.terms if term.kind == "name"))

    def fold(self, step: Callable[[Term, list[Any]], Any]) -> Any:
        """Reduce the expression from its leaves up. `step` gets a term and its operands."""
        stack: list[Any] = []
        for term in self.terms:
            split = len(stack) - term.count_taken
            stack[split:] = [step(term, stack[split:])]
        return stack[0]

    def evaluate(
        self,
        value_of: Callable[[str], Number],
        spend: Callable[[int], None] = lambda _: None,
        on_call: Callable[[str, list[Number]], None] = lambda *_: None,
    ) -> Number:
        """The expression as a symbol, an array of symbols, or a word.

        `spend` is told the number of operations before each step, and `on_call` of each function.
        """

        def step(term: Term, operands: list[Number]) -> Number:
            if term.kind in ("number", "word"):
                return Constant(term.value) if term.kind == "number" else term.value
            if term.kind == "name":
                return value_of(term.value)
            # NaN stands for something reported as faulty, whose size nobody knows.
            if any(isinstance(v, Constant) and math.isnan(v.value) for v in operands):
                return Constant(math.nan)
            spend(_work(term, operands))
            try:
                found = _applied(term, operands)
            except DeckError as error:
                raise DeckError(f"{quoted(self.text)} {error}") from None
            if term.kind == "call":
                on_call(term.value, operands)
            return found[()] if isinstance(found, np.ndarray) else found

        return self.fold(step)


def operations_in(elements: int, operands: list[Number]) -> int:
    """Toward the limit on a deck's size. An element of a long array takes no step of its own."""
    is_whole = any(isinstance(operand, Whole) for operand in operands)
    return math.ceil(elements / limits.ELEMENTS_AN_OPERATION) if is_whole else elements


def _work(term: Term, operands: list[Number]) -> int:
    shapes = list(map(shape_of, operands))
    sizes = list(map(math.prod, shapes))
    if term.value == "@" and all(shapes):
        at_once = operands if max(map(len, shapes)) <= 2 else []
        return operations_in(math.prod(sizes) // shapes[0][-1], at_once)
    if term.value == "[]":
        return operations_in(sum(sizes), operands)
    if term.kind == "index" or term.value == "interp":
        table = operands[0] if term.kind == "index" else operands[-1]
        looked_up = math.prod(sizes[1:]) if term.kind == "index" else sizes[0]
        is_fixed = np.ndim(table) == 1 and known_values(table[:1]) is not None
        places = operands[1:] if term.kind == "index" else operands[:1]
        is_known = all(isinstance(at, Whole) and known_values(at) is not None for at in places)
        is_direct = is_fixed or (is_known and term.kind == "index")
        work = looked_up * (1 if is_direct else int(np.size(table)))
        return operations_in(work, places if is_direct or term.kind != "index" else [])
    try:
        count = math.prod(np.broadcast_shapes(*shapes)) * max(1, len(operands) - 1)
        return operations_in(count, operands)
    except ValueError:
        return 0


def _applied(term: Term, operands: list[Number]) -> Number:
    """Raises a DeckError whose text follows the expression's."""
    if term.kind != "compare" and any(map(is_word, operands[term.kind == "index" :])):
        remedy = "A word can only be compared, as in if(metal == 'steel', 7850, 2700)."
        raise DeckError(f"uses a word as a number. {remedy}")
    if term.kind == "index":
        return indexed(operands[0], term.value, operands[1:])
    function = None if term.kind == "compare" else SIGNS.get(term.value) or FUNCTIONS[term.value]
    if function is None or function.by_element:
        _check_shapes(list(map(shape_of, operands)))
    if function is None:
        return functions.compare(term.value, operands)
    if term.axis is None:
        return function.apply(*operands)
    if not -np.ndim(operands[0]) <= term.axis < np.ndim(operands[0]):
        remedy = "Axis 0 runs down the columns of a matrix, and axis 1 along its rows."
        raise DeckError(f"asks for axis {term.axis} of {in_words(np.shape(operands[0]))}. {remedy}")
    return function.apply(*operands, axis=term.axis)


def _check_shapes(shapes: list[tuple[int, ...]]) -> None:
    try:
        np.broadcast_shapes(*shapes)
    except ValueError:
        first, second, *_ = sorted({shape for shape in shapes if math.prod(shape) > 1})
        if len(first) == len(second) == 1:
            mixed = f"mixes vectors of {first[0]} and {second[0]} elements"
            raise DeckError(f"{mixed}. Give them the same size.") from None
        remedy = "A vector meets each row of a matrix; to meet each column, transpose the matrix."
        raise DeckError(f"mixes {in_words(first)} and {in_words(second)}. {remedy}") from None


def parse(text: str) -> Expression:
    if len(text) > limits.EXPRESSION_LENGTH:
        length = f"this expression is over the limit of {limits.EXPRESSION_LENGTH:,} characters"
        raise DeckError(f"{length}. Split it up under `define`.")
    return _Parser(text).expression()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = plain_signs(text).replace("^", "**")
        self.written = text
        self.terms: list[Term] = []
        self.start = self.end = self.depth = 0
        self.kind = self.token = ""
        #: Whether this is the first argument of an `if`, where brackets may hold comparisons.
        self.in_condition = False
        self._advance()

    def expression(self) -> Expression:
        self._sum()
        if self.token == "," and re.match(r"\d,\d", self.text[self.end - 2 :]):
            raise DeckError(comma_fault(self.written))
        if self.token in _COMPARING:
            self._fail("an operator", f"{LIMIT_REMEDY} Write a choice as if(a < b, x, y).")
        if self.token == ",":
            self._fail("an operator", "Write one expression; several objectives go in [ ].")
        if self.token in ("if", "?"):
            self._fail("an operator", "Write a choice as if(a < b, x, y).")
        if self.token == "%":
            self._fail("an operator", "Write a remainder as mod(a, b), and 5 % as 0.05.")
        if self.kind:
            self._fail("an operator", "Write * for a product and ** for a power; leave units out.")
        return Expression(self.written, tuple(self.terms))

    def _advance(self) -> str:
        passed, match = self.token, _TOKEN.match(self.text, self.end)
        self.kind = (match and match.lastgroup) or ""
        self.token = match[self.kind] if match else ""
        self.start, self.end = self.end, match.end() if match else len(self.text)
        return passed

    def _skip(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Pass over the text from this token on, if it matches."""
        if match := pattern.match(self.text, self.start):
            self.end = match.end()
            self._advance()
        return match

    def _fail(self, expected: str, remedy: str) -> NoReturn:
        found = quoted(self.token) if self.kind else "the end"
        raise DeckError(
            f"in {quoted(self.written)}, expected {expected} but found {found}. {remedy}"
        )

    def _expect(self, sign: str) -> None:
        if self.token in _COMPARING:
            self._fail(f"'{sign}'", "A comparison goes first in an `if`: if(a < b, x, y).")
        if self.token != sign:
            self._fail(f"'{sign}'", "Close each bracket, and write decimals with a point.")
        self._advance()

    def _condition(self) -> None:
        # One loop for `and` and `or`, as for products and sums.
        self._comparison()
        waiting: list[Term] = []
        while self.token in ("and", "or"):
            call = Term("call", self._advance(), 2)
            if call.value == "or":
                self.terms += waiting
                waiting = [call]
            self._comparison()
            if call.value == "and":
                self.terms.append(call)
        self.terms += waiting

    def _comparison(self) -> None:
        self._sum()
        signs = []
        while self.token in _COMPARING:
            signs.append(_COMPARING[self._advance()])
            self._sum()
        if signs:
            self.terms.append(Term("compare", tuple(signs), len(signs) + 1))

    def _sum(self) -> None:
        # One loop for both levels of precedence, so that deep brackets take little of the stack.
        self._factor()
        waiting: list[Term] = []
        while self.token in ("+", "-", "*", "/", "@"):
            call = Term("call", self._advance(), 2)
            if call.value in "+-":
                self.terms += waiting
                waiting = [call]
            self._factor()
            if call.value not in "+-":
                self.terms.append(call)
        self.terms += waiting

    def _factor(self) -> None:
        if self.depth > limits.EXPRESSION_DEPTH:
            deep = f"this expression nests deeper than the limit of {limits.EXPRESSION_DEPTH}"
            raise DeckError(f"{deep}. Split it up under `define`.")
        self.depth += 1
        if self.token in ("+", "-"):
            sign = self._advance()
            self._factor()
            if sign == "-":
                self.terms.append(Term("call", "negate", 1))
        else:
            self._atom()
            while self.token == "[":
                self._index()
            if self.token == "**":
                self._advance()
                self._factor()
                self.terms.append(Term("call", "**", 2))
        self.depth -= 1

    def _atom(self) -> None:
        if self.kind == "number":
            self.terms.append(Term("number", to_float(self._advance())))
        elif self.kind == "word" and self.in_condition:
            self.terms.append(Term("word", self._advance()[1:-1].strip()))
        elif self.kind == "name":
            if name := self._name():
                self._call(name)
        elif self.token == "(":
            self._advance()
            self._condition() if self.in_condition else self._sum()
            self._expect(")")
        elif self.token == "[":
            count = 0
            while not count or self.token == ",":
                self._advance()
                self._sum()
                count += 1
            self._expect("]")
            self.terms.append(Term("call", "[]", count))
        else:
            self._fail("a number or a name", "Use numbers, names, + - * / ** and functions.")

    def _name(self) -> str:
        """Returns the name if it is a function's, whose arguments follow."""
        subscript = _FORTRAN_SUBSCRIPT.match(self.text, self.end)
        if subscript and self.token not in FUNCTIONS:
            # Fortran's DSTBD(1) is one name.
            self.token, self.end = f"{self.token}({subscript[1]})", subscript.end()
        name = self._advance()
        if self.token != "(":
            self.terms.append(Term("number", math.pi) if name == "pi" else Term("name", name))
            return ""
        if name not in FUNCTIONS:
            remedy = functions.remedy_for_function(name)
            raise DeckError(f"unknown function {quoted(name)}. {remedy}")
        return name

    def _call(self, name: str) -> None:
        function, outer, count, axis = FUNCTIONS[name], self.in_condition, 0, None
        first = len(self.terms)
        while axis is None and (not count or self.token == ","):
            self._advance()
            if count == 1 and function.has_axis and (given := self._skip(_AXIS)):
                axis = int(given[1])
            else:
                self.in_condition = name == "if" and not count
                self._condition() if self.in_condition else self._sum()
                count += 1
        self.in_condition = outer
        self._expect(")")
        if not function.least <= count <= function.most:
            wanted = counted(int(function.most), "argument").replace("1 ", "one ")
            remedy = _USAGE.get(name, "decimals with a point")
            remedy = f"{name}(m, axis=0) for one axis" if function.has_axis else remedy
            raise DeckError(f"{name} takes {wanted}, not {count}. Write {remedy}.")
        if name == "sd":  # in its unit it is like x - x, which matters for a temperature
            if any(term[:2] == ("call", "sd") for term in self.terms[first:]):
                raise DeckError("this has an sd() within an sd(). Name the inner under `define`.")
            self.terms, count = [*self.terms, *self.terms[first:]], 2
        self.terms.append(Term("call", name, count, axis))

    def _index(self) -> None:
        subscripts: list[Subscript] = []
        while not subscripts or self.token == ",":
            self._advance()
            parts = [None if self.token == ":" else self._position()]
            while self.token == ":" and len(parts) < 3:
                self._advance()
                parts.append(None if self.token in (":", ",", "]") else self._position())
            subscripts.append(tuple(parts) if len(parts) > 1 or parts[0] is None else parts[0])
        self._expect("]")
        flat = [part for s in subscripts for part in (s if isinstance(s, tuple) else [s])]
        self.terms.append(Term("index", tuple(subscripts), 1 + flat.count(...)))

    def _position(self) -> Position:
        if whole := self._skip(_WHOLE_INDEX):
            return int(whole[1])
        self._sum()
        return ...
