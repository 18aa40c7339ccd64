"""From near an optimum onto it, by the primal-dual active set method.

Each step is Newton's on the limits that are held. A limit that it passes is held from then on, and
one whose multiplier has the wrong sign is released (Hintermüller, Ito and Kunisch, 2002).
"""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation.sparse_nlp import SparseNLP
from harness.optimize.verdict.sparse_system import SaddlePoint, SparseLinearization

#: An interior point method ends with slack times multiplier about equal for all limits. So those
#: within this many scales are taken as held at first.
_REACH = 1e-5
#: A step this short leaves nothing for the next to gain, and one this long is no polish.
_SHORTEST, _LONGEST, _MOST_STEPS = 1e-9, 1.0, 25
#: A sum that falls to this share of a term is zero.
_CANCELLED = 1e-9


def polished(program: SparseNLP, z: Array) -> SparseLinearization | None:
    """None if the steps do not settle."""
    nlp, here = program.nlp, SparseLinearization(program, z)
    if not here.sound:
        return None
    at_lower = here.z - nlp.lower <= _REACH * here.scales
    at_upper = (nlp.upper - here.z <= _REACH * here.scales) & ~at_lower
    held = ((here.constraints >= -_REACH) | nlp.constraints.equal) & here.live
    prices = here.factors(here.multipliers(held, ~(at_lower | at_upper))[0]) * here.units[0]
    for _ in range(_MOST_STEPS):
        multipliers, loose = (prices * here.units / here.units[0])[1:], ~(at_lower | at_upper)
        bounds = np.where(at_lower, nlp.lower, np.where(at_upper, nlp.upper, here.z))
        step = (bounds - here.z) / here.scales
        hessian, normals = here.hessian(multipliers), here.normals[held]
        if not np.isfinite(hessian.data).all():
            return None
        system = SaddlePoint(hessian[loose][:, loose], normals[:, loose])
        multipliers = 0 * multipliers
        pull, misses = here.gradient + hessian @ step, here.constraints[held] + normals @ step
        step[loose], multipliers[held] = system.solve(-pull[loose], -misses)
        if not (length := abs(step).max()) < _LONGEST:
            return None
        slopes = here.gradient + hessian @ step + multipliers @ here.normals
        after = np.where(loose, here.z + step * here.scales, bounds)
        after[abs(after) < _CANCELLED * abs(here.z)] = 0.0
        passed = here.constraints + here.normals @ step > _SHORTEST**1.5
        before = np.concatenate([held, at_lower, at_upper])
        held = np.where(held, (multipliers >= 0) | nlp.constraints.equal, passed & here.live)
        at_lower = np.where(at_lower, slopes >= 0, after < nlp.lower)
        at_upper = np.where(at_upper, slopes <= 0, after > nlp.upper)
        prices = here.factors(multipliers) * here.units[0]
        nlp.evaluator.meter.finishing_steps += 1
        nlp.evaluator.at(nlp.design(after))
        if not (here := SparseLinearization(program, nlp.clip(after))).sound:
            return None
        settled = (before == np.concatenate([held, at_lower, at_upper])).all()
        if length < _SHORTEST or (settled and length**2 < _SHORTEST**2 * 1e3):
            return here
    return None
