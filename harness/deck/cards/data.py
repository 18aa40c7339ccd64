"""The cards after END, which hold the inputs of the analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.core.errors import DeckError, Faults
from harness.deck.cards.lines import Card, Stack


class Datum(NamedTuple):
    card: Card
    #: As the analysis declares it on the card.
    name: str
    value: float


@dataclass
class Data:
    numbers: list[Datum] = field(default_factory=list)
    #: Each card of free text, after what the analysis calls it.
    texts: list[tuple[str, Card]] = field(default_factory=list)


def read_data(stack: Stack, layouts: Sequence[str | Sequence[str]], faults: Faults) -> Data:
    """`layouts` are the analysis's `cards`. Mistakes go to `faults`."""
    if len(stack.data) != len(layouts):
        with faults.at(None):
            _refuse_count(stack, layouts)
        return Data()
    data = Data()
    for card, layout in zip(stack.data, layouts, strict=True):
        with faults.at(card.place):
            if isinstance(layout, str):
                data.texts.append((layout, card))
            else:
                values = zip(layout, card.numbers(layout), strict=True)
                data.numbers += [Datum(card, name, value or 0.0) for name, value in values]
    return data


def _refuse_count(stack: Stack, layouts: Sequence[str | Sequence[str]]) -> None:
    """Name the first card that does not fit, since that is where one was lost or added."""
    cause = f"this analysis has {len(layouts)} data cards after END, not {len(stack.data)}"
    fitting = 0
    while fitting < min(len(layouts), len(stack.data)):
        if not _fits(stack.data[fitting], layouts[fitting]):
            break
        fitting += 1
    card = [stack.end, *stack.data][min(fitting + 1, len(stack.data))]
    if fitting == len(layouts):
        raise card.fault(f"{cause}. Remove this one, or check --analysis.")
    due = layouts[fitting]
    names = due if isinstance(due, str) else ", ".join(due)
    where = "after this line" if fitting == len(stack.data) else "here"
    raise card.fault(f"{cause}; {names} is due {where}. Mend the cards, or check --analysis.")


def _fits(card: Card, layout: str | Sequence[str]) -> bool:
    if isinstance(layout, str):
        return not card.is_numeric
    try:
        card.numbers(layout)
    except DeckError:
        return False
    return True
