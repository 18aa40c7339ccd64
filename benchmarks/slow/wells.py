"""Slow analyses with several wells, of which a global search must find the deepest.

The classics are those of Dixon and Szegő (1978). Each seed widens their boxes by a random amount on
each side, so that no solver gains from an optimum at a round share of a range.
"""

import itertools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import optimize
from scipy.stats import qmc

from benchmarks.slow.structures import Responses
from benchmarks.slow.trade_offs import BRACKET
from harness.core.graph.operations import Array

#: A design is in the best well if it is within this share of the optimum, and of each limit.
NEAR, MET = 1e-2, 1e-4
#: Each side of a classic's box moves out by up to this share of the range.
_WIDER = 0.1


@dataclass(frozen=True)
class WellProblem:
    """Minimize `f`, with each element of `g` at most 1. Its function takes rows of designs too."""

    function: Callable[[Array], Responses]
    lower: Array
    upper: Array
    #: The published optimum, if there is one.
    published: float | None = None
    #: The stock sizes of some variables, by their positions.
    stock: dict[int, list[float]] = field(default_factory=dict)
    #: Where its calls fail.
    fails: Callable[[Array], Any] = lambda x: np.zeros(x.shape[:-1], bool)
    #: What is called in the function's place, which then only shows the optimum.
    program: Callable[[Array], Responses] | None = None

    def call(self, x: Array) -> Responses:
        if self.fails(x):
            raise ArithmeticError("the mesh folded")
        return (self.program or self.function)(x)

    def deck(self, call: Callable[[Array], Responses], seed: int) -> dict[str, Any]:
        names = [f"x{at}" for at in range(len(self.lower))]
        ranges = [{"min": a, "max": b} for a, b in np.c_[self.lower, self.upper].tolist()]
        for at, sizes in self.stock.items():
            ranges[at] = {"choices": sizes}
        return {
            "analysis": lambda **inputs: call(np.array([inputs[name] for name in names], float)),
            "variables": dict(zip(names, ranges, strict=True)),
            "minimize": "f",
            "constraints": {"g": {"max": 1}} if "g" in self.function(self.lower) else {},
            "seed": seed,
        }

    def goals(self, designs: Array) -> Array:
        """Infinite where a design fails or misses a limit."""
        found = self.function(designs)
        missed = (found["g"] > 1 + MET).any(axis=-1) if "g" in found else False
        return np.where(missed | self.fails(designs), np.inf, found["f"])

    @cached_property
    def optimum(self) -> float:
        """For each choice of stock sizes, by SLSQP from the best of a dense sample."""
        if self.published is not None:
            return self.published
        shares, found = qmc.Sobol(len(self.lower), rng=0).random_base2(15), []
        for sizes in itertools.product(*self.stock.values()):
            lower, upper = self.lower.copy(), self.upper.copy()
            lower[list(self.stock)] = upper[list(self.stock)] = sizes
            designs = lower + shares * (upper - lower)
            starts = designs[np.argsort(self.goals(designs))[: 2 if self.stock else 12]]
            ends = [self._polished(x, lower, upper) for x in starts]
            found.append(self.goals(np.array([*starts, *ends])).min())
        return float(min(found))

    def _polished(self, start: Array, lower: Array, upper: Array) -> Array:
        sizes, unit = self.upper - self.lower, abs(self.function(start)["f"])
        with warnings.catch_warnings(action="ignore"):  # older SLSQPs step past the bounds
            end = optimize.minimize(
                lambda z: self.function(z * sizes)["f"] / unit,
                start / sizes,
                method="SLSQP",
                bounds=np.c_[lower / sizes, upper / sizes],
                constraints={
                    "type": "ineq",
                    "fun": lambda z: 1 - self.function(z * sizes).get("g", 0),
                },
            )
        return np.asarray(end.x * sizes)

    def is_near(self, goal: Any) -> Any:
        return goal <= self.optimum + NEAR * abs(self.optimum)


def branin(x: Array) -> Responses:
    """With a tilt, which leaves one of its three wells the best."""
    a, b = x[..., 0], x[..., 1]
    valley = (b - 5.1 / (4 * math.pi**2) * a**2 + 5 / math.pi * a - 6) ** 2
    return {"f": valley + 10 * (1 - 1 / (8 * math.pi)) * np.cos(a) + 10 + 5 * a}


def camel(x: Array) -> Responses:
    a, b = x[..., 0], x[..., 1]
    return {"f": (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + 4 * (b**2 - 1) * b**2}


def goldstein_price(x: Array) -> Responses:
    a, b = x[..., 0], x[..., 1]
    first = 19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2
    second = 18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2
    return {"f": (1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second)}


def gaussians(depths: Any, rates: Any, centres: Any, x: Array) -> Responses:
    return {"f": -np.exp(-(rates * (x[..., None, :] - centres) ** 2).sum(axis=-1)) @ depths}


hartmann_3 = partial(
    gaussians,
    np.array([1, 1.2, 3, 3.2]),
    np.array([[3, 10, 30], [0.1, 10, 35]] * 2),
    np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]) / 1e4,
)
hartmann_6 = partial(
    gaussians,
    np.array([1, 1.2, 3, 3.2]),
    np.array(
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ]
    ),
    np.array(
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ]
    )
    / 1e4,
)
_SHEKEL = np.c_[[4, 1, 8, 6, 3, 2, 5, 8, 6, 7], [4, 1, 8, 6, 7, 9, 5, 1, 2, 3.6]]
_SHEKEL_WIDTHS = np.array([1, 2, 2, 4, 4, 6, 3, 7, 5, 5]) / 10


