import math

import numpy as np
import pytest
from scipy.optimize import brentq

from harness import maths
from harness.core.graph.node import Node
from harness.core.graph.tape import Tape


def every_way(residual, low, high, parameters):
    """The roots from plain arrays, from a tape on arrays, and from a tape on floats."""
    leaf, parameters = Node(), np.array(parameters, dtype=float)
    tape = Tape([maths.root(lambda x: residual(x, leaf), low, high)], [leaf])
    return [
        maths.root(lambda x: residual(x, parameters), low, high),
        tape.run_arrays([parameters])[0],
        [tape.run([parameter])[tape.outputs[0]] for parameter in parameters.tolist()],
    ]


def test_cube_roots_to_full_precision_at_every_scale():
    cubes = 10 ** np.random.default_rng(0).uniform(-30, 9, 50)
    for found in every_way(lambda x, cube: x**3 - cube, 0, 1e3, cubes):
        np.testing.assert_allclose(found, np.cbrt(cubes), rtol=2e-15)


@pytest.mark.parametrize(
    "residual",
    [
        lambda x, p: maths.tan(x) - x - p,
        lambda x, p: x - 0.9 * maths.sin(x) - p / 2,
        lambda x, p: maths.atan(1e6 * (x - p)),
        lambda x, p: (x - p) ** 5,
    ],
    ids=["involute", "Kepler", "steep", "flat"],
)
@pytest.mark.parametrize("bracket", [(0, 1.5), (1.5, 0)])
def test_against_scipy(residual, bracket):
    parameters = np.random.default_rng(1).uniform(0.01, 1, 10)
    expected = [brentq(residual, *bracket, (p,), xtol=1e-15, maxiter=500) for p in parameters]
    for found in every_way(residual, *bracket, parameters):
        np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_roots_at_the_ends_and_none_outside():
    for found in every_way(lambda x, p: x - p, 0, 1, [0, 1, 0.5, 2, -1, math.nan]):
        np.testing.assert_equal(found, [0, 1, 0.5, math.nan, math.nan, math.nan])


def test_a_pole_is_no_root():
    for found in every_way(lambda x, p: maths.tan(x) - p, 1, 2, [0, 1]):
        assert np.isnan(found).all()


def test_a_root_inside_a_root_has_the_closed_forms_derivative():
    leaf = Node()
    fourth = maths.root(lambda x: x * x - maths.root(lambda y: y * y - leaf, 0, 99), 0, 9)
    squared = maths.root(lambda x: maths.root(lambda y: y * y - x, 0, 99) - leaf, 1, 999)
    tape = Tape([fourth, squared], [leaf])
    slots = tape.run([16.0])
    assert [slots[slot] for slot in tape.outputs] == pytest.approx([2, 256])
    assert tape.gradients(slots)[:, 0] == pytest.approx([1 / 32, 32])
