"""The commands of the studies: each study's own options, and those that all share."""

import sys
from pathlib import Path
from typing import Any

import click

import harness
from harness.cli.common import FLAGS, csv_option, path_option, report_option
from harness.cli.work import LongWork, long_work_options, work_options
from harness.studies.commands import Request


def completed(own: click.Command) -> click.Command:
    """The whole command for one that returns a study's `Request`."""
    names = [str(parameter.name) for parameter in own.params]
    FLAGS.update({str(p.name): p.opts[0] for p in own.params if isinstance(p, click.Option)})

    @click.command(params=list(own.params), help=own.help)
    @work_options
    @csv_option
    @report_option
    @path_option("--plot", "FILE", "Save the main figure, as .png or .svg.")
    @long_work_options
    def command(**given: Any) -> None:
        assert own.callback
        request = own.callback(**{name: given.pop(name) for name in names})
        _carry_out(request, **given)

    return command


def _carry_out(
    request: Request, csv: Path | None, report: Path | None, plot: Path | None, **shared: Any
) -> None:
    from harness.api.running import carry_out

    work = LongWork(**shared)
    outputs = work.outputs(request.decks, {"--csv": csv, "--report": report, "--plot": plot})
    with work.running(outputs), harness.open_workers(work.workers, work.scheduler) as pool:
        problems = work.open(request.decks, outputs)
        view = request.view(*carry_out(problems, request.find, work.budget, pool, progress=True))
    outputs.deliver(
        {"--csv": view.write_csv, "--report": view.write_page, "--plot": view.plot},
        lambda: sys.stdout.writelines(view.json_text()) if work.as_json else view.print(),
        view.found.reached,
    )
