"""All the calls at hand over a deck's whole space, and what they foretell of other designs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Indices
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Point, Subproblem
from harness.optimize.local.starts import Sampler
from harness.optimize.surrogates.archive import CallArchive, keep_sign
from harness.optimize.surrogates.earlier import EarlierCallsTakenIn
from harness.optimize.surrogates.whole_range import GlobalSurrogate

#: Calls closer than this share of the ranges, as a verdict's are, tell a global fit nothing more.
CLOSE = 1e-3
#: The errors of up to these many responses pass through the deck's algebra one by one. Those of
#: more do so in as many random patterns of signs.
_PATTERNS = 6
#: Each call votes on whether a design will fail, by its distance to minus this power.
_VOTE = 6


class Outlook(NamedTuple):
    """The deck's outputs at rows of designs. They are NaN where its algebra fails."""

    outputs: Array
    #: Along the first axis, the same with errors in the responses.
    versions: Array

    def deviation(self, of: Callable[[Array], Array]) -> Array:
        """The standard deviation of a function of the outputs, such as the constraints' values."""
        return np.asarray(np.sqrt(((of(self.versions) - of(self.outputs)) ** 2).sum(axis=0)))


class Atlas:
    """Designs are also given as *shares* of each variable's range, which fill the unit cube.

    Call `refit` before anything is foretold, and again when new calls should count.
    """

    surrogate: GlobalSurrogate

    def __init__(
        self,
        archive: CallArchive,
        domains: Domains,
        sampler: Sampler,
        box: Subproblem | None = None,
    ) -> None:
        """The designs lie within the bounds of `box`, or else of the deck."""
        self.archive, self.domains, self.evaluator = archive, domains, archive.evaluator
        self.problem = domains.tightened(box or self.evaluator.problem)
        self.ranges = sampler.ranges(self.problem)
        self._is_fitted = False

    def designs(self, shares: Array) -> Array:
        """With whole numbers, stock sizes and categorical variables at allowed values."""
        return self.domains.nearest(self.problem, self.ranges.designs(np.clip(shares, 0, 1)))

    def shares(self, designs: Array) -> Array:
        return self.ranges.shares(designs)

    def distances(self, designs: Array, others: Array) -> Array:
        """From each design to each of the others, in shares. Another category is 1 away."""
        from scipy.spatial.distance import cdist

        labelled = self.archive.inputs.categorical
        numeric = self.evaluator.box_inputs & ~labelled
        apart = cdist(self.shares(designs)[:, numeric], self.shares(others)[:, numeric])
        return np.asarray(apart + (designs[:, None, labelled] != others[:, labelled]).any(axis=2))

    def call(self, designs: Array) -> list[Point]:
        """At once, on the workers. Before its first new call, it takes in those of earlier runs
        instead and returns no points, so that the caller can choose again."""
        try:
            return self.archive.call(designs)
        except EarlierCallsTakenIn:
            return []

    def refit(self) -> bool:
        """Returns whether any call worked, so that there is a surrogate."""
        points = self.evaluator.points()
        designs = np.array([point.x for point in points])
        responses = np.array([point.responses for point in points])
        failed = ~np.isfinite(responses).all(axis=1)
        #: Every design that was called, and whether its call failed.
        self.called, self._failed = designs, failed
        if failed.all():
            return False
        rows = np.flatnonzero(~failed)[self._spread_first(designs[~failed])]
        self.surrogate = GlobalSurrogate(
            self.archive.inputs.of(designs[rows]),
            responses[rows],
            keep_sign=keep_sign(self.evaluator),
            positive=self.archive.positive_inputs,
            like=self.surrogate if self._is_fitted else None,
        )
        self._is_fitted = True
        return True

    def _spread_first(self, designs: Array) -> Indices:
        """Each next one is the farthest from those before it, until the rest are CLOSE to them."""
        apart, order = self.distances(designs, designs), [0]
        room = apart[0].copy()
        while room.max() > CLOSE:
            order.append(int(room.argmax()))
            room = np.minimum(room, apart[order[-1]])
        return np.array(order)

    def outputs(self, designs: Array) -> Array:
        responses = self.surrogate.predict(self.archive.inputs.of(designs))
        return self.archive.stand_in.outputs_for(designs, responses)

    def stated(self) -> tuple[Array, Array]:
        """The designs of the deck's `earlier`, and their outputs if its responses are right.

        They may suggest where to call. They stay out of the fit, where a wrong one could hide a
        part of the space. The surrogate supplies the responses that a row lacks.
        """
        designs, responses = self.evaluator.stated_runs
        foretold = self.surrogate.predict(self.archive.inputs.of(designs))
        responses = np.where(np.isnan(responses), foretold, responses)
        return designs, self.archive.stand_in.outputs_for(designs, responses)

    def outlook(self, designs: Array, surrogate: GlobalSurrogate | None = None) -> Outlook:
        surrogate, inputs = surrogate or self.surrogate, self.archive.inputs.of(designs)
        changes, deviations = surrogate.changes(inputs), surrogate.deviations(inputs)
        patterns = np.eye(count := changes.shape[1])
        if count > _PATTERNS:
            patterns = np.random.default_rng(0).choice([-1, 1], (_PATTERNS, count)) / _PATTERNS**0.5
        versions = [surrogate.responses(changes + each * deviations) for each in [0, *patterns]]
        outputs = np.array([self.archive.stand_in.outputs_for(designs, each) for each in versions])
        return Outlook(outputs[0], outputs[1:])

    def failure_chances(self, designs: Array) -> Array:
        """That the call fails. It is 1/2 midway between one that failed and one that worked."""
        if not self._failed.any():
            return np.zeros(len(designs))
        votes = (self.distances(designs, self.called) + CLOSE**2) ** -_VOTE
        return np.asarray(votes @ self._failed / votes.sum(axis=1))
