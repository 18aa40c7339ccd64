"""The chance, by the surrogate, that a design which has not been called beats the best so far."""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation import Subproblem
from harness.optimize.surrogates.archive import CallArchive
from harness.optimize.surrogates.proposal import SurrogateProblem
from harness.optimize.verdict.feasibility import UNPRINTED

#: Patterns of signs in which the surrogate's errors are passed through the deck's algebra.
_PATTERNS = 3
#: Errors follow Student's t with these few degrees of freedom, since their size is an estimate.
_FREEDOM = 4
#: A chance is halved where the errors are as large as the change over this share of a scale. Only
#: those constraints count that fail with a chance of _SURE.
_BLURRED, _SURE = 0.1, 0.05


class Forecast(NamedTuple):
    """For each of some designs."""

    #: As rows. They are NaN where the deck's algebra fails.
    outputs: Array
    goals: Array
    #: That it is feasible and better. It is zero only where the deck's own algebra rules that out.
    chances: Array


def forecast(
    archive: CallArchive,
    fitted: SurrogateProblem,
    problem: Subproblem,
    designs: Array,
    to_beat: float,
    adjustable: Mask,
) -> Forecast:
    """`adjustable` marks the constraints that continuous variables could bring to their limits."""
    from scipy.special import stdtr

    surrogate, constraints = fitted.surrogate, problem.constraints
    inputs = archive.inputs.of(designs)
    changes, deviations = surrogate.changes(inputs), surrogate.deviations(inputs)
    signs = np.random.default_rng(0).choice([-1, 1], (_PATTERNS, changes.shape[1]))
    versions = [surrogate.responses(changes + sign * deviations) for sign in [0, *signs]]
    outputs = np.array([archive.stand_in.outputs_for(designs, each) for each in versions])
    goals, doubts = _with_deviation(problem.goal_values(outputs))
    values, errors = _with_deviation(constraints.values(outputs))

    slack = UNPRINTED * (abs(constraints.limits(outputs[0])) + fitted.sizes * adjustable)
    # An error in a limit that holds the continuous optimum changes the goal, and breaks nothing.
    holding = adjustable & (abs(values) <= slack)
    doubts = doubts + fitted.penalty * (holding * errors / fitted.sizes).max(axis=1, initial=0.0)
    room = slack - np.where(constraints.equal, abs(values), values)
    gain = to_beat - UNPRINTED * abs(goals) - goals
    met = np.where(holding | (room == 0), 1.0, stdtr(_FREEDOM, room / errors))
    chances = np.nan_to_num(met.prod(axis=1) * stdtr(_FREEDOM, gain / doubts))
    # Where the surrogate knows nothing, it gives even odds. But few designs beat a good one.
    blur = np.fmax(
        (errors / fitted.sizes * (met < 1 - _SURE)).max(axis=1, initial=0),
        doubts / fitted.slope if to_beat < np.inf else 0,
    )
    chances /= 1 + np.nan_to_num(blur / _BLURRED) ** 2

    uses_box = archive.evaluator.uses_box
    exact = ~(constraints.involve(uses_box) | adjustable)
    ruled_out = (room[:, exact] < 0).any(axis=1)
    if not (uses_box[problem.goal.value].any() or adjustable.any()):
        ruled_out |= gain <= 0
    return Forecast(outputs[0], goals, np.where(ruled_out, 0.0, chances + np.finfo(float).tiny))


def _with_deviation(versions: Array) -> tuple[Array, Array]:
    return versions[0], np.sqrt(np.mean((versions[1:] - versions[0]) ** 2, axis=0))
