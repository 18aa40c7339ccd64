"""The stages that take a start from the deck's table of earlier runs, once calls confirm it.

The rows only choose which designs to call. If the calls refute them, the search takes the very
path that it would have taken without them.
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from harness.core.formatting import number
from harness.core.graph.operations import Array
from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.evaluation import Evaluator, Point
from harness.optimize.surrogates.stated import StatedSpace
from harness.problem.earlier_columns import label_of

#: A ridge between two designs is looked for at these shares of the way.
_ON_THE_WAY = np.array([1 / 3, 2 / 3])
#: The deck's start is given up across a ridge only for a design with this share of its goal left.
_LEFT = 0.1
_LEAP = (
    "The search began where the earlier runs suggested, which a call confirmed. A ridge may part"
    " that from the deck's start, so without `earlier` it may end at another optimum."
)
#: The rows' slopes steer these many calls, and one more for each variable.
_STEPS_ON_HINTS = 3


def guided_start(run: Run, found: Findings) -> Growing:
    evaluator = run.evaluator
    start, stated = evaluator.at(run.whole_start), evaluator.stated_runs.responses
    is_complete = evaluator.box and np.isfinite(stated).any(axis=0).all()
    if not is_complete or start.failure or run.plan.lead or not np.isfinite(start.responses).all():
        return
    run.meter.stage = "checking the earlier runs"
    if surrogates := found.solvers.surrogates:
        _ = surrogates.archive  # made now, so that it takes in none of the calls below
    checker = Evaluator(run.formulation, run.meter)
    checker.observer = run.tracker.see
    space = StatedSpace(run.derivatives, run.domains, start)
    with run.meter.expecting_failures():
        found = _guided(run, found, space, checker)
    if surrogates and found.origin is not None and not run.domains.columns:
        for point in checker.points():
            evaluator.at(point.x)
        # These spare the first calls around the start, and steer nothing but the next few.
        hints = space.beside(evaluator.at(found.origin))
        until = len(evaluator.points()) + len(run.start) + _STEPS_ON_HINTS
        surrogates.archive.hints = lambda: hints if len(evaluator.points()) <= until else []
    run.meter.stage = "optimizing"
    yield found


def _guided(run: Run, found: Findings, space: StatedSpace, checker: Evaluator) -> Findings:
    def merit(point: Point) -> tuple[float, ...]:
        return tuple(space.merits(point.outputs))

    start, (position, row, stated) = run.evaluator.at(run.whole_start), space.best_row()
    promising = space.descent(row, row)[-1]
    if space.promise(promising) >= merit(start):
        return found
    best = checker.at(promising)
    if space.misses(best, space.foretold(promising)).any():
        if (misses := space.misses(of_row := checker.at(row), stated)).any():
            refuted = _refutation(run, position, of_row, stated, int(misses.argmax()))
            return replace(found, warnings=(*found.warnings, refuted))
        best = min(best, of_row, key=merit)
    if (space.merits(best.outputs) >= space.merits(start.outputs)).all():
        return found
    way = _Way(run, space, checker, best)
    if way.is_open():
        return replace(found, origin=best.x)
    if way.is_worth_a_leap():
        return replace(found, origin=best.x, warnings=(*found.warnings, _LEAP))
    return replace(found, elsewhere=best.x)


class _Way:
    """From the deck's start to a better design. Taking it must not pass up a better optimum."""

    def __init__(self, run: Run, space: StatedSpace, checker: Evaluator, end: Point) -> None:
        self._space, self._checker, self._end = space, checker, end
        self._start = run.evaluator.at(run.whole_start)
        self._allowed = partial(run.domains.nearest, run.domains.tightened(run.problem))

    def is_open(self) -> bool:
        """The rows may tell where the start leads, if calls bear them out. Or else calls must."""
        space, start, end = self._space, self._start, self._end
        if space.in_one_valley(start.x, end.x):
            return True
        if space.covers_start:
            path = space.descent(start.x, end.x)
            if not space.in_one_valley(path[-1], end.x):
                return self._is_deeper_than(path[-1])
            x = self._allowed(space.along(path, _ON_THE_WAY[0]))
            if not space.misses(self._checker.at(x), space.foretold(x)).any():
                return True
        before, after = (np.minimum.accumulate(m) for m in (self._merits, self._merits[::-1]))
        return not (self._merits > np.maximum(before, after[::-1])).any()

    def _is_deeper_than(self, bottom: Array) -> bool:
        """Than the start's own valley, by more than the rows are off at the two."""
        points = [self._checker.at(self._allowed(bottom)), self._end]
        merits = self._space.merits(np.array([point.outputs for point in points]))
        errors = abs(merits - [self._space.promise(point.x) for point in points]).sum(axis=0)
        return bool(merits[1, 0] == 0 and merits[0, 1] - merits[1, 1] > 2 * errors[1])

    def is_worth_a_leap(self) -> bool:
        """A curved valley has a ridge across its bend. So one is crossed if the design leaves
        little of the goal of every other call, unless the rows were wrong about the start."""
        if not self._space.covers_start and self._space.surrounds(self._start.x):
            return False
        others = [
            p for p in self._checker.points() if not self._space.in_one_valley(p.x, self._end.x)
        ]
        outputs = np.array([point.outputs for point in [self._end, self._start, *others]])
        (violation, goal), *rest = self._space.merits(outputs)
        return not violation and all(abs(goal) < _LEFT * other for _, other in rest)

    @cached_property
    def _merits(self) -> Array:
        start, end = self._start, self._end
        between = self._allowed(start.x + np.outer(_ON_THE_WAY, end.x - start.x))
        outputs = np.vstack([start.outputs, self._checker.evaluate(between), end.outputs])
        return self._space.merits(outputs)


def _refutation(run: Run, position: int, called: Point, stated: Array, at: int) -> str:
    formulation, pick = run.formulation, run.evaluator.picks[at]
    place, name = formulation.earlier.places[position], label_of((pick.response, pick.index))
    forward = formulation.scope.unit(pick.response)[1].forward
    outcome = "failed" if called.failure else f"gave {number(forward(called.responses[at]))}"
    return (
        f"{place}: the best of the earlier runs has {name} = {number(forward(stated[at]))}, but a"
        f" call there {outcome}. So the search did not use them. Check their units and inputs."
    )


def other_valley(run: Run, found: Findings) -> Growing:
    """A further search, where the rows led to a design that beats what the deck's start did."""
    if found.elsewhere is not None and found.relaxed and not found.solvers.local.is_capped:
        there = found.solvers.local.candidate(run.problem, found.elsewhere)
        if there.goal < found.relaxed.goal or not found.relaxed.feasible:
            yield found.with_end(found.solvers.local.optimize(run.problem, there.x))
