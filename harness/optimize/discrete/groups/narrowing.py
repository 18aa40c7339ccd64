"""A group's combinations, without those that no value of its continuous variables can save.

This is interval arithmetic, so what it drops is proved infeasible.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harness.core.graph.batches import BATCH, batches
from harness.core.graph.intervals import UNKNOWN, Enclosure, Interval
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.optimize.discrete.domains import Domains, is_whole
from harness.optimize.discrete.groups.part import GroupProblem
from harness.optimize.discrete.linear_models import ZERO_MISS
from harness.optimize.discrete.together import Boxes
from harness.optimize.evaluation.subproblem import ZERO, ScalarConstraint
from harness.optimize.verdict.feasibility import UNPRINTED

#: Each range is cut into these many slices, and the ends that break a limit are shaved off.
_SLICES, _PASSES = 8, 2
#: A group is given up if more combinations than these meet its limits on discrete variables.
_MOST_LISTED = 400_000
_GRID_BATCH = 200_000


class RangeScreen:
    """Tells where some limits may hold and some counts be whole, from the ranges of given slots."""

    def __init__(
        self,
        tape: Tape,
        given: Sequence[int],
        limits: Sequence[ScalarConstraint],
        counts: Sequence[int] = (),
    ) -> None:
        self._limits, self._counts = limits, counts
        self._used = sorted({*counts, *(at for c in limits for at in (c.value, c.limit))} - {ZERO})
        self._enclosure = Enclosure(tape, set(given), [tape.outputs[at] for at in self._used])

    def __call__(self, given: Mapping[int, Interval]) -> Any:
        ranges = dict(zip(self._used, self._enclosure(given), strict=True))
        ranges[ZERO] = Interval.point(0.0)
        possible: Any = np.True_
        for each in self._limits:
            value, limit = ranges[each.value], ranges[each.limit]
            least, most = limit.low + each.offset, limit.high + each.offset
            if each.equal or each.factor > 0:
                possible = possible & _may_be_under(value.low, most)
            if each.equal or each.factor < 0:
                possible = possible & _may_be_under(least, value.high)
        for count in (ranges[at] for at in self._counts if ranges[at].is_point):
            possible = possible & is_whole(count.low)
        return possible


def _may_be_under(value: Any, limit: Any) -> Any:
    """It allows more than the verdict does, and is false only for NaN or a sure miss."""
    slack = 2 * UNPRINTED * abs(limit) + ZERO_MISS * ((value == 0) | (limit == 0))
    return (value <= limit + slack) | (value == limit)


def narrowed(part: GroupProblem, domains: Domains) -> tuple[Boxes, Array] | None:
    """A box for each combination that is left, and a floor to its goal. None if too many are."""
    evaluator = part.evaluator
    tape, problem, leaves = evaluator.tape, evaluator.problem, range(evaluator.tape.width)
    limits, counts = problem.constraints, list(evaluator.layout.counts.values())
    slides = limits.involve(evaluator.depends[:, part.free].any(axis=1))
    is_short = part.short_limits
    first = RangeScreen(tape, leaves, limits.where(~slides & is_short).each, counts)
    if (rows := _listed(part, domains, first)) is None:
        return None
    lower, upper = (np.tile(ends, (len(rows), 1)) for ends in (problem.lower, problem.upper))
    lower[:, part.discrete] = upper[:, part.discrete] = rows
    boxes = Boxes(lower, lower, upper)
    shaving = RangeScreen(tape, leaves, limits.where(slides & is_short).each)
    fixed = RangeScreen(tape, leaves, limits.where(~slides & ~is_short).each)
    stride, parts = BATCH // _SLICES, []
    for at in range(0, len(rows) or 1, stride):
        evaluator.meter.check_time()
        some = boxes.of(slice(at, at + stride))
        for column in [*part.free] * _PASSES:
            some = _shaved(part, some, column, shaving)
        parts.append(some.of(np.broadcast_to(fixed(_ranges(part, some)), len(some.lower))))
    _, lower, upper = map(np.concatenate, zip(*parts, strict=True))
    is_drawn_in = ((lower > problem.lower) | (upper < problem.upper)) & np.isfinite(upper - lower)
    boxes = Boxes(np.where(is_drawn_in, lower / 2 + upper / 2, evaluator.start), lower, upper)
    boxes.designs[:, part.discrete] = lower[:, part.discrete]
    pieces = Enclosure(tape, leaves, tape.outputs[: len(problem.goal)])(_ranges(part, boxes))
    floors = np.max([np.broadcast_to(piece.low, len(lower)) for piece in pieces], axis=0)
    return boxes.of(floors < np.inf), floors[floors < np.inf]


def _listed(part: GroupProblem, domains: Domains, screen: RangeScreen) -> Array | None:
    problem = part.evaluator.problem
    axes = np.ix_(*(domains.values(problem, column) for column in part.discrete))
    shape, found, count = tuple(axis.size for axis in axes), [], 0
    if not axes:
        return np.zeros((int(screen({})), 0))
    for _, arrays in batches(axes, shape, _GRID_BATCH):
        part.evaluator.meter.check_time()
        given = dict(zip(part.discrete, map(Interval.point, arrays), strict=True))
        *columns, kept = np.broadcast_arrays(*arrays, screen(given))
        found.append(np.column_stack([column[kept] for column in columns]))
        if (count := count + len(found[-1])) > _MOST_LISTED:
            return None
    return np.vstack(found)


def _ranges(part: GroupProblem, boxes: Boxes) -> dict[int, Interval]:
    ranges = dict.fromkeys(range(boxes.lower.shape[1]), UNKNOWN)
    ranges |= {column: Interval.point(boxes.lower[:, column].copy()) for column in part.discrete}
    return ranges | {at: Interval(boxes.lower[:, at], boxes.upper[:, at]) for at in part.free}


def _shaved(part: GroupProblem, boxes: Boxes, column: int, screen: RangeScreen) -> Boxes:
    problem, low, high = part.evaluator.problem, boxes.lower[:, column], boxes.upper[:, column]
    is_finite = math.isfinite(problem.upper[column] - problem.lower[column])
    edges = np.linspace(low, high, _SLICES + 1) if is_finite else np.array([low, high])
    possible = screen(_ranges(part, boxes) | {column: Interval(edges[:-1], edges[1:])})
    possible, each = np.broadcast_to(possible, edges[1:].shape), np.arange(len(low))
    lower, upper = boxes.lower.copy(), boxes.upper.copy()
    lower[:, column] = edges[possible.argmax(axis=0), each]
    upper[:, column] = edges[len(possible) - possible[::-1].argmax(axis=0), each]
    return Boxes(lower, lower, upper).of(np.flatnonzero(possible.any(axis=0)))
