"""How each limited quantity scatters, against its limits."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from harness.core.formatting import probability
from harness.reports.plots import style
from harness.results.run import LimitState
from harness.results.uncertainty import Histogram

#: A limit is drawn if it is within these many widths of the histogram.
_IN_SIGHT = 2.0


def histogram_figure(histograms: list[Histogram], limits: list[LimitState]) -> Figure:
    figure, panels = style.panels(len(histograms), 3.0, 2.3)
    by_name, legend = {limit.name: limit for limit in limits}, {}
    for axes, each in zip(panels, histograms, strict=True):
        edges, limit = np.array(each.edges), by_name[each.constraint]
        heights = 100 * np.array(each.shares)
        legend["Holds"] = axes.stairs(heights, edges, fill=True, color=style.BLUE, alpha=0.75)
        reach = _IN_SIGHT * np.ptp(edges)
        for end, outward in ((each.min, -1), (each.max, 1)):
            if end is None or not edges[0] - reach < end < edges[-1] + reach:
                continue
            legend["Limit"] = axes.axvline(end, color=style.RED, linestyle="--", linewidth=1.2)
            past = (np.minimum if outward < 0 else np.maximum)(edges, end)
            legend["Fails"] = axes.stairs(heights, past, fill=True, color=style.RED)
        name = f"Margin of {each.element}" if each.of_margin else each.element
        style.name_axis(axes.xaxis, name, each.unit, 40 if len(panels) > 1 else 70)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.set_ylabel("Outcomes (%)")
        axes.set_title(f"Reliability {probability(limit.reliability, limit.reliability_error)}")
    style.add_legend(figure, [(artist, label) for label, artist in legend.items()])
    return figure
