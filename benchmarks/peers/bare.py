"""SciPy's and IPOPT's solvers as they come: default options, and no scaling."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

import harness
from harness.core.graph.operations import Array


class Functions:
    """A deck's objective and constraints, with the exact derivatives that our strategies get.

    The method names are those that cyipopt calls.
    """

    def __init__(self, problem: harness.Problem) -> None:
        formulation = problem._formulation
        self.names = [variable.name for variable in formulation.variables]
        self.start = formulation.wiring.start
        self.lower = np.concatenate([variable.lower for variable in formulation.variables])
        self.upper = np.concatenate([variable.upper for variable in formulation.variables])
        sides = [
            (kind, constraint.values[0], slots[0])
            for constraint in formulation.constraints
            for kind, slots in constraint.limits.items()
        ]
        #: Which constraints must be zero. The others must not be below it.
        self.equal = np.array([kind == "equals" for kind, *_ in sides], bool)
        ordered = [pair[::-1] if kind == "max" else pair for kind, *pair in sides]
        slots = [formulation.objectives[0].slot, *(slot for pair in ordered for slot in pair)]
        self._tape = formulation.tape.only(slots)
        self._runs: dict[bytes, list[Any]] = {}
        self._slopes: dict[bytes, Array] = {}

    @property
    def evaluations(self) -> int:
        """The distinct designs so far, as our own results count them."""
        return len(self._runs)

    def _run(self, x: Array) -> list[Any]:
        if (key := x.tobytes()) not in self._runs:
            self._runs[key] = self._tape.run(x.tolist())
        return self._runs[key]

    def _values(self, x: Array) -> Array:
        slots = self._run(x)
        return np.array([slots[slot] for slot in self._tape.outputs])

    def _gradients(self, x: Array) -> Array:
        if (key := x.tobytes()) not in self._slopes:
            self._slopes[key] = self._tape.gradients(self._run(x))
        return self._slopes[key]

    def objective(self, x: Array) -> float:
        return float(self._values(x)[0])

    def gradient(self, x: Array) -> Array:
        return np.array(self._gradients(x)[0])

    def constraints(self, x: Array) -> Array:
        return _differences(self._values(x))

    def jacobian(self, x: Array) -> Array:
        return _differences(self._gradients(x))


def _differences(outputs: Array) -> Array:
    return outputs[1::2] - outputs[2::2]


def by_scipy(
    method: str, functions: Functions, start: Array | None = None, **options: Any
) -> tuple[Array, bool]:
    """The point at the end, and whether the solver claims success."""

    def rows(chosen: Any, most: float) -> Any:
        values, slopes = functions.constraints, functions.jacobian
        return optimize.NonlinearConstraint(
            lambda x: values(x)[chosen], 0, most, lambda x: slopes(x)[chosen]
        )

    kinds = ((functions.equal, 0), (~functions.equal, np.inf))
    bounded = np.isfinite([functions.lower, functions.upper]).any()
    with warnings.catch_warnings(action="ignore"):
        try:
            found = optimize.minimize(
                functions.objective,
                functions.start if start is None else start,
                method=method,
                jac=functions.gradient,
                bounds=optimize.Bounds(functions.lower, functions.upper) if bounded else None,
                constraints=[rows(chosen, most) for chosen, most in kinds if chosen.any()],
                options=options,
            )
        except (ValueError, np.linalg.LinAlgError):  # trust-constr's answer to a NaN
            return np.full_like(functions.start, np.nan), False
    return found.x, bool(found.success)


def by_ipopt(functions: Functions) -> tuple[Array, bool]:
    """Given no second derivatives, cyipopt turns on IPOPT's limited-memory estimate of them."""
    import cyipopt

    count = len(functions.equal)
    limits = np.zeros(count), np.where(functions.equal, 0.0, np.inf)
    bounds = functions.lower, functions.upper
    solver = cyipopt.Problem(len(functions.start), count, functions, *bounds, *limits)
    solver.add_option("print_level", 0)
    solver.add_option("sb", "yes")
    with np.errstate(all="ignore"):
        x, details = solver.solve(functions.start)
    return x, details["status"] == 0


SOLVERS: dict[str, Callable[[Functions], tuple[Array, bool]]] = {
    "SciPy's SLSQP": partial(by_scipy, "SLSQP"),
    "SciPy's trust-constr": partial(by_scipy, "trust-constr"),
    "IPOPT": by_ipopt,
}
