"""`copes analyze`."""

from pathlib import Path
from typing import Any

import click

from harness.cli.common import dxf_option, print_json, report_option
from harness.cli.work import Work, work_options
from harness.studies.commands import deck_argument


@click.command()
@deck_argument
@work_options
@report_option
@dxf_option
def command(deck: str, report: Path | None, dxf: Path | None, **shared: Any) -> None:
    """Evaluate a deck at its start, or a deck with inputs alone.

    For a deck with `uncertain`, this is a tolerance analysis.

    DECK is a YAML deck, or a name from `copes example`.
    """
    work = Work(**shared)
    outputs = work.outputs([deck], {"--report": report, "--dxf": dxf})
    with work.running(outputs):
        [problem] = work.open([deck], outputs)
        if dxf:
            problem.check_dxf()
        found = problem.snapshot()

    def show() -> None:
        from harness.reports.run import show_snapshot
        from harness.reports.screen import Terminal

        print_json(found.to_dict()) if work.as_json else show_snapshot(found, Terminal())

    writers = {"--report": lambda path: problem.report(path, found), "--dxf": problem.to_dxf}
    outputs.deliver(writers, show, not found.failures)
