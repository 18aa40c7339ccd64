import numpy as np
import pytest

from harness.optimize.evaluation.differences import Stencil, finite_differences

BOUNDS = np.zeros(1), np.ones(1)


def cubic(designs):
    assert ((designs >= 0) & (designs <= 1)).all()
    return (designs + 1) ** 3


def slope(batch, x, step=1e-5, central=True):
    x, stencil = np.array([x], dtype=float), Stencil(np.array([step]), central)
    return finite_differences(batch, x, cubic(x), stencil, BOUNDS).item()


@pytest.mark.parametrize("x", [0, 3e-6, 0.5, 1 - 3e-6, 1])
def test_slopes_are_of_second_order_and_stay_within_bounds(x):
    assert slope(cubic, x) == pytest.approx(3 * (x + 1) ** 2, rel=1e-9)


def test_a_step_wider_than_the_range_is_cut():
    assert slope(cubic, 0.3, step=10) == pytest.approx(3 * 1.3**2, rel=0.06)


def test_a_side_that_fails_is_left_out():
    def one_sided(designs):
        return np.where(designs > 0.5, np.nan, cubic(designs))

    assert slope(one_sided, 0.5) == pytest.approx(6.75, rel=1e-4)


def test_a_forward_difference_takes_one_call_and_errs_by_half_the_curvature():
    calls = []

    def counted(designs):
        calls.extend(designs)
        return cubic(designs)

    assert slope(counted, 0.5, central=False) - 6.75 == pytest.approx(9 * 1e-5 / 2, rel=1e-3)
    assert len(calls) == 1
