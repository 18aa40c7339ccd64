"""Line searches from a design, among feasible designs. A gain that they find refutes optimality."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.verdict.active_set import BLOCKED, ActiveSet
from harness.optimize.verdict.feasibility import UNPRINTED
from harness.optimize.verdict.model import FINDABLE, LocalModel
from harness.optimize.verdict.scales import PROBE, SHORT_STEP
from harness.problem.effort import FORMULAS

#: Armijo's rule takes a step that gains this share of what its slope predicts.
_SUFFICIENT = 1e-4
#: A parabola gives half of what its slope predicts. If that counts, this share refutes the design.
_LEAST_SHARE = 0.25
#: A step is cut by this factor while it fails, and grown by it while it pays.
_FACTOR = 3.0
#: A descent is followed for at most these many scales. The search goes on from there.
_LONGEST_DESCENT = 1e3
#: A multiplier changes by at most this share of itself for each scale that the design moves.
_DRIFT = 10
#: A constraint that moves by this many times its noise has really moved.
_SURE_SLIP = 100
#: Chord steps back to the floor of a curved valley. Each gains about two digits.
_VALLEY_STEPS = 8


class Move(NamedTuple):
    """Where a step ended once it was made feasible, and how much better that design is."""

    z: Array | None = None
    gain: float = -np.inf


@dataclass
class Profile:
    """What the objective does along one direction."""

    #: The end of a descent.
    better: Array | None = None
    #: Whether it was level for a step of some size, and whether for ever.
    level: bool = False
    endless: bool = False
    rose: bool = False
    #: Whether it fell at a design that breaks a limit.
    fell_outside: bool = False


def attempt(model: LocalModel, active: ActiveSet, z: Array) -> Move:
    """As `projected`, unless it is plain without a projection that z refutes nothing."""
    if model.nlp.effort.spares_calls and (gain := _sure_gain(model, active, z)):
        return Move(z, gain)
    return projected(model, active, z)


def projected(model: LocalModel, active: ActiveSet, z: Array) -> Move:
    """Project z onto the active set, and compare it with the model's design."""
    here, nlp = model.linearization, model.nlp
    if (end := active.project(z)) is None:
        return Move()
    point, count = nlp.point(end), len(nlp.problem.constraints)
    gain = here.goal - nlp.goal(end)
    # Held constraints are met only to their tolerance, and what that is worth is no gain.
    slipped = nlp.problem.constraints.values(point.outputs) - here.constraints[:count]
    gain -= float((model.kkt.prices * active.constraints)[:count] @ slipped)
    # At a kink of a limit its price is one side's, and may be too low to cancel that.
    misses = nlp.problem.constraints.misses
    strayed = misses(here.constraints[:count] + slipped) - misses(here.constraints[:count]).clip(0)
    strayed = (strayed > _SURE_SLIP * here.noise.constraints[:count]).any()
    if strayed and not nlp.effort.differenced and 0 < gain < UNPRINTED * abs(here.goal):
        return Move()
    if gain > model.noise:  # far off, rounding may be much larger than here
        rounding = nlp.derivatives.rounding(point)
        errors = (nlp.problem.goal + nlp.problem.constraints).spread(rounding)
        if np.isinf(errors).any():
            return Move()
        gain *= gain > errors[: len(nlp.problem.goal)].max()
    return Move(end, gain)


def _sure_gain(model: LocalModel, active: ActiveSet, z: Array) -> float:
    """The gain that projecting z would show, if the Lagrangian foretells that it refutes nothing.

    That spares a black box the calls of the projection. It is zero if there is doubt.
    """
    here, prices = model.linearization, model.kkt.prices * active.constraints
    if not (values := model.nlp.values(z)):
        return 0.0
    slipped = values.constraints - here.constraints
    gain = -float(values.objective - here.objective + prices @ slipped)
    # The multipliers hold at the design, and may drift by about the distance from it.
    doubt = _DRIFT * here.distance(z) * float(abs(prices) @ abs(slipped))
    inside = (values.constraints <= here.tolerance)[~active.constraints].all()
    sure = abs(gain) > model.noise + doubt and gain + doubt < _LEAST_SHARE * model.negligible
    return gain if inside and sure else 0.0


