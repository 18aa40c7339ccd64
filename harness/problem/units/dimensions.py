"""The unit of an expression outside an si deck, worked out from the units of its names."""

import math
from collections.abc import Callable
from typing import Any

from harness.core.units.powers import UNKNOWN, Powers, powers, product, written
from harness.deck.expressions import Expression, Term
from harness.problem.scope import Scope
from harness.problem.units.inference import KEEP_UNIT, UnitRule, unit_rule

_TEMPERATURES = ("degF", "degC")


class Dimensions:
    """Gives "" for a plain number, and UNKNOWN where the unit cannot be told.

    A bare factor may hide a unit (25.4, or a price), so with `sure` it makes the result unknown.
    With `bare_is_plain`, an input without a unit is taken for a plain number.
    """

    def __init__(self, scope: Scope, *, sure: bool, bare_is_plain: bool = False) -> None:
        self._scope, self._sure, self._bare_is_plain = scope, sure, bare_is_plain
        #: Whether some name has its unit from a value, and not from a class.
        self.has_typed = bool(scope.units.adopted)
        self._defined: dict[str, str] = {}
        formulas = scope.formulas
        for name in scope.in_order():
            if name in scope.defines or (bare_is_plain and not scope.units.has_unit(name)):
                self._defined[name] = self.of(formulas[name].expression)

    def of_name(self, name: str) -> str:
        if name in self._defined:
            return self._defined[name]
        registry = self._scope.registry
        if not (main := registry.main_name(name)):
            return UNKNOWN
        # Outside an Analysis class, no unit means "not declared" and not "a plain number".
        is_plain = self._scope.units.is_declared(main)
        is_plain |= self._bare_is_plain and registry.quantities[main].settable
        return self._scope.unit(main)[0] or ("" if is_plain else UNKNOWN)

    def of(self, expression: Expression) -> str:
        if len(expression.terms) == 1 and expression.names:
            return self.of_name(expression.names[0])
        found = expression.fold(
            lambda t, operands: step(t, operands, self.of_name, sure=self._sure)
        )
        return written(found) if isinstance(found, dict) else ""


def step(term: Term, operands: list[Any], of_name: Callable[[str], str], *, sure: bool) -> Any:
    """A term's Powers from its operands'. A part without names gives a float."""
    if term.kind == "number":
        return term.value
    if term.kind == "name":
        return powers(of_name(term.value))
    function, used, _ = UnitRule("max", slice(1)) if term.kind == "index" else unit_rule(term)
    operands = operands[used]
    named = [operand for operand in operands if isinstance(operand, dict)]
    if not named:
        return -operands[0] if function == "negate" else math.nan
    if not function or any(UNKNOWN in operand for operand in named):
        return powers(UNKNOWN)
    doubtful = sure and len(named) < len(operands)
    if function in KEEP_UNIT:
        return _common(function, named, doubtful=doubtful)
    if function in ("*", "/"):
        first, second = (operand if isinstance(operand, dict) else {} for operand in operands)
        return powers(UNKNOWN) if doubtful else product(first, second, -1 if function == "/" else 1)
    if function in ("sqrt", "**") and named[0]:
        exponent = 0.5 if function == "sqrt" else operands[1]
        known = isinstance(exponent, float) and math.isfinite(exponent)
        return product({}, named[0], exponent) if known else powers(UNKNOWN)
    return {"deg": 1} if function == "degrees" else {}


def _common(function: str, operands: list[Powers], *, doubtful: bool) -> Powers:
    units = [written(operand) for operand in operands]
    if "degC" in units or "delta_degC" in units:
        units = ["delta_degC" if unit == "K" else unit for unit in units]
    absolute = [unit for unit in units if unit in _TEMPERATURES]
    if absolute and function in ("+", "-"):
        # A bare number here may be a temperature or a difference.
        if doubtful or {unit.removeprefix("delta_") for unit in units} != {absolute[0]}:
            return powers(UNKNOWN)
        return powers(f"delta_{units[0]}" if function == "-" and absolute[1:] else absolute[0])
    return operands[0] if len(set(units)) == 1 else powers(UNKNOWN)
