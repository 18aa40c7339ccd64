"""`copes sweep`."""

from collections.abc import Sequence

import click

from harness.studies.commands import Request, deck_argument, split_list, strategy_option


@click.command()
@deck_argument
@click.option(
    "--over",
    metavar="NAME=LO:HI:COUNT",
    multiple=True,
    required=True,
    help="An input or a variable; with --optimize, also a limit such as weight.max. Repeatable.",
)
@click.option(
    "--show",
    metavar="A,B",
    multiple=True,
    help="Names or expressions. By default, the objective and the constraints.",
)
@click.option("--optimize", is_flag=True, help="Solve at each point, from the solution before.")
@strategy_option
def command(
    deck: str, over: Sequence[str], show: Sequence[str], optimize: bool, strategy: str | None
) -> Request:
    """Evaluate or optimize a deck over a grid.

    DECK is a YAML deck, or a name from `copes example`.
    """
    from harness.studies.sweep.evaluating import sweep
    from harness.studies.sweep.optimizing import optimizing_sweep
    from harness.studies.sweep.view import OptimizedSweepView, SweepView

    find, view = (optimizing_sweep, OptimizedSweepView) if optimize else (sweep, SweepView)
    shown = split_list(show)
    return Request([deck], lambda each, shop: find(each[0], over, shown, shop, strategy), view)
