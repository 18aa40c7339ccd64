"""A smooth nonlinear program of formulas, with sparse exact derivatives."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from harness.core.graph.operations import Array
from harness.optimize.evaluation.nlp import SmoothNLP
from harness.optimize.evaluation.subproblem import Constraints


class SparseNLP:
    """Its functions are the objective and then the constraints. It may raise TooDenseError."""

    def __init__(self, nlp: SmoothNLP) -> None:
        self.nlp, self._tape = nlp, nlp.evaluator.tape
        self._chain, size = self._tape.sparse_chain, len(nlp.lower)
        of_objective = self._of_outputs(nlp.problem.goal)[:1] * (not nlp.pieces)
        self._mix = sparse.vstack([of_objective, self._of_outputs(nlp.constraints)], format="csr")
        ones = np.ones(len(nlp.free)), (nlp.free, np.arange(len(nlp.free)))
        #: From z to the design's elements.
        self._pick = sparse.csr_array(ones, (self._tape.width, size))
        self._constant = sparse.lil_array((1 + len(nlp.constraints), size))
        for column, own in enumerate(nlp.pieces, start=len(nlp.free)):
            self._constant[0, column], self._constant[1 + own, column] = 1.0, -1.0
        self._constant = self._constant.tocsr()

    def _of_outputs(self, constraints: Constraints) -> Any:
        """The last output is the zero, which is dropped."""
        count, at = len(self._tape.outputs) + 1, np.tile(np.arange(len(constraints)), 2)
        columns = np.append(constraints.value, constraints.limit) % count
        data = np.append(constraints.factor, -constraints.factor)
        return sparse.csr_array((data, (at, columns)), (len(constraints), count))[:, :-1]

    def _slots(self, z: Array) -> list[Any]:
        return self.nlp.evaluator.slots(self.nlp.design(z))

    def gradients(self, z: Array) -> Any:
        return self._mix @ self._chain.jacobian(self._slots(z)) @ self._pick + self._constant

    def hessian(self, z: Array, factors: Array) -> Any:
        """Of the sum of the functions, each times its factor."""
        return self._pick.T @ self._chain.hessian(self._slots(z), factors @ self._mix) @ self._pick

    def term_sizes(self, z: Array, factors: Array) -> Array:
        """Of that sum's gradient."""
        own = self._chain.term_sizes(self._slots(z), abs(factors) @ abs(self._mix))
        return np.asarray(own @ self._pick + abs(factors) @ abs(self._constant))

    @cached_property
    def gradients_pattern(self) -> Any:
        return abs(self._mix) @ self._chain.jacobian_pattern @ self._pick + abs(self._constant)

    @cached_property
    def hessian_pattern(self) -> Any:
        return self._pick.T @ self._chain.hessian_pattern @ self._pick
