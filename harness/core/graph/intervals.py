"""Interval arithmetic on arrays: for each of many boxes of designs, a range that holds a value.

A range holds the value at every design of its box that can be evaluated, and is NaN where none
can. An operation without a rule here may have any value.
"""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.lookups import Interpolation, Lookup
from harness.core.graph.operations import Operation, Step
from harness.core.graph.roots import Root
from harness.core.graph.tape import Tape


class Interval(NamedTuple):
    low: Any
    high: Any

    @classmethod
    def point(cls, value: Any) -> "Interval":
        return cls(value, value)

    @property
    def is_point(self) -> bool:
        return self.low is self.high


UNKNOWN = Interval(-np.inf, np.inf)


def steps_between(tape: Tape, given: Collection[int], wanted: Collection[int]) -> list[Step]:
    """Those that compute the wanted slots, where the given ones are known."""
    needed, steps = set(wanted), []
    for step in reversed(tape.steps):
        if step.slot in needed and step.slot not in given:
            needed.update(step.arguments)
            steps.append(step)
    return steps[::-1]


class Enclosure:
    """The ranges of some slots of a tape, from those of others."""

    def __init__(self, tape: Tape, given: Collection[int], wanted: Sequence[int]) -> None:
        self._initial, self._wanted = tape.initial, wanted
        self._steps = steps_between(tape, given, wanted)
        last_use = {slot: step.slot for step in self._steps for slot in step.arguments}
        kept = set(wanted)
        self._spent = [
            {at for at in step.arguments if last_use[at] == step.slot} - kept
            for step in self._steps
        ]

    def __call__(self, given: Mapping[int, Interval]) -> list[Interval]:
        known = dict(given)

        def at(slot: int) -> Interval:
            if slot in known:
                return known[slot]
            value = self._initial[slot]
            is_number = isinstance(value, float | int) and not np.isnan(value)
            return Interval.point(np.float64(value)) if is_number else UNKNOWN

        with np.errstate(all="ignore"):
            for (operation, arguments, slot), spent in zip(self._steps, self._spent, strict=True):
                known[slot] = _range_of(operation, [at(each) for each in arguments])
                for each in spent:
                    known.pop(each, None)
        return [at(slot) for slot in self._wanted]


def _range_of(operation: Operation, given: list[Interval]) -> Interval:
    if any(each is UNKNOWN for each in given):
        return UNKNOWN
    rule = _guard if isinstance(operation, ops.Guard) else _RULES.get(operation)
    is_elementwise = rule or operation is ops.GCD or type(operation) in _ELEMENTWISE
    if is_elementwise and all(each.is_point for each in given):
        value = operation.array(*(each.low for each in given))
        # At a pole the sign hangs on that of a zero, which ranges do not keep.
        if not (operation.fragile and np.isinf(value).any()):
            return Interval.point(value)
    return rule(*given) if rule else UNKNOWN


def _widened(low: Any, high: Any, *operands: Interval) -> Interval:
    """An end such as infinity less infinity is unbounded, unless an operand has no value."""
    if not np.isnan(low + high).any():
        return Interval(low, high)
    is_empty = functools.reduce(np.logical_or, (np.isnan(each.low) for each in operands))
    low, high = np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
    return _unless(is_empty, Interval(low, high))


def _unless(fails: Any, value: Interval) -> Interval:
    if not np.any(fails):
        return value
    low = np.where(fails, np.nan, value.low)
    return Interval(low, low if value.is_point else np.where(fails, np.nan, value.high))


def _add(a: Interval, b: Interval) -> Interval:
    return _widened(a.low + b.low, a.high + b.high, a, b)


def _negate(a: Interval) -> Interval:
    return Interval(-a.high, -a.low)


def _corners(function: Callable[[Any, Any], Any], a: Interval, b: Interval) -> Interval:
    ends = [function(x, y) for x in a[a.is_point :] for y in b[b.is_point :]]
    return _widened(functools.reduce(np.minimum, ends), functools.reduce(np.maximum, ends), a, b)


def _anything_where(chosen: Any, value: Interval) -> Interval:
    if not np.any(chosen):
        return value
    return Interval(np.where(chosen, -np.inf, value.low), np.where(chosen, np.inf, value.high))


