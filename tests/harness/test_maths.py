import math

import numpy as np
import pytest

from harness import maths
from harness.core.graph.node import Node
from harness.core.graph.tape import Tape

NAMES = ["sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan"]


@pytest.mark.parametrize(
    "name", [*NAMES, "sinh", "cosh", "tanh", "erf", "lgamma", "ceil", "floor", "radians", "degrees"]
)
def test_floats_arrays_and_symbols_agree_with_math(name):
    function, points, x = getattr(maths, name), [0.1, 0.5, 0.9], Node()
    expected = pytest.approx([getattr(math, name)(point) for point in points], rel=1e-14)
    tape = Tape([function(x)], [x])
    assert [function(point) for point in points] == expected
    assert list(function(np.array(points))) == expected
    assert [tape.run([point])[tape.outputs[0]] for point in points] == expected


@pytest.mark.parametrize("name", ["sqrt", "log", "asin", "acos"])
def test_outside_the_domain_is_nan_and_no_exception(name):
    assert math.isnan(getattr(maths, name)(-2.0))
    assert np.isnan(getattr(maths, name)(np.array([-2.0]))).all()


def test_choices():
    assert (maths.maximum(1, 3, 2), maths.minimum(2, 1, 3)) == (3, 1)
    assert list(maths.maximum(np.array([1.0, 5.0]), 2)) == [2, 5]
    assert list(maths.where(np.array([-1.0, 0.0, 1.0]), 7, 8)) == [8, 7, 7]
    assert maths.where(1, 7, math.nan) == 7
    assert math.isnan(maths.where(math.nan, 7, 8))
    assert math.isnan(maths.maximum(1, math.nan))


@pytest.mark.parametrize("guard", [maths.require, maths.provided])
def test_guards_need_a_positive_margin(guard):
    np.testing.assert_equal(guard(7.0, np.array([-1.0, 0.0, 1.0]), ""), [np.nan, np.nan, 7])


def test_gcd():
    first, second = np.random.default_rng(0).integers(1, 200, (2, 50))
    assert list(maths.gcd(first * 1.0, second)) == list(map(math.gcd, first, second))
    assert all(math.isnan(maths.gcd(odd, 4.0)) for odd in (2.5, math.inf, math.nan, 1e300))


def test_root_of_a_vector_of_symbols():
    leaves = [Node(), Node()]
    squares = np.array(leaves, dtype=object)
    tape = Tape(maths.root(lambda x: x * x - squares, 0, 10), leaves)
    assert tape.run_arrays([4.0, 9.0]) == pytest.approx([2, 3])
