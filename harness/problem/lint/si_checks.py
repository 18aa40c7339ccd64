"""The checks of an si deck's formulas: their dimensions, and numbers that suit other units."""

import itertools
import math
from collections.abc import Iterable, Sequence

from harness.core import units
from harness.core.errors import Faults, quoted
from harness.core.formatting import with_unit
from harness.core.units.si import si_unit
from harness.core.units.spelling import as_force, is_level, spell
from harness.core.units.temperatures import COLD, SHIFTED, is_zero_of_scale, scale_of, two_readings
from harness.deck.expressions import Expression, Term
from harness.problem.lint.levels import check_levels
from harness.problem.lint.suffixes import note_suffixes
from harness.problem.scope import Formula
from harness.problem.units.deck_units import Limited
from harness.problem.units.shifts import Shift
from harness.problem.units.si_dimensions import Dimension, SiDimensions
from harness.problem.units.si_units import MEND, SiUnits

#: A bare limit that is this many times off the value at the start may be meant in mm or MPa.
_FAR = 300
#: Minutes, degrees, and the handbooks' constants for a torque from a power and a speed in rpm.
_ANGLE_FACTORS = (60, 60000, 180, 9549, 9550, 5252, 63025)


class SiChecks:
    """What is surely wrong goes to `faults`. What a bare number might excuse is a warning."""

    def __init__(self, known: SiUnits, faults: Faults) -> None:
        self._known, self._faults, self._notes = known, faults, known.notes
        self._scope, self._shifts, self._turns = known.scope, known.shifts, known.turns
        self._sure = SiDimensions(known.scope, known.limit_units, plain="none")
        self._likely = SiDimensions(known.scope, known.limit_units, plain="small")

    def run(self, goals: Sequence[Formula], limited: Sequence[Limited]) -> None:
        self._check_dimensions(goals, limited)
        for each in limited:
            with self._faults.at(each.formula.place, each.formula.expression.text):
                self._check_is_level(each)
        check_levels(self._shifts, goals, limited, self._faults)
        note_suffixes(self._scope)

    def _check_is_level(self, limited: Limited) -> None:
        """What only its name shows to be a level must look like one, if °C is to be shifted."""
        expression, names = limited.formula.expression, self._scope.units
        shifted = [limit for limit in limited.numbers if scale_of(limit[1]) in SHIFTED]
        shifted = [limit for limit in shifted if not is_level(limit[1])]
        if not shifted or any(
            main in names.adopted or names.registry.quantities[main].unit in SHIFTED
            for main in self._shifts.of(expression).linear
        ):
            return
        for value, written in shifted:
            level = units.convert(value, written, "K")
            is_shifted = math.isclose(self._known.limit(expression, value, written), level)
            if is_shifted and (start := limited.at_start()) < COLD <= level:
                step = units.convert(value, written, "K", difference=True)
                remedy = (
                    f"At the start this is only {with_unit(start, 'K')}, and in an si deck formulas"
                    " and bare numbers are in kelvin. Write the limit that you mean in K."
                )
                readings = with_unit(level, "K"), with_unit(step, "K")
                raise two_readings(f"{value:g} {written}", *readings, remedy)

    def _check_dimensions(self, goals: Sequence[Formula], limited: Sequence[Limited]) -> None:
        scope = self._scope
        sides = [f for each in limited for f in (each.formula, *each.formulas)]
        for formula in [*scope.formulas.values(), *goals, *sides]:
            expression = formula.expression
            sure, likely = (
                [f"{quoted(expression.text)} {clash}" for clash in each.clashes(expression)[:1]]
                for each in (self._sure, self._likely)
            )
            self._judge(formula, sure, likely, self._turns.within(expression))
            self._note_conversions(expression)
            if formula not in sides or self._shifts.of(expression).exposed:
                self._note_bare_levels(expression)
        for main, link in scope.links.items():
            if scope.units.has_unit(main):
                self._compare(Expression.of_name(main), link, "is linked to")
        for each in limited:
            for side in each.formulas:
                self._compare(each.formula.expression, side, each.verb)
            for value, written in each.numbers if each.formula.expression.names else ():
                if written:
                    self._note_typed_limit(each.formula.expression, value, written)
                elif value and math.isfinite(value):
                    self._note_bare_limit(each, value)

    def _judge(
        self, formula: Formula, sure: list[str], likely: list[str], turning: Iterable[str] = ()
    ) -> None:
        for cause in [f"{clash}. {MEND}" for clash in sure] or turning:
            self._faults.add(formula.place, cause)
        for clash in [] if sure else likely:
            self._notes.append(f"{clash}, unless a bare number there has a dimension.")

    def _compare(self, first: Expression, second: Formula, verb: str) -> None:
        def clash(dimensions: SiDimensions) -> list[str]:
            one, other = dimensions.of(first), dimensions.of(second.expression)
            if not second.expression.names or one.fits(other):
                return []
            texts = quoted(first.text), quoted(second.expression.text)
            return [f"{texts[0]} is {one.words}, but {verb} {texts[1]}, which is {other.words}"]

        turning = self._turns.against(first, second.expression)
        self._judge(second, clash(self._sure), clash(self._likely), turning)

    def _note_typed_limit(self, expression: Expression, value: float, written: str) -> None:
        likely, limit = self._likely.of(expression), Dimension.of(si_unit(written).dimension)
        is_literal = as_force(spell(written)) == spell(written)  # a pound may be read as a force
        if is_literal and not likely.fits(limit):
            self._notes.append(
                f"{quoted(expression.text)} is {likely.words}, but {value:g} {written} is"
                f" {limit.words}, unless a bare number there has a dimension."
            )

    def _note_bare_limit(self, limited: Limited, value: float) -> None:
        expression, typed = limited.formula.expression, self._scope.typed_units.values()
        dimension = self._likely.of(expression)
        if not dimension.powers or all(si_unit(u).conversion == (1, 0) for u in typed if u):
            return
        start = abs(limited.at_start())
        is_cold = dimension.unit == "K" and value < COLD <= start
        if is_cold or start > _FAR * abs(value) or 0 < _FAR * start < abs(value):
            self._notes.append(
                f"The bare limit {value:g} on {quoted(expression.text)} was taken as"
                f" {with_unit(value, dimension.unit)}, since bare numbers are in SI. That is far"
                " from its value at the start. For another unit, write that unit."
            )

    def _note_bare_levels(self, expression: Expression) -> None:
        """The 20 in 1 + alpha * (T - 20) is meant in °C, and is 20 K."""
        adopted = self._scope.units.adopted

        def step(term: Term, operands: list[Shift]) -> Shift:
            function = term.value if term.kind == "call" else term.kind
            for level, bare in itertools.permutations(operands) if len(operands) == 2 else ():
                is_typed = any(scale_of(adopted.get(name, "")) in SHIFTED for name in level.linear)
                if not (is_typed and bare.fixed):
                    continue
                is_compared = function in ("compare", "min", "max") and level.kind == "level"
                # As copper's 234.5, and the constants of Antoine's and Magnus's formulas.
                if function == "+" and level.kind == "level" and COLD <= bare.sample < 272:
                    self._notes.append(
                        f"In {quoted(expression.text)}, {bare.sample:g} is added to a temperature"
                        " in K. If the formula is one for °C, subtract 273.15 there."
                    )
                elif bare.sample < COLD and (is_compared or (function == "-" and bare.sample > 0)):
                    self._notes.append(
                        f"In {quoted(expression.text)}, the bare {bare.name or f'{bare.sample:g}'}"
                        f" was taken as {bare.sample:g} K. If it is a temperature in °C or °F,"
                        " give it under `inputs` with that unit."
                    )
            return self._shifts.step(term, operands)

        expression.fold(step)

    def _note_conversions(self, expression: Expression) -> None:
        """Factors that are left over from an inch or a metric deck."""
        dimensions = [self._sure.of_name(name) for name in expression.names]
        if not any(found.powers or found.turning for found in dimensions):
            return
        has_angle = any("rad" in found.turning for found in dimensions)
        has_level = any(self._shifts.of_name(name).linear for name in expression.names)
        for term, after in itertools.pairwise(expression.terms):
            if term.kind != "number":
                continue
            is_zero = has_level and is_zero_of_scale(term.value) and after.value == "+"
            is_factor = term.value == 25.4 or (has_angle and term.value in _ANGLE_FACTORS)
            is_factor |= term.value in (1000, 2000, 16000, 32000) and after.value != "/"
            if is_factor or is_zero:
                self._notes.append(
                    f"{quoted(expression.text)} has the number {term.value:g}. If that converts a"
                    " unit, take it out: in an si deck every value is in SI already."
                )
