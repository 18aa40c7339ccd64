"""Floors to one group's share of the goal, ever closer as the other groups are settled.

A *case* is one of the group's combinations, with a range for each inlet. Its floor is the optimum
with the inlets free in those ranges, so it serves all the whole designs whose inlets lie there.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.discrete.groups.part import Part
from harness.optimize.discrete.together import Boxes, Estimates, Together
from harness.optimize.evaluation import Derivatives
from harness.optimize.local import Sampler
from harness.optimize.local.dense import DenseSearch
from harness.strategies import Strategy

#: A case is split into these many.
_SPLIT = 4
#: A design refutes a floor if it is better by this share.
_REFUTED = 1e-3


class Cases:
    """The first are the group's combinations themselves, with every inlet in its whole range."""

    def __init__(
        self,
        part: Part,
        listed: tuple[Boxes, Array],
        sampler: Sampler,
        strategies: Sequence[Strategy],
    ) -> None:
        self.part, self._sampler, self._strategies = part, sampler, strategies
        self.boxes, self.floors = Boxes(*map(np.array, listed[0])), listed[1].copy()
        #: Whether floors with free inlets are believed, and whether a design has refuted one.
        self.trusts, self.misled = True, False
        self.solved = 0
        #: For a case without ranges, where each of its starts ended.
        self._ends: dict[int, Estimates] = {}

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
        is_point = self.are_points(cases)
        cases, is_point = cases[is_point | self.trusts], is_point[is_point | self.trusts]
        if not (len(cases) and len(self.part.free)):
            return
        self.solved += len(cases)
        found = self._together.estimates(self.boxes.of(cases))
        # With free inlets, a sample that fails says too little of the values that they do take.
        least = np.where(is_point | ~np.isnan(found.floors).all(axis=1), found.least, -np.inf)
        self.floors[cases] = np.maximum(self.floors[cases], least)
        self.boxes.designs[cases] = found.designs
        for at in np.flatnonzero(is_point & (least < np.inf)):
            self._ends[cases[at]] = Estimates(found.ends[at], found.floors[at])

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
        fresh, first = boxes.of(parents[keys // _SPLIT]), len(self.floors)
        fresh.lower[:, width:], fresh.upper[:, width:] = _hulls(child, inlets)
        self.boxes = Boxes(*map(np.vstack, zip(boxes, fresh, strict=True)))
        self.floors = np.append(self.floors, self.floors[parents[keys // _SPLIT]])
        self.solve(np.arange(first, len(self.floors)))
        return first + child

    def search(self, case: int) -> int:
        """Make a point's floor exact, from each end that may lead lower. Returns the searches."""
        if case not in self._ends or not self.part.continuous:
            return 0
        (ends, floors), problem = self._ends.pop(case), self.part.evaluator.problem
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
