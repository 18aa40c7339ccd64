"""No run ends at a worse design than one that it has called, or that its journal holds."""

import math
from dataclasses import replace

import numpy as np

from harness.core.formatting import number
from harness.core.graph.operations import Array
from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.local import Candidate
from harness.optimize.local.candidate import violations
from harness.optimize.local.solver import SAME_DESIGN
from harness.optimize.surrogates.earlier import EarlierCalls
from harness.optimize.surrogates.inputs import SurrogateInputs

#: Of a journal of formulas, these many of the best designs are judged with their error bounds.
_JUDGED, _NEAR_MISS = 20, 1e-6


def best_recorded(run: Run, found: Findings) -> Growing:
    """The run's own calls come first, so that a resumed run retraces its path."""
    is_capped = found.solvers.local.is_capped
    for from_journal in (False, True):
        if not (take_in_journal(run) if from_journal else run.evaluator.box and not is_capped):
            continue
        if not is_capped and (better := _better_than(run, _standing(found))):
            run.meter.stage = "going on from a better design"
            yield (found := _searched_from(run, replace(found, settled=None), better))
        if better := _better_than(run, _standing(found)):
            yield (found := replace(found, settled=better))


def _standing(found: Findings) -> Candidate:
    """What the searches found. An answer is the best that was seen only where they fell short."""
    own = found.discrete.incumbent.best if found.discrete else found.relaxed
    return found.settled or own or Candidate(found.answer.x)


def _searched_from(run: Run, found: Findings, better: Candidate) -> Findings:
    if not (search := found.discrete):
        return found.with_end(found.solvers.local.optimize(run.problem, better.x))
    # The search passed over this design, so it may have passed over others.
    search.complete, search.misled = False, True
    search.incumbent.offer(better.x, again=True)
    return found


def with_best_recorded(run: Run, found: Findings) -> Findings:
    """For a stopped run, which makes no more calls; or a bare solver, whose end stands."""
    if not (found.stopped_by or run.plan.bare) or not take_in_journal(run):
        return found
    if not (better := _better_than(run, found.answer)):
        return found
    if not run.plan.bare:
        return replace(found, settled=better, explanation=None)
    goal = run.formulation.goal
    reached = f", with {goal.name} = {number(goal.sign * better.goal)}" * bool(goal.name)
    warning = f"The journal holds a better design{reached}. Without `bare`, a run goes on from it."
    return replace(found, warnings=(*found.warnings, warning))


def take_in_journal(run: Run) -> bool:
    """Show its designs to the tracker, at no call. The solves of a study keep to their own."""
    journal, evaluator = run.formulation.model.journal, run.evaluator
    if journal is None or run.is_in_study:
        return False
    with np.errstate(all="ignore"):
        if evaluator.box:
            categorical = SurrogateInputs(evaluator, run.domains.categorical_columns).categorical
            EarlierCalls(evaluator, categorical, evaluator.box.recorded()).take_in()
        else:
            for x in _most_promising(run, np.array(journal.designs(len(run.start)))):
                if not (point := evaluator.probe(x)).failure:
                    run.tracker.see(point)
    return True


def _most_promising(run: Run, designs: Array) -> Array:
    """They may be of other limits or bounds, so they are evaluated afresh."""
    problem = run.domains.tightened(run.problem)
    if len(designs):
        designs = designs[(run.domains.nearest(problem, designs) == designs).all(axis=1)]
    if not len(designs):
        return designs
    outputs, constraints = run.evaluator.on_arrays([*designs.T.copy()]), problem.constraints
    missed = violations(constraints, outputs, _NEAR_MISS * constraints.spread(abs(outputs) + 1))
    strictly = violations(constraints, outputs, np.zeros(len(constraints)))
    best = [np.lexsort((problem.goal_values(outputs), m))[:_JUDGED] for m in (missed, strictly)]
    return np.asarray(designs[np.union1d(*best)])


def _better_than(run: Run, answer: Candidate) -> Candidate | None:
    """The best feasible design that was seen, if it wins by more than a verdict leaves open."""
    if answer.unbounded or answer.lost:
        return None
    seen = run.tracker.best(answer.goal if answer.feasible else math.inf)
    if not seen or not seen.feasible or seen.lost or not answer.feasible:
        return seen if seen and seen.feasible and not seen.lost else None
    unseen = answer.certificate.accuracy if answer.certificate else 0.0
    allowed = answer.margin(seen) + max(unseen, run.derivatives.accuracy * abs(answer.goal))
    # An objective of zero has no share. The verdict has looked at the designs right beside it.
    sizes = np.maximum(abs(answer.x), abs(answer.x - run.start))
    is_beside = answer.optimal and (abs(seen.x - answer.x) <= SAME_DESIGN * sizes).all()
    return seen if seen.goal < answer.goal - allowed and not is_beside else None
