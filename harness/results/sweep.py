"""What `copes sweep` finds: values over a grid, or an optimum at each of its points."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from harness.core.formatting import with_unit
from harness.core.graph.batches import LIMIT_TOLERANCE
from harness.core.graph.operations import Array
from harness.results.run import Result

#: The rounding error of a quantity that is limited to zero, relative to its usual size.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class _Series:
    name: str
    unit: str
    values: Array


class Axis(_Series):
    """An input or a limit that is swept, spelled as it was asked for, in the deck's units."""


class Column(_Series):
    """A quantity over the grid, NaN where it cannot be computed. A vector gives one per element."""


@dataclass(frozen=True)
class Boundary:
    """One limit of one constraint over the grid."""

    name: str
    unit: str
    side: Literal["min", "max", "equals"]
    values: Array
    #: One number, unless it changes over the grid.
    limit: float | Array

    @property
    def margin(self) -> Array:
        """Zero on the boundary. For `min` and `max`, it is positive where the limit is met."""
        return self.values - self.limit if self.side == "min" else self.limit - self.values

    @cached_property
    def broken(self) -> NDArray[np.bool_]:
        """Where the limit is missed by more than rounding."""
        sample = abs(self.values.flat[:: max(1, self.values.size // 997)])
        usual = np.median(sample[sample > 0]) if (sample > 0).any() else 0.0
        miss = abs(self.margin) if self.side == "equals" else -self.margin
        return np.greater(miss, LIMIT_TOLERANCE * np.abs(self.limit) + _ROUNDING * usual)


@dataclass(frozen=True)
class Spot:
    """A design among the swept ones."""

    #: The value on each axis.
    at: dict[str, float]
    objective: float


@dataclass(frozen=True, repr=False)
class Sweep:
    """The deck's values over a grid.

    Every array has the grid's shape: one dimension for each axis, in their order.
    """

    title: str
    axes: list[Axis]
    #: What was asked for; by default the objectives, then the constraints.
    responses: list[Column]
    #: None unless the deck has exactly one.
    objective: Column | None
    sense: Literal["minimize", "maximize"] | None
    boundaries: list[Boundary]
    #: Where the objective and the constraints can be computed, and every limit is met.
    feasible: NDArray[np.bool_]
    #: Where one of them, or a response that was asked for, cannot be computed.
    failed: NDArray[np.bool_]
    #: False only where Ctrl-C came first. There, nothing is feasible or failed.
    finished: NDArray[np.bool_]
    #: The variables that are not swept, at their starts.
    held: dict[str, float | list[float]]
    #: The best feasible point of the grid.
    best: Spot | None = None
    #: That point optimized within the axes' ranges, if they are all variables of traced formulas.
    optimum: Spot | None = None
    first_failure: str | None = None
    warnings: list[str] = field(default_factory=list)
    stopped_by: str | None = None
    #: The units of `held`.
    held_units: dict[str, str] = field(default_factory=dict)
    #: Whether the responses were asked for by name.
    chosen: bool = False

    def __repr__(self) -> str:
        return f"<Sweep over {', '.join(axis.name for axis in self.axes)}>"

    @property
    def reached(self) -> bool:
        """Whether it ran to its end, and some point could be computed."""
        return not (self.failed.all() or self.stopped_by)

    def held_in_words(self) -> list[str]:
        """Each variable of `held`, as name = value."""
        units = self.held_units
        return [f"{name} = {with_unit(v, units.get(name, ''))}" for name, v in self.held.items()]


@dataclass(frozen=True)
class Case:
    """One solve of an optimizing sweep."""

    #: The value on each axis.
    at: dict[str, float]
    #: A run's status, or `crashed`, or `not run`.
    status: str
    message: str
    result: Result | None = None


@dataclass(frozen=True, repr=False)
class OptimizedSweep:
    """An optimum at each point of a grid."""

    title: str
    axes: list[Axis]
    objective_name: str
    sense: Literal["minimize", "maximize"]
    #: At each point's final design, which may be infeasible. These have the grid's shape.
    objective: Column
    variables: list[Column]
    #: What was asked for; by default the constraints.
    responses: list[Column]
    feasible: NDArray[np.bool_]
    #: The grid's points in order, the last axis running fastest.
    cases: list[Case]
    #: The variables that pick words or rows, whose values are in the cases.
    picks: list[str] = field(default_factory=list)
    stopped_by: str | None = None
    #: Doubts about the replies of a function or a program.
    warnings: list[str] = field(default_factory=list)
    #: Whether the responses were asked for by name.
    chosen: bool = False

    def __repr__(self) -> str:
        return f"<OptimizedSweep over {', '.join(axis.name for axis in self.axes)}>"

    @property
    def reached(self) -> bool:
        """Whether it ran to its end, and some point has a feasible design."""
        return bool(self.feasible.any()) and not self.stopped_by
