import numpy as np
import pytest

import harness
from harness import DeckError, EvaluationError
from harness.core.graph.batches import batches

ROOT = {"inputs": {"x": 4}, "define": {"y": "sqrt(x)", "z": "1 / y"}}


def test_it_is_a_mapping_of_what_can_be_computed():
    values = harness.load(ROOT).analyze({"x": 0})
    assert dict(values) == {"x": 0, "y": 0}
    assert [values.get(key) for key in ("z", "w", 3, "x[0]")] == [None] * 4
    with pytest.raises(EvaluationError, match="z: a division by zero"):
        values["z"]
    with pytest.raises(KeyError) as raised:
        values["zz"]
    assert isinstance(raised.value, DeckError)
    assert str(raised.value) == "unknown name 'zz'. Did you mean 'z'?"


def test_failed_elements_of_an_array_are_nan():
    np.testing.assert_equal(
        harness.load(ROOT).analyze({"x": [-1, 0, 4]})["z"], [np.nan, np.nan, 0.5]
    )


@pytest.mark.parametrize("most", [1, 4, 7, 30, 1000])
def test_batches_cover_a_grid_once(most):
    rng = np.random.default_rng(0)
    arrays = [rng.random((3, 1, 1)), rng.random((4, 5)), 2.0]
    found = np.zeros((3, 4, 5))
    for window, (a, b, c) in batches(arrays, found.shape, most):
        assert found[window].size <= most
        found[window] += a * b + c
    np.testing.assert_equal(found, arrays[0] * arrays[1] + 2)


def fussy(x):
    if x < 0:
        raise ValueError("the mesh folds")
    return {"y": 2 * x, "z": np.nan if x == 5 else 1, "remark": "fine"}


def from_start(x):
    return harness.load({"analysis": fussy, "inputs": {"x": x}})


@pytest.mark.parametrize("start", [1, -1])
def test_a_failed_call_is_plain_wherever_one_looks(start, caplog):
    values = from_start(start).analyze({"x": -2})
    assert (dict(values), len(values), values.get("y")) == ({"x": -2}, 1, None)
    for shown in (repr(values), *values.warnings, str(values.failures), caplog.text):
        assert "ValueError: the mesh folds" in shown
    assert len(values.warnings) == len(caplog.records) == 1
    with pytest.raises(EvaluationError, match="the mesh folds"):
        values["y"]


def test_a_name_that_no_call_has_given_is_still_a_key_error():
    with pytest.raises(KeyError, match="the mesh folds"):
        from_start(-1).analyze()["y"]


@pytest.mark.parametrize("start", [1, -1])
def test_designs_that_work_have_their_responses_whatever_the_start_did(start, caplog):
    values = from_start(start).analyze({"x": 3})
    assert (dict(values), values.warnings, caplog.text) == ({"x": 3, "y": 6, "z": 1}, [], "")
    values = from_start(start).analyze({"x": [-1, 2, -3, 5]})
    np.testing.assert_equal(values["y"], [np.nan, 4, np.nan, 10])
    raised, no_number = values.warnings
    assert "2 of 4 designs" in raised and "the mesh folds" in raised
    assert "1 of 4 designs: z: the analysis gave NaN" in no_number


def test_an_array_of_failures_alone_says_why():
    with pytest.raises(EvaluationError, match=r"2 of 2 designs.*the mesh folds"):
        from_start(-1).analyze({"x": [-1, -2]})["y"]


def test_a_masked_input_is_no_design():
    found = harness.load(ROOT).analyze({"x": np.ma.masked_equal([4, 9], 9)})
    np.testing.assert_equal(found["y"], [2, np.nan])
