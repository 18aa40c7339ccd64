"""A Gaussian process with a linear trend, a Matérn 5/2 kernel, and a length for each input.

See Rasmussen and Williams, Gaussian Processes for Machine Learning, sections 4.2, 5.4.1 and 5.4.2.
Inputs are rows, and span about -1/2 to 1/2. Responses are columns, with a mean of zero.
"""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array

#: The ranges of the lengths; of the kernel's variance, over the trend's; and of the noise's share.
_LENGTHS, _BEND, _NOISE = (0.02, 1e3), (1e-8, 1e6), (1e-11, 0.5)
#: The standard deviation of a length's log, before any call. It keeps a few calls from overfitting.
_LENGTH_DOUBT = 2.0
_ITERATIONS = 40


class Kernel(NamedTuple):
    lengths: Array
    bend: float
    noise: float
    #: Whether it is the Gaussian kernel instead, which suits only the smoothest responses.
    is_smooth: bool = False

    @classmethod
    def usual(cls, width: int, bend: float = 1.0) -> "Kernel":
        return cls(np.full(width, 0.5 * np.sqrt(width)), bend, 1e-7)

    @classmethod
    def of_logs(cls, logs: Array, *, is_smooth: bool = False) -> "Kernel":
        bend, noise = np.exp(logs[-2:]).tolist()
        return cls(np.exp(logs[:-2]), bend, noise, is_smooth)

    @property
    def logs(self) -> Array:
        return np.log([*self.lengths, self.bend, self.noise])

    @property
    def nugget(self) -> float:
        return self.noise * (1 + self.bend)

    def distances(self, rows: Array, others: Array) -> Array:
        """In lengths, times the root of 5."""
        from scipy.spatial.distance import cdist

        scales = np.sqrt(5) / self.lengths
        return np.asarray(cdist(rows * scales, others * scales))

    def curved(self, distances: Array) -> Array:
        if self.is_smooth:
            return np.asarray(self.bend * np.exp(distances**2 / -5))
        return np.asarray(self.bend * (1 + distances * (1 + distances / 3)) * np.exp(-distances))

    def falling(self, distances: Array) -> Array:
        """Minus the derivative of `curved` by half the squared distance in lengths."""
        if self.is_smooth:
            return 2 * self.curved(distances)
        return np.asarray(self.bend * 5 / 3 * (1 + distances) * np.exp(-distances))

    def between(self, rows: Array, others: Array) -> Array:
        return np.asarray(self.curved(self.distances(rows, others)) + 1 + rows @ others.T)


class Kriging:
    """The responses share one kernel, and each has a variance of its own."""

    def __init__(self, rows: Array, values: Array, kernel: Kernel) -> None:
        from scipy import linalg

        self.kernel, self._rows, self._values = kernel, rows, values
        covariance = kernel.between(rows, rows) + kernel.nugget * np.eye(len(rows))
        root = linalg.cholesky(covariance, lower=True, check_finite=False)
        self._whiten: Array = linalg.lapack.dtrtri(root, lower=True)[0]
        whitened = self._whiten @ values
        self._weights = self._whiten.T @ whitened
        # A response that never changes has no variance, and its log must still be finite.
        self._variances = (whitened**2).mean(axis=0) + 1e-30
        self._log_determinant = 2 * np.log(np.diag(root)).sum()

    @classmethod
    def likeliest(cls, rows: Array, values: Array, first: Kernel) -> "Kriging":
        from scipy.optimize import minimize

        def misfit(logs: Array) -> tuple[float, Array]:
            process = cls(rows, values, Kernel.of_logs(logs, is_smooth=first.is_smooth))
            return process.misfit, process._misfit_slopes()

        bounds = np.log([*[_LENGTHS] * rows.shape[1], _BEND, _NOISE])
        options = {"maxiter": _ITERATIONS, "maxfun": 2 * _ITERATIONS, "ftol": 1e-4}
        end = minimize(misfit, first.logs, jac=True, bounds=bounds, options=options)
        return cls(rows, values, Kernel.of_logs(end.x, is_smooth=first.is_smooth))

    @property
    def _oddness(self) -> Array:
        usual = Kernel.usual(len(self.kernel.lengths)).lengths
        return np.asarray(np.log(self.kernel.lengths / usual) / _LENGTH_DOUBT)

    @property
    def misfit(self) -> float:
        """-2 log of the likelihood times the lengths' prior, up to a constant."""
        each = self._log_determinant + len(self._rows) * np.log(self._variances)
        return float(each.sum() + self._oddness @ self._oddness)

    def _misfit_slopes(self) -> Array:
        kernel, weights = self.kernel, self._weights
        # The slope by any parameter is the sum of this times the covariance's own slope.
        pull = len(self._variances) * self._whiten.T @ self._whiten
        pull -= weights / self._variances @ weights.T
        distances, scaled = kernel.distances(self._rows, self._rows), self._rows / kernel.lengths
        along = pull * kernel.falling(distances)
        by_lengths = 2 * (along.sum(axis=1) @ scaled**2 - (scaled * (along @ scaled)).sum(axis=0))
        trace = np.trace(pull)
        by_bend = (pull * kernel.curved(distances)).sum() + kernel.noise * kernel.bend * trace
        by_lengths += 2 * self._oddness / _LENGTH_DOUBT
        return np.array([*by_lengths, by_bend, kernel.nugget * trace])

    def values(self, rows: Array) -> Array:
        return np.asarray(self.kernel.between(rows, self._rows) @ self._weights)

    def deviations(self, rows: Array) -> Array:
        """How far off each of `values` may be, as a standard deviation."""
        explained = ((self.kernel.between(rows, self._rows) @ self._whiten.T) ** 2).sum(axis=1)
        left = np.maximum(self.kernel.bend + 1 + (rows**2).sum(axis=1) - explained, 0)
        return np.asarray(np.sqrt(np.outer(left, self._variances)))

    def gradients(self, row: Array) -> Array:
        """At one row of inputs, with a row for each response."""
        falling = self.kernel.falling(self.kernel.distances(self._rows, row[None]))
        slopes = self._rows + falling * (self._rows - row) / self.kernel.lengths**2
        return np.asarray(self._weights.T @ slopes)

    def left_out(self) -> Array:
        """What each call's responses would be taken for, if that call had not been made."""
        return np.asarray(self._values - self._weights / (self._whiten**2).sum(axis=0)[:, None])
