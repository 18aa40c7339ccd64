"""`copes reproduce`."""

import sys
from collections.abc import Sequence

import click

from harness.cli.common import json_option, print_json


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@json_option
def command(sources: Sequence[str], as_json: bool) -> None:
    """Show every published figure beside ours.

    Name a SOURCE, such as cr4201, to run only that. Exits with 1 if a figure that should match
    does not.
    """
    from harness.api.reproduction import reproduce
    from harness.reports.reproduction import show_reproduction

    reproduction = reproduce(sources)
    if as_json:
        print_json(reproduction.to_dict())
    else:
        show_reproduction(reproduction)
    sys.exit(1 if reproduction.counts["mismatch"] else 0)
