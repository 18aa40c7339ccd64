"""Bayesian regression of responses on a Taylor series about one design.

A response is y(d) = g·d + d·Hd/2 + higher terms + noise, where d is the move from the center. Each
coefficient has a normal prior. So curvature stays small where the calls do not ask for it, and
distant calls, whose higher terms are large, are trusted less. This is a Gaussian process with a
polynomial kernel (Rasmussen and Williams, Gaussian Processes for Machine Learning, chapters 2, 5).
"""

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array

#: A mixed second derivative's variance, over that of a pure one. Responses are often near sums.
_MIXED = 0.3
#: The variance of the terms that the kernel leaves out, over that of the third-order ones.
_LEFT_OUT = 0.03
_TINY = np.finfo(float).tiny


class Prior(NamedTuple):
    """The sizes of a response's terms, each over that of its second derivatives."""

    third: float
    noise: float
    #: The share of the usual variance that is left to the terms which mix several inputs.
    coupling: float = 1.0


class TaylorKernel:
    """The covariance of the terms of second and third order, between two sets of moves."""

    def __init__(self, moves: Array, others: Array) -> None:
        self.moves, products = moves, moves @ others.T
        squares = products * products
        self._mixed = squares, squares * products
        self._pure = moves**2 @ (others**2).T, (moves**2 * moves) @ (others**2 * others).T

    def under(self, prior: Prior) -> Array:
        return _weighted(self._mixed, self._pure, prior)


def _variances(prior: Prior) -> tuple[float, float, float, float]:
    """Those of the mixed terms of second and third order, and then those of the pure ones."""
    mixed, third = _MIXED * prior.coupling, (prior.third / 6) ** 2
    return mixed / 4, third * prior.coupling, (1 - mixed) / 4, third * (1 - prior.coupling)


def _weighted(mixed: tuple[Array, Array], pure: tuple[Array, Array], prior: Prior) -> Array:
    pairs = zip(_variances(prior), (*mixed, *pure), strict=True)
    return np.asarray(sum(variance * terms for variance, terms in pairs if variance))


def _remainder(moves: Array, prior: Prior) -> Array:
    """The variance of what the kernel leaves out, which is taken as independent between calls."""

    def beyond(squares: Array) -> Array:
        return np.asarray(squares**2 * squares * (_LEFT_OUT + prior.third**2 * squares / 16))

    found = prior.coupling * beyond((moves**2).sum(axis=-1))
    if prior.coupling < 1:
        found += (1 - prior.coupling) * beyond(moves**2).sum(axis=-1)
    return np.asarray((prior.third / 6) ** 2 * found + prior.noise**2)


class Regression:
    """The algebra that all responses share for one prior, and the kernel among one set of moves."""

    def __init__(self, kernel: TaylorKernel, prior: Prior) -> None:
        from scipy.linalg import lapack

        self.moves, self.prior = kernel.moves, prior
        # Responses are taken relative to the center's, whose own noise they all share.
        covariance = kernel.under(prior) + prior.noise**2
        covariance.flat[:: len(covariance) + 1] += _remainder(self.moves, prior)
        root, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("the covariance is singular")
        self._log_determinant = 2 * np.log(root.diagonal()).sum()
        #: Makes the errors of the linear part independent, and of unit size.
        self.whiten: Array = lapack.dtrtri(root, lower=True, overwrite_c=True)[0]
        self.left, self.strengths, self.right = np.linalg.svd(self.whiten @ self.moves, False)

    def evidence(self, changes: Array, slopes: Array) -> tuple[Array, Array]:
        """For each column: -2 log of its likelihood, and the likeliest size of second derivatives.

        Both have a row for each of `slopes`, the prior size of first derivatives over second.
        """
        whitened = self.whiten @ changes
        along, spread = self.left.T @ whitened, 1 + (slopes[:, None] * self.strengths) ** 2
        misfit = ((whitened - self.left @ along) ** 2).sum(axis=0) + (1 / spread) @ along**2
        variance = misfit / len(changes) + _TINY
        determinants = self._log_determinant + np.log(spread).sum(axis=1, keepdims=True)
        return len(changes) * np.log(variance) + determinants, np.sqrt(variance)


