"""What every local search offers. The discrete search and the studies take any of them."""

import abc
import dataclasses
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Derivatives, Point, SmoothNLP
from harness.optimize.evaluation.subproblem import Constraints, Subproblem, first_positive
from harness.optimize.local.candidate import Candidate
from harness.optimize.verdict.model import LocalModel
from harness.strategies import Strategy

Known: TypeAlias = Sequence[Candidate]
#: Designs within this many scales of each other are at one optimum.
SAME_DESIGN = 1e-3
#: A sum of relative violations below this is none.
MET = 1e-9


class LocalSolver(abc.ABC):
    """Its strategies are tried in turn."""

    def __init__(
        self,
        derivatives: Derivatives,
        strategies: Sequence[Strategy],
        on_iterate: Callable[[Point], None] = lambda _: None,
    ) -> None:
        """`on_iterate` is told of each iterate on the way to the deck's own optimum."""
        self.derivatives, self.evaluator = derivatives, derivatives.evaluator
        self.strategies, self.on_iterate = strategies, on_iterate

    @abc.abstractmethod
    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        """Unless `thorough`, a stationary design will do. One of `known` ends the search too."""

    def confirm(self, problem: Subproblem, found: Candidate) -> Candidate:
        """The verdict on what was found without one; or if that refutes it, a better design."""
        return found if found.certificate else self.optimize(problem, found.x)

    @property
    def is_capped(self) -> bool:
        """Whether the user set the number of iterations, and so wants the solver's own end."""
        return self.strategies[0].max_iterations is not None

    def iterated(self, problem: Subproblem, point: Point) -> None:
        self.evaluator.meter.iterations += 1
        if problem is self.evaluator.problem:
            self.on_iterate(point)

    def candidate(self, problem: Subproblem, x: Array) -> Candidate:
        """A design as it is, with no verdict on its optimality."""
        return Candidate.of(self.derivatives, problem, self.evaluator.at(x))

    def least_violation(
        self, problem: Subproblem, start: Array, *, thorough: bool = True
    ) -> Candidate:
        """Its goal is the sum of the problem's relative violations, which are none up to MET."""
        point = self.evaluator.at(np.clip(start, problem.lower, problem.upper))
        if point.failure or not len(problem.constraints):
            return Candidate(point.x) if point.failure else Candidate(point.x, 0.0, 0.0)
        return self.optimize(self.least_of(problem, point), point.x, thorough=thorough)

    def least_of(self, problem: Subproblem, point: Point) -> Subproblem:
        """The subproblem of its least violation, with the limits' sizes as at this point."""
        sizes = self.violation_sizes(problem, problem.constraints, point)
        return problem.least_violation(problem.constraints, sizes)

    def violation_sizes(self, problem: Subproblem, constraints: Constraints, point: Point) -> Array:
        """What a violation is relative to: the limit, or for zero, how far the value can move."""
        sizes = abs(constraints.limits(point.outputs))
        values = abs(point.outputs[constraints.value])
        limit_varies = self.evaluator.depends[constraints.limit].any(axis=1)
        sizes = np.where(limit_varies, sizes + values, sizes)
        return first_positive(
            sizes, values if sizes.all() else self._swings(problem, constraints, point)
        )

    def _swings(self, problem: Subproblem, constraints: Constraints, point: Point) -> Array:
        """Each constraint's value, or its change over a scale if that is more."""
        values = abs(point.outputs[constraints.value])
        nlp = SmoothNLP(self.derivatives, dataclasses.replace(problem, constraints=constraints))
        if (model := LocalModel.at(nlp, point)) is None:
            return values
        swings = model.linearization.norms * model.linearization.live
        return np.asarray(np.maximum(values, swings[: len(constraints)]))


class Wrapper(LocalSolver):
    """Adds to what another solver does, and leaves the rest to it."""

    def __init__(self, inner: LocalSolver) -> None:
        super().__init__(inner.derivatives, inner.strategies)
        self.inner = inner

    @property
    def is_capped(self) -> bool:
        return self.inner.is_capped

    def confirm(self, problem: Subproblem, found: Candidate) -> Candidate:
        return self.inner.confirm(problem, found)

    def violation_sizes(self, problem: Subproblem, constraints: Constraints, point: Point) -> Array:
        return self.inner.violation_sizes(problem, constraints, point)
