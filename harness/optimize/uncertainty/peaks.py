"""Where each way to fail is at its worst: on a sphere of normal values, or within the tolerances.

On a sphere these are the most probable points of failure of first-order reliability methods. A
formula may have several, as a norm has, so each is climbed from several starts, all at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Indices
from harness.core.scatter.points import normal_points, uniform_points
from harness.optimize.uncertainty.margins import LOST, Margins

#: Points that are screened for starts; the most starts for one formula, and for all together.
_SCREENED, _STARTS_EACH, _STARTS = 256, 8, 400
_BOX_SCREENED = 2048
_MOST_STEPS = 40
#: The cosines past which two starts are near each other, and two peaks are the same.
_NEAR, _SAME = 0.6, 0.98
#: No search goes past the radius beyond which this share of all outcomes lies.
_NEVER = 1e-16
_STATIONS = 48


class Peaks(NamedTuple):
    """A column or an element for each."""

    points: Array
    formulas: Indices
    values: Array

    def where(self, chosen: Indices | list[int]) -> "Peaks":
        return Peaks(self.points[:, chosen], self.formulas[chosen], self.values[chosen])

    def highest(self) -> "Peaks":
        """That of each formula, in their order."""
        order = np.lexsort((-self.values, self.formulas))
        return self.where(order[np.unique(self.formulas[order], return_index=True)[1]])

    def distinct(self, order: Indices) -> "Peaks":
        """In that order, less those that repeat one of the same formula."""
        directions, kept = _unit(self.points), list[int]()
        for at in order.tolist():
            same = [each for each in kept if self.formulas[each] == self.formulas[at]]
            if not (directions[:, at] @ directions[:, same] > _SAME).any():
                kept.append(at)
        return self.where(kept)


def _unit(points: Array) -> Array:
    largest = abs(points).max(axis=0, initial=0.0)
    points = points / np.where(largest > 0, largest, 1.0)
    return np.asarray(points / np.maximum(np.linalg.norm(points, axis=0), 1.0))


def _climbed(
    margins: Margins, starts: Peaks, project: Callable[[Array], Array], reach: Array, close: float
) -> Peaks:
    """By projected gradients, until no point moves by more than `close`."""
    points, own = starts.points, starts.formulas
    (values, slopes), steps = margins.rises(points, own), 4 * reach
    for _ in range(_MOST_STEPS):
        trial = project(points + steps * _unit(slopes))
        if not (abs(trial - points).max(axis=0) > close).any():
            break
        new_values, new_slopes = margins.rises(trial, own)
        better = new_values > values
        points, slopes = np.where(better, trial, points), np.where(better, new_slopes, slopes)
        values, steps = np.maximum(values, new_values), steps * np.where(better, 1.2, 0.3)
    return Peaks(points, own, values)


def _starts(margins: Margins, points: Array) -> Peaks:
    """For each formula, the highest of these points that lie apart in the inputs it follows."""
    each = max(2, min(margins.affords(_STARTS_EACH), _STARTS // len(margins)))
    found = list[tuple[int, int]]()
    for formula, values in enumerate(margins.values(points)):
        directions = _unit(points[margins.follows[:, formula]])
        left = np.where(directions.any(axis=0), values, -np.inf)
        for _ in range(each):
            found.append((formula, best := int(left.argmax())))
            left[directions[:, best] @ directions > _NEAR] = -np.inf
            if left.max() == -np.inf:
                break
    formulas, columns = np.array(found).T
    return Peaks(points[:, columns] * margins.follows[:, formulas], formulas, np.zeros(len(found)))


def _axes(width: int) -> Array:
    return np.hstack([np.eye(width), -np.eye(width)])


def _on_spheres(margins: Margins, starts: Peaks, radii: Array) -> Peaks:
    starts = starts._replace(points=radii * _unit(starts.points))
    return _climbed(margins, starts, lambda points: radii * _unit(points), radii, 0.02)


def on_sphere(margins: Margins, radius: float, seed: int) -> Peaks:
    directions = np.hstack(
        [
            _unit(normal_points(margins.width, margins.affords(_SCREENED), seed)),
            _axes(margins.width),
        ]
    )
    starts = _starts(margins, radius * directions)
    peaks = _on_spheres(margins, starts, np.full(len(starts.formulas), radius))
    return peaks.distinct(np.argsort(-peaks.values, kind="stable"))


def farthest(width: int) -> float:
    from scipy.special import chdtri

    return float(np.sqrt(chdtri(width, _NEVER)))


def crossing_radii(margins: Margins, peaks: Peaks, levels: Array | float = 0.0) -> Array:
    """How far out along its ray each peak's formula first passes its level. NaN for never."""
    stations, count = np.linspace(0, farthest(margins.width), _STATIONS), len(peaks.formulas)
    directions, found = _unit(peaks.points), np.empty((count, _STATIONS))
    for first in range(0, count, 64):
        part = slice(first, first + 64)
        own, rays = peaks.formulas[part], directions[:, part, None] * stations
        table = margins.values(rays.reshape(margins.width, -1)).reshape(len(margins), -1, _STATIONS)
        found[part] = table[own, np.arange(len(own))]
    found -= np.reshape(levels, (-1, 1))
    after, rows = (found > 0).argmax(axis=1), np.arange(count)
    high, low = found[rows, after], found[rows, np.maximum(after - 1, 0)]
    back = np.divide(high, high - low, out=np.zeros(count), where=(after > 0) & (high < LOST / 2))
    return np.where(high > 0, stations[after] - back * stations[1], np.nan)


