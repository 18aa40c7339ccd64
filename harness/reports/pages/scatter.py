"""The section on reliability of a page."""

from functools import partial

from harness.reports.pages.page import PageSection
from harness.reports.plots.histograms import histogram_figure
from harness.reports.uncertainty import scatter_tables
from harness.results.run import Result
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
