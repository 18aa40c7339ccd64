"""A value in °C or °F is read as a level. Where that changes its number, the deck must bear it out.

It does if the value's use shows a level, or if both readings come to the same. A name cannot.
"""

from collections.abc import Iterator, Sequence

from harness.core import units
from harness.core.errors import Faults, Place, quoted
from harness.core.formatting import with_unit
from harness.core.units import temperatures
from harness.core.units.spelling import is_level
from harness.core.units.temperatures import COLD, SHIFTED, names_only_level, scale_of
from harness.deck.expressions import Expression
from harness.problem.scope import Formula, Scope
from harness.problem.units.deck_units import Limited
from harness.problem.units.level_uses import LevelUses
from harness.problem.units.shifts import Shift, Shifts


def final_formulas(
    scope: Scope, goals: Sequence[Formula], limited: Sequence[Limited]
) -> list[Formula]:
    """Those whose values no other formula takes up, or that go to the analysis."""
    found = [*goals, *(f for each in limited for f in (each.formula, *each.formulas))]
    formulas = scope.formulas
    used = {name for f in [*found, *formulas.values()] for name in f.expression.names}
    return found + [
        f for name, f in formulas.items() if name not in used or scope.units.has_unit(name)
    ]


def exposures(
    shifts: Shifts, final: Sequence[Formula], limited: Sequence[Limited]
) -> Iterator[tuple[Formula, frozenset[str]]]:
    """For each formula and limit, the levels whose zero changes its value or its margin."""
    yield from ((formula, shifts.of(formula.expression).exposed) for formula in final)
    for each in limited:
        own = shifts.of(each.formula.expression)
        bare = [Shift(value, fixed=True) for value, written in each.numbers if not written]
        for other in [*(shifts.of(side.expression) for side in each.formulas), *bare]:
            margin = shifts.apply("-", [own, other])
            is_mixed = other.thermal and own.thermal and not margin.vague
            yield each.formula, margin.bent | (margin.linear if is_mixed else frozenset())


def both_readings(value: float, scale: str, unit: str) -> tuple[str, str]:
    """As a level, and as a difference."""
    level, step = (units.convert(value, scale, unit, difference=d) for d in (False, True))
    return with_unit(level, unit), with_unit(step, unit)


def check_levels(
    shifts: Shifts, goals: Sequence[Formula], limited: Sequence[Limited], faults: Faults
) -> None:
    names = shifts.scope.units
    typed = {
        main
        for main, written in names.adopted.items()
        if scale_of(written) in SHIFTED and names.kind(main) == "level"
    }
    if typed:
        _Levels(shifts, typed, limited, faults).run(final_formulas(shifts.scope, goals, limited))


