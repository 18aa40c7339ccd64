"""The deck's own tape with surrogates in the place of its black box, as cheap formulas."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harness.core.graph.batches import evaluate
from harness.core.graph.operations import UNIT_ROUNDOFF, Array, Operation, Step
from harness.deck.schema import Budget
from harness.optimize.evaluation import Derivatives, Meter
from harness.optimize.evaluation.evaluator import Cache, Evaluator, Point, as_outputs
from harness.optimize.surrogates.inputs import SurrogateInputs
from harness.optimize.surrogates.surrogate import Surrogate
from harness.optimize.surrogates.whole_range import GlobalSurrogate
from harness.problem.effort import FORMULAS
from harness.problem.grid import Grid

#: A surrogate's value is good to about these many roundings of its terms.
_ROUNDINGS = 100


class _Opaque(Operation):
    """A step whose derivatives are supplied from outside the tape."""

    foldable = False

    def __init__(self, function: Callable[..., Any], work: int = 1) -> None:
        super().__init__("model", function, function)
        self.work = work

    def culprits(self, values: Sequence[Any]) -> Sequence[int]:
        return ()


class StandIn(Evaluator):
    """Call `use` before anything else."""

    surrogate: Surrogate | GlobalSurrogate

    def __init__(self, real: Evaluator, inputs: SurrogateInputs) -> None:
        super().__init__(real.formulation, Meter(Budget()), real.layout, real.tape)
        self._inputs, self.box, self.effort = inputs, None, FORMULAS
        self.box_inputs = np.zeros(self.tape.width, bool)
        self._given: Array | None = None
        self.grid = Grid()
        call = real.call_step
        steps = [Step(_Opaque(self._predict, work=1000), tuple(inputs.slots), call.slot)]
        for at, slot in enumerate(self.responses):
            steps.append(Step(_Opaque(lambda table, at=at: table[at]), (call.slot,), slot))
        self.tape = self.tape.replacing(steps)

    def use(self, surrogate: Surrogate | GlobalSurrogate) -> Derivatives:
        self.surrogate, self._points, self._slots = surrogate, Cache(), Cache()
        return _StandInDerivatives(self)

    def _predict(self, *inputs: Any) -> Any:
        """The responses, along the first axis."""
        if self._given is not None:
            return self._given.T if self._given.ndim > 1 else self._given.tolist()
        single = all(isinstance(each, float) for each in inputs)
        table = np.array(inputs) if single else np.stack(np.broadcast_arrays(*inputs), axis=-1)
        rows = self._inputs.encoded(table.reshape(-1, len(inputs)))
        responses = self.surrogate.responses(self.surrogate.changes(rows))
        return responses[0].tolist() if single else responses.T.reshape(-1, *table.shape[:-1])

    def outputs_for(self, designs: Array, responses: Array) -> Array:
        """The deck's outputs at rows of designs, if the black box gave these rows of responses."""
        self._given = responses
        try:
            return as_outputs(evaluate(self.tape, [*designs.T.copy()]))
        finally:
            self._given = None

    @property
    def is_kinked(self) -> bool:
        return isinstance(self.surrogate, Surrogate) and bool(self.surrogate.envelopes)

    def with_gradients(self, x: Array) -> tuple[Array, Array]:
        """The deck's outputs at one design and a row of slopes for each. Nothing is remembered."""
        assert isinstance(self.surrogate, Surrogate)
        inputs, rates = self._inputs.with_rates(x)
        self._given, slopes = self.surrogate.at(inputs)
        try:
            slots = self.tape.run(x.tolist())
        finally:
            self._given = None
        seeds = dict(zip(self.responses, slopes @ rates, strict=True))
        outputs = np.array([*(slots[slot] for slot in self.tape.outputs), 0.0])
        return outputs, np.concatenate([self.tape.gradients(slots, seeds), np.zeros((1, len(x)))])

    def _journalled(self, x: Array) -> Point:
        return self._evaluate(x)

    def response_slopes(self, x: Array) -> Array:
        inputs, rates = self._inputs.with_rates(x)
        return np.asarray(self.surrogate.slopes(inputs) @ rates)


class _StandInDerivatives(Derivatives):
    evaluator: StandIn

    def _chain_rule(self, x: Array, slopes: Array | None = None) -> Array:
        point = self.evaluator.probe(x)
        point.slopes = self.evaluator.response_slopes(x)
        return super()._chain_rule(x, point.slopes)

    def rounding(self, point: Point) -> Array:
        if point.slopes is None:
            point.slopes = self.evaluator.response_slopes(point.x)
        point.steepness = np.nan_to_num(abs(point.slopes), posinf=0.0)
        return self._errors(point, _ROUNDINGS * UNIT_ROUNDOFF * self._term_sizes(point))
