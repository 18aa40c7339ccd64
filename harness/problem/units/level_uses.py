"""The temperatures that a deck's formulas show to be levels, by using them as only levels are."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from harness.core.units.temperatures import COLD, is_zero_of_scale, names_only_level
from harness.deck.expressions import Expression
from harness.problem.units.inference import Inference
from harness.problem.units.shifts import Shift, Shifts

_NOBODY: frozenset[str] = frozenset()


class Use(NamedTuple):
    shift: Shift
    #: The levels that cancel in it, as in hot - cold.
    paired: frozenset[str] = _NOBODY
    #: The levels that it is divided by.
    below: frozenset[str] = _NOBODY
    #: Whether it has no unit, as far as its names show.
    plain: bool = False
    #: Whether it is a plain number with a fractional power in it, as a gas's ratio^(2/7) is.
    isentropic: bool = False


class LevelUses(Inference[Use]):
    """`shown` gathers those levels, and `alike` the groups that are all levels if one is."""

    def __init__(self, shifts: Shifts) -> None:
        self._shifts, self._is_si = shifts, shifts.scope.system == "si"
        self.shown: set[str] = set()
        self.alike: list[frozenset[str]] = []
        super().__init__(shifts.scope)

    def compare(self, first: Expression, second: Expression) -> None:
        self._compare([self.of(first), self.of(second)])

    def settled(self, known: Iterable[str]) -> set[str]:
        """With the `known` levels, and all that are compared with a level."""
        found = self.shown | set(known)
        while more := {n for group in self.alike if group & found for n in group} - found:
            found |= more
        return found

    def number(self, value: float) -> Use:
        return Use(self._shifts.number(value), plain=True)

    def leaf(self, main: str) -> Use:
        return Use(self._shifts.leaf(main), plain=not self.scope.units.dimension(main))

    def unknown(self, operands: list[Use]) -> Use:
        return Use(self._shifts.unknown([each.shift for each in operands]))

    def apply(self, function: str, operands: list[Use]) -> Use:
        shift = self._shifts.apply(function, [each.shift for each in operands])
        first, last = operands[0], operands[-1]
        plain = all(each.plain for each in operands)
        isentropic = plain and any(each.isentropic for each in operands)
        if function in ("+", "-", "negate", "abs", "min", "max", "sum"):
            paired = self._added(function, operands, shift)
            below = _NOBODY.union(*(each.below for each in operands))
            return Use(shift, paired, below, plain, isentropic)
        # A difference that is scaled is meant as one. Alone, top - margin may be a level.
        self.shown.update(*(each.paired for each in operands))
        if function == "exp":
            self.shown |= first.below
        if function == "**":
            exponent = last.shift
            self.shown |= _level(first) if exponent.fixed and exponent.sample == 4 else _NOBODY
            isentropic = last.plain and not first.shift.thermal and exponent.sample % 1 != 0
            return Use(shift, plain=isentropic or plain, isentropic=isentropic)
        if function not in ("*", "/"):
            return Use(shift, plain=function != "sqrt" or plain)
        self._multiplied(function, first, last)
        below = first.below | (last.below if function == "*" else last.shift.linear)
        return Use(shift, below=below, plain=plain, isentropic=isentropic)

    def _added(self, function: str, operands: list[Use], shift: Shift) -> frozenset[str]:
        first, last = operands[0], operands[-1]
        if function in ("min", "max"):
            self._compare(operands)
        for level, other in ((first, last), (last, first)):
            is_zero = other.shift.fixed and is_zero_of_scale(other.shift.sample)
            if is_zero and function in ("+", "-"):
                self.shown |= _level(level)
        if function == "-" and last.shift.fixed:  # T - 20, whose bare number has its own check
            self.shown.update(filter(names_only_level, _level(first)))
        paired = _NOBODY.union(*(each.paired for each in operands))
        cancels = function == "-" and not shift.weight and not shift.vague
        if cancels and _is_one(first) and _is_one(last):
            levels = first.shift.linear | last.shift.linear
            self.shown.update(filter(names_only_level, levels))
            return paired | levels
        return paired

    def _multiplied(self, function: str, first: Use, last: Use) -> None:
        """Two differences have a ratio too, and one may stand beside a gas constant."""
        levels: set[str] = set()
        for level, other in ((first, last), (last, first)):
            if function == "/" and _is_one(level):
                is_warm = other.shift.fixed and COLD <= other.shift.sample < 2 * COLD
                levels |= level.shift.linear if _is_one(other) or is_warm else _NOBODY
            if other.shift.gas:
                levels |= level.shift.linear | level.below
            if other.isentropic:
                levels |= _level(level)
        if self._is_si or (_is_one(first) and _is_one(last)):
            self.shown.update(filter(names_only_level, levels))

    def _compare(self, operands: list[Use]) -> None:
        self.alike.append(_NOBODY.union(*map(_level, operands)))


def _is_one(use: Use) -> bool:
    return math.isclose(use.shift.weight, 1)


def _level(use: Use) -> frozenset[str]:
    """The levels in it, if it is one itself. A sum of two is none."""
    return use.shift.linear if _is_one(use) else _NOBODY
