"""Analyses that can only be called with numbers, and their place in the formula graph."""

import contextlib
import json
import math
import os
import platform
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from harness.core.graph.operations import Array, Operation
from harness.models.reply import Inputs as Inputs
from harness.models.reply import Reply as Reply
from harness.models.resolution import Formats
from harness.models.stopping import OutOfBudget
from harness.models.store import CallStore, forget_oldest, key_of

#: Stands for a call that the work was stopped before. It is never remembered.
NOT_RUN = Reply(error="the study was stopped first")
#: A black box knows of at most these many calls that it has asked for them before.
_MOST_ASKED = 200_000


class Runner(Protocol):
    """Calls the user's code once. It can be pickled, to run in another process."""

    #: The default relative step of its finite differences.
    step: float
    #: The seconds that a call may take.
    timeout: float

    def __call__(self, inputs: Inputs) -> Reply: ...


class Spread(NamedTuple):
    """A way to share work out, perhaps among other processes."""

    #: Applies a function to each item, giving (position, result) pairs as they finish. It takes an
    #: item only when it has room for one.
    results: Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[tuple[int, Any]]]
    #: How many items it works on at once.
    width: Callable[[], int]


ONE_BY_ONE = Spread(lambda function, items: enumerate(map(function, items)), lambda: 1)


@dataclass(frozen=True)
class Calling:
    """How a black box makes its calls for the time being."""

    #: Told of each call that is new to this black box; it may stop the run by raising. Outside a
    #: run or a study there is none, and then nothing stops the calls.
    before: Callable[[], None] | None = None
    spread: Spread = ONE_BY_ONE
    #: Surrounds each batch. If it swallows a stop, the calls that are left give NOT_RUN.
    guard: Callable[[], contextlib.AbstractContextManager[Any]] = contextlib.nullcontext
    #: Answers in the place of the analysis, which is then not called.
    stand_in: Callable[[Inputs], Reply] | None = None
    #: Whether `known` leaves out the calls of other solves, unless they are in the journal. Each
    #: solve of a study then takes the same path, whichever of them ran before it.
    apart: bool = False
    #: The keys of the only calls of others that `known` gives, whatever the journal holds.
    shared: Sequence[str] | None = None
    #: Whether no study is charged for the calls that the journal holds.
    is_free: bool = False


