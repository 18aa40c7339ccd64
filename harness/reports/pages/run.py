"""The page of a run."""

import dataclasses
import shlex
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harness.core.formatting import bracketed, counted, flattened, listed, number, with_unit
from harness.core.units.display import shown_unit, shown_value
from harness.models.python import as_users_code
from harness.models.registry.declarations import PageSheet
from harness.problem.formulation import Formulation
from harness.problem.known import KnownFrame
from harness.problem.values import Values
from harness.problem.variables import design_of
from harness.reports import tables
from harness.reports.fit import fit_tables
from harness.reports.pages import gauges
from harness.reports.pages.page import Page, PageSection, given_settings
from harness.reports.pages.scatter import add_reliability
from harness.reports.plots import curves, grids, maps, runs
from harness.reports.plots.added import added_figure
from harness.reports.plots.calls import calls_figure, calls_of
from harness.reports.plots.fit import fit_figure
from harness.reports.plots.style import shortened
from harness.reports.plots.surroundings import Knob, Surroundings
from harness.reports.reading.gathering import reading_of
from harness.reports.reading.showing import passages
from harness.results.run import Result, Value
from harness.results.shown import shown_result
from harness.results.shown_sweep import shown_sweep
from harness.results.snapshot import Snapshot
from harness.results.sweep import Sweep

_MOST_PROFILES, _MOST_HELD = 8, 8


def run_page(title: str, formulation: Formulation, found: Result) -> Page:
    """What is computed anew starts from `found`, whose numbers are the deck's."""
    result = shown_result(found)
    page = Page("Optimization", title, result.message, result.status, _facts(result))
    page.warnings, page.versions = result.warnings, result.versions
    _design(page.section("Start" if result.status == "failed" else "Design"), result)
    if result.status != "failed":
        if result.fit:
            _fit(page.section("Fit"), formulation, found)
        assumed = page.section("Assumptions")
        for assumption in result.assumptions:
            assumed.say(assumption)
        page.section("The best few").table(tables.candidates(result), stacks=False)
        _limits(page, result)
        page.section("Optima").table(tables.optima(result), stacks=False)
        if result.status != "unbounded" and result.objective_name:
            _around(page.section("Around the design"), formulation, found)
        if result.status != "unbounded":
            is_broken = result.status == "infeasible"
            add_sheets_and_figures(page, formulation, found.variables, is_broken=is_broken)
        if len(result.history) > 1 and result.objective_name:
            caption = "Each step of the search, against the evaluations spent until then."
            page.section("Convergence").figure(
                "History", partial(runs.convergence, result), caption
            )
    if result.objective_name and formulation.wiring.box:
        _calls(page.section("Calls"), formulation)
    add_reading(page.section("What was read"), formulation)
    add_quantities(page, formulation, result, result.cells)
    return page


def _facts(result: Result) -> dict[str, str]:
    goal = f"{result.sense.capitalize()} {shortened(result.objective_name, 40)}"
    value = with_unit(result.objective, result.units.get(result.objective_name, ""))
    return ({} if result.objective is None else {goal: value}) | {
        "Strategy": result.strategy,
        "Evaluations": f"{result.evaluations:,}",
        "Iterations": f"{result.iterations:,}",
        "Time": f"{result.seconds:.2f} s",
    }


def _design(section: PageSection, result: Result) -> None:
    table = tables.variables(result)
    marks = [gauges.within_bounds(bound, result.start[bound.name]) for bound in result.bounds]
    if any(marks):
        table.note += " On each bar, ticks are the bounds, the ring the start and the dot the end."
    section.table(table, marks)
    vectors = [v for v in (*result.bounds, *result.constraints) if isinstance(v.value, list)]
    vectors = [v for v in vectors if not isinstance(flattened(v.value)[0], str | bool)]
    if vectors and result.status != "failed":
        more = f" These are the first {_MOST_PROFILES}." if len(vectors) > _MOST_PROFILES else ""
        draw = partial(runs.profiles, result, vectors[:_MOST_PROFILES])
        section.figure("Vectors", draw, f"Element by element, counting from 0.{more}")
    for name, value in result.variables.items():
        if isinstance(value, list):
            section.say(f"{name} = {bracketed(value)}", "note")
    section.table(tables.cells(result))


