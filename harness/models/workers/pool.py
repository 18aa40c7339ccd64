"""What all pools do: apply a function to items, and turn a case's crash into its outcome."""

import abc
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from harness.core.errors import DeckError, EvaluationError
from harness.models.blackbox import Reply, Spread
from harness.models.program import ExternalProgram
from harness.models.python import FunctionRunner
from harness.models.stopping import OutOfBudget
from harness.models.threads import BLAS_THREADS
from harness.models.workers.copies import Manifest, Stale
from harness.models.workers.parcels import Crash as Crash
from harness.models.workers.parcels import Packer
from harness.models.workers.parcels import attempt as attempt

#: A case is given up once this many workers have died on it.
ATTEMPTS = 3
LOST = Crash("the worker process died each time that it ran this case")


class PoolLost(OutOfBudget):
    """No more work can be done. Like a spent budget, this ends a run with what it has."""


class Pool:
    """Runs each case in this process."""

    #: For a single run, to share out its starts and its calls of a black box.
    spread: Spread | None = None
    #: Why no more work can be done, once that is so.
    lost = ""
    #: Set if that was so before any work was done, which makes it a mistake of the user's.
    refusal: DeckError | None = None

    def open(self) -> None:
        """Raises a DeckError if there are no workers to be had."""

    def expect(self, manifests: Sequence[Manifest]) -> None:
        """Before a run or a study: have the workers refuse any other version of its analyses."""

    def outcomes(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Any]]:
        """Each item's position with its result or its Crash, as they finish."""
        return ((position, attempt(function, item)) for position, item in enumerate(items))

    def close(self) -> None:
        """End whatever is still running."""


class RemotePool(Pool, abc.ABC):
    """Cases travel as bytes, so only a worker ever loads the user's analysis from them."""

    def __init__(self) -> None:
        self.spread = Spread(self._results, self._width)
        self._packer, self._manifests = Packer(), list[Manifest]()
        self._has_results = False

    def expect(self, manifests: Sequence[Manifest]) -> None:
        self._manifests, self._has_results = list(manifests), False

    @abc.abstractmethod
    def _width(self) -> int:
        """How many cases can be worked on at once."""

    @abc.abstractmethod
    def _exchange(self, parcels: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes | None]]:
        """Have `work` done on each parcel, and the packer answer what the workers ask.

        None stands for a parcel that kept killing workers.
        """

    def outcomes(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Any]]:
        single = BLAS_THREADS.limited and not _is_runner(function)
        parcels = (self._packer.pack(self._manifests, single, function, item) for item in items)
        for position, answer in self._exchange(enumerate(parcels)):
            outcome = LOST if answer is None else pickle.loads(answer)
            if isinstance(outcome, Stale):
                self._refuse(outcome)
            self._has_results = True
            yield position, outcome

    def _refuse(self, stale: Stale) -> None:
        self.lost = f"a change in the analysis: {stale.difference}"
        if self._has_results:
            raise PoolLost(self.lost)
        self.refusal = DeckError(f"{stale.difference}. {stale.remedy}")
        raise self.refusal

    def _results(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Any]]:
        for position, outcome in self.outcomes(function, items):
            if not isinstance(outcome, Crash):
                yield position, outcome
            elif outcome is LOST and _is_runner(function):
                yield position, Reply(error=outcome.message)
            elif outcome.refused:
                raise DeckError(f"on a worker: {outcome.message}")
            else:
                remedy = "Run without workers to see more."
                raise EvaluationError(f"A worker failed: {outcome.message}. {remedy}")


def _is_runner(function: Callable[[Any], Any]) -> bool:
    return isinstance(function, FunctionRunner | ExternalProgram)
