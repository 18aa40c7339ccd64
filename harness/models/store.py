"""The one store of an analysis's calls. Its runs, studies, workers and surrogates all share it."""

import contextlib
import json
import re
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from harness.models.journal import Journal
from harness.models.outages import OutageWatch
from harness.models.reply import Inputs, Reply
from harness.models.resident import Resident
from harness.models.resolution import Formats

#: Numbers kept in memory, over all remembered calls.
_MEMORY = 2_000_000
#: However long their vectors are, this many calls stay in memory.
_LEAST_REMEMBERED = 500
#: A call that another process is making is awaited for this many times the longest call so far, and
#: these many seconds more. That process may have died.
_PATIENCE, _GRACE_SECONDS = 2.0, 1.0
_SHORTEST_WAIT, _LONGEST_WAIT = 0.002, 5.0
_WHOLE_VECTOR = re.compile(r"\[-?\d+(, -?\d+)*\]")


class CallStore(OutageWatch, Resident):
    """In memory, and behind that in the journal. A call's key is its inputs as JSON.

    `timeout` is the time that a call has now. One that ran out of less is made again.
    """

    def __init__(self, journal: Journal | None = None, formats: Formats | None = None) -> None:
        super().__init__()
        self._journal, self._formats = journal, formats
        self._replies: dict[str, Reply] = {}
        #: For each call that is under way: by which process, and since when.
        self._begun: dict[str, tuple[str, float]] = {}
        #: The seconds that each call took, and the most that any did.
        self._took: dict[str, float] = {}
        self._longest = 0.0
        self._payer: Callable[[], None] | None = None

    @contextlib.contextmanager
    def paid_by(self, payer: Callable[[], None]) -> Iterator[None]:
        """Within this, `payer` is told before each call is made or is first read from the journal.

        It may refuse by raising OutOfBudget.
        """
        before, self._payer = self._payer, payer
        try:
            yield
        finally:
            self._payer = before

    def charge(self) -> None:
        if self._payer:
            self._payer()

    def recall(self, keys: Iterable[str] | None = None) -> dict[str, Reply]:
        """Those of these calls that are in memory, or all that are."""
        held = self._replies
        return {key: held[key] for key in (held if keys is None else keys) if key in held}

    def recorded(self, timeout: float) -> dict[str, Reply]:
        """The journal's calls that need not be made again."""
        found = self._journal.recall_all(timeout) if self._journal else {}
        return {self._as_given(key): reply for key, reply in found.items()}

    def _as_given(self, key: str) -> str:
        with contextlib.suppress(LookupError, TypeError, ValueError):  # inputs that were damaged
            return key_of(self._formats.given(json.loads(key))) if self._formats else key
        return key

    @cached_property
    def _unrounded(self) -> dict[str, str]:
        """The first journals have inputs as they were before a template rounded them."""
        keys = self._journal.calls() if self._journal and self._formats else {}
        return {given: key for key in keys if (given := self._as_given(key)) != key}

    def take(self, key: str, timeout: float, process: str, is_free: bool) -> Reply | float:
        """The reply; or the seconds to wait for it; or zero, if `process` is to make the call."""
        if (reply := self._replies.get(key)) and not reply.transient:
            return reply
        maker, since = self._begun.get(key, (process, 0.0))
        if (
            maker != process
            and time.monotonic() - since < _PATIENCE * self._longest + _GRACE_SECONDS
        ):
            return float(np.clip(self._longest / 10, _SHORTEST_WAIT, _LONGEST_WAIT))
        if not is_free:
            self.charge()
        if reply := self._from_journal(key, timeout):
            self._remember(key, reply)
            if not reply.failed:
                self.worked_before(key)
            return reply
        self._begun[key] = process, time.monotonic()
        return 0.0

    def enter(self, key: str, reply: Reply, batch: int = 1) -> bool:
        """A call that was made, of a `batch` of so many. Returns whether an outage is suspected."""
        if begun := self._begun.pop(key, None):
            self._took[key] = time.monotonic() - begun[1]
            self._longest = max(self._longest, self._took[key])
        if self._journal:
            self._journal.record_call(key, reply)
        self._remember(key, reply, batch)
        return self.note(key, reply.failed)

    def seconds_of(self, keys: Iterable[str]) -> float:
        return sum(self._took.get(key, 0.0) for key in keys)

    def abandon(self) -> None:
        """Await none of the calls that were begun, since the work that made them has ended."""
        self._begun.clear()

    def blame_outage(self, error: str) -> str:
        """Have later runs repeat the latest failures. Returns words to follow "stopped by"."""
        spoiled, reason = self.declare_outage(error)
        for reply in self.recall(spoiled).values():
            reply.transient = True
        if self._journal:
            self._journal.mark_transient(spoiled)
        return reason

    def _from_journal(self, key: str, timeout: float) -> Reply | None:
        """The first journals have a vector of whole numbers as floats."""
        if self._journal is None:
            return None
        reply = self._journal.recall_call(key, timeout)
        if reply is None and key in self._unrounded:
            reply = self._journal.recall_call(self._unrounded[key], timeout)
        former = _WHOLE_VECTOR.sub(lambda vector: re.sub(r"\d+", r"\g<0>.0", vector[0]), key)
        if reply is None and former != key:
            reply = self._journal.recall_call(former, timeout)
            return None if reply and reply.failed else reply  # the floats may have failed it
        return reply

    def _remember(self, key: str, reply: Reply, batch: int = 1) -> None:
        """A whole batch stays, since its designs are asked for again one by one."""
        self._replies[key] = reply
        vectors = sum(np.size(value) for value in reply.values.values() if isinstance(value, list))
        numbers = 11 + len(key) // 10 + vectors
        for entries in (self._replies, self._took):
            forget_oldest(entries, max(_LEAST_REMEMBERED, 2 * batch, _MEMORY // numbers))


def key_of(inputs: Inputs) -> str:
    return json.dumps(inputs, sort_keys=True)


def forget_oldest(entries: dict[str, Any], room: int) -> None:
    """A tenth more than need be, so that this is seldom done."""
    if (excess := len(entries) - room) > 0:
        for key in list(entries)[: excess + room // 10]:
            del entries[key]
