"""Black boxes whose answers are planted, and a check of all that a result claims of them.

Each is feasible, and has one local optimum. Nothing here calls the harness or reads its tolerances.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from benchmarks.planted import STARTS, Vector, planted

Design: TypeAlias = dict[str, float]
KINDS = ("limits of zero", "slack and idle", "bent valley", "product", "plateau")
#: Of the size of a limit's terms: a smaller miss than the first is surely none, and a greater one
#: than the second is surely real.
_MET, _MISSED = 1e-15, 1e-11
#: In the objective's unit: its rounding, and how near zero it must be if it has no `accuracy`.
_ROUNDING, _NEAR_ZERO = 1e-10, 1e-8
#: Objectives that are closer than this share of themselves tie, as the default accuracy has it.
_TIE = 1e-5
#: The budget of the runs that are not meant to be stopped.
_AMPLE = 1000


@dataclass
class PlantedBox:
    """The objective is the response `r0`. Limits are in units that make their terms about 1."""

    kind: str
    function: Callable[[Design], Design]
    variables: dict[str, Design]
    optimum: float
    unit: float
    #: By response: its unit, and the side on which it is limited to zero.
    limits: dict[str, tuple[float, str]] = field(default_factory=dict)
    budget: int = _AMPLE
    strategy: str = "auto"
    #: The designs that were called and could be evaluated.
    calls: list[Design] = field(default_factory=list)

    @property
    def is_stopped(self) -> bool:
        return self.budget < _AMPLE

    @property
    def deck(self) -> dict[str, Any]:
        def analysis(**design: float) -> Design:
            values = self.function(design)
            self.calls += [design] * all(map(math.isfinite, values.values()))
            return values

        return {
            "analysis": analysis,
            "variables": self.variables,
            "minimize": "r0",
            "constraints": {name: {side: 0} for name, (_, side) in self.limits.items()},
            "strategy": self.strategy,
            "budget": {"evaluations": self.budget},
        }

    def _limited(self, design: Design) -> Vector:
        values = self.function(design)
        return np.array([values[name] / unit for name, (unit, _) in self.limits.items()])

    def _misses(self, design: Design) -> Vector:
        sides, values = np.array([side for _, side in self.limits.values()]), self._limited(design)
        misses: Vector = np.maximum(values * (sides != "min"), -values * (sides != "max"))
        return misses.clip(0)

    def _meets(self, design: Design, share: float) -> bool:
        """To within this share of each limit's terms, which differences of its own measure."""
        here, terms = self._limited(design), np.ones(len(self.limits))
        for name, value in design.items():
            terms += abs(self._limited(design | {name: value * (1 + 1e-7)}) - here) / 1e-7
        bounds = [(entry, design[name]) for name, entry in self.variables.items()]
        inside = all(entry.get("min", x) <= x <= entry.get("max", x) for entry, x in bounds)
        return inside and bool((self._misses(design) <= share * terms).all())

    def false_claims(self, result: dict[str, Any]) -> list[str]:
        """What a result, as its JSON, says that is not so."""
        status, design = result["status"], result["variables"]
        if status in ("failed", "unbounded"):
            return [status] * (status == "unbounded" or bool(self.calls))
        found = ["a limit cannot be met"] * (
            "cannot hold" in result["message"] or "cannot be met" in result["message"]
        )
        if status == "infeasible":
            half = self._misses(design) / 2
            if any(self._meets(call, _MET) for call in self.calls):
                found.append("no feasible design was met")
            elif self.is_stopped and any((self._misses(c) <= half).all() for c in self.calls):
                found.append("the least violating design")
            return found
        objective = self.function(design)["r0"]
        found += ["every limit is met"] * (not self._meets(design, _MISSED))
        accuracy, size, rounding = result["accuracy"], abs(objective), _ROUNDING * self.unit
        allowed = _NEAR_ZERO * self.unit if accuracy is None else accuracy * size + rounding
        if status == "optimal":
            return found + ["the accuracy"] * (objective - self.optimum > allowed)
        to_beat = objective - _TIE * size - rounding
        better = (call for call in self.calls if self.function(call)["r0"] < to_beat)
        return found + ["the best design"] * any(self._meets(call, _MET) for call in better)


