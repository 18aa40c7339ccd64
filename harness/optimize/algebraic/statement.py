"""What an algebraic model has to say, taken from a formulation and flattened to single numbers."""

import math
from dataclasses import dataclass, field

import numpy as np

from harness.core.errors import DeckError, Fault, quoted
from harness.core.formatting import element_names
from harness.core.graph.expansion import expanded, steps_when_expanded
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.node import Node, ancestors
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.problem.formulation import Formulation
from harness.problem.variables import Variable

#: The most operations of a model; and past the second, it names only the responses that it needs.
_MOST_STEPS, _MOST_SHOWN = 2_000_000, 300_000


@dataclass(frozen=True)
class Leaf:
    """A design variable, or one element of it."""

    name: str
    start: float
    lower: float
    upper: float
    integer: bool
    choices: Array | None

    @property
    def discrete(self) -> bool:
        return self.integer or self.choices is not None


@dataclass(frozen=True)
class AlgebraicObjective:
    name: str
    #: +1 to minimize, -1 to maximize.
    sign: int
    slot: int


@dataclass(frozen=True)
class AlgebraicRow:
    """One limit on one number."""

    name: str
    #: `min`, `max` or `equals`.
    kind: str
    value: int
    limit: int


@dataclass(frozen=True)
class Statement:
    """Every int here is a slot of the tape."""

    title: str
    tape: Tape
    leaves: list[Leaf]
    goals: list[AlgebraicObjective]
    rows: list[AlgebraicRow]
    counts: dict[str, int]
    responses: dict[str, int] = field(default_factory=dict)

    @property
    def needed(self) -> list[int]:
        """The slots without which a design has no place in the problem."""
        sides = [slot for row in self.rows for slot in (row.value, row.limit)]
        return [*(goal.slot for goal in self.goals), *sides, *self.counts.values()]


def statement_of(formulation: Formulation) -> Statement:
    _refuse_black_box(formulation)
    if formulation.targets.is_asked:
        cause = "a reliability comes from a sample, so it has no algebraic model for Pyomo or SCIP"
        remedy = "Solve the deck with strategy auto, or drop `reliability` and `yield`."
        raise DeckError(Fault(formulation.deck.place, f"{cause}. {remedy}"))
    given = zip(formulation.tape.outputs, formulation.outputs, strict=True)
    needed = {slot: node for slot, node in given if slot not in formulation.tape.shapes}
    outputs, named = _written_out(formulation, list(needed.values()))
    tape = Tape([*outputs, *named.values()], formulation.graph.leaves)
    slot = dict(zip(needed, tape.outputs, strict=False))
    if any(hasattr(step.operation, "is_approximate") for step in tape.steps):
        cause = "expected() and sd() come from a sample, so they have no model for Pyomo or SCIP"
        raise DeckError(Fault(formulation.deck.place, f"{cause}. Use strategy auto."))
    rows = [
        AlgebraicRow(label, kind, slot[value], slot[limit])
        for constraint in formulation.constraints
        for kind, limits in constraint.limits.items()
        for label, value, limit in zip(
            _labels(constraint.name, constraint.shape), constraint.values, limits, strict=True
        )
        if not math.isinf(formulation.tape.initial[limit])
    ]
    objectives = formulation.objectives
    return Statement(
        " ".join((formulation.deck.title or "deck").split()),
        tape,
        [leaf for variable in formulation.variables for leaf in _leaves(variable)],
        [AlgebraicObjective(_labels(o.name, ())[0], o.sign, slot[o.slot]) for o in objectives],
        rows,
        {name: slot[count] for name, count in formulation.counts.items()},
        dict(zip(named, tape.outputs[len(outputs) :], strict=True)),
    )


def _written_out(
    formulation: Formulation, needed: list[Node]
) -> tuple[list[Node], dict[str, Node]]:
    """These nodes and the quantities' elements by name, with no step on a whole array."""
    graph, place = formulation.graph, formulation.deck.place
    if (steps := steps_when_expanded(formulation.tape)) > _MOST_STEPS:
        cause = f"its arrays make {steps:,} operations, and a Pyomo model may have {_MOST_STEPS:,}"
        raise DeckError(Fault(place, f"{cause}. Shorten them, or solve it with strategy auto."))
    shown = graph.quantities
    if graph.whole_tape.shapes and steps_when_expanded(graph.whole_tape) > _MOST_SHOWN:
        known = {node.serial for node in ancestors(needed, lambda _: False)}
        shown = {n: v for n, v in shown.items() if {e.serial for e in whole_nodes(v)} <= known}
    nodes = iter(expanded([*needed, *(node for v in shown.values() for node in whole_nodes(v))]))
    outputs, named = [next(nodes) for _ in needed], dict[str, Node]()
    for name, value in shown.items():
        own = [node for _ in whole_nodes(value) for node in whole_nodes(next(nodes))]
        named |= dict(zip(_labels(name, np.shape(value)), own, strict=True))
    return outputs, named


def _leaves(variable: Variable) -> list[Leaf]:
    integer, choices = (True, None) if variable.labels else (variable.integer, variable.choices)
    numbers = (each.tolist() for each in (variable.start, variable.lower, variable.upper))
    table = zip(_labels(variable.name, variable.shape), *numbers, strict=True)
    return [Leaf(name, x, lower, upper, bool(integer), choices) for name, x, lower, upper in table]


def _labels(name: str, shape: tuple[int, ...]) -> list[str]:
    # A line break in a name would end its comment in an .nl file.
    name = " ".join(name.splitlines())
    return [name + element.removeprefix("_") for element in element_names("_", shape)]


def _refuse_black_box(formulation: Formulation) -> None:
    if formulation.wiring.box is None:
        return
    remedy = "Write it as an Analysis class with harness.maths, or under `define`"
    cause = "it can only be called with numbers"
    if formulation.model.analysis_class:
        cause = "its formulas do not take symbols"
        remedy = "Use harness.maths in place of math and of `if`"
    place = entry.place if (entry := formulation.deck.analysis) else None
    message = (
        f"analysis {quoted(formulation.model.name)} is a black box, so it has no algebraic"
        f" model for Pyomo or SCIP: {cause}. {remedy}; or solve it with strategy auto."
    )
    raise DeckError(Fault(place, message))
