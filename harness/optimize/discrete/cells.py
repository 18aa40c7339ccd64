"""The relaxation of a catalogue: each cell is a continuous variable, within the rows that are left.

Whatever the order of the rows, no row can beat it, and it is as smooth as the formulas are.
"""

import dataclasses
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from harness import maths
from harness.core.graph.batches import evaluate
from harness.core.graph.node import Constant, Node
from harness.core.graph.operations import Array, Step
from harness.core.graph.tape import Tape
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Evaluator
from harness.optimize.evaluation.subproblem import ScalarConstraint, Subproblem
from harness.optimize.local.candidate import Cut

#: Cells this near a row's, relative to their size, are that row.
_ON_IT = 1e-7
#: Two columns whose logs are correlated this well are kept near their power law.
_CORRELATED = 0.7


class _Band(NamedTuple):
    """log(cell) - exponent * log(first cell), which a range of rows keeps within narrow limits."""

    output: int
    values: Array


@dataclasses.dataclass
class _Catalogue:
    #: The variable's position in the design, its values, and for each a row of the cells.
    column: int
    values: Array
    table: Array
    #: The cells' positions in the relaxed design.
    positions: list[int]
    bands: list[_Band] = dataclasses.field(default_factory=list)

    def left_in(self, box: Subproblem) -> Any:
        """The numbers of the rows that a box allows, and that have a value in every cell."""
        inside = (self.values >= box.lower[self.column]) & (self.values <= box.upper[self.column])
        return np.flatnonzero(inside & self._sound)

    @cached_property
    def _sound(self) -> Array:
        return np.asarray(np.isfinite(self.table).all(axis=1))


class CellRelaxation:
    """Its designs are the deck's, followed by the cells."""

    def __init__(self, evaluator: Evaluator, domains: Domains) -> None:
        tape, problem, self.width = evaluator.tape, evaluator.problem, evaluator.tape.width
        cells = domains.categorical.cells
        free = {slot: Node() for slots in cells.values() for slot in slots}
        nodes = replayed(tape, lambda step, _: free.get(step.slot))
        leaves, outputs = nodes[: self.width], [nodes[slot] for slot in tape.outputs]
        every = [*range(self.width), *free]
        whole = Tape(outputs, [nodes[slot] for slot in every])
        used = {every[at] for at in whole.leaves_of(whole.outputs)}
        self.catalogues = []
        for column, found in cells.items():
            # A variable that the formulas also use as a number is a cell of its own row.
            slots = [slot for slot in [column, *found] if slot in used]
            design: list[Array] = list(problem.lower)
            design[column] = values = domains.values(problem, column)
            table = evaluate(tape.only(slots), design).T
            extra = [nodes[slot] for slot in slots if slot != column]
            positions = [column] * (column in used) + [len(leaves) + n for n in range(len(extra))]
            leaves += extra
            self.catalogues.append(catalogue := _Catalogue(column, values, table, positions))
            for at, exponent, logs in _power_laws(table):
                catalogue.bands.append(_Band(len(outputs), logs))
                outputs.append(maths.log(nodes[slots[at]]) - exponent * maths.log(nodes[slots[0]]))
        self.evaluator = evaluator.with_tape(Tape(outputs, leaves))
        lower, upper = (np.resize(ends, len(leaves)) for ends in evaluator.bounds)
        for catalogue in self.catalogues:
            lower[catalogue.positions] = np.fmin.reduce(catalogue.table)
            upper[catalogue.positions] = np.fmax.reduce(catalogue.table)
        self.evaluator.bounds = lower, upper

    def relaxed(self, box: Subproblem, start: Array) -> tuple[Subproblem, Array] | None:
        """The box and the start among the cells. None if some variable has no row left."""
        width = self.evaluator.tape.width
        lower, upper, x = (np.resize(each, width) for each in (box.lower, box.upper, start))
        bands = []
        for catalogue in self.catalogues:
            if not len(left := catalogue.left_in(box)):
                return None
            column, positions, rows = catalogue.column, catalogue.positions, catalogue.table[left]
            lower[column] = upper[column] = x[column]
            lower[positions], upper[positions] = rows.min(axis=0), rows.max(axis=0)
            x[positions] = rows[abs(catalogue.values[left] - start[column]).argmin()]
            for output, logs in catalogue.bands if len(left) > 1 else []:
                low, high = logs[left].min(), logs[left].max()
                if high - low < _ON_IT / 100:
                    bands.append(ScalarConstraint(output, offset=low, equal=True))
                else:
                    bands.append(ScalarConstraint(output, offset=high))
                    bands.append(ScalarConstraint(output, factor=-1, offset=low))
        return box.within(lower, upper, *bands), x

    def nearest_rows(self, box: Subproblem, relaxed: Array) -> tuple[Array, Cut | None]:
        """The deck's design nearest to a relaxed one, and where to cut the box if they differ."""
        x, cut, farthest = relaxed[: self.width].copy(), None, _ON_IT
        for catalogue in self.catalogues:
            left, cells = catalogue.left_in(box), relaxed[catalogue.positions]
            rows = catalogue.table[left]
            sizes = np.maximum(abs(rows) + abs(cells), np.finfo(float).tiny)
            distances = (abs(rows - cells) / sizes).max(axis=1)
            x[catalogue.column] = catalogue.values[left[distances.argmin()]]
            if distances.min() > farthest and len(left) > 1:
                farthest, at = distances.min(), _cutting(rows, cells, left, len(catalogue.values))
                cut = Cut(catalogue.column, *catalogue.values[left[at - 1 : at + 1]].tolist())
        return x, cut


