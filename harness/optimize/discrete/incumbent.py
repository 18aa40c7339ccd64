"""The best design in whole numbers so far, and the quick ways to a better one."""

import dataclasses
import itertools
from collections.abc import Callable
from functools import cached_property

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.deletion import lean
from harness.optimize.discrete.domains import Domains, changed
from harness.optimize.discrete.enumeration import Sieve
from harness.optimize.discrete.ranking import Ranking
from harness.optimize.discrete.sketch import sketch
from harness.optimize.discrete.together import Boxes, Together, suits_arrays
from harness.optimize.evaluation import Subproblem
from harness.optimize.local import Candidate, Sampler
from harness.optimize.local.solver import MET, LocalSolver

#: Formulas are screened on arrays of up to these many designs, and the best few are solved.
_SCREENED, _SOLVED = 2048, 3
#: One screening may take this share of what is left of a budget.
_SCREENING = 0.1
#: Up to these many words of one variable are all neighbours of each other.
_ALL_TRIED = 32
#: Designs must promise this relative gain to be worth searching.
_GAP = 1e-9


class Incumbent:
    """`best` holds it, so an interrupted search still has an answer.

    `ranking` holds the best `wanted`, and the last of those is the one to beat.
    """

    def __init__(
        self,
        local: LocalSolver,
        sampler: Sampler,
        domains: Domains,
        problem: Subproblem,
        wanted: int = 1,
    ) -> None:
        self.local, self.sampler, self.domains = local, sampler, domains
        self._evaluator, self.problem = local.evaluator, domains.tightened(problem)
        self._tried: dict[bytes, Candidate] = {}
        self.on_better: Callable[[Candidate], None] = lambda _: None
        self.best: Candidate | None = None
        self.ranking = Ranking(wanted)

    @cached_property
    def sieve(self) -> Sieve:
        return Sieve(self.local.derivatives, self.domains, self.problem)

    @property
    def to_beat(self) -> float:
        return self.ranking.to_beat

    @property
    def ceiling(self) -> float:
        """Designs are worth a search only if their bound is below this."""
        goal = self.to_beat
        if goal == np.inf:
            return goal
        return -np.inf if self.is_unbeatable else goal - _GAP * abs(goal)

    @property
    def is_unbeatable(self) -> bool:
        return bool(self.best and self.best.unbounded) or self.to_beat <= self.problem.floor + MET

    @property
    def least_violating(self) -> Candidate:
        return min(self._tried.values(), key=lambda found: found.violation)

    def refutes(self, relaxed: Candidate) -> bool:
        """Whether a whole design does better than this supposed bound."""
        return bool(self.best and (not relaxed.feasible or self.best.improves_on(relaxed)))

    def offer(self, design: Array, *, again: bool = False) -> Candidate:
        """Round the design, and optimize what is continuous with the counts held whole."""
        domains, evaluator = self.domains, self._evaluator
        rounded = domains.nearest(self.problem, design)
        rounded = self.sampler.evaluable(domains.fixed(self.problem, rounded), rounded)
        held = domains.held(self.problem, evaluator.at(rounded))
        key = domains.combination(held)
        if again or key not in self._tried:
            if not (found := self._beyond_help(held, rounded) if self.best else None):
                earlier = self._tried.get(key)
                known = [earlier] if earlier and earlier.stationary else []
                found = self.local.optimize(held, rounded, thorough=False, known=known)
            if found.feasible and (self.best is None or found.goal < self.best.goal):
                found = self.local.confirm(held, found)
            self.enter(held, found)
        return self._tried[key]

    def _beyond_help(self, held: Subproblem, x: Array) -> Candidate | None:
        """The design, if it breaks a limit on which nothing that is left to vary has any effect."""
        constraints, found = held.constraints, self.local.candidate(held, x)
        if found.tolerance is None:
            return None
        varies = self._evaluator.depends[:, held.free].any(axis=1)
        broken = constraints.misses_at(self._evaluator.at(x).outputs) > found.tolerance
        return found if (broken & ~constraints.involve(varies)).any() else None

    def suits_arrays(self, box: Subproblem, count: int) -> bool:
        """Whether so many combinations are best solved together."""
        free = self.domains.free_among(box, self.domains.continuous_columns)
        return suits_arrays(self._evaluator, box, count, len(free))

    def best_first(
        self, box: Subproblem, designs: Array, *, warm: bool = False
    ) -> list[tuple[Array, float, bool]]:
        """Each design with a floor to its goal, and whether it has been moved near its optimum."""
        floors = self.sieve.known_goals(designs)
        if together := self.suits_arrays(box, len(designs)):
            free = np.array(self.domains.free_among(box, self.domains.continuous_columns))
            solver = Together(*lean(self.local, box), free, self.sampler)
            boxes = Boxes(*np.broadcast_arrays(designs, box.lower, box.upper))
            found = solver.estimates(boxes, designs[:, None] if warm else None)
            designs, floors = found.designs, np.maximum(floors, found.least)
        return [(designs[at], floors[at], together) for at in np.argsort(floors, kind="stable")]

    def enter(self, held: Subproblem, found: Candidate) -> None:
        if not self.domains.allows(self._evaluator.at(found.x)):
            found = Candidate(found.x, found.goal)
        self._tried[key := self.domains.combination(held)] = found
        self.ranking.enter(key, found, held)
        if found.feasible and found.beats(self.best):
            self.best = found
            self.on_better(found)

    def confirm_best(self) -> None:
        if (best := self.best) and best.certificate is None:
            held = self.domains.held(self.problem, self._evaluator.at(best.x))
            self.enter(held, self.local.confirm(held, best))

    def confirm_ranking(self) -> None:
        """The verdict takes calls, so a runner-up gets it only once it is sure of its place."""
        for found, held in list(self.ranking.entries.values()):
            if found is not self.best and found.certificate is None:
                self.enter(held, self.local.confirm(held, found))

    def mark_unbounded(self, relaxed: Candidate) -> None:
        """So if the relaxation is, and rounding has kept most of its endless gain."""
        endless = relaxed.unbounded and relaxed.runaways
        if self.best and endless and self.best.goal <= relaxed.goal / 2 < 0:
            self.best = dataclasses.replace(self.best, unbounded=True, runaways=relaxed.runaways)

    def sample(self) -> None:
        """Look over the whole space, for basins that the relaxation does not lead to."""
        count = min(_SCREENED, _SCREENED**2 // len(self.problem.lower))
        self._screen(self.domains.nearest(self.problem, self.sampler.random(count, self.problem)))

    def visit_neighbours(self, most_steps: int) -> bool:
        """Change one variable at a time while that pays. Returns whether no neighbour is better."""
        domains, problem = self.domains, self.problem
        for _ in range(most_steps):
            if (center := self.best) is None or self.is_unbeatable:
                return True
            # Any value of a variable is a neighbour, as far as arrays can screen them.
            lines = [c for c in domains.columns if domains.size(problem, c) <= _SCREENED]
            changes = [[(c, value)] for c in lines for value in domains.values(problem, c)]
            self._screen(changed(center.x, changes[: _SCREENED**2 // len(center.x)]))
            if self.best is center:
                for design in filter(self._may_win, self._neighbours(center.x)):
                    self.offer(design)
            assert self.best
            if not self.best.improves_on(center):
                return True
        return False

    def _may_win(self, design: Array) -> bool:
        """False only if a sketch of its search ends at an optimum that is no gain."""
        rounded = self.domains.nearest(self.problem, design)
        box = self.domains.fixed(self.problem, rounded)
        if self._evaluator.effort.spares_calls or self.domains.is_pure(box):
            return True
        drawn = sketch(self.local, box, rounded, self.sampler.scales)
        return not (drawn and drawn.stationary and drawn.goal > self.to_beat)

    def visit_ranked(self, least: int = 2) -> None:
        """Solve the neighbours of each listed design from its continuous values.

        Those may lie in a basin that no relaxation led to, where the neighbours do well too.
        It is skipped for a ranking shorter than `least`.
        """
        visited: set[bytes] = set()
        continuous = not self.domains.is_pure(self.problem) and self.ranking.length >= least
        while continuous and (waiting := [k for k in self.ranking.entries if k not in visited]):
            visited.update(waiting)
            near = np.vstack([self._neighbours(self.ranking.entries[k][0].x) for k in waiting])
            near = self.sieve.allowed(self.domains.nearest(self.problem, near))
            solved: set[bytes] = set()
            for design, floor, moved in self.best_first(self.problem, near, warm=True):
                # Of the settled estimates for one combination, the first is the best.
                key = design[self.domains.columns].tobytes()
                if floor < self.to_beat and key not in solved:
                    solved |= {key} if moved and floor > -np.inf else set()
                    self.offer(design, again=True)

    def approach_feasibility(self, most_steps: int) -> None:
        """Change one variable at a time, for as long as that misses the limits by less."""
        center = self.least_violating
        for _ in range(most_steps):
            for design in self._neighbours(center.x):
                if self.best or (found := self.offer(design)).violation < center.violation:
                    break
            else:
                return
            if self.best:
                return
            center = found

    def _neighbours(self, x: Array) -> Array:
        """The next values of each variable; and where they have no order and are few, all."""
        domains, problem = self.domains, self.problem
        pairs = itertools.product(domains.columns, (-1, 1))
        steps = [[(c, domains.beside(c, x[c], side))] for c, side in pairs]
        few = [c for c in domains.categorical.categories if domains.size(problem, c) <= _ALL_TRIED]
        steps += [[(c, value)] for c in few for value in domains.values(problem, c)]
        return changed(x, steps)

    def _screen(self, designs: Array) -> None:
        meter = self._evaluator.meter
        affordable = 0 < len(designs) < _SCREENING * meter.evaluations_left
        if self._evaluator.effort.spares_calls or not affordable:
            return
        with meter.expecting_failures():
            goals = self.sieve.goals(list(designs.T), self.to_beat)
        for at in np.argsort(goals)[: max(_SOLVED, self.ranking.length)]:
            if goals[at] < self.to_beat:
                self.offer(designs[at], again=True)