class BlackBox:
    """One formulation's way to its analysis. Only a call that the store lacks is made."""

    def __init__(
        self,
        runner: Runner,
        store: CallStore,
        warn: Callable[[str], None],
        formats: Formats | None = None,
    ) -> None:
        """`warn` is told of the first doubt about each response's reading or input's rounding."""
        self.formats = formats or Formats()
        self.runner, self._store, self._warn, self.way = runner, store, warn, Calling()
        self.doubts: dict[str, str] = {}
        #: By response and input: a slope that the code gave, and the difference that refuted it.
        self.wrong: dict[tuple[str, str], tuple[float, float]] = {}
        #: The keys that it has asked for, each with whether it made that call itself.
        self._asked: dict[str, bool] = {}

    @contextlib.contextmanager
    def calling(self, **changes: Any) -> Iterator[None]:
        """Within this, the fields of `Calling` are these. None leaves one as it is."""
        before = self.way
        self.way = replace(before, **{k: v for k, v in changes.items() if v is not None})
        try:
            yield
        finally:
            self.way = before

    def call(self, cases: Sequence[Inputs]) -> list[Reply]:
        """The replies, in the cases' order. Those that are new are made at once on the workers."""
        if self.way.stand_in:
            return list(map(self.way.stand_in, cases))
        if self.formats:
            for case in cases:
                self._doubt(self.formats.roundings(case))
            cases = list(map(self.formats.given, cases))
        keys = list(map(key_of, cases))
        asked = [key for key in keys if key in self._asked]
        replies = self._store.recall(asked) if asked else {}
        if missing := {k: case for k, case in zip(keys, cases, strict=True) if k not in replies}:
            made: list[str] = []
            try:
                with self.way.guard():
                    self._fetch(missing, replies, made)
            finally:
                self._note({key: replies[key] for key in missing if key in replies}, set(made))
        return [replies.get(key, NOT_RUN) for key in keys]

    def known(self) -> list[tuple[Inputs, Reply]]:
        """Every call at hand in the order made, failed ones too: those of others, then its own.

        Its own batches keep the order in which they were asked for, whatever the workers' pace.
        """
        shared, timeout = self.way.shared, self.runner.timeout
        others = self._store.recorded(timeout) if shared is None else self._store.recall(shared)
        if not self.way.apart:
            others |= {k: reply for k, reply in self._store.recall().items() if not reply.transient}
        own = self._store.recall([k for k, made in self._asked.items() if made or k not in others])
        earlier = {key: reply for key, reply in others.items() if key not in own}
        return [(json.loads(key), reply) for key, reply in (earlier | own).items()]

    def recorded(self) -> list[tuple[Inputs, Reply]]:
        """The journal's calls that worked."""
        calls = self._store.recorded(self.runner.timeout).items()
        return [(json.loads(key), reply) for key, reply in calls if not reply.failed]

    def asked(self) -> list[str]:
        """The keys of the calls that it has asked for."""
        return list(self._asked)

    def own_calls(self) -> list[tuple[Inputs, Reply]]:
        """The calls that it has asked for, in that order, whoever made them."""
        replies = self._store.recall(list(self._asked))
        return [(json.loads(key), replies[key]) for key in self._asked if key in replies]

    def seconds_saved(self) -> float:
        """What the calls took that it asked for after loading, and that others had made."""
        return self._store.seconds_of([key for key, made in [*self._asked.items()][1:] if not made])

    def forget_transient(self) -> None:
        """So that a new run repeats the calls that an outage spoiled."""
        for key, reply in self._store.recall(list(self._asked)).items():
            if reply.transient:
                del self._asked[key]

    def _fetch(self, cases: dict[str, Inputs], replies: dict[str, Reply], made: list[str]) -> None:
        stops, way = list[OutOfBudget](), self.way

        def to_make() -> Iterator[Inputs]:
            # A stop is put off until the calls in flight have ended, so that none is wasted.
            try:
                for key, case in cases.items():
                    if way.before:
                        way.before()
                    if reply := self._taken(key):
                        replies[key] = reply
                    else:
                        made.append(key)
                        yield case
            except OutOfBudget as stop:
                stops.append(stop)

        spread = way.spread if len(cases) > 1 else ONE_BY_ONE
        for position, reply in spread.results(self.runner, to_make()):
            replies[made[position]] = reply
            if self._store.enter(made[position], reply, len(cases)) and way.before and not stops:
                self.check_for_outage()
        if stops:
            raise stops[0]

    def _taken(self, key: str) -> Reply | None:
        """None if the call is this process's to make."""
        asked = key, self.runner.timeout, f"{platform.node()} {os.getpid()}", self.way.is_free
        while not isinstance(found := self._store.take(*asked), Reply):
            if not found:
                return None
            time.sleep(found)
        return found

    def check_for_outage(self) -> None:
        """After many failures in a row, stop unless a design that worked before still does."""
        if not self._store.is_suspect():
            return
        control = Reply()
        if working := self._store.working_design():
            if self.way.before:
                self.way.before()
            self._store.charge()
            control = self.runner(json.loads(working))
            if not control.failed:
                self._store.acquit()
                return
        raise OutOfBudget(self._store.blame_outage(control.error))

    def _note(self, replies: dict[str, Reply], made: set[str]) -> None:
        for key, reply in replies.items():
            self._asked[key] = key in made
            self._doubt(reply.warnings)
        forget_oldest(self._asked, _MOST_ASKED)

    def _doubt(self, warnings: dict[str, str]) -> None:
        for name in sorted(warnings.keys() - self.doubts.keys()):
            self.doubts[name] = warnings[name]
            self._warn(warnings[name])


