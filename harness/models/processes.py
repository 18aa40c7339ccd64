"""Running a program so that nothing it started is left behind."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from harness.models import offspring, windows
from harness.models.stopping import ENDING_SIGNALS, signals_held

#: Of standard output, and of standard error: a program in an endless loop must not fill the disk.
OUTPUT_BYTES = 4_000_000_000
_WATCH_SECONDS = 0.05
#: If the watch is this late, the command was suspended, and the program may have been too.
_SUSPENDED_SECONDS = 0.5


@dataclass
class Ending:
    #: Empty after a clean exit; else it continues "the program ...".
    failure: str = ""
    #: It passed the time limit.
    late: bool = False
    #: Someone asked it to stop, as a batch queue asks every process of a job.
    interrupted: bool = False
    #: What it took of the time limit.
    seconds: float = 0.0


@contextlib.contextmanager
def started(
    command: list[str], *, hears_console: bool = False, **options: Any
) -> Iterator["subprocess.Popen[bytes]"]:
    """A process that ends with the block, as does all that it started.

    Ctrl-C does not reach it, unless it `hears_console` on Windows.
    """
    with contextlib.ExitStack() as cleanup:
        with signals_held():  # or one could come between the start and the promise to end it
            if sys.platform == "win32":
                flags = 0 if hears_console else windows.CREATE_NEW_PROCESS_GROUP
                process = subprocess.Popen(command, creationflags=flags, **options)
                cleanup.callback(process.wait)
                cleanup.enter_context(windows.job_around(process.pid))
            else:
                # After any that it has, for a program that itself runs `copes`.
                mark, given = uuid.uuid4().hex, options.pop("env", None) or os.environ
                marked = {**given, offspring.MARK: f"{given.get(offspring.MARK, '')}{mark}"}
                process = subprocess.Popen(command, start_new_session=True, env=marked, **options)
                cleanup.callback(process.wait)
                cleanup.callback(_end, process, mark)
        yield process


def wait_for(process: "subprocess.Popen[bytes]", seconds: float) -> None:
    """In short spells, since on Windows Ctrl-C does not end a wait."""
    deadline = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_WATCH_SECONDS)


def run_to_end(
    command: list[str],
    folder: Path,
    streams: tuple[IO[bytes], IO[bytes], IO[bytes]],
    limit: float,
    spent: float = 0.0,
) -> Ending:
    """Run with these files as standard input, output and error, for `limit - spent` seconds."""
    given, output, errors = streams
    ending, has_ended = Ending(), threading.Event()

    def wait() -> None:
        process.wait()
        has_ended.set()

    with started(command, stdin=given, stdout=output, stderr=errors, cwd=folder) as process:
        # Popen.wait with a timeout polls, which can double the time of a short call.
        threading.Thread(target=wait, daemon=True).start()
        looked = time.monotonic()
        while not ending.failure:
            is_over, now = has_ended.wait(_WATCH_SECONDS), time.monotonic()
            ending.seconds += now - looked if now - looked < _SUSPENDED_SECONDS else _WATCH_SECONDS
            looked = now
            if is_over:
                break
            if spent + ending.seconds > limit:
                ending.failure, ending.late = f"passed its time limit of {limit:g} s", True
            elif max(os.fstat(file.fileno()).st_size for file in (output, errors)) > OUTPUT_BYTES:
                ending.failure = f"printed over {OUTPUT_BYTES:,} bytes"
    if ending.failure or not (status := process.returncode):
        return ending
    # A shell reports its child's death by a signal as 128 + the signal's number.
    interrupted = (-status if status < 0 else status - 128) in (signal.SIGINT, *ENDING_SIGNALS)
    if status > 0:
        return Ending(f"exited with status {status}", interrupted=interrupted)
    death = f"died of signal {-status} ({signal.strsignal(-status)})"
    return Ending(death, interrupted=interrupted)


def _end(process: "subprocess.Popen[bytes]", mark: str) -> None:
    with signals_held():
        if process.returncode is None:
            offspring.end_all(process.pid, mark)
        else:
            offspring.end_session(process.pid)
