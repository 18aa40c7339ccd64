"""The thresholds of the verdict's steps: projections, line searches, samples and trials."""

import numpy as np
import pytest
from posing import as_function, deck, model_at

from harness.optimize.verdict import trials
from harness.optimize.verdict.active_set import ActiveSet
from harness.optimize.verdict.descent import armijo_search, attempt, profile
from harness.optimize.verdict.kinks import gradient_sampling
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.model import LocalModel
from harness.optimize.verdict.multipliers import Multipliers

FORWARD = np.ones(1)


@pytest.fixture(autouse=True)
def _as_in_a_run():
    with np.errstate(all="ignore"):
        yield


def unit_model(problem):
    """The model at the start with every length 1, so that steps are in the deck's own units."""
    first = model_at(problem).linearization
    here = Linearization.at(first.nlp, first.point, np.ones(len(first.z)), first.noise_estimate)
    return LocalModel(KKTEstimate.of(here, here.within()))


def tried(model, action):
    """What the action returns, and the designs that it evaluates beyond the model's own."""
    assert model.hessian
    before = len(model.nlp.evaluator.points())
    result = action()
    return result, np.array([point.x for point in model.nlp.evaluator.points()[before:]])


def projected(model, *z):
    return tried(model, lambda: model.kkt.active.project(np.array(z, float)))


def searched(model, step):
    """The end of Armijo's search in one variable."""
    predicted = -model.linearization.gradient.item() * step
    return armijo_search(model, model.kkt.active, step * FORWARD, predicted, 1e-9)


def ones(count):
    return {f"x{at}": 1 for at in range(count)}


def test_a_short_projection_needs_no_new_slopes():
    others = ones(9)
    model = model_at(as_function(deck("x", {"x^2": {"equals": 1}}, x=1.02, **others)))
    end, calls = tried(model, lambda: model.kkt.active.project(model.linearization.z))
    assert end[0] == pytest.approx(1)
    assert (calls[:, 1:] == 1).all()


def test_a_long_projection_gets_new_slopes():
    end, calls = projected(model_at(as_function(deck("x", {"x^2": {"equals": 1}}, x=3))), 3)
    assert end == pytest.approx([1])
    # With the first slope each step would leave two thirds of the miss, and fifty be needed.
    assert len(calls) < 25


@pytest.mark.parametrize(("posed", "most"), [(dict, 200), (as_function, 20)])
def test_a_limit_that_is_only_ever_approached_is_given_up(posed, most):
    # Each of Newton's steps moves x by 1, and the value would underflow only at 745.
    end, calls = projected(model_at(posed(deck("x", {"exp(-x)": {"equals": 0}}, x=1))), 1)
    assert end is None
    assert len(calls) < most


@pytest.mark.parametrize(("along", "left"), [(1e-3, 1e-3), (1e-5, 0)])
def test_a_step_that_the_projection_all_but_undoes_is_none(along, left):
    end, _ = projected(unit_model(deck("x", {"y^2": {"equals": 1}}, x=1, y=1)), 1 + along, 1.01)
    assert end == pytest.approx([1 + left, 1], abs=1e-9)


def test_a_black_box_within_its_tolerance_gets_no_further_call():
    x = 2 + 1e-12
    _, calls = projected(model_at(as_function(deck("-x", {"x^4 - 16": {"max": 0}}, x=x))), x)
    assert not len(calls)


@pytest.mark.parametrize(("share", "whole"), [(1e-3, True), (1e-5, False)])
def test_a_step_that_gains_next_to_nothing_of_its_promise_is_cut_to_a_few_tenths(share, whole):
    # On this parabola a step s gains 1 - s/2 of what its slope predicts.
    step = 2 * (1 - share)
    [end] = searched(unit_model(deck("(x - 1)^2", x=0)), step)
    assert end == step if whole else 0.2 < end < 1.2


