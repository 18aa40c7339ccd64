"""What the verdict measures at one design, against closed forms."""

import numpy as np
import pytest
from posing import as_function, deck, model_at

POSED = pytest.mark.parametrize("posed", [dict, as_function])


def eigenvalues(model):
    """Of the reduced Hessian, in the deck's own units."""
    hessian = model.hessian
    directions = hessian.directions * model.linearization.scales[:, None]
    return np.sort(
        np.linalg.eigvals(np.linalg.solve(directions.T @ directions, np.diag(hessian.curvatures)))
    )


@POSED
def test_multipliers_of_an_equality_and_an_inequality(posed):
    # At (1, 2, 3): gradient (2, 4, 6) = 2 (1, 1, 1) + 2 (0, 1, 2).
    limits = {"x + y + z": {"equals": 6}, "y + 2*z": {"min": 8}, "x": {"max": 9}}
    kkt = model_at(posed(deck("x^2 + y^2 + z^2", limits, x=1, y=2, z=3))).kkt
    assert kkt.prices == pytest.approx([-2, 2, 0], abs=1e-4)
    assert kkt.residual == pytest.approx([0, 0, 0], abs=1e-4)
    assert kkt.active.constraints.tolist() == [True, True, False]


@pytest.mark.parametrize("objective", ["x", "-x"])
def test_an_equalitys_rounding_blurs_the_objective_whichever_way_it_pulls(objective):
    """Terms of 1e9 fix x only to about 1e-7."""
    problem = deck(objective, {"x + y - z": {"equals": 150}}, x=150, y=(1e9,) * 3, z=(1e9,) * 3)
    assert 1e-7 < model_at(problem).noise < 1e-5


@pytest.mark.parametrize(("side", "clear"), [("max", True), ("equals", False)])
def test_a_design_is_aimed_clear_of_a_noisy_inequality_but_at_an_equality(side, clear):
    here = model_at(as_function(deck("-x", {"x": {side: 150}}, x=150), digits=5)).linearization
    assert np.sign(here.gaps(here.z, here.constraints)[0]) == -clear


def test_a_limit_that_pulls_the_wrong_way_has_no_multiplier():
    kkt = model_at(deck("x", {"x": {"max": 2}}, x=2)).kkt
    assert (kkt.prices.tolist(), kkt.active.constraints.tolist()) == ([0], [False])


@POSED
def test_a_step_is_projected_back_onto_a_circle(posed):
    model = model_at(posed(deck("-x", {"x^2 + y^2": {"equals": 25}}, x=3, y=4)))
    end = model.kkt.active.project(np.array([3.4, 3.7]))
    assert np.hypot(*end) == pytest.approx(5, rel=1e-9)
    assert end == pytest.approx(5 * np.array([3.4, 3.7]) / np.hypot(3.4, 3.7), rel=3e-3)


def test_the_projection_keeps_within_the_other_limits():
    limits = {"x + y + z": {"equals": 3}, "x": {"max": 1.1}}
    model = model_at(deck("x + y + z", limits, x=1, y=1, z=1))
    assert model.kkt.active.project(np.array([1.5, 0.8, 0.7])) == pytest.approx([1.1, 1, 0.9])


@POSED
def test_the_hessian_of_a_quadratic(posed):
    model = model_at(posed(deck("2*x^2 + 2*x*y + 2*y^2", x=3, y=-0.5)))
    assert eigenvalues(model) == pytest.approx([2, 6], rel=1e-3)
    assert model.hessian.smooth
    assert not model.hessian.doubtful.any()


@POSED
def test_the_reduced_hessian_has_the_curvature_of_the_limit(posed):
    # The multiplier is 1/2, so the Lagrangian's Hessian is the identity.
    sphere = {"x^2 + y^2 + z^2": {"max": 3}}
    model = model_at(posed(deck("-x - y - z", sphere, x=1, y=1, z=1)))
    assert eigenvalues(model) == pytest.approx([1, 1], rel=1e-3)


@POSED
def test_newtons_step_reaches_the_least_of_a_quadratic(posed):
    model = model_at(posed(deck("(x - 2)^2 + 3*(y - 1)^2 + (x - 2)*(y - 1)", x=2.2, y=0.9)))
    assert model.linearization.moved(model.newton_step) == pytest.approx([2, 1], rel=1e-4)
    assert model.predicted_decrease == pytest.approx(2 * 0.05, rel=1e-3)


def test_a_sharp_bend_in_one_response_does_not_shorten_newtons_step():
    model = model_at(as_function(deck("(x - 400)^2", {"exp(sin(x))": {"max": 9}}, x=300)))
    assert model.linearization.noise_estimate.smooth_share < 0.1
    assert model.linearization.moved(model.newton_step) == pytest.approx([400], rel=1e-2)


@POSED
def test_a_saddle_is_concave(posed):
    assert model_at(posed(deck("1 + (x - 1)*(y - 1)", x=1, y=1))).hessian.concave


def test_among_very_many_directions_the_one_that_bends_down_is_found():
    problem = deck("sum((x - 1)^2) - (y - 1)^2", x={"start": 1, "size": 260}, y=1)
    hessian = model_at(problem).hessian
    assert hessian.curvatures[0] == pytest.approx(-2, rel=1e-3)
    assert len(hessian.curvatures) < 100


@pytest.mark.parametrize("start", [0, 1e-20])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_length_is_how_far_a_variable_must_move_whatever_its_value(start, unit):
    length = model_at(deck(f"(x/{unit} - 1)^2", x=start)).linearization.scales[0]
    assert unit / 100 < length < unit * 100


def test_an_ordinary_variable_is_its_own_length():
    assert model_at(deck("x*y", x=3e5, y=-2e-3)).linearization.scales.tolist() == [3e5, 2e-3]
