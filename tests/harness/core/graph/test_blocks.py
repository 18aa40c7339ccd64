import numpy as np
import pytest
from pytest import approx

import harness
from harness import Analysis, DeckError, Input, maths, response
from harness.core.errors import EvaluationError
from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.node import Node
from harness.core.graph.tape import Tape

GAPS = np.linspace(0, 1, 50) ** 2


def shares(gaps, load):
    """Unit springs, which close their gaps one after another."""
    order = np.sort(gaps)
    approach = ((load + np.cumsum(order)) / np.arange(1, len(gaps) + 1)).min()
    return (approach - gaps).clip(0)


def share_slopes(forces, gaps, load):
    touching = (forces > 0) * 1.0
    return np.outer(touching, touching) / touching.sum() - np.diag(
        touching
    ), touching / touching.sum()


def contact(solve=shares, slopes=share_slopes, shape=50, **deck):
    class Contact(Analysis):
        crown = Input("", default=1)
        load = Input("", default=5)

        @response("")
        def forces(self):
            gaps = self.crown * GAPS - np.linspace(0, 1, 50)
            return maths.block(solve, slopes, gaps, self.load, shape=shape, reason="no contact")

        @response("")
        def unevenness(self):
            return np.sum(self.forces**2)

        @response("")
        def twice(self):
            return 2 * self.crown

    variables = {"crown": {"start": 2, "min": 0.1, "max": 3}}
    return harness.load(
        {"analysis": Contact, "variables": variables, "minimize": "unevenness"} | deck
    )


def unevenness(crown):
    return np.sum(shares(crown * GAPS - np.linspace(0, 1, 50), 5) ** 2)


def test_a_block_is_optimized_with_its_own_slopes():
    from scipy.optimize import minimize_scalar

    result, peer = contact().solve(), minimize_scalar(unevenness, bounds=(0.1, 3))
    assert (result.status, result.derivatives) == ("optimal", "exact")
    assert result.objective == approx(peer.fun, rel=1e-8)
    assert result.variables["crown"] == approx(peer.x, abs=1e-4)


def test_a_block_runs_over_batches_and_on_plain_numbers():
    crowns = np.array([[0.5, 1], [2, 3]])
    assert contact().analyze({"crown": crowns})["unevenness"] == approx(
        np.vectorize(unevenness)(crowns)
    )
    assert maths.block(shares, share_slopes, [0, 1], 3, shape=2) == approx([2, 1])


def test_the_solution_of_a_linear_system_has_the_slopes_of_cramers_rule():
    def slopes(u, matrix, loads):
        inverse = np.linalg.inv(matrix)
        return -inverse[:, :, None] * u, inverse

    k, f = Node(), Node()
    u = maths.block(np.linalg.solve, slopes, [[k, 1], [1, 2]], [f, 0], shape=2)
    tape = Tape(whole_nodes(u), [k, f])  # u = (2, -1) f / (2k - 1)
    assert tape.gradients(tape.run([3.0, 4.0])) == approx(np.outer([2, -1], [-8 / 25, 1 / 5]))
    failure = tape.failure(tape.run([0.5, 1.0]), tape.outputs[0])
    assert "LinAlgError: Singular matrix" in failure.reason


def test_a_search_that_does_not_use_a_block_does_not_call_it():
    calls = []

    def counted(gaps, load):
        calls.append(load)
        return shares(gaps, load)

    problem = contact(counted, minimize="(twice - 1)^2")
    calls.clear()
    assert problem.solve().variables["crown"] == approx(0.5)
    assert len(calls) == 1  # for the responses of the answer
    assert "twice" in problem.to_pyomo().responses


def test_an_exception_fails_only_that_design():
    def fussy(gaps, load):
        if gaps[-1] > 1.5:
            raise RuntimeError("it did not converge")
        return shares(gaps, load)

    problem = contact(fussy)
    assert np.isnan(problem.analyze({"crown": [2, 3]})["unevenness"]).tolist() == [False, True]
    with pytest.raises(EvaluationError, match=r"forces: no contact \(RuntimeError: it did not"):
        problem.analyze({"crown": 3})["unevenness"]


@pytest.mark.parametrize(
    ("slopes", "message"),
    [
        (lambda *given: [1.05 * each for each in share_slopes(*given)], "does not give the slope"),
        (lambda *given: [0 * each for each in share_slopes(*given)], "does not give the slope"),
        (lambda *given: share_slopes(*given)[::-1], r"\[\(50, 50\), \(50,\)\] are needed"),
        (lambda gaps, load: None, "It takes the result, then the inputs"),
    ],
)
def test_wrong_slopes_are_refused(slopes, message):
    with pytest.raises(DeckError, match=message):
        contact(slopes=slopes).solve()


def test_a_wrong_shape_is_refused():
    with pytest.raises(DeckError, match=r"shares gave a vector of 50, .* Give `shape=\(50,\)`"):
        contact(shape=40).solve()


def test_pyomo_refuses_a_block_that_the_deck_needs():
    with pytest.raises(DeckError, match="forces needs a block of code"):
        contact().to_pyomo()