@pytest.mark.parametrize(("past", "refutes"), [(0, True), (0.95, False)])
def test_a_promise_that_barely_counts_refutes_only_if_a_parabolas_share_is_kept(past, refutes):
    # The slope promises 1.6e-5. The step keeps half of that, or a fortieth if it goes past.
    offset = np.sqrt(8e-6 / (1 + past))
    model = unit_model(as_function(deck("1 + (x - 1)^2", x=1 - offset)))
    assert (searched(model, offset * (1 + past)) is not None) is refutes


def test_an_endless_descent_is_followed_for_some_hundreds_of_scales():
    assert 100 < searched(unit_model(deck("-x", x=1)), 0.1).item() < 1e4


@pytest.mark.parametrize(
    ("posed", "rise", "endless"),
    [(dict, 1e18, False), (dict, 1e21, True), (as_function, 1e6, False), (as_function, 1e9, True)],
)
def test_a_line_is_level_for_ever_after_many_decades_and_fewer_by_calls(posed, rise, endless):
    model = unit_model(posed(deck(f"1 + max(x - {rise}, 0)", x=1)))
    found = profile(model, model.kkt.active, FORWARD, first=3)
    assert (found.endless, found.rose) == (endless, not endless)


def test_a_black_box_is_tried_once_more_for_a_dip_before_a_rise():
    model = unit_model(as_function(deck("(x - 1.002)^2", x=1)))
    assert 1 < profile(model, model.kkt.active, FORWARD).better.item() < 1.004


def test_formulas_are_tried_for_a_dip_several_decades_before_a_rise():
    model = unit_model(deck("1 + abs(x - 1.000002)", x=1))
    assert 1 < profile(model, model.kkt.active, FORWARD).better.item() < 1.000004


@pytest.mark.parametrize(("room", "level"), [(3e-4, False), (5e-3, True)])
def test_a_line_is_level_only_if_there_is_room_for_a_real_move(room, level):
    model = unit_model(deck("1 + 0*x", x=(1, 0, 1 + room)))
    assert profile(model, model.kkt.active, FORWARD).level is level


@pytest.mark.parametrize(("posed", "shortest"), [(dict, 1e-10), (as_function, 1e-4)])
def test_a_dip_is_not_sought_far_below_the_step_that_measured_the_slope(posed, shortest):
    model = unit_model(posed(deck("x", x=1)))
    found, calls = tried(model, lambda: profile(model, model.kkt.active, FORWARD))
    assert found.rose
    assert calls.min() - 1 > shortest


@pytest.mark.parametrize(("step", "spared"), [(0.01, True), (0.5, False)])
def test_the_multipliers_spare_a_projection_only_near_the_design(step, spared):
    model = unit_model(as_function(deck("-x - y", {"x^2 + y^2": {"max": 2}}, x=1, y=1)))
    z = np.array([1 + step, 1 - step])
    move, calls = tried(model, lambda: attempt(model, model.kkt.active, z))
    assert move.gain < 0
    assert (len(calls) == 1) is spared


@pytest.mark.parametrize(("slip", "stands"), [(4e-15, True), (2e-13, False)])
def test_a_gain_from_slipping_past_a_limit_by_more_than_rounding_is_none(slip, stands):
    class StopsShort(ActiveSet):
        def project(self, z):
            """As at a kink of the limit, where it ends anywhere within the tolerance."""
            return z

    model = unit_model(deck("-x", {"x": {"max": 1}}, x=1))
    here = model.linearization
    assert (attempt(model, StopsShort(here, here.equal), here.z + slip).z is not None) is stands


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("posed", "offset", "on_it"),
    [
        (dict, 3e-8, True),
        (dict, 3e-7, False),
        (as_function, 2e-6, True),
        (as_function, 1e-4, False),
    ],
)
def test_a_design_within_a_few_differences_of_a_kink_is_on_it(posed, offset, on_it, side):
    model = unit_model(posed(deck("1 + abs(x - 1)", x=1 + side * offset)))
    assert isinstance(gradient_sampling(model), Multipliers) is on_it


@pytest.mark.parametrize(("slope", "vanishes"), [(1e-7, True), (1e-5, False)])
def test_gradients_around_a_ridge_must_cancel_to_six_figures(slope, vanishes):
    # The constant hides the gain along the ridge from any line search.
    model = unit_model(deck(f"1e12 + abs(x - 1) + {slope}*y", x=1, y=1))
    assert isinstance(gradient_sampling(model), Multipliers) is vanishes


