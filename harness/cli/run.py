"""`copes run`."""

from pathlib import Path
from typing import Any

import click

import harness
from harness.cli.common import csv_option, dxf_option, path_option, print_json, report_option
from harness.cli.work import LongWork, long_work_options, work_options
from harness.core.errors import DeckError
from harness.studies.commands import deck_argument, strategy_option


@click.command()
@deck_argument
@strategy_option
@click.option("--best", metavar="N", help="List the best N designs in whole numbers and choices.")
@work_options
@csv_option
@path_option("--save", "FILE.yaml", "Write the deck with the final design as its start.")
@report_option
@dxf_option
@long_work_options
def command(
    deck: str,
    strategy: str | None,
    best: str | None,
    csv: Path | None,
    save: Path | None,
    report: Path | None,
    dxf: Path | None,
    **shared: Any,
) -> None:
    """Optimize a deck.

    DECK is a YAML deck, or a name from `copes example`.
    """
    work = LongWork(**shared)
    outputs = work.outputs([deck], {"--report": report, "--csv": csv, "--save": save, "--dxf": dxf})
    with work.running(outputs), harness.open_workers(work.workers, work.scheduler) as pool:
        [problem] = work.open([deck], outputs)
        if dxf:
            problem.check_dxf()
        result = problem.solve(strategy, budget=work.budget, best=best, workers=pool, progress=True)

    def write_dxf(path: Path) -> None:
        if result.status not in ("optimal", "feasible"):
            raise DeckError.at("--dxf", f"no file is written, as the run ended {result.status}.")
        problem.to_dxf(path, result.variables)

    writers = {"--csv": result.to_csv, "--save": result.save_deck, "--report": result.report}
    show = (lambda: print_json(result.to_dict())) if work.as_json else result.show
    outputs.deliver({**writers, "--dxf": write_dxf}, show, result.reached)
