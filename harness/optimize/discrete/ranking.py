"""The best few discrete designs that a search has met."""

import math

from harness.optimize.evaluation import Subproblem
from harness.optimize.local import Candidate


class Ranking:
    """Holds one design for each combination of the discrete values, and at most `length`."""

    def __init__(self, length: int) -> None:
        self.length = length
        #: By combination, best first: the design, and the subproblem that it solves.
        self.entries: dict[bytes, tuple[Candidate, Subproblem]] = {}

    @property
    def to_beat(self) -> float:
        """The goal that a design must improve on to be listed."""
        if len(self.entries) < self.length:
            return math.inf
        return next(reversed(self.entries.values()))[0].goal

    def enter(self, combination: bytes, found: Candidate, held: Subproblem) -> None:
        """Of designs that tie, the one that was met first stays ahead."""
        listed = self.entries.get(combination)
        if found.feasible and (listed is None or found.beats(listed[0])):
            entries = (self.entries | {combination: (found, held)}).items()
            ranked = sorted(entries, key=lambda entry: (entry[1][0].lost, entry[1][0].goal))
            self.entries = dict(ranked[: self.length])

    def improves_on(self, earlier: list[Candidate]) -> bool:
        """Whether any place of an earlier ranking has since been filled, or gone to a better."""
        now = [found for found, _ in self.entries.values()]
        return len(now) > len(earlier) or any(map(Candidate.improves_on, now, earlier))
