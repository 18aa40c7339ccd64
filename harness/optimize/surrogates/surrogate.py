"""Surrogates of a black box's responses near one design, each in the coordinates that suit it best.

Engineering responses are often near power laws, or sums of them. So each is fitted to the inputs,
their logs and their reciprocals, as it stands and by its log, and the likeliest fit is kept.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.surrogates.coordinates import Coordinates
from harness.optimize.surrogates.cuts import Envelope, Tangent
from harness.optimize.surrogates.regression import Posterior, Prior, Regression

# Each choice has a handicap, as -2 log of its prior odds. Without it, one call could decide.
#: The inputs' powers, where 0 stands for the log.
_POWERS = {0: 0.0, 1: 1.0, -1: 3.0}
#: The sizes of first and third derivatives and of noise, each over that of second derivatives.
_SLOPES = {3.0: 0.0, 1e2: 2.0, 1e6: 4.0}
_THIRDS = {1.5: 0.0, 0.01: 2.0, 20.0: 3.0}
_NOISES = {1e-12: 0.0, 1e-7: 4.0, 1e-5: 4.0, 1e-3: 6.0}
#: For a response that is taken by its log where the inputs are not, or the other way round.
_UNLIKE = 2.0
#: A log fit is followed for at most this change, which keeps it within the floats.
_MOST_LOG = 50.0


class _Group(NamedTuple):
    """The responses that share a fit."""

    columns: Indices
    power: int
    posterior: Posterior


@dataclass(frozen=True)
class Surrogate:
    """It passes through the call at the coordinates' center, whose responses are `at_center`."""

    coordinates: Coordinates
    at_center: Array
    #: The responses that need not cross zero, and those of them that go by their logs.
    keep_sign: Mask
    by_log: Mask
    units: Array
    groups: list[_Group]
    #: In the place of the smooth fits, for the responses at these positions, which have kinks.
    envelopes: dict[int, Envelope] = field(default_factory=dict)

    @classmethod
    def fitted(
        cls,
        coordinates: Coordinates,
        at_center: Array,
        inputs: Array,
        responses: Array,
        keep_sign: Mask,
    ) -> "Surrogate":
        count, ratios = len(at_center), responses / at_center
        loggable = keep_sign & (np.isfinite(ratios) & (ratios > 0)).all(axis=0)
        logs = np.log(np.where(loggable, ratios, 1.0))
        # In units that make no square overflow, and that are alike for both forms of a response.
        units = abs(responses - at_center).max(axis=0, initial=0.0)
        units = np.where(units > 0, units, 1.0)
        changes = np.hstack([responses - at_center, at_center * logs]) / np.tile(units, 2)
        # The log form's likelihood takes the Jacobian of its transform.
        of_form = np.append(np.zeros(count), np.where(loggable, 2 * logs.sum(axis=0), np.inf))
        is_log, positive = np.arange(2 * count) >= count, np.isfinite(coordinates.origins).any()

        fits, scores = [], []
        for power in _POWERS if positive else [1]:
            moves, unlike = coordinates.moves(inputs, power), _UNLIKE * (is_log != (power == 0))
            for prior in itertools.starmap(Prior, itertools.product(_THIRDS, _NOISES)):
                try:
                    regression = Regression(moves, prior)
                except np.linalg.LinAlgError:
                    continue  # calls too close together for a prior with so little noise
                handicap = _POWERS[power] + _THIRDS[prior.third] + _NOISES[prior.noise]
                for slope, more in _SLOPES.items():
                    fits.append((power, regression, slope))
                    score = regression.evidence(changes, slope)[0]
                    scores.append(score + of_form + unlike + handicap + more)
        best = np.reshape(scores, (2 * len(fits), count)).argmin(axis=0)
        by_log, groups = best % 2 == 1, []
        for at in np.unique(best // 2).tolist():
            (power, regression, slope), columns = fits[at], np.flatnonzero(best // 2 == at)
            own = changes[:, columns + count * by_log[columns]]
            groups.append(_Group(columns, power, Posterior(regression, own, slope)))
        return cls(coordinates, at_center, keep_sign, by_log, units, groups)

    def _each_group(self, inputs: Array, of: Callable[[Posterior, Array], Array]) -> Array:
        found = np.empty((len(inputs), len(self.units)))
        powers = {group.power for group in self.groups}
        moves = {power: self.coordinates.moves(inputs, power) for power in powers}
        for columns, power, posterior in self.groups:
            found[:, columns] = of(posterior, moves[power])
        return found * self.units

    def changes(self, inputs: Array) -> Array:
        """From the center, for rows of inputs. A log fit's is its log's, times the center's."""
        found = self._each_group(inputs, Posterior.values)
        for column, envelope in self.envelopes.items():
            found[:, column] = envelope.changes(inputs)
        return found

    def deviations(self, inputs: Array) -> Array:
        """How far off each of `changes` may be."""
        return self._each_group(inputs, Posterior.deviations)

    def change_slopes(self, inputs: Array) -> Array:
        found = np.empty((len(self.units), len(inputs)))
        for columns, power, posterior in self.groups:
            rates = self.coordinates.rates(inputs, power)
            found[columns] = posterior.gradients(self.coordinates.moves(inputs, power)) * rates
        found *= self.units[:, None]
        for column, envelope in self.envelopes.items():
            found[column] = envelope.gradient(inputs)
        return found

    def _growth(self, changes: Array) -> Array:
        """Each log fit's value over that at the center. It is 1 for the others."""
        logs = changes / np.where(self.by_log, self.at_center, np.inf)
        return np.asarray(np.exp(np.clip(logs, -_MOST_LOG, _MOST_LOG)))

    def responses(self, changes: Array) -> Array:
        grown = self.at_center * self._growth(changes)
        return np.where(self.by_log, grown, self.at_center + changes)

    def slopes(self, inputs: Array) -> Array:
        """At one design: a row for each response, and a column for each input."""
        return np.asarray(self.change_slopes(inputs) * self._growth(self.changes(inputs[None])).T)

    @property
    def noise(self) -> Array:
        found = np.empty(len(self.units))
        for group in self.groups:
            found[group.columns] = group.posterior.noise
        return found * self.units

    def drawn(self, generator: np.random.Generator) -> "Surrogate":
        """Another surrogate that the calls allow."""
        groups = [g._replace(posterior=g.posterior.drawn(generator)) for g in self.groups]
        return replace(self, groups=groups)

    def with_kinks(
        self, sides: dict[int, float], tangents: list[Tangent], length: float
    ) -> "Surrogate":
        """With envelopes for the responses in `sides`. The first tangent is the center's."""
        ratios = np.array([tangent.responses for tangent in tangents]) / self.at_center
        by_log, positive = self.by_log.copy(), np.isfinite(self.coordinates.origins).any()
        by_log[[*sides]] = (self.keep_sign & (ratios > 0).all(axis=0) & positive)[[*sides]]
        envelopes = {
            column: Envelope(self.coordinates, tangents, column, side, by_log[column], length)
            for column, side in sides.items()
        }
        return replace(self, by_log=by_log, envelopes=envelopes)
