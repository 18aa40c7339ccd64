"""How far a black box's responses scatter about a smooth curve, near one design.

The method is Moré and Wild's ("Estimating computational noise", 2011): call the code along a
short line, and see what a polynomial leaves unexplained. Noise stays when the line is made
shorter, whereas the misfit of a sharp bend goes.
"""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation.differences import Batch
from harness.problem.effort import CALLS

#: The relative error that is allowed for in a code that shows no noise.
QUIET = CALLS.rounding
#: Noise is at most this share of a response's size and of its change over _FAR scales.
LOUDEST, _FAR = 1e-2, 0.5
#: The first line's length, relative to the variables'. A cubic fits a smooth code to QUIET on it.
LINE = 1e-3
#: Noise is measured on a line this many times longer, which crosses steps in the last digit.
_LONGER = 16
#: While its misfit falls, the line is cut by _SHORTER, down to _SHORTEST of the first one.
_SHORTER, _SHORTEST = 8, 1e-4
#: A kink's misfit then falls by about _SHORTER, and a bend's by more. Noise seldom falls by this.
_FALLS = 5
#: Uneven, or a linear function's rounding could repeat itself and pass for smooth.
_STATIONS = np.array([0.0, 0.113, 0.209, 0.347, 0.438, 0.586, 0.709, 0.871, 1.0])
_DEGREE = 3
#: The two nearest that every estimate calls.
STATIONS = _STATIONS[2:5:2]
#: Rounding for print can give a misfit of this many times its standard deviation.
_BY_CHANCE = 3
#: A float that needs more figures than these was not rounded for printing.
_PRINTED_FIGURES = 12


class NoiseEstimate(NamedTuple):
    #: Each response's standard deviation; zero where it is quiet.
    deviation: Array
    #: The greatest of them, relative to its response's size. It is at least QUIET.
    relative: float = QUIET
    #: The share of the variables' scales over which the code is smooth, if less than all.
    smooth_share: float = 1.0


def generic_direction(x: Array, scales: Array, bounds: tuple[Array, Array]) -> Array:
    """A fixed direction that favours no variable, and leads away from any bound that is near."""
    golden = (np.arange(1, len(x) + 1) * (np.sqrt(5) - 1) / 2) % 1
    direction: Array = scales * (1 + golden) / 2 * (-1.0) ** np.arange(len(x))
    end = x + _LONGER * LINE * direction
    direction[(end < bounds[0]) | (end > bounds[1])] *= -1
    return direction


