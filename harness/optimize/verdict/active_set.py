"""The limits that are held exactly, and the projection of a point onto them."""

from functools import cached_property

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.verdict import least_squares
from harness.optimize.verdict.linearization import Linearization

#: A step that leaves more than this share of the miss shows that the Jacobian is out of date.
_SLOW = 1 / 8
#: A step of which the projection leaves less than this share was blocked by a limit.
BLOCKED = 1e-2


class ActiveSet:
    """The `held` limits, every equality among them, and the surface on which they are all met."""

    def __init__(self, linearization: Linearization, held: Mask) -> None:
        self.linearization, self.held = linearization, held | linearization.equal
        count, size = linearization.normals.shape
        self.constraints = self.held[:count] & linearization.live
        self.at_lower, self.at_upper = self.held[count:].reshape(2, size)
        #: The variables that no bound holds.
        self.loose = ~(self.at_lower | self.at_upper)

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        """The pseudoinverse of the held constraints' normals, and their null space."""
        here = self.linearization
        left, sizes, right = np.linalg.svd(here.normals[np.ix_(self.constraints, self.loose)])
        rank = int((sizes > here.blur(self.held)).sum())
        inverse = np.zeros((len(self.loose), len(left)))
        inverse[self.loose] = right[:rank].T / sizes[:rank] @ left[:, :rank].T
        tangents = np.zeros((len(self.loose), len(right) - rank))
        tangents[self.loose] = right[rank:].T
        return inverse, tangents

    @property
    def tangents(self) -> Array:
        """An orthonormal basis of the directions along the surface, as columns."""
        return self._factors[1]

    def _correction(self, z: Array, constraints: Array) -> Array:
        """The shortest step back to the surface and inside the other limits, were they flat."""
        here = self.linearization
        gaps = here.gaps(z, constraints)
        step: Array = self._factors[0] @ gaps[: len(constraints)][self.constraints]
        room = (gaps - here.approach(step))[~self.held]
        if (room < 0).any():
            along = least_squares.least_distance(here.approach(self.tangents)[~self.held], room)
            return step if along is None else step + self.tangents @ along
        return step

    def project(self, z: Array) -> Array | None:
        """A feasible point of the surface near z, by the chord method. None if none is found."""
        first, guide, nlp = self.linearization, self, self.linearization.nlp
        z = np.where(self.at_lower, nlp.lower, np.where(self.at_upper, nlp.upper, z))
        renewals = nlp.effort.renewals
        found, previous, at_renewal = None, np.inf, np.inf
        blocked = BLOCKED * first.distance(z) * first.feasible
        while values := nlp.values(z):
            here = guide.linearization
            past = nlp.constraints.misses(values.constraints)
            short = -values.constraints * self.constraints
            drift = here.drift(z)
            if (past <= here.tolerance + drift).all() and (short <= here.band + drift).all():
                found = z
                # Formulas cost little, so they go on to the last digit.
                if (np.maximum(past, short) <= here.noise.constraints).all():
                    break
                if nlp.effort.spares_calls and (past <= here.tolerance_at(z)).all():
                    break
            if found is None and first.distance(z) < blocked:
                return first.z
            miss = float((np.maximum(past, short - here.clearance) / first.norms).max(initial=0))
            if not miss < _SLOW * previous:
                stuck = found is not None or not renewals or not miss < at_renewal / 2
                if stuck or not (fresh := first.near(z)):
                    break
                guide, renewals, at_renewal = ActiveSet(fresh, self.held), renewals - 1, miss
            previous = miss
            z = guide.linearization.moved(guide._correction(z, values.constraints), z)
        return found
