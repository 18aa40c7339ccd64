"""The slopes that a function or a program returns itself, under `gradients: given`."""

import math

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.models.blackbox import Pick
from harness.models.reply import gradient_name
from harness.optimize.evaluation.evaluator import Evaluator

#: A slope is wrong if it misses a difference by this share of the response's slopes, and its noise.
_WRONG = 1e-3


class GivenSlopes:
    """Of each response that the deck uses, by each element of the black box's inputs."""

    def __init__(self, evaluator: Evaluator) -> None:
        assert evaluator.box
        self._wrong = evaluator.box.wrong
        self._evaluator, self._step = evaluator, evaluator.call_step
        call = evaluator.call
        self._inputs, self._arguments = call.inputs, evaluator.tape.only(self._step.arguments)
        self._picks = evaluator.picks
        self._names = [name for name, a in call.inputs.items() for _ in range(math.prod(a.shape))]

    def _by_inputs(self, x: Array) -> Array:
        """NaN where the code gave none, or gave one that was found wrong."""
        values, wrong = self._evaluator.slots(x)[self._step.slot].values, self._wrong
        tables: dict[tuple[str, str], Array] = {}

        def entry(pick: Pick, name: str, shape: tuple[int, ...]) -> Array:
            if (key := (pick.response, name)) not in tables:
                given = np.array(values.get(gradient_name(*key), np.nan), float)
                sound = given.shape == pick.shape + shape and key not in wrong
                tables[key] = given if sound else np.full(pick.shape + shape, np.nan)
            return np.ravel(tables[key][pick.index])

        items = self._inputs.items()
        return np.array([np.hstack([entry(p, n, a.shape) for n, a in items]) for p in self._picks])

    def _rates(self, x: Array) -> Array:
        return self._arguments.gradients(self._arguments.run(x.tolist()))

    def at(self, x: Array) -> Array:
        """A row for each response and a column for each variable; NaN where they are not given."""
        given, rates = self._by_inputs(x), self._rates(x)
        known = np.isfinite(given)
        return np.where(~known @ (rates != 0), np.nan, np.where(known, given, 0.0) @ rates)

    def disagree(self, terms: Array, measured: Array, errors: Array) -> bool:
        """Whether the given slopes' terms along one direction miss what was measured along it."""
        allowed = _WRONG * abs(terms).sum(axis=1) / math.sqrt(terms.shape[1]) + errors
        return bool((abs(terms.sum(axis=1) - measured) > allowed).any())

    def distrust(self, x: Array, measured: Array, scales: Array, errors: Array) -> None:
        """Name the slopes that miss these differences. From now on they count as not given."""
        given, rates = self.at(x), self._rates(x)
        sizes = np.nan_to_num(abs(measured * scales)).max(axis=1) / math.sqrt(len(x))
        wrong: Mask = abs(given - measured) * scales > np.c_[_WRONG * sizes + errors]
        for row, column in np.argwhere(wrong).tolist():
            for at in np.flatnonzero(rates[:, column]).tolist():
                key = self._picks[row].response, self._names[at]
                slopes = given[row, column], measured[row, column]
                rate = rates[at, column]
                self._wrong.setdefault(key, (slopes[0] / rate, slopes[1] / rate))
