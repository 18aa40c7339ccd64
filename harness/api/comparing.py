"""Comparing strategies, on decks or on problems."""

import os
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from harness.api.loading import load
from harness.api.problem import Problem, StrategyArgument
from harness.api.results import Comparison
from harness.api.running import Callback, Workers, carry_out
from harness.core.errors import DeckError
from harness.deck.reader import DeckSource

_Deck = DeckSource | Problem


def compare(
    decks: _Deck | Iterable[_Deck] | Mapping[str, _Deck],
    strategies: StrategyArgument | Iterable[StrategyArgument] = (),
    *,
    starts: int = 0,
    budget: Mapping[str, Any] | None = None,
    workers: Workers = None,
    scheduler: str | None = None,
    callback: Callback = None,
    progress: bool = False,
) -> Comparison:
    """Run several strategies on the same decks, side by side, as `copes compare` does.

    `decks` is a list of whatever `load` takes or gives, one such deck, or a mapping from labels to
    them. Each of `strategies` has a form that `Problem.solve` takes, such as "slsqp:bare=true". By
    default they are the local solvers that `auto` uses. `starts` is the number of seeded starts
    besides the deck's own. The other arguments are those of `Problem.sweep`.
    """
    from harness.studies.compare import contests

    if not isinstance(starts, Integral) or starts < 0:
        raise DeckError.at("starts", f"{starts!r} will not do. Give a whole number, 0 or more.")
    asked: Any = [strategies] if isinstance(strategies, str | Mapping) else strategies
    labelled = _labelled(decks)
    found, formulations = carry_out(
        list(labelled.values()),
        lambda each, shop: contests.compare(
            dict(zip(labelled, each, strict=True)),
            () if asked is None else asked,
            int(starts),
            shop,
        ),
        *(budget, workers, scheduler, callback, progress),
    )
    return Comparison._of(found, *formulations)


def _labelled(decks: Any) -> dict[str, Problem]:
    if isinstance(decks, Mapping) and not _is_one_deck(decks):
        named = [(str(label), deck) for label, deck in decks.items()]
    else:
        several = isinstance(decks, Iterable) and not isinstance(decks, str | Mapping)
        listed = list(decks) if several else [decks]
        named = [(os.fspath(d) if isinstance(d, str | os.PathLike) else "", d) for d in listed]
    if not named:
        raise DeckError.at("decks", "there is none. Give one or more.")
    problems: dict[str, Problem] = {}
    for position, (label, deck) in enumerate(named, start=1):
        problem = deck if isinstance(deck, Problem) else load(deck)
        label = label or Path(problem._formulation.deck.place.source).stem
        problems[f"{label} ({position})" if label in problems else label] = problem
    return problems


def _is_one_deck(mapping: Mapping[Any, Any]) -> bool:
    keys = ("variables", "minimize", "maximize")
    return any(key in mapping and not isinstance(mapping[key], Problem) for key in keys)
