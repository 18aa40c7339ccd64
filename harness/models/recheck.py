"""Making a recorded call again, since no digest sees every file that an analysis reads.

A difference may be the code's own noise. Only then is the call repeated, to measure that.
"""

import logging
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from harness.core.formatting import counted, element_names, listed, number
from harness.core.graph.operations import Array
from harness.models.journal import Journal
from harness.models.records import Record, read_call
from harness.models.reply import GRADIENTS, Inputs, Reply

#: A share of a response that no result shows, and by which another processor may differ.
_UNSEEN = 1e-6
#: The call that is made again differs from the latest by this share of a response.
_APART = 1e-2
#: The last printed digit of a noisy code may flicker, if it is worth at most this share.
_COARSEST_DIGIT = 1e-3
#: A record is confirmed within these many standard deviations of the new calls. It is refuted
#: where noise alone would put it so far out with this chance. Between the two, more calls are made.
_CONFIRMED, _FALSE_ALARM, _MOST_CALLS = 5.0, 1e-3, 4
_DECLINE = "--no-recheck (in Python, recheck=False)"

Runner = Callable[[Inputs], Reply]


class _Recorded(NamedTuple):
    #: As `copes journal` lists it.
    position: int
    inputs: Inputs
    reply: Reply


def recheck(journal: Journal, runner: Runner, fixed: Mapping[str, Any], used: set[str]) -> None:
    """Raise a JournalError if the analysis no longer gives the recorded responses that are `used`.

    A call with the deck's `fixed` inputs is preferred. No record is changed.
    """
    if calls := _sound_calls(journal.to_recheck(), fixed, used):
        call = _telling(calls, used)
        reply = runner(call.inputs)
        if reply.failed and (reply := runner(call.inputs)).failed:  # a flaky code gets two chances
            why = reply.error or reply.reason(min(call.reply.finite))
            raise journal.error(
                f"call {call.position:,} worked when it was recorded, and fails now: {why}",
                f"Mend that, or add {_DECLINE} to use the recorded calls as they are.",
            )
        _compare(journal, call, reply, runner, used)
        journal.settle()


def _sound_calls(
    records: list[Record], fixed: Mapping[str, Any], used: set[str]
) -> list[_Recorded]:
    """Those that are most like the deck's own."""

    def likeness(call: _Recorded) -> tuple[int, int]:
        alike = (np.array_equal(call.inputs.get(name, []), value) for name, value in fixed.items())
        return len(call.reply.finite & used), sum(alike)

    read = ((n, read_call(each)) for n, each in enumerate(records, 1) if each.is_call)
    calls = [_Recorded(n, *call) for n, call in read if call and not call[1].failed]
    most = max(map(likeness, calls), default=None)
    return [call for call in calls if likeness(call) == most]


def _telling(calls: list[_Recorded], used: set[str]) -> _Recorded:
    """One near the latest, which is likely to be an answer, and with the same words.

    It is not that one itself, since at an optimum a term that has changed may vanish.
    """
    latest = calls[-1]
    words = {name: value for name, value in latest.inputs.items() if isinstance(value, str)}
    names = latest.reply.finite & used or latest.reply.finite
    alike = (call for call in reversed(calls) if words.items() <= call.inputs.items())
    apart = (c for c in alike if not _Repeats(latest.reply, names, c.reply).are_within(_APART))
    return next(apart, latest)


def _compare(
    journal: Journal, call: _Recorded, first: Reply, runner: Runner, used: set[str]
) -> None:
    names = sorted(name for name in call.reply.finite if not name.startswith(f"{GRADIENTS}."))
    deciding = [name for name in names if name in used] or names
    again = _Repeats(call.reply, deciding, first)
    for _ in range(_MOST_CALLS - 1):
        if again.confirm() or again.refute():
            break
        if not (reply := runner(call.inputs)).failed:
            again.add(reply)
    said = f"call {call.position:,} of {journal.path.name}"
    if again.refute():
        raise journal.error(
            f"the analysis has changed since this journal was written. When call {call.position:,}"
            f" was made again, {again.worst()}",
            "Perhaps a file that it reads was edited. Undo that, or name a new journal file. To"
            f" use the recorded calls all the same, add {_DECLINE}.",
        )
    if not again.confirm():
        journal.warnings.append(
            f"When {said} was made again, {again.worst()}. That may be noise. If the analysis has"
            " changed, name a new journal file."
        )
        return
    others = [n for n in names if n not in deciding and not _Repeats(call.reply, [n], first).agree]
    if others and again.agree:
        journal.warnings.append(
            f"When {said} was made again, it gave another {listed(others)}. The deck does not use"
            " that, but its recorded values may be out of date."
        )
    found = "the same results" if again.agree else f"the same within its noise: {again.worst()}"
    journal.remarks.append(f"Rechecked {said}, which gave {found}.")
    logging.getLogger("harness").info("%s", journal.remarks[-1])


