"""The verdict in dense algebra, which takes in kinks, saddles, plateaus and noise."""

from dataclasses import replace

from harness.core.graph.operations import Array
from harness.optimize.verdict import trials
from harness.optimize.verdict.certificate import Certificate, Verdict
from harness.optimize.verdict.descent import armijo_search
from harness.optimize.verdict.kinks import gradient_sampling, radius_of
from harness.optimize.verdict.model import LocalModel
from harness.optimize.verdict.multipliers import Multipliers
from harness.optimize.verdict.valleys import follow_floors


def certify_dense(model: LocalModel, *, thorough: bool) -> Certificate:
    first, closest = _stationarity(model)
    if not thorough and first.verdict is Verdict.OPTIMAL and model.has_slopes:
        return Certificate(Verdict.STATIONARY)
    if first.verdict not in (Verdict.OPTIMAL, Verdict.UNSETTLED) or model.at_floor:
        return first
    found, free = trials.explore(model), model.nlp.free
    if found.better is not None:
        return _refuted(model, found.better)
    doubts = (Verdict.ASYMPTOTE, found.runaways), (Verdict.PLATEAU, found.on_plateau)
    verdict, elements = next((d for d in doubts if d[1]), (first.verdict, found.undetermined))
    if verdict is Verdict.OPTIMAL and model.nlp.effort.differenced and closest.hessian.smooth:
        floors = follow_floors(closest)
        if floors.better is not None:
            return _refuted(model, floors.better)
        if not floors.known:
            return Certificate(Verdict.VALLEY)
        elements = elements.union(*(trials.parts_of(model, each) for each in floors.level))
    if verdict is Verdict.OPTIMAL and model.is_noisy:
        elements = set()  # noise hides small differences, which does not make them none
    named = tuple(free[sorted(elements)].tolist())
    accuracy, hessian = max(model.accuracy, first.accuracy), model.hessian
    verdict = Verdict.SLOPES_ONLY if verdict is Verdict.OPTIMAL and hessian.untested else verdict
    shown = Certificate(verdict, None, first.multipliers, named, accuracy)
    return replace(shown, dear_calls=hessian.dear_calls, untested=hessian.untested)


def _stationarity(model: LocalModel) -> tuple[Certificate, LocalModel]:
    """The verdict as far as derivatives can give it, which may take a saddle for an optimum.

    With it comes the model that gave it, which may be from shorter steps.
    """
    here = model.linearization
    if here.lost or not here.feasible:
        return Certificate(Verdict.LOST if here.lost else Verdict.INFEASIBLE), model
    better, stationary = (None, True) if model.at_floor else _descent(model)
    for _ in range(model.nlp.effort.closer_looks):
        surprised = better is None and not stationary and model.hessian.smooth
        if not (surprised and (closer := model.closer())):
            break
        model = closer
        better, stationary = _descent(model)
    return _after_descent(model, better, stationary=stationary), model


def _after_descent(model: LocalModel, better: Array | None, *, stationary: bool) -> Certificate:
    here = model.linearization
    # Beside a kink there is always a little more to gain, which the sampling allows for.
    if better is not None and (stationary or here.distance(better) > radius_of(model)):
        return _refuted(model, better)
    if model.at_floor or (stationary and model.hessian.smooth):
        return Certificate(Verdict.OPTIMAL, multipliers=Multipliers.of(here))
    sampled = gradient_sampling(model)
    if isinstance(sampled, Multipliers):
        left = 0.0 if better is None else here.goal - model.nlp.goal(better)
        return Certificate(Verdict.OPTIMAL, multipliers=sampled, accuracy=model.negligible + left)
    better = better if sampled is None else sampled
    return Certificate(Verdict.UNSETTLED) if better is None else _refuted(model, better)


def _refuted(model: LocalModel, z: Array) -> Certificate:
    return Certificate(Verdict.IMPROVABLE, model.nlp.design(z))


def _descent(model: LocalModel) -> tuple[Array | None, bool]:
    """A better z if one is found, and whether the quadratic model was borne out."""
    here, step = model.linearization, model.newton_step
    if model.kkt.slack_worth > max(model.negligible, model.predicted_decrease):
        closed = model.kkt.active.project(here.z)
        if closed is not None and here.goal - model.nlp.goal(closed) > model.negligible:
            return closed, True
    if not model.converged:
        shortest = min(here.step, float(abs(step).max()) / 10)
        better = armijo_search(model, model.kkt.active, step, model.predicted_decrease, shortest)
        if better is not None:
            return better, model.step_is_short
    effort = model.nlp.effort
    better = None if effort.spares_calls else trials.ladder(model)
    settled = model.converged or (model.step_is_short and effort.differenced)
    return better, better is None and settled
