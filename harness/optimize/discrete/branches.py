"""Cutting a box of designs in two, so that no whole design is lost. The likelier part is last."""

import math

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Point
from harness.optimize.evaluation.subproblem import ZERO, ScalarConstraint, Subproblem
from harness.optimize.local.candidate import Cut

#: A value this near an allowed one, relative to its size, is no place to cut.
_ON_IT = 1e-7


def _cut(box: Subproblem, column: int, below: float, above: float) -> list[Subproblem]:
    lower, upper = box.lower.copy(), box.upper.copy()
    upper[column], lower[column] = below, above
    return [box.within(box.lower, upper), box.within(lower, box.upper)]


def at_fraction(domains: Domains, box: Subproblem, x: Array) -> list[Subproblem]:
    """At the variable that rounding would move the most."""
    rounded = domains.nearest(box, x)
    moves = abs(rounded - x) / np.maximum(abs(x) + abs(rounded), np.finfo(float).tiny)
    column = int(moves.argmax())
    if moves[column] < _ON_IT:
        return []
    below, above = domains.below(column, x[column]), domains.above(column, x[column])
    if below == above:
        return []
    return _cut(box, column, below, above)[:: 1 if above - x[column] < x[column] - below else -1]


def at_cut(box: Subproblem, cut: Cut, x: Array) -> list[Subproblem]:
    return _cut(box, *cut)[:: 1 if x[cut.column] >= cut.above else -1]


def at_category(domains: Domains, box: Subproblem) -> list[Subproblem]:
    """In the middle of the first variable whose values are categories."""
    for column in domains.free_among(box, domains.categorical.categories)[:1]:
        below = domains.below(column, box.lower[column] / 2 + box.upper[column] / 2)
        return _cut(box, column, below, domains.beside(column, below, 1))[::-1]
    return []


def _at_most_or_at_least(at: int, most: int, least: int) -> list[ScalarConstraint]:
    return [ScalarConstraint(at, offset=most), ScalarConstraint(at, factor=-1, offset=least)]


def at_count(domains: Domains, box: Subproblem, point: Point) -> list[Subproblem]:
    """Where a count that continuous variables set is not whole."""
    for at in domains.loose_counts(box):
        count = float(point.outputs[at])
        if abs(count - round(count)) > _ON_IT * max(abs(count), 1):
            ends = _at_most_or_at_least(at, math.floor(count), math.ceil(count))
            return [box.within(box.lower, box.upper, end) for end in ends]
    return []


def around_count(domains: Domains, box: Subproblem, point: Point) -> list[Subproblem]:
    """Below, above and at a whole count that continuous variables set."""
    pinned = {each.value for each in box.constraints.each if each.equal and each.limit == ZERO}
    for at in [] if point.failure else domains.loose_counts(box):
        if at not in pinned:
            count = round(point.outputs[at])
            ends = _at_most_or_at_least(at, count - 1, count + 1)
            ends.append(ScalarConstraint(at, offset=count, equal=True))
            return [box.within(box.lower, box.upper, end) for end in ends]
    return []


def anywhere(domains: Domains, box: Subproblem, x: Array, *, halve: bool) -> list[Subproblem]:
    """At the variable with the most values left: next to a design, or else in the middle."""
    column = max(domains.columns, key=lambda column: domains.size(box, column))
    if domains.size(box, column) < 2:
        return []
    middle = box.lower[column] / 2 + box.upper[column] / 2
    value = domains.nearest(box, x)[column]
    if halve and math.isfinite(middle):
        value = domains.below(column, middle)
    if value == box.upper[column]:
        return _cut(box, column, domains.beside(column, value, -1), value)
    return _cut(box, column, value, domains.beside(column, value, 1))
