"""What the signs and functions of expressions do to symbols, and to arrays of symbols."""

import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from harness import maths
from harness.core.errors import DeckError, quoted, suggest
from harness.core.formatting import in_words
from harness.core.graph import operations as ops
from harness.core.graph.long_arrays import as_whole_if_long, symbol_of, whole_node
from harness.core.graph.lookups import ChosenWord, known_values
from harness.core.graph.node import Constant, Whole, extent_of
from harness.core.scatter import moments
from harness.deck.numbers import plain_signs
from harness.maths import Number


class Function(NamedTuple):
    apply: Callable[..., Number]
    #: How many arguments it takes.
    least: int = 1
    most: float = 1
    #: Whether its arguments meet element by element, so that their shapes must broadcast.
    by_element: bool = True
    #: Whether it works along one axis if it is given `axis=`.
    has_axis: bool = False


def _extreme(combine: Callable[..., Number], of_whole: Callable[..., Number]) -> Function:
    """Of one array's elements; or of several arguments, element by element."""

    def apply(*values: Number, axis: int | None = None) -> Number:
        if len(values) > 1:
            return combine(*values)
        if isinstance(values[0], Whole):
            return of_whole(values[0], axis)
        return combine(*(np.ravel(values[0]) if axis is None else np.moveaxis(values[0], axis, 0)))

    return Function(apply, most=np.inf, has_axis=True)


def _choose(condition: Number, then: Number, otherwise: Number) -> Number:
    """A condition holds where it is not zero."""
    node = whole_node(condition)
    gap, *sides = (
        node.arguments if node.operation and node.operation.elementary is ops.IF else [node]
    )
    truths = [side.value for side in sides if isinstance(side, Constant) and not extent_of(side)]
    if len(truths) == 2:  # a comparison, whose own gap can make the choice
        return maths._apply(ops.IF, symbol_of(gap), *(then if t else otherwise for t in truths))
    return maths._apply(ops.IF, -abs(condition), otherwise, then)


def _if(*given: Number) -> Number:
    is_whole = any(isinstance(each, Whole) for each in given)
    return _choose(*given) if is_whole else np.frompyfunc(_choose, 3, 1)(*given)


_TRUE, _FALSE = Constant(1.0), Constant(0.0)
#: For each comparison: a gap, and whether it holds where that is zero or more, or where it is less.
COMPARISONS: dict[str, tuple[Callable[..., Number], bool]] = {
    ">=": (operator.sub, True),
    "<": (operator.sub, False),
    "<=": (lambda a, b: b - a, True),
    ">": (lambda a, b: b - a, False),
    "==": (lambda a, b: -abs(a - b), True),
    "!=": (lambda a, b: -abs(a - b), False),
}


def compare(signs: Sequence[str], operands: Sequence[Number]) -> Number:
    """1 where a chain such as a < x <= b holds, and else 0."""
    truths = []
    for sign, (left, right) in zip(signs, itertools.pairwise(operands), strict=True):
        if is_word(left) or is_word(right):
            left, right = _same_word(sign, left, right), _TRUE
        gap, holds = COMPARISONS[sign]
        sides = (_TRUE, _FALSE) if holds else (_FALSE, _TRUE)
        truths.append(maths._apply(ops.IF, gap(left, right), *sides))
    return functools.reduce(SIGNS["and"].apply, truths)


def is_word(value: Any) -> bool:
    return isinstance(value, str | ChosenWord)


def _same_word(sign: str, left: Any, right: Any) -> Number:
    if sign not in ("==", "!=") or not (is_word(left) and is_word(right)):
        raise DeckError("compares a word. A word can only be == or != to another, in quotes.")
    sides = [ChosenWord(_FALSE, (w,)) if isinstance(w, str) else w for w in (left, right)]
    own, other = ([_spelled(word) for word in side.words] for side in sides)
    for text, words, rival in [(right, own, left), (left, other, right)]:
        if isinstance(text, str) and isinstance(rival, ChosenWord) and _spelled(text) not in words:
            remedy = suggest(text, map(str, rival.words))
            raise DeckError(f"has {quoted(text)}, which is not among the choices. {remedy}")
    codes = {word: code for code, word in enumerate(dict.fromkeys([*own, *other]))}
    first, second = (
        maths.take([codes[word] for word in words], side.index)
        for words, side in zip((own, other), sides, strict=True)
    )
    return compare(["=="], [first, second])


def _spelled(word: str | bool) -> str:
    return plain_signs(str(word)).replace("^", "**").casefold()


def _interp(x: Number, xs: Number, ys: Number) -> Number:
    if np.ndim(xs) != 1 or np.shape(xs) != np.shape(ys) or len(xs) < 2:
        raise DeckError("needs two vectors of one length. Write interp(x, xs, ys).")
    if (known := known_values(xs)) is not None:
        distinct, counts = np.unique(known, return_counts=True)
        if (counts > 1).any():
            twice = distinct[counts.argmax()]
            raise DeckError(f"has more than one point at {twice:g}. Keep one of them.")
    return maths.interp(x, xs, ys)


