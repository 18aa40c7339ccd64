"""Values that are moved to another scale as they are read, which a formula may not allow for.

A metric deck turns 500 K into 226.85 and 100 rad/s into 955. Any deck shifts 10 °F, unless it can
see that this is a difference.
"""

import re
from collections.abc import Iterator, Sequence

from harness.core import units
from harness.core.errors import Faults, quoted
from harness.core.formatting import listed, with_unit
from harness.core.units import temperatures
from harness.core.units.temperatures import ABSOLUTE, COLD, SHIFTED, scale_of
from harness.problem.name_units import REWRITE
from harness.problem.scope import Formula, Scope
from harness.problem.units.deck_units import Limited
from harness.problem.units.dimensions import Dimensions
from harness.problem.units.factors import Factors
from harness.problem.units.shifts import DoubtfulUses, Shift, Shifts

#: 9549, 5252 and 63025 turn a power and a speed in rpm into a torque.
_CONVERTS_ANGLES = re.compile(r"\b(radians|pi|9549|9550|5252|63025|63000)\b")
_TRIGONOMETRY = re.compile(r"\b(sin|cos|tan)\s*\(")


class Rescaled:
    """Each check records its refusals in `faults`."""

    def __init__(
        self, scope: Scope, goals: Sequence[Formula], limited: Sequence[Limited], faults: Faults
    ) -> None:
        self._scope, self._names, self._limited, self._faults = scope, scope.units, limited, faults
        found = [*goals, *(f for each in limited for f in (each.formula, *each.formulas))]
        formulas = scope.formulas
        used = {name for f in [*found, *formulas.values()] for name in f.expression.names}
        #: The formulas whose values no other formula takes up, or that go to the analysis.
        self._final = found + [
            f for name, f in formulas.items() if name not in used or scope.units.has_unit(name)
        ]

    def _exposed(self, shifts: Shifts) -> Iterator[tuple[Formula, frozenset[str]]]:
        """For each formula and limit, the levels whose zero changes its value or its margin."""
        yield from ((formula, shifts.of(formula.expression).exposed) for formula in self._final)
        for each in self._limited:
            own = shifts.of(each.formula.expression)
            bare = [Shift(value, fixed=True) for value, written in each.numbers if not written]
            for other in [*(shifts.of(side.expression) for side in each.formulas), *bare]:
                margin = shifts.apply("-", [own, other])
                is_mixed = other.thermal and own.thermal and not margin.vague
                yield each.formula, margin.bent | (margin.linear if is_mixed else frozenset())

    def check_levels(self) -> None:
        """A value in °C or °F that was shifted, and is then used as a difference is, may be one."""
        names = self._names
        moved = {
            main
            for main, written in names.adopted.items()
            if scale_of(written) in SHIFTED and scale_of(written) != names.unit(main)[0]
        }
        if moved:
            self._check_kinds(moved)
        shifted = {main for main in moved if not temperatures.names_level(main, places=True)}
        for formula, exposed in self._exposed(DoubtfulUses(self._scope)) if shifted else ():
            for main in sorted(exposed & shifted):
                shifted.remove(main)
                value, scale = names.first_values[main], scale_of(names.adopted[main])
                unit = names.unit(main)[0]
                given = f"in {quoted(formula.expression.text)}, {main} = {with_unit(value, scale)}"
                remedy = f"Write its unit as delta_{scale}, or give it in {units.pretty(unit)}."
                with self._faults.at(formula.place):
                    raise temperatures.two_readings(given, *_readings(value, scale, unit), remedy)

    def _check_kinds(self, moved: set[str]) -> None:
        """Where a shifted level meets a difference, some value was meant as a difference."""
        shifts = Shifts(self._scope)
        for own, side in ((each.formula, side) for each in self._limited for side in each.formulas):
            pair = shifts.of(own.expression), shifts.of(side.expression)
            is_mixed = {shift.kind for shift in pair} == {"level", "difference"}
            if is_mixed and any(shift.linear & moved for shift in pair):
                self._faults.add(
                    side.place,
                    f"the limit {quoted(side.expression.text)} on {quoted(own.expression.text)}"
                    " sets a temperature against a difference of temperatures. Write each value"
                    " that is a difference in delta_degC or delta_degF.",
                )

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
        for formula, exposed in self._exposed(shifts) if shifted else ():
            if found := sorted(exposed & shifted):
                shifted -= exposed
                self._refuse_shift(found, formula)
        for main in sorted(shifted & names.kelvins.keys() & names.adopted.keys()):
            text, kelvin = names.kelvins[main]
            if kelvin < COLD and names.scales & {*SHIFTED} and not temperatures.names_level(main):
                unit = names.unit(main)[0]
                level, step = _readings(kelvin, "K", unit)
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
            f" into {_readings(kelvin, 'K', unit)[0]}, but it may be meant as it is. To work in"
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
            if "rad" in written and names.unit(main)[0] in ("deg", "rpm")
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


def _readings(value: float, scale: str, unit: str) -> tuple[str, str]:
    """As a level, and as a difference."""
    level, step = (units.convert(value, scale, unit, difference=d) for d in (False, True))
    return with_unit(level, unit), with_unit(step, unit)
