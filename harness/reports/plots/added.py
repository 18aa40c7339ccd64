"""The figures that an analysis adds."""

from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from harness.core import units
from harness.core.units import Conversion
from harness.models.python import as_users_code
from harness.models.registry.declarations import Drawing
from harness.reports.plots.style import PlainNumbers, add_legend, new_figure


class _ConvertedTicks(ticker.Locator):
    """Ticks at round numbers of another unit."""

    def __init__(self, own: ticker.Locator, conversion: units.Conversion) -> None:
        self._own, self._conversion = own, conversion

    def __call__(self) -> Any:
        assert self.axis is not None
        ends = map(self._conversion.forward, self.axis.get_view_interval())
        return self._conversion.backward(np.asarray(self._own.tick_values(*ends)))


class _ConvertedNumbers(PlainNumbers):
    def __init__(self, conversion: units.Conversion) -> None:
        self._conversion = conversion

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        shown = self._conversion.forward(np.asarray(values))
        shown = np.where(abs(shown) < 1e-12 * abs(self._conversion.offset), 0, shown)
        return super().format_ticks(shown.tolist())


#: From a declared unit, the one to show and the conversion to it.
UnitOf = Callable[[str], tuple[str, Conversion]]


def _show_in_deck_units(axis: Any, declared: str, shown_in: UnitOf) -> None:
    if not declared:
        return
    unit, conversion = shown_in(declared)
    axis.set_label_text(f"{axis.get_label_text()} ({units.pretty(unit)})".strip())
    if not isinstance(axis.get_major_locator(), ticker.FixedLocator):
        axis.set_major_locator(_ConvertedTicks(axis.get_major_locator(), conversion))
        axis.set_minor_locator(ticker.NullLocator())
    if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
        axis.set_major_formatter(_ConvertedNumbers(conversion))


def added_figure(drawing: Drawing, part: Any, shown_in: UnitOf) -> Figure:
    """Call it within `styled`, which undoes the setting that it makes."""
    assert drawing.draw is not None
    matplotlib.rcParams["text.parse_math"] = True  # its author writes for plain matplotlib
    figure = new_figure(3.6)
    axes = figure.add_subplot()
    with as_users_code():
        drawing.draw(part, axes)
    _show_in_deck_units(axes.xaxis, drawing.x, shown_in)
    _show_in_deck_units(axes.yaxis, drawing.y, shown_in)
    if axes.get_aspect() != "auto":
        shape = axes.get_data_ratio()
        figure.set_figheight(float(np.clip(0.6 + 6.5 * shape, 2, 4.4)))
    if legend := axes.get_legend():
        names = [text.get_text() for text in legend.get_texts()]
        add_legend(figure, list(zip(legend.legend_handles, names, strict=True)))
        legend.remove()
    return figure
