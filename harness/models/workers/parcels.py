"""Cases as bytes, and the proxies by which a worker reaches what stays in the command's process."""

import contextlib
import ctypes
import io
import multiprocessing
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any, TypeAlias

import cloudpickle

from harness.core.errors import DeckError
from harness.models.journal_file import JournalError
from harness.models.python import describe
from harness.models.resident import Resident
from harness.models.stopping import OutOfBudget
from harness.models.threads import BLAS_THREADS
from harness.models.workers.copies import Manifest, Stale

#: Sends a question to the command's process, and waits for the answer.
Ask: TypeAlias = Callable[[bytes], bytes]
_CACHED_FUNCTION = type(cache(abs))
_UNSENDABLE = "the analysis cannot be sent to a worker"
_REMEDY = "Put it in a file that the deck names, as model.py:name, or use no workers."


@dataclass(frozen=True)
class Crash:
    """Stands for the result of a case that gave none."""

    message: str
    #: It was a DeckError: the case makes no sense, and nothing broke.
    refused: bool = False


def attempt(function: Callable[[Any], Any], item: Any) -> Any:
    try:
        return function(item)
    except JournalError:
        raise
    except DeckError as error:
        return Crash(str(error), refused=True)
    except Exception as error:  # a solver or an analysis can raise anything
        return Crash(describe(error))


class Packer:
    """The command's side: it packs cases, and answers what workers ask of the Residents in them."""

    def __init__(self) -> None:
        self._residents: dict[int, Resident] = {}

    def pack(self, manifests: Sequence[Manifest], single: bool, *case: Any) -> bytes:
        """`case` is a function and its argument. `single` asks for one BLAS thread."""
        residents = self._residents

        # Unlike pickle, it can send a function from a notebook, which no worker could import.
        class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
            def persistent_id(self, value: Any) -> int | None:
                if not isinstance(value, Resident):
                    return None
                residents[id(value)] = value
                return id(value)

            def reducer_override(self, value: Any) -> Any:
                if type(value) is _CACHED_FUNCTION and _is_only_here(value):
                    return _with_cache, (value.__wrapped__, value.cache_parameters())
                if isinstance(value, ctypes.CDLL):  # its handle would point to nothing there
                    raise pickle.PicklingError("it holds a library that ctypes has loaded")
                return super().reducer_override(value)

        # In two parts, so that the worker's files are checked before any of them is run.
        Pickler(parcel := io.BytesIO()).dump((manifests, single))
        try:
            Pickler(parcel).dump(case)
        except Exception as error:  # each library refuses in its own way
            raise DeckError(f"{_UNSENDABLE}: {str(error).rstrip('.')}. {_REMEDY}") from None
        return parcel.getvalue()

    def answer(self, question: bytes) -> bytes:
        resident, method, arguments = pickle.loads(question)
        try:
            return pickle.dumps(getattr(self._residents[resident], method)(*arguments))
        except OutOfBudget as stop:
            return pickle.dumps(stop)


def _is_only_here(function: Any) -> bool:
    """Whether no worker could import it, which is how pickle would send one that has a cache."""
    return bool(function.__module__ == "__main__" or "<locals>" in function.__qualname__)


def _with_cache(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


class _Proxy:
    def __init__(self, resident: int, ask: Ask) -> None:
        self._resident, self._ask = resident, ask

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return partial(self._call, method)

    def _call(self, method: str, *arguments: Any) -> Any:
        answer = pickle.loads(self._ask(pickle.dumps((self._resident, method, arguments))))
        if isinstance(answer, OutOfBudget):
            raise answer
        return answer


def work(parcel: bytes, ask: Ask) -> bytes:
    """What a worker does."""
    # An analysis may start processes, and does so as it would in the command's own process.
    multiprocessing.current_process().daemon = False
    multiprocessing.set_start_method(None, force=True)
    return pickle.dumps(attempt(partial(_unpack_and_run, ask), io.BytesIO(parcel)))


def _unpack_and_run(ask: Ask, parcel: io.BytesIO) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, resident: int) -> _Proxy:
            return _Proxy(resident, ask)

    manifests, single = Unpickler(parcel).load()
    for manifest in manifests:
        if difference := manifest.difference():
            return Stale(difference)
    try:
        function, item = Unpickler(parcel).load()
    except DeckError:
        raise
    except Exception as error:  # such as a name in the user's script, or a module that is not here
        return Stale(f"{_UNSENDABLE}: {str(error).rstrip('.')}", _REMEDY)
    with BLAS_THREADS.single() if single else contextlib.nullcontext():
        return function(item)
