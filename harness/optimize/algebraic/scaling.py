"""A problem rewritten so that every number in it is near 1 around a reference design.

SCIP's tolerances are absolute. On this form they mean the same whatever units the deck uses.

SCIP also gathers the constants of a product or of nested sums into one coefficient, and takes one
under 1e-9 for zero, however large its term can be. That gives false proofs, so where gathering
could make so small a coefficient, a variable is put in between.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from harness import maths
from harness.core.graph import operations as ops
from harness.core.graph.lookups import Lookup
from harness.core.graph.node import Constant, Node, as_node
from harness.core.graph.operations import Array
from harness.core.graph.roots import Root, root_node
from harness.core.graph.tape import Tape
from harness.optimize.algebraic.spans import LIFT, Span, spans_over
from harness.optimize.algebraic.statement import AlgebraicObjective, Leaf, Statement

#: Sizes are measured on designs that differ from the reference by up to this share.
_NEARBY = 0.1
_SAMPLES = 15
#: A sum this much smaller than its terms is their rounding error, and says nothing of its size.
_CANCELLED = 1e-9
_LEAST_COEFFICIENT = 1e-7


class _Scaled(NamedTuple):
    """A value is `unit * node`."""

    node: Node
    unit: float
    #: The value at the reference, then at designs near it.
    samples: Array
    span: Span
    #: If the node is a sum, its smallest coefficient.
    least: float = 1.0

    def in_units_of(self, unit: float) -> "_Scaled":
        node, ratio, least = self.node, self.unit / unit, self.least
        if isinstance(node, Constant):
            return self._replace(node=Constant(node.value * ratio), unit=unit)
        if least < 1 and least * ratio < _LEAST_COEFFICIENT:
            node, least = Node(LIFT, (node,)), 1.0
        return self._replace(node=node * ratio, unit=unit, least=least * ratio)

    def over(self, unit: float) -> Any:
        return self.in_units_of(unit).node

    def near_one(self) -> "_Scaled":
        """For a count, whose own variable cannot be scaled."""
        size = _size(self.samples)
        return self if size < 2 else self._replace(node=Node(LIFT, (self.over(size),)), unit=size)


@dataclass(frozen=True)
class Scaling:
    """The deck's objective is `offset + goal_unit * goal`; a variable is its unit times a leaf."""

    statement: Statement
    leaf_units: Array
    offset: float
    goal_unit: float
    row_units: Array


def scale(statement: Statement, reference: Array) -> Scaling:
    leaves, tape = statement.leaves, statement.tape.only(statement.needed)
    sizes = np.array([_leaf_size(leaf, x) for leaf, x in zip(leaves, reference, strict=True)])
    units = np.where([leaf.integer for leaf in leaves], 1.0, sizes)
    designs = _designs_near(reference, sizes, leaves, tape)
    symbols = [
        _Scaled(Node(), unit, samples, Span(leaf.lower, leaf.upper))
        for leaf, unit, samples in zip(leaves, units.tolist(), designs.T, strict=True)
    ]
    inputs = [s.near_one() if leaf.integer else s for s, leaf in zip(symbols, leaves, strict=True)]
    slots = _replay(tape, inputs)

    [goal] = statement.goals
    objective = slots[goal.slot]
    offset = float(np.nan_to_num(objective.samples[0], posinf=0, neginf=0))
    continuous = np.where([leaf.discrete for leaf in leaves], 0, designs[1:] - reference)
    [closer] = tape.only([goal.slot]).run_arrays(list((reference + _NEARBY * continuous).T))
    # The objective's own size, unless that is mostly a constant, or it is about to reach zero.
    spread = _size(objective.samples - offset) or objective.unit
    goal_unit = min(spread, max(abs(offset), _size(closer - offset)) or spread)
    goal_unit = max(goal_unit, 1e-3 * abs(offset))

    outputs, row_units = [objective.over(goal_unit) - offset / goal_unit, Constant(0.0)], []
    for row in statement.rows:
        value, limit = slots[row.value], slots[row.limit]
        unit = _unit_of_sum(value.samples - limit.samples, value, limit)
        if isinstance(limit.node, Constant) and limit.node.value:
            unit = min(unit, limit.unit)
        outputs.append(value.over(unit) - limit.over(unit))
        row_units.append(unit)
    outputs += [slots[slot].over(1) for slot in statement.counts.values()]

    scaled = Tape(outputs, [symbol.node for symbol in symbols])
    found = iter(scaled.outputs[2:])
    rewritten = Statement(
        statement.title,
        scaled,
        list(map(_scaled_leaf, leaves, reference.tolist(), units.tolist())),
        [AlgebraicObjective(goal.name, goal.sign, scaled.outputs[0])],
        [replace(row, value=next(found), limit=scaled.outputs[1]) for row in statement.rows],
        dict(zip(statement.counts, found, strict=True)),
    )
    return Scaling(rewritten, units, offset, goal_unit, np.array(row_units))


def _leaf_size(leaf: Leaf, reference: float) -> float:
    size = abs(reference)
    if leaf.lower <= 0 <= leaf.upper:  # the reference may be zero, or nearly
        reach = max(-leaf.lower, leaf.upper)
        size = max(size, _NEARBY * abs(leaf.start) or (reach / 10 if reach < 1e6 else 1.0))
    # A range that is narrow beside its ends must not look like a single point.
    return min(size, 100 * (leaf.upper - leaf.lower)) or size or 1.0