def _fit(section: PageSection, formulation: Formulation, found: Result) -> None:
    design = design_of(formulation.variables, found.variables)
    for readings in formulation.readings[:_MOST_PROFILES]:
        caption = "Above, the readings and the model. Below, each reading less the model"
        caption += ", with bars of one sd." if readings.sd else "."
        draw = partial(fit_figure, formulation, readings, design)
        section.figure(f"Fit of {shortened(readings.name, 60)}", draw, caption)
    for table in fit_tables(shown_result(found)):
        section.table(table, stacks=False)


def _limits(page: Page, result: Result) -> None:
    conflict = page.section("Conflict")
    if result.conflict:
        conflict.say(f"No design was found that meets {listed(result.conflict)}.")
    conflict.table(tables.remedies(result))
    table = tables.constraints(result.constraints)
    table.note = "A margin is the room to the nearest limit; in percent, as a share of that limit."
    margins = page.section("Margins")
    margins.table(table, list(map(gauges.margin, result.constraints)))
    margins.table(tables.violations(result.constraints))
    margins.table(tables.imposed(result.constraints))
    add_reliability(page.section("Reliability"), result)
    page.section("Sensitivities").table(tables.sensitivities(result))


def _around(section: PageSection, formulation: Formulation, result: Result) -> None:
    around = Surroundings(formulation, result)
    if not around.knobs:
        section.say(
            "There is no map: the variables are fixed, or are words, rows or long vectors.", "note"
        )
    elif formulation.effort.spares_calls:
        _offer_sweep(section, formulation, result, around)
    else:
        heading = "Map" if around.has_map else "Curves"
        with section.drawing(heading):
            knobs, sweep = around.view()
            allowed = [
                shown_value(knob.allowed(axis), axis.unit)
                for knob, axis in zip(knobs, sweep.axes, strict=True)
            ]
            sweep = shown_sweep(sweep)
            caption = _caption(formulation, knobs, sweep)
            section.figure(heading, partial(_view, result, allowed, sweep), caption)


def _caption(formulation: Formulation, knobs: list[Knob], sweep: Sweep) -> str:
    held = sweep.held_in_words()
    caption = f"Held at the final design: {'; '.join(held)}." if held else ""
    if len(held) > _MOST_HELD or any(variable.size for variable in formulation.variables):
        caption = "All else is held at the final design."
    if len(knobs) == 2:
        caption += f" {maps.HOW_TO_READ}"
    if any(variable.discrete for variable in formulation.variables):
        caption += " It takes in designs between the whole numbers and choices."
    if formulation.targets.is_asked:
        caption += " The limits are drawn at the means, so a reliable design stands back from them."
    return caption


def _view(result: Result, allowed: list[Any], sweep: Sweep) -> Figure:
    mark = grids.mark_of(sweep, "Optimum" if result.status == "optimal" else "Final design")
    if len(allowed) == 1:
        sweep = dataclasses.replace(sweep, responses=grids.limiting(sweep))
        return curves.sweep_curves(sweep, mark)
    return maps.design_map(sweep, mark, allowed)


