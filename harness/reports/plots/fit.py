"""The figure of a fit: one set of readings with its model, and their residuals."""

import numpy as np
from matplotlib.figure import Figure

from harness.core.graph.long_arrays import whole_nodes
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.units.display import shown_step, shown_unit, shown_value
from harness.problem.formulation import Formulation
from harness.problem.readings import Readings
from harness.problem.scope import Formula
from harness.reports.plots import style
from harness.reports.plots.runs import count_axis

#: With more readings, their dots are smaller and have no bars.
_FEW = 200


def fit_figure(formulation: Formulation, readings: Readings, design: Array) -> Figure:
    graph, count, unit = formulation.graph, readings.count, readings.unit

    def values(formula: Formula, unit: str) -> Array:
        tape = Tape(whole_nodes(graph.formula(formula)), graph.leaves)
        slots = tape.run(design.tolist())
        found = np.resize(tape.read(slots, tape.outputs), count)
        return np.asarray(shown_value(found, unit))

    model, measured = values(readings.model, unit), values(readings.to, unit)
    x = values(readings.over, readings.over_unit) if readings.over else np.arange(count) * 1.0
    bars = readings.deviations * (shown_step(1.0, unit) or 1.0)
    figure = style.new_figure(4.2)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    dots = {"linestyle": "none", "marker": "o", "markersize": 4 if count <= _FEW else 1.5}
    order = np.argsort(x, kind="stable")
    # A model that has several values at one x is no curve over it.
    is_curve = (np.diff(model[order])[np.diff(x[order]) == 0] == 0).all()
    look = {"linewidth": 1.3} if is_curve else {"linestyle": "none", "marker": "_"}
    legend = [
        (top.plot(x, measured, color=style.BLUE, **dots)[0], "Readings"),
        (top.plot(x[order], model[order], color=style.RED, **look)[0], "Model"),
    ]
    bottom.axhline(0, color=style.RED, linewidth=1)
    yerr = bars if readings.sd and count <= _FEW else None
    bottom.errorbar(x, measured - model, yerr, color=style.BLUE, elinewidth=0.8, **dots)
    style.name_values(top, readings.name, shown_unit(unit))
    style.name_values(bottom, "Residual", shown_unit(unit))
    if readings.over:
        top.set_xscale("log" if style.spans_decades(x, 1000) else "linear")
        is_named = readings.over.expression.names
        name = readings.over.expression.text if is_named else "over"
        style.name_axis(bottom.xaxis, name, shown_unit(readings.over_unit))
    else:
        count_axis(bottom.xaxis, "Reading")
    style.add_legend(figure, legend)
    return figure
