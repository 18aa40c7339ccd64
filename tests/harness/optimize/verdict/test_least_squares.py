import numpy as np
import pytest
from scipy import optimize

from harness.optimize.verdict.least_squares import least_distance, partly_nonnegative


def test_the_shortest_step_into_a_wedge():
    normals = np.array([[-1.0, -1.0], [1.0, 0.0]])
    assert least_distance(normals, np.array([-2.0, 5.0])) == pytest.approx([1, 1])
    assert least_distance(normals, np.array([-2.0, 0.5])) == pytest.approx([0.5, 1.5])
    assert least_distance(normals, np.array([2.0, 0.5])) == pytest.approx([0, 0])


def test_limits_that_exclude_each_other_give_no_step():
    assert least_distance(np.array([[1.0], [-1.0]]), np.array([-1.0, -1.0])) is None


def test_a_limit_that_is_met_by_far_still_counts_if_the_step_reaches_it():
    normals = np.array([[-1.0, -1e-4], [1.0, 0.0], [0.0, 1.0]])
    assert least_distance(normals, np.array([-1.0, 0.0, 2e4])) == pytest.approx([0, 1e4], abs=1e-2)
    assert least_distance(normals, np.array([-1.0, 0.0, 5e3])) is None


@pytest.mark.parametrize("seed", range(10))
def test_partly_signed_weights_fit_as_well_as_bounded_least_squares(seed):
    generator = np.random.default_rng(seed)
    matrix, target = generator.normal(size=(7, 5)), generator.normal(size=7)
    either = generator.random(5) < 0.4
    best = optimize.lsq_linear(matrix, target, (np.where(either, -np.inf, 0), np.inf), "bvls")
    assert partly_nonnegative(matrix, target, either, 1e-10) == pytest.approx(best.x, abs=1e-9)
