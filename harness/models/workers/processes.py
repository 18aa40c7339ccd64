"""Workers on this machine.

The standard library's pools do not serve: when one process dies they fail or hang every case,
and they cannot stop a case that is running.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
import types
from collections import deque
from collections.abc import Iterator
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from harness.models.workers.parcels import work
from harness.models.workers.pool import ATTEMPTS, RemotePool

#: For a worker to end the programs that it started, before it is killed outright.
_GRACE_SECONDS = 2.0
#: Forking would copy the locks of a solver's or an analysis's threads.
_CONTEXT = multiprocessing.get_context("spawn")
#: Windows can wait for at most 63 handles at once, so more are watched in turns.
_MOST_HANDLES, _TURN_SECONDS = 60, 0.01
#: The first byte of what a worker sends.
_QUESTION, _RESULT = b"?", b"="


class _Assignment(NamedTuple):
    position: int
    parcel: bytes
    deaths: int = 0


class _Worker:
    def __init__(self) -> None:
        self.case: _Assignment | None = None
        self.pipe, far_end = _CONTEXT.Pipe()
        self.process = _CONTEXT.Process(target=_serve, args=(far_end,))
        with far_end, _deaf_to_ctrl_c(), _script_hidden():
            self.process.start()

    def give(self, case: _Assignment) -> None:
        self.case = case
        self.send(case.parcel)

    def send(self, message: bytes) -> None:
        with contextlib.suppress(OSError):  # its death shows when its answer is awaited
            self.pipe.send_bytes(message)

    def receive(self) -> bytes | None:
        """None if it has died."""
        with contextlib.suppress(EOFError, OSError):
            return self.pipe.recv_bytes() if self.pipe.poll() else None
        return None


class Processes(RemotePool):
    def __init__(self, most: int) -> None:
        super().__init__()
        self._most = most
        self._workers: list[_Worker] = []

    def _width(self) -> int:
        return self._most

    def open(self) -> None:
        # These start up while the deck is read. Any more are started when there is work for them.
        for _ in range(min(self._most, os.cpu_count() or 1)):
            self._workers.append(_Worker())

    def _busy(self) -> list[_Worker]:
        return [worker for worker in self._workers if worker.case]

    def _exchange(self, parcels: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes | None]]:
        self._dismiss(self._busy())  # they hold cases of a caller that stopped listening
        again: deque[_Assignment] = deque()
        fresh = (_Assignment(*parcel) for parcel in parcels)
        while True:
            while len(self._busy()) < self._most:
                if (case := again.popleft() if again else next(fresh, None)) is None:
                    break
                self._idle().give(case)
            if not self._busy():
                return
            # A result reaches the journal before its worker goes on, so a kill costs each one call.
            yield from self._collect(again)

    def _idle(self) -> _Worker:
        if all(worker.case for worker in self._workers):
            self._workers.append(_Worker())
        return next(worker for worker in self._workers if not worker.case)

    def _collect(self, again: deque[_Assignment]) -> Iterator[tuple[int, bytes | None]]:
        """Wait for answers. The case of a worker that has died goes into `again`."""
        signs = {sign: w for w in self._busy() for sign in (w.pipe, w.process.sentinel)}
        for worker in dict.fromkeys(signs[sign] for sign in _ready(list(signs))):
            message = worker.receive()
            if message and message.startswith(_QUESTION):
                worker.send(self._packer.answer(message[1:]))
                continue
            case, answer, worker.case = worker.case, message and message[1:], None
            assert case
            if answer is None:
                self._dismiss([worker])
            if answer is None and case.deaths + 1 < ATTEMPTS:
                again.append(case._replace(deaths=case.deaths + 1))
            else:
                yield case.position, answer

    def _dismiss(self, workers: list[_Worker]) -> None:
        for worker in workers:
            worker.process.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        for worker in workers:
            worker.process.join(max(0.0, deadline - time.monotonic()))
            worker.process.kill()
            worker.process.join()
            worker.pipe.close()
            self._workers.remove(worker)

    def close(self) -> None:
        with _deaf_to_ctrl_c():
            self._dismiss(list(self._workers))


def _ready(signs: list[Any]) -> list[Any]:
    """Wait until some of these pipes or processes have news."""
    groups = [signs[at : at + _MOST_HANDLES] for at in range(0, len(signs), _MOST_HANDLES)]
    seconds = _TURN_SECONDS if len(groups) > 1 else None
    while not (ready := [sign for group in groups for sign in wait(group, 0)]):
        wait(groups[0], seconds)
    return ready


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. One that is started in here ignores it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextlib.contextmanager
def _script_hidden() -> Iterator[None]:
    """A worker would run the user's script again, study and all. Its functions travel whole."""
    script, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def ask(question: bytes) -> bytes:
        pipe.send_bytes(_QUESTION + question)
        return pipe.recv_bytes()

    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            pipe.send_bytes(_RESULT + work(pipe.recv_bytes(), ask))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