def _scaled_leaf(leaf: Leaf, reference: float, unit: float) -> Leaf:
    choices = None if leaf.choices is None else leaf.choices / unit
    start, lower, upper = reference / unit, leaf.lower / unit, leaf.upper / unit
    return Leaf(leaf.name, start, lower, upper, leaf.integer, choices)


def _designs_near(reference: Array, sizes: Array, leaves: Sequence[Leaf], tape: Tape) -> Array:
    """The reference, then designs around it: as far away as it takes to evaluate some."""
    shifts = sizes * np.random.default_rng(0).uniform(-1, 1, (_SAMPLES, len(leaves)))
    lower, upper = np.array([(leaf.lower, leaf.upper) for leaf in leaves]).T
    for share in (_NEARBY, 1, 10):
        # A step that would leave the bounds is taken the other way.
        moved = reference + share * shifts
        moved = np.where((moved < lower) | (moved > upper), reference - share * shifts, moved)
        designs = np.vstack([reference, np.clip(moved, lower, upper)])
        if np.isfinite(sum(tape.run_arrays(list(designs.T)))).any():
            break
    return designs


def _size(samples: Any) -> float:
    """The typical magnitude of those that have one, or 0."""
    sizes = np.abs(np.atleast_1d(samples))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.median(sizes)) if len(sizes) else 0.0


def _unit_of_sum(samples: Array, *parts: _Scaled) -> float:
    largest = max(_size(part.samples) for part in parts) or max(part.unit for part in parts)
    return size if (size := _size(samples)) > _CANCELLED * largest else largest


def _replay(tape: Tape, leaves: Sequence[_Scaled]) -> dict[int, _Scaled]:
    spans = spans_over(tape, [leaf.span for leaf in leaves])
    slots = dict(enumerate(leaves))
    for slot in {*tape.outputs, *(i for step in tape.steps for i in step.arguments)} - slots.keys():
        value = tape.initial[slot]  # NaN for a step, which takes its place below
        unit = abs(value) if value and math.isfinite(value) else 1.0
        slots[slot] = _Scaled(Constant(value / unit), unit, np.array([value]), spans[slot])
    with np.errstate(all="ignore"):
        for operation, arguments, slot in tape.steps:
            parts = [slots[i] for i in arguments]
            samples = np.atleast_1d(operation.array(*(part.samples for part in parts)))
            node, unit = _rewrite(operation, parts, samples, spans[slot])
            if not 1e-300 < unit < 1e300:
                node, unit = Node(operation, tuple(part.over(1) for part in parts)), 1.0
            least = _least(operation, parts, unit)
            result = _Scaled(node, float(unit), samples, spans[slot], least)
            counts = isinstance(operation, ops.Floor | Lookup) or operation is ops.GCD
            slots[slot] = result.near_one() if counts else result
    return slots


def _least(operation: ops.Operation, parts: Sequence[_Scaled], unit: float) -> float:
    if operation in (ops.ADD, ops.SUBTRACT) or isinstance(operation, ops.Switch):
        return min(part.in_units_of(unit).least for part in parts[-2:])
    varying = [part for part in parts if not isinstance(part.node, Constant)]
    if isinstance(operation, ops.Guard):
        return parts[0].least
    scales = operation in (ops.MULTIPLY, ops.DIVIDE, ops.NEGATE) and len(varying) == 1
    return varying[0].least if scales else 1.0


def _rewrite(
    operation: ops.Operation, parts: Sequence[_Scaled], samples: Array, span: Span
) -> tuple[Any, float]:
    """The result as a node and its unit."""
    first, last = parts[0], parts[-1]
    nodes = tuple(part.node for part in parts)
    if operation in (ops.MULTIPLY, ops.DIVIDE, ops.SQRT, ops.NEGATE):
        return Node(operation, nodes), abs(operation.apply(*(part.unit for part in parts)))
    if operation in (ops.ADD, ops.SUBTRACT):
        unit = _unit_of_sum(samples, first, last)
        return Node(operation, (first.over(unit), last.over(unit))), unit
    if isinstance(operation, ops.Switch):
        unit = _unit_of_sum(samples, *parts[1:])
        return Node(operation, (first.node, parts[1].over(unit), last.over(unit))), unit
    if isinstance(operation, ops.Guard):
        return Node(operation, nodes), first.unit
    if operation is ops.POWER and last.span.low == last.span.high:
        return first.node**last.span.low, operation.apply(first.unit, last.span.low)
    if operation is ops.LOG:
        return maths.log(first.node) + math.log(first.unit), 1.0
    if operation is ops.EXP:
        # Not by its size nearby: a bell curve is tiny here and may still decide the optimum.
        shift = first.span.nearest(0.0)
        return maths.exp(first.over(1) - shift), operation.apply(shift)
    if isinstance(operation, Root):
        unit = _unit_of_sum(samples, *parts[:2])

        def residual(unknown: Node) -> Node:
            inner = _replay(operation.equation, [_Scaled(unknown, unit, samples, span), *parts[2:]])
            return inner[operation.equation.outputs[0]].node

        return root_node(residual, first.over(unit), parts[1].over(unit), operation.fault), unit
    return Node(operation, tuple(as_node(part.over(1)) for part in parts)), 1.0