def _offer_sweep(
    section: PageSection, formulation: Formulation, result: Result, around: Surroundings
) -> None:
    section.say(
        "The map is left out, since each of its points would be another call of the analysis.",
        "note",
    )
    knobs = [knob for knob in around.knobs if not knob.variable.size][:2]
    if not knobs:
        return

    def typed(name: str, value: Value, write: Callable[[float], str]) -> str:
        """In an si deck with its unit, which an angle must have."""
        unit = result.units.get(name, "") if formulation.deck.units == "si" else ""
        if isinstance(value, str | bool):
            return number(value)
        if isinstance(value, list):
            return f"[{', '.join(typed(name, element, write) for element in value)}]"
        return f"{write(shown_value(value, unit))} {shown_unit(unit)}".rstrip()

    words = ["copes", "sweep", formulation.deck.place.source]
    for knob in knobs:
        ends = np.clip(around.window(knob), *knob.bounds)
        low, high = (typed(knob.name, end, number) for end in ends)
        words += ["--over", f"{knob.name}={low}:{high}:11"]
    scope, swept = formulation.scope, {knob.variable.main for knob in knobs}
    varied = {variable.main for variable in formulation.variables}
    settings = {
        n: v for n, v in given_settings(formulation).items() if scope.resolve(n) not in varied
    }
    for name, value in result.variables.items():
        if scope.resolve(name) not in swept:
            settings[name] = typed(name, value, str)
    words += [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
    section.say(f"This command draws one, in {11 ** len(knobs)} calls:", "note")
    section.code(shlex.join([*words, "--plot", "map.png"]))


def add_sheets_and_figures(
    page: Page, formulation: Formulation, variables: dict[str, Value], *, is_broken: bool
) -> None:
    design = design_of(formulation.variables, variables).tolist()
    frame = cache(lambda: KnownFrame(formulation, Values(formulation.graph, design)))

    def draw(drawing: Any, prefix: str) -> Figure:
        return added_figure(drawing, frame().part(prefix), formulation.units.for_drawing)

    section, in_force = page.section("Figures"), formulation.graph.frame.in_force
    for prefix, drawing in in_force(formulation.scope.registry.drawings):
        heading = f"{prefix[:-1]}: {drawing.heading}" if prefix else drawing.heading
        section.figure(heading, partial(draw, drawing, prefix), drawing.caption)
    for prefix, sheet in in_force(formulation.scope.registry.sheets):
        section = page.section(f"{prefix[:-1]}: {sheet.heading}" if prefix else sheet.heading)
        if is_broken:
            section.say("This design breaks its limits.", "note")
        with section.drawing(sheet.heading):
            section.table(_filled(sheet, frame(), prefix), stacks=False)


def _filled(sheet: PageSheet, frame: KnownFrame, prefix: str) -> tables.ReportTable:
    """A row with no value in it is left out."""
    with as_users_code():
        headers, *rows = sheet.rows(frame.part(prefix))
    cells = [[frame.filled(prefix, cell) for cell in row] for row in rows]
    return tables.ReportTable(list(headers), [row for row in cells if any(row[1:])], sheet.caption)


def _calls(section: PageSection, formulation: Formulation) -> None:
    with section.drawing("Calls"):
        calls = calls_of(formulation)
        caption = f"The objective at {counted(len(calls.numbers), 'call')} of the analysis"
        if journal := formulation.model.journal:
            caption += f", numbered as in {journal.path.name}. Those of earlier runs with the"
            caption += " same fixed inputs are among them"
        if len(calls.numbers) > 1:
            section.figure("Calls", partial(calls_figure, formulation, calls), f"{caption}.")


def add_reading(section: PageSection, formulation: Formulation) -> None:
    for passage in passages(reading_of(formulation)):
        section.subheading(passage.heading)
        section.say(passage.opening)
        for table in passage.tables:
            section.table(table, stacks=False)


def add_quantities(
    page: Page, formulation: Formulation, result: Result | Snapshot, cells: dict[str, Value]
) -> None:
    scope = formulation.scope

    def meaning(name: str) -> str:
        quantity, formula = scope.registry.quantities.get(name), scope.formulas.get(name)
        words = [f"= {shortened(formula.expression.text, 300)}"] if formula else []
        if quantity:
            words += [quantity.meaning, quantity.source and f"({quantity.source})"]
        return (". " if formula else " ").join(filter(None, words))

    def table(heading: str, values: dict[str, Value]) -> tables.ReportTable:
        plain = tables.quantities(heading, values, result.units)
        rows = [[*row, meaning(row[0])] for row in plain.rows]
        return tables.ReportTable([*plain.headers, "Meaning"], rows)

    known = result.responses
    given = {**scope.settings, **result.variables, **known}
    inputs = {name: given.get(name) for name in formulation.binding.claims}
    rest = {n: v for n, v in known.items() if n not in inputs and n not in result.defaults}
    inputs |= cells
    # A variable stands at the top already, and is repeated only for its meaning.
    bare = {variable.main for variable in formulation.variables if not meaning(variable.main)}
    page.section("Inputs").table(table("Input", {n: inputs[n] for n in inputs if n not in bare}))
    defaults = table("Default", result.defaults)
    defaults.note = "The deck does not set these, and its objective or its limits depend on them."
    page.section("Defaults").table(defaults)
    page.section("Responses").table(table("Response", rest))
