"""How far the readings pin a fit's variables down, to first order."""

from dataclasses import dataclass

import numpy as np

from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.evaluation import Point, SmoothNLP, Stencil
from harness.optimize.evaluation.residuals import Residuals
from harness.optimize.verdict.gauss_newton import loose_variables
from harness.optimize.verdict.tangent import TangentPlane

#: A constraint holds the design if it is within this many scales.
_HOLDS = 1e-6
#: Beside columns of length 1, a share below this is rounding error.
_NONE = 1e-6


@dataclass(frozen=True)
class Covariance:
    """For residuals of unit variance. Make one with `at`. Rows are the elements of the design."""

    #: Its product with its own transpose is the covariance. It has a column for each direction
    #: that the readings determine.
    root: Array
    #: The elements that have an error, and those that a bound holds.
    known: Mask
    on_bounds: Mask
    #: Elements that can move together, or one alone, and leave the residuals as they are.
    groups: list[list[int]]
    #: By slot, the share of a residual's variance that the fit takes up.
    leverages: dict[int, float]
    #: For each inequality: its owner, its room (zero if it holds the design), and its gradient.
    owners: list[int]
    rooms: Array
    gradients: Array

    @classmethod
    def at(cls, nlp: SmoothNLP, point: Point) -> "Covariance | None":
        """The limits that hold the design count as fixed. None if it has no derivatives."""
        width, constraints = len(point.x), nlp.problem.constraints
        if not len(nlp.free):
            none = np.zeros(width, bool)
            return cls(np.zeros((width, 0)), none, none, [], {}, [], np.zeros(0), np.eye(0, width))
        if not (residuals := Residuals.of(nlp)) or not (quiet := residuals.slopes(point)):
            return None
        if not (slopes := residuals.with_noise(quiet)):
            return None
        if not (found := nlp.slopes(nlp.lift(point), Stencil(nlp.in_design(slopes.steps)))):
            return None
        normals, rooms = found.constraints, -constraints.values(point.outputs)
        holds = constraints.equal | (rooms <= _HOLDS * abs(normals) @ slopes.scales)
        loose = loose_variables(residuals, slopes)
        if not (tangent := TangentPlane.measure(residuals, slopes, loose, normals[holds])):
            return None
        spreads = np.hypot.reduce(tangent.moves, axis=1, initial=0.0) * tangent.norms
        in_design = np.eye(width)[:, nlp.free]
        squares, free = residuals.squares, ~constraints.equal
        shares = (tangent.basis**2).sum(axis=1) / squares.factors**2
        return cls(
            root=in_design @ tangent.moves,
            known=in_design @ (~tangent.unseen & (spreads > _NONE)) > 0,
            on_bounds=in_design @ ~loose > 0,
            groups=[nlp.free[group].tolist() for group in _groups(tangent)],
            leverages=squares.by_slot(shares),
            owners=constraints.owner[free].tolist(),
            rooms=(rooms * ~holds)[free],
            gradients=normals[free] @ in_design.T,
        )


def _groups(tangent: TangentPlane) -> list[Indices]:
    """Two variables are of one group if the projection onto the level moves ties them."""
    from scipy.sparse.csgraph import connected_components

    unseen = np.flatnonzero(tangent.unseen)
    basis = np.linalg.qr(tangent.level * np.c_[tangent.norms])[0][unseen]
    basis /= np.c_[np.hypot.reduce(basis, axis=1, initial=0.0)].clip(1e-300)
    count, labels = connected_components(abs(basis @ basis.T) > _NONE**0.5)
    return [unseen[labels == label] for label in range(count)]
