"""Values that are moved to another scale as they are read, which a formula may not allow for.

A metric deck turns 500 K into 226.85 and 100 rad/s into 955.
"""

import re
from collections.abc import Sequence

from harness.core import units
from harness.core.errors import Faults, quoted
from harness.core.formatting import listed
from harness.core.units import temperatures
from harness.core.units.spelling import has_radians
from harness.core.units.temperatures import ABSOLUTE, COLD, SHIFTED
from harness.problem.lint.levels import both_readings, exposures, final_formulas
from harness.problem.name_units import REWRITE
from harness.problem.scope import Formula, Scope
from harness.problem.units.deck_units import Limited
from harness.problem.units.dimensions import Dimensions
from harness.problem.units.factors import Factors
from harness.problem.units.shifts import Shifts

#: 9549, 5252 and 63025 turn a power and a speed in rpm into a torque.
_CONVERTS_ANGLES = re.compile(r"\b(radians|pi|9549|9550|5252|63025|63000)\b")
_TRIGONOMETRY = re.compile(r"\b(sin|cos|tan)\s*\(")


class Rescaled:
    """Each check records its refusals in `faults`."""

    def __init__(
        self, scope: Scope, goals: Sequence[Formula], limited: Sequence[Limited], faults: Faults
    ) -> None:
        self._scope, self._names, self._limited, self._faults = scope, scope.units, limited, faults
        self._final = final_formulas(scope, goals, limited)

    def check_kelvins(self, shifts: Shifts) -> None:
        """A value in K or °R is shifted to °C or °F, which only sums and differences can bear."""
        names, registry = self._names, self._scope.registry
        shifted = names.kelvins.keys() | {
            main
            for formula in [*self._final, *self._scope.formulas.values()]
            for name in formula.expression.names
            if (main := registry.main_name(name))
            and registry.quantities[main].unit in ABSOLUTE
            and names.unit(main)[1].offset
        }
        for formula, exposed in exposures(shifts, self._final, self._limited) if shifted else ():
            if found := sorted(exposed & shifted):
                shifted -= exposed
                self._refuse_shift(found, formula)
        for main in sorted(shifted & names.kelvins.keys() & names.adopted.keys()):
            text, kelvin = names.kelvins[main]
            if kelvin < COLD and names.scales & {*SHIFTED} and not temperatures.names_level(main):
                unit = names.unit(main)[0]
                level, step = both_readings(kelvin, "K", unit)
                remedy = f"Write {level}, or {step.split()[0]} delta_{unit}."
                with self._faults.at(text.place, main):
                    raise temperatures.two_readings(text.text, level, step, remedy)

    def _refuse_shift(self, mains: list[str], formula: Formula) -> None:
        unit = self._scope.unit(mains[0])[0]
        text, kelvin = self._names.kelvins.get(mains[0], (None, 300.0))
        self._faults.add(
            formula.place,
            f"{quoted(formula.expression.text)} depends on the zero of the scale of"
            f" {listed(mains)}: {self._scope.system} decks turn {text.text if text else '300 K'}"
            f" into {both_readings(kelvin, 'K', unit)[0]}, but it may be meant as it is. To work in"
            f" kelvin, {REWRITE}. Or give it in {units.pretty(unit)}, and add"
            f" {-units.convert(0.0, 'K', unit):g} where it must be absolute; a difference is"
            f" written delta_{unit}.",
        )

    def check_radians(self, dimensions: Dimensions, factors: Factors) -> None:
        """A value in radians becomes one in degrees or rpm, which few formulas of physics take."""
        names, scope = self._names, self._scope
        turned = {
            main
            for main, written in names.adopted.items()
            if has_radians(written) and names.unit(main)[0] in ("deg", "rpm")
        }
        # A limit with a unit is converted to that of its expression, or else refused.
        converted = {each.formula for each in self._limited if each.is_converted}
        groups = [[formula] for formula in self._final]
        groups += [[each.formula, side] for each in self._limited for side in each.formulas]
        for group in groups if turned else ():
            expressions = [formula.expression for formula in group]
            behind = set().union(*map(scope.behind, expressions))
            has_factor = any(factors.of(expression).turns for expression in expressions)
            if has_factor or any(map(_CONVERTS_ANGLES.search, behind)):
                continue
            found = set(map(dimensions.of, expressions))
            for main in sorted(behind & turned):
                unit, written = names.unit(main)[0], names.adopted[main]
                is_kept = found in ({unit}, {""}) or converted.issuperset(group)
                if not is_kept or (unit == "deg" and any(map(_TRIGONOMETRY.search, behind))):
                    turned.remove(main)
                    value = names.first_values[main]
                    self._faults.add(
                        group[0].place,
                        f"{scope.system} decks turn {main} = {value:g} {written} into"
                        f" {units.convert(value, written, unit):g} {unit}, but"
                        f" {quoted(expressions[0].text)} may need it as it is typed. If it does,"
                        f" write a bare number, or {REWRITE}. If not, give it in {unit}.",
                    )
