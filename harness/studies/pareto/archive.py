"""The designs found so far that none beats, and the boxes in which others could still lie.

Every objective is minimized here. The boxes' far corners are the local upper bounds of Klamroth,
Lacour and Vanderpooten (2015): a design is new exactly if it is below one in every objective.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from harness.core.graph.operations import Array
from harness.studies.pareto.dominance import Scale

Design = TypeVar("Design")

#: Objectives that differ by less than this, relative to their own size, differ by rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Box:
    #: Infinite in an objective that nothing found so far limits.
    corner: Array
    #: The places in the archive of the designs that touch it, and the mean of their objectives.
    touching: list[int]
    middle: Array

    @property
    def key(self) -> bytes:
        return self.corner.tobytes()


class Archive(Generic[Design]):
    """Values of an objective that are within `tie` of each other count as the same."""

    def __init__(self, tie: Array) -> None:
        self._tie = tie
        self.designs: list[Design] = []
        self.goals = np.zeros((0, len(tie)))
        self._corners = np.full((1, len(tie)), np.inf)

    def add(self, design: Design, goals: Array) -> bool:
        """Returns whether it was kept. Those that it beats are dropped."""
        if self.designs:
            apart = abs(self.goals - goals)
            nearest = self.goals[apart.argmin(axis=0), np.arange(len(goals))]
            goals = np.where(
                apart.min(axis=0) <= self._tie + _ROUNDING * abs(goals), nearest, goals
            )
        if (self.goals <= goals).all(axis=1).any():
            return False
        kept = np.flatnonzero((goals > self.goals).any(axis=1))
        self.designs = [*(self.designs[at] for at in kept), design]
        self.goals = np.vstack([self.goals[kept], goals])
        self._split_boxes(goals)
        return True

    def _split_boxes(self, goals: Array) -> None:
        holding = (goals < self._corners).all(axis=1)
        parts = [np.where(axis, goals, self._corners[holding]) for axis in np.eye(len(goals)) > 0]
        fresh = np.unique(np.vstack(parts), axis=0)
        corners = np.vstack([self._corners[~holding], fresh])
        inside_others = (fresh[:, None] <= corners).all(axis=2).sum(axis=1) > 1
        self._corners = np.vstack([self._corners[~holding], fresh[~inside_others]])

    def boxes(self) -> list[Box]:
        """Without those that only a new best in some objective could lie in."""
        found = []
        for corner in self._corners[(self._corners > self.goals.min(axis=0)).all(axis=1)]:
            below = (self.goals < corner).sum(axis=1)
            touching = np.flatnonzero(
                (self.goals <= corner).all(axis=1) & (below == len(corner) - 1)
            )
            found.append(Box(corner, touching.tolist(), self.goals[touching].mean(axis=0)))
        return found

    def scaled(self, goals: Array) -> Array:
        """From 0 at the best value of each objective to 1 at its worst."""
        return Scale.of(self.goals)(goals)

    @property
    def spans(self) -> Array:
        return Scale.of(self.goals).spans
