"""`copes journal`."""

from pathlib import Path

import click

from harness.cli.common import PATH, csv_option, json_option, print_json
from harness.cli.outputs import Outputs


@click.command()
@click.argument("file", type=PATH)
@csv_option
@json_option
def command(file: Path, csv: Path | None, as_json: bool) -> None:
    """List the calls in a journal, also while a run goes on.

    FILE is what --journal was given.
    """
    from harness.reports import journal

    outputs = Outputs({"--csv": csv}, prints_json=as_json)
    listing = journal.read_listing(file)
    show = print_json if as_json else journal.show_listing
    outputs.deliver({"--csv": listing.write_csv}, lambda: show(listing), True)
