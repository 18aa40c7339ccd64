"""The calls at hand, the scales in which they are spaced, and the surrogates that they give."""

import itertools
from collections.abc import Callable

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Derivatives, Evaluator, Point, Subproblem
from harness.optimize.surrogates.coordinates import Coordinates
from harness.optimize.surrogates.earlier import EarlierCalls
from harness.optimize.surrogates.inputs import SurrogateInputs
from harness.optimize.surrogates.stand_in import StandIn
from harness.optimize.surrogates.surrogate import Shortlist, Surrogate

#: A fit takes the calls that fix a quadratic, three more for each input, and _SPARE more still.
#: Past _MOST_CALLS, it takes only two for each input and the spare ones.
_SPARE, _MOST_CALLS = 30, 150
#: Random designs that show over which range each input of the black box moves; and their reach.
_SAMPLED, _SAMPLED_SCALES = 64, 4.0
#: An input that can reach zero takes its log from this share of its scale below zero.
_BELOW_ZERO = 0.03
#: The first calls are this share of a scale apart.
SPACING = 0.1


class CallArchive:
    def __init__(self, derivatives: Derivatives, *, with_earlier: bool) -> None:
        self.evaluator = evaluator = derivatives.evaluator
        domains, start = Domains(evaluator), evaluator.start
        self.inputs = SurrogateInputs(evaluator, domains.categorical_columns)
        self._earlier = EarlierCalls(evaluator, self.inputs.categorical) if with_earlier else None
        self.stand_in, self._keep_sign = StandIn(evaluator, self.inputs), keep_sign(evaluator)
        self._shortlist = Shortlist()
        problem = domains.tightened(evaluator.problem)
        lower, upper = problem.lower, problem.upper
        self._ranges = (upper - lower) * ~self.inputs.categorical
        #: Gives points that no call has made, to stand in for the first ones in a fit.
        self.hints: Callable[[], list[Point]] = list
        #: The variables that move by factors and not by steps.
        self.by_log: Mask = (lower > 0) & ~self.inputs.categorical
        self._decades = np.minimum(1, np.log(upper / lower), where=self.by_log, out=0 * start)
        #: What a variable's scale does not fall below. The first calls may raise it.
        self.least = np.minimum(np.where(start != 0, abs(start), 1.0), self._ranges)
        bounded = [column for column in domains.columns if np.isfinite(self._ranges[column])]
        self.least[bounded] = self._ranges[bounded] / 2
        self.least[self.by_log] = 0.0
        #: What it does not rise above, as in a well that is known to be narrow.
        self.most: Array | float = np.inf
        far = self.around(start, _SAMPLED_SCALES, problem)
        low, high = np.where(self.inputs.categorical, [lower, upper], [far.lower, far.upper])
        shares = np.random.default_rng(0).random((_SAMPLED, len(start)))
        inside = domains.nearest(problem, low + shares * (high - low))
        sample = self.inputs.of(np.vstack([lower, upper, start, inside]))
        self._lowest, self._highest = np.fmin.reduce(sample), np.fmax.reduce(sample)

    @property
    def positive_inputs(self) -> Mask:
        return np.asarray(self._lowest > 0)

    def scales(self, x: Array) -> Array:
        """Zero for a variable that picks a word or a row."""
        own = np.where(self.by_log, x * self._decades, np.minimum(abs(x), self._ranges))
        return np.asarray(np.minimum(np.maximum(own, self.least), self.most))

    def widen(self, x: Array, columns: Indices, factors: Array) -> None:
        """Lengthen these variables' scales, unless they move by factors."""
        longer = np.minimum(self.scales(x)[columns] * factors, self._ranges[columns])
        self.least[columns] = longer * ~self.by_log[columns]

    def moved(self, x: Array, steps: Array | float) -> Array:
        """The design so many scales away, whatever the bounds."""
        change = steps * self.scales(x)
        return np.where(self.by_log, x * np.exp(change / x), x + change)

    def steps(self, x: Array, designs: Array) -> Array:
        """The inverse of `moved`. Another word or row is one scale away."""
        change = np.where(self.by_log, x * np.log(designs / x), designs - x)
        steps = np.nan_to_num(change / self.scales(x))
        return np.where(self.inputs.categorical, change != 0, steps)

    def around(self, x: Array, reach: Array | float, problem: Subproblem) -> Subproblem:
        """The problem within so many scales of a design."""
        ends = [self.moved(x, -reach), self.moved(x, reach)]
        lower, upper = np.clip(ends, problem.lower, problem.upper)
        return problem.within(lower, upper)

    def call(self, designs: Array) -> list[Point]:
        """It may raise EarlierCallsTakenIn instead."""
        if self._earlier:
            self._earlier.take_in_before(designs)
        self.evaluator.evaluate(designs)
        return [self.evaluator.at(x) for x in designs]

    def sound_points(self) -> list[Point]:
        points = [point for point in self.evaluator.points() if not point.failure]
        responses = np.reshape([p.responses for p in points], (-1, len(self.evaluator.responses)))
        return list(itertools.compress(points, np.isfinite(responses).all(axis=1)))

    def _coordinates(self, x: Array) -> Coordinates:
        """Each input's scale is the most that one variable's scale changes it."""
        center, rates = self.inputs.with_rates(x)
        scales, ranges = abs(rates * self.scales(x)).max(axis=1), self._highest - self._lowest
        # A table's cell has no such rate.
        own = np.where(self._lowest > 0, np.minimum(center, ranges), ranges)
        scales = np.where(scales > 0, scales, np.where((own > 0) & (own < np.inf), own, 1.0))
        origins = np.where(self._lowest > 0, 0.0, -_BELOW_ZERO * scales)
        signed = (np.minimum(self._lowest, center) < 0) | self.inputs.is_word
        return Coordinates(center, scales, np.where(signed, -np.inf, origins))

    def surrogate(self, center: Point) -> Surrogate | None:
        """From the calls nearest this one. None if there are no others."""
        if center.failure or not np.isfinite(center.responses).all():
            return None
        coordinates, points = self._coordinates(center.x), self.sound_points() + self.hints()
        inputs = self.inputs.of(np.array([point.x for point in points]))
        distances = np.linalg.norm(coordinates.moves(inputs, 0), axis=1)
        count = len(coordinates.center)
        most = min(
            count * (count + 3) // 2 + 3 * count + _SPARE, max(_MOST_CALLS, 2 * count + _SPARE)
        )
        first = {row.tobytes(): at for at, row in reversed([*enumerate(inputs)])}
        distinct = np.array(sorted(first.values()))
        usable = distinct[(distances[distinct] > 0) & np.isfinite(distances[distinct])]
        if not len(nearest := usable[np.argsort(distances[usable], kind="stable")[:most]]):
            return None
        responses = np.array([points[at].responses for at in nearest])
        return Surrogate.fitted(
            coordinates,
            center.responses,
            inputs[nearest],
            responses,
            self._keep_sign,
            self._shortlist,
        )


def keep_sign(evaluator: Evaluator) -> Mask:
    """False for each response that the deck compares with zero, or with a limit of other sign."""
    tape, first = evaluator.tape, evaluator.points()[0].outputs
    keep = dict.fromkeys(evaluator.responses, True)
    for constraint in evaluator.problem.constraints.each:
        if (slot := tape.outputs[constraint.value]) in keep:
            keep[slot] &= bool(first[constraint.value] * first[constraint.limit] > 0)
    return np.array(list(keep.values()))
