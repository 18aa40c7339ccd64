"""How a front is shown."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from harness.core.formatting import counted, number
from harness.core.units.display import shown_unit
from harness.reports.console import STYLES
from harness.reports.screen import Screen
from harness.reports.spreadsheet import Record, tabulated
from harness.reports.study_tables import WIDTH, Numbering, design_warnings, heading, room_for
from harness.reports.tables import ReportTable
from harness.reports.view import View
from harness.results.front import Front
from harness.results.shown import shown_units, shown_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from harness.reports.pages.page import Page


class FrontView(View[Front]):
    @cached_property
    def _shown(self) -> Front:
        front = self.found
        units = front.units
        points = [
            replace(
                point,
                objectives=shown_values(point.objectives, units),
                variables=shown_values(point.variables, units),
            )
            for point in front.points
        ]
        goals = [replace(goal, unit=shown_unit(goal.unit)) for goal in front.objectives]
        return replace(front, objectives=goals, points=points, units=shown_units(units))

    @property
    def _warnings(self) -> list[str]:
        return [*self.found.warnings, *design_warnings([p.warnings for p in self.found.points])]

    def show(self, screen: Screen) -> None:
        front = self._shown
        screen.title(front.title)
        screen.table(_points(front, screen.width))
        screen.warnings(self._warnings)
        screen.say(front.message, STYLES[front.status])
        screen.say(f"{counted(front.evaluations, 'evaluation')}, {front.seconds:.2f} s", "dim")

    def columns(self) -> dict[str, Any]:
        rows: list[Record] = [
            (point.objectives | point.variables, {"status": point.status, "active": point.active})
            for point in self.found.points
        ]
        return tabulated(rows, [*(goal.name for goal in self.found.objectives), "status", "active"])

    def page(self) -> "Page":
        from harness.reports.pages.page import Page
        from harness.studies.pareto import plots

        front = self._shown
        page = Page("Trade-off front", self.title, front.message, front.status)
        page.warnings = self._warnings
        page.facts = {
            "Designs": f"{len(front.points):,}",
            "Evaluations": f"{front.evaluations:,}",
            "Time": f"{front.seconds:.2f} s",
        }
        if not front.points:
            return page
        figures = page.section("Front")
        caption = "No design here is beaten by another in every objective."
        caption += " Numbers are rows of the table." if len(front.objectives) == 2 else ""
        figures.figure("Objectives", partial(plots.front_figure, front), caption)
        if len(front.objectives) == 2 and len(front.points) > 1 and plots.variables_along(front):
            caption = "How the design changes along the front."
            figures.figure("Variables", partial(plots.variables_figure, front), caption)
        table = _points(front)
        rows = [[str(rank), *row] for rank, row in enumerate(table.rows, start=1)]
        page.section("Designs").table(
            ReportTable(["Design", *table.headers], rows, table.note), stacks=False
        )
        return page

    def figure(self) -> "Figure":
        from harness.studies.pareto.plots import front_figure

        return front_figure(self._shown)


def _points(front: Front, width: int = WIDTH) -> ReportTable:
    if not front.points:
        return ReportTable([])
    goals = [goal.name for goal in front.objectives]
    variables = [name for name in front.points[0].variables if name not in goals]
    room = room_for(width, len(goals))
    names = [*goals, *variables[:room]]
    limits = Numbering(name for point in front.points for name in point.active)
    headings = [heading(name, front.units.get(name, "")) for name in names]
    table = ReportTable([*headings, "Active", "Verdict"])
    for point in front.points:
        values = map(number, map((point.variables | point.objectives).__getitem__, names))
        table.rows.append([*values, limits.of(point.active), point.status])
    table.note = limits.note(variable=len(variables) - room)
    return table
