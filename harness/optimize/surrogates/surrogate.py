"""Surrogates of a black box's responses near one design, each in the coordinates that suit it best.

Engineering responses are often near power laws, or sums of them. So each is fitted to the inputs,
their logs and their reciprocals, as it stands and by its log, and the likeliest fit is kept.
"""

import itertools
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.surrogates.coordinates import Coordinates
from harness.optimize.surrogates.cuts import Envelope, Tangent
from harness.optimize.surrogates.regression import (
    Posterior,
    Prior,
    Regression,
    TaylorKernel,
    TaylorSeries,
)

# Each choice has a handicap, as -2 log of its prior odds. Without it, one call could decide.
#: The inputs' powers, where 0 stands for the log.
_POWERS = {0: 0.0, 1: 1.0, -1: 3.0}
#: The sizes of first and third derivatives and of noise, each over that of second derivatives.
_SLOPES = {3.0: 0.0, 1e2: 2.0, 1e6: 4.0}
_THIRDS = {1.5: 0.0, 0.01: 2.0, 20.0: 3.0}
_NOISES = {1e-12: 0.0, 1e-7: 4.0, 1e-5: 4.0, 1e-3: 6.0}
#: Of many inputs most pairs hardly interact, so a response may also be next to a sum.
_COUPLINGS = (1.0, 1e-3)
#: For a response that is taken by its log where the inputs are not, or the other way round.
_UNLIKE = 2.0
#: A log fit is followed for at most this change, which keeps it within the floats.
_MOST_LOG = 50.0
#: With more inputs than these, a fit tries the last one's best forms, and these many others.
_FEW_INPUTS, _FURTHER_FORMS = 8, 6
#: A form's lag behind the best is taken to halve in these many fits that leave it out.
_HALF_LIFE = 2


class _FitForm(NamedTuple):
    power: int
    prior: Prior


_FORMS = [
    _FitForm(power, Prior(*prior))
    for power in _POWERS
    for prior in itertools.product(_THIRDS, _NOISES, _COUPLINGS)
]


