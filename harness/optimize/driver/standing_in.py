"""Another start, for a deck whose own cannot be evaluated."""

import copy
from dataclasses import replace

from harness.core.graph.operations import Array
from harness.optimize.driver import wording
from harness.optimize.driver.run import Run
from harness.problem.formulating import formulate


def with_sound_start(run: Run) -> Run:
    """The run itself if its start can be evaluated, or if none of a few other designs can."""
    evaluator, is_discrete = run.evaluator, bool(run.domains.columns)
    # Formulas in whole numbers are tried by the thousand, so their search needs no such help.
    if run.plan.bare or (is_discrete and not evaluator.box):
        return run
    failure = evaluator.at(run.start).failure
    if not failure or (is_discrete and not evaluator.at(run.whole_start).failure):
        return run
    box, latest = run.domains.tightened(run.problem), run
    for x in run.domains.nearest(box, run.sampler.stand_ins(box)):
        if not _is_answered(latest, x):
            continue
        latest = _started_at(run, x)
        if not latest.evaluator.at(x).failure:
            latest.formulation.notes.append(wording.other_start(failure))
            return latest
    return run


def _is_answered(run: Run, x: Array) -> bool:
    """A black box that failed at the start has yet to show the shapes of its responses."""
    evaluator = run.evaluator
    if not evaluator.at(x).failure:
        return True
    is_unknown = evaluator.box and run.formulation.wiring.sample.error
    return bool(is_unknown and not evaluator.slots(x)[evaluator.call_step.slot].error)


def _started_at(run: Run, x: Array) -> Run:
    old = run.formulation
    if old.is_posed:
        new = replace(old, wiring=copy.copy(old.wiring))
        new.wiring.start = x
    else:
        new = formulate(old.deck, old.model, start=x)
    if old.wiring.box and new.wiring.box:
        new.wiring.box.way = old.wiring.box.way
    return replace(Run.of(new, run.plan, run.meter), spread=run.spread, wanted=run.wanted)
