"""The mistakes that show only once a deck has been traced."""

import numpy as np

from harness.core.errors import Faults, quoted
from harness.core.formatting import as_typed
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.lookups import Lookup
from harness.core.graph.operations import Branch, Floor
from harness.core.graph.tape import Tape
from harness.deck.functions import is_word
from harness.problem.formulation import Formulation
from harness.problem.wiring import UNCALLED


def check_tape(formulation: Formulation, faults: Faults) -> None:
    for check in (_check_missing, _check_limits, _check_indices):
        check(formulation, faults)
    sample = formulation.wiring.sample
    if faults.found and sample is not UNCALLED and (error := sample.error):
        cause = "the analysis failed at the start, so its responses' sizes are not known"
        faults.add(formulation.deck.place, f"{cause}: {error}. Mend that first.")


def _check_missing(formulation: Formulation, faults: Faults) -> None:
    """Report each input without a value once, at the first formula that needs it."""
    formulas = [
        *(formulation.formulas if formulation.tape.missing else []),
        *formulation.scope.formulas.values(),
    ]
    values = [(f, formulation.graph.formula(f, words=True)) for f in formulas]
    outputs = [
        (f, node) for f, value in values if not is_word(value) for node in whole_nodes(value)
    ]
    tape = Tape([node for _, node in outputs], formulation.graph.leaves)
    lacking = tape.without_inputs()
    reported: set[str] = set()
    for (formula, _), slot in zip(outputs, tape.outputs, strict=True):
        for remedy in sorted({missing.remedy for missing in lacking.get(slot, ())} - reported):
            reported.add(remedy)
            needs = f"{quoted(formula.expression.text)} cannot be computed"
            faults.add(formula.place, f"{needs}: {remedy}")


def _check_limits(formulation: Formulation, faults: Faults) -> None:
    initial = formulation.tape.initial
    for entry, constraint in zip(
        formulation.deck.constraints, formulation.own_constraints, strict=True
    ):
        fixed = {kind: [initial[s] for s in side] for kind, side in constraint.limits.items()}
        for low, high in zip(fixed.get("min", []), fixed.get("max", []), strict=False):
            if low > high:
                unit = constraint.unit if formulation.deck.units == "si" else ""
                ends = f"min {as_typed(low, unit)} is above max {as_typed(high, unit)}"
                cause = f"{entry.name.text}: {ends}"
                faults.add(entry.name.place, f"{cause}. Swap or correct them.")
        unmeetable = {"min": [np.inf], "max": [-np.inf], "equals": [np.inf, -np.inf]}
        if any(limit in unmeetable[kind] for kind in fixed for limit in fixed[kind]):
            cause = f"{entry.name.text}: no value can meet an infinite limit"
            faults.add(entry.name.place, f"{cause}. Give a number.")


def _check_indices(formulation: Formulation, faults: Faults) -> None:
    """An index that slides would be whole only by chance."""
    leaves = [variable for variable in formulation.variables for _ in variable.start]
    sliding = {slot: v for slot, v in enumerate(leaves) if not v.discrete}
    sliding = {slot: v for slot, v in sliding.items() if v.main not in formulation.scope.faulty}
    for whole, arguments, slot in formulation.tape.steps:
        operation = whole.elementary
        first = 1 if isinstance(operation, Branch) else 0
        source = next((sliding[at] for at in arguments[first:] if at in sliding), None)
        if source and isinstance(operation, Lookup):
            cause = f"{source.name} is continuous, but an index follows it"
            remedy = "Give it `integer: true`; or to read between the elements, use interp."
            faults.add(source.place, f"{cause}. {remedy}")
        elif source and operation.foldable and not isinstance(operation, Floor):
            sliding[slot] = source
