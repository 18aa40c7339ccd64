"""Whether a strategy can take a deck, by what it declares."""

import numpy as np

from harness.core.errors import listed, quoted
from harness.problem.formulation import Formulation
from harness.strategies import Strategy


def objections(strategy: Strategy, formulation: Formulation) -> list[str]:
    """Each reason why it cannot, with the remedy."""
    name, variables, found = strategy.name, formulation.variables, []
    if not strategy.takes_equalities:
        names = [quoted(each.name) for each in formulation.constraints if "equals" in each.limits]
        if names:
            remedy = "Give a `min` or a `max` instead, or use slsqp or ipopt."
            found.append(f"{name} takes no `equals`, which {listed(names)} has. {remedy}")
    if strategy.needs_bounds:
        found += unbounded(name, formulation)
    # Otherwise the harness's own search sees to them, and gives the solver only fractions.
    if (strategy.bare or strategy.is_global) and not strategy.takes_whole_numbers:
        names = [quoted(variable.name) for variable in variables if variable.discrete]
        if names:
            remedy = "Use evolution." if strategy.is_global else "Leave out `bare`."
            cause = f"{name} by itself takes no whole numbers or choices, such as {listed(names)}"
            found.append(f"{cause}. {remedy}")
    return found


def unbounded(name: str, formulation: Formulation) -> list[str]:
    """The objection of a search that needs bounds, if it has one."""
    variables = formulation.variables
    names = [quoted(v.name) for v in variables if not np.isfinite([v.lower, v.upper]).all()]
    remedy = f"Give a `min` and a `max` to {listed(names)}."
    return [f"{name} needs both bounds of every variable. {remedy}"] * bool(names)
