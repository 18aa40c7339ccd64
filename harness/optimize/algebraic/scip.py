"""Solving a problem to proven global optimality, by SCIP's spatial branch and bound."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from harness.core.graph.operations import Array
from harness.optimize.algebraic import scrutiny
from harness.optimize.algebraic.model import model_of, nl_text
from harness.optimize.algebraic.scaling import Scaling, scale
from harness.optimize.algebraic.scip_process import check_options, run_scip
from harness.optimize.algebraic.statement import Statement, statement_of
from harness.problem.formulation import Formulation, require_goal

#: A proof leaves at most this gap, in the scaled objective.
_GAP = 1e-5
#: A solve is repeated if its scales prove this much too coarse for the design that it found.
_COARSE = 10
_ROUNDS = 6
_SETTINGS = {
    "limits/absgap": _GAP,
    # Multiplying out (a - b)² loses the digits that tell good designs apart.
    "expr/pow/expandmaxexponent": 1,
    # These fix the x of a rising log(x) at its lower bound even where the log is undefined, and
    # then call the start optimal.
    "misc/allowstrongdualreds": False,
    # These would undo the scaling, by taking out the variables that it puts in.
    "presolving/donotaggr": True,
    "presolving/donotmultaggr": True,
}


@dataclass(frozen=True)
class GlobalAnswer:
    #: The best design found: the tape's leaves, in order.
    point: Array | None = None
    #: No design has a better objective than this. In the deck's units and sense.
    bound: float | None = None
    #: SCIP proved `point` optimal, and the deck's own formulas agree with its values there.
    proven: bool = False
    #: SCIP proved that no design meets the limits.
    infeasible: bool = False
    interrupted: bool = False
    nodes: int = 0


def solve_globally(
    formulation: Formulation, *, time_limit: float, start: Array | None, options: dict[str, Any]
) -> GlobalAnswer:
    """`start` is a good design, if one is known. `options` are SCIP's, such as `limits/nodes`."""
    deadline = time.monotonic() + time_limit
    require_goal(formulation)
    statement = statement_of(formulation)
    check_options(options)
    scaling = scale(statement, formulation.wiring.start if start is None else np.asarray(start))
    sign, answer, bound = statement.goals[0].sign, GlobalAnswer(), None
    for _ in range(_ROUNDS):
        latest = _solve(statement, scaling, deadline, options)
        latest = replace(latest, nodes=answer.nodes + latest.nodes)
        used, finished = scaling, latest.proven or latest.infeasible
        latest = _scrutinized(statement, used, latest)
        if (point := latest.point) is None:
            # After an earlier round, a design is known that meets the limits, or very nearly.
            known = latest if answer.point is None else answer
            return replace(known, interrupted=latest.interrupted, nodes=latest.nodes)
        scaling = scale(statement, point)
        convincing = latest.proven and used.goal_unit <= _COARSE * scaling.goal_unit
        if convincing and scrutiny.holds(statement, scaling, point, latest.bound):
            return latest
        moved = answer.point is None or (point != answer.point).any()
        if latest.bound is not None:  # it is only as exact as the scale on which it was found
            bound = latest.bound - sign * _GAP * used.goal_unit
        elif bound is not None and sign * (scaling.offset - bound) < 0:
            bound = None
        answer = replace(latest, bound=bound, proven=False)
        if not (finished and moved):
            break
    return answer


def _scrutinized(statement: Statement, scaling: Scaling, answer: GlobalAnswer) -> GlobalAnswer:
    """The answer, without the claims that there is reason to doubt."""
    doubted = replace(answer, bound=None, proven=False, infeasible=False)
    claim = statement.goals[0].sign * math.inf if answer.infeasible else answer.bound
    better = None if claim is None else scrutiny.counterexample(statement, scaling, claim)
    if better is not None:
        return replace(doubted, point=better)
    at_pole = answer.point is not None and scrutiny.is_at_pole(scaling, answer.point)
    unseen = claim is not None and scrutiny.passes_infinity(statement, scaling, claim)
    return doubted if at_pole or unseen or scrutiny.loses_a_term(scaling) else answer


def _solve(
    statement: Statement, scaling: Scaling, deadline: float, options: Mapping[str, Any]
) -> GlobalAnswer:
    model, [goal] = model_of(scaling.statement, use_abs=True), scaling.statement.goals
    # SCIP's objective is linear, and a start counts only if it gives every variable a value.
    model.goal = pyo.Var(initialize=0.0)
    model.reach = pyo.Constraint(expr=goal.sign * (model.goal - model.objective.expr) >= 0)
    model.objective.expr = model.goal
    # Pyomo's scip_direct is not used: it multiplies polynomials out, and takes no whole start.
    text, columns = nl_text(model, named=False)
    seconds = max(deadline - time.monotonic(), 0.0)
    outcome = run_scip(text, len(columns), {**_SETTINGS, **options}, seconds)

    point = bound = None
    if outcome.values is not None:
        for column, value in zip(columns, outcome.values, strict=True):
            column.set_value(value, skip_validation=True)
        point = scaling.leaf_units * [leaf.value for leaf in model.variables.values()]
        objective = scaling.offset + scaling.goal_unit * model.goal.value
        point = scrutiny.settled(statement, scaling, point, objective)
    if outcome.bound is not None:
        bound = scaling.offset + scaling.goal_unit * outcome.bound
    proven = outcome.status in ("optimal", "gaplimit") and outcome.gap <= 2 * _GAP
    infeasible = outcome.status == "infeasible"
    return GlobalAnswer(point, bound, proven, infeasible, outcome.interrupted, outcome.nodes)
