"""Testing what SCIP says against the deck's formulas. It works in floating point, and can err."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.operations import Array
from harness.core.graph.roots import Root
from harness.core.graph.tape import Tape
from harness.optimize.algebraic.scaling import Scaling
from harness.optimize.algebraic.spans import Span, spans_over
from harness.optimize.algebraic.statement import Leaf, Statement

#: How far a design's true values may be from SCIP's, which hold only to its tolerance, scaled.
AGREEMENT = 1e-4
#: SCIP takes 1e-9 for zero. Numbers this near to that are not trusted.
_TINY = 1e-8
#: Such as the cosine of a right angle.
_ROUNDING = 1e-15
_TRIALS = 2000
#: SCIP's infinity.
_INFINITY = 1e20


def holds(
    statement: Statement, scaling: Scaling, designs: Array, objective: Any, slack: float = AGREEMENT
) -> Any:
    """Whether each design meets the limits and reaches `objective`, to a scaled `slack`."""
    [goal] = statement.goals
    tape = statement.tape.only(statement.needed)
    values = dict(zip(tape.outputs, tape.run_arrays(list(designs.T)), strict=True))
    with np.errstate(all="ignore"):
        sound = goal.sign * (values[goal.slot] - objective) <= slack * scaling.goal_unit
        sound = np.full(designs.shape[:-1], sound & np.isfinite(values[goal.slot]))
        for row, unit in zip(statement.rows, scaling.row_units, strict=True):
            excess = (values[row.value] - values[row.limit]) / unit
            sound &= {"min": -excess, "max": excess, "equals": abs(excess)}[row.kind] <= slack
        for count in (values[slot] for slot in statement.counts.values()):
            sound &= abs(count - np.rint(count)) <= max(slack, _TINY)
    return sound


def _allowed(leaves: Sequence[Leaf], designs: Array) -> Array:
    """The nearest designs that are within the bounds, and whole or among the choices."""
    columns = []
    for leaf, column in zip(leaves, designs.T, strict=True):
        if leaf.choices is not None:
            column = leaf.choices[np.argmin(abs(leaf.choices - column[:, None]), axis=1)]
        elif leaf.integer:
            ends = np.ceil(leaf.lower - _TINY), np.floor(leaf.upper + _TINY)
            column = np.clip(np.rint(column), *ends)
        columns.append(column if leaf.discrete else np.clip(column, leaf.lower, leaf.upper))
    return np.column_stack(columns)


def settled(statement: Statement, scaling: Scaling, point: Array, objective: float) -> Array:
    """SCIP's design, exactly within its bounds and choices, and on the right side of any edge.

    Within its tolerance, a design may lie just past a step or a guard, where the formulas give
    something else. The nearest of some designs around it that holds is taken then.
    """
    radii = np.repeat([0, 1e-8, 1e-7, 1e-6, 1e-5], [1, 30, 30, 30, 30])[:, None]
    shifts = radii * np.random.default_rng(0).uniform(-1, 1, (len(radii), len(point)))
    designs = _allowed(statement.leaves, point + scaling.leaf_units * shifts)
    return np.array(designs[np.argmax(holds(statement, scaling, designs, objective))])


def _random_designs(statement: Statement, scaling: Scaling) -> Array:
    leaves, centre = statement.leaves, [leaf.start for leaf in scaling.statement.leaves]
    far = scaling.leaf_units * (np.abs(centre) + 10)
    lower, upper = np.array([(leaf.lower, leaf.upper) for leaf in leaves]).T
    lower, upper = np.where(np.isinf(lower), -far, lower), np.where(np.isinf(upper), far, upper)
    shares = np.random.default_rng(0).uniform(-0.05, 1.05, (_TRIALS, len(leaves)))
    return _allowed(leaves, lower + shares * (upper - lower))


def counterexample(statement: Statement, scaling: Scaling, bound: float) -> Array | None:
    """One of some random designs that meets every limit and clearly beats the bound."""
    designs = _random_designs(statement, scaling)
    better = bound - statement.goals[0].sign * AGREEMENT * scaling.goal_unit
    found = designs[holds(statement, scaling, designs, better, slack=0)]
    return found[0] if len(found) else None


def passes_infinity(statement: Statement, scaling: Scaling, bound: float) -> bool:
    """Whether a design that would beat the bound has a value that SCIP takes for infinite.

    SCIP has not seen such a design, so it cannot have shown that it breaks a limit.
    """
    [goal], tape = statement.goals, scaling.statement.tape
    designs = _random_designs(statement, scaling)
    [objective] = statement.tape.only([goal.slot]).run_arrays(list(designs.T))
    every_value = tape.only([*range(tape.width), *(step.slot for step in tape.steps)])
    values = every_value.run_arrays(list((designs / scaling.leaf_units).T))
    # The samples show nothing of an objective that can follow a variable beyond their range.
    own = [statement.leaves[at] for at in statement.tape.leaves_of([goal.slot])]
    open_ended = any(math.isinf(leaf.upper - leaf.lower) for leaf in own)
    with np.errstate(all="ignore"):
        hopeful = (goal.sign * (objective - bound) < 0) | open_ended
    return any((hopeful & (abs(value) >= _INFINITY)).any() for value in values)


def is_at_pole(scaling: Scaling, point: Array) -> bool:
    """SCIP keeps divisors and logs' arguments away from zero; what lies nearer, it has not seen."""
    tape = scaling.statement.tape
    slots = tape.run((point / scaling.leaf_units).tolist())
    return any(
        abs(slots[arguments[operation is ops.DIVIDE]]) < 10 * _TINY
        for operation, arguments, _ in tape.steps
        if operation in (ops.DIVIDE, ops.LOG)
        or (operation is ops.POWER and slots[arguments[1]] < 0)
    )


def loses_a_term(scaling: Scaling) -> bool:
    """Whether a term that can matter has so small a coefficient that SCIP would drop it."""
    leaves = [Span(leaf.lower, leaf.upper) for leaf in scaling.statement.leaves]
    return _loses_a_term(scaling.statement.tape, leaves)


def _loses_a_term(tape: Tape, leaves: Sequence[Span]) -> bool:
    spans = spans_over(tape, leaves)
    for operation, arguments, slot in tape.steps:
        if isinstance(operation, Root):
            if _loses_a_term(operation.equation, [spans[i] for i in (slot, *arguments[2:])]):
                return True
        elif operation is ops.MULTIPLY and (factor := abs(tape.initial[arguments[1]])) < _TINY:
            reach = max(-spans[slot].low, spans[slot].high)
            if reach > AGREEMENT / 100 and (factor > _ROUNDING or math.isfinite(reach)):
                return True
    return False
