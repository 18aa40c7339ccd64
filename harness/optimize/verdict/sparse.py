"""The verdict on a design of a large deck: the second-order sufficient conditions.

It shows only a strict local optimum of smooth formulas. Other designs are left to the full verdict.
"""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Mask
from harness.optimize.evaluation.subproblem import NOBODY
from harness.optimize.verdict.certificate import Certificate, Verdict
from harness.optimize.verdict.multipliers import LimitKey, Sensitivity, limit_key
from harness.optimize.verdict.ranges import sparse_extremes
from harness.optimize.verdict.sparse_system import SparseLinearization

#: Each slope of the Lagrangian must vanish to this share of its own terms, whatever the units.
_BALANCED = 1e-7
#: Times that the limits whose multipliers have the wrong sign are released.
_RELEASES = 8
#: Weights of the active normals in the augmented Hessian. Any that makes it definite will do.
_AUGMENTATIONS = (1e1, 1e4, 1e7)
#: Curvature must pass these many roundings of the augmented Hessian, and _SOFTEST of the Hessian.
_ROUNDINGS, _SOFTEST = 100, 1e-11
#: Kinks and jumps are looked for these many scales away, and show by this share of the terms.
_NUDGE, _KINK = 1e-8, 1e-4
#: A limit is one of a dependent set if this share of its multiplier is undetermined, in any of
#: these many random choices of the multipliers.
_UNDETERMINED, _CHOICES = 1e-6, 3
#: An end of a range that is this share of the terms that sum to it is zero.
_CANCELLED = 1e-9


@dataclass
class SparseMultipliers:
    limits: list[LimitKey]
    #: For each: its unit normal, that normal's weight, and the goal's slope by it per unit weight.
    normals: Any
    weights: Array
    rates: Array
    equal: Mask
    #: Those whose weights have a range.
    dependent: Mask
    #: How much the goal changes if each variable moves by its scale.
    swing: float

    @property
    def degenerate(self) -> bool:
        ranging = itertools.compress(self.limits, self.dependent)
        return len({key for key in ranging if key.position != NOBODY}) > 1

    def sensitivities(self, groups: list[set[LimitKey]]) -> list[Sensitivity]:
        group_of = {key: at for at, group in enumerate(groups) for key in group}
        places = [group_of[key] for key in self.limits], np.arange(len(self.limits))
        slopes = sparse.csc_array((self.rates, places), shape=(len(groups), len(self.limits)))
        ends = np.tile(slopes @ self.weights, (2, 1))
        if len(at := np.flatnonzero(self.dependent)):
            ends += sparse_extremes(
                slopes[:, at], self.normals[at], self.weights[at], self.equal[at]
            )
            ends[abs(ends) < _CANCELLED * (abs(slopes) @ abs(self.weights))] = 0.0
        return [Sensitivity(*pair) for pair in ends.T.tolist()]


def certify_sparse(here: SparseLinearization) -> Certificate:
    nlp, tolerance = here.nlp, here.tolerance()
    errors = nlp.problem.goal.spread(nlp.derivatives.rounding(here.point))
    if (tolerance < 0).any() or np.isinf(errors).any():
        return Certificate(Verdict.LOST)
    if not (nlp.constraints.misses(here.constraints) <= tolerance).all():
        return Certificate(Verdict.INFEASIBLE)
    # The way out of the bounds, for each variable that is on one.
    outward, touching = (here.z >= nlp.upper) * 1.0 - (here.z <= nlp.lower), here.touching()
    held, loose = touching.copy(), outward == 0
    for _ in range(_RELEASES):
        multipliers = here.multipliers(held, loose)[0]
        slopes, terms = here.gradient + multipliers @ here.normals, here.term_sizes(multipliers)
        # A limit whose multiplier is no more than rounding holds nothing.
        pulls = abs(here.normals) @ sparse.diags_array(1 / np.where(terms > 0, terms, np.inf))
        holding = multipliers * pulls.max(axis=1).toarray().ravel()
        weak = held & ~nlp.constraints.equal & (holding <= _BALANCED)
        released = ~loose & (-outward * slopes <= _BALANCED * terms)
        if not (weak.any() or released.any()):
            break
        held, loose = held & ~weak, loose | released
    else:
        return Certificate(Verdict.UNSETTLED)
    hessian = here.hessian(multipliers)
    terms += abs(hessian) @ (abs(here.z) / here.scales)
    size = min(abs(here.objective), swing := float(terms.sum() * here.units[0]))
    negligible = nlp.derivatives.accuracy * size + float(errors.max())
    gain = _greatest_gain(hessian[loose][:, loose], here.normals[held][:, loose], slopes[loose])
    balanced = (abs(slopes) <= _BALANCED * terms)[loose].all()
    negligible += UNIT_ROUNDOFF**1.5 * swing  # for an objective of zero
    if not (balanced and gain * here.units[0] <= negligible):
        return Certificate(Verdict.UNSETTLED)
    if not _is_smooth(here, multipliers, hessian, slopes, terms):
        return Certificate(Verdict.UNSETTLED)
    found = _multipliers(here, multipliers, slopes * ~loose, touching, outward)
    return Certificate(Verdict.OPTIMAL, multipliers=found, accuracy=negligible)


