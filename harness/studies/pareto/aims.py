"""Decks with one objective whose optima lie on the front of a deck with several."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.deck.document import Text
from harness.deck.schema import STUDY, ConstraintEntry, Deck, ObjectiveEntry
from harness.problem.variables import Variable
from harness.studies.jobs import written


@dataclass(frozen=True)
class Aim:
    """Minimize the greatest of the `leading` objectives, plus `tilt` times the sum of all.

    Each is taken as (objective - origin) / reach, and is negated first if it is maximized. The
    greatest, unlike a sum, also reaches the hollows of a front. The tilt breaks ties in favour of
    the design that is better in the others.
    """

    origin: Array
    reach: Array
    leading: Sequence[int]
    tilt: float = 0.0
    #: The most that some of the objectives may be.
    ceilings: dict[int, float] = field(default_factory=dict)

    def score(self, goals: Array) -> float:
        terms = (goals - self.origin) / self.reach
        return float(terms[list(self.leading)].max() + self.tilt * terms.sum())

    def posed(self, deck: Deck) -> Deck:
        goals = [f"{entry.sign} * ({entry.name.text})" for entry in deck.objectives]
        terms = [
            f"({goal} - {origin!r}) / {reach!r}"
            for goal, origin, reach in zip(
                goals, self.origin.tolist(), self.reach.tolist(), strict=True
            )
        ]
        tilted = f" + {self.tilt!r} * ({' + '.join(terms)})" if self.tilt else ""
        # With the tilt inside max(), the solver sees smooth parts and no kink.
        parts = [terms[at] + tilted for at in self.leading]
        objective = parts[0] if len(parts) == 1 else f"max({', '.join(parts)})"
        ceilings = [
            ConstraintEntry(Text(goals[at], STUDY), {"max": written(ceiling)})
            for at, ceiling in self.ceilings.items()
        ]
        return dataclasses.replace(
            deck,
            objectives=[ObjectiveEntry(Text(objective, STUDY), 1)],
            constraints=[*deck.constraints, *ceilings],
        )


def between(
    variables: Sequence[Variable], designs: Sequence[dict[str, Any]], weights: Any = None
) -> dict[str, Any]:
    """The weighted mean of designs. Words and rows have none, and are those of the weightiest."""
    weightiest = designs[0 if weights is None else int(np.argmax(weights))]
    return {
        each.name: weightiest[each.name]
        if each.labels
        else np.average([design[each.name] for design in designs], axis=0, weights=weights)
        for each in variables
    }
