"""The stages that take a start from the deck's table of earlier runs, once calls confirm it.

The rows only choose which designs to call. If the calls refute them, the search takes the very
path that it would have taken without them.
"""

from dataclasses import replace

import numpy as np

from harness.core.formatting import number
from harness.core.graph.operations import Array
from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.evaluation import Evaluator, Point
from harness.optimize.surrogates.stated import StatedSpace
from harness.problem.earlier_columns import label_of

#: A ridge between two designs is looked for at these shares of the way.
_ON_THE_WAY = np.array([1 / 3, 2 / 3])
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
    is_near = _leads_to(run, space, checker, best)
    return replace(found, origin=best.x) if is_near else replace(found, elsewhere=best.x)


def _leads_to(run: Run, space: StatedSpace, checker: Evaluator, end: Point) -> bool:
    """Whether a search from the deck's start would come to this design too.

    The rows may tell the way, if a call on it bears them out. Otherwise calls alone must.
    """
    start, problem = run.evaluator.at(run.whole_start), run.domains.tightened(run.problem)
    if space.in_one_valley(start.x, end.x):
        return True
    if space.covers_start:
        if not space.in_one_valley((path := space.descent(start.x, end.x))[-1], end.x):
            return False
        x = run.domains.nearest(problem, space.along(path, _ON_THE_WAY[0]))
        if not space.misses(checker.at(x), space.foretold(x)).any():
            return True
    way = run.domains.nearest(problem, start.x + np.outer(_ON_THE_WAY, end.x - start.x))
    outputs = np.vstack([start.outputs, checker.evaluate(way), end.outputs])
    return not _has_ridge(space.merits(outputs))


def _has_ridge(merits: Array) -> bool:
    """Whether either merit rises along the way, and then falls."""
    before, after = (np.minimum.accumulate(each) for each in (merits, merits[::-1]))
    return bool((merits > np.maximum(before, after[::-1])).any())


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
