"""A subproblem on a surrogate, as a solver sees it.

It is solved for every call, and only proposes a design. So it goes without the care that a verdict
needs: its scales are the trust region's, and it ends once the rest of the gain is of no account.
"""

import contextlib
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Mask, Switch
from harness.optimize.evaluation.subproblem import (
    ZERO,
    Constraints,
    ScalarConstraint,
    Subproblem,
    first_positive,
)
from harness.optimize.local.scaled import is_stuck, redundant_equalities
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.verdict import least_squares
from harness.strategies.interface import FAILED, NumericProblem, StalledError
from harness.strategies.slsqp import Slsqp

#: Iterations: these many, and two more for each variable.
_ITERATIONS = 100
#: The solver ends after so many iterations in a row that each change the objective by under this
#: share of all that it has changed. Many variables and no kinks allow the hasty end.
_PATIENT, _HASTY, _MANY = (4, 1e-10), (2, 1e-5), 10
#: In scales: a limit is met within the first distance, holds the design within the second, and may
#: come to hold it within the third.
_MET, _HOLDS, _NEAR = 1e-10, 1e-6, 0.1
#: Newton's steps onto the limits, once the solver has ended; and the miss that they leave.
_PROJECTIONS, _ROUNDING = 4, 1e-15
#: Curvature is measured over this share of a scale. It counts as at least _LEAST_BEND of the
#: variable's slopes, and those as at least _LEAST_SLOPE of the steepest.
_PROBE, _LEAST_BEND, _LEAST_SLOPE = 1e-3, 0.1, 1e-3


class Proposed(NamedTuple):
    x: Array
    goal: float
    feasible: bool
    #: The constraints' multipliers.
    prices: Array


def solution_of(archive: CallArchive, box: Subproblem, start: Array) -> Proposed:
    """On the surrogate that the archive's stand-in uses. It is never worse than the start."""
    program = _StepProgram(archive, box, np.clip(start, box.lower, box.upper))
    best = program.start
    if box.free.any() and program.at(best).is_sound:
        end = program.projected(_Conditioned(program).solved())
        before, after = program.miss(best), program.miss(end)
        is_nearer = after < before and before > _ROUNDING
        is_lower = after <= max(before, _MET) and program.goal(end) < program.goal(best)
        best = end if is_nearer or is_lower else best
    prices = program.prices(best, _HOLDS)[: len(box.constraints)]
    return Proposed(program.design(best), program.goal(best), program.miss(best) <= _MET, prices)


class _Tangents(NamedTuple):
    """The outputs at a design; and the constraints with the objective last, and their slopes."""

    outputs: Array
    values: Array
    slopes: Array
    is_sound: bool


