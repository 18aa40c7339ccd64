"""How a study becomes a command. This is imported for `copes --help`, so it must stay light.

A study's package has a module `command`, with a click command of that name. That takes the study's
own arguments and returns a `Request`. The options that all studies share are added to it.
"""

import importlib
import pkgutil
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

if TYPE_CHECKING:
    from harness.problem.formulation import Formulation
    from harness.reports.view import View
    from harness.studies.jobs import Workshop

deck_argument = click.argument("deck")
strategy_option = click.option(
    "--strategy",
    metavar="NAME",
    help="auto, approximate, slsqp, ipopt, trust-constr, cobyqa, mma, evolution, explore or"
    " scip; with options, as slsqp:tolerance=1e-3 or slsqp:bare=true.",
)


class Request(NamedTuple):
    decks: Sequence[str]
    #: Does the study, given a formulation of each deck.
    find: "Callable[[list[Formulation], Workshop], Any]"
    #: Of what that finds.
    view: "type[View[Any]]"


def study_commands() -> dict[str, click.Command]:
    found = pkgutil.iter_modules(importlib.import_module(__package__).__path__)
    names = sorted(module.name for module in found if module.ispkg)
    return {
        name: importlib.import_module(f"{__package__}.{name}.command").command for name in names
    }


def split_list(texts: Sequence[str]) -> list[str]:
    """The items of lists like `a,b`. A comma inside brackets or braces does not end an item."""
    items = []
    for text in texts:
        depth = first = 0
        for at, character in enumerate(text):
            depth += (character in "([{") - (character in ")]}")
            if character == "," and depth <= 0:
                items.append(text[first:at])
                first = at + 1
        items.append(text[first:])
    return [item.strip() for item in items]
