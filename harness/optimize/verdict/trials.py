"""Real steps from a design that the derivatives find no fault with.

Derivatives cannot tell a minimum from a saddle, an inflection, a flat step or an asymptote.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.models.blackbox import Pick
from harness.optimize.verdict.active_set import ActiveSet
from harness.optimize.verdict.descent import attempt, profile
from harness.optimize.verdict.model import LocalModel
from harness.optimize.verdict.scales import PROBE

#: Steps along each variable, in its scales: from below its last digit to far beyond any design.
_LADDER = 10.0 ** np.arange(-18, 19)
#: Elementary operations for one ladder. Past that, the variables nearest zero are taken first.
_LADDER_WORK = 2e7
#: The most directions of each kind that are followed, and the random mixtures of them.
_MOST_DIRECTIONS, _MIXTURES = 6, 3
#: At this many times its Newton step, a parabola is above its start.
_PAST = 3
#: Limits are released only up to these many variables, since it takes a dense factorization.
_MOST_TO_RELEASE = 100
#: A variable takes part in a direction, or a limit holds the design, from this share on.
_PART = 1e-4


@dataclass
class Explored:
    better: Array | None = None
    #: Elements of z that can move and leave the objective level.
    undetermined: set[int] = field(default_factory=set)
    #: Those along which it is a flat step of a staircase.
    on_plateau: set[int] = field(default_factory=set)
    #: Those along which it stays level for ever, having improved up to here.
    runaways: set[int] = field(default_factory=set)


def ladder(model: LocalModel) -> Array | None:
    """For formulas: a descent along the projected gradient or along one variable, at any scale."""
    here, kkt = model.linearization, model.kkt
    tangents = kkt.active.tangents
    downhill = -tangents @ (kkt.residual * (abs(kkt.residual) > kkt.residual_noise) @ tangents)
    if downhill.any():
        slope = -float(kkt.residual @ downhill) / abs(downhill).max()
        # The first step is the shortest whose gain could show.
        first = np.clip(4 * model.noise / abs(slope), _LADDER[0], PROBE) if slope else PROBE
        if (better := profile(model, kkt.active, downhill, first).better) is not None:
            return better
    count = len(model.nlp.free)
    most = 1 + int(_LADDER_WORK / (2 * len(_LADDER) * (model.nlp.evaluator.tape.work + count)))
    return _along_variables(model, np.argsort(abs(here.z / here.scales)[:count])[:most])


def _along_variables(model: LocalModel, chosen: Any) -> Array | None:
    here, nlp, problem = model.linearization, model.nlp, model.nlp.problem
    steps = np.outer(here.scales[chosen], [1, -1]).reshape(-1, 1) * _LADDER
    designs = np.tile(here.point.x, (*steps.shape, 1))
    designs[np.arange(len(steps)), :, nlp.free[np.repeat(chosen, 2)]] += steps
    designs = nlp.clip_design(designs)
    outputs = nlp.evaluator.evaluate(designs.reshape(steps.size, -1)).reshape(*steps.shape, -1)
    gains = here.goal - problem.goal_values(outputs)
    constraints, count = problem.constraints, len(problem.constraints)
    allowed = constraints.misses(here.constraints[:count]) + here.noise.constraints[:count]
    sound = (constraints.misses_at(outputs) <= allowed).all(axis=-1)
    # A descent begins at the design, and ends at the first rise or broken limit.
    sound &= gains >= np.fmax.accumulate(np.maximum(gains, 0), axis=1) - model.noise
    gains = np.where(np.logical_and.accumulate(sound, axis=1), gains, 0.0)
    line, rung = np.unravel_index(gains.argmax(), gains.shape)
    if gains[line, rung] <= model.negligible:
        return None
    # As any other descent, it is followed only three decades beyond where it first counts.
    rung = min(rung, max((gains[line] > model.negligible).argmax(), (_LADDER == 1).argmax()) + 3)
    z = nlp.lift(nlp.evaluator.probe(designs[line, rung]))
    move = attempt(model, ActiveSet(here, here.equal), z)
    return move.z if move.gain > model.negligible else None


def explore(model: LocalModel) -> Explored:
    """Try the directions that do not surely curve upward, and leave the limits that barely hold."""
    found, kkt, flat = Explored(), model.kkt, _flat_variables(model)
    all_flat = len(flat) == len(model.nlp.free)
    for active, rough, signs in _directions(model, flat):
        parts = parts_of(model, rough)
        stepped, ways = len(signs) > 1 and parts <= set(flat), []
        # Far along an idle variable, a measured direction's errors would move all the others.
        is_stray = stepped and model.nlp.effort.differenced
        direction = rough * np.isin(np.arange(len(rough)), [*parts]) if is_stray else rough
        for sign in signs:
            sloped = bool(sign * kkt.residual @ direction < -kkt.residual_noise @ abs(direction))
            # A sum of violations has a floor, so where it levels out is of no interest.
            far = stepped or (sloped and model.nlp.problem.floor == -np.inf)
            # Along a sure rise, one call past the end of Newton's step is enough for a black box.
            spares_calls = model.nlp.effort.spares_calls
            rises = len(signs) == 1 and spares_calls and not model.hessian.doubtful.any()
            first = max(PROBE, model.hessian.step, _PAST * abs(model.newton_step).max()) * rises
            ways.append(way := profile(model, active, sign * direction, first, far=far))
            if way.better is not None:
                return Explored(way.better)
            found.undetermined |= parts if way.level else set()
            found.runaways |= parts if way.endless and sloped else set()
        if stepped:
            rose = any(way.rose for way in ways)
            if rose and any(way.endless for way in ways):
                found.runaways |= parts
            if (rose and all_flat) or any(way.fell_outside for way in ways):
                found.on_plateau |= parts
    if all_flat and _may_change_elsewhere(model):
        found.on_plateau |= set(flat)
    return found


def _may_change_elsewhere(model: LocalModel) -> bool:
    """Whether a black box is flat in every response, and so shows nothing of other designs."""
    here, nlp = model.linearization, model.nlp
    is_hidden = nlp.effort.differenced and nlp.problem.goal.involve(nlp.evaluator.uses_box).any()
    # With whole numbers held, the other variables often serve only to meet the limits.
    is_whole = nlp.problem.floor == -np.inf and not nlp.evaluator.formulation.binding.is_discrete
    responds = (here.live & nlp.constraints.involve(nlp.evaluator.uses_box)).any()
    return bool(is_hidden and is_whole and not responds)


def _flat_variables(model: LocalModel) -> list[int]:
    """Where the objective can have flat steps: the variables that do not change it at all."""
    here, nlp = model.linearization, model.nlp
    tape = nlp.evaluator.tape
    steps = tape.only([tape.outputs[at] for at in nlp.problem.goal.value]).steps
    if not any(step.operation.has_plateaus or isinstance(step.operation, Pick) for step in steps):
        return []

    # The tail of a black box's peak has slopes, though none that a call could show.
    unseen = here.noise.objective * (nlp.effort.differenced and not model.is_noisy)

    def is_flat(at: int) -> bool:
        step = max(model.hessian.step, PROBE**2) * (np.arange(len(here.z)) == at)
        sides = (here.moved(sign * step) for sign in (1, -1))
        return any(abs(nlp.goal(z) - here.goal) <= unseen for z in sides if (z != here.z).any())

    # At the edge of a step, a difference may have crossed the jump.
    terms = model.kkt.terms[: len(nlp.free)]
    slopeless = np.flatnonzero((terms <= unseen) | (not model.hessian.smooth))
    return list(filter(is_flat, slopeless.tolist()))


def parts_of(model: LocalModel, direction: Array) -> set[int]:
    shares = abs(direction) / abs(direction).max()
    return set(np.flatnonzero(shares[: len(model.nlp.free)] > _PART).tolist())


def _directions(
    model: LocalModel, flat: list[int]
) -> Iterator[tuple[ActiveSet, Array, tuple[int, ...]]]:
    """Each with the limits that it keeps to, and the ways along it that are to be tried."""
    here, active, hessian = model.linearization, model.kkt.active, model.hessian
    doubtful = hessian.directions[:, hessian.doubtful].T
    others = [each for each in doubtful if np.count_nonzero(each) > 1 or not each[flat].any()]
    count = _MIXTURES * (len(doubtful) > 1)
    mixtures = np.random.default_rng(0).standard_normal((count, len(doubtful))) @ doubtful
    mixtures /= abs(mixtures).max(axis=1, keepdims=True, initial=0.0)
    axes = [1.0 * (np.arange(len(here.z)) == at) for at in flat[:_MOST_DIRECTIONS]]
    for direction in [*axes, *others[:_MOST_DIRECTIONS], *mixtures]:
        yield active, direction, (1, -1)
    touching = here.within() & ~active.held
    if len(doubtful) and touching.any() and (inward := _inward(active, touching)).any():
        # At a corner, x * y * z grows only along a direction that leaves every side of it.
        yield active, inward, (1,)
        yield from ((active, inward + each / 2, (1,)) for each in [*mixtures, *-mixtures])
    if len(firm := np.flatnonzero(~hessian.doubtful)):
        # Near an inflection, such as that of x³, the way down begins just past the model's least.
        yield active, hessian.directions[:, firm[0]], (-1 if hessian.slopes[firm[0]] > 0 else 1,)
    held = active.held & ~here.equal
    weights = np.where(held, model.kkt.multipliers, np.inf)
    greatest = max(weights[held].max(initial=0.0), abs(hessian.curvatures).max(initial=0.0))
    for released in {each.tobytes(): each for each in (weights < _PART * greatest, held)}.values():
        if 0 < released.sum() <= len(here.z) <= _MOST_TO_RELEASE:
            wider = ActiveSet(here, active.held & ~released)
            if (inward := _inward(wider, released)).any():
                yield wider, inward, (1,)


def _inward(active: ActiveSet, limits: Mask) -> Array:
    """The direction along the active set that leaves each of these limits alike."""
    here = active.linearization
    normals = here.outward(limits) @ active.tangents
    amounts = np.linalg.lstsq(normals, -np.ones(len(normals)), rcond=here.blur(limits))[0]
    inward: Array = active.tangents @ amounts
    return inward / (abs(inward).max(initial=0.0) or 1.0)
