"""A deck evaluated at its start, for `copes analyze`."""

import numpy as np

from harness.core.formatting import number
from harness.optimize.driver.design import Design
from harness.optimize.evaluation import Derivatives, Evaluator, Meter
from harness.optimize.verdict.feasibility import tolerances
from harness.problem.formulation import Formulation
from harness.results.run import FORMAT, plain
from harness.results.snapshot import Snapshot


def snapshot(formulation: Formulation) -> Snapshot:
    evaluator = Evaluator(formulation, Meter(formulation.deck.budget))
    derivatives, constraints = Derivatives(evaluator), evaluator.problem.constraints
    point = evaluator.at(formulation.wiring.start)
    with np.errstate(all="ignore"):
        tolerance = tolerances(derivatives, constraints, point)
        # An optimum that is typed back in may miss an active limit by less than can be printed.
        values, limits = point.outputs[constraints.value], constraints.limits(point.outputs)
        alike = [number(a) == number(b) for a, b in np.c_[values, limits].tolist()]
        gaps = abs(constraints.values(point.outputs))
        tolerance = np.where(alike, np.fmax(tolerance, gaps), tolerance)
    design = Design(derivatives, point.x, tolerance)
    design.responses |= plain(design.values.on_request())
    failures = design.values.failures.items()
    reasons = [*design.impossibilities(), point.failure]
    failed = [formulation.wiring.sample.error] if formulation.wiring.sample.error else reasons
    failed = list(dict.fromkeys(filter(None, failed)))
    found = Snapshot(
        format=FORMAT,
        title=formulation.deck.title,
        variables=design.variables(),
        objectives={goal.name: design.slots[goal.slot] for goal in formulation.objectives},
        responses=design.responses,
        constraints=design.constraints(),
        warnings=[*formulation.notes, *design.values.warnings, *failed],
        failures=failed,
        unavailable={name: str(failure) for name, failure in failures if failure.excusable},
        defaults=design.defaults(),
        units=design.units(),
        assumptions=design.assumptions(),
        inputs=list(formulation.binding.claims),
    )
    if not formulation.deck.uncertain or failed:
        return found
    from harness.optimize.driver.tolerance_analysis import with_scatter

    return with_scatter(found, formulation, design)
