"""The elementary operations: each one's value on floats and on arrays, and its derivatives."""

import functools
import importlib
import math
import operator
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Partial: TypeAlias = Callable[..., Any]
Shape: TypeAlias = tuple[int, ...]

#: The greatest relative error of one correctly rounded operation.
UNIT_ROUNDOFF = float(np.finfo(float).eps) / 2
#: A value that rounding has put this near a whole number is not rounded past it: 0.3 / 0.1 is 3.
_SNAP = 16 * UNIT_ROUNDOFF


class Operation:
    """A function of floats. Partial `i` takes arrays: the results, then the arguments."""

    #: False where a call costs real work, which compiling must not start.
    foldable = True
    #: True where a failure means "does not apply here" and not "impossible".
    excusable = False
    #: About how many elementary operations one call takes.
    work = 1
    #: True where the result can be level over a range of arguments and differ beyond it.
    has_plateaus = False
    #: True where the result steps with the first argument, so no slope shows what lies beyond.
    jumps = False
    #: For an operation that magnifies errors without limit: the position of the argument that does
    #: so, and from the arguments, how large an error in it would leave the result no meaning.
    fragile: tuple[int, Partial] | None = None
    #: True for an `ArrayOperation`, of which an argument or the result is a whole array.
    on_arrays = False
    #: The shape of its result, for one design.
    extent: Shape = ()

    def __init__(
        self,
        name: str,
        scalar: Callable[..., Any],
        array: Callable[..., Any],
        *partials: Partial,
        fault: str = "a result too large for a float",
    ) -> None:
        self.name, self.scalar, self.array, self.partials = name, scalar, array, partials
        self.fault = fault
        #: Operations with equal keys and equal arguments are computed once.
        self.key: Hashable = name

    @property
    def elementary(self) -> "Operation":
        """What is done to each element, where one step does it to a whole array. Else itself."""
        return self

    def apply(self, *values: Any) -> Any:
        """The value on floats, with NumPy's infinities and NaNs in place of exceptions."""
        try:
            return self.scalar(*values)
        except (ArithmeticError, ValueError):
            with np.errstate(all="ignore"):
                return float(self.array(*map(np.float64, values)))

    def slopes(self, result: float, values: Sequence[float], wanted: Sequence[int]) -> list[float]:
        """In place of `partials`: the derivatives by the arguments at the `wanted` positions."""
        raise NotImplementedError

    def culprits(self, values: Sequence[Any]) -> Sequence[int]:
        """The positions of the arguments from which a failure could have come."""
        return range(len(values))

    def reason(self, values: Sequence[Any]) -> str:
        """Why these sound arguments gave no finite result."""
        return self.fault


class Step(NamedTuple):
    operation: Operation
    arguments: tuple[int, ...]
    slot: int


def _choose(gap: float, above: float, below: float) -> float:
    return above if gap >= 0 else below if gap < 0 else math.nan


def _choose_each(gap: Any, above: Any, below: Any) -> Any:
    chosen = np.where(gap >= 0, above, below)
    unknown = np.isnan(gap)
    return np.where(unknown, np.nan, chosen) if unknown.any() else chosen


class Switch(Operation):
    """(gap, a, b): a where gap >= 0, else b. Every kink in a formula is one of these."""

    def __init__(self, name: str, array: Callable[..., Any] = _choose_each) -> None:
        super().__init__(name, _choose, array)

    def culprits(self, values: Sequence[Any]) -> Sequence[int]:
        return (0, 1 if values[0] >= 0 else 2)


class Branch(Switch):
    """A switch whose two sides need not meet."""

    has_plateaus = True


def _floor(value: float) -> float:
    nearest = round(value)
    return float(nearest if abs(value - nearest) <= _SNAP * abs(value) else math.floor(value))


def _floor_each(value: Any) -> Any:
    nearest = np.rint(value)
    return np.where(abs(value - nearest) <= _SNAP * abs(value), nearest, np.floor(value))


class Floor(Operation):
    has_plateaus = True

    def __init__(self, name: str) -> None:
        super().__init__(name, _floor, _floor_each, _zero)


class Guard(Operation):
    """(value, margin): the value where the margin is positive, else a failure with a reason."""

    def __init__(self, fault: str, *, closed: bool = False, excusable: bool = False) -> None:
        holds = operator.ge if closed else operator.gt

        def guard_each(value: Any, margin: Any) -> Any:
            all_sound = holds(np.minimum.reduce(margin, None, initial=np.inf), 0)
            return value if all_sound else np.where(holds(margin, 0), value, np.nan)

        super().__init__(
            "guard",
            lambda value, margin: value if holds(margin, 0) else math.nan,
            guard_each,
            _one,
            _zero,
            fault=fault,
        )
        self.excusable = excusable
        self.key = ("guard", fault, closed, excusable)
        self._holds = holds

    def culprits(self, values: Sequence[Any]) -> Sequence[int]:
        # A broken condition explains more than the NaN that it was there to prevent.
        return (1, 0) if math.isnan(values[1]) or self._holds(values[1], 0) else ()


class _Power(Operation):
    def reason(self, values: Sequence[Any]) -> str:
        base, exponent = values
        if base < 0 and exponent % 1:
            return "a negative number to a fractional power"
        return self.fault if base else "zero to a negative power"


