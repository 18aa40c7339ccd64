"""The scale of each variable at a design: how far it must move to matter.

This is the one source of scale, for the search and for the verdict. A variable's scale is its own
magnitude, unless a step of that length changes next to nothing, as at 0 or 1e-20. Then the scale
is found by trial. What matters is the objective and the limits that hold it back, so scales and
multipliers are found in turn.
"""

from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Point
from harness.optimize.evaluation.nlp import Measures, SmoothNLP
from harness.optimize.evaluation.noise import LINE, generic_direction
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.linearization import HUGE, Linearization

#: Trial steps are this share of a scale.
PROBE = 1e-2
#: A shorter step than the first is no real move, and a longer one than the second is not local.
SHORT_STEP, LONG_STEP = PROBE / 10, 10 * PROBE
#: A scale stands if a step of it changes the Lagrangian's terms by this share of their size.
_WEAK = 1e-3
#: A new scale aims at a change of their whole size, and is taken within this factor of that.
_WINDOW = 30.0
#: No variable is tried further from zero than this many times its magnitude, or than this.
_FURTHEST = 1e15
_PASSES, _TRIALS = 4, 12
#: Designs times variables, in one batch of trials.
_BATCH = 4_000_000


def own_scales(x: Array, lower: Array, upper: Array) -> Array:
    """Each variable's magnitude, within its range. At zero, 1 is the first trial."""
    return np.minimum(np.where(abs(x) > 1 / HUGE, abs(x), 1.0), upper - lower)


def linearize(nlp: SmoothNLP, point: Point) -> KKTEstimate | None:
    """The linearization at a design in its own scales, with its multipliers."""
    if point.failure:
        return None
    count = len(nlp.free)
    own = own_scales(point.x[nlp.free], nlp.lower[:count], nlp.upper[:count])
    for _ in range(_PASSES):
        kkt = _linearized(nlp, point, own)
        if kkt is None or not (noise := kkt.linearization.noise_estimate).deviation.any():
            break
        # At zero, noise was measured over a guessed scale. Over too long a one, bends pass for it.
        found = kkt.linearization.scales[:count] / noise.smooth_share
        if (found * _WINDOW >= own).all():
            break
        own = np.minimum(own, found)
    return kkt


def _linearized(nlp: SmoothNLP, point: Point, least: Array) -> KKTEstimate | None:
    noise = nlp.derivatives.measure_noise(point, nlp.in_design(least))
    scales = least = least * noise.smooth_share
    kkt, floor = None, None
    for _ in range(_PASSES):
        if (here := Linearization.at(nlp, point, scales, noise)) is None:
            break
        kkt = KKTEstimate.of(here, here.within())
        floor = change_nearby(kkt) if floor is None else floor
        found = _measured(kkt, _weights(kkt, floor), least)
        if (found == scales).all():
            break
        scales = found
    return kkt


def change_nearby(kkt: KKTEstimate) -> float:
    """Where every term vanishes, as at a perfect fit, this stands in for their size."""
    here, nlp = kkt.linearization, kkt.linearization.nlp
    x = here.point.x
    scales = nlp.in_design(here.scales) * (x != 0)
    direction = generic_direction(x, scales, nlp.evaluator.bounds)
    there = nlp.evaluator.probe(nlp.clip_design(x + LINE * direction))
    before, after = (kkt.lagrangian(nlp.of_outputs(p.outputs)) for p in (here.point, there))
    return 0.0 if there.failure else abs(float(after - before))


def _weights(kkt: KKTEstimate, floor: float) -> Measures:
    """What a change of the objective and of each constraint counts for. A whole size is 1."""
    here, sizes = kkt.linearization, kkt.linearization.sizes.constraints
    size = max(here.sizes.objective + float(abs(kkt.prices) @ sizes), floor)
    each = np.divide(1.0, sizes, out=0 * here.constraints, where=sizes > 1 / HUGE)
    if size < 1 / HUGE:
        return Measures(0.0, each)
    violated = here.nlp.constraints.misses(here.constraints) > here.band
    return Measures(1 / size, abs(kkt.prices) / size + each * violated)


