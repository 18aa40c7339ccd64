"""Implicit equations: a bracketing root finder, and the graph operation built on it.

SciPy's finders are not used because importing them takes longer than a whole analysis.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from harness.core.graph.node import Node, as_node, inputs_of
from harness.core.graph.operations import Operation
from harness.core.graph.tape import Tape

_USUAL_STEPS, _MOST_STEPS = 10, 200
#: The finder's own elementary operations at each step.
_WORK_OF_A_STEP = 60
_REMEMBERED = 16
_PRECISION = 2 * float(np.finfo(float).eps)


def _pick(condition: bool, yes: Any, no: Any) -> Any:
    return yes if condition else no


def _chandrupatla(residual: Callable[[Any], Any], a: Any, b: Any, pick: Any, every: Any) -> Any:
    """Chandrupatla's method (1997): inverse quadratic steps where they are safe, else bisection.

    `pick` and `every` stand for NumPy's `where` and `all`, so it serves floats and arrays.
    """
    fa, fb = residual(a), residual(b)
    bracketed = ((fa <= 0) & (fb >= 0)) | ((fa >= 0) & (fb <= 0))
    floor = _PRECISION**2 * abs(b - a)
    best, done = pick(abs(fa) < abs(fb), a, b), (bracketed ^ True) | (fa == 0) | (fb == 0)
    share, first_gap, gap = 0.5, abs(fb - fa), 0.0
    for _ in range(_MOST_STEPS):
        if every(done):
            break
        x = a + share * (b - a)
        fx = residual(x)
        same_side = (fx > 0) == (fa > 0)
        c, fc = pick(same_side, a, b), pick(same_side, fa, fb)
        b, fb = pick(same_side, b, a), pick(same_side, fb, fa)
        a, fa = x, fx
        undefined = fx != fx
        nearest = pick(undefined, math.nan, pick(abs(fa) < abs(fb), a, b))
        best = pick(done, best, nearest)
        gap = pick(done, gap, pick(fx == 0, 0.0, abs(fb - fa)))
        tolerance = _PRECISION * abs(best) + floor
        done = done | undefined | (fx == 0) | (abs(b - a) <= 2 * tolerance)
        try:
            least = tolerance / abs(b - a)
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc)
            quadratic = quadratic + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        except ZeroDivisionError:
            share = 0.5
            continue
        share = pick((phi * phi < xi) & ((1 - phi) * (1 - phi) < 1 - xi), quadratic, 0.5)
        share = pick(share < least, least, pick(share > 1 - least, 1 - least, share))
    # The sign also changes across a pole, but there the residual grows as the bracket closes.
    return pick(bracketed & (gap <= first_gap), best, math.nan)


def find_root(residual: Callable[[Any], Any], low: Any, high: Any, enough: Any = np.all) -> Any:
    """The root between `low` and `high`, element by element; NaN where the sign does not change.

    `enough` is told which elements are done, and may end the steps before all are.
    """
    with np.errstate(all="ignore"):
        return _chandrupatla(residual, np.asarray(low, float), high, np.where, enough)[()]


def root_between(residual: Callable[[float], float], low: float, high: float) -> Any:
    """As `find_root`, for floats."""
    return _chandrupatla(residual, low, high, _pick, bool)


def work_of_root(of_equation: int, unknowns: int = 1) -> int:
    return _USUAL_STEPS * (of_equation + unknowns * _WORK_OF_A_STEP)


class Root(Operation):
    """(low, high, *parameters): the x between low and high at which the equation's tape gives 0."""

    def __init__(self, equation: Tape, fault: str) -> None:
        # Most steps of a search leave the parameters of most equations as they were.
        super().__init__("root", lru_cache(_REMEMBERED)(self._solve), self._solve_each, fault=fault)
        self._by_leaves = lru_cache(_REMEMBERED)(self._equation_slopes)
        self.equation = equation
        self.key = ("root", equation.signature, fault)
        self.work = work_of_root(equation.work)

    def _solve(self, low: float, high: float, *parameters: float) -> Any:
        run, output = self.equation.run, self.equation.outputs[0]
        return root_between(lambda x: run((x, *parameters))[output], low, high)

    def _solve_each(self, low: Any, high: Any, *parameters: Any) -> Any:
        return find_root(lambda x: self.equation.run_arrays((x, *parameters))[0], low, high)

    def slopes(self, result: float, values: Sequence[float], wanted: Sequence[int]) -> list[float]:
        """By the implicit function theorem. The bracket has no part in it."""
        by_leaf = self._by_leaves(result, *values[2:])
        return [0.0 if at < 2 else -by_leaf[at - 1] / by_leaf[0] for at in wanted]

    def _equation_slopes(self, *leaves: float) -> Any:
        return self.equation.gradients(self.equation.run(leaves))[0].tolist()


def root_node(residual: Callable[[Node], Any], low: Any, high: Any, fault: str) -> Node:
    """Record an implicit equation. Only what depends on the unknown is iterated."""
    unknown = Node()
    return root_of(unknown, as_node(residual(unknown)), low, high, fault)


def root_of(unknown: Node, equation: Node, low: Any, high: Any, fault: str) -> Node:
    parameters = inputs_of([equation], [unknown])
    tape = Tape([equation], [unknown, *parameters])
    return Node(Root(tape, fault), (as_node(low), as_node(high), *parameters))
