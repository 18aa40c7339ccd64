"""The mistakes in a deck's scatter that show only once it has been traced."""

import numpy as np

from harness.core.errors import DeckError, Faults, quoted
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.scatter.symbols import behind
from harness.problem.formulation import Formulation
from harness.problem.scatter import Scatter, check_fits, check_probability
from harness.problem.scope import Formula
from harness.problem.tracing import elements


def check_scatter(formulation: Formulation, faults: Faults) -> None:
    scope, deck = formulation.scope, formulation.deck
    for formula in [] if deck.uncertain else [*formulation.formulas, *scope.formulas.values()]:
        if used := [t.value for t in formula.expression.terms if t[:2] in _MOMENTS]:
            cause = f"{used[0]}() is taken over the uncertain inputs, but nothing is uncertain"
            remedy = "List them under `uncertain`; for the mean of a vector, write mean()."
            faults.add(formula.place, f"{cause}. {remedy}")
    for scatter in [] if faults.found else scope.scatters.values():
        with faults.at(scatter.entry.name.place):
            _check_spread(formulation, scatter)
    for target in [] if faults.found else formulation.targets.formulas:
        with faults.at(target.place, quoted(target.expression.text)):
            _check_target(formulation, target)
    has_limits = any("equals" not in each.limits for each in formulation.constraints)
    if deck.targets and not (has_limits or faults.found):
        cause = "a reliability or a yield is asked for, but no constraint has a `min` or a `max`"
        faults.add(next(iter(deck.targets.values())).place, f"{cause}. Add one, or remove this.")


_MOMENTS = (("call", "expected"), ("call", "sd"))


def _at_start(formulation: Formulation, value: object) -> tuple[Array, bool]:
    """With whether it is fixed. It is empty where only a call could tell."""
    tape = Tape(elements(value), formulation.graph.leaves)
    if not all(step.operation.foldable for step in tape.steps):
        return np.zeros(0), False
    slots = tape.run(formulation.wiring.start.tolist())
    return np.array([slots[slot] for slot in tape.outputs]), not tape.leaves_of(tape.outputs)


def _check_spread(formulation: Formulation, scatter: Scatter) -> None:
    graph, entry = formulation.graph, scatter.entry
    mean, spread, name = graph.value(scatter.main), graph.formula(scatter.spread), entry.name.text
    check_fits(entry, np.shape(spread), np.shape(mean))
    (means, is_fixed), (spreads, _) = (_at_start(formulation, each) for each in (mean, spread))
    if not (sound := (spreads >= 0) & (spreads < np.inf)).all():
        cause = f"the {entry.kind} of {name} is {spreads[sound.argmin()]:g} at the start"
        raise DeckError(f"{cause}. Give a size, which is 0 or more.")
    if scatter.law.is_positive and (means <= 0).any():
        cause = f"a {scatter.law.name} distribution lies above zero, and {name} is {means.min():g}"
        raise DeckError(f"{cause}. Give it a value above 0, or choose another distribution.")
    if is_fixed and scatter.spread.expression.text.endswith("%") and not means.any():
        cause = f"{name} is zero, so {scatter.spread.expression.text} of it is no scatter at all"
        raise DeckError(f"{cause}. Give the {entry.kind} as a size.")


def _check_target(formulation: Formulation, target: Formula) -> None:
    value = formulation.graph.formula(target)
    is_called = any(not n.operation.foldable for n in behind(elements(value)) if n.operation)
    if np.ndim(value) or is_called:
        raise DeckError("a target is one number, from the inputs and variables. Write one.")
    check_probability(_at_start(formulation, value)[0][0])
