import math

import numpy as np
import pytest

from harness import maths
from harness.core.graph import operations
from harness.core.graph.node import Constant, Missing, Node, as_node
from harness.core.graph.tape import Tape

FORMULAS = {
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: a / b,
    "power": lambda a, b: a**b,
    "negate": lambda a, b: -a,
    "floor": lambda a, b: maths.floor(10 * a) * b,
    "gcd": lambda a, b: maths.gcd(maths.floor(20 * a) + 1, 12) * b,
    "where": lambda a, b: maths.where(a - b, a * a, 3 * b),
    "round down": lambda a, b: maths.ceil(10 * a) * b + maths.mod(7 * a, b) + maths.round(9 * b),
    "if": lambda a, b: maths._apply(operations.IF, a - b, a * a, 3 * b),
    "atan2": lambda a, b: maths.atan2(a, b - 0.5),
    "hypot": maths.hypot,
    "interp": lambda a, b: maths.interp(a * b, [0.05, 0.3, 0.6], [1, 4, 2]),
    "interp of symbols": lambda a, b: maths.interp(a, [0.2, 0.5, 0.8], [b, 1, b * b]),
    "take": lambda a, b: maths.take([b, 2.0, a * b], maths.mod(maths.floor(9 * a), 3)),
    "maximum": maths.maximum,
    "minimum": maths.minimum,
    "abs": lambda a, b: abs(a - b),
    "guard": lambda a, b: maths.require(a * b, a, "no"),
    "root": lambda a, b: maths.root(lambda x: x**3 + a * x - b, -9, 9),
    **{
        name: lambda a, b, name=name: getattr(maths, name)(a * b)
        for name in (
            "sqrt",
            "exp",
            "log",
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "sinh",
            "cosh",
            "tanh",
            "erf",
            "lgamma",
        )
    },
}


def traced(formula):
    leaves = [Node(), Node()]
    return Tape([as_node(formula(*leaves))], leaves)


def value(tape, point):
    return tape.run(map(float, point))[tape.outputs[0]]


def gradient(tape, point):
    return list(tape.gradients(tape.run(map(float, point)))[0])


def differences(formula, point, step=1e-6):
    moves = step * np.eye(2)
    return [(formula(*(point + move)) - formula(*(point - move))) / (2 * step) for move in moves]


def composed(rng, depth, names):
    if not depth:
        return [lambda a, b: a, lambda a, b: b, lambda a, b: 0 * a + 1][rng.integers(3)]
    outer = FORMULAS[rng.choice(names)]
    first, second = composed(rng, depth - 1, names), composed(rng, depth - 1, names)
    return lambda a, b: outer(first(a, b), second(a, b))


def test_every_operation_is_among_the_formulas():
    known = [op for op in vars(operations).values() if isinstance(op, operations.Operation)]
    assert {operation.name for operation in known} <= FORMULAS.keys()


@pytest.mark.parametrize("name", FORMULAS)
def test_values_and_derivatives(name):
    formula, tape = FORMULAS[name], traced(FORMULAS[name])
    for point in np.random.default_rng(1).uniform(0.1, 0.9, (10, 2)):
        assert value(tape, point) == pytest.approx(formula(*point), rel=1e-13)
        assert gradient(tape, point) == pytest.approx(differences(formula, point), abs=1e-7)


def test_derivatives_of_random_compositions():
    rng = np.random.default_rng(2)
    smooth = ["add", "subtract", "multiply", "negate", "sin", "cos", "atan"]
    for _ in range(100):
        formula, point = composed(rng, 4, smooth), rng.uniform(-1, 1, 2)
        expected = pytest.approx(differences(formula, point), abs=1e-7)
        assert gradient(traced(formula), point) == expected


