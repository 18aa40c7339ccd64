"""Why no design is feasible: which limits conflict, and how far each would have to move."""

import itertools
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation.subproblem import MAX, MIN, Constraints, Subproblem
from harness.optimize.local.candidate import Candidate
from harness.optimize.local.solver import MET, LocalSolver

#: How many sets smaller than an irreducible one are tried, in case one of them conflicts too.
_MOST_SMALLER_SETS = 40
#: They are picked from a list of all smaller sets, which is made only up to about this length.
_MOST_LISTED_SETS = 100_000


@dataclass
class Easing:
    """The least easing of one constraint that ends the conflict."""

    owner: int
    side: int
    #: Relative to the constraint's size.
    share: float
    x: Array
    #: Whether the design then meets every other limit of the deck, or just those in conflict.
    suffices: bool


class Explanation:
    """Filled in as it goes, so an interrupted run still tells what it had learned."""

    def __init__(
        self,
        local: LocalSolver,
        starts: list[Array],
        make_whole: Callable[[Subproblem, Candidate], Candidate],
    ) -> None:
        """`make_whole` goes on from a problem's continuous optimum to its discrete one."""
        self._local, self._evaluator, self._make_whole = local, local.evaluator, make_whole
        self._problem, self._starts = local.evaluator.problem, starts
        constraints = self._problem.constraints
        sizes = local.violation_sizes(self._problem, constraints, self._evaluator.at(starts[0]))
        self._sizes = dict(zip(constraints.each, sizes, strict=True))
        #: For each design seen, the constraints that it breaks.
        self._witnesses: list[tuple[set[int], Array]] = []
        self.conflict: list[int] = []
        self.moves: list[Easing] = []
        #: The design that breaks the fewest limits, and those by the least.
        self.design: Array | None = None

    def run(self) -> None:
        owners = sorted(set(self._problem.constraints.owner.tolist()))
        least = self._least(self._problem.constraints, Constraints(), self._starts)
        if not least.feasible:
            return
        self.design, broken = least.x, self._broken(least.x)
        if not broken:
            return
        self._starts = [least.x, self._starts[0]]
        conflict = owners
        for owner in sorted(owners, key=lambda owner: owner in broken):
            if not self._can_hold(rest := [other for other in conflict if other != owner]):
                conflict = rest
        smaller = (
            subset
            for size in range(1, len(conflict))
            for subset in itertools.combinations(owners, size)
            if all(breaks.intersection(subset) for breaks, _ in self._witnesses)
        )
        few = math.comb(len(owners), min(len(conflict) - 1, len(owners) // 2)) <= _MOST_LISTED_SETS
        tried = itertools.islice(smaller if few else (), _MOST_SMALLER_SETS)
        self.conflict = list(next((s for s in tried if not self._can_hold(s)), conflict))
        for owner in self.conflict:
            self._find_move(owner, owners)
        if enough := [move for move in self.moves if move.suffices]:
            self.design = min(enough, key=lambda move: move.share).x

    def _violations(self, constraints: Constraints, x: Array) -> Array:
        return constraints.misses_at(self._evaluator.at(x).outputs) / self._sizes_of(constraints)

    def _sizes_of(self, constraints: Constraints) -> Array:
        return np.array([self._sizes[constraint] for constraint in constraints.each])

    def _broken(self, x: Array) -> set[int]:
        constraints = self._problem.constraints
        allowed = self._local.candidate(self._problem, x).tolerance
        least = np.maximum(MET, 0.0 if allowed is None else allowed / self._sizes_of(constraints))
        return set(constraints.owner[self._violations(constraints, x) > least].tolist())

    def _least(
        self, eased: Constraints, kept: Constraints, starts: list[Array], *, exact: bool = True
    ) -> Candidate:
        """The design that misses the eased constraints by the least, and meets those kept.

        Unless `exact`, it is only asked whether they need be missed at all.
        """
        problem = self._problem.least_violation(eased, self._sizes_of(eased), kept)
        best = Candidate(starts[0])
        for start in starts:
            found = self._local.optimize(problem, start, thorough=False)
            best = found if found.beats(best) else best
            if best.feasible and best.goal <= MET + best.noise:
                break
        if not exact and best.goal > MET + best.noise:
            return best
        best = self._make_whole(problem, best)
        if best.feasible:
            self._witnesses.append((self._broken(best.x), best.x))
        return best

    def _can_hold(self, owners: Collection[int]) -> bool:
        if any(breaks.isdisjoint(owners) for breaks, _ in self._witnesses) or not owners:
            return True
        theirs = self._problem.constraints.of(owners)
        found = self._least(theirs, Constraints(), self._starts, exact=False)
        return found.unfinished or (found.feasible and found.goal <= MET + found.noise)

    def _find_move(self, owner: int, owners: list[int]) -> None:
        own = self._problem.constraints.of([owner])
        for among in (owners, self.conflict):
            others = [other for other in among if other != owner]
            if not self._can_hold(others):
                continue
            meeting = [x for breaks, x in self._witnesses if breaks.isdisjoint(others)]
            starts = [*meeting[-1:], *self._starts]
            # One side moves and the other stays, first the side that is missed the more.
            first = np.sign(own.factor[self._violations(own, starts[0]).argmax()])
            for moving in filter(np.any, (own.factor * first > 0, own.factor * first < 0)):
                eased = own.where(moving)
                kept = self._problem.constraints.of(others) + own.where(~moving)
                if (found := self._least(eased, kept, starts)).feasible:
                    self.moves.append(self._move(owner, eased, found))
                    return

    def _move(self, owner: int, eased: Constraints, found: Candidate) -> Easing:
        worst = int(self._violations(eased, found.x).argmax())
        value = float(eased.values(self._evaluator.at(found.x).outputs)[worst])
        side = MAX if value * eased.factor[worst] > 0 else MIN
        # No one target need suit all the elements of a vector.
        suffices = self._broken(found.x) <= {owner} and eased.equal.sum() <= 1
        return Easing(owner, side, found.goal, found.x, bool(suffices))