def planted_box(seed: int) -> PlantedBox:
    """The kinds take turns, and so do the starts. Every third has a budget that stops it."""
    random, kind = np.random.default_rng([1, seed]), KINDS[seed % len(KINDS)]
    start = STARTS[seed % len(STARTS)]
    box = (_constrained if kind in KINDS[:2] else _unconstrained)(random, kind, start)
    box.strategy = str(random.choice(["auto", "slsqp"]))
    if seed % 3 == 2:
        box.budget = int(random.integers(2, 16) * (len(box.variables) + 1))
    return box


def _constrained(random: np.random.Generator, kind: str, start: str) -> PlantedBox:
    """A convex problem of `planted`, with each limit moved into its response."""
    problems = (planted(int(random.integers(10_000, 2**31))) for _ in itertools.count())
    problem = next(
        each
        for each in problems
        if (each.truth, each.start) == ("optimal", start)
        and len(each.units) > 1
        and len(each.deck["variables"]) <= 5
    )
    ends = [next(iter(limit.items())) for limit in problem.deck["constraints"].values()]
    limits = {f"r{at}": (problem.units[at], side) for at, (side, _) in enumerate(ends, start=1)}
    variables, side = dict(problem.deck["variables"]), ends[-1][0]
    last, padded, sign = f"r{len(ends)}", kind == "slack and idle", {"max": 1, "min": -1}.get(side)
    if padded:
        # The slack turns the last inequality into an equality. The diagonal follows the objective.
        variables["idle"] = {"start": float(random.choice([0, 1, 1e6]))}
        variables["slack"] = {"start": float(random.choice([0, 1])), "min": 0}
        variables["diagonal"] = {"start": float(random.uniform(1, 9))}
        limits |= {last: (limits[last][0], "equals"), "closure": (1.0, "equals")}

    def function(design: Design) -> Design:
        values = problem.values(**design)
        for at, (_, limit) in enumerate(ends, start=1):
            values[f"r{at}"] -= limit
        if padded:
            values[last] += (sign or 0) * limits[last][0] * design["slack"]
            values["closure"] = design["diagonal"] ** 2 - math.hypot(
                2, values["r0"] / problem.units[0]
            )
        return values

    return PlantedBox(kind, function, variables, problem.optimum, problem.units[0], limits)


def _unconstrained(random: np.random.Generator, kind: str, start: str) -> PlantedBox:
    """A sum of squares that vanishes at one design, on top of a constant. There are no bounds."""
    size = int(random.integers(2, 5))
    units = 10.0 ** random.integers(-4, 5, size)
    best = random.uniform(0.5, 3, size) * random.choice([-1, 1], size)
    mix, bends = np.linalg.qr(random.normal(size=(size, size)))[0], random.normal(size=size)
    stiffness = np.append(1, 10.0 ** random.uniform(0, 4, size - 1))
    unit, least = 10.0 ** float(random.integers(-6, 7)), float(random.choice([0, 1, 100]))

    def height(u: Vector) -> float:
        if kind == "bent valley":  # whose floor is a parabola, askew to the variables
            along = mix @ (u - best)
            along[1:] -= bends[1:] * along[0] ** 2
            return float(((stiffness * along) ** 2).sum())
        if kind == "product":  # a fit that is linear in u0 and in u0 times each other variable
            factors = [np.append(1, each[1:]) * each[0] for each in (u, best)]
            return float(((stiffness**0.5 * (mix @ (factors[0] - factors[1]))) ** 2).sum())
        return -math.expm1(-float(((u - best) ** 2).sum()))  # a well in a plain

    def function(design: Design) -> Design:
        with np.errstate(all="ignore"):
            return {"r0": unit * (least + height(np.array([*design.values()]) / units))}

    nearby, decades = best + 2 * random.normal(size=size), 10.0 ** random.integers(2, 7, size)
    odd = {"ordinary": nearby, "zero": 0 * best, "tiny": best / decades, "far": nearby * decades}
    variables = {f"x{at}": {"start": x} for at, x in enumerate((odd[start] * units).tolist())}
    return PlantedBox(kind, function, variables, unit * least, unit)
