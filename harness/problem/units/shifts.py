"""How an expression depends on where the scale of temperatures has its zero."""

import math
import random
import re
from typing import NamedTuple

from harness.core.units import temperatures
from harness.core.units.temperatures import COLD, Kind
from harness.deck.expressions import Expression
from harness.problem.units.inference import Inference, arithmetic

_NOBODY: frozenset[str] = frozenset()
#: In SI: per mol and per kmol, that of air, and Boltzmann's in J/K and in eV/K.
_GAS_CONSTANTS = (8.3145, 8314.5, 287.05, 1.3806e-23, 8.6173e-5)
_GAS_CONSTANT = re.compile(r"R|R_?(s|g|u|gas|air|spec\w*|[A-Z]\w*)|\w*gas_constant\w*")


class Shift(NamedTuple):
    #: A value that it could have. With it, h * a - h * b is seen to be a difference.
    sample: float
    #: By how much it rises if every level does by 1: so 1 for a level and 0 for a difference.
    weight: float = 0.0
    #: The levels that give it that weight.
    linear: frozenset[str] = _NOBODY
    #: The levels whose zero matters in another way, as in a power or a divisor.
    bent: frozenset[str] = _NOBODY
    #: Whether it is made from levels or differences, whatever its weight.
    thermal: bool = False
    #: Whether one of its terms may be a level or a difference.
    vague: bool = False
    #: Whether it is a bare number, whose value is `sample`.
    fixed: bool = False
    #: Its name, if it is one that has no unit.
    name: str = ""
    #: Whether a gas constant is among its factors.
    gas: bool = False
    #: Whether it is a fourth root, as a temperature from a balance of radiation is.
    root: bool = False
    #: The levels that cancel in it, as in hot - cold. But top - margin may be a level itself.
    paired: frozenset[str] = _NOBODY

    @property
    def kind(self) -> Kind | None:
        """As far as its terms show it."""
        if not self.vague and _is(self.weight, 1):
            return "level"
        is_step = not self.vague and self.thermal and not (self.weight or self.bent)
        return "difference" if is_step else None

    @property
    def exposed(self) -> frozenset[str]:
        """The levels whose zero changes its value, other than as it changes any level's."""
        return self.bent | (_NOBODY if _is(self.weight, 1) else self.linear)


