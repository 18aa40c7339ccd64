"""Steps on whole arrays, against the same formulas with a step for each element."""

import contextlib
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import harness
from harness import maths
from harness.core.errors import DeckError, EvaluationError
from harness.core.graph import node
from harness.core.graph.batches import evaluate
from harness.core.graph.long_arrays import constants, whole_nodes
from harness.core.graph.node import Node, symbols
from harness.core.graph.tape import Tape

N = 36
DATA = np.random.default_rng(0)
INPUTS = {"a": DATA.uniform(0.5, 2, N), "b": DATA.normal(size=N), "m": DATA.normal(size=(N, 3))}
INPUTS |= {"k": DATA.normal(size=(N, N)) / N, "group": DATA.integers(0, 3, N)}
START = [0.7, 1.3, 0.4, -0.6, 0.9]
VARIABLES = {"x": {"start": 0.7}, "y": {"start": 1.3}, "v": {"start": START[2:]}}
VARIABLES = {name: entry | {"min": -2, "max": 2} for name, entry in VARIABLES.items()}
#: V stands for a vector, and S for a number.
VECTORS = [
    *("(V + V)", "(V - S)", "(S * V)", "(V * V)", "(V / (2 + sin(V)))", "(-V)", "(a ^ tanh(S))"),
    *("sqrt(1 + V^2)", "exp(cos(V))", "log(1 + abs(V))", "atan(V)", "hypot(V, 1 + S^2)"),
    *("max(V, S)", "min(V, V)", "if(V > 0.123, V, S)", "if(b < 0 and a > 1, V, V)", "V[::-1]"),
    *("if(S > 0.321, V, V)", "(cumsum(V) / 9)", "(k @ V)", "(V @ k)", "(m @ (v * S))", "v[group]"),
    *("sum(transpose(m * v) * V, axis=0)", "max([V, V, a], axis=0)", "mean(k * V, axis=1)"),
    *("interp(V, [-1, 0.1, 2], [1, -1, 3])", "interp(b, [-1, 0.1, 2], v)", "min(k * V, axis=0)"),
    *("interp(V, [-1, 0.1, 2], v)", "((k * S) @ V)", "(transpose(k @ (m * v)) * V)[1]"),
]
NUMBERS = ["mean(V)", "max(V)", "min(V)", "V[7]", "(V @ V / 9)", "norm(1 + V)", "(S * S)"]
NUMBERS += ["prod(1 + sin(V) / 9)", "sum(V[2:34:2])", "(V @ m)[1]", "max(m * S)"]
ENDS = {"V": ["a", "b", "(a * x)", "(b + y)", "(m @ v)"], "S": ["x", "y", "v[0]", "0.5"]}


def drawn(generator, kind, depth, form=None):
    if not depth:
        return generator.choice(ENDS[kind])
    form = form or generator.choice(VECTORS if kind == "V" else NUMBERS)
    return "".join(drawn(generator, c, depth - 1) if c in ENDS else c for c in form)


@contextlib.contextmanager
def by_element():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(node, "LONG", 10**9)
        yield


def problem_of(text, **more):
    deck = {"inputs": INPUTS, "variables": VARIABLES, "define": {"f": text}}
    return harness.load(deck | {"minimize": "sum(f * a)"} | more)


def tape_of(problem):
    graph = problem._formulation.graph
    return Tape(whole_nodes(graph.value("f")), graph.leaves)