class _StepProgram:
    """z holds the free variables' steps from the start, in scales.

    Where the goal has kinks, it also holds the change of an epigraph variable for each term.
    """

    def __init__(self, archive: CallArchive, box: Subproblem, x: Array) -> None:
        self._stand_in, self._box, self._x = archive.stand_in, box, x
        self._free, terms = np.flatnonzero(box.free), [] if box.is_plain else box.terms
        self._by_log, self._scales = archive.by_log[self._free], archive.scales(x)[self._free]
        self._rows = (
            box.constraints + box.goal + Constraints([ScalarConstraint(ZERO)] * bool(terms))
        )
        self.equal, self.start = self._rows.equal[:-1], np.zeros(len(self._free) + len(terms))
        self._epigraph, self._levels = np.zeros((len(self._rows), len(terms))), np.zeros(len(terms))
        self._called = int(archive.evaluator.box_inputs[self._free].sum())
        self._known: dict[bytes, _Tangents] = {}
        first, pieces = self.at(self.start), [len(box.constraints) + own for own in terms]
        swings = np.array([abs(first.slopes[own]).max() or 1.0 for own in pieces])
        for column, own in enumerate(pieces):
            self._epigraph[own, column], self._epigraph[-1, column] = (
                -swings[column],
                swings[column],
            )
        if terms:
            self._levels, self._known = box.goal_terms(first.outputs) / swings, {}
        reach = archive.steps(x, np.array([box.lower, box.upper]))[:, self._free]
        levels = [box.floor / swings - self._levels, np.full(len(terms), np.inf)]
        self.lower, self.upper = np.hstack([reach, levels])
        first = self.at(self.start)
        norms = np.hypot.reduce(first.slopes[:-1], axis=1, initial=0.0)
        #: By how much each constraint changes over a scale.
        self.sizes = first_positive(norms, abs(first.values[:-1]))
        #: The constraints that a solver can do something about.
        self.kept = self._rows.involve(self._stand_in.depends[:, self._free].any(axis=1))[:-1]
        self.kept |= self._epigraph[:-1].any(axis=1)

    @property
    def allows_haste(self) -> bool:
        """At a kink, a solver creeps for a while and then goes on."""
        switches = (isinstance(step.operation, Switch) for step in self._stand_in.tape.steps)
        return self._called > _MANY and not (self._stand_in.is_kinked or any(switches))

    def _moved(self, steps: Array) -> Array:
        x, change = self._x[self._free], steps * self._scales
        return np.where(self._by_log, x * np.exp(change / x), x + change)

    def design(self, z: Array) -> Array:
        """Within rounding of a bound is on it."""
        lower, upper, x = self._box.lower[self._free], self._box.upper[self._free], self._x.copy()
        if (steps := z[: len(self._free)]).any():
            moved, rounding = self._moved(steps), 16 * np.spacing(abs(x[self._free]) + self._scales)
            moved = np.where(upper - moved <= rounding, upper, moved)
            x[self._free] = np.where(moved - lower <= rounding, lower, moved)
        return x

    def at(self, z: Array) -> _Tangents:
        if (key := z.tobytes()) not in self._known:
            x, free = self.design(z), self._free
            outputs, gradients = self._stand_in.with_gradients(x)
            rates = self._scales * np.where(self._by_log, (x / self._x)[free], 1.0)
            values = self._rows.values(outputs) + self._epigraph @ (self._levels + z[len(free) :])
            slopes = self._rows.slopes(gradients[:, free]) * rates
            if not np.isfinite(slopes).all():  # as a square root's at zero
                secants = (self._beside(z) - self._rows.values(outputs)).T / self._probes(z)
                slopes = np.where(np.isfinite(slopes), slopes, np.nan_to_num(secants))
            slopes = np.concatenate([slopes, self._epigraph], axis=1)
            self._known[key] = _Tangents(outputs, values, slopes, bool(np.isfinite(outputs).all()))
        return self._known[key]

    def _probes(self, z: Array) -> Array:
        x, box = self.design(z), self._box
        return np.where(box.upper - x >= x - box.lower, _PROBE, -_PROBE)[self._free]

    def _beside(self, z: Array) -> Array:
        """A row of values after a probe along each variable, without the epigraph's part."""
        designs, count = np.tile(self.design(z), (len(self._free), 1)), len(self._free)
        designs[np.arange(count), self._free] = self._moved(z[:count] + self._probes(z))
        return self._rows.values(self._stand_in.on_arrays([*designs.T]))

    def curvatures(self) -> Array:
        """The Lagrangian's, at the start and along each element of z. None is zero."""
        first, probes = self.at(self.start), self._probes(self.start)
        weights = np.append(self.prices(self.start, _NEAR), 1.0)
        rises = (self._beside(self.start) - self._rows.values(first.outputs)) @ weights
        bends, count = np.zeros(len(self.start)), len(probes)
        bends[:count] = 2 * abs(rises - probes * (weights @ first.slopes)[:count]) / probes**2
        terms = abs(weights) @ abs(first.slopes)
        bends = np.fmax(bends, _LEAST_BEND * np.maximum(terms, _LEAST_SLOPE * terms.max()))
        return np.asarray(np.maximum(bends, _LEAST_SLOPE**3 * bends.max() or 1.0))

    def goal(self, z: Array) -> float:
        here = self.at(z)
        return self._box.goal_value(here.outputs) if here.is_sound else np.inf

    def misses(self, z: Array) -> Array:
        """In scales."""
        values = self.at(z).values[:-1] / self.sizes
        return np.where(self.equal, abs(values), values)

    def miss(self, z: Array) -> float:
        """The worst, of the subproblem's own constraints."""
        own = self.misses(z)[: len(self._box.constraints)]
        return float(own.max(initial=0.0)) if self.at(z).is_sound else np.inf

    def projected(self, z: Array) -> Array:
        """Onto the bounds and limits that hold it, which a solver meets only to its tolerance."""
        near = _HOLDS * np.minimum(self.upper - self.lower, 1.0)
        z = np.where(
            z - self.lower <= near, self.lower, np.where(self.upper - z <= near, self.upper, z)
        )
        for _ in range(_PROJECTIONS):
            worst = self.misses(z)[self.kept].max(initial=0.0)
            if not (_ROUNDING < worst < _NEAR and (here := self.at(z)).is_sound):
                break
            held, sizes = self.kept & (self.misses(z) > -worst), self.sizes
            loose = (z - self.lower > _MET * worst) & (self.upper - z > _MET * worst)
            normals = here.slopes[:-1][held] * loose / sizes[held, None]
            step = np.linalg.lstsq(normals, -(here.values[:-1] / sizes)[held], rcond=_MET)[0]
            closer = np.clip(z + step, self.lower, self.upper)
            if not self.misses(closer)[self.kept].max() < worst:
                break
            z = closer
        return z

    def prices(self, z: Array, within: float) -> Array:
        """The multipliers of the constraints that are so near their limits."""
        here, prices = self.at(z), np.zeros(len(self.equal))
        if here.is_sound and len(z) and (near := self.kept & (self.misses(z) > -within)).any():
            axes = np.eye(len(z))
            bounds = [-axes[z - self.lower <= _MET], axes[self.upper - z <= _MET]]
            normals = np.vstack([(here.slopes[:-1] / self.sizes[:, None])[near], *bounds])
            equal = np.append(self.equal[near], np.zeros(len(normals) - near.sum(), bool))
            weights = least_squares.partly_nonnegative(normals.T, -here.slopes[-1], equal, _MET)
            prices[near] = weights[: near.sum()] / self.sizes[near]
        return prices


