"""Fresh calls, spread over where the probability lies, which a surrogate has to foretell.

Calls where a surrogate puts the risk cannot show a risk that it knows nothing of. These can.
"""

import math
from dataclasses import dataclass

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.core.scatter.points import normal_points, uniform_points
from harness.optimize.uncertainty.requirements import chance_at

#: The calls of a check: at the least, and the share of a budget that it takes, up to a limit.
_FEWEST, _OF_BUDGET, _MOST_BY_BUDGET = 6, 1 / 20, 32
#: In standard deviations: where the calls begin.
_NEAREST = 0.8
#: What a call may be missed by, as a share of a limit's margin, and of the range of its scatter.
_OF_MARGIN, _OF_RANGE = 0.05, 0.1
#: A miss of this share of the margin passes, however small the scatter is.
_NEGLIGIBLE = 2e-3
#: For `expected` and `sd`: the typical miss as a share of the scatter, or else of the value.
_OF_SCATTER, _OF_CONSTANT = 0.02, 1e-3


def check_size(inputs: int, budget: int | None) -> int:
    return max(_FEWEST, inputs + 2, min(int(_OF_BUDGET * (budget or 0)), _MOST_BY_BUDGET))


def spread_points(
    moved: Mask, count: int, reach: float, in_box: bool, seed: int, shift: int
) -> tuple[Array, Array]:
    """Points as rows, in even steps out to the index `reach`, and the index of each.

    Each `shift` gives new ones. In the box of the tolerances, they end at its faces.
    """
    size, width = 2 ** math.ceil(math.log2(count)), int(moved.sum())
    steps = (np.arange(count) + uniform_points(1, size, seed + 1, shift)[0, :count]) / count
    indexes, points = _NEAREST + steps * (reach - _NEAREST), np.zeros((count, len(moved)))
    ways = normal_points(width, size, seed + 2, shift).T[:count]
    ways /= np.linalg.norm(ways, np.inf if in_box else 2, axis=1, keepdims=True)
    # With many inputs, nearly every outcome is about the root of their number from the means.
    radii = indexes / reach if in_box else np.sqrt(indexes**2 + max(width - 2, 0))
    points[:, moved] = radii[:, None] * ways
    return points, indexes


@dataclass(frozen=True)
class SpotCheck:
    #: The design at which the calls were made.
    x: Array
    #: For each owner that was not foretold, the probability that the calls leave open.
    open_chances: dict[int, float]
    #: Whether a response within `expected` or `sd` was not foretold.
    misses_moments: bool

    @property
    def is_passed(self) -> bool:
        return not (self.open_chances or self.misses_moments)


def open_chance(foretold: Array, found: Array, at_means: float, indexes: Array) -> float | None:
    """From a limit's excess at each call. None if all were foretold well enough.

    Nothing is known from the nearest call on that was missed by a share of its margin. If only
    the shape of the scatter was missed, the chance is zero.
    """
    known = np.isfinite(found - foretold)
    foretold, found, indexes = foretold[known], found[known], indexes[known]
    at_means = at_means if math.isfinite(at_means) else 0.0
    misses, extent = abs(found - foretold), abs(found - at_means).max(initial=0.0)
    # Next to the limit, the calls that are made where the risk lies judge far more closely.
    margins = np.maximum(np.maximum(abs(found), abs(at_means) / 2), extent / 4)
    is_missed = misses > _OF_MARGIN * margins
    if extent and is_missed.any():
        return chance_at(indexes[is_missed].min())
    is_rough = misses > np.maximum(_OF_RANGE * extent, _NEGLIGIBLE * margins)
    return 0.0 if extent and is_rough.any() else None


def misses_moments(foretold: Array, found: Array, at_means: Array, indexes: Array) -> bool:
    """There is a row for each response. Far calls count less, as they do in a variance."""

    def typical(values: Array) -> Array:
        weights = np.exp(-(indexes**2) / 4)
        return np.asarray(np.sqrt(np.nan_to_num(values) ** 2 @ weights / weights.sum()))

    scatter = typical(found - at_means[:, None])
    allowed = np.where(scatter > 0, _OF_SCATTER * scatter, _OF_CONSTANT * abs(at_means) + 1e-9)
    return bool((typical(found - foretold) > allowed).any())
