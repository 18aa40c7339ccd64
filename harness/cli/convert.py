"""`copes convert`."""

import io
import sys
from pathlib import Path

import click

from harness.cli.common import PATH


@click.command()
@click.argument("old", type=PATH)
@click.option(
    "--analysis", metavar="NAME", required=True, help="The analysis whose locations the cards name."
)
def command(old: Path, analysis: str) -> None:
    """Print a COPES card deck as a YAML deck.

    OLD is a card deck, or a shipped one: cr4201/table-1.dat.
    """
    from harness.deck.shipped import shipped_folder
    from harness.problem.cards import convert

    shipped = {path.relative_to(shipped_folder()): path for path in shipped_folder().rglob("*.dat")}
    deck = convert(shipped[old] if old in shipped and not old.exists() else old, analysis)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # it is bound for a file, whatever the locale
    sys.stdout.write(deck)
