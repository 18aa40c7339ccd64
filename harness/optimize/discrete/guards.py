"""Further starts of a relaxation, which show whether its optimum can serve as a bound."""

import math

import numpy as np

from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.discrete.sketch import sketch
from harness.optimize.local import Candidate

#: Relaxed optima are found roughly, so their goals are distinct only by these many times a tie.
_DISTINCT = 1e3


def relaxed_optima(incumbent: Incumbent, relaxed: list[Candidate]) -> list[Candidate]:
    """Those among these ends and those from further starts, best first, one for each goal."""
    local, sampler, problem = incumbent.local, incumbent.sampler, incumbent.problem
    ends = [end for end in relaxed if end.stationary]
    if ends and problem.floor == -math.inf:
        # The allowed values may draw the bounds in.
        ends = [
            local.optimize(problem, end.x, thorough=False)
            if (np.clip(end.x, problem.lower, problem.upper) != end.x).any()
            else end
            for end in ends
        ]
        pairs = local.evaluator.effort.guards // 2
        shares = np.random.default_rng(1).random((pairs, len(problem.lower)))
        with local.evaluator.meter.expecting_failures():
            for start in sampler.spread(np.vstack([shares, 1 - shares]), problem):
                start = sampler.evaluable(problem, start)
                known = [end for end in ends if end.stationary]
                drawn = sketch(local, problem, start, sampler.scales)
                if drawn and any(_tie(drawn, end) and not drawn.improves_on(end) for end in known):
                    continue
                start = drawn.x if drawn else start
                ends.append(local.optimize(problem, start, thorough=False, known=known))
    distinct: list[Candidate] = []
    for found in sorted((end for end in ends if end.stationary), key=lambda each: each.goal):
        if not (distinct and _tie(found, distinct[-1])):
            distinct.append(found)
    return distinct


def _tie(one: Candidate, other: Candidate) -> bool:
    """Optima of one goal give one bound, wherever they lie."""
    return abs(one.goal - other.goal) <= _DISTINCT * one.margin(other)