class Shortlist:
    """The forms that are worth trying in a run of fits, each to much the same calls as the last."""

    def __init__(self) -> None:
        #: How far each was from being any response's best.
        self._lags = dict.fromkeys(_FORMS, 0.0)

    def chosen(self, forms: list[_FitForm], inputs: int) -> list[_FitForm]:
        """The last fit's best, and those that came nearest or have waited longest."""
        if inputs <= _FEW_INPUTS:
            return [form for form in forms if form.prior.coupling == 1]
        best = sum(self._lags[form] == 0 for form in forms)
        most = best + _FURTHER_FORMS
        return sorted(sorted(forms, key=self._lags.__getitem__)[:most], key=forms.index)

    def enter(self, lags: dict[_FitForm, float]) -> None:
        self._lags = {form: lag / 2 ** (1 / _HALF_LIFE) for form, lag in self._lags.items()} | lags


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
        shortlist: Shortlist | None = None,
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

        shortlist, forms = shortlist or Shortlist(), [f for f in _FORMS if positive or f.power == 1]
        scored = _scored(coordinates, inputs, changes, shortlist.chosen(forms, inputs.shape[1]))
        scored = scored or _scored(coordinates, inputs, changes, forms)
        unlike = [_UNLIKE * (is_log != (form.power == 0)) for form in scored]
        table = np.array([each for _, each in scored.values()]) + (of_form + unlike)[:, None]
        # By form, then by the size of the slopes and by log or not, and then by response.
        table = table.reshape(len(scored), -1, count)
        lags = (table.min(axis=1) - table.min(axis=(0, 1))).min(axis=1)
        shortlist.enter(dict(zip(scored, np.nan_to_num(lags).tolist(), strict=True)))
        best = table.reshape(-1, count).argmin(axis=0)
        by_log, groups, fits = best % 2 == 1, [], [*itertools.product(scored, _SLOPES)]
        for at in np.unique(best // 2).tolist():
            (form, slope), columns = fits[at], np.flatnonzero(best // 2 == at)
            own = changes[:, columns + count * by_log[columns]]
            groups.append(_Group(columns, form.power, Posterior(scored[form][0], own, slope)))
        return cls(coordinates, at_center, keep_sign, by_log, units, groups)

    @cached_property
    def _series(self) -> list[tuple[int, Indices, TaylorSeries]]:
        """For each power in use: the responses that go by it, and their series."""
        powers = {group.power for group in self.groups}
        alike = {power: [g for g in self.groups if g.power == power] for power in powers}
        return [
            (
                power,
                np.hstack([g.columns for g in own]),
                TaylorSeries.joined([g.posterior.series for g in own]),
            )
            for power, own in alike.items()
        ]

    def changes(self, inputs: Array) -> Array:
        """From the center, for rows of inputs. A log fit's is its log's, times the center's."""
        found = np.empty((len(inputs), len(self.units)))
        for power, columns, series in self._series:
            found[:, columns] = series.values(self.coordinates.moves(inputs, power))
        found *= self.units
        for column, envelope in self.envelopes.items():
            found[:, column] = envelope.changes(inputs)
        return found

    def deviations(self, inputs: Array) -> Array:
        """How far off each of `changes` may be."""
        found = np.empty((len(inputs), len(self.units)))
        for columns, power, posterior in self.groups:
            found[:, columns] = posterior.deviations(self.coordinates.moves(inputs, power))
        return found * self.units

    def at(self, inputs: Array) -> tuple[Array, Array]:
        """One design's responses, and their slopes with a column for each input."""
        changes, slopes = np.empty(len(self.units)), np.empty((len(self.units), len(inputs)))
        for power, columns, series in self._series:
            move, rates = (
                self.coordinates.moves(inputs, power),
                self.coordinates.rates(inputs, power),
            )
            changes[columns], slopes[columns] = series.values(move), series.gradients(move) * rates
        changes *= self.units
        slopes *= self.units[:, None]
        for column, envelope in self.envelopes.items():
            changes[column], slopes[column] = (
                envelope.changes(inputs[None])[0],
                envelope.gradient(inputs),
            )
        return self.responses(changes), slopes * self._growth(changes)[:, None]

    def _growth(self, changes: Array) -> Array:
        """Each log fit's value over that at the center. It is 1 for the others."""
        logs = changes / np.where(self.by_log, self.at_center, np.inf)
        return np.asarray(np.exp(np.minimum(np.maximum(logs, -_MOST_LOG), _MOST_LOG)))

    def responses(self, changes: Array) -> Array:
        grown = self.at_center * self._growth(changes)
        return np.where(self.by_log, grown, self.at_center + changes)

    def slopes(self, inputs: Array) -> Array:
        """At one design: a row for each response, and a column for each input."""
        return self.at(inputs)[1]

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


def _scored(
    coordinates: Coordinates, inputs: Array, changes: Array, forms: list[_FitForm]
) -> dict[_FitForm, tuple[Regression, Array]]:
    """Each form's regression, with a score for each size of the slopes and each column."""
    moves = {power: coordinates.moves(inputs, power) for power in {form.power for form in forms}}
    kernels = {power: TaylorKernel(each, each) for power, each in moves.items()}
    found, (slopes, handicaps) = {}, np.array([*_SLOPES.items()]).T
    for form in forms:
        try:
            regression = Regression(kernels[form.power], form.prior)
        except np.linalg.LinAlgError:
            continue  # calls too close together for a prior with so little noise
        handicap = _POWERS[form.power] + _THIRDS[form.prior.third] + _NOISES[form.prior.noise]
        scores = regression.evidence(changes, slopes)[0]
        found[form] = regression, scores + (handicap + handicaps)[:, None]
    return found
