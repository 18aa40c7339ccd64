"""The plane that touches the residuals at a design, and the directions that do not change them.

Forward differences along the variables cannot see along a narrow valley, where their columns all
but cancel. So a black box is differenced again, centrally and along their singular vectors, with a
step of its own for each. The plane is that of Bates and Watts, Nonlinear Regression Analysis.
"""

from dataclasses import dataclass

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation.noise import QUIET
from harness.optimize.evaluation.residuals import Residuals, Slopes

#: The longest step for a quiet code, and for any, in scales. It grows as the fifth root of the
#: noise, since a central difference along a level valley leaves a term of the fifth order.
_LONGEST_QUIET, _LONGEST = 3e-3, 0.1
#: Among columns of length 1, a smaller singular value is none: if they are exact, and if measured.
_SINGULAR_EXACT, _SINGULAR_MEASURED = 1e-12, 1e-8
#: A variable takes part in a level direction from this share on, and surely from the second.
_PART, _SURE_PART = 1e-5, 0.1
#: Where two calls may stand along a direction: either side of the design, or beside a bound on one.
_STATIONS = np.array([(1.0, -1.0), (1.0, 2.0), (-1.0, -2.0)])


@dataclass(frozen=True)
class TangentPlane:
    """Make one with `measure`. A move is a change of the free variables, held as a column."""

    slopes: Slopes
    #: The length of each variable's column; for a flat one, as if its scale counted as others' do.
    norms: Array
    #: An orthonormal basis of the plane, and the move that changes the residuals by each vector.
    basis: Array
    moves: Array
    #: By how much the residuals changed along each of those as it was measured.
    changes: Array
    #: The moves that change nothing to first order, and the variables that take part in them.
    level: Array
    unseen: Mask
    #: The moves that were made, and the residuals' first and second derivatives along them.
    trials: Array
    firsts: Array
    seconds: Array
    #: `moves`, as mixes of the trials.
    mixes: Array

    @classmethod
    def measure(
        cls, residuals: Residuals, slopes: Slopes, loose: Mask, normals: Array | None = None
    ) -> "TangentPlane | None":
        """In the `loose` variables, and across the `normals`. None if too many calls fail."""
        normals = np.zeros((0, len(loose))) if normals is None else normals
        idle = loose & slopes.flat & ~normals.any(axis=0)
        usual = (slopes.norms * slopes.scales).max() or 1.0
        norms = np.where(slopes.flat, usual / slopes.scales, slopes.norms)
        free = _across(normals, norms, loose & ~idle)
        _, sizes, right = _svd(slopes.jacobian @ free)
        trials = free @ right.T
        firsts, floor, singular = slopes.jacobian @ trials, 0.0, _SINGULAR_EXACT
        seconds = 0 * firsts
        if residuals.nlp.effort.differenced and len(sizes):
            room = longest_step(slopes) / lengths(trials, slopes)
            trials *= np.minimum(room, wanted_change(slopes) / np.maximum(sizes, 1e-300))
            if (found := _differences(residuals, slopes, trials)) is None:
                return None
            (trials, firsts, seconds), floor, singular = found, 2 * slopes.error, _SINGULAR_MEASURED
        left, changes, right = _svd(firsts)
        moves = trials @ right.T
        shares = abs(moves) * np.c_[norms]
        spans = np.hypot.reduce(shares, axis=0, initial=0.0)
        firm = changes > np.maximum(floor, singular * spans)
        blur = np.clip(10 * np.maximum(floor, changes) / spans, _PART, _SURE_PART)
        unseen = idle | (shares > blur * spans)[:, ~firm].any(axis=1)
        mixes = right.T[:, firm] / changes[firm]
        plane = left[:, firm], trials @ mixes, changes[firm]
        return cls(slopes, norms, *plane, moves[:, ~firm], unseen, trials, firsts, seconds, mixes)


def lengths(moves: Array, slopes: Slopes) -> Array:
    """Of one move or of each, in scales."""
    return np.asarray((abs(moves.T) / slopes.scales).max(axis=-1))


def longest_step(slopes: Slopes) -> float:
    return float(min(_LONGEST_QUIET * (slopes.noise.relative / QUIET) ** 0.2, _LONGEST))


def wanted_change(slopes: Slopes) -> float:
    """Of the residuals: enough to show slopes to a thousandth, and curvature to a hundredth."""
    return float(max(1e3 * slopes.error, 15 * np.sqrt(slopes.sum_error)))


def _svd(matrix: Array) -> tuple[Array, Array, Array]:
    """With a singular value for every column."""
    rows, columns = matrix.shape
    padded = np.vstack([matrix, np.zeros((max(columns - rows, 0), columns))])
    left, sizes, right = np.linalg.svd(padded, full_matrices=False)
    return left[:rows], sizes, right


def _across(normals: Array, norms: Array, loose: Mask) -> Array:
    """A basis of the moves that keep the limits, orthonormal once each column has length 1."""
    basis: Array = np.diag(1 / norms)[:, loose]
    rows = normals @ basis
    rows = rows[rows.any(axis=1)]
    if not len(rows):
        return basis
    _, sizes, right = _svd(rows / np.c_[np.hypot.reduce(rows, axis=1)])
    return basis @ right[sizes < _SINGULAR_MEASURED].T


def room_for(moves: Array, z: Array, residuals: Residuals) -> Array:
    """The share of one move, or of each, that stays within the bounds. It may be above 1."""
    gaps = np.where(moves.T > 0, residuals.nlp.upper - z, z - residuals.nlp.lower)
    shares = np.divide(gaps, abs(moves.T), out=np.full(gaps.shape, np.inf), where=moves.T != 0)
    return np.asarray(shares.min(axis=-1))


def _differences(
    residuals: Residuals, slopes: Slopes, trials: Array
) -> tuple[Array, Array, Array] | None:
    """The trials as they could be made, and the parabola through the residuals along each."""
    z, count = slopes.point.x[residuals.nlp.free], trials.shape[1]
    rooms = [[room_for(t * trials, z, residuals) for t in pair] for pair in _STATIONS]
    shares = np.minimum(np.min(rooms, axis=1), 1.0)
    made, (firsts, seconds) = trials.copy(), np.full((2, len(slopes.values), count), np.nan)
    for chosen in np.argsort(-shares, axis=0, kind="stable"):
        if not len(at := np.flatnonzero(np.isnan(firsts).any(axis=0))):
            break
        made[:, at] = trials[:, at] * shares[chosen[at], at]
        a, b = _STATIONS[chosen[at]].T
        found = residuals.of_each(z + np.hstack([a * made[:, at], b * made[:, at]]).T)
        to_a, to_b = np.split((found - slopes.values).T / np.append(a, b), 2, axis=1)
        firsts[:, at] = (b * to_a - a * to_b) / (b - a)
        seconds[:, at] = 2 * (to_b - to_a) / (b - a)
    is_sound = np.isfinite(firsts).all() and made.any(axis=0).all()
    return (made, firsts, seconds) if is_sound else None