def _stretched(model: LocalModel, active: ActiveSet, step: Array, best: Move) -> Array | None:
    """The end of a descent that begins with this step, if its whole gain counts."""
    while abs(step := _FACTOR * step).max() < _LONGEST_DESCENT:
        further = attempt(model, active, model.linearization.moved(step))
        if further.gain <= best.gain:
            break
        best = further
    # On a black box's crest, the scales may be too long for the gain beyond it to show.
    on_crest = model.nlp.effort.differenced and model.hessian.concave
    enough = min(model.negligible, FINDABLE * model.noise) if on_crest else model.negligible
    return best.z if best.gain > enough else None


def armijo_search(
    model: LocalModel, active: ActiveSet, step: Array, predicted: float, shortest: float
) -> Array | None:
    """Backtrack until gain >= _SUFFICIENT * predicted, where `predicted` is the slope's gain."""
    whole, enough = True, min(model.negligible, _LEAST_SHARE * predicted)
    while predicted > model.negligible:
        move = attempt(model, active, model.linearization.moved(step))
        if move.gain > max(model.noise, _SUFFICIENT * predicted):
            # A whole Newton step on a parabola gains half. Much more shows that it was too short.
            if whole and move.gain > (1 - 1 / _FACTOR) * predicted:
                return _stretched(model, active, step, move)
            return move.z if move.gain > enough else None
        # Formulas spend dozens of Jacobians on a step that a limit undoes, as it will all those
        # down to the share that it may have left.
        undone = not model.nlp.effort.spares_calls and move.z is model.linearization.z
        cut = 1 / BLOCKED if undone else _FACTOR
        step, predicted, whole = step / cut, predicted / cut, False
        if abs(step).max() < shortest:
            break
    return None


def profile(
    model: LocalModel, active: ActiveSet, direction: Array, first: float = 0.0, *, far: bool = False
) -> Profile:
    """Step along a direction by decades, from `first` if given and otherwise around PROBE.

    With `far`, or from `first`, a level line is followed until it changes.
    """
    here, effort, found = model.linearization, model.nlp.effort, Profile()
    direction = direction / (abs(direction).max() or 1.0)
    length, reached = first or max(PROBE, model.hessian.step), 0.0
    dips = 0 if first else (FORMULAS if model.hessian.concave else effort).dips
    while True:
        z = here.moved(length * direction)
        move = attempt(model, active, z)
        may_bend = not (effort.spares_calls or first or reached or found.rose)
        if may_bend and -np.inf < move.gain < -model.noise:
            move = _along_valley(model, active, move)
        if move.gain > model.noise:
            found.better = _stretched(model, active, length * direction, move)
            return found
        found.fell_outside |= here.goal - model.nlp.goal(z) > model.noise
        if move.z is None or move.gain < -model.noise:
            found.rose |= move.z is not None
            if reached or (dips := dips - 1) <= 0:
                return found
            length /= 10
            continue
        distance = here.distance(move.z)
        if distance <= max(reached, BLOCKED * min(length, 1)) or found.rose:
            return found
        found.level, reached = distance >= SHORT_STEP, distance
        found.endless = distance > effort.endless
        if found.endless or not (far or first):
            return found
        length *= 10 if length < 10 else _LONGEST_DESCENT


def _along_valley(model: LocalModel, active: ActiveSet, move: Move) -> Move:
    """A straight step leaves a curved valley. Newton's steps in the stiff directions return."""
    here, hessian = model.linearization, model.hessian
    firm = ~hessian.doubtful
    stiff, curvatures = hessian.directions[:, firm], hessian.curvatures[firm]
    for _ in range(_VALLEY_STEPS if len(curvatures) else 0):
        if move.z is None or not (slopes := model.nlp.slopes(move.z, here.stencil)):
            break
        gradient = (slopes.objective + model.kkt.prices @ slopes.constraints) * here.scales
        step = -stiff @ (gradient @ stiff / curvatures)
        lower = attempt(model, active, here.moved(step, move.z))
        if abs(step).max() > PROBE or lower.gain <= move.gain + model.noise:
            break
        move = lower
    return move
