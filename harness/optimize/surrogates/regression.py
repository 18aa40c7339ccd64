"""Bayesian regression of responses on a Taylor series about one design.

A response is y(d) = g·d + d·Hd/2 + higher terms + noise, where d is the move from the center. Each
coefficient has a normal prior. So curvature stays small where the calls do not ask for it, and
distant calls, whose higher terms are large, are trusted less. This is a Gaussian process with a
polynomial kernel (Rasmussen and Williams, Gaussian Processes for Machine Learning, chapters 2, 5).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array

#: A mixed second derivative's variance, over that of a pure one. Responses are often near sums.
_MIXED = 0.3
#: The variance of the terms that the kernel leaves out, over that of the third-order ones.
_LEFT_OUT = 0.03


class Prior(NamedTuple):
    """The sizes of a response's terms, each over that of its second derivatives."""

    third: float
    noise: float


def _kernel(moves: Array, others: Array, prior: Prior) -> Array:
    """The covariance of the terms of second and third order."""
    products = moves @ others.T
    second = _MIXED * products**2 + (1 - _MIXED) * moves**2 @ (others**2).T
    return np.asarray(second / 4 + (prior.third / 6) ** 2 * products**3)


def _remainder(moves: Array, prior: Prior) -> Array:
    """The variance of what the kernel leaves out, which is taken as independent between calls."""
    squares = (moves**2).sum(axis=-1)
    fourth = prior.third**2 * squares / 16
    return np.asarray((prior.third / 6) ** 2 * squares**3 * (_LEFT_OUT + fourth) + prior.noise**2)


class Regression:
    """The algebra that all responses share for one set of moves and one prior."""

    def __init__(self, moves: Array, prior: Prior) -> None:
        from scipy import linalg

        self.moves, self.prior = moves, prior
        # Responses are taken relative to the center's, whose own noise they all share.
        covariance = _kernel(moves, moves, prior) + prior.noise**2
        covariance[np.diag_indices(len(moves))] += _remainder(moves, prior)
        root = linalg.cholesky(covariance, lower=True, check_finite=False)
        #: Makes the errors of the linear part independent, and of unit size.
        self.whiten: Array = linalg.lapack.dtrtri(root, lower=True)[0]
        self.left, self.strengths, self.right = np.linalg.svd(self.whiten @ moves, False)
        self._log_determinant = 2 * np.log(np.diag(root)).sum()

    def evidence(self, changes: Array, slope: float) -> tuple[Array, Array]:
        """For each column: -2 log of its likelihood, and the likeliest size of second derivatives.

        `slope` is the prior size of the first derivatives, over that of the second.
        """
        whitened = self.whiten @ changes
        along, spread = self.left.T @ whitened, 1 + (slope * self.strengths) ** 2
        misfit = ((whitened - self.left @ along) ** 2).sum(axis=0) + (1 / spread) @ along**2
        variance = misfit / len(changes) + np.finfo(float).tiny
        score = len(changes) * np.log(variance) + self._log_determinant + np.log(spread).sum()
        return score, np.sqrt(variance)


class Posterior:
    """What the calls say of some responses. Moves are rows, and responses are columns."""

    def __init__(self, regression: Regression, changes: Array, slope: float) -> None:
        self._regression, self._changes, self._slope = regression, changes, slope
        self.sizes = regression.evidence(changes, slope)[1]
        #: The standard deviation of each response's noise.
        self.noise = self.sizes * regression.prior.noise
        self._precisions = regression.strengths**2 + slope**-2
        along = regression.left.T @ (regression.whiten @ changes)
        self._set_slopes(regression.right.T * (regression.strengths / self._precisions) @ along)

    def _set_slopes(self, slopes: Array) -> None:
        whiten, self.slopes = self._regression.whiten, slopes
        self._weights = whiten.T @ (whiten @ (self._changes - self._regression.moves @ slopes))

    def values(self, moves: Array) -> Array:
        fit = self._regression
        curved = _kernel(moves, fit.moves, fit.prior) @ self._weights
        return np.asarray(moves @ self.slopes + curved)

    def gradients(self, move: Array) -> Array:
        """At one move, with a row for each response."""
        moves, third = self._regression.moves, self._regression.prior.third
        products = moves @ move
        along = _MIXED * products / 2 + 3 * (third / 6) ** 2 * products**2
        kernel = along[:, None] * moves + (1 - _MIXED) / 2 * moves**2 * move
        return np.asarray(self.slopes.T + self._weights.T @ kernel)

    @cached_property
    def slope_root(self) -> Array:
        """The square root of the slopes' covariance, for a response whose size is 1."""
        right = self._regression.right
        unseen = np.eye(right.shape[1]) - right.T @ right
        return np.asarray(right.T / np.sqrt(self._precisions) @ right + self._slope * unseen)

    def deviations(self, moves: Array) -> Array:
        """How far off each of `values` may be, as a standard deviation."""
        fit, squares = self._regression, (moves**2).sum(axis=-1)
        shared = _kernel(moves, fit.moves, fit.prior) @ fit.whiten.T
        own = (_MIXED * squares**2 + (1 - _MIXED) * (moves**4).sum(axis=-1)) / 4
        own += (fit.prior.third / 6) ** 2 * squares**3
        curved = np.maximum(own - (shared**2).sum(axis=-1), 0) + _remainder(moves, fit.prior)
        straight = (moves - shared @ (fit.whiten @ fit.moves)) @ self.slope_root
        return np.outer(np.sqrt(curved + (straight**2).sum(axis=-1)), self.sizes)

    def drawn(self, generator: np.random.Generator) -> "Posterior":
        """With other slopes that fit the calls about as well."""
        other = Posterior(self._regression, self._changes, self._slope)
        draw = self.slope_root @ generator.standard_normal(self.slopes.shape)
        other._set_slopes(self.slopes + draw * self.sizes)
        return other
