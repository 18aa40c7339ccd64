"""A program as a strategy sees it: zero at its start, and of unit size there."""

from collections.abc import Callable

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation import Stencil
from harness.optimize.evaluation.noise import LINE
from harness.optimize.local.candidate import Candidate
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.scales import change_nearby
from harness.strategies.interface import FAILED, NumericProblem, StalledError, Strategy

#: Past this many scales from its start, the scales of a run no longer fit. Nor do they once the
#: objective has fallen by the cube of that.
_OUTGROWN = 1e4
#: A run ends after these many iterations in a row that change less than _NO_CHANGE.
_IDLE, _NO_CHANGE = 4, 1e-11
#: A change of this share of the accuracy that is asked for is none either.
_UNWANTED = 0.03
#: A miss below this is left to the projection that follows the run.
_NEARLY_MET = 1e-6
#: An iterate has come closer to feasibility if it misses by this share of the best before.
_CLOSER = 0.95
#: Equalities whose normals are dependent within this angle are given to the solver only once.
_DEPENDENT = 1e-8


class ScaledProblem(NumericProblem):
    """`on_iteration` is given each iterate, as the program's z."""

    def __init__(
        self, kkt: KKTEstimate, on_iteration: Callable[[Array], None], *, central: bool
    ) -> None:
        origin = kkt.linearization
        self._origin, self._nlp, self._on_iteration = origin, origin.nlp, on_iteration
        self._central, self.seed = central, origin.nlp.evaluator.formulation.deck.seed
        self.start = np.zeros(len(origin.z))
        self.lower = (self._nlp.lower - origin.z) / origin.scales
        self.upper = (self._nlp.upper - origin.z) / origin.scales
        self._pattern = self._nlp.pattern()
        equal, blur = self._nlp.constraints.equal, origin.blur(origin.equal)
        self._kept = self._pattern.any(axis=1) & ~redundant_equalities(origin.normals, equal, blur)
        self.equal = self._nlp.constraints.equal[self._kept]
        steepest = max(float(abs(origin.gradient).max()), origin.noise.objective / origin.step)
        # On a crest the slope is next to nothing, and the curvature gives the scale.
        self._unit = max(steepest, change_nearby(kkt) / LINE) or abs(origin.objective) or 1.0
        units = np.maximum(origin.norms * origin.live, abs(origin.constraints))
        self._units = np.where(units > 0, units, 1.0)[self._kept]
        noise = (origin.noise.constraints[self._kept] / self._units).max(initial=0.0)
        self.noise = float(min(max(origin.noise.objective / self._unit, noise), origin.step))
        self._latest, self._objective, self._idle = self.start, 0.0, 0
        self._misses: list[float] = []
        self._has_landed = False
        self._strategy: Strategy | type[Strategy] = Strategy
        #: The objective and the point of the best feasible call.
        self._least = np.inf, self.start
        self._values: tuple[bytes, tuple[float, Array]] = b"", (0.0, self.start)
        self._derivatives: tuple[bytes, tuple[Array, Array]] = b"", (self.start, self.start)

    def solved_by(self, strategy: Strategy, iterations: int) -> Array:
        """The z at which the strategy ends, or its last that could be evaluated."""
        self._strategy = strategy
        try:
            end = strategy.end_point(self, iterations)
        except StalledError:
            end = self._latest
        if not strategy.needs_derivatives and self._least[0] < self.values(end)[0]:
            end = self._least[1]
        return self._z(self._latest if self.values(end)[0] == FAILED else end)

    def _z(self, point: Array) -> Array:
        nlp, z = self._nlp, self._origin.z + point * self._origin.scales
        # Within rounding of a bound is on it.
        rounding = 16 * np.spacing(abs(point))
        z = np.where(point <= self.lower + rounding, nlp.lower, z)
        return np.where(point >= self.upper - rounding, nlp.upper, z)

    def values(self, point: Array) -> tuple[float, Array]:
        if self._values[0] != point.tobytes():
            nlp, z = self._nlp, self._z(point)
            nlp.evaluator.meter.check_time()
            found = FAILED, np.full(len(self.equal), FAILED)
            if np.isfinite(z).all() and nlp.evaluator.at(nlp.design(z)) and (at := nlp.values(z)):
                objective = (at.objective - self._origin.objective) / self._unit
                aimed = at.constraints + self._origin.clearance
                found = objective, aimed[self._kept] / self._units
            self._values = point.tobytes(), found
            if found[0] < self._least[0] and self._worst_miss(found[1]) <= 0:
                self._least = found[0], point.copy()
        return self._values[1]

    def derivatives(self, point: Array) -> tuple[Array, Array]:
        if not self._strategy.needs_derivatives:
            raise TypeError(f"strategy {self._strategy.name} declares that it needs no derivatives")
        if self._derivatives[0] != point.tobytes():
            origin, z = self._origin, self._z(point)
            steps = origin.stencil.steps
            if self._nlp.effort.differenced:
                steps = self._nlp.in_design(origin.step * origin.scales_near(z))
            if (slopes := self._nlp.slopes(z, Stencil(steps, self._central))) is None:
                raise StalledError
            gradient = slopes.objective * origin.scales / self._unit
            jacobian = slopes.constraints[self._kept] * origin.scales / self._units[:, None]
            self._derivatives = point.tobytes(), (gradient, jacobian)
            if self._nlp.effort.differenced and self.equal.any():
                self._land(point, jacobian)
        return self._derivatives[1]

    def _land(self, point: Array, jacobian: Array) -> None:
        """Spend a call on meeting the equalities, so that a stopped run has a feasible design.

        The error of differences keeps the iterates just off them. It is done for the first iterate
        that is nearly on them, and for the last that the budget allows.
        """
        nlp, constraints = self._nlp, self.values(point)[1]
        is_last = nlp.evaluator.meter.evaluations_left <= len(nlp.free) + 1
        if (self._has_landed and not is_last) or self._worst_miss(constraints) > _NEARLY_MET:
            return
        self._has_landed, there = True, nlp.point(self._z(point))
        if not Candidate.of(nlp.derivatives, nlp.problem, there).feasible:
            held = self.equal | (constraints > -_NEARLY_MET)
            loose = (self.lower < point) & (point < self.upper)
            step = np.linalg.lstsq(jacobian[held] * loose, -constraints[held], rcond=None)[0]
            nlp.point(self._z(point + step))

    def pattern(self) -> Mask:
        return self._pattern[self._kept]

    def _worst_miss(self, constraints: Array) -> float:
        return float(np.where(self.equal, abs(constraints), constraints).max(initial=0.0))

    def _no_change(self, objective: float) -> float:
        size = abs(self._origin.objective / self._unit + objective)
        return max(_NO_CHANGE, _UNWANTED * self._nlp.derivatives.accuracy * min(size, 1.0))

    def iterated(self, point: Array) -> None:
        move = float(abs(point - self._latest).max())
        objective, constraints = self.values(point)
        if not move or objective == FAILED:
            return
        self._misses.append(miss := self._worst_miss(constraints))
        level = abs(objective - self._objective) < self._no_change(objective) and miss < _NEARLY_MET
        self._idle = self._idle + 1 if level or move < _NO_CHANGE else 0
        self._latest, self._objective = point.copy(), objective
        self._on_iteration(self._z(point))
        stuck = is_stuck(self._misses, self._strategy.patience)
        outgrown = abs(point).max() > _OUTGROWN or objective < -(_OUTGROWN**3)
        if stuck or outgrown or (self._idle >= _IDLE and not self._strategy.crosses_plateaus):
            raise StalledError


def is_stuck(misses: list[float], patience: int) -> bool:
    """By each iterate's miss. On conflicting limits, solvers thrash until their iterations end."""
    return min(misses) > max(_NEARLY_MET, _CLOSER * min(misses[:-patience], default=np.inf))


def redundant_equalities(normals: Array, equal: Mask, blur: float = 0.0) -> Mask:
    """Those that add nothing to the others here. Solvers break on them; the verdict keeps them."""
    from scipy import linalg

    redundant: Mask = equal.copy()
    if redundant.any():
        triangle, order = linalg.qr(normals[redundant].T, mode="r", pivoting=True)
        rank = int((abs(np.diag(triangle)) > max(_DEPENDENT, blur)).sum())
        redundant[np.flatnonzero(redundant)[order[:rank]]] = False
    return redundant
