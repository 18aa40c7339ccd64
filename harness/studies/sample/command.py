"""`copes sample`."""

from collections.abc import Sequence

import click

from harness.studies.commands import Request, deck_argument, split_list


@click.command()
@deck_argument
@click.option(
    "--points",
    type=int,
    metavar="N",
    help="How many designs to evaluate. By default, 10 for each variable, and at least 30.",
)
@click.option(
    "--show",
    metavar="A,B",
    multiple=True,
    help="Names or expressions. By default, the objective and the constraints.",
)
def command(deck: str, points: int | None, show: Sequence[str]) -> Request:
    """Sample the variables evenly, and find which of them matter.

    DECK is a YAML deck, or a name from `copes example`.
    """
    from harness.studies.sample.study import sample
    from harness.studies.sample.view import SampleView

    shown = split_list(show)
    return Request([deck], lambda each, shop: sample(each[0], points, shown, shop), SampleView)
