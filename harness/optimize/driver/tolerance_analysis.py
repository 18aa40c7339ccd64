"""What `copes analyze` adds for a deck with `uncertain`."""

from dataclasses import replace

import numpy as np

from harness.models.threads import BLAS_THREADS
from harness.optimize.driver.design import Design
from harness.optimize.driver.reliable import by_calls
from harness.optimize.driver.reliable_account import every_limit
from harness.optimize.evaluation.meter import Meter, Stoppable
from harness.optimize.uncertainty import wording
from harness.optimize.uncertainty.model import UncertainModel
from harness.optimize.uncertainty.outcome import analyzed
from harness.optimize.uncertainty.summary import ScatterSummary
from harness.problem.formulation import Formulation
from harness.results.run import plain
from harness.results.snapshot import Snapshot


def with_scatter(snapshot: Snapshot, formulation: Formulation, design: Design) -> Snapshot:
    meter, work = Meter(formulation.deck.budget, evaluations=1), Stoppable()
    with BLAS_THREADS.single(), np.errstate(all="ignore"):
        if called := by_calls(formulation, meter):
            with work.interruptible(), formulation.calling(before=meter.spend):
                called.run(design.x, None)
        outcome = called.outcome if called else analyzed(UncertainModel(formulation), design.x)
        stop = [f"The tolerance analysis was stopped by {work.stopped_by}."] * bool(work.stopped_by)
        if outcome is None:
            return replace(snapshot, warnings=[*snapshot.warnings, *stop], failures=stop)
        summary, model = ScatterSummary(outcome), outcome.model
        limits, moments = summary.limits(every_limit(design, outcome)), summary.responses()
        doubts = (
            [wording.surrogate_doubt(outcome.doubts, is_stopped=bool(stop))]
            if outcome.doubts
            else []
        )
        doubts += [wording.moment_doubt(loose)] if (loose := summary.loose_moments()) else []
        goals = model.values([model.outputs[g.slot] for g in model.unplaced.objectives], design.x)
        objectives = zip(snapshot.objectives.items(), goals.tolist(), strict=True)
        return replace(
            snapshot,
            objectives={n: own if np.isfinite(own) else plain(v) for (n, own), v in objectives},
            responses=snapshot.responses | moments,
            unavailable={n: why for n, why in snapshot.unavailable.items() if n not in moments},
            warnings=[*snapshot.warnings, *doubts, *stop],
            **summary.fields(limits),
        )
