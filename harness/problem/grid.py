"""The designs that a program's templates can print exactly."""

import math
from dataclasses import dataclass, field

import numpy as np

from harness.core.graph.operations import UNIT_ROUNDOFF, Array
from harness.models.resolution import Formats, Resolution
from harness.problem.variables import Variable

#: Steps up to this share of a variable, or of its range, change nothing that a result would show.
_FINE = 1e-7
#: A bound that is this near a value of the grid is that value, but for a conversion of units.
_CONVERTED = 8 * UNIT_ROUNDOFF


@dataclass(frozen=True)
class Grid:
    """Where it is finer than the printed results, the search passes over it until its end."""

    #: By the position of each element of the design that a format rounds.
    resolutions: dict[int, Resolution] = field(default_factory=dict)
    #: Of every element, from its lower bound to its upper.
    ranges: Array | float = math.inf

    def __bool__(self) -> bool:
        return bool(self.resolutions)

    def steps(self, x: Array) -> Array:
        """For each element; zero if it is not rounded."""
        found = np.zeros(len(x))
        for column, resolution in self.resolutions.items():
            found[column] = resolution.step(x[column])
        return found

    def coarse_steps(self, x: Array, scales: Array | float = 0.0) -> Array:
        """Only those that are not fine, against the elements or these scales of them."""
        steps, sizes = self.steps(x), np.maximum(abs(x), scales)
        # A search over steps or rows adds elements of its own at the end.
        ranges = np.resize(self.ranges, len(x))
        return np.where(steps > _FINE * np.minimum(sizes, ranges), steps, 0.0)

    def printed(self, x: Array) -> Array:
        found = x.copy()
        for column, resolution in self.resolutions.items():
            found[column] = resolution.rounded(x[column])
        return found

    def snapped(self, x: Array) -> Array:
        """As `printed`, but only where the grid is coarse."""
        return np.where(self.coarse_steps(x) > 0, self.printed(x), x) if self else x


def lay_grid(variables: list[Variable], formats: Formats) -> Grid:
    """The variables' bounds are drawn in to the grid, and their starts are moved onto it."""
    resolutions, first = dict[int, Resolution](), 0
    for variable in variables:
        own = {}
        for at, position in enumerate(
            np.ndindex(variable.shape) if variable.main in formats else ()
        ):
            fields = formats.fields(variable.main, position)
            resolution = Resolution.common([each.resolution for each in fields])
            if resolution != Resolution() and _draw_in(variable, at, resolution):
                own[at] = resolution
        if own:
            inside = np.clip(variable.start, variable.lower, variable.upper)
            variable.start = Grid(own, variable.upper - variable.lower).snapped(inside)
        resolutions |= {first + at: resolution for at, resolution in own.items()}
        first += len(variable.start)
    return Grid(resolutions, np.concatenate([[], *(v.upper - v.lower for v in variables)]))


def _draw_in(variable: Variable, at: int, resolution: Resolution) -> bool:
    """False if the grid lacks the values that this element may take. Its calls then warn."""
    lower, upper = float(variable.lower[at]), float(variable.upper[at])
    if variable.labels or not np.isfinite(variable.start[at]):
        return False
    if variable.choices is not None:
        return all(resolution.rounded(choice) == choice for choice in variable.choices.tolist())
    if variable.integer:
        return math.log10(max(-lower, upper, 1)) < resolution.figures
    lower, upper = _inward(lower, 1, resolution), _inward(upper, -1, resolution)
    if lower > upper:
        return False
    for end, given, value in (
        (variable.lower, variable.minimum, lower),
        (variable.upper, variable.maximum, upper),
    ):
        given[at], end[at] = value if given[at] == end[at] else given[at], value
    return True


def _inward(bound: float, side: int, resolution: Resolution) -> float:
    nearest = resolution.rounded(bound)
    is_outside = side * (bound - nearest) > _CONVERTED * abs(bound)
    return resolution.beside(nearest, side) if is_outside else nearest