class _ReplyTable:
    """The replies for an array of designs."""

    def __init__(self, replies: list[Reply], shape: tuple[int, ...]) -> None:
        self.replies, self.shape = replies, shape

    def column(self, name: str, shape: tuple[int, ...], index: tuple[int, ...]) -> Array:
        return np.reshape([reply.element(name, shape, index) for reply in self.replies], self.shape)


class Argument(NamedTuple):
    """How an input that is a symbol reaches a black box."""

    shape: tuple[int, ...] = ()
    #: It is passed as ints whenever it is whole.
    counts: bool = False
    #: For a word that varies, the words. Its symbol is then the position of one among them.
    words: tuple[str | bool, ...] = ()

    def elements(self, value: Any) -> list[float]:
        """The reverse of `value`."""
        flat = np.ravel(np.array(value, dtype=object)).tolist()
        return [float(self.words.index(each) if self.words else each) for each in flat]

    def value(self, elements: Sequence[float]) -> Any:
        found: Sequence[Any] = elements
        if self.words:
            found = [self.words[int(at)] for at in elements]
        elif self.counts and all(element.is_integer() for element in elements):
            found = list(map(int, elements))
        if len(self.shape) < 2:
            return list(found) if self.shape else found[0]
        return np.array(found, dtype=object).reshape(self.shape).tolist()


class Call(Operation):
    """(every element of each of the `inputs`) -> the black box's reply. `words` are fixed."""

    foldable = False

    def __init__(self, box: BlackBox, inputs: dict[str, Argument], words: Inputs) -> None:
        super().__init__("call", lambda *row: self._replies([row])[0], self._each)
        self.box, self.inputs, self.words = box, inputs, words
        self.key = ("call", id(box), tuple(inputs.items()), tuple(words.items()))

    def _each(self, *arguments: Any) -> _ReplyTable:
        columns = np.broadcast_arrays(0.0, *arguments)
        rows = np.stack(columns, axis=-1).reshape(-1, len(columns))[:, 1:]
        return _ReplyTable(self._replies(rows.tolist()), columns[0].shape)

    def _replies(self, rows: Sequence[Sequence[float]]) -> list[Reply]:
        sound = [all(map(math.isfinite, row)) for row in rows]
        cases = [self._case(row) for row, ok in zip(rows, sound, strict=True) if ok]
        replies = iter(self.box.call(cases))
        return [next(replies) if ok else Reply(error="a linked input has no value") for ok in sound]

    def row_of(self, case: Inputs) -> list[float] | None:
        """The arguments that make this call, if any do."""
        try:
            row = self._row(case)
            # By their keys, since 3 and 3.0 are equal and yet make different calls.
            return row if key_of(self.box.formats.given(self._case(row))) == key_of(case) else None
        except (KeyError, IndexError, TypeError, ValueError):
            return None

    def given(self, row: Sequence[float]) -> Sequence[float]:
        """The arguments as the analysis gets them."""
        formats, sound = self.box.formats, all(map(math.isfinite, row))
        return self._row(formats.given(self._case(row))) if formats and sound else row

    def _row(self, case: Inputs) -> list[float]:
        return [x for name, kind in self.inputs.items() for x in kind.elements(case[name])]

    def _case(self, row: Sequence[float]) -> Inputs:
        case, end = dict(self.words), 0
        for name, argument in self.inputs.items():
            case[name] = argument.value(row[end : (end := end + math.prod(argument.shape))])
        return case


class Pick(Operation):
    """(reply) -> one element of one response."""

    foldable = False

    def __init__(self, response: str, shape: tuple[int, ...], index: tuple[int, ...]) -> None:
        super().__init__(
            "pick",
            lambda reply: reply.element(response, shape, index),
            lambda batch: batch.column(response, shape, index),
        )
        self.response, self.shape, self.index = response, shape, index
        self.key = ("pick", response, index)

    def culprits(self, values: Sequence[Any]) -> Sequence[int]:
        return ()

    def reason(self, values: Sequence[Any]) -> str:
        return str(values[0].reason(self.response))
