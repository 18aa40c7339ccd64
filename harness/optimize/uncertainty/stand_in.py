"""Surrogates in the place of a black box, so that it can be sampled as formulas are."""

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness import maths
from harness.core.errors import EvaluationError
from harness.core.graph.node import Constant, Node
from harness.core.graph.operations import Array, Guard, Operation
from harness.core.graph.tape import Tape
from harness.core.scatter.moments import MomentSymbol
from harness.core.scatter.symbols import behind, rewritten, scattered_in
from harness.models.blackbox import Call, Pick
from harness.optimize.surrogates.whole_range import GlobalSurrogate
from harness.problem.formulation import Formulation
from harness.problem.tracing import elements

#: What each call behind a surrogate adds to the work of one prediction.
_WORK_FOR_A_CALL = 20
_FAILS = Guard("the analysis failed at calls like this one")


class _Predicted(Operation):
    """(*inputs) -> one response."""

    is_approximate = True

    def __init__(self, inputs: Array, responses: Array, like: "_Predicted | None") -> None:
        """A response that is never negative may be a norm, whose square has no kink at the mean."""
        super().__init__("surrogate", lambda *row: float(self._each(*row)), self._each)
        self.work = _WORK_FOR_A_CALL * len(inputs)
        self.key = ("surrogate", hashlib.sha256(inputs.tobytes() + responses.tobytes()).digest())
        may_be_norm = 0 <= np.nanmin(responses) < np.nanmax(responses) / 2
        earlier = like.forms if like else {}
        #: By the power of the response that each is fitted to.
        self.forms: dict[int, GlobalSurrogate] = {
            power: GlobalSurrogate(inputs, responses[:, None] ** power, like=earlier.get(power))
            for power in (1, 2)[: 1 + bool(may_be_norm)]
        }

        def miss(power: int) -> float:
            misses = abs(_root(self.forms[power].left_out[:, 0], power) - responses)
            return power * float(np.nanmean(misses[: max(len(misses) // 2, 8)]))

        self._power = min(self.forms, key=miss) if may_be_norm else 1

    def _each(self, *inputs: Any) -> Array:
        table = np.stack(np.broadcast_arrays(*inputs), axis=-1)
        found = self.forms[self._power].predict(table.reshape(-1, len(inputs)))
        return _root(found, self._power).reshape(table.shape[:-1])

    def slopes(self, result: float, values: Sequence[float], wanted: Sequence[int]) -> list[float]:
        slopes = self.forms[self._power].slopes(np.array(values))[0, list(wanted)]
        found: list[float] = (
            slopes if self._power == 1 else slopes / (2 * result or np.inf)
        ).tolist()
        return found


def _root(values: Array, power: int) -> Array:
    return values if power == 1 else np.sqrt(np.maximum(values, 0.0))


def picks_behind(nodes: list[Node]) -> list[Node]:
    """One for each element of a response that these use, within `expected` and `sd` too."""
    found: dict[object, Node] = {}
    for node in behind(nodes):
        inner = picks_behind([node.source]) if isinstance(node, MomentSymbol) else []
        for pick in [node] if isinstance(node.operation, Pick) else inner:
            found.setdefault(pick.operation and pick.operation.key, pick)
    return list(found.values())


class BoxSurrogates:
    """Call `fit` after each batch of calls."""

    def __init__(self, formulation: Formulation, wanted: list[Node]) -> None:
        """`wanted` are the formulas that it is to serve."""
        graph = formulation.graph
        spreads = [graph.formula(each.spread) for each in formulation.scope.scatters.values()]
        self.picks = picks_behind([*wanted, *(node for each in spreads for node in elements(each))])
        #: What a call showed each response to differ by from its surrogate. Else they are zero.
        self.misses = [Constant(0.0) + 0.0 for _ in self.picks]
        #: Whether some calls failed, and no plane parts them from the others.
        self.has_stray_failures = False
        self.calls, self._fits = 0, list[_Predicted]()
        self._plane: tuple[Array, float] | None = None
        if not self.picks:
            return
        [call] = self.picks[0].arguments
        assert isinstance(call.operation, Call)
        self._call, self._arguments = call.operation, call.arguments
        kinds = [a for a in self._call.inputs.values() for _ in range(math.prod(a.shape))]
        tape = Tape(call.arguments, [*graph.leaves, *scattered_in([call])])
        self._fixed = np.array([tape.initial[slot] for slot in tape.outputs])
        #: For each input of the surrogates: its argument, and the word that it is 1 for, if any.
        self._columns = [
            (at, word)
            for at, kind in enumerate(kinds)
            if np.isnan(self._fixed[at])
            for word in (range(len(kind.words)) if kind.words else [None])
        ] or [(0, None)]
        self._counts = [len(kind.words) for kind in kinds]
        self._earlier_failures = {
            row.tobytes() for row, own in self._table() if np.isnan(own).any()
        }

    @property
    def width(self) -> int:
        return len({at for at, _ in self._columns})

    def _table(self) -> list[tuple[Array, Array]]:
        """The inputs and the responses of each call that differs only in what varies."""
        found, is_fixed = [], ~np.isnan(self._fixed)
        fixed = np.array(self._call.given(np.nan_to_num(self._fixed).tolist()))[is_fixed]
        # Not all that are known, so that a resumed run asks for the very calls of its journal.
        for case, reply in reversed(self._call.box.own_calls()):
            row = self._call.row_of(case)
            if row is not None and np.array_equal(np.array(row)[is_fixed], fixed):
                inputs = [
                    row[at] if word is None else row[at] == word for at, word in self._columns
                ]
                responses = [pick.operation.scalar(reply) for pick in self.picks if pick.operation]
                responses = [each if math.isfinite(each) else math.nan for each in responses]
                found.append((np.array(inputs, dtype=float), np.array(responses)))
        return found

    def fit(self) -> None:
        inputs, responses = map(np.array, zip(*self._table(), strict=True))
        self.calls, is_sound = len(inputs), np.isfinite(responses).all(axis=1)
        if not is_sound.any():
            raise EvaluationError("no call of the analysis gave every response that the deck uses")
        earlier: Sequence[_Predicted | None] = self._fits or [None] * len(self.picks)
        self._fits = [
            _Predicted(inputs, column, like)
            for column, like in zip(responses.T, earlier, strict=True)
        ]
        # A failure that the search at the means met says nothing of the scatter about its end.
        is_new = np.array([row.tobytes() not in self._earlier_failures for row in inputs])
        if (failed := inputs[~is_sound & is_new]).size:
            self._plane = _plane_between(inputs[is_sound], failed)
            self.has_stray_failures = self._plane is None

    def replaced(self, nodes: list[Node], *, is_wary: bool = False) -> list[Node]:
        """If it `is_wary`, the analysis is taken to fail just past the last call that worked."""
        positions = {pick.operation.key: at for at, pick in enumerate(self.picks) if pick.operation}

        def predicted(node: Node, arguments: tuple[Node, ...]) -> Node | None:
            if not isinstance(node.operation, Pick):
                return None
            if (at := positions.get(node.operation.key)) is None:
                return Constant(math.nan)
            given = arguments[0].arguments
            inputs = [
                given[i] if word is None else maths.take(np.eye(self._counts[i])[word], given[i])
                for i, word in self._columns
            ]
            value = Node(self._fits[at], tuple(inputs)) + self.misses[at]
            if self._plane:
                normal, offset = self._plane
                terms = [slope * each for slope, each in zip(normal, inputs, strict=True) if slope]
                value = Node(_FAILS, (value, sum(terms, Constant(offset - 0.999 * is_wary))))
            return value

        return rewritten(nodes, predicted)


def _plane_between(sound: Array, failed: Array) -> tuple[Array, float] | None:
    """normal @ row + offset is at least 1 for the sound rows, and at most -1 for the others.

    Of all such planes it has the least sum of slopes, so it follows few inputs, as most causes do.
    """
    from scipy.optimize import linprog

    rows = np.vstack([sound, failed])
    middle, spans = rows.mean(axis=0), np.ptp(rows, axis=0)
    spans = np.where(spans > 0, spans, np.inf)
    signs, rows = np.repeat([1.0, -1.0], [len(sound), len(failed)]), (rows - middle) / spans
    sides = -signs[:, None] * np.column_stack([rows, -rows, np.ones(len(rows))])
    costs, bounds = [1] * 2 * len(middle) + [0], [(0, None)] * 2 * len(middle) + [(None, None)]
    found = linprog(costs, sides, -np.ones(len(rows)), bounds=bounds)
    if not found.success:
        return None
    normal = np.subtract(*np.split(found.x[:-1], 2)) / spans
    return normal, float(found.x[-1] - normal @ middle)
