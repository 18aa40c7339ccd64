"""Binding a deck to its analysis, tracing both into one tape, and checking the outcome."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from harness.core.errors import Faults, quoted
from harness.core.formatting import element_names, in_words
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.node import Constant, Node
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.deck.document import Text
from harness.deck.schema import STUDY, ConstraintEntry, Deck, shape_written, texts_of
from harness.deck.uncertain import with_targets_set
from harness.maths import Number
from harness.models.loader import Model
from harness.models.reply import Reply
from harness.problem.binding import Binding
from harness.problem.formulation import (
    Constraint,
    Formulation,
    LimitFormulas,
    Objective,
    limit_of,
    varies,
)
from harness.problem.imposed import (
    limits_in_force,
    named_by,
    waived_limits,
)
from harness.problem.lint.mixed_checks import MixedChecks
from harness.problem.lint.scatter_checks import check_scatter
from harness.problem.lint.si_checks import SiChecks
from harness.problem.lint.tape_checks import check_tape
from harness.problem.readings import FitReader, Readings, deviations
from harness.problem.scatter import ScatterReader
from harness.problem.scope import Formula, constant, fixed_formula, is_bare
from harness.problem.tracing import elements
from harness.problem.units.deck_units import Limited
from harness.problem.units.mixed_units import MixedUnits
from harness.problem.units.si_units import SiUnits
from harness.problem.wiring import Wiring


def formulate(
    deck: Deck,
    model: Model,
    faults: Faults | None = None,
    sample: Reply | None = None,
    *,
    start: Array | None = None,
) -> Formulation:
    """Raises a DeckError with every fault found here or, before, in `faults`.

    `sample` takes the place of a black box's first reply, as in `Wiring`, and `start` that of
    the deck's own start.
    """
    faults = faults or Faults()
    tracer = _Tracer(deck := with_targets_set(deck), model, faults, sample)
    found = tracer.formulation(start)
    check_scatter(found, faults)
    check_tape(found, faults)
    faults.raise_any()
    goals = [goal for goal in found.formulas[: len(deck.objectives)] if goal.place != STUDY]
    goals = [] if deck.fits else goals  # each set of readings is checked as a constraint is
    if isinstance(tracer.units, SiUnits):
        SiChecks(tracer.units, faults).run(goals, tracer.limited)
    else:
        MixedChecks(tracer.units).run(goals, tracer.limited, faults)
    faults.raise_any()
    found.notes[:] = dict.fromkeys([*found.notes, *found.idle_inputs, *found.earlier.notes])
    return found


class _Tracer:
    """Until the tape is made, a slot stands for a position among its outputs."""

    def __init__(self, deck: Deck, model: Model, faults: Faults, sample: Reply | None) -> None:
        self._deck, self._model, self._faults, self._sample = deck, model, faults, sample
        self._binding = Binding(deck, model, faults)
        self._scope = scope = self._binding.scope
        self.units = SiUnits(scope, deck) if deck.units == "si" else MixedUnits(scope)
        #: The constraints that the user wrote, for the checks of units.
        self.limited: list[Limited] = []
        self._outputs: list[Node] = []

    def formulation(self, start: Array | None) -> Formulation:
        deck, binding, faults = self._deck, self._binding, self._faults
        goals, sets = [binding.formula(entry.name) for entry in deck.objectives], list[Readings]()
        if deck.fits:
            reader = FitReader(binding, self.units, faults)
            goals[0], sets = reader.goal(deck.objectives[0].name, deck.fits)
            self.limited += reader.limited
        limited = [binding.formula(entry.name) for entry in deck.constraints]
        limits = [(f, self._limits(e, f)) for e, f in zip(deck.constraints, limited, strict=True)]
        sides = [formula for _, ends in limits for side in ends.values() for formula in side]
        formulas, fitted = [*goals, *limited, *sides], [f for each in sets for f in each.formulas]
        named = [*fitted, *formulas[bool(sets) :]]  # so that a fault is found at its own line
        scatter = ScatterReader(binding, self.units, faults)
        self._scope.scatters, targets = scatter.scatters(deck), scatter.targets(deck)
        self.limited += scatter.limited
        named += [*(each.spread for each in self._scope.scatters.values()), *targets.formulas]
        self._wiring = Wiring(deck, self._model, binding, named, faults, self._sample, start)
        self._graph = self._wiring.graph
        objectives = [
            Objective(entry.name.text, self.units.of(goal.expression), entry.sign, self._goal(goal))
            for entry, goal in zip(deck.objectives, goals, strict=True)
        ]
        goal = next(iter(objectives), None) or Objective("", "", 1, *self._output([Constant(0.0)]))
        constraints = [self._constraint(*each) for each in limits]
        found = Formulation(
            *(deck, self._model, binding, self._wiring, self.units, formulas, limits),
            *(objectives, goal, constraints, waived_limits(deck, self._scope, faults)),
            readings=sets,
            targets=targets,
        )
        for each in [] if faults.found or self._scope.is_unsized else sets:
            apart = elements if deck.uncertain else whole_nodes  # a sample has numbers alone
            each.slots = self._output(apart(each.residuals(self._graph.formula)))
        for each in [] if faults.found else sets:
            each.deviations = deviations(each, self._graph, faults)
        return self._on_tape(found if faults.found else self._with_imposed(found))

    def _limits(self, entry: ConstraintEntry, limited: Formula) -> dict[str, list[Formula]]:
        written = Limited(limited, [], [], partial(self._least_at_start, limited))
        if limited.place != STUDY:
            self.limited.append(written)
        has_unit = self.units.has_unit(limited.expression)
        split = self._scope.quantity if has_unit else self._scope.quantity_among_names

        def read(text: Text) -> Formula:
            with self._faults.at(text.place, entry.name.text):
                if (quantity := split(text.text)) is None:
                    formula = self._binding.formula(text, entry.name.text)
                    if (
                        not (formula.expression.text and is_bare(formula.expression))
                        or "[" in text.text
                    ):
                        written.formulas.extend([formula] if formula.expression.names else [])
                        return formula
                    quantity = constant(formula.expression, {}), ""
                if text.place == STUDY:
                    return fixed_formula(quantity[0], text.text, text.place)
                written.numbers.append(quantity)
                value = self.units.limit(limited.expression, *quantity)
                return fixed_formula(value, text.text, text.place)
            return fixed_formula(np.nan, "", text.place)

        return {
            kind: LimitFormulas(map(read, texts_of(values)), shape_written(values))
            for kind, values in entry.limits.items()
        }

    def _least_at_start(self, formula: Formula) -> float:
        tape = Tape(whole_nodes(self._graph.formula(formula)), self._graph.leaves)
        slots = tape.run(self._wiring.start.tolist())
        return float(np.min(tape.read(slots, tape.outputs)))

    def _output(self, nodes: Iterable[Node]) -> list[int]:
        first = len(self._outputs)
        self._outputs += nodes
        return list(range(first, len(self._outputs)))

    def _goal(self, goal: Formula) -> int:
        nodes = elements(self._graph.formula(goal))
        if len(nodes) != 1:
            cause = f"the objective {quoted(goal.expression.text)} is a vector"
            self._faults.add(goal.place, f"{cause}. Reduce it with sum(), max() or an index.")
        return self._output(nodes or elements(np.nan))[0]

    def _constraint(self, limited: Formula, limits: dict[str, list[Formula]]) -> Constraint:
        value, name = self._graph.formula(limited), limited.expression.text
        sides = {kind: limit_of(self._graph, side) for kind, side in limits.items()}
        shapes = list(map(np.shape, [value, *sides.values()]))
        try:
            shape = np.broadcast_shapes(*shapes)
        except ValueError:
            found = " and ".join(map(in_words, dict.fromkeys(filter(None, shapes))))
            cause = f"{quoted(name)} and its limits differ in length, being {found}"
            self._faults.add(limited.place, f"{cause}. Give one limit, or one for each element.")
            return Constraint(name, "", (), [])

        def spread(array: Number) -> list[int]:
            return self._output(elements(np.broadcast_to(array, shape)))

        slots = {kind: spread(side) for kind, side in sides.items()}
        unit = self.units.of_constraint(limited.expression)
        return Constraint(name, unit, shape, spread(value), slots)

    def _with_imposed(self, own: Formulation) -> Formulation:
        imposed = [
            replace(self._constraint(limit.value, limit.ends), imposed=limit)
            for limit in own.imposed_on(own.graph)
        ]
        in_force = set(limits_in_force(own.graph))
        for entry in own.deck.waive:
            if not named_by(entry, in_force):
                own.notes.append(f"{entry.text} is waived, but this deck is under no such limit.")
        return replace(own, constraints=own.constraints + imposed, waived=own.waived & in_force)

    def _counts(self, found: Formulation) -> dict[str, int]:
        counts = {}
        for name, value in (found.graph.quantities | found.whole_limits).items():
            quantity = found.scope.registry.quantities.get(name)
            if quantity and quantity.whole and name not in found.wiring.free:
                labels = element_names(name, np.shape(value))
                for label, node in zip(labels, elements(value), strict=True):
                    if varies(found.graph, [node]):
                        counts[label] = self._output([node])[0]
        return counts

    def _on_tape(self, found: Formulation) -> Formulation:
        counts = self._counts(found) if found.binding.is_discrete else {}
        return replace(found, counts=counts).placed(self._outputs)
