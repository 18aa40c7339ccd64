"""The watched outputs at a design, computed once and counted."""

import hashlib
import math
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from harness.core.graph.batches import evaluate
from harness.core.graph.operations import Array, Mask, Step
from harness.core.graph.squares import Squares, squares_in
from harness.core.graph.tape import Tape
from harness.models.blackbox import ONE_BY_ONE, Call, Pick, Spread
from harness.optimize.evaluation.meter import Meter
from harness.optimize.evaluation.subproblem import Layout
from harness.problem.earlier import StatedRuns
from harness.problem.effort import CALLS, FORMULAS, SAMPLES
from harness.problem.formulation import Formulation
from harness.problem.grid import Grid

#: Each cache holds about these many numbers.
_MEMORY = 10_000_000
#: Up to these many designs run faster one at a time than as arrays.
_FEW = 8


@dataclass
class Point:
    x: Array
    #: The watched outputs, then a zero.
    outputs: Array
    #: Why the design cannot be evaluated, if it cannot.
    failure: str = ""
    #: Whether that is only because a formula does not apply to it.
    excusable: bool = False
    #: Whether it has been entered in the run's account.
    counted: bool = False
    #: How far a template's rounding can move each free variable, once noise has been measured here.
    grain: Array | None = None
    #: The responses of a black box, as far as the deck uses them.
    responses: Array = field(default_factory=lambda: np.zeros(0))
    #: For a black box, its responses' slopes and noise, once they have been measured here.
    slopes: Array | None = None
    noise: Array | None = None
    #: The magnitudes of those slopes that hold at the design itself, and zero for the others.
    steepness: Array | None = None


