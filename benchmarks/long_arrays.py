"""Decks of long arrays: a measured duty, dense least squares, a fit, and coupled unknowns."""

import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import harness
from benchmarks.timing import Table, duration, ratio
from harness.core.graph import node

_UNKNOWNS, _GRADIENTS = 80, 5


class _Spent(NamedTuple):
    #: What the peer must agree with.
    answer: float
    #: Of the processor.
    seconds: float
    #: The process's peak, its libraries included.
    megabytes: float


def _optimum(deck: dict[str, Any]) -> float:
    result = harness.load(deck).solve()
    assert result.status == "optimal" and result.objective is not None, result.message
    return result.objective


def duty(steps: int) -> Callable[[], float]:
    generator = np.random.default_rng(0)
    inputs: dict[str, Any] = {"rating": "iso", "module": 3, "pinion.teeth": 21, "gear.teeth": 63}
    inputs |= {f"{member}.material": "carburized_mq" for member in ("pinion", "gear")}
    inputs["torque"] = generator.uniform(30, 200, steps)
    inputs["pinion.speed"] = generator.uniform(200, 3000, steps)
    inputs["design_hours"] = np.full(steps, 10_000 / steps)
    deck = {
        "analysis": "cylindrical",
        "units": "metric",
        "inputs": inputs,
        "variables": {"face_width": {"start": 40, "min": 5, "max": 120}},
        "minimize": "face_width",
        "constraints": {
            "pitting_safety_factor": {"min": 1.1},
            "bending_safety_factor": {"min": 1.4},
        },
    }
    return lambda: _optimum(deck)


def least_squares(rows: int, columns: int, peer: bool = False) -> Callable[[], float]:
    generator = np.random.default_rng(0)
    a, b = generator.normal(size=(rows, columns)), 3 * generator.normal(size=rows)
    if peer:
        return lambda: float(2 * optimize.lsq_linear(a, b, (0, 1), tol=1e-14).cost)
    variables = {"x": {"start": 0.5, "min": 0, "max": 1, "size": columns}}
    deck = {"inputs": {"a": a, "b": b}, "variables": variables, "minimize": "sum((a @ x - b)^2)"}
    return lambda: _optimum(deck)


def fit(readings: int, peer: bool = False) -> Callable[[], float]:
    t, start = np.linspace(0, 10, readings), [2, 0.3, 2.1, 0.5]

    def model(p: Any) -> Any:
        return p[0] * np.exp(-p[1] * t) * np.cos(p[2] * t) + p[3]

    level = model([3, 0.4, 2, 1]) + 0.05 * np.random.default_rng(0).normal(size=readings)
    if peer:
        return lambda: float(2 * optimize.least_squares(lambda p: model(p) - level, start).cost)
    fitted = {"p[0] * exp(-p[1] * t) * cos(p[2] * t) + p[3]": {"to": level}}
    return lambda: _optimum(
        {"inputs": {"t": t}, "variables": {"p": {"start": start}}, "fit": fitted}
    )


def coupled(count: int, peer: bool = False) -> Callable[[], float]:
    """Values and gradients at fresh designs. The peer has a step for each element."""
    if peer:
        node.LONG = 10**9
    k = np.random.default_rng(0).normal(size=(count, count)) / count
    deck = {"inputs": {"k": k}, "define": {"u": "tanh(k @ u) + x"}, "guess": {"u": np.zeros(count)}}
    deck |= {"variables": {"x": {"start": 1, "size": count}}}
    tape = harness.load(deck | {"minimize": "sum((u - 1)^2)"})._formulation.tape

    def gradient(x: float) -> float:
        return float(tape.gradients(tape.run([x] * count)).sum())

    gradient(1.0)
    return lambda: sum(map(gradient, np.linspace(0.1, 0.9, _GRADIENTS).tolist()))


def _here(prepare: Callable[..., Callable[[], float]], *sizes: Any) -> _Spent:
    fit(40)()  # does the imports
    work, started = prepare(*sizes), time.process_time()
    answer = work()
    seconds = time.process_time() - started
    return _Spent(answer, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)


def _spent(*work: Any) -> _Spent:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_here, *work).result()


def _row(work: str, ours: _Spent, against: str, other: _Spent) -> list[str]:
    own = [duration(ours.seconds), f"{ours.megabytes:.0f} MB"]
    return [work, *own, against, duration(other.seconds), ratio(ours.seconds, other.seconds)]


def measure() -> Table:
    table, short = (
        [["Work", "Our time", "Memory", "Against", "Its time", "Ratio"]],
        _spent(duty, 20),
    )
    for steps in (2000, 20_000):
        table.append(_row(f"Duty, {steps:,} steps", _spent(duty, steps), "ours at 20 steps", short))
    rivals: list[tuple[str, str, tuple[Any, ...]]] = [
        ("Least squares, 190 by 95", "SciPy's `lsq_linear`", (least_squares, 190, 95)),
        ("Least squares, 600 by 300", "SciPy's `lsq_linear`", (least_squares, 600, 300)),
        ("Fit, 10,000 readings", "SciPy's `least_squares`", (fit, 10_000)),
        ("Fit, 100,000 readings", "SciPy's `least_squares`", (fit, 100_000)),
        (f"Gradients, {_UNKNOWNS} coupled unknowns", "ours by element", (coupled, _UNKNOWNS)),
    ]
    for name, against, work in rivals:
        ours, peer = _spent(*work), _spent(*work, True)
        np.testing.assert_allclose(ours.answer, peer.answer, 1e-7)
        table.append(_row(name, ours, against, peer))
    return table
