"""Running a tape over a whole grid, a batch at a time."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.graph.batches import batch_for, in_batches
from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.core.graph.tape import Failure, Tape
from harness.models.blackbox import NOT_RUN
from harness.problem.formulation import Formulation
from harness.problem.tracing import BlackBoxFrame, Graph
from harness.problem.values import CHECK_SLACK
from harness.studies.jobs import Workshop

#: Workers idle only at the end of a batch, so it is long.
_CALLS_IN_BATCH = 4096
_STAGE = "sweeping"


class GridTable:
    """`leaves` has a number for each of the graph's leaves, or an axis in its own dimension."""

    def __init__(
        self, formulation: Formulation, graph: Graph, leaves: Sequence[Any], nodes: Sequence[Node]
    ) -> None:
        self._formulation, self._leaves = formulation, leaves
        self.shape = np.broadcast_shapes(*{np.shape(leaf) for leaf in leaves})
        checks = [(warning, node) for warning, margin in graph.checks for node in margin]
        calls = [graph.frame.call] if isinstance(graph.frame, BlackBoxFrame) else []
        self._tape = Tape([*nodes, *(node for _, node in checks), *calls], graph.leaves)
        slots = self._tape.outputs
        self._slot_of = {node.serial: slot for node, slot in zip(nodes, slots, strict=False)}
        self._checks = list(
            zip((warning for warning, _ in checks), slots[len(nodes) :], strict=False)
        )
        self._arrays: dict[int, Array] = {}
        self.finished = np.zeros(self.shape, dtype=bool)
        #: At how many points each of the analysis's warnings holds.
        self.warnings: dict[str, int] = {}

    def _varying(self) -> set[int]:
        constants = self._tape.initial
        return {slot for slot in self._slot_of.values() if math.isnan(constants[slot])}

    @property
    def numbers(self) -> int:
        """How many it will hold."""
        return len(self._varying()) * self.finished.size

    def fixed(self, node: Node) -> float | None:
        """The value of one that is the same whatever the inputs."""
        slot = self._slot_of[node.serial]
        return None if slot in self._arrays else float(self._tape.initial[slot])

    def __getitem__(self, node: Node) -> Array:
        slot = self._slot_of[node.serial]
        if slot in self._arrays:
            return self._arrays[slot]
        return np.broadcast_to(float(self._tape.initial[slot]), self.shape)

    def failure(self, node: Node, position: int) -> Failure:
        """Why it cannot be computed at one point."""
        index = np.unravel_index(position, self.shape)
        point = [float(np.broadcast_to(leaf, self.shape)[index]) for leaf in self._leaves]
        slot = self._slot_of[node.serial]
        return self._tape.failure(self._tape.only([slot]).run(point), slot)

    def fill(self, workshop: Workshop) -> None:
        self._arrays = {slot: np.full(self.shape, np.nan) for slot in self._varying()}
        by_calls, size = self._formulation.effort.spares_calls, self.finished.size
        most = (
            _CALLS_IN_BATCH
            if by_calls
            else min(batch_for(self._tape), workshop.allowance.meter.evaluations_left)
        )
        calls, done = itertools.count(), 0
        with (
            workshop.interruptible(),
            workshop.calling(
                self._formulation, lambda: workshop.progress(_STAGE, next(calls), size)
            ),
            # After a stop the rest of a batch is blank, so the batch keeps its share.
            self._formulation.calling(guard=workshop.interruptible),
        ):
            workshop.progress(_STAGE, 0, size)
            for window, outputs in in_batches(self._tape, self._leaves, int(most)):
                if not by_calls:
                    workshop.allowance.spend(self.finished[window].size)
                self._store(window, dict(zip(self._tape.outputs, outputs, strict=True)))
                self.finished[window] = _answered(outputs[-1]) if by_calls else True
                if workshop.stopped_by:
                    return
                workshop.progress(_STAGE, done := done + self.finished[window].size, size)

    def _store(self, window: tuple[slice, ...], outputs: dict[int, Any]) -> None:
        for slot, array in self._arrays.items():
            part = array[window]
            part[...] = outputs[slot]
            part[np.isinf(part)] = np.nan
        warned: dict[str, Any] = {}
        for warning, slot in self._checks:
            own_axes = tuple(range(-len(self._tape.shapes.get(slot, ())), 0))
            fails = np.any(outputs[slot] < -CHECK_SLACK, axis=own_axes)
            warned[warning] = warned.get(warning, False) | fails
        for warning, where in warned.items():
            if count := int(np.broadcast_to(where, self.finished[window].shape).sum()):
                self.warnings[warning] = self.warnings.get(warning, 0) + count


def _answered(batch: Any) -> Any:
    return np.reshape([reply is not NOT_RUN for reply in batch.replies], batch.shape)
