"""The values that discrete variables may take."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.categorical import Categorical, find_categorical
from harness.optimize.evaluation import Evaluator, Point
from harness.optimize.evaluation.subproblem import ScalarConstraint, Subproblem

#: A computed count this close to a whole number, relatively, is whole.
_WHOLE = 1e-9
#: The most values of one variable that are tested for making a count whole.
_LONGEST_SIEVE = 100_000


def is_whole(counts: Any) -> Any:
    return abs(counts - np.rint(counts)) <= _WHOLE * np.maximum(abs(counts), 1)


def changed(x: Array, changes: Sequence[Iterable[tuple[int, float]]]) -> Array:
    """A copy of the design for each list of (column, value)."""
    designs = np.tile(x, (len(changes), 1))
    for design, change in zip(designs, changes, strict=True):
        for column, value in change:
            design[column] = value
    return designs


class Domains:
    """By the position of each discrete element in the design."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        #: The sorted choices, or None for the whole numbers.
        self._choices: dict[int, Array | None] = {}
        first = 0
        for variable in evaluator.layout.variables:
            for column in range(first, first := first + len(variable.start)):
                if variable.discrete:
                    self._choices[column] = None if variable.labels else variable.choices
        self.columns = list(self._choices)
        self.continuous_columns = [column for column in range(first) if column not in self._choices]
        sizes = {column: self.size(evaluator.problem, column) for column in self.columns}
        self.categorical = find_categorical(evaluator.tape, sizes)
        #: The watched outputs that must be whole too.
        self.counts = list(evaluator.layout.counts.values())
        if not evaluator.effort.spares_calls:
            for count in self.counts:
                self._sieve(count)

    @property
    def categorical_columns(self) -> list[int]:
        return [*self.categorical.categories, *self.categorical.cells]

    def refuses_fractions(self, whole: Array) -> bool:
        """Whether a black box that takes this design fails between it and the next, as one does
        that uses a whole number as an index. If so, its discrete inputs become categories."""
        evaluator, problem = self._evaluator, self.tightened(self._evaluator.problem)
        columns = [c for c in self.free_among(problem, self.columns) if evaluator.box_inputs[c]]
        x = whole.copy()
        for column in set(columns) - set(self.categorical_columns):
            side = 1 if whole[column] < problem.upper[column] else -1
            x[column] += (self.beside(column, whole[column], side) - whole[column]) / 100
        if evaluator.at(whole).failure or not evaluator.at(x).failure:
            return False
        cells = {c: slots for c, slots in self.categorical.cells.items() if c not in columns}
        self.categorical = Categorical(sorted({*self.categorical.categories, *columns}), cells)
        return True

    def _sieve(self, count: int) -> None:
        """If one variable alone sets a count, keep its values that make the count whole."""
        evaluator, problem = self._evaluator, self._evaluator.problem
        columns = np.flatnonzero(evaluator.depends[count]).tolist()
        if len(columns) == 1 and columns[0] in self._choices:
            column = columns[0]
            if self.size(problem, column) <= _LONGEST_SIEVE:
                design: list[Any] = list(evaluator.start)
                design[column] = values = self.values(problem, column)
                tape = evaluator.tape.only([evaluator.tape.outputs[count]])
                if (whole := is_whole(tape.run_arrays(design)[0])).any():
                    self._choices[column] = values[whole]

    def below(self, column: int, value: float) -> float:
        """The greatest allowed value that is not above this one."""
        if (choices := self._choices[column]) is None:
            return float(np.floor(value + _WHOLE))
        return float(choices[choices <= value].max(initial=-np.inf))

    def above(self, column: int, value: float) -> float:
        if (choices := self._choices[column]) is None:
            return float(np.ceil(value - _WHOLE))
        return float(choices[choices >= value].min(initial=np.inf))

    def beside(self, column: int, value: float, side: int) -> float:
        """The next allowed value on one side of an allowed one."""
        if self._choices[column] is None:
            return value + side
        beyond = math.nextafter(value, side * math.inf)
        return self.above(column, beyond) if side > 0 else self.below(column, beyond)

    def tightened(self, problem: Subproblem) -> Subproblem:
        """With each discrete variable's bounds on allowed values."""
        lower, upper = problem.lower.copy(), problem.upper.copy()
        for column in self.columns:
            lower[column] = self.above(column, lower[column])
            upper[column] = self.below(column, upper[column])
        return problem.within(lower, upper)

    def size(self, problem: Subproblem, column: int) -> float:
        if self._choices[column] is None:
            low, high = problem.lower[column], problem.upper[column]
            return self.below(column, high) - self.above(column, low) + 1
        return len(self.values(problem, column))

    def values(self, problem: Subproblem, column: int) -> Array:
        low, high = problem.lower[column], problem.upper[column]
        if (choices := self._choices[column]) is None:
            return np.arange(self.above(column, low), self.below(column, high) + 1)
        return np.extract((choices >= low) & (choices <= high), choices)

    def combinations(self, problem: Subproblem) -> float:
        return math.prod(self.size(problem, column) for column in self.columns)

    def free_among(self, problem: Subproblem, columns: Iterable[int]) -> list[int]:
        return [column for column in columns if problem.lower[column] < problem.upper[column]]

    def can_relax(self, problem: Subproblem) -> bool:
        """Whether it has so few categories that the best of them can be found, as a bound."""
        most = self._evaluator.effort.categories
        return math.prod(self.size(problem, c) for c in self.categorical.categories) <= most

    def is_pure(self, problem: Subproblem) -> bool:
        """Whether nothing continuous is left to vary."""
        return not np.delete(problem.free, self.columns).any()

    def nearest(self, problem: Subproblem, designs: Array) -> Array:
        """A design, or each row of designs, rounded within the bounds of a tightened problem."""
        rounded = np.clip(designs, problem.lower, problem.upper)
        for column, choices in self._choices.items():
            values = rounded[..., column]
            if choices is None:
                rounded[..., column] = np.rint(values)
            else:
                middles = choices[:-1] / 2 + choices[1:] / 2
                rounded[..., column] = choices[np.searchsorted(middles, values)]
        return rounded

    def fixed(self, problem: Subproblem, design: Array) -> Subproblem:
        """The problem with the discrete variables held at the design's values."""
        return problem.fixing(self.columns, design)

    def around(self, box: Subproblem, listed: Array) -> tuple[Subproblem, Array]:
        """The listed combinations that lie in the box, and the box drawn in around them."""
        lower, upper, columns = box.lower.copy(), box.upper.copy(), self.columns
        listed = listed[((listed >= lower[columns]) & (listed <= upper[columns])).all(axis=1)]
        if len(listed):
            lower[columns], upper[columns] = listed.min(axis=0), listed.max(axis=0)
        return box.within(lower, upper), listed

    def loose_counts(self, problem: Subproblem) -> list[int]:
        """The counts that the problem's free variables can change."""
        free = problem.free
        return [at for at in self.counts if (self._evaluator.depends[at] & free).any()]

    def held(self, problem: Subproblem, point: Point) -> Subproblem:
        """As `fixed`, and with each count held at the whole number nearest the point's."""
        problem = self.fixed(problem, point.x)
        counts = [] if point.failure else self.loose_counts(problem)
        pins = [ScalarConstraint(at, offset=round(point.outputs[at]), equal=True) for at in counts]
        return problem.within(problem.lower, problem.upper, *pins)

    def combination(self, held: Subproblem) -> bytes:
        """What tells one subproblem of `held` from another."""
        return (np.append(held.lower[self.columns], held.constraints.offset) + 0.0).tobytes()

    def allows(self, point: Point) -> bool:
        x = point.x
        on_values = all(self.below(column, x[column]) == x[column] for column in self.columns)
        return on_values and bool(is_whole(point.outputs[self.counts]).all())
