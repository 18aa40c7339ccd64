"""A deck's `fit`: its sets of readings, and the sum of squares that they make its objective."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harness.core import units
from harness.core.errors import DeckError, Fault, Faults, quoted
from harness.core.formatting import in_words, with_unit
from harness.core.graph.long_arrays import ArraySymbol, constants, whole_nodes
from harness.core.graph.node import Constant
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.units.display import shown_step, shown_unit
from harness.core.units.temperatures import SHIFTED, scale_of
from harness.deck.document import Text
from harness.deck.expressions import Expression, Term
from harness.deck.schema import FitEntry, TextArray, Values, shape_written, telling_texts, texts_of
from harness.maths import Number
from harness.problem.binding import Binding
from harness.problem.scope import Formula, constant, fixed_formula, is_bare
from harness.problem.tracing import Graph
from harness.problem.units.deck_units import DeckUnits, Limited

_MINUS = Term("call", "-", 2)
#: For each scale of temperatures, a unit of the same step that can only mean a difference.
_STEPS = {"degC": "delta_degC", "K": "delta_degC", "degF": "delta_degF", "degR": "delta_degF"}


@dataclass
class Readings:
    """One set. Each formula gives an array, or one number for all of it."""

    model: Formula
    to: Formula
    #: None where the scatter is left to be estimated.
    sd: Formula | None
    over: Formula | None
    #: Of the readings, and of `over`.
    unit: str
    over_unit: str
    #: Of the weighted residuals: a slot for each, or one for a long array of them.
    slots: list[int] = field(default_factory=list)
    #: For each reading, its sd or 1.
    deviations: Array = field(default_factory=lambda: np.zeros(0))

    @property
    def name(self) -> str:
        return self.model.expression.text

    @property
    def count(self) -> int:
        return len(self.deviations)

    @property
    def formulas(self) -> list[Formula]:
        return [each for each in (self.model, self.to, self.sd, self.over) if each]

    def residuals(self, value_of: Callable[[Formula], Number]) -> Number:
        """(model - to) / sd. NaN stands for what was reported as faulty."""
        values = list(map(value_of, self.formulas))
        if any(isinstance(value, Constant) and np.isnan(value.value) for value in values):
            return Constant(np.nan)
        shape = max(map(np.shape, values[:2]), key=len)
        for formula, own in zip(self.formulas, map(np.shape, values), strict=True):
            if own != shape[len(shape) - len(own) :]:
                key = "to" if formula is self.to else "sd" if formula is self.sd else "over"
                both = f"{in_words(np.shape(values[0]))}, but `{key}` is {in_words(own)}"
                if formula is self.model:
                    both = f"{in_words(own)}, but `to` is {in_words(shape)}"
                cause = f"the fit of {quoted(self.name)} is {both}"
                raise DeckError(Fault(formula.place, f"{cause}. Give one for each reading."))
        miss = values[0] - values[1]
        return miss / values[2] if self.sd else miss


@dataclass(frozen=True, eq=False)
class SumOfSquares(Expression):
    """Its terms serve only to give it a unit."""

    sets: tuple[Readings, ...] = ()

    @property
    def names(self) -> list[str]:
        used = (n for each in self.sets for f in each.formulas for n in f.expression.names)
        return list(dict.fromkeys(used))

    def evaluate(self, *how: Any, **named: Any) -> Number:
        def value_of(formula: Formula) -> Number:
            return formula.expression.evaluate(*how, **named)

        terms: list[Number] = []
        for each in self.sets:
            squares = each.residuals(value_of) ** 2
            terms += whole_nodes(squares.sum() if isinstance(squares, ArraySymbol) else squares)
        return np.sum(terms)


@dataclass(frozen=True, eq=False)
class _Listed(Expression):
    """A long list of bare numbers. Its terms hold only a few, for the checks of units."""

    values: TextArray = field(default_factory=TextArray)
    __eq__, __hash__ = object.__eq__, object.__hash__

    def evaluate(self, *how: Any, **named: Any) -> Number:
        return constants(self.values.numbers)


class FitReader:
    """`to` is read as a limit of the model is, and `sd` as a difference of two such limits."""

    def __init__(self, binding: Binding, known: DeckUnits, faults: Faults) -> None:
        self._binding, self._scope, self._known = binding, binding.scope, known
        self._faults = faults
        #: For the checks of units.
        self.limited: list[Limited] = []

    def goal(self, name: Text, entries: list[FitEntry]) -> tuple[Formula, list[Readings]]:
        sets = list(map(self._readings, entries))
        self._check_weights(sets)
        terms: tuple[Term, ...] = (Term("number", 1.0),)
        if not sets[0].sd:
            miss = as_difference(sets[0].to if sets[0].to.expression.names else sets[0].model)
            terms = (*miss.expression.terms, Term("number", 2.0), Term("call", "**", 2))
        return Formula(SumOfSquares(name.text, terms, tuple(sets)), name.place), sets

    def _readings(self, entry: FitEntry) -> Readings:
        known, model = self._known, self._binding.formula(entry.model)
        to = self._side(model, entry.to, lambda *q: known.limit(model.expression, *q))
        unit = known.of(to.expression) if to.expression.names else ""
        unit = unit or known.of_constraint(model.expression)
        sd = entry.sd and self._side(
            as_difference(model), entry.sd, lambda *q: self._deviation(model, unit, *q)
        )
        over, over_unit = self._axis(entry.over) if entry.over else (None, "")
        return Readings(model, to, self._as_step(sd) if sd else None, over, unit, over_unit)

    def _side(
        self, model: Formula | None, values: Values, convert: Callable[[float, str], float]
    ) -> Formula:
        """A value, an expression or a list of them, as one formula."""
        scope, named = self._scope, list[Formula]()
        has_unit = model and self._known.has_unit(model.expression)
        split = scope.quantity if has_unit else scope.quantity_among_names
        #: By unit as typed, the greatest number. It stands for the others in the checks.
        typed: dict[str, float] = {}

        def read(text: Text) -> Formula:
            with self._faults.at(text.place, "the fit"):
                if text.text.lower() in ("nan", "none", "na", "n/a") and not scope.knows(text.text):
                    remedy = "Leave that reading out, here and in what the model is computed from."
                    raise DeckError(f"a value is missing. {remedy}")
                if (quantity := split(text.text)) is None:
                    formula = self._binding.formula(text, "the fit")
                    expression = formula.expression
                    if not (expression.text and is_bare(expression)) or "[" in text.text:
                        named.extend([formula] if expression.names else [])
                        return formula
                    quantity = constant(expression, {}), ""
                typed[quantity[1]] = max(quantity[0], typed.get(quantity[1], 0.0), key=abs)
                return fixed_formula(convert(*quantity), text.text, text.place)
            return fixed_formula(np.nan, "", text.place)

        def as_read(text: Text) -> float:
            return float(read(text).expression.terms[0].value)

        is_bare_list = isinstance(values, TextArray) and values.is_read_as_written(as_read)
        parts = list(map(read, telling_texts(values) if is_bare_list else texts_of(values)))
        if model:
            numbers = [(value, unit) for unit, value in typed.items() if unit]
            self.limited.append(Limited(model, named, numbers, lambda: np.nan, "is fitted with"))
        if "" in typed and len(typed) > 1 and typed[""]:
            remedy = "Give each its unit, or put them in a column of a table."
            self._faults.add(parts[0].place, f"only some of these values have a unit. {remedy}")
        if is_bare_list and isinstance(values, TextArray):
            few = joined_formulas(parts, (len(parts),))
            return Formula(_Listed(few.expression.text, few.expression.terms, values), few.place)
        return joined_formulas(parts, shape_written(values))

    def _deviation(self, model: Formula, unit: str, value: float, written: str) -> float:
        if written == "%" and shown_unit(unit) != "%":
            remedy = f"For a share of each reading, write {value / 100:g} * abs(the readings)."
            raise DeckError(f"an `sd` of {value:g} % does not say of what. {remedy}")
        if not written and shown_step(1.0, unit) != 1:
            self._known.notes.append(
                f"The bare sd {value:g} of {quoted(model.expression.text)} was taken as"
                f" {with_unit(value, unit)}. For {with_unit(value, shown_unit(unit))}, write that."
            )
        return step_in_unit_of(model, value, written, self._known)

    def _as_step(self, sd: Formula) -> Formula:
        """A column or an input in °C has been read as a temperature, and is meant as a step."""
        names, expression = self._scope.units, sd.expression
        shift = self._known.shifts.of(expression)
        levels = [n for n in shift.linear if scale_of(names.adopted.get(n, "")) in SHIFTED]
        if not levels:
            return sd
        self.limited[-1].formulas[:] = [as_difference(sd)]
        zero = names.convert(levels[0], 0.0, names.adopted[levels[0]])
        if len(expression.terms) > 1 or expression.names != levels:
            cause = f"`sd` is made from the temperature {quoted(levels[0])}, whose zero is a choice"
            remedy = "Give it as a difference, in delta_degC or delta_degF."
            self._faults.add(sd.place, f"{cause}. {remedy}")
        terms = (*expression.terms, Term("number", zero), _MINUS)
        return Formula(Expression(expression.text, terms), sd.place)

    def _axis(self, values: Values) -> tuple[Formula, str]:
        """It is only drawn, so numbers stay in the unit of the first."""
        typed: list[str] = []

        def convert(value: float, written: str) -> float:
            typed.append(written)
            return units.convert(value, written, typed[0]) if written and typed[0] else value

        over = self._side(None, values, convert)
        return over, typed[0] if typed else self._known.of(over.expression)

    def _check_weights(self, sets: list[Readings]) -> None:
        bare = [each for each in sets if not each.sd]
        in_units = {str(each.unit): each for each in bare if each.unit}
        if bare and len(bare) < len(sets):
            cause = f"the fit of {quoted(bare[0].name)} has no `sd`, though another has"
            self._faults.add(bare[0].model.place, f"{cause}. Give each set one, to weigh them.")
        elif len(in_units) > 1:
            first, second, *_ = in_units.values()
            cause = f"{quoted(first.name)} and {quoted(second.name)} are in different units"
            remedy = "Give each an `sd`, to weigh them against each other."
            self._faults.add(second.model.place, f"{cause}. {remedy}")


def step_in_unit_of(model: Formula, value: float, written: str, known: DeckUnits) -> float:
    """A difference of two of the model's values, such as their sd."""
    if scale := scale_of(written):
        return known.limit(as_difference(model).expression, value, _STEPS.get(scale, scale))
    return known.limit(model.expression, value, written)


