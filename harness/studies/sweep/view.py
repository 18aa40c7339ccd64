"""How sweeps are shown: one of values, and one of optima."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from harness.reports import spreadsheet
from harness.reports.files import FilePath, check_writable
from harness.reports.screen import Screen
from harness.reports.spreadsheet import Record, tabulated
from harness.reports.study_tables import design_warnings
from harness.reports.tables import named
from harness.reports.view import View
from harness.results.run import FORMAT, plain
from harness.results.shown_sweep import in_order, shown_optimized, shown_sweep
from harness.results.sweep import OptimizedSweep, Sweep
from harness.studies.sweep import streaming, tables
from harness.studies.sweep.points import statuses, violated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from harness.reports.pages.page import Page


class SweepView(View[Sweep]):
    def show(self, screen: Screen) -> None:
        sweep = shown_sweep(self.found)
        screen.title(sweep.title)
        screen.table(tables.sweep_points(sweep, sweep.chosen, screen.width))
        screen.table(tables.sweep_ranges(sweep))
        screen.warnings(sweep.warnings)
        for line in tables.sweep_summary(sweep):
            screen.say(line)

    def page(self) -> "Page":
        sweep = shown_sweep(in_order(self.found))
        page = _page("Sweep", self.title, sweep, tables.sweep_summary(sweep), sweep.warnings)
        page.section("Ranges").table(tables.sweep_ranges(sweep))
        page.section("Points").table(tables.sweep_points(sweep, sweep.chosen), stacks=False)
        return page

    def figure(self) -> "Figure":
        from harness.studies.sweep.plots import main_figure

        return main_figure(shown_sweep(in_order(self.found)))

    def columns(self) -> dict[str, Any]:
        sweep, every = self.found, slice(None)
        found: dict[str, Any] = {n: v.ravel() for n, v in streaming.number_columns(sweep).items()}
        found[spreadsheet.apart("status", found)] = statuses(sweep, every)
        found[spreadsheet.apart("violated", found)] = list(map(list, violated(sweep, every)))
        return found

    def write_csv(self, path: FilePath) -> None:
        sweep = self.found
        groups = sweep.axes, sweep.responses, sweep.boundaries
        is_ascii = all(each.name.isascii() for group in groups for each in group)
        spreadsheet.write_lines(check_writable(path), streaming.csv_lines(sweep), is_ascii)

    def document(self) -> dict[str, Any]:
        return dict(json.loads("".join(self.json_text())))

    def json_text(self) -> Iterable[str]:
        return streaming.json_text(self.found)


class OptimizedSweepView(View[OptimizedSweep]):
    def show(self, screen: Screen) -> None:
        sweep = shown_optimized(self.found)
        screen.title(sweep.title)
        screen.table(tables.optimized_cases(sweep, sweep.chosen, screen.width))
        cases = zip(sweep.cases, sweep.feasible.flat, strict=True)
        warnings = [case.result.warnings if case.result and met else [] for case, met in cases]
        screen.warnings([*sweep.warnings, *design_warnings(warnings)])
        for line in tables.optimized_summary(sweep):
            screen.say(line)

    def page(self) -> "Page":
        sweep = shown_optimized(in_order(self.found))
        own = design_warnings([case.result.warnings if case.result else [] for case in sweep.cases])
        summary = tables.optimized_summary(sweep)
        page = _page("Sweep of optima", self.title, sweep, summary, [*sweep.warnings, *own])
        page.section("Points").table(tables.optimized_cases(sweep, sweep.chosen), stacks=False)
        return page

    def figure(self) -> "Figure":
        from harness.studies.sweep.plots import main_figure

        return main_figure(shown_optimized(in_order(self.found)))

    def columns(self) -> dict[str, Any]:
        sweep, rows = self.found, list[Record]()
        columns = [sweep.objective, *sweep.variables, *sweep.responses]
        for at, case in enumerate(sweep.cases):
            values = {column.name: column.values.flat[at] for column in columns}
            values |= {name: case.result.variables[name] for name in sweep.picks if case.result}
            limits = case.result.constraints if case.result else []
            states = {state: named(limits, state) for state in ("active", "violated")}
            own: dict[str, Any] = {"status": case.status, **states, "message": case.message}
            own |= {"yield": case.result.yield_} if case.result and case.result.uncertainty else {}
            rows.append((case.at | values | case.at, own))
        return tabulated(rows)

    def document(self) -> dict[str, Any]:
        sweep = self.found
        points = []
        for at, case in enumerate(sweep.cases):
            point: dict[str, Any] = {"at": case.at, "status": case.status, "message": case.message}
            point["responses"] = {column.name: column.values.flat[at] for column in sweep.responses}
            for key in ("objective", "variables", "constraints", "warnings", "evaluations"):
                point[key] = getattr(case.result, key, None)
            if case.result and case.result.uncertainty:
                point |= {"yield": case.result.yield_, "yield_error": case.result.yield_error}
            points.append(point)
        columns = [sweep.objective, *sweep.variables, *sweep.responses]
        found = {
            **{"format": FORMAT, "title": sweep.title, "axes": sweep.axes},
            **{"objective_name": sweep.objective_name, "sense": sweep.sense},
            "units": {column.name: column.unit for column in columns if column.unit},
            **{"stopped_by": sweep.stopped_by, "warnings": sweep.warnings, "points": points},
        }
        return dict(plain(found))


def _page(
    kind: str, title: str, sweep: Sweep | OptimizedSweep, summary: list[str], warnings: list[str]
) -> "Page":
    from harness.reports.pages.page import Page
    from harness.studies.sweep import plots

    status = "" if sweep.feasible.any() and not sweep.stopped_by else "failed"
    facts = {axis.name: plots.span(axis) for axis in sweep.axes}
    page = Page(kind, title, "\n".join(summary), status, facts, warnings)
    figures = page.section("Figures")
    for chart in plots.charts(sweep):
        figures.figure(chart.heading, chart.draw, f"{chart.caveat} {chart.caption}")
    return page
