"""The budget of a whole study, which all its solves and workers draw on."""

import dataclasses

from harness.deck.schema import Budget
from harness.models.resident import Resident
from harness.optimize.evaluation.meter import Meter, OutOfBudget


class Allowance(Resident):
    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        #: Why no more may be spent, once that is so.
        self.ended_by = ""

    def check(self, evaluations: int = 1) -> None:
        """Raise OutOfBudget unless so many more can be paid for."""
        try:
            if not self.ended_by:
                self.meter.check(evaluations)
        except OutOfBudget as reason:
            self.ended_by = str(reason)
        if self.ended_by:
            raise OutOfBudget(self.ended_by)

    def spend(self, evaluations: int = 1) -> None:
        """Call before evaluating."""
        self.check(evaluations)
        self.meter.count(evaluations)

    def end(self, reason: str) -> None:
        self.ended_by = self.ended_by or reason

    def has_ended(self) -> bool:
        """For a solve that was stopped, perhaps by its share of the study's time."""
        try:
            self.meter.check_time()
        except OutOfBudget as reason:
            self.end(str(reason))
        return bool(self.ended_by)

    def begin_solve(self, own: Budget, by_calls: bool) -> tuple[Budget, bool]:
        """Pay for a solve's first evaluation, unless a black box's store will.

        Returns its budget within the study's, and whether the study limits evaluations.
        """
        self.spend(0 if by_calls else 1)
        whole = self.meter.budget
        left = None if whole.time is None else max(whole.time - self.meter.seconds, 1e-3)
        time = min(filter(None, (own.time, left)), default=None)
        # With a limit of its own, a solve keeps its starts in one process, where they are charged.
        evaluations = own.evaluations or whole.evaluations
        budget = dataclasses.replace(own, time=time, evaluations=evaluations)
        return budget, whole.evaluations is not None