def _power_each(base: Any, exponent: Any) -> Any:
    """A small whole or half power is multiplied out, which is several times faster."""
    base = np.asarray(base, dtype=float)
    if np.ndim(exponent) or abs(exponent) not in (1.5, 2, 2.5, 3, 4, 5):
        return base**exponent
    factor = base if exponent > 0 else 1 / base
    half = [np.sqrt(factor)] if exponent % 1 else []
    return functools.reduce(np.multiply, [factor] * int(abs(exponent)) + half)


def _one(*_: float) -> float:
    return 1.0


def _zero(*_: float) -> float:
    return 0.0


def _common_factor(a: Any, b: Any) -> Any:
    whole_a, whole_b = np.rint(a), np.rint(b)
    with np.errstate(invalid="ignore"):
        whole = (np.abs(a - whole_a) < 1e-9) & (np.abs(b - whole_b) < 1e-9)
    whole &= np.maximum(np.abs(a), np.abs(b)) < 2**53
    counts = (np.where(whole, count, 1).astype(np.int64) for count in (whole_a, whole_b))
    return np.where(whole, np.gcd(*counts), np.nan)


def special(name: str, *first: int) -> Partial:
    """A function of `scipy.special`, which is imported only once it is needed."""
    return lambda value: getattr(importlib.import_module("scipy.special"), name)(*first, value)


ADD = Operation("add", operator.add, np.add, _one, _one)
SUBTRACT = Operation("subtract", operator.sub, np.subtract, _one, lambda *_: -1.0)
MULTIPLY = Operation("multiply", operator.mul, np.multiply, lambda _, a, b: b, lambda _, a, b: a)
DIVIDE = Operation(
    "divide",
    operator.truediv,
    np.divide,
    lambda _, a, b: 1 / b,
    lambda y, a, b: -y / b,
    fault="a division by zero",
)
POWER = _Power(
    "power",
    math.pow,
    _power_each,
    lambda _, a, b: np.where(b == 0, 0.0, b * a ** (b - 1)),
    lambda y, a, b: np.where(y == 0, 0.0, y * np.log(a)),
    fault="a power too large for a float",
)
NEGATE = Operation("negate", operator.neg, np.negative, lambda *_: -1.0)
SQRT = Operation(
    "sqrt", math.sqrt, np.sqrt, lambda y, _: 0.5 / y, fault="the square root of a negative number"
)
EXP = Operation("exp", math.exp, np.exp, lambda y, _: y)
LOG = Operation(
    "log", math.log, np.log, lambda _, a: 1 / a, fault="the log of zero or a negative number"
)
SIN = Operation("sin", math.sin, np.sin, lambda _, a: np.cos(a))
COS = Operation("cos", math.cos, np.cos, lambda _, a: -np.sin(a))
TAN = Operation("tan", math.tan, np.tan, lambda y, _: 1 + y * y)
ASIN = Operation(
    "asin", math.asin, np.arcsin, lambda y, _: 1 / np.cos(y), fault="asin outside -1 to 1"
)
ACOS = Operation(
    "acos", math.acos, np.arccos, lambda y, _: -1 / np.sin(y), fault="acos outside -1 to 1"
)
ATAN = Operation("atan", math.atan, np.arctan, lambda _, a: 1 / (1 + a * a))
SINH = Operation("sinh", math.sinh, np.sinh, lambda _, a: np.cosh(a))
COSH = Operation("cosh", math.cosh, np.cosh, lambda _, a: np.sinh(a))
TANH = Operation("tanh", math.tanh, np.tanh, lambda _, a: np.cosh(a) ** -2.0)
ERF = Operation("erf", math.erf, special("erf"), lambda _, a: np.exp(-a * a) * 2 / np.sqrt(np.pi))
LGAMMA = Operation(
    "lgamma",
    math.lgamma,
    special("gammaln"),
    lambda _, a: special("digamma")(a),
    fault="lgamma of zero, a negative whole number or one too large",
)
ATAN2 = Operation(
    "atan2",
    math.atan2,
    np.arctan2,
    lambda _, y, x: x / (x * x + y * y),
    lambda _, y, x: -y / (x * x + y * y),
)
HYPOT = Operation("hypot", math.hypot, np.hypot, lambda y, a, _: a / y, lambda y, _, b: b / y)
#: Analyses also join smooth pieces with FLOOR and WHERE. Of a deck's ROUND_DOWN and IF, the search
#: assumes that they jump.
FLOOR, ROUND_DOWN = Floor("floor"), Floor("round down")
GCD = Operation(
    "gcd",
    lambda a, b: float(_common_factor(a, b)),
    _common_factor,
    _zero,
    _zero,
    fault="only whole numbers have a common factor",
)
GCD.excusable = True
WHERE, IF = Branch("where"), Branch("if")
ROUND_DOWN.jumps = IF.jumps = True
MAXIMUM = Switch("maximum", lambda _, a, b: np.maximum(a, b))
MINIMUM = Switch("minimum", lambda _, a, b: np.minimum(a, b))

DIVIDE.fragile = 1, lambda _, divisor: abs(divisor)
LOG.fragile = 0, abs
POWER.fragile = 0, lambda base, exponent: np.where(exponent < 0, abs(base), np.inf)
SIN.fragile = COS.fragile = TAN.fragile = EXP.fragile = SINH.fragile = COSH.fragile = (
    0,
    np.ones_like,
)
# exp is level where it underflows, and tanh and erf where they round to 1.
GCD.has_plateaus = EXP.has_plateaus = TANH.has_plateaus = ERF.has_plateaus = True
