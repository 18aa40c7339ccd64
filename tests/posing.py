"""Small problems, written briefly."""

import math

import numpy as np

import harness
from harness.deck.schema import Budget
from harness.optimize.evaluation.derivatives import Derivatives
from harness.optimize.evaluation.evaluator import Evaluator
from harness.optimize.evaluation.meter import Meter
from harness.optimize.evaluation.nlp import SmoothNLP
from harness.optimize.verdict.judging import judge
from harness.optimize.verdict.model import LocalModel

STRATEGIES = ["slsqp", "trust-constr", "ipopt"]


def deck(minimize, constraints=None, **variables):
    """Each variable is a start, a (start, min, max), or a whole entry."""

    def entry(given):
        if isinstance(given, dict):
            return given
        parts = given if isinstance(given, tuple) else (given,)
        return {k: v for k, v in zip(("start", "min", "max"), parts, strict=False) if v is not None}

    return {
        "variables": {name: entry(given) for name, given in variables.items()},
        "minimize": minimize,
        "constraints": constraints or {},
    }


def whole(low, high, start=None):
    return {"start": low if start is None else start, "min": low, "max": high, "integer": True}


def as_function(algebra, calls=None, digits=17):
    """The same problem with a Python function for its analysis, which notes each call."""
    formulas = [algebra["minimize"], *algebra["constraints"]]
    compiled = [compile(formula.replace("^", "**"), "formula", "eval") for formula in formulas]
    functions = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log, "sin": math.sin}

    def analysis(**inputs):
        if calls is not None:
            calls.append(inputs)
        values = (eval(code, functions, inputs) for code in compiled)
        return {f"r{at}": float(f"{value:.{digits}g}") for at, value in enumerate(values)}

    limits = enumerate(algebra["constraints"].values(), start=1)
    constraints = {f"r{at}": limit for at, limit in limits}
    return {**algebra, "analysis": analysis, "minimize": "r0", "constraints": constraints}


def solve(problem, strategy=None, **keywords):
    return harness.load(problem).solve(strategy, **keywords)


def by_name(limits):
    return {limit.name: limit for limit in limits}


def model_at(problem, **design):
    """What the verdict measures at a design. Variables that are not named stay at their starts."""
    formulation = harness.load(problem, set=design)._formulation
    evaluator = Evaluator(formulation, Meter(Budget()))
    nlp = SmoothNLP(Derivatives(evaluator), evaluator.layout.problem)
    with np.errstate(all="ignore"):
        return LocalModel.at(nlp, evaluator.at(formulation.wiring.start))


def verdict_on(model):
    return judge(model.nlp, model.point, model)
