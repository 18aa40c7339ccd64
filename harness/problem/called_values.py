"""The values of a black box for a user's own program, which no failed call may slip past."""

import logging
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from harness.core.errors import EvaluationError
from harness.core.formatting import counted
from harness.core.graph.batches import BATCH, in_batches
from harness.core.graph.tape import Failure, Tape
from harness.models.reply import Reply
from harness.problem.tracing import BlackBoxFrame
from harness.problem.values import UnknownQuantityError, Values

#: In `failures`, it stands for the responses of an analysis that has never named any.
RESPONSES = "the responses"
_MOST_REASONS = 3


class CalledValues(Values):
    #: No call has worked, so any unknown name may be a response's.
    lacks_names = False

    @property
    def _frame(self) -> BlackBoxFrame:
        assert isinstance(self._graph.frame, BlackBoxFrame)
        return self._graph.frame

    def _replies(self) -> Iterator[Reply]:
        """One for each design. The store spares the calls that were made already."""
        tape = Tape([self._frame.call], self._graph.leaves)
        if not self.shape:
            yield tape.run(map(float, self._leaves))[tape.outputs[0]]
            return
        for _, [table] in in_batches(tape, self._leaves, BATCH):
            yield from table.replies

    def working_reply(self) -> Reply | None:
        return next((reply for reply in self._replies() if not reply.error), None)

    @cached_property
    def _failed_calls(self) -> list[str]:
        """A sentence for each of the commonest reasons."""
        sample, replies = self._frame.sample, list(self._replies())
        # What is no number at the start, such as a remark, is not expected to be one.
        names = list(sample.values)
        reasons = Counter(filter(None, (_reason(reply, names) for reply in replies)))
        found = []
        for reason, count in reasons.most_common(_MOST_REASONS):
            share = f" for {count:,} of {counted(len(replies), 'design')}" if self.shape else ""
            found.append(f"The analysis failed{share}: {reason}")
        if others := sum(count for _, count in reasons.most_common()[_MOST_REASONS:]):
            found.append(f"It failed for other reasons for {counted(others, 'more design')}.")
        return found

    @cached_property
    def failures(self) -> dict[str, Failure]:
        found = super().failures
        if self.lacks_names and self._failed_calls:
            return found | {RESPONSES: Failure("", self._failed_calls[0])}
        return found

    @cached_property
    def warnings(self) -> list[str]:
        return [*self._failed_calls, *super().warnings]

    @cached_property
    def _told(self) -> None:
        # Not a Python warning, which some programs turn into an error.
        for sentence in [] if self.shape and not self.lacks_names else self._failed_calls:
            logging.getLogger("harness").warning("%s", sentence)

    def __iter__(self) -> Iterator[str]:
        _ = self._told  # a list of the names would lack the failed ones without a sign
        return super().__iter__()

    def __repr__(self) -> str:
        if self.shape or not self._failed_calls:
            return super().__repr__()
        known = {name: self[name] for name in super().__iter__()}
        return f"Values({known}, failed={self._failed_calls[0]!r})"

    def _symbol(self, key: str) -> Any:
        try:
            return super()._symbol(key)
        except UnknownQuantityError:
            if self.lacks_names and self._failed_calls:
                raise UnnamedResponseError(
                    f"{key} cannot be computed. {self._failed_calls[0]}"
                ) from None
            raise


class UnnamedResponseError(UnknownQuantityError, EvaluationError):
    """Either the name is wrong, or it is a response that the failed call would have given."""


def _reason(reply: Reply, names: list[str]) -> str:
    """Empty for a call that gave all these responses."""
    if reply.error:
        return reply.error
    sound = reply.finite | reply.lacking.keys()
    return next((f"{name}: {reply.reason(name)}" for name in names if name not in sound), "")
