"""The inputs of a surrogate as they stand, by their logs, or by their reciprocals."""

from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array


class Coordinates(NamedTuple):
    """Coordinates that are zero at the center, and there grow by 1 for each input's scale."""

    center: Array
    scales: Array
    #: The value that each input stays above. It is -inf for one that may have either sign.
    origins: Array

    def moves(self, inputs: Array, power: int) -> Array:
        change = (inputs - self.center) / self.scales
        if power == 1:
            return change
        # The relative change is zero for an input of either sign, which so stays as it is.
        relative = (inputs - self.center) / (self.center - self.origins)
        if power == -1:
            return np.asarray(change / (1 + relative))
        return np.asarray(change * np.where(relative != 0, np.log1p(relative) / relative, 1.0))

    def rates(self, inputs: Array, power: int) -> Array:
        """The derivatives of `moves`."""
        relative = (inputs - self.center) / (self.center - self.origins)
        return np.asarray((1 + relative) ** (power - 1) / self.scales)
