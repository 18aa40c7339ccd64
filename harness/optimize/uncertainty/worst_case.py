"""How one design stands at the worst points within its tolerances."""

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.uncertainty.margins import LOST
from harness.optimize.uncertainty.model import UncertainModel
from harness.optimize.uncertainty.modes import UNDEFINED
from harness.optimize.uncertainty.peaks import in_box

#: Of a formula's range within the tolerances: how far its worst case may pass the limit.
_PASSED = 1e-7


class WorstPoints:
    """Its arrays have an element for each of the model's modes."""

    def __init__(self, model: UncertainModel, x: Array, seed: int) -> None:
        self.margins = margins = model.box_margins.at(x)
        self.peaks = in_box(margins, seed)
        spans = abs(self.peaks.values - margins.values(np.zeros((margins.width, 1)))[:, 0])
        #: How far each is from its value at the means.
        self._spans = np.where(spans < LOST / 2, spans, 0.0)
        self._is_edge = np.array([mode.side == UNDEFINED for mode in model.modes])
        #: At the very edge of a domain, rounding decides whether there is a value.
        self.inward = np.where(self._is_edge, 3 * _PASSED * self._spans, 0.0)
        self.passes = self.peaks.values + self.inward > _PASSED * self._spans

    def margin(self, modes: list[int]) -> tuple[float, float]:
        """The least of these modes' margins, or NaN if a value is lost; and their span."""
        values, is_edge = self.peaks.values[modes], self._is_edge[modes]
        is_lost = values.max() > LOST / 2 or (values[is_edge] > 0).any()
        margin = -(values + self.margins.slack[modes])[~is_edge].max(initial=-np.inf)
        return np.nan if is_lost else margin, self._spans[modes][~is_edge].max(initial=0.0)