def _product(left: Number, right: Number) -> Number:
    try:
        return np.matmul(left, right)
    except ValueError:
        shapes = f"{in_words(np.shape(left))} by {in_words(np.shape(right))}"
        remedy = "The first needs as many columns as the second has rows; * goes by element."
        raise DeckError(f"multiplies {shapes}. {remedy}") from None


def _joined(*parts: Number) -> Number:
    """[a, b]: a vector of numbers, or a matrix of its rows."""
    if len(set(map(np.shape, parts))) > 1:
        raise DeckError("lists parts of different shapes. Give each row as many elements.")
    if any(isinstance(part, Whole) for part in parts):
        return np.stack(parts)
    found = np.array(parts, dtype=object)
    is_known = all(isinstance(element, Constant) for element in found.flat)
    return as_whole_if_long(found) if is_known else found


_PLAIN = (
    *("sqrt", "exp", "log", "ln", "log10", "sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "radians", "degrees", "ceil", "erf", "lgamma"),
)
FUNCTIONS = {
    **{name: Function(getattr(maths, name)) for name in _PLAIN},
    **{name: Function(getattr(maths, name), 2, 2) for name in ("atan2", "hypot", "mod")},
    **{n: Function(getattr(maths, n), has_axis=True) for n in ("cumsum", "mean", "prod", "norm")},
    "abs": Function(abs),
    "floor": Function(functools.partial(maths._apply, ops.ROUND_DOWN)),
    "round": Function(maths.round, most=2),
    "sum": Function(np.sum, has_axis=True),
    "min": _extreme(maths.minimum, np.min),
    "max": _extreme(maths.maximum, np.max),
    "transpose": Function(lambda value: value.T if np.ndim(value) else value),
    "interp": Function(_interp, 3, 3, by_element=False),
    "if": Function(_if, 3, 3),
    "expected": Function(functools.partial(moments.by_element, "expected")),
    # The parser gives its argument twice.
    "sd": Function(lambda value, _: moments.by_element("sd", value)),
}
SIGNS = {
    "+": Function(operator.add),
    "-": Function(operator.sub),
    "*": Function(operator.mul),
    "/": Function(operator.truediv),
    "**": Function(operator.pow),
    "negate": Function(operator.neg),
    "@": Function(_product, by_element=False),
    "[]": Function(_joined, by_element=False),
    "and": Function(lambda a, b: _if(a, _if(b, _TRUE, _FALSE), _FALSE)),
    "or": Function(lambda a, b: _if(a, _TRUE, _if(b, _TRUE, _FALSE))),
}

#: What other languages call our functions. A name that is merely spelled alike is never offered,
#: since the nearest to `tanh` was once `tan`, and to take that hint would change the model.
_OTHER_NAMES = {
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")},
    **{"maximum": "max", "minimum": "min", "fabs": "abs", "ceiling": "ceil", "product": "prod"},
    **{"average": "mean", "avg": "mean", "where": "if", "iif": "if", "ifelse": "if"},
    **{"deg2rad": "radians", "rad2deg": "degrees", "interpolate": "interp", "gammaln": "lgamma"},
}
_RECIPES = {
    **{"pow": "a^b", "power": "a^b", "square": "x^2", "cbrt": "x^(1/3)", "dot": "a @ b"},
    **{"log2": "log(x) / log(2)", "log1p": "log(1 + x)", "expm1": "exp(x) - 1", "pi": "pi"},
    **{"cot": "1 / tan(x)", "sec": "1 / cos(x)", "csc": "1 / sin(x)", "coth": "1 / tanh(x)"},
    **{"asinh": "log(x + sqrt(x^2 + 1))", "acosh": "log(x + sqrt(x^2 - 1))"},
    **{"atanh": "log((1 + x) / (1 - x)) / 2", "sign": "if(x > 0, 1, if(x < 0, -1, 0))"},
    **{"diff": "v[1:] - v[:-1]", "clip": "min(max(x, low), high)", "matmul": "a @ b"},
    **{"erfc": "1 - erf(x)", "gamma": "exp(lgamma(x)), for x above 0"},
    **{f"{name}d": f"{name}(radians(x))" for name in ("sin", "cos", "tan")},
}


def remedy_for_function(name: str) -> str:
    plain = name.lower().removeprefix("np.").removeprefix("numpy.").removeprefix("math.")
    if (ours := _OTHER_NAMES.get(plain, plain)) in FUNCTIONS:
        return f"Here it is called '{ours}'."
    if plain in _RECIPES:
        return f"Write it as {_RECIPES[plain]}."
    known = " ".join(sorted(FUNCTIONS))
    return f"For a product, write a * before the bracket. The functions are: {known}."
