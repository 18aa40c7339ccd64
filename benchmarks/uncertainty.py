"""Design under uncertainty on problems with exact answers, beside a double loop of sampling.

Each reliability is also found by OpenTURNS, at the design that pycopes gave.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, stats

import harness
from benchmarks.timing import Table

_TARGET = 0.999
#: The double loop's sample, which holds about a hundred failures.
_POINTS = 100_000
_COSTS = np.array([1.0, 2.0, 8.0])
_SHAPE = math.sqrt(math.log(1 + 0.2**2))


@dataclass(frozen=True)
class UncertainCase:
    """To be minimized: `goal` of the design. It fails where `excess` is above zero."""

    name: str
    variables: dict[str, tuple[float, float, float]]
    inputs: dict[str, float]
    uncertain: dict[str, dict[str, Any]]
    goal: str
    excess: str
    exact: float

    def value(self, formula: str, values: dict[str, Any]) -> Any:
        return eval(formula, {"hypot": np.hypot}, values)

    def deck(self, *, as_function: bool = False, is_nominal: bool = False) -> dict[str, Any]:
        keys = ("start", "min", "max")
        deck: dict[str, Any] = {
            "inputs": self.inputs,
            "variables": {n: dict(zip(keys, v, strict=True)) for n, v in self.variables.items()},
            "minimize": self.goal,
            "constraints": {self.excess: {"max": 0}},
        }
        if as_function:
            response, _, limit = self.excess.rpartition(" - ")
            deck["analysis"] = lambda **given: {"response": float(self.value(response, given))}
            deck["constraints"] = {"response": {"max": limit}}
        return deck if is_nominal else deck | {"uncertain": self.uncertain, "reliability": _TARGET}

    def laws(self, design: dict[str, float]) -> dict[str, tuple[str, float, float]]:
        """Each input's distribution, with its mean and its sd."""
        return {
            name: (
                each.get("distribution", "normal"),
                self.inputs[name],
                self.value(str(each["sd"]), design),
            )
            for name, each in self.uncertain.items()
        }


CASES = [
    UncertainCase(
        "A position in a plane",
        {"t": (0.02, 0.001, 1)},
        {"dx": 0, "dy": 0},
        {"dx": {"sd": "t"}, "dy": {"sd": "t"}},
        "1 / t",
        "hypot(dx, dy) - 0.1",
        math.sqrt(-2 * math.log(1 - _TARGET)) / 0.1,
    ),
    UncertainCase(
        "A sum of uniform parts",
        {"gap": (1, 0, 10)},
        dict.fromkeys("abcd", 0),
        {name: {"sd": 3**-0.5, "distribution": "uniform"} for name in "abcd"},
        "gap",
        "a + b + c + d - gap",
        2 * stats.irwinhall(4).ppf(_TARGET) - 4,
    ),
    UncertainCase(
        "Least cost of tolerances",
        dict.fromkeys(("ta", "tb", "tc"), (0.02, 0.001, 1)),
        {"a": 10, "b": 20, "c": 5},
        {name: {"sd": f"t{name}"} for name in "abc"},
        "1 / ta + 2 / tb + 8 / tc",
        "a + b + c - 35.3",
        (_COSTS ** (2 / 3)).sum() ** 1.5 * stats.norm.ppf(_TARGET) / 0.3,
    ),
    UncertainCase(
        "Lognormal load and strength",
        {"area": (5, 0.1, 100)},
        {"load": 100, "strength": 30},
        {
            "load": {"sd": 20, "distribution": "lognormal"},
            "strength": {"sd": 6, "distribution": "lognormal"},
        },
        "area",
        "load / area - strength",
        100 / 30 * math.exp(stats.norm.ppf(_TARGET) * math.sqrt(2) * _SHAPE),
    ),
]


def _drawn(law: str, mean: float, sd: float, uniform: Any) -> Any:
    if law == "uniform":
        return mean + sd * math.sqrt(3) * (2 * uniform - 1)
    if law == "lognormal":
        shape = math.sqrt(math.log(1 + (sd / mean) ** 2))
        return mean * np.exp(shape * stats.norm.ppf(uniform) - shape**2 / 2)
    return mean + sd * stats.norm.ppf(uniform)


def double_loop(case: UncertainCase, seed: int = 0) -> tuple[float, int]:
    """SLSQP on the quantile of one fixed random sample: the objective, and the points evaluated."""
    uniform, calls = np.random.default_rng(seed).random((len(case.uncertain), _POINTS)), 0
    start, lower, upper = np.array([*case.variables.values()], dtype=float).T

    def design(x: Any) -> dict[str, float]:
        return dict(zip(case.variables, x * start, strict=True))

    def room(x: Any) -> float:
        nonlocal calls
        calls, laws = calls + _POINTS, case.laws(design(x)).items()
        sample = {name: _drawn(*law, row) for (name, law), row in zip(laws, uniform, strict=True)}
        return -float(np.quantile(case.value(case.excess, design(x) | sample), _TARGET))

    found = optimize.minimize(
        lambda x: case.value(case.goal, design(x)) / case.exact,
        np.ones(len(start)),
        method="SLSQP",
        bounds=np.c_[lower, upper] / start[:, None],
        constraints={"type": "ineq", "fun": room},
        options={"eps": 1e-2, "ftol": 1e-4},
    )
    return float(found.fun * case.exact), calls


def by_openturns(case: UncertainCase, design: dict[str, float], count: int = 4_000_000) -> str:
    """Its own distributions and its own random sample, with the half width of a 95 % interval."""
    import openturns as ot

    makers: dict[str, Callable[[float, float], Any]] = {
        "normal": ot.Normal,
        "uniform": lambda mean, sd: ot.UniformMuSigma(mean, sd).getDistribution(),
        "lognormal": lambda mean, sd: ot.LogNormalMuSigma(mean, sd).getDistribution(),
    }
    ot.RandomGenerator.SetSeed(0)
    laws = case.laws(design)
    joint = ot.JointDistribution([makers[law](mean, sd) for law, mean, sd in laws.values()])
    sample = dict(zip(laws, np.array(joint.getSample(count)).T, strict=True))
    chance = np.mean(case.value(case.excess, design | sample) > 0)
    return f"{1 - chance:.6f} ± {1.96 * math.sqrt(chance * (1 - chance) / count):.6f}"


def _off(found: float | None, case: UncertainCase) -> str:
    return "none" if found is None else f"{100 * (found / case.exact - 1):+.2f} %"


def measure() -> Table:
    table = [
        [
            *("Problem", "Formulas", "CPU s", "A function", "Calls", "At the means"),
            *("Double loop", "Its calls", "Our reliability", "OpenTURNS's"),
        ]
    ]
    for case in CASES:
        began = time.process_time()
        formulas = harness.load(case.deck()).solve()
        seconds = time.process_time() - began
        called = harness.load(case.deck(as_function=True)).solve()
        nominal = harness.load(case.deck(as_function=True, is_nominal=True)).solve()
        loops = [double_loop(case, seed) for seed in range(3)]
        worst = max(loops, key=lambda each: abs(each[0] / case.exact - 1))
        ours = [
            _off(each.objective, case) + f", {each.status}" * (each.status != "optimal")
            for each in (formulas, called)
        ]
        table.append(
            [
                *(case.name, ours[0], f"{seconds:.1f}", ours[1]),
                *(f"{called.evaluations}", f"{nominal.evaluations}"),
                *(_off(worst[0], case), f"{worst[1]:,}"),
                f"{formulas.yield_:.6f} ± {formulas.yield_error:.6f}",
                by_openturns(case, formulas.variables),
            ]
        )
    return table
