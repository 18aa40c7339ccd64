"""Black boxes with two or three objectives, and their exact fronts by enumeration.

Every objective is minimized, and every other response is to be at most zero.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

import harness
from harness.core.graph.operations import Array

#: Designs on the grid that gives an exact front; and the reference point, in the front's spans.
_GRID, _REFERENCE = 1_000_000, 1.1


def hypervolume(points: Array, reference: float = _REFERENCE) -> float:
    """Of what the rows beat, up to the reference in each of two or three objectives."""
    points = points[(points < reference).all(axis=1)]
    points = points[points[:, -1].argsort()]
    heights = np.diff(points[:, -1], append=reference)
    if points.shape[1] == 2:
        return float(heights @ (reference - np.minimum.accumulate(points[:, 0])))
    return sum(h * hypervolume(points[: at + 1, :2]) for at, h in enumerate(heights) if h)


def front_of(goals: Array) -> Array:
    """The rows that no other beats."""
    goals, kept = goals[np.lexsort(goals.T[::-1])], []
    if goals.shape[1] == 2:
        return goals[goals[:, 1] < np.minimum.accumulate(np.append(np.inf, goals[:-1, 1]))]
    while len(goals):
        kept.append(goals[0])
        goals = goals[(goals < goals[0] - 1e-12).any(axis=1)]
    return np.array(kept)


@dataclass(frozen=True)
class TradeOff:
    name: str
    #: From the variables, which may be arrays, to the objectives and then the constraints.
    formulas: Callable[..., list[Any]]
    bounds: list[tuple[float, float]]
    objectives: int = 2
    #: By a variable's position, its stock sizes.
    choices: dict[int, list[float]] = field(default_factory=dict)
    #: By a variable's position, the value that it has all over the front.
    on_front: dict[int, float] = field(default_factory=dict)
    #: A program that the solvers call, of which the formulas are the closed form.
    program: Callable[..., list[Any]] | None = None

    def call(self, *x: float) -> Array:
        return np.array(self.program(*x), dtype=float) if self.program else self.responses(*x)

    def responses(self, *x: Any) -> Array:
        """NaN where a call fails."""
        with np.errstate(all="ignore"):
            return np.array(np.broadcast_arrays(*self.formulas(*map(np.float64, x))))

    def deck(self, calls: list[Array]) -> dict[str, Any]:
        """Its analysis adds each call's responses to `calls`."""
        names = [f"x{at}" for at in range(len(self.bounds))]

        def analysis(**inputs: float) -> dict[str, float]:
            calls.append(found := self.call(*(inputs[name] for name in names)))
            return {f"y{at}": value for at, value in enumerate(found.tolist())}

        variables = [
            {"choices": self.choices[at]} if at in self.choices else {"min": low, "max": high}
            for at, (low, high) in enumerate(self.bounds)
        ]
        outputs = [f"y{at}" for at in range(len(self.responses(*np.mean(self.bounds, axis=1))))]
        return {
            "analysis": analysis,
            "variables": dict(zip(names, variables, strict=True)),
            "minimize": outputs[: self.objectives],
            "constraints": {name: {"max": 0} for name in outputs[self.objectives :]},
        }

    def feasible_goals(self, responses: Array) -> Array:
        """From a row for each call."""
        meets = (responses[:, self.objectives :] <= 1e-9).all(axis=1)
        return responses[meets & np.isfinite(responses).all(axis=1), : self.objectives]

    @cached_property
    def exact(self) -> Array:
        axes: dict[int, Any] = {**self.choices, **{at: [x] for at, x in self.on_front.items()}}
        designs = _GRID if self.objectives == 2 else _GRID / 400
        each = designs / np.prod([len(values) for values in axes.values()])
        steps = round(each ** (1 / (len(self.bounds) - len(axes)))) | 1
        grid = [axes.get(at, np.linspace(*ends, steps)) for at, ends in enumerate(self.bounds)]
        responses = self.responses(*(axis.ravel() for axis in np.meshgrid(*grid)))
        return front_of(self.feasible_goals(responses.T))

    def scaled(self, goals: Array) -> Array:
        """From 0 to 1 over the exact front."""
        return np.asarray((goals - self.exact.min(axis=0)) / np.ptp(self.exact, axis=0))

    @cached_property
    def _whole(self) -> float:
        return hypervolume(self.scaled(self.exact))

    def share(self, goals: Array) -> float:
        """Of the exact hypervolume."""
        return hypervolume(self.scaled(goals)) / self._whole


def _tube(diameter: Any, wall: Any, length: Any) -> list[Any]:
    stress = length / (diameter**2 * wall)
    return [diameter * wall * length, length**3 / (diameter**3 * wall), stress - 3]


