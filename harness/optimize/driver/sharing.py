"""What a further start of a black box takes from those before it: their calls, and their ends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.driver.run import Run
from harness.optimize.evaluation import Point
from harness.optimize.local import Candidate

#: Distances are the greatest along any variable, in its scale or in this share of its range.
_OF_RANGE = 0.4
#: A search takes in the calls within this distance. Those beyond would draw it out of its own well.
_NEAR = 0.25
#: It is at an optimum within this distance, and heads there if a step shortens it to this share.
_AT, _CLOSING = 0.01, 0.6


class Trodden(NamedTuple):
    """By the earlier starts."""

    optima: tuple[Candidate, ...]
    #: Of their calls that worked, as rows.
    designs: Array

    @classmethod
    def by(cls, ends: Sequence[Candidate], designs: Array) -> "Trodden":
        return cls(tuple({end.x.tobytes(): end for end in ends if end.optimal}.values()), designs)


class KnownWellError(Exception):
    """The search heads for an optimum that is known, so its other calls are spared."""

    def __init__(self, optimum: Candidate) -> None:
        self.optimum = optimum


class Follower:
    """Watches the iterates of one start's search."""

    def __init__(self, run: Run, trodden: Trodden, start: Array) -> None:
        self._run, self._trodden, self._last = run, trodden, start
        self._take_in_near(start)

    def _distances(self, x: Array, designs: Array) -> Array:
        problem, start = self._run.problem, self._run.start
        sizes = np.maximum(abs(x), np.where(start != 0, abs(start), 1.0))
        sizes = np.minimum(sizes, _OF_RANGE * (problem.upper - problem.lower))
        return np.asarray((abs(designs - x) / np.where(sizes > 0, sizes, 1.0)).max(axis=-1))

    def _take_in_near(self, x: Array) -> None:
        designs, evaluator = self._trodden.designs, self._run.evaluator
        # They were paid for by the start that made them.
        with self._run.formulation.calling(before=lambda: None, is_free=True):
            for design in designs[self._distances(x, designs) <= _NEAR]:
                evaluator.at(design)

    def on_iterate(self, point: Point) -> None:
        """It may raise KnownWellError."""
        last, self._last = self._last, point.x
        if point.failure or (last == point.x).all():
            return
        here = Candidate.of(self._run.derivatives, self._run.problem, point)
        for optimum in self._trodden.optima:
            before, now = self._distances(optimum.x, np.array([last, point.x]))
            if now > _NEAR or (here.feasible and here.improves_on(optimum)):
                continue
            if now <= _AT or (now <= _CLOSING * before and self._falls_to(point, optimum)):
                raise KnownWellError(optimum)
        self._take_in_near(point.x)

    def _falls_to(self, point: Point, optimum: Candidate) -> bool:
        """By one call between them: no hill, no dip and no limit parts the two."""
        evaluator, problem = self._run.evaluator, self._run.problem
        with evaluator.meter.expecting_failures():
            between = evaluator.at(point.x + (optimum.x - point.x) / np.e)
        with self._run.formulation.calling(before=lambda: None, is_free=True):
            end = evaluator.at(optimum.x)
        table = np.array([point.outputs, between.outputs, end.outputs])
        goals, values = problem.goal_values(table), problem.constraints.values(table)
        misses = problem.constraints.misses(values)
        # A bent limit that both lie on is missed a little between them.
        bend = _AT * problem.constraints.sizes(end.outputs) + abs(values[0] - values[2])
        is_monotone = (goals[0] - goals[1]) * (goals[1] - goals[2]) >= 0
        return bool(not between.failure and is_monotone and (misses[1] <= misses[0] + bend).all())
