"""Impossible decks of four variables, with what SciPy finds of them from the functions themselves.

Each has five limits, of which two or three are planted to conflict. Every limit is convex, in the
variables or in their logs, so a local search of the function is a global one.
"""

import itertools
import zlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import optimize

from harness.core.graph.operations import Array

KINDS = (
    "power laws",
    "sums",
    "bowls",
    "equality",
    "bounds",
    "failed calls",
    "6 digits",
    "stock",
    "all stock",
)
_SIZE, _LIMITS = 4, 5
_SIZES = np.geomspace(1, 10, 7).round(2)


@dataclass
class ImpossibleDeck:
    kind: str
    #: The objective and then each limited response, along the last axis.
    function: Callable[[Array], Array]
    start: Array
    bounds: tuple[float, float]
    limits: Array
    calls: list[Array] = field(default_factory=list)

    @property
    def stock(self) -> int:
        """These many of the variables have stock sizes."""
        return {"stock": 2, "all stock": _SIZE}.get(self.kind, 0)

    def _is_equal(self, at: int) -> bool:
        return self.kind == "equality" and at == 0

    @property
    def deck(self) -> dict[str, Any]:
        def analysis(**design: float) -> dict[str, float]:
            self.calls.append(x := np.array([design[f"x{at}"] for at in range(_SIZE)], float))
            is_unlucky = zlib.crc32(x.tobytes()) % 10 == 0 and len(self.calls) > 1
            if self.kind == "failed calls" and is_unlucky:
                raise ArithmeticError("the mesh is tangled")
            digits = 6 if self.kind == "6 digits" else 17
            values = [float(f"{value:.{digits}g}") for value in self.function(x)]
            return {"cost": values[0]} | {f"g{at}": value for at, value in enumerate(values[1:])}

        low, high = self.bounds
        variables = [{"start": x, "min": low, "max": high} for x in self.start.tolist()]
        return {
            "analysis": analysis,
            "variables": {
                f"x{at}": {"choices": _SIZES.tolist()} if at < self.stock else variable
                for at, variable in enumerate(variables)
            },
            "minimize": "cost",
            "constraints": {
                f"g{at}": {"equals" if self._is_equal(at) else "max": limit}
                for at, limit in enumerate(self.limits.tolist())
            },
        }

    def least_miss(self, eased: Collection[int], kept: Collection[int] = ()) -> float:
        """The least share by which all `eased` limits must move. Infinite if `kept` conflict."""
        eased, kept, free = [*eased], [*kept], _SIZE - self.stock
        heads = np.reshape([*itertools.product(_SIZES, repeat=self.stock)], (7**self.stock, -1))
        if not free:
            misses = self.function(heads)[:, 1:] / self.limits - 1
            meeting = (misses[:, kept] <= 0).all(axis=1)
            return float(misses[meeting][:, eased].max(axis=1).min(initial=np.inf))

        def room(z: Array, head: Array) -> Array:
            misses = self.function(np.append(head, z[:-1]))[1:] / self.limits - 1
            allowed = {at: z[-1] * (at in eased) for at in eased + kept}
            below = [most + misses[at] for at, most in allowed.items() if self._is_equal(at)]
            return np.array([most - misses[at] for at, most in allowed.items()] + below)

        ends = [
            optimize.minimize(
                lambda z: z[-1],
                np.append(np.full(free, np.mean(self.bounds)), 1.0),
                method="SLSQP",
                bounds=[self.bounds] * free + [(-0.9, np.inf)],
                constraints={"type": "ineq", "fun": room, "args": (head,)},
                options={"ftol": 1e-10, "maxiter": 100},
            ).x
            for head in heads
        ]
        met = [z[-1] for z, head in zip(ends, heads, strict=True) if room(z, head).min() > -1e-7]
        return float(min(met, default=np.inf))

    def eased(self, spare: float) -> "ImpossibleDeck":
        """A deck that is feasible, with only this share of its limits to spare."""
        planted = [at for at in range(_LIMITS) if not self._is_equal(at)]
        needed = self.least_miss(planted, {*range(_LIMITS)} - {*planted})
        factors = np.where(np.isin(range(_LIMITS), planted), (1 + needed) * (1 + spare), 1)
        return replace(self, limits=self.limits * factors, calls=[])


def impossible_deck(seed: int) -> ImpossibleDeck:
    """At one design, weights on the planted limits balance their slopes, and each is missed."""
    random, kind = np.random.default_rng([2, seed]), KINDS[seed % len(KINDS)]
    count, terms = 2 + seed // len(KINDS) % 2, 1 if kind == "power laws" else 3
    bounds = (-5.0, 5.0) if kind == "bowls" else (1.0, 10.0)
    tightest = random.uniform(-2, 2, _SIZE) if kind == "bowls" else random.uniform(2, 6, _SIZE)
    slopes = random.uniform(-1.5, 1.5, (1 + _LIMITS, _SIZE))
    slopes[count] = -random.uniform(0.5, 1.5, count - 1) @ slopes[1:count]
    if kind == "bounds":  # a bound takes part in the balance
        tightest[0], slopes[count, 0] = bounds[1], slopes[count, 0] - 1
    spreads = random.uniform(-1, 1, (terms, 1 + _LIMITS, _SIZE))
    spreads[:, 1] *= kind != "equality"  # only a power law's level is convex
    powers = slopes + spreads - spreads.mean(axis=0)
    units = 10.0 ** random.integers(-3, 6, 1 + _LIMITS)

    def function(x: Array) -> Array:
        if kind == "bowls":
            move = (x - tightest) / 4
            bowls = (np.einsum("tri,...i->...tr", spreads, move) ** 2).sum(axis=-2)
            return np.asarray(units * (np.logaddexp(0, move @ slopes.T) / np.log(2) + bowls))
        logs = np.einsum("tri,...i->...tr", powers, np.log(x / tightest))
        return np.asarray(units * np.exp(logs).mean(axis=-2))

    shares = np.append(random.uniform(0.85, 0.98, count), random.uniform(1.5, 4, _LIMITS - count))
    return ImpossibleDeck(
        kind, function, random.uniform(*bounds, _SIZE), bounds, units[1:] * shares
    )