def _truss(first: Any, second: Any, depth: Any) -> list[Any]:
    """Two bars that hang a load: their volume against the first one's stress."""
    lengths = np.hypot(4, depth), np.hypot(1, depth)
    stresses = 20 * lengths[0] / (depth * first), 80 * lengths[1] / (depth * second)
    return [first * lengths[0] + second * lengths[1], stresses[0], *(s - 100 for s in stresses)]


def _wells(*x: Any) -> list[Any]:
    """Fonseca and Fleming's concave front."""
    centres = (side / len(x) ** 0.5 for side in (1, -1))
    return [1 - np.exp(-sum((each - centre) ** 2 for each in x)) for centre in centres]


def _zdt(shape: Callable[[Any, Any], Any]) -> Callable[..., list[Any]]:
    """Zitzler, Deb and Thiele's family, whose `shape` is that of the front."""

    def formulas(first: Any, *others: Any) -> list[Any]:
        distance = 1 + 9 * sum(others) / len(others)
        return [first, distance * shape(first / distance, first)]

    return formulas


def _wavy_edge(x: Any, y: Any) -> list[Any]:
    """Tanaka's front, which a constraint breaks."""
    outside = x**2 + y**2 - 1 - 0.1 * np.cos(16 * np.arctan2(x, y))
    return [x, y, -outside, (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5]


def _bowls(x: Any, y: Any, z: Any) -> list[Any]:
    """The code fails in a ball that the front passes through."""
    hole = 0 * np.sqrt((x - 0.6) ** 2 + (y - 0.6) ** 2 + z**2 - 0.2**2)
    return [x**2 + y**2 + z**2 + hole, (x - 1) ** 2 + (y - 1) ** 2 + 2 * z**2]


def _octant(turn: Any, rise: Any, off: Any) -> list[Any]:
    radius, (turn, rise) = 1 + (off - 0.4) ** 2, (np.pi / 2 * each for each in (turn, rise))
    flat = radius * np.cos(rise)
    return [flat * np.cos(turn), flat * np.sin(turn), radius * np.sin(rise)]


def _depots(x: Any, y: Any) -> list[Any]:
    return [(x - a) ** 2 + (y - b) ** 2 for a, b in ((0, 0), (1, 0.2), (0.3, 1))]


def _bracket(height: Any, strut: Any, tie: Any) -> list[Any]:
    """The shipped example's volume against its sag, by statics, with 20 kN at 1,000 mm."""
    length, pull = np.hypot(1000, height), 20e3 / height
    sag = pull / (210e3 * height) * (1000**3 / strut + length**3 / tie)
    return [1000 * strut + length * tie, sag, pull * 1000 / strut - 80, pull * length / tie - 160]


@cache
def _loaded_bracket() -> harness.Problem:
    return harness.load("examples/bracket")


def _calculix(height: float, strut: float, tie: float) -> list[Any]:
    found = _loaded_bracket().analyze({"height": height, "strut_area": strut, "tie_area": tie})
    stresses = np.array(found["axial_stress"])
    return [found["volume"], -found["lift"], -stresses.min() - 80, stresses.max() - 160]


BRACKET = TradeOff(
    "bracket, by CalculiX", _bracket, [(300, 2500), (20, 1000), (20, 1000)], program=_calculix
)
_TUBE, _ON_AXIS = [(2.0, 10.0), (0.1, 1.0), (8.0, 20.0)], dict.fromkeys((1, 2, 3), 0.0)
_WALLS = {1: [0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0]}
_CUBE = list(itertools.repeat((0.0, 1.0), 4))
TRADE_OFFS = [
    TradeOff("tube", _tube, _TUBE, on_front={2: 8.0}),
    TradeOff("tube in stock walls", _tube, _TUBE, choices=_WALLS, on_front={2: 8.0}),
    TradeOff("truss", _truss, [(0.1, 2), (0.1, 2), (1, 3)]),
    TradeOff("two wells, concave", _wells, [(-1.5, 2)] * 3),
    TradeOff("ZDT1", _zdt(lambda share, _: 1 - share**0.5), _CUBE, on_front=_ON_AXIS),
    TradeOff("ZDT2, concave", _zdt(lambda share, _: 1 - share**2), _CUBE, on_front=_ON_AXIS),
    TradeOff(
        "ZDT3, broken",
        _zdt(lambda share, first: 1 - share**0.5 - share * np.sin(10 * np.pi * first)),
        _CUBE[:3],
        on_front={1: 0.0, 2: 0.0},
    ),
    TradeOff("wavy edge, broken", _wavy_edge, [(0, 1.5)] * 2),
    TradeOff("bowls with failed calls", _bowls, [(-1, 2)] * 3, on_front={2: 0.0}),
    TradeOff("octant, three objectives", _octant, _CUBE[:3], 3, on_front={2: 0.4}),
    TradeOff("depots, three objectives", _depots, [(-0.5, 1.5)] * 2, 3),
]
