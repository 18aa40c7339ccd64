"""The surrogate's best design within a trust region, and the merit by which it is judged."""

from dataclasses import replace
from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Point, Subproblem
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.surrogates.program import solution_of
from harness.optimize.surrogates.surrogate import Surrogate

#: A penalty is exact if it passes the sum of the multipliers. This is the factor of safety.
_PENALTY = 2.0
#: Where the limits cannot be met within the region, this share of the way to them serves the goal.
_YIELDED = 0.1
#: A violation of fewer scales than this is left to the solver, without a search of its own.
_SLIGHT = 1e-2
#: A violation that can be cut to this share of itself can be ended.
_RESTORED = 1e-6
#: The way to the limits is blocked if a step comes nearer by under this share of what it might.
_BLOCKED = 0.1
#: A relative violation is aimed this far past zero, so that a call need not land exactly.
_PAST = 1e-6


class SurrogateProblem:
    """A subproblem on one surrogate. Violations are distances, in the variables' scales.

    The merit of a design is its goal plus the penalty times its worst violation.
    """

    def __init__(
        self,
        archive: CallArchive,
        surrogate: Surrogate,
        problem: Subproblem,
        center: Point,
        noise: Array | None = None,
        inside: float = 0.0,
    ) -> None:
        """It aims clear of the responses' `noise`, and inside each inequality by a margin that
        costs at most the share `inside` of the goal."""
        self._archive, self._problem = archive, problem
        self.surrogate, self.center = surrogate, center
        derivatives, constraints = archive.stand_in.use(surrogate), problem.constraints
        scales = archive.scales(center.x) * problem.free
        gradients = derivatives.exact_gradients(center.x) * scales
        gradients = np.nan_to_num(gradients, posinf=0, neginf=0)
        if archive.inputs.categorical[problem.free].any():
            # Another word or row has no slope, and may change an output by its whole size.
            gradients = np.hstack([gradients, np.c_[center.outputs]])
        values, norms = constraints.values(center.outputs), _norms(constraints, gradients)
        #: By how much each constraint changes over a scale.
        self.sizes = np.where(norms > 0, norms, np.where(values != 0, abs(values), 1.0))
        self.penalty = self.slope = float(_norms(problem.goal, gradients).max())
        here = replace(archive.stand_in.probe(center.x), noise=noise)
        scatter = derivatives.scatter(here)
        self._goal_noise = problem.goal.spread(scatter).max()
        self._limit_noise = constraints.spread(scatter)
        distance = inside * min(abs(self.goal(center)) / (self.slope or np.inf), 1.0) or inside
        self.margins = (distance * self.sizes + self._limit_noise) * ~constraints.equal
        self._constraints = _shifted(constraints, -self.margins)
        #: Whether the last solution could not meet the limits; and if it could, their multipliers.
        self.restoring, self.prices = False, np.zeros(len(constraints))
        #: Whether it could hardly come nearer to them either.
        self.is_blocked = False

    @property
    def noise(self) -> float:
        """How far noise can move the merit."""
        close = self._problem.constraints.values(self.center.outputs) > -_SLIGHT * self.sizes
        of_limits = (self._limit_noise / self.sizes)[close].max(initial=0.0)
        return float(self._goal_noise + self.penalty * of_limits)

    def goal(self, point: Point) -> float:
        return self._problem.goal_value(point.outputs)

    def lowers_goal(self, point: Point) -> bool:
        return self.goal(point) < self.goal(self.center)

    def violation(self, outputs: Array) -> Any:
        """Of one design's outputs, or of each row of a table."""
        misses = self._constraints.misses_at(outputs) - self._limit_noise * self._constraints.equal
        return (misses / self.sizes).max(axis=-1, initial=0.0)

    def merit(self, outputs: Array) -> Any:
        return self._problem.goal_values(outputs) + self.penalty * self.violation(outputs)

    def is_vertex(self, end: Point) -> bool:
        """Whether as many limits and bounds hold this solution as it has free variables."""
        problem = self._problem
        at_bounds = problem.free & ((end.x == problem.lower) | (end.x == problem.upper))
        at_limits = self._constraints.values(end.outputs) > -_RESTORED * self.sizes
        pieces = problem.goal.values(end.outputs)
        ties = (pieces.max() - pieces <= _RESTORED * self.slope).sum() - 1
        return bool(at_bounds.sum() + at_limits.sum() + ties >= problem.free.sum())

    def gain(self, end: Point) -> float:
        return float(self.merit(self.center.outputs) - self.merit(end.outputs))

    def solve(self, box: Subproblem, start: Array | None = None) -> Point:
        """The best design within the box's bounds, with the outputs that the surrogate foretells.

        It sets the penalty too, so that the step to that design is a gain.
        """
        stand_in = self._archive.stand_in
        stand_in.use(self.surrogate)
        box = replace(
            box, constraints=self._constraints, floor=box.floor - _PAST - self._goal_noise
        )
        first = stand_in.probe(self.center.x if start is None else start)
        before, found = float(self.violation(first.outputs)), None
        width = float(abs(self._archive.steps(box.lower, box.upper)).max())
        if before <= max(_SLIGHT * width, _RESTORED):
            found = solution_of(self._archive, box, first.x)
        self.restoring = self.is_blocked = False
        if found is None or not found.feasible:
            distances = self._constraints.as_violations(self.sizes)
            worst = Constraints([constraint._replace(owner=0) for constraint in distances.each])
            least_worst = Subproblem(box.lower, box.upper, worst, Constraints(), 0.0)
            least = solution_of(self._archive, least_worst, first.x)
            self.restoring = least.goal > _RESTORED * before
            if self.restoring:
                self.is_blocked = before - least.goal < _BLOCKED * min(before, width / 2)
                allowed = least.goal + _YIELDED * (before - least.goal)
                box = replace(box, constraints=_shifted(distances, allowed))
            found = solution_of(self._archive, box, least.x)
            found = found if found.feasible else found._replace(x=least.x)
        inputs = self._archive.evaluator.box_inputs
        if (box.free & ~inputs).any():  # these cost no calls, so they are settled to the last digit
            rest = box.fixing(np.flatnonzero(inputs).tolist(), found.x)
            found = found._replace(x=solution_of(self._archive, rest, found.x).x)
        end, prices = stand_in.probe(found.x), found.prices
        self.prices = self.prices if self.restoring else prices
        total = abs(prices).sum() if self.restoring else abs(prices) @ self.sizes
        self.penalty = max(self.slope, _PENALTY * float(total))
        if (gained := before - float(self.violation(end.outputs))) > 0:
            lost = self.goal(end) - self.goal(first)
            self.penalty = max(self.penalty, _PENALTY * lost / gained) or 1.0
        return end


def _norms(constraints: Constraints, gradients: Array) -> Array:
    return np.asarray(np.hypot.reduce(constraints.slopes(gradients), axis=1))


def _shifted(constraints: Constraints, room: Array | float) -> Constraints:
    """The same constraints, which may each be so much greater."""
    offsets = (constraints.offset + room / constraints.factor).tolist()
    pairs = zip(constraints.each, offsets, strict=True)
    return Constraints(constraint._replace(offset=offset) for constraint, offset in pairs)
