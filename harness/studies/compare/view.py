"""How a comparison is shown."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from harness.core.formatting import counted
from harness.core.units.display import shown_unit, shown_value
from harness.reports.console import STYLES
from harness.reports.screen import Screen
from harness.reports.spreadsheet import Record, tabulated
from harness.reports.view import View
from harness.results.comparison import Comparison, Contest
from harness.results.shown import shown_result
from harness.studies.compare import tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from harness.reports.pages.page import Page

_DATA_PROFILES = (
    "Moré and Wild's. Each curve gives the share of the problems for which a strategy had reached a"
    " successful design within so many evaluations. What it spent after that is not counted."
)
_PROFILES = (
    "Dolan and Moré's. A problem is one deck from one start. Each curve gives the share of them"
    " that a strategy solved within a factor of the cheapest success: its left end is how often it"
    " was cheapest, and its right end how often it succeeded."
)


class ComparisonView(View[Comparison]):
    @cached_property
    def _shown(self) -> Comparison:
        return replace(self.found, decks=list(map(_contest, self.found.decks)))

    @property
    def title(self) -> str:
        several = len(self.formulations) != 1
        return (
            f"Strategies on {counted(len(self.found.decks), 'deck')}" if several else super().title
        )

    @property
    def _stopped(self) -> str:
        return f"Stopped by {self.found.stopped_by}; these are the runs that ended."

    def show(self, screen: Screen) -> None:
        comparison = self._shown
        for contest in comparison.decks:
            screen.title(f"{contest.deck}: {contest.title}" if contest.title else contest.deck)
            screen.table(tables.designs(contest, screen.width))
            screen.table(tables.efforts(contest))
            screen.warnings(tables.mishaps(contest))
        if len(comparison.decks) > 1:
            screen.table(tables.totals(comparison))
        screen.warnings(comparison.warnings)
        if comparison.stopped_by:
            screen.say(self._stopped, STYLES["failed"])

    def columns(self) -> dict[str, Any]:
        """A row for each run."""
        rows: list[Record] = []
        for contest in self.found.decks:
            for entry in contest.entries:
                for trial in entry.trials:
                    own = {"deck": contest.deck, "strategy": entry.strategy, **vars(trial)}
                    del own["variables"]
                    own["message"] = own.pop("message")  # the longest goes last
                    rows.append(({contest.objective_name: trial.objective, **trial.variables}, own))
        return tabulated(rows, own_first=True)

    def page(self) -> "Page":
        from harness.reports.pages.page import Page
        from harness.studies.compare import plots

        comparison, title = self._shown, self.title
        page, several = Page("Comparison of strategies", title), len(comparison.decks) > 1
        page.warnings = comparison.warnings
        page.facts = {
            "Strategies": str(len(comparison.strategies)),
            "Decks": str(len(comparison.decks)),
            "Starts on each": str(comparison.starts),
        }
        if comparison.stopped_by:
            page.verdict, page.status = self._stopped, "failed"
        if several or comparison.starts > 1:
            overall = page.section("Overall")
            overall.table(tables.totals(comparison))
            draw = partial(plots.performance_profiles, comparison)
            overall.figure("Performance profiles", draw, _PROFILES)
            overall.figure(
                "Data profiles", partial(plots.data_profiles, comparison), _DATA_PROFILES
            )
        section = page.section("Deck by deck" if several else "Results")
        for contest in comparison.decks:
            if several:
                section.subheading(
                    f"{contest.title} ({contest.deck})" if contest.title else contest.deck
                )
            section.table(tables.designs(contest))
            section.table(tables.efforts(contest))
            for mishap in tables.mishaps(contest):
                section.say(mishap, "warning")
            draw = partial(plots.convergence, contest)
            section.figure("Convergence", draw, "From the deck's own start.")
        return page

    def figure(self) -> "Figure":
        from harness.studies.compare.plots import main_figure

        return main_figure(self._shown)

    def data_profiles(self) -> "Figure":
        from harness.studies.compare.plots import data_profiles

        return data_profiles(self._shown)


def _contest(contest: Contest) -> Contest:
    entries = [
        replace(
            entry,
            result=entry.result and shown_result(entry.result),
            trials=[
                replace(trial, objective=shown_value(trial.objective, contest.unit))
                for trial in entry.trials
            ],
        )
        for entry in contest.entries
    ]
    best = shown_value(contest.best, contest.unit)
    return replace(contest, unit=shown_unit(contest.unit), best=best, entries=entries)