class Cache(OrderedDict[bytes, Any]):
    """By design. It forgets the oldest entries first."""

    #: It holds these many, however large they are.
    least = _FEW

    def get_or_make(self, x: Array, make: Callable[[Array], Any], numbers_each: int) -> Any:
        x = x + 0.0  # a copy, and no negative zero
        if (key := x.tobytes()) not in self:
            self[key] = make(x)
            if len(self) > max(self.least, _MEMORY // (numbers_each + 50)):
                self.popitem(last=False)
        return self[key]


def as_outputs(table: Array) -> Array:
    """With the tape's outputs along the last axis and not the first, and then the zero."""
    padded = np.concatenate([table, np.zeros_like(table[:1])])
    return np.ascontiguousarray(np.moveaxis(padded, 0, -1))


def _all_or_nothing(outputs: Array) -> Array:
    return np.where(np.isfinite(outputs).all(axis=-1, keepdims=True), outputs, np.nan)


class Evaluator:
    """Every call of a black box counts. Of formulas, only the designs that a search visits do."""

    def __init__(
        self,
        formulation: Formulation,
        meter: Meter,
        layout: Layout | None = None,
        tape: Tape | None = None,
    ) -> None:
        self.formulation, self.meter = formulation, meter
        self.layout = layout or Layout.of(formulation)
        self.tape = tape or formulation.tape.only(self.layout.slots)
        self.problem, self.start = self.layout.problem, self.layout.start
        self.bounds = self.problem.lower, self.problem.upper
        #: Told of every design that is counted and can be evaluated.
        self.observer: Callable[[Point], None] = lambda _: None
        #: The slots of the black box's responses that the deck uses, and what picks each.
        picks = {s.slot: s.operation for s in self.tape.steps if isinstance(s.operation, Pick)}
        self.responses, self.picks = list(picks), list(picks.values())
        self.box = formulation.wiring.box if self.responses else None
        #: A design is moved onto it, so a point's `x` is what the black box was given.
        self.grid = formulation.wiring.grid if self.box else Grid()
        is_sampled = any(hasattr(step.operation, "is_approximate") for step in self.tape.steps)
        self.effort = CALLS if self.box else SAMPLES if is_sampled else FORMULAS
        self._points, self._slots = Cache(), Cache()
        self._slots.least = 1 if self.tape.shapes else _FEW

    def with_tape(self, tape: Tape, **layout: Any) -> "Evaluator":
        """A fresh evaluator on the same account, with these fields of its layout replaced.

        The tape's outputs begin with this one's.
        """
        return Evaluator(self.formulation, self.meter, replace(self.layout, **layout), tape)

    @property
    def spread(self) -> Spread:
        """How its calls are shared out."""
        return self.box.way.spread if self.box else ONE_BY_ONE

    @cached_property
    def stated_runs(self) -> StatedRuns:
        """The rows of the deck's `earlier`, with a column for each of `responses`."""
        return self.formulation.earlier.stated(self.picks)

    def spend(self, designs: int = 1) -> None:
        """Call before evaluating designs that count. A black box counts its own calls."""
        if not self.box:
            self.meter.spend(designs)

    def at(self, x: Array) -> Point:
        """A design that the search visits."""
        if (point := self.known(x)) and point.counted:
            return point
        self.spend()
        point = self._point(x, self._journalled)
        point.counted = True
        if point.failure:
            self._enter_failure(point, 1)
        else:
            self.observer(point)
        return point

    def probe(self, x: Array) -> Point:
        """A design that is only looked at, as the verdict's trials are."""
        return self.at(x) if self.box else self._point(x, self._evaluate)

    def evaluate(self, designs: Array) -> Array:
        """The outputs of each design, as rows. Where a design fails, they are NaN."""
        self.meter.check_time()
        if not self.box and len(designs) > _FEW:
            if self.tape.shapes:  # each is dear, and the bounds make many trials alike
                distinct, places = np.unique(designs, axis=0, return_inverse=True)
                return self.on_arrays([*distinct.T.copy()])[places.ravel()]
            return self.on_arrays([*designs.T.copy()])
        designs = np.array(list(map(self.grid.snapped, designs))) if self.grid else designs
        if self.spread is not ONE_BY_ONE:  # the workers make the calls, and the store keeps them
            self.on_arrays([*designs[: int(min(self.meter.evaluations_left, 1e9))].T])
        return _all_or_nothing(np.array([self.probe(x).outputs for x in designs]))

    def on_arrays(self, columns: Sequence[Any]) -> Array:
        """As `evaluate`, for an array of each variable. No design is remembered."""
        return _all_or_nothing(as_outputs(evaluate(self.tape, columns)))

    def known(self, x: Array) -> Point | None:
        """The point, if it is in memory."""
        return self._points.get((self.grid.snapped(x) + 0.0).tobytes())

    def points(self) -> list[Point]:
        """All that are in memory, oldest first."""
        return list(self._points.values())

    def slots(self, x: Array) -> list[Any]:
        """The value of every step of the tape."""
        x, size = self.grid.snapped(x), self._numbers_in_slots
        slots: list[Any] = self._slots.get_or_make(x, lambda x: self.tape.run(x.tolist()), size)
        return slots

    @cached_property
    def _numbers_in_slots(self) -> int:
        tape = self.tape
        arrays = (math.prod(tape.shapes.get(step.slot, (0,))) for step in tape.steps)
        return 50 * len(tape.initial) + (2 * sum(arrays) if tape.shapes else 0)

    def _point(self, x: Array, evaluate: Callable[[Array], Point]) -> Point:
        x = self.grid.snapped(x)
        point: Point = self._points.get_or_make(x, evaluate, 2 * len(x) + len(self.tape.outputs))
        return point

    def _evaluate(self, x: Array) -> Point:
        slots = self.slots(x)
        point = Point(x, np.array([*(slots[slot] for slot in self.tape.outputs), 0.0]))
        if self.responses:
            point.responses = np.array([slots[slot] for slot in self.responses])
        if not np.isfinite(point.outputs).all():
            broken = self.tape.outputs[int(np.argmin(np.isfinite(point.outputs)))]
            failure = self.tape.failure(slots, broken)
            point.failure, point.excusable = str(failure), failure.excusable
        return point

    def _journalled(self, x: Array) -> Point:
        journal = self.formulation.model.journal
        if self.box or not journal:  # a box keeps its own journal
            return self._evaluate(x)
        key = f"{self._identity} {x.tolist()}"
        if stored := journal.recall_point(key, len(self.tape.outputs) + 1):
            return Point(x, np.array(stored[0]), *stored[1:])
        point = self._evaluate(x)
        journal.record_point(key, point.outputs.tolist(), point.failure, point.excusable)
        return point

    @cached_property
    def _identity(self) -> str:
        return hashlib.sha256(repr(self.tape.signature).encode()).hexdigest()

    @cached_property
    def depends(self) -> Any:
        """For each output, which variables can change it."""
        width = self.tape.width
        masks = {slot: 1 << slot for slot in range(width)}
        for _, arguments, slot in self.tape.steps:
            masks[slot] = 0
            for argument in arguments:
                masks[slot] |= masks.get(argument, 0)
        rows = [masks.get(slot, 0) for slot in self.tape.outputs] + [0]
        packed = b"".join(row.to_bytes(width // 8 + 1, "little") for row in rows)
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
        return bits.reshape(len(rows), -1)[:, :width] > 0

    @cached_property
    def box_inputs(self) -> Any:
        """Which variables reach the black box. The others serve only the deck's algebra."""
        return np.isin(np.arange(self.tape.width), self.tape.leaves_of(self.responses))

    @cached_property
    def uses_box(self) -> Mask:
        """Which outputs depend on the black box's responses."""
        reached = set(self.responses)
        for _, arguments, slot in self.tape.steps:
            if not reached.isdisjoint(arguments):
                reached.add(slot)
        return np.array([*(slot in reached for slot in self.tape.outputs), False])

    @cached_property
    def squares(self) -> tuple[Squares, Tape] | None:
        """If the goal is a sum of squares: what is squared, and the tape of that alone."""
        goal = self.problem.goal
        if not self.problem.is_plain:
            return None
        found = squares_in(self.tape, self.tape.outputs[goal.value[0]], goal.factor[0])
        return (found, self.tape.only(found.slots)) if found else None

    @cached_property
    def call_step(self) -> Step:
        return next(step for step in self.tape.steps if isinstance(step.operation, Call))

    @property
    def call(self) -> Call:
        return cast(Call, self.call_step.operation)

    def count_failures(self, first: Array, count: int) -> None:
        """Enter designs that failed in an array batch, where no reasons are kept."""
        self._enter_failure(self._evaluate(first), count)

    def _enter_failure(self, failed: Point, count: int) -> None:
        # A formula for whole numbers, such as a common factor, is bound to fail between them.
        if not (failed.excusable and self.formulation.binding.is_discrete):
            self.meter.fail(failed.failure, count)