def nearest_failures(margins: Margins, seed: int) -> Peaks:
    """The points of failure that are nearer to the means than those around them, nearest first.

    Their `values` are their distances.
    """
    found = [on_sphere(margins, radius, seed) for radius in (2.5, 4.5, farthest(margins.width))]
    peaks = Peaks(*map(np.hstack, zip(*found, strict=True)))
    for is_last in (False, True):
        radii = crossing_radii(margins, peaks)
        peaks = Peaks(radii * _unit(peaks.points), peaks.formulas, radii)
        peaks = peaks.distinct(np.argsort(radii, kind="stable")[: np.isfinite(radii).sum()])
        if is_last or not len(peaks.values):
            break
        moved = _on_spheres(margins, peaks, np.maximum(peaks.values, 0.1))
        # A ray that was moved to where the formula is higher crosses no later.
        peaks = moved._replace(points=np.where(moved.values > 0, moved.points, peaks.points))
    return peaks


def in_box(margins: Margins, seed: int) -> Peaks:
    """The highest point of each formula, with every coordinate from -1 to 1."""
    inside = 2 * uniform_points(margins.width, margins.affords(_BOX_SCREENED), seed) - 1
    few = inside[:, : margins.affords(4 * _SCREENED)][:, :_SCREENED]
    corners, middle = np.sign(few), np.zeros((margins.width, 1))
    starts = [
        _starts(margins, np.hstack([corners, _axes(margins.width)])),
        _starts(margins, inside),
        Peaks(middle.repeat(len(margins), axis=1), np.arange(len(margins)), np.zeros(len(margins))),
    ]
    start = Peaks(*map(np.hstack, zip(*starts, strict=True)))
    reach = np.where(np.arange(len(start.values)) < len(starts[0].values), 1.0, 0.05)
    climbed = _climbed(margins, start, lambda points: np.clip(points, -1, 1), reach, 1e-4)
    peaks = climbed.highest()
    slopes = margins.rises(peaks.points, peaks.formulas)[1]
    is_loose = ((slopes != 0) & (peaks.points * np.sign(slopes) < 1)).any(axis=0)
    spans = np.ptp(margins.values(few).clip(max=peaks.values[:, None]), axis=1)
    is_near = (spans > margins.slack) & (peaks.values > -spans)
    for at in np.flatnonzero(is_loose & is_near & (peaks.values < LOST / 2)).tolist():
        peaks.points[:, at], peaks.values[at] = _polished(margins, peaks.where([at]), spans[at])
    return peaks


def _polished(margins: Margins, peak: Peaks, span: float) -> tuple[Array, float]:
    """Steps along the gradient are slow to settle on a top that is inside the box."""
    from scipy.optimize import minimize

    def depth(point: Array) -> tuple[float, Array]:
        values, slopes = margins.rises(point[:, None], peak.formulas)
        return (peak.values[0] - values[0]) / span, -slopes[:, 0] / span

    options = {"maxiter": 100, "maxfun": 150, "ftol": 1e-12, "gtol": 1e-9}
    bounds, start = [(-1, 1)] * margins.width, peak.points[:, 0]
    end = minimize(depth, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return (end.x, peak.values[0] - end.fun * span) if end.fun < 0 else (start, peak.values[0])
