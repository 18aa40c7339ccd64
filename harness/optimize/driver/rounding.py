"""The stages that end a run on a design which a program's templates print exactly."""

from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.discrete.printable import GridSearch
from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.evaluation import Point, SmoothNLP, Subproblem
from harness.optimize.evaluation.meter import Stoppable
from harness.optimize.local import Candidate
from harness.optimize.local.candidate import violations
from harness.optimize.verdict.certificate import Verdict
from harness.optimize.verdict.feasibility import UNPRINTED
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.model import LocalModel
from harness.optimize.verdict.scales import LONG_STEP, own_scales


def best_on_grid(run: Run, found: Findings) -> Growing:
    """Where the grid is coarse. It may also reach a feasible design that the search did not."""
    answer, local = found.answer, found.solvers.local
    is_level = answer.certificate and answer.certificate.verdict is Verdict.PLATEAU
    if local.is_capped or is_level or answer.lost or answer.unbounded or answer.runaways:
        return
    point = run.evaluator.at(answer.x)
    if point.failure or not run.domains.allows(point):
        return
    problem = run.domains.held(run.problem, point)
    scales = own_scales(point.x, problem.lower, problem.upper)
    if not (run.evaluator.grid.coarse_steps(point.x, scales) * problem.free).any():
        return
    run.meter.stage = "searching the designs that the template can print"
    # Within the noise the search counts designs as level, and on the grid they are not.
    seen = run.tracker.best() or answer
    is_near = (abs(seen.x - answer.x) <= LONG_STEP * scales).all()
    if (
        is_near
        and seen.feasible
        and seen.goal < answer.goal
        and not problem.constraints.equal.any()
    ):
        point = run.evaluator.at(seen.x)
    model = _model(SmoothNLP(run.derivatives, problem), point, answer)
    if model and point.grain is not None:
        best = GridSearch(local, problem, model).run(answer)
        if best.feasible or answer.feasible:
            yield replace(found, settled=best)


def _model(nlp: SmoothNLP, point: Point, judged: Candidate) -> LocalModel | None:
    """The noise and the scales that a verdict measured close by need not be measured again."""
    evidence = judged.certificate and judged.certificate.evidence
    if not evidence or not np.array_equal(evidence.problem.free, nlp.problem.free):
        return LocalModel.at(nlp, point)
    point.grain = evidence.point.grain
    here = Linearization.at(nlp, point, evidence.scales[: len(nlp.free)], evidence.noise)
    return LocalModel(KKTEstimate.of(here, here.within())) if here else None


def as_printed(run: Run, found: Findings) -> Findings:
    """The findings with the answer rounded as the program got it, which seldom takes a call."""
    answer, grid = found.answer, run.evaluator.grid
    if answer.tolerance is None or ((x := grid.printed(answer.x)) == answer.x).all():
        return found
    with run.working(), Stoppable().interruptible():
        moved = _moved(run, answer, x)
        if answer.feasible and not moved.feasible:
            moved = _moved(run, answer, _inside(run, run.problem, moved))
        return replace(found, settled=moved) if np.isfinite(moved.goal) else found
    return found


def _moved(run: Run, answer: Candidate, x: Array) -> Candidate:
    """A limit may miss by what the rounding did to it, if that cannot show in print."""
    before, after = run.evaluator.at(answer.x), run.evaluator.at(x)
    constraints = run.problem.constraints
    if after.failure or answer.tolerance is None:
        return Candidate(x)
    after.slopes, after.noise = before.slopes, before.noise
    change = abs(constraints.values(after.outputs) - constraints.values(before.outputs))
    limits = abs(constraints.limits(after.outputs))
    most = np.where((limits > 0) & ~constraints.equal, UNPRINTED * limits, np.inf)
    tolerance = answer.tolerance[: len(constraints)] + np.minimum(change, most)
    violation = float(violations(constraints, after.outputs, tolerance))
    goal = run.problem.goal_value(after.outputs)
    moved = replace(answer, x=x, goal=goal, tolerance=tolerance)
    return (
        replace(moved.unjudged(), violation=violation) if violation and answer.feasible else moved
    )


def _inside(run: Run, problem: Subproblem, broken: Candidate) -> Array:
    """One step along each rounded variable, away from the limits that rounding broke."""
    point, x = run.evaluator.at(broken.x), broken.x.copy()
    if broken.tolerance is None:
        return x
    missed = problem.constraints.misses_at(point.outputs) > broken.tolerance
    slopes = problem.constraints.slopes(run.derivatives.known_gradients(point))
    sides = -np.sign(np.sign(slopes[missed]).sum(axis=0))
    for column, resolution in run.evaluator.grid.resolutions.items():
        if column in run.domains.continuous_columns:
            x[column] = resolution.beside(x[column], int(sides[column]))
    return np.clip(x, problem.lower, problem.upper)
