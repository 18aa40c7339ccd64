"""Second derivatives of the elementary operations. The others are linear, at least in pieces."""

import numpy as np

from harness.core.graph import operations as ops
from harness.core.graph.operations import Operation, Partial

#: By the two arguments' positions, the later first. Each takes the results, then the arguments.
SECOND_PARTIALS: dict[Operation, dict[tuple[int, int], Partial]] = {
    ops.MULTIPLY: {(1, 0): lambda *_: 1.0},
    ops.DIVIDE: {(1, 0): lambda _, a, b: -1 / b**2, (1, 1): lambda y, a, b: 2 * y / b**2},
    ops.POWER: {
        (0, 0): lambda _, a, b: np.where(b * (b - 1) == 0, 0.0, b * (b - 1) * a ** (b - 2)),
        (1, 0): lambda _, a, b: a ** (b - 1) * (1 + b * np.log(a)),
        (1, 1): lambda y, a, _: y * np.log(a) ** 2,
    },
    ops.SQRT: {(0, 0): lambda y, a: -0.25 / (y * a)},
    ops.EXP: {(0, 0): lambda y, _: y},
    ops.LOG: {(0, 0): lambda _, a: -1 / a**2},
    ops.SIN: {(0, 0): lambda y, _: -y},
    ops.COS: {(0, 0): lambda y, _: -y},
    ops.TAN: {(0, 0): lambda y, _: 2 * y * (1 + y * y)},
    ops.ASIN: {(0, 0): lambda y, a: a / np.cos(y) ** 3},
    ops.ACOS: {(0, 0): lambda y, a: -a / np.sin(y) ** 3},
    ops.ATAN: {(0, 0): lambda _, a: -2 * a / (1 + a * a) ** 2},
    ops.SINH: {(0, 0): lambda y, _: y},
    ops.COSH: {(0, 0): lambda y, _: y},
    ops.TANH: {(0, 0): lambda y, a: -2 * y / np.cosh(a) ** 2},
    ops.ERF: {(0, 0): lambda y, a: -2 * a * ops.ERF.partials[0](y, a)},
    ops.LGAMMA: {(0, 0): lambda _, a: ops.special("polygamma", 1)(a)},
    ops.ATAN2: {
        (0, 0): lambda _, y, x: -2 * x * y / (x * x + y * y) ** 2,
        (1, 0): lambda _, y, x: (y * y - x * x) / (x * x + y * y) ** 2,
        (1, 1): lambda _, y, x: 2 * x * y / (x * x + y * y) ** 2,
    },
    ops.HYPOT: {
        (0, 0): lambda y, _, b: b * b / y**3,
        (1, 0): lambda y, a, b: -a * b / y**3,
        (1, 1): lambda y, a, _: a * a / y**3,
    },
}