class _Repeats:
    """Every element of some responses, as recorded and as new calls give it."""

    def __init__(self, recorded: Reply, names: Collection[str], first: Reply) -> None:
        self._shapes = {name: np.shape(recorded.values[name]) for name in names}
        self._recorded = self._elements(recorded)
        self._new = self._elements(first)[None]
        #: Whether the first new call alone shows that nothing has changed.
        self.agree = self.are_within(_UNSEEN)

    def _elements(self, reply: Reply) -> Array:
        shapes = self._shapes.items()
        return np.array([reply.element(n, s, at) for n, s in shapes for at in np.ndindex(s)])

    def are_within(self, share: float) -> bool:
        return bool((abs(self._new - self._recorded) <= share * abs(self._recorded)).all())

    def add(self, reply: Reply) -> None:
        self._new = np.vstack([self._new, self._elements(reply)])

    def _misses(self) -> Array:
        """From the mean of the new calls, and infinite where one gave no number."""
        misses = abs(self._new - self._recorded).min(axis=0)
        apart = np.nan_to_num(abs(self._new.mean(axis=0) - self._recorded), nan=np.inf)
        return np.where(misses <= _UNSEEN * abs(self._recorded), 0.0, apart)

    def _deviations(self) -> Array:
        """How many standard deviations each recorded element is from the new calls."""
        count, misses = len(self._new), self._misses()
        digits = np.vectorize(_last_digit, otypes=[float])([self._recorded, *self._new]).min(axis=0)
        rounding = np.fmin(digits, _COARSEST_DIGIT * abs(self._recorded)) / math.sqrt(12)
        with np.errstate(all="ignore"):
            scatter = np.fmax(self._new.std(axis=0, ddof=1), rounding) * math.sqrt(1 + 1 / count)
            return np.where(misses > 0, misses / scatter, 0.0)

    def _limit(self, chance: float) -> float:
        """Student's t, with Bonferroni's allowance for several elements."""
        from scipy.special import stdtrit

        return float(stdtrit(len(self._new) - 1, 1 - chance / (2 * len(self._recorded))))

    def confirm(self) -> bool:
        if len(self._new) < 2:
            return self.agree
        # Among many elements, the scatter of some comes out small by chance.
        deviations = self._deviations()
        most = _CONFIRMED * len(deviations) ** (1 / (len(self._new) - 1))
        return bool(deviations.max() <= most and np.median(deviations) <= _CONFIRMED)

    def refute(self) -> bool:
        if len(self._new) < 2:
            return False
        deviations, is_steady = self._deviations(), (self._new == self._new[0]).all(axis=0)
        has_moved = len(self._new) > 2 and (is_steady & (deviations > _CONFIRMED)).any()
        return bool(has_moved or deviations.max() > self._limit(_FALSE_ALARM))

    def worst(self) -> str:
        at = int(np.argmax(self._deviations() if len(self._new) > 1 else self._misses()))
        name = [e for name, shape in self._shapes.items() for e in element_names(name, shape)][at]
        was, values = number(self._recorded[at], 8), self._new[:, at]
        if not np.isfinite(values).all():
            return f"{name} had no value, or its array another size, where {was} was recorded"
        ends = " to ".join(dict.fromkeys(number(end, 8) for end in (values.min(), values.max())))
        return f"{name} was {ends} in {counted(len(values), 'call')}, where {was} was recorded"


def _last_digit(value: float) -> float:
    if not math.isfinite(value):
        return math.inf
    mantissa, exponent = np.format_float_scientific(value).split("e")
    return float(f"1e{int(exponent) - len(mantissa.partition('.')[2])}")
