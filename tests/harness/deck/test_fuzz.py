"""Whatever is typed, only DeckError may come out. FUZZ_ROUNDS=200000 makes a long run."""

import os
import random
import re

import pytest

import harness
from harness import DeckError
from harness.core import units
from harness.deck.expressions import parse
from harness.deck.functions import FUNCTIONS

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "300"))

ALGEBRA = """\
title: "All keys"
units: metric
inputs: {a: 2 in, c: [1, 2, 3], t: 20 °C}
variables:
  x: &x {start: 1, min: -a, max: 5}
  v: {<<: *x, size: 3, integer: true}
  m: {choices: [1, 2.5, 4]}
  r: {choices: parts, size: 2}
  w: {choices: [oak, ash]}
  c[1:]: {min: 0}
tables:
  parts: {name: [p, q], "d [mm]": [1, 2]}
guess: {g: 1}
best: 2
links:
  y: 2 * x^2 - m
define:
  s: sum(c * v) + max(x, y) / v[0]
  g: if(w == 'oak' and x < 2, g / 2, 1) + r.d @ parts.d
minimize: [s, "abs(y)"]
constraints:
  v: {min: [0, 1, 2], max: a}
  a * x: {equals: 3 mm}
strategy: {name: slsqp, options: {tolerance: 1e-6}}
budget: {time: 2 min, evaluations: 100}
seed: 3
"""
GEARS = """\
analysis: cylindrical
inputs: {torque: 60 N*m, pinion.speed: 25 Hz, internal: no, enclosure: open, face_width: 1}
variables:
  pinion.teeth: {start: 24, min: 18, max: 60, integer: true}
  module: {choices: [2, 3]}
links:
  gear.teeth: 3 * pinion.teeth
minimize: center_distance
constraints:
  contact_stress: {max: 900 MPa}
"""
OPERANDS = ["x", "y", "v", "a", "t", "s", "v[1]", "v[-4]", "pi", "0", "1", "2.5", "1e308", "1e-320"]
UNITS = [
    *("mm", "in", "lb", "lbf", "N", "°C", "degF", "K", "delta_degC", "rpm", "Hz", "rad", "deg"),
    *("dB", "%", "1", "s", "ly", "Ym", "ym", "pi", "nan", "inf", "e", "octave", "cycles", '"'),
]
PIECES = [
    *OPERANDS,
    *UNITS,
    *"+-*/^(),.[]{}:#&!|>'\"\\?%@`~=_ \t\n\r\0²−é\u2028\x85",
    *("**", ": ", "\n  ", "- ", "<<", "*x", "&x ", "---\n", "!!", "null", "true", ".inf", "[]"),
    *("sqrt(", "max(", "sum(", "min", "max", "start", "size", "choices", "equals", "links"),
    *("module", "life", "pinion", "internal", "gear.teeth", "9**9**9", "1e999", "{}", "-1"),
    *("if(", "interp(", "axis=", "<=", "==", " and ", " or ", "'oak'", "[1:]", "r.d", "parts", "w"),
]


def outcome(deck):
    """Whether the deck was accepted. A refusal must say where, and an accepted one must run."""
    try:
        values = harness.load(deck).analyze()
    except DeckError as error:
        assert error.faults and all(fault.place for fault in error.faults)
        assert "\0" not in str(error)
        return False
    assert len(dict(values)) == len(values) and isinstance(values.warnings, list)
    return True


def mutated(text, rng):
    tokens = re.findall(r"[\w.]+|\s+|.", text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.choice([0, 1, 1, 3])] = rng.choices(
            [*PIECES, *tokens], k=rng.randrange(3)
        )
    return "".join(tokens)


@pytest.mark.parametrize(
    ("clean", "rounds"), [(ALGEBRA, ROUNDS), (GEARS, ROUNDS // 10)], ids=["algebra", "gears"]
)
def test_mutated_decks(clean, rounds, tmp_path):
    rng, path, outcomes = random.Random(1), tmp_path / "deck.yaml", set()
    for _ in range(rounds):
        data = bytearray(mutated(clean, rng).encode(rng.choice(["utf-8"] * 9 + ["utf-16"])))
        if rng.random() < 0.1:
            data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data)
        outcomes.add(outcome(path))
    assert outcomes == {True, False}


def grown(rng, depth):
    """An expression that follows the grammar."""
    if not depth or rng.random() < 0.2:
        return rng.choice(OPERANDS)
    forms = ["{} + {}", "{} - {}", "{} * {}", "{} / {}", "({})^{}", "-({})", "max({}, {})"]
    forms += [
        f"{name}({{}})" for name in ("sqrt", "log10", "exp", "tan", "acos", "sum", "min", "abs")
    ]
    forms += [
        f"{name}({', '.join(['{}'] * function.least)})" for name, function in FUNCTIONS.items()
    ]
    forms += ["if({} < {} <= 2 or {}, 1, x)", "if({} == 'a', {}, 0)", "{} @ {}", "[{}, {}]"]
    forms += ["({})[{}]", "({})[{}:]", "({})[:, {}]", "max({}, axis=0)", "norm({}, axis=-2)"]
    forms += ["round({}, {})", "[v, v][{}, {}]", "interp({}, v, {})"]
    return rng.choice(forms).format(*(grown(rng, depth - 1) for _ in range(3)))


def test_expressions_in_every_place():
    rng, outcomes = random.Random(2), set()
    for _ in range(ROUNDS):
        deck = {
            "units": "inch",
            "inputs": {"a": "2 mm", "t": "20 degC"},
            "variables": {"x": {"start": 1}, "v": {"start": [0, 1, -2]}},
            "links": {"y": "x"},
            "define": {"s": "y"},
            "constraints": {grown(rng, 2): (limit := {"max": "1"})},
        }
        places = [(deck["inputs"], "a"), (deck["variables"]["x"], "min"), (deck["links"], "y")]
        table, key = rng.choice(
            [*places, (deck["define"], "s"), (deck, "minimize"), (limit, "max")]
        )
        table[key] = rng.choice([grown(rng, 3), f"{rng.choice(OPERANDS)} {rng.choice(UNITS)}"])
        outcomes.add(outcome(deck))
    assert outcomes == {True, False}


def test_scraps_as_expressions():
    rng, parsed = random.Random(3), 0
    for _ in range(10 * ROUNDS):
        try:
            expression = parse("".join(rng.choices(PIECES, k=rng.randrange(7))))
        except DeckError:
            continue
        parsed += 1
        assert sum(1 - term.count_taken for term in expression.terms) == 1
    assert parsed


def test_scraps_as_units():
    rng, converted = random.Random(4), 0
    joints = ["*", "/", " ", "^9*", "^-9/", "^0.5*", "^0*", "/(", ")*", "-"]
    for _ in range(ROUNDS):
        written = "".join(rng.choice(UNITS) + rng.choice(joints) for _ in range(rng.randrange(3)))
        written += rng.choice(UNITS)
        try:
            value = units.convert(rng.choice([0.0, -1.0, 1e308]), written, rng.choice(["", *UNITS]))
        except DeckError:
            continue
        converted += 1
        assert isinstance(value, float)
    assert converted
