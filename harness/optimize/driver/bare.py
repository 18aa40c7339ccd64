"""A run of a solver as it comes. The harness only counts its calls, and judges its end point."""

import math
from dataclasses import replace
from functools import partial

from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.driver.unscaled import UnscaledProblem
from harness.optimize.evaluation import SmoothNLP
from harness.optimize.local import Candidate
from harness.optimize.verdict.judging import judge
from harness.results.run import Claim


def bare_solve(run: Run, found: Findings) -> Growing:
    evaluator, strategy = run.evaluator, run.plan.local[0]
    run.meter.stage = "optimizing"
    if not (first := evaluator.at(run.whole_start)).failure:
        run.tracker.record(first)
    elif not strategy.is_global:
        return
    iterated = partial(found.solvers.local.iterated, run.problem)
    problem = UnscaledProblem(run.derivatives, run.domains, run.start, iterated)
    end = evaluator.at(problem.solved_by(strategy))
    run.meter.stage = "judging the end point"
    answer = Candidate.of(run.derivatives, run.problem, end)
    if not end.failure:
        run.tracker.record(end)
    if not run.domains.allows(end):
        answer = replace(answer, violation=math.inf)
    # Settled before the verdict's own calls, which may come upon a better design.
    yield (found := replace(found, claim=Claim(*problem.claimed), settled=answer))
    if answer.feasible and not run.domains.columns:
        certificate = judge(SmoothNLP(run.derivatives, run.problem), end)
        yield replace(found, settled=answer.judged(certificate))
