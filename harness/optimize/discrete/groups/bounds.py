"""Floors to one group's share of the goal, ever closer as the other groups are settled.

A *case* is one of the group's combinations, with a range for each inlet. Its floor is the optimum
with the inlets free in those ranges, so it serves all the whole designs whose inlets lie there.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.discrete.groups.part import GroupProblem
from harness.optimize.discrete.together import STARTS, Boxes, Estimates, Together
from harness.optimize.evaluation import Derivatives
from harness.optimize.local import Sampler
from harness.optimize.local.dense import DenseSearch
from harness.strategies import Strategy

#: A case is split into these many.
_SPLIT = 4
#: A design refutes a floor if it is better by this share.
_REFUTED = 1e-3


class InletCases:
    """The first are the group's combinations themselves, with every inlet in its whole range."""

    def __init__(
        self,
        part: GroupProblem,
        listed: tuple[Boxes, Array],
        sampler: Sampler,
        strategies: Sequence[Strategy],
    ) -> None:
        self.part, self._sampler, self._strategies = part, sampler, strategies
        self.boxes, self.floors = Boxes(*map(np.array, listed[0])), listed[1].copy()
        #: Whether floors with free inlets are believed, and whether a design has refuted one.
        self.trusts, self.misled = True, False
        self._searched: set[int] = set()
        #: Where each start ended, and the floor that it gave.
        ends = np.repeat(self.boxes.designs[:, None], STARTS, axis=1)
        self._ends = Estimates(ends, np.full(ends.shape[:2], np.nan))

    @cached_property
    def _together(self) -> Together:
        evaluator = self.part.evaluator
        return Together(evaluator, evaluator.problem, self.part.free, self._sampler)

    @cached_property
    def _search(self) -> DenseSearch:
        return DenseSearch(Derivatives(self.part.evaluator), self._strategies)

    def are_points(self, cases: Indices) -> Mask:
        """Whether each has one value for every inlet."""
        lower, upper = (ends[:, self.part.width :] for ends in self.boxes[1:])
        return np.asarray((lower == upper).all(axis=1)[cases])

    def solve(self, cases: Indices) -> None:
        """The short limits go first, as they cost little and may hold where the others fail."""
        part, cases = self.part, cases[self.are_points(cases) | self.trusts]
        if len(cases) and len(part.free) and not part.short_limits.all():
            short = part.short_evaluator
            solver = Together(short, short.problem, part.free, self._sampler)
            found = solver.estimates(self.boxes.of(cases))
            is_out = (found.least == np.inf) & ~found.failed
            self.floors[cases[is_out]], self.boxes.designs[cases] = np.inf, found.designs
            cases = cases[~is_out]
        self._estimate(cases, None)

    def _estimate(self, cases: Indices, starts: Array | None) -> None:
        if not (len(cases) and len(self.part.free)):
            return
        found = self._together.estimates(self.boxes.of(cases), starts)
        # With free inlets, a sample that fails says too little of the values that they do take.
        is_shown = ~found.failed | (self.are_points(cases) & (starts is None))
        self.floors[cases] = np.maximum(
            self.floors[cases], np.where(is_shown, found.least, -np.inf)
        )
        self._ends.ends[cases], self._ends.floors[cases] = found
        self.boxes.designs[cases[~found.failed]] = found.designs[~found.failed]

    def looseness(self, cases: Indices, inlets: Array) -> float:
        """How far these cases' optima have their inlets from the true ones, on the whole."""
        relaxed = self.boxes.designs[cases, self.part.width :]
        sizes = abs(relaxed) + abs(inlets) + np.finfo(float).tiny
        return float(np.nansum(abs(relaxed - inlets) / sizes))

    def split(self, cases: Indices, inlets: Array) -> Indices:
        """Given the case and the inlets of some whole designs, returns a narrower case for each."""
        width, boxes = self.part.width, self.boxes
        ranges = self.part.inlet_ranges
        parents, owner = np.unique(cases, return_inverse=True)
        low, high = _hulls(owner, inlets)
        with np.errstate(invalid="ignore"):
            widest = np.nan_to_num((high - low) / (ranges[1] - ranges[0])).argmax(axis=1)[owner]
            each = np.arange(len(cases))
            shares = (inlets - low[owner])[each, widest] / (high - low)[owner, widest]
        slices = (np.nan_to_num(shares) * _SPLIT).astype(int).clip(0, _SPLIT - 1)
        keys, child = np.unique(owner * _SPLIT + slices, return_inverse=True)
        parents, first = parents[keys // _SPLIT], len(self.floors)
        fresh = boxes.of(parents)
        fresh.lower[:, width:], fresh.upper[:, width:] = _hulls(child, inlets)
        fresh.designs.clip(fresh.lower, fresh.upper, out=fresh.designs)
        ends, floors = (each[parents] for each in self._ends)
        self.boxes = Boxes(*map(np.vstack, zip(boxes, fresh, strict=True)))
        self._ends = Estimates(
            *map(np.vstack, zip(self._ends, (ends, floors * np.nan), strict=True))
        )
        self.floors = np.append(self.floors, self.floors[parents])
        # Each goes on from the distinct optima of its parent.
        made, has_optimum = np.arange(first, len(self.floors)), (floors < np.inf).any(axis=1)
        starts = np.where(floors[..., None] < np.inf, ends, np.nan)
        self._estimate(made[has_optimum], starts[has_optimum])
        self.solve(made[np.isnan(self._ends.floors[made]).all(axis=1)])
        return first + child

    def search(self, case: int) -> int:
        """Make a point's floor exact, from each end that may lead lower. Returns the searches."""
        if case in self._searched or not self.part.continuous:
            return 0
        self._searched.add(case)
        ends, floors = (each[case] for each in self._ends)
        problem = self.part.evaluator.problem
        held = problem.fixing([*self.part.discrete, *self.part.inlet_columns], ends[0])
        best, least, count = np.inf, np.inf, 0
        for at in np.argsort(floors):
            if floors[at] < least:
                found, count = self._search.optimize(held, ends[at], thorough=False), count + 1
                if not found.locally_infeasible:
                    least = min(least, found.goal if found.stationary else floors[at])
                if found.feasible and found.goal < best:
                    best, self.boxes.designs[case] = found.goal, found.x
        self.misled |= best < self.floors[case] - _REFUTED * abs(self.floors[case])
        self.floors[case] = max(min(self.floors[case], best), least)
        return count


def _hulls(owner: Any, values: Array) -> tuple[Array, Array]:
    """The least and the greatest of each owner's rows. The owners are 0, 1, 2 and so on."""
    order = np.argsort(owner, kind="stable")
    firsts = np.flatnonzero(np.diff(owner[order], prepend=-1))
    return np.minimum.reduceat(values[order], firsts), np.maximum.reduceat(values[order], firsts)
