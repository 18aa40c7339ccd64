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
    from harness.reports.spreadsheet import tabulated, write_csv

    outputs = Outputs({"--csv": csv}, prints_json=as_json)
    listing = journal.read_listing(file)
    rows = journal.spreadsheet_rows(listing) if csv else []
    columns = tabulated(rows, journal.COLUMNS, own_first=True)
    show = print_json if as_json else journal.show_listing
    outputs.deliver({"--csv": lambda path: write_csv(path, columns)}, lambda: show(listing), True)
