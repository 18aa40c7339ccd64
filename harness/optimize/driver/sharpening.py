"""The stage that spends a few calls on the sensitivities of a noisy code."""

import numpy as np

from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.evaluation import SmoothNLP
from harness.problem.effort import CALLS

#: At most this share of the run's calls is added.
_SHARE = 0.25
#: The longest step, in scales.
_LONGEST = 0.2


def longer_differences(run: Run, found: Findings) -> Growing:
    """Central ones, where the noise and not the tolerance limits the accuracy."""
    answer, meter = found.answer, run.meter
    shown = answer.certificate if answer.optimal and run.formulation.objectives else None
    if not (shown and shown.multipliers and shown.multipliers.limits and shown.evidence):
        return
    evidence, x = shown.evidence, shown.evidence.point.x
    nlp, noise = SmoothNLP(run.derivatives, evidence.problem), evidence.noise.relative
    is_quiet = noise < max(CALLS.accuracy, run.derivatives.accuracy) / 10
    affordable = 2 * len(nlp.free) <= min(_SHARE * meter.evaluations, meter.evaluations_left)
    if is_quiet or shown.on_grid or not affordable or len(x) != len(run.start):
        return
    yield found
    meter.stage = "measuring the sensitivities"
    # At this step a central difference's errors from noise and from truncation are alike.
    steps = nlp.in_design(min(2 * noise ** (1 / 3), _LONGEST) * evidence.scales)
    moves = np.diag(steps)[nlp.free]
    # Beside a bound, both points lie on the inner side.
    inside = [
        (nlp.clip_design(x + side * moves) == x + side * moves).all(axis=1) for side in (1, -1)
    ]
    ahead = np.where(np.c_[inside[0]], moves, -moves / 2)
    behind = np.where(np.c_[inside[1]], -moves, moves / 2)
    with meter.expecting_failures():
        run.evaluator.evaluate(nlp.clip_design(x + np.vstack([ahead, behind])))
