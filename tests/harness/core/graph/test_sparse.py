"""Sparse derivatives, against dense ones and against differences of those."""

import numpy as np
import pytest

from harness import maths
from harness.core.graph import operations as ops
from harness.core.graph.node import Node
from harness.core.graph.sparse import TooDenseError
from harness.core.graph.tape import Tape

SMOOTH = [op for op in vars(ops).values() if isinstance(op, ops.Operation) and op.partials]
SMOOTH.remove(ops.GCD)


@pytest.mark.parametrize("operation", SMOOTH, ids=lambda operation: operation.name)
def test_each_operations_hessian_is_the_slope_of_its_gradient(operation):
    a, b, c = leaves = [Node(), Node(), Node()]
    inner = Node(operation, (a * b, b + c * c)[: len(operation.partials)])
    tape, x = Tape([inner * c, inner + a * a], leaves), np.array([0.6, 0.7, 0.9])
    factors, slots = np.array([2.0, -3.0]), tape.run(x.tolist())
    assert tape.sparse_chain.jacobian(slots).toarray() == pytest.approx(tape.gradients(slots))
    ahead, behind = (
        np.array([factors @ tape.gradients(tape.run(p.tolist())) for p in x + step * np.eye(3)])
        for step in (1e-6, -1e-6)
    )
    hessian = tape.sparse_chain.hessian(slots, factors).toarray()
    assert hessian == pytest.approx((ahead - behind) / 2e-6, abs=1e-7)


def test_a_branch_that_is_not_taken_spoils_nothing():
    x = Node()
    tape = Tape([maths.where(x, maths.sqrt(x), x**3)], [x])
    slots = tape.run([-2.0])
    assert tape.sparse_chain.jacobian(slots).toarray().item() == 12
    assert tape.sparse_chain.hessian(slots, np.ones(1)).toarray().item() == -12


def test_a_long_sum_stays_sparse_and_its_square_does_not():
    x = np.array([Node() for _ in range(2000)])
    chain = Tape([np.sum(np.diff(x) ** 2)], list(x)).sparse_chain
    assert chain.hessian_pattern.nnz == 3 * 2000 - 2
    with pytest.raises(TooDenseError):
        _ = Tape([np.sum(x) ** 2], list(x)).sparse_chain
