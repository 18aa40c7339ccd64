"""Every call at hand, ranked by one merit, and the search of a surrogate for its best designs."""

from collections.abc import Callable

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.discrete.domains import is_whole
from harness.optimize.evaluation import Point
from harness.optimize.evaluation.subproblem import first_positive
from harness.optimize.surrogates.atlas import Atlas, Outlook

#: To miss a limit by its usual spread costs this many of the goal's spreads.
_PENALTY = 10.0
#: A call is spread over the space if it is this share of the diagonal from those before it.
_APART = 0.02
#: The cross-entropy method takes these many rounds of so many designs, and follows the best few.
_ROUNDS, CLOUD, _ELITE = 5, 120, 14


class Landscape:
    """The merit of a design is its goal plus a penalty on its misses. Less is better.

    So a call just outside a limit, or beside an equality, still shows how deep its well is.
    """

    def __init__(self, atlas: Atlas, seed: int) -> None:
        self.atlas, self.problem = atlas, atlas.problem
        self.generator = np.random.default_rng(seed)
        #: The number of variables that can vary, and the diagonal of their box in shares.
        self.size = max(int(self.problem.free.sum()), 1)
        self.diagonal = float(np.sqrt(self.size))
        self.points: list[Point] = []
        #: The positions of the calls that are spread over the space, and their median merit.
        self.spread: list[int] = []
        self.level = np.inf
        self._prices = np.zeros(len(self.problem.constraints))

    def update(self, aimed: set[bytes]) -> None:
        """Take in the new calls. Those that were `aimed` at a well are no fair sample."""
        atlas, first = self.atlas, len(self.points)
        self.points = points = atlas.evaluator.points()
        self.designs = designs = np.array([point.x for point in points])
        self.failed: Mask = np.array([bool(point.failure) for point in points])
        for at in range(first, len(points)):
            apart = atlas.distances(designs[[at]], designs[self.spread])
            if designs[at].tobytes() not in aimed and (apart > _APART * self.diagonal).all():
                self.spread.append(at)
        outputs = np.array([point.outputs for point in points])
        if len(sample := outputs[[at for at in self.spread if not self.failed[at]]]):
            constraints = self.problem.constraints
            sizes = _spread(constraints.values(sample))
            limits = np.median(abs(constraints.limits(sample)), axis=0)
            sizes = np.minimum(first_positive(sizes, limits), first_positive(limits, sizes))
            self._prices = _PENALTY * (_spread(self.problem.goal_values(sample)) or 1.0) / sizes
            self.level = float(np.median(self._penalized(sample)))
        allowed = (atlas.domains.nearest(self.problem, designs) == designs).all(axis=1)
        self.goals: Array = self.problem.goal_values(outputs)
        self.merits: Array = np.where(allowed, self.merit(outputs), np.inf)

    def _penalized(self, outputs: Array) -> Array:
        misses = self.problem.constraints.misses_at(outputs)
        return np.asarray(self.problem.goal_values(outputs) + misses @ self._prices)

    def merit(self, outputs: Array) -> Array:
        """Of a table of outputs. It is infinite where they fail, or a count is not whole."""
        sound = np.isfinite(outputs).all(axis=1)
        sound &= is_whole(outputs[:, self.atlas.domains.counts]).all(axis=1)
        return np.where(sound, self._penalized(outputs), np.inf)

    def hope(self, outlook: Outlook, deviations: float) -> Array:
        """The merit if a surrogate errs by so many deviations, in favour of the design."""
        problem, limits = self.problem, self.problem.constraints
        misses = limits.misses_at(outlook.outputs)
        excused = np.minimum(misses, deviations * outlook.deviation(limits.values))
        bonus = deviations * outlook.deviation(problem.goal_values) + excused @ self._prices
        return self.merit(outlook.outputs) - np.nan_to_num(bonus, posinf=0.0)

    def least(self, score: Callable[[Array], Array], shares: Array, ends: Array) -> Array | None:
        """By the cross-entropy method, from these shares and within these least and greatest.

        None if every design that it tries scores infinity.
        """
        best, lowest = shares[0], np.inf
        for _ in range(_ROUNDS):
            scores = score(self.atlas.designs(shares := np.clip(shares, *ends)))
            order = np.argsort(scores, kind="stable")
            if scores[order[0]] < lowest:
                best, lowest = shares[order[0]], scores[order[0]]
            # Mixtures of the elite's offsets have their covariance.
            weights = self.generator.standard_normal((CLOUD, _ELITE)) / np.sqrt(_ELITE)
            shares = best + weights @ (shares[order[:_ELITE]] - best)
        return self.atlas.designs(best) if lowest < np.inf else None


def _spread(values: Array) -> Array:
    """Along the first axis. A few huge values do not sway it, and a plateau does not hide it."""
    least, low, middle, high = np.quantile(values, [0, 0.25, 0.5, 0.75], axis=0)
    usual = np.maximum(high - low, middle - least)
    return np.asarray(np.where(usual > 0, usual, np.ptp(values, axis=0)))
