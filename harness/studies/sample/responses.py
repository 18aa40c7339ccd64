"""The quantities of a sample, as formulas of the variables and of a black box's responses."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from harness.core.formatting import element_names
from harness.core.graph.batches import BATCH, LIMIT_TOLERANCE, evaluate
from harness.core.graph.node import Node, ancestors
from harness.core.graph.operations import Array, Mask
from harness.core.graph.tape import Failure, Tape
from harness.models.blackbox import NOT_RUN, Pick
from harness.models.reply import Reply
from harness.problem.formulation import Formulation
from harness.problem.tracing import BlackBoxFrame
from harness.problem.values import CHECK_SLACK
from harness.studies.jobs import Workshop
from harness.studies.quantities import Quantity, by_element, quantities

STAGE = "sampling"


def call_each(formulation: Formulation, designs: Array, workshop: Workshop) -> list[Reply]:
    """A black box's replies. Those that the study was stopped before are NOT_RUN."""
    graph, calls = formulation.graph, itertools.count()
    assert isinstance(graph.frame, BlackBoxFrame)
    with (
        workshop.interruptible(),
        workshop.calling(formulation, lambda: workshop.progress(STAGE, next(calls), len(designs))),
        formulation.calling(guard=workshop.interruptible),
    ):
        [table] = Tape([graph.frame.call], graph.leaves).run_arrays([*designs.T])
        # If no variable reaches the analysis, one call serves for all.
        return list(table.replies) * (len(designs) // len(table.replies))
    return [NOT_RUN] * len(designs)


class SampledResponses:
    """Its tables have a row for each design. `given` has the black box's responses, as `picks`."""

    def __init__(self, formulation: Formulation, show: Sequence[str]) -> None:
        self._formulation, graph = formulation, formulation.graph
        own = [goal.name for goal in formulation.objectives]
        own += [constraint.name for constraint in formulation.own_constraints]
        asked = quantities(formulation, graph, show or own)
        # A call is dear, so all that it gave is kept.
        others = _all_that_vary(formulation) if formulation.wiring.box or not asked else []
        taken = {name for v in formulation.variables for name in element_names(v.name, v.shape)}
        found = {each[0]: each for each in [*asked, *others] if each[0] not in taken}
        self.quantities = list(found.values())
        #: Whether each was asked for, by the deck or by `show`.
        self.is_asked: Mask = np.isin(list(found), [name for name, *_ in asked])
        self._nodes = [node for *_, node in self.quantities]
        self._checks = [(warning, node) for warning, margin in graph.checks for node in margin]
        watched = [*self._nodes, *formulation.outputs, *(node for _, node in self._checks)]
        every = ancestors(watched, lambda _: False)
        self.picks = [node for node in every if isinstance(node.operation, Pick)]
        self._leaves = [*graph.leaves, *self.picks]
        self.tape = Tape(self._nodes, self._leaves)

    def picks_of(self, columns: Iterable[int]) -> list[int]:
        """The positions of the black box's responses on which these quantities depend."""
        first = self.tape.width - len(self.picks)
        leaves = self.tape.leaves_of(self.tape.outputs[at] for at in columns)
        return [leaf - first for leaf in leaves if leaf >= first]

    def given(self, replies: list[Reply]) -> Array:
        picks = [node.operation for node in self.picks if isinstance(node.operation, Pick)]
        rows = [[r.element(p.response, p.shape, p.index) for p in picks] for r in replies]
        return _finite(np.reshape(rows, (len(replies), len(picks))))

    def values(self, designs: Array, given: Array) -> Array:
        """NaN where one cannot be computed."""
        return self._table(self.tape, designs, given)

    def _table(self, tape: Tape, designs: Array, given: Array) -> Array:
        return _finite(evaluate(tape, [*designs.T, *given.T], BATCH).T)

    def limits(self, designs: Array, given: Array) -> tuple[Mask, dict[str, Mask]]:
        """Where an objective or a constraint cannot be computed, and where each is missed."""
        formulation, broken = self._formulation, dict[str, Mask]()
        table = self._table(Tape(formulation.outputs, self._leaves), designs, given)
        columns = dict(zip(formulation.tape.outputs, table.T, strict=True))
        unknown = np.zeros(len(designs), bool)
        for goal in formulation.objectives:
            unknown |= np.isnan(columns[goal.slot])
        for constraint in formulation.constraints:
            missed = broken.setdefault(constraint.name, np.zeros(len(designs), bool))
            for side, ends in constraint.limits.items():
                for slot, end in zip(constraint.values, ends, strict=True):
                    over = columns[slot] - columns[end]
                    miss = {"min": -over, "max": over, "equals": abs(over)}[side]
                    missed |= miss > LIMIT_TOLERANCE * abs(columns[end])
                    unknown |= np.isnan(over) & ~np.isinf(formulation.tape.initial[end])
        return unknown, broken

    def warnings(self, designs: Array, given: Array) -> dict[str, int]:
        """At how many designs each of the analysis's warnings holds."""
        margins = self._table(Tape([n for _, n in self._checks], self._leaves), designs, given)
        held: dict[str, Mask] = {}
        for (warning, _), margin in zip(self._checks, margins.T, strict=True):
            held[warning] = held.get(warning, False) | (margin < -CHECK_SLACK)
        return {warning: int(where.sum()) for warning, where in held.items() if where.any()}

    def failure(self, design: Array, reply: Reply, columns: Iterable[int]) -> Failure:
        """Why one of these quantities, or failing that the deck, cannot be computed."""
        formulation, nodes = self._formulation, [self._nodes[at] for at in columns]
        tape = Tape([*nodes, *formulation.outputs], formulation.graph.leaves)
        with formulation.calling(stand_in=lambda _: reply):
            slots = tape.run(design.tolist())
        gaps = [slot for slot in tape.outputs if not np.isfinite(slots[slot])]
        return tape.failure(slots, next(s for s in gaps if not np.isinf(tape.initial[s])))


def _finite(table: Array) -> Array:
    return np.where(np.isfinite(table), table, np.nan)


def _all_that_vary(formulation: Formulation) -> list[Quantity]:
    graph, own = formulation.graph, {variable.main for variable in formulation.variables}
    found = [
        quantity
        for name, symbol in graph.quantities.items()
        if name not in own
        for quantity in by_element(name, formulation.unit_of_name(name), symbol)
    ]
    nodes: list[Node] = [node for *_, node in found]
    tape = Tape(nodes, graph.leaves)
    varying = {*range(tape.width), *(step.slot for step in tape.steps)}
    varying -= tape.without_inputs().keys()
    return [each for each, slot in zip(found, tape.outputs, strict=True) if slot in varying]
