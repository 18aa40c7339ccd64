"""A subproblem as a smooth nonlinear program in its free variables."""

from typing import Any, NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation.derivatives import Derivatives
from harness.optimize.evaluation.differences import Stencil
from harness.optimize.evaluation.evaluator import Point
from harness.optimize.evaluation.subproblem import Subproblem


class Measures(NamedTuple):
    """Something of the objective, and the same of each constraint."""

    objective: Any
    constraints: Array


class SmoothNLP:
    """Minimize the objective over z, within `lower` and `upper`, with constraints <= 0 or = 0.

    z holds the variables that the subproblem leaves free. Where the goal has kinks, z also holds
    an epigraph variable for each term of the goal. Constraints keep it above that term's pieces,
    and the objective is the sum of those variables.
    """

    def __init__(self, derivatives: Derivatives, problem: Subproblem) -> None:
        self.derivatives, self.evaluator, self.problem = derivatives, derivatives.evaluator, problem
        self.effort = derivatives.effort
        self.free, self._plain = np.flatnonzero(problem.free), problem.is_plain
        self.constraints = problem.constraints
        #: For each epigraph variable, the positions of its constraints.
        self.pieces = []
        if not self._plain:
            self.constraints += problem.goal
            self.pieces = [len(problem.constraints) + own for own in problem.terms]
        self._epigraph = np.zeros((len(self.constraints), len(self.pieces)))
        for column, own in enumerate(self.pieces):
            self._epigraph[own, column] = -1.0
        self.lower = np.append(problem.lower[self.free], np.full(len(self.pieces), problem.floor))
        self.upper = np.append(problem.upper[self.free], np.full(len(self.pieces), np.inf))

    def design(self, z: Array) -> Array:
        x = self.problem.lower.copy()
        x[self.free] = z[: len(self.free)]
        return self.clip_design(x)

    def clip_design(self, x: Array) -> Array:
        return np.minimum(np.maximum(x, self.problem.lower), self.problem.upper)

    def clip(self, z: Array) -> Array:
        return np.minimum(np.maximum(z, self.lower), self.upper)

    def in_design(self, amounts: Array) -> Array:
        """An amount for each element of z, as one for each of the design: zero if it is fixed."""
        spread = np.zeros(len(self.problem.lower))
        spread[self.free] = amounts[: len(self.free)]
        return spread

    def lift(self, point: Point) -> Array:
        """The z of a design, with each epigraph variable as low as it can be."""
        terms = () if self._plain else self.problem.goal_terms(point.outputs)
        return np.append(point.x[self.free], terms)

    def point(self, z: Array) -> Point:
        return self.evaluator.probe(self.design(z))

    def goal(self, z: Array) -> float:
        """The subproblem's own goal, whatever the epigraph variables. NaN if the design fails."""
        point = self.point(z)
        return np.nan if point.failure else self.problem.goal_value(point.outputs)

    def values(self, z: Array) -> Measures | None:
        """None if the design cannot be evaluated."""
        if not np.isfinite(z).all() or (point := self.point(z)).failure:
            return None
        found, epigraph = self.of_outputs(point.outputs), z[len(self.free) :]
        if self._plain:
            return Measures(float(found.objective), found.constraints)
        return Measures(float(epigraph.sum()), found.constraints + self._epigraph @ epigraph)

    def of_outputs(self, outputs: Array) -> Measures:
        """The values with every epigraph variable at zero, for a design or a table of them."""
        objective = self.problem.goal.values(outputs)[..., 0] * self._plain
        return Measures(objective, self.constraints.values(outputs))

    def slopes(self, z: Array, stencil: Stencil) -> Measures | None:
        """The gradient and the Jacobian. None if they cannot be had."""
        if not np.isfinite(z).all() or (point := self.point(z)).failure:
            return None
        gradients = self.derivatives.gradients(point, stencil)[:, self.free]
        if not np.isfinite(gradients).all():
            return None
        constraints = self.constraints.slopes(gradients)
        if self._plain:
            return Measures(self.problem.goal.slopes(gradients)[0], constraints)
        objective = (np.arange(len(z)) >= len(self.free)).astype(float)
        return Measures(objective, np.hstack([constraints, self._epigraph]))

    def pattern(self) -> Mask:
        """Which entries of the Jacobian can be other than zero."""
        depends, constraints = self.evaluator.depends[:, self.free], self.constraints
        return np.hstack([constraints.involve(depends), self._epigraph != 0])

    def spread(self, amounts: Array) -> Measures:
        """Sizes or errors of the outputs, as those of the objective and the constraints."""
        objective = float(self.problem.goal.spread(amounts)[0]) if self._plain else 0.0
        return Measures(objective, self.constraints.spread(amounts))
