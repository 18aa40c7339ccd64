"""Which designs to call next, for a front: those that fill its holes or settle a doubt."""

import numpy as np

from harness.core.graph.operations import Array
from harness.studies.pareto.dominance import Scale, gains
from harness.studies.pareto.foretelling import Prospects

#: Of the objectives' spans: what the surrogates' doubt may hide, at so many standard deviations.
_DOUBT, _DEVIATIONS = 0.01, 2.0
#: While there are holes, one call in these many goes to a doubt.
_TURNS = 3
#: The calls of one batch shun each other within this share of the variables' ranges.
_APART = 0.08


def most_promising(
    brood: Prospects,
    shares: Array,
    scale: Scale,
    fronts: tuple[Array, Array],
    hole: float,
    turns: range,
) -> tuple[Prospects, bool]:
    """A design for each of the turns, and whether any is needed.

    `shares` are the designs in the unit cube, and `fronts` the objectives of the front that has
    been called and of the one that is foretold. A hole under `hole` of the spans needs no call.
    """
    goals, deviations = scale(brood.goals), brood.deviations / scale.spans
    hopes, likely = goals - _DEVIATIONS * deviations, goals - deviations / 2
    called, known = scale(fronts[0]), scale(np.vstack(fronts))
    holes = np.minimum(gains(likely, called), 1) / hole
    doubts = np.minimum(gains(hopes, known) - gains(goals, known).clip(0, 1), 1) / _DOUBT
    chances, chosen = np.exp(brood.log_chances), list[int]()
    is_needed = bool((np.maximum(holes, doubts) * chances > 1).any())
    for turn in turns[: len(shares)]:
        by_doubt = turn % _TURNS == 0 or (holes * chances).max() < 1
        worth = np.where(chances > 0, (doubts if by_doubt else holes) * chances, -np.inf)
        chosen.append(at := int(worth.argmax()))
        holes = np.minimum(holes, gains(likely, goals[[at]]) / hole)
        doubts = np.minimum(doubts, gains(hopes, hopes[[at]]) / _DOUBT)
        chances *= np.minimum(np.linalg.norm(shares - shares[at], axis=1) / _APART, 1)
    return brood.only(np.array(chosen, dtype=int)), is_needed
