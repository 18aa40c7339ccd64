"""Surrogates of a black box's responses over the whole range of its inputs.

Engineering responses are often near power laws. So each is fitted as it stands and by its log, to
the inputs and to their logs, and the likeliest form is kept.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.core.graph.batches import BATCH
from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.surrogates.kriging import Kernel, Kriging

#: The forms and kernels are chosen by at most the first number of calls, and fitted to the second.
_MOST_TUNED, _MOST_FITTED = 250, 1000
#: They are chosen again once the calls have grown by this factor.
_RETUNE = 1.25
#: Up to these many responses have a kernel each. More of them share one for each sign.
_MOST_APART = 12
#: A few values near zero make any fit of logs likely. So it must also foretell the calls that are
#: left out with at most this many times the error, and no value may be under the second share.
_WORSE, _NEXT_TO_ZERO = 2.0, 1e-12
#: A log fit is followed to this many e-folds from its mean, which keeps it within the floats.
_MOST_LOG = 50.0


class _Axes(NamedTuple):
    """Coordinates in which the calls span -1/2 to 1/2."""

    by_log: Mask
    middles: Array
    spans: Array

    @classmethod
    def over(cls, inputs: Array, by_log: Mask) -> "_Axes":
        taken = cls(by_log, np.zeros(len(by_log)), np.ones(len(by_log))).of(inputs)
        spans = np.ptp(taken, axis=0)
        return cls(by_log, taken.min(axis=0) + spans / 2, np.where(spans > 0, spans, 1.0))

    def of(self, inputs: Array) -> Array:
        logs = np.log(np.maximum(inputs, np.finfo(float).tiny))
        return np.asarray((np.where(self.by_log, logs, inputs) - self.middles) / self.spans)

    def rates(self, inputs: Array) -> Array:
        return np.asarray(1 / (np.where(self.by_log, inputs, 1.0) * self.spans))


class _Form(NamedTuple):
    """How some responses are fitted."""

    columns: Indices
    axes: _Axes
    by_log: bool
    kernel: Kernel

    def standardized(self, responses: Array) -> tuple[Array, Array, Array]:
        """The values that are fitted, with the means and the units that they are taken in."""
        values = responses[:, self.columns]
        values = np.log(abs(values)) if self.by_log else values
        means = values.mean(axis=0)
        units = abs(values - means).max(axis=0)
        return (values - means) / np.where(units > 0, units, 1.0), means, units

    def jacobian(self, responses: Array) -> float:
        """What makes the misfits of different forms comparable."""
        units = self.standardized(responses)[2]
        own = responses[:, self.columns[units > 0]]
        of_log = np.log(abs(own)).sum() if self.by_log else 0.0
        return float(2 * (len(responses) * np.log(units[units > 0]).sum() + of_log))


@dataclass(frozen=True)
class _Fit:
    form: _Form
    #: The calls that it was fitted to.
    rows: Indices
    process: Kriging
    means: Array
    units: Array


class GlobalSurrogate:
    """It has the methods of a local `Surrogate`, so it can stand in on a tape too."""

    def __init__(
        self,
        inputs: Array,
        responses: Array,
        *,
        keep_sign: Mask | None = None,
        positive: Mask | None = None,
        like: "GlobalSurrogate | None" = None,
        thorough: bool = False,
    ) -> None:
        """There is a row for each call, and the first rows count most. A response may be NaN in
        all rows but one.

        `keep_sign` marks the responses that need not cross zero, and `positive` the inputs that
        never will. By default all do that the calls show so. The forms of an earlier fit, `like`,
        are kept while few calls are new, which is far quicker. A `thorough` fit tries the Gaussian
        kernel too.
        """
        self._responses, count = responses, responses.shape[1]
        known = np.isfinite(responses)
        least = _NEXT_TO_ZERO * np.nanmedian(abs(responses), axis=0)
        above, below = (((sign * responses > least) | ~known).all(axis=0) for sign in (1, -1))
        self._signs: Array = np.where(above, 1.0, -1.0 * below) * (
            True if keep_sign is None else keep_sign
        )
        positive = np.asarray((inputs > 0).all(axis=0) & (True if positive is None else positive))
        self._tuned_at, self._is_thorough = len(inputs), thorough
        earlier = [fit.form for fit in like._fits] if like else []
        if like and len(inputs) < _RETUNE * like._tuned_at and self._suit(earlier, positive):
            forms, self._tuned_at = earlier, like._tuned_at
        else:
            forms = [self._likeliest(inputs, positive, each) for each in self._groups(count)]
        self._fits: list[_Fit] = [self._fitted(form, inputs, _MOST_FITTED) for form in forms]
        self._by_log, self._means = np.zeros(count, bool), np.zeros(count)
        for fit in self._fits:
            self._by_log[fit.form.columns] = fit.form.by_log
            self._means[fit.form.columns] = fit.means

    def _groups(self, count: int) -> list[Indices]:
        if count <= _MOST_APART:
            return list(np.arange(count)[:, None])
        kinds = np.column_stack([self._signs != 0, np.isfinite(self._responses).sum(axis=0)])
        labels = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        return [np.flatnonzero(labels == label) for label in np.unique(labels)]

    def _suit(self, forms: list[_Form], positive: Mask) -> bool:
        return all(
            (self._signs[form.columns].all() or not form.by_log)
            and positive[form.axes.by_log].all()
            for form in forms
        )

    def _rows(self, columns: Indices, most: int) -> Indices:
        return np.flatnonzero(np.isfinite(self._responses[:, columns]).all(axis=1))[:most]

    def _fitted(self, form: _Form, inputs: Array, most: int) -> _Fit:
        rows = self._rows(form.columns, most)
        values, means, units = form.standardized(self._responses[rows])
        process = Kriging(form.axes.of(inputs[rows]), values, form.kernel)
        return _Fit(form, rows, process, means, units)

    def _likeliest(self, inputs: Array, positive: Mask, columns: Indices) -> _Form:
        rows = self._rows(columns, _MOST_TUNED)
        responses, width = self._responses[rows], inputs.shape[1]
        axes = [_Axes.over(inputs, positive & by_log) for by_log in {False, bool(positive.any())}]

        def misfit(form: _Form) -> float:
            return self._fitted(form, inputs, _MOST_TUNED).process.misfit + form.jacobian(responses)

        def tuned(form: _Form) -> _Form:
            values = form.standardized(responses)[0]
            process = Kriging.likeliest(form.axes.of(inputs[rows]), values, form.kernel)
            return form._replace(kernel=process.kernel)

        def likeliest(by_log: bool) -> _Form:
            kernels = [Kernel.usual(width, bend) for bend in (1e-4, 1.0)]
            forms = (_Form(columns, *each) for each in itertools.product(axes, [by_log], kernels))
            best = tuned(min(forms, key=misfit))
            if not self._is_thorough:
                return best
            smooth = best.kernel._replace(is_smooth=True, noise=max(best.kernel.noise, 1e-4))
            return min(best, tuned(best._replace(kernel=smooth)), key=misfit)

        def error(form: _Form) -> float:
            fit = self._fitted(form, inputs, _MOST_TUNED)
            values = fit.means + fit.process.left_out() * fit.units
            values = (
                np.exp(values.clip(max=_MOST_LOG)) * self._signs[columns] if form.by_log else values
            )
            return float(abs(values - responses[:, columns]).sum())

        plain = likeliest(by_log=False)
        if not self._signs[columns].all():
            return plain
        logged = likeliest(by_log=True)
        is_better = misfit(logged) < misfit(plain) and error(logged) < _WORSE * error(plain)
        return logged if is_better else plain

    def _each_fit(self, inputs: Array, of: Callable[[Kriging, Array], Array]) -> Array:
        found, step = np.empty((len(inputs), len(self._means))), BATCH // 32
        for fit, first in itertools.product(self._fits, range(0, len(inputs), step)):
            rows = fit.form.axes.of(inputs[first : first + step])
            found[first : first + step, fit.form.columns] = of(fit.process, rows) * fit.units
        return found

    def changes(self, inputs: Array) -> Array:
        """From the mean, for rows of inputs. A log fit's is that of its log."""
        return self._each_fit(inputs, Kriging.values)

    def deviations(self, inputs: Array) -> Array:
        """How far off each of `changes` may be."""
        return self._each_fit(inputs, Kriging.deviations)

    def responses(self, changes: Array) -> Array:
        logs = (self._means + np.clip(changes, -_MOST_LOG, _MOST_LOG)) * self._by_log
        return np.where(self._by_log, self._signs * np.exp(logs), self._means + changes)

    def predict(self, inputs: Array) -> Array:
        return self.responses(self.changes(inputs))

    def slopes(self, inputs: Array) -> Array:
        """At one design: a row for each response, and a column for each input."""
        found = np.empty((len(self._means), len(inputs)))
        for fit in self._fits:
            axes = fit.form.axes
            gradients = fit.process.gradients(axes.of(inputs)) * axes.rates(inputs)
            found[fit.form.columns] = gradients * fit.units[:, None]
        return np.asarray(found * np.where(self._by_log, self.predict(inputs[None]), 1.0).T)

    @cached_property
    def left_out(self) -> Array:
        """Each call's responses as the other calls predict them. NaN for one that is not fitted."""
        changes = np.full(self._responses.shape, np.nan)
        for fit in self._fits:
            changes[np.ix_(fit.rows, fit.form.columns)] = fit.process.left_out() * fit.units
        return self.responses(changes)