class _Levels:
    def __init__(
        self, shifts: Shifts, typed: set[str], limited: Sequence[Limited], faults: Faults
    ) -> None:
        self._shifts, self._typed, self._limited, self._faults = shifts, typed, limited, faults
        self._scope, self._names = shifts.scope, shifts.scope.units
        #: Those whose numbers depend on the reading.
        self._moved = {
            main
            for main in typed
            if scale_of(self._names.adopted[main]) != self._names.unit(main)[0]
        }
        #: Each formula, with what it is limited by or linked to, and the constraint if it is one.
        self._pairs: list[tuple[Formula, Expression, Limited | None]] = [
            *((side, each.formula.expression, each) for each in limited for side in each.formulas),
            *(
                (link, Expression.of_name(main), None)
                for main, link in self._scope.links.items()
                if self._names.is_temperature(main)
            ),
        ]
        self._doubted: set[str] = set()

    def run(self, final: Sequence[Formula]) -> None:
        uses = LevelUses(self._shifts)
        settled = self._settled(uses, final)
        self._doubted = self._moved - settled
        if self._scope.system != "si":
            self._note_not_absolute(uses.absolute & self._typed & settled)
        for each in self._limited if self._scope.system == "si" else ():
            if (0, "") in each.numbers:  # a margin, since every level is above 0 K
                self._refuse(self._shifts.of(each.formula.expression).linear, each.formula)
        for side, own, limited in self._pairs:
            self._check_pair(side, own, limited)
        for formula, exposed in exposures(self._shifts, final, self._limited):
            self._refuse(exposed, formula)
        if self._names.opaque:
            self._check_unseen()

    def _note_not_absolute(self, levels: set[str]) -> None:
        for main in sorted(levels):
            unit = self._names.unit(main)[0]
            self._names.notes.append(
                f"{main} is used as an absolute temperature is, but {self._scope.system} decks have"
                f" it in {units.pretty(unit)}. Add {-units.convert(0.0, 'K', unit):g} where it must"
                " be absolute, or use `units: si`."
            )

    def _settled(self, uses: LevelUses, final: Sequence[Formula]) -> set[str]:
        names = self._names
        for formula in final:
            uses.of(formula.expression)
        for side, own, _ in self._pairs:
            uses.compare(own, side.expression)
        # Declared, or typed so that they have one reading.
        known = [
            main
            for main in set().union(*uses.alike) | self._typed
            if names.is_declared(main)
            or is_level(names.adopted.get(main, ""))
            or scale_of(names.adopted.get(main, "")) in temperatures.ABSOLUTE
        ]
        return uses.settled(known)

    def _check_pair(self, side: Formula, own: Expression, limited: Limited | None) -> None:
        """A shifted value must be set against a level."""
        pair = [(each, self._shifts.of(each)) for each in (own, side.expression)]
        for (_, level), (expression, other) in (pair, pair[::-1]):
            if level.kind != "level" or not level.linear & self._moved:
                continue
            if other.kind == "difference":
                verb = "limit" if limited else "link"
                self._faults.add(
                    side.place,
                    f"the {verb} {quoted(side.expression.text)} on {quoted(own.text)} sets a"
                    " temperature against a difference of temperatures. Write each value that is a"
                    " difference in delta_degC or delta_degF.",
                )
            elif not self._may_be_level(expression, limited if expression is own else None):
                self._refuse(level.linear, side)

    def _may_be_level(self, expression: Expression, limited: Limited | None) -> bool:
        shift = self._shifts.of(expression)
        is_absolute = shift.gas or shift.root
        if shift.linear or shift.bent or is_absolute or (shift.vague and not shift.thermal):
            return True
        # What a function returns shows no kind. In kelvin, its size does.
        behind = self._scope.behind(expression) & self._scope.registry.quantities.keys()
        if not self._names.opaque or all(map(self._names.is_given, behind)):
            return bool(shift.name) or self._shifts.kind(expression) == "level"
        if self._scope.system == "si" and limited and limited.at_start() < COLD:
            return False
        text = expression.text
        return not (temperatures.hints_difference(text) or temperatures.names_other(text))

    def _refuse(self, levels: frozenset[str], formula: Formula) -> None:
        found = sorted(levels & self._doubted)
        # In ambient + variation, one value is a difference. The names say which to ask about.
        for main in [main for main in found if not names_only_level(main)] or found:
            self._ask(main, formula.place, f"in {quoted(formula.expression.text)}, ")
        self._doubted -= levels

    def _ask(self, main: str, place: Place, where: str) -> None:
        value, written = self._names.first_values[main], self._names.adopted[main]
        given = f"{where}{main} = {with_unit(value, scale_of(written))}"
        readings = both_readings(value, scale_of(written), self._names.unit(main)[0])
        with self._faults.at(place):
            raise temperatures.two_readings(given, *readings, temperatures.either_unit(written))

    def _check_unseen(self) -> None:
        """A function or a program gets a level, and what it does with it cannot be seen."""
        for main in sorted(self._doubted - self._scope.private):
            value, written = self._names.first_values[main], self._names.adopted[main]
            if temperatures.names_other(main) and main in self._names.places:
                self._ask(main, self._names.places[main], "for the analysis, ")
            elif not names_only_level(main):
                level, step = both_readings(value, scale_of(written), self._names.unit(main)[0])
                self._names.notes.append(
                    f"{main}: {value:g} {written} was taken as the temperature {level}, and not as"
                    f" a difference of {step}. {temperatures.either_unit(written)}"
                )
