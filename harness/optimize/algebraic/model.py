"""The Pyomo model of a problem, and its text in AMPL's .nl format."""

import io
import math
import operator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.nl_writer import NLWriter

from harness.core.errors import DeckError
from harness.optimize.algebraic.spans import Span
from harness.optimize.algebraic.statement import Leaf, Statement, statement_of
from harness.optimize.algebraic.terms import AlgebraicTerm, Terms, finite
from harness.optimize.algebraic.translation import Translation
from harness.problem.formulation import Formulation, require_goal

_RELATIONS = {"min": operator.ge, "max": operator.le, "equals": operator.eq}


def build_model(formulation: Formulation) -> Any:
    """A ConcreteModel, set at the start. It has no abs, which Pyomo's scip_direct refuses."""
    return model_of(statement_of(formulation), use_abs=False)


def export_text(formulation: Formulation) -> str:
    """The .nl file of a deck that has one objective."""
    statement = statement_of(formulation)
    require_goal(formulation)
    return nl_text(model_of(statement, use_abs=True), named=True)[0]


def model_of(statement: Statement, *, use_abs: bool) -> Any:
    model = pyo.ConcreteModel(name=statement.title)
    model.variables = pyo.Var([leaf.name for leaf in statement.leaves])
    model.auxiliary = pyo.Var(pyo.Any, dense=False)
    model.responses, model.shared = pyo.Expression(pyo.Any), pyo.Expression(pyo.Any)
    model.constraints, model.conditions = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)

    maker = Terms(model, use_abs=use_abs)
    leaves = [_design_variable(maker, leaf) for leaf in statement.leaves]
    names = {slot: name for name, slot in reversed(statement.responses.items())}
    translation = Translation(maker, statement.tape, leaves, statement.needed, names)
    translation.add_plain_steps()
    terms = translation.terms
    for name, slot in statement.responses.items():
        if slot in terms and name not in model.responses:
            model.responses[name] = terms[slot].expression
    for name, slot in statement.counts.items():
        _make_whole(maker, name, terms[slot])
    for row in statement.rows:
        value, limit = terms[row.value].expression, terms[row.limit].expression
        if terms[row.value].is_constant:  # Pyomo takes no relation between two numbers
            value = model.shared.add(len(model.shared), value)
        model.constraints[row.name, row.kind] = _RELATIONS[row.kind](value, limit)
    _add_goals(model, statement, terms)
    return model


def _design_variable(maker: Terms, leaf: Leaf) -> AlgebraicTerm:
    variable = maker.model.variables[leaf.name]
    variable.domain = pyo.Integers if leaf.integer else pyo.Reals
    variable.bounds = finite(leaf.lower), finite(leaf.upper)
    variable.set_value(leaf.start, skip_validation=True)
    if leaf.choices is not None:
        maker.subject, choices = leaf.name, leaf.choices.tolist()
        picks = maker.picks(choices, leaf.start)
        maker.hold("choice", variable == sum(map(operator.mul, choices, picks)))
        maker.subject = ""
    return AlgebraicTerm(variable, leaf.start, Span(leaf.lower, leaf.upper), leaf.discrete)


def _make_whole(maker: Terms, name: str, count: AlgebraicTerm) -> None:
    maker.subject = name
    span = Span(float(np.floor(count.span.low)), float(np.ceil(count.span.high)))
    start = round(count.value) if math.isfinite(count.value) else math.nan
    whole = maker.variable("count", AlgebraicTerm(None, start, span, discrete=True), whole=True)
    maker.hold("count", whole.expression == count.expression)


def _add_goals(model: Any, statement: Statement, terms: dict[int, AlgebraicTerm]) -> None:
    senses = {g.name: pyo.minimize if g.sign > 0 else pyo.maximize for g in statement.goals}
    values = {goal.name: terms[goal.slot].expression for goal in statement.goals}
    if len(values) == 1:
        [name] = values
        model.objective = pyo.Objective(expr=values[name], sense=senses[name], doc=name)
    elif values:
        model.objective = pyo.Objective(list(values), rule=values, sense=senses)


def nl_text(model: Any, *, named: bool) -> tuple[str, list[Any]]:
    """The text, and the variables in its order. With `named`, comments give the names."""
    text, rows, columns = io.StringIO(), io.StringIO(), io.StringIO()
    as_it_is = {"linear_presolve": False, "skip_trivial_constraints": False, "scale_model": False}
    try:
        written = NLWriter().write(
            model, text, rows, columns, symbolic_solver_labels=named, **as_it_is
        )
    except (ArithmeticError, ValueError) as error:  # the writer computes what does not vary
        cause = f"a formula has no value for any design: {error}"
        raise DeckError(f"{cause}. `copes analyze` shows which.") from None
    return text.getvalue(), written.variables
