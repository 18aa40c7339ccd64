"""A large program as a strategy sees it: sparse, with second derivatives."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from harness.core.graph.operations import Array
from harness.optimize.verdict.sparse_system import SparseLinearization
from harness.strategies.interface import FAILED, SparseProblem, StalledError, Strategy


class ScaledSparseProblem(SparseProblem):
    """Each function's steepest slope at the start is about 1."""

    noise = 0.0

    def __init__(self, origin: SparseLinearization, on_iteration: Callable[[Array], None]) -> None:
        self._origin, self._program, self._nlp = origin, origin.program, origin.nlp
        self._on_iteration, self._scales = on_iteration, sparse.diags_array(origin.scales)
        self.start = self._latest = np.zeros(len(origin.z))
        self.lower = (self._nlp.lower - origin.z) / origin.scales
        self.upper = (self._nlp.upper - origin.z) / origin.scales
        self._kept = np.diff(self._program.gradients_pattern.indptr) > 0
        self._kept[0] = True
        self.equal = self._nlp.constraints.equal[self._kept[1:]]
        steepest = np.append(abs(origin.gradient).max(), abs(origin.normals).max(axis=1).toarray())
        self._units = (origin.units * np.where(steepest > 0, steepest, 1.0))[self._kept]
        self._derivatives: tuple[bytes, Any] = b"", None

    def solved_by(self, strategy: Strategy, iterations: int) -> Array:
        try:
            end = strategy.end_point(self, iterations)
        except StalledError:
            end = self._latest
        return self._z(self._latest if self.values(end)[0] == FAILED else end)

    def _z(self, point: Array) -> Array:
        return self._nlp.clip(self._origin.z + point * self._origin.scales)

    def values(self, point: Array) -> tuple[float, Array]:
        nlp, z = self._nlp, self._z(point)
        if np.isfinite(z).all() and nlp.evaluator.at(nlp.design(z)) and (at := nlp.values(z)):
            found = np.append(at.objective - self._origin.objective, at.constraints)[self._kept]
            return found[0] / self._units[0], found[1:] / self._units[1:]
        return FAILED, np.full(len(self.equal), FAILED)

    def derivatives(self, point: Array) -> tuple[Array, Any]:
        if self._derivatives[0] != point.tobytes():
            gradients = self._program.gradients(self._z(point))[self._kept] @ self._scales
            gradients = sparse.csr_array(sparse.diags_array(1 / self._units) @ gradients)
            if not np.isfinite(gradients.data).all():
                raise StalledError
            self._derivatives = point.tobytes(), (gradients[:1].toarray()[0], gradients[1:])
        found: tuple[Array, Any] = self._derivatives[1]
        return found

    def hessian(self, point: Array, factor: float, multipliers: Array) -> Any:
        factors = np.zeros(len(self._kept))
        factors[self._kept] = np.append(factor, multipliers) / self._units
        found = self._scales @ self._program.hessian(self._z(point), factors) @ self._scales
        found.data = np.nan_to_num(found.data, posinf=0.0, neginf=0.0)
        return sparse.csr_array(found)

    def pattern(self) -> Any:
        return self._program.gradients_pattern[self._kept][1:]

    def hessian_pattern(self) -> Any:
        return self._program.hessian_pattern

    def iterated(self, point: Array) -> None:
        if (point != self._latest).any() and self.values(point)[0] != FAILED:
            self._latest = point.copy()
            self._on_iteration(self._z(point))
