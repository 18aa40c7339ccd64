"""A deck's problem in its own numbers, for a solver that runs bare or searches the whole space."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.domains import Domains, is_whole
from harness.optimize.evaluation import Constraints, Derivatives, Point, SmoothNLP, Stencil
from harness.strategies.interface import FAILED, NumericProblem, StalledError, Strategy

#: The usual relative step of forward differences: the root of the machine's precision.
_STEP = 2.0**-26
#: A variable with more values than these is a range of whole numbers, and needs no list.
_MOST_LISTED = 1_000_000


class UnscaledProblem(NumericProblem):
    """Its points hold the free variables. For one with choices, that is the choice's position."""

    def __init__(
        self,
        derivatives: Derivatives,
        domains: Domains,
        start: Array,
        on_iteration: Callable[[Point], None],
        allowance: float = math.inf,
    ) -> None:
        """Batches stall once they would take more evaluations than the `allowance`."""
        self._derivatives, self._domains, self._on_iteration = derivatives, domains, on_iteration
        self._evaluator = evaluator = derivatives.evaluator
        self._last_evaluation = evaluator.meter.evaluations + allowance
        self._problem = problem = domains.tightened(evaluator.problem)
        self._free = free = np.flatnonzero(problem.free)
        self._whole = np.isin(free, domains.columns)
        self.lower, self.upper = problem.lower[free], problem.upper[free]
        self.start = domains.nearest(problem, start)[free]
        self._listed = {
            at: domains.values(problem, column)
            for at, column in enumerate(free.tolist())
            if self._whole[at] and domains.size(problem, column) <= _MOST_LISTED
        }
        for at, values in self._listed.items():
            self.lower[at], self.upper[at] = 0, len(values) - 1
            self.start[at] = np.searchsorted(values, self.start[at])
        # A count that a continuous variable moves is never whole by chance, so it is left out.
        loose = domains.loose_counts(domains.fixed(problem, problem.lower))
        self._counts = [count for count in domains.counts if count not in loose]
        self.equal = np.append(problem.constraints.equal, np.zeros(len(self._counts), dtype=bool))
        self.noise, self.seed = derivatives.accuracy, evaluator.formulation.deck.seed
        alone = replace(problem, floor=-math.inf)
        #: For each piece of a goal that is the greatest of several, the program of that piece.
        self._pieces = [
            SmoothNLP(derivatives, replace(alone, goal=Constraints([piece])))
            for piece in problem.goal.each
        ]
        self._latest = self.start
        #: Whether an iteration counts even if its best point has not moved.
        self._may_rest = False
        self._slopes: tuple[bytes, Any] = b"", None
        #: Whether the solver claimed success, if it said, and in what words.
        self.claimed: tuple[bool | None, str] = None, ""

    @property
    def whole(self) -> Any:
        return self._whole

    def solved_by(self, strategy: Strategy) -> Array:
        """The design at which it ends, or its last iterate if that cannot be evaluated."""
        end, self._may_rest = self.start, strategy.is_global
        try:
            if len(end):
                end = strategy.end_point(self, strategy.max_iterations or strategy.own_iterations)
        except StalledError:
            end = self._latest
        fails = not np.isfinite(end).all() or self._evaluator.probe(self._design(end)).failure
        return self._design(self._latest if fails else end)

    def _design(self, points: Array) -> Array:
        points = np.clip(points, self.lower, self.upper)
        points = np.where(self._whole, np.rint(points), points)
        for at, values in self._listed.items():
            points[..., at] = values[points[..., at].astype(int)]
        designs = np.tile(self._problem.lower, (*points.shape[:-1], 1))
        designs[..., self._free] = points
        return designs

    def _measures(self, outputs: Array) -> tuple[Array, Array]:
        counts = outputs[..., self._counts]
        fractions = np.where(is_whole(counts), 0.0, abs(counts - np.rint(counts)))
        constraints = np.append(self._problem.constraints.values(outputs), fractions, axis=-1)
        return self._problem.goal_values(outputs), constraints

    def values(self, point: Array) -> tuple[float, Array]:
        self._evaluator.meter.check_time()
        if np.isfinite(point).all() and not (at := self._evaluator.at(self._design(point))).failure:
            objective, constraints = self._measures(at.outputs)
            return float(objective), constraints
        return FAILED, np.full(len(self.equal), FAILED)

    def batch(self, points: Array) -> tuple[Array, Array]:
        evaluator, meter = self._evaluator, self._evaluator.meter
        if meter.evaluations + len(points) > self._last_evaluation:
            raise StalledError
        evaluator.spend(len(points))
        with meter.expecting_failures():
            outputs = evaluator.evaluate(self._design(points))
        objectives, constraints = self._measures(outputs)
        failed = np.isnan(outputs).any(axis=1)
        return np.where(failed, np.inf, objectives), np.where(np.c_[failed], np.inf, constraints)

    def derivatives(self, point: Array) -> tuple[Array, Array]:
        if self._slopes[0] != point.tobytes():
            if self.values(point)[0] == FAILED:
                raise StalledError
            at = self._evaluator.at(self._design(point))
            nlp = self._pieces[int(np.argmax(self._problem.goal.values(at.outputs)))]
            z = at.x[self._free]
            share = self._evaluator.formulation.deck.difference_step or _STEP
            steps = nlp.in_design(share * np.maximum(abs(z), 1.0) * ~self._whole)
            if (slopes := nlp.slopes(z, Stencil(steps, False))) is None:
                raise StalledError
            jacobian = self._with_counts(slopes.constraints)
            self._slopes = point.tobytes(), (slopes.objective, jacobian)
        found: tuple[Array, Array] = self._slopes[1]
        return found

    def pattern(self) -> Any:
        return self._with_counts(self._pieces[0].pattern())

    def _with_counts(self, matrix: Any) -> Any:
        """The rows of the counts have no slopes."""
        return np.pad(matrix, [(0, len(self._counts)), (0, 0)]) if self._counts else matrix

    def iterated(self, point: Array) -> None:
        if np.isfinite(point).all() and (self._may_rest or (point != self._latest).any()):
            at = self._evaluator.probe(self._design(point))
            if not at.failure:
                self._latest = np.array(point, dtype=float)
                self._evaluator.observer(at)  # a batch is too large for the tracker to see
                self._on_iteration(at)

    def claim(self, success: bool, message: str) -> None:
        self.claimed = bool(success), " ".join(str(message).split()).rstrip(".")
