"""A relaxation's optimum with no verdict, which is all that a branch needs until it is dropped.

It is one run of SLSQP, with none of a local search's error bounds, polish or trials.
"""

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.discrete.deletion import lean
from harness.optimize.evaluation import Evaluator, Subproblem
from harness.optimize.local import Candidate, LocalSolver
from harness.optimize.local.dense import BALANCED
from harness.strategies.interface import FAILED, NumericProblem, StalledError
from harness.strategies.slsqp import Slsqp

#: A run takes at most these many iterations and designs.
_ITERATIONS, _DESIGNS = 60, 80
#: A design is on a limit or a bound within these many scales.
_MET = 1e-7
#: The run ends after _IDLE iterations that together gain less than this share of the goal's slope.
_IDLE, _NO_GAIN = 3, 1e-5


def sketch(search: LocalSolver, box: Subproblem, start: Array, scales: Array) -> Candidate | None:
    """It is `stationary` if multipliers balance its slopes. None unless it is all but feasible."""
    evaluator, box = lean(search, box)
    suits = box.is_plain and 0 < box.free.sum() < evaluator.effort.large and not search.is_capped
    is_smooth = not (evaluator.effort.spares_calls or evaluator.tape.has_jumps)
    if not (suits and is_smooth and isinstance(search.strategies[0], Slsqp)):
        return None
    try:
        return _Sketched(evaluator, box, np.clip(start, box.lower, box.upper), scales).solved()
    except StalledError:
        return None


class _Sketched(NumericProblem):
    def __init__(self, evaluator: Evaluator, box: Subproblem, start: Array, scales: Array) -> None:
        self._evaluator, self._box, self._origin, self._free = evaluator, box, start, box.free
        self._scales = np.where(start != 0, abs(start), scales)[box.free]
        self._scales = np.maximum(self._scales, np.minimum(scales, box.upper - box.lower)[box.free])
        self.lower, self.upper = (np.array([box.lower, box.upper]) - start)[
            :, box.free
        ] / self._scales
        self.start, self.noise = np.zeros(len(self._scales)), 0.0
        self._rows, self._slopes = box.goal + box.constraints, dict[bytes, Array]()
        norms = np.linalg.norm(self._raw_slopes(self.start), axis=1)
        values = self._rows.values(evaluator.at(start).outputs)
        #: Of the goal and the constraints, those that the variables move.
        self._kept = self._rows.involve(evaluator.depends[:, box.free].any(axis=1))
        if not norms[0] or (self._rows.misses(values)[~self._kept] > 0).any():
            raise StalledError
        self._units = np.where(norms > 0, norms, np.maximum(abs(values), 1.0))[self._kept]
        self._first, self.equal = values[0], self._rows.equal[self._kept][1:]
        self._latest, self._goals = self.start, list[float]()
        self._values: dict[bytes, tuple[float, Array]] = {}

    def _design(self, point: Array) -> Array:
        x = self._origin.copy()
        x[self._free] += point * self._scales
        return np.clip(x, self._box.lower, self._box.upper)

    def _raw_slopes(self, point: Array) -> Array:
        if (key := point.tobytes()) not in self._slopes:
            evaluator, x = self._evaluator, self._design(point)
            if evaluator.at(x).failure:
                raise StalledError
            table = np.vstack([evaluator.tape.gradients(evaluator.slots(x)), 0 * x])
            self._slopes[key] = self._rows.slopes(table[:, self._free]) * self._scales
        if not np.isfinite(self._slopes[key]).all():
            raise StalledError
        return self._slopes[key]

    def values(self, point: Array) -> tuple[float, Array]:
        if (key := point.tobytes()) not in self._values:
            if len(self._values) > _DESIGNS:
                raise StalledError
            self._values[key] = self._measured(point)
        return self._values[key]

    def _measured(self, point: Array) -> tuple[float, Array]:
        if not np.isfinite(point).all() or (at := self._evaluator.at(self._design(point))).failure:
            return FAILED, np.full(len(self.equal), FAILED)
        values = self._rows.values(at.outputs)[self._kept]
        return float((values[0] - self._first) / self._units[0]), values[1:] / self._units[1:]

    def derivatives(self, point: Array) -> tuple[Array, Array]:
        slopes = self._raw_slopes(point)[self._kept] / self._units[:, None]
        return slopes[0], slopes[1:]

    def pattern(self) -> Mask:
        return np.ones((len(self.equal), len(self.start)), dtype=bool)

    def _miss(self, point: Array) -> float:
        constraints = self.values(point)[1]
        return float(np.where(self.equal, abs(constraints), constraints).max(initial=0.0))

    def iterated(self, point: Array) -> None:
        self._evaluator.meter.iterations += 1
        self._latest, miss = point.copy(), self._miss(point)
        self._goals.append(self.values(point)[0])
        is_idle = len(self._goals) > _IDLE and np.ptp(self._goals[-_IDLE - 1 :]) < _NO_GAIN
        if miss < _MET and self._slack_worth(point) is not None:
            raise StalledError
        if is_idle and miss < _NO_GAIN:
            raise StalledError

    def _slack_worth(self, point: Array) -> float | None:
        """What closing the last gaps to its limits would gain. None unless its slopes balance."""
        from scipy.optimize import nnls

        gradient, jacobian = self.derivatives(point)
        constraints, unit = self.values(point)[1], np.eye(len(point))
        normals = np.vstack([jacobian, -jacobian[self.equal], unit, -unit])
        gaps = np.r_[-constraints, constraints[self.equal], self.upper - point, point - self.lower]
        is_held = gaps < _MET
        across = np.vstack([normals[is_held], 0 * gradient]).T
        try:
            prices = nnls(across, -gradient)[0]
        except RuntimeError:
            return None
        terms = abs(gradient) + abs(across) @ prices
        is_balanced = (abs(gradient + across @ prices) <= BALANCED * terms).all()
        return float(prices[:-1] @ gaps[is_held].clip(0)) if is_balanced else None

    def solved(self) -> Candidate | None:
        try:
            end = Slsqp().solve(self, _ITERATIONS)
        except StalledError:
            end = self._latest
        if not (miss := self._miss(end)) < _NO_GAIN:
            return None
        x, worth = self._design(end), self._slack_worth(end) if miss < _MET else None
        goal = self._box.goal_value(self._evaluator.at(x).outputs) - (worth or 0) * self._units[0]
        return Candidate(x, goal, 0.0, stationary=worth is not None)
