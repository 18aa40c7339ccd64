"""A formulation as numbers: values and derivatives at designs, each computed once and counted."""

from harness.optimize.evaluation.derivatives import Derivatives
from harness.optimize.evaluation.differences import Stencil
from harness.optimize.evaluation.evaluator import Evaluator, Point
from harness.optimize.evaluation.meter import Meter
from harness.optimize.evaluation.nlp import SmoothNLP
from harness.optimize.evaluation.subproblem import Constraints, Subproblem

__all__ = [
    "Constraints",
    "Derivatives",
    "Evaluator",
    "Meter",
    "Point",
    "SmoothNLP",
    "Stencil",
    "Subproblem",
]
