"""`copes check`."""

from collections.abc import Sequence

import click

from harness.cli.common import json_option, print_json, read_settings, set_option
from harness.studies.commands import deck_argument


@click.command()
@deck_argument
@set_option
@json_option
def command(deck: str, settings: Sequence[str], as_json: bool) -> None:
    """Show how a deck is read, without calling its analysis.

    DECK is a YAML deck, or a name from `copes example`.
    """
    from harness.api.loading import Draft
    from harness.reports.reading.gathering import reading_of
    from harness.reports.reading.showing import show_reading
    from harness.reports.screen import Terminal
    from harness.results.run import plain

    reading = reading_of(Draft(deck, read_settings(settings), "--set").checked())
    print_json(plain(reading)) if as_json else show_reading(reading, Terminal())