def replayed(tape: Tape, replace: Callable[[Step, tuple[Node, ...]], Node | None]) -> list[Node]:
    """A symbol for each slot. Given a step and its arguments, `replace` may name another."""
    nodes = [Node() if slot < tape.width else Constant(v) for slot, v in enumerate(tape.initial)]
    for step in tape.steps:
        arguments = tuple(nodes[slot] for slot in step.arguments)
        other = replace(step, arguments)
        nodes[step.slot] = Node(step.operation, arguments) if other is None else other
        nodes[step.slot].label = tape.labels.get(step.slot, "")
    return nodes


def _power_laws(table: Array) -> list[tuple[int, float, Array]]:
    """For each column that follows the first: its position, the exponent, and the rows' misses."""
    sound: Any = np.isfinite(table).all(axis=1)
    if sound.sum() < 3:
        return []
    usable = (table[sound].min(axis=0) > 0) & (np.ptp(table[sound], axis=0) > 0)
    logs, found = np.log(np.where(usable & sound[:, None], table, 1.0)), []
    for at in range(1, table.shape[1]):
        (own, shared), (_, other) = np.cov(logs[sound, 0], logs[sound, at])
        if usable[0] and usable[at] and shared**2 > _CORRELATED**2 * own * other:
            found.append((at, float(shared / own), logs[:, at] - shared / own * logs[:, 0]))
    return found


def _cutting(rows: Array, cells: Array, left: Any, count: int) -> int:
    """The first of the rows after the cut."""
    steps = np.diff(rows, axis=0)
    if ((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)).all():
        # In sorted rows: between those that the relaxed cells lie at.
        passed = (np.sign(rows[-1] - rows[0]) * (cells - rows) > 0).sum(axis=0)
        passed = passed[rows[-1] != rows[0]]
        return int(np.clip((passed.min() + passed.max()) // 2, 1, len(rows) - 1))
    # Else where the k-d tree that ordered the rows has its highest cut among them.
    low, high = 0, count
    while not left[0] < (middle := (low + high) // 2) <= left[-1]:
        low, high = (middle, high) if middle <= left[0] else (low, middle)
    return int(np.searchsorted(left, middle))
