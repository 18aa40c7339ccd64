"""Quantities that are defined by each other: y = g(y, p), solved by Newton's method."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.graph.arrays import ArrayOperation, own_error
from harness.core.graph.expansion import expanded
from harness.core.graph.long_arrays import ArraySymbol
from harness.core.graph.moves import Concatenation
from harness.core.graph.node import Node, inputs_of, is_long
from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Operation
from harness.core.graph.tape import Tape

_USUAL_STEPS, _MOST_STEPS, _MOST_HALVINGS = 6, 100, 30
#: Of the size of each unknown: the step of the differences, the Newton step after which only
#: rounding is left, and the greatest step that may stall on the rounding of g itself.
_DIFFERENCE, _CONVERGED, _STALLED = 1e-7, 1e-11, 1e-8


class CoupledSystem:
    """`equations` gives g from the unknowns, then the parameters, which may be arrays."""

    def __init__(self, equations: Tape, guess: Array, fault: str) -> None:
        self.equations, self.guess, self.fault = equations, guess, fault
        self.key = (equations.signature, guess.tobytes(), fault)
        # Each unknown is a step of its own, and all of them ask about the same parameters in turn.
        self._latest: tuple[bytes, Array] = b"-", guess
        self._latest_slopes: tuple[list[float], Array] | None = None
        self.shapes = [equations.shapes.get(at, ()) for at in range(len(guess), equations.width)]
        self._all = Concatenation(self.shapes, (sum(map(math.prod, self.shapes)),))
        self.work = _USUAL_STEPS * (3 * equations.work + 500 // len(guess))

    def solve(self, parameters: Sequence[Any]) -> Array:
        """A row for each unknown, over parameters that broadcast. NaN where none was reached."""
        table = self._all.compute(*parameters) if parameters else np.zeros(0)
        designs = table.shape[:-1]
        if (key := table.tobytes()) != (latest := self._latest)[0]:
            with np.errstate(all="ignore"):
                latest = self._latest = (
                    key,
                    self._newton(table.reshape(math.prod(designs), table.shape[-1])),
                )
        return latest[1].T.reshape(-1, *designs)

    def _residuals(self, unknowns: Array, parameters: Array) -> Array:
        """Each has its quantities along the last axis."""
        leaves = [*np.moveaxis(unknowns, -1, 0), *self._all.parts(parameters)]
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
        if (latest := self._latest_slopes) and latest[0] == list(parameters):
            return latest[1]
        count, solution = len(self.guess), self.solve(parameters).tolist()
        gradients = self.equations.gradients(self.equations.run([*solution, *parameters]))
        by_unknowns, by_parameters = gradients[:, :count], gradients[:, count:]
        found = np.asarray(np.linalg.solve(np.eye(count) - by_unknowns, by_parameters), dtype=float)
        self._latest_slopes = list(parameters), found
        return found


class Unknown(Operation):
    """(*parameters) -> one of the unknowns of a system."""

    def __init__(self, system: CoupledSystem, position: int) -> None:
        super().__init__("coupled", self._one, self._each, fault=system.fault)
        self.system, self.position = system, position
        self.key = ("coupled", system.key, position)
        self.work = system.work

    def _one(self, *parameters: float) -> float:
        return float(self._each(*parameters))

    def _each(self, *parameters: Any) -> Any:
        return self.system.solve(parameters)[self.position]

    def slopes(self, result: float, values: Sequence[float], wanted: Sequence[int]) -> list[float]:
        found: list[float] = self.system.slopes(values)[self.position, list(wanted)].tolist()
        return found


class Unknowns(ArrayOperation):
    """(*parameters) -> all the unknowns of a system that is large, or that holds arrays."""

    def __init__(self, system: CoupledSystem, values: list[Node], leaves: list[Node]) -> None:
        super().__init__("unknowns", system.shapes, system.guess.shape, system.key)
        self._system, self._values, self._leaves = system, values, leaves
        self.fault, self.work = system.fault, system.work * len(values)
        self.longest = max(self.longest, len(values) ** 2)

    @property
    def formulas(self) -> int:
        by_parameters = math.prod(self.extent) * sum(map(math.prod, self.shapes))
        return self._system.equations.work + by_parameters

    def compute(self, *values: Any) -> Any:
        return np.moveaxis(self._system.solve(values), 0, -1)

    def _linearized(self, result: Array, values: Sequence[Any]) -> tuple[list[Any], Array]:
        """The equations' slots at the solution, and the unknowns' changes by those of g."""
        equations, unit = self._system.equations, np.eye(len(result))
        slots = equations.run([*result.tolist(), *values])
        by_unknowns = equations.array_chain.tangents(slots, [*unit, *[None] * len(values)])
        try:
            return slots, np.asarray(np.linalg.inv(unit - by_unknowns), dtype=float)
        except np.linalg.LinAlgError:
            return slots, unit * np.nan

    def tangent(self, result: Any, values: Sequence[Any], tangents: Sequence[Any]) -> Any:
        """By the implicit function theorem."""
        slots, inverse = self._linearized(result, values)
        chain = self._system.equations.array_chain
        return (inverse @ chain.tangents(slots, [*[None] * len(result), *tangents])).T

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        (slots, inverse), equations = self._linearized(result, values), self._system.equations
        seeds = dict(enumerate([*[None] * len(result), *errors]))
        misses = equations.array_chain.errors(slots, seeds, equations.outputs)
        return own_error(result) + np.fmax(abs(inverse) @ misses, 0.0)

    def expanded(self, *symbols: Any) -> Any:
        unknowns = [Node() for _ in self._values]
        given = zip((leaf.serial for leaf in self._leaves), (*unknowns, *symbols), strict=True)
        values, system = expanded(self._values, dict(given)), self._system
        return np.array(solved(unknowns, values, system.guess, system.fault, apart=True), object)


def solved(
    unknowns: list[Node], values: list[Node], guess: Array, fault: str, *, apart: bool = False
) -> list[Node]:
    """The symbols of the solution of unknowns = values. Only what depends on them is iterated.

    With `apart`, each is a step of its own however many they are.
    """
    leaves = [*unknowns, *inputs_of(values, unknowns)]
    system, parameters = CoupledSystem(Tape(values, leaves), guess, fault), leaves[len(unknowns) :]
    if apart or not (system.equations.shapes or is_long(guess)):
        return [Node(Unknown(system, at), tuple(parameters)) for at in range(len(unknowns))]
    return list(ArraySymbol(Node(Unknowns(system, values, leaves), tuple(parameters))))
