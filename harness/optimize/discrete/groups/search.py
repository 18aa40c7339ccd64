"""Bound each group alone, join the groups, and search the whole designs in order of promise."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.graph.operations import Array, Indices
from harness.optimize.discrete.groups.bounds import InletCases
from harness.optimize.discrete.groups.joining import GroupJoin
from harness.optimize.discrete.groups.narrowing import narrowed
from harness.optimize.discrete.groups.part import GroupProblem, over_the_box
from harness.optimize.discrete.groups.structure import Grouping
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.discrete.together import DESIGNS_EACH, Boxes, Together

#: Decks and groups of more variables than these are left to branch and bound.
_MOST_VARIABLES, _MOST_FREE = 200, 12
#: A node of the budget pays for these many problems on arrays, or choices screened in the join.
_PROBLEMS_FOR_A_NODE, _CHOICES_FOR_A_NODE = 40, 100_000
#: Whole designs are listed from these many at a time, and up to _SPILL times as many.
_FEWEST_ROWS, _SPILL = 500_000, 4
#: Their ceiling starts this share of the floors' spread above the least, and that gap then grows.
_FIRST_GAP, _GROWTH = 1e-3, 1.5
#: The most promising are refined together, and more of them until they have _ENOUGH cases.
_FIRST_BATCH, _LARGEST_BATCH, _ENOUGH = 1000, 500_000, 250
#: Groups of up to _FEW combinations in all are listed at once, and others once branch and bound has
#: taken _PRELUDE nodes. If _QUICK are left, they are searched before it.
_FEW, _PRELUDE, _QUICK = 20_000, 80, 4000
#: Where the floors leave out some of the goal, they wait for these many nodes.
_LONG_PRELUDE = 300


class _GivenUpError(Exception):
    """The budget does not pay for more, or an inlet has no value to bound by."""


class GroupSearch:
    """Its floors leave out `_constant`, and limits on several groups' continuous variables."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._evaluator = incumbent, incumbent.local.evaluator
        self._structure = Grouping(self._evaluator.tape, incumbent.problem, incumbent.domains)
        self.sizes = list(map(self._structure.combinations, self._structure.groups))
        self.nodes, self.misled = 0, False
        self._cases: list[InletCases] = []
        self._nodes_left = self._spent = 0.0

    @classmethod
    def of(cls, incumbent: Incumbent) -> "GroupSearch | None":
        """None unless the deck is of formulas, and each group's combinations can be listed."""
        evaluator, domains = incumbent.local.evaluator, incumbent.domains
        problem = incumbent.problem
        if evaluator.effort.spares_calls or incumbent.local.is_capped:
            return None
        if len(problem.lower) > _MOST_VARIABLES or math.isinf(domains.combinations(problem)):
            return None
        if domains.loose_counts(domains.fixed(problem, problem.lower)):
            return None
        search = cls(incumbent)
        return search if max(search.sizes) <= evaluator.effort.in_arrays else None

    @cached_property
    def _parts(self) -> list[GroupProblem]:
        return [
            GroupProblem(self._structure, group, self._evaluator)
            for group in self._structure.groups
        ]

    @cached_property
    def _is_separable(self) -> bool:
        """Whether the groups' floors make up all of the goal."""
        return sum(len(part.terms) for part in self._parts) == len(self._structure.terms)

    @cached_property
    def _is_coupled(self) -> bool:
        """Whether a whole design may do worse than its groups do alone."""
        structure, held = self._structure, {c for part in self._parts for c in part.limits}
        left = set(structure.problem.constraints.each) - held
        slides = any(structure.mask_of(limit) & structure.continuous for limit in left)
        return slides or not self._is_separable

    @cached_property
    def _constant(self) -> float:
        """The least of the terms that no group holds."""
        structure, held = self._structure, {term for part in self._parts for term in part.terms}
        left = [term for term in structure.terms if term not in held and structure.is_sum]
        ranges = zip(left, over_the_box(structure, [term.slot for term in left]), strict=True)
        least = sum(t.factor * (low if t.factor > 0 else high) for t, (low, high) in ranges)
        return float(np.fmax(structure.constant + least, -np.inf))

    @cached_property
    def _listed(self) -> list[tuple[Boxes, Array]]:
        """For each group, or for none if one of them is too large."""
        listed = []
        for part in self._parts:
            is_small = len(part.free) <= _MOST_FREE and np.isfinite(part.inlet_ranges).all()
            if not (found := narrowed(part, self._incumbent.domains) if is_small else None):
                return []
            listed.append(found)
        return listed

    def is_due(self, nodes: int) -> bool:
        """Whether branch and bound, after so many nodes, has taken about as long as this would."""
        if nodes < _PRELUDE and (len(self.sizes) < 2 or sum(self.sizes) > _FEW):
            return False
        if not ((self._is_separable or nodes >= _LONG_PRELUDE) and self._listed):
            return False
        left = sum(len(floors) for _, floors in self._listed)
        return left <= max(_QUICK, nodes * _PROBLEMS_FOR_A_NODE)

    def run(self, nodes: int) -> bool:
        """Returns whether every combination was searched or ruled out within so many nodes."""
        parts, incumbent, self._nodes_left = self._parts, self._incumbent, nodes
        if not (listed := self._listed):
            return False
        tools = incumbent.sampler, incumbent.local.strategies
        try:
            for trusts in (True, False):
                self._cases = [
                    InletCases(*each, *tools) for each in zip(parts, listed, strict=True)
                ]
                for cases in self._cases:
                    cases.trusts = trusts
                self._search()
                self.misled = trusts and self._is_refuted()
                if not self.misled:
                    break
        except _GivenUpError:
            return False
        return True

    def _is_refuted(self) -> bool:
        """Whether a design that the floors had ruled out shows that they were none."""
        incumbent = self._incumbent
        found = [design for design, _ in incumbent.ranking.entries.values()]
        incumbent.sample()
        incumbent.visit_ranked(least=1)
        return incumbent.ranking.improves_on(found) or any(c.misled for c in self._cases)

    def _spend(self, nodes: float) -> None:
        if self._spent + nodes > self._nodes_left:
            raise _GivenUpError
        self._spent += nodes

    def _pay_for(self, problems: int, free: int) -> None:
        if problems * (free + 1) * DESIGNS_EACH > self._evaluator.meter.evaluations_left:
            raise _GivenUpError
        self._spend(problems / _PROBLEMS_FOR_A_NODE if free else 0)

    @property
    def _ceiling(self) -> float:
        ceiling = self._incumbent.ceiling
        return ceiling - self._constant if math.isfinite(ceiling) else ceiling

    def _shares(self) -> list[Array]:
        """The floors of each group's cases. The greatest of no pieces is minus infinity."""
        return [
            cases.floors
            if cases.part.terms or self._structure.is_sum
            else np.where(cases.floors < np.inf, -np.inf, np.inf)
            for cases in self._cases
        ]

    def _combined(self, floors: list[Any]) -> Any:
        stacked = np.array(np.broadcast_arrays(*floors))
        combined = stacked.sum(axis=0) if self._structure.is_sum else stacked.max(axis=0)
        return np.where(np.isnan(combined), np.inf, combined)

    def _hopeful(self, group: int) -> Indices:
        """Its combinations that may beat the ceiling, with the best of every other group."""
        shares = self._shares()
        floors = [own if at == group else own.min(initial=np.inf) for at, own in enumerate(shares)]
        return np.flatnonzero(self._combined(floors) < self._ceiling)

    def _search(self) -> None:
        groups = range(len(self._cases))
        if sum(len(self._hopeful(at)) for at in groups) > self._nodes_left * _PROBLEMS_FOR_A_NODE:
            raise _GivenUpError
        for at in sorted(groups, key=lambda at: len(self._cases[at].floors)):
            cases, hopeful = self._cases[at], self._hopeful(at)
            self._pay_for(len(hopeful), len(cases.part.free))
            cases.solve(hopeful)
        for rows in self._joined([self._hopeful(at) for at in groups]):
            self._settle(rows)

    def _joined(self, kept: list[Indices]) -> Iterator[Indices]:
        """Whole designs, as a case of each group, under ever higher ceilings."""
        if not all(map(len, kept)):
            return
        tables = [cases.boxes.designs[own] for cases, own in zip(self._cases, kept, strict=True)]
        floors = [share[own] for share, own in zip(self._shares(), kept, strict=True)]
        join = GroupJoin(self._structure, self._evaluator, tables, floors)
        known = [own[np.isfinite(own)] if np.isfinite(own).any() else own for own in floors]
        lowest, highest = (float(self._combined(list(map(f, known)))) for f in (np.min, np.max))
        least, gap, rows, count = -math.inf, _FIRST_GAP * (highest - lowest), [], 0
        # Rows that are settled together share the cases that their inlets need.
        fewest = _FEWEST_ROWS if any(cases.part.inlets for cases in self._cases) else 1
        while least < self._ceiling:
            top = lowest + gap if lowest < lowest + gap < highest else math.inf
            for found in join.between(least, top, lambda: self._ceiling):
                rows.append(np.column_stack([own[found[:, at]] for at, own in enumerate(kept)]))
                self._spend(join.work * len(kept) / _CHOICES_FOR_A_NODE)
                join.work, count = 0, count + len(found)
                if count >= _SPILL * fewest:
                    yield np.vstack(rows)
                    rows, count = [], 0
            least, gap = top, gap * _GROWTH
            if count and (count >= fewest or least >= self._ceiling):
                yield np.vstack(rows)
                rows, count = [], 0

    def _designs(self, rows: Indices) -> Array:
        designs = np.tile(self._evaluator.start, (len(rows), 1))
        for cases, own in zip(self._cases, rows.T, strict=True):
            columns = cases.part.discrete + cases.part.continuous
            designs[:, columns] = cases.boxes.designs[own[:, None], columns]
        return designs

    def _floors(self, rows: Indices) -> Any:
        return self._combined([s[own] for s, own in zip(self._shares(), rows.T, strict=True)])

    def _settle(self, rows: Indices) -> None:
        """Search or rule out each of these whole designs."""
        batch, floors, most_ready = _FIRST_BATCH, self._floors(rows), _ENOUGH // 4
        while (is_left := floors < self._ceiling).any():
            rows, floors = rows[is_left], floors[is_left]
            best = np.argpartition(floors, min(batch, len(rows)) - 1)[:batch]
            best = best[np.argsort(floors[best], kind="stable")]
            are_points = [
                c.are_points(own) for c, own in zip(self._cases, rows[best].T, strict=True)
            ]
            if ready := int(np.append(np.all(are_points, axis=0)[:most_ready], False).argmin()):
                most_ready *= 2
                self._search_whole(rows[best[:ready]])
                rows, count = np.delete(rows, best[:ready], axis=0), ready
            else:
                count = self._refine(rows, [best[~each] for each in are_points])
            batch = min(4 * batch, _LARGEST_BATCH) if count < _ENOUGH else batch
            floors = self._floors(rows)

    def _refine(self, rows: Indices, chosen: list[Indices]) -> int:
        """Split the cases of the chosen rows, in the group where that is likeliest to tell."""

        def looseness(at: int) -> float:
            cases, own = self._cases[at], rows[chosen[at][:_FIRST_BATCH]]
            return cases.looseness(own[:, at], cases.part.inlets_at(self._designs(own)))

        group = max((at for at, own in enumerate(chosen) if len(own)), key=looseness)
        cases, own = self._cases[group], rows[chosen[group], group]
        parents = own[np.sort(np.unique(own, return_index=True)[1])[:_ENOUGH]]
        self._pay_for(len(parents), len(cases.part.free))
        sharing = np.isin(rows[:, group], parents)
        if not np.isfinite(inlets := cases.part.inlets_at(self._designs(rows[sharing]))).all():
            raise _GivenUpError
        rows[sharing, group] = cases.split(rows[sharing, group], inlets)
        return len(parents)

    def _search_whole(self, rows: Indices) -> None:
        incumbent, problem = self._incumbent, self._incumbent.problem
        designs, floors = self._designs(rows), np.full(len(rows), -np.inf)
        free = np.array(incumbent.domains.continuous_columns)
        if is_estimated := self._is_coupled and 0 < len(free) <= _MOST_FREE and self._is_smooth:
            self._pay_for(len(rows) * len(self._cases), len(free))
            together = Together(self._evaluator, problem, free, incumbent.sampler)
            found = together.estimates(Boxes(*np.broadcast_arrays(designs, *self._bounds)))
            designs, floors = found.designs, found.least
        elif not len(free):
            floors = incumbent.sieve.goals([*designs.T], incumbent.to_beat)
        for at in np.argsort(floors, kind="stable"):
            row = rows[at : at + 1]
            for cases, case in zip(self._cases, row[0], strict=True):
                if floors[at] < incumbent.ceiling and self._floors(row) < self._ceiling:
                    self._count(cases.search(case) if cases.part.terms else 0)
            if floors[at] < incumbent.ceiling and self._floors(row) < self._ceiling:
                self._count(1)
                incumbent.offer(designs[at] if is_estimated else self._designs(row)[0], again=True)

    @property
    def _bounds(self) -> tuple[Array, Array]:
        return self._incumbent.problem.lower, self._incumbent.problem.upper

    @cached_property
    def _is_smooth(self) -> bool:
        masks, sliding = self._structure.masks, self._structure.continuous
        jumps = (step for step in self._structure.tape.steps if step.operation.jumps)
        return not any(masks[step.arguments[0]] & sliding for step in jumps)

    def _count(self, searches: int) -> None:
        self._spend(searches)
        self.nodes += searches
