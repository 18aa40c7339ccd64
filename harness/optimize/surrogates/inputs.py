"""What the surrogate of a black box takes: its inputs that vary, as numbers."""

import math

import numpy as np

from harness.core.graph.batches import evaluate
from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation import Evaluator


class SurrogateInputs:
    """A word becomes one input for each of its choices, which is 1 for that choice and else 0.

    Where links make many inputs from few variables, the surrogate takes the variables instead.
    """

    def __init__(self, evaluator: Evaluator, categorical: list[int]) -> None:
        tape, variables, step = evaluator.tape, evaluator.layout.variables, evaluator.call_step
        #: The variables that pick a word or a row, whose numbers are only positions.
        self.categorical: Mask = np.array([bool(v.labels) for v in variables for _ in v.start])
        self.categorical[categorical] = True
        kinds = [a for a in evaluator.call.inputs.values() for _ in range(math.prod(a.shape))]
        choices = {slot: len(kind.words) for slot, kind in zip(step.arguments, kinds, strict=True)}
        sources = {slot: tape.leaves_of([slot]) for slot in choices}
        picked = [slot for slot, leaves in sources.items() if self.categorical[leaves].any()]
        numeric = [slot for slot, leaves in sources.items() if leaves and slot not in picked]
        own = sorted({leaf for slot in numeric for leaf in sources[slot]})
        self.slots = picked + (numeric if len(numeric) <= len(own) else own)
        self._tape = tape.only(self.slots)
        counts = [choices.get(slot, 0) for slot in self.slots]
        self._columns = np.repeat(np.arange(len(counts)), np.maximum(counts, 1))
        self._choices = np.concatenate([np.arange(count) if count else [-1] for count in counts])
        self.is_word: Mask = self._choices >= 0
        #: If the inputs are the variables themselves, as they mostly are, their constant rates.
        self._rates: Array | None = None
        if all(slot < tape.width for slot in self.slots):
            self._rates = np.eye(tape.width)[self.slots][self._columns] * ~self.categorical

    def encoded(self, values: Array) -> Array:
        """From the values of `slots`, along the last axis."""
        spread = values[..., self._columns]
        return np.where(self.is_word, spread == self._choices, spread)

    def of(self, designs: Array) -> Array:
        return self.encoded(evaluate(self._tape, [*designs.T]).T)

    def with_rates(self, x: Array) -> tuple[Array, Array]:
        """At one design, with their derivatives by the variables."""
        if self._rates is not None:
            return self.encoded(x[self.slots]), self._rates
        slots = self._tape.run(x.tolist())
        rates = np.nan_to_num(self._tape.gradients(slots))[self._columns] * ~self.categorical
        return self.encoded(np.array([slots[slot] for slot in self.slots])), rates