def estimate_noise(
    batch: Batch,
    x: Array,
    values: Array,
    scales: Array,
    bounds: tuple[Array, Array],
    harmless: float = QUIET,
    *,
    must_land: bool = False,
) -> NoiseEstimate:
    """It takes four calls of a code that is quiet or only rounded, and some nine more if noisy.

    A relative misfit up to `harmless` is taken for noise, with no calls to tell it from a bend.
    If a design `must_land` within that noise, four more calls make sure of its size.
    """
    direction = generic_direction(x, scales, bounds)

    def along(length: float, stations: Array = _STATIONS) -> Array:
        designs = np.clip(x + np.outer(length * stations[1:], direction), *bounds)
        return np.vstack([values, batch(designs)])

    first = along(LINE, _STATIONS[::2])
    change = np.nan_to_num(abs(first - values)).max(axis=0)
    sizes = abs(values) + change / LINE + np.finfo(float).tiny
    misfit = _misfit(_STATIONS[::2], first)
    rounding = _last_digit(first) / np.sqrt(12)
    rounded = misfit <= _BY_CHANCE * rounding
    # At the bottom of a steep bowl, a misfit may be slight beside the change and still swamp the
    # value. So it is harmless only beside the value and its slope.
    slope = (
        abs(np.linalg.pinv(np.vander(_STATIONS[::2], _DEGREE + 1))[-2] @ (first - values)) / LINE
    )
    slight = misfit <= np.maximum(QUIET * sizes, harmless * np.minimum(abs(values) + slope, sizes))
    if (rounded | slight).all() and (change.any() or not rounding.any()):
        if must_land and (~rounded & (misfit > QUIET / 10 * sizes)).any():
            misfit = np.fmax(misfit, _misfit(_STATIONS, along(LINE)))
        return _estimate(np.where(rounded, rounding, misfit), sizes)

    length, found = _LONGER * LINE, along(_LONGER * LINE)
    # Values that never change, or calls that all fail, show no last digit.
    varies = (abs(found - values) > 0).any()
    rounding = _last_digit(np.vstack([first, found])) / np.sqrt(12) * varies
    floor, deviation = np.maximum(QUIET * sizes, _BY_CHANCE * rounding), _scatter(found)
    # Where the first line, which is shorter, was as rough, there is no bend to be told from noise.
    bent = deviation > np.fmax(floor, misfit * _FALLS) * (deviation < LOUDEST**2 * sizes)
    while bent.any() and (rough := deviation > floor).any() and length > _SHORTEST * LINE:
        found = along(length / _SHORTER)
        closer, moved = _scatter(found), (found != values).any(axis=0)
        fell = rough & moved & (closer < deviation / _FALLS)
        # Among many responses, a few fall so far by chance.
        sure = (fell & (closer < deviation / _FALLS**3)).any() or fell.sum() > rough.sum() / 10
        pooled = np.where(moved, np.hypot(deviation, closer) / np.sqrt(2), deviation)
        deviation = np.where(fell & sure, closer, pooled)
        if not sure:
            break
        length /= _SHORTER
    # Scatter that rivals the response itself is a pole or a jump, which excuses nothing.
    far = np.nan_to_num(abs(along(_FAR, _STATIONS[[0, -1]])[1] - values))
    sizes = abs(values) + far + QUIET * sizes
    deviation = np.maximum(np.where(deviation > LOUDEST * sizes, 0.0, deviation), rounding)
    return _estimate(deviation, sizes, min(1.0, length / LINE))


def _scatter(found: Array) -> Array:
    """Along a line. A design that stands out from it is at a kink or a pole, and not noisy."""
    beyond, whole = _misfit(_STATIONS[1:], found[1:]), _misfit(_STATIONS, found)
    return np.nan_to_num(np.where(whole > 2 * _FALLS * beyond, 0.0, whole))


def _estimate(deviation: Array, sizes: Array, smooth_share: float = 1.0) -> NoiseEstimate:
    deviation = np.where(deviation > QUIET * sizes, deviation, 0.0)
    relative = float(np.clip((deviation / sizes).max(), QUIET, LOUDEST))
    return NoiseEstimate(deviation, relative, smooth_share)


def _misfit(stations: Array, found: Array) -> Array:
    """Each column's standard deviation about a polynomial. NaN if too many calls failed."""
    sound = np.isfinite(found).all(axis=1)
    if (freedom := int(sound.sum()) - _DEGREE - 1) < 1:
        return np.full(found.shape[1], np.nan)
    change = found[sound] - found[sound][0]
    basis = np.polynomial.legendre.legvander(2 * stations[sound] - 1, _DEGREE)
    residual = change - basis @ np.linalg.lstsq(basis, change, rcond=None)[0]
    deviation: Array = np.hypot.reduce(residual, axis=0) / np.sqrt(freedom)
    return deviation


def _last_digit(found: Array) -> Array:
    """If the code prints few figures, the worth of each column's last one. Otherwise zeros."""
    printed = np.unique(abs(found[np.isfinite(found)]))
    mantissas = [np.format_float_scientific(value).split("e")[0] for value in printed]
    figures = max((len(mantissa) - 1 for mantissa in mantissas), default=0)
    largest = np.nan_to_num(abs(found)).max(axis=0)
    with np.errstate(divide="ignore"):
        worth: Array = 10.0 ** (np.floor(np.log10(largest)) + 1 - figures)
    return worth * (figures <= _PRINTED_FIGURES)
