"""The stage in which SCIP looks for a better design anywhere, or proves that there is none."""

import math
from dataclasses import replace

from harness.models.stopping import interruption
from harness.optimize.algebraic.scip import GlobalAnswer, solve_globally
from harness.optimize.driver.run import Findings, Growing, Run
from harness.optimize.local import Candidate
from harness.results.run import Proof

#: SCIP's designs meet the limits only to its tolerance, so ours may trail its bound by this share.
_PROOF_SLACK = 1e-4


def global_proof(run: Run, found: Findings) -> Growing:
    """Hand the local optimum to SCIP, and polish and judge whatever it finds."""
    meter, answer, polished = run.meter, found.answer, None
    if answer.unbounded:
        return
    meter.stage = "SCIP is searching"
    meter.spend(0)
    seconds = min(run.plan.time_limit, 0.9 * (meter.budget.time or math.inf)) - meter.seconds
    scip = solve_globally(
        run.formulation,
        time_limit=max(seconds, 0.1),
        start=answer.x if answer.feasible else None,
        options=run.plan.scip_options,
    )
    yield (found := replace(found, stopped_by=interruption() if scip.interrupted else None))
    if scip.point is not None:
        held = run.domains.held(run.problem, run.evaluator.at(scip.point))
        polished = found.solvers.local.optimize(held, scip.point)
        if run.domains.allows(run.evaluator.at(polished.x)) and polished.beats(answer):
            explanation = None if polished.feasible else found.explanation
            found = replace(found, settled=polished, explanation=explanation)
    yield replace(found, proof=_proof(run, scip, found.answer, polished))


def _proof(run: Run, found: GlobalAnswer, answer: Candidate, polished: Candidate | None) -> Proof:
    if not answer.feasible:
        return Proof(found.infeasible, found.bound, None)
    if found.bound is None:
        return Proof(False, None, None)
    gap, size = answer.goal - run.formulation.goal.sign * found.bound, abs(answer.goal)
    multipliers = answer.certificate and answer.certificate.multipliers
    swing = multipliers.swing if multipliers else 0.0
    slack = _PROOF_SLACK * (max(size, swing) or float("inf"))
    if gap < -slack and size > _PROOF_SLACK * abs(run.tracker.history[0].goal):
        return Proof(False, None, None)  # a bound that our own design beats is none
    reached = gap <= slack or (polished is not None and polished.feasible)
    return Proof(found.proven and reached, found.bound, max(gap, 0.0) / size if size else None)