def _measured(kkt: KKTEstimate, weights: Measures, least: Array) -> Array:
    """The scales, with those that are too short or too long for these weights tried afresh."""
    here, nlp = kkt.linearization, kkt.linearization.nlp
    count = len(nlp.free)
    scales, z = here.scales[:count], here.z[:count]
    slopes = weights.objective * abs(here.gradient)
    swing = (slopes + (weights.constraints * here.norms) @ abs(here.normals))[:count]
    # A variable's own magnitude is never too long.
    shortest = np.where(abs(z) > 1 / HUGE, least, 1 / HUGE)
    longest = np.minimum((nlp.upper - nlp.lower)[:count], _FURTHEST * np.maximum(abs(z), 1))

    def fits(length: Array, swing: Array, weak: Any) -> Any:
        too_long = ~(swing <= _WINDOW) & (length > shortest)
        return ~too_long & ((swing >= weak) | (length >= longest))

    pending = ~fits(scales, swing, _WEAK) & (weights.objective > 0 or weights.constraints.any())
    # A slack that already outweighs the others in a limit can give all that they need. That limit's
    # price is only error, and falls as the slack's scale grows, so it would grow without end.
    leads = (abs(here.normals[:, :count]) > 1 / _WINDOW) & (swing < _WEAK) & nlp.effort.differenced
    leads &= np.c_[kkt.active.constraints]
    by_variable = Measures(weights.objective, weights.constraints * ~leads.T)
    unchanged = np.where(leads.any(axis=0), scales, least)
    found, trial = scales.copy(), scales.copy()
    short, long = np.zeros(count), np.full(count, np.inf)
    for attempt in range(_TRIALS):
        if not pending.any():
            break
        swing[pending] = _changes(here, by_variable, PROBE * trial, pending) / PROBE
        settled = fits(trial, swing, 1 / _WINDOW if attempt else _WEAK * PROBE)
        # If even the longest step does little, there is nothing to be gained from a new scale.
        chosen = np.where(swing < _WEAK * PROBE, unchanged, trial)
        found = np.where(pending & settled, chosen, found)
        short, long = np.where(swing < 1, trial, short), np.where(swing < 1, long, trial)
        pending &= ~settled & (long > _WINDOW * short)
        # The power lies between those for a change of first and of second order, -1 and -1/2.
        blind = min(_WINDOW ** (2 * attempt + 1), _FURTHEST)
        factor = np.where(swing > 0, swing**-0.75, blind)
        trial = trial * np.clip(np.where(np.isnan(swing), 0, factor), 1 / blind**2, blind**2)
        trial = np.where((trial > short) & (trial < long), trial, np.sqrt(short * long))
        trial = np.clip(trial, shortest, longest)
    return found


def _changes(here: Linearization, weights: Measures, steps: Array, chosen: Any) -> Array:
    """The weighted change from a step along each chosen variable; NaN if the design fails.

    The constraints' weights have a row for each variable.
    """
    nlp, x, at = here.nlp, here.point.x, np.flatnonzero(chosen)
    before, found = nlp.of_outputs(here.point.outputs), []
    moves = np.where(nlp.upper[at] - here.z[at] >= steps[at], steps[at], -steps[at])
    for part in np.array_split(np.arange(len(at)), 1 + len(at) * len(x) // _BATCH):
        designs = np.tile(x, (len(part), 1))
        designs[np.arange(len(part)), nlp.free[at[part]]] += moves[part]
        after = nlp.of_outputs(nlp.evaluator.evaluate(nlp.clip_design(designs)))
        of_objective = weights.objective * abs(after.objective - before.objective)
        of_constraints = abs(after.constraints - before.constraints) * weights.constraints[at[part]]
        found.append(of_objective + of_constraints.sum(axis=1))
    return np.concatenate(found)