def test_arrays_agree_with_scalars_even_where_they_fail():
    rng = np.random.default_rng(3)
    grid = np.array([-2, -0.5, 0, 0.3, 1, 2.5])
    names = [name for name in FORMULAS if name != "root"]
    for formula in [*FORMULAS.values(), *(composed(rng, 2, names) for _ in range(150))]:
        tape = traced(formula)
        each = np.array([[value(tape, (a, b)) for b in grid] for a in grid])
        whole = np.broadcast_to(tape.run_arrays([grid[:, None], grid])[0], each.shape)
        sound = np.isfinite(each)
        assert (np.isfinite(whole) == sound).all()
        np.testing.assert_allclose(whole[sound], each[sound], rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(("exponent", "slope"), [(0, 0), (1, 1), (2, 0)])
def test_powers_have_slopes_at_zero(exponent, slope):
    assert gradient(traced(lambda a, b: a**exponent), (0, 0)) == [slope, 0]


def test_a_guarded_constant_to_a_fractional_power_is_not_complex():
    tape = traced(lambda a, b: maths.require(-8.0, a, "no") ** 0.5)
    assert np.isnan(tape.run_arrays([np.ones(2), 0])[0]).all()


def test_a_tape_that_is_run_often_gives_the_same_values_and_failures():
    tape = traced(lambda a, b: maths.sqrt(a) / b - maths.maximum(a, b) ** 2)
    for _ in range(100):
        assert value(tape, (4, 8)) == 2 / 8 - 64
        assert math.isnan(value(tape, (-1, 8)))
        assert value(tape, (4, 0)) == math.inf


def test_the_unused_branch_may_be_undefined():
    tape = traced(lambda a, b: maths.where(a, maths.sqrt(a), 2 * b))
    assert (value(tape, (-1, 3)), gradient(tape, (-1, 3))) == (6, [0, 2])


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (lambda a, b: b / a, "a division by zero"),
        (lambda a, b: maths.sqrt(b), "the square root of a negative number"),
        (lambda a, b: maths.log(a), "the log of zero or a negative number"),
        (lambda a, b: maths.acos(b), "acos outside -1 to 1"),
        (lambda a, b: b**0.5, "a negative number to a fractional power"),
        (lambda a, b: a**b, "zero to a negative power"),
        (lambda a, b: b**9999, "a power too large for a float"),
        (lambda a, b: maths.exp(-999 * b), "a result too large for a float"),
        (lambda a, b: maths.require(1 / a, a, "no gap"), "no gap"),
        (lambda a, b: maths.require(maths.sqrt(b), b, "no gap"), "no gap"),
        (lambda a, b: maths.require(1 / a, -b, "no gap"), "a division by zero"),
        (lambda a, b: maths.where(b, maths.sqrt(b), 1 / a), "a division by zero"),
        (lambda a, b: maths.root(lambda x: x - b, 0, 1, "no angle"), "no angle"),
    ],
)
def test_a_failure_names_where_and_why_it_began(formula, reason):
    def labelled(a, b):
        inner = formula(a, b)
        outer = 2 * inner + 1
        inner.label, outer.label = "inner", "outer"
        return outer

    tape = traced(labelled)
    assert str(tape.failure(tape.run([0.0, -2.0]), tape.outputs[0])) == f"inner: {reason}"


def test_only_provided_is_excusable():
    x = Node()
    tape = Tape([maths.require(x, x, "no"), maths.provided(x, x, "no")], [x])
    assert [tape.failure(tape.run([-1.0]), s).excusable for s in tape.outputs] == [False, True]


def test_constants_are_folded_and_equal_steps_merged():
    tape = traced(lambda a, b: maths.sin(a) * maths.sqrt(Constant(1)) + maths.sin(a))
    assert [step.operation.name for step in tape.steps] == ["sin", "add"]
    assert tape.leaves_of(tape.outputs) == [0]
    assert value(tape, (1, 0)) == 2 * math.sin(1)


def test_a_missing_input_matters_only_where_it_is_needed():
    x, load = Node(), Missing("load", "give it")
    assert not Tape([maths.where(Constant(1), x, load)], [x]).missing
    tape = Tape([x + 1, x * load], [x])
    assert [slot in tape.without_inputs() for slot in tape.outputs] == [False, True]


@pytest.mark.parametrize("use", [bool, float, math.sin, lambda x: max(x, 0), lambda x: x == 0])
def test_a_symbol_refuses_to_stand_for_one_value(use):
    with pytest.raises(TypeError):
        use(Node())


@pytest.mark.parametrize("exponent", [1.5, 2, 2.5, 3, 4, 5, -1.5, -2, -2.5, -3, -4, -5, 3.9])
def test_powers_of_arrays_equal_numpys(exponent):
    bases = np.append(np.random.default_rng(0).normal(0, 1e3, 50), [0, 1e-200, 1e200, np.nan])
    base = Node()
    [found] = Tape([base**exponent], [base]).run_arrays([bases])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(found, np.power(bases, float(exponent)), 1e-14)
