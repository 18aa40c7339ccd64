"""The local search of a deck that has words, rows or steps among its discrete variables."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.cells import CellRelaxation
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Constraints, Derivatives, Point, Subproblem
from harness.optimize.local import Candidate, Known, LocalSolver, Wrapper
from harness.optimize.local.dense import DenseSearch

_Fitting = Callable[[LocalSolver], LocalSolver]


def relaxing(search: LocalSolver, domains: Domains, fit: _Fitting = lambda s: s) -> LocalSolver:
    """`fit` is applied to the search among the cells, as it has been to `search`."""
    is_needed = domains.categorical_columns and not isinstance(search, RelaxingSearch)
    return RelaxingSearch(search, domains, fit) if is_needed else search


class RelaxingSearch(Wrapper):
    """Where such variables are free, its result is their relaxation: the best over the categories,
    with the cells continuous. Its goal is then a bound, and its design the nearest that exists."""

    def __init__(self, inner: LocalSolver, domains: Domains, fit: _Fitting) -> None:
        super().__init__(inner)
        self._domains, self._fit = domains, fit

    @cached_property
    def _cells(self) -> tuple[CellRelaxation, LocalSolver]:
        cells = CellRelaxation(self.evaluator, self._domains)
        return cells, self._fit(DenseSearch(Derivatives(cells.evaluator), self.strategies))

    def _rounded(self, problem: Subproblem, x: Array) -> Array:
        domains, x = self._domains, np.clip(x, problem.lower, problem.upper)
        columns = domains.categorical_columns
        x[columns] = domains.nearest(domains.tightened(problem), x)[columns]
        return x

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        domains, start = self._domains, self._rounded(problem, start)
        if not domains.free_among(problem, domains.categorical_columns):
            return self.inner.optimize(problem, start, thorough=thorough, known=known)
        columns, is_bound = domains.categorical.categories, domains.can_relax(problem)
        values = [domains.values(problem, c) if is_bound else [start[c]] for c in columns]
        best, ends = None, []
        for category in itertools.product(*values):
            start[columns] = category
            ends.append(self._category(problem.fixing(columns, start), start, thorough))
            best = ends[-1] if ends[-1].beats(best) else best
        assert best
        if is_bound and all(end.stationary or end.locally_infeasible for end in ends):
            return best
        return replace(best.unjudged(), unfinished=True)

    def _category(self, box: Subproblem, start: Array, thorough: bool) -> Candidate:
        if not self._domains.free_among(box, self._domains.categorical.cells):
            return self.inner.optimize(box, start.copy(), thorough=thorough)
        cells, search = self._cells
        if (relaxed := cells.relaxed(box, start)) is None:
            return Candidate(start.copy(), locally_infeasible=True)
        found = search.optimize(*relaxed, thorough=thorough)
        x, cut = cells.nearest_rows(box, found.x)
        runaways = tuple(at for at in found.runaways if at < len(x))
        return replace(found, x=x, cut=cut, runaways=runaways)

    def confirm(self, problem: Subproblem, found: Candidate) -> Candidate:
        is_relaxed = self._domains.free_among(problem, self._domains.categorical_columns)
        return found if is_relaxed else self.inner.confirm(problem, found)

    def least_violation(
        self, problem: Subproblem, start: Array, *, thorough: bool = True
    ) -> Candidate:
        return super().least_violation(problem, self._rounded(problem, start), thorough=thorough)

    def violation_sizes(self, problem: Subproblem, constraints: Constraints, point: Point) -> Array:
        held = problem.fixing(self._domains.categorical_columns, point.x)
        return self.inner.violation_sizes(held, constraints, point)
