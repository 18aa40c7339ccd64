"""What is to be solved, as indices into the outputs that an evaluator watches."""

import dataclasses
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from harness.core.graph.operations import MAXIMUM, MINIMUM, Array, Mask
from harness.problem.formulation import Formulation
from harness.problem.variables import Variable

#: The index of the watched output that is always zero.
ZERO = -1
#: The owner of a constraint that does not come from the deck.
NOBODY = -1
#: A constraint's side. An equality's is that of a `max`.
MIN, MAX = -1, 1
_SIDES = {"min": MIN, "max": MAX, "equals": MAX}


class ScalarConstraint(NamedTuple):
    """factor * (output[value] - output[limit] - offset), which is to be at most zero."""

    value: int
    limit: int = ZERO
    factor: float = 1.0
    offset: float = 0.0
    equal: bool = False
    #: The position of its constraint in the deck.
    owner: int = NOBODY


class Constraints:
    """Constraints, with each field also as an array."""

    def __init__(self, constraints: Iterable[ScalarConstraint] = ()) -> None:
        self.each = tuple(constraints)
        table = np.array(self.each, dtype=float).reshape(-1, len(ScalarConstraint._fields)).T
        self.value, self.limit, self.owner = table[[0, 1, 5]].astype(int)
        self.factor, self.offset, self.equal = table[2], table[3], table[4] > 0

    def __len__(self) -> int:
        return len(self.each)

    def __add__(self, other: "Constraints") -> "Constraints":
        return Constraints(self.each + other.each)

    def where(self, chosen: Any) -> "Constraints":
        return Constraints(each for each, keep in zip(self.each, chosen, strict=True) if keep)

    def of(self, owners: Collection[int]) -> "Constraints":
        return Constraints(each for each in self.each if each.owner in owners)

    def without(self, owners: Collection[int]) -> "Constraints":
        return Constraints(each for each in self.each if each.owner not in owners)

    def involve(self, marked: Mask) -> Mask:
        """Which of them have one of the marked outputs as their value or their limit."""
        return marked[self.value] | marked[self.limit]

    def limits(self, outputs: Array) -> Array:
        return np.asarray(outputs[..., self.limit] + self.offset)

    def values(self, outputs: Array) -> Array:
        """Of one design, or of each row of a table of outputs."""
        return np.asarray(self.factor * (outputs[..., self.value] - self.limits(outputs)))

    def slopes(self, gradients: Array) -> Array:
        return np.asarray(self.factor[:, None] * (gradients[self.value] - gradients[self.limit]))

    def spread(self, amounts: Array) -> Array:
        """Sizes or errors of the outputs, as those of the constraints."""
        return np.asarray(abs(self.factor) * (amounts[..., self.value] + amounts[..., self.limit]))

    def misses(self, values: Array) -> Array:
        return np.where(self.equal, np.abs(values), np.maximum(values, 0))

    def misses_at(self, outputs: Array) -> Array:
        return self.misses(self.values(outputs))

    def sizes(self, outputs: Array) -> Array:
        """Each one's limit; or where that is zero, its value."""
        return first_positive(abs(self.limits(outputs)), abs(outputs[self.value]))

    def as_violations(self, sizes: Array) -> "Constraints":
        """Inequalities whose positive parts are these constraints' misses, each over its size."""
        return Constraints(
            constraint._replace(factor=sign * constraint.factor / size, equal=False)
            for constraint, size in zip(self.each, sizes.tolist(), strict=True)
            for sign in ((1, -1) if constraint.equal else (1,))
        )


def first_positive(sizes: Array, others: Array) -> Array:
    """Sizes that can be divided by: the others where these are zero, and 1 where both are."""
    return np.where(sizes > 0, sizes, np.where(others > 0, others, 1.0))


