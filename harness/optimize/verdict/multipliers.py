"""The multipliers of an optimum, and what moving each limit would be worth."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation.nlp import Measures, SmoothNLP
from harness.optimize.evaluation.subproblem import MAX, MIN, NOBODY
from harness.optimize.verdict.least_squares import NEGLIGIBLE, partly_nonnegative
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.ranges import extremes

#: Normals that differ by less than this are those of one smooth limit, seen from two points.
_SAME_NORMAL = 1e-2
#: Normals count as dependent, so that their multipliers have a range, within this angle.
_DEPENDENT = 1e-8


class LimitKey(NamedTuple):
    """One side of a constraint, by its position in the deck; or of an element of the design."""

    is_bound: bool
    position: int
    side: int


class Sensitivity(NamedTuple):
    """The goal's slope as a limit rises, and as it falls. Infinite where it cannot move so."""

    up: float
    down: float
    #: For a noisy or rounded code, how far off either may be.
    error: float | None = None


class ActiveLimits(Protocol):
    """What holds an optimum."""

    limits: list[LimitKey]

    @property
    def degenerate(self) -> bool:
        """Whether the normals of the deck's own limits are dependent."""

    @property
    def swing(self) -> float:
        """How much the goal changes if each variable moves by its scale."""

    def sensitivities(self, groups: list[set[LimitKey]]) -> list[Sensitivity]:
        """For each group of limits that move together."""


@dataclass
class Multipliers:
    """The gradients and the active limits' normals. A kink gives either more than once."""

    gradients: Array
    normals: Array
    limits: list[LimitKey]
    equal: Mask
    #: How far each normal's surface moves outward for a unit rise of its limit.
    rates: Array
    blur: float

    @classmethod
    def of(cls, here: Linearization, *, with_slopes: bool = True) -> "Multipliers":
        """Of the active limits; or without slopes, of the bounds alone."""
        chosen, count = here.within(), len(here.constraints)
        blur = here.blur(chosen)
        chosen[:count] = with_slopes & (chosen[:count] | (abs(here.constraints) <= here.band))
        normals, none = here.outward(chosen), np.zeros(0)
        found = cls(here.gradient[None][: int(with_slopes)], normals[:0], [], none > 0, none, blur)
        found._add(normals, here, np.flatnonzero(chosen))
        return found

    def add_sample(self, here: Linearization, slopes: Measures, limits: Mask) -> None:
        """Take in the gradient at a point nearby, and those normals of `limits` that are new."""
        self.gradients = np.vstack([self.gradients, slopes.objective * here.scales])
        for constraint in np.flatnonzero(limits[: len(here.constraints)]).tolist():
            normal = slopes.constraints[constraint] * here.scales / here.norms[constraint]
            key = limit_key(here.nlp, constraint)
            known = self.normals[[limit == key for limit in self.limits]]
            apart = np.linalg.norm(known - normal, axis=1).min(initial=np.inf)
            if apart > _SAME_NORMAL + self.blur:
                self._add(normal[None], here, np.array([constraint]))

    def _add(self, normals: Array, here: Linearization, positions: Any) -> None:
        rates = [here.nlp.constraints.factor / here.norms, -1 / here.scales, 1 / here.scales]
        self.limits += [limit_key(here.nlp, position) for position in positions.tolist()]
        self.normals = np.vstack([self.normals, normals])
        self.equal = np.append(self.equal, here.equal[positions])
        self.rates = np.append(self.rates, np.concatenate(rates)[positions])

    @property
    def swing(self) -> float:
        return float(abs(self.gradients).sum())

    @property
    def degenerate(self) -> bool:
        own = [limit.position != NOBODY for limit in self.limits]
        several = len({limit for limit in self.limits if limit.position != NOBODY}) > 1
        smooth = len(self.gradients) == 1
        return several and smooth and bool(_null_space(self.normals[own].T, self.blur).size)

    def _system(self) -> tuple[Array, Any, float]:
        """Columns for the gradients' shares, which must sum to 1, then for the multipliers."""
        size = float(abs(self.gradients).max(initial=0.0)) or 1.0
        shares = np.append(np.ones(len(self.gradients)), np.zeros(len(self.normals)))
        matrix = np.vstack([np.vstack([self.gradients / size, self.normals]).T, shares])
        return matrix, np.append(np.zeros(len(self.gradients), bool), self.equal), size

    def balance(self) -> tuple[Array, Array]:
        """The best weights, in the order of `_system`, and the gradient that it leaves."""
        matrix, either_sign, size = self._system()
        if len(self.gradients) == 1:
            found = partly_nonnegative(self.normals.T, -matrix[:-1, 0], self.equal, self.blur)
            weights = np.append(1.0, found)
        else:
            weights = partly_nonnegative(matrix, np.eye(len(matrix))[-1], either_sign, NEGLIGIBLE)
            weights /= matrix[-1] @ weights
        return weights, matrix[:-1] @ weights * size

    def sensitivities(self, groups: list[set[LimitKey]]) -> list[Sensitivity]:
        """For each group of limits that move together.

        Where more limits meet than are needed, the multipliers have a range. Its ends are the two
        one-sided slopes (Gauvin and Tolle, 1977).
        """
        matrix, either_sign, size = self._system()
        weights, first = self.balance()[0], len(self.gradients)
        slopes = np.zeros((len(groups), len(weights)))
        for slope, group in zip(slopes, groups, strict=True):
            slope[first:] = [limit in group for limit in self.limits] * -self.rates
        units = abs(slopes).max(axis=1, initial=0.0)
        slopes /= np.where(units > 0, units, 1.0)[:, None]
        play = _null_space(self.normals.T if first == 1 else matrix, self.blur)
        play = np.vstack([np.zeros((1, play.shape[1])), play]) if first == 1 else play
        middle = slopes @ weights
        more, less = _extremes(slopes @ play, play[~either_sign], weights[~either_sign])
        ends = np.array([middle + more, middle + less])
        ends[abs(ends) < NEGLIGIBLE * abs(weights).max()] = 0.0
        ends *= np.where(units > 0, units * size, 1)
        return [Sensitivity(*pair) for pair in ends.T.tolist()]


def limit_key(nlp: SmoothNLP, position: int) -> LimitKey:
    """Positions run over the constraints, the lower bounds and the upper bounds."""
    if position < len(nlp.constraints):
        is_own = position < len(nlp.problem.constraints)
        owner = int(nlp.constraints.owner[position]) if is_own else NOBODY
        return LimitKey(False, owner, MAX if nlp.constraints.factor[position] > 0 else MIN)
    is_upper, at = divmod(position - len(nlp.constraints), len(nlp.lower))
    element = int(nlp.free[at]) if at < len(nlp.free) else NOBODY
    return LimitKey(True, element, MAX if is_upper else MIN)


def _null_space(matrix: Array, blur: float) -> Array:
    _, sizes, right = np.linalg.svd(matrix)
    basis: Array = right[int((sizes > max(blur, _DEPENDENT)).sum()) :].T
    return np.where(abs(basis) > blur, basis, 0.0)


def _extremes(costs: Array, play: Array, weights: Array) -> tuple[Array, Array]:
    """The greatest and least of each cost @ c, over all c with weights + play @ c >= 0."""
    found = np.zeros((2, len(costs)))
    varying = abs(costs).max(axis=1, initial=0.0) > _DEPENDENT
    if varying.any():
        floors, open_ends = -np.maximum(weights, 0), np.full(len(weights), np.inf)
        shared = ([each] * int(varying.sum()) for each in (play, floors, open_ends))
        found[:, varying] = extremes(list(costs[varying]), *shared)
    return found[0], found[1]
