"""Gradients go backward where outputs share little, and forward where they share much."""

import numpy as np
import pytest

from harness import maths
from harness.core.graph.node import Node
from harness.core.graph.tape import Tape


def jacobian(formula, point):
    leaves = [Node() for _ in point]
    tape = Tape(formula(np.array(leaves, dtype=object)), leaves)
    return tape.gradients(tape.run(point.tolist()))


def test_separate_outputs_and_their_sum():
    x = np.linspace(1, 2, 300)
    found = jacobian(lambda x: [*x**3, np.sum(x**3), x[7]], x)
    np.testing.assert_allclose(found, [*np.diag(3 * x**2), 3 * x**2, np.eye(300)[7]])


def test_many_outputs_of_one_long_formula():
    x, scales = np.array([0.5, -1.0]), np.arange(2.0, 202)

    def formula(x):
        # The square root is undefined here, in the branch that is not taken.
        used = maths.where(x[1], maths.sqrt(x[1]), x[1] * x[0])
        return scales * (sum(maths.sin(k * x[0]) for k in range(1, 50)) + used)

    found = jacobian(formula, x)
    by_first = sum(k * np.cos(k * x[0]) for k in range(1, 50)) + x[1]
    np.testing.assert_allclose(found, np.outer(scales, [by_first, x[0]]))


def test_an_infinite_slope_spoils_no_other_output():
    found = jacobian(lambda x: [maths.sqrt(x[0]) + x[1], x[0] * x[1]], np.array([0.0, 3.0]))
    assert not np.isfinite(found[0, 0])
    assert found[1] == pytest.approx([3, 0])
