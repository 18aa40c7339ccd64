"""The checks of a deck that is not in si units, whose formulas may mix several of a kind."""

import contextlib
import math
from collections.abc import Sequence

from harness.core import units
from harness.core.errors import DeckError, Faults, quoted
from harness.core.formatting import with_unit
from harness.core.units.powers import UNKNOWN
from harness.core.units.systems import in_usual_unit, is_thermal
from harness.deck.expressions import Expression
from harness.problem.lint.levels import check_levels
from harness.problem.lint.rescaled import Rescaled
from harness.problem.lint.traps import find_traps
from harness.problem.name_units import REWRITE
from harness.problem.scope import Formula
from harness.problem.units.deck_units import Limited
from harness.problem.units.mixed_units import MixedUnits


class MixedChecks:
    def __init__(self, known: MixedUnits) -> None:
        self._scope, self._notes, self._shifts = known.scope, known.notes, known.shifts
        self._sure, self._likely, self._factors = known.sure, known.likely, known.factors

    def run(self, goals: Sequence[Formula], limited: Sequence[Limited], faults: Faults) -> None:
        rescaled = Rescaled(self._scope, goals, limited, faults)
        rescaled.check_kelvins(self._shifts)
        check_levels(self._shifts, goals, limited, faults)
        rescaled.check_radians(self._likely, self._factors)
        self._check_mixtures(goals, limited, faults)
        for each in limited:
            is_bare = any(value and not written for value, written in each.numbers)
            if is_bare and (words := self._off_table(each.formula.expression)):
                remedy = f"To mend that, {REWRITE}; or give the limit its unit, if it has one."
                faults.add(each.formula.place, f"{words} {remedy}")
        self._notes += filter(None, (self._off_table(goal.expression) for goal in goals))

    def _check_mixtures(
        self, goals: Sequence[Formula], limited: Sequence[Limited], faults: Faults
    ) -> None:
        scope = self._scope
        pairs: list[tuple[Formula, Expression | str]] = [
            *((link, scope.unit(main)[0]) for main, link in scope.links.items()),
            *((formula, "") for formula in [*scope.defines.values(), *goals]),
        ]
        # A limit with a unit is converted to whatever mixture of units its expression has, so
        # advice to put in a factor would spoil a right answer.
        settled: set[str] = set()
        for each in limited:
            expression = each.formula.expression
            pairs += [(side, expression) for side in each.formulas] or [(each.formula, "")]
            if each.numbers and each.is_converted and self._likely.of(expression) != UNKNOWN:
                settled |= scope.behind(expression)
        for formula, other in pairs:
            expression = formula.expression
            if self._likely.has_typed:
                traps = find_traps(expression, self._likely, self._factors, other)
                is_thermal = self._is_thermal(expression) or self._is_thermal(other)
                grave = [t for t in traps if t.is_grave or (t.is_certain and is_thermal)]
                if grave:
                    faults.add(formula.place, grave[0].words)
            traps = find_traps(expression, self._sure, self._factors, other)
            self._notes += [
                t.words for t in traps if t.is_certain or expression.text not in settled
            ][:1]

    def _is_thermal(self, expression: Expression | str) -> bool:
        """Thermal units are per metre or foot, so they never fit the deck's lengths unaided."""
        names = self._scope.units
        thermal = {main for main in names.adopted if is_thermal(names.unit(main)[0])}
        return bool(
            thermal and not isinstance(expression, str) and thermal & self._scope.behind(expression)
        )

    def _off_table(self, expression: Expression) -> str:
        """In words, if thermal units leave it in another unit than the system has for its kind."""
        unit = self._likely.of(expression) if self._is_thermal(expression) else UNKNOWN
        with contextlib.suppress(DeckError):
            ratio, usual = in_usual_unit(unit, self._scope.system)
            if not (math.isclose(ratio, 1) or self._factors.of(expression).may_hold(ratio)):
                return (
                    f"{quoted(expression.text)} is in {units.pretty(unit)}, of which 1 is"
                    f" {with_unit(ratio, usual)}, since expressions convert no units."
                )
        return ""
