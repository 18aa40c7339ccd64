"""`copes run`."""

from pathlib import Path
from typing import Any

import click

import harness
from harness.cli.common import (
    PATH,
    csv_option,
    dxf_option,
    print_json,
    report_option,
    scheduler_option,
    workers_option,
)
from harness.cli.work import Work, budget_of, budget_options, work_options
from harness.core.errors import DeckError, Fault, Place
from harness.studies.commands import deck_argument, strategy_option


@click.command()
@deck_argument
@strategy_option
@click.option("--best", metavar="N", help="List the best N designs in whole numbers and choices.")
@work_options
@csv_option
@click.option(
    "--save",
    type=PATH,
    metavar="FILE.yaml",
    help="Write the deck with the final design as its start.",
)
@report_option
@dxf_option
@budget_options
@workers_option
@scheduler_option
def command(
    deck: str,
    strategy: str | None,
    best: str | None,
    csv: Path | None,
    save: Path | None,
    report: Path | None,
    dxf: Path | None,
    max_time: str | None,
    max_evaluations: str | None,
    workers: int | None,
    scheduler: str | None,
    **shared: Any,
) -> None:
    """Optimize a deck.

    DECK is a YAML deck, or a name from `copes example`.
    """
    work, budget = Work(**shared), budget_of(max_time, max_evaluations)
    files = {"--report": report, "--csv": csv, "--save": save, "--dxf": dxf}
    outputs = work.outputs([deck], files)
    with work.running(outputs), harness.open_workers(workers, scheduler) as pool:
        [problem] = work.open([deck], outputs)
        if dxf:
            problem.check_dxf()
        result = problem.solve(strategy, budget=budget, best=best, workers=pool, progress=True)

    def write_dxf(path: Path) -> None:
        if result.status not in ("optimal", "feasible"):
            cause = f"no file is written, as the run ended {result.status}."
            raise DeckError(Fault(Place("--dxf"), cause))
        problem.to_dxf(path, result.variables)

    writers = {"--csv": result.to_csv, "--save": result.save_deck, "--report": result.report}
    show = (lambda: print_json(result.to_dict())) if work.as_json else result.show
    outputs.deliver({**writers, "--dxf": write_dxf}, show, result.reached)
