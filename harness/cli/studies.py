"""The commands of the studies: each study's own options, and those that all share."""

import sys
from pathlib import Path
from typing import Any

import click

import harness
from harness.cli.common import (
    FLAGS,
    csv_option,
    plot_option,
    report_option,
    scheduler_option,
    workers_option,
)
from harness.cli.work import Work, budget_of, budget_options, together, work_options
from harness.studies.commands import Request

_shared_options = together(
    *(work_options, csv_option, report_option, plot_option),
    *(budget_options, workers_option, scheduler_option),
)


def completed(own: click.Command) -> click.Command:
    """The whole command for one that returns a study's `Request`."""
    names = [str(parameter.name) for parameter in own.params]
    FLAGS.update({str(p.name): p.opts[0] for p in own.params if isinstance(p, click.Option)})

    @click.command(params=list(own.params), help=own.help)
    @_shared_options
    def command(**given: Any) -> None:
        assert own.callback
        request = own.callback(**{name: given.pop(name) for name in names})
        _carry_out(request, **given)

    return command


def _carry_out(
    request: Request,
    csv: Path | None,
    report: Path | None,
    plot: Path | None,
    max_time: str | None,
    max_evaluations: str | None,
    workers: int | None,
    scheduler: str | None,
    **shared: Any,
) -> None:
    from harness.api.running import carry_out
    from harness.reports.screen import Terminal

    work, budget = Work(**shared), budget_of(max_time, max_evaluations)
    outputs = work.outputs(request.decks, {"--csv": csv, "--report": report, "--plot": plot})
    with work.running(outputs), harness.open_workers(workers, scheduler) as pool:
        problems = work.open(request.decks, outputs)
        view = request.view(*carry_out(problems, request.find, budget, pool, None, None, True))
    outputs.deliver(
        {"--csv": view.write_csv, "--report": view.write_page, "--plot": view.plot},
        lambda: sys.stdout.writelines(view.json_text()) if work.as_json else view.show(Terminal()),
        view.found.reached,
    )
