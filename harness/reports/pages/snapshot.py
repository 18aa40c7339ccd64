"""The page of `copes analyze`."""

from harness.core.formatting import counted, probability, with_unit
from harness.problem.formulation import Formulation
from harness.reports import tables
from harness.reports.pages import gauges
from harness.reports.pages.page import Page
from harness.reports.pages.run import add_quantities, add_reading, add_sheets_and_figures
from harness.reports.pages.scatter import add_reliability
from harness.results.shown import shown_snapshot
from harness.results.snapshot import Snapshot


def snapshot_page(title: str, formulation: Formulation, found: Snapshot) -> Page:
    shown = shown_snapshot(found)
    broken = tables.named(shown.constraints, "violated")
    verdict, status = "The design as the deck gives it. Nothing was optimized.", ""
    if shown.failures:
        verdict, status = "This design cannot be evaluated in full.", "failed"
    elif broken:
        verdict, status = f"This design breaks {counted(len(broken), 'limit')}.", "violated"
    facts = {n: with_unit(v, shown.units.get(n, "")) for n, v in shown.objectives.items()}
    if shown.uncertainty:
        facts["Yield"] = probability(shown.yield_, shown.yield_error)
    page = Page("Analysis", title, verdict, status, facts, shown.warnings)
    assumed = page.section("Assumptions")
    for assumption in shown.assumptions:
        assumed.say(assumption)
    margins = page.section("Margins")
    margins.table(
        tables.constraints(shown.constraints), list(map(gauges.margin, shown.constraints))
    )
    margins.table(tables.violations(shown.constraints))
    margins.table(tables.imposed(shown.constraints))
    add_reliability(page.section("Reliability"), shown)
    if not shown.failures:
        add_sheets_and_figures(page, formulation, found.variables, is_broken=bool(broken))
    add_reading(page.section("What was read"), formulation)
    add_quantities(page, formulation, shown, {})
    return page
