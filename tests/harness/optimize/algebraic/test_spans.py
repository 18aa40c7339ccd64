import math

import numpy as np
import pytest

import harness
from harness.optimize.algebraic.spans import Span, spans_over


@pytest.mark.parametrize(
    "formula",
    [
        "x / y - x * y",
        "x^3 + y^2 + x^-2 + y^-1 + x^1.5",
        "x^y",
        "sqrt(x) + log(y) + exp(-x)",
        "sin(3 * x) + cos(2 * y) + tan(x)",
        "asin(x / 2) + acos(y / 2) + atan(x)",
        "max(x, y) - min(x, 2 * y) + abs(x)",
    ],
)
def test_a_span_holds_every_value_in_the_box(formula):
    deck = {"variables": {"x": {"start": 1}, "y": {"start": 1}}, "minimize": formula}
    tape, random = harness.load(deck)._formulation.tape, np.random.default_rng(1)
    bounded = 0
    for _ in range(60):
        ends = np.sort(random.choice([0, *random.uniform(-2, 4, 6)], (2, 2)))
        spans = spans_over(tape, [Span(*pair) for pair in ends.tolist()])
        bounded += all(map(math.isfinite, spans[tape.outputs[0]]))
        for point in random.uniform(*ends.T, (10, 2)).tolist():
            for value, span in zip(tape.run(point), spans, strict=True):
                assert not math.isfinite(value) or span.padded().nearest(value) == value
    assert bounded > 5