class _Conditioned(NumericProblem):
    """The program in units that give it a curvature of 1 along each variable, as SLSQP assumes."""

    noise = 0.0

    def __init__(self, program: _StepProgram) -> None:
        self._program, first, curvatures = program, program.at(program.start), program.curvatures()
        normals = first.slopes[:-1] / program.sizes[:, None]
        self._kept = np.flatnonzero(program.kept & ~redundant_equalities(normals, program.equal))
        self.equal, self._origin = program.equal[self._kept], first.values[-1]
        # Near a least value the steps are short, and the solver's tolerance must shrink with them.
        stiffest = float(curvatures.max())
        newton = abs(first.slopes[-1] / np.sqrt(curvatures * stiffest)).max()
        length = min(1.0, max(newton, program.miss(program.start), _MET))
        self._unit, self._stretch = stiffest * length**2, length * np.sqrt(stiffest / curvatures)
        self._sizes = np.maximum(length * program.sizes, abs(first.values[:-1]))[self._kept]
        self.start = self._latest = program.start
        self.lower, self.upper = program.lower / self._stretch, program.upper / self._stretch
        self._patience, self._level = _HASTY if program.allows_haste else _PATIENT
        self._misses, self._objective, self._idle = list[float](), 0.0, 0

    def solved(self) -> Array:
        """The z at which the solver ends, or its last that could be evaluated."""
        with contextlib.suppress(StalledError):
            end = Slsqp().solve(self, _ITERATIONS + 2 * len(self.start))
            self._latest = self._latest if self.values(end)[0] == FAILED else end
        return self._latest * self._stretch

    def values(self, point: Array) -> tuple[float, Array]:
        if not (here := self._program.at(point * self._stretch)).is_sound:
            return FAILED, np.full(len(self.equal), FAILED)
        return (here.values[-1] - self._origin) / self._unit, here.values[self._kept] / self._sizes

    def derivatives(self, point: Array) -> tuple[Array, Array]:
        if not (here := self._program.at(point * self._stretch)).is_sound:
            raise StalledError
        slopes = here.slopes * self._stretch
        return slopes[-1] / self._unit, slopes[self._kept] / self._sizes[:, None]

    def pattern(self) -> Mask:
        return np.ones((len(self.equal), len(self.start)), bool)

    def iterated(self, point: Array) -> None:
        objective, constraints = self.values(point)
        if objective == FAILED or not point.any():
            return
        miss = float(np.where(self.equal, abs(constraints), constraints).max(initial=0.0))
        is_level = abs(objective - self._objective) <= self._level * abs(objective)
        self._idle = (self._idle + 1) * (is_level and miss < _HOLDS)
        self._latest, self._objective = point.copy(), objective
        self._misses.append(miss)
        if self._idle >= self._patience or is_stuck(self._misses, Slsqp.patience):
            raise StalledError
