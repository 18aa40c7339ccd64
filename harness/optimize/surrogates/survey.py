"""The first calls around a design, which give each variable a slope and a scale."""

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.evaluation import Point, Subproblem
from harness.optimize.surrogates.archive import SPACING, CallArchive

#: A variable's scale is too short if its call changes each response by less than this share of
#: what another's does. It is widened by at most _LONGER, at most _WIDENINGS times.
_WEAK, _LONGER, _WIDENINGS = 1e-2, 1e5, 5


def survey(archive: CallArchive, problem: Subproblem, center: Point, reach: float = 1.0) -> None:
    """Call along each variable of which nothing is known within so many scales of the center."""
    free = problem.free & archive.evaluator.box_inputs

    def beside(columns: Indices, step: float) -> list[Point]:
        ends = [archive.moved(center.x, sign * step) for sign in (1, -1)]
        ahead, behind = (np.clip(end, problem.lower, problem.upper) for end in ends)
        moved = np.where(2 * abs(ahead - center.x) >= abs(behind - center.x), ahead, behind)
        return archive.call(np.where(np.eye(len(moved)), moved, center.x)[columns])

    for step in (SPACING, -SPACING, SPACING / 30):  # the later ones where calls fail
        if not len(columns := _unseen(archive, center, free, abs(step) / 4, reach)):
            return
        points, before = np.array(beside(columns, step)), archive.least.copy()
        for _ in range(_WIDENINGS):
            if not (weak := _rescale(archive, problem, center, columns, list(points))).any():
                break
            points[weak] = beside(columns[weak], step)
        # One that changes nothing until calls fail waits on another, as k does on a in a * exp(k).
        same = [bool(p.failure) or (p.responses == center.responses).all() for p in points]
        idle = columns[same]
        archive.least[idle] = before[idle]
        if not any(point.failure for point in points):
            return


def _unseen(archive: CallArchive, center: Point, free: Mask, least: float, reach: float) -> Indices:
    """Variables that span the directions in which no call within reach has moved by `least`."""
    from scipy import linalg

    points = archive.sound_points() + archive.hints()
    steps = archive.steps(center.x, np.array([point.x for point in points]))
    near = steps[abs(steps[:, archive.evaluator.box_inputs]).max(axis=1) <= reach][:, free]
    _, strengths, directions = np.linalg.svd(near.T @ near)
    if not len(weak := directions[strengths < least**2]):
        return np.zeros(0, int)
    order = linalg.qr(weak, mode="r", pivoting=True)[1]
    return np.asarray(np.flatnonzero(free)[np.sort(order[: len(weak)])])


def _rescale(
    archive: CallArchive, problem: Subproblem, center: Point, columns: Indices, points: list[Point]
) -> Mask:
    """A start near zero says nothing of how far a variable must move to matter."""
    changes = np.nan_to_num([abs(point.responses - center.responses) for point in points])
    if (strong := _too_strong(center, columns, changes)).any():
        archive.least[columns[strong]] *= _WEAK
        return strong
    sizes = np.maximum(changes.max(axis=0), _WEAK * SPACING * abs(center.responses))
    swings = np.nan_to_num(changes / sizes).max(axis=1)
    scales, ranges = archive.scales(center.x)[columns], (problem.upper - problem.lower)[columns]
    weak: Mask = (swings < _WEAK) & ~archive.by_log[columns] & (scales < ranges)
    weak &= [not point.failure for point in points]
    # By the root, since the change may be of second order.
    longer = scales * np.minimum(swings**-0.5, _LONGER)
    archive.least[columns[weak]] = np.minimum(longer, ranges)[weak]
    return weak


def _too_strong(center: Point, columns: Indices, changes: Array) -> Mask:
    """The variables at zero whose calls change every response by far more than its own size."""
    sizes = abs(center.responses)
    swamped = (_WEAK * changes > sizes) & (sizes > 0)
    others = (changes == 0) | (sizes == 0)
    strong = swamped.any(axis=1) & (swamped | others).all(axis=1)
    return np.asarray(strong & (center.x[columns] == 0))
