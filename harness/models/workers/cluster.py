"""Workers of a Dask cluster."""

import asyncio
import contextlib
import itertools
import logging
import queue
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from importlib import metadata
from typing import Any

from harness.core.errors import DeckError, quoted
from harness.models.workers.parcels import work
from harness.models.workers.pool import PoolLost, RemotePool

_CONNECT_SECONDS, _POLL_SECONDS = 5, 1
#: How long a cluster may be without workers, which it may be starting or replacing.
_EMPTY_SECONDS = 30
#: Cases that are with the scheduler at one time, for each thread of its workers.
_QUEUED = 4
#: Neither IPOPT nor a user's analysis can be trusted to run in two threads of one process.
_ONE_AT_A_TIME = threading.Lock()
#: On a worker: where the answer to each open question is awaited.
_mailboxes: dict[str, "queue.SimpleQueue[bytes]"] = {}


class Cluster(RemotePool):
    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address
        self._client: Any = None
        self._threads, self._next_count = 0, 0.0
        #: Under which the workers post their questions.
        self._topic = f"copes-{uuid.uuid4().hex}"
        #: Futures that have ended, and questions.
        self._news: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def open(self) -> None:
        try:
            import distributed
        except ImportError:
            cause = "this needs Dask, of extra `cluster`"
            remedy = 'Install it with: pip install "pycopes[cluster]"'
            raise DeckError.at("scheduler", f"{cause}. {remedy}") from None
        # Dask logs tracebacks for what is reported here in a line.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        try:
            # A client that fails to connect hangs on its way out, so ask without one first.
            # That takes an event loop, and in a notebook this thread already runs one.
            with ThreadPoolExecutor(1) as thread:
                greeting = asyncio.wait_for(_greet(self._address), _CONNECT_SECONDS)
                thread.submit(asyncio.run, greeting).result()
            self._client = distributed.Client(
                self._address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except Exception:  # Dask has many for a bad address, and more for a stranger's answer
            remedy = "Start one with `dask scheduler`, and give the address that it prints."
            if self._address.startswith(("tls:", "wss:")):
                remedy += " Check the client's certificates too, in Dask's `distributed.comm.tls`."
            cause = f"no Dask scheduler answers at {quoted(self._address)}"
            raise DeckError.at("scheduler", f"{cause}. {remedy}") from None
        self._check_versions()
        self._client.subscribe_topic(self._topic, lambda event: self._news.put(event[1]))

    def _check_versions(self) -> None:
        own = metadata.version("pycopes")
        theirs = self._client.run(metadata.version, "pycopes", on_error="return")
        for worker, version in theirs.items():
            if version != own:
                has = f"pycopes {version}" if isinstance(version, str) else "no pycopes"
                remedy = f"Install pycopes {own} there."
                raise DeckError.at("scheduler", f"worker {worker} has {has}. {remedy}")

    def _exchange(self, parcels: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes | None]]:
        waiting: dict[Any, int] = {}
        try:
            while True:
                room = _QUEUED * max(self._threads, 1) - len(waiting)
                for position, parcel in itertools.islice(parcels, max(room, 0)):
                    with self._watching():
                        future = self._client.submit(_work_alone, parcel, self._topic, pure=False)
                    waiting[future] = position
                    future.add_done_callback(self._news.put)
                if not waiting:
                    return
                with self._watching():
                    news = self._next()
                if isinstance(news, dict):
                    self._reply(news["from"], news["mailbox"], news["question"])
                elif news in waiting:
                    with self._watching():
                        answer = _answer(news)
                    yield waiting.pop(news), answer
                    news.release()
        finally:
            for future in waiting:  # the scheduler drops a task that nobody waits for
                future.release()

    def _reply(self, worker: str, mailbox: str, question: bytes) -> None:
        answer = self._packer.answer(question)
        with self._watching():  # a worker that has died since gets none, and its case runs again
            self._client.run(_deliver, mailbox, answer, workers=[worker], on_error="ignore")

    @contextlib.contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            if not self.lost:
                yield
                return
        except Exception as error:  # a broken connection shows in many ways
            cause = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
            self.lost = f"the loss of the cluster ({cause})"
        raise PoolLost(self.lost)

    def _next(self) -> Any:
        """The next question or future to end, or None if there is room for more."""
        threads, deadline = self._threads, time.monotonic() + _EMPTY_SECONDS
        while self._width() <= threads:
            with contextlib.suppress(queue.Empty):
                return self._news.get(timeout=_POLL_SECONDS)
            if self._threads:
                deadline = time.monotonic() + _EMPTY_SECONDS
            elif time.monotonic() > deadline:
                raise TimeoutError(f"it had no workers for {_EMPTY_SECONDS} s")
        return None

    def _width(self) -> int:
        """Workers may join or leave at any time."""
        if time.monotonic() > self._next_count:
            self._threads = sum(self._client.nthreads().values())
            self._next_count = time.monotonic() + _POLL_SECONDS
        return self._threads

    def close(self) -> None:
        if self._client:
            with contextlib.suppress(OSError):
                self._client.close(timeout=_CONNECT_SECONDS)


async def _greet(address: str) -> None:
    """With the certificates that Dask's configuration gives a client."""
    from dask import config
    from distributed import Security, rpc
    from distributed.utils import import_term

    loader = config.get("distributed.client.security-loader", None)
    security = (loader and import_term(loader)({"address": address})) or Security()
    async with rpc(address, connection_args=security.get_connection_args("client")) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ConnectionError


def _answer(future: Any) -> bytes | None:
    from distributed import KilledWorker

    try:
        answer: bytes = future.result()
    except KilledWorker:
        return None
    except CancelledError:
        raise ConnectionError("the scheduler has gone, or has cancelled the work") from None
    return answer


def _work_alone(parcel: bytes, topic: str) -> bytes:
    from distributed import get_worker

    worker = get_worker()
    task = worker.get_current_task()

    def ask(question: bytes) -> bytes:
        mailbox = uuid.uuid4().hex
        _mailboxes[mailbox] = queue.SimpleQueue()
        try:
            event = {"from": worker.address, "mailbox": mailbox, "question": question}
            worker.log_event(topic, event)
            while getattr(worker.state.tasks.get(task), "state", "") == "executing":
                with contextlib.suppress(queue.Empty):
                    return _mailboxes[mailbox].get(timeout=_POLL_SECONDS)
        finally:
            del _mailboxes[mailbox]
        raise ConnectionError("the command no longer waits for this case")

    with _ONE_AT_A_TIME:
        return work(parcel, ask)


def _deliver(mailbox: str, answer: bytes) -> None:
    if waiting := _mailboxes.get(mailbox):
        waiting.put(answer)