class Shifts(Inference[Shift]):
    def kind(self, expression: Expression) -> Kind | None:
        """Of an expression that is a temperature; None if the deck does not show it."""
        shift = self.of(expression)
        if shift.kind:
            return shift.kind
        name = lone_name(expression)
        if temperatures.names_difference(name):
            return "difference"
        is_sum = not shift.vague and shift.weight > 1 and _is(shift.weight, round(shift.weight))
        is_si = self.scope.system == "si"
        if is_sum or not name:
            return None
        if name not in self.scope.formulas:
            # What a function returns must look like a level at the start, which only K can show.
            is_named = temperatures.names_level(name) and temperatures.names_only_level(name)
            return "level" if is_si and is_named else None
        # Only in kelvin is a multiple of a level, such as a gas's after compression, a level.
        is_named = temperatures.names_level(name, places=is_si and bool(shift.linear))
        # A product such as power * resistance has no zero of a scale in it, whatever its name.
        may_be = shift.linear or shift.bent or shift.vague or shift.name or shift.gas or shift.root
        return "level" if is_named and may_be else None

    def number(self, value: float) -> Shift:
        return Shift(value, fixed=True, gas=_is_gas_constant(value))

    def leaf(self, main: str) -> Shift:
        return self._leaf(main)._replace(gas=self._is_gas_constant(main))

    def _is_gas_constant(self, main: str) -> bool:
        """A specific heat has the same unit, so it takes the value or the name to tell."""
        value, dimension = self.scope.settings.get(main), self.scope.units.dimension(main)
        if dimension is not None and (dimension.get("K"), dimension.get("s")) != (-1, -2):
            return False
        is_named = dimension is not None and _GAS_CONSTANT.fullmatch(main.rpartition(".")[2])
        return bool(is_named) or (isinstance(value, float) and _is_gas_constant(value))

    def _leaf(self, main: str) -> Shift:
        units, value = self.scope.units, self.scope.settings.get(main)
        if units.is_temperature(main):
            if units.kind(main) == "level" or main in units.kelvins:
                return Shift(_sample(main), 1.0, frozenset([main]), thermal=True)
            return Shift(_sample(main), thermal=True, vague=units.kind(main) is None)
        if units.has_unit(main):
            return Shift(_sample(main))
        if isinstance(value, float) and value:
            return Shift(value, fixed=True, name=main)
        return Shift(_sample(main), name=main)

    def apply(self, function: str, operands: list[Shift]) -> Shift:
        is_root = function == "**" and operands[-1].fixed and operands[-1].sample == 0.25
        gas = function in ("*", "/") and any(each.gas for each in operands)
        return self._shift(function, operands)._replace(gas=gas, root=is_root)

    def _shift(self, function: str, operands: list[Shift]) -> Shift:
        first, last = operands[0], operands[-1]
        sample = arithmetic(function, [operand.sample for operand in operands])
        if not math.isfinite(sample):
            sample = _sample(f"{function}{[operand.sample for operand in operands]}")
        elif all(operand.fixed for operand in operands):
            return Shift(sample, fixed=True)
        bent = _NOBODY.union(*(operand.bent for operand in operands))
        if function in ("+", "-"):
            return self._sum(first, last, 1 if function == "+" else -1, sample)
        if function == "negate":
            return first._replace(sample=sample, weight=-first.weight)
        if function in ("min", "max", "sum") or (function == "abs" and not first.weight):
            return self._extreme(operands, sample)
        if function == "*" and not (first.linear and last.linear):
            scaled, by = (last, first) if last.linear or first.fixed else (first, last)
            return _scaled(scaled, by, by.sample, sample)
        if function == "/" and not last.linear:
            return _scaled(first, last, 1 / (last.sample or 1), sample)
        bent = bent.union(*(operand.linear for operand in operands))
        if function == "**" and last.fixed and last.sample == 4:  # which no difference is raised to
            bent |= first.paired
        # The fourth root in a balance of radiation is a level again.
        is_level = bent and function == "**" and last.fixed and last.sample == 0.25
        return Shift(sample, float(bool(is_level)), bent=bent)

    def decided_by(self, found: Shift, others: list[Shift]) -> Shift:
        return found._replace(bent=found.bent.union(*(other.bent for other in others)))

    def unknown(self, operands: list[Shift]) -> Shift:
        bent = _NOBODY.union(*(operand.bent | operand.linear for operand in operands))
        sample = _sample(str([operand.sample for operand in operands]))
        return Shift(sample, bent=bent, vague=True)

    def _sum(self, first: Shift, last: Shift, sign: int, sample: float) -> Shift:
        for level, other in [(first, last), (last, first)] * (sign > 0):
            is_zero = other.fixed and temperatures.is_zero_of_scale(other.sample)
            if self.scope.system != "si" and level.linear and is_zero:
                return Shift(sample, bent=level.bent)
        first, last = self._beside(first, last, sign < 0), self._beside(last, first, sign < 0)
        weight = first.weight + sign * last.weight
        weight = 0.0 if abs(weight) <= 1e-9 * abs(first.weight) else weight
        levels = first.linear | last.linear | first.paired | last.paired
        linear, paired = (levels, _NOBODY) if weight else (_NOBODY, levels)
        vague = (first.vague or last.vague) and not (sign > 0 and _is(weight, 1))
        thermal = first.thermal or last.thermal
        return Shift(sample, weight, linear, first.bent | last.bent, thermal, vague, paired=paired)

    def _beside(self, term: Shift, other: Shift, compared: bool) -> Shift:
        """A term without a unit, as far as its size, its name and its neighbour show its kind."""
        if not (term.fixed or term.name):
            return term
        is_si, is_warm = self.scope.system == "si", term.fixed and term.sample >= COLD
        # Beside a shifted kelvin value, 300 may be meant in K.
        doubted = other.linear & self.scope.units.kelvins.keys() & self.scope.units.adopted.keys()
        bent = frozenset(doubted) if is_warm else _NOBODY
        is_named = temperatures.names_level(term.name, places=bool(other.linear))
        if is_named and (other.thermal or temperatures.names_level(other.name)):
            return Shift(term.sample, 1.0, bent=bent, thermal=True)
        if is_si and is_warm:
            return Shift(term.sample, 1.0)
        is_step = (is_si and term.fixed) or (not compared and bool(other.weight))
        return Shift(term.sample, bent=bent, vague=not is_step)

    def _extreme(self, operands: list[Shift], sample: float) -> Shift:
        leading = max(operands, key=lambda operand: (abs(operand.weight), operand.thermal))
        others = [operand for operand in operands if not (operand.fixed or operand.name)]
        linear = _NOBODY.union(*(operand.linear for operand in operands))
        bent = _NOBODY.union(*(self._beside(each, leading, True).bent for each in operands))
        if any(other.thermal and not _is(other.weight, leading.weight) for other in others):
            return Shift(sample, bent=bent | linear)
        return leading._replace(sample=sample, linear=linear, bent=bent, fixed=False)


def _is_gas_constant(value: float) -> bool:
    return any(math.isclose(value, known, rel_tol=2e-3) for known in _GAS_CONSTANTS)


def _scaled(shift: Shift, by: Shift, factor: float, sample: float) -> Shift:
    """Times something in which no level has weight."""
    weight = shift.weight * factor if shift.linear or (by.fixed and shift.thermal) else 0.0
    thermal = shift.thermal or by.thermal
    vague = thermal and (shift.vague or by.vague)
    return Shift(sample, weight, shift.linear, shift.bent | by.bent, thermal, vague)


def lone_name(expression: Expression) -> str:
    """The name, if the expression is one, or an element or the extreme of one."""
    plain = all(t.kind != "call" or t.value in ("min", "max", "mean") for t in expression.terms)
    return expression.names[0] if plain and len(expression.names) == 1 else ""


def _is(weight: float, expected: float) -> bool:
    return math.isclose(weight, expected, rel_tol=1e-9, abs_tol=1e-12)


def _sample(seed: str) -> float:
    return random.Random(seed).uniform(1.1, 1.9)
