"""Slow analyses of any number of variables, each with its optimum in closed form."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.slow.problems import INF, SlowProblem
from benchmarks.slow.structures import Responses
from harness.core.graph.operations import Array


class Sized(NamedTuple):
    problem: SlowProblem
    optimum: float


def stressed_beam(size: int) -> Sized:
    """A vertex: each section is at its own stress limit, or at its least height."""
    moments = np.linspace(0.1, 40, size)

    def stressed_beam(x: Array) -> Responses:
        return {"mass": x.sum(), "stress": moments / x**2}

    problem = SlowProblem(stressed_beam, "mass", {"x": ([6] * size, 1, 9)}, {"stress": (-INF, 2)})
    return Sized(problem, float(np.sqrt(moments / 2).clip(1).sum()))


def shared_loads(size: int) -> Sized:
    """A vertex of limits that each depend on all the variables, and are no power laws."""
    random = np.random.default_rng(size)
    best, shares = random.uniform(1, 4, size), np.eye(size) + random.random((size, size)) / size
    costs = random.uniform(1, 2, size) @ shares  # so that every multiplier is positive

    def shared_loads(x: Array) -> Responses:
        return {"cost": costs @ x, "stress": (shares @ best) / (shares @ x)}

    problem = SlowProblem(shared_loads, "cost", {"x": ([5] * size, 0.2, 9)}, {"stress": (-INF, 1)})
    return Sized(problem, float(costs @ best))


def mixture(size: int) -> Sized:
    """A vertex of bounds and one limit: the continuous knapsack, with variables that reach zero."""
    random = np.random.default_rng(size)
    worths, weights = random.uniform(1, 9, (2, size))

    def mixture(x: Array) -> Responses:
        return {"loss": 1 / (1 + worths @ x), "weight": weights @ x}

    most, order = weights.sum() / 3, np.argsort(-worths / weights)
    taken = ((most - np.cumsum(weights[order])) / weights[order] + 1).clip(0, 1)
    problem = SlowProblem(mixture, "loss", {"x": ([0.2] * size, 0, 1)}, {"weight": (-INF, most)})
    return Sized(problem, float(1 / (1 + worths[order] @ taken)))


def chain(size: int) -> Sized:
    """A vertex of curved limits between neighbours, in variables of either sign."""
    random = np.random.default_rng(size)
    best, bends = random.uniform(-2, 2, size), random.uniform(0.05, 0.3, size)
    weights = random.uniform(1, 2, size)

    def gaps(x: Array) -> Array:
        return np.asarray(0.4 * np.roll(x - best, 1) - (x - best) + bends * (x - best) ** 2)

    def chain(x: Array) -> Responses:
        return {"cost": 100 + (weights - 0.4 * np.roll(weights, -1)) @ (x - best), "gap": gaps(x)}

    problem = SlowProblem(chain, "cost", {"x": ([0] * size, -5, 5)}, {"gap": (-INF, 0)})
    return Sized(problem, 100.0)


def schedule(size: int) -> Sized:
    """A vertex of a dense linear program, with twice as many limits as variables."""
    random = np.random.default_rng(size)
    best, uses = random.uniform(1, 4, size), random.uniform(0, 1, (2 * size, size))
    stocks = uses @ best * np.repeat([1, 1.2], size)
    prices = random.uniform(1, 2, size) @ uses[:size]

    def schedule(x: Array) -> Responses:
        return {"loss": -prices @ x, "use": uses @ x / stocks}

    problem = SlowProblem(schedule, "loss", {"x": ([1] * size, 0, 9)}, {"use": (-INF, 1)})
    return Sized(problem, float(-prices @ best))


def sagging_beam(size: int) -> Sized:
    """One limit holds the design, which is free in every other direction."""
    loads = np.linspace(1, 5, size)

    def sagging_beam(x: Array) -> Responses:
        return {"mass": x.sum(), "sag": (loads / x**3).sum()}

    problem = SlowProblem(sagging_beam, "mass", {"x": ([3] * size, 0.5, 9)}, {"sag": (-INF, 5)})
    return Sized(problem, float((loads**0.25).sum() ** (4 / 3) / 5 ** (1 / 3)))


SIZED: list[Callable[[int], Sized]] = [
    stressed_beam,
    shared_loads,
    mixture,
    sagging_beam,
    chain,
    schedule,
]
