"""The tape's operations as Pyomo terms, with only the functions that every solver takes.

The rest become auxiliary variables and conditions. Each method takes `live`, an expression that
is 1 for the designs that need the operation's result and 0 for the others, or the number 1.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from harness.core.errors import DeckError
from harness.core.graph import operations as ops
from harness.core.graph.lookups import Interpolation
from harness.optimize.algebraic.spans import ANYTHING, Span, exactly, hull, span_of

#: A solver cannot hold x < 0, so it is given x <= -SLIVER: ten times the usual tolerance.
SLIVER = 1e-5

PLAIN: dict[ops.Operation, Callable[..., Any]] = {
    ops.ADD: operator.add,
    ops.SUBTRACT: operator.sub,
    ops.MULTIPLY: operator.mul,
    ops.DIVIDE: operator.truediv,
    ops.NEGATE: operator.neg,
    ops.POWER: operator.pow,
    ops.SQRT: pyo.sqrt,
    ops.EXP: pyo.exp,
    ops.LOG: pyo.log,
    ops.SIN: pyo.sin,
    ops.COS: pyo.cos,
    ops.TAN: lambda angle: pyo.sin(angle) / pyo.cos(angle),
    ops.SINH: lambda x: (pyo.exp(x) - pyo.exp(-x)) / 2,
    ops.COSH: lambda x: (pyo.exp(x) + pyo.exp(-x)) / 2,
    ops.TANH: lambda x: 1 - 2 / (pyo.exp(2 * x) + 1),
    ops.HYPOT: lambda a, b: pyo.sqrt(a**2 + b**2),
}
#: Their argument stands twice in the expression.
TWICE = (ops.TAN, ops.SINH, ops.COSH)
#: For an operation that is not defined everywhere, the position of the argument that decides.
_RESTRICTED = {ops.DIVIDE: 1, ops.POWER: 0, ops.SQRT: 0, ops.LOG: 0}


@dataclass(frozen=True)
class AlgebraicTerm:
    expression: Any
    #: At the start. NaN if the start cannot be evaluated.
    value: float
    span: Span
    #: It depends on no continuous variable.
    discrete: bool
    #: Of its expression, written out as a tree.
    size: int = 1

    @property
    def is_constant(self) -> bool:
        return isinstance(self.expression, float)


def constant(value: float) -> AlgebraicTerm:
    return AlgebraicTerm(float(value), value, exactly(value), discrete=True)


def result_of(
    operation: ops.Operation, arguments: Sequence[AlgebraicTerm], expression: Any = None
) -> AlgebraicTerm:
    return AlgebraicTerm(
        expression,
        operation.apply(*(term.value for term in arguments)),
        span_of(operation, [term.span for term in arguments]),
        all(term.discrete for term in arguments),
        1 + sum(term.size for term in arguments),
    )


def finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


class Terms:
    """Adds what it needs to the model's `auxiliary` and `conditions`."""

    def __init__(self, model: Any, *, use_abs: bool) -> None:
        self.model = model
        self._abs: Callable[[Any], Any] = abs if use_abs else lambda gap: pyo.sqrt(gap**2)
        #: The quantity that is being computed, after which new components are named.
        self.subject = ""

    def variable(self, role: str, like: AlgebraicTerm, *, whole: bool = False) -> AlgebraicTerm:
        """A new variable with the value and the range of `like`."""
        variable = self.model.auxiliary[self._name(role, self.model.auxiliary)]
        span = like.span if whole else like.span.padded()
        variable.domain = pyo.Reals
        if whole:
            variable.domain = pyo.Binary if span == (0, 1) else pyo.Integers
        variable.bounds = finite(span.low), finite(span.high)
        start = like.value if math.isfinite(like.value) else span.nearest(0.0)
        variable.set_value(start, skip_validation=True)
        return replace(like, expression=variable, size=1)

    def hold(self, role: str, relation: Any) -> None:
        if relation is False:  # of constants; Pyomo takes only an expression
            relation = self.variable(role, constant(0)).expression >= 1
        if relation is not True:
            self.model.conditions[self._name(role, self.model.conditions)] = relation

    def _name(self, role: str, component: Any) -> str:
        return " ".join(filter(None, (self.subject, role, str(len(component) + 1))))

    def lifted(self, term: AlgebraicTerm) -> AlgebraicTerm:
        """A variable that equals the term."""
        variable = self.variable("value", term)
        self.hold("value", variable.expression == term.expression)
        return variable

    def plain(
        self, operation: ops.Operation, arguments: Sequence[AlgebraicTerm], live: Any
    ) -> AlgebraicTerm:
        terms = list(arguments)
        if operation in _RESTRICTED and not _defined_throughout(operation, terms):
            if operation is ops.POWER:
                self._check_power(*terms)
            terms[_RESTRICTED[operation]] = _or_one(terms[_RESTRICTED[operation]], live)
        result, last = result_of(operation, terms), terms[-1]
        if all(term.is_constant for term in terms):
            return constant(result.value) if math.isfinite(result.value) else self.undefined(live)
        if operation is ops.DIVIDE and last.is_constant and last.value == 0:
            return self.undefined(live)
        if operation is ops.POWER and not last.is_constant:
            expression = pyo.exp(last.expression * pyo.log(terms[0].expression))
        else:
            expression = PLAIN[operation](*(term.expression for term in terms))
        if isinstance(expression, int | float):
            return constant(expression)
        size = result.size * (2 if operation in TWICE else 1)
        return replace(result, expression=expression, size=size)

    def domain(
        self, operation: ops.Operation, arguments: Sequence[AlgebraicTerm], live: Any
    ) -> None:
        """State that a radicand or the like is not negative: solvers may overlook it otherwise."""
        base, last = arguments[0], arguments[-1]
        fractional = operation is ops.POWER and not _is_whole_constant(last)
        if (fractional or operation in (ops.SQRT, ops.LOG)) and base.span.low < 0:
            self.hold("domain", live * base.expression >= 0)

    def _check_power(self, base: AlgebraicTerm, exponent: AlgebraicTerm) -> None:
        """A power with a varying exponent goes through the log of its base."""
        may_be_signed = base.discrete or (exponent.discrete and base.span.low < 0)
        if may_be_signed and not exponent.is_constant:
            raise DeckError(
                f"{self.subject or 'a formula'} has a varying exponent on a base that may be zero"
                " or negative, which has no algebraic form. Keep the base above zero."
            )

    def extreme(
        self, operation: ops.Operation, arguments: Sequence[AlgebraicTerm]
    ) -> AlgebraicTerm:
        """The larger of a and b is (a + b + |a - b|) / 2."""
        a, b = (term.expression for term in arguments[1:])
        if a is b:
            return arguments[1]
        sign = 1 if operation is ops.MAXIMUM else -1
        return result_of(operation, arguments, (a + b + sign * self._abs(a - b)) / 2)

    def side(self, margin: AlgebraicTerm, binary: Any) -> None:
        """Tie a binary variable to the margin: it is 1 where that is zero or more."""
        binary.set_value(int(margin.value >= 0))
        self.hold("branch", binary * margin.expression >= 0)
        self.hold("branch", (1 - binary) * (margin.expression + _sliver(margin)) <= 0)

    def guard(self, guard: ops.Guard, margin: AlgebraicTerm, live: Any) -> None:
        if not always_holds(guard, margin):
            # Designs come as near as they like to a continuous margin's end, so it may be kept.
            least = _sliver(margin) if margin.discrete and math.isnan(guard.apply(1.0, 0.0)) else 0
            self.hold(f"guard ({guard.fault})", live * (margin.expression - least) >= 0)

    def angle(self, operation: ops.Operation, argument: AlgebraicTerm, live: Any) -> AlgebraicTerm:
        """An inverse function: the angle, within its principal range, that gives the argument."""
        angle = self.variable(operation.name, result_of(operation, [argument]))
        sine, cosine = pyo.sin(angle.expression), pyo.cos(angle.expression)
        if operation is ops.ATAN:
            self.hold("atan", sine == argument.expression * cosine)
        else:
            ratio = sine if operation is ops.ASIN else cosine
            self.hold(operation.name, live * (ratio - argument.expression) == 0)
        return angle

    def bearing(self, y: AlgebraicTerm, x: AlgebraicTerm) -> AlgebraicTerm:
        """atan2: the angle whose direction lies along (x, y), and does not point against it."""
        angle = self.variable("atan2", result_of(ops.ATAN2, [y, x]))
        sine, cosine = pyo.sin(angle.expression), pyo.cos(angle.expression)
        self.hold("atan2", x.expression * sine == y.expression * cosine)
        self.hold("atan2", x.expression * cosine + y.expression * sine >= 0)
        return angle

    def picks(self, options: Sequence[float], start: float) -> list[Any]:
        """A binary variable for each option, of which one is 1."""
        nearest = min(options, key=lambda option: abs(option - start))
        likes = (AlgebraicTerm(None, float(o == nearest), Span(0, 1), True) for o in options)
        found = [
            self.variable(f"is {option:g}", like, whole=True).expression
            for option, like in zip(options, likes, strict=True)
        ]
        self.hold("one choice", sum(found) == 1)
        return found

    def polyline(self, line: Interpolation, x: AlgebraicTerm) -> AlgebraicTerm:
        """Each point adds its change of slope times max(x - point, 0)."""
        bends = np.diff(line.gradients, prepend=0, append=0).tolist()
        gaps = (x.expression - point for point in line.xs.tolist())
        hinges = (b * (gap + self._abs(gap)) / 2 for b, gap in zip(bends, gaps, strict=True) if b)
        result = result_of(line, [x], float(line.ys[0]) + sum(hinges))
        return replace(result, size=len(bends) * (2 * x.size + 6))

    def floor(self, argument: AlgebraicTerm) -> AlgebraicTerm:
        whole = self.variable("floor", result_of(ops.FLOOR, [argument]), whole=True)
        self.hold("floor", pyo.inequality(0, argument.expression - whole.expression, 1 - SLIVER))
        return replace(whole, discrete=True)

    def common_factor(
        self, first: AlgebraicTerm, second: AlgebraicTerm, live: Any
    ) -> AlgebraicTerm:
        """By Bézout: first = g p and second = g q, where p u + q v = 1 for some whole u and v."""
        factor = self.variable("gcd", result_of(ops.GCD, [first, second]), whole=True)
        starts = [1, 0, 1, 0]
        if factor.value > 0:
            p, q = round(first.value / factor.value), round(second.value / factor.value)
            u = pow(p, -1, abs(q)) if q else p
            starts = [p, q, u, (1 - p * u) // q if q else 0]
        reach = Span(-max(factor.span.high, 1), max(factor.span.high, 1))
        p, q, u, v = (
            self.variable("gcd", AlgebraicTerm(None, start, reach, True), whole=True).expression
            for start in starts
        )
        self.hold("gcd", live * (factor.expression * p - first.expression) == 0)
        self.hold("gcd", live * (factor.expression * q - second.expression) == 0)
        self.hold("gcd", p * u + q * v == 1)
        return factor

    def bracket(
        self, unknown: AlgebraicTerm, first: AlgebraicTerm, second: AlgebraicTerm, live: Any
    ) -> None:
        """Keep a root between two ends, which may come in either order."""
        x, (low, high) = unknown.expression, sorted((first, second), key=lambda end: end.span)
        if low.span.high > high.span.low:
            self.hold("bracket", live * (x - low.expression) * (high.expression - x) >= 0)
            return
        if not low.is_constant:
            self.hold("bracket", live * (x - low.expression) >= 0)
        if not high.is_constant:
            self.hold("bracket", live * (high.expression - x) >= 0)

    def undefined(self, live: Any) -> AlgebraicTerm:
        """A constant that has no value: no design may need it."""
        self.hold("undefined", live == 0)
        return replace(self.variable("undefined", constant(1)), span=ANYTHING)


def always_holds(guard: ops.Guard, margin: AlgebraicTerm) -> bool:
    return bool(guard.apply(1.0, margin.span.low) == 1)


def _sliver(margin: AlgebraicTerm) -> float:
    return SLIVER * (min(1.0, margin.span.high - margin.span.low) or 1.0)


def _is_whole_constant(term: AlgebraicTerm) -> bool:
    return term.is_constant and term.value % 1 == 0


def _defined_throughout(operation: ops.Operation, arguments: Sequence[AlgebraicTerm]) -> bool:
    span = arguments[_RESTRICTED[operation]].span
    if operation is ops.POWER and _is_whole_constant(arguments[1]):
        return arguments[1].value >= 0 or span.low > 0 or span.high < 0
    return span.low > 0 or (operation is ops.DIVIDE and span.high < 0)


def _or_one(term: AlgebraicTerm, live: Any) -> AlgebraicTerm:
    """The term where it is needed, and elsewhere 1, which every operation takes."""
    if isinstance(live, int):
        return term
    value = term.value if pyo.value(live) else 1.0
    blend = live * term.expression + (1 - live)
    return AlgebraicTerm(blend, value, hull(term.span, exactly(1)), term.discrete, term.size + 6)