def _greatest_gain(hessian: Any, normals: Any, slopes: Array) -> float:
    """Of the quadratic model along the limits; infinite unless it surely curves upward there.

    Adding a multiple of A'A to the Hessian changes nothing along the limits. If the sum is positive
    definite, [[H, A'], [A, -I/weight]] has a positive pivot for each variable (Nocedal and Wright,
    theorems 16.3 and 17.5).
    """
    size, count = hessian.shape[0], normals.shape[0]
    if not size:
        return 0.0
    if not np.isfinite(hessian.data).all():
        return np.inf
    # Equilibrated, so that the variables' units do not matter.
    stiffness = abs(hessian.diagonal())
    typical = float(np.median(stiffness[stiffness > 0])) if stiffness.any() else 1.0
    for weight in np.multiply(_AUGMENTATIONS, typical):
        diagonal = stiffness + weight * np.ravel((normals**2).sum(axis=0))
        margin = _ROUNDINGS * UNIT_ROUNDOFF * diagonal + _SOFTEST * stiffness
        blocks = [
            [hessian - sparse.diags_array(margin), normals.T],
            [normals, -sparse.eye_array(count) / weight],
        ]
        try:
            factors = splu(
                sparse.block_array(blocks, format="csc"),
                "MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            )
        except RuntimeError:  # it is singular
            continue
        if (factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).sum() == size:
            return abs(float(slopes @ factors.solve(np.append(slopes, np.zeros(count)))[:size])) / 2
    return np.inf


def _is_smooth(
    here: SparseLinearization, multipliers: Array, hessian: Any, slopes: Array, terms: Array
) -> bool:
    """Whether the quadratic model foretells the value and the gradient a little to either side."""
    nlp, factors = here.nlp, here.factors(multipliers)
    nudge = _NUDGE * np.random.default_rng(0).uniform(-1, 1, len(here.z)) * here.scales
    before = factors @ np.append(here.objective, here.constraints * here.units[1:])
    noise = nlp.spread(nlp.derivatives.rounding(here.point))
    for z in (nlp.clip(here.z + nudge), nlp.clip(here.z - nudge)):
        if (values := nlp.values(z)) is None:
            return False
        step = (z - here.z) / here.scales
        bend = abs(hessian) @ abs(step)
        missed = factors @ here.program.gradients(z) * here.scales - slopes - hessian @ step
        jump = factors @ np.append(values.objective, values.constraints) - before - slopes @ step
        allowed = (_KINK * terms + bend) @ abs(step) + 4 * abs(factors) @ np.append(*noise)
        if not (abs(missed) <= _KINK * terms + bend).all() or abs(jump) > allowed:
            return False
    return True


def _multipliers(
    here: SparseLinearization, multipliers: Array, slopes: Array, touching: Mask, outward: Array
) -> SparseMultipliers:
    nlp, inside = here.nlp, outward == 0
    constraints, bounds = np.flatnonzero(touching), np.flatnonzero(outward)
    normals, system = here.normals[touching], here.multipliers(touching, inside)[1]
    dependent = np.zeros(len(constraints) + len(bounds), bool)
    for trial in np.random.default_rng(0).standard_normal((_CHOICES, len(constraints))):
        # What of a random choice of multipliers the gradient does not fix.
        play = trial - system.solve(trial @ normals[:, inside], 0 * trial)[1]
        dependent |= abs(np.append(play, (play @ normals)[bounds])) > _UNDETERMINED
    rates = (nlp.constraints.factor / here.units[1:])[constraints], (outward / here.scales)[bounds]
    positions = np.append(constraints, len(touching) + bounds + len(inside) * (outward[bounds] > 0))
    return SparseMultipliers(
        [limit_key(nlp, position) for position in positions.tolist()],
        sparse.vstack([normals, sparse.diags_array(outward, format="csr")[bounds]], format="csr"),
        np.append(multipliers[constraints], -(outward * slopes)[bounds]),
        -here.units[0] * np.concatenate(rates),
        np.append(nlp.constraints.equal[constraints], np.zeros(len(bounds), bool)),
        dependent,
        float(abs(here.gradient).sum() * here.units[0]),
    )
