"""The value, gradient and Hessian at one design, from noisy values around it.

This is Bayesian regression on a Taylor series (Rasmussen and Williams 2006, section 2.7). Its terms
beyond the first have normal priors, so what the calls leave open, and what the series leaves out,
both count toward its error. Steps are in scales, and values in the size of a slope.
"""

import numpy as np

from harness.core.graph.operations import Array

#: The orders of the series that count as error only.
_HIGHER = (3, 4, 5, 6)
#: This share of each value's variance is independent, so that the covariance can be factored.
_NUGGET = 1e-12
#: One over the deviation of each of the plane's coefficients, before any call.
_PLANE_PRIOR = 1e-3


class Smoother:
    def __init__(self, steps: Array, growth: float, deviation: float) -> None:
        """Each order's coefficients are about `growth` times the last one's."""
        from scipy import linalg

        self._steps, self._growth = steps, growth
        products = steps @ steps.T
        rest = sum(growth ** (2 * order - 2) * products**order for order in _HIGHER)
        second = growth**2 * products**2
        rest = rest + np.diag(deviation**2 + _NUGGET * np.diag(rest + second))
        self._rest, root = np.linalg.cholesky(rest), np.linalg.cholesky(rest + second)
        whiten = linalg.solve_triangular(root, np.eye(len(steps)), lower=True)
        # The plane's prior matters only in a direction in which no call lies.
        plane = np.vstack(
            [whiten @ np.c_[np.ones(len(steps)), steps], _PLANE_PRIOR * np.eye(1 + steps.shape[1])]
        )
        basis, triangle = np.linalg.qr(plane)
        padded = np.vstack([whiten, np.zeros((len(triangle), len(steps)))])
        #: From the values to the plane's coefficients, and to their whitened misfit.
        self._plane = linalg.solve_triangular(triangle, basis.T @ padded)
        self._misfit = padded - plane @ self._plane
        self._whiten = whiten
        self._log_volume = np.log(np.diag(root)).sum() + np.log(abs(np.diag(triangle))).sum()

    def log_likelihood(self, values: Array) -> float:
        return float(-((self._misfit @ values) ** 2).sum() / 2 - self._log_volume)

    def plane(self, values: Array) -> Array:
        """The value and then the gradient; a column for each column of values."""
        return np.asarray(self._plane @ values)

    def hessian(self, values: Array) -> Array:
        weights = (self._misfit @ values)[: len(values)] @ self._whiten
        return np.asarray(2 * self._growth**2 * (self._steps.T * weights) @ self._steps)

    def errors(self, generator: np.random.Generator) -> tuple[Array, Array]:
        """One draw of how far off the gradient and the Hessian are: those of a planted series."""
        count, size = self._steps.shape
        planted = self._growth * generator.standard_normal((size, size))
        values = ((self._steps @ planted) * self._steps).sum(axis=1)
        values += self._rest @ generator.standard_normal(count)
        return -self.plane(values)[1:], planted + planted.T - self.hessian(values)
