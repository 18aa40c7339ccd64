"""Quantities that are defined by each other: y = g(y, p), solved by Newton's method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.graph.node import Node, inputs_of
from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Operation
from harness.core.graph.tape import Tape

_USUAL_STEPS, _MOST_STEPS, _MOST_HALVINGS = 6, 100, 30
#: Of the size of each unknown: the step of the differences, the Newton step after which only
#: rounding is left, and the greatest step that may stall on the rounding of g itself.
_DIFFERENCE, _CONVERGED, _STALLED = 1e-7, 1e-11, 1e-8


class CoupledSystem:
    """`equations` gives g from the unknowns, then the parameters."""

    def __init__(self, equations: Tape, guess: Array, fault: str) -> None:
        self.equations, self.guess, self.fault = equations, guess, fault
        self.key = (equations.signature, guess.tobytes(), fault)
        # Each unknown is a step of its own, and all of them ask about the same parameters in turn.
        self._latest: tuple[bytes, Array] = b"-", guess

    def solve(self, parameters: Sequence[Any]) -> Array:
        """A row for each unknown, over parameters that broadcast. NaN where none was reached."""
        table = np.array(np.broadcast_arrays(0.0, *parameters), dtype=float)
        if (key := table.tobytes()) != (latest := self._latest)[0]:
            with np.errstate(all="ignore"):
                latest = self._latest = key, self._newton(table.reshape(len(table), -1)[1:].T)
        return latest[1].T.reshape(-1, *table.shape[1:])

    def _residuals(self, unknowns: Array, parameters: Array) -> Array:
        """Each has its quantities along the last axis."""
        leaves = [*np.moveaxis(unknowns, -1, 0), *parameters.T]
        values = np.broadcast_arrays(unknowns[..., 0], *self.equations.run_arrays(leaves))[1:]
        return np.asarray(np.stack(values, axis=-1) - unknowns)

    def _newton(self, parameters: Array) -> Array:
        """Damped, for each row of parameters. The Jacobian comes by differences, on arrays."""
        unknowns = np.tile(self.guess, (len(parameters), 1))
        found, left = np.full(unknowns.shape, np.nan), np.arange(len(parameters))
        for _ in range(_MOST_STEPS):
            if not len(left):
                break
            residuals = self._residuals(unknowns, given := parameters[left])
            sizes = np.maximum(abs(unknowns), abs(unknowns + residuals))
            sizes = np.maximum(sizes, _DIFFERENCE * sizes.max(axis=1, keepdims=True))
            sizes[~(sizes > 0)] = 1.0
            step, is_newton = self._step(unknowns, given, residuals, sizes)
            length = np.where(is_newton, abs(step / sizes).max(axis=1), np.inf)
            moved, is_better = self._damped(unknowns, given, residuals, step, sizes)
            done = (length <= _CONVERGED) | (~is_better & (length <= _STALLED))
            found[left[done]] = moved[done]
            going = ~done & np.isfinite(moved).all(axis=1)
            unknowns, left = moved[going], left[going]
        return found

    def _step(
        self, unknowns: Array, given: Array, residuals: Array, sizes: Array
    ) -> tuple[Array, Any]:
        """With whether it is Newton's. Where there is none, it is that of substitution."""
        shifts = _DIFFERENCE * sizes * np.eye(len(self.guess))[:, None, :]
        changes = self._residuals(unknowns + shifts, given) - residuals
        jacobians = np.moveaxis(changes / sizes / _DIFFERENCE, 0, -1)
        is_regular: Any = np.isfinite(jacobians).all(axis=(1, 2))
        is_regular[is_regular] = np.linalg.slogdet(jacobians[is_regular])[0] != 0
        jacobians[~is_regular] = -np.eye(len(self.guess))
        scaled = np.linalg.solve(jacobians, -(residuals / sizes)[..., None])[..., 0]
        return scaled * sizes, is_regular

    def _damped(
        self, unknowns: Array, given: Array, residuals: Array, step: Array, sizes: Array
    ) -> tuple[Array, Any]:
        """Halve each step until the residual falls. Where it never does, substitute."""
        before = np.linalg.norm(residuals / sizes, axis=1)
        moved, waiting = unknowns + residuals, np.isfinite(before) & (before > UNIT_ROUNDOFF)
        is_better = np.zeros(len(before), dtype=bool)
        for halvings in range(_MOST_HALVINGS):
            if not waiting.any():
                break
            trial = unknowns + step / 2**halvings
            falls = waiting & (
                np.linalg.norm(self._residuals(trial, given) / sizes, axis=1) < before
            )
            moved[falls], is_better = trial[falls], is_better | falls
            waiting &= ~falls & (abs(step / sizes).max(axis=1) > _CONVERGED * 2**halvings)
        return moved, is_better

    def slopes(self, parameters: Sequence[float]) -> Array:
        """Of each unknown by each parameter, by the implicit function theorem."""
        count, solution = len(self.guess), self.solve(parameters).tolist()
        gradients = self.equations.gradients(self.equations.run([*solution, *parameters]))
        by_unknowns, by_parameters = gradients[:, :count], gradients[:, count:]
        return np.asarray(np.linalg.solve(np.eye(count) - by_unknowns, by_parameters), dtype=float)


class Unknown(Operation):
    """(*parameters) -> one of the unknowns of a system."""

    def __init__(self, system: CoupledSystem, position: int) -> None:
        super().__init__("coupled", self._one, self._each, fault=system.fault)
        self.system, self.position = system, position
        self.key = ("coupled", system.key, position)
        self.work = _USUAL_STEPS * (3 * system.equations.work + 500 // len(system.guess))

    def _one(self, *parameters: float) -> float:
        return float(self._each(*parameters))

    def _each(self, *parameters: Any) -> Any:
        return self.system.solve(parameters)[self.position]

    def slopes(self, result: float, values: Sequence[float], wanted: Sequence[int]) -> list[float]:
        found: list[float] = self.system.slopes(values)[self.position, list(wanted)].tolist()
        return found


def solved(unknowns: list[Node], values: list[Node], guess: Array, fault: str) -> list[Node]:
    """The symbols of the solution of unknowns = values. Only what depends on them is iterated."""
    parameters = inputs_of(values, unknowns)
    system = CoupledSystem(Tape(values, [*unknowns, *parameters]), guess, fault)
    return [Node(Unknown(system, at), tuple(parameters)) for at in range(len(unknowns))]
