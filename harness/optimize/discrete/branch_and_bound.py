"""The best design in whole numbers and stock sizes, by branch and bound (Land and Doig, 1960).

A box of designs is enumerated if that is cheap, dropped if its relaxation promises nothing, and
otherwise cut in two. A relaxation is solved only locally, so its bounds must earn their trust.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete import branches
from harness.optimize.discrete.guards import relaxed_optima
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.discrete.sketch import sketch
from harness.optimize.evaluation import Subproblem
from harness.optimize.local import Candidate

if TYPE_CHECKING:
    from harness.optimize.discrete.groups.search import GroupSearch

ENUMERATION, BRANCH_AND_BOUND, NEIGHBOURS = "enumeration", "branch and bound", "neighbours"
DECOMPOSITION = "decomposition"
#: What one solve costs besides its formulas, in the same units of work.
_SOLVER_WORK = 100
#: In one of the many searches of an explanation, up to these many combinations are each solved.
_SOLVED_IN_EXPLAINING = 16
#: With no bounds, every combination is tried if there are at most these many for each node.
_DESIGNS_FOR_A_NODE = 8
#: Up to these many combinations are listed, to strike out those that break a limit of their own.
_MOST_LISTED = 500_000
#: With more relaxed optima than these, the relaxation is not trusted.
_MOST_OPTIMA = 2
#: A branch that seems to promise nothing, but is not shown to, is cut this often before a verdict.
_MOST_DOUBTS = 2


class _Branch(NamedTuple):
    #: The goal that is expected of it, which sets its turn.
    promise: float
    order: int
    #: No design in it has a better goal.
    bound: float
    box: Subproblem
    start: Array
    #: Its combinations that are still possible, once they are few enough to list.
    listed: Array | None
    #: The cuts in a row that led to it although they promised nothing, to spare a verdict.
    doubts: int = 0


class DiscreteSearch:
    def __init__(self, incumbent: Incumbent, nodes: int, *, by_groups: bool = False) -> None:
        """With `by_groups`, the problem is the deck's own, and its structure may be used."""
        self._may_use_groups = by_groups
        self.incumbent, self._problem, self._most_nodes = incumbent, incumbent.problem, nodes
        self._local, self._evaluator = incumbent.local, incumbent.local.evaluator
        self._sampler, self._domains = incumbent.sampler, incumbent.domains
        self._order = itertools.count(0, -1)
        #: The relaxation's distinct optima, best first. Each branch is solved from all of them.
        self._optima: list[Candidate] = []
        self.method = BRANCH_AND_BOUND
        self.combinations = self._domains.combinations(self._problem)
        self.nodes = 0
        #: Whether every combination was tried or ruled out.
        self.complete = False
        #: If not: whether the relaxation misled, and the nodes that would then try them all.
        self.misled = False
        self.nodes_needed: int | None = None

    @property
    def needs_relaxation(self) -> bool:
        """Words and rows have no fractions to show, so theirs is solved only as a bound."""
        domains = self._domains
        if not domains.categorical_columns:
            return True
        return domains.can_relax(self._problem) and not self._is_cheap(self._listed, [])

    @cached_property
    def _listed(self) -> Array | None:
        return self._list(self._problem)

    def run(self, relaxed: Sequence[Candidate], start: Array) -> None:
        """`relaxed` holds the ends of searches with fractions allowed, best first."""
        self._find(relaxed, start)
        self.incumbent.confirm_ranking()

    def _find(self, relaxed: Sequence[Candidate], start: Array) -> None:
        incumbent, problem = self.incumbent, self._problem
        usable = [found for found in relaxed if np.isfinite(found.goal)]
        near = usable[0].x if usable else self._domains.nearest(problem, start)
        is_sound = not any(found.runaways or found.locally_infeasible for found in usable[:1])
        is_cheap = self._is_cheap(listed := self._listed, usable)
        # Solved together, the combinations need no design to beat, and most need no search.
        are_together = listed is not None and incumbent.suits_arrays(problem, len(listed))
        if is_sound and is_cheap and are_together and len(usable) == 1:
            self.method = ENUMERATION
            self._enumerate(problem, listed, near)
            self._offer_known([] if incumbent.best else [near], start)
            incumbent.visit_ranked()
            self.complete = True
            return
        self._offer_known([found.x for found in usable] or [start], start)
        if usable:
            incumbent.mark_unbounded(usable[0])
        if incumbent.is_unbeatable:
            self.complete = True
        elif is_sound and not is_cheap and self._are_groups_due and self._by_groups():
            return
        elif is_cheap or self._bound_or_give_way(usable, near, start):
            self.method = ENUMERATION
            self._enumerate(problem, listed, near)
            incumbent.visit_ranked()
            self.complete = True

    def _offer_known(self, designs: list[Array], start: Array) -> None:
        incumbent, problem = self.incumbent, self._problem
        for design in designs:
            incumbent.offer(design)
        if point := self._evaluator.known(self._domains.nearest(problem, start)):
            own = Candidate.of(self._local.derivatives, problem, point)
            if own.feasible and own.goal < incumbent.to_beat:  # such as an earlier run's answer
                incumbent.offer(point.x, again=self.method == ENUMERATION)

    def _bound_or_give_way(self, relaxed: list[Candidate], near: Array, start: Array) -> bool:
        """Returns whether the bounds mislead, and every combination can be tried instead."""
        incumbent, listed = self.incumbent, self._listed
        incumbent.sample()
        if incumbent.best is None:
            incumbent.offer(start)
        self.misled = not self._earns_trust(relaxed)
        if self.misled and self._can_enumerate(listed):
            return True
        if self.misled and self._by_groups():
            return False
        if self._domains.can_relax(self._problem):
            self._search(relaxed, near, listed)
        else:
            self._explore()
        if self.misled and self._can_enumerate(listed):
            return True
        self.complete = self.complete or self._by_groups()
        return False

    @cached_property
    def _groups(self) -> "GroupSearch | None":
        from harness.optimize.discrete.groups.search import GroupSearch

        return GroupSearch.of(self.incumbent) if self._may_use_groups else None

    @property
    def _are_groups_due(self) -> bool:
        return bool(self._groups and self._groups.is_due(self.nodes))

    def _by_groups(self) -> bool:
        """Try the search by groups, once. Returns whether that completed the search."""
        if not (groups := self._groups):
            return False
        self._groups, before, self.method = None, self.method, DECOMPOSITION
        try:
            self.complete = groups.run(self._most_nodes - self.nodes)
        finally:
            self.nodes += groups.nodes
        self.method = DECOMPOSITION if self.complete else before
        self.misled = groups.misled or (self.misled and not self.complete)
        return self.complete

    def _is_cheap(self, listed: Array | None, relaxed: list[Candidate]) -> bool:
        evaluator = self._evaluator
        if listed is None:
            return self._can_enumerate(None)
        work = evaluator.tape.work + _SOLVER_WORK
        most = evaluator.effort.solves.of(work)
        if self._problem.floor > -math.inf or (relaxed and relaxed[0].locally_infeasible):
            most = _SOLVED_IN_EXPLAINING
        elif self.incumbent.suits_arrays(self._problem, len(listed)):
            most = math.inf
        return len(listed) <= min(most, self._most_nodes)

    def _can_enumerate(self, listed: Array | None) -> bool:
        """Within the budget, however long it takes."""
        evaluator, pure = self._evaluator, self._domains.is_pure(self._problem)
        in_arrays = evaluator.effort.in_arrays
        if listed is not None:
            self.nodes_needed = self.nodes + len(listed)
        elif pure and not in_arrays and self.combinations < _MOST_LISTED:
            self.nodes_needed = int(self.combinations)
        if pure and self.combinations > evaluator.meter.evaluations_left:
            return False
        if pure and in_arrays:
            return self.combinations <= in_arrays
        return self.nodes_needed is not None and self.nodes_needed <= self._most_nodes

    def _earns_trust(self, relaxed: list[Candidate]) -> bool:
        """Whether further starts lead to one optimum of the relaxation, which no design beats."""
        if not relaxed or not (relaxed[0].stationary or relaxed[0].locally_infeasible):
            return False
        self._optima = relaxed_optima(self.incumbent, relaxed)
        for optimum in self._optima:
            self.incumbent.offer(optimum.x)
        return len(self._optima) < 2 and not self.incumbent.refutes((self._optima or relaxed)[0])

    def _search(self, relaxed: list[Candidate], near: Array, listed: Array | None) -> None:
        incumbent = self.incumbent
        if not self.misled and not self._optima and relaxed[0].locally_infeasible:
            self.complete = True
            return
        bound = -math.inf if self.misled or not self._optima else self._optima[0].goal
        finished = self._branch_and_bound(_Branch(bound, 0, bound, self._problem, near, listed))
        if self.complete:
            return
        found = [design for design, _ in incumbent.ranking.entries.values()]
        settled = incumbent.visit_neighbours(self._most_nodes)
        incumbent.visit_ranked()
        # A design that the bounds had ruled out shows that they were none.
        self.misled = bool(self._optima) and incumbent.refutes(self._optima[0])
        self.misled |= finished and incumbent.ranking.improves_on(found)
        self.misled |= len(self._optima) > _MOST_OPTIMA
        self.complete = finished and settled and not self.misled

    def _explore(self) -> None:
        """With no bounds and too many designs for the nodes, go where that is likeliest to pay."""
        incumbent, problem = self.incumbent, self._problem
        calls = self._most_nodes * _DESIGNS_FOR_A_NODE
        is_pure, self.method = self._domains.is_pure(problem), NEIGHBOURS
        if is_pure and self.combinations <= _MOST_LISTED:
            walk = incumbent.sieve.cheapest_first
            self.complete = walk(problem, incumbent.to_beat, self._on_better, self._most_nodes)
        if not self.complete:
            incumbent.approach_feasibility(self._most_nodes)
            incumbent.visit_neighbours(self._most_nodes)
            if is_pure and self.combinations <= min(calls, self._evaluator.meter.evaluations_left):
                self._enumerate(problem, None, problem.lower)
                self.complete = True
        if self.complete:
            self.method, self.misled = ENUMERATION, False

    def _on_better(self, design: Array) -> float:
        self.incumbent.offer(design)
        return self.incumbent.to_beat

    def _promises(self, bound: float) -> bool:
        return bound < self.incumbent.ceiling or self.incumbent.to_beat == math.inf

    def _list(self, box: Subproblem) -> Array | None:
        """None if they are too many, or if fixing them leaves counts to be made whole."""
        domains = self._domains
        if domains.is_pure(box) or domains.loose_counts(domains.fixed(box, box.lower)):
            return None
        few = domains.combinations(box) <= _MOST_LISTED
        return self.incumbent.sieve.possible(box) if few else None

    def _enumerate(self, box: Subproblem, listed: Array | None, start: Array) -> None:
        incumbent = self.incumbent
        if listed is None:
            incumbent.sieve.best_on_grid(box, incumbent.to_beat, self._on_better)
            return
        designs = np.tile(start, (len(listed), 1))
        designs[:, self._domains.columns] = listed
        # Those with no floor are searched in any case, and a stopped run needs a good design early.
        ordered = sorted(incumbent.best_first(box, designs), key=lambda each: each[1] == -math.inf)
        for design, floor, is_estimate in ordered:
            if not incumbent.is_unbeatable and floor < incumbent.to_beat:
                self.nodes += 1
                incumbent.offer(design, again=is_estimate)

    def _branch_and_bound(self, root: _Branch) -> bool:
        """Best bound first, but deepest first until there is a design. True if none is left."""
        waiting, dive = [root], list[_Branch]()
        while (dive or waiting) and self.nodes < self._most_nodes:
            if self._are_groups_due and self._by_groups():
                break
            branch = dive.pop() if dive else heapq.heappop(waiting)
            if self._promises(branch.bound):
                parts = self._split(branch)
                dive = [parts.pop()] if parts and self.incumbent.best is None else []
                for part in parts:
                    heapq.heappush(waiting, part)
        return not any(self._promises(branch.bound) for branch in [*waiting, *dive])

    def _split(self, branch: _Branch) -> list[_Branch]:
        """Search a branch, and return its parts that are still open."""
        domains, evaluator = self._domains, self._evaluator
        box, start, listed = branch.box, branch.start, branch.listed
        listed = self._list(box) if listed is None else listed
        if listed is not None:
            box, listed = domains.around(box, listed)
            if len(listed) <= 2:  # as many as a cut would leave to solve
                self._enumerate(box, listed, start)
                return []
        self.nodes += 1
        tape = evaluator.tape
        most = evaluator.effort.branch_designs.of(len(tape.steps) + tape.work_on_arrays + 1)
        most = min(most, evaluator.meter.evaluations_left)
        if domains.is_pure(box) and domains.combinations(box) <= most:
            self._enumerate(box, None, start)
            return []
        if parts := branches.at_category(domains, box):
            return self._into(parts, branch._replace(listed=listed))
        return self._bounded(branch._replace(box=box, listed=listed))

    def _bounded(self, branch: _Branch) -> list[_Branch]:
        """A verdict costs as much as dozens of sketches, so it is asked only to drop a branch."""
        _, _, bound, box, start, listed, doubts = branch
        is_single = len(self._optima) < 2
        drawn = sketch(self._local, box, start, self._sampler.scales) if is_single else None
        parts = branches.at_fraction(self._domains, box, drawn.x) if drawn else []
        if drawn and parts and not drawn.stationary:
            doubts += not self._promises(drawn.goal)
            if doubts <= _MOST_DOUBTS:
                return self._into(
                    parts, _Branch(drawn.goal, 0, bound, box, drawn.x, listed, doubts)
                )
        is_enough = drawn and drawn.stationary and (parts or not self._promises(drawn.goal))
        start = drawn.x if drawn and drawn.stationary else start
        relaxed = drawn if drawn and is_enough else self._relax(box, start)
        bound = max(bound, relaxed.goal) if relaxed.stationary else bound
        if relaxed.locally_infeasible or not self._promises(bound):
            return []
        parts = self._parts(box, relaxed, bound)
        return self._into(parts, _Branch(bound, 0, bound, box, relaxed.x, listed))

    def _into(self, parts: list[Subproblem], whole: _Branch) -> list[_Branch]:
        return [whole._replace(order=next(self._order), box=part) for part in parts]

    def _relax(self, box: Subproblem, start: Array) -> Candidate:
        best = None
        others = self._optima if 1 < len(self._optima) <= _MOST_OPTIMA else []
        for x in [start, *(optimum.x for optimum in others)]:
            found = self._local.optimize(box, self._sampler.evaluable(box, x), thorough=False)
            best = found if found.beats(best) else best
        assert best
        return best

    def _parts(self, box: Subproblem, relaxed: Candidate, bound: float) -> list[Subproblem]:
        domains, x = self._domains, relaxed.x
        if relaxed.feasible and relaxed.cut:
            return branches.at_cut(box, relaxed.cut, x)
        if relaxed.feasible:
            parts = branches.at_fraction(domains, box, x)
            if parts := parts or branches.at_count(domains, box, self._evaluator.at(x)):
                return parts
        hopeful = relaxed.feasible and relaxed.goal < self.incumbent.to_beat
        leaf = self.incumbent.offer(x, again=hopeful)
        alone = self.incumbent.ranking.length == 1
        reached = relaxed.stationary and leaf.feasible and leaf.goal <= bound + leaf.margin(relaxed)
        if reached and (alone or not self._promises(bound)):
            return []
        parts = branches.anywhere(domains, box, x, halve=not relaxed.feasible)
        if parts or alone or not relaxed.feasible:
            return parts
        return branches.around_count(domains, box, self._evaluator.at(x))
