"""`gradients: given`."""

import numpy as np
import pytest
from posing import deck, solve

from harness import DeckError

TARGET = np.linspace(1, 3, 12)
#: The nearest point to the target with a sum of 12 lies 1 below it in each element.
PROBLEM = deck("misfit", {"total": {"max": 12}}, x={"start": 5, "size": 12}) | {
    "gradients": "given"
}


def code(change=lambda gradients: None):
    def analysis(x):
        gradients = {"misfit": {"x": 2 * (x - TARGET)}, "total": {"x": np.ones(12)}}
        change(gradients)
        return {"misfit": ((x - TARGET) ** 2).sum(), "total": x.sum(), "gradients": gradients}

    return {"analysis": analysis}


def test_given_gradients_save_calls():
    given = solve(PROBLEM | code())
    assert (given.status, given.objective) == ("optimal", pytest.approx(12))
    assert (given.derivatives, given.warnings) == ("given", [])
    assert not any(name.startswith("gradients") for name in given.responses)
    without = {key: value for key, value in PROBLEM.items() if key != "gradients"}
    assert given.evaluations < solve(without | code(), "slsqp").evaluations / 3


@pytest.mark.parametrize("factor", [-1, 1.05, 0])
def test_a_wrong_one_is_named_and_not_used(factor):
    def spoil(gradients):
        gradients["total"]["x"][4] *= factor

    result = solve(PROBLEM | code(spoil))
    assert (result.status, result.objective) == ("optimal", pytest.approx(12))
    [warning] = result.warnings
    assert f"gradient of total by x is wrong: it is {factor} where differences give 1" in warning


def test_a_missing_one_is_differenced():
    result = solve(PROBLEM | code(lambda gradients: gradients.pop("total")))
    assert (result.objective, result.derivatives) == (pytest.approx(12), "given and differences")


def test_a_misspelt_or_misshapen_one_is_named():
    def spoil(gradients):
        gradients["totl"], gradients["misfit"]["x"] = gradients.pop("total"), [1, 2]

    result = solve(PROBLEM | code(spoil))
    assert result.objective == pytest.approx(12)
    assert "has shape (2,)" in result.warnings[0]
    assert "gradients.total.x" in result.warnings[1]


def test_they_pass_through_links_and_vectors_of_responses():
    def analysis(a, b):
        slopes = {"y": {"a": [2 * a, 0.0], "b": [0.0, 2 * b]}}
        return {"y": [a**2, b**2], "gradients": slopes}

    problem = deck("sum(y)", a=3) | {"links": {"b": "4 - 2*a"}, "gradients": "given"}
    result = solve(problem | {"analysis": analysis})
    assert (result.variables["a"], result.derivatives) == (pytest.approx(1.6), "given")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"analysis": lambda x: {"misfit": 1, "total": 2}}, "returned no gradients"),
        ({"minimize": "sum(x^2)", "constraints": {}}, "for a function or a program"),
        ({"gradients": "yes"}, "Write `gradients: given`"),
    ],
)
def test_mistakes_are_refused(change, words):
    with pytest.raises(DeckError, match=words):
        solve(PROBLEM | change)
