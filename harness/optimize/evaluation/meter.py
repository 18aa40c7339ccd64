"""The account of a run: work done, failures met, and the budget that ends it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from harness.deck.schema import Budget
from harness.models.stopping import OutOfBudget as OutOfBudget
from harness.models.stopping import interruption


class Stoppable:
    #: What ended the work early.
    stopped_by: str | None = None

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Within this, Ctrl-C or a spent budget ends the work and keeps what it has found."""
        try:
            yield
        except KeyboardInterrupt:
            self.stopped_by = interruption()
        except OutOfBudget as reason:
            self.stopped_by = str(reason)


@dataclass
class Meter:
    budget: Budget
    #: Called as work goes on, to show progress.
    on_work: Callable[["Meter"], None] | None = None
    #: What the run is doing, in a few words.
    stage: str = ""
    evaluations: int = 0
    iterations: int = 0
    #: The harness's own steps, after a solver's.
    finishing_steps: int = 0
    failures: int = 0
    first_failure: str = ""
    #: Gives the objective and the worst relative violation of the best design so far, if any.
    leader: Callable[[], tuple[float, float] | None] | None = None
    #: By the wall clock, which other processes share.
    started: float = field(default_factory=time.time)
    #: Charges the evaluations to a study's budget too, which may stop the run by raising.
    charge: Callable[[int], None] | None = None

    @property
    def seconds(self) -> float:
        return time.time() - self.started

    @property
    def evaluations_left(self) -> float:
        most = self.budget.evaluations
        return float("inf") if most is None else most - self.evaluations

    def check_time(self) -> None:
        if self.budget.time is not None and self.seconds > self.budget.time:
            raise OutOfBudget(f"the time budget of {self.budget.time:g} s")

    def spend(self, evaluations: int = 1) -> None:
        """Call before evaluating."""
        self.check(evaluations)
        self.count(evaluations)

    def check(self, evaluations: int) -> None:
        """Raise OutOfBudget unless they may be made. The first may, so that there is a design."""
        if self.evaluations:
            if self.charge:
                self.charge(evaluations)
            if evaluations > self.evaluations_left:
                raise OutOfBudget(f"the budget of {self.budget.evaluations:,} evaluations")
            self.check_time()

    def count(self, evaluations: int) -> None:
        self.evaluations += evaluations
        if self.on_work:
            self.on_work(self)

    def fail(self, reason: str, count: int = 1) -> None:
        self.failures += count
        self.first_failure = self.first_failure or reason

    @contextmanager
    def expecting_failures(self) -> Iterator[None]:
        """For random samples, whose failures say nothing of the search."""
        before = self.failures, self.first_failure
        try:
            yield
        finally:
            self.failures, self.first_failure = before

    def add(self, other: "Meter") -> None:
        """Take in the account of work that was done elsewhere."""
        self.evaluations += other.evaluations
        self.iterations += other.iterations
        self.finishing_steps += other.finishing_steps
        self.fail(other.first_failure, other.failures)
