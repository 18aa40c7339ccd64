"""The section of a run's page on the calls of a black box."""

from functools import partial

from harness.core.formatting import counted
from harness.problem.formulation import Formulation
from harness.reports.pages.page import PageSection
from harness.reports.plots.calls import calls_figure, calls_of


def add_calls(section: PageSection, formulation: Formulation) -> None:
    if not formulation.wiring.box:
        return
    with section.drawing("Calls"):
        calls = calls_of(formulation)
        caption = f"The objective at {counted(len(calls.numbers), 'call')} of the analysis"
        if journal := formulation.model.journal:
            caption += f", numbered as in {journal.path.name}. Those of earlier runs with the"
            caption += " same fixed inputs are among them"
        if len(calls.numbers) > 1:
            section.figure("Calls", partial(calls_figure, formulation, calls), f"{caption}.")
