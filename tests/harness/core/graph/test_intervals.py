"""Ranges on arrays, and roots on arrays, against the values at single designs."""

import numpy as np
import pytest

from harness import maths
from harness.core.graph import operations as ops
from harness.core.graph.intervals import UNKNOWN, Enclosure, Interval
from harness.core.graph.many_roots import for_many
from harness.core.graph.node import Constant, Node
from harness.core.graph.tape import Tape

UNARY = [ops.NEGATE, ops.SQRT, ops.EXP, ops.LOG, ops.SIN, ops.COS, ops.TAN, ops.ASIN, ops.ACOS]
UNARY += [ops.ATAN, ops.SINH, ops.COSH, ops.TANH, ops.FLOOR]
BINARY = [ops.ADD, ops.SUBTRACT, ops.MULTIPLY, ops.DIVIDE, ops.POWER, ops.Guard("no")]


def formulas(random, leaves):
    nodes = list(leaves)
    for _ in range(40):
        a, b, c = (nodes[at] for at in random.integers(len(nodes), size=3))
        power = Constant(float(random.choice([-2, -1, -0.5, 0, 0.5, 2, 3])))
        made = [Node(random.choice(UNARY), (a,)), Node(random.choice(BINARY), (a, b)), a**power]
        made += [Node(ops.WHERE, (a, b, c)), abs(a), maths.minimum(a, b), maths.maximum(a, b)]
        nodes.append(made[random.choice(len(made), p=[0.3, 0.35, 0.15, 0.05, 0.05, 0.05, 0.05])])
    return nodes


@pytest.mark.parametrize("seed", range(40))
def test_a_range_holds_every_value_in_its_box(seed):
    random, leaves = np.random.default_rng(seed), [Node(), Node(), Node()]
    tape = Tape(formulas(random, leaves), leaves)
    low = random.normal(size=(3, 60)).round(1) * 2
    high = low + random.choice([0.01, 0.4, 4], (3, 60)) * [[1], [1], [0]]
    shares = random.choice([0, 1, *random.random(6)], (3, 50, 1))
    values = tape.run_arrays(
        list((low[:, None] + shares * (high - low)[:, None]).clip(low[:, None], high[:, None]))
    )
    given = {0: Interval(low[0], high[0]), 1: Interval(low[1], high[1]), 2: Interval.point(low[2])}
    for value, found in zip(values, Enclosure(tape, given, tape.outputs)(given), strict=True):
        with np.errstate(invalid="ignore"):
            slack = 1e-9 * (1 + abs(value))
            is_held = (found.low - slack <= value) & (value <= found.high + slack)
        assert np.all(is_held | ~np.isfinite(value))


def test_ranges_are_tight_where_a_variable_appears_once():
    x = Node()
    tape = Tape([maths.cos(x), x**2, maths.sqrt(x - 5), maths.root(lambda y: y - x, -9, 9)], [x])
    wave, square, failing, root = Enclosure(tape, [0], tape.outputs)({0: Interval(-1.0, 2.0)})
    assert [*wave, *square] == pytest.approx([np.cos(2), 1, 0, 4])
    assert np.isnan(failing.low)
    assert root is UNKNOWN


@pytest.mark.parametrize("count", [1, 5, 3000])
def test_many_roots_and_their_differences(count):
    x = Node()
    tape = Tape([maths.root(lambda y: y**9 - x, 0, 2)], [x])
    values = np.geomspace(1e-12, 600, count)
    expected = np.where(values < 512, values ** (1 / 9), np.nan)
    np.testing.assert_allclose(for_many(tape).run_arrays([values])[0], expected, 1e-14)
    first, nudged = for_many(tape, nudged=True).run_arrays([np.outer([1, 1 + 1e-6], values)])[0]
    np.testing.assert_allclose((nudged - first) / 1e-6, expected / 9, 1e-4)
