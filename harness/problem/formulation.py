"""A deck as one tape: its objectives, constraints and counts, as functions of its variables."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.errors import Faults
from harness.core.graph.expansion import tape_to_solve
from harness.core.graph.node import Node
from harness.core.graph.tape import Tape
from harness.deck.expressions import Expression
from harness.deck.schema import Deck
from harness.maths import Number
from harness.models.loader import Model
from harness.problem.binding import Binding
from harness.problem.earlier import EarlierRuns, read_earlier
from harness.problem.effort import CALLS, FORMULAS, Effort
from harness.problem.idle_inputs import idle_inputs
from harness.problem.imposed import (
    ImposedLimit,
    imposed_limits,
    limits_in_force,
)
from harness.problem.readings import Readings
from harness.problem.scatter import Targets
from harness.problem.scope import Formula, Scope
from harness.problem.tracing import Graph, elements
from harness.problem.units.deck_units import DeckUnits
from harness.problem.variables import Variable
from harness.problem.wiring import Wiring


@dataclass
class Objective:
    name: str
    unit: str
    #: +1 to minimize, -1 to maximize.
    sign: int
    slot: int


@dataclass
class Constraint:
    """Slots of the tape, one for each element."""

    name: str
    unit: str
    shape: tuple[int, ...]
    values: list[int]
    #: By `min`, `max` or `equals`.
    limits: dict[str, list[int]] = field(default_factory=dict)
    #: Where the analysis, and not the deck, asks for it.
    imposed: ImposedLimit | None = None

    @property
    def size(self) -> int | None:
        """The number of its elements; None for a single number."""
        return len(self.values) if self.shape else None


class LimitFormulas(list[Formula]):
    """One side of a constraint, in a row, with the shape in which the deck lists them."""

    def __init__(self, formulas: Iterable[Formula], shape: tuple[int, ...]) -> None:
        super().__init__(formulas)
        self.shape = shape


def limit_of(graph: Graph, formulas: list[Formula]) -> Any:
    """One side of a constraint, as an array of symbols. A single limit has no axes."""
    values = [graph.formula(formula) for formula in formulas]
    side = np.array([node for value in values for node in elements(value)], dtype=object)
    if side.size == len(values):
        return side.reshape(getattr(formulas, "shape", side.shape) if side.size > 1 else ())
    return side.reshape(np.shape(values[0])) if len(values) == 1 else side


def varies(graph: Graph, nodes: list[Node]) -> bool:
    """Whether they can be computed, and the graph's free inputs change them."""
    tape = Tape(nodes, graph.leaves)
    return not tape.missing and bool(tape.leaves_of(tape.outputs))