def _holds_zero(a: Interval) -> Any:
    return (a.low <= 0) & (a.high >= 0)


def _divide(a: Interval, b: Interval) -> Interval:
    return _anything_where(_holds_zero(b) & ~np.isnan(a.low), _corners(np.divide, a, b))


def _within(a: Interval, low: float, high: float) -> Interval:
    inside = Interval(np.clip(a.low, low, high), np.clip(a.high, low, high))
    return _unless((a.high < low) | (a.low > high), inside)


def _power(base: Interval, exponent: Interval) -> Interval:
    if not exponent.is_point or np.ndim(exponent.low) or not exponent.low:
        # Even a failure has a value as the power of one, or to the power of zero.
        is_plain = (base.low > 0) & ~np.isnan(exponent.low)
        return _anything_where(~is_plain, _corners(np.power, base, exponent))
    if exponent.low % 1:
        ends = _corners(np.power, _within(base, 0.0, np.inf), exponent)
        return _anything_where(base.low == -np.inf, ends)
    ends, crosses = _corners(np.power, base, exponent), _holds_zero(base)
    if exponent.low < 0:
        return _anything_where(crosses, ends)
    return Interval(np.where(crosses, np.minimum(ends.low, 0.0), ends.low), ends.high)


def _monotone(operation: Operation, *domain: float) -> Callable[[Interval], Interval]:
    def rule(a: Interval) -> Interval:
        ends = [operation.array(end) for end in (_within(a, *domain) if domain else a)]
        return Interval(np.minimum(*ends), np.maximum(*ends))

    return rule


def _passes(a: Interval, angle: float, period: float) -> Any:
    return np.floor((a.high - angle) / period) >= np.ceil((a.low - angle) / period)


def _wave(function: Callable[[Any], Any], crest: float) -> Callable[[Interval], Interval]:
    def rule(a: Interval) -> Interval:
        ends = function(a.low), function(a.high)
        low = np.where(_passes(a, crest + np.pi, 2 * np.pi), -1.0, np.minimum(*ends))
        return Interval(low, np.where(_passes(a, crest, 2 * np.pi), 1.0, np.maximum(*ends)))

    return rule


def _tan(a: Interval) -> Interval:
    return _anything_where(_passes(a, np.pi / 2, np.pi), _monotone(ops.TAN)(a))


def _guard(value: Interval, margin: Interval) -> Interval:
    return _unless(~(margin.high >= 0), value)


def _branch(gap: Interval, above: Interval, below: Interval) -> Interval:
    above, below = _unless(~(gap.high >= 0), above), _unless(~(gap.low < 0), below)
    return Interval(np.fmin(above.low, below.low), np.fmax(above.high, below.high))


def _extreme(pick: Callable[[Any, Any], Any]) -> Callable[..., Interval]:
    return lambda _, a, b: Interval(pick(a.low, b.low), pick(a.high, b.high))


#: These have no rule for ranges, but have a value for each element where their arguments do.
_ELEMENTWISE = (Root, Lookup, *Lookup.__subclasses__(), Interpolation)
_RISING = (ops.EXP, ops.ATAN, ops.SINH, ops.TANH, ops.FLOOR, ops.ROUND_DOWN)
_RULES: dict[Operation, Callable[..., Interval]] = {
    ops.ADD: _add,
    ops.SUBTRACT: lambda a, b: _add(a, _negate(b)),
    ops.NEGATE: _negate,
    ops.MULTIPLY: functools.partial(_corners, np.multiply),
    ops.DIVIDE: _divide,
    ops.POWER: _power,
    ops.SIN: _wave(np.sin, np.pi / 2),
    ops.COS: _wave(np.cos, 0.0),
    ops.TAN: _tan,
    ops.WHERE: _branch,
    ops.IF: _branch,
    ops.MAXIMUM: _extreme(np.maximum),
    ops.MINIMUM: _extreme(np.minimum),
    **{each: _monotone(each) for each in _RISING},
    **{each: _monotone(each, 0.0, np.inf) for each in (ops.SQRT, ops.LOG)},
    **{each: _monotone(each, -1.0, 1.0) for each in (ops.ASIN, ops.ACOS)},
}