def shekel(wells: int, x: Array) -> Responses:
    centres = np.tile(_SHEKEL, 2)
    centres[6, 2:] = 3
    squares = ((x[..., None, :] - centres[:wells]) ** 2).sum(axis=-1)
    return {"f": -(1 / (squares + _SHEKEL_WIDTHS[:wells])).sum(axis=-1)}


def ripples(x: Array) -> Responses:
    """A plane, whose wells are all made by a wavy limit."""
    a, b = x[..., 0], x[..., 1]
    wave = 2.5 - a - 2 * b - np.sin(2 * math.pi * (a**2 - 2 * b)) / 2
    return {"f": a + b, "g": np.stack([wave, (a**2 + b**2) / 1.5], axis=-1)}


def islands(x: Array) -> Responses:
    """Two small islands, under 2 % of the box, are feasible."""
    a, b = x[..., 0], x[..., 1]
    return {"f": np.sin(a) + b, "g": (np.sin(a) * np.sin(b) + 1.95)[..., None]}


def _classic(function: Any, lower: Any, upper: Any, best: float | None, seed: int) -> WellProblem:
    margins = _WIDER * np.random.default_rng(seed).random((2, len(lower)))
    below, above = margins * np.subtract(upper, lower)
    return WellProblem(function, lower - below, upper + above, best)


def random_wells(size: int, seed: int, kind: str = "") -> WellProblem:
    """Five Gaussian wells in a shallow bowl, of which the deepest is no wider than the others.

    With `limited`, a plane cuts through the deepest well and a ball covers the next. With `stock`,
    the first variable has seven sizes. With `failing`, a slab beside the deepest well fails.
    """
    random = np.random.default_rng([size, seed])
    centres = [random.uniform(0.1, 0.9, size)]
    while len(centres) < 5:
        centre = random.uniform(0.1, 0.9, size)
        if np.linalg.norm(centre - np.array(centres), axis=1).min() > 0.2 * size**0.5:
            centres.append(centre)
    widths = random.uniform(0.06, 0.11, (5, size)) * size**0.5
    depths = np.array([1, *random.uniform(0.5, 0.85, 4)])
    normal = random.standard_normal(size)
    normal /= np.linalg.norm(normal)

    def wells(x: Array) -> Responses:
        bowl = 0.2 * ((x - 0.5) ** 2).mean(axis=-1)
        return {"f": 2 + bowl + gaussians(depths, 0.5 / widths**2, np.array(centres), x)["f"]}

    def limited(x: Array) -> Responses:
        ball = 1.04 - ((x - centres[1]) ** 2).sum(axis=-1)
        return wells(x) | {"g": np.stack([1.03 + (x - centres[0]) @ normal, ball], axis=-1)}

    box = np.zeros(size), np.ones(size)
    if kind == "failing":
        slab = centres[0] + 0.25 * normal
        return WellProblem(wells, *box, fails=lambda x: abs((x - slab) @ normal) < 0.12)
    stock = {0: [0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0]} if kind == "stock" else {}
    return WellProblem(limited if kind == "limited" else wells, *box, stock=stock)


#: Each gives a problem for a seed.
FAMILIES: dict[str, Callable[[int], WellProblem]] = {
    "Tilted Branin": partial(_classic, branin, [-5, 0], [10, 15], None),
    "Six-hump camel": partial(_classic, camel, [-3, -2], [3, 2], -1.0316285),
    "Goldstein-Price": partial(_classic, goldstein_price, [-2, -2], [2, 2], 3.0),
    "Hartmann 3": partial(_classic, hartmann_3, [0] * 3, [1] * 3, -3.86278),
    "Hartmann 6": partial(_classic, hartmann_6, [0] * 6, [1] * 6, -3.32237),
    "Shekel 5": partial(_classic, partial(shekel, 5), [0] * 4, [10] * 4, -10.1532),
    "Shekel 10": partial(_classic, partial(shekel, 10), [0] * 4, [10] * 4, -10.5364),
    **{f"Random wells {size}": partial(random_wells, size) for size in (2, 4, 6)},
    "Wells under limits": partial(random_wells, 3, kind="limited"),
    "Wells in stock sizes": partial(random_wells, 3, kind="stock"),
    "Wells with failed calls": partial(random_wells, 3, kind="failing"),
    "Ripples": partial(_classic, ripples, [0, 0], [1, 1], None),
    "Islands": partial(_classic, islands, [0, 0], [6, 6], None),
}


def _bracket(responses: Callable[..., list[Any]], x: Array) -> Responses:
    """The shipped example: its volume, with 3 mm of sag and its stresses as limits."""
    volume, sag, strut, tie = responses(*x.T)
    return {"f": volume, "g": np.stack([sag / 3, 1 + strut / 80, 1 + tie / 160], axis=-1)}


def bracket(_: int) -> WellProblem:
    """It has only one well, so it shows what exploring costs where it is not needed."""
    assert BRACKET.program
    statics, calculix = (partial(_bracket, each) for each in (BRACKET.formulas, BRACKET.program))
    lower, upper = np.array(BRACKET.bounds, float).T
    return WellProblem(statics, lower, upper, program=calculix)
