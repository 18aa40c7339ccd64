"""A step that someone's NumPy code computes, and whose derivatives that code gives."""

import contextlib
import functools
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harness.core.errors import DeckError
from harness.core.formatting import in_words
from harness.core.graph.arrays import ArrayOperation, flattened, one_by_one, own_error
from harness.core.graph.moves import Concatenation
from harness.core.graph.node import Node
from harness.core.graph.operations import Array, Operation, Shape

#: The steps of the differences that check the slopes, as shares of the inputs. One must agree.
_STEPS = (1e-5, 1e-3, 1e-7)
#: The share by which a slope may differ; and the noise that a solver may have, as a share of its
#: largest result.
_AGREEMENT, _NOISE = 1e-3, 1e-12


def _name(function: Callable[..., Any]) -> str:
    return str(getattr(function, "__name__", "a block's function"))


class Block(ArrayOperation):
    """(*inputs) -> solve(*inputs). `slopes(result, *inputs)` gives a Jacobian for each input."""

    has_formulas = False

    def __init__(
        self,
        solve: Callable[..., Any],
        slopes: Callable[..., Any],
        shapes: Sequence[Shape],
        shape: Shape,
        fault: str,
    ) -> None:
        super().__init__("block", shapes, shape, solve, slopes, fault)
        self._solve, self._slopes, self.fault = solve, slopes, fault
        # Nothing shows what the code costs. This is about a millisecond.
        self.work += 10_000
        self._solved: tuple[bytes, Array, str] = (b"-", np.zeros(0), "")
        self._linearized: tuple[bytes, list[Array]] = (b"-", [])
        self._linearizations = 0

    @property
    def work_in_batch(self) -> int:
        """Formulas gain a hundred times from a batch, and this gains nothing."""
        return 100 * self.work

    @staticmethod
    def _call(function: Callable[..., Any], values: Sequence[Any]) -> Any:
        """It gets copies, and what it prints stays out of a result that is being printed."""
        copies = [
            np.array(value, dtype=float) if np.ndim(value) else float(value) for value in values
        ]
        with contextlib.redirect_stdout(sys.stderr), np.errstate(all="ignore"):
            return function(*copies)

    def _attempt(self, values: Sequence[Any]) -> tuple[Array, str]:
        """The result, and the error that took its place if there was one."""
        if not all(np.isfinite(value).all() for value in values):
            return np.full(self.extent, np.nan), ""
        try:
            found = np.array(self._call(self._solve, values), dtype=float)
        except Exception as error:  # as in a black box, it fails only this design
            return np.full(self.extent, np.nan), f"{type(error).__name__}: {error}"
        if found.shape != self.extent:
            cause = f"{_name(self._solve)} gave {in_words(found.shape)}, but its block is"
            raise DeckError(f"{cause} {in_words(self.extent)}. Give `shape={found.shape}`.")
        return found, ""

    def _result(self, values: Sequence[Any]) -> tuple[Array, str]:
        if (key := _bytes(values)) != (latest := self._solved)[0]:
            latest = self._solved = (key, *self._attempt(values))
        return latest[1:]

    def compute(self, *values: Any) -> Any:
        designs, each = one_by_one(values, self.shapes)
        return np.reshape([self._result(own)[0] for own in each], designs + self.extent)

    def reason_at(self, values: Sequence[Any], at: Shape) -> str:
        error = self._result(values)[1]
        return f"{self.fault} ({error})" if error else self.fault

    def _jacobians(self, result: Any, values: Sequence[Any]) -> list[Array]:
        """Each as a matrix, with a row for each element of the result."""
        if (key := _bytes(values)) == (latest := self._linearized)[0]:
            return latest[1]
        sizes = [(math.prod(self.extent), math.prod(shape)) for shape in self.shapes]
        found = [np.full(size, np.nan) for size in sizes]
        if np.isfinite(result).any():
            # Where there is no slope, as at a singular matrix, the search takes differences.
            with contextlib.suppress(ArithmeticError, np.linalg.LinAlgError):
                found = list(map(np.reshape, self._given_slopes(result, values), sizes))
                self._linearizations += 1
        self._linearized = key, found
        return found

    def _given_slopes(self, result: Any, values: Sequence[Any]) -> list[Array]:
        name, wanted = _name(self._slopes), [self.extent + shape for shape in self.shapes]
        try:
            given = self._call(self._slopes, [result, *values])
            is_bare = (
                len(wanted) == 1 and not isinstance(given, tuple) and np.shape(given) == wanted[0]
            )
            found = [np.array(each, dtype=float) for each in ([given] if is_bare else given)]
        except (ArithmeticError, np.linalg.LinAlgError):
            raise
        except Exception as error:
            cause = f"{name} gave no slopes: {type(error).__name__}: {error}"
            raise DeckError(f"{cause}. It takes the result, then the inputs.") from None
        if (shapes := [each.shape for each in found]) != wanted:
            cause = f"{name} gave slopes of the shapes {shapes}, where {wanted} are needed"
            raise DeckError(f"{cause}. Give one for each input: the result's axes, then its own.")
        return found

    def tangent(self, result: Any, values: Sequence[Any], tangents: Sequence[Any]) -> Any:
        jacobians = self._jacobians(result, values)
        varying = [at for at, tangent in enumerate(tangents) if tangent is not None]
        # At the first design, the second, the fourth and so on, which adds little to a long search.
        if self._linearizations.bit_count() == 1:
            for at in varying:
                self._check(at, jacobians[at], np.ravel(result), values)
        terms = [flattened(tangents[at], self.shapes[at]) @ jacobians[at].T for at in varying]
        return functools.reduce(np.add, terms).reshape(-1, *self.extent)

    def _check(self, at: int, jacobian: Array, result: Array, values: Sequence[Any]) -> None:
        """A wrong slope would end a search at a false optimum. This tries one direction.

        At a kink, any slope between those on either side will do.
        """
        own = np.ravel(values[at])
        sizes = np.where(own != 0, abs(own), abs(own).max() or 1.0)
        way = sizes * np.random.default_rng(self._linearizations).uniform(0.5, 1, len(own))
        given, terms, unexplained = jacobian @ way, abs(jacobian) @ way, np.isfinite(result)
        measured = given
        for step in _STEPS:
            sides = []
            for signed in (step, -step):
                moved = np.reshape(own + signed * way, self.shapes[at])
                found = self._attempt([*values[:at], moved, *values[at + 1 :]])[0]
                sides.append((np.ravel(found) - result) / signed)
            allowed = _AGREEMENT * terms + _NOISE * np.nanmax(abs(result)) / step
            low, high = np.minimum(*sides) - allowed, np.maximum(*sides) + allowed
            if not (unexplained := unexplained & ((given < low) | (given > high))).any():
                return
            measured = np.mean(sides, axis=0) if step == _STEPS[0] else measured
        worst = int(unexplained.argmax())
        which = f" of element {worst}" if self.extent else ""
        figures = (
            f"{given[worst] / way.mean():.6g}, and differences {measured[worst] / way.mean():.6g}"
        )
        raise DeckError(
            f"{_name(self._slopes)} does not give the slope{which} of {_name(self._solve)} by its"
            f" input {at + 1}: it gives {figures}. Correct it, or solve to more figures."
        )

    def error(self, result: Any, values: Sequence[Any], errors: Sequence[Any]) -> Any:
        """That of a stable method: as if each input had been rounded once more."""
        found = np.ravel(own_error(result))
        for jacobian, value, error in zip(
            self._jacobians(result, values), values, errors, strict=True
        ):
            off = np.ravel(own_error(value) + (0.0 if error is None else error))
            found = found + np.fmax(np.nan_to_num(abs(jacobian), posinf=0.0) @ off, 0.0)
        return found.reshape(self.extent)

    def expanded(self, *symbols: Any) -> Any:
        arguments = tuple(node for each in symbols for node in np.asarray(each, object).flat)
        parts = [Node(BlockResult(self, at), arguments) for at in range(math.prod(self.extent))]
        return np.array(parts, dtype=object).reshape(self.extent)


def _bytes(values: Sequence[Any]) -> bytes:
    return b"".join(np.asarray(value, dtype=float).tobytes() for value in values)


class BlockResult(Operation):
    """(*the elements of a block's inputs) -> one element of its result, for an algebraic model.

    That can fold it if the inputs are fixed, and must refuse it if not.
    """

    def __init__(self, block: Block, position: int) -> None:
        super().__init__("block", lambda *v: float(self._each(*v)), self._each, fault=block.fault)
        self._block, self._position, self.key = block, position, (block.key, position)

    def _each(self, *values: Any) -> Any:
        block, table = self._block, np.stack(np.broadcast_arrays(*values), axis=-1)
        inputs = Concatenation(block.shapes, table.shape[-1:]).parts(table)
        return flattened(block.compute(*inputs), block.extent)[..., self._position]
