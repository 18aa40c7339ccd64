"""Interval arithmetic on a tape: for each slot, a range that holds every value it can take."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from pyomo.common.errors import PyomoException
from pyomo.contrib.fbbt import interval

from harness.core.graph import operations as ops
from harness.core.graph.blocks import BlockResult
from harness.core.graph.coupled import Unknown
from harness.core.graph.lookups import Interpolation, Lookup
from harness.core.graph.roots import Root
from harness.core.graph.tape import Tape


class Span(NamedTuple):
    low: float
    high: float

    def padded(self) -> "Span":
        """Wider by more than the rounding of the arithmetic that gave it."""
        return Span(self.low - 1e-12 * abs(self.low), self.high + 1e-12 * abs(self.high))

    def nearest(self, value: float) -> float:
        return min(max(value, self.low), self.high)


ANYTHING = Span(-math.inf, math.inf)
#: Leaves a value as it is, but asks for a variable to hold it.
LIFT = ops.Operation("lift", operator.pos, operator.pos)


def exactly(value: float) -> Span:
    return ANYTHING if math.isnan(value) else Span(value, value)


def hull(*spans: Span) -> Span:
    return Span(min(span.low for span in spans), max(span.high for span in spans))


def _monotone(operation: ops.Operation, domain: Span = ANYTHING) -> Callable[..., list[float]]:
    return lambda *ends: sorted(operation.apply(domain.nearest(end)) for end in ends)


def _sizes(low: float, high: float) -> Span:
    return Span(max(low, -high, 0.0), max(-low, high))


_RULES: dict[ops.Operation, Callable[..., Sequence[float]]] = {
    LIFT: Span,
    ops.ADD: interval.add,
    ops.SUBTRACT: interval.sub,
    ops.MULTIPLY: interval.mul,
    ops.DIVIDE: partial(interval.div, feasibility_tol=0),
    ops.POWER: partial(interval.power, feasibility_tol=0),
    ops.NEGATE: _monotone(ops.NEGATE),
    ops.SQRT: _monotone(ops.SQRT, Span(0, math.inf)),
    ops.EXP: interval.exp,
    ops.LOG: interval.log,
    ops.SIN: interval.sin,
    ops.COS: interval.cos,
    ops.TAN: interval.tan,
    ops.ASIN: _monotone(ops.ASIN, Span(-1, 1)),
    ops.ACOS: _monotone(ops.ACOS, Span(-1, 1)),
    ops.ATAN: _monotone(ops.ATAN),
    ops.SINH: _monotone(ops.SINH),
    ops.TANH: _monotone(ops.TANH),
    ops.ERF: _monotone(ops.ERF),
    ops.LGAMMA: lambda *_: ANYTHING,
    ops.COSH: lambda *ends: _monotone(ops.COSH)(*_sizes(*ends)),
    ops.ATAN2: lambda *_: (-math.pi, math.pi),
    ops.HYPOT: lambda *ends: list(map(math.hypot, _sizes(*ends[:2]), _sizes(*ends[2:]))),
    ops.GCD: lambda *ends: (0, max(map(abs, ends))),
}


def branch_taken(gap: Span) -> int | None:
    """The position of the argument that a switch always gives, if there is one."""
    return 1 if gap.low >= 0 else 2 if gap.high < 0 else None


def span_of(operation: ops.Operation, arguments: Sequence[Span]) -> Span:
    """Holds the operation's result wherever it is defined."""
    if isinstance(operation, ops.Guard):
        return arguments[0]
    if isinstance(operation, Root):
        return hull(*arguments[:2])
    if isinstance(operation, ops.Floor):
        # A whole number that rounding has put just outside the range must not be lost.
        return Span(*_monotone(operation)(*arguments[0].padded()))
    if isinstance(operation, Lookup | Interpolation):
        values = operation.values if isinstance(operation, Lookup) else operation.ys
        return Span(float(values.min()), float(values.max()))
    if isinstance(operation, Unknown | BlockResult):
        return ANYTHING
    if isinstance(operation, ops.Switch):
        if taken := branch_taken(arguments[0]):
            return arguments[taken]
        if isinstance(operation, ops.Branch):
            return hull(*arguments[1:])
        return Span(*map(max if operation is ops.MAXIMUM else min, *arguments[1:]))
    try:
        low, high = _RULES[operation](*(end for span in arguments for end in span))
    except (ArithmeticError, ValueError, PyomoException):
        return ANYTHING
    return Span(low, high) if low <= high and low < math.inf and high > -math.inf else ANYTHING


def spans_over(tape: Tape, leaves: Sequence[Span]) -> list[Span]:
    spans = [*leaves, *map(exactly, tape.initial[tape.width :])]
    for operation, arguments, slot in tape.steps:
        spans[slot] = span_of(operation, [spans[i] for i in arguments])
    return spans
