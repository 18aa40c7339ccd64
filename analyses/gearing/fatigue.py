"""Life, damage and safety factor on a stress-cycle curve, under one load or a duty cycle."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from harness import Number, maths

#: Where lives are cut off, so that the lightest load still gives a finite number.
LONGEST_LIFE = 1e100
#: A level stretch of a curve is given this slope on log-log axes, so that life stays continuous.
_LEAST_DECAY = 1e-7
#: How far a search for a multiple of the load or the stress reaches, as a logarithm.
_REACH = 20.0
#: The steps of a long duty are dealt into so many groups, to find the worst.
_GROUPS = 16


def total(values: Number) -> Number:
    """The sum over the steps of a duty cycle."""
    return np.sum(values) if np.ndim(values) else values


def least(values: Number) -> Number:
    """The lowest over the steps of a duty cycle."""
    if np.ndim(values) == 1 and len(values) > 2 * _GROUPS:
        # A solver limits each operand of a minimum by itself, and few steps ever tie for lowest.
        turns = -(-len(values) // _GROUPS)
        values = np.min(values[np.resize(np.arange(len(values)), (turns, _GROUPS))], axis=0)
    return maths.minimum(*values) if np.ndim(values) else values


def greatest(values: Number) -> Number:
    """The highest over the steps of a duty cycle."""
    return -least(-values)


class LifeCurve(Protocol):
    """Strength, as a factor on some basis, against load cycles."""

    @property
    def fewest_cycles(self) -> Number:
        """Below these the strength rises no further: it is the static strength."""

    def factor(self, cycles: Number) -> Number: ...
    def cycles(self, factor: Number) -> Number: ...


class Polyline(NamedTuple):
    """Straight lines on log-log axes through (cycles, factor), as in ISO 6336-2 and -3.

    The factor is level beyond the ends. For a life, the end lines go on, as in ISO 6336-6.
    """

    points: Sequence[tuple[Number, Number]]

    @property
    def fewest_cycles(self) -> Number:
        return self.points[0][0]

    def _lines(self) -> list[tuple[Number, Number, Number]]:
        """The first point of each line, and its fall on log-log axes."""
        return [
            (start, high, maths.log(high / low) / maths.log(end / start))
            for (start, high), (end, low) in pairwise(self.points)
        ]

    def factor(self, cycles: Number) -> Number:
        cycles = maths.minimum(maths.maximum(cycles, self.fewest_cycles), self.points[-1][0])
        found = None
        for start, high, decay in self._lines():
            on_line = high * (start / cycles) ** decay
            found = on_line if found is None else maths.where(cycles - start, on_line, found)
        return found

    def cycles(self, factor: Number) -> Number:
        found = None
        for start, high, decay in self._lines():
            run = maths.log(high / factor) / maths.maximum(decay, _LEAST_DECAY)
            on_line = maths.log(start) + run
            found = on_line if found is None else maths.where(high - factor, on_line, found)
        most = maths.log(LONGEST_LIFE)
        return maths.exp(maths.minimum(maths.maximum(found, -most), most))


class Fatigue(NamedTuple):
    """One way in which one gear can fail. Stresses and cycles may be vectors of load steps."""

    #: The strength at which the curve's factor is 1.
    basis: Number
    curve: LifeCurve
    cycles: Number
    #: Whether the steps are one duty cycle, whose damage adds up, or separate load cases.
    summed: bool
    #: A life factor that replaces the curve's at these cycles. The curve is moved to meet it.
    given_factor: Number = None
    #: If the two flanks wear apart: zero or more in the steps that load the first one.
    flanks: Number = None
    #: Whether any step loads the second, by its sign.
    reversal: Number = -1.0

    def worst_sum(self, values: Number) -> Number:
        """Over a duty cycle, on the flank that has most. Separate cases stay apart."""
        if not self.summed:
            return values
        if self.flanks is None:
            return total(values)
        each = (total(maths.where(side * self.flanks, values, 0.0)) for side in (1, -1))
        return maths.where(self.reversal, maths.maximum(*each), total(values))

    @property
    def all_cycles(self) -> Number:
        return self.worst_sum(self.cycles)

    @property
    def _moved_basis(self) -> Number:
        if self.given_factor is None:
            return self.basis
        return self.basis * self.given_factor / self.curve.factor(self.all_cycles)

    @property
    def static_strength(self) -> Number:
        return self._moved_basis * self.curve.factor(self.curve.fewest_cycles)

    @property
    def strength(self) -> Number:
        """The one stress that the teeth bear for all their cycles."""
        given = self.given_factor
        return self.basis * (self.curve.factor(self.all_cycles) if given is None else given)

    def life(self, stress: Number) -> Number:
        """Cycles to failure. Above the static strength they are always fewer than those asked."""
        cycles, spare = self.curve.cycles(stress / self._moved_basis), self.static_strength / stress
        return maths.where(spare - 1, cycles, maths.minimum(cycles, self.cycles * spare))

    def safety_factor(self, stress: Number) -> Number:
        """The factor on every stress of a duty cycle that would use up the life. ISO 6336-6."""
        worn = self._multiple(lambda factor: self._miner_sum(factor * stress))
        # Miner's sum alone would let a few cycles of an overload break the teeth.
        return maths.minimum(worn, least(self.static_strength / stress))

    def rated_load(self, stress_at: Callable[[Number], Number], load: Number) -> Number:
        """The multiple of `load` that brings the safety factor to 1, where stress is not in
        proportion to load."""
        bearable = self.static_strength if self.summed else self.strength

        def overload(factor: Number) -> Number:
            spare = bearable / stress_at(factor * load)
            return 1 / (least(spare) if self.summed else spare)

        if not self.summed:
            return load * self._multiple(overload)
        worn = self._multiple(lambda factor: self._miner_sum(stress_at(factor * load)))
        return load * maths.minimum(worn, self._multiple(overload))

    def _miner_sum(self, stress: Number) -> Number:
        lives = self.curve.cycles(stress / self._moved_basis)
        return self.worst_sum(self.cycles / maths.maximum(lives, 1 / LONGEST_LIFE))

    def _multiple(self, usage: Callable[[Number], Number]) -> Number:
        """The factor at which `usage` is 1. On log-log axes, usage is nearly straight."""
        reason = "no load brings the safety factor to 1"
        # An end that is a symbol spares a second trace of the whole rating.
        low = maths.where(1.0, -_REACH, least(self.basis))
        found = maths.root(lambda step: maths.log(usage(maths.exp(step))), low, _REACH, reason)
        return maths.exp(found)
