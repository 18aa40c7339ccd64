"""`copes export`."""

from collections.abc import Sequence
from pathlib import Path

import click

from harness.cli.common import PATH, read_settings, set_option
from harness.cli.outputs import Outputs
from harness.cli.work import spare_inputs
from harness.deck.shipped import deck_path
from harness.studies.commands import deck_argument


@click.command()
@deck_argument
@click.argument("file", type=PATH, metavar="FILE.nl")
@set_option
def command(deck: str, file: Path, settings: Sequence[str]) -> None:
    """Write a deck's algebraic model in AMPL's .nl format.

    DECK is a YAML deck, or a name from `copes example`.
    """
    from harness.api.loading import Draft
    from harness.reports.console import say

    outputs = Outputs({"FILE.nl": file})
    outputs.spare([deck_path(deck)], "the deck")
    draft = Draft(deck, read_settings(settings), "--set")
    spare_inputs(draft, outputs)
    draft.problem(None).export(file)
    say(f"Wrote {file}.")
