"""`copes compare`."""

import re
from collections.abc import Sequence

import click

from harness.studies.commands import Request, split_list


@click.command()
@click.argument("decks", metavar="DECK...", nargs=-1, required=True)
@click.option(
    "--strategies",
    "--strategy",
    metavar="A,B",
    multiple=True,
    help="Such as slsqp,ipopt or slsqp:bare=true. Repeatable."
    " By default, the local solvers of `auto`.",
)
@click.option(
    "--starts",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Seeded starts, besides the deck's own.",
)
def command(decks: Sequence[str], strategies: Sequence[str], starts: int) -> Request:
    """Run several strategies on the same decks, side by side.

    Each DECK is a YAML deck, or a name from `copes example`.
    """
    from harness.studies.compare.contests import compare
    from harness.studies.compare.view import ComparisonView

    decks, labels = list(dict.fromkeys(decks)), _labels(strategies)
    return Request(
        decks,
        lambda each, shop: compare(dict(zip(decks, each, strict=True)), labels, starts, shop),
        ComparisonView,
    )


def _labels(texts: Sequence[str]) -> list[str]:
    labels: list[str] = []
    for item in split_list(texts):
        if labels and re.match(r"[^:{]*=", item):  # a further option of the one before
            labels[-1] += f",{item}"
        else:
            labels.append(item)
    return labels
