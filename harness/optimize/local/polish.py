"""Finishing a solver's point: onto the limits that hold it, onto zero, and by Newton's steps."""

import math

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Point
from harness.optimize.verdict.active_set import ActiveSet
from harness.optimize.verdict.descent import attempt
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.model import LocalModel
from harness.optimize.verdict.scales import LONG_STEP, PROBE
from harness.problem.effort import CALLS

#: Interior point methods stop about this many scales short of the limits that hold them.
_REACH = 1e-4
#: An infeasible point is projected if it lies within this many scales of every limit.
_RESTORABLE = 0.1
#: Zero is tried for the variables that have fallen below each of these shares of their scales.
_ZEROS = (1e-3, 1e-7)
#: Newton's method doubles the digits with each step, so this leaves none to gain.
_SHORTEST_STEP, _MOST_STEPS = 1e-9, 3
#: A black box's last step is taken if it gains this share of the accuracy.
_WORTH_A_CALL = 1e-3


def onto_limits(origin: Linearization, z: Array, scales: Array) -> Array:
    """z with its rounding-size elements at zero, and exactly on the limits that it is close to.

    `origin` is where the solver began, and `scales` are the longest that the variables have had.
    """
    if (here := origin.near(z)) is None:
        return z
    here = _at_zero(here, scales)
    misses = here.nlp.constraints.misses(here.constraints)
    if (misses / here.norms * here.live).max(initial=0.0) > _RESTORABLE:
        return here.z
    kkt = KKTEstimate.of(here, here.within(max(_REACH, here.step)))
    worth = kkt.noise + float(abs(kkt.prices) @ (here.band + misses))
    # The limits that were merely near may not be able to hold all at once.
    for held in (kkt.active, ActiveSet(here, here.equal)):
        most = here.goal + 2 * worth if held is kkt.active else math.inf
        if (end := held.project(here.z)) is not None and here.nlp.goal(end) <= most:
            return end
    return here.z


def is_narrowly_missed(here: Linearization) -> bool:
    """Whether a black box misses a limit, and only by so little that one step should mend it."""
    misses = here.nlp.constraints.misses(here.constraints)
    is_narrow = (misses <= here.tolerance + here.step * here.norms * here.live).all()
    return bool(here.nlp.effort.differenced and is_narrow and not here.feasible)


def _at_zero(here: Linearization, scales: Array) -> Linearization:
    """An optimum at zero is only ever approached, and a tiny value is always on a slope."""
    nlp, count = here.nlp, len(scales)
    constraints = nlp.problem.constraints
    allowed = constraints.misses_at(here.point.outputs) + here.noise.constraints[: len(constraints)]
    for share in _ZEROS:
        z = here.z.copy()
        z[:count][abs(z[:count]) < share * scales] = 0.0
        if ((z := nlp.clip(z)) == here.z).all():
            break
        no_worse = nlp.goal(z) <= here.goal + here.noise.objective
        if no_worse and (constraints.misses_at(nlp.point(z).outputs) <= allowed).all():
            return here.near(z) or here
    return here


def last_step(model: LocalModel) -> Point | None:
    """For a black box's optimum: the design at the end of Newton's step, if that is better.

    The verdict has paid for the step, and what it showed holds all the more for a better design.
    A user who has loosened the tolerance wants the calls saved instead.
    """
    here, nlp = model.linearization, model.nlp
    if not nlp.effort.spares_calls or model.at_floor or nlp.derivatives.accuracy > CALLS.accuracy:
        return None
    gain = model.predicted_decrease + model.kkt.slack_worth
    if gain <= max(model.noise, _WORTH_A_CALL * model.negligible):
        return None
    step = model.newton_step * (model.hessian.smooth and abs(model.newton_step).max() < LONG_STEP)
    end = model.kkt.active.project(here.moved(step))
    if end is None or not nlp.goal(end) < here.goal:
        return None
    point = nlp.point(end)
    point.slopes, point.noise = here.point.slopes, here.point.noise
    point.steepness = here.point.steepness
    return point


def refined(model: LocalModel) -> LocalModel:
    """For formulas, whose gradients still place the optimum when their values are level."""
    applies = model.linearization.feasible and not model.nlp.effort.differenced
    for _ in range(_MOST_STEPS if applies else 0):
        if model.at_floor or not _SHORTEST_STEP < abs(model.newton_step).max() < PROBE:
            break
        move = attempt(model, model.kkt.active, model.linearization.moved(model.newton_step))
        if move.z is None or move.gain < -model.noise:
            break
        better = LocalModel.at(model.nlp, model.nlp.evaluator.at(model.nlp.design(move.z)))
        if better is None or not better.linearization.feasible:
            break
        model = better
    return model
