"""The section on reliability of a page, and the page of `copes analyze`."""

from functools import partial

from harness.core.formatting import probability
from harness.reports import tables
from harness.reports.pages import gauges
from harness.reports.pages.page import Page, PageSection
from harness.reports.plots.histograms import histogram_figure
from harness.reports.uncertainty import scatter_tables
from harness.results.run import Result
from harness.results.shown import shown_snapshot
from harness.results.snapshot import Snapshot

_MOST_HISTOGRAMS = 12


def add_reliability(section: PageSection, found: Result | Snapshot) -> None:
    """Of a result or a snapshot as it is shown."""
    if not (scatter := found.uncertainty):
        return
    reliability = {limit.name: limit.reliability or 0.0 for limit in found.constraints}
    drawn = sorted(scatter.histograms, key=lambda each: reliability[each.constraint])
    if drawn:
        caption = "The least reliable come first. A limit that is far away is not drawn."
        if len(drawn) > _MOST_HISTOGRAMS:
            caption += f" These are {_MOST_HISTOGRAMS} of {len(drawn)}."
        draw = partial(histogram_figure, drawn[:_MOST_HISTOGRAMS], found.constraints)
        section.figure("Histograms", draw, caption)
    for table in scatter_tables(found):
        section.table(table)
    for note in scatter.notes:
        section.say(note, "note")


def snapshot_page(title: str, found: Snapshot) -> Page:
    snapshot = shown_snapshot(found)
    page = Page("Tolerance analysis" if snapshot.uncertainty else "Analysis", title)
    if snapshot.uncertainty:
        page.facts = {"Yield": probability(snapshot.yield_, snapshot.yield_error)}
    page.warnings = snapshot.warnings
    margins = page.section("Margins")
    margins.table(
        tables.constraints(snapshot.constraints), list(map(gauges.margin, snapshot.constraints))
    )
    margins.table(tables.violations(snapshot.constraints))
    margins.table(tables.imposed(snapshot.constraints))
    add_reliability(page.section("Reliability"), snapshot)
    assumed, values = page.section("Assumptions"), page.section("Values")
    for assumption in snapshot.assumptions:
        assumed.say(assumption)
    values.table(tables.quantities("Objective", snapshot.objectives, snapshot.units))
    values.table(tables.quantities("Quantity", snapshot.responses, snapshot.units))
    return page
