"""Classes that are written with NumPy."""

import math

import numpy as np
import pytest
from posing import deck, solve

import harness
from harness import Analysis, Input, response

FORMULAS = [
    lambda x, v: np.interp(x, [0, 1, 4], [0, 3, 2]) + np.interp(v, [0, 1, 4], [1, 0, 5]).sum(),
    lambda x, v: np.maximum(x, 1.2) + np.minimum(v, x).sum() + np.max(v) - v.min(),
    lambda x, v: np.where(x > 1, x**2, -x) + np.where((v > 0.7) & (v <= x), v, 0).sum(),
    lambda x, v: np.clip(x, 0.8, 1.5) * np.clip(v, None, 1).mean() + np.linalg.norm(v),
    lambda x, v: np.tanh(x) + np.log10(x) + np.hypot(x, v[0]) + np.arctan2(v, x) @ v,
    lambda x, v: np.sign(x - 1) * np.abs(v - x).max() + np.polyval([1, 2, 3], x) + np.square(x),
    lambda x, v: np.trapezoid(np.cumsum(v)) + np.dot(v, np.deg2rad(v)) + np.diff(v)[0] * np.cosh(x),
    lambda x, v: np.max(np.concatenate([v, v * x])) + np.sqrt(np.array([x, x + 1])).sum(),
]


def loaded(formula):
    class Model(Analysis):
        x, v = Input(), Input()

        @response()
        def y(self):
            return formula(self.x, self.v)

    return harness.load(deck("y", x=(0.5, 0.1, 3), v={"start": [1, 2, 0.5]}) | {"analysis": Model})


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_usual_functions_are_traced_and_agree_with_numpy_everywhere(formula):
    problem, generator = loaded(formula), np.random.default_rng(0)
    assert problem._formulation.wiring.box is None
    for _ in range(10):
        x, v = generator.uniform(0.1, 3), generator.uniform(0.1, 3, 3)
        assert problem.analyze({"x": x, "v": v})["y"] == pytest.approx(formula(x, v))


@pytest.mark.parametrize(
    ("unused", "words"),
    [(lambda x: math.sin(x), "TypeError"), (lambda x: x.lenght, "AttributeError")],
)
def test_what_cannot_be_traced_is_named_with_its_line(unused, words):
    class Model(Analysis):
        x = Input()

        @response()
        def y(self):
            return (self.x - 2) ** 2

        @response()
        def other(self):
            return unused(self.x)

    result = solve(deck("y", x=0) | {"analysis": Model})
    assert (result.variables["x"], result.derivatives) == (pytest.approx(2), "differences")
    assert (
        f"test_numpy_symbols.py, line {unused.__code__.co_firstlineno}: {words}"
        in result.warnings[0]
    )
