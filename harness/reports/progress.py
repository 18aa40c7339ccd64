"""Progress on standard error: a live line on a terminal, and otherwise a line now and then."""

import datetime
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from harness.core.formatting import counted, number
from harness.optimize.evaluation.meter import Meter
from harness.reports.console import console, say, text

_QUIET_SECONDS = 0.7
#: Without a terminal, the pause between lines doubles from the first to the longest.
_FIRST_PAUSE, _LONGEST_PAUSE = 10.0, 300.0


class _Log:
    """For a batch job's log file, where a quick run leaves nothing."""

    def __init__(self) -> None:
        self._began, self._pause = time.monotonic(), _FIRST_PAUSE
        self._due = self._began + self._pause

    def offer(self, words: Callable[[], str]) -> None:
        if (now := time.monotonic()) >= self._due:
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)
            self._due = now + self._pause
            elapsed = datetime.timedelta(seconds=round(now - self._began))
            say(f"[{elapsed}] {words()}", stream=sys.stderr)


def _state(meter: Meter) -> str:
    words = f"{meter.stage or 'starting'}: {counted(meter.evaluations, 'evaluation')}"
    if meter.leader and (best := meter.leader()):
        objective, violation = best
        words += f", best objective {number(objective)}"
        words += f", worst violation {number(100 * violation, 2)} %"
    return f"{words}."


@contextmanager
def run_progress() -> Iterator[Callable[[Meter], None]]:
    """What a run calls as it works."""
    if not sys.stderr.isatty():
        log = _Log()
        yield lambda meter: log.offer(lambda: _state(meter))
        return
    status: Any = console(sys.stderr).status("")
    due = time.monotonic() + _QUIET_SECONDS

    def on_work(meter: Meter) -> None:
        nonlocal due
        if time.monotonic() > due or meter.stage.startswith("SCIP"):
            due = time.monotonic() + 0.1
            status.update(text(f"{_state(meter)} Ctrl-C gives the best design so far."))
            status.start()

    try:
        yield on_work
    finally:
        status.stop()


class StudyProgress:
    """A study calls it with its stage, the cases that are done, and their number in all."""

    def __init__(self) -> None:
        self._log, self._words = _Log(), "starting"

    def __call__(self, stage: str, done: int, total: int) -> None:
        self._words = f"{stage}: {done:,} of {total:,} done"
        self._log.offer(lambda: f"{self._words}.")

    def on_work(self, meter: Meter) -> None:
        """Called within the cases too, since one may take hours."""
        self._log.offer(lambda: f"{self._words}, {counted(meter.evaluations, 'evaluation')}.")

    def close(self) -> None:
        """Clear away what was only for the moment."""


class _Bar(StudyProgress):
    def __init__(self) -> None:
        from rich import progress

        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("{task.fields[work]}", markup=False),
            console=console(sys.stderr),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", work="")

    def __call__(self, stage: str, done: int, total: int) -> None:
        if not done:
            self._bar.reset(self._task, total=total)
        self._bar.update(self._task, description=stage, completed=done, total=total)
        self._bar.start()

    def on_work(self, meter: Meter) -> None:
        self._bar.update(self._task, work=counted(meter.evaluations, "evaluation"))

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


def study_progress() -> "closing[StudyProgress]":
    return closing(_Bar() if sys.stderr.isatty() else StudyProgress())
