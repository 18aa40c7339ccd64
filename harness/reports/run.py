"""How a run and an analysis are shown."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.core.errors import DeckError
from harness.core.formatting import flattened
from harness.problem.formulation import Formulation
from harness.reports import tables
from harness.reports.console import STYLES
from harness.reports.files import FilePath
from harness.reports.fit import fit_tables
from harness.reports.screen import Screen
from harness.reports.spreadsheet import Record, tabulated
from harness.reports.uncertainty import scatter_tables
from harness.reports.view import View
from harness.results.run import RankedDesign, Result
from harness.results.shown import shown_result, shown_snapshot
from harness.results.snapshot import Snapshot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from harness.reports.pages.page import Page


class RunView(View[Result]):
    @property
    def _formulation(self) -> Formulation:
        if not self.formulations:
            cause = "this result is a copy, or a case of a sweep, and no longer has its deck"
            raise DeckError(f"{cause}. Use the one that `solve` returns.")
        return self.formulations[0]

    def show(self, screen: Screen) -> None:
        result = shown_result(self.found)
        screen.title(result.title)
        if result.status != "failed":
            screen.table(tables.variables(result))
            screen.table(tables.elements(result))
            screen.table(tables.cells(result))
            for table in fit_tables(result):
                screen.table(table)
            screen.table(tables.constraints(result.constraints))
            screen.table(tables.violations(result.constraints))
            screen.table(tables.imposed(result.constraints))
            _show_scatter(result, screen)
            screen.table(tables.sensitivities(result))
            screen.table(tables.remedies(result))
            screen.table(tables.optima(result))
            screen.table(tables.candidates(result))
            screen.notes(result.assumptions)
        screen.warnings(result.warnings)
        screen.say(result.message, STYLES["optimal" if result.reached else result.status])
        screen.say(tables.effort(result), "dim")

    def columns(self) -> dict[str, Any]:
        """A row for each of the best few designs; without those, one for the final design."""
        result, rows = self.found, list[Record]()
        active = tables.named(result.constraints, "active")
        final = RankedDesign(result.objective, result.variables, result.status, active)
        for rank, design in enumerate(result.candidates or [final], start=1):
            goal = {result.objective_name: design.objective} if result.objective_name else {}
            own = {"rank": rank, "status": design.status, "active": design.active}
            rows.append((goal | design.variables, own))
        return tabulated(rows)

    def page(self) -> "Page":
        from harness.reports.pages.run import run_page

        return run_page(self.title, self._formulation, self.found)

    def figure(self) -> "Figure":
        from harness.reports.plots.runs import convergence

        if not (self.found.history and self.found.objective_name):
            cause = "this run has no objective or took no step, so there is nothing to draw"
            raise DeckError.at("plot", f"{cause}. See its message.")
        return convergence(shown_result(self.found))

    def write_deck(self, path: FilePath) -> None:
        from harness.reports.saved_deck import save_deck

        save_deck(Path(path), self._formulation, self.found)


def _show_scatter(found: Result | Snapshot, screen: Screen) -> None:
    for table in scatter_tables(found):
        screen.table(table)
    screen.notes(found.uncertainty.notes if found.uncertainty else [])


def show_snapshot(snapshot: Snapshot, screen: Screen) -> None:
    snapshot, given = shown_snapshot(snapshot), set(snapshot.inputs)
    screen.title(snapshot.title)
    responses = snapshot.responses
    words = {n: v for n, v in snapshot.variables.items() if isinstance(flattened(v)[0], str | bool)}
    inputs = words | {name: value for name, value in responses.items() if name in given}
    rest = {n: v for n, v in responses.items() if n not in given and n not in snapshot.defaults}
    screen.table(tables.quantities("Input", inputs, snapshot.units))
    screen.table(tables.quantities("Default", snapshot.defaults, snapshot.units))
    screen.table(tables.quantities("Response", rest, snapshot.units))
    screen.table(tables.quantities("Objective", snapshot.objectives, snapshot.units))
    screen.table(tables.constraints(snapshot.constraints))
    screen.table(tables.violations(snapshot.constraints))
    screen.table(tables.imposed(snapshot.constraints))
    _show_scatter(snapshot, screen)
    lacking: dict[str, list[str]] = {}
    for name, reason in snapshot.unavailable.items():
        lacking.setdefault(reason, []).append(name)
    for reason, names in lacking.items():
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        screen.say(f"Not computed: {names[0]}{more}: {reason}", "dim")
    screen.notes(snapshot.assumptions)
    screen.warnings([warning for warning in snapshot.warnings if warning not in snapshot.failures])
    for failure in snapshot.failures:
        screen.say(f"Failed: {failure}", STYLES["failed"])
