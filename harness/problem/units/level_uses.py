"""The temperatures that a deck's formulas show to be levels, by using them as only levels are."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from harness.core.units.temperatures import COLD, is_zero_of_scale, names_only_level
from harness.deck.expressions import Expression
from harness.problem.units.inference import Inference
from harness.problem.units.shifts import Shift, Shifts

_NOBODY: frozenset[str] = frozenset()


class Use(NamedTuple):
    shift: Shift
    #: The levels that it is divided by.
    below: frozenset[str] = _NOBODY
    #: Whether it has no unit, as far as its names show.
    plain: bool = False
    #: Of a plain number with a fractional power, as gases have: r^(2/7), or a sum such as that - 1.
    isentropic: Literal["", "power", "sum"] = ""


class LevelUses(Inference[Use]):
    """`shown` gathers those levels, and `alike` the groups that are all levels if one is."""

    def __init__(self, shifts: Shifts) -> None:
        self._shifts = shifts
        self.shown: set[str] = set()
        #: The levels that are used as only an absolute temperature is.
        self.absolute: set[str] = set()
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
        isentropic = max(each.isentropic for each in operands) if plain else ""
        if function in ("+", "-", "negate", "abs", "min", "max", "sum"):
            self._added(function, operands, shift)
            below = _NOBODY.union(*(each.below for each in operands))
            return Use(shift, below, plain, "sum" if isentropic else "")
        if function == "**" and last.shift.fixed and last.shift.sample == 4:
            self.shown |= _level(first)
            return Use(shift, plain=plain)
        # A difference that is scaled is meant as one.
        self.shown.update(*(each.shift.paired for each in operands))
        if function == "exp":
            self.shown |= first.below
        if function == "**" and not first.shift.thermal and last.shift.sample % 1:
            return Use(shift, plain=True, isentropic="power")
        if function not in ("*", "/"):
            return Use(shift, plain=plain or function not in ("sqrt", "**"))
        self._multiplied(function, first, last)
        below = first.below | (last.below if function == "*" else last.shift.linear)
        # 0.59 * Ra^0.25 is a correlation.
        return Use(shift, below, plain, "sum" if isentropic == "sum" else "")

    def _added(self, function: str, operands: list[Use], shift: Shift) -> None:
        first, last = operands[0], operands[-1]
        if function in ("min", "max"):
            self._compare(operands)
        for level, other in ((first, last), (last, first)):
            is_zero = other.shift.fixed and is_zero_of_scale(other.shift.sample)
            if is_zero and function in ("+", "-"):
                self.shown |= _level(level)
        # The bare number in T - 20 has a check of its own.
        if function == "-" and (last.shift.fixed or _is_one(last)):
            self.shown.update(filter(names_only_level, shift.paired | _level(first)))

    def _multiplied(self, function: str, first: Use, last: Use) -> None:
        """Two differences have a ratio too, and one may stand beside a gas constant."""
        levels: set[str] = set()
        for level, other in ((first, last), (last, first)):
            is_warm = other.shift.fixed and COLD <= other.shift.sample < 2 * COLD
            if level.shift.vague:
                continue
            if other.shift.gas or other.isentropic == "sum":
                levels |= level.shift.linear | level.below
            if other.isentropic or (function == "/" and (_is_one(other) or is_warm)):
                levels |= _level(level)
            if function == "/" and not level.shift.bent and (level is last or last.shift.paired):
                self.absolute |= _level(level)
        self.shown.update(filter(names_only_level, levels))
        self.absolute |= levels

    def _compare(self, operands: list[Use]) -> None:
        self.alike.append(_NOBODY.union(*map(_level, operands)))


def _is_one(use: Use) -> bool:
    return math.isclose(use.shift.weight, 1)


def _level(use: Use) -> frozenset[str]:
    """The levels in it, if it is one itself. A sum of two is none."""
    return use.shift.linear if _is_one(use) else _NOBODY