class TaylorSeries(NamedTuple):
    """The likeliest Taylor series of some responses, which are the columns of its coefficients."""

    #: Of the calls.
    moves: Array
    #: The coefficients of each element of a move, of its square and of its cube.
    slopes: Array
    squares: Array
    cubes: Array
    #: Those of the square and of the cube of a move's product with each call's.
    second: Array
    third: Array

    @classmethod
    def joined(cls, each: list["TaylorSeries"]) -> "TaylorSeries":
        """Of fits to the same moves."""
        return cls(each[0].moves, *map(np.hstack, zip(*(one[1:] for one in each), strict=True)))

    def values(self, moves: Array) -> Array:
        products = moves @ self.moves.T
        squares = products * products
        mixed = squares @ self.second + (squares * products) @ self.third
        own = moves * moves
        return np.asarray(
            moves @ self.slopes + own @ self.squares + (own * moves) @ self.cubes + mixed
        )

    def gradients(self, move: Array) -> Array:
        """At one move, with a row for each response."""
        products = self.moves @ move
        along = products * (2 * self.second.T + 3 * products * self.third.T)
        own = move * (2 * self.squares.T + 3 * move * self.cubes.T)
        return np.asarray(self.slopes.T + own + along @ self.moves)


class Posterior:
    """What the calls say of some responses. Moves are rows, and responses are columns."""

    def __init__(self, regression: Regression, changes: Array, slope: float) -> None:
        self._regression, self._changes, self._slope = regression, changes, slope
        self.sizes = regression.evidence(changes, np.array([slope]))[1][0]
        #: The standard deviation of each response's noise.
        self.noise = self.sizes * regression.prior.noise
        self._precisions = regression.strengths**2 + slope**-2
        along = regression.left.T @ (regression.whiten @ changes)
        self._set_slopes(regression.right.T * (regression.strengths / self._precisions) @ along)

    def _set_slopes(self, slopes: Array) -> None:
        whiten, moves = self._regression.whiten, self._regression.moves
        weights = whiten.T @ (whiten @ (self._changes - moves @ slopes))
        second, third, *pure = (each * weights for each in _variances(self._regression.prior))
        squares, cubes = (moves**2).T @ pure[0], (moves**2 * moves).T @ pure[1]
        self.series = TaylorSeries(moves, slopes, squares, cubes, second, third)

    @cached_property
    def slope_root(self) -> Array:
        """The square root of the slopes' covariance, for a response whose size is 1."""
        right = self._regression.right
        unseen = np.eye(right.shape[1]) - right.T @ right
        return np.asarray(right.T / np.sqrt(self._precisions) @ right + self._slope * unseen)

    def deviations(self, moves: Array) -> Array:
        """How far off each value of the series may be, as a standard deviation."""
        fit, squares = self._regression, (moves**2).sum(axis=-1)
        shared = TaylorKernel(moves, fit.moves).under(fit.prior) @ fit.whiten.T
        pure = (moves**4).sum(axis=-1), (moves**6).sum(axis=-1)
        own = _weighted((squares**2, squares**3), pure, fit.prior)
        curved = np.maximum(own - (shared**2).sum(axis=-1), 0) + _remainder(moves, fit.prior)
        straight = (moves - shared @ (fit.whiten @ fit.moves)) @ self.slope_root
        return np.outer(np.sqrt(curved + (straight**2).sum(axis=-1)), self.sizes)

    def drawn(self, generator: np.random.Generator) -> "Posterior":
        """With other slopes that fit the calls about as well."""
        other, slopes = copy.copy(self), self.series.slopes
        draw = self.slope_root @ generator.standard_normal(slopes.shape)
        other._set_slopes(slopes + draw * self.sizes)
        return other
