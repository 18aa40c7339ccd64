"""What `copes compare` finds: strategies side by side, on each of several decks."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from harness.results.run import Result, Status, Value

#: A design within this relative distance of the best is as good.
SAME = 1e-4
#: A bare solver gets no polish, so it succeeds even if it misses a limit by this share of it.
NEARLY_MET = 1e-6
#: A run's status, or why there was no run to the end.
Verdict: TypeAlias = Status | Literal["unavailable", "crashed", "not run"]


@dataclass(frozen=True)
class Trial:
    """One strategy on one deck, from one start."""

    #: 0 is the deck's own; the seeded ones follow.
    start: int
    status: Verdict
    message: str
    objective: float | None = None
    #: How far a feasible design's objective falls short of the deck's best, relatively.
    distance: float | None = None
    #: Whether it ended at a feasible design that is as good as the deck's best.
    success: bool = False
    evaluations: int = 0
    iterations: int = 0
    seconds: float = 0.0
    variables: dict[str, Value] = field(default_factory=dict)
    #: Whether a bare solver claimed success; None for any other run.
    claimed: bool | None = None
    #: The worst miss of a limit at its end, as a share of that limit.
    violation: float | None = None
    #: For a success, the evaluations until it first had a design that good.
    solved_after: int | None = None

    @property
    def ran(self) -> bool:
        return self.status not in ("unavailable", "not run")


@dataclass(frozen=True)
class Entry:
    """One strategy on one deck."""

    #: As it was asked for, with its options.
    strategy: str
    #: From the deck's own start; None if that run did not end.
    result: Result | None
    #: One for each start, the deck's own first.
    trials: list[Trial]
    #: The share of successes among the trials that were run; None if none was.
    success_rate: float | None


@dataclass(frozen=True)
class Contest:
    """Every strategy on one deck."""

    #: As it was named.
    deck: str
    title: str
    objective_name: str
    sense: Literal["minimize", "maximize"]
    unit: str
    #: The best objective of any feasible design, by any strategy from any start.
    best: float | None
    #: In the order of the comparison's `strategies`.
    entries: list[Entry]


@dataclass(frozen=True, repr=False)
class Comparison:
    """Every strategy on every deck."""

    strategies: list[str]
    #: For each strategy on each deck, counting the deck's own.
    starts: int
    decks: list[Contest]
    stopped_by: str | None = None
    #: Doubts about the replies of functions and programs.
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.strategies)}>"

    @property
    def reached(self) -> bool:
        """Whether it ran to its end, and some run did too."""
        ended = any(entry.result for contest in self.decks for entry in contest.entries)
        return ended and not self.stopped_by
