"""A global strategy's search of the whole space. The local search then polishes its design."""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial

from harness.core.graph.operations import Array
from harness.optimize.discrete.branch_and_bound import DiscreteSearch
from harness.optimize.discrete.domains import Domains
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.driver.unscaled import UnscaledProblem
from harness.optimize.local import Candidate, LocalSolver
from harness.strategies import Strategy

#: Of what is left of a budget of evaluations, the rest is kept for the polish.
_SHARE = 0.8
#: What the solver itself spends on each member, in elementary operations on arrays.
_MEMBER_WORK = 2000
#: With fewer evaluations than these for each variable, a population has no time to converge.
_FEWEST_EACH = 300


class WholeSpace:
    def __init__(self, strategy: Strategy, local: LocalSolver, domains: Domains) -> None:
        self.strategy, self._local, self._domains = strategy, local, domains

    def best(self, start: Array, most: float = math.inf) -> Array:
        """The design at which the strategy ends, after `most` evaluations at most."""
        local = self._local
        iterated = partial(local.iterated, local.evaluator.problem)
        local.evaluator.meter.stage = f"searching by {self.strategy.name}"
        allowance = min(most, _SHARE * local.evaluator.meter.evaluations_left)
        problem = UnscaledProblem(local.derivatives, self._domains, start, iterated, allowance)
        return problem.solved_by(self.strategy)

    def improve(self, search: DiscreteSearch, start: Array, most: float = math.inf) -> None:
        """Offer its design to a discrete search, which polishes it and tries its neighbours."""
        incumbent, before = search.incumbent, search.incumbent.best
        incumbent.offer(self.best(before.x if before else start, most), again=True)
        incumbent.visit_neighbours(self._local.evaluator.meter.budget.nodes)
        incumbent.visit_ranked()
        incumbent.confirm_best()
        incumbent.confirm_ranking()
        if (best := incumbent.best) and (before is None or best.improves_on(before)):
            incumbent.best = dataclasses.replace(best, strategy=self.strategy.name)

    def second_opinion(self, search: DiscreteSearch, start: Array) -> None:
        """For cheap formulas. The work is counted and not timed, so the result is repeatable."""
        evaluator = self._local.evaluator
        most = evaluator.effort.second_opinion.of(evaluator.tape.work + _MEMBER_WORK)
        most = min(most, evaluator.meter.evaluations_left / 2)
        if most >= _FEWEST_EACH * len(start):
            self.improve(search, start, most)


class SampledSearch(DiscreteSearch):
    """A discrete search by a global strategy, which rules nothing out."""

    def __init__(self, space: WholeSpace, incumbent: Incumbent, nodes: int) -> None:
        super().__init__(incumbent, nodes)
        self._space, self.method = space, space.strategy.name

    @property
    def needs_relaxation(self) -> bool:
        return False

    def run(self, relaxed: Sequence[Candidate], start: Array) -> None:
        self._space.improve(self, start)
        self.complete = self.incumbent.is_unbeatable