def as_difference(model: Formula) -> Formula:
    """It has the model's unit, and is a step even where that is a temperature."""
    text, terms = model.expression.text, model.expression.terms
    return Formula(Expression(text, (*terms, *terms, _MINUS)), model.place)


def joined_formulas(parts: list[Formula], shape: tuple[int, ...]) -> Formula:
    if not shape:
        return parts[0]
    rows = [list(part.expression.terms) for part in parts]
    for length in reversed(shape):
        groups = (rows[at : at + length] for at in range(0, len(rows), length))
        rows = [[*(t for row in each for t in row), Term("call", "[]", length)] for each in groups]
    text = f"[{parts[0].expression.text}, ...]"
    return Formula(Expression(text, tuple(rows[0])), parts[0].place)


def fixed_values(formula: Formula, graph: Graph) -> tuple[Array, bool]:
    """Its elements in a row, and whether some of them are not known before a design is."""
    tape = Tape(whole_nodes(graph.formula(formula)), graph.leaves)
    values = tape.read(tape.initial, tape.outputs)
    is_called = not all(step.operation.foldable for step in tape.steps)
    return values, bool(is_called or tape.missing or tape.leaves_of(tape.outputs))


def deviations(readings: Readings, graph: Graph, faults: Faults) -> Array:
    """The sd of each reading. This also checks the readings, as far as they are fixed."""
    count = np.size(readings.residuals(graph.formula))

    def refuse(formula: Formula, key: str, values: Array, sound: Any, wanted: str) -> None:
        at = int(np.argmin(sound))
        which = f"element {at} of `{key}`" if len(values) > 1 else f"`{key}`"
        cause = f"in the fit of {quoted(readings.name)}, {which} is {values[at]:g}"
        faults.add(formula.place, f"{cause}. Give {wanted}, or leave that reading out.")

    values, varies = fixed_values(readings.to, graph)
    if not (varies or np.isfinite(values).all()):
        refuse(readings.to, "to", values, np.isfinite(values), "a number")
    if not readings.sd:
        return np.ones(count)
    values, varies = fixed_values(readings.sd, graph)
    if varies:
        cause = f"the `sd` of {quoted(readings.name)} follows the variables or the analysis"
        remedy = "A fit would inflate it, so make it from the readings or the inputs."
        faults.add(readings.sd.place, f"{cause}. {remedy}")
    elif not (sound := (values > 0) & (values < np.inf)).all():
        refuse(readings.sd, "sd", values, sound, "a number above 0")
    return np.resize(values, count)
