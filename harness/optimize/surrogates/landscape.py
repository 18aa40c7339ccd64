"""Every call at hand, ranked by one merit, and the search of a surrogate for its best designs."""

from collections.abc import Callable

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.discrete.domains import is_whole
from harness.optimize.evaluation import Point
from harness.optimize.evaluation.subproblem import first_positive
from harness.optimize.surrogates.atlas import Atlas

#: To miss a limit by its usual spread costs this many of the goal's spreads.
_PENALTY = 10.0
#: The cross-entropy method takes these many rounds of so many designs, and follows this share.
_ROUNDS, _CLOUD, _ELITE = 6, 120, 0.12


class Landscape:
    """The merit of a design is its goal plus a penalty on its misses. Less is better.

    So a call just outside a limit, or beside an equality, still shows how deep its well is.
    """

    def __init__(self, atlas: Atlas, seed: int) -> None:
        self.atlas, self.problem = atlas, atlas.problem
        self.generator = np.random.default_rng(seed)
        self.free: Mask = atlas.ranges.low < atlas.ranges.high
        self.size = int(self.free.sum())
        self.points: list[Point] = []
        self._prices = np.zeros(len(self.problem.constraints))
        #: The median of the calls that were spread over the space.
        self.level = np.inf

    def update(self, spread: Callable[[Point], bool]) -> None:
        """Take in new calls. Those that are `spread` over the space set the penalties."""
        atlas, constraints = self.atlas, self.problem.constraints
        self.points = points = atlas.evaluator.points()
        self.designs = designs = np.array([point.x for point in points])
        outputs = np.array([point.outputs for point in points])
        self.failed: Mask = np.array([bool(point.failure) for point in points])
        sample = outputs[~self.failed & np.array(list(map(spread, points)))]
        if len(sample):
            sizes = _spread(constraints.values(sample))
            limits = np.median(abs(constraints.limits(sample)), axis=0)
            sizes = np.minimum(first_positive(sizes, limits), first_positive(limits, sizes))
            self._prices = _PENALTY * (_spread(self.problem.goal_values(sample)) or 1.0) / sizes
            self.level = float(np.median(self.merit(sample)))
        allowed = (atlas.domains.nearest(self.problem, designs) == designs).all(axis=1)
        self.merits: Array = np.where(allowed, self.merit(outputs), np.inf)

    def merit(self, outputs: Array) -> Array:
        """Of a table of outputs. It is infinite where they fail."""
        misses = self.problem.constraints.misses_at(outputs)
        merits = self.problem.goal_values(outputs) + misses @ self._prices
        counts = outputs[..., self.atlas.domains.counts]
        merits = np.where(is_whole(counts).all(axis=-1), merits, np.inf)
        return np.where(np.isfinite(outputs).all(axis=-1), merits, np.inf)

    def least(self, score: Callable[[Array], Array], shares: Array, low: Array, high: Array) -> Array:
        """The design of least score that the cross-entropy method finds, from these shares."""
        best, lowest = shares[0], np.inf
        for _ in range(_ROUNDS):
            scores = score(self.atlas.designs(shares))
            order = np.argsort(scores, kind="stable")
            if scores[order[0]] < lowest:
                best, lowest = shares[order[0]], scores[order[0]]
            elite = shares[order[: (count := int(_ELITE * _CLOUD))]]
            # Mixtures of the elite's offsets have their covariance.
            weights = self.generator.standard_normal((_CLOUD, count)) / np.sqrt(count)
            shares = np.clip(best + weights @ (elite - best), low, high)
        return self.atlas.designs(best)


def _spread(values: Array) -> Array:
    """Along the first axis. A few huge values do not sway it, and a plateau does not hide it."""
    least, low, middle, high = np.quantile(values, [0, 0.25, 0.5, 0.75], axis=0)
    usual = np.maximum(high - low, middle - least)
    return np.where(usual > 0, usual, np.ptp(values, axis=0))