@dataclass(frozen=True)
class Subproblem:
    """Minimize the goal within the bounds and the constraints.

    The goal's pieces have the form of constraints. For each owner it adds the greatest, or `floor`.
    """

    lower: Array
    upper: Array
    goal: Constraints
    constraints: Constraints
    floor: float = -math.inf

    @property
    def free(self) -> Mask:
        return self.lower < self.upper

    @property
    def is_plain(self) -> bool:
        """Whether the goal is one piece with no floor, and so has no kink."""
        return len(self.goal) == 1 and self.floor == -math.inf

    def fixing(self, columns: list[int], design: Array) -> "Subproblem":
        """With these variables held at the design's values."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = design[columns]
        return self.within(lower, upper)

    def within(self, lower: Array, upper: Array, *more: ScalarConstraint) -> "Subproblem":
        constraints = self.constraints + Constraints(more) if more else self.constraints
        return dataclasses.replace(self, lower=lower, upper=upper, constraints=constraints)

    def goal_terms(self, outputs: Array) -> Array:
        """The terms of the goal's sum, along the first axis."""
        values = self.goal.values(outputs)
        return np.array([values[..., own].max(axis=-1, initial=self.floor) for own in self.terms])

    def goal_values(self, table: Array) -> Any:
        return self.goal_terms(table).sum(axis=0)

    def goal_value(self, outputs: Array) -> float:
        return float(self.goal_terms(outputs).sum())

    @cached_property
    def terms(self) -> list[Any]:
        """For each term of the goal, the positions of its constraints."""
        owners = self.goal.owner
        return [np.flatnonzero(owners == owner) for owner in sorted(set(owners.tolist()))]

    def least_violation(
        self, of: Constraints, sizes: Array, keeping: Constraints | None = None
    ) -> "Subproblem":
        """The subproblem of missing the constraints `of` by the least, relative to their sizes."""
        goal = of.as_violations(sizes)
        return Subproblem(self.lower, self.upper, goal, keeping or Constraints(), 0.0)


@dataclass(frozen=True)
class Layout:
    """A deck's own problem, and the slots of the tape that it needs watched."""

    problem: Subproblem
    slots: list[int]
    #: The outputs that an integer solution makes whole, by name.
    counts: dict[str, int]
    variables: list[Variable]
    start: Array

    @classmethod
    def of(cls, formulation: Formulation) -> "Layout":
        tape, variables, indices = formulation.tape, formulation.variables, dict[int, int]()

        def index(slot: int) -> int:
            return indices.setdefault(slot, len(indices))

        objective, constraints = formulation.goal, []
        # max(a, b) has a kink where the solvers stall; a and b, each limited, have none.
        parts = tape.branches(objective.slot, MAXIMUM if objective.sign > 0 else MINIMUM)
        goal = [ScalarConstraint(index(slot), factor=objective.sign) for slot in parts]
        for owner, constraint in enumerate(formulation.constraints):
            for kind, limits in constraint.limits.items():
                side, equal = _SIDES[kind], kind == "equals"
                outward, inward = (MAXIMUM, MINIMUM) if side == MAX else (MINIMUM, MAXIMUM)
                for value, limit in zip(constraint.values, limits, strict=True):
                    if side * tape.initial[limit] == math.inf:
                        continue
                    constraints += [
                        ScalarConstraint(index(part), index(end), side, 0.0, equal, owner)
                        for part in ([value] if equal else tape.branches(value, outward))
                        for end in ([limit] if equal else tape.branches(limit, inward))
                    ]
        counts = {name: index(slot) for name, slot in formulation.counts.items()}
        lower = np.concatenate([[], *(variable.lower for variable in variables)])
        upper = np.concatenate([[], *(variable.upper for variable in variables)])
        floor = -math.inf if formulation.objectives else 0.0  # which any feasible design reaches
        problem = Subproblem(lower, upper, Constraints(goal), Constraints(constraints), floor)
        return cls(problem, list(indices), counts, variables, formulation.wiring.start)
