"""Optimality where abs, min, max or a branch leaves no single gradient.

Gradients from around the design are gathered until some mix of them and the limits' normals
vanishes (Goldstein, 1977), or until that mix points to a better design (Burke, Lewis and Overton,
2005).
"""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.verdict.active_set import ActiveSet
from harness.optimize.verdict.descent import armijo_search
from harness.optimize.verdict.model import LocalModel
from harness.optimize.verdict.multipliers import Multipliers
from harness.optimize.verdict.scales import LONG_STEP, PROBE, SHORT_STEP

#: Gradients are taken these many steps of a difference away, so that few straddle the kink.
_RADIUS = 8
#: A mix that leaves this share of the steepest gradient vanishes.
_BALANCED = 1e-6
#: The objective must change at least as the cube root of the distance: a cusp does, a pole not.
_HOLDER = 1 / 3


def radius_of(model: LocalModel) -> float:
    """A design this close to a kink, in the variables' scales, is on it."""
    return max(_RADIUS * model.linearization.step, min(model.nlp.derivatives.accuracy, SHORT_STEP))


def gradient_sampling(model: LocalModel) -> Array | Multipliers | None:
    """A better z, or the multipliers that show there is none, or None if neither was found."""
    here, radius, effort = model.linearization, radius_of(model), model.nlp.effort
    # A black box's differences at the design itself belong to neither side.
    mix = Multipliers.of(here, with_slopes=not effort.differenced)
    free = ActiveSet(here, here.equal)
    direction = model.newton_step if model.newton_step.any() else -model.kkt.residual
    generator, jitter = np.random.default_rng(0), effort.kink_jitter
    near, aims = here.within(radius), []
    # Carathéodory's n + 1 gradients can suffice. Three times as many are tried.
    for _ in range(min(3 * (len(here.z) + 2), effort.kink_samples)):
        aims.append(_unit(direction) + jitter * _unit(generator.standard_normal(len(here.z))))
        if (slopes := model.nlp.slopes(here.moved(radius * aims[-1]), here.stencil)) is None:
            return None
        mix.add_sample(here, slopes, near)
        residual = mix.balance()[1]
        direction = -_unit(residual)
        step = LONG_STEP * direction
        if (z := armijo_search(model, free, step, -float(residual @ step), radius)) is not None:
            return z
        allowed = _BALANCED * abs(mix.gradients).max() + model.kkt.residual_noise.max()
        # The line search has failed, and with curvature like the slopes this would gain nothing.
        allowed += np.sqrt(model.negligible * abs(mix.gradients).max()) * effort.differenced
        if abs(residual).max() <= allowed:
            return mix if _is_continuous(model, aims) else None
    return None


def _unit(direction: Array) -> Array:
    unit: Array = direction / (abs(direction).max() or 1.0)
    return unit


def _is_continuous(model: LocalModel, aims: list[Array]) -> bool:
    """Gradients also balance around a pole, a jump, or ripples finer than the radius."""
    here = model.linearization

    def change(length: float, tried: list[Array]) -> float:
        goals = np.array([model.nlp.goal(here.moved(length * aim)) for aim in tried])
        return float(np.nanmax(abs(goals - here.goal), initial=0.0))

    near = radius_of(model)
    far = max(PROBE, 10 * near)
    allowed: float = (near / far) ** _HOLDER * change(far, aims[-2:]) + model.noise
    return change(near, aims) <= allowed
