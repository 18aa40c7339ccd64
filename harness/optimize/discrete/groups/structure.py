"""Which variables belong together, as the tape shows it.

A set of variables is a *mask*: a whole number with a bit for each.
"""

import functools
import itertools
import math
import operator
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from harness.core.graph import operations as ops
from harness.core.graph.tape import Tape
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Subproblem
from harness.optimize.evaluation.subproblem import ZERO, ScalarConstraint

#: Variables that meet no continuous one are gathered into groups of up to these many combinations.
_MOST_GATHERED = 100_000
#: Ties between continuous variables are cut, one or two at a time, where that leaves a group this
#: many times smaller, and no more than this share of their steps between the groups.
_WORTH_A_CUT, _MOST_BETWEEN = 16, 0.2
#: Cuts are looked for among at most these many kinds of tie.
_MOST_TIES = 40


class GoalTerm(NamedTuple):
    slot: int
    factor: float


def columns_of(mask: int) -> list[int]:
    return [column for column in range(mask.bit_length()) if mask >> column & 1]


def _union(masks: Iterable[int]) -> int:
    return functools.reduce(operator.or_, masks, 0)


def _merged(parts: list[int], tie: int) -> list[int]:
    joined = _union(part for part in parts if part & tie)
    return [part for part in parts if not part & tie] + [joined] * bool(joined)


class Grouping:
    def __init__(self, tape: Tape, problem: Subproblem, domains: Domains) -> None:
        self.tape, self.problem = tape, problem
        self._sizes = {column: domains.size(problem, column) for column in domains.columns}
        self.discrete = _union(1 << column for column in domains.columns)
        self.continuous = _union(1 << column for column in domains.continuous_columns)
        #: By slot, the variables that it depends on.
        self.masks = defaultdict(int, {slot: 1 << slot for slot in range(tape.width)})
        for _, arguments, slot in tape.steps:
            self.masks[slot] = _union([self.masks[argument] for argument in arguments])
        #: Whether the goal is the sum of its terms and its constant. If not, it is their greatest.
        self.is_sum, self.constant = len(problem.goal) == 1, 0.0
        self.terms = [GoalTerm(tape.outputs[each.value], each.factor) for each in problem.goal.each]
        if self.is_sum:
            self.terms, self.constant = _summands(tape, self.terms[0])
        self._ties = {self.masks[term.slot] for term in self.terms}
        self._ties |= {self.mask_of(limit) for limit in problem.constraints.each}
        self._steps = Counter(self.masks[step.slot] for step in tape.steps)
        #: Each variable is in one of them.
        self.groups = self._with_loose(self._clusters())

    def slots_of(self, limit: ScalarConstraint) -> list[int]:
        return [self.tape.outputs[at] for at in (limit.value, limit.limit) if at != ZERO]

    def mask_of(self, limit: ScalarConstraint) -> int:
        return _union(self.masks[slot] for slot in self.slots_of(limit))

    def combinations(self, mask: int) -> float:
        return math.prod(self._sizes[column] for column in columns_of(mask & self.discrete))

    def home_of(self, mask: int) -> int | None:
        """The group that holds its continuous variables; or without any, most of its others."""
        if sliding := mask & self.continuous:
            return next((group for group in self.groups if not sliding & ~group), None)
        return max(reversed(self.groups), key=lambda group: (group & mask).bit_count())

    def _clusters(self) -> list[int]:
        ties = {tie & self.continuous for tie in self._ties}
        ties = {tie for tie in ties if tie.bit_count() > 1}
        groups = self._tied_by(ties)
        while groups and len(ties) <= _MOST_TIES:
            cuts = [set(cut) for n in (1, 2) for cut in itertools.combinations(sorted(ties), n)]
            options = [(self._tied_by(ties - cut), cut) for cut in cuts]
            most = self._largest(groups) / _WORTH_A_CUT
            options = [o for o in options if self._largest(o[0]) <= most and self._is_loose(o[0])]
            if not options:
                break
            groups, cut = min(
                options, key=lambda option: (self._largest(option[0]), len(option[1]))
            )
            ties -= cut
        return groups

    def _largest(self, groups: list[int]) -> float:
        return max(map(self.combinations, groups))

    def _is_loose(self, groups: list[int]) -> bool:
        sliding = {mask & self.continuous for mask in self._steps} - {0}
        between = {mask for mask in sliding if all(mask & ~group for group in groups)}
        counts = [
            sum(count for mask, count in self._steps.items() if mask & self.continuous in chosen)
            for chosen in (between, sliding)
        ]
        return counts[0] <= _MOST_BETWEEN * counts[1] + len(self.terms)

    def _tied_by(self, ties: set[int]) -> list[int]:
        """Continuous variables with the discrete ones that most of their own steps depend on."""
        singles = [1 << column for column in columns_of(self.continuous)]
        clusters = sorted(functools.reduce(_merged, ties, singles))
        own = [
            {m: n for m, n in self._steps.items() if m & each and not m & self.continuous & ~each}
            for each in clusters
        ]
        totals = [sum(steps.values()) or 1 for steps in own]
        for bit in (1 << column for column in self._sizes):
            counts = [sum(n for mask, n in steps.items() if mask & bit) for steps in own]
            shares = list(map(operator.truediv, counts, totals))
            if any(shares):
                clusters[shares.index(max(shares))] |= bit
        return clusters

    def _with_loose(self, clusters: list[int]) -> list[int]:
        """The other discrete variables join what they are tied to, the smallest unions first."""
        loose = self.discrete & ~_union(clusters)
        groups = clusters + [1 << column for column in columns_of(loose)]
        while True:
            unions = [
                _union(parts)
                for tie in sorted(self._ties)
                if len(parts := [group for group in groups if group & tie]) > 1
                and sum(bool(part & self.continuous) for part in parts) < 2
            ]
            smallest = min(unions, key=self.combinations, default=0)
            if not smallest or self.combinations(smallest) > _MOST_GATHERED:
                return sorted(groups)
            groups = _merged(groups, smallest)

    def inlets(self, group: int, slots: list[int]) -> list[int]:
        """The fewest values through which the other groups' variables reach these slots.

        For each variable it is the last slot that all its paths pass, as a ratio is for two counts.
        """
        steps = self.tape.only(slots).steps
        last = {slot: slot for slot in slots}
        for _, arguments, slot in reversed(steps):
            for argument in arguments:
                through = last[slot] if self._can_be_inlet(slot, group) else argument
                last[argument] = through if last.get(argument, through) == through else argument
        foreign = [at for at in range(self.tape.width) if at in last and not 1 << at & group]
        inlets = {last[leaf] for leaf in foreign}
        relaxed = set(inlets)
        for operation, arguments, slot in steps:
            if not relaxed.isdisjoint(arguments):
                relaxed.add(slot)
                if needs_whole_values(operation) and self._can_be_inlet(slot, group):
                    inlets.add(slot)
        return sorted(inlets)

    def _can_be_inlet(self, slot: int, group: int) -> bool:
        """It becomes one variable of the group's problem, so it cannot be an array."""
        return not (self.masks[slot] & group or slot in self.tape.shapes)


