"""Ending the processes that a program started, in whichever group or session they now are."""

import contextlib
import os
import signal
from collections.abc import Iterator

#: An environment variable, which passes even to a process that has left its parent and session.
MARK = "COPES_CALL"


def end_session(leader: int) -> None:
    """After a program's own end. A server that it has set free, in a session of its own, stays."""
    _kill_group(leader)
    _end(leader, set(), "")


def end_all(leader: int, mark: str) -> None:
    """Cut a program short. It goes first, so that it cannot report on its children's deaths."""
    import psutil

    descendants = set()
    with contextlib.suppress(psutil.Error):
        descendants = {child.pid for child in psutil.Process(leader).children(recursive=True)}
    _kill_group(leader)
    _end(leader, descendants, mark)


def _kill_group(leader: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def _end(session: int, known: set[int], mark: str) -> None:
    """Until no more are found, since one may start another while we look."""
    ended = {session}
    while found := (known | set(_members(session, mark))) - ended:
        for process in found:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.kill(process, signal.SIGKILL)
        ended |= found


def _members(session: int, mark: str) -> Iterator[int]:
    import psutil

    for process in filter(None, psutil.pids()):
        with contextlib.suppress(OSError, psutil.Error):
            is_member = os.getsid(process) == session
            if is_member or (mark and mark in psutil.Process(process).environ().get(MARK, "")):
                yield process
