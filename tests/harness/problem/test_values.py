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
