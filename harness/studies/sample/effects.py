"""The effects of the variables: on formulas as they are, and on surrogates of a black box."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.core.graph.tape import Tape
from harness.deck.schema import Budget
from harness.optimize.discrete.domains import Domains
from harness.optimize.evaluation import Evaluator, Meter
from harness.optimize.surrogates.inputs import SurrogateInputs
from harness.optimize.surrogates.whole_range import GlobalSurrogate
from harness.problem.formulation import Formulation, varies
from harness.studies.jobs import Workshop
from harness.studies.sample.indices import total_indices
from harness.studies.sample.responses import SampledResponses
from harness.studies.sample.space import SampleSpace

_STAGE = "finding the effects"
#: The operations on array elements that the indices may take, which is about a second; and those
#: that a surrogate takes for each call that it was fitted to.
_WORK, _WORK_EACH_CALL = 3e8, 10


class Effects(NamedTuple):
    """With a row for each of a sample's quantities."""

    #: A column for each element of a design that can vary.
    indices: Array
    #: The greatest standard error of the indices, that comes from their own sums.
    sampling_errors: Array
    surrogate_errors: Array
    #: How many inputs its surrogates have, with one for each word. Zero if it needs none.
    inputs: Array


def effects_of(
    formulation: Formulation,
    space: SampleSpace,
    responses: SampledResponses,
    designs: Array,
    given: Array,
    workshop: Workshop,
) -> Effects:
    """`given` has what a black box gave at the designs."""
    count, work = len(responses.quantities), responses.tape.work + 1
    errors, inputs = np.zeros(count), np.zeros(count, int)
    foretell = _looked_up(designs, given)
    if varies(formulation.graph, responses.picks) and len(designs) < space.size:
        fitted = _FittedResponses(formulation, responses, designs, given)
        is_fitted = np.array([bool(responses.picks_of([at])) for at in range(count)], bool)
        foretell, inputs = fitted.at, fitted.width * is_fitted
        values = (responses.values(designs, each) for each in (given, fitted.left_out))
        errors = np.where(is_fitted, _relative_error(*values), 0.0)
        work += _WORK_EACH_CALL * len(designs) * min(len(responses.picks), 12)

    def function(shares: Array) -> Array:
        return responses.values(drawn := space.at(shares), foretell(drawn))

    def on_block(done: int, total: int) -> None:
        workshop.progress(_STAGE, done, total)

    size, seed = int(space.free.sum()), formulation.deck.seed
    return Effects(*total_indices(function, size, seed, _WORK / work, on_block), errors, inputs)


def _looked_up(designs: Array, given: Array) -> Callable[[Array], Array]:
    """Where the black box is absent or takes no variable, or the sample holds every design."""
    if not given.shape[1]:
        return lambda drawn: np.zeros((len(drawn), 0))
    from scipy.spatial import KDTree

    tree = KDTree(designs)
    return lambda drawn: given[tree.query(drawn)[1]]


class _FittedResponses:
    """A black box's responses by surrogates. The deck's own algebra is left exact."""

    def __init__(
        self, formulation: Formulation, responses: SampledResponses, designs: Array, given: Array
    ) -> None:
        tape = Tape(responses.picks, formulation.graph.leaves)
        evaluator = Evaluator(formulation, Meter(Budget()))
        categorical = Domains(evaluator).categorical_columns
        self._inputs = SurrogateInputs(evaluator.with_tape(tape), categorical)
        inputs = self._inputs.of(designs)
        self._varying: Mask = np.ptp(inputs, axis=0) > 0
        self.width = max(int((self._varying | self._inputs.is_word).sum()), 1)
        # Designs may differ only in what the black box does not take. A twin would hide the error.
        rows, firsts, twins = np.unique(
            inputs[:, self._varying], axis=0, return_index=True, return_inverse=True
        )
        order = np.argsort(firsts)
        rows, table = rows[order], given[firsts[order]]
        # The others do not spoil the fit of those that were asked for, as a shared kernel could.
        asked = np.zeros(len(responses.picks), bool)
        asked[responses.picks_of(np.flatnonzero(responses.is_asked))] = True
        patterns = np.column_stack([asked, np.isfinite(table).T])
        groups = np.unique(patterns, axis=0, return_inverse=True)[1].ravel()
        self._fits: list[tuple[Mask, GlobalSurrogate]] = []
        left_out = np.full(table.shape, np.nan)
        for columns in (groups == group for group in np.unique(groups)):
            if np.isfinite(own := table[:, columns]).any():
                fit = GlobalSurrogate(rows, own, thorough=True)
                self._fits.append((columns, fit))
                # In a very large sample, the last calls are not fitted at all.
                unfitted = np.isnan(fit.left_out)
                left_out[:, columns] = np.where(unfitted, fit.predict(rows), fit.left_out)
        #: At each design, as the other calls foretell them.
        self.left_out: Array = left_out[np.argsort(order)[twins.ravel()]]

    def at(self, designs: Array) -> Array:
        inputs = self._inputs.of(designs)[:, self._varying]
        found = np.full((len(designs), self.left_out.shape[1]), np.nan)
        for columns, fit in self._fits:
            found[:, columns] = fit.predict(inputs)
        return found


def _relative_error(values: Array, foretold: Array) -> Array:
    """Of each column. A value that was not foretold at all counts as one standard deviation off."""
    known = np.isfinite(values)
    count = known.sum(axis=0)
    variance = np.nansum((values - np.nansum(values, axis=0) / count) ** 2, axis=0) / count
    squares = np.where(np.isfinite(foretold), (values - foretold) ** 2, variance)
    error = np.sqrt(squares.sum(axis=0, where=known) / count / variance)
    return np.where(np.fmax.reduce(values) > np.fmin.reduce(values), error, 0.0)
