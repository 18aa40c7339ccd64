"""Working out a property of expressions from that of their names."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from harness.deck.expressions import Expression, Term
from harness.problem.scope import Scope

T = TypeVar("T")
#: Functions whose operands and result are all in one unit.
KEEP_UNIT = (
    "+",
    "-",
    "negate",
    "abs",
    "min",
    "max",
    "sum",
    "hypot",
    "norm",
    "mod",
    "round",
    "floor",
)
#: Those whose effect on units is written down. Any other gives a result of unknown unit.
UNDERSTOOD = (
    *(*KEEP_UNIT, "*", "/", "**", "sqrt", "exp", "log", "log10", "erf", "lgamma"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "radians", "degrees", "sinh", "cosh", "tanh"),
)
#: Functions that do to units what another does.
_ACTS_AS = {"@": "*", "ln": "log", "ceil": "floor", "cumsum": "sum", "sd": "-"}
_ACTS_AS |= dict.fromkeys(("mean", "transpose", "if", "interp", "expected"), "max")
_ARITHMETIC: dict[str, Callable[..., float | complex]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "sqrt": math.sqrt,
    "negate": operator.neg,
}


class UnitRule(NamedTuple):
    """What a term does to the units of its operands."""

    #: Empty if that is not among UNDERSTOOD.
    function: str
    #: The operands that the function is of.
    operands: slice
    #: Operands that must be in one unit, though the result is not.
    compared: slice = slice(0)


def unit_rule(term: Term) -> UnitRule:
    if term.kind == "compare":
        return UnitRule("", slice(0), compared=slice(None))
    if term.kind != "call":
        return UnitRule("", slice(None))
    if term.value == "atan2":
        return UnitRule("atan2", slice(None), compared=slice(None))
    if term.value == "interp":
        return UnitRule("max", slice(2, None), compared=slice(2))
    function = _ACTS_AS.get(term.value, term.value)
    if function == "round" and term.count_taken == 1:
        function = "floor"
    operands = {"if": slice(1, None), "round": slice(1)}.get(term.value, slice(None))
    return UnitRule(function if function in UNDERSTOOD else "", operands)


class Inference(ABC, Generic[T]):
    """It looks through defines, and through links to names without a unit of their own."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._derived: dict[str, T] = {}
        formulas = scope.formulas
        for name in scope.in_order():
            if not scope.units.has_unit(name):
                self._derived[name] = self.derive(name, formulas[name].expression)

    def derive(self, name: str, expression: Expression) -> T:
        return self.of(expression)

    def of_name(self, name: str) -> T:
        main = self.scope.registry.main_name(name) or name
        return self._derived[main] if main in self._derived else self.leaf(main)

    def of(self, expression: Expression) -> T:
        found: T = expression.fold(self.step)
        return found

    def step(self, term: Term, operands: list[T]) -> T:
        if term.kind == "number":
            return self.number(term.value)
        if term.kind == "name":
            return self.of_name(term.value)
        if term.kind == "index":
            return operands[0]
        function, used, compared = unit_rule(term)
        others = operands[:1] if term.value == "if" else []
        if operands[compared]:
            others.append(self.apply("max", operands[compared]))
        if function == "atan2":
            return self.apply("atan", [self.apply("/", operands)])
        found = self.apply(function, operands[used]) if function else self.unknown(operands[used])
        return self.decided_by(found, others)

    def decided_by(self, found: T, others: list[T]) -> T:
        """`others` choose the value, as a condition does, and have no part in its unit."""
        return found

    @abstractmethod
    def number(self, value: float) -> T: ...

    @abstractmethod
    def leaf(self, main: str) -> T:
        """Of a name that no formula of the deck gives. It may be unknown."""

    @abstractmethod
    def apply(self, function: str, operands: list[T]) -> T: ...

    @abstractmethod
    def unknown(self, operands: list[T]) -> T:
        """Of an operation that is not among UNDERSTOOD."""


def arithmetic(function: str, values: list[float]) -> float:
    """The value of a function of numbers, as far as exponents and factors need it. Else NaN."""
    try:
        found = _ARITHMETIC[function](*values)
    except (KeyError, ValueError, ArithmeticError):
        return float("nan")
    return float("nan") if isinstance(found, complex) else float(found)