@dataclass(frozen=True, eq=False, repr=False)
class Formulation:
    """Make one with `formulate`."""

    deck: Deck
    model: Model
    binding: Binding
    wiring: Wiring
    units: DeckUnits
    #: The deck's objectives, the quantities that it limits, and their limits.
    formulas: list[Formula]
    #: For each of the deck's constraints: its formula, and those of its `min`, `max` or `equals`.
    limits: list[tuple[Formula, dict[str, list[Formula]]]]
    objectives: list[Objective]
    #: What a solve minimizes. Without an objective, any feasible design is as good as another.
    goal: Objective
    #: The deck's own, then those that the analysis imposes.
    constraints: list[Constraint]
    waived: set[str]
    #: The sets of the deck's `fit`.
    readings: list[Readings] = field(default_factory=list)
    #: Computed or linked inputs that count things, which an integer solution makes whole.
    counts: dict[str, int] = field(default_factory=dict)
    #: The symbols of the tape's outputs.
    outputs: list[Node] = field(default_factory=list)
    tape: Tape = field(default_factory=lambda: Tape([], []))
    targets: Targets = field(default_factory=Targets)
    #: Of a deck with scatter: the same with positions among `outputs` for its slots. Two symbols
    #: that share a slot at the means may scatter differently.
    unplaced: "Formulation | None" = None
    #: Expressions that a study wants of its result, which a black box's scatter may decide.
    wanted: Sequence[str] = ()
    #: Whether its constraints stand in for the deck's, so that it cannot be traced again.
    is_posed: bool = False

    def placed(self, outputs: list[Node]) -> "Formulation":
        """From one whose slots are still positions among these outputs."""
        tape, own_outputs, places = tape_to_solve(outputs, self.graph.leaves)

        def slots(positions: list[int]) -> list[int]:
            return [slot for position in positions for slot in places[position]]

        goals = [replace(g, slot=places[g.slot][0]) for g in self.objectives or [self.goal]]
        constraints = [
            replace(c, values=slots(c.values), limits={k: slots(v) for k, v in c.limits.items()})
            for c in self.constraints
        ]
        return replace(
            self,
            objectives=goals[: len(self.objectives)],
            goal=goals[0],
            constraints=constraints,
            readings=[replace(each, slots=slots(each.slots)) for each in self.readings],
            counts={name: places[position][0] for name, position in self.counts.items()},
            outputs=own_outputs,
            tape=tape,
            unplaced=replace(self, outputs=outputs) if self.deck.uncertain else None,
        )

    @property
    def scope(self) -> Scope:
        return self.binding.scope

    @property
    def variables(self) -> list[Variable]:
        return self.binding.variables

    @property
    def notes(self) -> list[str]:
        return self.binding.notes

    @cached_property
    def idle_inputs(self) -> list[str]:
        """Those of the notes that are about inputs without effect."""
        return idle_inputs(self.deck, self.binding, self.graph)

    @cached_property
    def earlier(self) -> EarlierRuns:
        return read_earlier(self.deck, self.wiring, self.variables, self.tape)

    def notes_on(self, graph: Graph, shown: Iterable[str]) -> list[str]:
        """An input may have an effect once another is free, or on an expression that is `shown`."""
        if not self.idle_inputs:
            return self.notes
        others = [note for note in self.notes if note not in self.idle_inputs]
        return others + idle_inputs(self.deck, self.binding, graph, shown)

    @property
    def graph(self) -> Graph:
        return self.wiring.graph

    @property
    def effort(self) -> Effort:
        return CALLS if self.wiring.box else FORMULAS

    def calling(self, **way: Any) -> AbstractContextManager[None]:
        """Within this, a black box makes its calls in this way, as `BlackBox.calling` has it."""
        return self.wiring.box.calling(**way) if self.wiring.box else nullcontext()

    @property
    def own_constraints(self) -> list[Constraint]:
        return self.constraints[: len(self.deck.constraints)]

    def unit_of(self, expression: Expression) -> str:
        """Empty for a plain number, and where the unit cannot be told."""
        return self.units.of(expression)

    def unit_of_name(self, name: str) -> str:
        return self.units.of_name(name)

    def imposed_on(self, graph: Graph) -> list[ImposedLimit]:
        """Another graph may leave other inputs free, and so need other limits."""
        # What the variables must make whole is left to the search, as a count. A search in
        # fractions leaves it as it does every count.
        counts = set(self.whole_limits)
        if graph is not self.graph and self.binding.is_discrete:
            counts.clear()
        return imposed_limits(self.deck, graph, self.waived | counts, self.limits)

    @property
    def whole_limits(self) -> dict[str, Number]:
        """The imposed limits that must be whole, and that the deck's variables change."""
        graph, limits = self.graph, self.scope.registry.limits
        names = [n for n in limits_in_force(graph) if limits[n].whole and n not in self.waived]
        return {name: v for name, v in graph.numeric(names).items() if varies(graph, elements(v))}

    def quantities_used(self) -> set[str]:
        """Those on which the objectives and limits depend; all, if the deck has neither."""
        uses = self.graph.frame.uses
        waiting = [self.scope.resolve(n) for f in self.formulas for n in f.expression.names]
        waiting += [each.name for each in self.constraints if each.imposed and waiting]
        reached = set(waiting) if waiting and not self.wiring.box else set(uses)
        while waiting:
            fresh = set(uses.get(waiting.pop(), ())) - reached
            reached |= fresh
            waiting += fresh
        return reached

    def defaults(self) -> list[str]:
        """The inputs left at their defaults on which the objectives and limits depend."""
        reached, quantities = self.quantities_used(), self.scope.registry.quantities
        unset = reached - self.binding.claims.keys() - self.scope.registry.alternatives.keys()
        return [name for name in quantities if name in unset and quantities[name].settable]


def require_goal(formulation: Formulation, *, or_limits: bool = False) -> None:
    """Raise unless the deck has something to optimize; or with `or_limits`, something to meet."""
    faults, place = Faults(), formulation.deck.place
    if not formulation.variables:
        faults.add(place, "the deck has no `variables`. Add some, or use `copes analyze`.")
    if not formulation.objectives and not (or_limits and formulation.deck.constraints):
        faults.add(place, "the deck has no objective. Add `minimize`, `maximize` or `fit`.")
    if len(formulation.objectives) > 1:
        place = formulation.deck.objectives[1].name.place
        faults.add(place, "the deck has several objectives. Use `copes pareto`, or keep one.")
    faults.raise_any()
