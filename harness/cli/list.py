"""`copes list`."""

import click

from harness.cli.common import json_option, open_registry, print_json
from harness.core.errors import DeckError


@click.command()
@click.argument("analysis", required=False)
@json_option
def command(analysis: str | None, as_json: bool) -> None:
    """List the analyses, or the names of one.

    ANALYSIS is a name, or model.py:name.
    """
    from harness.models.registry.discovery import installed
    from harness.reports import names
    from harness.reports.console import say, show_table

    if analysis is None:
        summaries = {name: _summary(name) for name in installed()}
        if as_json:
            print_json([{"name": name, "summary": words} for name, words in summaries.items()])
        else:
            show_table(["Analysis", "What it is"], summaries.items())
            say("`copes list ANALYSIS` shows its names.", "dim")
        return
    registry = open_registry(analysis)
    if as_json:
        print_json([names.describe(registry, name) for name in registry.quantities])
        return
    say(f"{analysis}: {registry.summary}\n", "bold")
    for table in names.name_tables(registry):
        show_table(table.headers, table.rows)
    say(f"A second unit is a metric deck's. `copes explain {analysis} NAME` tells more.", "dim")


def _summary(name: str) -> str:
    try:
        return open_registry(name).summary
    except DeckError as error:  # one broken package must not hide the others
        return str(error)
