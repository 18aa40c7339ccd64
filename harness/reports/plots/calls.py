"""The figure of a black box's calls: what each one gave, and the best design until then."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from harness.core.graph.operations import Array
from harness.models.blackbox import Inputs, Reply
from harness.models.records import read_call
from harness.problem.formulation import Formulation
from harness.reports.plots import style
from harness.reports.plots.runs import MET, count_axis

#: A design is recovered from a call's inputs through a conversion of units.
_SAME_INPUT = 1e-12


class Calls(NamedTuple):
    """Numbered as `copes journal` lists them."""

    numbers: Array
    #: NaN for a call that failed.
    objectives: Array
    feasible: Any


def calls_of(formulation: Formulation) -> Calls:
    """The calls at hand that had this deck's fixed inputs. No new call is made."""
    journal, box, rows = formulation.model.journal, formulation.wiring.box, []
    assert box
    calls = map(read_call, journal.records()) if journal else box.known()
    for number, (inputs, reply) in ((n, call) for n, call in enumerate(calls, start=1) if call):
        design = _design(formulation, inputs)
        if design is None or (slots := _replayed(formulation, design, inputs, reply)) is None:
            continue
        objective = slots[formulation.objectives[0].slot]
        worst = _worst_miss(formulation, design, slots)
        rows.append((number, objective if np.isfinite(objective + worst) else np.nan, worst))
    numbers, objectives, misses = np.reshape(rows, (-1, 3)).T
    return Calls(numbers, objectives, np.isfinite(objectives) & (misses <= MET))


def _design(formulation: Formulation, inputs: Inputs) -> list[Array] | None:
    """The values of the variables, or None if another deck made this call."""
    design = []
    for variable in formulation.variables:
        given = np.ravel(inputs.get(variable.main, []))
        if variable.labels:
            if given.shape != variable.start.shape or not set(given.tolist()) <= {*variable.labels}:
                return None
            design.append(variable.elements(inputs[variable.main]))
            continue
        if given.shape != variable.start.shape or given.dtype.kind not in "fi":
            return None
        design.append(np.asarray(formulation.scope.unit(variable.main)[1].forward(1.0 * given)))
    return design


def _replayed(
    formulation: Formulation, design: list[Array], inputs: Inputs, reply: Reply
) -> list[Any] | None:
    asked: list[Inputs] = []

    def stand_in(case: Inputs) -> Reply:
        asked.append(case)
        return reply

    with formulation.calling(stand_in=stand_in), np.errstate(all="ignore"):
        slots = formulation.tape.run(np.concatenate(design).tolist())
    pairs = [(case.get(name), inputs.get(name)) for case in asked for name in case | inputs]
    return slots if all(_same(*pair) for pair in pairs) else None


def _same(one: Any, other: Any) -> bool:
    are_numbers = all(np.asarray(value).dtype.kind in "fib" for value in (one, other))
    if not are_numbers or np.shape(one) != np.shape(other):
        return bool(one == other)
    return np.allclose(one, other, rtol=_SAME_INPUT, atol=0)


def _worst_miss(formulation: Formulation, design: list[Array], slots: list[Any]) -> float:
    """Relative to the limit; for a limit of zero, in the quantity's own unit."""
    sides: list[tuple[str, Any, Any]] = []
    for variable, values in zip(formulation.variables, design, strict=True):
        sides += [("min", values, variable.minimum), ("max", values, variable.maximum)]
        if variable.discrete:
            allowed = values.round() if variable.choices is None else variable.choices
            sides.append(("equals", values, allowed[abs(values[:, None] - allowed).argmin(axis=1)]))
    for constraint in formulation.constraints:
        values = np.array([slots[slot] for slot in constraint.values])
        for side, limits in constraint.limits.items():
            sides.append((side, values, np.array([slots[slot] for slot in limits])))
    misses = [0.0]
    for side, values, limits in sides:
        over = (values - limits) / np.where(np.isfinite(limits) & (limits != 0), abs(limits), 1.0)
        misses.append(np.max({"min": -over, "max": over, "equals": abs(over)}[side]))
    return float(np.max(misses))


def calls_figure(formulation: Formulation, calls: Calls) -> Figure:
    goal, figure = formulation.objectives[0], style.new_figure(2.8)
    axes = figure.add_subplot()
    numbers, objectives, feasible = calls
    failed = np.isnan(objectives)
    axes.set_yscale("log" if style.spans_decades(objectives) else "linear")
    size = 4 if len(numbers) < 300 else 2.5
    legend = []
    for name, chosen, edge, face, layer in [
        ("Feasible", feasible, style.BLUE, style.BLUE, 3),
        ("Not feasible", ~feasible & ~failed, style.MUTED, "white", 2),
    ]:
        if chosen.any():
            [dots] = axes.plot(numbers[chosen], objectives[chosen], "o", color=edge, zorder=layer)
            dots.set(markersize=size, markerfacecolor=face)
            legend.append((dots, name))
    if feasible.any():
        best = goal.sign * np.fmin.accumulate(np.where(feasible, goal.sign * objectives, np.nan))
        line = axes.step(numbers, best, where="post", color=style.INK, linewidth=1, zorder=4)[0]
        legend.append((line, "Best feasible so far"))
    if failed.any():
        foot, zeros = axes.get_xaxis_transform(), np.zeros(failed.sum())
        [marks] = axes.plot(numbers[failed], zeros, "x", color=style.RED, transform=foot)
        marks.set_clip_on(False)
        legend.append((marks, "Failed"))
    style.name_values(axes, goal.name, goal.unit)
    count_axis(axes.xaxis, "Call")
    style.add_legend(figure, legend)
    return figure