@pytest.mark.parametrize(("posed", "count"), [(dict, 8), (as_function, 3)])
def test_samples_land_on_the_sides_that_a_lopsided_corner_needs(posed, count):
    corner = " + ".join(f"abs({x} - 1) + 0.9*{x}" for x in ones(count))
    model = unit_model(posed(deck(corner, **ones(count))))
    assert isinstance(gradient_sampling(model), Multipliers)


def test_a_black_box_whose_gradients_never_cancel_is_not_sampled_for_each_variable():
    total = " + ".join(ones(10))
    model = unit_model(as_function(deck(f"{total} + 5*({total} < 10)", **ones(10))))
    found, calls = tried(model, lambda: gradient_sampling(model))
    assert found is None
    # That would be two samples for each, at eleven calls and a line search of nine.
    assert len(calls) < 400


def test_formulas_whose_gradients_never_cancel_are_not_sampled_for_each_variable():
    # The constant leaves no gain for a line search, so each design that is tried is a sample.
    model = unit_model(deck("1e17 + sum(x)", x={"start": 1, "size": 40}))
    found, calls = tried(model, lambda: gradient_sampling(model))
    assert found is None
    assert len(calls) < 2 * 40


@pytest.mark.parametrize(
    ("objective", "accepted"), [("sqrt(abs(x - 1))", True), ("abs(x - 1) + 0.003*(x < 1)", False)]
)
def test_gradients_may_cancel_around_a_cusp_but_not_across_a_jump(objective, accepted):
    model = unit_model(as_function(deck(objective, x=1)))
    assert isinstance(gradient_sampling(model), Multipliers) is accepted


@pytest.mark.parametrize(("drop", "found"), [(3e17, True), (3e19, False)])
def test_the_ladder_reaches_eighteen_decades(drop, found):
    model = unit_model(deck(f"1 - max(x - {drop}, 0)", x=1))
    assert (trials.ladder(model) is not None) is found


def test_the_ladder_tries_the_last_of_sixty_variables():
    problem = deck("1 + sum((x - 1)^2) - max(y - 10, 0)", x={"start": 1, "size": 59}, y=2)
    assert trials.ladder(unit_model(problem))[-1] > 10


def test_a_way_down_that_needs_three_variables_at_once_is_found():
    model = unit_model(deck("1 + (x - 1)*(y - 1)*(z - 1)", x=1, y=1, z=1))
    assert np.prod(trials.explore(model).better - 1) < 0


def test_of_many_level_directions_only_some_are_followed():
    model = unit_model(deck("1 + 0*sum(x)", x={"start": 1, "size": 30}))
    found, calls = tried(model, lambda: trials.explore(model))
    assert len(found.undetermined) == 30
    # Following them all would take a step to either side for each.
    assert len(calls) < 30


def test_one_call_past_the_least_of_a_parabola_shows_its_rise():
    model = unit_model(as_function(deck("1 + 1e-3*(x - 1)^2", x=1.05)))
    _, calls = tried(model, lambda: trials.explore(model))
    assert calls.shape == (1, 1)
    assert 0.5 < calls.item() < 0.95


def test_a_bound_that_barely_holds_is_left():
    model = unit_model(deck("1e-9*x - x^2 + (y - 1)^2", x=(0, 0, 1), y=1))
    assert trials.explore(model).better[0] > 0.1


def test_no_dense_factorization_is_made_to_leave_very_many_bounds():
    model = unit_model(deck("sum(x)", x={"start": 1, "min": 1, "size": 120}))
    assert not len(tried(model, lambda: trials.explore(model))[1])


@pytest.mark.parametrize(("share", "undetermined"), [(1e-3, {0, 1}), (1e-5, {0})])
def test_a_variable_is_undetermined_if_a_valley_moves_it_in_four_figures(share, undetermined):
    model = unit_model(deck(f"1 + (y - 1 - {share}*(x - 1))^2", x=1, y=1))
    assert trials.explore(model).undetermined == undetermined
