"""Constraint deletion (Vanderplaats, Numerical Optimization Techniques for Engineering Design).

The limits that an analysis imposes, such as that tips clear fillets, may take most of the
arithmetic and seldom hold a design. They are left out of the solves until a design reaches one.
That loses nothing: an optimum under fewer limits is a bound, and the optimum if it meets them all.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.optimize.evaluation import Derivatives, Evaluator, Point, Subproblem
from harness.optimize.local import Candidate, Known, LocalSolver, Wrapper
from harness.optimize.local.sparse import SparseSearch

#: A limit is deleted if that spares this share of the work, and so repays a second tape.
_DEAR = 0.04


def deleting(search: LocalSolver) -> LocalSolver:
    """The search as it is, unless the deck has only formulas without steps."""
    evaluator = search.evaluator
    tape, constraints = evaluator.tape, evaluator.formulation.constraints
    if evaluator.effort.spares_calls or search.is_capped or tape.has_jumps:
        return search
    imposed = {owner for owner, each in enumerate(constraints) if each.imposed}
    shared = {step.slot for step in _tape_without(evaluator, imposed).steps} if imposed else set()

    def work(owner: int) -> int:
        steps = tape.only(constraints[owner].values).steps
        return sum(step.operation.work for step in steps if step.slot not in shared)

    least = _DEAR * tape.work
    dear = {owner for owner in imposed if work(owner) > least}
    return DeletingSearch(search, dear) if dear else search


def lean(search: LocalSolver, problem: Subproblem) -> tuple[Evaluator, Subproblem]:
    """What the search now solves in the place of this problem."""
    if isinstance(search, DeletingSearch) and problem.floor == -np.inf:
        return search.lean.evaluator, search.without_deleted(problem)
    return search.evaluator, problem


class DeletingSearch(Wrapper):
    def __init__(self, whole: LocalSolver, deleted: set[int]) -> None:
        super().__init__(whole)
        self._deleted = deleted

    @cached_property
    def lean(self) -> LocalSolver:
        """The same search, on a tape that computes none of the deleted limits."""
        tape = _tape_without(self.evaluator, self._deleted)
        fewer = self.without_deleted(self.evaluator.problem)
        evaluator = self.evaluator.with_tape(tape, problem=fewer)
        return SparseSearch(Derivatives(evaluator), self.strategies, self._record)

    def _record(self, iterate: Point) -> None:
        if not (point := self.evaluator.probe(iterate.x)).failure:
            self.inner.on_iterate(point)

    def without_deleted(self, problem: Subproblem) -> Subproblem:
        return replace(problem, constraints=problem.constraints.without(self._deleted))

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        is_own = problem is self.evaluator.problem
        while self._deleted and problem.floor == -np.inf and (is_own or not thorough):
            inner = self.lean
            fewer = inner.evaluator.problem if is_own else self.without_deleted(problem)
            found = inner.optimize(fewer, start, thorough=thorough, known=known)
            if any(found is each for each in known):
                return found
            real = self.candidate(problem, found.x)
            constraints = problem.constraints.of(self._deleted)
            values = constraints.values(self.evaluator.at(found.x).outputs)
            reached = set(constraints.owner[~(values < 0) | constraints.equal].tolist())
            if real.goal == np.inf or not (found.stationary or found.locally_infeasible):
                break
            if not (found.feasible and reached):
                # A whole design's verdict is that on all its limits, which `confirm` gives.
                return replace(
                    found,
                    violation=real.violation,
                    tolerance=real.tolerance,
                    lost=real.lost,
                    certificate=found.certificate if is_own else None,
                )
            self._deleted -= reached
            del self.lean
        return self.inner.optimize(problem, start, thorough=thorough, known=known)


def _tape_without(evaluator: Evaluator, owners: set[int]) -> Tape:
    """With the outputs in their places. Those that only these limits use hold the first leaf."""
    problem, tape = evaluator.problem, evaluator.tape
    constraints = problem.goal + problem.constraints.without(owners)
    used = {*constraints.value, *constraints.limit, *evaluator.layout.counts.values()}
    return tape.only([slot if at in used else 0 for at, slot in enumerate(tape.outputs)])
