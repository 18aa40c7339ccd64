"""One group's own problem: its share of the goal, and the limits that it alone can meet.

What it takes from other groups, its *inlets*, are further variables after the deck's.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from harness.core.graph.intervals import Enclosure, Interval, steps_between
from harness.core.graph.node import Constant, Node
from harness.core.graph.operations import Array, Mask
from harness.core.graph.tape import Tape
from harness.optimize.discrete.cells import replayed
from harness.optimize.discrete.groups.structure import Grouping, columns_of, needs_whole_values
from harness.optimize.evaluation import Constraints, Evaluator, Subproblem
from harness.optimize.evaluation.subproblem import ZERO, ScalarConstraint

#: A limit on discrete variables of several groups belongs to none, unless it takes this many steps.
_DEAR = 60
#: A limit is short if it takes no more steps than these.
_SHORT = 200


class GroupProblem:
    def __init__(self, structure: Grouping, group: int, whole: Evaluator) -> None:
        self._structure, self._group, self._whole = structure, group, whole
        self.discrete = columns_of(group & structure.discrete)
        self.continuous = columns_of(group & structure.continuous)
        terms = [t for t in structure.terms if structure.home_of(structure.masks[t.slot]) == group]
        every = structure.problem.constraints.each
        own = [slot for limit in every if self._owns(limit) for slot in structure.slots_of(limit)]
        #: As slots of the deck's tape.
        self.inlets = structure.inlets(group, [*own, *(term.slot for term in terms)])
        beyond = self._beyond_reach()
        self.terms = [term for term in terms if term.slot not in beyond]
        self.limits = [
            limit
            for limit in every
            if beyond.isdisjoint(structure.slots_of(limit))
            and (structure.mask_of(limit) & group or not structure.mask_of(limit))
        ]
        counts = [structure.tape.outputs[at] for at in whole.layout.counts.values()]
        self._counts = [slot for slot in counts if not structure.masks[slot] & ~group]
        self.width = structure.tape.width
        self.inlet_columns = list(range(self.width, self.width + len(self.inlets)))
        self.free = np.array(self.continuous + self.inlet_columns, dtype=int)

    def _owns(self, limit: ScalarConstraint) -> bool:
        structure, mask = self._structure, self._structure.mask_of(limit)
        if structure.home_of(mask) != self._group:
            return False
        if mask & structure.continuous or not mask & ~self._group:
            return True
        return len(steps_between(structure.tape, (), structure.slots_of(limit))) > _DEAR

    def _beyond_reach(self) -> set[int]:
        """The slots that its variables and inlets do not give, or that jump as they slide."""
        tape, inlets = self._structure.tape, set(self.inlets)
        beyond = {at for at in range(tape.width) if not 1 << at & self._group} - inlets
        sliding = {*self.continuous, *inlets}
        for operation, arguments, slot in tape.steps:
            if slot not in inlets:
                if slides := not sliding.isdisjoint(arguments):
                    sliding.add(slot)
                if not beyond.isdisjoint(arguments) or (slides and needs_whole_values(operation)):
                    beyond.add(slot)
        return beyond

    def inlets_at(self, designs: Array) -> Array:
        """A row for each of the deck's designs."""
        values = self._inlet_tape.run_arrays([*designs.T])
        return np.reshape(np.broadcast_arrays(designs[:, 0], *values)[1:], (-1, len(designs))).T

    @cached_property
    def _inlet_tape(self) -> Tape:
        return self._structure.tape.only(self.inlets)

    @cached_property
    def inlet_ranges(self) -> Array:
        """The lows and the highs, over all of the deck's designs."""
        ranges = over_the_box(self._structure, self.inlets)
        return np.array(ranges, dtype=float).reshape(-1, 2).T

    @cached_property
    def evaluator(self) -> Evaluator:
        structure, whole = self._structure, self._structure.problem
        inlets = set(self.inlets)
        nodes = replayed(structure.tape, lambda step, _: Node() if step.slot in inlets else None)
        leaves = [Node() if at in inlets else nodes[at] for at in range(self.width)]
        pieces = [term.factor * nodes[term.slot] for term in self.terms]
        if structure.is_sum or not pieces:
            pieces = [sum(pieces, Constant(0.0))]
        places: dict[int, int] = {}

        def place(slot: int) -> int:
            return len(pieces) + places.setdefault(slot, len(places))

        def moved(at: int) -> int:
            return at if at == ZERO else place(structure.tape.outputs[at])

        limits = [c._replace(value=moved(c.value), limit=moved(c.limit)) for c in self.limits]
        counts = {str(slot): place(slot) for slot in self._counts}
        leaves += [nodes[slot] for slot in self.inlets]
        tape = Tape([*pieces, *(nodes[slot] for slot in places)], leaves)
        start = np.clip(self._whole.start, whole.lower, whole.upper)
        is_own = np.isin(np.arange(self.width), columns_of(self._group))
        lower = np.append(np.where(is_own, whole.lower, start), self.inlet_ranges[0])
        upper = np.append(np.where(is_own, whole.upper, start), self.inlet_ranges[1])
        goal = Constraints(map(ScalarConstraint, range(len(pieces))))
        problem = Subproblem(lower, upper, goal, Constraints(limits))
        start = np.append(start, self.inlet_ranges.mean(axis=0))
        return self._whole.with_tape(tape, problem=problem, start=start, counts=counts)

    @cached_property
    def short_limits(self) -> Mask:
        """Which limits are quick to compute, and have ranges that are not too wide to be of use."""
        tape, limits = self.evaluator.tape, self.evaluator.problem.constraints
        behind: dict[int, int] = {}
        for number, (_, arguments, slot) in enumerate(tape.steps):
            behind[slot] = 1 << number
            for argument in arguments:
                behind[slot] |= behind.get(argument, 0)
        sizes = np.array([*(behind.get(slot, 0).bit_count() for slot in tape.outputs), 0])
        return ~limits.involve(sizes > _SHORT)

    @cached_property
    def short_evaluator(self) -> Evaluator:
        """For the problem of meeting the short limits, with no goal."""
        tape, problem = self.evaluator.tape, self.evaluator.problem
        limits = problem.constraints.where(self.short_limits)
        used = {*limits.value, *limits.limit}
        slots = [slot if at in used else 0 for at, slot in enumerate(tape.outputs)]
        shorter = replace(problem, goal=Constraints([ScalarConstraint(ZERO)]), constraints=limits)
        return self.evaluator.with_tape(tape.only(slots), problem=shorter)


def over_the_box(structure: Grouping, slots: list[int]) -> list[Interval]:
    problem = structure.problem
    bounds = dict(enumerate(map(Interval, problem.lower, problem.upper)))
    return Enclosure(structure.tape, bounds, slots)(bounds)
