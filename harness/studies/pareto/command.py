"""`copes pareto`."""

import click

from harness.studies.commands import Request, deck_argument, strategy_option


@click.command()
@deck_argument
@click.option(
    "--points", default=15, show_default=True, metavar="N", help="How many designs to find."
)
@strategy_option
def command(deck: str, points: int, strategy: str | None) -> Request:
    """Trace the trade-off between two or three objectives.

    DECK is a YAML deck, or a name from `copes example`.
    """
    from harness.studies.pareto.front import trace_front
    from harness.studies.pareto.view import FrontView

    return Request(
        [deck], lambda each, shop: trace_front(each[0], points, shop, strategy), FrontView
    )
