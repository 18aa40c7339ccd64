"""The optimality conditions at one design, as sparse linear systems."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation.sparse_nlp import SparseNLP
from harness.optimize.verdict.feasibility import tolerances
from harness.optimize.verdict.linearization import TOUCHING

#: Lets dependent limits be factored, against normals of unit length. Refinement removes its bias.
_REGULARIZATION, _REFINEMENTS = 1e-13, 3
#: A variable's scale is at least this share of the middle one's among those that are not zero.
_LEAST_SCALE = 0.1


def scales_at(z: Array, lower: Array, upper: Array) -> Array:
    """They only condition the algebra. No test of the verdict depends on them."""
    typical = np.median(abs(z[z != 0])) if z.any() else 1.0
    return np.asarray(np.minimum(np.maximum(abs(z), _LEAST_SCALE * typical), upper - lower))


class SaddlePoint:
    """The factors of [[H, A'], [A, 0]]."""

    def __init__(self, hessian: Any, normals: Any) -> None:
        self._size, count = hessian.shape[0], normals.shape[0]
        self._matrix = sparse.block_array([[hessian, normals.T], [normals, None]], format="csc")
        shift = _REGULARIZATION * np.append(np.ones(self._size), -np.ones(count))
        self._factors = splu(sparse.csc_array(self._matrix + sparse.diags_array(shift)))

    def solve(self, top: Array, bottom: Array) -> tuple[Array, Array]:
        target = np.append(top, bottom)
        found = self._factors.solve(target)
        for _ in range(_REFINEMENTS):
            found += self._factors.solve(target - self._matrix @ found)
        return found[: self._size], found[self._size :]


class SparseLinearization:
    """Steps are in scales. The objective and each constraint are divided by their slopes' norm."""

    def __init__(self, program: SparseNLP, z: Array) -> None:
        self.program, self.nlp, nlp = program, program.nlp, program.nlp
        self.point = nlp.point(z)
        self.z = z = z if self.point.failure else nlp.lift(self.point)
        values = nlp.values(z)
        self.scales = scales_at(z, nlp.lower, nlp.upper)
        gradients = program.gradients(z) @ sparse.diags_array(self.scales)
        #: Whether it can be evaluated, with its derivatives. If not, nothing below means anything.
        self.sound = values is not None and bool(np.isfinite(gradients.data).all())
        norms = np.sqrt(np.ravel((gradients**2).sum(axis=1)))
        self.live: Mask = norms[1:] > 0
        self.units: Array = np.where(norms > 0, norms, 1.0)
        gradients = sparse.csr_array(sparse.diags_array(1 / self.units) @ gradients)
        self.gradient, self.normals = gradients[:1].toarray()[0], gradients[1:]
        self.objective = values.objective if values else np.nan
        constraints = values.constraints if values else np.full(len(nlp.constraints), np.nan)
        self.constraints = constraints / self.units[1:]

    def tolerance(self) -> Array:
        allowed = tolerances(self.nlp.derivatives, self.nlp.constraints, self.point)
        return np.asarray(allowed / self.units[1:])

    def touching(self) -> Mask:
        """Which constraints are active."""
        near = self.constraints >= -abs(self.tolerance()) - TOUCHING
        return np.asarray((near | self.nlp.constraints.equal) & self.live)

    def factors(self, multipliers: Array) -> Array:
        """Of the objective and of each constraint in the Lagrangian, in the deck's units."""
        return np.asarray(np.append(1.0, multipliers) / self.units)

    def hessian(self, multipliers: Array) -> Any:
        scale = sparse.diags_array(self.scales)
        found = scale @ self.program.hessian(self.z, self.factors(multipliers)) @ scale
        return sparse.csr_array(found)

    def term_sizes(self, multipliers: Array) -> Array:
        """Of each element of the Lagrangian's gradient."""
        return self.program.term_sizes(self.z, self.factors(multipliers)) * self.scales

    def multipliers(self, held: Mask, loose: Mask) -> tuple[Array, SaddlePoint]:
        """Those of held constraints that best balance the gradient along the loose variables."""
        normals, found = self.normals[held][:, loose], np.zeros(len(held))
        system = SaddlePoint(sparse.eye_array(int(loose.sum())), normals)
        found[held] = system.solve(-self.gradient[loose], np.zeros(normals.shape[0]))[1]
        return found, system