def needs_whole_values(operation: ops.Operation) -> bool:
    return operation.jumps or operation is ops.GCD


def _summands(tape: Tape, whole: GoalTerm) -> tuple[list[GoalTerm], float]:
    """The terms and the constant of a sum, through all its additions and constant factors."""
    factors = defaultdict(float, {whole.slot: whole.factor})
    varying = {*range(tape.width), *(step.slot for step in tape.steps)}

    def number(slot: int) -> float | None:
        value = tape.initial[slot]
        return value if slot not in varying and isinstance(value, float | int) else None

    for operation, arguments, slot in reversed(tape.steps):
        if slot not in factors:
            continue
        first, second = arguments[0], arguments[-1]
        if operation is ops.ADD or operation is ops.SUBTRACT:
            shares = [(first, 1.0), (second, 1.0 if operation is ops.ADD else -1.0)]
        elif operation is ops.NEGATE or isinstance(operation, ops.Guard):
            shares = [(first, -1.0 if operation is ops.NEGATE else 1.0)]
        elif operation is ops.MULTIPLY and (by := number(first) or number(second)):
            shares = [(second if number(first) else first, by)]
        elif operation is ops.DIVIDE and (by := number(second)):
            shares = [(first, 1 / by)]
        else:
            continue
        factor = factors.pop(slot)
        for part, share in shares:
            factors[part] += factor * share
    constant = sum(factor * (number(slot) or 0.0) for slot, factor in factors.items())
    return [
        GoalTerm(*each) for each in sorted(factors.items()) if number(each[0]) is None
    ], constant
