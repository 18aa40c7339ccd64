"""NumPy's usual functions on symbols, so that a class that uses them keeps exact derivatives."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from harness import maths
from harness.core.graph.node import NUMPY_FUNCTIONS
from harness.maths import Number


def _is_mask(value: Number) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == bool


def _where(condition: Number, then: Number, otherwise: Number) -> Number:
    return maths.where(-abs(condition * 1.0 if _is_mask(condition) else condition), otherwise, then)


def _clip(value: Number, a_min: Number = None, a_max: Number = None) -> Number:
    value = value if a_min is None else maths.maximum(value, a_min)
    return value if a_max is None else maths.minimum(value, a_max)


def _extreme(of_two: Callable[..., Number]) -> Callable[..., Number]:
    def reduced(values: Any, axis: int | None = None) -> Number:
        parts = np.ravel(values) if axis is None else np.moveaxis(values, axis, 0)
        return functools.reduce(of_two, parts)

    return reduced


def _norm(values: Number, *, axis: int | None = None) -> Number:
    return maths.norm(values, axis)


def _interp(x: Number, xp: Number, fp: Number) -> Number:
    return maths.interp(x, xp, fp)


_SAME_NAME = "sqrt exp log log10 sin cos tan sinh cosh tanh hypot floor ceil mod radians degrees"
NUMPY_FUNCTIONS.update({getattr(np, name): getattr(maths, name) for name in _SAME_NAME.split()})
_OTHERS: dict[Any, Callable[..., Any]] = {
    np.arcsin: maths.asin,
    np.arccos: maths.acos,
    np.arctan: maths.atan,
    np.arctan2: maths.atan2,
    np.deg2rad: maths.radians,
    np.rad2deg: maths.degrees,
    np.fabs: abs,
    np.log2: lambda x: maths.log(x) / np.log(2),
    np.maximum: maths.maximum,
    np.minimum: maths.minimum,
    np.greater_equal: lambda a, b: maths.where(a - b, 1.0, 0.0),
    np.less_equal: lambda a, b: maths.where(b - a, 1.0, 0.0),
    np.greater: lambda a, b: maths.where(b - a, 0.0, 1.0),
    np.less: lambda a, b: maths.where(a - b, 0.0, 1.0),
    np.sign: lambda x: maths.where(x, maths.where(-x, 0.0, 1.0), -1.0),
    np.where: _where,
    np.clip: _clip,
    np.interp: _interp,
    np.linalg.norm: _norm,
    np.max: _extreme(maths.maximum),
    np.amax: _extreme(maths.maximum),
    np.min: _extreme(maths.minimum),
    np.amin: _extreme(maths.minimum),
}
NUMPY_FUNCTIONS.update(_OTHERS)