def case(number):
    """Each form is the outermost once, around others at random."""
    forms = [*(("V", form) for form in VECTORS), *(("S", form) for form in NUMBERS)]
    kind, form = forms[number % len(forms)]
    return drawn(random.Random(number), kind, 2 + number // len(forms) % 2, form)


ROUND = len(VECTORS) + len(NUMBERS)


@pytest.mark.parametrize("number", range(4 * ROUND))
def test_values_gradients_errors_and_batches_are_those_of_the_elements(number):
    whole = tape_of(problem_of(case(number)))
    with by_element():
        apart = tape_of(problem_of(case(number)))
    assert not apart.shapes
    assert len(whole.steps) < 150
    ours, theirs = whole.run(START), apart.run(START)
    close = {"rel": 1e-10, "abs": 1e-11}
    assert whole.read(ours, whole.outputs) == approx(apart.read(theirs, apart.outputs), **close)
    assert whole.gradients(ours) == approx(apart.gradients(theirs), **close)
    errors, expected = whole.rounding(ours), apart.rounding(theirs)
    # An element that is a constant by itself has no error, but in an array it is computed.
    folded = (expected == 0) * 4 * np.finfo(float).eps * np.abs(whole.read(ours, whole.outputs))
    assert (errors <= 30 * expected + folded + 1e-16).all()
    # A nest of switches is charged a rounding for each comparison, and one extreme only once.
    assert (expected <= INPUTS["m"].size * errors + 1e-16).all()
    grid = [np.c_[[0.2, -1.1, 1.7]], np.array([0.3, 1.9]), 0.4, np.array([-0.6, 0.1]), 0.9]
    assert evaluate(whole, grid) == approx(evaluate(apart, grid), **close)


@pytest.mark.parametrize("number", [*range(0, ROUND, 2), *range(ROUND, 2 * ROUND + 1, 2)])
def test_the_pyomo_model_has_the_same_values(number):
    problem = problem_of(case(number))
    model, values = problem.to_pyomo(), problem.analyze()
    assert pyo.value(model.objective) == approx(np.sum(values["f"] * INPUTS["a"]), abs=1e-9)
    assert all(min(c.lslack(), c.uslack()) > -1e-9 for c in model.conditions.values())
    last = model.responses[f"f[{N - 1}]" if np.ndim(values["f"]) else "f"]
    assert pyo.value(last) == approx(np.ravel(values["f"])[-1], abs=1e-10)


def test_a_batch_too_large_to_hold_is_run_in_windows_and_keeps_its_axes():
    x, y, t = Node(), Node(), np.linspace(0, 1, 5000)
    tape = Tape([np.sum((x * t - y) ** 2), np.max(x * t), y + 1], [x, y])
    xs, ys = np.c_[np.linspace(-1, 1, 7)], np.linspace(0, 2, 40)
    squares, largest, plain = tape.run_arrays([xs, ys])
    assert squares == approx(xs**2 * (t @ t) - 2 * xs * ys * t.sum() + len(t) * ys**2)
    assert largest == approx(xs.clip(0))
    assert plain == approx(ys + 1)


def _filled_in(v):
    found = v * 2
    found[3], found[10:14] = 1.0, v[:4]
    found += v
    found[5:9] += 1
    found[1:] *= 2
    return found


@pytest.mark.parametrize(
    "formula",
    [
        _filled_in,
        np.diff,
        np.linalg.norm,
        lambda v: np.where(v > 1, v, 0) + np.where(INPUTS["b"] > 0, v, 1),
        lambda v: ((v > 0.5) & (v < 1)) * v + np.clip(v, 0.5, 1),
        lambda v: np.concatenate([v[:2], [1.0], v]),
        lambda v: np.vstack([v, v**2]).T.ravel(),
        lambda v: v.reshape(6, 6).sum(axis=1) + v.reshape(6, 6).cumsum(axis=0)[4] + v.max(),
        lambda v: np.outer(v, v).prod(axis=0) + np.roll(v, 3).dot(v),
        lambda v: np.sum(v, keepdims=True) + sum(v) + np.trace(v.reshape(6, 6)),
        lambda v: np.array([each * 2 for each in v]) + np.zeros_like(v) + v.tolist()[0],
        lambda v: np.polyval([1, 2, 3], v) + np.add.reduce(v),
        lambda v: maths.root(lambda z: z**3 + z - v, 0, 3),
        lambda v: maths.root(lambda z: np.sum(v**z) - 40, 0, -30),
    ],
)
def test_numpy_code_gives_on_symbols_what_it_gives_on_numbers(formula):
    x = Node()
    tape = Tape(whole_nodes(symbols(formula(constants(INPUTS["a"]) * x))), [x])

    def on_numbers(x):
        return np.ravel(formula(INPUTS["a"] * x))

    slots = tape.run([0.7])
    assert tape.read(slots, tape.outputs) == approx(on_numbers(0.7))
    differences = (on_numbers(0.7 + 1e-7) - on_numbers(0.7 - 1e-7)) / 2e-7
    assert tape.gradients(slots)[:, 0] == approx(differences, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m[0].__setitem__(3, 0.0),
        lambda m: m.T.__setitem__((3, 0), 0.0),
        lambda m: m.flat.__setitem__(3, 0.0),
        lambda m: np.put(m, 3, 0.0),
    ],
)
def test_a_class_that_changes_an_array_through_a_view_is_called_on_numbers(change):
    class Changing(harness.Analysis):
        x = harness.Input("", default=0.0)  # at which the change makes no difference

        @harness.response("")
        def total(self):
            m = self.x * np.ones((6, 6))
            change(m)
            return np.sum(m)

    assert harness.load({"analysis": Changing}).analyze({"x": 1})["total"] == approx(35)


@pytest.mark.parametrize("text", ["sum(g)", "max(g)", "(k @ g)[0]", "cumsum(g[::-1])[30]", "g"])
@pytest.mark.parametrize("x", ["x", "0.7"])
def test_a_failure_names_its_quantity_and_element(text, x):
    inputs = INPUTS | {"c": np.where(np.arange(N) == 17, -5.0, 1.0)}
    problem = problem_of(text, inputs=inputs, define={"g": f"2 * sqrt(c + {x})", "f": text})
    reason = r"g: the square root of a negative number, at element \[17\]"
    with pytest.raises(EvaluationError, match=reason):
        problem.analyze()["f"]


def test_a_branch_that_is_not_taken_spoils_neither_value_nor_slope():
    tape = tape_of(problem_of("sum(if(b > 0, sqrt(b * x), y))"))
    slots, b = tape.run(START), INPUTS["b"]
    assert slots[tape.outputs[0]] == approx(np.sqrt(0.7 * b[b > 0]).sum() + 1.3 * (b <= 0).sum())
    by_x = np.sqrt(b[b > 0] / 0.7).sum() / 2
    assert tape.gradients(slots)[0] == approx([by_x, (b <= 0).sum(), 0, 0, 0])


def test_an_element_that_is_always_zero_has_no_slope_even_under_a_root():
    tape = tape_of(problem_of("sum(sqrt(max(b, 0) * x * y))"))
    total = np.sqrt(INPUTS["b"].clip(0) * 0.7 * 1.3).sum()
    assert tape.gradients(tape.run(START))[0, :2] == approx([total / 1.4, total / 2.6])


def test_a_quotient_of_rounding_errors_is_lost_inside_an_array():
    tape = tape_of(problem_of("sum(a / ((a * x + 1e9) - 1e9 - a * x + 1e-12))"))
    assert tape.rounding(tape.run(START))[0] == np.inf


def test_tapes_that_differ_in_one_element_differ_in_signature():
    x, t = Node(), np.ones(5000)
    other = np.where(np.arange(5000) == 2500, 1 + 1e-12, t)
    signatures = [repr(Tape([np.sum(x * each)], [x]).signature) for each in (t, t.copy(), other)]
    assert signatures[0] == signatures[1] != signatures[2]


def test_an_index_that_slides_is_refused_inside_an_array():
    with pytest.raises(DeckError, match="x is continuous, but an index follows it"):
        problem_of("a[group * x]")
